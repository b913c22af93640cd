"""In a long sweep a few points guide the rest: a polynomial through their states is nearly each other point's own."""

from collections.abc import Sequence

import numpy as np

from padflex.solvers.interpolation import lagrange_weights
from padflex.studies.points import Design, Input

_LEAST_POINTS = 60
_GUIDES = 17
_NEAREST = 8


def guides_for(designs: Sequence[Design], key: str, run: int) -> list[list[tuple[int, float]]]:
    """For each design, the rows that guide it and their weights. `key` alone varies within each `run` of rows."""
    none: list[list[tuple[int, float]]] = [[] for _ in designs]
    if run < _LEAST_POINTS and key == "operation.travel":  # the rigid state is the same all along, and the other near
        return [[(row - row % run + run // 2, 1.0)] for row in range(len(designs))]
    if run < _LEAST_POINTS:
        return none
    given = Input.of(key, [design[key] for design in designs[:run]])
    if given.unit is None or not (np.all(np.diff(given.values) > 0) or np.all(np.diff(given.values) < 0)):
        return none
    # Closer together toward the ends, where the polynomial has guides on one side alone.
    rows = np.unique(np.rint((run - 1) * (1 - np.cos(np.linspace(0, np.pi, min(_GUIDES, run // 6)))) / 2).astype(int))
    found = []
    for row in range(run):
        near = rows[np.clip(np.searchsorted(rows, row) - _NEAREST // 2, 0, len(rows) - _NEAREST) :][:_NEAREST]
        found.append(list(zip(near.tolist(), lagrange_weights(given.values[near].tolist(), given.values[row]))))
    return [[(first + row, weight) for row, weight in own] for first in range(0, len(designs), run) for own in found]
