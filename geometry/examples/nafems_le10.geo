// A quarter of the thick elliptic plate of NAFEMS LE10, in metres. It is cut at mid-height, where its rim is held.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, -0.3, 3.25, 2.75};
Disk(2) = {0, 0, -0.3, 2, 1};
Rectangle(3) = {0, 0, -0.3, 4, 4};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
BooleanIntersection(5) = { Surface{4}; Delete; }{ Surface{3}; Delete; };
lower() = Extrude {0, 0, 0.3} { Surface{5}; };
Extrude {0, 0, 0.3} { Surface{lower(0)}; }

faces() = Surface{:};
rim() = {};
For i In {0 : #faces() - 1}
  box() = BoundingBox Surface{faces(i)};
  If (box(3) > 3 && box(4) > 2.5 && box(5) - box(2) > 0.1)
    rim() += faces(i);
  EndIf
EndFor
Physical Surface("held") = {rim()};
Physical Volume("plate") = Volume{:};
