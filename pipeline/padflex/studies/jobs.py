"""What a worker does with one point. Plain data goes in and comes out, so that workers need share no disk."""

from functools import cache
from typing import Any

from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve_in
from padflex.cache import code_version
from padflex.case.directions import direction_of
from padflex.case.model import unpacked
from padflex.errors import InputError, NoSolutionError, PadflexError
from padflex.machine.part_cache import PartCache
from padflex.numerics import numerics
from padflex.results import Result, flattened
from padflex.studies.outcome import BAD_INPUT, NO_SOLUTION, OK, Outcome

_part_cache = cache(PartCache)


def _figures(result: Result) -> dict[str, float]:
    tables = result.model_dump(include={"rigid", "coupled", "requirements", "passed"})
    for name in ("rigid", "coupled"):
        if state := tables[name]:
            del state["residual_history"]
            masses = [part["mass"] and part["mass"] * part["count"] for part in state["parts"].values()]
            state["total_mass"] = sum(masses) if masses and None not in masses else None
    return {path: float(value) for path, value in flattened(tables).items() if isinstance(value, int | float)}


@numerics()
def _capacity(result: Result, name: str) -> dict[str, float]:
    solution, direction = solution_of(result), direction_of(name)
    found = {
        f"{state}.load_capacity": solution.capacity(direction, state) for state in ("rigid", "coupled") if result[state]
    }
    return found | {f"free.{axis}": 1.0 for axis in solution.free_axes(direction)}


def run_job(job: dict[str, Any]) -> dict[str, Any]:
    if job["version"] != code_version():
        raise PadflexError("A worker has another version of padflex, Gmsh or scikit-fem. Install the same ones there.")
    try:
        result = solve_in(_part_cache(job["cache"]), unpacked(job["tables"], job["name"], job["files"]), job["mesh"])
        figures = _figures(result) | (_capacity(result, job["capacity"]) if job["capacity"] else {})
        return vars(Outcome(OK, "", result.warnings, figures))
    except NoSolutionError as error:
        return vars(Outcome(NO_SOLUTION, str(error)))
    except InputError as error:
        return vars(Outcome(BAD_INPUT, str(error)))
