"""Faces of a part, picked by name or by position, and what holds or cools them."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from padflex.case import units
from padflex.case.schema import KeyProblem, Length, Position, Table, Temperature, quantity
from padflex.case.tables.contact import Contact


class Coordinates(Table):
    x: Position | None = None
    y: Position | None = None
    z: Position | None = None

    @property
    def point(self) -> tuple[float, ...]:
        return self.x or 0.0, self.y or 0.0, self.z or 0.0


class CylinderPick(Table):
    diameter: Length
    axis: Literal["x", "y", "z"] = "z"
    centre: Coordinates | None = None  # a point on the axis; by default the origin


class BoxPick(Table):
    x: tuple[Position, Position] | None = None
    y: tuple[Position, Position] | None = None
    z: tuple[Position, Position] | None = None


class FacePick(Table):
    """A named group, or the faces that lie in all the given shapes at once."""

    group: str | None = None
    plane: Coordinates | None = None
    cylinder: CylinderPick | None = None
    box: BoxPick | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"group": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.plane and sum(value is not None for _, value in self.plane) != 1:
            raise KeyProblem("plane", 'must give one coordinate, as in { z = "-20 mm" }.')
        if self.box and not self.box.model_fields_set:
            raise KeyProblem("box", 'must give a range, as in { z = ["-20 mm", "0 mm"] }.')
        if self.shapes:
            self.forbid("group", reason="cannot be combined with a plane, a cylinder or a box.")
        return self

    @property
    def shapes(self) -> dict[str, Any]:
        """Empty where the faces are picked by name."""
        return self.model_dump(mode="json", include={"plane", "cylinder", "box"}, exclude_none=True)


class Support(FacePick, Contact):
    """With no faces given, the group `held`. A ball or a pivot carries its faces without stiffening them."""

    kind: Literal["clamped", "sliding", "elastic", "contact", "ball", "pivot", "free"] = "clamped"
    stiffness: Annotated[float, quantity(units.STIFFNESS, 1, 1e18)] | None = None  # of all its faces, in each direction
    tilt_stiffness: Annotated[float, quantity(units.TILT_STIFFNESS, 1e-9, 1e18)] | None = None
    at: Coordinates | None = None  # the centre of a ball or a pivot; by default that of the faces
    on: str | None = None  # the part that carries it, in place of the frame or the rigid rotor

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"kind": "free"} if data == "free" else super().expand(data)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.kind == "elastic":
            self.require("stiffness", reason='Give that of the whole support, such as "500 N/um".')
        elif not self.is_hinge:
            self.forbid("stiffness", reason='is for kind = "elastic", "ball" or "pivot".')
        if self.kind != "contact":
            self.forbid("contact_stiffness", "finish", "friction", "interference", reason='is for kind = "contact".')
        if self.kind == "pivot":
            self.require("tilt_stiffness", reason='Give it, such as "20 N*m/mrad", or use kind = "ball".')
        else:
            self.forbid("tilt_stiffness", reason='is for kind = "pivot".')
        if not self.is_hinge:
            self.forbid("at", reason='is for kind = "ball" or "pivot".')
        if self.kind == "free":
            self.forbid(
                *("group", "plane", "cylinder", "box", "on", "heat_transfer"),
                reason="has no meaning where nothing holds the part.",
            )
        return self

    @property
    def is_hinge(self) -> bool:
        return self.kind in ("ball", "pivot")

    @property
    def floats(self) -> bool:
        """Whether it leaves the part's faces free to deform."""
        return self.is_hinge or self.kind == "free"


class Cooling(FacePick):
    """Faces that give heat to a coolant or to the room. With no faces given, all that are not wetted or picked."""

    temperature: Temperature
    heat_transfer: Annotated[float, quantity(units.HEAT_TRANSFER, 1e-3, 1e9)] | None = None  # None: at that temperature
