"""The Reynolds equation of an ideal, isothermal gas film, and its tangent.

The mass flow per unit width is (-h^3 / (24 mu) grad(P^2) + P h U / 2) / (R T), and its divergence is the feed less
the rate of P h / (R T). The unknown is P^2, in which a film that stands still is linear but for its holes.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from padflex.case.schema import KeyProblem
from padflex.case.tables.fluids import Gas
from padflex.film.factors import factorised
from padflex.film.gas_limits import passed_limits
from padflex.film.holes import Nozzle, gas_face
from padflex.film.state import Change, FeedResult, Film, FilmState, Powers
from padflex.results import BearingResult
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint, Motion


class GasFilm(Film):
    """The nodes of a hole share one unknown, and the holes come first. `spread` takes the unknowns to the nodes."""

    def __init__(self, name: str, bearing: Any, footprint: Footprint, fineness: float, gas: Gas, first: int) -> None:
        """Its recesses are vacuum pockets."""
        grid, holes, self.depth, self.groove_depth, where = gas_face(bearing, footprint, fineness)
        super().__init__(name, bearing, footprint, grid, first)
        self.gas, self.supply = gas, (bearing.supply_pressure or 0.0) + gas.ambient_pressure
        self.per_pressure = 1 / (gas.gas_constant * gas.temperature)  # the density
        self.nozzle = Nozzle(gas, bearing.bore, self.supply, bearing.discharge_coefficient)
        self.holes, porous = int(holes.max()) + 1, bearing.porous
        # Darcy's law across the layer. A third of the pores' volume gives the first lag of the flow through them.
        self.sideways = porous.permeability * porous.thickness if porous else 0.0  # as a film's h^3 / 12
        self.seepage = where * (
            self.sideways and self.sideways * self.per_pressure / (2 * gas.viscosity_at() * porous.thickness**2)
        )
        self.pores = where * (porous.porosity * porous.thickness / 3 if porous else 0.0)
        self.vacuum = np.array([bearing.vacuum_pressure for _ in range(footprint.recesses)])
        if self.pulls and self.vacuum.min() < -0.99 * gas.ambient_pressure:
            raise KeyProblem("vacuum_pressure", "is gauge, and must leave at least 1 % of the ambient pressure.")
        self.on_rims = grid.rims @ (self.vacuum * (self.vacuum + 2 * gas.ambient_pressure))  # as an excess

        centre = (grid.nodes[1] == 0) & footprint.surface.is_flat & footprint.surface.angular
        self.drained = grid.drained & ~centre
        unknown = np.where(holes >= 0, holes, np.where(centre, self.holes, self.holes + 1 + np.arange(grid.count)))
        kept = np.flatnonzero(~self.drained & ~grid.rims.any(axis=1))
        columns = np.unique(unknown[kept], return_inverse=True)[1]
        self.spread = sparse.csr_array((np.ones(len(kept)), (kept, columns)), (grid.count, columns.max() + 1))
        self.gather = self.spread.T.tocsr()
        self.under_holes = self.gather[: self.holes] / self.gather[: self.holes].sum(axis=1)[:, None]

    @property
    def pulls(self) -> bool:
        return bool(len(self.vacuum))

    @cached_property
    def seepage_matrix(self) -> sparse.csr_array:
        return self.grid.storage(self.seepage)

    def state(
        self, gap: Floats, motion: Motion, near: "GasState | None", rises: Floats, controls: Floats
    ) -> "GasState":
        return GasState(self, gap, motion, near.balance.excess if near and near.film.grid is self.grid else None)


class Balance:
    """The flows of a film at any pressure, steady or not. `excess` is P^2 less that of the ambient, by unknown."""

    def __init__(self, film: GasFilm, gap: Floats, motion: Motion, excess: Floats) -> None:
        self.film, self.motion, self.excess = film, motion, excess
        self.squares = film.spread @ excess + film.on_rims
        if not self.squares.min() > -(film.gas.ambient_pressure**2):
            raise np.linalg.LinAlgError("the gas pressure falls to zero")
        self.absolute = np.sqrt(film.gas.ambient_pressure**2 + self.squares)
        self.depth, self.hole_gaps = film.grid.at_points(gap) + film.depth, film.under_holes @ gap + film.groove_depth
        self.conductance = self.depth**3 * (film.per_pressure / (24 * film.gas.viscosity_at()))
        self.drag = film.sliding(motion) * (film.per_pressure / 2)

    @cached_property
    def seeped(self) -> Floats:
        film = self.film
        return film.seepage * (film.supply**2 - film.grid.at_points(self.absolute**2)) if film.sideways else np.zeros(1)

    @cached_property
    def spilled(self) -> Floats:
        """What leaves each node through the film, less what seeps in."""
        grid = self.film.grid
        flux = self.conductance[..., None] * grid.gradient(self.squares)
        if self.motion:
            flux -= self.drag * (grid.at_points(self.absolute) * self.depth)[..., None]
        return grid.integrate(-self.seeped, flux)

    def hole_flows(self, excess: Floats, widening: float = 1.0) -> Floats:
        pressures = np.sqrt(np.maximum(self.film.gas.ambient_pressure**2 + excess, 0))
        return self.film.nozzle.flow(pressures, self.hole_gaps * widening) if len(excess) else excess

    def hole_slopes(self, excess: Floats) -> Floats:
        film = self.film
        step = 1e-5 * np.abs(film.supply**2 - film.gas.ambient_pressure**2 - excess) + 1e-12 * film.supply**2
        return (self.hole_flows(excess + step) - self.hole_flows(excess - step)) / (2 * step)

    @property
    def net_outflow(self) -> Floats:
        net = self.film.gather @ self.spilled
        net[: self.film.holes] -= self.hole_flows(self.excess[: self.film.holes])
        return net

    @property
    def mass(self) -> Floats:
        film = self.film
        return film.gather @ film.grid.integrate(
            film.grid.at_points(self.absolute) * (self.depth + film.pores) * film.per_pressure
        )

    def spill_by_excess(self) -> sparse.csr_array:
        film, grid = self.film, self.film.grid
        matrix = grid.diffusion(self.conductance) + film.seepage_matrix
        if self.motion:
            matrix -= grid.transport(self.drag * self.depth[..., None]) / (2 * self.absolute)
        return film.gather @ matrix @ film.spread

    @cached_property
    def outflow_by_gap(self) -> sparse.csr_array:
        film, grid, holes = self.film, self.film.grid, self.excess[: self.film.holes]
        flux = (3 * self.conductance / self.depth)[..., None] * grid.gradient(self.squares)
        matrix = film.gather @ grid.transport(flux - self.drag * grid.at_points(self.absolute)[..., None])
        opening = (self.hole_flows(holes, 1 + 1e-6) - self.hole_flows(holes, 1 - 1e-6)) / (2e-6 * self.hole_gaps)
        return matrix - sparse.eye_array(matrix.shape[0], film.holes) @ (film.under_holes * opening[:, None])

    @cached_property
    def mass_by_gap(self) -> sparse.csr_array:
        return self.film.grid.storage(self.film.grid.at_points(self.absolute) * self.film.per_pressure)

    @cached_property
    def mass_by_pressure(self) -> sparse.csr_array:
        return self.film.grid.storage((self.depth + self.film.pores) * self.film.per_pressure)


class GasState(FilmState):
    film: GasFilm

    def __init__(self, film: GasFilm, gap: Floats, motion: Motion, start: Floats | None) -> None:
        self.film, self.gap, self.motion, self.viscosity = film, gap, motion, film.gas.viscosity_at()
        self.velocity, self.recess_pressures = film.sliding(motion), film.vacuum
        excess = (
            start
            if motion and start is not None
            else self._improved(Balance(film, gap, Motion(), np.zeros(film.gather.shape[0])))
        )
        before, last, self._is_exact = math.inf, math.inf, True
        for attempt in range(40 if motion else 0):
            # A factorisation serves for further steps, as long as these shrink quickly.
            self._is_exact = not attempt or last > before / 20
            step = self._improved(Balance(film, gap, motion, excess), self._is_exact) - excess
            squares = film.gas.ambient_pressure**2 + excess
            excess = excess + step * min(1.0, 0.8 / max(float((-step / squares).max()), 0.8))
            before, last = last, float(np.abs(step / squares).max())
            if last < (1e-7 if self._is_exact else 1e-10):
                break
        else:
            if motion:
                raise np.linalg.LinAlgError("the gas film does not settle")
        self.balance = Balance(film, gap, motion, excess)
        self.pressure = self.balance.absolute - film.gas.ambient_pressure
        self._slopes = self.balance.hole_slopes(excess[: film.holes])

    def _factorise(self, balance: Balance) -> None:
        self._factor = factorised(balance.spill_by_excess())
        self._reach = self._factor.solve(np.eye(len(balance.excess), self.film.holes))

    def with_exact_tangent(self) -> Self:
        if not self._is_exact:
            self._factorise(self.balance)
            self._is_exact = True
        return self

    def _improved(self, balance: Balance, anew: bool = True) -> Floats:
        """Newton's step on the film, with the holes' own law solved exactly."""
        film = self.film
        if anew:
            self._factorise(balance)
        unfed = balance.excess - self._factor.solve(film.gather @ balance.spilled)
        return unfed + self._reach @ _settled_flows(balance, unfed[: film.holes], self._reach[: film.holes])

    def _answer(self, outflows: Floats) -> Change:
        holes, change = self.film.holes, -self._factor.solve(outflows)
        feedback = np.eye(holes) - self._slopes[:, None] * self._reach[:holes]
        change += self._reach @ np.linalg.solve(feedback, self._slopes[:, None] * change[:holes])
        return Change(
            self.film.spread @ change / (2 * self.balance.absolute[:, None]),
            np.zeros((len(self.recess_pressures), change.shape[1])),
        )

    def static_change(self, gap: Change) -> Change:
        return self._answer(self.balance.outflow_by_gap @ gap.lands)

    def drain_change(self, drains: Change) -> Change:
        return self._answer(self.film.gather @ drains.lands)

    def content(self, gap: Change, pressure: Change) -> Change:
        return Change(
            self.balance.mass_by_gap @ gap.lands + self.balance.mass_by_pressure @ pressure.lands, 0 * gap.recesses
        )

    @property
    def hole_flows(self) -> Floats:
        return (self.film.gather @ self.balance.spilled)[: self.film.holes]

    def feed_result(self) -> FeedResult:
        film = self.film
        free = -self.balance.spilled / (film.gas.ambient_pressure * film.per_pressure)
        sucked = float(free @ film.grid.rims.sum(axis=1))
        return FeedResult(
            float(free[film.drained].sum()) + sucked,
            (film.under_holes @ self.pressure).tolist(),
            hole_mass_flows=self.hole_flows.tolist(),
            vacuum_flow=sucked,
        )

    def passed_limits(self, films: Sequence[Self], result: BearingResult) -> Iterator[str]:
        return passed_limits(self)

    def powers(self, recess_gaps: Floats) -> Powers:
        """The flow is that of the gas at ambient pressure, and the power that of compressing it isothermally."""
        film, depth = self.film, self.balance.depth
        friction = self.shear_power(depth, self.viscosity * self.velocity / depth[..., None])
        fed = self.balance.hole_flows(self.balance.excess[: film.holes]).sum() + np.sum(
            self.balance.seeped * film.grid.areas
        )
        free = float(fed) / (film.gas.ambient_pressure * film.per_pressure)
        pumping = free * film.gas.ambient_pressure * math.log(film.supply / film.gas.ambient_pressure)
        return Powers(free, pumping, friction, friction, float(fed))


def _settled_flows(balance: Balance, unfed: Floats, reach: Floats) -> Floats:
    """The flows at which the holes and the film agree.

    A hole's flow falls ever more steeply toward the supply pressure, so Newton's method works on t, where P^2 is the
    supply's times 1 - t |t|.
    """
    if not len(unfed):
        return unfed
    supply, ambient = balance.film.supply**2, balance.film.gas.ambient_pressure**2

    def excess_at(t: Floats) -> Floats:
        return supply * (1 - t * np.abs(t)) - ambient

    def misfit(t: Floats) -> Floats:
        return (excess_at(t) - unfed - reach @ balance.hole_flows(excess_at(t))) / supply

    t = np.full(len(unfed), 0.7 * math.sqrt(1 - ambient / supply))
    for _ in range(200):
        now = misfit(t)
        jacobian = (np.eye(len(t)) - reach * balance.hole_slopes(excess_at(t))) * -2 * np.maximum(np.abs(t), 1e-6)
        step = np.linalg.solve(jacobian, -now)
        if np.abs(step * t).max() < 1e-13:
            return np.linalg.solve(reach, excess_at(t + step) - unfed)
        for share in 0.5 ** np.arange(40):
            if np.linalg.norm(misfit(t + share * step)) < np.linalg.norm(now):
                break
        t = t + share * step
    raise np.linalg.LinAlgError("the flows through the holes do not settle")
