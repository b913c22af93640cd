"""Spreading a film's point forces where they fall on a chamfer or on elements much smaller than their spacing.

There each would act as a real point load, and raise a stress that the even pressure does not.
"""

import itertools

import numpy as np
from scipy.spatial import cKDTree

from padflex.arrays import Indices
from padflex.solid.body import Tractions
from padflex.solid.skin import Skin


def spread(skin: Skin, tractions: Tractions, wetted: Indices) -> Tractions:
    """Each such force is shared by area among the `wetted` facets around it, so that its size is kept."""
    spacings, spots = np.sqrt(np.linalg.norm(tractions.forces, axis=1)), tractions.spots
    widths = np.linalg.norm(skin.areas(spots), axis=1) / skin.sizes[spots.facet]
    offsets, normals = tractions.points - skin.positions(spots), skin.normals_at(spots)
    misses = np.linalg.norm(np.cross(offsets, normals), axis=1)
    coarse = np.flatnonzero((widths < 1.5 * spacings) | (misses > 0.1 * spacings))
    if not len(coarse):
        return tractions
    targets, areas = skin.quadrature(wetted)
    tree, sources = cKDTree(places := skin.positions(targets)), skin.positions(spots[coarse])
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
