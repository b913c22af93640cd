"""The heat balance of the oil in one film and its restrictors.

A restrictor turns its pressure drop into heat, and works at the mean of its inlet and outlet temperatures. A film
adds the rest of the pumping power and the friction, gives heat to the parts, and works at its mean along the
oil's way. Where the parts take much of the heat, the oil nears their temperature early, so that mean lies nearer to the
outlet's. The oil then never passes the temperature of what cools it.

All temperatures here are rises above that of the case's supply. What the parts take is added by bodies.py.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.case import units
from padflex.components.failures import COLDEST, HOTTEST, Backflow, ThermalRunaway
from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.figures import Powers
from padflex.film.friction_tangent import FrictionTangent
from padflex.film.liquid import LiquidFilm, LiquidState
from padflex.model.layout import Kind, Layout
from padflex.support.arrays import Floats

KELVIN_SCALE = 30.0  # a large change of temperature: it changes an oil's viscosity about threefold
_LONGEST_STEP = 15.0  # kelvin
_LEAST_CARRIED = 1e-12  # W/K, so that a film with no flow still has a temperature


class FilmHeat:
    """The temperatures of one film's oil, as unknowns. `supply` is the unknown of the supply's temperature."""

    def __init__(self, layout: Layout, number: int, film: LiquidFilm, supply: int) -> None:
        self.bearing = film.bearing
        self.supply = supply
        self.film = layout.add(f"temperature of film {number}", Kind.TEMPERATURE, np.array([KELVIN_SCALE])).start
        scales = np.full(film.footprint.recesses, KELVIN_SCALE)
        self.restrictors = layout.add(
            f"temperatures before film {number}", Kind.TEMPERATURE, scales, iterated=True
        ).rows
        self.wall_conductance = 0.0  # from the film into its parts, in W/K; bodies.py adds to it

    def safe_share(self, step: Floats) -> float:
        return _LONGEST_STEP / max(abs(float(step[self.film])), _LONGEST_STEP)

    def check_range(self, unknowns: Floats, near: LiquidState | None) -> None:
        """Raise ThermalRunaway if the oil is too hot or too cold. `near` is the last state before that."""
        rise = unknowns[self.film] - unknowns[self.supply]
        if rise < COLDEST:
            raise ThermalRunaway(f'the oil in bearing "{self.bearing}" cools by more than {-COLDEST} K')
        if rise <= HOTTEST:
            return
        text = f'the oil in bearing "{self.bearing}" warms by more than {HOTTEST} K'
        if near:
            flow = units.from_si(round(max(near.flow_through, 0.0), 14), units.FLOW)
            text += f", with {flow} of flow to carry its heat away"
        if near and near.motion and near.film.is_fed:
            text += " (only its feed counts there, and not the oil that a wet face drags through a pad that is starved)"
        raise ThermalRunaway(text)


class _Terms(NamedTuple):
    """What a film's heat balance depends on, or columns of the changes of that."""

    flow: Floats  # through the film
    throttled: Floats  # the power that its restrictors turn into heat
    made: Floats  # the heat that is made in the film itself
    film_rise: Floats
    supply_rise: Floats


@dataclass(frozen=True)
class FilmHeatEvaluation:
    """The heat balance of a film in one state."""

    heat: FilmHeat
    state: LiquidState
    recess_gaps: Floats
    powers: Powers
    unknowns: Floats

    @cached_property
    def _terms(self) -> _Terms:
        throttled = self.state.pressure_drops @ self.state.recess_flows
        rises = self.unknowns[[self.heat.film, self.heat.supply]]
        return _Terms(np.array(self.powers.flow), throttled, self.powers.total_power - throttled, *rises)

    @property
    def _capacity(self) -> float:
        """Of the oil, in J/(m^3 K)."""
        return self.state.film.liquid.heat_per_kelvin

    @property
    def carried(self) -> float:
        """The heat that the film's flow carries for each kelvin, in W/K."""
        return max(self._capacity * self.powers.flow, _LEAST_CARRIED)

    def _mean_share(self, carried: float) -> float:
        """How far the film's mean lies from its inlet toward its outlet, as the oil nears the wall exponentially."""
        transfer_units = self.heat.wall_conductance / carried
        if transfer_units < 1e-2:  # the series, where the closed form would lose its digits
            return 0.5 + transfer_units / 12
        return float(-1 / np.expm1(-transfer_units) - 1 / transfer_units)

    @cached_property
    def _warming_to_the_mean(self) -> float:
        """The heat that takes the flow from the film's inlet to its mean temperature, in W."""
        terms = self._terms
        return float(self.carried * (terms.film_rise - terms.supply_rise) - terms.throttled)

    @property
    def outlet_rise(self) -> float:
        """Of the oil that leaves the film, above the supply."""
        taken_up = self._terms.throttled + self._warming_to_the_mean / self._mean_share(self.carried)
        return float(taken_up / self.carried)

    def add_residual(self, residual: Floats) -> None:
        """The film's row is the heat that its oil carries off, less what is made in it. A restrictor's is in kelvin."""
        heat = self.heat
        residual[heat.film] += self._warming_to_the_mean / self._mean_share(self.carried) - self._terms.made
        throttling_rises = np.abs(self.state.pressure_drops) / self._capacity / 2
        residual[heat.restrictors] += self.unknowns[heat.restrictors] - self.unknowns[heat.supply] - throttling_rises

    def add_sizes(self, sizes: Floats) -> None:
        conductance = self.carried / self._mean_share(self.carried) + self.heat.wall_conductance
        sizes[self.heat.film] += conductance * KELVIN_SCALE + abs(self._terms.made)
        sizes[self.heat.restrictors] += KELVIN_SCALE

    @cached_property
    def _friction(self) -> FrictionTangent | None:
        return FrictionTangent(self.state, self.recess_gaps) if self.state.motion else None

    def add_tangent(
        self, change: Floats, disturbance: Disturbance, response: FilmResponse, line_losses: Floats, residual: Floats
    ) -> None:
        """For columns of changes of the unknowns, given what these do to the film and to its `line_losses`."""
        heat = self.heat
        state = self.state
        pressures = response.pressure.recesses
        flows = response.restrictor_flows
        supplies = 0.0 if disturbance.supply_pressures is None else disturbance.supply_pressures
        drops = np.isfinite(state.feed.supply_pressures)[:, None] * (supplies - pressures) + line_losses
        made = state.recess_pressures @ flows + state.recess_flows @ pressures
        if self._friction:
            made += self._friction.change(disturbance, response)
        changes = _Terms(
            flow=flows.sum(axis=0) if state.film.is_fed else -state.outlet_nodes @ state.lands.inflow_change(response),
            throttled=state.pressure_drops @ flows + state.recess_flows @ drops,
            made=made,
            film_rise=change[heat.film],
            supply_rise=change[heat.supply],
        )
        residual[heat.film] += self._film_row_change(changes)
        throttling_rises = np.sign(state.pressure_drops)[:, None] * drops / self._capacity / 2
        residual[heat.restrictors] += change[heat.restrictors] - change[heat.supply] - throttling_rises

    def _film_row_change(self, changes: _Terms) -> Floats:
        terms = self._terms
        carried = self.carried
        more_carried = self._capacity * changes.flow * (carried > _LEAST_CARRIED)
        more_warming = more_carried * (terms.film_rise - terms.supply_rise) - changes.throttled
        more_warming += carried * (changes.film_rise - changes.supply_rise)
        share = self._mean_share(carried)
        share_slope = (self._mean_share(carried * (1 + 1e-5)) - share) / (1e-5 * carried)
        return more_warming / share - self._warming_to_the_mean * share_slope / share**2 * more_carried - changes.made

    def check(self) -> None:
        if self.powers.flow < 0 and self.state.film.is_fed:
            raise Backflow(self.heat.bearing)
