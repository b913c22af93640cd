// The stator of a rectangular pad, the recess cut in.
// Held on its back within a central circle of seat_diameter; by default all over.
SetFactory("OpenCASCADE");
DefineConstant[
  position = {0, Name "Bearing/face_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  centre_x = {0, Name "Bearing/centre_x [mm]"},
  centre_y = {0, Name "Bearing/centre_y [mm]"},
  length = {120, Name "Bearing/length [mm]"},
  width = {80, Name "Bearing/width [mm]"},
  recess_length = {80, Name "Bearing/recess_length [mm]"},
  recess_width = {40, Name "Bearing/recess_width [mm]"},
  recess_depth = {2, Name "Bearing/recess_depth [mm]"},
  thickness = {20, Name "Required/thickness [mm]"},
  seat_diameter = {length + width, Name "Optional/seat_diameter [mm]"}
];
If (thickness <= recess_depth)
  Error("thickness must be above the recess depth of %g mm.", recess_depth); Abort;
EndIf
If (seat_diameter <= 0)
  Error("seat_diameter must be above zero, or nothing holds the pad."); Abort;
EndIf

back = position - direction * thickness;
Box(1) = {centre_x - length / 2, centre_y - width / 2, Min(position, back), length, width, thickness};
Box(2) = {centre_x - recess_length / 2, centre_y - recess_width / 2, position - recess_depth,
          recess_length, recess_width, 2 * recess_depth};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

slack = 1e-3 * thickness;
reach = seat_diameter / 2 + slack;
If (seat_diameter < Hypot(length, width))
  Disk(100) = {centre_x, centre_y, back, seat_diameter / 2};
  Rectangle(101) = {centre_x - length / 2, centre_y - width / 2, back, length, width};
  seat() = BooleanIntersection{ Surface{100}; Delete; }{ Surface{101}; Delete; };
  pieces() = BooleanFragments{ Volume{3}; Delete; }{ Surface{seat()}; Delete; };
  Physical Surface("held") = {pieces(1)};
Else
  Physical Surface("held") = Surface In BoundingBox{centre_x - reach, centre_y - reach, back - slack,
                                                    centre_x + reach, centre_y + reach, back + slack};
EndIf
Physical Volume("pad") = Volume{:};
