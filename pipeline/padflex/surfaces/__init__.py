"""Where a film lies, its outline, and rigid motion. Films and solids both read this description."""

from padflex.surfaces.motion import COORDINATES, RIGID, Motion, motion_at, rigid_motion, shifts_at, turned
from padflex.surfaces.outlines import LAND, OUTSIDE, CellFootprint, Footprint, centred, recess_row, single_pad
from padflex.surfaces.shapes import UPRIGHT, Cone, Cylinder, Disc, Plane, Sphere, Surface, frame_of

__all__ = [
    "COORDINATES", "LAND", "OUTSIDE", "RIGID", "UPRIGHT", "CellFootprint", "Cone", "Cylinder", "Disc", "Footprint",
    "Motion", "Plane", "Sphere", "Surface", "centred", "frame_of", "motion_at", "recess_row", "rigid_motion",
    "shifts_at", "single_pad", "turned",
]  # fmt: skip
