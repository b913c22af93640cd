"""A film as a component: the unknowns set its gap, it solves its own pressures, and these give forces.

This file has what all films share, and the gas film, which needs no more. liquid_films.py adds feeds and heat.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from padflex.components.failures import TOUCHDOWN, WIDEST_GAP, GapCloses, GapOpens
from padflex.components.film_gap import FilmGap
from padflex.film.base import FilmState
from padflex.film.changes import Disturbance, FilmResponse, FilmValues
from padflex.film.figures import Powers
from padflex.film.gas import GasState
from padflex.film.gas_flows import GasFilm, Storing
from padflex.film.gas_limits import gas_limits
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.results import BearingResult
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

_MOST_CLOSING = 0.6  # of the gap, in one step: as much as the linearised cube law can follow
_MOST_OPENING = 1.0


class FilmComponent(Component):
    """One film of a machine. `number` is its place among all the machine's films."""

    def __init__(self, number: int, gap: FilmGap) -> None:
        self.name = f"film {number}"
        self.gap = gap
        self.film = gap.film

    def gaps(self, unknowns: Floats, condition: Condition) -> FilmValues:
        """The gap at the nodes, and its mean over each recess. Raises GapCloses."""
        film = self.film
        opening = self.gap.opening(unknowns)
        on_lands = self.gap.at_rest(condition.elasticity) + opening.lands
        if not (on_lands.min() > TOUCHDOWN / 2 * film.clearance and film.grid.at_points(on_lands).min() > 0):
            raise GapCloses(film.bearing)
        return FilmValues(on_lands, film.clearance + opening.recesses)

    @abstractmethod
    def limits(self, states: Sequence[FilmState], figures: BearingResult) -> Iterator[str]:
        """The warnings for its bearing, from the states of all that bearing's films and from its figures."""

    @cached_property
    def store_scales(self) -> Floats:
        """For its nodes and then its recesses.

        A node at the centre of a disc has no area, but has a mass. A joined edge takes the area of its nodes.
        """
        grid = self.film.grid
        recess_areas = np.where(grid.recess_areas, grid.recess_areas, grid.node_areas @ grid.rims)
        return np.sqrt(np.concatenate([np.maximum(grid.node_areas, grid.mass.diagonal()), recess_areas]))


class FilmEvaluation(Evaluation):
    """A film in one state. Its inner stores are its nodes and then its recesses."""

    def __init__(self, component: FilmComponent, state: FilmState, recess_gaps: Floats) -> None:
        self.component = component
        self.state = state
        self.recess_gaps = recess_gaps
        self.pressure = FilmValues(state.pressure, state.recess_pressures)
        self.store_scales = component.store_scales

    @cached_property
    def powers(self) -> Powers:
        return self.state.powers(self.recess_gaps)

    @cached_property
    def least_gap(self) -> float:
        """As a share of the nominal clearance."""
        film = self.component.film
        return float(film.grid.extremes(self.state.gap)[0].min() / film.clearance)

    @property
    def force(self) -> Floats:
        """On its rotor's side, with the moments about the origin."""
        return self.component.gap.own_forces(self.pressure)[:RIGID]

    @cached_property
    def gross_forces(self) -> Floats:
        return self.component.gap.gross_forces(self.pressure)

    def add_residual(self, residual: Floats) -> None:
        self.component.gap.add_residual(self.pressure, residual)

    def add_sizes(self, sizes: Floats) -> None:
        sizes[: len(self.gross_forces)] += self.gross_forces
        # A centred plain journal has no force at all, but the round-off of its wedge's.
        sizes[:3] += 1e-6 * self.state.wedge_force

    def disturbance(self, change: Floats, wanted: Wanted) -> Disturbance:
        """What columns of changes of the unknowns do to the film."""
        return Disturbance(gap=self.component.gap.opening(change))

    def add_response(self, response: FilmResponse, residual: Floats) -> None:
        """Add the change of R that goes with a response of the film, but for its heat."""
        self.component.gap.add_residual(response.pressure, residual)

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        if wanted.exact:
            self.state.make_exact()
        self.add_response(self.state.response(self.disturbance(change, wanted)), residual)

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
        return min(_MOST_CLOSING / closing, _MOST_OPENING / opening)

    def check(self) -> None:
        if self.least_gap < TOUCHDOWN:
            raise GapCloses(self.component.film.bearing)
        if self.least_gap > WIDEST_GAP:
            raise GapOpens(self.component.film.bearing)


class GasFilmComponent(FilmComponent):
    film: GasFilm

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        gaps = self.gaps(unknowns, condition)
        step = condition.step
        storing = Storing(step.time, step.rate, step.memories[self.name], step.tolerance) if step else None
        nearby = near.state if isinstance(near, _GasEvaluation) else None
        return _GasEvaluation(self, GasState(self.film, gaps.lands, condition.motion, nearby, storing), gaps.recesses)

    def limits(self, states: Sequence[FilmState], figures: BearingResult) -> Iterator[str]:
        assert isinstance(states[0], GasState)
        return gas_limits(states[0], figures)


class _GasEvaluation(FilmEvaluation):
    state: GasState

    @property
    def stored(self) -> Floats:
        return self.state.flows.masses
