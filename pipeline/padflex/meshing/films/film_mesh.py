"""A film's mesh of nine-node quadrilaterals, over its lands and its recesses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from padflex.support.arrays import Floats, Indices
from padflex.surfaces import OUTSIDE, Footprint

# A cell's nodes in half steps along its two sides: its corners, the middles of its sides, and its centre.
QUAD9 = np.array([[0, 2, 2, 0, 1, 2, 1, 0, 1], [0, 0, 2, 2, 0, 1, 2, 1, 1]])
SIDES = np.array([[0, 4, 1], [1, 5, 2], [2, 6, 3], [3, 7, 0]])


def shape_functions(places: Floats) -> tuple[Floats, Floats]:
    """At places (2, point) in the unit square: their values (node, point), and their slopes (2, node, point)."""
    x = places[:, None]
    values = np.hstack([(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)])
    slopes = np.hstack([4 * x - 3, 4 - 8 * x, 4 * x - 1])
    (a, b), (da, db) = ([each[axis, QUAD9[axis]] for axis in (0, 1)] for each in (values, slopes))
    return a * b, np.array([da * b, a * db])


@dataclass(frozen=True, eq=False)
class FilmMesh:
    nodes: Floats  # (u or v, node)
    cells: Indices  # (cell, node), counter-clockwise
    labels: Indices  # of each cell: LAND, or its recess
    twin: Indices  # of each node: itself, or on the far seam of a closed film its match on the near one
    lines: tuple[Floats, Floats] | None = None  # of a grid along u and v, whose nodes run along v first

    @classmethod
    def on_lines(cls, film: Footprint, lines: tuple[Floats, Floats]) -> "FilmMesh":
        u, v = (np.interp(np.arange(2 * len(line) - 1) / 2, range(len(line)), line) for line in lines)
        nodes = np.reshape(np.meshgrid(u, v, indexing="ij"), (2, -1))
        i, j = 2 * np.indices((len(u) // 2, len(v) // 2)).reshape(2, -1, 1)
        cells = (i + QUAD9[0]) * len(v) + j + QUAD9[1]
        labels = film.label(*nodes[:, cells[:, 8]])
        twin = np.arange(nodes.shape[1]) % (nodes.shape[1] - len(v) * film.periodic)
        return cls(nodes, cells[labels != OUTSIDE], labels[labels != OUTSIDE], twin, lines)

    @cached_property
    def node_lines(self) -> tuple[Floats, Floats]:
        return np.unique(self.nodes[0]), np.unique(self.nodes[1])

    def jacobians(self, places: Floats, cells: Indices) -> Floats:
        """(cell, point): the area in (u, v) for a unit of the cell's own."""
        (ua, ub), (va, vb) = self.nodes[:, None, self.cells[cells]] @ shape_functions(places)[1]
        return ua * vb - ub * va

    def quadrature(self, step_u: float, step_v: float) -> tuple[Floats, Floats, Floats, Indices]:
        """u, v, the area in (u, v) and the label of Gauss points, four by four on pieces of at most these steps."""
        corners = self.nodes[:, self.cells] / np.array([step_u, step_v])[:, None, None]
        spans = np.linalg.norm(corners[..., [5, 6]] - corners[..., [7, 4]], axis=0)
        counts = np.clip(np.ceil(4 * spans), 2, 48).astype(int)  # of points, as a small cell needs fewer
        found = []
        for own in np.unique(counts, axis=0):
            cells = np.flatnonzero((counts == own).all(axis=1))
            (a, first), (b, second) = (np.polynomial.legendre.leggauss(count) for count in own)
            places = (np.reshape(np.meshgrid(a, b, indexing="ij"), (2, -1)) + 1) / 2
            u, v = self.nodes[:, self.cells[cells]] @ shape_functions(places)[0]
            areas = self.jacobians(places, cells) * np.outer(first, second).ravel() / 4
            found.append((u.ravel(), v.ravel(), areas.ravel(), np.repeat(self.labels[cells], own.prod())))
        u, v, areas, labels = map(np.concatenate, zip(*found))
        return u, v, areas, labels
