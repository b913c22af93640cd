"""Files for other programs: VTU meshes, and coefficients for ROSS."""
