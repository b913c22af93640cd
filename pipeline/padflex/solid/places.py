"""The points of a part over which a load, or another part's seat, is spread."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import FacePick
from padflex.meshing.picks import holds, matches, surface_of
from padflex.solid.body import Body, Cloud
from padflex.solid.skin import SurfacePoints
from padflex.solid.supports import picked_facets
from padflex.support.arrays import Floats, Indices

_STEPS = 24  # along each side of a facet, in a patch
_ANGLES = 360  # around a body of revolution, likewise


def _outer_facets(body: Body) -> Indices:
    return np.flatnonzero(~body.skin.on_axis)


def _patch(body: Body, facets: Indices, shapes: dict[str, Any], placed: Callable[[Floats], Floats]) -> Cloud:
    """What lies within a pick's box or disc of some facets, as points that are far closer than the mesh's."""
    skin = body.skin
    if body.source.revolved:
        shares = (np.arange(_STEPS) + 0.5) / _STEPS
        lattice = np.array([1 - shares, shares])
        angles = (np.arange(_ANGLES) + 0.5) * math.tau / _ANGLES
    else:  # the centres of the small triangles that point one way, and then of those that point the other
        first, second = np.nonzero(np.add.outer(*[np.arange(_STEPS)] * 2) < _STEPS)
        inner = first + second < _STEPS - 1
        steps = np.hstack([np.array([first, second]) + 1 / 3, np.array([first, second])[:, inner] + 2 / 3]) / _STEPS
        lattice = np.vstack([1 - steps.sum(axis=0), steps])
        angles = np.zeros(1)
    spots, points, weights = list[SurfacePoints](), [np.zeros((0, 3))], [np.zeros(0)]
    for facet in facets.tolist():
        own = SurfacePoints(np.full(lattice.shape[1], facet), lattice)
        places = skin.positions(own)
        areas = np.linalg.norm(skin.areas(own), axis=1) * body.circumference(places[:, 0])
        around = Rotation.from_rotvec(np.outer(angles, [0, 0, 1])).as_matrix() @ body.in_space(places).T
        around = around.transpose(0, 2, 1).reshape(-1, 3)
        inside = np.flatnonzero(holds(shapes, placed(around)))
        spots.append(own[inside % len(areas)])
        points.append(around[inside])
        weights.append(areas[inside % len(areas)] / (skin.corners - 1) / len(around))
    every = SurfacePoints(
        np.concatenate([facets[:0], *(each.facet for each in spots)]),
        np.hstack([lattice[:, :0], *(each.barycentric for each in spots)]),
    )
    return Cloud(skin.interpolation(every), np.concatenate(points), np.concatenate(weights))


def picked_faces(body: Body, pick: FacePick, placed: Callable[[Floats], Floats]) -> Cloud:
    """The faces that a load picks, as a cloud. Raises KeyProblem.

    `placed` takes the mesh's points to where the pick's shapes are given.
    """
    skin = body.skin
    key = next(iter(pick.shapes), "group")
    if not pick.shapes:
        return body.face_cloud(picked_facets(body.source, skin, pick, key))
    corners = body.in_space(skin.nodes[:, : skin.corners])
    if body.source.revolved:  # a face must lie in the shapes all the way around
        corners = np.concatenate(
            [corners, corners[..., [1, 0, 2]], corners * [-1, 1, 1], corners[..., [1, 0, 2]] * [1, -1, 1]], axis=1
        )
    found = matches(pick.shapes, placed(corners), body.source.diagonal) & ~skin.on_axis
    if skin.drawn_faces.any():
        found &= ~np.isin(skin.drawn_faces, skin.drawn_faces[~found])
    if not found.any() and (surface := surface_of(pick.shapes)) is not None:
        on_surface = matches(surface, placed(corners), body.source.diagonal) & ~skin.on_axis
        if len((cloud := _patch(body, np.flatnonzero(on_surface), pick.shapes, placed)).weights) > 2:
            return cloud
    if not found.any():
        ends = np.round(1e3 * np.array([f(placed(corners), axis=(0, 1)) for f in (np.min, np.max)]).T, 6) + 0.0
        extent = ", ".join(f"{axis} from {low:.5g} to {high:.5g} mm" for axis, (low, high) in zip("xyz", ends))
        raise KeyProblem(
            key,
            f"no face lies in that {' and '.join(pick.shapes)}. The part spans {extent}: check the place, or "
            "give a point with `at`.",
        )
    return body.face_cloud(np.flatnonzero(found))


def section(body: Body, z: float) -> Cloud:
    """A slice across the spin axis, a quarter of the diameter thick; at an end or beyond it, the end's face."""
    points = body.in_space(body.source.points)
    skin = body.skin
    low, high = points[:, 2].min(), points[:, 2].max()
    z = float(np.clip(z, low, high))
    slack = 1e-4 * (high - low)
    if min(z - low, high - z) < slack and (end := np.abs(skin.nodes[..., -1] - z).max(axis=1) < 2 * slack).any():
        return body.face_cloud(np.flatnonzero(end))
    levels = points[body.cells, 2]
    away = np.maximum(levels.min(axis=1) - z, z - levels.max(axis=1))
    cut = away <= max(away.min(), 0) + slack
    half = min(np.hypot(*points[body.cells[cut], :2].T).max() / 4, (high - low) / 8) + max(away.min(), 0)
    cells = np.flatnonzero(away < half)
    at = body.sampled(cells, 12 if body.source.revolved else 8)
    count, nodes = at.values.shape
    rows = np.arange(len(cells) * count + 1) * nodes
    entries = np.tile(at.values.ravel(), len(cells)), np.repeat(body.element_dofs[cells], count, axis=0).ravel(), rows
    places = at.places.reshape(len(cells) * count, -1)
    offsets = np.abs(places[:, -1] - z)
    half = max(half, float(np.sort(offsets)[min(2 * count, len(offsets) - 1)]))
    shares = np.abs(body.measure(at).ravel()) * (1 - (offsets / half) ** 2)
    kept = np.flatnonzero(shares > 0)
    return body.cloud(sparse.csr_array(entries, (len(places), body.count))[kept], places[kept], shares[kept])


def nearest_spots(body: Body, points: Floats) -> SurfacePoints:
    """The spot on a body's skin that is nearest to each of some points in space."""
    spots = body.skin.quadrature(_outer_facets(body))[0]
    drawn = body.drawn(points)
    return body.skin.projected(spots[cKDTree(body.skin.positions(spots)).query(drawn)[1]], drawn)[0]


def _beside(body: Body, spots: SurfacePoints, points: Floats) -> Floats:
    """The spots in space; those of a section at the angles of the points."""
    places = body.skin.positions(spots)
    if not body.source.revolved:
        return places
    angles = np.arctan2(points[:, 1], points[:, 0])
    return np.column_stack([places[:, 0] * np.cos(angles), places[:, 0] * np.sin(angles), places[:, 1]])


def patch(body: Body, point: Floats) -> Cloud:
    """The face that is nearest to a point, out to the wall's thickness around it, or to the point's own distance."""
    spot = nearest_spots(body, point[None])
    facets = _outer_facets(body)
    foot = _beside(body, spot, point[None])[0]
    normal = body.skin.normals_at(spot)[0]
    reach = max(body.wall, body.skin.sizes[spot.facet[0]] * 0.7, float(np.linalg.norm(point - foot)))
    reach = max(reach, np.hypot(*foot[:2]) / 4 * body.source.revolved)  # wide enough for the harmonics
    cloud = body.face_cloud(facets[body.skin.normals[facets] @ normal > 0.5])
    return cloud.weighed(1 - np.sum((cloud.points - foot) ** 2, axis=1) / reach**2)


def footprint_of(body: Body, points: Floats, weights: Floats) -> Cloud:
    """The faces that lie under another part's seat."""
    spots = nearest_spots(body, points)
    return Cloud(body.skin.interpolation(spots), _beside(body, spots, points), weights)


def centre_line(body: Body, solutions: Sequence[Floats], stations: int = 41) -> tuple[Floats, Floats]:
    """z, and (solution, z, x or y): the mean sideways displacement of the skin there."""
    spots, areas = body.facet_areas(_outer_facets(body))
    levels = body.skin.positions(spots)[:, -1]
    station = np.rint((levels - levels.min()) / np.ptp(levels) * (stations - 1)).astype(int)
    station = np.unique(station, return_inverse=True)[1]
    means = sparse.csr_array((areas / np.bincount(station, areas)[station], (station, np.arange(len(station)))))
    of_nodes = means @ body.skin.interpolation(spots)
    return means @ levels, np.array([of_nodes @ body.sideways(solution) for solution in solutions])


def distance_from(body: Body, point: Floats) -> float:
    """How far a point lies outside a body's bounds; zero within them."""
    drawn = body.drawn(point[None])[0]
    points = body.source.points
    low = points.min(axis=0) * ([0, 1] if body.source.revolved else 1)
    return float(np.linalg.norm(drawn - np.clip(drawn, low, points.max(axis=0))))
