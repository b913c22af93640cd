"""What the bearings share whose films are drawn from shapes, or read from a part."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from padflex.case.bearings.base import BearingTable
from padflex.case.bearings.shapes import Repeat, RepeatAround, Scale, Shape, WrappedShape
from padflex.case.schema import AS_LIST, Angle, KeyProblem, Position
from padflex.surfaces import LAND, CellFootprint, Footprint, Surface, loops
from padflex.surfaces.loops import Region

if TYPE_CHECKING:  # shapely is loaded only for a case that has shapes
    from padflex.surfaces.shaped import Patch, Sketch

Shapes = Annotated[tuple[Shape, ...], AS_LIST]
WrappedShapes = Annotated[tuple[WrappedShape, ...], AS_LIST]
MOST_SHAPES = 64  # of each role in a bearing, with their copies


class Outlined(BearingTable):
    """A bearing whose film may have any outline."""

    outline: Shape | None = None
    drain_shapes: Shapes = ()
    groove_shapes: Shapes = ()
    repeat: Repeat | None = None  # of the whole pad
    drawn_in: str | None = None  # the part whose face gives the outline and the recesses
    recess_at: tuple[tuple[Position, Position], ...] = ()  # a point in each opening of that face that is a recess
    drain_at: tuple[tuple[Position, Position], ...] = ()  # likewise, for those that drain

    # The key of each list of shapes, by its role in a Sketch.
    roles: ClassVar[dict[str, str]] = {
        "recesses": "recess_shapes",
        "drains": "drain_shapes",
        "grooves": "groove_shapes",
    }
    _footprints: list[Footprint] = PrivateAttr(default_factory=list)

    @property
    def surface(self) -> Surface:
        """That of the first pad, with the origin from which the shapes are placed."""
        raise NotImplementedError

    @property
    def pocket_depth(self) -> float | None:
        """That of a recess whose shape gives none."""
        raise NotImplementedError

    @property
    def scale(self) -> Scale:
        return 1.0, 1.0

    @property
    def origin(self) -> tuple[float, float]:
        """Of the film's own coordinates."""
        return self.outline.at if self.outline else (0.0, 0.0)

    @property
    def has_shapes(self) -> bool:
        return bool(self.outline or self.drawn_in or any(getattr(self, key) for key in self.roles.values()))

    @property
    def pad_count(self) -> int:
        return self.repeat.count if self.repeat else 1

    def count_of(self, role: str) -> int:
        """In all its pads."""
        return self.pad_count * sum(shape.count for shape in getattr(self, self.roles[role]))

    @property
    def footprints(self) -> list[Footprint]:
        """One for each pad. None until the part that it is drawn in has been read."""
        return self._footprints

    @model_validator(mode="after")
    def _drawable(self) -> Self:
        if not self.drawn_in:
            self.forbid("recess_at", "drain_at", reason="is for an outline that is read from a part, with drawn_in.")
        elif self.count_of("recesses"):
            raise KeyProblem(self.roles["recesses"], "and drawn_in both give the recesses. Keep one.")
        if self.repeat and not (self.outline or self.drawn_in):
            raise KeyProblem("outline", "is missing. `repeat` needs the outline of one pad.")
        if self.outline and (self.outline.repeat or self.outline.depth):
            key = "repeat" if self.outline.repeat else "depth"
            raise KeyProblem(
                f"outline.{key}", "does not belong to the outline. To repeat the pad, give the bearing `repeat`."
            )
        for role, key in self.roles.items():
            if self.count_of(role) > MOST_SHAPES * (1 if role == "recesses" else self.pad_count):
                raise KeyProblem(
                    key, f"has {self.count_of(role)} shapes with their copies, and the limit is {MOST_SHAPES}."
                )
        for number, shape in enumerate(self.groove_shapes):
            if not shape.depth:
                raise KeyProblem(f"groove_shapes.{number}.depth", "is missing. A groove needs it.")
        for number, shape in enumerate(getattr(self, self.roles["recesses"])):
            if not (shape.depth or self.pocket_depth):
                raise KeyProblem(
                    "recess_depth", f"is missing. Add it, or give {self.roles['recesses']}.{number} a depth."
                )
        return self

    def regions(self, key: str) -> Iterator[tuple[str, Region, float]]:
        """The name, the loops and the depth of each shape under a key. Raises KeyProblem."""
        given = getattr(self, key)
        for number, shape in enumerate(given if isinstance(given, tuple) else filter(None, [given])):
            name = f"{key}.{number}" if isinstance(given, tuple) else key
            try:
                copies = shape.regions(self.scale, self.origin)
            except ValueError as error:
                raise KeyProblem(name, str(error)) from None
            for copy, region in enumerate(copies):
                yield name + f" (copy {copy})" * bool(copy), region, shape.depth or self.pocket_depth or 0.0

    def patches(self, key: str) -> list["Patch"]:
        from padflex.surfaces.shaped import Patch, area_of

        found = []
        for name, region, depth in self.regions(key):
            try:
                found.append(Patch.of(area_of(region), depth, name))
            except ValueError as error:
                raise KeyProblem(name, str(error)) from None
        return found

    def extent(self) -> "Patch | None":
        """The outline as the case gives it."""
        return next(iter(self.patches("outline")), None)

    def sketch(self, outline: "Patch") -> "Sketch":
        from padflex.surfaces.shaped import Sketch

        return Sketch(outline, **{role: self.patches(key) for role, key in self.roles.items()})

    def lay_out(self, sketch: "Sketch") -> None:
        """Check the shapes, and keep the films that they make. Raises KeyProblem."""
        from padflex.surfaces.shaped import ShapeProblem

        try:
            first = sketch.laid_on(self.surface.moved(0.0, tuple(np.multiply(self.origin, self.scale))))
        except ShapeProblem as problem:
            raise KeyProblem(problem.shape, str(problem)) from None
        self._footprints = [first]
        if self.repeat:
            moves = [(turn, tuple(np.multiply(shift, self.scale))) for turn, shift in self.repeat.places()]
            _check_apart(sketch.outline, first.surface, moves, np.multiply(self.origin, self.scale))
            self._footprints = [
                replace(
                    first, surface=self.surface.moved(*move).moved(0.0, tuple(np.multiply(self.origin, self.scale)))
                )
                for move in moves
            ]
        self.check_drawing()

    def check_drawing(self) -> None:
        """The rest of the bearing against its films. Raises KeyProblem."""

    def lay_out_shapes(self) -> None:
        """Those that the case gives in full."""
        if self.has_shapes and not self.drawn_in and (outline := self.extent()):
            self.lay_out(self.sketch(outline))

    @property
    def outline_inputs(self) -> tuple[Any, ...]:
        """All that the reading of its outline depends on, beside the part."""
        shapes = (getattr(self, key) for key in ("outline", "recess_at", "drain_at", *self.roles.values()))
        return self.surface, self.pocket_depth, getattr(self, "length", None), getattr(self, "recess_in", None), *shapes

    def with_drawing(self, sketch: "Sketch") -> Self:
        """This bearing with the shapes that were read from its part. Raises KeyProblem."""
        twin = self.model_copy()
        twin.lay_out(sketch)
        return twin

    def outline_values(self) -> dict[str, Any]:
        """What a .geo file may take from a flat film's shapes: its extents, and the loops of its first pad."""
        if not self.outline:
            return {}
        corners = loops.traced(next(self.regions("outline"))[1][0])
        surfaces = [footprint.surface for footprint in self.footprints] or [self.surface]
        reach = max(np.hypot(*surface.upright().points(*corners.T)[:, :2].T).max() for surface in surfaces)
        length, width = 2 * np.abs(corners + self.origin).max(axis=0)
        values: dict[str, Any] = {"outer_diameter": 2 * float(reach), "length": float(length), "width": float(width)}
        if self.drawn_in:
            return values
        keys = ("outline", self.roles["recesses"], "drain_shapes")
        rows = [
            (
                loops.in_short_arcs(loops.moved(loop, 0.0, self.origin)),
                (depth or 1e-3) * (key != "outline"),
                bool(place),
            )
            for key in keys
            for _, region, depth in self.regions(key)
            for place, loop in enumerate(region)
        ]
        edges = np.concatenate([loop for loop, _, _ in rows])
        names = ("corner_x", "corner_y", "edge_turn")
        return values | {
            **{name: tuple(column.tolist()) for name, column in zip(names, edges.T)},
            "loop_corners": tuple(float(len(loop)) for loop, _, _ in rows),
            "loop_depth": tuple(depth for _, depth, _ in rows),
            "loop_is_hole": tuple(float(is_hole) for _, _, is_hole in rows),
        }


class Wrapped(Outlined):
    """On a journal or a cone. With no outline the film goes all the way around."""

    outline: WrappedShape | None = None
    drain_shapes: WrappedShapes = ()
    groove_shapes: WrappedShapes = ()
    repeat: RepeatAround | None = None
    recess_at: tuple[tuple[Angle, Position], ...] = ()
    drain_at: tuple[tuple[Angle, Position], ...] = ()

    @property
    def band_length(self) -> float:
        """Along z."""
        raise NotImplementedError

    @property
    def scale(self) -> Scale:
        return self.surface.unrolling, 1 / math.cos(getattr(self.surface, "flare", 0.0))

    @property
    def origin(self) -> tuple[float, float]:
        return self.outline.at[0] if self.outline else 0.0, 0.0

    @property
    def plain_band(self) -> Footprint:
        """A film that is land all the way around, over its whole length."""
        half = self.band_length * self.scale[1] / 2
        return CellFootprint(self.surface, (0.0, math.tau), (-half, half), ((LAND,),), 0.0)

    def extent(self) -> "Patch":
        from padflex.surfaces.shaped import Patch, area_of

        band = area_of([loops.rectangle(math.tau * self.scale[0], self.band_length * self.scale[1])])
        if (outline := super().extent()) and not band.buffer(1e-8).covers(outline.area):
            raise KeyProblem("outline", "reaches beyond the bearing's length, or more than half a turn from its `at`.")
        return outline or Patch.of(band)


def _check_apart(outline: "Patch", surface: Surface, moves: Sequence[tuple[float, Any]], origin: Any) -> None:
    """Each copy of a pad has the same neighbours, so the first stands for all."""
    from shapely.affinity import rotate, translate

    from padflex.surfaces.shaped import NARROWEST

    first = translate(outline.area, *origin)
    period = math.tau * surface.unrolling * surface.angular
    for copy, (turn, (along, across)) in enumerate(moves[1:], 1):
        along = math.remainder(along, period) if period else along
        if first.distance(translate(rotate(first, turn, (0, 0), True), along, across)) < NARROWEST * first.length / 4:
            raise KeyProblem(
                "repeat", f"copy {copy} of the outline touches or crosses the first. Leave a gap to drain."
            )
