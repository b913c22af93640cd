"""A component whose force is a function of the user's."""

from functools import cached_property

import numpy as np

from padflex.case.tables.components import OwnComponentTable
from padflex.components.members import Place
from padflex.errors import InputError
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.results import ComponentResult, Vector
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

_STEP = 1e-5  # of the scale of a shift or a turn, for the stiffness


class OwnComponent(Component):
    """It acts between the ground and a place. `scales` are those of three shifts and three turns."""

    def __init__(self, name: str, table: OwnComponentTable, place: Place, scales: Floats) -> None:
        self.name = name
        self.table = table
        self.place = place
        self.scales = scales

    def force(self, displacement: Floats) -> Floats:
        """On its place, with the moments, for a displacement of that place. Raises InputError."""
        where = "a displacement of [" + ", ".join(f"{each:.6g}" for each in displacement) + "]"
        force = self.table.called(displacement.copy(), where=where)
        if force.shape not in ((3,), (RIGID,)):
            raise InputError(f"Your {self.table.extension.name} must give 3 forces, or 3 forces and 3 moments.")
        return np.pad(force, (0, RIGID - len(force)))

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return OwnEvaluation(self, self.place.motion @ unknowns)


class OwnEvaluation(Evaluation):
    def __init__(self, component: OwnComponent, displacement: Floats) -> None:
        self.component = component
        self.displacement = displacement
        self.force = component.force(displacement)
        self._motion = component.place.motion

    @cached_property
    def stiffness(self) -> Floats:
        """6 by 6 at its place, by central differences."""
        force = self.component.force
        steps = np.diag(_STEP * self.component.scales)
        changes = [force(self.displacement - step) - force(self.displacement + step) for step in steps]
        return np.transpose(changes) / (2 * np.diag(steps))

    def add_residual(self, residual: Floats) -> None:
        residual -= self.force @ self._motion

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        residual += self._motion.T @ (self.stiffness @ (self._motion @ change))

    def add_sizes(self, sizes: Floats) -> None:
        sizes += np.abs(self.force) @ np.abs(self._motion)

    def figures(self) -> ComponentResult:
        return ComponentResult(displacement=Vector.of(self.displacement), force=Vector.of(self.force))
