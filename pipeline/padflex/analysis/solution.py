"""What stands behind a result, for the questions that its figures leave open."""

from collections.abc import Callable, Sequence

from padflex.analysis.figures.fields import FilmField, bearing_fields, film_fields, part_fields
from padflex.analysis.statics.capacity import KnownStates, free_axes, load_capacity
from padflex.analysis.timeline.run import TimelineRun
from padflex.case.model import Case
from padflex.case.tables.directions import Direction
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.parts.placed import PlacedPart
from padflex.results import Result
from padflex.results.fields import FilmFields, PartFields


class Solution:
    """The solved machine of a case. `states` holds "rigid" and "coupled", in that order, where they exist."""

    def __init__(self, case: Case, states: dict[str, MachineState]) -> None:
        self.case = case
        self.states = states
        self.notes: list[str] = []  # the warnings so far
        self.unsettled: Machine | None = None  # the elastic machine, where it has a timeline but no steady state
        self.timeline: TimelineRun | None = None
        self.resolution = Resolution.of("normal")
        self.part_cache = PartCache(use_cache=False)  # the one that holds its parts
        self.condition_guesses: dict[str, dict[str, Guess]] = {}  # the `guesses` of each of its conditions
        self._required_capacities: dict[Direction, float] = {}
        self._capacity_starts = KnownStates()
        self.parts_of: Callable[[Case], Sequence[PlacedPart]] = lambda _: ()  # of a like case, for a static solve

    @property
    def state(self) -> MachineState:
        """The coupled state, or the rigid one where nothing is elastic."""
        return list(self.states.values())[-1]

    @property
    def guesses(self) -> dict[str, Guess]:
        """Its states, as starts for cases nearby."""
        return {name: Guess.of(state) for name, state in self.states.items()}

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

    def film(self, bearing: str, state: str) -> FilmFields:
        """The fields of a bearing in the named state."""
        return bearing_fields([field for field in self.fields()[state] if field.bearing == bearing])

    def part(self, name: str) -> PartFields:
        """The fields of an elastic part in the coupled state."""
        part = next(part for part in self.parts if part.name == name)
        return part_fields(self.state.parts.fields(part), self.case.reference_temperature)

    def capacity(self, direction: Direction, state: str = "", speed: float | None = None) -> float:
        """The load capacity in the named state, or by default in the final one. Raises NoSolutionError."""
        return load_capacity(self.states.get(state, self.state), direction, speed, self._capacity_starts)

    def required_capacity(self, direction: Direction) -> float:
        """The load capacity at the speed at which the case's requirements ask for it. Raises NoSolutionError."""
        if direction not in self._required_capacities:
            speed = self.case.requirements.load_capacity_speed if self.case.requirements else None
            self._required_capacities[direction] = self.capacity(direction, speed=speed)
        return self._required_capacities[direction]

    def free_axes(self, direction: Direction) -> tuple[str, ...]:
        return free_axes(self.state.machine, direction)


def solution_of(result: Result) -> Solution:
    """Raises InputError for a result that has only its figures."""
    solution = result._solved()
    assert isinstance(solution, Solution)
    return solution
