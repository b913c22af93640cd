"""Where a part's stress is read.

The elastic stress has no finite value at a sharp inside corner, at the rim of a support and at the rim of a bond. So
it is read at a fifth of the metal's thickness there from such an edge, and beyond. That margin never takes more than
half of a face, so that a short neck, a fillet or a thin layer keeps its peak.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from padflex.meshing.cells import EDGES, outer_facets, row_numbers
from padflex.solid.skin import Skin, SurfacePoints
from padflex.support.arrays import Floats, Indices, Mask

MARGIN = 0.2  # of the thickness
_STEPS = 17  # points along each element's edge
_SHARP = 0.85  # the distance between two unit normals that are 50 degrees apart


@dataclass(frozen=True)
class Gauges:
    """The places at which a part's stress is read. Each reading is a weighted mean of the stress at some nodes."""

    weights: sparse.csr_array  # (gauge, node)
    body: Indices
    coarse: Mask  # on a fillet or in a hole whose elements are too large for its radius
    at_bond: Mask  # in a solid, beside the rim of a bond
    at_shoulder: Mask  # beside a sharp edge that is not the rim of a support


def _thickness(skin: Skin, starts: Floats, inward: Floats, most: float) -> Floats:
    """How far each ray runs through the metal, up to `most`. A section's axis is halfway."""
    found = np.full(len(starts), most)
    levels = np.sum(skin.centres * skin.normals, axis=1)
    radii = np.linalg.norm(skin.nodes - skin.centres[:, None], axis=2).max(axis=1)
    for rays in np.array_split(np.arange(len(starts)), len(starts) * len(radii) // 2_000_000 + 1):
        slopes = inward[rays] @ skin.normals.T
        heights = levels - starts[rays] @ skin.normals.T
        ray, facet = np.nonzero((slopes > 0.7) & (heights > 1e-3 * most) & (heights < most * slopes))
        runs = heights[ray, facet] / slopes[ray, facet]
        ray = rays[ray]
        ends = starts[ray] + runs[:, None] * inward[ray]
        near = np.linalg.norm(ends - skin.centres[facet], axis=1) <= 1.001 * radii[facet]
        hit = skin.projected(skin.middles[facet[near]], ends[near])[1] < 0.02 * runs[near]
        np.minimum.at(found, ray[near][hit], (runs * (1 + skin.on_axis[facet]))[near][hit])
    return found


def _folds_inward(skin: Skin, turns: Floats) -> Mask:
    first, second = skin.seams[0]
    return np.asarray(np.sum(turns * (skin.centres[second] - skin.centres[first]), axis=1) < 0)


def _sharp_edges(skin: Skin, kind: Indices, wall: float) -> tuple[Floats, Floats, Mask]:
    """Points along the edges at which the stress is infinite, the margin at each point, and which seams these are."""
    (first, second), (ends, _) = skin.seams
    normals = skin.seam_normals
    turns = normals[1] - normals[0]
    sharp = (_folds_inward(skin, turns) & (np.linalg.norm(turns, axis=1) > _SHARP)) | (kind[first] != kind[second])
    shares = np.linspace(0, 1, _STEPS if skin.corners == 3 else 1)[:, None, None]
    along = (1 - shares) * ends[sharp, 0] + shares * ends[sharp, -1]
    points = skin.positions(SurfacePoints(np.tile(first[sharp], len(shares)), along.reshape(-1, skin.corners).T))
    middles = points.reshape(len(shares), -1, points.shape[1])[len(shares) // 2]
    thickness = np.min([_thickness(skin, middles, -own[sharp], wall) for own in normals], axis=0)
    return points, np.tile(MARGIN * thickness, len(shares)), sharp


def _fillets(skin: Skin, sharp: Mask, wall: float) -> Mask:
    """The facets that curve inward with a radius below the wall's thickness."""
    pairs = skin.seams[0]
    turns, steps = (values[pairs[1]] - values[pairs[0]] for values in (skin.normals, skin.centres))
    tight = np.linalg.norm(turns, axis=1) * wall > np.linalg.norm(steps, axis=1)
    return np.isin(np.arange(len(skin.facets)), pairs[:, tight & ~sharp & _folds_inward(skin, turns)])


def _skin_nodes(skin: Skin) -> Indices:
    """(facet, node), by the mesh's numbers."""
    facets = outer_facets(skin.source.cells, skin.corners)
    numbers = row_numbers(np.concatenate([skin.vertices, facets[:, : skin.corners]]))
    return facets[np.argsort(numbers[len(facets) :])][numbers[: len(facets)]]


def _face_margins(facets: Indices, patches: Indices, distances: Floats) -> Floats:
    """For each of the mesh's nodes, half the distance from the sharp edges that each face through it reaches."""
    reach = np.zeros(patches.max() + 1)
    margins = np.full(len(distances), np.inf)
    np.maximum.at(reach, patches, distances[facets].max(axis=1))
    np.minimum.at(margins, facets, reach[patches, None] / 2)
    return margins


def _on_coarse_fillets(skin: Skin, facets: Indices, held: Indices) -> Mask:
    """The mesh's nodes on free facets that curve inward with a radius far below their size; a section's bore too."""
    ends = np.array(EDGES[2][: 1 if skin.corners == 2 else 3])
    middles = skin.source.points[facets[:, skin.corners :]]
    pairs = skin.source.points[facets[:, ends]]
    sunk = np.einsum("fex,fx->fe", pairs.mean(axis=2) - middles, skin.normals)
    chords = np.linalg.norm(pairs[:, :, 1] - pairs[:, :, 0], axis=2)
    coarse = (8 * sunk / chords**2).max(axis=1) * skin.sizes > 1.5
    if skin.source.revolved:
        radii = skin.nodes[:, :, 0]
        coarse |= (radii.min(axis=1) > 0) & (skin.sizes > 8 * radii.max(axis=1))
    coarse[held] = False
    return np.isin(np.arange(len(skin.source.points)), facets[coarse])


def _along_edges(places: Floats, near: Mask, bodies: Indices, edges: Floats) -> sparse.csr_array:
    """For each gauge `near` a sharp edge, a mean of those that lie alike to the edge a little way along it.

    In a solid, single readings there scatter by a tenth, and their greatest would be too high. `edges` has points on
    them, in `_STEPS` rows.
    """
    own = np.flatnonzero(near)
    others = sparse.diags_array(1.0 * ~near, format="csr")
    if len(own) < 2:
        return sparse.eye_array(len(near), format="csr")
    distances, nearest = cKDTree(edges).query(places[own])
    feet = edges[nearest]
    rows = edges.reshape(_STEPS, -1, 3)
    reach = np.maximum(1.5 * distances, 0.8 * np.linalg.norm(rows[0] - rows[-1], axis=1)[nearest % rows.shape[1]])
    offsets = places[own] - feet
    mates = cKDTree(places[own]).query(places[own], min(64, len(own)))[1]
    apart = np.sum((feet[mates] - feet[:, None]) ** 2, axis=2) / reach[:, None] ** 2
    apart += np.sum((offsets[mates] - offsets[:, None]) ** 2, axis=2) / (0.35 * distances[:, None] + 1e-30) ** 2
    shares = np.exp(-apart) * (apart < 9) * (bodies[own][mates] == bodies[own, None])
    shares /= shares.sum(axis=1, keepdims=True)
    means = sparse.csr_array((shares.ravel(), (own.repeat(mates.shape[1]), own[mates].ravel())), others.shape)
    return means + others


def gauges_of(skin: Skin, held: Indices, wall: float, nodes: Indices, bodies: Indices, cells: Indices) -> Gauges:
    """Place the gauges of a body. `held` are its supported facets, and `wall` its mean thickness.

    `nodes`, `bodies` and `cells` are those of the output, which has one node for each bonded body at a mesh's node.
    """
    kind = 2 * skin.source.body[skin.mesh.f2t[0, skin.facets]]
    kind[held] += 1
    points, edge_margins, sharp = _sharp_edges(skin, kind, wall)
    every = sparse.eye_array(len(nodes), format="csr")
    facets = _skin_nodes(skin)
    coarse = _on_coarse_fillets(skin, facets, held)[nodes]
    if not len(points):
        return Gauges(every, bodies, coarse, np.zeros_like(coarse), np.zeros_like(coarse))
    distances, nearest = cKDTree(points).query(skin.source.points)
    faces = skin.drawn_faces if skin.drawn_faces.any() else _fillets(skin, sharp, wall)
    patches = skin.patches(kind + (kind.max() + 1) * faces)
    margins = np.minimum(edge_margins[nearest], _face_margins(facets, patches, distances))[nodes]
    distances = distances[nodes]
    clear = distances >= margins * (1 - 1e-6)

    # An element's edge that crosses the margin is read there. The stress goes about with the distance's logarithm.
    columns = [(end, skin.corners + 1 + place) for place, edge in enumerate(EDGES[skin.corners]) for end in edge]
    pairs = np.unique(cells[:, columns].reshape(-1, 2), axis=0)
    inner, outer = np.concatenate([pairs, pairs[:, ::-1]]).T
    crosses = (
        ~clear[inner] & clear[outer] & (distances[inner] < margins[outer]) & (distances[inner] > margins[outer] / 5)
    )
    inner = inner[crosses]
    outer = outer[crosses]
    share = (np.log(margins[outer] / distances[inner]) / np.log(distances[outer] / distances[inner]))[:, None]
    between = every[inner] * (1 - share) + every[outer] * share
    read = np.concatenate([np.flatnonzero(clear), outer])
    weights = sparse.vstack([every[clear], between], "csr")
    near = np.append(distances[clear] < 1.5 * margins[clear], np.ones(len(outer), dtype=bool)) & ~coarse[read]
    first, second = kind[skin.seams[0][:, sharp]][:, nearest[nodes][read] % sharp.sum()]  # beside the nearest edge
    at_shoulder = near & (first % 2 == second % 2)
    at_bond = np.zeros(len(read), dtype=bool)
    if skin.corners == 3:
        weights = _along_edges(weights @ skin.source.points[nodes], near, bodies[read], points) @ weights
        at_bond = near & (first // 2 != second // 2)
    return Gauges(weights, bodies[read], coarse[read], at_bond, at_shoulder)
