// The pad of a flat film of any outline, with its recesses and drain grooves cut in. Of a repeated pad, the first.
// Held on its back within a circle of seat_diameter about its middle; by default all over.
// The lists hold loops of lines and arcs. One of no depth is the outline, and a hole belongs to the loop before it.
SetFactory("OpenCASCADE");
DefineConstant[
  position = {0, Name "Bearing/face_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  centre_x = {0, Name "Bearing/centre_x [mm]"},
  centre_y = {0, Name "Bearing/centre_y [mm]"},
  corner_x() = {{40, -40, -40, 40}, Name "Bearing/corner_x [mm]"},
  corner_y() = {{30, 30, -30, -30}, Name "Bearing/corner_y [mm]"},
  edge_turn() = {{0, 0, 0, 0}, Name "Bearing/edge_turn [rad]"},
  loop_corners() = {{4}, Name "Bearing/loop_corners"},
  loop_depth() = {{0}, Name "Bearing/loop_depth [mm]"},
  loop_is_hole() = {{0}, Name "Bearing/loop_is_hole"},
  thickness = {20, Name "Required/thickness [mm]"},
  seat_diameter = {1e6, Name "Optional/seat_diameter [mm]"}
];
If (seat_diameter <= 0)
  Error("seat_diameter must be above zero, or nothing holds the pad."); Abort;
EndIf

back = position - direction * thickness;
first = 0;
faces() = {};
depths() = {};
For loop In {0 : #loop_corners() - 1}
  count = loop_corners(loop);
  start = newp;
  For k In {0 : count - 1}
    Point(start + k) = {centre_x + corner_x(first + k), centre_y + corner_y(first + k), position};
  EndFor
  edges() = {};
  For k In {0 : count - 1}
    i = first + k;
    j = first + (k + 1) % count;
    edges() += newc;
    If (edge_turn(i) == 0)
      Line(edges(k)) = {start + k, start + j - first};
    Else
      lean = 1 / Tan(edge_turn(i) / 2) / 2;
      hub = newp;
      Point(hub) = {centre_x + (corner_x(i) + corner_x(j)) / 2 - lean * (corner_y(j) - corner_y(i)),
                    centre_y + (corner_y(i) + corner_y(j)) / 2 + lean * (corner_x(j) - corner_x(i)), position};
      Circle(edges(k)) = {start + k, hub, start + j - first};
      Delete { Point{hub}; }
    EndIf
  EndFor
  ring = newcl;
  Curve Loop(ring) = {edges()};
  face = news;
  Plane Surface(face) = {ring};
  If (loop_is_hole(loop))
    cut() = BooleanDifference{ Surface{faces(#faces() - 1)}; Delete; }{ Surface{face}; Delete; };
    faces(#faces() - 1) = cut(0);
  Else
    faces() += face;
    depths() += loop_depth(loop);
  EndIf
  first += count;
EndFor

box() = BoundingBox Surface{faces(0)};
solid() = Extrude {0, 0, back - position} { Surface{faces(0)}; };
pad() = {solid(1)};
For k In {1 : #faces() - 1}
  If (thickness <= depths(k))
    Error("thickness must be above the recess depth of %g mm.", depths(k)); Abort;
  EndIf
  solid() = Extrude {0, 0, -direction * depths(k)} { Surface{faces(k)}; };
  pad() = BooleanDifference{ Volume{pad()}; Delete; }{ Volume{solid(1)}; Delete; };
EndFor

slack = 1e-3 * thickness;
seat() = Surface In BoundingBox{box(0) - slack, box(1) - slack, back - slack, box(3) + slack, box(4) + slack, back + slack};
If (seat_diameter < Hypot(box(3) - box(0), box(4) - box(1)))
  middle() = CenterOfMass Surface{seat(0)};
  disc = news;
  Disk(disc) = {middle(0), middle(1), back, seat_diameter / 2};
  patch() = BooleanIntersection{ Surface{disc}; Delete; }{ Surface{seat()}; };
  If (#patch() == 0)
    Error("seat_diameter must reach the pad's metal, or nothing holds it."); Abort;
  EndIf
  BooleanFragments{ Volume{pad()}; Delete; }{ Surface{patch()}; Delete; }
  seat() = {patch()}; // no face cuts it, so it keeps its number
EndIf
Physical Surface("held") = {seat()};
Physical Volume("pad") = Volume{:};
