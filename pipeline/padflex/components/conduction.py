"""Conductances and heat capacities between temperatures: a part with its coolants and its seat, or the frame."""

from dataclasses import dataclass

import numpy as np

from padflex.components.film_heat import KELVIN_SCALE
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Conduction(Component):
    """The heat that leaves some temperatures is `conductance` times them. The first few also store heat.

    Each of those has its entry in `capacities`, and about the `usual_conductance` to all that it touches.
    """

    name: str
    unknowns: Indices
    conductance: Floats
    capacities: Floats
    usual_conductance: float

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return _ConductionEvaluation(self, unknowns[self.unknowns], condition)


class _ConductionEvaluation(Evaluation):
    def __init__(self, conduction: Conduction, temperatures: Floats, condition: Condition) -> None:
        self._conduction = conduction
        self._temperatures = temperatures
        self._storing = conduction.unknowns[: len(conduction.capacities)]
        step = condition.step
        self._filling = (step.rate if step else 0.0) * conduction.capacities
        self._remembered = conduction.capacities * step.memories[conduction.name] if step else 0.0

    @property
    def stored(self) -> Floats:
        return self._temperatures[: len(self._storing)]

    @property
    def watched(self) -> Floats:
        """A mode that holds little heat follows the others, and counts for as little."""
        capacities = self._conduction.capacities
        return self.stored * np.sqrt(capacities / (capacities.max(initial=0) or 1)) / KELVIN_SCALE

    def add_residual(self, residual: Floats) -> None:
        residual[self._conduction.unknowns] += self._conduction.conductance @ self._temperatures
        residual[self._storing] += self._filling * self.stored - self._remembered

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        if wanted.heat:
            unknowns = self._conduction.unknowns
            residual[unknowns] += self._conduction.conductance @ change[unknowns]
            residual[self._storing] += self._filling[:, None] * change[self._storing]

    def add_sizes(self, sizes: Floats) -> None:
        sizes[self._storing] += (self._conduction.usual_conductance + self._filling) * KELVIN_SCALE
