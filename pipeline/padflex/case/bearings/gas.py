"""Gas bearings, as a case describes them."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.base import MOST_RECESSES, BearingTable, FlatTable
from padflex.case.bearings.outlined import Outlined, Shapes, Wrapped, WrappedShapes
from padflex.case.schema import Angle, KeyProblem, Length, LengthOrZero, Pressure, Table, quantity
from padflex.surfaces import LAND, CellFootprint, Cylinder, Footprint, Plane

_HOLE_KEYS = ("holes", "hole_diameter", "first_hole_angle", "discharge_coefficient", "groove_width", "groove_depth")


class Porous(Table):
    thickness: Length
    permeability: Annotated[float, quantity(units.AREA, 1e-20, 1e-9)]
    porosity: Annotated[float, Field(ge=0, lt=1, strict=True)] = 0.0  # the gas in the pores matters to the dynamics


class GasTable(BearingTable):
    supply_pressure: Pressure
    holes: Annotated[int, Field(ge=1, le=MOST_RECESSES, strict=True)] | None = None  # in each ring of holes
    hole_diameter: Annotated[float, quantity(units.LENGTH, 1e-5, 0.02)] | None = None
    first_hole_angle: Angle = 0.0
    discharge_coefficient: Annotated[float, Field(gt=0, le=1, strict=True)] | None = None  # by default Belforte's
    groove_width: Length | None = None  # of a groove through each ring of holes
    groove_depth: Annotated[float, quantity(units.GAP, 0, 2e-3)] = 0.0
    porous: Porous | None = None

    @property
    def bore(self) -> float:
        """Of its holes."""
        return self.hole_diameter or 0.0

    @property
    def pocket_pressure(self) -> float:
        """Of its vacuum pockets, if it has any."""
        return 0.0

    @property
    def hole_rings(self) -> tuple[float, ...]:
        """The place of each ring of holes across its film: the v of its surface."""
        return ()

    def check_feed(self, radius: float, room: float, *keys: str) -> None:
        """`room` is the distance from a ring of holes to the nearest edge, or halfway to the next ring."""
        if self.porous:
            self.forbid(*_HOLE_KEYS, *keys, reason="has no meaning with a porous feed.")
            return
        self.require("holes", "hole_diameter", reason="Give the holes, or a [porous] feed.")
        assert self.holes and self.hole_diameter
        if self.groove_depth:
            self.require("groove_width", reason="A groove needs it.")
        for key in ("hole_diameter", "groove_width"):
            if (getattr(self, key) or 0) > room:
                raise KeyProblem(key, f"must be at most {units.from_si(max(room, 0), units.LENGTH)}, to leave a land.")
        if radius and 2 * self.hole_diameter * self.holes > math.tau * radius:
            raise KeyProblem("holes", f"{self.holes} of this diameter leave too little land between them.")


class GasThrust(FlatTable, GasTable):
    kind: Literal["gas_thrust"]
    inner_diameter: LengthOrZero = 0.0
    outer_diameter: Length
    hole_circle_diameter: LengthOrZero | None = None  # zero for one hole in the centre

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("inner_diameter", "outer_diameter")
        circle = self.hole_circle_diameter or 0.0
        if not self.porous:
            self.require("hole_circle_diameter", reason="Give the holes, or a [porous] feed.")
            self.ascending("inner_diameter", "hole_circle_diameter", "outer_diameter")
            if not circle and (self.holes != 1 or self.groove_depth):
                raise KeyProblem("hole_circle_diameter", "of zero is for a single hole, with no groove.")
        room = min(self.outer_diameter - circle, circle - self.inner_diameter if circle else math.inf) / 2
        self.check_feed(circle / 2, room, "hole_circle_diameter")
        return self

    def outlines(self) -> list[Footprint]:
        radii = (self.inner_diameter / 2, self.outer_diameter / 2)
        return [CellFootprint(self.disc, (0.0, math.tau), radii, ((LAND,),), 0.0)]

    @property
    def hole_rings(self) -> tuple[float, ...]:
        return () if self.porous else ((self.hole_circle_diameter or 0.0) / 2,)

    def drawing_values(self) -> dict[str, float]:
        no_recess = dict.fromkeys(("recess_inner_diameter", "recess_outer_diameter", "recess_depth"), 0.0)
        return super().drawing_values() | no_recess


class _GasShapes(Outlined, GasTable):
    """Its holes, grooves, porous inserts and vacuum pockets may be drawn as shapes."""

    vacuum_pressure: Annotated[float, quantity(units.PRESSURE, -1e8, 0)] | None = None
    vacuum_depth: Length = 1e-3
    roles = Outlined.roles | {"recesses": "vacuum_shapes", "holes": "hole_shapes", "porous": "porous_shapes"}

    @property
    def pocket_depth(self) -> float:
        return self.vacuum_depth

    @property
    def pocket_pressure(self) -> float:
        return self.vacuum_pressure or 0.0

    def check_shapes(self) -> None:
        ring_keys = [key for key in _HOLE_KEYS if key != "discharge_coefficient"]
        self.forbid(*ring_keys, reason="is for a ring of holes. With shapes, give hole_shapes and groove_shapes.")
        holes = getattr(self, self.roles["holes"])
        if bool(holes) == bool(self.porous):
            raise KeyProblem("hole_shapes", "or a [porous] feed brings the gas. Give one of the two.")
        if self.count_of("porous"):
            self.require("porous", reason="porous_shapes need its thickness and permeability.")
        for number, hole in enumerate(holes):
            if hole.shape != "circle" or hole.inner_diameter or hole.diameter != holes[0].diameter:
                raise KeyProblem(f"hole_shapes.{number}", "must be a full circle, and all holes of one diameter.")
        self.lay_out_shapes()

    def check_drawing(self) -> None:
        if self.footprints[0].recesses:
            self.require("vacuum_pressure", reason='Give that of the pockets, such as "-0.6 bar".')
        else:
            self.forbid("vacuum_pressure", reason="has no meaning without vacuum_shapes.")

    @property
    def bore(self) -> float:
        return self.hole_diameter or next((each.diameter for each in getattr(self, self.roles["holes"])), 0.0)


class GasPad(FlatTable, _GasShapes):
    kind: Literal["gas_pad"]
    hole_shapes: Shapes = ()
    porous_shapes: Shapes = ()  # by default all the lands
    vacuum_shapes: Shapes = ()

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
                "outline", reason='Give a shape, such as { shape = "circle", diameter = "40 mm" }, or drawn_in.'
            )
        self.check_shapes()
        return self

    def outlines(self) -> list[Footprint]:
        return self.footprints

    def drawing_values(self) -> dict[str, Any]:
        return super().drawing_values() | self.outline_values()


class GasJournal(Wrapped, _GasShapes):
    kind: Literal["gas_journal"]
    diameter: Length
    length: Length
    row_spacing: LengthOrZero = 0.0  # between two rings of holes; zero for one ring in the middle
    hole_shapes: WrappedShapes = ()
    porous_shapes: WrappedShapes = ()
    vacuum_shapes: WrappedShapes = ()
    roles = _GasShapes.roles

    @property
    def surface(self) -> Cylinder:
        return Cylinder(self.diameter / 2, self.position)

    @property
    def band_length(self) -> float:
        return self.length

    @property
    def radial_pattern(self) -> tuple[float, int]:
        return self.first_hole_angle, self.holes or 1

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.has_shapes:
            self.forbid("row_spacing", reason="is for rings of holes. With shapes, give hole_shapes.")
            self.check_shapes()
            return self
        self.forbid("vacuum_pressure", reason="has no meaning without vacuum_shapes.")
        self.ascending("row_spacing", "length")
        room = min(self.length - self.row_spacing, self.row_spacing or math.inf) / 2
        self.check_feed(self.diameter / 2, room, "row_spacing")
        return self

    def outlines(self) -> list[Footprint]:
        return self.footprints if self.has_shapes else [self.plain_band]

    @property
    def hole_rings(self) -> tuple[float, ...]:
        half = self.row_spacing * self.scale[1] / 2
        return () if self.porous else tuple(sorted({-half + 0.0, half}))

    def drawing_values(self) -> dict[str, float]:
        no_recess = dict.fromkeys(
            ("recesses", "recess_arc", "first_recess_angle", "recess_length", "recess_depth"), 0.0
        )
        return super().drawing_values() | no_recess
