"""The small basis in which a joint loads a part, as splines.py has one for a film.

A joint's faces may have any shape, so its modes belong to no chart. They are the shape functions of moving least
squares about a few centres, which lie closer where the mesh is finer. They hold any rigid motion of a flat face. On a
body of revolution they are such functions along the section, times splines around the axis.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse
from scipy.spatial import KDTree

from padflex.solid.body import Body, Cloud, Tractions
from padflex.solid.skin import SurfacePoints
from padflex.support.arrays import Floats, Indices, Mask

_NEIGHBOURS = {2: 4, 3: 10}  # the centres that reach a point, on a section and on a solid
_CENTRES_ON_A_SOLID = 100, 500  # the fewest and the most, at the normal level
_CENTRES_ON_A_SECTION = 14
_LEAST_SPLINES = 16  # around a body of revolution
_MOST_SPLINES_FOR_RECESSES = 48
SLIP_DETAIL = 0.55  # the slip's modes lie so much less closely than the gap's, in each direction


@dataclass(frozen=True, eq=False)
class FacePoints:
    """Quadrature points on some faces of a body, in space."""

    spots: SurfacePoints
    points: Floats
    normals: Floats  # outward
    areas: Floats

    def __getitem__(self, chosen: Mask | Indices) -> "FacePoints":
        return FacePoints(self.spots[chosen], self.points[chosen], self.normals[chosen], self.areas[chosen])

    def cloud(self, body: Body) -> Cloud:
        return Cloud(body.skin.interpolation(self.spots), self.points, self.areas)


class Around(NamedTuple):
    """How often the loads on a body of revolution repeat themselves around its axis."""

    bolts: int
    recesses: int

    def splines(self, detail: float) -> int:
        """How many its joints need. Each bolt, or else each recess, has the same share of them."""
        repeats = self.bolts or (self.recesses if 1 < self.recesses <= 12 else 4)
        wanted = max(_LEAST_SPLINES, 4 * self.bolts, min(6 * self.recesses, _MOST_SPLINES_FOR_RECESSES))
        return max(repeats * math.ceil(detail * wanted / repeats - 0.3), 8)


def points_on(body: Body, facets: Indices, splines: int = 0) -> FacePoints:
    """Those on whole facets. On a body of revolution they lie closely enough for so many `splines` around it."""
    spots, areas = body.facet_areas(facets)
    places = body.skin.positions(spots)
    normals = body.skin.normals_at(spots)
    if not body.source.revolved:
        return FacePoints(spots, places, normals, areas)
    splines = splines or _LEAST_SPLINES
    count = splines * max(math.ceil(2 * body.harmonics / splines) + 1, 3)
    angles = np.repeat((np.arange(count) + 0.5) * math.tau / count, len(areas))
    each = np.tile(np.arange(len(areas)), count)

    def in_space(section: Floats) -> Floats:
        radial, axial = section[each].T
        return np.column_stack([radial * np.cos(angles), radial * np.sin(angles), axial])

    return FacePoints(spots[each], in_space(places), in_space(normals), areas[each] / count)


def _centres(places: Floats, sizes: Floats, count: int) -> Floats:
    """Some of the places, each as far as can be from those before it. A distance counts for more among small sizes."""
    chosen = [int(np.argmax(places @ [1.0, 1.1, 1.2][: places.shape[1]]))]
    nearest = np.full(len(places), np.inf)
    while len(chosen) < count:
        nearest = np.minimum(nearest, np.sum((places - places[chosen[-1]]) ** 2, axis=1) / sizes)
        chosen.append(int(np.argmax(np.round(nearest / nearest.max(), 6))))  # round-off must not break a tie
    return places[chosen]


def _moving_least_squares(places: Floats, centres: Floats) -> sparse.csr_array:
    """(place, centre): shape functions that add up to one, and give any linear function exactly."""
    count = min(_NEIGHBOURS[places.shape[1]], len(centres))
    distances, nearest = KDTree(centres).query(places, np.arange(count + 1) + 1)
    reach = np.where(np.isfinite(distances[:, -1]), distances[:, -1], 2 * distances[:, -2] + 1e-9)[:, None]
    weights = (1 - (distances[:, :-1] / reach) ** 2) ** 3 + 1e-12
    offsets = (centres[nearest[:, :-1]] - places[:, None]) / reach[..., None]
    terms = np.concatenate([np.ones((*weights.shape, 1)), offsets], axis=2)
    moments = (terms * weights[..., None]).mT @ terms
    slopes = np.arange(1, terms.shape[2])
    moments[:, slopes, slopes] += 1e-8 * moments[:, :1, 0]  # a flat face has no slope across itself
    values = weights * (terms @ np.linalg.inv(moments)[..., :1])[..., 0]
    starts = np.arange(len(places) + 1) * count
    return sparse.csr_array((values.ravel(), nearest[:, :-1].ravel(), starts), (len(places), len(centres)))


def _times_splines(along: sparse.csr_array, points: Floats, count: int) -> sparse.csr_array:
    """The products of some functions along a section with `count` cubic splines around the axis."""
    turns = np.arctan2(points[:, 1], points[:, 0]) % math.tau * count / math.tau
    around = scipy.interpolate.BSpline.design_matrix(turns, np.arange(-3.0, count + 5), 3)
    rows = len(points)
    columns = along.indices.reshape(rows, -1, 1) * count + around.indices.reshape(rows, 1, 4) % count
    values = along.data.reshape(rows, -1, 1) * around.data.reshape(rows, 1, 4)
    starts = np.arange(rows + 1) * values[0].size
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (rows, along.shape[1] * count))


def smooth_patches(body: Body, face: FacePoints) -> list[Indices]:
    """The points on each stretch of the faces that has no sharp edge in it."""
    is_used = np.isin(np.arange(len(body.skin.facets)), face.spots.facet)
    patch = body.skin.patches(is_used.astype(int))[face.spots.facet]
    return [np.flatnonzero(patch == each) for each in np.unique(patch)]


def smooth_modes(body: Body, face: FacePoints, detail: float, splines: int) -> sparse.csr_array:
    """(point, mode): the modes of one quantity over some faces. `detail` is one at the normal level.

    A body of revolution has so many `splines` around it.
    """
    facets = len(np.unique(face.spots.facet))
    patches = smooth_patches(body, face)
    blocks = []
    for own in patches:
        sizes = body.skin.sizes[face.spots.facet[own]]
        share = len(own) / len(face.areas)
        if body.source.revolved:
            places = body.skin.positions(face.spots[own])
            distinct, first = np.unique(places, axis=0, return_index=True)
            wanted = _CENTRES_ON_A_SECTION * detail * math.sqrt(share * np.clip(24 * detail / splines, 0.25, 1))
            count = np.clip(round(wanted), 2, max(len(distinct) // 2, 2))
            along = _moving_least_squares(places, _centres(distinct, sizes[first], min(count, len(distinct))))
            modes = _times_splines(along, face.points[own], splines)
            areas = modes.T @ face.areas[own]
            blocks.append(modes[:, np.abs(areas) > 1e-6 * areas.max()])  # another part may cover only some of it
        else:
            wanted = np.clip(facets, *_CENTRES_ON_A_SOLID) * detail**2 * share
            count = min(max(min(round(wanted), len(own) // 4), 3), len(own))
            blocks.append(_moving_least_squares(face.points[own], _centres(face.points[own], sizes, count)))
    return sparse.block_diag(blocks, format="csr")[np.argsort(np.concatenate(patches))]


def tangents_of(body: Body, face: FacePoints) -> Floats:
    """(direction, point, xyz): two unit vectors in the faces, at right angles, that turn smoothly over each patch."""
    first = np.empty_like(face.normals)
    if body.source.revolved:
        first = np.cross([0.0, 0.0, 1.0], face.points)
    for own in () if body.source.revolved else smooth_patches(body, face):
        normals = face.normals[own]
        first[own] = np.cross(np.linalg.eigh(normals.T @ normals)[1][:, 0] + [1e-9, 2e-9, 3e-9], normals)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return np.array([first, np.cross(face.normals, first)])


@dataclass(frozen=True, eq=False)
class JointModes:
    """Shapes in which the two sides of a joint move apart.

    Each row of `values` is one reading: the movement at one of the `points`, along one of the `directions`. The force
    that goes with a mode is the integral of the traction along those directions times the mode.
    """

    points: Floats
    directions: Floats
    areas: Floats
    values: sparse.csr_array  # (reading, mode)

    @property
    def count(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def gram(self) -> Floats:
        return (self.values.T @ (self.values * self.areas[:, None])).toarray()

    @cached_property
    def _inverse(self) -> Floats:
        return np.linalg.inv(self.gram + 1e-10 * np.diag(np.diag(self.gram)))

    def over_mass(self, forces: Floats) -> Floats:
        """The amplitudes of the traction that gives these forces on the modes."""
        return self._inverse @ forces

    def amplitudes(self, displacements: Floats) -> Floats:
        """Those that are nearest to the displacements of its own side at its points."""
        return self.over_mass(self.values.T @ (self.areas * np.sum(displacements * self.directions, axis=1)))

    def tractions(self, spots: SurfacePoints) -> Tractions:
        """On its own side, where each reading has one of the `spots`."""
        return Tractions(spots, self.points, self.directions * self.areas[:, None], self.values)


@dataclass(frozen=True, eq=False)
class JointFace:
    """A joint as one body meets it. `key` names all that its load depends on, beside that body."""

    key: str
    basis: JointModes
    load: object  # the nodal forces of its modes, as `Body.load_of` gives them
