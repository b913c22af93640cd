// A slideway's carriage, on a flat rail that runs along x. It has side walls where films push sideways or downward,
// and keepers under the rail where films push downward. Its faces are plain. Its top is the group "held".
SetFactory("OpenCASCADE");
DefineConstant[
  rail_top = {0, Name "Bearing/rail_top [mm]"},
  rail_bottom = {-40, Name "Bearing/rail_bottom [mm]"},
  rail_left = {80, Name "Bearing/rail_left [mm]"},
  rail_right = {-80, Name "Bearing/rail_right [mm]"},
  middle = {0, Name "Bearing/middle [mm]"},
  pads_length = {280, Name "Bearing/pads_length [mm]"},
  keeper_opening = {66, Name "Bearing/keeper_opening [mm]"},
  top = {50, Name "Required/top [mm]"} // the thickness above the rail
];
DefineConstant[
  wall = {top, Name "Optional/wall [mm]"},
  keeper = {top, Name "Optional/keeper [mm]"},
  length = {pads_length, Name "Optional/length [mm]"},
  opening = {keeper_opening, Name "Optional/opening [mm]"} // between the two keepers
];
If (top <= 0 || wall <= 0 || keeper <= 0)
  Error("top, wall and keeper must be above zero."); Abort;
EndIf
If (length < pads_length * (1 - 1e-9) || opening < 0 || opening > keeper_opening * (1 + 1e-9))
  Error("length must be at least %g mm, and opening at most %g mm, to cover the pads.", pads_length, keeper_opening); Abort;
EndIf

width = rail_left - rail_right; height = rail_top - rail_bottom;
walled = height > 1e-6 * width;
below = keeper_opening > 0 ? keeper : 0;
side = walled ? wall : 0;
Box(1) = {middle - length / 2, rail_right - side, rail_bottom - below, length, width + 2 * side, top + height + below};
If (walled)
  Box(2) = {middle - length, rail_right, rail_bottom, 2 * length, width, height};
  cuts() = {2};
  If (below > 0 && opening > 0)
    Box(3) = {middle - length, (rail_left + rail_right - opening) / 2, rail_bottom - 2 * below, 2 * length, opening, 2 * below};
    cuts() += 3;
  EndIf
  BooleanDifference{ Volume{1}; Delete; }{ Volume{cuts()}; Delete; }
EndIf
reach = 2 * (length + width + wall); slack = 1e-3 * top;
Physical Surface("held") = Surface In BoundingBox{middle - reach, rail_right - reach, rail_top + top - slack,
                                                  middle + reach, rail_left + reach, rail_top + top + slack};
Physical Volume("carriage") = Volume{:};
