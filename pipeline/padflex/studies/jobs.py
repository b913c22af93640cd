"""What a worker does with one point. Plain data goes in and comes out, so that workers need share no disk."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from functools import cache, lru_cache
from typing import Any

from scipy.interpolate import PchipInterpolator

from padflex.analysis.solution import solution_of
from padflex.analysis.solve import guesses_at, resolution_for, solve_at, solve_in, statics_at
from padflex.case.model import Case, unpacked
from padflex.case.tables.directions import direction_of
from padflex.errors import InputError, NoSolutionError, PadflexError
from padflex.machine.guesses import Guess
from padflex.meshing.resolution import Resolution, accuracy_of
from padflex.parts.cache import Anchor, PartCache
from padflex.results import Result, flattened
from padflex.solvers.numerics import numerics
from padflex.studies.outcome import BAD_INPUT, NO_SOLUTION, OK, Outcome
from padflex.support.cache import code_version

Job = dict[str, Any]
part_cache_of = cache(PartCache)
# The figures that a study keeps of each condition.
_OF_A_CONDITION: dict[str, Any] = {
    **dict.fromkeys(("min_clearance", "least_stiffness", "flow", "total_power", "temperature_rise"), True),
    "compliance": True,
    "stiffness": {row + column for row in "xyz" for column in "xyz"},
    "loads": {"__all__": {"displacement": set("xyz"), "stiffness": True}},
    "bearings": {"__all__": {"recess_pressures", "min_clearance"}},
    "dynamics": {"natural_frequency", "damping_ratio"},
}


def _figures(result: Result) -> dict[str, float]:
    tables = result.model_dump(include={"rigid", "coupled", "timeline", "requirements", "passed"})
    solved = {name: state for name, state in (result.conditions or {}).items() if state}
    tables["conditions"] = {name: state.model_dump(include=_OF_A_CONDITION) for name, state in solved.items()}
    for state in tables["timeline"]["states"] if result.timeline else ():
        del state["residual_history"]
    for name in ("rigid", "coupled"):
        if state := tables[name]:
            del state["residual_history"]
            if state["main_load"] is not None:
                state["loads"][state["main_load"]]["is_main"] = True
            masses = [part["mass"] and part["mass"] * part["count"] for part in state["parts"].values()]
            state["total_mass"] = sum(masses) if masses and None not in masses else None
    return {path: float(value) for path, value in flattened(tables).items() if isinstance(value, int | float)}


def _readings(result: Result, times: Sequence[float], paths: Sequence[str] | None) -> dict[str, float]:
    """Some curves of a timeline at those of the times that it has reached, by a smooth curve through its steps."""
    curves = (result.curves or {})["timeline"]
    steps = curves["time"]
    reached = [time for time in times if time <= steps[-1] * (1 + 1e-9)] if len(steps) > 1 else []
    return {
        f"at.{row}.{path}": value
        for path in (curves if paths is None else paths)
        if reached
        for row, value in enumerate(PchipInterpolator(steps, curves[path])(reached).tolist())
    }


@numerics()
def _capacity(result: Result, name: str) -> dict[str, float]:
    solution = solution_of(result)
    direction = direction_of(name)
    found = {
        f"{state}.load_capacity": solution.capacity(direction, state) for state in ("rigid", "coupled") if result[state]
    }
    return found | {f"free.{axis}": 1.0 for axis in solution.free_axes(direction)}


@numerics()
def rotor_parts(case: Case, mesh: str, use_cache: bool) -> list[str]:
    """The names of the parts that are on the rotor."""
    parts = part_cache_of(use_cache)
    return [part.name for part in parts.parts(parts.with_drawn_outlines(case)[0], Resolution.of(mesh)) if part.on_rotor]


@dataclass(frozen=True)
class _Guide:
    """A point that guides others. Its `key` stands for all the rest."""

    key: str
    tables: dict[str, Any] = field(compare=False)
    job: Job = field(compare=False)
    start: dict[str, Guess] = field(compare=False)  # the states of another guide


@lru_cache(maxsize=64)
def _states_of(guide: _Guide) -> dict[str, Guess]:
    job = guide.job
    case = unpacked(guide.tables, job["name"], job["files"], job["extensions"])
    return guesses_at(part_cache_of(job["cache"]), case, Resolution.unpacked(job["resolution"]), guide.start)


def _guesses(job: Job) -> dict[str, Guess]:
    """From the points that guide this one, which each worker solves once."""
    found: list[dict[str, Guess]] = []
    for key, tables, _ in job["guides"]:
        found.append(_states_of(_Guide(key, tables, job, found[-1] if found else {})))
    weights = [weight for _, _, weight in job["guides"]]
    return {
        state: Guess.blend(weights, [each[state] for each in found])
        for state in ("rigid", "coupled")
        if len({each[state].shape if state in each else None for each in found}) == 1 and state in found[0]
    }


def _solved(job: Job, case: Case) -> Result:
    parts = part_cache_of(job["cache"])
    if not job["resolution"]:
        return solve_in(parts, case, job["mesh"], accuracy=job["accuracy"])
    resolution = Resolution.unpacked(job["resolution"])
    anchor = None
    if job["anchor"]:
        anchor = Anchor(
            unpacked(job["anchor"], case.name, job["files"] | job["anchor_files"], job["extensions"]), job["reach"]
        )
    if job["statics_only"]:
        return statics_at(parts, case, job["mesh"], resolution, anchor)
    accuracy = accuracy_of(job["accuracy"]) if job["estimate"] else None
    return solve_at(parts, case, job["mesh"], resolution, anchor, accuracy, _guesses(job))


def run_job(job: Job) -> Job:
    """The task "resolution" finds the meshes that a case needs, and "point" solves it."""
    if job["version"] != code_version():
        raise PadflexError("A worker has another version of padflex, Gmsh or scikit-fem. Install the same ones there.")
    try:
        case = unpacked(job["tables"], job["name"], job["files"], job["extensions"])
        if job["task"] == "resolution":
            found = resolution_for(
                part_cache_of(job["cache"]), case, job["mesh"], job["accuracy"], job["may_be_coarse"]
            )
            return {"resolution": astuple(found)}
        result = _solved(job, case)
        figures = _figures(result) | (_capacity(result, job["capacity"]) if job["capacity"] else {})
        figures |= _readings(result, *job["readings"]) if job["readings"] else {}
        return vars(Outcome(OK, "", result.warnings, figures))
    except NoSolutionError as error:
        return vars(Outcome(NO_SOLUTION, str(error), touches=getattr(error, "bearing", "")))
    except InputError as error:
        return vars(Outcome(BAD_INPUT, str(error)))
