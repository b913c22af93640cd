"""What all bearings share, and the liquid-fed kinds, as a case describes them."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.form_error import FormError
from padflex.case.bearings.outlined import Outlined, Shapes, Wrapped, WrappedShapes
from padflex.case.restrictors import Restrictor
from padflex.case.restrictors.base import EntryLoss
from padflex.case.schema import AS_LIST, Angle, Arc, Gap, KeyProblem, Length, Position, Pressure, Table, quantity
from padflex.case.tables.directions import Heading, unit_vector
from padflex.support.arrays import Floats
from padflex.surfaces import Cone, Cylinder, Disc, Plane, frame_of

MOST_RECESSES = 64


class BearingTable(Table):
    clearance: Gap
    position: Position = 0.0
    supply_pressure: Pressure | None = None
    form_error: FormError | None = None  # of the stator
    rotor_form_error: FormError | None = None

    @property
    def forms(self) -> dict[str, FormError]:
        """Those that are given, by their keys."""
        return {key: form for key in ("form_error", "rotor_form_error") if (form := getattr(self, key))}

    @property
    def shape(self) -> str:
        """Picks among the files of a built-in part that has one for each shape of film."""
        return "round"

    @property
    def radial_pattern(self) -> tuple[float, int] | None:
        """For a journal, the angle of its first feed and the number of times that it repeats around."""
        return None

    @property
    def is_uneven(self) -> bool:
        """Whether it differs from one repeat of its pattern to the next."""
        return bool(self.forms or len(set(self.restrictors)) > 1 or getattr(self, "has_shapes", False))

    @property
    def is_a_coaxial_ring(self) -> bool:
        """Whether it is a flat film about the spin axis, and the same at every angle."""
        return False

    @property
    def plane(self) -> Plane | None:
        """That of a flat film."""
        return None

    @property
    def place_along_z(self) -> float:
        return float(self.plane.origin[2]) if self.plane else self.position

    @property
    def thrust(self) -> Floats:
        """The direction in which it pushes a centred rotor; zero for a journal."""
        return self.plane.normal if self.plane else np.zeros(3)

    @property
    def travels(self) -> bool:
        """Whether its recesses are in the rotor."""
        return False

    @property
    def restrictors(self) -> tuple[Restrictor, ...]:
        """One for each recess."""
        return ()

    def drawing_values(self) -> dict[str, Any]:
        """What a .geo file may take from this bearing, in SI."""
        return {key: value for key, value in self if isinstance(value, int | float)}


class Recessed(BearingTable):
    recess_depth: Length | None = None
    restrictor: Annotated[tuple[Restrictor, ...], AS_LIST] = ()
    line_volume: Annotated[float, quantity(units.VOLUME, 0, 1)] = 0.0  # between each restrictor and its recess
    flooded: Annotated[bool, Field(strict=True)] = False  # whether its edges lie in oil, and give some back
    wiped: Annotated[bool, Field(strict=True)] = False  # whether the face that slides in under an edge is dry
    entry_loss: EntryLoss | None = None  # where the oil leaves a recess for the lands

    @property
    def recess_count(self) -> int:
        return 1

    @property
    def restrictors(self) -> tuple[Restrictor, ...]:
        return self.restrictor * self.recess_count if len(self.restrictor) == 1 else self.restrictor

    @model_validator(mode="after")
    def _fed(self) -> Self:
        if self.flooded and self.wiped:
            raise KeyProblem("wiped", "and flooded contradict each other. Keep one.")
        self.check_feeds()
        return self

    def check_feeds(self) -> None:
        drawn = getattr(self, "drawn_in", None)
        if not (self.recess_count or drawn):
            keys = [key for key in type(self).model_fields if key.startswith(("recess_", "first_recess"))]
            self.forbid(
                "supply_pressure", "restrictor", "line_volume", *keys, reason="has no meaning without recesses."
            )
            return
        if not (drawn or getattr(self, "recess_shapes", ())):
            self.require("recess_depth", reason="Add it.")
        if not self.restrictor:
            raise KeyProblem("restrictor", 'is missing. Add { kind = "capillary", pressure_ratio = 0.5 }, for example.')
        if len(self.restrictor) not in (1, self.recess_count or len(self.restrictor)):
            raise KeyProblem(
                "restrictor", f"lists {len(self.restrictor)}. Give one for all, or {self.recess_count}: one a recess."
            )
        if any(each.needs_supply and not each.supply_pressure for each in self.restrictor):
            self.require("supply_pressure", reason="Only constant-flow feeds of a given flow do without it.")

    def fits_around(self, key: str, count: int, spare: float = 1e-3) -> None:
        if getattr(self, key) * count > math.tau * (1 - spare):
            arc, most = units.from_si(getattr(self, key), units.ANGLE), units.from_si(math.tau / count, units.ANGLE)
            raise KeyProblem(key, f"{count} of {arc} leave no room between them. Keep it below {most}.")


class Centre(Table):
    x: Position = 0.0
    y: Position = 0.0
    z: Position = 0.0


class FlatTable(BearingTable):
    pushes: Heading
    along: Heading | None = None  # where its length runs, or its angles start
    centre: Centre = Field(default_factory=Centre)
    recess_in: Literal["stator", "rotor"] = "stator"

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.position and self.centre.z:
            raise KeyProblem("position", "and centre.z both give its place along z. Keep one.")
        if abs(self.first_axis @ unit_vector(self.pushes)) > 1 - 1e-9:
            raise KeyProblem("along", "is the direction in which the film pushes. Choose one that lies in the film.")
        return self

    @property
    def travels(self) -> bool:
        return self.recess_in == "rotor"

    @property
    def is_a_coaxial_ring(self) -> bool:
        is_round = self.shape == "round" and not getattr(self, "holes", 0)
        return is_round and abs(self.thrust[2]) == 1 and not (self.centre.x or self.centre.y)

    @property
    def first_axis(self) -> Floats:
        if self.along:
            return unit_vector(self.along)
        return np.eye(3)[int(abs(unit_vector(self.pushes)[0]) > 1 - 1e-9)]

    @property
    def plane(self) -> Plane:
        frame = frame_of(normal := unit_vector(self.pushes), self.first_axis)
        u, v, position = (np.array(frame) @ [self.centre.x, self.centre.y, self.position + self.centre.z]).tolist()
        return Plane(position, round(float(normal @ frame[2])), (u, v), frame)

    @property
    def disc(self) -> Disc:
        plane = self.plane
        return Disc(plane.position, plane.direction, plane.centre, plane.frame)

    def drawing_values(self) -> dict[str, float]:
        """In the plane's own frame. `direction` leads from the recesses across the film."""
        plane = self.plane
        place = {"centre_x": plane.centre[0], "centre_y": plane.centre[1], "face_position": plane.position}
        direction = -plane.direction if self.travels else plane.direction
        return super().drawing_values() | place | {"direction": direction, "span": 2 * abs(plane.position)}


class CircularPad(FlatTable, Recessed):
    kind: Literal["circular_pad"]
    outer_diameter: Length
    recess_diameter: Length

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("recess_diameter", "outer_diameter")
        return self

    def drawing_values(self) -> dict[str, float]:
        ring = {"inner_diameter": 0.0, "recess_inner_diameter": 0.0, "recess_outer_diameter": self.recess_diameter}
        return super().drawing_values() | ring


class RectangularPad(FlatTable, Recessed):
    kind: Literal["rectangular_pad"]
    length: Length
    width: Length
    recess_length: Length
    recess_width: Length

    @property
    def shape(self) -> str:
        return "rectangular"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("recess_length", "length")
        self.ascending("recess_width", "width")
        return self


class _RecessShapes(Outlined, Recessed):
    """Its recesses may be drawn as shapes, or read from a part."""

    recesses: Annotated[int, Field(ge=0, le=MOST_RECESSES, strict=True)] | None = None

    @property
    def pocket_depth(self) -> float | None:
        return self.recess_depth

    @property
    def recess_count(self) -> int:
        return sum(each.recesses for each in self.footprints) or self.count_of("recesses") or self.recesses or 0

    @property
    def restrictors(self) -> tuple[Restrictor, ...]:
        """Until its part has been read, as many as the case lists."""
        return super().restrictors or self.restrictor

    def check_drawing(self) -> None:
        if self.recesses is not None and self.recesses != self.recess_count:
            raise KeyProblem("recesses", f"is {self.recesses}, but the film has {self.recess_count}. Remove it.")
        if not self.recess_count and self.restrictor:
            raise KeyProblem("drawn_in", "that part's face has no recess. Mark each one with a point in recess_at.")
        self.check_feeds()


class Pad(FlatTable, _RecessShapes):
    kind: Literal["pad"]
    recess_shapes: Shapes = ()

    @property
    def surface(self) -> Plane:
        return self.plane

    @property
    def shape(self) -> str:
        return "outline"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not self.drawn_in:
            self.require(
                "outline", reason='Give a shape, such as { shape = "circle", diameter = "80 mm" }, or drawn_in.'
            )
        self.lay_out_shapes()
        return self

    def drawing_values(self) -> dict[str, Any]:
        return super().drawing_values() | self.outline_values()


class AnnularThrust(FlatTable, Recessed):
    kind: Literal["annular_thrust"]
    inner_diameter: Length
    recess_inner_diameter: Length
    recess_outer_diameter: Length
    outer_diameter: Length
    recesses: Annotated[int, Field(ge=1, le=MOST_RECESSES, strict=True)] = 1
    recess_arc: Arc | None = None  # without it, the one recess is a full ring
    first_recess_angle: Angle = 0.0

    @property
    def recess_count(self) -> int:
        return self.recesses

    @property
    def shape(self) -> str:
        return "round" if self.recess_arc is None else "sectors"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("inner_diameter", "recess_inner_diameter", "recess_outer_diameter", "outer_diameter")
        if self.recesses > 1:
            self.require("recess_arc", reason="Sector recesses need the angle that each one spans.")
        if self.recess_arc is not None:
            self.fits_around("recess_arc", self.recesses)
        return self


class _RecessRow(Wrapped, _RecessShapes):
    """A film around the axis, with equal recesses in a row or with recesses of any shape."""

    length: Length
    recess_arc: Arc | None = None
    recess_length: Length | None = None
    first_recess_angle: Angle = 0.0
    recess_shapes: WrappedShapes = ()

    @property
    def band_length(self) -> float:
        return self.length

    @property
    def radial_pattern(self) -> tuple[float, int]:
        """Shapes need not repeat, and `is_uneven` says so."""
        return self.first_recess_angle, max(self.recess_count, 1)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self._check_surface()
        if self.has_shapes:
            reason = "is for a row of equal recesses. With other shapes, give the recesses as recess_shapes."
            self.forbid("recess_arc", "recess_length", "first_recess_angle", reason=reason)
            if self.recesses and not (self.recess_shapes or self.drawn_in):
                raise KeyProblem("recesses", reason)
            self.lay_out_shapes()
            return self
        self.require("recesses", reason="Add it, or give recess_shapes.")
        if self.recesses:
            self.require("recess_arc", "recess_length", reason="Add it.")
            self.ascending("recess_length", "length")
            self.fits_around("recess_arc", self.recesses)
        return self

    def _check_surface(self) -> None:
        pass

    def drawing_values(self) -> dict[str, Any]:
        """A built-in part has a plain bore behind shapes."""
        plain = {"recess_arc": 0.0, "recess_length": 0.0, "recess_depth": 0.0}
        return plain | super().drawing_values() | ({"recesses": 0} if self.has_shapes else {})


class Journal(_RecessRow):
    kind: Literal["journal"]
    diameter: Length

    @property
    def surface(self) -> Cylinder:
        return Cylinder(self.diameter / 2, self.position)


class ConeBearing(_RecessRow):
    """Its lengths run along z, and its clearance and its recesses' depth are normal to the surface."""

    kind: Literal["cone"]
    pushes: Heading  # toward its large end
    small_diameter: Length
    large_diameter: Length

    @property
    def thrust(self) -> Floats:
        return unit_vector(self.pushes)

    @property
    def shape(self) -> str:
        return "cone"

    @property
    def surface(self) -> Cone:
        flare = self.thrust[2] * math.atan((self.large_diameter - self.small_diameter) / 2 / self.length)
        return Cone((self.small_diameter + self.large_diameter) / 4, self.position, flare=float(flare))

    def _check_surface(self) -> None:
        self.ascending("small_diameter", "large_diameter")
        if abs(self.thrust[2]) != 1:
            raise KeyProblem("pushes", 'must be "+z" or "-z", toward the large end: a cone lies about the spin axis.')

    def drawing_values(self) -> dict[str, Any]:
        return super().drawing_values() | {"direction": float(self.thrust[2])}


class PadJournal(Recessed):
    kind: Literal["pad_journal"]
    diameter: Length
    length: Length
    pads: Annotated[int, Field(ge=1, le=MOST_RECESSES, strict=True)]
    pad_arc: Arc
    recess_arc: Arc
    recess_length: Length
    first_pad_angle: Angle = 0.0

    @property
    def recess_count(self) -> int:
        return self.pads

    @property
    def radial_pattern(self) -> tuple[float, int]:
        return self.first_pad_angle, self.pads

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("recess_length", "length")
        self.ascending("recess_arc", "pad_arc", kind=units.ANGLE)
        self.fits_around("pad_arc", self.pads)
        return self
