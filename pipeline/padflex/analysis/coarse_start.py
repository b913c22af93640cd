"""Where coarser meshes than the normal ones will do.

The pressure in a full film of one temperature converges so quickly that the coarse level mostly meets the targets,
in half the time. So the normal level tries it first, for the cases whose figures the estimate of the error covers.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from padflex.analysis.accuracy import Estimate
from padflex.analysis.meshed import Guesses, Statics
from padflex.case.model import Case
from padflex.errors import NoSolutionError
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import Anchor, PartCache
from padflex.results import flattened

_NORMAL = Resolution.of("normal")
_COARSE = Resolution.of("coarse")
_MOST_TAPER = 3.0  # a film's greatest gap over its least


def _may_be_coarse(case: Case) -> bool:
    """Not with heat, which converges slowly; nor with figures of other states, which have no estimate."""
    has_other_states = case.timeline or case.conditions or case.dynamics or case.travel is not None
    needs_a_capacity = case.requirements and case.requirements.min_load_capacity
    are_fed = all(each.supply_pressure is not None or each.restrictors for each in case.bearings.values())
    has_forms = any(bearing.forms for bearing in case.bearings.values())
    return are_fed and not (case.heats or has_other_states or needs_a_capacity or has_forms or case.compensators)


def _coarsest_for(case: Case) -> Resolution:
    """A coarse solid can miss a peak of stress with no sign in the estimate. So only built-in sections are coarse."""
    are_sections = all(not part.is_own_file and case.drawing(name).is_section for name, part in case.parts.items())
    return _COARSE if are_sections else replace(_NORMAL, film=_COARSE.film)


def _is_smooth(statics: Statics) -> bool:
    """Whether all films are full, and none has a sharp peak of pressure at a narrow gap."""
    films = [film for state in statics.solution.states.values() for film in state.films]
    return not any(
        film.ruptured_share or film.once_starved.any() or film.gap.max() > _MOST_TAPER * film.gap.min()
        for film in films
    )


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


def first_statics(part_cache: PartCache, case: Case, accuracy: float) -> Statics:
    """On coarse meshes where these meet the accuracy, and else on the normal ones. Raises as `Statics` does."""
    guesses = None
    if _may_be_coarse(case):
        with suppress(NoSolutionError):
            coarse = Statics(part_cache, case, _coarsest_for(case))
            if _is_smooth(coarse) and all(_is_accurate(each, accuracy) for each in coarse.estimates):
                return coarse
            guesses = coarse.guesses_for_other_meshes
    return Statics(part_cache, case, _NORMAL, guesses=guesses)


def statics_on(
    part_cache: PartCache,
    case: Case,
    mesh: str,
    resolution: Resolution,
    anchor: Anchor | None = None,
    guesses: Guesses | None = None,
) -> Statics:
    """On the meshes of a like case; or on normal ones, where those are coarse ones that will not do for this case."""
    if mesh != "normal" or resolution.film >= _NORMAL.film:
        return Statics(part_cache, case, resolution, anchor, guesses)
    if not _may_be_coarse(case):
        return Statics(part_cache, case, _NORMAL, anchor, guesses)
    with suppress(NoSolutionError):
        if _is_smooth(coarse := Statics(part_cache, case, resolution, anchor, guesses)):
            return coarse
    return Statics(part_cache, case, replace(resolution, film=_NORMAL.film), anchor, guesses)
