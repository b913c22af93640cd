"""The Reynolds equation of a liquid film, and its tangent.

The flow per unit width is -h^3 / (12 mu) grad(p) + h U / 2, and its divergence is -dh/dt. Flows through edges are
taken from the weak form's residual there, so that mass balances to round-off.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.arrays import Floats, Mask
from padflex.film.grid import Grid
from padflex.film.restrictors import Feed, Oil
from padflex.surfaces import Footprint, sliding


@dataclass(frozen=True)
class Change:
    """Small changes, each with one column for every case: over the lands' nodes, and in each recess."""

    lands: Floats
    recesses: Floats


class Film:
    """One film, meshed and in its place."""

    def __init__(self, footprint: Footprint, grid: Grid) -> None:
        self.footprint, self.grid = footprint, grid
        self.sliding = sliding(footprint.surface, *grid.points)
        self.recess_sliding = sliding(footprint.surface, *grid.recess_points)

    def still_conductance(self, gap: float, viscosity: float) -> Floats:
        """Each recess's outflow per unit of each recess's pressure, at a uniform gap."""
        grid = self.grid
        matrix = grid.diffusion(np.full(grid.areas.shape, gap**3 / (12 * viscosity)))
        fields = grid.rims - grid.factorise(matrix, np.zeros(grid.count, dtype=bool)).solve(matrix @ grid.rims)
        return grid.rims.T @ (matrix @ fields)


class FilmState:
    """The steady pressure in a film of a given gap. The film ruptures rather than hold a pressure below ambient."""

    def __init__(self, film: Film, gap: Floats, speed: float, oil: Oil, feed: Feed, ruptured: Mask | None) -> None:
        grid = film.grid
        self.film, self.gap, self.speed, self.oil, self.feed = film, gap, speed, oil, feed
        self._gap = grid.at_points(gap)
        self._velocity = speed * film.sliding
        self._matrix = grid.diffusion(self._gap**3 / (12 * oil.viscosity))
        self._dragged = grid.transport(self._velocity / 2) @ gap if speed else np.zeros(grid.count)
        self.ruptured = np.zeros(grid.count, dtype=bool) if ruptured is None else ruptured
        self._solve()
        if speed:
            self._rupture()

    def _solve(self) -> None:
        grid = self.film.grid
        self._factor = grid.factorise(self._matrix, self.ruptured)
        fields = self._factor.solve(np.column_stack([self._dragged, self._matrix @ grid.rims]))
        self._fields = grid.rims - fields[:, 1:]  # the pressure that a unit in each recess spreads
        self.conductance = grid.rims.T @ (self._matrix @ self._fields)
        balance = self.feed.settle(-self._fields.T @ self._dragged, self.conductance)
        self.recess_pressures, self.recess_flows, self._recess_response = balance
        self.pressure = fields[:, 0] + self._fields @ self.recess_pressures
        self._inflow = self._matrix @ self.pressure - self._dragged  # into the lands, at each node

    def _rupture(self) -> None:
        """Reynolds' condition as a complementarity problem: at a node, p >= 0, inflow >= 0, and one of them is 0.

        All wrong nodes change sides at once while that helps, and otherwise one at a time, which cannot cycle.
        """
        grid = self.film.grid
        diagonal = self._matrix.diagonal()
        noise = 1e-12 * float(
            (np.abs(self.speed * self.film.sliding).max() * np.sqrt(grid.node_areas) * self.gap / diagonal).max()
        )
        fewest, patience = grid.count, 10
        for _ in range(grid.count):
            wrong = np.where(self.ruptured, self._inflow / diagonal, self.pressure)[: grid.free] < -noise
            flips = np.flatnonzero(wrong)
            if not len(flips):
                return
            fewest, patience = (len(flips), 10) if len(flips) < fewest else (fewest, patience - 1)
            self.ruptured = self.ruptured.copy()
            self.ruptured[flips if patience > 0 else flips[-1:]] ^= True
            self._solve()
        raise np.linalg.LinAlgError("the ruptured zone does not settle")

    @cached_property
    def _by_gap(self) -> sparse.csr_array:
        grid = self.film.grid
        pressure_flow = (self._gap**2 / (4 * self.oil.viscosity))[..., None] * grid.gradient(self.pressure)
        return grid.transport(pressure_flow - self._velocity / 2)

    def _answer(self, lands: Floats, recesses: Floats | float) -> Change:
        """The change of pressure that makes up for extra outflows at the nodes and from the recesses."""
        in_recesses = self._recess_response @ (self._fields.T @ lands + recesses)
        return Change(self._fields @ in_recesses - self._factor.solve(lands), in_recesses)

    def static_change(self, gap: Change) -> Change:
        """The change of pressure for a small, steady change of the gap."""
        return self._answer(self._by_gap @ gap.lands, 0.0)

    def squeeze_change(self, rate: Change) -> Change:
        """The change of pressure for a rate of opening of the gap."""
        grid = self.film.grid
        return self._answer(grid.mass @ rate.lands, grid.recess_areas[:, None] * rate.recesses)

    @property
    def outflow(self) -> float:
        """Over the film's outer edges."""
        return float(-self._inflow[self.film.grid.drained].sum())

    @property
    def ruptured_share(self) -> float:
        areas = self.film.grid.node_areas
        return float(areas[self.ruptured].sum() / areas.sum())

    def land_friction_power(self) -> float:
        """The work of the shear on the moving surface. A ruptured zone counts as full, which is an upper bound."""
        grid = self.film.grid
        shear = self.oil.viscosity * self._velocity / self._gap[..., None]
        shear += self._gap[..., None] / 2 * grid.gradient(self.pressure)
        return float(np.sum(shear * self._velocity * grid.areas[..., None]))

    def recess_friction_power(self, mean_gaps: Floats) -> float:
        """Oil that is dragged against a recess's end wall flows back along its floor, and that quadruples the shear
        (Shinkle and Hornung, as Kashchenevsky reports them). A ring recess about the spin axis has no end wall.
        """
        footprint = self.film.footprint
        squared = np.sum(self.film.recess_sliding**2, axis=-1)
        around_centre = self.film.grid.recess_points[1] ** 2 if footprint.ring else 0.0  # its share of `squared`
        drag = self.film.grid.recess_weights @ (4 * squared - 3 * around_centre)
        depths = footprint.recess_depth + np.maximum(mean_gaps, 0)
        return float(self.oil.viscosity * self.speed**2 * np.sum(drag / depths))
