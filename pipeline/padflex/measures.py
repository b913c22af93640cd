"""The unit of each figure of a result, in SI and as the tables show it."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from padflex.case import units
from padflex.case.overrides import split_key
from padflex.errors import InputError, suggest

System = Literal["metric", "us"]


@dataclass(frozen=True)
class Measure:
    si: str
    metric: str
    us: str

    def unit(self, system: System) -> str:
        return self.us if system == "us" else self.metric

    def shown(self, value: Any, system: System) -> Any:
        """An SI number or array in the system's unit."""
        unit = self.unit(system)
        if self.si == "degC":
            return value - 273.15 if unit == "degC" else value * 1.8 - 459.67
        return value / (0.01 if unit == "%" else units.scale(unit, self.si) if unit else 1)


PLAIN = Measure("", "", "")
SHARE = Measure("", "%", "%")
GAP = Measure("m", "um", "thou")
LENGTH = Measure("m", "mm", "in")
TILT = Measure("rad", "urad", "urad")
ANGLE = Measure("rad", "deg", "deg")
FORCE = Measure("N", "N", "lbf")
MOMENT = Measure("N*m", "N*m", "lbf*in")
PRESSURE = Measure("Pa", "bar", "psi")
STRESS = Measure("Pa", "MPa", "ksi")
FLOW = Measure("m^3/s", "l/min", "gpm")
POWER = Measure("W", "W", "hp")
RISE = Measure("K", "K", "degF")
TEMPERATURE = Measure("degC", "degC", "degF")  # kelvin inside; the name tells it from a difference
MASS = Measure("kg", "kg", "lb")
SPEED = Measure("rad/s", "rpm", "rpm")
FREQUENCY = Measure("Hz", "Hz", "Hz")
STIFFNESS = Measure("N/m", "N/um", "lbf/uin")
DAMPING = Measure("N*s/m", "kN*s/m", "lbf*s/in")
COMPLIANCE = Measure("m/N", "um/kN", "uin/lbf")

# By the number of tilts in a coefficient's key: of its force, then of its motion.
_STIFFNESS = {
    (False, False): STIFFNESS,
    (False, True): Measure("N/rad", "N/urad", "lbf/urad"),
    (True, False): Measure("N*m/m", "N*m/um", "lbf*in/uin"),
    (True, True): Measure("N*m/rad", "N*m/mrad", "lbf*in/mrad"),
}
_DAMPING = {
    (False, False): DAMPING,
    (False, True): Measure("N*s/rad", "N*s/rad", "lbf*s/rad"),
    (True, False): Measure("N*s", "N*m*s/m", "lbf*in*s/in"),
    (True, True): Measure("N*m*s/rad", "N*m*s/rad", "lbf*in*s/rad"),
}
_BY_NAME = {
    name: measure
    for measure, names in {
        STIFFNESS: "stiffness stiffness_along least_stiffness",
        _STIFFNESS[True, True]: "tilt_stiffness tilt_stiffness_along",
        TILT: "tilt_displacement_along",
        GAP: "displacement displacement_along min_clearance max_clearance max_deflection gap_change",
        LENGTH: "length diameter width gap position",
        PRESSURE: "recess_pressure recess_pressures max_pressure pressure_spread",
        STRESS: "max_von_mises corner_von_mises fillet_von_mises yield_strength",
        FLOW: "flow recess_flows outflow set_flow",
        POWER: "pumping_power friction_power land_friction_power total_power chiller_power",
        TEMPERATURE: "supply_temperature outlet_temperature film_temperature restrictor_temperature",
        FREQUENCY: "frequency natural_frequency whirl_frequency step_frequency",
        SPEED: "speed whirl_threshold stable_up_to",
        COMPLIANCE: "spring_compliance film housing bending",
        ANGLE: "phase",
        Measure("s", "min", "min"): "time_to_limit",
        Measure("Pa*s", "cP", "cP"): "viscosity",
        Measure("kg/s", "g/s", "lb/min"): "mass_flow hole_mass_flows",
        Measure("s", "ms", "ms"): "settling_time",
        FORCE: "load load_capacity",
        MOMENT: "moment",
        RISE: "temperature_rise",
        MASS: "mass total_mass body_masses",
        SHARE: "ruptured_share entrance_loss stiffness_share margin imbalance",
        Measure("Pa*s/m^3", "bar*min/l", "psi/gpm"): "resistance",
        Measure("1/m^3", "1/mm^3", "1/in^3"): "drag",
    }.items()
    for name in names.split()
}
_BY_NAME |= dict.fromkeys(("heat", "heat_to_oil", "heat_to_cooling"), POWER)
_BY_NAME |= {f"{which}_temperature": TEMPERATURE for which in ("min", "max", "end", "tank")}
_GROUPS = ("stiffness", "damping", "displacement", "force", "load_capacity")


def checked_system(system: str) -> System:
    name = {"si": "metric"}.get(system.lower(), system.lower())
    if name not in ("metric", "us"):
        raise InputError(f'units: "{system}" is unknown. {suggest(system, ["metric", "us"])}')
    return "us" if name == "us" else "metric"


def measure_of(path: str) -> Measure:
    """The measure of a result's figure, by its dotted path."""
    steps = [step for step in split_key(path) if not step.isdecimal()]
    group, last = ["", *steps][-2:]
    group = group.removeprefix("steady_")
    if group in _GROUPS and (axes := re.fullmatch(r"(r?)[xyz](?:(r?)[xyz])?", last)):
        if group in ("stiffness", "damping"):
            return (_STIFFNESS if group == "stiffness" else _DAMPING)[bool(axes[1]), bool(axes[2])]
        return ((GAP, TILT) if group == "displacement" else (FORCE, MOMENT))[bool(axes[1])]
    return _BY_NAME.get(group if group in ("body_masses", "gap_change") else last, PLAIN)


def difference_measure(path: str) -> Measure:
    """That of a change in a figure, in which a temperature's scale has no zero."""
    return RISE if (measure := measure_of(path)) is TEMPERATURE else measure


def measure_like(key: str, unit: str) -> Measure | None:
    """The measure for a case's value, by the unit that it is written in."""
    if key.endswith("temperature"):
        return TEMPERATURE
    small = re.search("clearance|displacement|form_error|groove_depth", key)
    kinds = (GAP if small else LENGTH, STRESS if "material" in key else PRESSURE, FORCE, MOMENT, FLOW, STIFFNESS)
    if key.endswith("mass"):
        return MASS
    return next((measure for measure in kinds if unit and units.scale(unit, measure.si)), None)


def typeset(unit: str) -> str:
    """A unit as it is printed for reading. CSV headers keep the plain spelling, which a case file also takes."""
    unit = re.sub(r"\bu(?=m\b|rad\b|in\b)", "µ", unit).replace("degC", "°C").replace("degF", "°F")
    return unit.replace("*", "·").replace("^3", "³").replace("^2", "²")


def number(value: float | None, digits: int = 4) -> str:
    """Four significant digits, without an exponent where that is readable."""
    if value is None or math.isnan(value):
        return "-"
    if value == 0 or not 1e-4 <= abs(value) < 1e8:
        return f"{value + 0.0:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(float(f'{value:.{digits}g}')))))}f}"
