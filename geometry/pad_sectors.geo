// The stator of an annular thrust bearing with sector recesses, the recesses cut in.
// Held on its back from the bore out to seat_diameter; by default all over.
SetFactory("OpenCASCADE");
DefineConstant[
  position = {0, Name "Bearing/face_position [mm]"},
  direction = {1, Name "Bearing/direction"},
  centre_x = {0, Name "Bearing/centre_x [mm]"},
  centre_y = {0, Name "Bearing/centre_y [mm]"},
  inner_diameter = {80, Name "Bearing/inner_diameter [mm]"},
  recess_inner_diameter = {100, Name "Bearing/recess_inner_diameter [mm]"},
  recess_outer_diameter = {130, Name "Bearing/recess_outer_diameter [mm]"},
  outer_diameter = {150, Name "Bearing/outer_diameter [mm]"},
  recesses = {4, Name "Bearing/recesses"},
  recess_arc = {70 * Pi / 180, Name "Bearing/recess_arc [rad]"},
  first_recess_angle = {0, Name "Bearing/first_recess_angle [rad]"},
  recess_depth = {2, Name "Bearing/recess_depth [mm]"},
  thickness = {20, Name "Required/thickness [mm]"},
  seat_diameter = {outer_diameter, Name "Optional/seat_diameter [mm]"}
];
If (thickness <= recess_depth)
  Error("thickness must be above the recess depth of %g mm.", recess_depth); Abort;
EndIf
If (seat_diameter <= inner_diameter || seat_diameter > outer_diameter)
  Error("seat_diameter must be above the inner diameter (%g mm), or nothing holds the pad, and at most the outer (%g mm).",
        inner_diameter, outer_diameter); Abort;
EndIf

back = position - direction * thickness;
Cylinder(1) = {centre_x, centre_y, back, 0, 0, position - back, outer_diameter / 2};
Cylinder(2) = {centre_x, centre_y, position - 2 * thickness, 0, 0, 4 * thickness, inner_diameter / 2};
For i In {0 : recesses - 1}
  Cylinder(3) = {centre_x, centre_y, position - recess_depth, 0, 0, 2 * recess_depth, recess_outer_diameter / 2, recess_arc};
  Cylinder(4) = {centre_x, centre_y, position - thickness, 0, 0, 2 * thickness, recess_inner_diameter / 2};
  Rotate {{0, 0, 1}, {centre_x, centre_y, 0}, (recess_arc + 2 * Pi) / 2} { Volume{4}; } // the seam, out of the recess
  BooleanDifference(10 + i) = { Volume{3}; Delete; }{ Volume{4}; Delete; };
  Rotate {{0, 0, 1}, {centre_x, centre_y, 0}, first_recess_angle - recess_arc / 2 + 2 * Pi * i / recesses} { Volume{10 + i}; }
EndFor
BooleanDifference(5) = { Volume{1}; Delete; }{ Volume{2, 10 : 9 + recesses}; Delete; };

If (seat_diameter < outer_diameter)
  rim = newc;
  Circle(rim) = {centre_x, centre_y, back, seat_diameter / 2};
  BooleanFragments{ Volume{5}; Delete; }{ Curve{rim}; Delete; }
EndIf
slack = 1e-3 * Min(thickness, seat_diameter);
reach = seat_diameter / 2 + slack;
Physical Surface("held") = Surface In BoundingBox{centre_x - reach, centre_y - reach, back - slack,
                                                  centre_x + reach, centre_y + reach, back + slack};
Physical Volume("pad") = Volume{:};
