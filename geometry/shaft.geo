// A stepped shaft, solid or hollow. A step is a cone where its entry in end_diameters differs.
// The steps run toward +z from `start`; by default the shaft is centred on z = 0.
// Held on one end face, where the load comes in: the one at -z, or with held_end = 1 the one at +z.
// A body of revolution: x is the radius, and y runs along the spin axis.
DefineConstant[
  diameters() = {{50, 70, 50}, Name "Required/diameters [mm]"},
  lengths() = {{40, 200, 40}, Name "Required/lengths [mm]"}
];
steps = #lengths();
total = 0;
For i In {0 : steps - 1}
  total += lengths(i);
EndFor
DefineConstant[
  end_diameters() = {{diameters()}, Name "Optional/end_diameters [mm]"},
  start = {-total / 2, Name "Optional/start [mm]"},
  bore_diameter = {0, Name "Optional/bore_diameter [mm]"},
  held_end = {-1, Name "Optional/held_end"}
];
If (#diameters() != steps)
  Error("diameters and lengths must list one value for each step, not %g and %g.", #diameters(), steps); Abort;
EndIf
If (#end_diameters() != steps)
  Error("end_diameters must list one value for each of the %g steps.", steps); Abort;
EndIf
If (Fabs(held_end) != 1)
  Error("held_end must be -1, for the end at -z, or 1."); Abort;
EndIf

r() = {bore_diameter / 2};
z() = {start};
along = start;
For i In {0 : steps - 1}
  If (lengths(i) <= 0 || bore_diameter < 0 || Min(diameters(i), end_diameters(i)) <= bore_diameter)
    Error("each of lengths must be above zero, and each of diameters above bore_diameter, which must not be negative.");
    Abort;
  EndIf
  If (diameters(i) / 2 != r(#r() - 1))
    r() += diameters(i) / 2; z() += along;
  EndIf
  along += lengths(i);
  r() += end_diameters(i) / 2; z() += along;
EndFor
r() += bore_diameter / 2; z() += along;

corners = #r();
For i In {1 : corners}
  Point(i) = {r(i - 1), z(i - 1), 0};
EndFor
For i In {1 : corners}
  Line(i) = {i, i % corners + 1};
EndFor
Curve Loop(1) = {1 : corners};
Plane Surface(1) = {1};
Physical Curve("held") = {held_end < 0 ? 1 : corners - 1};
Physical Surface("shaft") = {1};
