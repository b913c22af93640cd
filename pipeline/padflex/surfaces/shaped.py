"""A film of any outline, as areas in its unrolled surface.

Their coordinates are in metres: u times the surface's `unrolling`, and v.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces.loops import Region, traced
from padflex.surfaces.outlines import LAND, OUTSIDE, Bounds, Footprint
from padflex.surfaces.shapes import Surface

Area = Any  # a polygon of shapely's, or several
GRAIN = 1e-10  # metres: coordinates are rounded to it, so that one outline in two systems of units is one outline
NARROWEST = 1e-3  # land, as a share of the film's size


class ShapeProblem(ValueError):
    def __init__(self, shape: str, message: str) -> None:
        super().__init__(message)
        self.shape = shape


@dataclass(frozen=True)
class Patch:
    """An area that can be hashed. `name` is the case's for it."""

    packed: bytes
    depth: float = 0.0
    name: str = field(default="", compare=False, repr=False)

    @classmethod
    def of(cls, area: Area, depth: float = 0.0, name: str = "") -> "Patch":
        return cls(shapely.to_wkb(shapely.normalize(shapely.set_precision(area, GRAIN))), depth, name)

    @cached_property
    def area(self) -> Area:
        return shapely.from_wkb(self.packed)


def area_of(region: Region) -> Area:
    """Raises ValueError."""
    area = shapely.Polygon(traced(region[0]), [traced(loop) for loop in region[1:]])
    if not area.is_valid or not area.area:
        raise ValueError("crosses or touches itself. List its points in their order around it.")
    return area


def merged(patches: Iterable[Patch]) -> Area:
    return shapely.union_all([patch.area for patch in patches], grid_size=GRAIN)


def polygons(area: Area) -> list[Area]:
    return [each for each in shapely.get_parts(shapely.get_parts(area)) if each.geom_type == "Polygon" and each.area]


@dataclass(frozen=True)
class ShapedFootprint(Footprint):
    wetted: Patch  # the lands and the recesses
    pockets: tuple[Patch, ...]  # the recesses
    grooves: tuple[Patch, ...] = ()  # shallow ones, which are part of the lands
    holes: tuple[Patch, ...] = ()  # that feed a gas
    porous: tuple[Patch, ...] = ()

    @property
    def recess_depths(self) -> tuple[float, ...]:
        return tuple(pocket.depth for pocket in self.pockets)

    @cached_property
    def radii(self) -> tuple[float, float] | None:
        if self.surface.angular:
            return None
        farthest = np.linalg.norm(shapely.get_coordinates(self.wetted.area), axis=1).max()
        return float(self.wetted.area.distance(shapely.Point(0, 0))), float(farthest)

    @property
    def is_drawn_round(self) -> bool:
        return bool(self.radii and self.wetted.area.convex_hull.area > 0.98 * math.pi * self.radii[1] ** 2)

    def inside(self, area: Area, u: Floats, v: Floats) -> Mask:
        return shapely.intersects_xy(area, self.wrap(u) * self.surface.unrolling, v)

    def which(self, patches: Sequence[Patch], u: Floats, v: Floats) -> Indices:
        """The number of the patch that each point lies in, or -1."""
        found = np.full(u.shape, -1)
        for number, patch in enumerate(patches):
            found[self.inside(patch.area, u, v)] = number
        return found

    def label(self, u: Floats, v: Floats) -> Indices:
        recess = self.which(self.pockets, u, v)
        return np.where(recess >= 0, recess, np.where(self.inside(self.wetted.area, u, v), LAND, OUTSIDE))

    def groove_depth(self, u: Floats, v: Floats) -> Floats:
        """Where grooves cross, that of the deepest."""
        return np.max([0 * u, *(groove.depth * self.inside(groove.area, u, v) for groove in self.grooves)], axis=0)

    def recess_bounds(self, recess: int) -> Bounds:
        low_u, low_v, high_u, high_v = self.pockets[recess].area.bounds
        return low_u / self.surface.unrolling, high_u / self.surface.unrolling, low_v, high_v

    def in_recess(self, recess: int, u: Floats, v: Floats, slack: float) -> Mask:
        return self.inside(self.pockets[recess].area.buffer(slack), u, v)


@dataclass(frozen=True)
class Sketch:
    """The shapes of one film as they are given. They may reach over the seam of a closed film."""

    outline: Patch  # of a closed film, it goes around at least once
    recesses: Sequence[Patch] = ()
    drains: Sequence[Patch] = ()
    grooves: Sequence[Patch] = ()
    holes: Sequence[Patch] = ()
    porous: Sequence[Patch] = ()

    def laid_on(self, surface: Surface) -> ShapedFootprint:
        """Raises ShapeProblem."""
        low, bottom, high, top = self.outline.area.bounds
        period = math.tau * surface.unrolling
        closed = surface.angular and high - low > period * (1 - 1e-7)
        if closed:
            low = _seam([*self.recesses, *self.holes], [*self.drains, *self.grooves, *self.porous], period)
            high = low + period
        turns = range(-4, 5) if closed else (0,)

        def repeated(patch: Patch) -> Patch:
            if not closed:
                return patch
            area = shapely.union_all([translate(patch.area, turn * period) for turn in turns])
            return Patch.of(area.buffer(20 * GRAIN, join_style="mitre").simplify(50 * GRAIN), patch.depth, patch.name)

        def cut(patch: Patch, to: Area) -> Patch:
            pieces = polygons(shapely.intersection(patch.area, to, grid_size=GRAIN))
            return Patch.of(shapely.MultiPolygon(pieces), patch.depth, patch.name)

        whole = Sketch(repeated(self.outline), *([*map(repeated, own)] for own in list(vars(self).values())[1:]))
        window = shapely.box(low, bottom - 1, high, top + 1)
        whole._check(window, NARROWEST * max(top - bottom, 2 * surface.unrolling if closed else high - low))
        drained = Patch.of(shapely.difference(whole.outline.area, merged(whole.drains), grid_size=GRAIN))
        wetted = cut(drained, window) if whole.drains else cut(whole.outline, window)
        if wetted.area.is_empty:
            raise ShapeProblem(whole.drains[0].name, "leaves nothing of the pad. Check its size.")
        groups = (whole.recesses, whole.grooves, whole.holes, whole.porous)
        return ShapedFootprint(
            surface,
            (low / surface.unrolling, high / surface.unrolling),
            (bottom, top),
            wetted,
            *(tuple(cut(patch, wetted.area) for patch in own) for own in groups),
        )

    def _check(self, window: Area, narrowest: float) -> None:
        outline = self.outline.area
        room = f"Leave a land of at least {1e3 * narrowest:.2g} mm."
        for patch in (*self.drains, *self.grooves, *self.porous):
            if not patch.area.intersection(outline).area:
                raise ShapeProblem(patch.name, "lies outside the pad. Check its `at`.")
        enclosed = [*self.recesses, *self.holes]
        others = np.array([patch.area for patch in (*enclosed, *self.drains)], dtype=object)
        for place, patch in enumerate(enclosed):
            own = patch.area.intersection(window)
            if not outline.covers(own):
                raise ShapeProblem(patch.name, "leaves the pad's outline. Check its size and its `at`.")
            if own.distance(outline.boundary) < narrowest:
                raise ShapeProblem(patch.name, f"touches the pad's outline. {room}")
            for other in place + 1 + np.flatnonzero(shapely.dwithin(own, others[place + 1 :], narrowest)):
                verb = "crosses" if own.intersection(others[other]).area > narrowest**2 else "touches"
                raise ShapeProblem(patch.name, f"{verb} {[*enclosed, *self.drains][other].name}. {room}")


def _seam(recesses: Sequence[Patch], others: Sequence[Patch], period: float) -> float:
    """Where to cut a closed film open: through as few recesses as can be, and far from the ends of all shapes."""
    spans = np.array([patch.area.bounds[::2] for patch in (*recesses, *others)]).reshape(-1, 2)
    weights = np.where(np.arange(len(spans)) < len(recesses), 100, 1)[np.ptp(spans, axis=1) < period * (1 - 1e-7)]
    if not len(spans := spans[np.ptp(spans, axis=1) < period * (1 - 1e-7)]):
        return -period / 2
    ends = np.sort(spans.ravel() % period)
    gaps = np.diff(ends, append=ends[0] + period)
    places = ends + gaps / 2
    crossed = ((places[:, None] - spans[:, 0]) % period < np.ptp(spans, axis=1)) @ weights
    return float(places[np.lexsort((-(gaps / period).round(6), crossed, gaps < 1e-3 * period))[0]] % period - period)
