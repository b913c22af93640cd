"""A part's face as the wall of a film: where heat crosses it, and its temperature as the film sees it.

A wall that spins past its film is seen by the mean around each circle, and takes its heat all around that circle.
"""

import math

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from padflex.solid.body import waves_at
from padflex.solid.conduction import Contact, HeatModes, smooth_patterns
from padflex.solid.faces import Face
from padflex.support.arrays import Floats, Indices

_ANGLES = 120  # of the mean around a circle on a solid
_CIRCLES = 80  # at most, across a film
_RECESS_SHARE = 0.03  # about the heat transfer over a recess, as a share of that over a land


def _circles(face: Face, points: Floats) -> tuple[sparse.csr_array, Floats, Indices]:
    """The circles around z on a solid's face that go through some points.

    It gives the shape functions at `_ANGLES` spots on each circle in turn, the circles' r and z, and each point's
    circle.
    """
    places = np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
    step = np.ptp(places, axis=0).max() / _CIRCLES or 1.0
    circle = np.unique(np.rint((places - places.min(axis=0)) / step), axis=0, return_inverse=True)[1].ravel()
    radii, levels = (np.bincount(circle, own) / np.bincount(circle) for own in places.T)
    angles = np.arange(_ANGLES) * math.tau / _ANGLES
    around = [np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles)), np.outer(levels, np.ones(_ANGLES))]
    spots, _ = face.body.under(face.facing, np.stack(around, axis=-1).reshape(-1, 3))
    return face.body.skin.interpolation(spots), np.column_stack([radii, levels]), circle


def wall_contact(face: Face, heat_transfer: float, centres: int, spins: bool) -> Contact:
    """A film's face, with a usual `heat_transfer` coefficient on its lands.

    It has a pattern for each of some `centres`, and another that also grows across the land there, as the oil's
    temperature does. The recesses have one more.
    """
    body = face.body
    loads = face.tractions
    in_recess = abs(loads.modes[:, face.basis.land_modes :]).sum(axis=1) > 0
    conductances = heat_transfer * np.linalg.norm(loads.forces, axis=1) * np.where(in_recess, _RECESS_SHARE, 1.0)
    if spins and not body.source.revolved:
        shapes, places, circle = _circles(face, loads.points)
        patterns = np.repeat(smooth_patterns(places, centres), _ANGLES, axis=0)
        return Contact(shapes, np.repeat(np.bincount(circle, conductances) / _ANGLES, _ANGLES), patterns)

    places = body.drawn(loads.points)
    on_lands = smooth_patterns(places[~in_recess], centres if in_recess.any() else 2 * centres)
    if in_recess.any():
        rims = loads.points[in_recess][:: 1 + in_recess.sum() // 2000]
        from_recess = cKDTree(rims).query(loads.points[~in_recess])[0]
        on_lands = np.hstack([on_lands, on_lands * (from_recess / from_recess.max())[:, None]])
    patterns = np.zeros((len(places), on_lands.shape[1]))
    patterns[~in_recess] = on_lands
    patterns = np.column_stack([patterns, in_recess]) if in_recess.any() else patterns
    return Contact(body.skin.interpolation(loads.spots), conductances, patterns)


def wall_temperatures(
    face: Face, modes: HeatModes, u: Floats, v: Floats, spins: bool
) -> tuple[sparse.csr_array, sparse.csr_array | Floats]:
    """The temperature of the wall at some places on its film, for a unit of each mode: two factors of (place, mode).

    Where many places share each circle around the axis, the second factor gives the waves on those circles. The two
    are then far quicker to apply than their product.
    """
    body = face.body
    points = face.film.surface.points(u, v)
    each_point = np.arange(len(points))
    if spins and not body.source.revolved:
        shapes, places, circle = _circles(face, points)
        means = (shapes @ modes.profiles[0]).reshape(len(places), _ANGLES, -1).mean(axis=1)
        return sparse.csr_array((np.ones(len(points)), (each_point, circle))), means
    shapes = body.skin.interpolation(body.under(face.facing, points)[0])
    _, firsts, circle = np.unique(body.drawn(points).round(10), axis=0, return_index=True, return_inverse=True)
    if len(firsts) > len(points) / 4:
        return sparse.eye_array(len(points), format="csr"), modes.at(shapes, points)
    of_circles = shapes[firsts]
    waves = [waves_at(points, harmonic) for harmonic in range(len(modes.profiles))]
    blocks = [of_circles @ profiles for profiles, phases in zip(modes.profiles, waves) for _ in phases.T]
    columns = circle.reshape(-1, 1) + len(firsts) * np.arange(len(blocks))
    around = sparse.csr_array((np.hstack(waves).ravel(), (each_point.repeat(len(blocks)), columns.ravel())))
    return around, sparse.csr_array(sparse.block_diag(blocks))
