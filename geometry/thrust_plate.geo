// A flat disc on the rotor side of a flat film, held on its back from the bore out to seat_diameter.
// A body of revolution: x is the radius, and y runs along the spin axis.
DefineConstant[
  position = {0, Name "Bearing/face_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  outer_diameter = {104, Name "Shared/outer_diameter [mm]"},
  thickness = {14, Name "Required/thickness [mm]"},
  seat_diameter = {30, Name "Required/seat_diameter [mm]"},
  bore_diameter = {0, Name "Optional/bore_diameter [mm]"}
];
If (thickness <= 0 || bore_diameter < 0)
  Error("thickness must be above zero, and bore_diameter must not be negative."); Abort;
EndIf
If (seat_diameter <= bore_diameter || seat_diameter > outer_diameter)
  Error("seat_diameter must be above bore_diameter (%g mm), or nothing holds the plate, and at most outer_diameter (%g mm).",
        bore_diameter, outer_diameter); Abort;
EndIf

back = position + direction * thickness;
r() = {bore_diameter / 2, seat_diameter / 2};
z() = {back, back};
If (seat_diameter < outer_diameter)
  r() += outer_diameter / 2; z() += back;
EndIf
r() += {outer_diameter / 2, bore_diameter / 2};
z() += {position, position};

corners = #r();
For i In {1 : corners}
  Point(i) = {r(i - 1), z(i - 1), 0};
EndFor
For i In {1 : corners}
  Line(i) = {i, i % corners + 1};
EndFor
Curve Loop(1) = {1 : corners};
Plane Surface(1) = {1};
Physical Curve("held") = {1};
Physical Surface("plate") = {1};
