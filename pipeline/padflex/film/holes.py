"""A gas film's feed holes: their flow, and a grid that resolves them."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import lambertw

from padflex.case.tables.fluids import Gas
from padflex.film.grid import Grid, grid_of
from padflex.meshing.films.film_mesh import FilmMesh
from padflex.meshing.films.spacing import graded
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import CellFootprint, Footprint

# On the grid a hole is the square that leaks as the round hole does: the one of the same conformal radius.
SIDE_PER_DIAMETER = 2 * math.pi**1.5 / math.gamma(0.25) ** 2


@cache
def choking(heat_capacity_ratio: float) -> tuple[float, float]:
    """The flow function and the pressure ratio of a choked nozzle.

    The isentropic values are scaled so that air has the rounded ones with which Belforte's coefficient was fitted.
    """

    def isentropic(ratio: float) -> Floats:
        throat = 2 / (ratio + 1)
        return np.array([math.sqrt(ratio * throat ** ((ratio + 1) / (ratio - 1))), throat ** (ratio / (ratio - 1))])

    flow_function, critical = isentropic(heat_capacity_ratio) / isentropic(1.4) * [0.686, 0.528]
    return float(flow_function), float(critical)


@dataclass(frozen=True)
class Nozzle:
    """ISO 6358, with the conductance and the discharge coefficient of Belforte and others (equations 3 to 6)."""

    gas: Gas
    diameter: float
    supply: float  # absolute
    discharge_coefficient: float | None

    def flow(self, pressure: Floats, gap: Floats) -> Floats:
        """The mass flow into the film, from the absolute pressure and the gap under the hole."""
        high, low = np.maximum(pressure, self.supply), np.minimum(pressure, self.supply)
        flow_function, critical = choking(self.gas.heat_capacity_ratio or 1.4)
        unchoked = np.maximum(low / high - critical, 0) / (1 - critical)
        ideal = flow_function * math.pi * self.diameter**2 / 4 * high * np.sqrt(1 - unchoked**2)
        ideal /= math.sqrt(self.gas.gas_constant * self.gas.temperature)
        if self.discharge_coefficient:
            return np.sign(self.supply - pressure) * self.discharge_coefficient * ideal
        # The coefficient holds the Reynolds number of the flow itself: x = most (1 - exp(-x)), with x = 0.005 Re.
        per_flow = 0.005 * 4 / (math.pi * self.diameter * self.gas.viscosity_at())
        most = np.maximum(per_flow * ideal * 0.85 * -np.expm1(-8.2 * gap / self.diameter), 1)
        x = most + lambertw(np.maximum(-most * np.exp(-most), -1 / math.e + 1e-16)).real
        return np.sign(self.supply - pressure) * np.where(most > 1, x, 0) / per_flow


class Face(NamedTuple):
    """A gas film's grid, with its feeds on it."""

    grid: Grid
    holes: Indices  # for each node the hole that it lies in, or -1
    grooves: Floats  # their depth, at the points
    hole_depths: Floats | float  # that of the grooves at the holes
    porous: Floats | float  # 1 at the points of a porous face, and else 0


def gas_face(bearing: Any, film: Footprint, fineness: float) -> Face:
    porous = bearing.porous
    layer = math.sqrt(bearing.clearance**3 * porous.thickness / (12 * porous.permeability)) if porous else math.inf
    if not isinstance(film, CellFootprint):
        return _shaped_face(film, fineness, layer)
    rings, groove = bearing.hole_rings, (bearing.groove_width or 0.0) * bool(bearing.groove_depth)
    layer = min(layer, film.size) / 4 if porous else layer
    layout = Layout(rings, bearing.holes or 0, bearing.first_hole_angle, bearing.bore, groove, layer)
    grid, holes = _ring_grid(film.unplaced(), layout, fineness)
    grooved = sum((np.abs(grid.points[1] - ring) < groove / 2 for ring in rings), 0 * grid.areas)
    return Face(grid, holes, bearing.groove_depth * grooved, bearing.groove_depth, 1.0)


def _shaped_face(film: Any, fineness: float, layer: float) -> Face:
    """`layer` is the distance from an edge over which the pressure of a porous feed falls."""
    grid = grid_of(film, fineness, 2.0 ** math.floor(math.log2(2 * layer)) if layer < film.size / 12 else math.inf)
    centres = [own[grid.elements[:, 8]] for own in grid.nodes]
    hole, holes = film.which(film.holes, *centres), np.full(grid.count, -1)
    holes[grid.elements[hole >= 0]] = hole[hole >= 0, None]
    depths = np.array([grid.grooves[hole == each].max() for each in range(len(film.holes))])
    return Face(
        grid, holes, grid.grooves, depths, (film.which(film.porous, *centres) >= 0)[:, None] if film.porous else 1.0
    )


@dataclass(frozen=True)
class Layout:
    """Where the holes and the grooves are."""

    rings: tuple[float, ...]  # their v
    count: int
    first_angle: float
    diameter: float
    groove_width: float
    edge_layer: float  # how far from an edge the pressure of a porous feed falls


@lru_cache(maxsize=8)
def _ring_grid(film: Footprint, layout: Layout, fineness: float) -> tuple[Grid, Indices]:
    """The grid of an unplaced film, and for each node the hole that it lies in, or -1."""
    low, high = film.v_edges
    half, largest = SIDE_PER_DIAMETER * layout.diameter / 2, (high - low) / 6 / fineness
    central, small = layout.rings == (0.0,) and film.surface.has_pole, half / fineness**2
    along_v = dict.fromkeys((low, high), min(largest / 2, layout.edge_layer / 4 / fineness))
    around = np.linspace(0, math.tau, 4 * math.ceil(6 * fineness) + 1)
    if central:
        along_v[layout.diameter / 2] = layout.diameter / 8 / fineness
    for ring in () if central else layout.rings:
        along_v |= {
            ring + side * width: small for side in (-1, 1) for width in (half, layout.groove_width / 2) if width
        }
        stretch = float(film.surface.stretch(np.array(ring)))
        pitch, arc = math.tau / layout.count, half / stretch
        one = graded(dict.fromkeys((-arc, arc, pitch - arc), small / stretch), math.pi / 10 / fineness, fineness)
        around = np.append(one[:-1] + pitch * np.arange(layout.count)[:, None], math.tau - arc) + layout.first_angle
    grid = Grid(film, FilmMesh.on_lines(film, (around, graded(along_v, largest, fineness))))
    (u, v), holes = grid.nodes, np.full(grid.count, -1)
    if central:
        holes[v <= layout.diameter / 2 * (1 + 1e-9)] = 0
    for row, ring in enumerate(() if central else layout.rings):
        turns = (u - layout.first_angle) * layout.count / math.tau
        offset = np.abs(turns - turns.round()) * math.tau / layout.count * film.surface.stretch(np.array(ring))
        inside = np.maximum(offset, np.abs(v - ring)) <= half * (1 + 1e-6)
        holes[inside] = row * layout.count + turns.round()[inside].astype(int) % layout.count
    return grid, holes
