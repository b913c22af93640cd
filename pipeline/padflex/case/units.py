"""Text with a unit in, an SI number out."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import pint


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
STIFFNESS = Kind("a stiffness", "N/m", "N/um")
POWER = Kind("a power", "W", "W")
RISE = Kind("a temperature difference", "K", "K")
INERTIA = Kind("a moment of inertia", "kg*m^2", "kg*m^2")
VOLUME = Kind("a volume", "m^3", "l")
AREA = Kind("an area", "m^2", "m^2")
TIME = Kind("a time", "s", "s")
FREQUENCY = Kind("a frequency", "Hz", "Hz")
COMPLIANCE = Kind("a compliance", "m/N", "um/kN")
CONDUCTANCE = Kind("a thermal conductance", "W/K", "W/K")
HEAT_CAPACITY = Kind("a heat capacity", "J/K", "kJ/K")
HEAT_TRANSFER = Kind("a heat transfer coefficient", "W/(m^2*K)", "W/(m^2*K)")
MASS = Kind("a mass", "kg", "kg")
DENSITY = Kind("a density", "kg/m^3", "kg/m^3")
VISCOSITY = Kind("a dynamic viscosity", "Pa*s", "cP")
KINEMATIC_VISCOSITY = Kind("a kinematic viscosity", "m^2/s", "cSt")
SPECIFIC_HEAT = Kind("a specific heat", "J/(kg*K)", "J/(kg*K)")
FLOW = Kind("a volume flow", "m^3/s", "l/min")
TEMPERATURE = Kind("a temperature", "K", "degC")
CONDUCTIVITY = Kind("a thermal conductivity", "W/(m*K)", "W/(m*K)")
EXPANSION = Kind("an expansion coefficient", "1/K", "1/K")

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POWER = r"(?:\^-?[1-9])?"
_FACTOR = rf"\(?(?:[A-Za-z]+|1){_POWER}\)?{_POWER}"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,7}}")
_ANY_CASE = ("bar barg psi psig ksi rpm cSt cP deg degC degF micron microns thou mil inch kgf lbf kg kN kPa GPa Hz kHz "
             "min rev gpm lpm")  # fmt: skip
_SPELLING = {word.lower(): word for word in _ANY_CASE.split()} | {"Mpa": "MPa", "MPA": "MPa", "MM": "mm", "UM": "um"}
_ZEROS = {"K": 0.0, "kelvin": 0.0, "degC": 273.15, "celsius": 273.15, "C": 273.15}
_ZEROS |= dict.fromkeys(("degF", "fahrenheit", "F"), 459.67 * 5 / 9)


@cache
def _registry() -> Any:
    return pint.UnitRegistry(str(Path(__file__).with_name("units.txt")))


def split(text: str) -> tuple[float, str]:
    """The number and the unit's text, which may be empty."""
    if len(text) > 80:
        raise ValueError(f'"{text[:20]}..." is too long for a number and its unit.')
    clean = text.replace("−", "-").replace("–", "-").strip()
    if re.match(r"[-+]?[\d.]*,\d", clean):
        raise ValueError(
            f'"{text}" has a comma, which may mark decimals or thousands. '
            f'Write "{clean.replace(",", ".", 1)}" or "{clean.replace(",", "")}", whichever is meant.'
        )
    match = re.fullmatch(rf"({NUMBER})\s*(.*)", clean, re.DOTALL)
    if not match or not math.isfinite(float(match[1])):
        raise ValueError(f'"{text}" does not start with a finite number.')
    return float(match[1]), match[2]


def _spelled(unit: str) -> str:
    """Engineers' spellings, brought to words joined by * and / with powers after ^."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("μ", "u").replace("−", "-").replace("**", "^")
    unit = re.sub(r"(?:°|\bdeg(?:rees?)?)\s*([CF])\b", r"deg\1", unit).replace("°", "deg").replace('"', "inch")
    unit = re.sub(r"\b(bar|psi)\s*\(g\)", r"\1", unit, flags=re.IGNORECASE)
    unit = re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", unit)
    unit = re.sub(r"\s*([*/^])\s*", r"\1", unit.strip())
    unit = re.sub(r"[\s.·⋅]+|-(?=[A-Za-z])", "*", unit)
    unit = re.sub(r"[A-Za-z]+", lambda word: _SPELLING.get(word[0], _SPELLING.get(word[0].lower(), word[0])), unit)
    return "1" + unit if unit.startswith("/") else unit


@lru_cache(maxsize=512)
def _measure(unit: str) -> tuple[float, Any] | None:
    """The size in SI and the dimension; None for what is no unit. The pattern keeps arithmetic away from pint."""
    if not _UNIT.fullmatch(unit):
        return None
    try:
        base = _registry().Quantity(1.0, _registry().parse_units(unit)).to_root_units()
    except Exception:  # pint's parser raises errors of many unrelated types
        return None
    return float(base.magnitude), base.dimensionality


def scale(unit: str, si: str) -> float | None:
    """How many of the unit `si` make one `unit`; None if they measure different things."""
    spelled, wanted = _spelled(unit), _measure(si)
    readings = [spelled]
    if spelled.count("/") == 1 and "(" not in spelled:
        readings.append(spelled.replace("/", "/(") + ")")  # "J/kg K"
    if si == SPEED.si:
        readings.append(f"rev*{spelled}")  # a bare rate counts revolutions
    for measure in map(_measure, readings):
        if measure and wanted and measure[1] == wanted[1]:
            return measure[0] / wanted[0]
    return None


def is_kind(text: object, kind: Kind) -> bool:
    return isinstance(text, str) and scale(split(text)[1], kind.si) is not None


def to_si(value: object, kind: Kind) -> float:
    """Read a value such as "30 um". Raises ValueError with a message for the user."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f'must be {kind.name} in quotes, with its unit, such as "10 {kind.usual}".')
    number, unit = split(str(value))
    if not unit:
        raise ValueError(f'{number:g} has no unit. Write "{number:g} {kind.usual}", for example.')
    if re.fullmatch(r"(bar|psi)\s*(a|abs|\(a\))", unit, re.IGNORECASE):
        if kind is not ABSOLUTE_PRESSURE:
            raise ValueError(f'"{value}" is absolute, and pressures here are gauge. Subtract the ambient pressure.')
        unit = unit[:3]
    factor = scale(unit, kind.si)
    if factor is None or (kind is TEMPERATURE and _spelled(unit) not in _ZEROS):
        problem = f"is not {kind.name}" if _measure(_spelled(unit)) else f'has the unknown unit "{unit}"'
        raise ValueError(f'"{value}" {problem}. Use a unit such as {kind.usual}.')
    result = number * factor + (_ZEROS[_spelled(unit)] if kind is TEMPERATURE else 0.0)
    if abs(result) > 1e24:
        raise ValueError(f'"{value}" is too large to be meant. Check the number and its unit.')
    return result


def from_si(value: float, kind: Kind) -> str:
    """A value as an engineer would write it, for messages."""
    number = value - 273.15 if kind is TEMPERATURE else value / (scale(kind.usual, kind.si) or 1.0)
    if kind is FORCE and abs(number) >= 1000:
        return f"{number / 1000:.4g} kN"
    return f"{float(f'{number:.4g}') + 0.0:g} {kind.usual}"


def root_of(unit: str) -> tuple[float, Any] | None:
    """The size of any unit in SI, and its dimension; None for what is no unit."""
    return _measure(_spelled(unit))


def zero_of(unit: str) -> float:
    """Where a temperature scale starts, in kelvin."""
    return _ZEROS.get(_spelled(unit), 0.0)
