// A slideway's rail, which runs along x. Its faces lie on the films of a carriage. Under them is a web, which is
// narrower where keepers reach under the rail. Its foot is the group "held", and its two ends are the group "ends".
SetFactory("OpenCASCADE");
DefineConstant[
  rail_top = {0, Name "Bearing/rail_top [mm]"},
  rail_bottom = {-40, Name "Bearing/rail_bottom [mm]"},
  rail_left = {80, Name "Bearing/rail_left [mm]"},
  rail_right = {-80, Name "Bearing/rail_right [mm]"},
  pads_middle = {0, Name "Bearing/middle [mm]"},
  pads_length = {280, Name "Bearing/pads_length [mm]"},
  keeper_opening = {66, Name "Bearing/keeper_opening [mm]"},
  length = {1200, Name "Required/length [mm]"},
  height = {200, Name "Required/height [mm]"} // from its top to its foot
];
width = rail_left - rail_right;
widest_web = keeper_opening > 0 ? keeper_opening : width;
usual_web = keeper_opening > 0 ? 0.75 * keeper_opening : width;
DefineConstant[
  web = {usual_web, Name "Optional/web [mm]"},
  middle = {pads_middle, Name "Optional/middle [mm]"} // along x
];
If (length < pads_length * (1 - 1e-9) || height <= rail_top - rail_bottom)
  Error("length must be at least %g mm, and height above %g mm, to cover the pads.", pads_length, rail_top - rail_bottom); Abort;
EndIf
If (web <= 0 || web > widest_web * (1 + 1e-9))
  Error("web must be above zero, and at most %g mm.", widest_web); Abort;
EndIf

start = middle - length / 2;
foot = rail_top - height;
If (web > width * (1 - 1e-9))
  Box(1) = {start, rail_right, foot, length, width, height};
Else
  head = rail_top > rail_bottom + 1e-6 * width ? rail_top - rail_bottom : height / 4;
  Box(1) = {start, rail_right, rail_top - head, length, width, head};
  Box(2) = {start, (rail_left + rail_right - web) / 2, foot, length, web, height - head};
  BooleanUnion{ Volume{1}; Delete; }{ Volume{2}; Delete; }
EndIf
reach = 2 * (length + width + height + Fabs(rail_left) + Fabs(rail_top)); slack = 1e-3 * height;
Physical Surface("held") = Surface In BoundingBox{start - slack, -reach, foot - slack, start + length + slack, reach, foot + slack};
first() = Surface In BoundingBox{start - slack, -reach, -reach, start + slack, reach, reach};
last() = Surface In BoundingBox{start + length - slack, -reach, -reach, start + length + slack, reach, reach};
Physical Surface("ends") = {first(), last()};
Physical Volume("rail") = Volume{:};
