"""Geometry in, named meshes out. The only place that imports gmsh."""
