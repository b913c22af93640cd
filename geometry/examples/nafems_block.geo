// The bar of NAFEMS T3 or the plate of T4, in metres. It is held at x = 0, since every part needs a support.
SetFactory("OpenCASCADE");
DefineConstant[ width = 0.6, height = 1, depth = 0.1 ];
Box(1) = {0, 0, 0, width, height, depth};
Physical Surface("held") = {1};
Physical Volume("block") = {1};
