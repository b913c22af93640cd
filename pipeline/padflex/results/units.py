"""The unit of any figure, by its dotted path."""

import re
from functools import cache

from padflex.case.overrides import split_key
from padflex.results import measures, records
from padflex.results.basics import Record
from padflex.results.measures import Measure

# By whether a coefficient's force is a moment, and whether its motion is a tilt.
_STIFFNESS = {
    (False, False): measures.STIFFNESS,
    (False, True): Measure("N/rad", "N/urad", "lbf/urad"),
    (True, False): Measure("N*m/m", "N*m/um", "lbf*in/uin"),
    (True, True): measures.TILT_STIFFNESS,
}
_DAMPING = {
    (False, False): measures.DAMPING,
    (False, True): Measure("N*s/rad", "N*s/rad", "lbf*s/rad"),
    (True, False): Measure("N*s", "N*m*s/m", "lbf*in*s/in"),
    (True, True): Measure("N*m*s/rad", "N*m*s/rad", "lbf*in*s/rad"),
}
# The figures of studies, curves and restrictors, which are no fields of a record.
_OTHERS = {
    measures.STIFFNESS: "stiffness_along",
    measures.TILT_STIFFNESS: "tilt_stiffness_along",
    measures.TILT: "tilt_displacement_along",
    measures.GAP: "displacement_along working_gap unevenness",
    measures.LENGTH: "length diameter width gap",
    measures.PRESSURE: "recess_pressure pressure_spread set_pressure",
    measures.FLOW: "set_flow",
    measures.TEMPERATURE: "tank_temperature",
    measures.SPEED: "speed",
    measures.ANGLE: "phase",
    measures.MILLISECONDS: "settling_time",
    measures.FORCE: "load load_capacity",
    measures.MOMENT: "moment",
    measures.MASS: "total_mass",
    measures.SHARE: "entrance_loss stiffness_share stiffness_lost flow_added contact_share",
    Measure("Pa*s/m^3", "bar*min/l", "psi/gpm"): "resistance",
    Measure("m/Pa", "um/bar", "uin/psi"): "membrane_compliance",
    Measure("1/m^3", "1/mm^3", "1/in^3"): "drag",
}
_TABLES = (
    "body_masses",
    "gap_change",
    "unbalance_response",
    "orbit_closure",
    "compliance",
    "position",
    "film",
    "housing",
    "bending",
)


@cache
def _by_name() -> dict[str, Measure]:
    kinds = [each for each in vars(records).values() if isinstance(each, type) and issubclass(each, Record)]
    declared = {name: figure.measure for kind in kinds for name, figure in kind.figures().items()}
    return declared | {name: measure for measure, names in _OTHERS.items() for name in names.split()}


def measure_of(path: str) -> Measure:
    owner, group, last = ["", "", *(step for step in split_key(path) if not step.isdecimal())][-3:]
    group = {
        "steady_stiffness": "stiffness",
        "steady_compliance": "compliance",
        "sleeve_displacement": "displacement",
        "pivots": "displacement",
        "error_motion": "displacement",
    }.get(group, group)
    if owner in ("bearings", "parts", "loads", "bodies", "pumps"):  # `group` is a name of the user's
        group = ""
    if axes := re.fullmatch(r"(r?)[xyz](?:(r?)[xyz])?", last):
        if group in ("stiffness", "damping"):
            return (_STIFFNESS if group == "stiffness" else _DAMPING)[bool(axes[1]), bool(axes[2])]
        if group in ("displacement", "force", "load_capacity"):
            kinds = (measures.GAP, measures.TILT) if group == "displacement" else (measures.FORCE, measures.MOMENT)
            return kinds[bool(axes[1])]
    return _by_name().get(group if group in _TABLES else last, measures.PLAIN)


def difference_measure(path: str) -> Measure:
    """That of a change in a figure, in which a temperature's scale has no zero."""
    return measures.RISE if (measure := measure_of(path)) is measures.TEMPERATURE else measure
