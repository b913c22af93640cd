"""Meshing a film of any outline. Gmsh fills it with triangles, and each becomes three curved quadrilaterals.

An outline whose edges all run along u and v gets a grid instead. That is quicker, and follows a journal's sliding.
"""

import json
import math
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from padflex.case.schema import KeyProblem
from padflex.meshing.films.film_mesh import QUAD9, FilmMesh
from padflex.meshing.films.outline_edges import Edges, linework
from padflex.meshing.films.spacing import graded
from padflex.meshing.process import run_gmsh
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import OUTSIDE
from padflex.surfaces.shaped import ShapedFootprint

MOST_FILM_CELLS = 40_000
_TOO_FINE = (
    f"its shapes need more than the limit of {MOST_FILM_CELLS} elements. Leave out the smallest, split the film into "
    "several bearings, or use a coarser mesh."
)


def outline_mesh(film: Any, fineness: float, edge_step: float) -> FilmMesh:
    if lines := _grid_lines(film, fineness, edge_step):
        return FilmMesh.on_lines(film, lines)
    for shrink in (1, 0.7, 0.45):
        mesh = _by_gmsh(film, Edges(film, fineness / shrink, edge_step))
        jacobians = mesh.jacobians(QUAD9 / 2, np.arange(len(mesh.cells)))
        if (jacobians.min(axis=1) > 0.02 * jacobians.mean(axis=1)).all():
            return mesh
    u, v = mesh.nodes[:, mesh.cells[(jacobians.min(axis=1) / np.abs(jacobians).mean(axis=1)).argmin(), 8]]
    place = f"{math.degrees(u + film.surface.angle):.4g} deg" if film.surface.angular else f"{1e3 * u:.4g} mm"
    raise KeyProblem(
        "outline",
        f"has a sliver or a cusp that cannot be meshed, near ({place}, {1e3 * v:.4g} mm). Open it, or round it.",
    )


def _grid_lines(film: ShapedFootprint, fineness: float, edge_step: float) -> tuple[Floats, Floats] | None:
    """None unless all edges run along u and v, and few lines will do."""
    curves = [shapely.get_coordinates(curve) for curve in linework(film)]
    slack = 1e-6 * film.size
    if any(np.abs(np.diff(curve, axis=0)).min(axis=1).max() > slack for curve in curves):
        return None
    edges = [np.unique(own) for own in np.concatenate(curves).T]
    edges = [own[np.diff(own, prepend=-np.inf) > 2 * slack] for own in edges]
    if len(edges[0]) * len(edges[1]) > 400:
        return None
    corners = shapely.get_coordinates([patch.area for patch in (*film.pockets, *film.grooves, film.wetted)])
    inner = np.all((corners > np.min(corners, axis=0) + slack) & (corners < np.max(corners, axis=0) - slack), axis=1)
    narrowest = min(np.diff(own).min() for own in edges) if inner.any() else math.inf
    at_corner = max(narrowest, film.size / 20) / 14 / fineness**2
    lines = []
    for own, closed in zip(edges, (film.periodic, False)):
        spans = np.diff(own)
        steps = np.minimum(np.append(spans, np.inf), np.append(np.inf, spans)) / 6 / fineness
        steps[1:-1] = np.minimum(steps[1:-1], at_corner)
        largest = np.ptp(own) / (36 if closed else 12) / fineness
        steps[[0, -1]] = largest if closed else np.minimum(steps[[0, -1]], largest / (2 if film.pockets else 6))
        lines.append(graded(dict(zip(own, np.minimum(steps, edge_step / 4 / fineness))), largest, fineness))
    lines[0] = np.concatenate([film.u_edges[:1], lines[0][1:-1] / film.surface.unrolling, film.u_edges[-1:]])
    return (lines[0], lines[1]) if len(lines[0]) * len(lines[1]) < 5000 * fineness**2 else None


def _by_gmsh(film: ShapedFootprint, edges: Edges) -> FilmMesh:
    ends, middles = edges.divided()
    if len(ends) > MOST_FILM_CELLS / 4:
        raise KeyProblem("outline", _TOO_FINE)
    points, segments = np.unique(ends.reshape(-1, 2).round(12), axis=0, return_inverse=True)
    segments = segments.reshape(-1, 2)
    tree = cKDTree(points)
    scale = np.array([film.surface.unrolling, 1])
    faces = [
        [tree.query(shapely.get_coordinates(ring)[:-1])[1].tolist() for ring in shapely.get_rings(face)]
        for face in shapely.get_parts(shapely.polygonize(shapely.linestrings(points[segments])))
    ]
    lengths = np.linalg.norm(np.diff(points[segments], axis=1)[:, 0], axis=1)
    sizes = np.bincount(segments.ravel(), np.repeat(lengths, 2)) / np.bincount(segments.ravel())
    drawing = {"points": points / film.size, "sizes": sizes / film.size, "faces": faces}
    text = json.dumps(drawing, default=np.ndarray.tolist).encode()
    try:
        arrays = run_gmsh(
            {"outline.json": text}, {"task": "film", "largest": edges.largest / film.size, "growth": edges.growth}
        )
    except KeyProblem as problem:
        raise KeyProblem("outline", str(problem)) from None
    if 3 * len(arrays["triangles"]) > 2 * MOST_FILM_CELLS:
        raise KeyProblem("outline", _TOO_FINE)
    points = np.concatenate([points, arrays["points"][len(points) :] * film.size])
    nodes, cells = _split(points, arrays["triangles"], segments, middles)
    labels = np.repeat(film.label(*(nodes[cells[::3, 2]] / scale).T), 3)  # by each triangle's centre
    used, cells = np.unique(cells[labels != OUTSIDE], return_inverse=True)
    nodes = nodes[used]
    twin = np.arange(len(used))
    if film.periodic:
        distances, match = cKDTree(nodes).query(nodes - [math.tau * scale[0], 0])
        twin = np.where(distances < 1e-7 * film.size, match, twin)
    return FilmMesh((nodes / scale).T, cells.reshape(-1, 9), labels[labels != OUTSIDE], twin)


def _split(points: Floats, triangles: Indices, segments: Indices, middles: Floats) -> tuple[Floats, Indices]:
    """Three quadrilaterals for each triangle, each from a corner to the centre. `segments` bow through `middles`."""
    first, second = (points[triangles[:, k]] - points[triangles[:, 0]] for k in (1, 2))
    clockwise = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
    triangles = np.where(clockwise[:, None], triangles[:, ::-1], triangles)
    keys, sides = np.unique(
        np.sort([triangles, np.roll(triangles, -1, axis=1)], axis=0).T @ [len(points), 1], return_inverse=True
    )
    halves = points[np.array(np.divmod(keys, len(points)))].mean(axis=0)
    halves[np.searchsorted(keys, np.sort(segments, axis=1) @ [len(points), 1])] = middles

    a, b = QUAD9 / 2
    own = np.column_stack([a * (1 - b) / 2 + a * b / 3, b * (1 - a) / 2 + a * b / 3])
    own = np.column_stack([1 - own.sum(axis=1), own])  # the first one's nodes, as shares of the triangle's corners
    shares = np.concatenate([np.roll(own, k, axis=1) for k in range(3)])
    weights = np.hstack([shares * (2 * shares - 1), 4 * shares * np.roll(shares, -1, axis=1)])
    places = weights @ np.concatenate([points[triangles], halves[sides.reshape(3, -1).T]], axis=1)
    # A node is known by its corners and its shares of them, which are whole numbers of twenty-fourths.
    parts = np.rint(24 * shares).astype(int)
    names = np.sort(np.where(parts > 0, triangles[:, None] * 25 + parts, -1), axis=2).reshape(-1, 3)
    _, chosen, cells = np.unique(names, axis=0, return_index=True, return_inverse=True)
    return places.reshape(-1, 2)[chosen], cells.reshape(-1, 9)
