"""The direction of a load or a film: "-y", "+z", "rx", an angle from +x in the radial plane, or a vector."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from padflex.case import units
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES


@dataclass(frozen=True)
class Direction:
    name: str
    vector: tuple[float, ...]  # over COORDINATES

    @property
    def axes(self) -> tuple[str, ...]:
        """The coordinates that are left free: a radial load also moves the rotor sideways."""
        groups = (("x", "y"), ("z",), ("rx", "ry"), ("rz",))
        return tuple(axis for group in groups if any(map(self.component, group)) for axis in group)

    @property
    def is_moment(self) -> bool:
        return any(self.vector[3:])

    def component(self, axis: str) -> float:
        return self.vector[COORDINATES.index(axis)]

    def load(self, size: float, axes: tuple[str, ...] = (), at: str = "") -> dict[str, str]:
        """The overrides that put a load of this size on a case: at the origin, or as its load with the key `at`."""
        kind, table = (units.MOMENT, "moment") if self.is_moment else (units.FORCE, "force")
        if at:
            parts = zip("xyz", self.vector[3:] if self.is_moment else self.vector)
            return {f"{at}.{table}.{axis}": units.Quantity.of(size * part, kind) for axis, part in parts}
        return {
            f"operation.load.{axis}": units.Quantity.of(size * self.component(axis), kind) for axis in axes or self.axes
        }


def radial(angle: float, name: str = "") -> Direction:
    vector = (round(math.cos(angle), 15) + 0.0, round(math.sin(angle), 15) + 0.0, 0.0, 0.0, 0.0, 0.0)
    return Direction(name or f"{math.degrees(angle) % 360:.6g} deg", vector)


def toward(vector: Floats) -> Direction:
    """That of a force, named by its axis, by its angle in the radial plane, or else by its three components."""
    x, y, z = (vector / np.linalg.norm(vector)).round(12).tolist()
    for axis, component in zip("xyz", (x, y, z)):
        if abs(component) == 1:
            return direction_of("-+"[component > 0] + axis)
    if not z:
        return radial(math.atan2(y, x))
    return Direction(f"({x + 0.0:.6g} {y + 0.0:.6g} {z:.6g})", (x, y, z, 0.0, 0.0, 0.0))


def direction_of(text: object) -> Direction:
    """Raises ValueError."""
    number = r"([-+]?\d+\.?\d*(?:e-\d+)?)"
    found = re.fullmatch(rf"[(\[] *{number}[ ,]+{number}[ ,]+{number} *[)\]]", str(text).strip())
    if found and (vector := np.array(found.groups(), dtype=float)).any():
        return Direction(found[0], toward(vector).vector)
    if found := re.fullmatch(r"([-+]?)(r?[xyz])", str(text).strip().lower().replace("−", "-")):
        sign = -1.0 if found[1] == "-" else 1.0
        return Direction((found[1] or "+") + found[2], tuple(sign * (axis == found[2]) + 0.0 for axis in COORDINATES))
    try:
        return radial(units.to_si(text, units.ANGLE))
    except ValueError:
        raise ValueError(
            f'"{text}" is no direction. Write "-y", "+z" or "rx", an angle such as "45 deg", or a vector such as '
            '"(0 1 -1)".'
        ) from None


def _axis_or_vector(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str) and (found := re.fullmatch(r"([-+]?)([xyz])", value.strip().lower().replace("−", "-"))):
        return (found[1] or "+") + found[2]
    if isinstance(value, dict) and value.keys() <= set("xyz"):
        value = [value.get(axis, 0) for axis in "xyz"]
    plain = isinstance(value, list | tuple) and all(type(each) in (int, float) for each in value)
    if not plain or len(value) != 3 or not 0 < math.hypot(*value) < math.inf:
        raise ValueError('must be one of "+x", "-x", "+y", "-y", "+z" and "-z", or a vector such as [0, 1, 1].')
    return tuple(each / math.hypot(*value) for each in value)


Heading = Annotated[str | tuple[float, ...], BeforeValidator(_axis_or_vector)]


def unit_vector(heading: str | tuple[float, ...]) -> Floats:
    return np.array(direction_of(heading).vector[:3] if isinstance(heading, str) else heading)
