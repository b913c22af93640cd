"""The direction in which a machine is weakest, which need not be an axis."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from padflex.case.tables.directions import Direction, radial
from padflex.support.arrays import Floats


class Weakest(NamedTuple):
    value: float
    direction: str


def _named(way: Floats) -> str:
    if abs(way[2]) > 0.7 * np.linalg.norm(way):
        return "z"
    angle = round(math.degrees(math.atan2(way[1], way[0]))) % 180
    return {0: "x", 90: "y"}.get(angle, f"{angle} deg")


def matrix_of(by_axes: Mapping[str, float]) -> Floats:
    """3 by 3, from figures by the names xx, xy, ..., zz. What is left out is zero."""
    return np.nan_to_num([[by_axes.get(row + column, 0.0) for column in "xyz"] for row in "xyz"])


@dataclass(frozen=True)
class Gauge:
    """The stiffness that a gauge at the main load reads: a small force there, over the move along it.

    Cross-coupling turns the move aside, and a gauge does not see that. Along a direction in which the case holds the
    rotor no gauge moves, so there it is the force against a small move. Both matrices are 3 by 3.
    """

    compliance: Floats  # at the main load, with the rotor floating; zero along what is held
    held_stiffness: Floats

    def over(self, ways: Floats) -> Floats:
        """A symmetric stiffness over some directions, whose principal values are the gauge's readings."""
        compliances, turn = eigh(ways @ (self.compliance + self.compliance.T) @ ways.T / 2)
        floats = np.abs(compliances) > 1e-9 * np.abs(self.compliance).max()
        readings = 1 / compliances[floats]
        stiffness = turn.T @ ways @ (self.held_stiffness + self.held_stiffness.T) @ ways.T @ turn / 2
        # What couples a floating direction to a held one keeps its share of the two.
        softening = np.ones(len(ways))
        softening[floats] = np.sqrt(np.abs(readings) / np.maximum(np.abs(np.diag(stiffness)[floats]), np.abs(readings)))
        stiffness *= np.outer(softening, softening)
        stiffness[np.ix_(floats, floats)] = np.diag(readings)
        return turn @ stiffness @ turn.T

    def least(self, ways: Floats, reference: "Gauge | None" = None) -> Weakest | None:
        """The least reading over all directions that the rows `ways` span; or the least share of another gauge's."""
        stiffness = self.over(ways)
        against = None
        if reference:
            sizes, turn = eigh(reference.over(ways))
            stiff = sizes > 1e-6 * np.abs(sizes).max()
            turn = turn[:, stiff]
            against = np.diag(sizes[stiff])
            ways = turn.T @ ways
            stiffness = turn.T @ stiffness @ turn
        if not len(ways):
            return None
        values, shapes = eigh(stiffness, against)
        names = [_named(shape @ ways) for shape in shapes.T[values <= values[0] + 2e-3 * abs(values[0])]]
        return Weakest(float(values[0]), "any radial direction" if len(set(names) - {"z"}) > 1 else names[0])


def least_capacity(
    around: Sequence[Direction], others: Sequence[Direction], capacity: Callable[[Direction], float]
) -> Weakest:
    """The least over radial directions that are evenly spaced `around`, and some `others`.

    Where it lies between two of the radial ones, a parabola through its neighbours finds it.
    """
    found = {direction: capacity(direction) for direction in (*around, *others)}
    if len(around) >= 4:
        place = min(range(len(around)), key=lambda place: found[around[place]])
        before, least, after = (found[around[(place + step) % len(around)]] for step in (-1, 0, 1))
        shift = (before - after) / (2 * (before - 2 * least + after)) if before + after > 2 * least else 0.0
        if (before - after) * shift / 4 > 1e-3 * least:
            first, second, own = (math.atan2(*each.vector[1::-1]) for each in (*around[:2], around[place]))
            between = radial(own + shift * ((second - first) % math.tau))
            found[between] = capacity(between)
    weakest = min(found, key=found.__getitem__)
    return Weakest(found[weakest], weakest.name)
