"""What a built-in part that spans several films is drawn from."""

from collections.abc import Sequence

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.case.schema import KeyProblem

Values = dict[str, float | tuple[float, ...]]


def housing_values(bearings: Sequence[BearingTable]) -> Values:
    """The journals, in their order along z."""
    journals = sorted((each.drawing_values() for each in bearings if each.radial_pattern), key=lambda v: v["position"])
    if any(not {"diameter", "length"} <= each.keys() for each in journals):
        raise KeyProblem("geometry", "the built-in housing has cylindrical bores. Draw your own for another shape.")
    return {f"journal_{key}s": tuple(each[key] for each in journals) for key in ("position", "diameter", "length")}


def _corners(bearing: BearingTable) -> np.ndarray:
    """The least and the greatest x, y and z of a flat film."""
    sizes = bearing.drawing_values()
    plane = bearing.plane
    assert plane
    half = np.abs(plane.rotation[:, :2]) @ [
        sizes.get(key, sizes.get("outer_diameter", 0)) / 2 for key in ("length", "width")
    ]
    return np.array([plane.origin - half, plane.origin + half])


def carriage_values(bearings: Sequence[BearingTable]) -> Values:
    """The rail, which runs along x, from the films on its top, its sides and its underside. Raises KeyProblem."""
    faces: dict[str, list[np.ndarray]] = {"+z": [], "-z": [], "+y": [], "-y": []}
    for bearing in bearings:
        normal = bearing.plane.normal if bearing.plane else np.zeros(3)
        axis = int(np.abs(normal).argmax())
        if abs(normal[axis]) < 1 - 1e-9 or not axis:
            raise KeyProblem(
                "geometry", "a carriage runs along x, on flat films that push along y or z. Draw your own."
            )
        faces["+-"[bool(normal[axis] < 0)] + "xyz"[axis]].append(_corners(bearing))
    if not faces["+z"]:
        raise KeyProblem("bearings", 'a carriage needs a film that pushes "+z", on top of its rail. Add one.')
    every = np.concatenate([corners for own in faces.values() for corners in own])
    low_x, low_y, bottom = every.min(axis=0)
    high_x, high_y, top = every.max(axis=0)
    middle = (low_y + high_y) / 2
    opening = min((float(np.abs(corners[:, 1] - middle).min()) for corners in faces["-z"]), default=0.0)
    rail = {"rail_top": top, "rail_bottom": bottom, "rail_left": high_y, "rail_right": low_y}
    values = rail | {"middle": (low_x + high_x) / 2, "pads_length": high_x - low_x, "keeper_opening": 2 * opening}
    return {key: float(value) for key, value in values.items()}
