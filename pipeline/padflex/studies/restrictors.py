"""Turning restrictors that a pressure ratio sizes into real ones, which keep their size when other things vary."""

import math
from collections.abc import Collection
from typing import Any

from padflex.case import units
from padflex.case.model import Case
from padflex.case.restrictors import Restrictor
from padflex.case.units import FLOW, LENGTH, Quantity
from padflex.film.restrictors import capillary, slot
from padflex.results import dotted
from padflex.studies.outcome import Outcome

_LONGEST_STAND_IN = 100.0  # metres


def _mm(length: float) -> str:
    return Quantity.of(length, LENGTH)


def as_written(spec: Restrictor, *left_out: str) -> dict[str, Any]:
    """A restrictor's table for a case, from its checked values."""
    table: dict[str, Any] = {}
    for key in (key for key in type(spec).model_fields if key in spec.model_fields_set and key not in left_out):
        value = getattr(spec, key)
        if key == "material":
            given = ("youngs_modulus", "poisson_ratio", "density")
            table[key] = {
                name: _written(name, getattr(value, name)) for name in given if getattr(value, name) is not None
            }
        elif value is not None:
            table[key] = _written(key, value)
    return table


def _written(key: str, value: Any) -> Any:
    kinds = {
        "flow": FLOW,
        "compliance": units.PRESSURE_COMPLIANCE,
        "response_time": units.TIME,
        "density": units.DENSITY,
    }
    kinds |= dict.fromkeys(("supply_pressure", "set_pressure"), units.PRESSURE) | {"youngs_modulus": units.MODULUS}
    kinds |= dict.fromkeys(("length", "width", "diameter", "thickness", "gap", "min_gap", "max_gap"), LENGTH)
    return Quantity.of(value, kinds[key]) if key in kinds else value


def _dimensions(spec: Restrictor, facts: dict[str, float]) -> dict[str, Any]:
    """Where the case gives no section, a slender one with the same resistance stands in."""
    if not spec.pressure_ratio:
        return {}
    if spec.kind == "orifice":
        return {"diameter": _mm(facts["diameter"]), "discharge_coefficient": spec.discharge_coefficient}
    if spec.kind == "constant_flow":
        return {"flow": Quantity.of(facts["set_flow"], FLOW)}
    if "working_gap" in facts:  # a sill; by default one that is 100 times as wide as its gap, at the least
        width = facts.get("width") or max(12e-3 / (facts["drag"] * facts["gap"] ** 3), 100 * facts["gap"])
        sizes = {"length": facts["drag"] * width * facts["gap"] ** 3 / 12, "width": width}
        return {key: _written(key, value) for key, value in (sizes | facts).items() if key in (*sizes, "set_pressure")}
    if "length" in facts:
        return {key: _mm(facts[key]) for key in ("length", *spec.others)}
    return _stand_in(spec.kind, facts["drag"], facts["laminar_perimeter"])


def _stand_in(kind: str, drag: float, perimeter: float) -> dict[str, Any]:
    """A restrictor of this laminar drag, with enough wetted perimeter to stay laminar, as the case's is taken to be.

    Where one of the usual section would be longer than a case may give, it is a short and very wide slot.
    """
    if kind == "capillary":
        bore = max((128 * 400 / (math.pi * drag)) ** (1 / 3), perimeter / math.pi)
        sizes = {"length": drag / capillary(1.0, bore).drag, "diameter": bore}
    else:
        gap = max((4 * slot(1.0, 100.0, 1.0).drag * 100 / drag) ** (1 / 3), perimeter / 202)
        sizes = {"length": drag / slot(1.0, 100 * gap, gap).drag, "width": 100 * gap, "gap": gap}
    if sizes["length"] > _LONGEST_STAND_IN:
        kind, width = "slot", perimeter / 2
        gap = (12 / (drag * width)) ** (1 / 3)
        sizes = {"length": drag / slot(1.0, width, gap).drag, "width": width, "gap": gap}
    return {"kind": kind} | {key: _mm(size) for key, size in sizes.items()}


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


def built(case: Case, nominal: Outcome, skip: Collection[str] = ()) -> Case:
    """The case with each restrictor at the size that it has in `nominal`, but for the bearings in `skip`."""
    changes = {}
    for name, bearing in case.bearings.items():
        if name not in skip and any(spec.pressure_ratio for spec in bearing.restrictors):
            sized, flows = [], recess_figures(nominal, name, "recess_flows")
            for recess, spec in enumerate(specs_of(case, nominal, name)):
                facts = facts_of(nominal, name, recess)
                if "resistance" in facts:  # at a Reynolds number of 1,000, which leaves room for the scatter
                    per_flow = 4 * getattr(case.fluid, "density", 0) * facts["drag"] / facts["resistance"]
                    facts["laminar_perimeter"] = per_flow * max(map(abs, flows)) / 1000
                sized.append(as_written(spec, "pressure_ratio") | _dimensions(spec, facts))
            alike = len(set(bearing.restrictors)) == 1 and not is_sized_apart(nominal, name)
            changes[f"{dotted('bearings', name)}.restrictor"] = sized[0] if alike else sized
    return case.with_values(changes)
