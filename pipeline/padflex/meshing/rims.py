"""Crowding a solid's elements toward the rim of its support, where the strain has no finite value.

The middle node of each edge that leaves the rim moves toward it, as in a crack tip's quarter-point elements. The cells
keep their shapes, and can then follow a displacement that goes with about the root of the distance.
"""

import numpy as np

from padflex.arrays import Floats, Indices
from padflex.meshing.cells import EDGES, distortion, row_numbers

_PLACE = 0.3  # of the middle node along its edge; at a quarter, the Jacobian would vanish on the rim
_LEAST_JACOBIAN = 2e-3  # a straight cell with one corner on the rim gets 0.008


def crowded(points: Floats, cells: Indices, held: Indices) -> Floats:
    """New points. `held` has the corners of the supported facets. Curved cells that would fold stay as they are."""
    sides = held[:, EDGES[2]].reshape(-1, 2)
    numbers = row_numbers(sides)
    on_rim = np.isin(np.arange(len(points)), sides[np.bincount(numbers)[numbers] == 1])
    ends, middles = cells[:, EDGES[3]].reshape(-1, 2), cells[:, 4:].ravel()
    leaving = on_rim[ends].sum(axis=1) == 1
    near, far = np.where(on_rim[ends[:, :1]], ends, ends[:, ::-1])[leaving].T
    t, moved = _PLACE, points.copy()
    moved[middles[leaving]] = (
        (1 - t) * (1 - 2 * t) * points[near]
        + 4 * t * (1 - t) * points[middles[leaving]]
        + t * (2 * t - 1) * points[far]
    )
    cells = cells[on_rim[cells[:, :4]].any(axis=1)]
    while len(folded := cells[distortion(moved, cells) < _LEAST_JACOBIAN]) and (moved != points)[folded].any():
        moved[folded] = points[folded]
    return moved
