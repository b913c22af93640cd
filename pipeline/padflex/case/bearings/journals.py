"""The bearings around the spin axis that run on a liquid: journals, cones, and rings of pads."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.base import ENDS, MOST_RECESSES
from padflex.case.bearings.cone import ConeTable
from padflex.case.bearings.outlined import Wrapped, WrappedShapes
from padflex.case.bearings.recessed import Recessed, RecessShapes
from padflex.case.schema import Angle, Arc, KeyProblem, Length
from padflex.support.arrays import Floats
from padflex.surfaces import LAND, CellFootprint, Cylinder, Footprint, centred, recess_row, single_pad


class _RecessRow(Wrapped, RecessShapes):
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

    @property
    def sides(self) -> dict[str, int]:
        return {} if self.outline or self.drawn_in else ENDS

    def outlines(self) -> list[Footprint]:
        if self.has_shapes:
            return self.footprints
        if not (self.recess_arc and self.recess_length and self.recess_depth):
            return [self.plain_band]
        along = centred(self.length * self.scale[1], self.recess_length * self.scale[1])
        first = self.first_recess_angle
        return [recess_row(self.surface, self.recess_count, first, self.recess_arc, along, self.recess_depth)]

    def drawing_values(self) -> dict[str, Any]:
        """A built-in part has a plain bore behind shapes."""
        plain = {"recess_arc": 0.0, "recess_length": 0.0, "recess_depth": 0.0}
        return plain | super().drawing_values() | ({"recesses": 0} if self.has_shapes else {})


class Journal(_RecessRow):
    """A full cylinder with a row of recesses and no drain grooves between them, or with no recess at all."""

    kind: Literal["journal"]
    diameter: Length

    @property
    def surface(self) -> Cylinder:
        return Cylinder(self.diameter / 2, self.position)


class ConeBearing(_RecessRow, ConeTable):
    """A cone with a row of recesses, or with none. Their length runs along z, and their depth is normal to it."""

    kind: Literal["cone"]


class PadJournal(Recessed):
    """Separate pads around a shaft, each drained on all four sides. Each has one recess, or none."""

    kind: Literal["pad_journal"]
    diameter: Length
    length: Length
    pads: Annotated[int, Field(ge=1, le=MOST_RECESSES, strict=True)]
    pad_arc: Arc
    recess_arc: Arc | None = None
    recess_length: Length | None = None
    first_pad_angle: Angle = 0.0
    # One less the ratio of `clearance`, which holds at the pivots, to that of the pads' own radius.
    preload: Annotated[float, Field(ge=0, le=0.95, strict=True)] = 0.0
    # The pivot's place along the pad's arc, from the edge that leads at a positive speed.
    pivot_offset: Annotated[float, Field(ge=0.2, le=0.8, strict=True)] = 0.5

    @property
    def recess_count(self) -> int:
        return self.pads if self.recess_arc or self.recess_length or self.restrictor else 0

    @property
    def radial_pattern(self) -> tuple[float, int]:
        return self.first_pad_angle + self.pivot_angle, self.pads

    @property
    def pivot_angle(self) -> float:
        """From the middle of a pad."""
        return (self.pivot_offset - 0.5) * self.pad_arc

    def profile(self, u: Floats, v: Floats) -> Floats:
        """A preloaded pad has a larger radius than the circle through the pivots."""
        return self.clearance * self.preload / (1 - self.preload) * (1 - np.cos(u - self.pivot_angle))

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.recess_count:
            self.require("recess_arc", "recess_length", reason="Add it. For pads with no recess, give no restrictor.")
            self.ascending("recess_length", "length")
            self.ascending("recess_arc", "pad_arc", kind=units.ANGLE)
        self.fits_around("pad_arc", self.pads)
        return self

    def drawing_values(self) -> dict[str, Any]:
        no_recess = {"recess_arc": 0.0, "recess_length": 0.0, "recess_depth": 0.0}
        return no_recess | super().drawing_values()

    @property
    def sides(self) -> dict[str, int]:
        return {"leading": 0, "trailing": 1} | ENDS

    def outlines(self) -> list[Footprint]:
        around = centred(self.pad_arc, self.recess_arc or 0.0)
        along = centred(self.length, self.recess_length or 0.0)
        angles = [self.first_pad_angle + math.tau * pad / self.pads for pad in range(self.pads)]
        surfaces = [Cylinder(self.diameter / 2, self.position, angle) for angle in angles]
        if not self.recess_count:
            return [CellFootprint(surface, around[::3], along[::3], ((LAND,),), 0.0) for surface in surfaces]
        return [single_pad(surface, around, along, self.recess_depth or 0.0) for surface in surfaces]
