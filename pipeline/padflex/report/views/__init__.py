"""The 3D views of a machine and its parts."""
