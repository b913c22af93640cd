"""Finding, by position, the faces of a part that a film loads."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from padflex.arrays import Floats, Indices
from padflex.solid.body import Body, Tractions
from padflex.solid.revolution import Revolution
from padflex.solid.skin import Spots
from padflex.solid.splines import FaceBasis
from padflex.surfaces import LAND, Cylinder, Footprint

MOST_UNCOVERED = 0.05  # of the lands' area: room for chamfers and small holes, but not for a part that is too short


class NotFacing(Exception):
    """The part has no face where the film is."""


@dataclass(frozen=True, eq=False)
class Face:
    """The facets of a body that one film wets, and the load of each of the film's modes on them."""

    body: Body
    film: Footprint  # in the frame in which the part is drawn
    basis: FaceBasis
    side: int  # +1 on the rotor, -1 on the stator
    uncovered: float  # the share of the lands with no metal behind it
    facing: Indices  # the facets on the film's surface, and the floors of its recesses
    tractions: Tractions
    load: Any

    def opening(self, solution: Floats, u: Floats, v: Floats) -> Floats:
        """How far a solution at unit modulus opens the gap; over a recess that is cut in, how far its floor sinks."""
        points = self.film.surface.points(u, v)
        spots, _ = _under(self.body, self.facing, points)
        moved = self.body.displacement_at(solution, spots, points)
        return self.side * np.sum(moved * self.film.surface.axes(u)[2], axis=1)


def _under(body: Body, facets: Indices, points: Floats) -> tuple[Spots, Floats]:
    drawn = body.drawn(points)
    if not isinstance(body, Revolution):
        return body.skin.nearest(facets, drawn)
    distinct, back = np.unique(np.round(drawn, 12).view(complex).ravel(), return_inverse=True)
    spots, miss = body.skin.nearest(facets, distinct.view(float).reshape(-1, 2))
    return spots[back], miss[back]


def _steps(body: Body, film: Footprint, facets: Indices) -> tuple[float, float, list[float]]:
    """Quadrature steps along u and v that resolve the part's shape functions, and on a section its nodes' v."""
    sizes = body.skin.sizes[facets]
    length = 0.7 * float(np.average(sizes, weights=sizes ** (body.skin.corners - 1)))
    widest = float(film.surface.stretch(np.array(film.v_edges)).max())
    if not isinstance(body, Revolution):
        return length / widest, length, []
    half_wave = math.pi / len(body.orders)
    if isinstance(film.surface, Cylinder) or (film.surface.angular and film.surface.centre == (0, 0)):
        return half_wave, math.inf, film.surface.chart(body.in_space(body.skin.nodes[facets, :2]))[1].ravel().tolist()
    length = min(length, half_wave * max(math.hypot(*film.surface.centre), film.size / 2))
    return length / widest, length, []


def find_face(body: Body, film: Footprint, basis: FaceBasis) -> Face:
    skin, surface = body.skin, film.surface
    reach = 1e-4 + 1e-3 * film.size  # a drawing may or may not allow for the clearance
    u, v, height = surface.chart(body.in_space(skin.nodes))
    middle_u, _, _ = surface.chart(body.in_space(skin.positions(skin.middles)))
    facing_rotor = np.sum(body.in_space(skin.normals) * surface.axes(middle_u)[2], axis=1)
    level = height[:, : skin.corners].mean(axis=1)
    flatness = min(reach / 2, (film.recess_depth or math.inf) / 3)
    parallel = (np.ptp(height[:, : skin.corners], axis=1) < flatness) & (np.abs(facing_rotor) > 0.8)
    near = np.flatnonzero(parallel & (np.abs(level) < reach))
    if not len(near):
        raise NotFacing(_no_face(body, film, level[parallel]))

    at_u, at_v, areas = basis.quadrature(*_steps(body, film, near))
    points, on_land = surface.points(at_u, at_v), film.label(at_u, at_v) == LAND
    spots, miss = _under(body, near, points)
    found = miss < 2e-4 * film.size
    if not np.any(found & on_land):
        raise NotFacing("it has a face in the film's surface, but none where the film is. Check position and size.")
    side = -1 if np.median(facing_rotor[spots.facet[found & on_land]]) > 0 else 1
    depth = side * (level - np.median(level[spots.facet[found & on_land]]))
    flush = parallel & (np.abs(depth) < flatness) & (side * facing_rotor < 0)
    found &= flush[spots.facet]
    uncovered = float(areas[on_land & ~found].sum() / areas[on_land].sum())
    if uncovered > MOST_UNCOVERED:
        raise NotFacing(f"its face covers only {1 - uncovered:.0%} of the lands. Check its position and size.")

    acting = found | on_land
    forces = side * surface.axes(at_u)[2] * areas[:, None]
    modes = basis.modes(at_u, at_v)
    pieces = [Tractions(spots[acting], points[acting], forces[acting], modes[acting])]
    facing = flush.copy()
    sunk = ~flush & ((side * height).max(axis=1) < film.recess_depth * 1.02 + reach) & (depth > 0)
    for recess in range(film.recesses):
        walls = sunk & _within(body, film, recess, film.wrap(u), v) & (side * facing_rotor < 0.5)
        if walls.any():
            wall_spots, wall_points, wall_forces = body.pressed(np.flatnonzero(walls))
            column = sparse.csr_array(np.arange(basis.count)[None] == basis.land_modes + recess, dtype=float)
            pieces.append(Tractions(wall_spots, wall_points, wall_forces, column[np.zeros(len(wall_points), int)]))
            facing |= walls & (np.abs(facing_rotor) > 0.5)
    tractions = Tractions(
        Spots(np.concatenate([p.spots.facet for p in pieces]), np.hstack([p.spots.barycentric for p in pieces])),
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([piece.forces for piece in pieces]),
        sparse.vstack([piece.modes for piece in pieces], "csr"),
    )
    _check_recesses(film, basis, tractions, side, modes.T @ areas)
    body.check_balanced(tractions)
    return Face(body, film, basis, side, uncovered, np.flatnonzero(facing), tractions, body.load_of(tractions))


def _within(body: Body, film: Footprint, recess: int, u: Floats, v: Floats) -> Floats:
    """Which facets lie within a recess's outline, from the (u, v) of their nodes."""
    low_u, high_u, low_v, high_v = film.recess_bounds(recess)
    slack = 2e-3 * film.size
    if isinstance(body, Revolution) and not (film.ring and getattr(film.surface, "centre", (0, 0)) == (0, 0)):
        return np.zeros(len(u), dtype=bool)
    inside = (v > low_v - slack) & (v < high_v + slack)
    if not film.ring:
        offset = u - (low_u + high_u) / 2
        if film.surface.angular:
            offset = (offset + math.pi) % math.tau - math.pi
        inside &= (np.abs(offset) - (high_u - low_u) / 2) * film.surface.stretch(v) < slack
    return np.asarray(inside[:, : body.skin.corners].all(axis=1))


def _check_recesses(film: Footprint, basis: FaceBasis, tractions: Tractions, side: int, areas: Floats) -> None:
    """Each recess must push on the part about as hard as its area says, or the part's pocket is not the case's."""
    u, _, height = film.surface.chart(tractions.points)
    thrust = side * np.sum(tractions.forces * film.surface.axes(u)[2], axis=1)
    if isinstance(film.surface, Cylinder):
        thrust *= film.surface.radius / (film.surface.radius - height)
    shares = ((tractions.modes.T @ thrust) / areas)[basis.land_modes :]
    for recess, share in enumerate(shares):
        if abs(share - 1) > MOST_UNCOVERED:
            raise NotFacing(
                f"it has metal behind {share:.0%} of recess {recess}. A pocket in the part must have the recess's "
                "outline and be no deeper than recess_depth."
            )


def _no_face(body: Body, film: Footprint, levels: Floats) -> str:
    surface = film.surface
    if isinstance(surface, Cylinder):
        wanted = f"cylindrical face of diameter {2e3 * surface.radius:.6g} mm about the z axis"
        places = 2e3 * (surface.radius - levels)
    else:
        wanted = f"flat face at z = {1e3 * surface.position:.6g} mm"
        places = 1e3 * (surface.position + surface.direction * levels)
    nearest = f" The nearest has {places[np.abs(levels).argmin()]:.6g} mm." if len(levels) else ""
    extent = 1e3 * float(np.ptp(body.source.points, axis=0).max())
    hint = "Check its dimensions and the bearing's position."
    if not 0.05 < extent / (1e3 * film.size) < 200:
        hint = f"The part is {extent:.3g} mm across and the film {1e3 * film.size:.3g} mm: check length_unit."
    return f"it has no {wanted}.{nearest} {hint}"
