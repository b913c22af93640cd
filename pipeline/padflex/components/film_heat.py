"""The temperatures of one film's fluid as unknowns, and the heat that it gives its walls and hands on.

The unknowns are the temperatures that set the viscosity: a mean, each place's difference from that, and one for each
restrictor. With these the film finds its flows and its heat, and film/transport.py the temperatures that follow. Their
rows say that the two agree. So they are the identity plus the few strong modes of the viscosity's feedback.

A restrictor works at the mean of its inlet and outlet temperatures. All temperatures here are rises above the
reference temperature.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from padflex.components.failures import COLDEST, HOTTEST, ThermalRunaway
from padflex.film.base import Film, FilmState
from padflex.film.changes import Disturbance, FilmResponse, FilmValues, Storing
from padflex.film.transport import Heating, Transport
from padflex.film.volumes import volumes_of
from padflex.model.layout import Kind, Layout
from padflex.support.arrays import Floats, Indices

KELVIN_SCALE = 30.0  # a large change of temperature: it changes an oil's viscosity about threefold
_LONGEST_STEP = 15.0  # kelvin, of a film's mean; a single place may move three times as far
_MOST_THINNING = 1e4  # of an oil's viscosity, over all the temperatures that are admitted
_LEAK = 1e-12  # W/K from each place to the supply, so that fluid that stands still has a temperature too


class Wall(NamedTuple):
    """One side of a film, where it takes heat."""

    rows: slice  # the unknowns of its temperature
    shapes: Floats | LinearOperator  # (place of the film, unknown)


@dataclass(frozen=True)
class Supplies:
    """The unknowns of the temperatures at which fluid comes into a film, and of those that it hands on."""

    supply: int  # of the machine
    feeds: Sequence[int]  # for each recess: the supply, or its duct
    intake: int  # under its edges: the supply, or the oil that a wet face brings
    next_intake: int | None  # that of the pad which its trailing edge hands oil on to
    pump_waste: float = 0.0  # the heat that the pumps put into the supply for each watt that they give


class FilmHeat:
    """The temperatures of one film in a machine. `reference` is in kelvin."""

    def __init__(
        self, layout: Layout, number: int, film: Film, reference: float, supplies: Supplies, walls: Sequence[Wall]
    ) -> None:
        grid = film.grid
        self.film = film
        self.reference = reference
        self.supplies = supplies
        self.walls = walls
        self.sources = np.array([supplies.intake, *supplies.feeds])

        def add(name: str, count: int, start: float, iterated: bool = True, scale: float = KELVIN_SCALE) -> slice:
            return layout.add(f"{name} of film {number}", Kind.TEMPERATURE, np.full(count, scale), start, iterated).rows

        supplied = float(layout.start[supplies.supply])
        # Where heat runs away, it does so in a wall's slowest mode; or with no wall, in this mean.
        self.mean = add("mean temperature", 1, supplied, iterated=bool(walls)).start
        places = grid.count + grid.recess_count
        self.difference_scale = KELVIN_SCALE * places**0.5  # so that together they count as one temperature
        self.differences = add("temperatures", places, 0.0, scale=self.difference_scale)
        layout.uncooled[self.differences] = not walls
        self.restrictors = add("restrictors' temperatures", grid.recess_count, supplied)
        areas = volumes_of(grid).areas
        self.weights = np.pad(areas / areas.sum(), (0, grid.recess_count))  # of the mean

    def rises(self, unknowns: Floats) -> FilmValues:
        """For a vector of all unknowns, or for columns of their changes."""
        return FilmValues(*np.split(unknowns[self.mean] + unknowns[self.differences], [self.film.grid.count]))

    def temperatures(self, unknowns: Floats) -> FilmValues:
        """In kelvin, and kept where the laws of viscosity hold. Raises ThermalRunaway."""
        supplied = unknowns[self.supplies.supply]
        rise = unknowns[self.mean] - supplied
        if not COLDEST <= rise <= HOTTEST:
            raise self.runaway(rise)
        lands, recesses = self.rises(unknowns)
        limits = supplied + COLDEST, supplied + 2 * HOTTEST
        return FilmValues(self.reference + np.clip(lands, *limits), self.reference + np.clip(recesses, *limits))

    def runaway(self, rise: float) -> ThermalRunaway:
        change = f"warms by more than {HOTTEST}" if rise > 0 else f"cools by more than {-COLDEST}"
        return ThermalRunaway(f'the film of bearing "{self.film.bearing}" {change} K')


class FilmHeatEvaluation:
    """The heat balance of a film in one state. `storing` is that of its fluid's temperatures, in a step in time."""

    def __init__(
        self, heat: FilmHeat, state: FilmState, heating: Heating, unknowns: Floats, storing: Storing | None
    ) -> None:
        self.heat = heat
        self.heating = heating
        self._state = state
        self._unknowns = unknowns
        self.supplied = float(unknowns[heat.supplies.supply])
        self._wall_temperatures = [wall.shapes @ unknowns[wall.rows] for wall in heat.walls]
        ties = np.full(heating.network.places, _LEAK)
        tied_heats = ties * self.supplied
        if storing:
            ties += storing.rate * heating.capacities
            tied_heats += heating.capacities * storing.memory
        self.transport = Transport(
            heating,
            len(heat.walls) * heating.wall_conductances,
            self._mean_over_the_walls(self._wall_temperatures, ties),
            ties,
            tied_heats / ties,
            unknowns[heat.sources],
        )

    @cached_property
    def mean(self) -> float:
        """The temperature of the lands' fluid."""
        return float(self.heat.weights @ self.transport.means)

    @staticmethod
    def _mean_over_the_walls(temperatures: Sequence[Floats], like: Floats) -> Floats:
        return np.mean(temperatures, axis=0) if temperatures else np.zeros_like(like)

    @property
    def stored(self) -> Floats:
        return self.transport.outflowing[: self.heating.network.places]

    @cached_property
    def to_walls(self) -> list[Floats]:
        """The heat that each wall takes from each place, in W."""
        conductances = self.heating.wall_conductances
        return [conductances * (self.transport.means - own) for own in self._wall_temperatures]

    def safe_share(self, step: Floats) -> float:
        """Raises ThermalRunaway for a step toward a balance that no thinning of the oil can bring within reach."""
        heat = self.heat
        if step[heat.mean] and self.mean - self.supplied > _MOST_THINNING * HOTTEST:
            raise heat.runaway(self.mean - self.supplied)
        longest = max(abs(float(step[heat.mean])), np.abs(step[heat.differences]).max() / 3)
        return _LONGEST_STEP / max(longest, _LONGEST_STEP)

    # What leaves the film

    @cached_property
    def _leaving(self) -> Indices:
        """The links that lead out of the film."""
        transport = self.transport
        return np.flatnonzero((transport.downstream >= self.heating.network.places) & (transport.flows > 0))

    @cached_property
    def _entering(self) -> Indices:
        return np.flatnonzero(self.transport.upstream >= self.heating.network.places)

    def _carried(self, links: Indices) -> float:
        """The heat that some links carry, above the supply's temperature."""
        transport = self.transport
        return float(transport.flows[links] @ (transport.outflowing[transport.upstream[links]] - self.supplied))

    @cached_property
    def outlet(self) -> tuple[float, float]:
        """Of all that leaves: the heat that it carries for each kelvin, and that which it has above the supply."""
        leaked = _LEAK * (self.stored - self.supplied)
        flow = float(self.transport.flows[self._leaving].sum()) + _LEAK * len(leaked)
        return flow, self._carried(
            self._leaving
        ) + leaked.sum() + self.heating.made_in_backflow + self.transport.mixed_out

    @property
    def drained(self) -> tuple[float, float]:
        """As `outlet`, but after the oil that it hands on to the next pad has mixed."""
        flow, heat = self.outlet
        links, _, into = self._mixing
        mixing = self.transport.flows[links] * self._mixing_rises(self._unknowns, self.transport.outflowing)
        is_handed_on = (into == self.heat.supplies.next_intake) & np.isin(links, self._leaving)
        return flow, heat + float(mixing[is_handed_on].sum())

    @property
    def heat_to_fluid(self) -> float:
        """What leaves with the fluid, less what came in with it, in W."""
        return self.outlet[1] - self._carried(self._entering)

    @cached_property
    def field(self) -> FilmValues:
        """The temperatures to show, in kelvin. An edge has that of the oil which leaves over it."""
        network = self.heating.network
        rises = self.transport.field.copy()
        outlets = np.intersect1d(self.transport.upstream[self._leaving], np.flatnonzero(self._state.film.grid.drained))
        rises[outlets] = self.stored[outlets]
        return FilmValues(*np.split(self.heat.reference + rises, [network.nodes]))

    @property
    def is_hottest_at_a_standstill(self) -> bool:
        """Between rigid sides, that is. Such a spot grows hotter with each finer mesh, and nothing else changes."""
        return not self.heat.walls and np.concatenate(self.field).argmax() in self.heating.stagnant

    @property
    def hot_spot_doubt(self) -> str:
        """The warning for a film with rigid sides, where they leave a spot far hotter than the rest. Else nothing."""
        above_the_mean = float(self.field.lands.max()) - self.heat.reference - self.mean
        if self.heat.walls or above_the_mean < KELVIN_SCALE:
            return ""
        return (
            f"the hottest oil is {above_the_mean:.0f} K above the film's mean, since rigid sides take no heat. Real "
            "ones would cool it, and the film may carry more. Give its sides as parts."
        )

    @cached_property
    def _mixing(self) -> tuple[Indices, Indices, Indices]:
        """The links whose flow mixes into a duct or into the oil between two pads, the place that each comes from, and
        the unknown that each mixes into.

        Between two pads, the oil that leaves the one under its trailing edge mixes with as much fresh oil as the other
        takes in.
        """
        supplies = self.heat.supplies
        transport = self.transport
        network = self.heating.network
        mixed_into = np.full(len(transport.flows), supplies.supply)
        mixed_into[self._leaving] = self.heat.sources[transport.downstream[self._leaving] - network.places]
        over_edges = self._leaving[transport.downstream[self._leaving] == network.places]
        mixed_into[over_edges] = supplies.supply
        if supplies.next_intake is not None:
            _, is_trailing = self._state.film.grid.crossed_edges(self._state.velocity)
            mixed_into[over_edges[is_trailing[transport.upstream[over_edges]]]] = supplies.next_intake
        mixed_into[transport.upstream == network.places] = supplies.intake
        links = np.flatnonzero((mixed_into != supplies.supply) & (transport.flows > 0))
        return links, transport.upstream[links], mixed_into[links]

    def _mixing_rises(self, unknowns: Floats, outflowing: Floats) -> Floats:
        """By how much each of those flows warms as it mixes; or columns of the changes of that."""
        _, places, into = self._mixing
        brought = outflowing[places]
        brought[places == self.heating.network.places] = unknowns[self.heat.supplies.supply]
        return unknowns[into] - brought

    # Its rows

    def _add_rows(
        self, unknowns: Floats, means: Floats, to_walls: Sequence[Floats], throttling: Floats, residual: Floats
    ) -> None:
        """Those that are linear in these values, or in columns of their changes."""
        heat = self.heat
        mean = heat.weights @ means
        residual[heat.mean] += unknowns[heat.mean] - mean
        residual[heat.differences] += unknowns[heat.differences] - (means - mean)
        residual[heat.restrictors] += unknowns[heat.restrictors] - unknowns[heat.sources[1:]] - throttling / 2
        for wall, taken in zip(heat.walls, to_walls):
            residual[wall.rows] -= wall.shapes.T @ taken
            residual[heat.supplies.supply] += taken.sum(axis=0)

    def add_residual(self, residual: Floats) -> None:
        """The supply's row gets minus the heat that comes back to it."""
        heating = self.heating
        transport = self.transport
        supplies = self.heat.supplies
        self._add_rows(self._unknowns, transport.means, self.to_walls, heating.throttling_rises, residual)
        residual[supplies.supply] -= heating.made.sum() + heating.made_in_backflow
        residual[supplies.supply] -= supplies.pump_waste * heating.pumping_power
        links, _, into = self._mixing
        np.add.at(residual, into, transport.flows[links] * self._mixing_rises(self._unknowns, transport.outflowing))

    def add_sizes(self, sizes: Floats) -> None:
        heat = self.heat
        sizes[heat.mean] += KELVIN_SCALE
        sizes[heat.differences] += heat.difference_scale
        sizes[heat.restrictors] += KELVIN_SCALE
        sizes[heat.supplies.supply] += self.outlet[0] * KELVIN_SCALE
        links, _, into = self._mixing
        np.add.at(sizes, into, self.transport.flows[links] * KELVIN_SCALE)

    def add_tangent(
        self, change: Floats, disturbance: Disturbance, response: FilmResponse, line_losses: Floats, residual: Floats
    ) -> None:
        """For columns of changes of the unknowns, given what these do to the film and to its `line_losses`."""
        heat = self.heat
        transport = self.transport
        more = self.heating.change(disturbance, response, line_losses)
        walls = [wall.shapes @ change[wall.rows] for wall in heat.walls]
        outflowing, means = transport.change(
            more,
            len(walls) * more.wall_conductances,
            self._mean_over_the_walls(walls, more.made),
            change[heat.sources],
        )
        to_walls = [
            self.heating.wall_conductances[:, None] * (means - warming)
            + more.wall_conductances * (transport.means - temperatures)[:, None]
            for warming, temperatures in zip(walls, self._wall_temperatures)
        ]
        self._add_rows(change, means, to_walls, more.throttling_rises, residual)
        residual[heat.supplies.supply] -= more.made.sum(axis=0) + heat.supplies.pump_waste * more.pumping_power
        links, _, into = self._mixing
        if len(links):
            rises = transport.signs[links] * self._mixing_rises(self._unknowns, transport.outflowing)
            mixing = rises[:, None] * more.flows[links]
            np.add.at(residual, into, mixing + transport.flows[links, None] * self._mixing_rises(change, outflowing))
