// The bushing or housing of a journal, the recesses cut in. It may be longer than the film, and its ends may face
// thrust films. Held on its outside over a central band of seat_length; by default all along.
SetFactory("OpenCASCADE");
DefineConstant[
  diameter = {80, Name "Bearing/diameter [mm]"},
  position = {0, Name "Bearing/position [mm]"},
  recesses = {4, Name "Bearing/recesses"},
  recess_arc = {60 * Pi / 180, Name "Bearing/recess_arc [rad]"},
  first_recess_angle = {0, Name "Bearing/first_recess_angle [rad]"},
  recess_length = {56, Name "Bearing/recess_length [mm]"},
  recess_depth = {1, Name "Bearing/recess_depth [mm]"},
  length = {80, Name "Shared/length [mm]"},
  outer_diameter = {120, Name "Required/outer_diameter [mm]"},
  seat_length = {length, Name "Optional/seat_length [mm]"}
];
If (outer_diameter <= diameter + 2 * recess_depth)
  Error("outer_diameter leaves no wall behind the recesses. Make it more than %g mm.", diameter + 2 * recess_depth); Abort;
EndIf
If (seat_length <= 0 || seat_length > length)
  Error("seat_length must be above zero, or nothing holds the bushing, and at most its length of %g mm.", length); Abort;
EndIf

// The seams of the cylinders lie in the middle of a land.
seam = first_recess_angle + Pi / Max(recesses, 1);
Cylinder(1) = {0, 0, position - length / 2, 0, 0, length, outer_diameter / 2};
Cylinder(2) = {0, 0, position - length, 0, 0, 2 * length, diameter / 2};
Rotate {{0, 0, 1}, {0, 0, 0}, seam} { Volume{1, 2}; }
cuts() = {2};
For i In {0 : recesses - 1}
  Cylinder(10 + i) = {0, 0, position - recess_length / 2, 0, 0, recess_length, diameter / 2 + recess_depth, recess_arc};
  Rotate {{0, 0, 1}, {0, 0, 0}, first_recess_angle - recess_arc / 2 + 2 * Pi * i / recesses} { Volume{10 + i}; }
  cuts() += 10 + i;
EndFor
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{cuts()}; Delete; };

If (seat_length < length)
  rim = newc;
  Circle(rim) = {0, 0, position - seat_length / 2, outer_diameter / 2};
  Circle(rim + 1) = {0, 0, position + seat_length / 2, outer_diameter / 2};
  Rotate {{0, 0, 1}, {0, 0, 0}, seam} { Curve{rim, rim + 1}; }
  BooleanFragments{ Volume{3}; Delete; }{ Curve{rim, rim + 1}; Delete; }
EndIf

// The seat is the face that is as wide as the bushing, spans the middle, and is seat_length long.
faces() = Surface{:};
seat() = {};
For i In {0 : #faces() - 1}
  box() = BoundingBox Surface{faces(i)};
  If (box(3) - box(0) > outer_diameter * (1 - 1e-6) && box(2) < position && box(5) > position)
    seat() += faces(i);
  EndIf
EndFor
Physical Surface("held") = {seat()};
Physical Volume("bushing") = Volume{:};
