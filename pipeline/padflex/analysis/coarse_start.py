"""Where coarser meshes than the normal ones will do.

Full films of one temperature and turned parts converge so quickly that the coarse level mostly meets the targets, in
half the time. So the normal level tries it first on such machines, where the estimate covers all that is asked.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from padflex.analysis.accuracy import Estimate, peak_scatters
from padflex.analysis.meshed import Guesses, Statics
from padflex.case.model import Case
from padflex.errors import NoSolutionError
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import Anchor, PartCache
from padflex.results import flattened

_NORMAL = Resolution.of("normal")
_MOST_TAPER = 3.0  # a film's greatest gap over its least


def _has_only_sections(case: Case) -> bool:
    """A coarse solid, or a user's drawing, can miss a peak of stress with no sign in the estimate.

    A machine with no parts at all is solved in less time than the program takes to start.
    """
    sections = [name for name, part in case.parts.items() if not part.is_own_file and case.drawing(name).is_section]
    return 0 < len(sections) == len(case.parts)


def _may_be_coarse(case: Case) -> bool:
    """Heat and errors of form converge slowly, and the figures of other states have no estimate."""
    converges_slowly = case.heats or case.compensators or any(bearing.forms for bearing in case.bearings.values())
    has_other_states = case.timeline or case.dynamics or case.travel is not None
    needs_a_capacity = case.requirements and case.requirements.min_load_capacity
    if not _has_only_sections(case) or converges_slowly or has_other_states or needs_a_capacity:
        return False
    return all(_may_be_coarse(case.in_condition(name)) for name in case.conditions)


def _is_a_coarse_start(mesh: str, resolution: Resolution) -> bool:
    return mesh == "normal" and resolution.solid < _NORMAL.solid


def _is_smooth(statics: Statics) -> bool:
    """Whether all films are full, and none has a sharp peak of pressure at a narrow gap."""
    films = [film for state in statics.solution.states.values() for film in state.films]
    return not any(
        film.ruptured_share or film.once_starved.any() or film.gap.max() > _MOST_TAPER * film.gap.min()
        for film in films
    )


def _has_a_scattering_peak(statics: Statics) -> bool:
    """Such a peak of stress is up to a fifth too high on a coarse mesh."""
    states = statics.solution.states.values()
    return any(peak_scatters(state, part) for state in states for part in state.machine.elastic_parts)


def _further_shares(estimate: Estimate) -> Iterator[float]:
    """The errors of the figures that have no target, each over the greatest of its kind."""
    figures = flattened(estimate.figures.model_dump(include={"stiffness", "damping", "tilt_stiffness", "total_power"}))
    errors = estimate.errors
    matrices = [[f"{matrix}.{row}{column}" for row in "xyz" for column in "xyz"] for matrix in ("stiffness", "damping")]
    for paths in (*matrices, ["tilt_stiffness"], ["total_power"]):
        if size := max(abs(figures[path]) for path in paths):
            yield max(errors[path] for path in paths) / size


def _is_accurate(estimate: Estimate, accuracy: float) -> bool:
    return not (estimate.failed or estimate.shortfalls(accuracy) or max(_further_shares(estimate)) > accuracy)


def statics_on(
    part_cache: PartCache,
    case: Case,
    mesh: str,
    resolution: Resolution,
    anchor: Anchor | None = None,
    guesses: Guesses | None = None,
) -> Statics:
    """On some meshes, unless they are coarser than the normal level that is asked for and cannot serve this case."""
    if not _is_a_coarse_start(mesh, resolution):
        return Statics(part_cache, case, resolution, anchor, guesses)
    if not _may_be_coarse(case):
        return Statics(part_cache, case, _NORMAL, anchor, guesses)
    finer = replace(resolution, film=_NORMAL.film)
    with suppress(NoSolutionError):
        coarse = Statics(part_cache, case, resolution, anchor, guesses)
        if _has_a_scattering_peak(coarse):
            finer = _NORMAL
        elif _is_smooth(coarse):
            return coarse
    return Statics(part_cache, case, finer, anchor, guesses)


def within_accuracy(statics: Statics, mesh: str, accuracy: float) -> Statics:
    """Itself, or the same on finer meshes where it misses the accuracy. A coarse start goes on to the normal ones."""
    is_coarse = _is_a_coarse_start(mesh, statics.resolution)
    if is_coarse and not all(_is_accurate(estimate, accuracy) for estimate in statics.estimates):
        statics = statics.on(_NORMAL)
    return statics.refined_to(accuracy)
