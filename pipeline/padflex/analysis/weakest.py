"""The direction in which a machine is weakest, which need not be an axis."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from padflex.arrays import Floats
from padflex.case.directions import Direction, radial
from padflex.case.model import Case
from padflex.results import LoadResult


class Weakest(NamedTuple):
    value: float
    direction: str


def _named(way: Floats) -> str:
    if abs(way[2]) > 0.7 * np.linalg.norm(way):
        return "z"
    angle = round(math.degrees(math.atan2(way[1], way[0]))) % 180
    return {0: "x", 90: "y"}.get(angle, f"{angle} deg")


def least_stiffness(stiffness: Floats, axes: Sequence[int], reference: Floats | None = None) -> Weakest | None:
    """The least force against a unit move, over all directions that `axes` span; or the least share of `reference`.

    Cross-coupling turns the force aside and adds none against the move, so only the symmetric part counts.
    """
    ways = np.eye(len(stiffness))[:, axes]
    against = None
    if reference is not None:
        sizes, turn = eigh(ways.T @ (reference + reference.T) @ ways / 2)
        stiff = sizes > 1e-6 * np.abs(sizes).max()
        ways, against = ways @ turn[:, stiff], np.diag(sizes[stiff])
    if not ways.size:
        return None
    values, shapes = eigh(ways.T @ (stiffness + stiffness.T) @ ways / 2, against)
    names = [_named(ways @ shape) for shape in shapes.T[values <= values[0] + 2e-3 * abs(values[0])]]
    return Weakest(float(values[0]), "any radial direction" if len(set(names) - {"z"}) > 1 else names[0])


def least_capacity(directions: Sequence[Direction], capacity: Callable[[Direction], float]) -> Weakest:
    """Where the least lies between two of the radial directions, a parabola through its neighbours finds it."""
    found = {direction: capacity(direction) for direction in directions}
    around = [each for each in found if each.axes == ("x", "y")]
    if len(around) > 4:
        place = min(range(len(around)), key=lambda place: found[around[place]])
        before, least, after = (found[around[(place + step) % len(around)]] for step in (-1, 0, 1))
        shift = (before - after) / (2 * (before - 2 * least + after)) if before + after > 2 * least else 0.0
        if (before - after) * shift / 4 > 1e-3 * least:
            first, second, own = (math.atan2(*each.vector[1::-1]) for each in (*around[:2], around[place]))
            between = radial(own + shift * ((second - first) % math.tau))
            found[between] = capacity(between)
    weakest = min(found, key=found.__getitem__)
    return Weakest(found[weakest], weakest.name)


def stiffness_that_counts(case: Case, stiffness: Floats, loads: Mapping[str, LoadResult]) -> Floats:
    """3 by 3. With [loads] it is that at the main load's place, where the rotor tilts and bends too."""
    if case.main_load is None:
        return stiffness[:3, :3]
    compliance = loads[case.main_load].compliance
    return np.linalg.pinv([[compliance.get(a + b, 0.0) for b in "xyz"] for a in "xyz"], rcond=1e-12)
