"""The topology and the quality of quadratic triangles and tetrahedra, in VTK's node order."""

import itertools
from functools import cache

import numpy as np

from padflex.support.arrays import Floats, Indices

MOST_CELLS = 400_000
EDGES = {2: [[0, 1], [1, 2], [0, 2]], 3: [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]}
QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # a quadratic triangle as four straight ones
# Each facet's corners, then its middle nodes.
FACETS = {
    2: [[0, 1, 3], [1, 2, 4], [0, 2, 5]],
    3: [[0, 1, 2, 4, 5, 6], [0, 1, 3, 4, 8, 7], [0, 2, 3, 6, 9, 7], [1, 2, 3, 5, 9, 8]],
}


def row_numbers(rows: Indices) -> Indices:
    """One number for each distinct set of nodes."""
    ordered = np.ascontiguousarray(np.sort(rows, axis=1), dtype=np.int64)
    return np.unique(ordered.view(f"V{8 * rows.shape[1]}").ravel(), return_inverse=True)[1]


def among(rows: Indices, others: Indices) -> Floats:
    """Which rows have the same nodes as one of `others`."""
    numbers = row_numbers(np.concatenate([rows, others]))
    return np.isin(numbers[: len(rows)], numbers[len(rows) :])


def outer_facets(cells: Indices, dimension: int, body: Indices | None = None) -> Indices:
    """The facets of the skin; with `body`, also those between bodies."""
    facets = cells[:, FACETS[dimension]].reshape(-1, len(FACETS[dimension][0]))
    keys = facets[:, :dimension]
    if body is not None:
        keys = np.column_stack([keys, -1 - np.repeat(body, dimension + 1)])
    numbers = row_numbers(keys)
    return facets[np.bincount(numbers)[numbers] == 1]


@cache
def bubble_slopes(dimension: int) -> Floats:
    """(sample, middle node, direction): slopes of the middle nodes' shape functions, on a lattice over the cell."""
    samples = np.array([p for p in itertools.product(range(5), repeat=dimension + 1) if sum(p) == 4]) / 4
    linear = np.vstack([-np.ones(dimension), np.eye(dimension)])
    a, b = np.transpose(EDGES[dimension])
    return 4 * (samples[:, a, None] * linear[b] + samples[:, b, None] * linear[a])


def bulges(points: Floats, cells: Indices) -> Floats:
    """(cell, middle node, direction): how far each middle node lies off its straight edge."""
    dimension = points.shape[1]
    return points[cells[:, dimension + 1 :]] - points[cells[:, EDGES[dimension]]].mean(axis=2)


def spans(points: Floats, cells: Indices) -> Floats:
    """(cell, edge from the first corner, direction)."""
    return points[cells[:, 1 : points.shape[1] + 1]] - points[cells[:, :1]]


def _determinants(matrices: Floats) -> Floats:
    """Written out, as LAPACK is slow on many small matrices."""
    m = np.moveaxis(matrices, (-2, -1), (0, 1))
    if len(m) == 2:
        return m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0]
    return np.sum([m[0, k] * (m[1, k - 2] * m[2, k - 1] - m[1, k - 1] * m[2, k - 2]) for k in range(3)], axis=0)


def distortion(points: Floats, cells: Indices) -> Floats:
    """Each cell's least Jacobian, as a share of its straight shape's: 1 if straight, and negative if folded."""
    straight = spans(points, cells)
    bulge = bulges(points, cells)
    least = np.ones(len(cells))
    curved = np.flatnonzero(np.abs(bulge).max(axis=(1, 2)) > 1e-9 * np.abs(straight).max(axis=(1, 2)))
    for some in np.array_split(curved, len(curved) // 5000 + 1):
        jacobians = straight[some, None] + bubble_slopes(points.shape[1]).mT @ bulge[some, None]
        least[some] = (_determinants(jacobians) / _determinants(straight[some])[:, None]).min(axis=1, initial=1)
    return least


def shape_quality(points: Floats, cells: Indices) -> Floats:
    """The mean ratio of the straight cells: 1 for a regular one, and 0 for a flat one."""
    dimension = points.shape[1]
    squares = (np.diff(points[cells[:, EDGES[dimension]]], axis=2) ** 2).sum(axis=(2, 3)).mean(axis=1)
    regular = np.sqrt((dimension + 1) / 2**dimension)  # the determinant of a regular cell with unit edges
    return (np.abs(np.linalg.det(spans(points, cells))) / regular) ** (2 / dimension) / np.maximum(squares, 1e-300)
