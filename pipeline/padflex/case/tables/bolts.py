"""The table of some like bolts that draw a part to its seat."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from padflex.case import units
from padflex.case.libraries.bolts import GRADES, SIZES, BoltSize
from padflex.case.schema import AS_LIST, Angle, KeyProblem, Length, LengthOrZero, Table, quantity
from padflex.case.tables.directions import Heading, unit_vector
from padflex.case.tables.faces import Coordinates
from padflex.errors import suggest
from padflex.support.arrays import Floats

MOST_BOLTS = 200
_HOLE_PER_HEAD = 0.67  # as for a socket head


def _size(name: object) -> str:
    if (size := str(name).strip().upper()) not in SIZES:
        raise ValueError(f'"{name}" is no size of a coarse metric thread. {suggest(size, SIZES)}')
    return size


def _grade(name: object) -> str:
    if (grade := str(name).strip().upper()) not in GRADES:
        raise ValueError(f'"{name}" is no known grade. {suggest(grade, GRADES)}')
    return grade


class BoltPlace(Coordinates):
    """A point on one bolt's axis. With a `count` it starts a row with that `step`, or is the centre of a circle."""

    diameter: Length | None = None
    count: Annotated[int, Field(ge=1, le=MOST_BOLTS, strict=True)] | None = None
    first_angle: Angle = 0.0
    step: Coordinates | None = None

    @model_validator(mode="after")
    def _is_a_row_or_a_circle(self) -> Self:
        if self.step:
            self.require("count", reason="A row of bolts needs it.")
            self.forbid("diameter", "first_angle", reason="is for a circle, and `step` is for a row.")
        elif self.model_fields_set & {"diameter", "count", "first_angle"}:
            self.require("diameter", "count", reason="A circle of bolts needs its diameter and their count.")
        return self

    def points(self, axis: Floats) -> Floats:
        """(bolt, xyz). About z the angles count from +x toward +y; about x from +y; and about y from +z."""
        centre = np.array(self.point)
        if self.step and self.count:
            return centre + np.outer(np.arange(self.count), self.step.point)
        if not (self.diameter and self.count):
            return centre[None]
        main = int(np.abs(axis).argmax())
        axis = axis * np.sign(axis[main])
        second = np.cross(axis, np.eye(3)[(main + 1) % 3])
        second /= np.linalg.norm(second)
        angles = self.first_angle + math.tau * np.arange(self.count) / self.count
        around = np.outer(np.cos(angles), np.cross(second, axis)) + np.outer(np.sin(angles), second)
        return centre + self.diameter / 2 * around


class Bolts(Table):
    """`pulls` and `at` are in the part's drawing, as its supports are."""

    part: str
    pulls: Heading
    at: Annotated[tuple[BoltPlace, ...], AS_LIST] = Field(min_length=1)
    head_diameter: Length | None = None
    preload: Annotated[float, quantity(units.FORCE, 1e-3, 1e9)] | None = None  # of each
    stiffness: Annotated[float, quantity(units.STIFFNESS, 1, 1e14)] | None = None  # of each
    size: Annotated[str, BeforeValidator(_size)] | None = None
    grade: Annotated[str, BeforeValidator(_grade)] | None = None
    torque: Annotated[float, quantity(units.MOMENT, 1e-3, 1e6)] | None = None
    thread_friction: Annotated[float, Field(gt=0, le=0.5, strict=True)] = 0.12  # and that under the head
    grip: Length | None = None  # by default from under the head to the seat
    shank: LengthOrZero = 0.0  # the length of the grip that has no thread

    @classmethod
    def expand(cls, data: Any) -> Any:
        """A circle may also be written as `at = { circle = { ... } }`."""
        if isinstance(data, dict) and isinstance(data.get("at"), dict) and list(data["at"]) == ["circle"]:
            return data | {"at": data["at"]["circle"]}
        return data

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.size:
            if self.model_fields_set & {"grade", "torque", "grip", "shank"}:
                self.require("size", reason='A grade, a torque and a grip need it. Give one, such as "M10".')
            self.require("head_diameter", "preload", "stiffness", reason='Give it, or a `size` such as "M10".')
        if self.torque:
            self.forbid("preload", reason="and `torque` both say how tight it is.")
        else:
            self.require("preload", reason="Give it, or a `torque`.")
        if self.stiffness:
            self.forbid("shank", reason="has no effect on a bolt whose stiffness is given.")
        if self.thread and self.head <= 1.05 * self.thread.hole_diameter:
            raise KeyProblem("head_diameter", f"is too small for the hole of an {self.size}. Enlarge it, or remove it.")
        places = self.places
        if len(places) > MOST_BOLTS:
            raise KeyProblem("at", f"has {len(places)} bolts, and the limit is {MOST_BOLTS}.")
        apart = np.linalg.norm(np.cross(places[:, None] - places, self.axis), axis=2)
        if (apart + self.head * np.eye(len(places))).min() < self.head * (1 - 1e-9):
            raise KeyProblem("at", "has two bolts whose heads overlap. Move them apart.")
        return self

    @property
    def thread(self) -> BoltSize | None:
        return SIZES[self.size] if self.size else None

    @property
    def axis(self) -> Floats:
        """The unit vector from a head toward the seat."""
        return unit_vector(self.pulls)

    @property
    def places(self) -> Floats:
        """(bolt, xyz): a point on the axis of each."""
        return np.concatenate([place.points(self.axis) for place in self.at])

    @property
    def head(self) -> float:
        """The diameter of each head."""
        return self.head_diameter or SIZES[self.size or ""].head_diameter

    @property
    def hole(self) -> float:
        """The diameter of each hole, where the part does not show it."""
        return self.thread.hole_diameter if self.thread else _HOLE_PER_HEAD * self.head

    @property
    def torque_per_force(self) -> float | None:
        return self.thread.torque_per_force(self.thread_friction, self.head) if self.thread else None

    @property
    def tightened_to(self) -> float:
        """The preload of each, however it is given."""
        return self.preload or (self.torque or 0.0) / (self.torque_per_force or 1.0)

    @property
    def yield_force(self) -> float | None:
        return GRADES[self.grade] * self.thread.stress_area if self.grade and self.thread else None

    def stiffness_over(self, thickness: float) -> float:
        """Of one bolt, whose head lies so far from the seat."""
        grip = self.grip or thickness
        return self.stiffness or 1 / SIZES[self.size or ""].compliance(grip, min(self.shank, grip))
