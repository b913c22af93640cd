// The stator of a circular pad or of an annular thrust bearing with one ring recess, the recess cut in;
// or the plain stator of a gas thrust bearing.
// Held on its back from the bore out to seat_diameter; by default all over.
// A body of revolution: x is the radius, and y runs along the pad's axis.
DefineConstant[
  position = {0, Name "Bearing/face_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  inner_diameter = {0, Name "Bearing/inner_diameter [mm]"},
  recess_inner_diameter = {0, Name "Bearing/recess_inner_diameter [mm]"},
  recess_outer_diameter = {60, Name "Bearing/recess_outer_diameter [mm]"},
  outer_diameter = {100, Name "Bearing/outer_diameter [mm]"},
  recess_depth = {2, Name "Bearing/recess_depth [mm]"},
  thickness = {20, Name "Required/thickness [mm]"},
  seat_diameter = {outer_diameter, Name "Optional/seat_diameter [mm]"}
];
If (thickness <= recess_depth)
  Error("thickness must be above the recess depth of %g mm.", recess_depth); Abort;
EndIf
If (seat_diameter <= inner_diameter || seat_diameter > outer_diameter)
  Error("seat_diameter must be above the inner diameter (%g mm), or nothing holds the pad, and at most the outer (%g mm).",
        inner_diameter, outer_diameter); Abort;
EndIf

back = position - direction * thickness;
floor = position - direction * recess_depth;
r() = {inner_diameter / 2, seat_diameter / 2};
z() = {back, back};
If (seat_diameter < outer_diameter)
  r() += outer_diameter / 2; z() += back;
EndIf
r() += outer_diameter / 2; z() += position;
If (recess_depth > 0)
  r() += {recess_outer_diameter / 2, recess_outer_diameter / 2, recess_inner_diameter / 2};
  z() += {position, floor, floor};
  If (inner_diameter > 0)
    r() += recess_inner_diameter / 2; z() += position;
  EndIf
EndIf
If (inner_diameter > 0 || recess_depth == 0)
  r() += inner_diameter / 2; z() += position;
EndIf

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
Physical Surface("pad") = {1};
