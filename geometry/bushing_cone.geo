// The seat of a cone, with a plain bore. Held on its outside.
// A body of revolution: x is the radius, and y runs along the spin axis.
DefineConstant[
  small_diameter = {60, Name "Bearing/small_diameter [mm]"},
  large_diameter = {90, Name "Bearing/large_diameter [mm]"},
  length = {55, Name "Bearing/length [mm]"},
  position = {0, Name "Bearing/position [mm]"},
  direction = {1, Name "Bearing/direction"},
  outer_diameter = {130, Name "Required/outer_diameter [mm]"}
];
If (outer_diameter <= large_diameter)
  Error("outer_diameter leaves no wall. Make it more than %g mm.", large_diameter); Abort;
EndIf

Point(1) = {small_diameter / 2, position - direction * length / 2, 0};
Point(2) = {outer_diameter / 2, position - direction * length / 2, 0};
Point(3) = {outer_diameter / 2, position + direction * length / 2, 0};
Point(4) = {large_diameter / 2, position + direction * length / 2, 0};
For i In {1 : 4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1 : 4};
Plane Surface(1) = {1};
Physical Curve("held") = {2};
Physical Surface("bushing") = {1};
