"""Which facets lie in a plane, a cylinder or a box. Gmsh's process uses this too, so it imports little."""

import json
from typing import Any

import numpy as np

from padflex.support.arrays import Floats, Mask

TOLERANCE = 1e-4  # of the part's diagonal: covers the eight characters of a Nastran field


def pick_name(shapes: dict[str, Any]) -> str:
    """The name of the group that holds a pick's faces."""
    return json.dumps(shapes, sort_keys=True)


def is_a_disc(shapes: dict[str, Any]) -> bool:
    """Whether a pick's cylinder stands on its plane, and so bounds a round patch of that."""
    return shapes.get("cylinder", {}).get("axis") in shapes.get("plane", ())


def surface_of(shapes: dict[str, Any]) -> dict[str, Any] | None:
    """For a pick that may cut a patch out of faces, the pick of those whole faces; else None."""
    if not ("box" in shapes or is_a_disc(shapes)):
        return None
    kinds = ["plane"] if is_a_disc(shapes) else ["plane", "cylinder"]
    return {key: shapes[key] for key in kinds if key in shapes}


def holds(shapes: dict[str, Any], points: Floats) -> Mask:
    """Which points of the faces of its `surface_of` lie within a pick's patch."""
    inside = np.ones(len(points), dtype=bool)
    for axis, ends in shapes.get("box", {}).items():
        along = points[:, "xyz".index(axis)]
        inside &= (axis in shapes.get("plane", ())) | ((along >= min(ends) - 1e-9) & (along <= max(ends) + 1e-9))
    return (
        inside & (_from_the_axis(shapes["cylinder"], points) <= shapes["cylinder"]["diameter"] / 2)
        if is_a_disc(shapes)
        else inside
    )


def _from_the_axis(cylinder: dict[str, Any], points: Floats) -> Floats:
    centre = cylinder.get("centre", {})
    return np.hypot(
        *(points[..., place] - centre.get(axis, 0) for place, axis in enumerate("xyz") if axis != cylinder["axis"])
    )


def matches(shapes: dict[str, Any], corners: Floats, diagonal: float) -> Mask:
    """`corners` is (facet, corner, xyz), in metres. A section's segments lie in the half-plane through +x."""
    slack = TOLERANCE * diagonal
    inside = np.ones(corners.shape[:2], dtype=bool)
    along = dict(zip("xyz", np.moveaxis(corners, 2, 0)))
    for axis, value in shapes.get("plane", {}).items():
        inside &= np.abs(along[axis] - value) <= slack
    for axis, ends in shapes.get("box", {}).items():
        inside &= (along[axis] >= min(ends) - slack) & (along[axis] <= max(ends) + slack)
    if is_a_disc(shapes):
        inside &= _from_the_axis(shapes["cylinder"], corners) <= shapes["cylinder"]["diameter"] / 2 + slack
    elif cylinder := shapes.get("cylinder"):
        inside &= np.abs(_from_the_axis(cylinder, corners) - cylinder["diameter"] / 2) <= slack
        inside &= np.ptp(along[cylinder["axis"]], axis=1, keepdims=True) > slack  # not a facet of its flat end
    return np.asarray(inside.all(axis=1))
