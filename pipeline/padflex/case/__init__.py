"""Case files, units, materials and fluids: text in, frozen SI objects out."""
