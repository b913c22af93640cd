"""Gas bearings, as a case describes them."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.base import ENDS, MOST_RECESSES, BearingTable, FlatTable, rims
from padflex.case.bearings.cone import ConeTable
from padflex.case.bearings.outlined import Outlined, Shapes, Wrapped, WrappedShapes
from padflex.case.bearings.sphere import FromPole, SphereTable
from padflex.case.schema import AS_LIST, Angle, KeyProblem, Length, LengthOrZero, Pressure, Table, quantity
from padflex.surfaces import LAND, CellFootprint, Cylinder, Footprint, Plane

if TYPE_CHECKING:  # shapely is loaded only for a case that has shapes
    from padflex.surfaces.shaped import Patch

_RING_KEYS = ("holes", "hole_diameter", "first_hole_angle", "groove_width", "groove_depth")
_NOZZLE_KEYS = ("discharge_coefficient", "discharge_area", "pocket")


class HolePocket(Table):
    """A round pocket in the face, about each hole."""

    diameter: Length
    depth: Annotated[float, quantity(units.GAP, 1e-7, 5e-3)]


class Porous(Table):
    thickness: Length
    permeability: Annotated[float, quantity(units.AREA, 1e-20, 1e-9)]
    porosity: Annotated[float, Field(ge=0, lt=1, strict=True)] = 0.0  # the gas in the pores matters to the dynamics


class GasTable(BearingTable):
    """The feed of a gas bearing of any shape: rings of holes, or a porous face."""

    supply_pressure: Pressure
    holes: Annotated[int, Field(ge=1, le=MOST_RECESSES, strict=True)] | None = None  # in each ring of holes
    hole_diameter: Annotated[float, quantity(units.LENGTH, 1e-5, 0.02)] | None = None
    first_hole_angle: Angle = 0.0
    discharge_coefficient: Annotated[float, Field(gt=0, le=1, strict=True)] | None = None  # by default Belforte's
    discharge_area: Literal["hole", "curtain"] = "hole"  # on which a given discharge coefficient holds
    pocket: HolePocket | None = None
    groove_width: Length | None = None  # of a groove through each ring of holes
    groove_depth: Annotated[float, quantity(units.GAP, 0, 2e-3)] = 0.0
    porous: Porous | None = None
    blocked_holes: Annotated[tuple[Annotated[int, Field(ge=0, strict=True)], ...], AS_LIST] = ()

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

    def check_nozzles(self) -> None:
        if self.discharge_area == "curtain":
            self.require("discharge_coefficient", reason="The curtain's area needs a constant one, such as 0.8.")
        if self.pocket and self.pocket.diameter < 1.2 * self.bore:
            raise KeyProblem("pocket.diameter", "must be at least 1.2 times that of the holes.")

    def check_feed(self, radius: float, room: float, *keys: str) -> None:
        """`room` is the distance from a ring of holes to the nearest edge, or halfway to the next ring."""
        if self.porous:
            self.forbid(*_RING_KEYS, *_NOZZLE_KEYS, *keys, reason="has no meaning with a porous feed.")
            return
        self.require("holes", "hole_diameter", reason="Give the holes, or a [porous] feed.")
        assert self.holes and self.hole_diameter
        if self.groove_depth:
            self.require("groove_width", reason="A groove needs it.")
        self.check_nozzles()
        pocket = self.pocket.diameter if self.pocket else 0.0
        sizes = {"hole_diameter": self.hole_diameter, "groove_width": self.groove_width or 0, "pocket.diameter": pocket}
        for key, size in sizes.items():
            if size > room:
                raise KeyProblem(key, f"must be at most {units.from_si(max(room, 0), units.LENGTH)}, to leave a land.")
        if radius and max(2 * self.hole_diameter, 1.2 * pocket) * self.holes > math.tau * radius:
            raise KeyProblem("holes", f"{self.holes} of this diameter leave too little land between them.")


class GasThrust(FlatTable, GasTable):
    """A flat disc or ring that runs on a gas."""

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

    @property
    def sides(self) -> dict[str, int]:
        return rims(has_inner=bool(self.inner_diameter))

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
        self.forbid(*_RING_KEYS, reason="is for a ring of holes. With shapes, give hole_shapes and groove_shapes.")
        holes = getattr(self, self.roles["holes"])
        if bool(holes) == bool(self.porous):
            raise KeyProblem("hole_shapes", "or a [porous] feed brings the gas. Give one of the two.")
        if self.porous:
            self.forbid("discharge_area", "pocket", reason="has no meaning with a porous feed.")
        self.check_nozzles()
        if self.count_of("porous"):
            self.require("porous", reason="porous_shapes need its thickness and permeability.")
        for number, hole in enumerate(holes):
            if hole.shape != "circle" or hole.inner_diameter or hole.diameter != holes[0].diameter:
                raise KeyProblem(f"hole_shapes.{number}", "must be a full circle, and all holes of one diameter.")
        self.lay_out_shapes()

    def patches(self, key: str) -> list["Patch"]:
        """A hole is round on the surface, however that is stretched where it is drawn. Its pocket is a groove."""
        if key == self.roles["holes"]:
            return self._about_the_holes(self.bore, 0.0)
        if key == self.roles["grooves"] and self.pocket:
            return super().patches(key) + self._about_the_holes(self.pocket.diameter, self.pocket.depth)
        return super().patches(key)

    def _about_the_holes(self, diameter: float, depth: float) -> list["Patch"]:
        from shapely.affinity import scale

        from padflex.surfaces.shaped import Patch

        circles = []
        for hole in super().patches(self.roles["holes"]):
            along = diameter / self.bore
            around = along * self.surface.unrolling / float(self.surface.stretch(np.array(hole.area.centroid.y)))
            is_as_drawn = around == along == 1
            circles.append(hole if is_as_drawn else Patch.of(scale(hole.area, around, along), depth, hole.name))
        return circles

    def check_drawing(self) -> None:
        if self.footprints[0].recesses:
            self.require("vacuum_pressure", reason='Give that of the pockets, such as "-0.6 bar".')
        else:
            self.forbid("vacuum_pressure", reason="has no meaning without vacuum_shapes.")

    @property
    def bore(self) -> float:
        return self.hole_diameter or next((each.diameter for each in getattr(self, self.roles["holes"])), 0.0)


class GasPad(FlatTable, _GasShapes):
    """A flat pad of any outline that runs on a gas."""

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


class _GasBand(Wrapped, _GasShapes):
    """A film around the spin axis, with one or two rings of holes, with shapes, or with a porous face."""

    length: Length
    row_spacing: LengthOrZero = 0.0  # between two rings of holes; zero for one ring in the middle
    hole_shapes: WrappedShapes = ()
    porous_shapes: WrappedShapes = ()
    vacuum_shapes: WrappedShapes = ()
    roles = _GasShapes.roles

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
        least_radius = self.surface.stretch(np.array(self.hole_rings or [0.0])).min()
        self.check_feed(float(least_radius), room * self.scale[1], "row_spacing")
        return self

    @property
    def sides(self) -> dict[str, int]:
        return {} if self.outline or self.drawn_in else ENDS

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


class GasJournal(_GasBand):
    """A cylinder that runs on a gas."""

    kind: Literal["gas_journal"]
    diameter: Length

    @property
    def surface(self) -> Cylinder:
        return Cylinder(self.diameter / 2, self.position)


class GasCone(_GasBand, ConeTable):
    """A cone that runs on a gas. Its `row_spacing` runs along z."""

    kind: Literal["gas_cone"]


class GasSphere(SphereTable, GasTable):
    """A cup, or a zone of a sphere, that runs on a gas."""

    kind: Literal["gas_sphere"]
    # From the pole, of each ring of holes. Zero is one hole at the pole.
    hole_angles: Annotated[tuple[FromPole, ...], AS_LIST, Field(max_length=8)] = ()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("inner_angle", "outer_angle", kind=units.ANGLE)
        if not (self.porous or self.hole_angles):
            raise KeyProblem("hole_angles", "is missing. Give the holes, or a [porous] feed.")
        at_pole = self.hole_angles == (0,) and not self.inner_angle
        if at_pole and (self.holes != 1 or self.groove_depth):
            raise KeyProblem("hole_angles", "of zero is for a single hole, with no groove.")
        inner, outer = self.from_pole(self.inner_angle, self.outer_angle)
        rings = self.hole_rings
        rooms = [outer] if at_pole or not rings else [rings[0] - inner, *np.diff(rings) / 2, outer - rings[-1]]
        if min(rooms) <= 0:
            raise KeyProblem("hole_angles", "must differ, and lie between inner_angle and outer_angle.")
        least_radius = self.surface.stretch(np.array(rings or [0.0])).min()
        self.check_feed(float(least_radius), float(min(rooms)), "hole_angles")
        return self

    @property
    def hole_rings(self) -> tuple[float, ...]:
        return self.from_pole(*sorted(self.hole_angles))

    @property
    def feeds_around(self) -> tuple[float, int] | None:
        return None if self.hole_angles == (0,) else (self.first_hole_angle, self.holes or 1)

    def outlines(self) -> list[Footprint]:
        edges = self.from_pole(self.inner_angle, self.outer_angle)
        return [CellFootprint(self.surface, (0.0, math.tau), edges, ((LAND,),), 0.0)]
