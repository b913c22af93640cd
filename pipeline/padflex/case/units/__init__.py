"""Text with a unit in, an SI number out."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from padflex.case.units.spelling import Size, readings, spelled
from padflex.case.units.spelling import size_of as size_of
from padflex.case.units.spelling import split as split


@dataclass(frozen=True)
class Kind:
    """A kind of quantity: its name in a message, its SI unit, and a unit that an engineer would write."""

    name: str
    si: str
    usual: str


LENGTH = Kind("a length", "m", "mm")
GAP = Kind("a length", "m", "um")
ANGLE = Kind("an angle", "rad", "deg")
TILT = Kind("an angle", "rad", "urad")
PRESSURE = Kind("a pressure", "Pa", "bar")
ABSOLUTE_PRESSURE = Kind("a pressure", "Pa", "kPa")
STRESS = Kind("a stress", "Pa", "MPa")
MODULUS = Kind("a modulus", "Pa", "GPa")
FORCE = Kind("a force", "N", "N")
MOMENT = Kind("a moment", "N*m", "N*m")
SPEED = Kind("a speed of rotation", "rad/s", "rpm")
VELOCITY = Kind("a velocity", "m/s", "m/min")
ACCELERATION = Kind("an acceleration", "m/s^2", "m/s^2")
TILT_STIFFNESS = Kind("a tilt stiffness", "N*m/rad", "N*m/mrad")
DAMPING = Kind("a damping", "N*s/m", "kN*s/m")
UNBALANCE = Kind("an unbalance", "kg*m", "g*mm")
STIFFNESS = Kind("a stiffness", "N/m", "N/um")
AREA_STIFFNESS = Kind("a stiffness by area", "N/m^3", "N/um/mm^2")
POWER = Kind("a power", "W", "W")
RISE = Kind("a temperature difference", "K", "K")
INERTIA = Kind("a moment of inertia", "kg*m^2", "kg*m^2")
VOLUME = Kind("a volume", "m^3", "l")
AREA = Kind("an area", "m^2", "m^2")
TIME = Kind("a time", "s", "s")
FREQUENCY = Kind("a frequency", "Hz", "Hz")
COMPLIANCE = Kind("a compliance", "m/N", "um/kN")
PRESSURE_COMPLIANCE = Kind("a length per pressure", "m/Pa", "um/bar")
CONDUCTANCE = Kind("a thermal conductance", "W/K", "W/K")
HEAT_CAPACITY = Kind("a heat capacity", "J/K", "kJ/K")
HEAT_TRANSFER = Kind("a heat transfer coefficient", "W/(m^2*K)", "W/(m^2*K)")
MASS = Kind("a mass", "kg", "kg")
DENSITY = Kind("a density", "kg/m^3", "kg/m^3")
VISCOSITY = Kind("a dynamic viscosity", "Pa*s", "cP")
KINEMATIC_VISCOSITY = Kind("a kinematic viscosity", "m^2/s", "cSt")
SPECIFIC_HEAT = Kind("a specific heat", "J/(kg*K)", "J/(kg*K)")
FLOW = Kind("a volume flow", "m^3/s", "l/min")
STANDARD_FLOW = Kind("a standard flow of gas", "normalcube/s", "slpm")
TEMPERATURE = Kind("a temperature", "K", "degC")
CONDUCTIVITY = Kind("a thermal conductivity", "W/(m*K)", "W/(m*K)")
EXPANSION = Kind("an expansion coefficient", "1/K", "1/K")

ATMOSPHERE = 101325.0  # pascals
_ZEROS = {"K": 0.0, "kelvin": 0.0, "degC": 273.15, "celsius": 273.15, "C": 273.15}
_ZEROS |= dict.fromkeys(("degF", "fahrenheit", "F"), 459.67 * 5 / 9)
_ALSO_USUAL = {EXPANSION: "ppm/K", SPECIFIC_HEAT: "kJ/(kg*K)", DENSITY: "g/cm^3", MODULUS: "MPa", GAP: "mm"}


class Quantity(str):
    """A computed value for a case. Its text is for the files that users read, and `to_si` takes the number itself."""

    si: float
    kind: Kind

    @classmethod
    def of(cls, value: float, kind: Kind) -> "Quantity":
        number = value - 273.15 if kind is TEMPERATURE else value / (scale(kind.usual, kind.si) or 1.0)
        quantity = cls(f"{number + 0.0:.12g} {kind.usual}")
        quantity.si = float(value)
        quantity.kind = kind
        return quantity


def scale(unit: str, si: str) -> float | None:
    """How many of the unit `si` make one `unit`; None if they measure different things."""
    wanted = size_of(si)
    sizes = readings(unit)
    if si == SPEED.si:  # a bare rate counts revolutions
        sizes += tuple(Size(math.tau * rate, wanted.dimension) for rate in [scale(unit, "1/s")] if rate and wanted)
    return next((size.factor / wanted.factor for size in sizes if wanted and size.dimension == wanted.dimension), None)


def kind_of(unit: str) -> Kind | None:
    """The kind of quantity that a unit measures; None for what is no unit."""
    if spelled(unit) in _ZEROS and _ZEROS[spelled(unit)]:
        return TEMPERATURE
    if not (sizes := readings(unit)):
        return None
    symbols = {"[length]": "m", "[mass]": "kg", "[time]": "s", "[temperature]": "K", "[angle]": "rad"}
    if not sizes[0].dimension or any(name not in symbols for name in sizes[0].dimension):
        return None
    si = "*".join(f"{symbols[name]}^{power:g}" for name, power in sizes[0].dimension.items())
    return Kind(f"a quantity in {unit}", si, unit)


def is_kind(text: object, kind: Kind) -> bool:
    return isinstance(text, str) and scale(split(text)[1], kind.si) is not None


def _example(number: float, kind: Kind, least: float, most: float) -> str:
    """A value that the key takes: that number in a likely unit, or else some other number."""
    for unit in (kind.usual, _ALSO_USUAL.get(kind, kind.si), kind.si):
        if least <= to_si(text := f"{number:.12g} {unit}", kind, largest=math.inf) <= min(most, 1e24):
            return text
    middle = math.sqrt(least * most) if 0 < least < most < math.inf else min(max(1e3 * least, 1.0), most / 100)
    return from_si(middle, kind, 1 + 2 * (kind is TEMPERATURE))


def to_si(
    value: object, kind: Kind, least: float = -math.inf, most: float = math.inf, *, largest: float = 1e24
) -> float:
    """Read a value such as "30 um", and hold it to its limits. Raises ValueError with a message for the user."""
    if isinstance(value, Quantity) and value.kind.si == kind.si and least <= value.si <= most:
        return value.si
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f'must be {kind.name} in quotes, with its unit, such as "{_example(10, kind, least, most)}".')
    number, unit = split(str(value))
    if not unit:
        raise ValueError(f'{number:g} has no unit. Write "{_example(number, kind, least, most)}", for example.')
    if re.fullmatch(r"(bar|psi)\s*(a|abs|\(a\))", unit, re.IGNORECASE):
        if kind is not ABSOLUTE_PRESSURE:
            raise ValueError(f'"{value}" is absolute, and pressures here are gauge. Subtract the ambient pressure.')
        unit = unit[:3]
    if re.fullmatch(r"ton?ns?|tons?", unit, re.IGNORECASE) and kind in (FORCE, MASS):
        raise ValueError(
            f'"{value}" may be metric or US tons. Write "{number:.12g} tonnes" or "{2000 * number:.12g} lb".'
        )
    factor = scale(unit, kind.si)
    if factor is None or (kind is TEMPERATURE and spelled(unit) not in _ZEROS):
        problem = f"is not {kind.name}" if readings(unit) else f'has the unknown unit "{unit}"'
        if kind is FLOW and scale(unit, STANDARD_FLOW.si):
            problem = "is a flow of gas at a standard state, and this needs a plain volume flow"
        raise ValueError(f'"{value}" {problem}. Use a unit such as {kind.usual}.')
    result = number * factor + (zero_of(unit) if kind is TEMPERATURE else 0.0)
    if kind is ABSOLUTE_PRESSURE and re.search(r"(bar|psi)\s*(g|\(g\))$", unit, re.IGNORECASE):
        result += ATMOSPHERE
    if abs(result) > largest:
        raise ValueError(f'"{value}" is too large to be meant. Check the number and its unit.')
    if result <= 0 < least:
        raise ValueError(f'"{value}" must be above zero.')
    if not least - 1e-3 * abs(least) <= result <= most + 1e-3 * abs(most):  # as they are printed
        bound = f"least {from_si(least, kind)}" if result < least else f"most {from_si(most, kind)}"
        raise ValueError(f'"{value}" must be at {bound}. Check the number and its unit.')
    return result


def from_si(value: float, kind: Kind, digits: int = 4) -> str:
    """A value as an engineer would write it, for messages."""
    number = value - 273.15 if kind is TEMPERATURE else value / (scale(kind.usual, kind.si) or 1.0)
    if kind is FORCE and abs(number) >= 1000:
        return f"{number / 1000:.{digits}g} kN"
    return f"{float(f'{number:.{digits}g}') + 0.0:g} {kind.usual}"


def place_from_si(place: float | Iterable[float]) -> str:
    """A coordinate, or a point's coordinates, for messages. What is below 0.1 um is round-off."""
    coordinates = place if isinstance(place, Iterable) else [place]
    return ", ".join(from_si(round(each, 7), LENGTH) for each in coordinates)


def is_unit(text: str) -> bool:
    """Whether a text with nothing around it to say so is a unit: so not any word that could be cut into symbols."""
    return bool(readings(text)) and (bool(size_of(spelled(text))) or len(text) <= 3 or not text.isalpha())


def zero_of(unit: str) -> float:
    """Where a temperature scale starts, in kelvin."""
    return _ZEROS.get(spelled(unit), 0.0)
