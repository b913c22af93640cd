// A housing that spans several journals, with a plain bore for each and a relief between them. Its ends may face
// thrust films. Held on its outside over a band of seat_length about seat_position; by default all along.
// A body of revolution: x is the radius, and y runs along the spin axis.
DefineConstant[
  positions() = {{-100, 100}, Name "Bearing/journal_positions [mm]"},
  diameters() = {{70, 80}, Name "Bearing/journal_diameters [mm]"},
  lengths() = {{60, 80}, Name "Bearing/journal_lengths [mm]"},
  outer_diameter = {140, Name "Required/outer_diameter [mm]"},
  relief = {2, Name "Optional/relief [mm]"}
];
last = #positions() - 1;
DefineConstant[
  start = {positions(0) - lengths(0) / 2, Name "Optional/start [mm]"},
  end = {positions(last) + lengths(last) / 2, Name "Optional/end [mm]"}
];
DefineConstant[
  seat_length = {end - start, Name "Optional/seat_length [mm]"},
  seat_position = {(start + end) / 2, Name "Optional/seat_position [mm]"}
];
slack = 1e-9 * outer_diameter;
seat_start = seat_position - seat_length / 2; seat_end = seat_position + seat_length / 2;
If (start > positions(0) - lengths(0) / 2 + slack || end < positions(last) + lengths(last) / 2 - slack)
  Error("start and end must lie beyond the journals."); Abort;
EndIf
If (seat_length <= 0 || seat_start < start - slack || seat_end > end + slack)
  Error("seat_length and seat_position must give a band between %g and %g mm.", start, end); Abort;
EndIf

r() = {diameters(0) / 2}; z() = {start};
For i In {0 : last}
  If (relief <= 0 || outer_diameter <= diameters(i) + 2 * relief)
    Error("relief must be above zero, and outer_diameter above %g mm.", diameters(i) + 2 * relief); Abort;
  EndIf
  If (i < last)
    leaves = positions(i) + lengths(i) / 2; enters = positions(i + 1) - lengths(i + 1) / 2;
    If (enters <= leaves + slack)
      Error("two journals meet at z = %g mm, and leave no room for their oil to drain.", leaves); Abort;
    EndIf
    wide = Max(diameters(i), diameters(i + 1)) / 2 + relief;
    r() += {diameters(i) / 2, wide, wide, diameters(i + 1) / 2}; z() += {leaves, leaves, enters, enters};
  EndIf
EndFor
r() += {diameters(last) / 2, outer_diameter / 2}; z() += {end, end};
If (seat_end < end - slack)
  r() += outer_diameter / 2; z() += seat_end;
EndIf
seat = #r();
If (seat_start > start + slack)
  r() += outer_diameter / 2; z() += seat_start;
EndIf
r() += outer_diameter / 2; z() += start;

corners = #r();
For i In {1 : corners}
  Point(i) = {r(i - 1), z(i - 1), 0};
EndFor
For i In {1 : corners}
  Line(i) = {i, i % corners + 1};
EndFor
Curve Loop(1) = {1 : corners};
Plane Surface(1) = {1};
Physical Curve("held") = {seat};
Physical Surface("housing") = {1};
