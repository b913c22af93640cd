"""A gas film in balance with its feeds, and its response to small changes. gas_flows.py has the equation.

Each of Newton's steps linearises the film, but not its holes. Their law is steep, and there are few of them, so they
are solved exactly against the linear film.
"""

import math
from functools import cached_property

import numpy as np

from padflex.film.base import FilmState
from padflex.film.changes import Disturbance, FilmResponse, FilmValues, Storing
from padflex.film.factors import factorised
from padflex.film.figures import FeedFigures, Powers
from padflex.film.gas_flows import GasFilm, GasFlows
from padflex.solvers.newton import Iterate, newton
from padflex.solvers.time_steps import Past
from padflex.support.arrays import Floats
from padflex.surfaces import Motion

_TOLERANCE = 1e-7  # of P^2, for a step of Newton's method, which leaves about its square
_STALE_PENALTY = 1e3  # a step with an old factorisation must be so much smaller, since it leaves more


class _LinearFilm:
    """The factorised tangent of a film without its holes' law."""

    def __init__(self, flows: GasFlows) -> None:
        self.solve = factorised(flows.outflow_by_excess()).solve
        self.per_hole_flow = self.solve(np.eye(len(flows.excess), flows.film.holes))  # the excess that each causes
        self.rate = flows.storing.rate if flows.storing else 0.0
        self._gap = flows.gap
        self._absolute = flows.absolute

    def staleness(self, flows: GasFlows) -> float:
        """About the share by which the tangent of some flows differs from this one. A step leaves so much of itself."""
        return float(3 * np.abs(flows.gap / self._gap - 1).max() + np.abs(flows.absolute / self._absolute - 1).max())

    def improved(self, flows: GasFlows) -> Floats:
        """The excess after one of Newton's steps."""
        holes = flows.film.holes
        unfed = flows.excess - self.solve(flows.film.gather @ flows.outflows)
        if not holes:
            return unfed
        start = _HolePressures.near(flows, unfed[:holes], self.per_hole_flow[:holes])
        return unfed + self.per_hole_flow @ newton(start, 1e-13, 200).solution.flows_that_fit()


class _HolePressures(Iterate):
    """Trial pressures under the holes. The film alone would have `unfed + per_flow @ flows` there.

    A hole's flow falls ever more steeply toward the supply pressure. So the unknown is t, where P^2 is the supply's
    times 1 - t |t|.
    """

    subject = "the imbalance of the flows through the holes"
    halvings = 40

    def __init__(self, flows: GasFlows, unfed: Floats, per_flow: Floats, t: Floats) -> None:
        self._flows = flows
        self._unfed = unfed
        self._per_flow = per_flow
        self._t = t
        self._excess = self._excess_at(t)
        self._residual = (self._excess - unfed - per_flow @ flows.hole_flows(self._excess)) / flows.film.supply**2

    @classmethod
    def near(cls, flows: GasFlows, unfed: Floats, per_flow: Floats) -> "_HolePressures":
        """From the pressures that `flows` has under its holes, or from about half the supply's if it has none yet."""
        film = flows.film
        ambient = film.gas.ambient_pressure**2
        under_holes = flows.excess[: film.holes]
        if not under_holes.any():
            under_holes = np.full(film.holes, (film.supply**2 - ambient) / 2)
        below_supply = 1 - (under_holes + ambient) / film.supply**2
        return cls(flows, unfed, per_flow, np.sign(below_supply) * np.sqrt(np.abs(below_supply)))

    def _excess_at(self, t: Floats) -> Floats:
        film = self._flows.film
        return film.supply**2 * (1 - t * np.abs(t)) - film.gas.ambient_pressure**2

    @cached_property
    def _step(self) -> Floats:
        by_excess = np.eye(len(self._t)) - self._per_flow * self._flows.hole_slopes(self._excess)
        return np.linalg.solve(by_excess * 2 * np.maximum(np.abs(self._t), 1e-6), self._residual)

    @property
    def error(self) -> float:
        return float(np.abs(self._step * self._t).max())

    def step(self) -> Floats:
        return self._step

    def moved(self, step: Floats) -> "_HolePressures":
        return _HolePressures(self._flows, self._unfed, self._per_flow, self._t + step)

    def residual_ratio(self, trial: "_HolePressures") -> float:
        if self.error < 1e-9:  # so near the solution, round-off may hide the gain
            return 0.0
        return float(np.linalg.norm(trial._residual) / np.linalg.norm(self._residual))

    def flows_that_fit(self) -> Floats:
        """The flows at which the film has these pressures under its holes."""
        return np.linalg.solve(self._per_flow, self._excess_at(self._t + self._step) - self._unfed)


class _FilmPressures(Iterate):
    """Trial pressures of a whole film. A factorisation serves for further steps, as long as these shrink quickly."""

    subject = "the imbalance of flow in the gas film"

    def __init__(self, flows: GasFlows, stale: _LinearFilm | None, last_size: float = math.inf) -> None:
        self.flows = flows
        self.is_exact = stale is None
        self.linear = stale or _LinearFilm(flows)
        self._squares = flows.film.gas.ambient_pressure**2 + flows.excess
        self._correction = self.linear.improved(flows) - flows.excess
        self._size = float(np.abs(self._correction / self._squares).max())
        self._last_size = last_size

    @property
    def error(self) -> float:
        """In a time step, it is what the next of Newton's steps would leave."""
        if self.flows.storing:
            return self._size * (self._size + self.linear.staleness(self.flows))
        return self._size if self.is_exact else self._size * _STALE_PENALTY

    def step(self) -> Floats:
        """It takes no more than 80 % of any P^2."""
        deepest = float((-self._correction / self._squares).max())
        return self._correction * 0.8 / max(deepest, 0.8)

    def moved(self, step: Floats) -> "_FilmPressures":
        shrinks_quickly = self._size <= self._last_size / 20
        return _FilmPressures(
            self.flows.at(self.flows.excess + step), self.linear if shrinks_quickly else None, self._size
        )


class GasState(FilmState):
    """A gas film whose flows balance: steadily, or at the end of a time step if it is `storing`. Raises Stalled.

    `gap` and `temperatures` are at the nodes. `near` is another state of this film, whose pressures are a start.
    """

    film: GasFilm
    flows: GasFlows

    def __init__(
        self,
        film: GasFilm,
        gap: Floats,
        temperatures: Floats,
        motion: Motion,
        near: "GasState | None",
        storing: Storing | None = None,
    ) -> None:
        self.film = film
        self.gap = gap
        self.motion = motion
        temperatures = film.grid.at_points(temperatures)
        self.velocity = film.sliding(motion)
        self.recess_pressures = film.vacuum
        self._is_exact = True
        if near and near.film.grid is not film.grid:
            near = None

        if near and storing:
            past = near._past
            ambient = film.gas.ambient_pressure**2
            foreseen = past.at(storing.time) + ambient
            excess = np.clip(foreseen, (near.flows.excess + ambient) / 2, 2 * (near.flows.excess + ambient)) - ambient
        elif near and motion:
            excess = near.flows.excess
        else:  # at rest the film is linear, so one step from any pressure is exact
            at_rest = GasFlows(film, gap, temperatures, Motion(), np.zeros(film.gather.shape[0]), None)
            self._linear = _LinearFilm(at_rest)
            excess = self._linear.improved(at_rest)
        self.flows = GasFlows(film, gap, temperatures, motion, excess, storing)
        if motion or storing:
            stale = near._linear if near and storing and near._linear.rate == storing.rate else None
            last = newton(_FilmPressures(self.flows, stale), storing.tolerance if storing else _TOLERANCE, 40).solution
            self.flows = last.flows.at(last.flows.excess + last.step())
            self._linear = last.linear
            self._is_exact = last.is_exact
        self.viscosity = float(np.average(self.flows.viscosity, weights=film.grid.areas))
        self.pressure = self.flows.absolute - film.gas.ambient_pressure
        self._past: Past = Past((0.0,), (self.flows.excess,))
        if near and storing:
            self._past = past.followed_by(storing.time, self.flows.excess)

    def make_exact(self) -> None:
        if not self._is_exact:
            self._linear = _LinearFilm(self.flows)
            self._is_exact = True

    @cached_property
    def _hole_slopes(self) -> Floats:
        return self.flows.hole_slopes(self.flows.excess[: self.film.holes])[:, None]

    def response(self, disturbance: Disturbance) -> FilmResponse:
        if disturbance.gap:
            outflows = self.flows.net_outflow_by_gap @ disturbance.gap.lands
        else:
            assert disturbance.outflows
            outflows = self.film.gather @ disturbance.outflows.lands
        if disturbance.warming:
            outflows += self.flows.outflow_by_warming @ disturbance.warming.lands
        holes = self.film.holes
        per_hole_flow = self._linear.per_hole_flow
        excess = -self._linear.solve(outflows)
        feedback = np.eye(holes) - self._hole_slopes * per_hole_flow[:holes]
        excess += per_hole_flow @ np.linalg.solve(feedback, self._hole_slopes * excess[:holes])
        in_pockets = np.zeros((len(self.recess_pressures), excess.shape[1]))
        on_lands = self.film.spread @ excess / (2 * self.flows.absolute[:, None])
        return FilmResponse(FilmValues(on_lands, in_pockets), in_pockets)

    def contents(self, disturbance: Disturbance, response: FilmResponse | None = None) -> FilmValues:
        pressure = (response or self.response(disturbance)).pressure
        lands = self.flows.mass_by_pressure @ pressure.lands
        if disturbance.gap:
            lands += self.flows.mass_by_gap @ disturbance.gap.lands
        return FilmValues(lands, np.zeros_like(pressure.recesses))

    @property
    def hole_flows(self) -> Floats:
        """The mass flow through each hole."""
        return (self.film.gather @ self.flows.outflows)[: self.film.holes]

    def feed_figures(self) -> FeedFigures:
        film = self.film
        leaving = -self.flows.outflows / film.ambient_density  # at the edges and the rims, as free air
        into_vacuum = float(leaving @ film.grid.rims.sum(axis=1))
        return FeedFigures(
            outflow=float(leaving[film.grid.drained].sum()) + into_vacuum,
            recess_pressures=(film.mean_under_holes @ self.pressure).tolist(),
            hole_mass_flows=self.hole_flows.tolist(),
            vacuum_flow=into_vacuum,
        )

    @property
    def stored(self) -> Floats:
        return self.flows.masses

    def feed_change(self, gap: Floats, response: FilmResponse) -> Floats:
        """The change of the mass flow into the film, for columns of changes of the gap and the film's response."""
        film = self.film
        excess = 2 * self.flows.absolute[:, None] * response.pressure.lands
        through_holes = self._hole_slopes * (film.mean_under_holes @ excess) + self.flows.hole_flows_by_gap @ gap
        return through_holes.sum(axis=0) - (film.seepage_matrix @ excess).sum(axis=0)

    @cached_property
    def frictions(self) -> Floats:
        """The work of the shear on the sliding face, per area at the points: the sliding's, and the pressure's."""
        flows = self.flows
        of_sliding = flows.viscosity * np.sum(self.velocity**2, axis=-1) / flows.depth
        return np.array(
            [of_sliding, flows.depth / 2 * np.sum(self.film.grid.gradient(self.pressure) * self.velocity, -1)]
        )

    def powers(self) -> Powers:
        """The flow is that of the gas at ambient pressure. The pumping power is an isothermal compressor's."""
        film = self.film
        friction = float(np.sum(self.frictions * film.grid.areas))
        through_holes = self.flows.hole_flows(self.flows.excess[: film.holes]).sum()
        mass_flow = float(through_holes + np.sum(self.flows.porous_feed * film.grid.areas))
        return Powers(
            flow=mass_flow / film.ambient_density,
            pumping_power=film.isothermal_power(mass_flow),
            friction_power=friction,
            land_friction_power=friction,
            mass_flow=mass_flow,
        )
