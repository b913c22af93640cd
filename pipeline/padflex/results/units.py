"""The unit of any figure, found by following its dotted path through the records to its declaration."""

from collections.abc import Mapping
from functools import cache
from typing import get_origin

from padflex.case.overrides import split_key
from padflex.case.schema import made_of
from padflex.results import measures
from padflex.results.basics import DISPLACEMENTS, FORCES, Figure, Record
from padflex.results.measures import Measure
from padflex.results.records import (
    BearingResult,
    Check,
    PartResult,
    State,
    TimelineResult,
)

# What a restrictor's law may report about itself, under `restrictors`.
_OF_A_RESTRICTOR = {
    **dict.fromkeys(("length", "diameter", "width", "gap"), measures.LENGTH),
    **dict.fromkeys(("reynolds_number", "loss_factor", "at_stop", "pressure_ratio"), measures.PLAIN),
    "working_gap": measures.GAP,
    "set_pressure": measures.PRESSURE,
    "set_flow": measures.FLOW,
    "entrance_loss": measures.SHARE,
    "resistance": Measure("Pa*s/m^3", "bar*min/l", "psi/gpm"),
    "membrane_compliance": Measure("m/Pa", "um/bar", "uin/psi"),
    "drag": Measure("1/m^3", "1/mm^3", "1/in^3"),
}
# The figures that studies and curves add to those of a record.
_ADDED: Mapping[type[Record], Mapping[str, Figure]] = {
    State: {
        "load": Figure(measures.FORCE),
        "moment": Figure(measures.MOMENT),
        "load_capacity": FORCES,
        "displacement_along": Figure(measures.GAP),
        "stiffness_along": Figure(measures.STIFFNESS),
        "tilt_displacement_along": Figure(measures.TILT),
        "tilt_stiffness_along": Figure(measures.TILT_STIFFNESS),
        "error_motion": DISPLACEMENTS,
        "unevenness": Figure(measures.GAP),
        "total_mass": Figure(measures.MASS),
        "speed": Figure(measures.SPEED),
        "phase": Figure(measures.ANGLE),
        "settling_time": Figure(measures.MILLISECONDS),
        "time": Figure(measures.SECONDS),
        "contact_load": Figure(measures.FORCE),
        "chiller_power": Figure(measures.POWER),
        "tank_temperature": Figure(measures.TEMPERATURE),
        **dict.fromkeys(("stiffness_share", "stiffness_lost", "flow_added", "contact_share"), Figure(measures.SHARE)),
    },
    BearingResult: {
        "recess_pressure": Figure(measures.PRESSURE),
        "pressure_spread": Figure(measures.PRESSURE),
        "load_capacity": FORCES,
    },
    PartResult: {"cost": Figure(measures.PLAIN)},
}
# For each requirement, a figure of the same unit.
BOUNDED_FIGURES = {
    "min_clearance": "min_clearance",
    "min_stiffness": "stiffness.xx",
    "min_stiffness_share": "stiffness_share",
    "min_load_capacity": "load_capacity.x",
    "max_flow": "flow",
    "max_power": "total_power",
    "max_temperature_rise": "temperature_rise",
    "max_stress": "max_von_mises",
    "min_safety_factor": "safety_factor",
    "max_error_motion": "error_motion.x",
    "min_damping_ratio": "damping_ratio",
    "max_drift": "drift.x",
    "min_hold_up_time": "timeline.hold_up_time",
}
# What may stand before the path of a figure in a state.
_STATES = ("rigid", "coupled", "measured", "residual", "offset", "nonlinear")


def _declared(record: type[Record], steps: list[str]) -> Measure | None:
    """The unit at a path within a record; None if the record has no such figure."""
    name, *rest = steps
    if figure := record.figures().get(name) or _ADDED.get(record, {}).get(name):
        return figure.measure_at(rest[-1] if rest else "")
    if record is BearingResult and name == "restrictors":
        return _OF_A_RESTRICTOR.get(steps[-1])
    if name not in record.model_fields:
        return None
    annotation = record.model_fields[name].annotation
    inner = [each for each in made_of(annotation) if isinstance(each, type) and issubclass(each, Record)]
    if not (inner and rest):
        return measures.PLAIN
    if get_origin(annotation) not in (dict, list):
        return _declared(inner[0], rest)
    # A number or a user's name comes next. A name with both dots and quotes in it takes several steps.
    return next(filter(None, (_declared(inner[0], rest[count:]) for count in range(1, len(rest)))), None)


@cache
def _records_within(record: type[Record]) -> list[type[Record]]:
    """A record, and all the kinds that it holds."""
    found = [record]
    for field in record.model_fields.values():
        for inner in made_of(field.annotation):
            if isinstance(inner, type) and issubclass(inner, Record):
                found += _records_within(inner)
    return found


def declared_measure(path: str) -> Measure | None:
    """The unit of a figure in a state, or in a result; None if no such figure is declared.

    A table that shows only one kind of record, such as a bearing's, may give the path within that record.
    """
    steps = list(split_key(path))
    if steps[1:] and steps[0] in _STATES:
        steps = steps[1:]
    if steps[2:] and steps[0] == "conditions":
        steps = steps[2:]
    if steps[2:] and steps[0] == "requirements":
        figure = BOUNDED_FIGURES.get(steps[1].partition(" ")[0])
        return declared_measure(figure) if figure and steps[2] in ("limit", "value") else _declared(Check, steps[2:])
    if steps[1:] and steps[0] == "timeline":
        return _declared(TimelineResult, steps[1:])
    within = (_declared(record, steps) for record in _records_within(State))
    return next(filter(None, within), _OF_A_RESTRICTOR.get(path))


def measure_of(path: str) -> Measure:
    """The unit of a figure. One that is not declared is a plain number."""
    return declared_measure(path) or measures.PLAIN


def difference_measure(path: str) -> Measure:
    """That of a change in a figure, in which a temperature's scale has no zero."""
    measure = measure_of(path)
    return measures.RISE if measure is measures.TEMPERATURE else measure
