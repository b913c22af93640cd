"""Ready-made meshes: solver decks, Gmsh meshes and VTU files."""
