// The section of the punch of NAFEMS contact benchmark 2, with x as the radius. Its foot lies at y = 0. Millimetres.
SetFactory("OpenCASCADE");
radius = 50; height = 100; fillet = 10;
Point(1) = {0, 0, 0};
Point(2) = {radius - fillet, 0, 0};
Point(3) = {radius - fillet, fillet, 0};
Point(4) = {radius, fillet, 0};
Point(5) = {radius, height, 0};
Point(6) = {0, height, 0};
Line(1) = {1, 2};
Circle(2) = {2, 3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Line(5) = {6, 1};
Curve Loop(1) = {1 : 5};
Plane Surface(1) = {1};
Physical Curve("held") = {1, 2};
Physical Surface("punch") = {1};
