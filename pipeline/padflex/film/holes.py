"""A gas film's grid, which resolves its holes, their pockets and their grooves."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from padflex.case.bearings.gas import GasTable
from padflex.film.grid import Grid, grid_of
from padflex.meshing.films.film_mesh import FilmMesh
from padflex.meshing.films.spacing import graded
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import CellFootprint, Footprint

if TYPE_CHECKING:  # shapely is loaded only for a case that has shapes
    from padflex.surfaces.shaped import ShapedFootprint

# On the grid a hole is the square that leaks as the round hole does: the one of the same conformal radius.
SIDE_PER_DIAMETER = 2 * math.pi**1.5 / math.gamma(0.25) ** 2


class Face(NamedTuple):
    """A gas film's grid, with its feeds on it."""

    grid: Grid
    holes: Indices  # for each node the hole that it lies in, or -1
    grooves: Floats  # the depth of the grooves and the pockets, at the points
    hole_depths: Floats | float  # that at the holes
    porous: Floats | float  # 1 at the points of a porous face, and else 0


def gas_face(bearing: GasTable, film: Footprint, fineness: float) -> Face:
    """Mesh one film of a gas bearing."""
    layer = math.inf  # the distance from an edge over which the pressure of a porous feed falls
    if porous := bearing.porous:
        layer = math.sqrt(bearing.clearance**3 * porous.thickness / (12 * porous.permeability))
    if isinstance(film, CellFootprint):
        return _face_with_rings(bearing, film, fineness, min(layer, film.size) / 4 if porous else layer)
    return _shaped_face(cast("ShapedFootprint", film), fineness, layer)


def _shaped_face(film: "ShapedFootprint", fineness: float, layer: float) -> Face:
    edge_step = 2.0 ** math.floor(math.log2(2 * layer)) if layer < film.size / 12 else math.inf
    grid = grid_of(film, fineness, edge_step)
    centres = [coordinate[grid.elements[:, 8]] for coordinate in grid.nodes]
    hole_of_element = film.which(film.holes, *centres)
    in_a_hole = hole_of_element >= 0
    holes = np.full(grid.count, -1)
    holes[grid.elements[in_a_hole]] = hole_of_element[in_a_hole, None]
    depths = np.array([grid.grooves[hole_of_element == hole].max() for hole in range(len(film.holes))])
    porous = (film.which(film.porous, *centres) >= 0)[:, None] if film.porous else 1.0
    return Face(grid, holes, grid.grooves, depths, porous)


@dataclass(frozen=True)
class _Rings:
    """Rings of equal holes, on a film that goes all the way around. A size of zero means that there is none."""

    film: Footprint
    places: tuple[float, ...]  # their v
    count: int  # of the holes in each
    first_angle: float
    diameter: float
    pocket_diameter: float
    groove_width: float
    edge_layer: float

    @property
    def is_central(self) -> bool:
        """Whether there is one hole, at the film's pole. That one is round on the grid."""
        return self.places == (0.0,) and self.film.surface.has_pole

    def _radius(self, place: float) -> float:
        return float(self.film.surface.stretch(np.array(place)))

    def hole_at(self, u: Floats, v: Floats, diameter: float) -> Indices:
        """For each point, the hole that has it within a circle of some diameter; else -1."""
        holes = np.full(u.shape, -1)
        if self.is_central:
            return np.where(v <= diameter / 2 * (1 + 1e-9), 0, holes)
        for row, place in enumerate(self.places):
            turns = (u - self.first_angle) * self.count / math.tau
            around = np.abs(turns - turns.round()) * math.tau / self.count * self._radius(place)
            inside = np.maximum(around, np.abs(v - place)) <= SIDE_PER_DIAMETER * diameter / 2 * (1 + 1e-6)
            holes[inside] = row * self.count + turns.round()[inside].astype(int) % self.count
        return holes

    def _half_sides(self, fineness: float) -> dict[float, float]:
        """Of a hole's square and its pocket's, each with the step of the grid there."""
        halves = [SIDE_PER_DIAMETER * diameter / 2 for diameter in (self.diameter, self.pocket_diameter) if diameter]
        return {half: min(half, max(halves[0], half / 4)) / fineness**2 for half in halves}

    def lines_around(self, fineness: float) -> Floats:
        if self.is_central or not self.places:
            return np.linspace(0, math.tau, 4 * math.ceil(6 * fineness) + 1)
        steps = {
            side * half / radius: step / radius
            for radius in map(self._radius, self.places)
            for half, step in self._half_sides(fineness).items()
            for side in (-1, 1)
        }
        start = min(steps)
        pitch = math.tau / self.count
        of_one_hole = graded(steps | {start + pitch: steps[start]}, math.pi / 10 / fineness, fineness)
        return np.append(of_one_hole[:-1] + pitch * np.arange(self.count)[:, None], start + math.tau) + self.first_angle

    def lines_across(self, fineness: float) -> Floats:
        low, high = self.film.v_edges
        largest = (high - low) / 6 / fineness
        steps = dict.fromkeys((low, high), min(largest / 2, self.edge_layer / 4 / fineness))
        if self.is_central:
            steps |= {size / 2: size / 8 / fineness for size in (self.diameter, self.pocket_diameter) if size}
        elif self.places:
            halves = self._half_sides(fineness)
            if self.groove_width:
                halves[self.groove_width / 2] = min(halves.values())
            steps |= {at + side * half: step for at in self.places for half, step in halves.items() for side in (-1, 1)}
        return graded(steps, largest, fineness)


@lru_cache(maxsize=8)
def _grid_with(rings: _Rings, fineness: float) -> Grid:
    return Grid(rings.film, FilmMesh.on_lines(rings.film, (rings.lines_around(fineness), rings.lines_across(fineness))))


def _face_with_rings(bearing: GasTable, film: Footprint, fineness: float, layer: float) -> Face:
    pocket = bearing.pocket
    rings = _Rings(
        film=film.unplaced(),
        places=bearing.hole_rings,
        count=bearing.holes or 0,
        first_angle=bearing.first_hole_angle,
        diameter=bearing.bore,
        pocket_diameter=pocket.diameter if pocket else 0.0,
        groove_width=(bearing.groove_width or 0.0) * bool(bearing.groove_depth),
        edge_layer=layer,
    )
    grid = _grid_with(rings, fineness)
    depths = np.zeros(grid.areas.shape)
    for place in rings.places:
        depths[np.abs(grid.points[1] - place) < rings.groove_width / 2] = bearing.groove_depth
    if pocket:
        # A square one is smaller than the circle that it stands for, and so is deepened to hold as much gas.
        depth = pocket.depth * (1 if rings.is_central else math.pi / 4 / SIDE_PER_DIAMETER**2)
        depths = np.maximum(depths, depth * (rings.hole_at(*grid.points, pocket.diameter) >= 0))
    at_holes = max(bearing.groove_depth, pocket.depth if pocket else 0.0)
    return Face(grid, rings.hole_at(*grid.nodes, rings.diameter), depths, at_holes, 1.0)
