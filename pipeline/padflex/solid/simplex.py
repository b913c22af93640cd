"""Lagrange shape functions on lines, triangles and tetrahedra, and the cubic tetrahedron that scikit-fem lacks."""

import itertools
from functools import cache

import numpy as np
from skfem.element import ElementH1
from skfem.refdom import RefTet

from padflex.support.arrays import Floats, Indices


@cache
def lattice(corners: int, order: int) -> Indices:
    """The nodes of a simplex, as barycentric coordinates times the order. The corners come first, in order."""
    nodes = [node for node in itertools.product(range(order + 1), repeat=corners) if sum(node) == order]
    return np.array(sorted(nodes, key=lambda node: (max(node), node), reverse=True))


def _factors(order: int, barycentric: Floats) -> tuple[Floats, Floats]:
    """The one-coordinate factors of the shape functions and their slopes; the first axis is the lattice index."""
    values = [np.ones_like(barycentric)]
    slopes = [np.zeros_like(barycentric)]
    for step in range(order):
        term = (order * barycentric - step) / (step + 1)
        slopes.append(slopes[-1] * term + values[-1] * (order / (step + 1)))
        values.append(values[-1] * term)
    return np.array(values), np.array(slopes)


def shape_values(nodes: Indices, barycentric: Floats) -> Floats:
    """(node, point), from barycentric coordinates (corner, point)."""
    values, _ = _factors(int(nodes[0].sum()), barycentric)
    return values[nodes, np.arange(nodes.shape[1])].prod(axis=1)


def shape_slopes(nodes: Indices, barycentric: Floats) -> Floats:
    """(node, direction, point): derivatives along the edges that leave the first corner."""
    corners = np.arange(nodes.shape[1])
    values, slopes = (table[nodes, corners] for table in _factors(int(nodes[0].sum()), barycentric))
    partial = np.stack([slopes[:, i] * values[:, corners != i].prod(axis=1) for i in corners], axis=1)
    return partial[:, 1:] - partial[:, :1]


def barycentric_of(reference: Floats) -> Floats:
    return np.concatenate([1 - reference.sum(axis=0, keepdims=True), reference])


_CORNER = np.eye(4, dtype=int)
_CUBIC = np.array(
    [3 * corner for corner in _CORNER]
    + [node for a, b in RefTet.edges for node in (2 * _CORNER[a] + _CORNER[b], _CORNER[a] + 2 * _CORNER[b])]
    + [_CORNER[facet].sum(axis=0) for facet in RefTet.facets]
)


class ElementTetP3(ElementH1):  # type: ignore[misc]
    """The cubic tetrahedron. Each cell must list its corners in rising order, so that neighbours agree on edges."""

    nodal_dofs = 1
    edge_dofs = 2
    facet_dofs = 1
    maxdeg = 3
    dofnames = ("u",) * 4
    doflocs = _CUBIC[:, 1:] / 3
    refdom = RefTet

    def lbasis(self, X: Floats, i: int) -> tuple[Floats, Floats]:
        barycentric = barycentric_of(X)
        return shape_values(_CUBIC[i : i + 1], barycentric)[0], shape_slopes(_CUBIC[i : i + 1], barycentric)[0]
