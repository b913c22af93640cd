"""A liquid film as a component. Beside its forces, it draws oil from its supplies and presses on membranes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from padflex.components.film_gap import FilmGap
from padflex.components.film_heat import FilmHeat
from padflex.components.films import FilmComponent, FilmEvaluation
from padflex.components.hydraulics import Connection
from padflex.film.base import FilmState
from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.liquid import LiquidFilm, LiquidState, Surroundings
from padflex.film.liquid_heat import LiquidHeating
from padflex.film.liquid_limits import liquid_limits
from padflex.film.supplies import PumpSupply
from padflex.film.transport import Heating
from padflex.model.component import Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.model.linear_map import LinearMap, Term
from padflex.results import BearingResult
from padflex.support.arrays import Floats, Mask

# An elastic face has no mass, and a thin film is all but rigid in a short step. Where that film cavitates, the two
# would chatter against each other. So in time the oil is taken to give way as 30 um of it does, or 4 mm of steel.
_CUSHION = 2e-14  # m/Pa


class Metering(NamedTuple):
    """A compensating land: the restrictor of `recess` opens as the gap of another film does, around one of its rims."""

    recess: int
    gap: FilmGap
    weights: Floats  # of the mean over that film's nodes


class LiquidFilmComponent(FilmComponent):
    """`connections` has an entry for each recess."""

    film: LiquidFilm

    def __init__(
        self,
        number: int,
        gap: FilmGap,
        connections: Sequence[Connection],
        meterings: Sequence[Metering],
        heat: FilmHeat | None,
    ) -> None:
        super().__init__(number, gap, heat)
        self.meterings = meterings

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
        present_pressures = [
            feed.supply.usual_pressure if isinstance(feed.supply, PumpSupply) else feed.supply.present_pressure
            for feed in self.film.feeds
        ]
        self._usual = replace(self.film.usual_surroundings(), cushion=_CUSHION if gap.is_elastic else 0.0)
        self._fixed_supply_pressures = np.where(is_on_a_line, 0.0, present_pressures)

    def cold_surroundings(self, unknowns: Floats) -> Surroundings:
        """What the unknowns set for the film's feeds, with all its oil at the supply's temperature."""
        openings = self.openings.of(unknowns)
        for recess, gap, weights in self.meterings:
            openings[recess] += weights @ gap.form
        return replace(
            self._usual,
            supply_pressures=self._fixed_supply_pressures + self.supply_pressures.of(unknowns),
            line_losses=self.line_losses.of(unknowns),
            openings=openings,
        )

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        gaps = self.gaps(unknowns)
        cold = self.cold_surroundings(unknowns)
        surroundings = replace(cold, recess_gaps=gaps.recesses, storing=self.storing(condition)[0])
        if heat := self.heat:
            surroundings = replace(
                surroundings,
                temperatures=heat.temperatures(unknowns),
                restrictor_temperatures=heat.reference + unknowns[heat.restrictors],
            )
        nearby = near.state if isinstance(near, LiquidEvaluation) else None
        state = self.film.solved(gaps.lands, condition.motion, surroundings, nearby)
        return LiquidEvaluation(self, state, unknowns, condition)

    def limits(self, states: Sequence[FilmState], figures: BearingResult) -> Iterator[str]:
        return liquid_limits([state for state in states if isinstance(state, LiquidState)], figures)


class LiquidEvaluation(FilmEvaluation):
    """A liquid film in one state."""

    component: LiquidFilmComponent
    state: LiquidState

    def heating(self) -> Heating:
        assert self.component.heat
        return LiquidHeating(self.state, bool(self.component.heat.walls))

    @property
    def watched(self) -> Floats:
        """The pressure of a recess counts where its oil can be compressed, since else it may jump."""
        film = self.component.film
        pressures = self.state.recess_pressures * (film.capacitances > 0)
        return np.concatenate([super().watched, pressures / film.usual_pressure])

    def mark_calm(self, calm: Mask) -> None:
        """In a given gap, laminar oil makes less heat as it warms, and carries more off."""
        if (heat := self.component.heat) and not heat.walls:
            calm[heat.mean] = self.state.is_laminar

    def _add_feeds(self, recess_pressures: Floats, restrictor_flows: Floats, residual: Floats) -> None:
        if self.component.pressures_into:
            self.component.pressures_into.add_transposed(recess_pressures, residual)
        if self.component.flows_into:
            self.component.flows_into.add_transposed(restrictor_flows, residual)

    def add_residual(self, residual: Floats) -> None:
        super().add_residual(residual)
        self._add_feeds(self.state.recess_pressures, self.state.recess_flows, residual)

    def add_sizes(self, sizes: Floats) -> None:
        super().add_sizes(sizes)
        component = self.component
        for link, values in (
            (component.pressures_into, self.state.recess_pressures),
            (component.flows_into, self.state.recess_flows),
        ):
            sizes[link.unknowns] += np.abs(link.matrix.T) @ np.abs(values)

    def disturbance(self, change: Floats, wanted: Wanted) -> Disturbance:
        component = self.component
        heat = component.heat if wanted.heat else None
        return replace(
            super().disturbance(change, wanted),
            openings=component.openings.of(change) if component.openings else None,
            supply_pressures=component.supply_pressures.of(change) if component.supply_pressures else None,
            restrictor_warming=change[heat.restrictors] if heat else None,
        )

    def line_losses(self, change: Floats) -> Floats:
        return self.component.line_losses.of(change)

    def add_response(self, response: FilmResponse, residual: Floats) -> None:
        super().add_response(response, residual)
        self._add_feeds(response.pressure.recesses, response.restrictor_flows, residual)
