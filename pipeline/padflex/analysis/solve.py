"""A case in, a result out.

1. `meshed.Statics` finds the steady states on the chosen meshes.
2. Where their estimated error misses its target, that is repeated on finer meshes.
3. The final states get their dynamics, their timeline, their warnings and their checks: see finishing.py.
4. The same machine is solved in each of the case's conditions, and the worst of all is the verdict.
"""

import logging

from padflex.analysis.accuracy import accuracy_warnings
from padflex.analysis.coarse_start import statics_on, within_accuracy
from padflex.analysis.conditions import Conditions
from padflex.analysis.finishing import checks_of, with_dynamics
from padflex.analysis.meshed import NOT_ON_A_FINER_MESH, Guesses, Statics, guesses_from
from padflex.analysis.statics.loading import check_carried, condition_of
from padflex.analysis.timeline.run import run_timeline
from padflex.build import build
from padflex.case.model import CASE, Case
from padflex.errors import InputError, NoSolutionError
from padflex.film.making import films_of
from padflex.machine.guesses import Guess
from padflex.meshing.resolution import CHECK_STEP, Resolution, accuracy_of
from padflex.parts.cache import Anchor, PartCache
from padflex.results import Result, flattened
from padflex.solvers.failures import Stalled
from padflex.solvers.numerics import numerics
from padflex.support.arguments import TEXT, takes

SHARED_PARTS = PartCache(use_cache=True)
_LOG = logging.getLogger(__name__)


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
        `accuracy` is given. Else there is a warning. For turned parts, the normal one is coarse
        where that meets the accuracy.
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
    return solve_in(SHARED_PARTS if cache else PartCache(use_cache=False), case, mesh, check_mesh, accuracy)


def _may_refine(mesh: str, accuracy: float | str | None) -> bool:
    return mesh == "normal" or accuracy is not None


def refined_statics(
    part_cache: PartCache, case: Case, mesh: str, accuracy: float | str | None, may_be_coarse: bool = True
) -> Statics:
    """On the named mesh, or on finer ones where that misses the accuracy and may be refined.

    The normal level `may_be_coarse`, where that meets the accuracy.
    """
    target = accuracy_of(accuracy)
    statics = statics_on(
        part_cache, case, mesh, Resolution.of("coarse" if mesh == "normal" and may_be_coarse else mesh)
    )
    return within_accuracy(statics, mesh, target) if _may_refine(mesh, accuracy) else statics


@numerics()
def resolution_for(
    part_cache: PartCache, case: Case, mesh: str, accuracy: float | str | None, may_be_coarse: bool
) -> Resolution:
    """The meshes that `solve` would end with."""
    return refined_statics(part_cache, case, mesh, accuracy, may_be_coarse).resolution


@numerics()
def check_machine(part_cache: PartCache, case: Case) -> None:
    """Mesh and assemble a case, and solve nothing. Raises InputError for the faults that show only then."""
    case = part_cache.with_drawn_outlines(case)[0]
    if all(bearing.carries for bearing in case.compensators.values()):
        resolution = Resolution.of("normal")
        machine = build(case, films_of(case, resolution.film), part_cache.parts(case, resolution))
        check_carried(machine, condition_of(machine))


@numerics()
def guesses_at(part_cache: PartCache, case: Case, resolution: Resolution, near: Guesses) -> dict[str, Guess]:
    """A case's states, as starts for cases nearby; none where it has no solution."""
    if not all(bearing.carries for bearing in case.compensators.values()):
        return {}
    try:
        return guesses_from(part_cache, case, resolution, near)
    except (InputError, NoSolutionError, Stalled):
        return {}


@numerics()
def solve_in(
    part_cache: PartCache,
    case: Case,
    mesh: str,
    check_mesh: bool = False,
    accuracy: float | str | None = None,
    may_be_coarse: bool = True,
) -> Result:
    """As `solve`, with the parts kept in a cache of the caller's. `may_be_coarse` is as for `refined_statics`."""
    statics = refined_statics(part_cache, case, mesh, accuracy, may_be_coarse)
    result = _finished(statics, mesh, accuracy_of(accuracy), _may_refine(mesh, accuracy))
    if not check_mesh:
        return result
    try:
        checked = solve_at(PartCache(part_cache.use_cache), case, mesh, statics.resolution.finer(CHECK_STEP))
    except NoSolutionError as error:
        raise NoSolutionError(f"{NOT_ON_A_FINER_MESH} {error}") from None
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
    return _finished(statics_on(part_cache, case, mesh, resolution, anchor, guesses), mesh, accuracy)


@numerics()
def statics_at(part_cache: PartCache, case: Case, mesh: str, resolution: Resolution, anchor: Anchor | None) -> Result:
    """As `solve_at`, with the static figures alone."""
    figures = statics_on(part_cache, case, mesh, resolution, anchor).figures
    return Result(
        case=case.resolved(), mesh=mesh, warnings=[], rigid=figures.get("rigid"), coupled=figures.get("coupled")
    )


def _mesh_error(result: Result, finer: Result) -> dict[str, float]:
    """Three times the change, which covers the error wherever the step removes at least a third of it."""
    coarse, fine = (
        flattened(each.model_dump(include={"rigid", "coupled", "timeline", "conditions"})) for each in (result, finer)
    )
    return {
        path: 3 * abs(fine[path] - value)
        for path, value in coarse.items()
        if isinstance(value, float)
        and isinstance(fine.get(path), float)
        and not {"residual", "residual_history"} & set(path.split("."))
    }


def _finished(statics: Statics, mesh: str, accuracy: float | None, may_refine: bool = False) -> Result:
    """The result. The mesh's error is estimated only if there is an `accuracy` to hold it to."""
    solution = statics.solution
    case = solution.case
    errors = {}
    _LOG.info("Finding the dynamics, and checking the requirements")
    states, curves = with_dynamics(solution, statics.figures)
    solution.notes += statics.outline_warnings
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
    found = checks_of(solution, states)
    conditions = Conditions(statics, mesh, curves.get("warm_up"), accuracy, may_refine)
    found = conditions.worst_of(found)
    is_met = all(check.passed for check in found.values()) and all(conditions.states.values())
    result = Result(
        case=case.resolved(),
        mesh=mesh,
        mesh_error=errors | conditions.mesh_errors or None,
        warnings=conditions.failures + solution.notes + conditions.warnings,
        rigid=states.get("rigid"),
        coupled=states.get("coupled"),
        timeline=solution.timeline.result if solution.timeline else None,
        conditions=conditions.states or None,
        curves=curves or None,
        requirements=found or None,
        passed=is_met if found or conditions.states else None,
    )
    result._solution = solution
    if solution.timeline and solution.timeline.interrupted:
        raise Interrupted(result)
    return result
