"""Where a sliding face drags oil: from one pad into the next, or around in a circle that nothing renews."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from padflex.film.base import Film
from padflex.film.factors import solver_of
from padflex.film.grid import Grid
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import Footprint, Motion

_SAME_WAY = 0.99  # the cosine between the normals of two pads on one face
_NO_DROP = 0.995  # of the recesses' pressure: no oil crosses a land that keeps so much of it


def encircles_the_axis(film: Film) -> bool:
    """Whether it goes all the way around the spin axis, and so has no edge that a spinning face comes in under."""
    return film.footprint.periodic and film.footprint.surface.is_coaxial


@lru_cache(maxsize=8)
def trapped_oil(grid: Grid, footprint: Footprint) -> tuple[Indices, Indices]:
    """The nodes whose oil is not renewed, as behind a sealed edge or inside a ring recess; and the nearest recesses.

    No pressure drives oil across such a node, and the circle around the spin axis through it meets no recess.
    """
    rims = grid.rims[:, : footprint.recesses]
    is_on_a_rim = rims.any(axis=1)
    if not (is_on_a_rim.any() and footprint.surface.is_coaxial):
        return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
    is_free = np.arange(grid.count) < grid.free
    matrix = grid.diffusion(np.ones(grid.areas.shape))
    pressures = solver_of(grid, matrix, is_free, True)(-matrix @ is_on_a_rim[:, None])[:, 0]
    points = footprint.surface.points(*grid.nodes)
    circles = np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
    margin = 1e-4 * np.ptp(circles, axis=0).max()
    is_trapped = pressures > _NO_DROP
    for rim in rims.T:
        own = circles[rim > 0]
        is_trapped &= ((circles < own.min(axis=0) - margin) | (circles > own.max(axis=0) + margin)).any(axis=1)
    is_trapped[grid.elements[(is_trapped | is_on_a_rim)[grid.elements].all(axis=1)]] = True  # with their rims
    nearest = KDTree(points[is_on_a_rim]).query(points[is_trapped])[1]
    return np.flatnonzero(is_trapped), rims[is_on_a_rim].argmax(axis=1)[nearest]


class _OnTrack(NamedTuple):
    """A pad, in coordinates that do not change along the sliding."""

    middle: Floats
    width: float  # across the sliding
    normal: Floats
    along: float  # how far downstream it lies, in radians or in metres


def _on_track(film: Film, motion: Motion) -> _OnTrack:
    surface = film.footprint.surface
    passing = film.passing(motion)
    points = surface.points(*film.grid.nodes)
    normals = surface.axes(*film.grid.nodes)[2]
    centre = points.mean(axis=0)
    if passing.speed:
        radii = np.hypot(points[:, 0], points[:, 1])
        across = np.column_stack([radii, points[:, 2]])
        outward = np.sum(normals[:, :2] * points[:, :2], axis=1) / np.maximum(radii, 1e-300)
        normal = np.array([outward.mean(), normals[:, 2].mean()])
        along = math.atan2(centre[1], centre[0]) * math.copysign(1, passing.speed)
    else:
        way = np.array(passing.velocity) / np.linalg.norm(passing.velocity)
        across = points - np.outer(points @ way, way)
        normal = normals.mean(axis=0)
        along = float(centre @ way)
    middle = (across.min(axis=0) + across.max(axis=0)) / 2
    return _OnTrack(middle, float(np.ptp(across, axis=0).max()), normal / np.linalg.norm(normal), along)


def following_pads(pads: Sequence[Film], motion: Motion) -> list[int | None]:
    """For each pad, the number of the next one downstream on its track; None where there is none.

    A lone pad on a spinning face follows itself.
    """
    if not motion:
        return [None] * len(pads)
    tracks = [_on_track(pad, motion) for pad in pads]
    found: list[int | None] = []
    for own in tracks:
        distances = {}
        for number, other in enumerate(tracks):
            is_beside = np.linalg.norm(other.middle - own.middle) > min(own.width, other.width) / 2
            distance = math.tau - (own.along - other.along) % math.tau if motion.speed else other.along - own.along
            if distance > 0 and not is_beside and other.normal @ own.normal > _SAME_WAY:
                distances[number] = distance
        found.append(min(distances, key=distances.__getitem__, default=None))
    return found
