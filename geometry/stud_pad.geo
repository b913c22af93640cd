// One pad of a pad journal, centred on +x, with its recess if it has one, and the socket of its stud at the pivot.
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
  pivot_offset = {0.5, Name "Bearing/pivot_offset"},
  thickness = {21, Name "Required/thickness [mm]"},
  socket_diameter = {32.16, Name "Required/socket_diameter [mm]"},
  socket_depth = {9.5, Name "Required/socket_depth [mm]"},
  stud_length = {0, Name "Optional/stud_length [mm]"} // how far the stud stands out of the pad's back
];
bore = diameter / 2;
back = bore + thickness;
bottom = back - socket_depth;
socket = socket_diameter / 2;
pivot = (pivot_offset - 0.5) * pad_arc;
room = pad_arc - 2 * Fabs(pivot); // the arc that is centred on the pivot and lies within the pad

If (thickness <= 0 || socket_diameter <= 0 || socket_depth <= 0 || stud_length < 0)
  Error("thickness, socket_diameter and socket_depth must be above zero, and stud_length must not be negative."); Abort;
EndIf
If (socket_depth >= thickness - recess_depth)
  Error("socket_depth: the socket breaks into the recess. Keep it below %g mm, or thicken the pad.",
        thickness - recess_depth); Abort;
EndIf
widest = Min(length, 2 * back * Sin(Min(room, Pi) / 2));
If (room < Pi)
  widest = Min(widest, 2 * bottom * Tan(room / 2));
EndIf
If (socket_diameter >= widest)
  Error("socket_diameter: the socket breaks out of the pad's side. Keep it below %g mm.", widest); Abort;
EndIf

// It is drawn with its pivot on +x, and turned at the end.
Cylinder(1) = {0, 0, position - length / 2, 0, 0, length, back, pad_arc};
Cylinder(2) = {0, 0, position - length, 0, 0, 2 * length, bore};
Rotate {{0, 0, 1}, {0, 0, 0}, -pad_arc / 2 - pivot} { Volume{1}; }
Rotate {{0, 0, 1}, {0, 0, 0}, Pi} { Volume{2}; } // keeps the cylinder's seam out of the pad
cuts() = {2};
If (recess_depth > 0)
  Cylinder(3) = {0, 0, position - recess_length / 2, 0, 0, recess_length, bore + recess_depth, recess_arc};
  Rotate {{0, 0, 1}, {0, 0, 0}, -recess_arc / 2 - pivot} { Volume{3}; }
  cuts() += 3;
EndIf
Cylinder(4) = {bottom, 0, position, socket_depth + thickness, 0, 0, socket};
BooleanDifference(5) = { Volume{1}; Delete; }{ Volume{cuts(), 4}; Delete; };

slack = 1e-3 * socket;
reach = socket + slack;
end = back + stud_length;
If (stud_length > 0)
  Cylinder(6) = {bottom, 0, position, end - bottom, 0, 0, socket};
  BooleanFragments{ Volume{5, 6}; Delete; }{ }
  seat() = Surface In BoundingBox{end - slack, -reach, position - reach, end + slack, reach, position + reach};
Else
  seat() = Surface In BoundingBox{bottom - slack, -reach, position - reach, back + reach, reach, position + reach};
EndIf

If (pivot != 0)
  // Turning numbers the faces anew, so the seat's are found again by their centres.
  x() = {}; y() = {};
  For i In {0 : #seat() - 1}
    centre() = CenterOfMass Surface{seat(i)};
    x() += centre(0) * Cos(pivot) - centre(1) * Sin(pivot);
    y() += centre(0) * Sin(pivot) + centre(1) * Cos(pivot);
  EndFor
  Rotate {{0, 0, 1}, {0, 0, 0}, pivot} { Volume{:}; }
  faces() = Surface{:};
  seat() = {};
  For face In {0 : #faces() - 1}
    centre() = CenterOfMass Surface{faces(face)};
    For i In {0 : #x() - 1}
      If (Hypot(centre(0) - x(i), centre(1) - y(i)) < slack && Fabs(centre(2) - position) < socket)
        seat() += faces(face);
      EndIf
    EndFor
  EndFor
EndIf
Physical Surface("held") = {seat()};
If (stud_length > 0)
  Physical Volume("stud") = {6};
EndIf
Physical Volume("pad") = {5};
