"""What the gauges should read when the machine is accepted: at rest, with the pressure on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from padflex.analysis.coarse_start import statics_on
from padflex.analysis.finishing import checks_of
from padflex.analysis.solution import solution_of
from padflex.case.model import Case
from padflex.case.tables.requirements import Requirements
from padflex.case.whole import AT_ORIGIN
from padflex.errors import InputError, NoSolutionError
from padflex.results import Result, State, dotted
from padflex.solvers.numerics import numerics
from padflex.studies.scatters import Scatter
from padflex.workshop.dimensions import reach_of

_READ_AT_ACCEPTANCE = ("min_clearance", "min_stiffness", "max_flow")


@dataclass(frozen=True)
class Trial:
    """The machine with its sizes in the middle of their limits, and at the two ends of these."""

    name: str
    middle: State
    ends: list[State]  # with the least gaps and the thickest oil, and with the widest gaps and the thinnest
    missed: list[str]  # the requirements that it fails at an end


def _at_limits(scatters: Sequence[Scatter]) -> Iterator[dict[str, Any]]:
    """The values in the middle, and at the end of the least flow and that of the most."""
    knobs = {move.knob for scatter in scatters for move in scatter.moves}
    ways = {knob: 1 if knob.key.endswith(".clearance") else -1 for knob in knobs}
    ways = {knob: way for knob, way in ways.items() if way > 0 or knob.key.startswith("fluid.viscosity")}
    for end in (0, -1, 1) if ways else (0,):
        reaches = {knob: reach_of(scatters, knob.key) for knob in ways}
        yield {
            knob.key: knob.unit.written(knob.nominal + (low + high) / 2 + end * ways[knob] * (high - low) / 2)
            for knob, (low, high) in reaches.items()
        }


def _without_its_load(case: Case, main_load: str | None) -> dict[str, Any]:
    if main_load is not None:
        return {f"{dotted('loads', main_load)}.{key}": {} for key in ("force", "moment")}
    return {f"operation.load.{axis}": "0 N*m" if axis[0] == "r" else "0 N" for axis, own in case.operation.load if own}


def _trial(result: Result, name: str, values: dict[str, Any], scatters: Sequence[Scatter]) -> Trial:
    """Raises InputError or NoSolutionError."""
    solution = solution_of(result)
    case = solution.case
    written = Requirements.expand(case.tables.get("requirements") or {})
    values = values | {"requirements": {key: own for key, own in written.items() if key in _READ_AT_ACCEPTANCE}}
    values |= {"operation.main_load": result.state.main_load or AT_ORIGIN} if case.loads else {}
    states: list[State] = []
    missed: dict[str, None] = {}
    guesses = None
    for limits in _at_limits(scatters):
        made = solution.part_cache.with_drawn_outlines(case.with_values(limits))[0]
        try:
            statics = statics_on(
                solution.part_cache, made.in_state(values), result.mesh, solution.resolution, guesses=guesses
            )
        except NoSolutionError:
            if not states:
                raise
            missed["a solution"] = None
            continue
        guesses = guesses or statics.solution.guesses
        states.append(list(statics.figures.values())[-1])
        missed |= dict.fromkeys(
            key for key, own in checks_of(statics.solution, statics.figures).items() if not own.passed
        )
    return Trial(name, states[0], states[1:], list(missed))


@numerics()
def acceptance_of(result: Result, scatters: Sequence[Scatter]) -> list[Trial]:
    """With no load, where the machine floats so; and under its load. One that floats only as it runs is tried so."""
    case = solution_of(result).case
    at_rest: dict[str, Any] = dict(case.standstill)
    trials = []
    is_fed = all(bearing.supply_pressure or bearing.restrictors for bearing in case.bearings.values())
    unloaded = _without_its_load(case, result.state.main_load)
    wanted = {"At rest, with no load": at_rest | unloaded} if unloaded else {}
    for name, values in (wanted | {f"At rest{', under its load' * bool(unloaded)}": at_rest}).items() if is_fed else ():
        with suppress(InputError, NoSolutionError):
            trials.append(_trial(result, name, values, scatters))
    if not (trials and trials[-1].name != "At rest, with no load"):
        trials.append(_trial(result, "As it runs", {}, scatters))
    return trials
