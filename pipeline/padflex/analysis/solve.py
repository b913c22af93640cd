"""A case in, a result out.

1. `meshed.Statics` finds the steady states on the chosen meshes.
2. Where their estimated error misses its target, that is repeated on finer meshes.
3. The final states get their dynamics, their timeline, their warnings and their verdict.
"""

import functools
import logging

import numpy as np

from padflex.analysis.accuracy import accuracy_warnings, has_helped, refined
from padflex.analysis.dynamics.figures import dynamics_of
from padflex.analysis.dynamics.shapes import bending_line
from padflex.analysis.figures.joints import contact_compliance_share
from padflex.analysis.form.error_motion import ErrorMotion
from padflex.analysis.meshed import Guesses, Statics
from padflex.analysis.solution import Solution
from padflex.analysis.statics.places import by_axes
from padflex.analysis.statics.slow_loads import steady_compliance, steady_stiffness
from padflex.analysis.statics.weakest import Weakest, matrix_of
from padflex.analysis.timeline.requirements import checks_over_time
from padflex.analysis.timeline.run import run_timeline
from padflex.analysis.timeline.warm_up import warm_up
from padflex.analysis.verdict.joint_limits import default_law_warnings
from padflex.analysis.verdict.limits import warnings_for
from padflex.analysis.verdict.requirements import checks, verdict_notes
from padflex.case.model import CASE, Case
from padflex.errors import InputError, NoSolutionError
from padflex.machine.guesses import Guess
from padflex.machine.state import MachineState
from padflex.meshing.resolution import CHECK_STEP, Resolution, accuracy_of
from padflex.parts.cache import Anchor, PartCache
from padflex.results import Check, Curves, DynamicsResult, Result, State, flattened
from padflex.solvers.failures import Stalled
from padflex.solvers.numerics import numerics
from padflex.support.arguments import TEXT, takes

_SHARED = PartCache(use_cache=True)
_NOT_ON_A_FINER_MESH = "The case solves on the {} mesh, but not on a finer one."
_LOG = logging.getLogger(__name__)
MOST_REFINEMENTS = 3


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a timeline. Its `result` has the steady states, and the timeline as far as it had come."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@takes(case=CASE, mesh=TEXT)
def solve(
    case: Case,
    *,
    mesh: str = "normal",
    check_mesh: bool = False,
    cache: bool = True,
    accuracy: float | str | None = None,
) -> Result:
    """Solve a case with rigid parts, and with elastic ones if it has any.

    Parameters
    ----------
    case
        The machine and its operating point.
    mesh
        "coarse", "normal" or "fine". A mesh that misses the accuracy is refined if it is the normal one, or if
        `accuracy` is given. Else there is a warning.
    check_mesh
        Take the result's `mesh_error` from a second solve on a finer mesh, in place of an estimate.
    cache
        With False, no stored mesh or compliance is read or written.
    accuracy
        The target for the mesh's error in flow, gap and stiffness, by default "1 %". Deflection has twice that, and
        stress and a rise of temperature five times.

    Returns
    -------
    Result

    Raises
    ------
    InputError, NoSolutionError
    KeyboardInterrupt
        On Ctrl-C. During a timeline it has the attribute `result`, with all that was found until then.

    Examples
    --------
    >>> state = padflex.solve(journal).state
    >>> round(state.force.y)
    4000
    """
    return solve_in(_SHARED if cache else PartCache(use_cache=False), case, mesh, check_mesh, accuracy)


def _refined_statics(part_cache: PartCache, case: Case, mesh: str, accuracy: float | str | None) -> Statics:
    """On the named mesh, or on finer ones where that misses the accuracy and may be refined."""
    target = accuracy_of(accuracy)
    statics = Statics(part_cache, case, Resolution.of(mesh))
    may_refine = mesh == "normal" or accuracy is not None
    for _ in range(MOST_REFINEMENTS if may_refine and statics.estimates else 0):
        coarser = statics
        finer = refined(coarser.resolution, coarser.estimates, target)
        if finer == coarser.resolution:
            break
        guesses = {name: Guess.of(state, with_its_films=True) for name, state in coarser.solution.states.items()}
        try:
            statics = Statics(part_cache, case, finer, guesses=guesses)
        except NoSolutionError as error:
            raise NoSolutionError(f"{_NOT_ON_A_FINER_MESH.format(mesh)} {error}") from None
        except InputError:  # the finer mesh passes a limit of size
            break
        if not has_helped(coarser.estimates, statics.estimates, target):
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
        states = Statics(part_cache, case, resolution).solution.states
    except (InputError, NoSolutionError):
        return {}
    return {name: Guess.of(state) for name, state in states.items()}


@numerics()
def solve_in(
    part_cache: PartCache, case: Case, mesh: str, check_mesh: bool = False, accuracy: float | str | None = None
) -> Result:
    """As `solve`, with the parts kept in a cache of the caller's."""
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
    guesses: Guesses | None = None,
) -> Result:
    """On these meshes. Their error is estimated only if there is an `accuracy` to hold it to."""
    return _finished(Statics(part_cache, case, resolution, anchor, guesses), mesh, accuracy)


def _mesh_error(result: Result, finer: Result) -> dict[str, float]:
    """Three times the change, which covers the error wherever the step removes at least a third of it."""
    coarse, fine = (flattened(each.model_dump(include={"rigid", "coupled", "timeline"})) for each in (result, finer))
    return {
        path: 3 * abs(fine[path] - value)
        for path, value in coarse.items()
        if isinstance(value, float)
        and isinstance(fine.get(path), float)
        and not {"residual", "residual_history"} & set(path.split("."))
    }


def _for_slow_loads(state: MachineState, figures: State, notes: list[str]) -> dict[str, dict[str, float]]:
    """The figures of a state once its temperatures have followed a load. The compliance is found where it is judged."""
    felt = state.machine.axes.felt[:3]
    wanted = state.machine.case.requirements
    try:
        found = {"steady_stiffness": by_axes(steady_stiffness(state, np.flatnonzero(felt)), felt)}
        if wanted and wanted.min_stiffness and (quick := matrix_of(figures.compliance)).any():
            found["steady_compliance"] = by_axes(steady_compliance(state, quick), np.diag(quick) != 0)
    except Stalled as error:
        notes.append(f"The steady stiffness was not found: {error}.")
        return {}
    return found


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


def _final_figures(state: MachineState, static: State, notes: list[str]) -> tuple[State, Curves]:
    """All that is found for the final state alone, beside its `static` figures. `notes` takes its warnings."""
    case = state.machine.case
    notes += warnings_for(state, static)
    dynamics, curves = dynamics_of(case, state, notes)
    figures = _orbiting(static, dynamics) if dynamics else static
    share = contact_compliance_share(state)
    notes += default_law_warnings(state, share)
    further: dict[str, object] = {"contact_compliance_share": share}
    if state.film_heats:
        further |= _for_slow_loads(state, static, notes)
    curves["bending_line"] = bending_line(state)
    if case.circuit:
        further["warm_up"], curves["warm_up"] = warm_up(state, notes)
    return figures.model_copy(update=further), {name: curve for name, curve in curves.items() if curve}


def _with_dynamics(solution: Solution, static: dict[str, State]) -> tuple[dict[str, State], Curves]:
    """The whole figures of each state, and the curves of the final one."""
    figures = dict(static)
    curves = Curves()
    for name, state in solution.states.items():
        if state is solution.state:
            figures[name], curves = _final_figures(state, static[name], solution.notes)
        elif dynamics := dynamics_of(solution.case, state, None)[0]:
            figures[name] = _orbiting(static[name], dynamics)
    return figures, curves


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


def _checks(solution: Solution, states: dict[str, State]) -> dict[str, Check]:
    """Those of the requirements. The warnings of what they do not cover go to the solution's notes."""
    case = solution.case
    assert case.requirements
    final = list(states.values())[-1]
    found = {}
    if not solution.unsettled:
        capacity = functools.partial(solution.capacity, speed=case.requirements.load_capacity_speed)
        found = checks(case, final, states.get("rigid"), capacity, functools.partial(_error_motion, solution))
        solution.notes += verdict_notes(case, final, solution.rotor_loads)
    if solution.timeline:
        found = checks_over_time(case, found, solution.timeline, states.get("rigid"), solution.notes)
    return found


def _finished(statics: Statics, mesh: str, accuracy: float | None) -> Result:
    """The result. The mesh's error is estimated only if there is an `accuracy` to hold it to."""
    solution = statics.solution
    case = solution.case
    errors = {}
    _LOG.info("Finding the dynamics, and checking the requirements")
    states, curves = _with_dynamics(solution, statics.figures)
    solution.notes += statics.outline_warnings
    solution.resolution = statics.resolution
    if accuracy and statics.estimates:
        solution.notes += accuracy_warnings(statics.estimates, accuracy)
        errors = {
            f"{name}.{path}": error
            for name, own in zip(states, statics.estimates)
            for path, error in own.errors.items()
        }
    solution.notes += case.notes
    if case.timeline:
        steady = None if solution.unsettled else solution.state
        solution.timeline = run_timeline(solution.unsettled or solution.state.machine, steady, solution.notes)
        solution.notes[:0] = solution.timeline.notes
        curves["timeline"] = solution.timeline.curves
    found = _checks(solution, states) if case.requirements else {}
    result = Result(
        case=case.resolved(),
        mesh=mesh,
        mesh_error=errors or None,
        warnings=solution.notes,
        rigid=states.get("rigid"),
        coupled=states.get("coupled"),
        timeline=solution.timeline.result if solution.timeline else None,
        curves=curves or None,
        requirements=found or None,
        passed=all(check.passed for check in found.values()) if found else None,
    )
    result._solution = solution
    if solution.timeline and solution.timeline.interrupted:
        raise Interrupted(result)
    return result
