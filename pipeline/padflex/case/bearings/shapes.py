"""The shapes from which a film's outline, recesses and grooves are drawn."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.schema import Angle, Arc, KeyProblem, Length, LengthOrZero, Position, Table, quantity
from padflex.surfaces import loops
from padflex.surfaces.loops import Region

MOST_COPIES = 64
MOST_CORNERS = 256
_KEYS = {
    "circle": ("diameter", "inner_diameter"),
    "rectangle": ("length", "width", "arc", "corner_radius"),
    "sector": ("inner_diameter", "outer_diameter", "arc", "corner_radius"),
    "polygon": ("points", "corner_radius"),
}
Scale = tuple[float, float]  # metres in the unrolled film for a unit of each of the case's two coordinates


class Repeat(Table):
    """Along a line with `step`, and else around the bearing's centre or axis."""

    count: Annotated[int, Field(ge=1, le=MOST_COPIES, strict=True)]
    step: tuple[Position, Position] | None = None
    pitch: Angle | None = None  # by default the copies fill the circle

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"count": data} if isinstance(data, int) else data

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.step:
            self.forbid("pitch", reason="is for copies around a circle, and `step` puts them along a line.")
        return self

    def places(self) -> list[tuple[float, tuple[float, float]]]:
        """Each copy's turn and shift."""
        if self.step:
            return [(0.0, (k * self.step[0], k * self.step[1])) for k in range(self.count)]
        return [(k * (math.tau / self.count if self.pitch is None else self.pitch), (0, 0)) for k in range(self.count)]


class RepeatAround(Repeat):
    """On a journal or a cone, where the first coordinate is an angle."""

    step: tuple[Angle, Position] | None = None

    def places(self) -> list[tuple[float, tuple[float, float]]]:
        return [(0.0, (turn + around, along)) for turn, (around, along) in super().places()]


class Shape(Table):
    """On a flat film."""

    shape: Literal["circle", "rectangle", "sector", "polygon"]
    at: tuple[Position, Position] = (0.0, 0.0)  # its centre; that of a sector's arcs; the origin of a polygon's points
    angle: Angle = 0.0  # by which it is turned about that place
    diameter: Length | None = None
    inner_diameter: LengthOrZero = 0.0
    outer_diameter: Length | None = None
    length: Length | None = None
    width: Length | None = None
    arc: Arc | None = None
    corner_radius: LengthOrZero = 0.0
    points: Annotated[tuple[tuple[Position, Position], ...], Field(min_length=3, max_length=MOST_CORNERS)] | None = None
    depth: Annotated[float, quantity(units.LENGTH, 1e-7, 1)] | None = None
    repeat: Repeat | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        foreign = sorted({key for keys in _KEYS.values() for key in keys} - set(_KEYS[self.shape]))
        self.forbid(*foreign, reason=f"has no meaning for a {self.shape}.")
        needed = {"circle": ["diameter"], "sector": ["outer_diameter", "arc"], "polygon": ["points"]}
        self.require(*needed.get(self.shape, ["length"]), reason=f"A {self.shape} needs it.")
        if self.shape == "rectangle":
            self._check_rectangle()
        elif self.shape != "polygon":
            self.ascending("inner_diameter", "diameter" if self.diameter else "outer_diameter")
        return self

    def _check_rectangle(self) -> None:
        self.forbid("arc", reason="is for a rectangle on a journal or a cone. Give length and width.")
        self.require("width", reason="A rectangle needs it.")

    def _sides(self, scale: Scale) -> tuple[float, float]:
        return self.length or 0.0, self.width or 0.0

    @property
    def count(self) -> int:
        return self.repeat.count if self.repeat else 1

    def _centred(self, scale: Scale) -> Region:
        if self.points:
            return [loops.polygon(np.array(self.points) * scale, self.corner_radius)]
        if self.length:
            return [loops.rectangle(*self._sides(scale), self.corner_radius)]
        if self.arc and self.outer_diameter and self.arc < math.tau * (1 - 1e-9):
            return [loops.sector(self.inner_diameter, self.outer_diameter, self.arc, self.corner_radius)]
        return [loops.circle(size) for size in (self.diameter or self.outer_diameter, self.inner_diameter) if size]

    def regions(self, scale: Scale, origin: tuple[float, float] = (0.0, 0.0)) -> list[Region]:
        """One for each copy, in metres from `origin`. Raises ValueError."""
        placed = [loops.moved(loop, self.angle, tuple(np.multiply(self.at, scale))) for loop in self._centred(scale)]
        return [
            [loops.moved(loop, turn, tuple(np.subtract(shift, origin) * scale)) for loop in placed]
            for turn, shift in (self.repeat.places() if self.repeat else [(0.0, (0.0, 0.0))])
        ]


class WrappedShape(Shape):
    """On a journal or a cone. Its coordinates are the angle, and z from the bearing's position."""

    at: tuple[Angle, Position] = (0.0, 0.0)
    points: Annotated[tuple[tuple[Angle, Position], ...], Field(min_length=3, max_length=MOST_CORNERS)] | None = None
    repeat: RepeatAround | None = None

    def _check_rectangle(self) -> None:
        if (self.arc is None) == (self.width is None):
            raise KeyProblem("arc", "or width gives a rectangle's size around the axis. Give one of the two.")

    def _sides(self, scale: Scale) -> tuple[float, float]:
        return self.width or (self.arc or 0.0) * scale[0], (self.length or 0.0) * scale[1]
