"""The search for a first design, and its case file."""

import itertools
import logging
import math
import re
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from padflex.analysis.solve import solve, solve_at
from padflex.briefs.brief import Brief
from padflex.briefs.choices import PROPORTIONS, Choice, Tables, written
from padflex.briefs.layouts import LAYOUTS, OIL_CONDITIONS, conditions_of, requirements_of, tables_of
from padflex.briefs.scaling import Scaling, blocked, oil_of, unloaded
from padflex.case import units
from padflex.case.features import usual_tolerances
from padflex.case.libraries.materials import Material
from padflex.case.model import Case, make_case
from padflex.case.reading.documents import toml_text
from padflex.case.restrictors.stock import stock_restrictor
from padflex.case.schema import validated
from padflex.case.units.given import as_in_a_file
from padflex.errors import NoSolutionError, RequirementError
from padflex.fluids.oil import Oil
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.report.run.folder import write_results
from padflex.results import Result
from padflex.results.records import COMFORTABLE
from padflex.support.arguments import PATH, TEXT, takes
from padflex.support.files import write_text

_SIZES = [each * decade / 1e3 for decade in (1, 10, 100) for each in (10, 12, 16, 20, 25, 30, 40, 50, 60, 80)][:26]
_LOG = logging.getLogger(__name__)
_PARTS = PartCache(use_cache=False)  # of the candidates, on the coarse mesh
_MOST_SOLVES = 12  # of the full model, before the last resort
_MOST_SOLVES_OF_A_SIZE = 4
_COMMENTS = {
    "fluid.name": "from the library; use your own data sheet where you have one",
    "fluid.temperature": "of the supply",
    "operation.load": "the outside force on the rotor",
    "bearings.*.clearance": "the gap with the rotor centred; for a journal it is radial",
    "bearings.*.recess_depth": "15 gaps: deep enough to have one pressure, and seldom turbulent",
    "bearings.*.restrictor": "one for each recess",
    "bearings.*.wiped": "the rail is wet where it slides in under a pad",
    "parts.*.held": "it floats on its films",
    "frame.material": "it carries both housings, and a spacer between them sets the two thrust gaps",
    "requirements.min_clearance": "half the clearance: not from the brief, but a usual margin",
    "requirements.load_capacity_speed": "it must also carry the load at rest",
    "conditions.*.requirements": "the load capacity at rest does not depend on the oil's temperature",
}


def _sizes(brief: Brief) -> list[float]:
    if given := brief.diameter or brief.width:
        return [given]
    least = math.sqrt(brief.load / (LAYOUTS[brief.kind].area * min(brief.highest_pressure, 4e6)))
    least = max(least, 0.06 * (brief.kind == "slideway"))
    if brief.kind == "spindle" and brief.stiffness:  # its nose alone must be several times as stiff, as a cantilever
        modulus = Material.model_validate(brief.material or "steel").youngs_modulus
        bent = 64 * 3 * brief.stiffness * (brief.overhang or 0.0) ** 3 / (3 * math.pi * modulus)
        least = max(least, bent**0.25, 50 * brief.stiffness / modulus)
    return [size for size in _SIZES if size >= least] or _SIZES[-1:]


def _built(brief: Brief, choice: Choice) -> Tables:
    """With restrictors that can be made and stay laminar in hot oil, and with the brief as its requirements."""
    tables = tables_of(brief, choice)
    for name, bearing in () if brief.is_on_gas else unloaded(brief, choice).bearings.items():
        facts = bearing.restrictors[0]
        liquid = oil_of(choice.fluid)
        hot = Oil(liquid.viscosity_at(OIL_CONDITIONS["hot"]), liquid.density)
        flow = 1.3 * bearing.recess_flows[0] * facts["resistance"] / facts["drag"] / hot.viscosity
        kind, sizes = stock_restrictor(facts["drag"], flow, hot)
        sizes_written = {key: written(size, units.LENGTH, 3) for key, size in sizes.items()}
        tables["bearings"][name]["restrictor"] = {"kind": kind, **sizes_written}
    tables |= {"requirements": requirements_of(brief, choice), "conditions": conditions_of(brief, choice)}
    return tables | {"tolerances": usual_tolerances(make_case(tables))}


def _is_sound(scaling: Scaling, place: int, result: Result, least_margin: float) -> bool:
    """Where a candidate is not, the scaling learns from that."""
    warnings = " ".join(result.warnings)
    is_too_fast = bool(re.search("starved|cavitates|unstable|has no solution", warnings))
    may_stick = "may not lift off" in warnings
    margin = min(check.margin for check in (result.requirements or {}).values())
    if result.passed and margin >= least_margin and not (is_too_fast or may_stick):
        return True
    scaling.correct(place, result)
    if is_too_fast:
        scaling.avoid_heat(place)
    if may_stick:
        scaling.lift_better(place)
    return False


def _tried(brief: Brief, scaling: Scaling, place: int, least_margin: float) -> tuple[Case, Result] | None:
    """A candidate on the full model: first on the coarse mesh, and without the load capacity, which is dear."""
    case = make_case(_built(brief, scaling.choices[place]))
    _LOG.info("Trying %s", ", ".join(_described(scaling.choices[place])))
    quick = case.with_values({"requirements.min_load_capacity": {}, "requirements.load_capacity_speed": None})
    try:
        rough = solve_at(_PARTS, quick, "coarse", Resolution.of("coarse"))
        if _is_sound(scaling, place, rough, least_margin) and _is_sound(scaling, place, result := solve(case), 0.0):
            return case, result
    except NoSolutionError:
        scaling.avoid_heat(place)
    return None


def _described(choice: Choice) -> list[str]:
    sizes = {units.LENGTH: choice.size, units.GAP: choice.clearance, units.PRESSURE: choice.pressure}
    return [*(written(value, kind) for kind, value in sizes.items()), choice.fluid]


def _scalings(brief: Brief) -> Iterator[Scaling]:
    """From the smallest size upward. Each starts with parts about as soft, for their size, as those before it."""
    softness = 0.0
    for size, proportions in itertools.product(_sizes(brief), PROPORTIONS[: 5 if brief.diameter or brief.width else 2]):
        scaling = Scaling(brief, size, *proportions)
        scaling.compliance = softness / size
        yield scaling
        softness = 0.9 * max(scaling.compliance, 0) * size


def _search(brief: Brief) -> tuple[Case, Result]:
    """A design with room for its tolerances; or, as a last resort, one that only just meets the brief."""
    tried = list[Scaling]()
    solves = 0
    for is_last_resort in (False, True):
        for scaling in tuple(tried) if is_last_resort else _scalings(brief):
            tried += [scaling] * (not is_last_resort)
            for _ in range(_MOST_SOLVES_OF_A_SIZE):
                if solves >= _MOST_SOLVES * (1 + is_last_resort) or (place := scaling.best(is_last_resort)) is None:
                    break
                solves += 1
                if found := _tried(brief, scaling, place, 0.0 if is_last_resort else COMFORTABLE):
                    return found
    if any(scaling.best(is_last_resort=True) is not None for scaling in tried):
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
        text = design_text(case, given)
        path = Path(out, "design.toml")
        write_results(result, out)
        if path.is_file() and path.read_bytes() != text.encode():  # it may hold the user's own changes
            names = (path.with_name(f"design-{number}.toml") for number in itertools.count(1))
            path.rename(next(name for name in names if not name.exists()))
        write_text(path, text)
    return case, result


def design_text(case: Case, brief: Mapping[str, Any]) -> str:
    """The case file of a first design, with its brief and its comments."""
    asked = ", ".join(f"{key.replace('_', ' ')} {' '.join(str(value).split())}" for key, value in brief.items())
    head = [
        f"The brief: {asked}.",
        "All that is not under [parts] is taken to be rigid. Next: padflex failures, tolerance and sheet",
    ]
    return toml_text(case.tables, head, _COMMENTS)
