"""Spreading a film's point forces where they fall on a chamfer, on small elements, or near a section's axis.

There each would act as a real point load, and raise a stress that the even pressure does not.
"""

import itertools
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from padflex.solid.body import Tractions
from padflex.solid.skin import Skin
from padflex.support.arrays import Floats, Indices


def spread(skin: Skin, tractions: Tractions, wetted: Indices) -> Tractions:
    """Share each such force by area among the `wetted` facets around it, so that its size is kept."""
    spacings = np.sqrt(np.linalg.norm(tractions.forces, axis=1))
    spots = tractions.spots
    widths = np.linalg.norm(skin.areas(spots), axis=1) / skin.sizes[spots.facet]
    offsets = tractions.points - skin.positions(spots)
    normals = skin.normals_at(spots)
    misses = np.linalg.norm(np.cross(offsets, normals), axis=1)
    coarse = np.flatnonzero((widths < 1.5 * spacings) | (misses > 0.1 * spacings))
    if not len(coarse):
        return tractions
    targets, areas = skin.quadrature(wetted)
    tree = cKDTree(places := skin.positions(targets))
    sources = skin.positions(spots[coarse])
    reach = tree.query(sources)[0] + 1.5 * spacings[coarse]
    near = tree.query_ball_point(sources, reach)
    target = np.fromiter(itertools.chain.from_iterable(near), dtype=int)
    source = np.repeat(np.arange(len(coarse)), [len(each) for each in near])
    closeness = 1.001 - np.linalg.norm(places[target] - sources[source], axis=1) / reach[source]
    shares = np.linalg.norm(areas[target], axis=1) * closeness
    shares /= np.bincount(source, shares)[source]
    origin = coarse[source]
    moved = Tractions(
        targets[target], places[target], tractions.forces[origin] * shares[:, None], tractions.modes[origin]
    )
    return Tractions.joined([tractions[np.setdiff1d(np.arange(len(widths)), coarse)], moved])


def evened(skin: Skin, tractions: Tractions, covered: Indices, wetted: Indices) -> Tractions:
    """With forces at the nodes that make up for the points' uneven fall on the `covered` ones of a solid's facets.

    An even pressure then gives those nodes their exact loads, and each mode keeps its whole force. Without them, the
    thin cells at a recess's lip can read twice their stress.
    """
    nodes, first = np.unique(skin.dofs[covered], return_index=True)
    if not (inner := ~np.isin(nodes, skin.dofs[np.setdiff1d(wetted, covered)])).any():
        return tractions
    spots, areas = skin.quadrature(covered)
    lacking = skin.interpolation(spots).T @ -areas - skin.interpolation(tractions.spots).T @ tractions.forces
    at_nodes = skin.node_spots(covered)[first[inner]]
    lacking = lacking[nodes[inner]]
    places = skin.positions(at_nodes)
    modes = tractions.modes[cKDTree(tractions.points).query(places)[1]]
    gained = modes.T @ -np.sum(lacking * skin.normals_at(at_nodes), axis=1)
    kept = 1 - gained / np.maximum(tractions.modes.T @ np.linalg.norm(tractions.forces, axis=1), 1e-300)
    scaled = replace(tractions, modes=tractions.modes @ sparse.diags_array(kept))
    return Tractions.joined([scaled, Tractions(at_nodes, places, lacking, modes)])


def blurred_at_axis(skin: Skin, tractions: Tractions, wetted: Indices, harmonics: int) -> Tractions:
    """On a section's flat face. Near the axis a wave of the highest harmonic is shorter than the points' spacing.

    So the forces there go to rings, blurred over that spacing. The blur fades outward, as its end would raise a stress.
    """
    sizes = np.linalg.norm(tractions.forces, axis=1)
    radii = np.hypot(*tractions.points[:, :2].T)
    spacing = np.sqrt(sizes[radii < harmonics * np.sqrt(sizes) / 4].max(initial=0))
    if not spacing:
        return tractions
    fading = np.clip(2.5 - radii / (harmonics * spacing / 4), 0, 1.5) / 1.5
    moved = fading**2 * (3 - 2 * fading)
    chosen = np.flatnonzero(fading > 0)

    spots, areas = skin.quadrature(wetted)
    ring, step = np.divmod(np.arange(len(areas) * 3 * harmonics), 3 * harmonics)
    section = skin.positions(spots)[ring]
    places = _turned(section, 2 * np.pi * step / (3 * harmonics))
    angles = np.arctan2(tractions.points[chosen, 1], tractions.points[chosen, 0])
    sources = _turned(skin.positions(tractions.spots[chosen]), angles)
    tree = cKDTree(places)
    over_a_bore = np.abs(np.hypot(*sources[:, :2].T) - radii[chosen]).max()  # such forces have gathered on its rim
    width = max(spacing, tree.query(sources)[0].max(), over_a_bore)
    pairs = tree.sparse_distance_matrix(cKDTree(sources), 3.5 * width, output_type="ndarray")
    used, target = np.unique(pairs["i"], return_inverse=True)
    source = chosen[pairs["j"]]
    ring_areas = section[:, 0] * np.linalg.norm(areas, axis=1)[ring]
    shares = ring_areas[pairs["i"]] * np.exp(-((pairs["v"] / width) ** 2) / 2)
    shares *= moved[source] / np.bincount(source, shares)[source]

    sharing = sparse.csr_array((shares, (target, source)), (len(used), len(sizes)))
    modes = sparse.csr_array((sharing * sizes) @ tractions.modes / (sharing @ sizes)[:, None])
    rest = replace(tractions, forces=tractions.forces * (1 - moved[:, None]))[np.flatnonzero(moved < 1)]
    return Tractions.joined([rest, Tractions(spots[ring[used]], places[used], sharing @ tractions.forces, modes)])


def _turned(section: Floats, angles: Floats) -> Floats:
    return np.column_stack([section[:, 0] * np.cos(angles), section[:, 0] * np.sin(angles), section[:, 1]])
