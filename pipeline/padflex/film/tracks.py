"""Which pad a sliding face meets after which, so that the oil it drags out of one comes into the next."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from padflex.film.base import Film
from padflex.support.arrays import Floats
from padflex.surfaces import Motion

_SAME_WAY = 0.99  # the cosine between the normals of two pads on one face


def encircles_the_axis(film: Film) -> bool:
    """Whether it goes all the way around the spin axis, and so has no edge that a spinning face comes in under."""
    return film.footprint.periodic and film.footprint.surface.is_coaxial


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
