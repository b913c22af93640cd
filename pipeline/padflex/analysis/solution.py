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
    """The solved machine of a case. `states` holds "rigid" and "coupled", in that order, where they exist."""

    def __init__(self, case: Case, states: dict[str, MachineState]) -> None:
        self.case = case
        self.states = states
        self.notes: list[str] = []  # the warnings so far
        self.resolution = Resolution.of("normal")

    @property
    def state(self) -> MachineState:
        """The coupled state, or the rigid one where nothing is elastic."""
        return list(self.states.values())[-1]

    @property
    def parts(self) -> Sequence[PlacedPart]:
        return self.state.machine.elastic_parts if self.states else ()

    @property
    def rotor_loads(self) -> list[str]:
        """The names of those under [loads] that are on the rotor."""
        return self.state.machine.rotor_loads if self.states else []

    def fields(self) -> dict[str, list[FilmField]]:
        """For each state, the fields of all its films."""
        return {name: film_fields(state) for name, state in self.states.items()}

    def capacity(self, direction: Direction, state: str = "", speed: float | None = None) -> float:
        """The load capacity in the named state, or by default in the final one. Raises NoSolutionError."""
        return load_capacity(self.states.get(state, self.state), direction, speed)

    def free_axes(self, direction: Direction) -> tuple[str, ...]:
        return free_axes(self.state.machine, direction)


def solution_of(result: Result) -> Solution:
    """Raises InputError for a result that has only its figures."""
    if result._solution is None:
        raise InputError(
            "This result was read from a file or sent from another process, and has no fields. Solve its case again."
        )
    return result._solution
