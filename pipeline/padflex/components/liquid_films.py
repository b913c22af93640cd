"""A liquid film as a component. Beside its forces, it draws oil from its supplies, presses on membranes, and warms."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.components.film_gap import FilmGap
from padflex.components.film_heat import FilmHeat, FilmHeatEvaluation
from padflex.components.films import FilmComponent, FilmEvaluation
from padflex.components.hydraulics import Connection
from padflex.film.base import FilmState
from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.liquid import LiquidFilm, LiquidState, Surroundings
from padflex.film.liquid_limits import liquid_limits
from padflex.model.component import Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.model.linear_map import LinearMap, Term
from padflex.results import BearingResult
from padflex.support.arrays import Floats


class Metering(NamedTuple):
    """A compensating land: the restrictor of `recess` opens as the gap of another film does, around one of its rims."""

    recess: int
    gap: FilmGap
    weights: Floats  # of the mean over that film's nodes


class LiquidFilmComponent(FilmComponent):
    """`connections` has an entry for each recess. `heat` is None where the oil keeps one viscosity."""

    film: LiquidFilm

    def __init__(
        self,
        number: int,
        gap: FilmGap,
        connections: Sequence[Connection],
        meterings: Sequence[Metering],
        heat: FilmHeat | None,
    ) -> None:
        super().__init__(number, gap)
        self.meterings = meterings
        self.heat = heat

        def map_of(links: Callable[[Connection], Mapping[int, float]], further: Sequence[Term] = ()) -> LinearMap:
            terms = [Term(recess, *link) for recess, own in enumerate(connections) for link in links(own).items()]
            return LinearMap(len(connections), [*terms, *further])

        over_lands = [
            Term(each.recess, *link) for each in meterings for link in each.gap.mean_opening(each.weights).items()
        ]
        self.openings = map_of(lambda connection: connection.opening, over_lands)
        self.supply_pressures = map_of(lambda connection: connection.supply_pressure)
        self.line_losses = map_of(lambda connection: connection.line_loss)
        self.pressures_into = map_of(lambda connection: connection.pressure_into)
        self.flows_into = map_of(lambda connection: connection.flow_into)
        is_on_a_line = [bool(connection.supply_pressure) for connection in connections]
        self._fixed_supply_pressures = np.where(is_on_a_line, 0.0, self.film.usual_surroundings().supply_pressures)

    def surroundings(self, unknowns: Floats, elasticity: float) -> Surroundings:
        """What the unknowns set for the film, beside its gap."""
        openings = self.openings.of(unknowns)
        for recess, gap, weights in self.meterings:
            openings[recess] += weights @ (gap.form + elasticity * gap.frame_opening)
        return Surroundings(
            supply_pressures=self._fixed_supply_pressures + self.supply_pressures.of(unknowns),
            line_losses=self.line_losses.of(unknowns),
            openings=openings,
            film_rise=float(unknowns[self.heat.film]) if self.heat else 0.0,
            restrictor_rises=unknowns[self.heat.restrictors] if self.heat else np.zeros(len(openings)),
        )

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        assert condition.step is None, "a liquid film is solved for steady states, and for small motions about them"
        nearby = near if isinstance(near, LiquidEvaluation) else None
        gaps = self.gaps(unknowns, condition)
        if self.heat:
            self.heat.check_range(unknowns, nearby.state if nearby else None)
        surroundings = self.surroundings(unknowns, condition.elasticity)
        state = self.film.solved(gaps.lands, condition.motion, surroundings, nearby.state if nearby else None)
        return LiquidEvaluation(
            self, state, gaps.recesses, unknowns, bool(self.heat and condition.free[self.heat.film])
        )

    def limits(self, states: Sequence[FilmState], figures: BearingResult) -> Iterator[str]:
        return liquid_limits([state for state in states if isinstance(state, LiquidState)], figures)


class LiquidEvaluation(FilmEvaluation):
    """A liquid film in one state. Its heat counts only where it `warms`: where its temperature is not held."""

    component: LiquidFilmComponent
    state: LiquidState

    def __init__(
        self, component: LiquidFilmComponent, state: LiquidState, recess_gaps: Floats, unknowns: Floats, warms: bool
    ) -> None:
        super().__init__(component, state, recess_gaps)
        self._unknowns = unknowns
        self._warms = warms

    @cached_property
    def heat(self) -> FilmHeatEvaluation | None:
        if not (self.component.heat and self._warms):
            return None
        return FilmHeatEvaluation(self.component.heat, self.state, self.recess_gaps, self.powers, self._unknowns)

    def _add_feeds(self, recess_pressures: Floats, restrictor_flows: Floats, residual: Floats) -> None:
        if self.component.pressures_into:
            self.component.pressures_into.add_transposed(recess_pressures, residual)
        if self.component.flows_into:
            self.component.flows_into.add_transposed(restrictor_flows, residual)

    def add_residual(self, residual: Floats) -> None:
        super().add_residual(residual)
        self._add_feeds(self.state.recess_pressures, self.state.recess_flows, residual)
        if self.heat:
            self.heat.add_residual(residual)

    def add_sizes(self, sizes: Floats) -> None:
        super().add_sizes(sizes)
        component = self.component
        for link, values in (
            (component.pressures_into, self.state.recess_pressures),
            (component.flows_into, self.state.recess_flows),
        ):
            sizes[link.unknowns] += np.abs(link.matrix.T) @ np.abs(values)
        if self.heat:
            self.heat.add_sizes(sizes)

    def disturbance(self, change: Floats, wanted: Wanted) -> Disturbance:
        component = self.component
        heat = component.heat if wanted.heat else None
        return Disturbance(
            gap=component.gap.opening(change),
            openings=component.openings.of(change) if component.openings else None,
            supply_pressures=component.supply_pressures.of(change) if component.supply_pressures else None,
            film_warming=change[heat.film, None] if heat else None,
            restrictor_warming=change[heat.restrictors] if heat else None,
        )

    def add_response(self, response: FilmResponse, residual: Floats) -> None:
        super().add_response(response, residual)
        self._add_feeds(response.pressure.recesses, response.restrictor_flows, residual)

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        disturbance = self.disturbance(change, wanted)
        response = self.state.response(disturbance)
        self.add_response(response, residual)
        if wanted.heat and self.heat:
            self.heat.add_tangent(change, disturbance, response, self.component.line_losses.of(change), residual)

    def safe_share(self, step: Floats) -> float:
        share = super().safe_share(step)
        return min(share, self.component.heat.safe_share(step)) if self.component.heat else share

    def check(self) -> None:
        super().check()
        if self.heat:
            self.heat.check()
