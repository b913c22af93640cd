"""A start for a solve, from states nearby."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.solvers.interpolation import lagrange_weights
from padflex.support.arrays import Floats


@dataclass(frozen=True)
class Guess:
    """It only saves work: each of its arrays is checked, and improved where it falls short."""

    unknowns: Mapping[str, Floats]  # by the names of their blocks
    changes: Floats | None = None  # those of the state's `Coefficients`
    near: MachineState | None = None  # a state of the same machine on any meshes, whose fields are a start

    @classmethod
    def of(cls, state: MachineState, with_its_films: bool = False) -> "Guess":
        """A state as a guess. It is small, unless it is `with_its_films`."""
        coefficients = state.known_coefficients
        changes = coefficients.changes if coefficients else None
        return cls(state.machine.layout.by_block(state.unknowns), changes, state if with_its_films else None)

    def state_of(self, machine: Machine, condition: Condition) -> MachineState:
        """A machine at these values, as far as it has the same unknowns. Raises Stalled."""
        unknowns = machine.layout.taken_over(self.unknowns)
        unknowns = np.where(machine.is_temperature & ~condition.free, condition.held_at, unknowns)
        for own, other in zip(machine.film_components, self.near.machine.film_components if self.near else ()):
            if own.heat and other.heat and self.near and own.film.grid is not other.film.grid:
                on_lands, in_recesses = np.split(self.near.unknowns[other.heat.differences], [other.film.grid.count])
                unknowns[own.heat.differences] = np.append(
                    own.film.grid.nodes_from(other.film.grid, on_lands), in_recesses
                )
        return MachineState(machine, condition, unknowns, self.near)

    @property
    def shape(self) -> tuple[tuple[str, int], ...]:
        """Guesses of the same shape can be blended."""
        return tuple((name, len(values)) for name, values in self.unknowns.items())

    @classmethod
    def along(cls, passed: Mapping[float, "Guess"], place: float, near: MachineState | None = None) -> "Guess":
        """At a further place of a path, by the cubic through the last guesses that were `passed` on it."""
        last = list(passed)[-4:]
        return replace(cls.blend(lagrange_weights(last, place), [passed[each] for each in last]), near=near)

    @classmethod
    def blend(cls, weights: Sequence[float], guesses: Sequence["Guess"]) -> "Guess":
        """The weighted sum of some guesses."""
        unknowns = {name: np.dot(weights, [each.unknowns[name] for each in guesses]) for name in guesses[0].unknowns}
        changes = [each.changes for each in guesses if each.changes is not None]
        return cls(unknowns, np.tensordot(weights, changes, 1) if len(changes) == len(guesses) else None)
