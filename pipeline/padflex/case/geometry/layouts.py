"""What a built-in part that spans several films is drawn from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.case.schema import KeyProblem
from padflex.case.tables.bolts import Bolts

Values = dict[str, float | tuple[float, ...]]


class Neighbours(NamedTuple):
    """What lies around a part."""

    bearings: Sequence[BearingTable] = ()  # of all the parts that it is joined to, and its own
    bolts: Sequence[Bolts] = ()  # its own


def housing_values(bearings: Sequence[BearingTable], neighbours: Neighbours) -> Values:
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


def _rail(bearings: Sequence[BearingTable]) -> dict[str, float]:
    """The rail, which runs along x, from the films on its top, its sides and its underside. Raises KeyProblem."""
    faces: dict[str, list[np.ndarray]] = {"+z": [], "-z": [], "+y": [], "-y": []}
    for bearing in bearings:
        normal = bearing.plane.normal if bearing.plane else np.zeros(3)
        axis = int(np.abs(normal).argmax())
        if abs(normal[axis]) < 1 - 1e-9 or not axis:
            raise KeyProblem(
                "geometry", "a built-in slide runs along x, on flat films that push along y or z. Draw your own."
            )
        faces["+-"[bool(normal[axis] < 0)] + "xyz"[axis]].append(_corners(bearing))
    if not faces["+z"]:
        raise KeyProblem("bearings", 'a slide needs a film that pushes "+z", on top of its rail. Add one.')
    every = np.concatenate([corners for own in faces.values() for corners in own])
    low_x, low_y, bottom = every.min(axis=0)
    high_x, high_y, top = every.max(axis=0)
    middle = (low_y + high_y) / 2
    opening = min((float(np.abs(corners[:, 1] - middle).min()) for corners in faces["-z"]), default=0.0)
    rail = {"rail_top": top, "rail_bottom": bottom, "rail_left": high_y, "rail_right": low_y}
    values = rail | {"middle": (low_x + high_x) / 2, "pads_length": high_x - low_x, "keeper_opening": 2 * opening}
    return {key: float(value) for key, value in values.items()}


def rail_values(bearings: Sequence[BearingTable], neighbours: Neighbours) -> Values:
    return dict(_rail(bearings))


def carriage_values(bearings: Sequence[BearingTable], neighbours: Neighbours) -> Values:
    """Its walls reach down to the keepers that are held on it. It has keepers of its own only for its own films."""
    return {**_rail(neighbours.bearings), "keeper_opening": _rail(bearings)["keeper_opening"]}


def keeper_values(bearings: Sequence[BearingTable], neighbours: Neighbours) -> Values:
    """From its own films, those of its carriage, and its bolts. Raises KeyProblem."""
    if not bearings or any(bearing.thrust[2] > 1e-9 - 1 or not bearing.plane for bearing in bearings):
        raise KeyProblem("bearings", 'a built-in keeper takes only flat films that push "-z", under the rail.')
    if len(neighbours.bearings) == len(bearings):
        raise KeyProblem("held", 'a built-in keeper sits on a carriage. Name that, as in held = { on = "carriage" }.')
    rail = _rail(neighbours.bearings)
    middle = (rail["rail_left"] + rail["rail_right"]) / 2
    across = np.concatenate([_corners(bearing)[:, 1] for bearing in bearings]) - middle
    if across.min() < 0 < across.max():
        raise KeyProblem("bearings", "lie on both sides of the rail. Give each side a keeper of its own.")
    holes = [(*place[:2].tolist(), bolts.hole) for bolts in neighbours.bolts for place in bolts.places] or [(0.0,) * 3]
    return {
        **rail,
        "rail_edge": rail["rail_left" if across.min() >= 0 else "rail_right"],
        "pads_edge": middle + float(across[np.abs(across).argmin()]),
        **dict(zip(("bolt_xs", "bolt_ys", "holes"), zip(*holes))),
    }
