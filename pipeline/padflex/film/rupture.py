"""Cavitation (film rupture) of a liquid. Each node has either a pressure above ambient or a void, and never both.

A void is the depth of the gap that holds no oil. A node's outflow is K p - dragged - A void, where A says what
becomes of a void.
"""

import copy
from functools import lru_cache

import numpy as np
from scipy import sparse

from padflex.film.factors import Solver, solver_of
from padflex.film.grid import Grid
from padflex.film.volumes import volumes_of
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import Motion, Surface


class FullFilm:
    """A film that neither slides nor opens has no cause to rupture."""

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

    def __init__(self, grid: Grid, along_links: sparse.csr_array, flooded: bool, wiped: bool) -> None:
        """`along_links` is (link, node): the void that travels along each link of `volumes_of(grid)`."""
        super().__init__(grid)
        self.along_links = along_links
        self.transport = grid.with_entries((volumes_of(grid).outflows @ along_links)[grid.rows, grid.columns])
        leaving = self.transport.diagonal()
        entering = self.transport.sum(axis=1)
        starts_voids = leaving > np.maximum(0.3 * (leaving - entering), 1e-6 * leaving.max())
        starts_voids &= wiped | (entering < 0.02 * leaving)
        self.may_rupture = self.inner | (grid.drained & starts_voids & (not flooded))

    def sped_up(self, times: float, rate: float) -> "ConservingRupture":
        """At some `times` its sliding speed. In a step in time, a void also grows at `rate` times its volume."""
        entries = times * self.transport.data
        entries[self.grid.diagonal] += rate * void_areas(self.grid)
        model = copy.copy(self)
        model.along_links = times * self.along_links
        model.transport = self.grid.with_entries(entries)
        return model

    def void_outflow(self, voids: Floats) -> Floats:
        return self.transport @ voids

    @property
    def _columns(self) -> Floats:
        """A void that only goes round would have no size of its own, so each fades by a trace."""
        entries = -self.transport.data
        entries[self.grid.diagonal] += 1e-11 * entries.min()
        return entries

    def system(self, matrix: sparse.csr_array, ruptured: Mask) -> tuple[sparse.csr_array, Solver]:
        if not ruptured.any():
            return super().system(matrix, ruptured)
        mixed = self.grid.with_entries(np.where(ruptured[self.grid.columns], self._columns, matrix.data))
        return mixed, solver_of(self.grid, mixed, self.inner | ruptured, False)


@lru_cache(maxsize=32)
def conserving_rupture(grid: Grid, surface: Surface, motion: Motion, flooded: bool, wiped: bool) -> ConservingRupture:
    """That of a film on a `surface`, past which the other face has some `motion`."""
    volumes = volumes_of(grid)
    return ConservingRupture(grid, volumes.upwind(volumes.half_sliding(surface, motion)), flooded, wiped)


def void_areas(grid: Grid) -> Floats:
    """The area over which each node's void lies. A rim stands for its recess too."""
    return volumes_of(grid).areas + grid.rim_means @ grid.recess_areas
