"""Loads and masses at their places, and the frame that carries the stator."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.libraries.materials import Material
from padflex.case.schema import Angle, KeyProblem, Table, Temperature, quantity
from padflex.case.tables.faces import Coordinates, FacePick
from padflex.case.tables.operation import Force, Inertia, Mass, Moment
from padflex.support.arrays import Floats

MOST_LOADS = 64


class Forces(Table):
    x: Force = 0.0
    y: Force = 0.0
    z: Force = 0.0


class Moments(Table):
    x: Moment = 0.0
    y: Moment = 0.0
    z: Moment = 0.0

    @classmethod
    def expand(cls, data: Any) -> Any:
        """They may be named as the rotor's coordinates are."""
        if not isinstance(data, dict):
            return data
        short = {f"r{axis}": axis for axis in "xyz" if axis not in data}
        return {short.get(key, key): value for key, value in data.items()}


class Placed(FacePick):
    """Something that acts on faces of a part, or at a point of a part or of the rigid rotor."""

    part: str | None = None
    at: Coordinates | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.at:
            self.forbid("group", "plane", "cylinder", "box", reason="and `at` both give its place.")
        elif self.group or self.shapes:
            self.require("part", reason="Name the part whose faces these are, or give a point with `at`.")
        else:
            raise KeyProblem("at", 'is missing. Give a point, as in at = { z = "0 mm" }, or pick faces of a part.')
        return self


class PlacedLoad(Placed):
    """On faces of a part, or at a point of a part or of the rigid rotor. A load of nothing is a gauge."""

    force: Forces = Field(default_factory=Forces)
    moment: Moments = Field(default_factory=Moments)
    mass: Mass | None = None
    inertia: Inertia | None = None  # about x and about y, through its place
    polar_inertia: Inertia | None = None
    unbalance: Annotated[float, quantity(units.UNBALANCE, 0, 1e4)] = 0.0
    unbalance_angle: Angle = 0.0

    @model_validator(mode="after")
    def _has_its_mass(self) -> Self:
        if self.inertia or self.polar_inertia:
            self.require("mass", reason="An inertia needs it.")
        return self

    @property
    def wrench(self) -> Floats:
        """The force, then the moment."""
        return np.array([value for table in (self.force, self.moment) for _, value in table])

    @property
    def inertias(self) -> Floats:
        """Over the six coordinates of its place. A polar inertia alone is that of a thin disc."""
        polar = self.polar_inertia or 0.0
        return np.array([*[self.mass or 0.0] * 3, *[self.inertia or polar / 2] * 2, polar])


class Frame(Table):
    """The rigid body that carries the stator. It has one temperature, and grows freely about the origin.

    With `cooling` it warms with the heat that it takes, and `temperature` is that of its coolant or of the room.
    """

    material: Material
    temperature: Temperature
    cooling: Annotated[float, quantity(units.CONDUCTANCE, 1e-3, 1e9)] | None = None
    mass: Mass | None = None  # that stores heat in a timeline

    @model_validator(mode="after")
    def _expands(self) -> Self:
        if self.material.thermal_expansion is None:
            raise KeyProblem("material.thermal_expansion", "is missing. Add it, or name a library material.")
        if not self.cooling:
            self.forbid("mass", reason="has no effect on a frame that keeps its temperature. Give it `cooling`.")
        return self
