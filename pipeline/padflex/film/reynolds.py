"""A liquid film in balance with its restrictors, and its tangent. forms.py has the equation.

Flows through edges are taken from the weak form's residual there, so that mass balances to round-off.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from scipy import sparse

from padflex.arrays import Floats, Mask
from padflex.case.fluids import Liquid
from padflex.film.forms import pressure_flow
from padflex.film.grid import Grid, grid_of
from padflex.film.liquid_limits import passed_limits
from padflex.film.restrictors import Feed, Oil, sized_together
from padflex.film.state import Change, FeedResult, Film, FilmState, Powers
from padflex.results import BearingResult
from padflex.surfaces import Footprint, Motion


@lru_cache(maxsize=8)
def _shape_factors(grid: Grid) -> Floats:
    matrix = grid.assembled(pressure_flow, gap=1.0, viscosity=1.0)
    fields = grid.rims - grid.factorise(matrix, np.zeros(grid.count, dtype=bool)).solve(matrix @ grid.rims)
    return grid.rims.T @ (matrix @ fields)


def still_conductance(grid: Grid, gap: float, viscosity: float) -> Floats:
    """Each recess's outflow per unit of each recess's pressure, at a uniform gap."""
    return gap**3 / viscosity * _shape_factors(grid)


class LiquidFilm(Film):
    def __init__(
        self, name: str, bearing: Any, footprint: Footprint, fineness: float, liquid: Liquid, first: int
    ) -> None:
        """`first` is the number of its first recess. Restrictors are sized on the rigid, centred, still film."""
        grid = grid_of(footprint, fineness)
        super().__init__(name, bearing, footprint, grid)
        self.liquid, self.supply_pressure = liquid, bearing.supply_pressure or math.inf
        volumes = grid.recess_areas * (footprint.recess_depth + self.clearance) + bearing.line_volume
        self.capacitance = volumes / (liquid.bulk_modulus or math.inf)
        oil = Oil(liquid.viscosity_at(), liquid.density)
        specs = bearing.restrictors[first : first + footprint.recesses]
        self.restrictors = sized_together(
            specs, self.supply_pressure, oil, lambda: still_conductance(grid, self.clearance, oil.viscosity), first
        )

    @property
    def fed(self) -> bool:
        return bool(self.restrictors)

    def supplied_with(self, liquid: Liquid) -> Self:
        twin = copy.copy(self)
        twin.liquid = liquid
        return twin

    def state(self, gap: Floats, motion: Motion, near: "LiquidState | None", rises: Floats | None) -> "LiquidState":
        each = np.zeros(1 + len(self.restrictors)) if rises is None else rises
        oil, *oils = (Oil(self.liquid.viscosity_at(rise), self.liquid.density) for rise in each.tolist())
        ruptured = near.ruptured if motion and near else None
        return LiquidState(self, gap, motion, oil, Feed(self.supply_pressure, self.restrictors, oils), ruptured)


class LiquidState(FilmState):
    """The film ruptures rather than hold a pressure below ambient."""

    film: LiquidFilm

    def __init__(
        self, film: LiquidFilm, gap: Floats, motion: Motion, oil: Oil, feed: Feed, ruptured: Mask | None
    ) -> None:
        grid = film.grid
        self.film, self.gap, self.motion, self.oil, self.feed = film, gap, motion, oil, feed
        self.viscosity = oil.viscosity
        self._gap = grid.at_points(gap)
        self.velocity = film.sliding(motion)
        self._matrix = grid.diffusion(self._gap**3 / (12 * oil.viscosity))
        self._dragged = grid.transport(self.velocity / 2) @ gap if motion else np.zeros(grid.count)
        self.ruptured = np.zeros(grid.count, dtype=bool) if ruptured is None else ruptured
        self._solve()
        if motion:
            self._rupture()
            self.ruptured_share = float(grid.node_areas[self.ruptured].sum() / grid.node_areas.sum())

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
        noise = 1e-12 * float((np.abs(self.velocity).max() * np.sqrt(grid.node_areas) * self.gap / diagonal).max())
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
        return grid.transport(pressure_flow - self.velocity / 2)

    def drain_change(self, drains: Change) -> Change:
        in_recesses = self._recess_response @ (self._fields.T @ drains.lands + drains.recesses)
        return Change(self._fields @ in_recesses - self._factor.solve(drains.lands), in_recesses)

    def static_change(self, gap: Change) -> Change:
        return self.drain_change(Change(self._by_gap @ gap.lands, np.zeros_like(gap.recesses)))

    def content(self, gap: Change, pressure: Change) -> Change:
        grid, squeezed = self.film.grid, self.film.capacitance[:, None] * pressure.recesses
        return Change(grid.mass @ gap.lands, grid.recess_areas[:, None] * gap.recesses + squeezed)

    def squeeze_change(self, rate: Change) -> Change:
        """An incompressible liquid's content needs no change of pressure, which saves a solve."""
        return (
            super().squeeze_change(rate) if self.film.capacitance.any() else self.drain_change(self.content(rate, rate))
        )

    @property
    def outflow(self) -> float:
        """Over the film's outer edges."""
        return float(-self._inflow[self.film.grid.drained].sum())

    @property
    def throttling(self) -> tuple[Floats, Floats]:
        supply = self.feed.supply_pressure
        return supply - self.recess_pressures if math.isfinite(supply) else 0 * self.recess_pressures, self.recess_flows

    def feed_result(self) -> FeedResult:
        flows, feed = self.recess_flows.tolist(), self.feed
        restrictors = [each.describe(flow, oil) for each, flow, oil in zip(feed.restrictors, flows, feed.oils)]
        return FeedResult(self.outflow, self.recess_pressures.tolist(), flows, restrictors=restrictors)

    def passed_limits(self, films: Sequence[Self], result: BearingResult) -> Iterator[str]:
        return passed_limits(films, result)

    def powers(self, recess_gaps: Floats) -> Powers:
        """A plain journal's flow is what leaks from its ends, and a pump of its own works against its recess.

        A ruptured zone's shear counts as that of a full film, which is an upper bound.
        """
        supply, land = self.feed.supply_pressure, self.shear_power(self._gap)
        return Powers(
            flow=float(self.recess_flows.sum()) if self.film.fed else self.outflow,
            pumping_power=float(
                np.sum(self.recess_flows * (supply if math.isfinite(supply) else self.recess_pressures))
            ),
            friction_power=land + self._recess_friction_power(recess_gaps) if self.motion else 0.0,
            land_friction_power=land,
        )

    @cached_property
    def recess_velocity(self) -> Floats:
        return self.film.passing(self.motion).sliding(self.film.footprint.surface, *self.film.grid.recess_points)

    def _recess_friction_power(self, mean_gaps: Floats) -> float:
        """Oil that is dragged against a recess's end wall flows back along its floor, and that quadruples the shear
        (Shinkle and Hornung, as Kashchenevsky reports them). A ring recess has no end wall for a turn about its centre.
        """
        footprint, (u, v) = self.film.footprint, self.film.grid.recess_points
        turning = self.motion.speed * footprint.surface.axes(u)[2][:, 2] * v * footprint.ring
        drag = self.film.grid.recess_weights @ (4 * np.sum(self.recess_velocity**2, axis=-1) - 3 * turning**2)
        return float(self.oil.viscosity * np.sum(drag / (footprint.recess_depth + np.maximum(mean_gaps, 0))))
