// A hollow shaft between two flanges whose inner faces are `span` apart, centred on z = 0.
// Held on the back of the flange at -z, from the bore out to seat_diameter.
// A body of revolution: x is the radius, and y runs along the spin axis.
DefineConstant[
  journal_diameter = {99.75, Name "Shared/diameter [mm]"},
  span = {72, Name "Shared/span [mm]"},
  outer_diameter = {163.7, Name "Shared/outer_diameter [mm]"},
  flange_thickness = {53.7, Name "Required/flange_thickness [mm]"},
  seat_diameter = {100, Name "Required/seat_diameter [mm]"},
  bore_diameter = {0, Name "Optional/bore_diameter [mm]"}
];
If (span <= 0 || flange_thickness <= 0)
  Error("span and flange_thickness must be above zero."); Abort;
EndIf
If (bore_diameter < 0 || bore_diameter >= journal_diameter || journal_diameter >= outer_diameter)
  Error("bore_diameter (%g mm), journal_diameter (%g mm) and outer_diameter (%g mm) must rise in that order.",
        bore_diameter, journal_diameter, outer_diameter); Abort;
EndIf
If (seat_diameter <= bore_diameter || seat_diameter > outer_diameter)
  Error("seat_diameter must be above bore_diameter (%g mm), or nothing holds the rotor, and at most outer_diameter (%g mm).",
        bore_diameter, outer_diameter); Abort;
EndIf

bore = bore_diameter / 2; journal = journal_diameter / 2; rim = outer_diameter / 2;
face = span / 2; end = face + flange_thickness;
r() = {bore, seat_diameter / 2};
z() = {-end, -end};
If (seat_diameter < outer_diameter)
  r() += rim; z() += -end;
EndIf
r() += {rim, journal, journal, rim, rim, bore};
z() += {-face, -face, face, face, end, end};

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
Physical Surface("rotor") = {1};
