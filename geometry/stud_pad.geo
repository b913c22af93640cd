// One pad of a pad journal, centred on +x, with its recess and the socket of its stud.
// With no stud_length the socket is rigid. With one, an elastic stud is bonded in it and held at its far end.
SetFactory("OpenCASCADE");
DefineConstant[
  diameter = {70, Name "Bearing/diameter [mm]"},
  length = {106, Name "Bearing/length [mm]"},
  position = {0, Name "Bearing/position [mm]"},
  pad_arc = {78 * Pi / 180, Name "Bearing/pad_arc [rad]"},
  recess_arc = {52 * Pi / 180, Name "Bearing/recess_arc [rad]"},
  recess_length = {59.54, Name "Bearing/recess_length [mm]"},
  recess_depth = {0.5, Name "Bearing/recess_depth [mm]"},
  thickness = {21, Name "Required/thickness [mm]"},
  socket_diameter = {32.16, Name "Required/socket_diameter [mm]"},
  socket_depth = {9.5, Name "Required/socket_depth [mm]"},
  stud_length = {0, Name "Optional/stud_length [mm]"} // how far the stud stands out of the pad's back
];
bore = diameter / 2;
back = bore + thickness;
bottom = back - socket_depth;
socket = socket_diameter / 2;

If (thickness <= 0 || socket_diameter <= 0 || socket_depth <= 0 || stud_length < 0)
  Error("thickness, socket_diameter and socket_depth must be above zero, and stud_length must not be negative."); Abort;
EndIf
If (socket_depth >= thickness - recess_depth)
  Error("socket_depth: the socket breaks into the recess. Keep it below %g mm, or thicken the pad.",
        thickness - recess_depth); Abort;
EndIf
widest = Min(length, 2 * back * Sin(Min(pad_arc, Pi) / 2));
If (pad_arc < Pi)
  widest = Min(widest, 2 * bottom * Tan(pad_arc / 2));
EndIf
If (socket_diameter >= widest)
  Error("socket_diameter: the socket breaks out of the pad's side. Keep it below %g mm.", widest); Abort;
EndIf

Cylinder(1) = {0, 0, position - length / 2, 0, 0, length, back, pad_arc};
Cylinder(2) = {0, 0, position - length, 0, 0, 2 * length, bore};
Cylinder(3) = {0, 0, position - recess_length / 2, 0, 0, recess_length, bore + recess_depth, recess_arc};
Rotate {{0, 0, 1}, {0, 0, 0}, -pad_arc / 2} { Volume{1}; }
Rotate {{0, 0, 1}, {0, 0, 0}, Pi} { Volume{2}; } // keeps the cylinder's seam out of the pad
Rotate {{0, 0, 1}, {0, 0, 0}, -recess_arc / 2} { Volume{3}; }
Cylinder(4) = {bottom, 0, position, socket_depth + thickness, 0, 0, socket};
BooleanDifference(5) = { Volume{1}; Delete; }{ Volume{2, 3, 4}; Delete; };

slack = 1e-3 * socket;
reach = socket + slack;
If (stud_length == 0)
  Physical Surface("held") =
    Surface In BoundingBox{bottom - slack, -reach, position - reach, back + reach, reach, position + reach};
Else
  end = back + stud_length;
  Cylinder(6) = {bottom, 0, position, end - bottom, 0, 0, socket};
  BooleanFragments{ Volume{5, 6}; Delete; }{ }
  Physical Surface("held") =
    Surface In BoundingBox{end - slack, -reach, position - reach, end + slack, reach, position + reach};
  Physical Volume("stud") = {6};
EndIf
Physical Volume("pad") = {5};
