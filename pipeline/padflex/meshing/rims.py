"""Crowding a solid's elements toward the rim of a clamp and inside corners, where the strain has no finite value.

The middle node of each edge that leaves the rim moves toward it, as in a crack tip's quarter-point elements. The cells
keep their shapes, and can then follow a displacement that goes with about the root of the distance.
"""

import numpy as np
from scipy.spatial import cKDTree

from padflex.meshing.cells import EDGES, distortion, row_numbers
from padflex.support.arrays import Floats, Indices

_PLACE = 0.3  # of the middle node along its edge; at a quarter, the Jacobian would vanish on the rim
_LOW_STEP = 0.04  # of the part's diagonal
_LEAST_JACOBIAN = 2e-3  # a straight cell with one corner on the rim gets 0.008


def _inside_corners(points: Floats, cells: Indices) -> Indices:
    """The edges around which the metal spans clearly more than half a turn, but not a whole one.

    The foot of a low step, such as a recess's wall, is left out: the strain there is mild, and the cells are flat.
    """
    ends = cells[:, EDGES[3]]
    others = cells[:, [sorted({0, 1, 2, 3} - set(edge)) for edge in EDGES[3]]]
    start = points[ends[..., :1]]
    normals = np.cross(points[ends[..., 1:]] - start, points[others] - start)
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    angles = np.arccos(np.clip(np.sum(normals[..., 0, :] * normals[..., 1, :], axis=-1), -1, 1))
    spans = np.degrees(np.bincount(cells[:, 4:].ravel(), angles.ravel()))[cells[:, 4:]]
    inside, outside = (np.unique(ends[own], axis=0) for own in ((spans > 250) & (spans < 350), spans < 125))
    if not (len(inside) and len(outside)):
        return inside
    shares = np.linspace(0, 1, 17)[:, None, None]
    along = (1 - shares) * points[outside[:, 0]] + shares * points[outside[:, 1]]
    heights = cKDTree(along.reshape(-1, 3)).query(points[inside].mean(axis=1))[0]
    return inside[heights > _LOW_STEP * np.linalg.norm(np.ptp(points, axis=0))]


def crowded(points: Floats, cells: Indices, held: Indices) -> Floats:
    """New points. `held` has the corners of the clamped facets. Curved cells that would fold stay as they are."""
    sides = held[:, EDGES[2]].reshape(-1, 2)
    numbers = row_numbers(sides) if len(sides) else sides[:, 0]
    rims = sides[np.bincount(numbers)[numbers] == 1]
    on_rim = np.isin(np.arange(len(points)), np.vstack([rims, _inside_corners(points, cells)]))
    ends = cells[:, EDGES[3]].reshape(-1, 2)
    middles = cells[:, 4:].ravel()
    leaving = on_rim[ends].sum(axis=1) == 1
    near, far = np.where(on_rim[ends[:, :1]], ends, ends[:, ::-1])[leaving].T
    t = _PLACE
    moved = points.copy()
    moved[middles[leaving]] = (
        (1 - t) * (1 - 2 * t) * points[near]
        + 4 * t * (1 - t) * points[middles[leaving]]
        + t * (2 * t - 1) * points[far]
    )
    cells = cells[on_rim[cells[:, :4]].any(axis=1)]
    while len(folded := cells[distortion(moved, cells) < _LEAST_JACOBIAN]) and (moved != points)[folded].any():
        moved[folded] = points[folded]
    return moved
