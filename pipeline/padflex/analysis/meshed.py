"""A case in balance on one set of meshes: first with rigid parts, and then with elastic ones."""

import functools
import logging
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from padflex.analysis.accuracy import Estimate, estimates, has_helped, refined
from padflex.analysis.compensator import CompensatorSolution
from padflex.analysis.figures.summary import summarise
from padflex.analysis.solution import Solution
from padflex.analysis.statics.equilibrium import equilibrium, from_guess
from padflex.analysis.statics.loading import check_carried, condition_of
from padflex.build import build
from padflex.case.model import Case
from padflex.errors import InputError, NoSolutionError
from padflex.film.base import Film
from padflex.film.making import films_of
from padflex.machine.guesses import Guess
from padflex.machine.state import MachineState
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import Anchor, PartCache
from padflex.parts.placed import PlacedPart
from padflex.results import State
from padflex.solvers.failures import without_frames

_LOG = logging.getLogger(__name__)
MOST_REFINEMENTS = 3
NOT_ON_A_FINER_MESH = "The case solves on the chosen mesh, but not on a finer one."
Guesses = Mapping[str, Guess]  # by the state: "rigid" or "coupled"


class Statics:
    """The steady states of a case, and their static figures. Making one raises InputError or NoSolutionError."""

    def __init__(
        self,
        part_cache: PartCache,
        case: Case,
        resolution: Resolution,
        anchor: Anchor | None = None,
        guesses: Guesses | None = None,
    ) -> None:
        self.resolution = resolution
        self._part_cache = part_cache
        self.anchor = anchor
        self._written = case
        case, self.outline_warnings = part_cache.with_drawn_outlines(case)
        self.solution: Solution
        self.figures: dict[str, State]
        if alone := [(name, bearing) for name, bearing in case.compensators.items() if not bearing.carries]:
            self.solution = CompensatorSolution(case, *alone[0])
            self.figures = self.solution.figures()
        else:
            self.solution, parts = _solved(part_cache, case, resolution, anchor, guesses or {})
            self.figures = {name: summarise(state, parts) for name, state in self.solution.states.items()}
        self.solution.resolution = resolution
        self.solution.part_cache = part_cache

    def guesses_for(self, case: Case) -> Guesses | None:
        """For the same machine in another state. At another speed, its own rigid state is the better start."""
        return self.solution.guesses if case.motion == self.solution.case.motion else None

    def on(self, finer: Resolution) -> "Statics":
        """Those of the same case on finer meshes."""
        guesses = {name: Guess.of(state, with_its_films=True) for name, state in self.solution.states.items()}
        try:
            return Statics(self._part_cache, self._written, finer, guesses=guesses)
        except NoSolutionError as error:
            raise NoSolutionError(f"{NOT_ON_A_FINER_MESH} {error}") from None

    def refined_to(self, accuracy: float) -> "Statics":
        """Itself, or the same on finer meshes where it misses the accuracy and these help."""
        statics = self
        for _ in range(MOST_REFINEMENTS if self.estimates else 0):
            coarser = statics
            finer = refined(coarser.resolution, coarser.estimates, accuracy)
            if finer == coarser.resolution:
                break
            try:
                statics = coarser.on(finer)
            except InputError:  # the finer mesh passes a limit of size
                break
            if finer == replace(coarser.resolution, film=finer.film):
                statics.estimates = statics._estimated(coarser.estimates)
            if not has_helped(coarser.estimates, statics.estimates, accuracy):
                break
        return statics

    @functools.cached_property
    def estimates(self) -> list[Estimate]:
        """Those of the mesh's error: one for each state that has a mesh."""
        return self._estimated(())

    def _estimated(self, before: Sequence[Estimate]) -> list[Estimate]:
        _LOG.info("Estimating the mesh's error")
        pairs = list(zip(self.solution.states.values(), self.figures.values()))
        return estimates(self.solution.case, self.resolution, pairs, before)


def guesses_from(part_cache: PartCache, case: Case, resolution: Resolution, near: Guesses) -> dict[str, Guess]:
    """The steady states with their coefficients, as starts for like cases. Raises as `Statics` does."""
    solution, _ = _solved(part_cache, part_cache.with_drawn_outlines(case)[0], resolution, None, near)
    for state in solution.states.values():
        state.coefficients()
    return solution.guesses


class _Rigid(NamedTuple):
    films: list[Film]
    outcome: MachineState | NoSolutionError


def _rigid(case: Case, fineness: float, guess: Guess | None, parts: Sequence[PlacedPart] = ()) -> _Rigid:
    films = films_of(case, fineness)
    machine = build(case, films, parts)
    condition = condition_of(machine)
    check_carried(machine, condition)
    try:
        return _Rigid(films, from_guess(machine, condition, guess) or equilibrium(machine, condition))
    except NoSolutionError as error:
        return _Rigid(films, without_frames(error))


def _parts_and_rigid(
    part_cache: PartCache, case: Case, resolution: Resolution, anchor: Anchor | None, guesses: Guesses
) -> tuple[list[PlacedPart], _Rigid]:
    """Where the rigid machine needs nothing of its parts, it is solved while Gmsh meshes them in its own process."""
    needs_parts = (
        case.floats or case.components or any(part.held[0].floats or part.host for part in case.parts.values())
    )
    if needs_parts or guesses or not case.parts:
        parts = part_cache.parts(case, resolution, anchor)
        return parts, _rigid(case, resolution.film, guesses.get("rigid"), parts)
    thread = ThreadPoolExecutor(1)
    try:
        waiting = thread.submit(_rigid, case, resolution.film, None)
        return part_cache.parts(case, resolution, anchor), waiting.result()
    finally:
        thread.shutdown(wait=False)


def _solved(
    part_cache: PartCache, case: Case, resolution: Resolution, anchor: Anchor | None, guesses: Guesses
) -> tuple[Solution, list[PlacedPart]]:
    parts, (films, rigid) = _parts_and_rigid(part_cache, case, resolution, anchor, guesses)
    is_elastic = bool(parts or case.frame or case.compensators)
    solution = Solution(case, {})
    if case.travel is not None:
        solution.parts_of = functools.partial(part_cache.parts, resolution=resolution, anchor=anchor, may_vibrate=False)
    if isinstance(rigid, MachineState):
        solution.states["rigid"] = rigid
    elif is_elastic:
        solution.notes.append(f"With rigid parts there is no solution, so only the coupled state is given. {rigid}")
    else:
        raise rigid
    if is_elastic:
        _LOG.info("Solving with elastic parts")
        machine = build(case, films, parts, elastic=True)
        condition = condition_of(machine)
        start = machine.layout.taken_over(Guess.of(rigid).unknowns) if isinstance(rigid, MachineState) else None
        near = from_guess(machine, condition, guesses.get("coupled"))
        try:
            solution.states["coupled"] = near or equilibrium(machine, condition, start)
        except NoSolutionError as error:
            if not (solution.states and case.timeline and case.timeline.start != "steady"):
                raise
            solution.unsettled = machine
            solution.notes.append(
                f"With elastic parts there is no steady state, and only the timeline has them. {error}"
            )
    return solution, parts
