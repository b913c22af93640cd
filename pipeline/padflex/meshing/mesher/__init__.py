"""The code that drives Gmsh. All of it runs in the helper process."""
