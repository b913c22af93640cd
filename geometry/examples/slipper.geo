// A piston pump's slipper: a steel shoe with a socket for the piston's ball, and a bonded face with the recess in it.
// A body of revolution: x is the radius, and y runs along the slipper's axis, with the film at y = 0.
DefineConstant[
  outer_diameter = {26, Name "Bearing/outer_diameter [mm]"},
  recess_diameter = {17, Name "Bearing/recess_outer_diameter [mm]"},
  recess_depth = {0.5, Name "Bearing/recess_depth [mm]"},
  face_thickness = {1.5, Name "Optional/face_thickness [mm]"},
  flange_thickness = {5, Name "Optional/flange_thickness [mm]"},
  neck_diameter = {19, Name "Optional/neck_diameter [mm]"},
  ball_diameter = {15, Name "Optional/ball_diameter [mm]"},
  ball_height = {12, Name "Optional/ball_height [mm]"}
];

Point(1) = {0, -recess_depth, 0};
Point(2) = {recess_diameter / 2, -recess_depth, 0};
Point(3) = {recess_diameter / 2, 0, 0};
Point(4) = {outer_diameter / 2, 0, 0};
Point(5) = {outer_diameter / 2, -face_thickness, 0};
Point(6) = {0, -face_thickness, 0};
Point(7) = {outer_diameter / 2, -flange_thickness, 0};
Point(8) = {neck_diameter / 2, -flange_thickness, 0};
Point(9) = {neck_diameter / 2, -ball_height, 0};
Point(10) = {ball_diameter / 2, -ball_height, 0};
Point(11) = {0, ball_diameter / 2 - ball_height, 0};
Point(12) = {0, -ball_height, 0};
For i In {1 : 6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {5, 7};
Line(8) = {7, 8};
Line(9) = {8, 9};
Line(10) = {9, 10};
Circle(11) = {10, 12, 11};
Line(12) = {11, 6};
Curve Loop(1) = {1 : 6};
Curve Loop(2) = {7 : 12, -5};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Curve("held") = {11};
Physical Surface("face") = {1};
Physical Surface("shoe") = {2};
