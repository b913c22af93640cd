"""Any value of a case as a number and back, whatever its kind: for the studies that vary it."""

from dataclasses import dataclass
from typing import Any

from padflex.case import units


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
        if key.endswith("speed") and (factor := units.scale(text, units.SPEED.si)):
            return cls(key, text, factor, 0.0, "speed")
        if key.endswith("specific_heat") and (factor := units.scale(text, units.SPECIFIC_HEAT.si)):
            return cls(key, text, factor, 0.0, "specific heat")
        if not (root := units.root_of(text)):
            raise ValueError(f'"{text}" is not a known unit.')
        return cls(key, text, root[0], units.zero_of(text) if key.endswith("temperature") else 0.0, root[1])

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
