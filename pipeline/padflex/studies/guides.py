"""In a long study a few points guide the rest: a polynomial through their states is nearly each other point's own.

It is only the start of that point's solve, which ends as any other does.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import qr

from padflex.solvers.interpolation import lagrange_weights
from padflex.studies.points import Design, Input
from padflex.support.arrays import Floats

Guides = list[list[tuple[int, float]]]  # for each design, the rows that guide it and their weights

_LEAST_POINTS = 60
_GUIDES = 17
_NEAREST = 8
_POINTS_PER_GUIDE = 12  # each worker solves every guide, so more of them would not repay that
_HIGHEST_DEGREE = 6


def guides_among(places: Floats) -> Guides:
    """For designs that are scattered at some `places`, which are (design, input).

    The guides are those that span the polynomials of a degree best: pivoting picks approximate Fekete points.
    """
    count, inputs = places.shape
    most = count / _POINTS_PER_GUIDE
    degree = max(own for own in range(_HIGHEST_DEGREE + 1) if not own or math.comb(inputs + own, own) <= most)
    scaled = np.column_stack([np.ones(count), places / np.maximum(np.abs(places).max(axis=0), 1e-300)])
    factors = combinations_with_replacement(range(inputs + 1), degree)
    terms = np.array([scaled[:, list(own)].prod(axis=1) for own in factors])  # (term, design)
    rows = qr(terms, mode="r", pivoting=True)[1][: len(terms)]
    weights = np.linalg.lstsq(terms[:, rows], terms)[0]
    return [list(zip(rows.tolist(), own)) for own in weights.T.tolist()]


def guides_for(designs: Sequence[Design], key: str, run: int) -> Guides:
    """For a sweep, in which `key` alone varies within each `run` of rows."""
    none: Guides = [[] for _ in designs]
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
