"""Turning restrictors that a pressure ratio sizes into real ones, which keep their size when other things vary."""

from collections.abc import Collection

from padflex.case.model import Case
from padflex.case.restrictors import Restrictor
from padflex.case.schema import as_written
from padflex.results import dotted
from padflex.studies.outcome import Outcome


def recess_figures(outcome: Outcome, bearing: str, figure: str) -> list[float]:
    """One for each recess. A drawn outline has no count until it is solved."""
    prefix = f"{dotted('bearings', bearing)}.{figure}."
    count = len({path.partition(".")[2] for path in outcome.figures if path.partition(".")[2].startswith(prefix)})
    return [outcome[f"{prefix}{k}"] for k in range(count)]


def specs_of(case: Case, outcome: Outcome, bearing: str) -> tuple[Restrictor, ...]:
    specs = case.bearings[bearing].restrictors
    return specs * len(recess_figures(outcome, bearing, "recess_flows")) if len(specs) == 1 else specs


def facts_of(outcome: Outcome, bearing: str, recess: int) -> dict[str, float]:
    prefix = f"{dotted('bearings', bearing)}.restrictors.{recess}."
    return {
        path.rpartition(".")[2]: value
        for path, value in outcome.figures.items()
        if path.partition(".")[2].startswith(prefix)
    }


def is_sized_apart(outcome: Outcome, bearing: str) -> bool:
    """Whether one ratio gives its recesses restrictors of different sizes, as it does where their shapes differ."""
    count = len(recess_figures(outcome, bearing, "recess_flows"))
    sizes = [
        next((facts[key] for key in ("drag", "set_flow", "diameter") if key in facts), 0.0)
        for facts in (facts_of(outcome, bearing, recess) for recess in range(count))
    ]
    return max(sizes) > 1.002 * min(sizes)


def _laminar_perimeter(case: Case, facts: dict[str, float], flows: list[float]) -> float:
    """The wetted perimeter that gives the greatest flow a Reynolds number of 1,000, which leaves room for scatter."""
    if "resistance" not in facts or case.fluid.kind != "liquid":
        return 0.0
    viscosity = facts["resistance"] / facts["drag"]
    return 4 * case.fluid.density * max(map(abs, flows)) / (1000 * viscosity)


def built(case: Case, nominal: Outcome, skip: Collection[str] = ()) -> Case:
    """The case with each restrictor at the size that it has in `nominal`, but for the bearings in `skip`."""
    changes = {}
    for name, bearing in case.bearings.items():
        if name not in skip and any(spec.pressure_ratio for spec in bearing.restrictors):
            sized = []
            flows = recess_figures(nominal, name, "recess_flows")
            for recess, spec in enumerate(specs_of(case, nominal, name)):
                facts = facts_of(nominal, name, recess)
                table = as_written(spec, "pressure_ratio")
                if spec.pressure_ratio:
                    table |= spec.as_built(facts, _laminar_perimeter(case, facts, flows))
                sized.append(table)
            alike = len(set(bearing.restrictors)) == 1 and not is_sized_apart(nominal, name)
            changes[f"{dotted('bearings', name)}.restrictor"] = sized[0] if alike else sized
    return case.with_values(changes)
