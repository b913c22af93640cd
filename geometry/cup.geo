// The seat of a sphere, with a plain hollow. It has a bore where the film has an inner edge. Held on its back.
// A body of revolution: x is the radius, and y runs along the bearing's axis.
DefineConstant[
  diameter = {120, Name "Bearing/ball_diameter [mm]"},
  position = {0, Name "Bearing/ball_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  inner_angle = {0, Name "Bearing/inner_angle [rad]"},
  outer_angle = {Pi / 3, Name "Bearing/outer_angle [rad]"},
  outer_diameter = {140, Name "Required/outer_diameter [mm]"},
  thickness = {20, Name "Required/thickness [mm]"} // from the hollow's deepest place to the back
];
ball = diameter / 2;
widest = diameter * Sin(Min(outer_angle, Pi / 2));
If (outer_diameter <= widest)
  Error("outer_diameter leaves no wall. Make it more than %g mm.", widest); Abort;
EndIf
If (thickness <= 0)
  Error("thickness must be above zero."); Abort;
EndIf

bottom = position - direction * ball * Cos(inner_angle);
rim = position - direction * ball * Cos(outer_angle);
back = bottom - direction * thickness;
Point(1) = {ball * Sin(inner_angle), back, 0};
Point(2) = {outer_diameter / 2, back, 0};
Point(3) = {outer_diameter / 2, rim, 0};
Point(4) = {ball * Sin(outer_angle), rim, 0};
Point(5) = {ball * Sin(inner_angle), bottom, 0};
Point(6) = {0, position, 0};
For i In {1 : 3}
  Line(i) = {i, i + 1};
EndFor
Circle(4) = {4, 6, 5};
Line(5) = {5, 1};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};
Physical Curve("held") = {1};
Physical Surface("cup") = {1};
