"""Adding element matrices into a sparse matrix with three unknowns at each node, or with one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from skfem import Element

from padflex.support.arrays import Floats, Indices


class Pattern:
    """The pairs of nodes that share a cell, with the row's number not below the column's."""

    def __init__(self, element_dofs: Indices, count: int) -> None:
        self.count = count
        rows, columns = np.broadcast_arrays(element_dofs[:, :, None], element_dofs[:, None, :])
        self._lower = rows >= columns
        pairs = rows[self._lower].astype(np.int64) * count + columns[self._lower]
        keys, slots = np.unique(pairs, return_inverse=True)
        self._slots = slots.reshape(len(element_dofs), -1)
        self._columns = (keys % count).astype(np.int32)
        self._starts = np.searchsorted(keys // count, np.arange(count + 1)).astype(np.int32)

    def blocks(self, cells: slice, matrices: Floats) -> Floats:
        """(cell, pair, 3, 3) from some cells' matrices, which are (cell, node, component, node, component)."""
        return matrices.transpose(0, 1, 3, 2, 4)[self._lower[cells]].reshape(len(matrices), -1, 3, 3)

    def summed(self, blocks: Floats, weights: Floats | float = 1.0) -> Floats:
        """(pair, 3, 3) from the blocks of all cells, each cell times its weight."""
        data = np.repeat(np.ones(len(blocks)) * weights, blocks.shape[1])
        adder = sparse.csc_array((data, self._slots.ravel(), np.arange(len(data) + 1)), (len(self._columns), len(data)))
        return (adder @ blocks.reshape(-1, 9)).reshape(-1, 3, 3)

    def on_diagonal(self, blocks: Floats) -> Floats:
        """(pair, 3, 3) from one block for each node."""
        summed = np.zeros((len(self._columns), 3, 3))
        summed[self._starts[1:] - 1] = blocks
        return summed

    def matrix(self, summed: Floats) -> sparse.csr_array:
        """The lower triangle of the whole matrix, from its (pair, 3, 3) blocks."""
        return sparse.bsr_array((summed, self._columns, self._starts), (3 * self.count,) * 2).tocsr()

    def symmetric(self, matrices: Floats) -> sparse.csr_array:
        """The whole matrix for one unknown at each node, from those of all cells, which are (cell, node, node)."""
        entries = np.bincount(self._slots.ravel(), matrices[self._lower]).astype(float)
        entries[self._starts[1:] - 1] /= 2
        lower = sparse.csr_array((entries, self._columns, self._starts), (self.count,) * 2)
        return lower + lower.T

    @property
    def graph(self) -> sparse.csr_array:
        """The pairs, as a matrix of ones over the nodes."""
        return sparse.csr_array((np.ones(len(self._columns)), self._columns, self._starts))


@dataclass(frozen=True)
class Sampling:
    """An element's shape functions at some points of some cells."""

    values: Floats  # (point, shape function): the same in every cell
    gradients: Floats  # (cell, point, shape function, direction)
    places: Floats  # (cell, point, direction)
    weights: Floats  # (cell, point): the area or volume that each stands for


@cache
def _tabulated(element: Callable[[], Element], points: tuple[tuple[float, ...], ...]) -> tuple[Floats, Floats]:
    """An element's shape functions and their slopes, at some points of the reference cell."""
    functions = [element().lbasis(np.array(points), index) for index in range(len(element().doflocs))]
    return np.array([value for value, _ in functions]).T, np.array([slope for _, slope in functions]).transpose(2, 0, 1)


def sample(
    element: Element, geometry: Callable[[], Element], nodes: Floats, points: Floats, weights: Floats
) -> Sampling:
    """An `element`'s shape functions at some `points` of the reference cell, in cells with the given `nodes`.

    `geometry` is the element that maps those cells. scikit-fem's Basis does the same, but inverts each Jacobian once
    for every function.
    """
    key = tuple(map(tuple, points.tolist()))
    shapes, slopes = _tabulated(geometry, key)
    values, reference = _tabulated(element.__class__, key)
    jacobians = (slopes.mT.reshape(-1, slopes.shape[1]) @ nodes).reshape(len(nodes), len(shapes), nodes.shape[2], -1)
    if nodes.shape[2] == 3:
        cofactors = np.cross(jacobians[..., [1, 2, 0], :], jacobians[..., [2, 0, 1], :])
    else:
        cofactors = jacobians[..., ::-1, ::-1] * [[1, -1], [-1, 1]]
    determinants = np.sum(jacobians[..., 0, :] * cofactors[..., 0, :], axis=-1)
    gradients = reference @ (cofactors / determinants[..., None, None])
    return Sampling(values, gradients, shapes @ nodes, np.abs(determinants) * weights)
