"""The two-dimensional meshes of films."""
