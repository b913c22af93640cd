"""The oil's heat balance.

A restrictor turns its pressure drop into heat, and works at the mean of its inlet and outlet temperatures. A film
adds the rest of the pumping power and the friction, gives heat to the parts, and works at its mean along the
oil's way. Where the parts take much of the heat, the oil nears their temperature early, so that mean lies nearer to the
outlet's. The oil then never passes the temperature of what cools it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from padflex.film.state import FilmState, Powers
from padflex.machine.machine import Machine
from padflex.support.arrays import Floats


@dataclass(frozen=True)
class HeatFlows:
    """For each film: what its flow carries per kelvin, the rise at which the oil enters, and the heat made in it."""

    machine: Machine
    carried: Floats
    inlet: Floats
    heat: Floats
    restrictors: list[Floats]  # the mean rise in each

    @classmethod
    def of(cls, machine: Machine, states: Sequence[FilmState], all_powers: Sequence[Powers]) -> "HeatFlows":
        assert machine.liquid
        capacity, rows, restrictors = machine.liquid.heat_per_kelvin, [], []
        for state, powers in zip(states, all_powers):
            drops, flows = state.throttling
            throttled, carried = float(drops @ flows), capacity * powers.flow
            if carried < 0 and state.film.fed:
                raise np.linalg.LinAlgError(f'the oil of bearing "{state.film.bearing}" flows back into the supply')
            heat = powers.total_power - throttled
            rows.append((max(carried, 1e-12), throttled / max(carried, 1e-12), heat))
            restrictors.append(np.abs(drops) / capacity / 2)
        carrying, inlet, made = np.transpose(rows)
        return cls(machine, carrying, inlet, made, restrictors)

    def into_parts(self, rises: Floats) -> tuple[Floats, float]:
        """The heat that each film gives to the parts, and the heat that their cooled faces give off."""
        machine, given, cooled = self.machine, np.zeros(len(self.heat)), 0.0
        for member in machine.members if machine.elastic else ():
            if (warming := member.part.warming) and warming.films:
                flows = warming.conduction.conductance @ machine.sources(member, rises)
                given[list(member.copy.films)] += flows[: warming.films]
                cooled -= float(flows[warming.films :].sum())
        return given, cooled

    @cached_property
    def _to_parts(self) -> tuple[Floats, Floats]:
        """`into_parts` with the oil at the supply temperature, and its change with each film's rise."""
        starts = self.machine.oil_starts
        units = np.eye(starts[-1])[starts[:-1]]
        base = self.into_parts(0 * units[0])[0]
        return base, np.transpose([self.into_parts(unit)[0] - base for unit in units])

    @cached_property
    def _mean_share(self) -> Floats:
        """How far each film's mean lies from its inlet toward its outlet, as the oil nears the wall exponentially."""
        transfer_units = np.maximum(np.diag(self._to_parts[1]) / self.carried, 1e-5)
        return -1 / np.expm1(-transfer_units) - 1 / transfer_units

    def balanced(self) -> Floats:
        """The oil's rises above the supply at which these flows carry this heat away."""
        (base, conductance), carrying = self._to_parts, self.carried / self._mean_share
        films = np.linalg.solve(np.diag(carrying) + conductance, self.heat + carrying * self.inlet - base)
        return np.concatenate([np.append(film, own) for film, own in zip(films, self.restrictors)])

    def outlet(self, rises: Floats) -> Floats:
        return self.inlet + (rises[self.machine.oil_starts[:-1]] - self.inlet) / self._mean_share
