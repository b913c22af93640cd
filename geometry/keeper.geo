// A keeper strip under one side of a rail that runs along x. It is bolted up against the wall of a built-in carriage,
// and has a hole for each of its bolts. The strip of its top beside the rail is the group "held".
SetFactory("OpenCASCADE");
DefineConstant[
  rail_bottom = {-40, Name "Bearing/rail_bottom [mm]"},
  rail_edge = {80, Name "Bearing/rail_edge [mm]"},
  pads_edge = {33, Name "Bearing/pads_edge [mm]"}, // the inner one
  middle = {0, Name "Bearing/middle [mm]"},
  pads_length = {280, Name "Bearing/pads_length [mm]"},
  thickness = {30, Name "Required/thickness [mm]"},
  wall = {50, Name "Required/wall [mm]"} // the width of its seat
];
DefineConstant[
  bolt_xs() = {{-100, 0, 100}, Name "Bearing/bolt_xs [mm]"},
  bolt_ys() = {{105, 105, 105}, Name "Bearing/bolt_ys [mm]"},
  holes() = {{11, 11, 11}, Name "Bearing/holes [mm]"},
  length = {pads_length, Name "Optional/length [mm]"}
];
If (thickness <= 0 || wall <= 0 || length < pads_length * (1 - 1e-9))
  Error("thickness and wall must be above zero, and length at least %g mm, to cover the pads.", pads_length); Abort;
EndIf

outside = rail_edge + (rail_edge > pads_edge ? wall : -wall);
start = middle - length / 2;
seat_start = Min(rail_edge, outside);
Box(1) = {start, Min(pads_edge, outside), rail_bottom - thickness, length, Fabs(outside - pads_edge), thickness};
Rectangle(100) = {start, seat_start, rail_bottom, length, wall};
BooleanFragments{ Volume{1}; Delete; }{ Surface{100}; Delete; }
For i In {0 : #holes() - 1}
  If (holes(i) > 0)
    If (Fabs(bolt_xs(i) - middle) + holes(i) / 2 >= length / 2 || Fabs(bolt_ys(i) - seat_start - wall / 2) + holes(i) / 2 >= wall / 2)
      Error("the bolt at x = %g mm and y = %g mm is not on the keeper's seat. That spans x from %g to %g mm, and y from %g to %g mm.",
            bolt_xs(i), bolt_ys(i), start, start + length, seat_start, seat_start + wall); Abort;
    EndIf
    strip() = Volume{:};
    Cylinder(1000) = {bolt_xs(i), bolt_ys(i), rail_bottom - 2 * thickness, 0, 0, 3 * thickness, holes(i) / 2};
    BooleanDifference{ Volume{strip()}; Delete; }{ Volume{1000}; Delete; }
  EndIf
EndFor
slack = 1e-3 * thickness;
Physical Surface("held") = Surface In BoundingBox{start - slack, seat_start - slack, rail_bottom - slack,
                                                  start + length + slack, seat_start + wall + slack, rail_bottom + slack};
Physical Volume("keeper") = Volume{:};
