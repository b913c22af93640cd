"""A liquid film in balance with its restrictors, and its tangent. forms.py has the equation."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from padflex.case.tables.fluids import Liquid
from padflex.film.feed import Feed
from padflex.film.flow_laws import BulkFlow, LaminarFlow
from padflex.film.grid import grid_of
from padflex.film.lands import LandProblem, Lands
from padflex.film.liquid_limits import passed_limits
from padflex.film.monotone import to_finite_volumes
from padflex.film.restrictors import Restrictor
from padflex.film.rupture import ConservingRupture, FullFilm, ReynoldsRupture
from padflex.film.state import Change, FeedResult, Film, FilmState, Powers
from padflex.film.supplies import Supply
from padflex.film.turbulence import Oil, recess_drag
from padflex.results import BearingResult
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint, Motion


class LiquidFilm(Film):
    table: Any

    def __init__(
        self, name: str, bearing: Any, footprint: Footprint, fineness: float, liquid: Liquid, first: int
    ) -> None:
        """`first` is the number of its first recess. plumbing.py gives it its feeds."""
        super().__init__(name, bearing, footprint, grid_of(footprint, fineness), first)
        self.liquid, self.entry_loss = liquid, bearing.entry_loss
        volumes = self.grid.recess_areas * np.add(footprint.recess_depths, self.clearance) + bearing.line_volume
        self.capacitance = volumes / (liquid.bulk_modulus or np.inf)
        self.restrictors: list[Restrictor] = []
        self.supplies: list[Supply] = []
        self._rupture = Motion(), FullFilm(self.grid)

    @property
    def fed(self) -> bool:
        return bool(self.footprint.recesses)

    def supplied_with(self, liquid: Liquid) -> Self:
        twin = copy.copy(self)
        twin.liquid = liquid
        return twin

    def oil_at(self, rise: float) -> Oil:
        return Oil(self.liquid.viscosity_at(rise), self.liquid.density, self.liquid.turbulence)

    def rupture(self, motion: Motion) -> FullFilm:
        known, law = self._rupture
        if known != motion:
            if not self.sliding(motion).any():
                law = FullFilm(self.grid)
            elif self.fed:
                surface, passing = self.footprint.surface, self.passing(motion)
                law = ConservingRupture(self.grid, surface, passing, self.table.flooded, self.table.wiped)
            else:
                law = ReynoldsRupture(self.grid)
            self._rupture = motion, law
        return law

    def state(self, gap: Floats, motion: Motion, near: Any, rises: Floats, controls: Floats) -> "LiquidState":
        oil, *oils = (self.oil_at(rise) for rise in rises.tolist())
        openings, places = controls.tolist()
        inlets = [supply.inlet(place) for supply, place in zip(self.supplies, places)]
        restrictors = [each.opened(opening) for each, opening in zip(self.restrictors, openings)]
        return LiquidState(self, gap, motion, oil, Feed(inlets, restrictors, oils), near)


class LiquidState(FilmState):
    """The film ruptures rather than hold a pressure below ambient."""

    film: LiquidFilm
    flow: LaminarFlow
    lands: Lands

    def __init__(
        self, film: LiquidFilm, gap: Floats, motion: Motion, oil: Oil, feed: Feed, near: "LiquidState | None" = None
    ) -> None:
        grid, rupture = film.grid, film.rupture(motion)
        self.film, self.gap, self.motion, self.oil, self.feed = film, gap, motion, oil, feed
        self.viscosity, self.velocity = oil.viscosity, film.sliding(motion)
        flow = LaminarFlow(grid.at_points(gap) + grid.grooves, self.velocity, oil, grid.entries, film.entry_loss)
        if near and isinstance(near.flow, BulkFlow):
            flow = flow.bulk(grid.points_from(near.film.grid, near.flow.about))
        ruptured, starved = np.zeros(grid.count, dtype=bool), near.lands.recesses.starved if near else None
        if near and near.ruptured_share:
            ruptured = rupture.may_rupture & grid.nodes_from(near.film.grid, near.lands.ruptured)
        # A recess that has once starved keeps its finite volumes, so that no search meets that change twice.
        self.once_starved = near.once_starved if near else np.zeros(film.footprint.recesses, dtype=bool)
        for attempt in range(100):
            matrix = grid.diffusion(flow.conductance)
            if self.once_starved.any():
                matrix.data += to_finite_volumes(grid, flow.conductance, self.once_starved).data
            problem = LandProblem(rupture, matrix, grid.integrate(0.0, flow.carried), gap, feed)
            self.flow, self.lands = flow, problem.settled(ruptured, starved, self.once_starved)
            self.pressure, ruptured, starved = self.lands.pressure, self.lands.ruptured, self.lands.recesses.starved
            if (self.lands.with_voids & ~self.once_starved).any():
                self.once_starved = self.once_starved | self.lands.with_voids
                continue
            self.slope = grid.gradient(self.pressure)
            if not (better := flow.improved(self.slope, 1.0 if attempt < 20 else 0.5)):
                break
            flow = better
        else:
            raise np.linalg.LinAlgError("the turbulent flow does not settle")
        self.recess_pressures, self.recess_flows = self.lands.recesses.pressures, self.lands.recesses.flows
        self.ruptured_share = float(grid.node_areas[ruptured].sum() / grid.node_areas.sum())

    @cached_property
    def fill(self) -> Change | None:  # type: ignore[override]
        if not (self.lands.problem.rupture.conserves_mass and self.lands.is_void.any()):
            return None
        grid = self.film.grid
        depth = grid.integrate(self.flow.gap) / grid.node_areas
        return Change(np.clip(1 - self.lands.voids / depth, 0, 1), np.clip(1 - self.lands.empty_shares, 0, 1))

    @cached_property
    def _by_gap(self) -> sparse.csr_array:
        return self.film.grid.transport(-self.flow.flow_per_gap(self.slope))

    def drain_change(self, drains: Change) -> Change:
        return self.lands.answer(drains)

    def static_change(self, gap: Change) -> Change:
        drains = Change(self._by_gap @ gap.lands + self.lands.outflow_by_gap(gap.lands), np.zeros_like(gap.recesses))
        if gap.controls is None:
            return self.lands.answer(drains)
        gains = np.array([each.gain(flow) for each, flow in zip(self.feed.restrictors, self.recess_flows)])
        slopes = np.array([inlet.slope for inlet in self.feed.inlets])
        return self.lands.answer(drains, gains[:, None] * gap.controls[0], slopes[:, None] * gap.controls[1])

    def content(self, gap: Change, pressure: Change) -> Change:
        """A starved recess holds only the layer that the sliding face carries through it."""
        grid = self.film.grid
        lands = grid.mass @ gap.lands
        recesses = grid.recess_areas[:, None] * gap.recesses + self.film.capacitance[:, None] * pressure.recesses
        if gap.controls is not None:
            recesses += np.array([each.swept_area for each in self.feed.restrictors])[:, None] * gap.controls[0]
        if self.fill:
            shares, layers = self.lands.empty_shares[:, None], self.gap @ grid.rim_means
            real = self.lands.voids < 2 * (self.gap + grid.grooves.max())  # a deeper void is the mesh's error
            lands -= (grid.node_areas * real)[:, None] * (pressure.voids + grid.rims @ shares * gap.lands)
            recesses -= grid.recess_areas[:, None] * (shares * gap.recesses + layers[:, None] * pressure.emptied)
        return Change(lands, recesses)

    def squeeze_change(self, rate: Change) -> Change:
        """A full film of an incompressible liquid holds no more at a higher pressure, which saves a solve."""
        if self.film.capacitance.any() or self.fill:
            return super().squeeze_change(rate)
        return self.drain_change(self.content(rate, rate))

    @property
    def outflow(self) -> float:
        """Over the film's outer edges, less what a flooded edge gives back.

        With no feed, what an edge's node seems to draw in is the void of the strip beside it, and is left out.
        """
        flows = -self.lands.inflow[self.film.grid.drained]
        return float(flows.sum() if self.film.fed else np.maximum(flows, 0).sum())

    @property
    def intake(self) -> float:
        """What enters under the edges."""
        return float(np.maximum(self.lands.inflow[self.film.grid.drained], 0).sum())

    @property
    def throttling(self) -> tuple[Floats, Floats]:
        return self.feed.drops(self.recess_pressures), self.recess_flows

    def feed_result(self) -> FeedResult:
        flows, feed = self.recess_flows.tolist(), self.feed
        restrictors = [each.describe(flow, oil) for each, flow, oil in zip(feed.restrictors, flows, feed.oils)]
        fills = self.fill.recesses.tolist() if self.fill else [1.0] * len(flows)
        return FeedResult(self.outflow, self.recess_pressures.tolist(), flows, fills, restrictors=restrictors)

    def passed_limits(self, films: Sequence[Self], result: BearingResult) -> Iterator[str]:
        return passed_limits(films, result)

    def powers(self, recess_gaps: Floats) -> Powers:
        """A plain journal's flow is what leaks from its ends, and a pump of its own works against its recess.

        A void has no shear, but that of a plain journal counts as full, which is an upper bound.
        """
        land = recesses = 0.0
        if self.motion:
            grid, fill = self.film.grid, self.fill
            shear = self.flow.dragging_shear(self.slope) * (grid.at_points(fill.lands)[..., None] if fill else 1)
            land = self.shear_power(self.flow.gap, shear)
            recesses = float(
                self._recess_friction_powers(recess_gaps) @ (fill.recesses if fill else 1 + 0 * recess_gaps)
            )
        return Powers(
            flow=float(self.recess_flows.sum()) if self.film.fed else self.outflow,
            pumping_power=float(self.recess_flows @ (self.recess_pressures + self.feed.drops(self.recess_pressures))),
            friction_power=land + recesses,
            land_friction_power=land,
        )

    @cached_property
    def recess_velocity(self) -> Floats:
        return self.film.passing(self.motion).sliding(self.film.footprint.surface, *self.film.grid.recess_points)

    def _recess_friction_powers(self, mean_gaps: Floats) -> Floats:
        """Oil that is dragged against a recess's end wall flows back along its floor, and that quadruples the shear
        (Shinkle and Hornung, as Kashchenevsky reports them). A turn about its own centre meets no wall of a round one.
        """
        footprint, grid, oil = self.film.footprint, self.film.grid, self.oil
        depths = (footprint.recess_depths + np.maximum(mean_gaps, 0)) @ (grid.recess_weights > 0)
        squares = np.sum(self.recess_velocity**2, axis=-1)
        circling = self.motion.speed * grid.circling(footprint.surface)
        laminar = np.maximum(4 - 3 * circling**2 / (squares + 1e-300), 1)
        drag = recess_drag(oil.turbulence * oil.density * np.sqrt(squares) * depths / oil.viscosity, laminar)
        return grid.recess_weights @ (oil.viscosity * drag * squares / depths)
