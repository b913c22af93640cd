// A user's own part: the grinder pad with chamfered back edges and an oil duct from its end to its recess.
// It is drawn centred on +x, in millimetres. A case can set any constant in DefineConstant.
SetFactory("OpenCASCADE");
DefineConstant[ thickness = 21, duct_diameter = 4, chamfer = 3 ];
back = 35 + thickness;
bottom = back - 9.5;

// The pad's section, swept about z.
Point(1) = {35, 0, -53};
Point(2) = {back - chamfer, 0, -53};
Point(3) = {back, 0, -53 + chamfer};
Point(4) = {back, 0, 53 - chamfer};
Point(5) = {back - chamfer, 0, 53};
Point(6) = {35, 0, 53};
For i In {1 : 6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1 : 6};
Plane Surface(1) = {1};
Extrude {{0, 0, 1}, {0, 0, 0}, 78 * Pi / 180} { Surface{1}; }
Rotate {{0, 0, 1}, {0, 0, 0}, -39 * Pi / 180} { Volume{1}; }

Cylinder(2) = {0, 0, -29.77, 0, 0, 59.54, 35.5, 52 * Pi / 180}; // the recess
Rotate {{0, 0, 1}, {0, 0, 0}, -26 * Pi / 180} { Volume{2}; }
Cylinder(3) = {bottom, 0, 0, 30, 0, 0, 16.08};                  // the stud's socket
Cylinder(4) = {41.5, 0, 20, 0, 0, 40, duct_diameter / 2};       // the duct
Cylinder(5) = {30, 0, 23, 11.5, 0, 0, duct_diameter / 4};       // and its outlet
BooleanDifference(6) = { Volume{1}; Delete; }{ Volume{2 : 5}; Delete; };

Physical Surface("held") = Surface In BoundingBox{bottom - 0.1, -16.2, -16.2, back + 17, 16.2, 16.2};
Physical Volume("pad") = {6};
