"""Turning restrictors that a pressure ratio sizes into real ones, which keep their size when other things vary."""

import math
from collections.abc import Collection
from typing import Any

from padflex.case.model import Case
from padflex.case.restrictors import Restrictor
from padflex.case.units import FLOW, LENGTH, Quantity
from padflex.results import dotted
from padflex.studies.outcome import Outcome


def _mm(length: float) -> str:
    return Quantity.of(length, LENGTH)


def _dimensions(spec: Restrictor, facts: dict[str, float]) -> dict[str, Any]:
    """Where the case gives no section, a slender one with the same resistance stands in."""
    if spec.kind == "orifice":
        return {"diameter": _mm(facts["diameter"]), "discharge_coefficient": spec.discharge_coefficient}
    if spec.kind == "constant_flow":
        return {"flow": Quantity.of(facts["set_flow"], FLOW)}
    if "length" in facts:
        return {key: _mm(facts[key]) for key in ("length", *spec.others)}
    if spec.kind == "capillary":
        bore = (128 * 400 / (math.pi * facts["drag"])) ** (1 / 3)
        return {"length": _mm(400 * bore), "diameter": _mm(bore)}
    walls = 1 - 0.630249 / 100  # the side walls of a slot 100 gaps wide
    gap = (12 * 4 / (walls * facts["drag"])) ** (1 / 3)
    return {"length": _mm(400 * gap), "width": _mm(100 * gap), "gap": _mm(gap)}


def facts_of(outcome: Outcome, bearing: str, recess: int) -> dict[str, float]:
    prefix = f"{dotted('bearings', bearing)}.restrictors.{recess}."
    return {
        path.rpartition(".")[2]: value
        for path, value in outcome.figures.items()
        if path.partition(".")[2].startswith(prefix)
    }


def built(case: Case, nominal: Outcome, skip: Collection[str] = ()) -> Case:
    """The case with each restrictor at the size that it has in `nominal`, but for the bearings in `skip`."""
    changes = {}
    for name, bearing in case.bearings.items():
        if name not in skip and any(spec.pressure_ratio for spec in bearing.restrictors):
            sized = [
                {"kind": spec.kind} | _dimensions(spec, facts_of(nominal, name, recess))
                for recess, spec in enumerate(bearing.restrictors)
            ]
            changes[f"{dotted('bearings', name)}.restrictor"] = sized if len(set(bearing.restrictors)) > 1 else sized[0]
    return case.with_values(changes)
