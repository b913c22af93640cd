"""A film's mesh of biquadratic elements, with all that does not change while the gap does."""

import math
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from skfem import Basis, BilinearForm, ElementQuad2, MeshQuad, MeshQuad2

from padflex.meshing.films.film_mesh import SIDES, FilmMesh, shape_functions
from padflex.meshing.films.making import film_mesh
from padflex.support.arrays import Floats, Indices, Mask, by_planes
from padflex.surfaces import LAND, Footprint, Surface

Values = TypeVar("Values", Floats, Mask)
_GRAZING = 0.1  # the sine of an angle between the sliding and an edge
_SAMPLING = shape_functions(np.reshape(np.meshgrid(*[np.linspace(0, 1, 9)] * 2), (2, -1)))[0]


def _skfem_mesh(mesh: FilmMesh) -> MeshQuad:
    used, cells = np.unique(mesh.cells[:, :4] if mesh.lines else mesh.cells, return_inverse=True)
    arrays = mesh.nodes[:, used], cells.reshape(len(mesh.cells), -1).T
    return (MeshQuad if mesh.lines else MeshQuad2)(*map(np.ascontiguousarray, arrays))


class Grid:
    """The nodes of a film's lands, and what is needed to integrate over the lands and the recesses.

    The nodes are in this order: the `free` ones, those on the edges that drain, and those on the recesses' rims. An
    edge that is joined to a duct has one pressure all along, as a rim has. So it counts as a further recess, of no
    area.

    Values at the quadrature points of the lands are arrays of (element, point). Those in the recesses are one list.
    """

    def __init__(self, film: Footprint, mesh: FilmMesh) -> None:
        self.film = film
        self.mesh = mesh
        self.labels = mesh.labels
        self.basis = Basis(_skfem_mesh(mesh), ElementQuad2(), intorder=5)
        u, v = np.asarray(self.basis.global_coordinates())
        is_land = self.labels == LAND
        stretch = film.surface.stretch(v)
        areas = self.basis.dx * stretch

        self.points = (u[is_land], v[is_land])
        self.areas = areas[is_land]
        self.recess_depths = np.append(film.recess_depths, np.zeros(len(film.joined)))
        self.recess_count = len(self.recess_depths)
        self.recess_points = (u[~is_land].ravel(), v[~is_land].ravel())
        recess_of_point = np.repeat(self.labels[~is_land], u.shape[1])
        self.recess_weights = (recess_of_point == np.arange(self.recess_count)[:, None]) * areas[~is_land].ravel()
        self.recess_areas = self.recess_weights.sum(axis=1)

        # The shape functions: their values as (point, node), and their slopes as (element, point, direction, node).
        self.values = np.array([np.asarray(function[0])[0] for function in self.basis.basis]).T
        slopes = np.array([function[0].grad[:, is_land] for function in self.basis.basis])
        slopes[:, 0] /= stretch[is_land]
        self.gradients = np.ascontiguousarray(slopes.transpose(2, 3, 1, 0))

        self._number_nodes(mesh.twin[mesh.cells], is_land)
        self._number_entries()
        centres = mesh.nodes[:, mesh.cells[is_land, 8]]
        self.grooves = film.groove_depth(*centres)[:, None]  # the depth of each element

    def _boundaries(self, cells: Indices, is_land: Mask) -> tuple[Indices, Mask]:
        """For each node of the mesh: the recess that it belongs to, or LAND; and whether it drains."""
        film = self.film
        nodes = self.mesh.nodes
        recess = np.full(nodes.shape[1], LAND)
        recess[cells[~is_land]] = self.labels[~is_land, None]
        for number, side in enumerate(film.joined, film.recesses):
            recess[film.on_side(side, *nodes)] = number

        sides = cells[:, SIDES].reshape(-1, 3)
        outer_sides = sides[np.bincount(sides[:, 1])[sides[:, 1]] == 1]  # those that only one cell has
        for side in film.sealed:
            outer_sides = outer_sides[~film.on_side(side, *nodes[:, outer_sides[:, 1]])]
        drains = np.zeros(nodes.shape[1], dtype=bool)
        drains[outer_sides] = True
        is_pole = film.surface.has_pole & (nodes[1] == 0)  # a point, and no edge
        return recess, drains & ~is_pole & (recess == LAND)

    def _number_nodes(self, cells: Indices, is_land: Mask) -> None:
        mesh = self.mesh
        recess, drains = self._boundaries(cells, is_land)
        used = np.unique(cells[is_land])
        used = used[np.argsort(np.where(recess == LAND, drains, 2)[used], kind="stable")]
        numbers = np.full(len(mesh.twin), -1)
        numbers[used] = np.arange(len(used))

        self.count = len(used)
        self.nodes = (mesh.nodes[0, used], mesh.nodes[1, used])
        self.elements = numbers[cells[is_land]]
        self.drained = drains[used]
        self.rims = (recess[used, None] == np.arange(self.recess_count)).astype(float)  # (node, recess)
        self.off_rims = int(np.sum(recess[used] == LAND))
        self.free = self.off_rims - int(self.drained.sum())
        # For each node of the mesh: its number here, which is -1 inside a recess; and its recess, or LAND.
        self.node_at = numbers[mesh.twin]
        self.recess_at = recess[mesh.twin]

    def _number_entries(self) -> None:
        """All matrices over the nodes have their entries in the same `rows` and `columns`; some on the `diagonal`."""
        rows = np.repeat(self.elements, 9, axis=1).ravel()
        columns = np.tile(self.elements, 9).ravel()
        keys, self._slots = np.unique(rows * self.count + columns, return_inverse=True)
        self.rows = keys // self.count
        self.columns = (keys % self.count).astype(np.int32)
        self.diagonal = np.flatnonzero(self.rows == self.columns)
        self._starts = np.searchsorted(self.rows, np.arange(self.count + 1)).astype(np.int32)

    def recess_means(self, values: Floats) -> Floats:
        """The mean over each recess, of columns of values at their points. It is zero for a joined edge."""
        return self.recess_weights @ values / np.where(self.recess_areas, self.recess_areas, 1)[:, None]

    @cached_property
    def _lands(self) -> tuple[Basis, sparse.csr_array]:
        """scikit-fem's basis on them, and the matrix that joins its nodes into ours: a closed film has no seam."""
        basis = self.basis.with_elements(np.flatnonzero(self.labels == LAND))
        own, first = np.unique(basis.element_dofs.T, return_index=True)
        return basis, sparse.csr_array((np.ones(len(own)), (own, self.elements.ravel()[first])), (basis.N, self.count))

    def assembled(self, form: BilinearForm, **fields: Floats | float) -> sparse.csr_array:
        """A form over the lands, by scikit-fem. Its entries lie as those of the kernels' matrices do."""
        basis, join = self._lands
        matrix = join.T @ form.assemble(basis, stretch=self.film.surface.stretch(self.points[1]), **fields) @ join
        return self.with_entries(sparse.csr_array(matrix)[self.rows, self.columns])

    def with_entries(self, entries: Floats) -> sparse.csr_array:
        """The matrix over the nodes that has these entries at `rows` and `columns`."""
        return sparse.csr_array((entries, self.columns, self._starts), (self.count, self.count))

    def at_points(self, nodal: Floats) -> Floats:
        """(element, point): a field at the quadrature points of the lands, from its values at the nodes."""
        return nodal[self.elements] @ self.values.T

    def gradient(self, nodal: Floats) -> Floats:
        """(element, point, direction): a field's slope per metre along u and v, from its values at the nodes."""
        local = nodal[self.elements][..., None]
        return by_planes((self.gradients.reshape(len(local), -1, 9) @ local).reshape(*self.areas.shape, 2))

    def integrate(self, source: Floats | float, flux: Floats | None = None) -> Floats:
        """The vector of source * q + dot(flux, grad(q)), from values at the points."""
        local = (source * self.areas) @ self.values
        if flux is not None:
            weighted = (flux * self.areas[..., None]).reshape(len(local), 1, -1)
            local += (weighted @ self.gradients.reshape(len(local), -1, 9))[:, 0]
        return np.bincount(self.elements.ravel(), local.ravel(), self.count)

    def summed(self, local: Floats) -> sparse.csr_array:
        """A matrix from those of the elements."""
        return self.with_entries(np.bincount(self._slots, local.ravel(), len(self.columns)))

    def diffusion(self, coefficient: Floats) -> sparse.csr_array:
        """The matrix of dot(coefficient * grad(p), grad(q)). The coefficient may be 2 by 2 at each point."""
        flat = (len(self.elements), -1, 9)
        if coefficient.ndim == 2:
            weighted = self.gradients * (coefficient * self.areas)[..., None, None]
        else:
            weighted = np.ascontiguousarray(coefficient * self.areas[..., None, None]) @ self.gradients
        return self.summed(weighted.reshape(flat).mT @ self.gradients.reshape(flat))

    def transport(self, flux: Floats) -> sparse.csr_array:
        """The matrix of h * dot(flux, grad(q)), with a column for each nodal value of h."""
        along = np.einsum("epd,epdn->enp", flux * self.areas[..., None], self.gradients)
        return self.summed(along.reshape(-1, len(self.values)) @ self.values)

    def storage(self, coefficient: Floats | float) -> sparse.csr_array:
        """The matrix of coefficient * p * q."""
        return self.summed(
            (coefficient * self.areas) @ (self.values[:, :, None] * self.values[:, None]).reshape(-1, 81)
        )

    @cached_property
    def mass(self) -> sparse.csr_array:
        """The matrix of p * q over the lands. It turns a pressure at the nodes into forces on them."""
        return self.storage(1.0)

    @cached_property
    def node_areas(self) -> Floats:
        """The area of land that each node stands for."""
        return self.mass.sum(axis=1)

    @cached_property
    def entries(self) -> Floats:
        """On the lands: minus the slope of a field that falls from 1 on the rims to 0 within one element."""
        corners = self.rims[:, : self.film.recesses].sum(axis=1)[self.elements[:, :4]]
        local = np.column_stack([corners, (corners + np.roll(corners, -1, axis=1)) / 2, corners.mean(axis=1)])
        return by_planes(-np.einsum("epdn,en->epd", self.gradients, local))

    def circling(self, surface: Surface) -> Floats:
        """At the points of the recesses: for a unit of spin, the speed about the middle of a recess that is round
        about it, or that goes all the way around a cylinder. Else zero.
        """
        points = surface.points(*self.recess_points)
        rims = surface.points(*self.nodes)
        speeds = np.zeros(len(points))
        for weights, area, rim in zip(self.recess_weights[: self.film.recesses], self.recess_areas, self.rims.T > 0):
            middle = weights @ points / area
            radii = np.sort(np.linalg.norm((rims[rim] - middle)[:, :2], axis=1) if surface.is_flat else rims[rim, 2])
            if np.minimum(radii - radii[0], radii[-1] - radii).max() < 2e-3 * np.sqrt(area):  # one circle, or two
                about_z = abs(surface.axes(np.zeros(1), np.zeros(1))[2, 0, 2]) if surface.is_flat else 1.0
                speeds += (weights > 0) * about_z * np.linalg.norm((points - middle)[:, :2], axis=1)
        return speeds

    @cached_property
    def rim_means(self) -> Floats:
        """(node, recess): the weights of a mean along each rim."""
        return self.rim_lengths / self.rim_lengths.sum(axis=0)

    @cached_property
    def rim_lengths(self) -> Floats:
        """(node, recess): the length of rim that each node stands for."""
        return self.rims * self._lengths_along(self.rims.any(axis=1))[:, None]

    def _lengths_along(self, on_a_line: Mask) -> Floats:
        """The length that each node stands for, of the elements' sides whose middles are `on_a_line`."""
        sides = self.elements[:, SIDES].reshape(-1, 3)
        sides = sides[on_a_line[sides[:, 1]]]
        points = self.film.surface.points(*self.nodes)[sides]
        lengths = np.linalg.norm(np.diff(points, axis=1), axis=2).sum(axis=1)
        return np.bincount(sides.ravel(), np.outer(lengths, [1, 4, 1]).ravel() / 6, self.count)

    @cached_property
    def _edge_lengths(self) -> Floats:
        return self._lengths_along(self.drained)

    def crossed_edges(self, sliding: Floats) -> tuple[Mask, Mask]:
        """The nodes of the leading edges, and those of the trailing ones, for a `sliding` velocity at the points.

        An edge that the sliding only grazes is neither, since a mesh follows a curved one no better than that.
        """
        speeds = np.zeros(self.count)
        np.maximum.at(speeds, self.elements, np.linalg.norm(sliding, axis=-1).max(axis=1, keepdims=True))
        grazing = _GRAZING * speeds * self._edge_lengths
        dragged_out = self.integrate(0.0, sliding) * self.drained
        return dragged_out < -grazing, dragged_out > grazing

    def _nearest(self, known: tuple[Floats, Floats], wanted: tuple[Floats, Floats]) -> Indices:
        """For each of the `wanted` places (u, v), the number of the nearest `known` one."""
        points = self.film.surface.points
        return cKDTree(points(*known).reshape(-1, 3)).query(points(*wanted))[1]

    @cached_property
    def nearest_recesses(self) -> Indices:
        """For each element, the recess that is nearest to it."""
        u, v = self.nodes
        rims, recesses = np.nonzero(self.rims)
        middles = self.elements[:, 8]
        return recesses[self._nearest((u[rims], v[rims]), (u[middles], v[middles]))]

    def nodes_from(self, other: "Grid", nodal: Values) -> Values:
        """Values on another mesh of the same film, each taken from the nearest node there."""
        return nodal if other is self else nodal[self._nearest(other.nodes, self.nodes)]

    def points_from(self, other: "Grid", vectors: Floats) -> Floats:
        """The same for vectors at the quadrature points."""
        if other is self:
            return vectors
        return by_planes(vectors.reshape(-1, 2)[self._nearest(other.points, self.points)])

    def extremes(self, nodal: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest value in each element, also where these lie between its nodes."""
        samples = nodal[self.elements] @ _SAMPLING
        return samples.min(axis=1), samples.max(axis=1)


def grid_of(film: Footprint, fineness: float, edge_step: float = math.inf) -> Grid:
    """The grid of a film. Equal films share one, wherever they lie. `edge_step` bounds the cells along its edges."""
    return _shared_grid(film.unplaced(), fineness, edge_step)


@lru_cache(maxsize=8)
def _shared_grid(film: Footprint, fineness: float, edge_step: float) -> Grid:
    return Grid(film, film_mesh(film, fineness, edge_step))
