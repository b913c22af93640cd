"""What stands behind a result, for the questions that its figures leave open."""

from collections.abc import Sequence

from padflex.analysis.figures.fields import FilmField, film_fields
from padflex.analysis.statics.capacity import free_axes, load_capacity
from padflex.case.model import Case
from padflex.case.tables.directions import Direction
from padflex.errors import InputError
from padflex.machine.state import MachineState
from padflex.meshing.resolution import Resolution
from padflex.parts.placed import PlacedPart
from padflex.results import Result


class Solution:
    def __init__(self, case: Case, points: dict[str, MachineState]) -> None:
        """`points` holds "rigid" and "coupled", in that order, where they exist."""
        self.case, self.points = case, points
        self.notes: list[str] = []
        self.resolution = Resolution.of("normal")

    @property
    def point(self) -> MachineState:
        return list(self.points.values())[-1]

    @property
    def parts(self) -> Sequence[PlacedPart]:
        return self.point.machine.parts if self.points else ()

    @property
    def rotor_loads(self) -> list[str]:
        """The names of those under [loads] that are on the rotor."""
        return self.point.machine.rotor_loads if self.points else []

    def fields(self) -> dict[str, list[FilmField]]:
        return {name: film_fields(point) for name, point in self.points.items()}

    def capacity(self, direction: Direction, state: str = "", speed: float | None = None) -> float:
        point = self.points.get(state, self.point)
        return load_capacity(point, direction, speed)

    def free_axes(self, direction: Direction) -> tuple[str, ...]:
        return free_axes(self.point.machine, direction)


def solution_of(result: Result) -> Solution:
    if result._solution is None:
        raise InputError(
            "This result was read from a file or sent from another process, and has no fields. Solve its case again."
        )
    return result._solution
