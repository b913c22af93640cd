"""A part's face on a film's surface: its lands, and the openings that they enclose.

Areas are in the unrolled surface, as in surfaces/shaped.py.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from padflex.meshing.cells import row_numbers
from padflex.meshing.mesh import PartMesh
from padflex.solid.faces import NotFacing
from padflex.solid.skin import Skin, SurfacePoints
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import Surface
from padflex.surfaces.loops import ARC_STEP, along_arc
from padflex.surfaces.shaped import Area

_SNAP = 1e-9  # metres


class Opening(NamedTuple):
    area: Area
    depth: float  # of most of its floor; zero where it has none
    floored: float  # the share of it that has this floor

    @property
    def is_a_pocket(self) -> bool:
        """Wide and shallow, unlike a drilled or counterbored hole."""
        return self.floored > 0.4 and self.depth < 0.5 * math.sqrt(self.area.area)


class DrawnFilm:
    def __init__(self, mesh: PartMesh, surface: Surface, side: int) -> None:
        """`side` is -1 for a stator, and +1 for a rotor. Raises NotFacing."""
        self.skin = Skin(mesh)
        self.surface = surface
        self.period = math.tau * surface.unrolling * surface.angular
        heights = side * surface.chart(self.skin.nodes[:, :3])[2]
        facing = -side * np.sum(self.skin.normals * surface.axes(*surface.chart(self.skin.centres)[:2])[2], axis=1)
        self.flatness = 2e-5 * (1 + mesh.diagonal)
        level = (np.ptp(heights, axis=1) < self.flatness) & (facing > 0.8)
        if not (near := level & (np.abs(heights[:, 0]) < 1e-4 + 1e-3 * mesh.diagonal)).any():
            raise NotFacing(
                f"it has no {surface.described()} on the {'rotor' if side > 0 else 'stator'}'s side. Check `pushes`, "
                "the bearing's position, and the part's turn and move."
            )
        self.depths = heights.mean(axis=1) - heights[near].min()
        self.flush = np.flatnonzero(level & (np.abs(self.depths) < self.flatness))
        self.floors = np.flatnonzero(level & (self.depths >= self.flatness))

    def _unrolled(self, points: Floats) -> Floats:
        """Complex, for rows of points. Each row stays clear of the seam."""
        u, v, _ = self.surface.chart(points)
        return (np.unwrap(u) if self.period else u) * self.surface.unrolling + 1j * v

    @property
    def _turns(self) -> Floats:
        return self.period * np.arange(-2, 3) if self.period else np.zeros(1)

    def _edges(self) -> list[Area]:
        """Of the lands. Each side of a facet is the arc through its three nodes."""
        sides = np.array([[0, 1], [1, 2], [2, 0]])
        numbers = row_numbers(np.sort(self.skin.vertices[self.flush][:, sides], axis=2).reshape(-1, 2))
        facet, side = np.divmod(np.flatnonzero(np.bincount(numbers)[numbers] == 1), 3)
        first, last = np.eye(3)[sides[side]].transpose(1, 2, 0)
        nodes = [
            self.skin.positions(SurfacePoints(self.flush[facet], each)) for each in (first, (first + last) / 2, last)
        ]
        rows = self._unrolled(np.stack(nodes, axis=1))
        turns = 2 * np.angle((rows[:, 2] - rows[:, 1]) / (rows[:, 1] - rows[:, 0]))
        lines = []
        for (start, _, end), turn in zip(rows, np.where(np.abs(turns) < 1e-4, 0, turns)):
            points = along_arc(start, end, turn, np.linspace(0, 1, math.ceil(abs(turn) / ARC_STEP + 1e-9) + 1))
            points[-1] = end
            lines += [shapely.linestrings(points.real + shift, points.imag) for shift in self._turns]
        return lines

    def _samples(self, area: Area) -> Floats:
        """Points all over an area, as complex numbers."""
        low_x, low_y, high_x, high_y = area.bounds
        shares = np.random.default_rng(0).random((2, 3000))
        points = low_x + shares[0] * (high_x - low_x) + 1j * (low_y + shares[1] * (high_y - low_y))
        inside = points[shapely.contains_xy(area, points.real, points.imag)][:200]
        return np.append(inside, complex(*shapely.get_coordinates(area.representative_point())[0]))

    def _over(self, facets: Indices, points: Floats) -> Floats:
        """Which points lie over some facets of one depth."""
        u, v = points.real / self.surface.unrolling, points.imag
        on_surface = self.surface.points(u, v)
        heights = self.surface.chart(self.skin.nodes[facets[:1], 0])[2]
        miss = self.skin.nearest(facets, on_surface + heights * self.surface.axes(u, v)[2])[1]
        return miss < 10 * self.flatness

    def _opening(self, area: Area) -> Opening:
        points = self._samples(area)
        floors = self.floors
        found = [(0.0, 0.0)]
        count = len(points)
        while len(floors) and len(points) > count / 4:
            level = self.depths[floors] < (depth := float(self.depths[floors].min())) + self.flatness
            hit = self._over(floors[level], points)
            found += [(hit.sum() / count, depth)] * bool(hit.any())
            points = points[~hit]
            floors = floors[~level]
        return Opening(area, *max(found)[::-1])

    def within(self, window: Area | None) -> tuple[Area, list[Opening]]:
        """The lands, and the openings that do not reach the window's edge. Of a closed film, a turn's openings."""
        edges = shapely.union_all(self._edges(), grid_size=_SNAP)
        window = shapely.envelope(edges.buffer(1e-3)) if window is None else window
        low, bottom, high, top = window.bounds
        if closed := bool(self.period and high - low > self.period * (1 - 1e-6)):
            window = shapely.box(-1.5 * self.period, bottom, 1.5 * self.period, top)
        rim = shapely.multilinestrings([[(-1e3, y), (1e3, y)] for y in (bottom, top)]) if closed else window.boundary
        faces = shapely.get_parts(shapely.polygonize([shapely.union_all([edges, window.boundary], grid_size=_SNAP)]))
        lands = []
        openings = []
        for face in faces:
            if face.area < self.flatness * face.length or not window.contains(face.representative_point()):
                continue
            if self._over(self.flush, self._samples(face)).mean() > 0.8:
                lands.append(face)
            elif face.distance(rim) > self.flatness and not (
                closed and not -0.499 < face.centroid.x / self.period <= 0.501
            ):
                openings.append(self._opening(face))
        if not lands:
            raise NotFacing("it has a face in the film's surface, but none within the bearing's outline.")
        return shapely.union_all(lands, grid_size=_SNAP), openings
