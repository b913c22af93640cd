"""Which facets lie in a plane, a cylinder or a box. Gmsh's process uses this too, so it imports little."""

import json
from typing import Any

import numpy as np

from padflex.support.arrays import Floats, Mask

TOLERANCE = 1e-4  # of the part's diagonal: covers the eight characters of a Nastran field


def pick_name(shapes: dict[str, Any]) -> str:
    """The name of the group that holds a pick's faces."""
    return json.dumps(shapes, sort_keys=True)


def matches(shapes: dict[str, Any], corners: Floats, diagonal: float) -> Mask:
    """`corners` is (facet, corner, xyz), in metres. A section's segments lie in the half-plane through +x."""
    slack = TOLERANCE * diagonal
    inside = np.ones(corners.shape[:2], dtype=bool)
    along = dict(zip("xyz", np.moveaxis(corners, 2, 0)))
    for axis, value in shapes.get("plane", {}).items():
        inside &= np.abs(along[axis] - value) <= slack
    for axis, ends in shapes.get("box", {}).items():
        inside &= (along[axis] >= min(ends) - slack) & (along[axis] <= max(ends) + slack)
    if cylinder := shapes.get("cylinder"):
        a, b = (along[axis] - cylinder.get("centre", {}).get(axis, 0) for axis in "xyz" if axis != cylinder["axis"])
        inside &= np.abs(np.hypot(a, b) - cylinder["diameter"] / 2) <= slack
        inside &= np.ptp(along[cylinder["axis"]], axis=1, keepdims=True) > slack  # not a facet of its flat end
    return np.asarray(inside.all(axis=1))
