"""The geometry file of each part, and the dimensions that it takes from its bearings."""
