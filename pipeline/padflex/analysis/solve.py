"""A case in, a result out."""

import functools
import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from padflex.analysis.accuracy import Estimate, accuracy_warnings, estimates, has_helped, refined
from padflex.analysis.compensator import CompensatorSolution
from padflex.analysis.dynamics.figures import dynamics_of
from padflex.analysis.figures.shapes import bending_line
from padflex.analysis.figures.summary import summarise
from padflex.analysis.form.error_motion import ErrorMotion
from padflex.analysis.solution import Solution
from padflex.analysis.statics.equilibrium import equilibrium, from_guess
from padflex.analysis.statics.loading import check_carried, condition_of
from padflex.analysis.statics.places import by_axes
from padflex.analysis.statics.slow_loads import steady_compliance, steady_stiffness
from padflex.analysis.statics.weakest import Weakest, matrix_of
from padflex.analysis.timeline.warm_up import warm_up
from padflex.analysis.verdict.limits import warnings_for
from padflex.analysis.verdict.requirements import checks, verdict_notes
from padflex.case.model import Case
from padflex.errors import InputError, NoSolutionError
from padflex.film.making import films_of
from padflex.film.state import Film
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.meshing.resolution import CHECK_STEP, Resolution, accuracy_of
from padflex.parts.cache import Anchor, PartCache
from padflex.parts.placed import PlacedPart
from padflex.results import Curves, DynamicsResult, Result, State, flattened
from padflex.solvers.newton import Stalled
from padflex.solvers.numerics import numerics

_SHARED = PartCache(use_cache=True)
_NOT_ON_A_FINER_MESH = "The case solves on the {} mesh, but not on a finer one."
_LOG = logging.getLogger(__name__)
MOST_REFINEMENTS = 3
Guesses = dict[str, Guess] | None  # by the state


def solve(
    case: Case,
    *,
    mesh: str = "normal",
    check_mesh: bool = False,
    cache: bool = True,
    accuracy: float | str | None = None,
) -> Result:
    """Solve a case with rigid parts, and with elastic ones if it has any.

    `mesh_error` in the result is an estimate. `accuracy` is its target for flow, gap and stiffness, by default "1 %";
    deflection has twice that and stress five times. `mesh` is "coarse", "normal" or "fine". A mesh that misses a target
    is refined if it is the normal one or if `accuracy` is given, and else there is a warning. `check_mesh` takes the
    estimate from a second solve on a finer mesh. With `cache=False` no stored mesh or compliance is read or written.
    Raises InputError or NoSolutionError.
    """
    return solve_in(_SHARED if cache else PartCache(use_cache=False), case, mesh, check_mesh, accuracy)


def _refined_statics(part_cache: PartCache, case: Case, mesh: str, accuracy: float | str | None) -> "_Statics":
    target, statics = accuracy_of(accuracy), _Statics(part_cache, case, Resolution.of(mesh))
    for _ in range(MOST_REFINEMENTS if (mesh == "normal" or accuracy is not None) and statics.estimates else 0):
        if (finer := refined(statics.resolution, statics.estimates, target)) == statics.resolution:
            break
        guesses = {name: replace(point.as_guess(), near=point) for name, point in statics.solution.points.items()}
        try:
            before, statics = statics, _Statics(part_cache, case, finer, guesses=guesses)
        except NoSolutionError as error:
            raise NoSolutionError(f"{_NOT_ON_A_FINER_MESH.format(mesh)} {error}") from None
        except InputError:  # the finer mesh passes a limit of size
            break
        if not has_helped(before.estimates, statics.estimates, target):
            break
    return statics


@numerics()
def resolution_for(part_cache: PartCache, case: Case, mesh: str, accuracy: float | str | None) -> Resolution:
    """The meshes that `solve` would end with."""
    return _refined_statics(part_cache, case, mesh, accuracy).resolution


@numerics()
def guesses_at(part_cache: PartCache, case: Case, resolution: Resolution) -> dict[str, Guess]:
    """A case's states, as starts for cases nearby; none where it has no solution."""
    try:
        return {
            name: point.as_guess() for name, point in _Statics(part_cache, case, resolution).solution.points.items()
        }
    except (InputError, NoSolutionError):
        return {}


@numerics()
def solve_in(
    part_cache: PartCache, case: Case, mesh: str, check_mesh: bool = False, accuracy: float | str | None = None
) -> Result:
    statics = _refined_statics(part_cache, case, mesh, accuracy)
    result = _finished(statics, mesh, accuracy_of(accuracy))
    if not check_mesh:
        return result
    try:
        checked = solve_at(PartCache(part_cache.use_cache), case, mesh, statics.resolution.finer(CHECK_STEP))
    except NoSolutionError as error:
        raise NoSolutionError(f"{_NOT_ON_A_FINER_MESH.format(mesh)} {error}") from None
    errors = _mesh_error(result, checked)
    if any(case.drawing(name).is_mesh for name in case.parts):  # a finer level does not refine these
        errors |= {path: max(error, errors.get(path, 0.0)) for path, error in (result.mesh_error or {}).items()}
    return result.model_copy(update={"mesh_error": errors})


@numerics()
def solve_at(
    part_cache: PartCache,
    case: Case,
    mesh: str,
    resolution: Resolution,
    anchor: Anchor | None = None,
    accuracy: float | None = None,
    guesses: Guesses = None,
) -> Result:
    """On these meshes. Their error is estimated only if there is an `accuracy` to hold it to."""
    return _finished(_Statics(part_cache, case, resolution, anchor, guesses), mesh, accuracy)


def _mesh_error(result: Result, finer: Result) -> dict[str, float]:
    """Three times the change, which covers the error wherever the step removes at least a third of it."""
    coarse, fine = (flattened(each.model_dump(include={"rigid", "coupled"})) for each in (result, finer))
    return {
        path: 3 * abs(fine[path] - value)
        for path, value in coarse.items()
        if isinstance(value, float)
        and isinstance(fine.get(path), float)
        and not path.split(".")[1].startswith("residual")
    }


def _rigid(
    case: Case, fineness: float, guess: Guess | None, parts: Sequence[PlacedPart] = ()
) -> tuple[list[Film], MachineState | NoSolutionError]:
    machine = Machine(case, films := films_of(case, fineness), parts)
    check_carried(machine, condition := condition_of(machine))
    try:
        return films, from_guess(machine, condition, guess) or equilibrium(machine, condition)
    except NoSolutionError as error:
        return films, error


def _equilibria(
    part_cache: PartCache, case: Case, resolution: Resolution, anchor: Anchor | None, guesses: dict[str, Guess]
) -> tuple[Solution, list[PlacedPart]]:
    if (
        guesses
        or case.floats
        or not case.parts
        or any(part.held[0].floats or part.host for part in case.parts.values())
    ):
        parts = part_cache.parts(case, resolution, anchor)
        films, rigid = _rigid(case, resolution.film, guesses.get("rigid"), parts)
    else:  # the rigid machine needs nothing of its parts, and is solved while Gmsh meshes in its own process
        thread = ThreadPoolExecutor(1)
        try:
            waiting = thread.submit(_rigid, case, resolution.film, None)
            parts = part_cache.parts(case, resolution, anchor)
            films, rigid = waiting.result()
        finally:
            thread.shutdown(wait=False)
    solution, guess, elastic = Solution(case, {}), None, bool(parts or case.frame or case.compensators)
    if isinstance(rigid, MachineState):
        solution.points["rigid"], guess = rigid, rigid.unknowns
    elif elastic:
        solution.notes.append(f"With rigid parts there is no solution, so only the coupled state is given. {rigid}")
    else:
        raise rigid
    if elastic:
        _LOG.info("Solving with elastic parts")
        machine = Machine(case, films, parts, elastic=True)
        near = from_guess(machine, condition := condition_of(machine), guesses.get("coupled"))
        solution.points["coupled"] = near or equilibrium(machine, condition, guess)
    return solution, parts


def _for_slow_loads(point: MachineState, state: State, notes: list[str]) -> dict[str, dict[str, float]]:
    """The figures of a state once its temperatures have followed a load. The compliance is found where it is judged."""
    felt, wanted = point.machine.axes.felt[:3], point.machine.case.requirements
    try:
        figures = {"steady_stiffness": by_axes(steady_stiffness(point, np.flatnonzero(felt)), felt)}
        if wanted and wanted.min_stiffness and (quick := matrix_of(state.compliance)).any():
            figures["steady_compliance"] = by_axes(steady_compliance(point, quick), np.diag(quick) != 0)
    except (Stalled, np.linalg.LinAlgError) as error:
        notes.append(f"The steady stiffness was not found: {error}.")
        return {}
    return figures


class _Statics:
    """A case in balance on one set of meshes."""

    def __init__(
        self,
        part_cache: PartCache,
        case: Case,
        resolution: Resolution,
        anchor: Anchor | None = None,
        guesses: Guesses = None,
    ) -> None:
        self.resolution, self.solution = resolution, Solution(case, {})
        case, self.doubts = part_cache.with_drawn_outlines(case)
        if alone := [(name, bearing) for name, bearing in case.compensators.items() if not bearing.carries]:
            self.solution = compensator = CompensatorSolution(case, *alone[0])
            self.states = compensator.states()
        else:
            self.solution, parts = _equilibria(part_cache, case, resolution, anchor, guesses or {})
            self.states = {name: summarise(case, point, parts) for name, point in self.solution.points.items()}

    @functools.cached_property
    def estimates(self) -> list[Estimate]:
        """One for each state that has a mesh."""
        _LOG.info("Estimating the mesh's error")
        return estimates(
            self.solution.case, self.resolution, list(zip(self.solution.points.values(), self.states.values()))
        )


def _orbiting(state: State, dynamics: DynamicsResult) -> State:
    """A state with its dynamics, and with the least gaps that the unbalance's orbit leaves."""
    bearings = {
        name: own.model_copy(
            update={"min_clearance": max(own.min_clearance - dynamics.orbit_closure.get(name, 0), 0.0)}
        )
        for name, own in state.bearings.items()
    }
    least = min(own.min_clearance for own in bearings.values())
    return state.model_copy(update={"dynamics": dynamics, "bearings": bearings, "min_clearance": least})


def _with_dynamics(solution: Solution, static: dict[str, State]) -> tuple[dict[str, State], Curves]:
    case, notes, states, curves = solution.case, solution.notes, dict(static), Curves()
    for name, point in solution.points.items():
        state, final = states[name], point is solution.point
        notes += warnings_for(case, point, state) if final else []
        dynamics, curves = dynamics_of(case, point, notes if final else None)
        states[name] = _orbiting(state, dynamics) if dynamics else state
        if final and point.machine.liquid:
            states[name] = states[name].model_copy(update=_for_slow_loads(point, state, notes))
        if final:
            curves["bending_line"] = bending_line(point)
        if final and case.circuit:
            warming, curves["warm_up"] = warm_up(case, point, notes)
            states[name] = states[name].model_copy(update={"warm_up": warming})
    return states, {name: curve for name, curve in curves.items() if curve}


def _error_motion(solution: Solution) -> dict[str, Weakest]:
    """By the keys of `max_error_motion`."""
    motion = ErrorMotion(solution)
    if not motion.has_forms:
        raise InputError(
            f"{solution.case.name}: requirements.max_error_motion: needs a form that passes over a film. Give a "
            "bearing a rotor_form_error with lobes, or a rail waves."
        )
    solution.notes += motion.warnings
    return {"least": motion.greatest} | {axis: Weakest(motion.peak_to_valley[axis], axis) for axis in "xyz"}


def _finished(statics: _Statics, mesh: str, accuracy: float | None) -> Result:
    solution, case, errors = statics.solution, statics.solution.case, {}
    _LOG.info("Finding the dynamics, and checking the requirements")
    states, curves = _with_dynamics(solution, statics.states)
    solution.notes += statics.doubts
    solution.resolution = statics.resolution
    if accuracy and statics.estimates:
        solution.notes += accuracy_warnings(statics.estimates, accuracy)
        errors = {
            f"{name}.{path}": error
            for name, own in zip(states, statics.estimates)
            for path, error in own.errors.items()
        }
    solution.notes += case.notes
    found = {}
    if case.requirements:
        capacity = functools.partial(solution.capacity, speed=case.requirements.load_capacity_speed)
        found = checks(
            case, list(states.values())[-1], states.get("rigid"), capacity, functools.partial(_error_motion, solution)
        )
        solution.notes += verdict_notes(case, list(states.values())[-1], solution.rotor_loads)
    result = Result(
        case=case.resolved(),
        mesh=mesh,
        mesh_error=errors or None,
        warnings=solution.notes,
        rigid=states.get("rigid"),
        coupled=states.get("coupled"),
        curves=curves or None,
        requirements=found or None,
        passed=all(check.passed for check in found.values()) if found else None,
    )
    result._solution = solution
    return result
