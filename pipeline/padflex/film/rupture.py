"""Cavitation (film rupture) of a liquid. Each node has either a pressure above ambient or a void, and never both.

A void is the depth of the gap that holds no oil. A node's outflow is K p - dragged - A void, where A says what
becomes of a void.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.film.factors import Solver, solver_of
from padflex.film.grid import Grid
from padflex.meshing.films.film_mesh import QUAD9, shape_functions
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import LAND, Motion, Surface


class FullFilm:
    """A film that does not slide has no cause to rupture."""

    conserves_mass = False

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.inner = np.arange(grid.count) < grid.free  # the nodes on neither an edge nor a rim
        self.may_rupture = np.zeros(grid.count, dtype=bool)

    def void_outflow(self, voids: Floats) -> Floats:
        """The void that leaves each node, for the depth of void at each. It takes the place of so much oil."""
        return np.zeros_like(voids)

    def system(self, matrix: sparse.csr_array, ruptured: Mask) -> tuple[sparse.csr_array, Solver]:
        """The matrix with a void's column for each ruptured node, and its solver."""
        return matrix, solver_of(self.grid, matrix, self.inner, True)


class ReynoldsRupture(FullFilm):
    """A flooded film takes whatever oil it lacks from around it, so a void is only that lack."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        self.may_rupture = self.inner

    def system(self, matrix: sparse.csr_array, ruptured: Mask) -> tuple[sparse.csr_array, Solver]:
        grid = self.grid
        pressures = solver_of(self.grid, matrix, self.inner & ~ruptured, True)

        def solve(sources: Floats) -> Floats:
            found = pressures(sources)
            return np.where(ruptured[:, None], matrix @ found - sources, found)

        entries = np.where(ruptured[grid.columns], -1.0 * (grid.rows == grid.columns), matrix.data)
        return grid.with_entries(entries), solve


class ConservingRupture(FullFilm):
    """That of Jakobsson, Floberg and Olsson: voids travel at half the sliding speed until oil fills them.

    An edge that is not flooded gives no oil back. Where the film would draw some in, a void enters in its place.
    The face that slides in under a leading edge is wet, unless it is wiped.
    """

    conserves_mass = True

    def __init__(self, grid: Grid, surface: Surface, motion: Motion, flooded: bool, wiped: bool) -> None:
        super().__init__(grid)
        self.transport = _upwind(grid, surface, motion)
        leaving = self.transport.diagonal()
        entering = self.transport.sum(axis=1)
        starts_voids = leaving > np.maximum(0.3 * (leaving - entering), 1e-6 * leaving.max())
        starts_voids &= wiped | (entering < 0.02 * leaving)
        self.may_rupture = self.inner | (grid.drained & starts_voids & (not flooded))

    def void_outflow(self, voids: Floats) -> Floats:
        return self.transport @ voids

    @cached_property
    def _columns(self) -> Floats:
        """A void that only goes round would have no size of its own, so each fades by a trace."""
        diagonal = self.grid.rows == self.grid.columns
        entries = self.transport.data
        return -entries - diagonal * 1e-11 * entries.max()

    def system(self, matrix: sparse.csr_array, ruptured: Mask) -> tuple[sparse.csr_array, Solver]:
        if not ruptured.any():
            return super().system(matrix, ruptured)
        mixed = self.grid.with_entries(np.where(ruptured[self.grid.columns], self._columns, matrix.data))
        return mixed, solver_of(self.grid, mixed, self.inner | ruptured, False)


def _upwind(grid: Grid, surface: Surface, motion: Motion) -> sparse.csr_array:
    """Each node's outflow of void, by finite volumes that cut an element as Simpson's weights do."""
    cuts = np.array([0, 1, 5, 6]) / 6
    node = np.argsort(QUAD9[0] * 3 + QUAD9[1]).reshape(3, 3)
    places = np.reshape(np.meshgrid(cuts, cuts, indexing="ij"), (2, -1))
    corners = grid.mesh.nodes[:, grid.mesh.cells[grid.labels == LAND]] @ shape_functions(places)[0]
    corners = corners.reshape(2, -1, 4, 4)
    local = np.zeros((len(grid.elements), 9, 9))
    # Each wall between two volumes runs from `start` to `end`, with the node `left` on its left.
    for start, end, left, right in (
        (corners[..., 1:3, :3], corners[..., 1:3, 1:], node[:2], node[1:]),
        (corners[..., 1:, 1:3], corners[..., :3, 1:3], node[:, :2], node[:, 1:]),
    ):
        u, v = (start + end) / 2
        along_u, along_v = end - start
        velocity = motion.sliding(surface, u, v) / 2
        flows = (velocity[..., 0] * along_v - velocity[..., 1] * along_u * surface.stretch(v)).reshape(len(local), -1)
        for flow, first, second in zip(flows.T, left.ravel(), right.ravel()):
            for source, target, own in ((first, second, np.maximum(flow, 0)), (second, first, np.maximum(-flow, 0))):
                local[:, source, source] += own
                local[:, target, source] -= own
    return grid.summed(local)
