"""The search for a first design, and its case file."""

import itertools
import math
import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from padflex.analysis.solve import solve
from padflex.briefs.brief import Brief
from padflex.briefs.layouts import LAYOUTS, PROPORTIONS, Choice, Tables, requirements_of, tables_of, written
from padflex.briefs.scaling import Scaling, blocked
from padflex.case import units
from padflex.case.model import Case, make_case
from padflex.case.reading.documents import toml_text
from padflex.case.restrictors.stock import stock_restrictor
from padflex.case.schema import validated
from padflex.case.units.given import as_in_a_file
from padflex.errors import NoSolutionError, RequirementError
from padflex.fluids.oil import Oil
from padflex.report.run.folder import write_results
from padflex.results import Result
from padflex.support.arguments import PATH, TEXT, takes
from padflex.support.files import write_text

_SIZES = [each * decade / 1e3 for decade in (1, 10, 100) for each in (10, 12, 16, 20, 25, 30, 40, 50, 60, 80)][:26]
_MOST_SOLVES = 16  # of the full model
_COMMENTS = {
    "fluid.name": "a stock oil; use its data sheet where you have one",
    "fluid.temperature": "of the supply",
    "operation.load": "the outside force on the rotor",
    "bearings.*.clearance": "the gap with the rotor centred; for a journal it is radial",
    "bearings.*.recess_depth": "25 gaps, so that a recess has one pressure",
    "bearings.*.restrictor": "one for each recess",
    "bearings.*.wiped": "the rail is wet where it slides in under a pad",
    "parts.*.held": "it floats on its films",
    "requirements.min_clearance": "half the clearance: not from the brief, but a usual margin",
    "requirements.load_capacity_speed": "it must also carry the load at rest",
}


def _sizes(brief: Brief) -> list[float]:
    if given := brief.diameter or brief.width:
        return [given]
    least = math.sqrt(brief.load / (LAYOUTS[brief.kind].area * min(brief.max_pressure, 4e6)))
    return [size for size in _SIZES if size >= max(least, 0.06 * (brief.kind == "slideway"))] or _SIZES[-1:]


def _built(brief: Brief, choice: Choice, sized: Result) -> Tables:
    """With restrictors that can be made, and the brief as its requirements."""
    tables = tables_of(brief, choice)
    for name, bearing in sized.state.bearings.items():
        facts = bearing.restrictors[0]
        oil = Oil(facts["resistance"] / facts["drag"], sized.case["fluid"]["density"])
        kind, sizes = stock_restrictor(facts["drag"], max(bearing.recess_flows), oil)
        sizes_written = {key: written(size, units.LENGTH, 3) for key, size in sizes.items()}
        tables["bearings"][name]["restrictor"] = {"kind": kind, **sizes_written}
    return tables | {"requirements": requirements_of(brief, choice)}


def _tried(brief: Brief, scaling: Scaling, place: int) -> tuple[Case, Result] | None:
    """A candidate on the full model. Where it falls short, the scaling learns from that."""
    choice = scaling.choice(place)
    try:
        sized = solve(make_case(tables_of(brief, choice)), mesh="coarse")
        case = make_case(_built(brief, choice, sized))
        quick = {key: own for key, own in case.tables["requirements"].items() if "load_capacity" not in key}
        result = solve(case.with_values({"requirements": quick}), mesh="coarse")
        cavitates = any(re.search("starved|cavitates", warning) for warning in result.warnings)
        if result.passed and not cavitates and (result := solve(case)).passed:
            return case, result
        scaling.correct(place, result.state, cavitates)
    except NoSolutionError:
        scaling.correct(place, None)
    return None


def _scalings(brief: Brief) -> Iterator[Scaling]:
    for size, proportions in itertools.product(_sizes(brief), PROPORTIONS[: 5 if brief.diameter or brief.width else 2]):
        yield Scaling(brief, size, *proportions)


def _search(brief: Brief) -> tuple[Case, Result]:
    tried = list[Scaling]()
    solves = 0
    for scaling in _scalings(brief):
        if tried:  # the parts are about as soft as those before, for their size
            scaling.compliance = (
                max(tried[-1].compliance, 0) * tried[-1].choices[0].size / scaling.choices[0].size * 0.9
            )
        tried.append(scaling)
        for _ in range(6):
            if solves == _MOST_SOLVES or (place := scaling.best()) is None:
                break
            solves += 1
            if found := _tried(brief, scaling, place):
                return found
    if any(scaling.best() is not None for scaling in tried):
        raise RequirementError(
            f"No design was found: {solves} candidates fell short on the full model, by their heat or their parts' "
            "deflection. Ease min_stiffness, max_temperature_rise or the speed, or allow another size."
        )
    raise RequirementError(blocked(brief, tried))


@takes(kind=TEXT, out=PATH)
def first_design(kind: str, out: str | PathLike[str] | None = None, **brief: Any) -> tuple[Case, Result]:
    """Find a design that meets a brief.

    Parameters
    ----------
    kind
        "pad", "thrust", "journal", "spindle" or "slideway".
    out
        A folder for design.toml and the result's files. By default nothing is written.
    **brief
        The options of `padflex new`, such as `load`, `stiffness` and `speed`.

    Returns
    -------
    Case, Result

    Raises
    ------
    RequirementError
        With what blocks the brief.

    Examples
    --------
    >>> case, result = padflex.first_design("journal", load="2 kN", stiffness="300 N/um")
    >>> result.passed
    True
    """
    given = {key: as_in_a_file(value) for key, value in brief.items() if value is not None}
    case, result = _search(validated(Brief, {"kind": kind} | given, "brief"))
    if out is not None:
        asked = ", ".join(f"{key.replace('_', ' ')} {' '.join(str(value).split())}" for key, value in given.items())
        head = [
            f"The brief: {asked}.",
            "All that is not under [parts] is taken to be rigid. Next: padflex app design.toml",
        ]
        text = toml_text(case.tables, head, _COMMENTS)
        path = Path(out, "design.toml")
        write_results(result, out)
        if path.is_file() and path.read_bytes() != text.encode():  # it may hold the user's own changes
            names = (path.with_name(f"design-{number}.toml") for number in itertools.count(1))
            path.rename(next(name for name in names if not name.exists()))
        write_text(path, text)
    return case, result
