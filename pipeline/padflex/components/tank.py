"""The oil's tank in a timeline: one mixed volume that feeds all bearings, and that the room and a chiller cool.

The films and the pumps add the heat that comes back to it. The chiller's thermostat holds it at its allowed rise, as
far as the chiller's power reaches.
"""

import numpy as np

from padflex.case.model import Case
from padflex.components.film_heat import KELVIN_SCALE
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.model.layout import Kind, Layout
from padflex.support.arrays import Floats

_THERMOSTAT = 1000.0  # W/K: it only weighs the chiller's power against the tank's temperature in a search


class Tank(Component):
    """`supply` is the unknown of its temperature.

    That and the chiller's power are given, until a timeline frees them.
    """

    name = "tank"

    def __init__(self, layout: Layout, case: Case, supply: int) -> None:
        assert case.circuit and case.fluid.kind == "liquid"
        self.circuit = case.circuit
        self.capacity = case.circuit.capacity(case.fluid)
        self.room = case.circuit.room_temperature - case.reference_temperature
        self.limit = layout.start[supply] + case.circuit.allowed_rise
        chiller = layout.add_given("chiller's power", Kind.TEMPERATURE, _THERMOSTAT * KELVIN_SCALE, 0.0)
        self.rows = np.array([supply, chiller])

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return _TankEvaluation(self, unknowns, condition)


class _TankEvaluation(Evaluation):
    def __init__(self, tank: Tank, unknowns: Floats, condition: Condition) -> None:
        circuit = tank.circuit
        step = condition.step
        self._rows = tank.rows
        self._temperature, chilling = unknowns[tank.rows]
        self._conductance = circuit.loss + (step.rate * tank.capacity if step else 0.0)
        remembered = tank.capacity * float(step.memories[tank.name][0]) if step else 0.0
        leaving = self._conductance * self._temperature - circuit.loss * tank.room - remembered + chilling
        wanted = chilling + _THERMOSTAT * (self._temperature - tank.limit)
        self._holding = min(wanted, circuit.chiller_power - wanted)
        is_holding = self._holding > 0
        self._residual = np.array([leaving - circuit.extra_heat, chilling - np.clip(wanted, 0, circuit.chiller_power)])
        self._tangent = np.array([[self._conductance, 1.0], [-_THERMOSTAT, 0.0] if is_holding else [0.0, 1.0]])

    @property
    def stored(self) -> Floats:
        return np.array([self._temperature])

    @property
    def watched(self) -> Floats:
        return self.stored / KELVIN_SCALE

    @property
    def margins(self) -> Floats:
        """Its warming stops short as the chiller sets in."""
        return np.array([self._holding])

    def add_residual(self, residual: Floats) -> None:
        residual[self._rows] += self._residual

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        residual[self._rows] += self._tangent @ change[self._rows]

    def add_sizes(self, sizes: Floats) -> None:
        sizes[self._rows] += KELVIN_SCALE * np.array([self._conductance, _THERMOSTAT])
