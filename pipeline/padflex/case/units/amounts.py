"""Any value of a case as a number and back, whatever its kind: for the studies that vary it."""

import re
from dataclasses import dataclass
from typing import Any

from padflex.case import units
from padflex.case.units.spelling import readings

# The keys whose units may have several readings.
_KINDS = {
    "speed$": units.SPEED,
    "frequency$": units.FREQUENCY,
    "(specific_heat|gas_constant)$": units.SPECIFIC_HEAT,
    "conductivity$": units.CONDUCTIVITY,
    "heat_transfer$": units.HEAT_TRANSFER,
    "expansion$": units.EXPANSION,
    "viscosity$": units.VISCOSITY,
    "(pressure|modulus|strength|stress)$": units.PRESSURE,
    r"(load(?!s\.)|force)\w*(\.|$)": units.FORCE,
    r"(load(?!s\.)|force|moment)\w*\.": units.MOMENT,
    r"tilt_stiffness$": units.TILT_STIFFNESS,
    "unbalance$": units.UNBALANCE,
    "stiffness": units.STIFFNESS,
    "compliance$": units.COMPLIANCE,
    "inertia$": units.INERTIA,
}


@dataclass(frozen=True)
class Unit:
    """A unit as the user wrote it for one key. An empty `text` is a plain number."""

    key: str
    text: str
    factor: float = 1.0
    zero: float = 0.0
    dimension: Any = None

    @classmethod
    def of(cls, key: str, text: str) -> "Unit":
        """Raises ValueError."""
        if not text:
            return cls(key, text)
        for pattern, kind in _KINDS.items():
            if re.search(pattern, key) and (factor := units.scale(text, kind.si)):
                return cls(key, text, factor, 0.0, kind.si)
        if not (sizes := readings(text)):
            raise ValueError(f'"{text}" is not a known unit.')
        return cls(key, text, sizes[0].factor, units.zero_of(text) * key.endswith("temperature"), sizes[0].dimension)

    def si(self, value: object, difference: bool = False) -> float:
        """A value in any unit of this kind. Raises ValueError."""
        number, other = amount(self.key, value)
        if str(other.dimension) != str(self.dimension):
            wanted = f"a unit such as {self.text}" if self.text else "a plain number"
            raise ValueError(f'"{value}" is not of the same kind as the other values: it needs {wanted}.')
        return number - other.zero if difference else number

    def number(self, si: Any) -> Any:
        return (si - self.zero) / self.factor

    def written(self, si: float) -> str | float:
        """As a case takes it."""
        number = float(f"{self.number(si):.12g}")
        return f"{number:.12g} {self.text}" if self.text else number


def amount(key: str, value: object) -> tuple[float, Unit]:
    """The value in SI, and its unit. Raises ValueError for a name, a table or a list."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("is not a single number.")
    number, text = units.split(str(value))
    unit = Unit.of(key, text)
    return number * unit.factor + unit.zero, unit
