"""The direction of a load: "-y", "+z", "rx", or an angle from +x in the radial plane."""

import math
import re
from dataclasses import dataclass

from padflex.case import units
from padflex.surfaces import COORDINATES


@dataclass(frozen=True)
class Direction:
    name: str
    vector: tuple[float, ...]  # over x, y, z, rx, ry

    @property
    def axes(self) -> tuple[str, ...]:
        """The coordinates that are left free: a radial load also moves the rotor sideways."""
        return ("z",) if self.vector[2] else ("rx", "ry") if any(self.vector[3:]) else ("x", "y")

    @property
    def is_moment(self) -> bool:
        return "rx" in self.axes

    def component(self, axis: str) -> float:
        return self.vector[COORDINATES.index(axis)]

    def load(self, size: float, axes: tuple[str, ...] = ()) -> dict[str, str]:
        """The overrides that put a load of this size on a case."""
        unit = "N*m" if self.is_moment else "N"
        return {
            f"operation.load.{axis}": f"{size * self.component(axis) + 0.0:.12g} {unit}" for axis in axes or self.axes
        }


def radial(angle: float, name: str = "") -> Direction:
    vector = (round(math.cos(angle), 15) + 0.0, round(math.sin(angle), 15) + 0.0, 0.0, 0.0, 0.0)
    return Direction(name or f"{math.degrees(angle) % 360:.6g} deg", vector)


def direction_of(text: object) -> Direction:
    """Raises ValueError."""
    if found := re.fullmatch(r"([-+]?)(r?[xy]|z)", str(text).strip().lower().replace("−", "-")):
        sign = -1.0 if found[1] == "-" else 1.0
        return Direction((found[1] or "+") + found[2], tuple(sign * (axis == found[2]) + 0.0 for axis in COORDINATES))
    try:
        return radial(units.to_si(text, units.ANGLE))
    except ValueError:
        raise ValueError(f'"{text}" is no direction. Write "-y", "+z" or "rx", or an angle such as "45 deg".') from None
