"""The flat bearings that run on a liquid: pads and thrust rings."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from padflex.case.bearings.base import MOST_RECESSES, FlatTable, rims
from padflex.case.bearings.outlined import Shapes
from padflex.case.bearings.recessed import Recessed, RecessShapes
from padflex.case.schema import Angle, Arc, Length
from padflex.surfaces import LAND, CellFootprint, Footprint, Plane, centred, recess_row, single_pad


class CircularPad(FlatTable, Recessed):
    """A round recess inside a ring of land."""

    kind: Literal["circular_pad"]
    outer_diameter: Length
    recess_diameter: Length

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("recess_diameter", "outer_diameter")
        return self

    @property
    def sides(self) -> dict[str, int]:
        return rims(has_inner=False)

    def outlines(self) -> list[Footprint]:
        radii = (0.0, self.recess_diameter / 2, self.outer_diameter / 2)
        return [CellFootprint(self.disc, (0.0, math.tau), radii, ((0, LAND),), self.recess_depth or 0.0)]

    def drawing_values(self) -> dict[str, float]:
        ring = {"inner_diameter": 0.0, "recess_inner_diameter": 0.0, "recess_outer_diameter": self.recess_diameter}
        return super().drawing_values() | ring


class RectangularPad(FlatTable, Recessed):
    """A rectangular recess inside a frame of land."""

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

    @property
    def sides(self) -> dict[str, int]:
        return {"-length": 0, "+length": 1, "-width": 2, "+width": 3}

    def outlines(self) -> list[Footprint]:
        along = centred(self.length, self.recess_length)
        across = centred(self.width, self.recess_width)
        return [single_pad(self.plane, along, across, self.recess_depth or 0.0)]


class Pad(FlatTable, RecessShapes):
    """A flat pad of any outline, with recesses of any shape."""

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

    def outlines(self) -> list[Footprint]:
        return self.footprints

    def drawing_values(self) -> dict[str, Any]:
        return super().drawing_values() | self.outline_values()


class AnnularThrust(FlatTable, Recessed):
    """A flat ring with one ring recess, or with sector recesses between radial lands."""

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

    @property
    def sides(self) -> dict[str, int]:
        return rims(has_inner=True)

    def outlines(self) -> list[Footprint]:
        diameters = (self.inner_diameter, self.recess_inner_diameter, self.recess_outer_diameter, self.outer_diameter)
        radii = tuple(diameter / 2 for diameter in diameters)
        depth = self.recess_depth or 0.0
        if self.recess_arc is None:
            return [CellFootprint(self.disc, (0.0, math.tau), radii, ((LAND, 0, LAND),), depth)]
        return [recess_row(self.disc, self.recesses, self.first_recess_angle, self.recess_arc, radii, depth)]
