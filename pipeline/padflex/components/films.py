"""A film as a component: the unknowns set its gap, it solves its own pressures, and these give forces.

This file has what all films share, and the gas film, which needs no more. liquid_films.py adds feeds.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from padflex.components.failures import TOUCHDOWN, WIDEST_GAP, GapCloses, GapOpens
from padflex.components.film_gap import FilmGap
from padflex.components.film_heat import FilmHeat, FilmHeatEvaluation
from padflex.film.base import FilmState
from padflex.film.changes import Disturbance, FilmResponse, FilmValues, Storing
from padflex.film.figures import Powers
from padflex.film.gas import GasState
from padflex.film.gas_flows import GasFilm
from padflex.film.gas_heat import GasHeating
from padflex.film.gas_limits import gas_limits
from padflex.film.transport import Heating
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.results import BearingResult
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

_MOST_CLOSING = 0.6  # of the gap, in one step: as much as the linearised cube law can follow
_MOST_OPENING = 1.0


class FilmComponent(Component):
    """One film of a machine. `number` is its place among all the machine's films.

    `heat` is None where its fluid keeps one temperature.
    """

    def __init__(self, number: int, gap: FilmGap, heat: FilmHeat | None) -> None:
        self.name = f"film {number}"
        self.gap = gap
        self.film = gap.film
        self.heat = heat
        self.touchdown_gap = self.film.table.contact_gap or TOUCHDOWN * self.film.clearance

    def gaps(self, unknowns: Floats) -> FilmValues:
        """The gap at the nodes, and its mean over each recess. Raises GapCloses."""
        film = self.film
        opening = self.gap.opening(unknowns)
        on_lands = self.gap.at_rest + opening.lands
        least = min(TOUCHDOWN * film.clearance, self.touchdown_gap) / 2
        if not (on_lands.min() > least and film.grid.at_points(on_lands).min() > 0):
            raise GapCloses(film.bearing)
        return FilmValues(on_lands, film.clearance + opening.recesses)

    def storing(self, condition: Condition) -> tuple[Storing | None, Storing | None]:
        """How its fluid is stored in a step in time, and how that fluid's heat is."""
        if not (step := condition.step):
            return None, None
        of_fluid, of_heat = np.split(step.memories[self.name], [self.film.grid.count])
        return (
            Storing(step.time, step.rate, of_fluid, step.tolerance),
            Storing(step.time, step.rate, of_heat, step.tolerance),
        )

    @abstractmethod
    def limits(self, states: Sequence[FilmState], figures: BearingResult) -> Iterator[str]:
        """The warnings for its bearing, from the states of all that bearing's films and from its figures."""

    @cached_property
    def slight_forces(self) -> Floats:
        """On the coordinates: those of a hundredth of a bar all over it."""
        grid = self.film.grid
        return self.gap.gross_forces(FilmValues(np.full(grid.count, 1e3), np.full(grid.recess_count, 1e3)))

    @cached_property
    def store_scales(self) -> Floats:
        """For its nodes and then its recesses.

        A node at the centre of a disc has no area, but has a mass. A joined edge takes the area of its nodes.
        """
        grid = self.film.grid
        recess_areas = np.where(grid.recess_areas, grid.recess_areas, grid.node_areas @ grid.rims)
        return np.sqrt(np.concatenate([np.maximum(grid.node_areas, grid.mass.diagonal()), recess_areas]))


class FilmEvaluation(Evaluation, ABC):
    """A film in one state. Its inner stores are its nodes and then its recesses."""

    def __init__(self, component: FilmComponent, state: FilmState, unknowns: Floats, condition: Condition) -> None:
        self.component = component
        self.state = state
        self.pressure = FilmValues(state.pressure, state.recess_pressures)
        self.store_scales = component.store_scales
        self._unknowns = unknowns
        self._is_in_time = bool(condition.step)
        # Its heat balance; None where its temperatures are held, or it has none. It is begun at once, so that its
        # matrix is factorised while the next film is solved.
        self.heat: FilmHeatEvaluation | None = None
        if component.heat and condition.free[component.heat.mean]:
            storing = component.storing(condition)[1]
            self.heat = FilmHeatEvaluation(component.heat, state, self.heating(), unknowns, storing)

    @abstractmethod
    def heating(self) -> Heating: ...

    @cached_property
    def powers(self) -> Powers:
        return self.state.powers()

    @property
    def stored(self) -> Floats:
        heat = self.component.heat
        if not heat:
            return self.state.stored
        rises = self.heat.stored if self.heat else np.concatenate(heat.rises(self._unknowns))
        return np.concatenate([self.state.stored, rises])

    @property
    def watched(self) -> Floats:
        return np.log(self.state.gap)

    @cached_property
    def least_gap(self) -> float:
        """As a share of the nominal clearance."""
        film = self.component.film
        return float(film.grid.extremes(self.state.gap)[0].min() / film.clearance)

    @property
    def margin(self) -> float:
        """By what share of its clearance the least gap is above touchdown."""
        return self.least_gap - self.component.touchdown_gap / self.component.film.clearance

    @property
    def margins(self) -> Floats:
        return np.array([self.margin])

    @property
    def force(self) -> Floats:
        """On its rotor's side, with the moments about the origin."""
        return self.component.gap.own_forces(self.pressure)[:RIGID]

    @cached_property
    def gross_forces(self) -> Floats:
        return self.component.gap.gross_forces(self.pressure)

    def add_residual(self, residual: Floats) -> None:
        self.component.gap.add_residual(self.pressure, residual)
        if self.heat:
            self.heat.add_residual(residual)

    def add_sizes(self, sizes: Floats) -> None:
        sizes[: len(self.gross_forces)] += self.gross_forces
        # A centred plain journal has no force at all, but the round-off of its wedge's.
        sizes[:3] += 1e-6 * self.state.wedge_force
        if self._is_in_time:  # a film whose supply is off may have no pressure at all
            sizes[: len(self.gross_forces)] += self.component.slight_forces
        if self.heat:
            self.heat.add_sizes(sizes)

    def disturbance(self, change: Floats, wanted: Wanted) -> Disturbance:
        """What columns of changes of the unknowns do to the film."""
        heat = self.component.heat if wanted.heat else None
        return Disturbance(gap=self.component.gap.opening(change), warming=heat.rises(change) if heat else None)

    def line_losses(self, change: Floats) -> Floats:
        """The changes of the pressure that is lost before each restrictor."""
        return change[:0]

    def add_response(self, response: FilmResponse, residual: Floats) -> None:
        """Add the change of R that goes with a response of the film, but for its heat."""
        self.component.gap.add_residual(response.pressure, residual)

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        if wanted.exact:
            self.state.make_exact()
        disturbance = self.disturbance(change, wanted)
        response = self.state.response(disturbance)
        self.add_response(response, residual)
        if wanted.heat and self.heat:
            self.heat.add_tangent(change, disturbance, response, self.line_losses(change), residual)

    def contents(self, change: Floats) -> Floats:
        return np.concatenate(self.state.contents(self.disturbance(change, Wanted())))

    def add_disturbed(self, disturbance: Disturbance, residual: Floats) -> Floats:
        """Add the change of R under a disturbance with the unknowns held, and give the change of the contents."""
        self.state.make_exact()
        response = self.state.response(disturbance)
        self.add_response(response, residual)
        return np.concatenate(self.state.contents(disturbance, response))

    def add_drained(self, outflows: Floats, residual: Floats) -> Floats:
        nodes = self.component.film.grid.count
        return self.add_disturbed(Disturbance(outflows=FilmValues(outflows[:nodes], outflows[nodes:])), residual)

    def safe_share(self, step: Floats) -> float:
        relative = self.component.gap.opening(step).lands / self.state.gap
        closing = max(float(-relative.min()), _MOST_CLOSING)
        opening = max(float(relative.max()), _MOST_OPENING)
        of_heat = self.heat.safe_share(step) if self.heat else 1.0
        return min(_MOST_CLOSING / closing, _MOST_OPENING / opening, of_heat)

    def check(self) -> None:
        if self.margin < 0:
            raise GapCloses(self.component.film.bearing)
        if self.least_gap > WIDEST_GAP:
            raise GapOpens(self.component.film.bearing)


class GasFilmComponent(FilmComponent):
    film: GasFilm

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        film = self.film
        gap = self.gaps(unknowns).lands
        temperatures = self.heat.temperatures(unknowns).lands if self.heat else np.full(len(gap), film.gas.temperature)
        nearby = near.state if isinstance(near, _GasEvaluation) else None
        state = GasState(film, gap, temperatures, condition.motion, nearby, self.storing(condition)[0])
        return _GasEvaluation(self, state, unknowns, condition)

    def limits(self, states: Sequence[FilmState], figures: BearingResult) -> Iterator[str]:
        assert isinstance(states[0], GasState)
        return gas_limits(states[0], figures)


class _GasEvaluation(FilmEvaluation):
    state: GasState

    def heating(self) -> Heating:
        return GasHeating(self.state)
