// The ball of a sphere, on a stem that points away from the cup. Held on the end of that stem.
// A body of revolution: x is the radius, and y runs along the bearing's axis.
DefineConstant[
  diameter = {120, Name "Bearing/ball_diameter [mm]"},
  position = {0, Name "Bearing/ball_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  outer_angle = {Pi / 3, Name "Bearing/outer_angle [rad]"},
  stem_diameter = {50, Name "Required/stem_diameter [mm]"},
  stem_length = {30, Name "Required/stem_length [mm]"}, // how far it stands out of the ball
  bore_diameter = {0, Name "Optional/bore_diameter [mm]"}
];
ball = diameter / 2;
thickest = diameter * Sin(Max(outer_angle, Pi / 2));
If (stem_diameter >= thickest)
  Error("stem_diameter must be below %g mm, to leave the ball its face.", thickest); Abort;
EndIf
If (stem_length <= 0 || bore_diameter < 0 || bore_diameter >= stem_diameter)
  Error("stem_length must be above zero, and bore_diameter from zero to below stem_diameter."); Abort;
EndIf

neck = position + direction * Sqrt(ball^2 - stem_diameter^2 / 4);
end = neck + direction * stem_length;
Point(1) = {bore_diameter / 2, end, 0};
Point(2) = {stem_diameter / 2, end, 0};
Point(3) = {stem_diameter / 2, neck, 0};
Point(4) = {ball, position, 0};
Point(5) = {bore_diameter / 2, position - direction * Sqrt(ball^2 - bore_diameter^2 / 4), 0};
Point(6) = {0, position, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Circle(3) = {3, 6, 4};
Circle(4) = {4, 6, 5};
Line(5) = {5, 1};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};
Physical Curve("held") = {1};
Physical Surface("ball") = {1};
