"""A ball in a cup. It carries forces, and no moment about its centre.

Its angles count from the pole that is opposite to the way in which it pushes the rotor.
"""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.base import MOST_RECESSES, PointedTable, rims
from padflex.case.bearings.recessed import Recessed
from padflex.case.schema import Angle, Arc, KeyProblem, Length, quantity
from padflex.support.arrays import Floats
from padflex.surfaces import LAND, CellFootprint, Footprint, Sphere, recess_row

FromPole = Annotated[float, quantity(units.ANGLE, 0, math.radians(170))]


class SphereTable(PointedTable):
    """The shape of a spherical bearing, whatever feeds it. Its clearance is radial."""

    diameter: Length
    inner_angle: FromPole = 0.0
    outer_angle: FromPole

    @model_validator(mode="after")
    def _has_forms_that_fit(self) -> Self:
        for key, form in self.forms.items():
            if form.waves or form.taper_along or (form.measured and form.measured.places.keys() - {"angle", "radius"}):
                raise KeyProblem(
                    key, "a sphere takes a taper, lobes, and a table by angle and by radius over its surface."
                )
        if not self.is_on_the_axis:
            self.forbid(
                "rotor_form_error", reason="is for a sphere that lies about the spin axis, and pushes along it."
            )
        return self

    @property
    def surface(self) -> Sphere:
        plane = self.plane_through_centre
        return Sphere(plane.position, plane.direction, plane.centre, plane.frame, radius=self.diameter / 2)

    @property
    def sides(self) -> dict[str, int]:
        return rims(has_inner=bool(self.inner_angle))

    def from_pole(self, *angles: float) -> tuple[float, ...]:
        """The distances over the surface."""
        return tuple(angle * self.diameter / 2 for angle in angles)

    @property
    def shape(self) -> str:
        return "sphere"

    @property
    def feeds_around(self) -> tuple[float, int] | None:
        """The angle of its first feed and their number, where they let it carry loads across its axis."""
        raise NotImplementedError

    @property
    def radial_pattern(self) -> tuple[float, int] | None:
        if not (self.feeds_around and self.is_on_the_axis):
            return None
        first, count = self.feeds_around
        x, y, _ = self.surface.axes(np.array(first), np.array(0.0))[1]
        return math.atan2(y, x), count

    @property
    def sideways(self) -> list[Floats]:
        if not self.feeds_around or self.is_on_the_axis:
            return []
        return [sign * np.array(axis) for axis in self.surface.frame[:2] for sign in (1, -1)]

    @property
    def is_a_coaxial_ring(self) -> bool:
        return self.is_on_the_axis and not self.feeds_around

    def is_closed_by_travel(self, way: Floats) -> bool:
        return True

    @property
    def fault_under_spin(self) -> str | None:
        return "is a sphere with its centre off the spin axis." if self.centre.x or self.centre.y else None

    def drawing_values(self) -> dict[str, Any]:
        """In its own frame."""
        surface = self.surface
        place = {"ball_diameter": self.diameter, "ball_position": surface.position, "direction": surface.direction}
        return super().drawing_values() | place


class SphereBearing(SphereTable, Recessed):
    """A cup with a central recess; or a zone of a sphere with a ring recess, or with sector recesses."""

    kind: Literal["sphere"]
    recess_inner_angle: FromPole = 0.0
    recess_outer_angle: FromPole
    recesses: Annotated[int, Field(ge=1, le=MOST_RECESSES, strict=True)] = 1
    recess_arc: Arc | None = None  # without it, the one recess goes all the way around
    first_recess_angle: Angle = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.recesses > 1:
            self.require("recess_arc", reason="Sector recesses need the angle that each one spans.")
        if self.recess_arc is not None:
            self.fits_around("recess_arc", self.recesses)
        if self.inner_angle or self.recess_inner_angle or self.recess_arc:
            if not self.recess_inner_angle:
                raise KeyProblem(
                    "recess_inner_angle", "is missing or zero. Sectors, and an inner edge, need a land there."
                )
            self.ascending("inner_angle", "recess_inner_angle", kind=units.ANGLE)
        self.ascending("recess_inner_angle", "recess_outer_angle", "outer_angle", kind=units.ANGLE)
        return self

    @property
    def recess_count(self) -> int:
        return self.recesses

    @property
    def feeds_around(self) -> tuple[float, int] | None:
        return (self.first_recess_angle, self.recesses) if self.recess_arc else None

    def outlines(self) -> list[Footprint]:
        edges = self.from_pole(self.inner_angle, self.recess_inner_angle, self.recess_outer_angle, self.outer_angle)
        depth = self.recess_depth or 0.0
        if self.recess_arc:
            return [recess_row(self.surface, self.recesses, self.first_recess_angle, self.recess_arc, edges, depth)]
        if self.recess_inner_angle:
            return [CellFootprint(self.surface, (0.0, math.tau), edges, ((LAND, 0, LAND),), depth)]
        return [CellFootprint(self.surface, (0.0, math.tau), edges[1:], ((0, LAND),), depth)]
