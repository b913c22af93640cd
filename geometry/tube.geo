// A plain tube about the spin axis, such as the case in which a pad journal's studs sit. Held on its end at -z.
// A body of revolution: x is the radius, and y runs along the spin axis.
SetFactory("OpenCASCADE");
DefineConstant[
  bore_diameter = {140, Name "Required/bore_diameter [mm]"},
  outer_diameter = {200, Name "Required/outer_diameter [mm]"},
  length = {120, Name "Required/length [mm]"},
  position = {0, Name "Optional/position [mm]"}
];
If (length <= 0 || bore_diameter <= 0 || outer_diameter <= bore_diameter)
  Error("length and bore_diameter must be above zero, and outer_diameter above bore_diameter."); Abort;
EndIf
Rectangle(1) = {bore_diameter / 2, position - length / 2, 0, (outer_diameter - bore_diameter) / 2, length};
Physical Curve("held") = {1};
Physical Surface("tube") = {1};
