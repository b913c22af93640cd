"""Dividing the edges of a film's shapes: finely at corners, in bends and along narrow lands."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import cKDTree

from padflex.support.arrays import Floats
from padflex.surfaces import LAND
from padflex.surfaces.shaped import GRAIN, Area, ShapedFootprint

CORNER = math.radians(8)  # a sharper turn is no part of a curve


def linework(film: ShapedFootprint) -> list[Area]:
    """All edges, cut where they meet."""
    patches = (film.wetted, *film.pockets, *film.grooves, *film.holes, *film.porous)
    lines = shapely.union_all([patch.area.boundary for patch in patches if not patch.area.is_empty], grid_size=GRAIN)
    return list(shapely.get_parts(shapely.simplify(shapely.line_merge(lines), 1e-8 * film.size)))


class _Curve:
    """A smooth stretch of an edge. Its coordinates are complex."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        sides = np.diff(points)
        self.marks = np.append(0, np.cumsum(np.abs(sides)))
        self.length = float(self.marks[-1])
        self.bend = float(np.abs(np.angle(sides[1:] / sides[:-1])).sum()) / self.length  # its mean curvature

    def at(self, distances: Floats) -> Floats:
        return np.interp(distances, self.marks, self.points)

    def normals(self, distances: Floats) -> Floats:
        sides = np.diff(self.points)[np.clip(np.searchsorted(self.marks, distances) - 1, 0, len(self.points) - 2)]
        return 1j * sides / np.abs(sides)


def _curves(line: Area) -> Iterator[_Curve]:
    """Cut at corners, and where the steps between its points change, as from a straight side into an arc."""
    points = shapely.get_coordinates(line) @ [1, 1j]
    sides = np.diff(points)
    change = np.log(sides / np.roll(sides, 1))
    lengths = np.abs(sides)
    lasting = np.abs(
        np.log(np.maximum(lengths, np.roll(lengths, -1)) / np.maximum(np.roll(lengths, 1), np.roll(lengths, 2)))
    )
    cuts = np.flatnonzero((np.abs(change.imag) > CORNER) | ((np.abs(change.real) > 1) & (lasting > 1)))
    if line.is_closed and len(cuts):
        points = np.concatenate([points[cuts[0] : -1], points[: cuts[0] + 1]])
        cuts = cuts - cuts[0]
    cuts = np.union1d(cuts, [0, len(sides)])
    yield from (_Curve(points[start : end + 1]) for start, end in zip(cuts, cuts[1:]))  # noqa: RUF007


def _pairs(points: Floats) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


class Edges:
    """Sizes are those of triangles, whose sides take two elements each."""

    def __init__(self, film: ShapedFootprint, fineness: float, edge_step: float) -> None:
        self.film = film
        self.fineness = fineness
        self.edge_step = edge_step
        self.period = math.tau * film.surface.unrolling * film.periodic
        around = math.pi / 12 * film.surface.unrolling if film.surface.angular else math.inf
        self.largest = min(math.sqrt(film.wetted.area.area) / 5, around) / fineness
        self.growth = 0.9 / fineness
        self.curves = [curve for line in linework(film) for curve in _curves(line)]
        real = [curve.points for curve in self.curves if not self._is_seam(curve)]
        self._sides = np.concatenate([np.column_stack([points[:-1], points[1:]]) for points in real])
        self._sides = np.concatenate([self._sides + shift for shift in self._shifts])
        self._tree = shapely.STRtree(shapely.linestrings(_pairs(self._sides)))

    @property
    def _shifts(self) -> tuple[float, ...]:
        return (0.0, -self.period, self.period) if self.period else (0.0,)

    def _is_seam(self, curve: _Curve) -> bool:
        ends = np.array(self.film.u_edges) * self.film.surface.unrolling
        return bool(self.period and np.abs(curve.points.real - ends[:, None]).max(axis=1).min() < 1e3 * GRAIN)

    def _widths(self, points: Floats, normals: Floats) -> Floats:
        """The distance across to the next edge, either way."""
        reach = 8 * self.largest * self.fineness
        rays = shapely.linestrings(_pairs(points[:, None] + normals[:, None] * [-reach, reach]))
        ray, side = self._tree.query(rays, predicate="intersects")
        start, end = ((self._sides[side] - points[ray, None]) / normals[ray, None]).T
        across = np.abs(start.real - start.imag * (end - start).real / ((end - start).imag + 1e-300))
        widths = np.full(len(points), reach)
        np.minimum.at(widths, ray, np.where(across > 1e-7 * self.film.size, across, reach))
        return np.maximum(widths, 1e-4 * self.film.size)

    def _is_singular(self, corner: complex, near: float) -> bool:
        """The pressure's gradient has no bound where a land reaches more than half way around a corner."""
        ring = corner + near * np.exp(1j * (np.arange(36) + 0.37) * math.tau / 36)
        u, v = ring.real / self.film.surface.unrolling, ring.imag
        land = self.film.label(u, v) == LAND
        depths = np.unique(self.film.groove_depth(u, v)[land], return_counts=True)[1]
        return bool(land.sum() > 20 and (not land.all() or depths.min() < 16))

    def _wanted(self) -> tuple[Floats, Floats]:
        """Points on the edges, and the size that each asks for."""
        curves = [curve for curve in self.curves if not self._is_seam(curve)]
        fineness = self.fineness
        counts = [
            min(math.ceil(6 * curve.length / self.largest + 2 * curve.bend * curve.length) + 2, 400) for curve in curves
        ]
        spots = [curve.length * (np.arange(count) + 0.5) / count for curve, count in zip(curves, counts)]
        points, normals = (
            np.concatenate([find(*each) for each in zip(curves, spots)]) for find in (_Curve.at, _Curve.normals)
        )
        widths = self._widths(points, normals)
        radii = 1 / np.repeat([curve.bend + 1e-9 for curve in curves], counts)
        arcs = radii * np.minimum(0.8, np.minimum((0.1 * widths / radii) ** 0.25, np.sqrt(widths / radii)))
        sizes = (
            np.minimum(np.minimum(np.maximum(2 * widths, self.largest * fineness / 100), arcs), self.edge_step)
            / fineness
        )
        places = [points]
        wanted = [sizes]
        for curve, own in zip(curves, np.split(widths, np.cumsum(counts)[:-1])):
            for corner, width in ((curve.points[0], own[0]), (curve.points[-1], own[-1])):
                if self._is_singular(corner, min(curve.length, width) / 200):
                    places.append(np.array([corner]))
                    wanted.append(np.array([min(curve.length, width) / 8 / fineness**2]))
        return np.concatenate([np.concatenate(places) + shift for shift in self._shifts]), np.tile(
            np.concatenate(wanted), len(self._shifts)
        )

    def divided(self) -> tuple[Floats, Floats]:
        """The ends of each piece (piece, end, coordinate), and the point of the edge halfway between them."""
        places, wanted = self._wanted()
        classes = np.floor(np.log(wanted) / math.log(1.5))
        trees = [(cKDTree(_pairs(places[classes == each])), wanted[classes == each]) for each in np.unique(classes)]

        def size_at(points: Floats) -> Floats:
            nearest = [(own, *tree.query(_pairs(points))) for tree, own in trees]
            return np.min([own[at] + self.growth * away for own, away, at in nearest], axis=0).clip(max=self.largest)

        spots = [curve.length * (1 - np.cos(np.linspace(0, math.pi, 33))) / 2 for curve in self.curves]
        for last in (False, False, True):
            sizes = size_at(np.concatenate([curve.at(own) for curve, own in zip(self.curves, spots)]))
            for place, own in enumerate(np.split(sizes, np.cumsum([len(each) for each in spots])[:-1])):
                count = np.append(0, np.cumsum(np.diff(spots[place]) * 2 / (own[1:] + own[:-1])))
                turn = self.curves[place].bend * self.curves[place].length
                pieces = max(math.ceil(count[-1] - 0.2), math.ceil(turn / 0.9), 1) * (1 if last else 6)
                spots[place] = np.interp(np.linspace(0, count[-1], pieces + 1), count, spots[place])
        self._match_seams(spots)
        ends = [np.column_stack([curve.at(own[:-1]), curve.at(own[1:])]) for curve, own in zip(self.curves, spots)]
        middles = [curve.at((own[:-1] + own[1:]) / 2) for curve, own in zip(self.curves, spots)]
        return _pairs(np.concatenate(ends)), _pairs(np.concatenate(middles))

    def _match_seams(self, spots: list[Floats]) -> None:
        """Both sides of the seam get the same division."""
        seams = [place for place, curve in enumerate(self.curves) if self._is_seam(curve)]
        seams.sort(key=lambda place: self.curves[place].points.imag.mean())
        for first, second in zip(seams[::2], seams[1::2]):
            spots[second] = np.sort(
                np.abs(self.curves[first].at(spots[first]).imag - self.curves[second].points[0].imag)
            )
            spots[second][[0, -1]] = 0, self.curves[second].length
