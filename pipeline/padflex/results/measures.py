"""The units of figures, in SI and as the tables show it."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from padflex.case import units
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
AREA_STIFFNESS = Measure("N/m^3", "N/um/mm^2", "psi/uin")
DAMPING = Measure("N*s/m", "kN*s/m", "lbf*s/in")
COMPLIANCE = Measure("m/N", "um/kN", "uin/lbf")
TILT_STIFFNESS = Measure("N*m/rad", "N*m/mrad", "lbf*in/mrad")
VISCOSITY = Measure("Pa*s", "cP", "cP")
MASS_FLOW = Measure("kg/s", "g/s", "lb/min")
VOLUME = Measure("m^3", "l", "gal")
SECONDS = Measure("s", "s", "s")
MINUTES = Measure("s", "min", "min")
MILLISECONDS = Measure("s", "ms", "ms")


def checked_system(system: str) -> System:
    name = {"si": "metric"}.get(system.lower(), system.lower())
    if name not in ("metric", "us"):
        raise InputError(f'units: "{system}" is unknown. {suggest(system, ["metric", "us"])}')
    return "us" if name == "us" else "metric"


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
