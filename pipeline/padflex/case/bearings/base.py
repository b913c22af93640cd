"""What all kinds of bearing share, and what those share that push one way from a centre."""

from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.copies import Mirror, Row
from padflex.case.bearings.form_error import FormError
from padflex.case.restrictors import Restrictor
from padflex.case.schema import Gap, KeyProblem, Position, Pressure, Table
from padflex.case.tables.directions import Heading, unit_vector
from padflex.errors import suggest
from padflex.support.arrays import Floats
from padflex.surfaces import Disc, Footprint, Plane, frame_of

MOST_RECESSES = 64
ENDS = {"-z": 2, "+z": 3}  # the sides of a film around the spin axis


def rims(has_inner: bool) -> dict[str, int]:
    """The sides of a round film."""
    return {"inner": 2, "outer": 3} if has_inner else {"outer": 3}


class Edge(Table):
    """An edge of a film that does not drain: "sealed", or the `duct` into which it leads."""

    duct: str | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str) and data != "sealed":
            raise ValueError(
                'must be "sealed", or a duct such as { duct = "chamber" }. An edge that is left out drains.'
            )
        return {} if data == "sealed" else data


class BearingTable(Table):
    """The keys that every bearing has. A kind adds its own, and says in `films` where its films lie."""

    clearance: Gap
    contact_gap: Gap | None = None  # at which the faces' roughness carries
    position: Position = 0.0
    supply_pressure: Pressure | None = None
    form_error: FormError | None = None  # of the stator
    rotor_form_error: FormError | None = None
    edges: dict[str, Edge] = Field(default_factory=dict)

    @property
    def sides(self) -> dict[str, int]:
        """The names of the edges that may be sealed, with their numbers as sides of a `Footprint`."""
        return {}

    @property
    def joined_edges(self) -> dict[str, str]:
        """The duct of each edge that has one."""
        return {name: edge.duct for name, edge in self.edges.items() if edge.duct is not None}

    @model_validator(mode="after")
    def _floats_at_its_clearance(self) -> Self:
        if self.contact_gap:
            self.ascending("contact_gap", "clearance", kind=units.GAP)
        return self

    @model_validator(mode="after")
    def _has_such_edges(self) -> Self:
        if not self.sides:
            self.forbid("edges", reason="is not for this kind of bearing, nor for a film with an outline of its own.")
        for name in self.edges.keys() - self.sides.keys():
            raise KeyProblem(f"edges.{name}", f"is no edge of this film. {suggest(name, self.sides)}")
        has_a_duct = self.joined_edges or any(restrictor.kind == "duct" for restrictor in self.restrictors)
        has_outlet = bool(has_a_duct) or bool(getattr(self, "drain_shapes", ()))
        if self.edges and len(self.edges) == len(self.sides) and not has_outlet:
            raise KeyProblem("edges", "are all sealed, so nothing can leave the film. Let one drain.")
        return self

    def films(self) -> list[Footprint]:
        """The outline of each of its separate films. Its recesses are numbered through them in order."""
        if not self.edges:
            return self.outlines()
        sealed = tuple(self.sides[name] for name in self.edges if name not in self.joined_edges)
        joined = tuple(self.sides[name] for name in self.joined_edges)
        return [replace(outline, sealed=sealed, joined=joined) for outline in self.outlines()]

    def outlines(self) -> list[Footprint]:
        """Those of `films`, with all their edges drained."""
        raise NotImplementedError

    def profile(self, u: Floats, v: Floats) -> Floats:
        """What its designed shape adds to the clearance, at some places on a film."""
        return np.zeros(u.shape)

    @property
    def forms(self) -> dict[str, FormError]:
        """Those that are given, by their keys."""
        return {key: form for key in ("form_error", "rotor_form_error") if (form := getattr(self, key))}

    @property
    def own_form_key(self) -> str:
        """That of the form of the face with the recesses."""
        return "rotor_form_error" if self.travels else "form_error"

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
        return self.position

    @property
    def thrust(self) -> Floats:
        """The direction in which it pushes a centred rotor; zero for a journal."""
        return np.zeros(3)

    @property
    def sideways(self) -> list[Floats]:
        """The directions in which it also carries a load, that neither `thrust` nor `radial_pattern` tells."""
        return []

    def is_closed_by_travel(self, way: Floats) -> bool:
        """Whether the rotor would close a film by moving along a unit vector."""
        return bool(abs(way @ self.thrust) + np.hypot(*way[:2]) * bool(self.radial_pattern) > 1e-6)

    @property
    def fault_under_spin(self) -> str | None:
        """Why a spin about z would close its film; None where it would not."""
        return None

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


class Centre(Table):
    x: Position = 0.0
    y: Position = 0.0
    z: Position = 0.0


class PointedTable(BearingTable):
    """A bearing that lies about a `centre`, and pushes the rotor along any direction."""

    pushes: Heading
    along: Heading | None = None  # where its length runs, or its angles start
    centre: Centre = Field(default_factory=Centre)
    mirror: Mirror | None = None  # these two are written out before a case is checked: see copies.py
    row: Row | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.position and self.centre.z:
            raise KeyProblem("position", "and centre.z both give its place along z. Keep one.")
        if abs(self.first_axis @ unit_vector(self.pushes)) > 1 - 1e-9:
            raise KeyProblem("along", "is the direction in which the film pushes. Choose one that lies in the film.")
        return self

    @property
    def thrust(self) -> Floats:
        return self.plane_through_centre.normal

    @property
    def place_along_z(self) -> float:
        return float(self.plane_through_centre.origin[2])

    @property
    def is_on_the_axis(self) -> bool:
        """Whether it lies about the spin axis, and pushes along it."""
        return abs(self.thrust[2]) == 1 and not (self.centre.x or self.centre.y)

    @property
    def first_axis(self) -> Floats:
        if self.along:
            return unit_vector(self.along)
        return np.eye(3)[int(abs(unit_vector(self.pushes)[0]) > 1 - 1e-9)]

    @property
    def plane_through_centre(self) -> Plane:
        """The one that is square to the direction in which it pushes."""
        normal = unit_vector(self.pushes)
        frame = frame_of(normal, self.first_axis)
        u, v, position = (np.array(frame) @ [self.centre.x, self.centre.y, self.position + self.centre.z]).tolist()
        return Plane(position, round(float(normal @ frame[2])), (u, v), frame)


class FlatTable(PointedTable):
    """A bearing whose film is flat."""

    recess_in: Literal["stator", "rotor"] = "stator"

    @property
    def travels(self) -> bool:
        return self.recess_in == "rotor"

    @property
    def is_a_coaxial_ring(self) -> bool:
        return self.shape == "round" and not getattr(self, "holes", 0) and self.is_on_the_axis

    @property
    def fault_under_spin(self) -> str | None:
        if np.hypot(*self.thrust[:2]) <= 1e-6:
            return None
        return (
            "is flat and not square to the spin axis. A turning rotor needs a journal or a cone there. For a slide, "
            "give operation.velocity."
        )

    @property
    def plane(self) -> Plane:
        return self.plane_through_centre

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
