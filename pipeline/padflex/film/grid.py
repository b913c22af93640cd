"""A film's mesh of biquadratic elements, with all that does not change while the gap does."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from skfem import Basis, ElementQuad2, MeshQuad

from padflex.arrays import Floats, Indices, Mask
from padflex.film.forms import squeezed_flow
from padflex.film.spacing import grid_lines
from padflex.surfaces import LAND, Footprint


class Grid:
    """The nodes are those of the lands: first the free ones, in an order of small bandwidth, then those on edges."""

    def __init__(self, film: Footprint, lines: tuple[Floats, Floats]) -> None:
        self.film, self.lines = film, lines
        self.basis = Basis(MeshQuad.init_tensor(*self.lines), ElementQuad2(), intorder=5)
        u, v = np.asarray(self.basis.global_coordinates())
        self.labels = film.label(u.mean(axis=1), v.mean(axis=1))
        land, stretch = self.labels == LAND, film.surface.stretch(v)
        areas = self.basis.dx * stretch

        # Quadrature points: on the lands as (element, point), in the recesses as one list.
        self.points, self.areas = (u[land], v[land]), areas[land]
        self.recess_points = (u[~land].ravel(), v[~land].ravel())
        owner = np.repeat(self.labels[~land], u.shape[1])
        self.recess_weights = (owner == np.arange(film.recesses)[:, None]) * areas[~land].ravel()
        self.recess_areas = self.recess_weights.sum(axis=1)

        self.values = np.array([np.asarray(function[0])[0] for function in self.basis.basis]).T  # (point, node)
        slopes = np.array([function[0].grad[:, land] for function in self.basis.basis])
        slopes[:, 0] /= stretch[land]
        self.gradients = np.ascontiguousarray(slopes.transpose(2, 3, 1, 0))  # (element, point, direction, node)
        self._number(self.basis.element_dofs.T[land])

    def _number(self, elements: Indices) -> None:
        film = self.film
        halves = [np.sort(np.concatenate([line, (line[1:] + line[:-1]) / 2])) for line in self.lines]
        i, j = (np.searchsorted((half[1:] + half[:-1]) / 2, x) for half, x in zip(halves, self.basis.doflocs))
        last_i, last_j = len(halves[0]) - 1, len(halves[1]) - 1
        places = (i % last_i if film.periodic else i) * (last_j + 1) + j
        used, elements = np.unique(places[elements], return_inverse=True)
        elements = elements.reshape(-1, 9)
        i, j = np.divmod(used, last_j + 1)
        drained = (j == 0) | (j == last_j) | (((i == 0) | (i == last_i)) & (not film.periodic))
        rim = np.zeros((last_i + 1) * (last_j + 1), dtype=int) + LAND
        rim[places[self.basis.element_dofs.T[self.labels != LAND]]] = self.labels[self.labels != LAND, None]
        free = ~drained & (rim[used] == LAND)

        rows, columns = np.repeat(elements, 9, axis=1).ravel(), np.tile(elements, 9).ravel()
        graph = sparse.csr_array((np.ones(len(rows)), (rows, columns)))[free][:, free]
        orders = [reverse_cuthill_mckee(graph, symmetric_mode=True)]
        if film.periodic:  # around a ring from one place, both ways at once
            orders.append(np.lexsort((j[free], i[free], np.minimum(i, last_i - i)[free] // 2)))
        best = min(orders, key=lambda order: _bandwidth(graph, order))
        order = np.concatenate([np.flatnonzero(free)[best], np.flatnonzero(~free)])
        rank = np.argsort(order)

        self.count, self.free = len(used), int(free.sum())
        self.elements = rank[elements]
        self.nodes = (halves[0][i[order]], halves[1][j[order]])
        self.drained = drained[order]
        self.rims = (rim[used[order], None] == np.arange(film.recesses)).astype(float)  # (node, recess)
        self.node_lines = halves
        node_at = np.full((last_i + 1) * (last_j + 1), -1)
        node_at[used] = rank
        self.node_at = node_at.reshape(last_i + 1, -1)  # by place on `node_lines`; -1 inside a recess
        if film.periodic:
            self.node_at[-1] = self.node_at[0]

        keys, self._slots = np.unique(rank[rows] * self.count + rank[columns], return_inverse=True)
        rows, self._columns = keys // self.count, (keys % self.count).astype(np.int32)
        self._starts = np.searchsorted(rows, np.arange(self.count + 1)).astype(np.int32)
        self._banded = np.flatnonzero((rows < self.free) & (self._columns <= rows))
        self._band_rows, self._band_columns = rows[self._banded], self._columns[self._banded]
        self._bandwidth = int((self._band_rows - self._band_columns).max()) + 1

    @cached_property
    def _lands(self) -> tuple[Basis, sparse.csr_array]:
        """scikit-fem's basis on them, and the matrix that joins its nodes into ours: a closed film has no seam."""
        basis = self.basis.with_elements(np.flatnonzero(self.labels == LAND))
        own, first = np.unique(basis.element_dofs.T, return_index=True)
        return basis, sparse.csr_array((np.ones(len(own)), (own, self.elements.ravel()[first])), (basis.N, self.count))

    def assembled(self, form: Any, **fields: Floats | float) -> sparse.csr_array:
        """A form over the lands, by scikit-fem. Its entries lie as those of the kernels' matrices do."""
        basis, join = self._lands
        matrix = join.T @ form.assemble(basis, stretch=self.film.surface.stretch(self.points[1]), **fields) @ join
        rows = np.repeat(np.arange(self.count), np.diff(self._starts))
        return sparse.csr_array(
            (sparse.csr_array(matrix)[rows, self._columns], self._columns, self._starts), matrix.shape
        )

    def at_points(self, nodal: Floats) -> Floats:
        return nodal[self.elements] @ self.values.T

    def gradient(self, nodal: Floats) -> Floats:
        """(element, point, direction)."""
        local = nodal[self.elements][..., None]
        return (self.gradients.reshape(len(local), -1, 9) @ local).reshape(*self.areas.shape, 2)

    def integrate(self, source: Floats | float, flux: Floats | None = None) -> Floats:
        """The vector of source * q + dot(flux, grad(q)), from values at the points."""
        local = (source * self.areas) @ self.values
        if flux is not None:
            weighted = (flux * self.areas[..., None]).reshape(len(local), 1, -1)
            local += (weighted @ self.gradients.reshape(len(local), -1, 9))[:, 0]
        return np.bincount(self.elements.ravel(), local.ravel(), self.count)

    def _matrix(self, local: Floats) -> sparse.csr_array:
        data = np.bincount(self._slots, local.ravel(), len(self._columns))
        return sparse.csr_array((data, self._columns, self._starts), (self.count, self.count))

    def diffusion(self, coefficient: Floats) -> sparse.csr_array:
        """The matrix of coefficient * dot(grad(p), grad(q))."""
        flat = (len(self.elements), -1, 9)
        weighted = self.gradients * (coefficient * self.areas)[..., None, None]
        return self._matrix(weighted.reshape(flat).mT @ self.gradients.reshape(flat))

    def transport(self, flux: Floats) -> sparse.csr_array:
        """The matrix of h * dot(flux, grad(q)), with a column for each nodal value of h."""
        along = np.einsum("epd,epdn->enp", flux * self.areas[..., None], self.gradients)
        return self._matrix(along.reshape(-1, len(self.values)) @ self.values)

    def storage(self, coefficient: Floats | float) -> sparse.csr_array:
        """The matrix of coefficient * p * q."""
        return self._matrix(
            (coefficient * self.areas) @ (self.values[:, :, None] * self.values[:, None]).reshape(-1, 81)
        )

    @cached_property
    def mass(self) -> sparse.csr_array:
        return self.assembled(squeezed_flow)

    @cached_property
    def node_areas(self) -> Floats:
        return self.mass.sum(axis=1)

    def factorise(self, matrix: sparse.csr_array, pinned: Mask) -> "BandedCholesky":
        """Factorise a matrix of this grid on its free nodes, less those that are pinned to zero."""
        rows, columns, entries = self._band_rows, self._band_columns, matrix.data[self._banded]
        if pinned.any():
            entries = entries * (~(pinned[rows] | pinned[columns]) | (rows == columns))
        bands = np.zeros((self._bandwidth, self.free), order="F")
        bands[rows - columns, columns] = entries
        return BandedCholesky(bands, pinned)

    @cached_property
    def _sampling(self) -> Floats:
        points = np.array(np.meshgrid(*[np.linspace(0, 1, 9)] * 2)).reshape(2, -1)
        return np.array([self.basis.elem.lbasis(points, node)[0] for node in range(9)])

    def extremes(self, nodal: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest value in each element, also where these lie between its nodes."""
        samples = nodal[self.elements] @ self._sampling
        return samples.min(axis=1), samples.max(axis=1)


class BandedCholesky:
    def __init__(self, bands: Floats, pinned: Mask) -> None:
        self._factor, failed = lapack.dpbtrf(bands, lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("the film's matrix is not positive definite")
        self._open = ~pinned[: bands.shape[1], None]

    def solve(self, sources: Floats) -> Floats:
        """(node, column) in and out; zero on edges and pinned nodes."""
        result = np.zeros(sources.shape)
        result[: len(self._open)] = lapack.dpbtrs(self._factor, sources[: len(self._open)] * self._open, lower=1)[0]
        return result


def _bandwidth(graph: sparse.csr_array, order: Indices) -> int:
    rank, entries = np.argsort(order), graph.tocoo()
    return int(np.abs(rank[entries.row] - rank[entries.col]).max())


def grid_of(film: Footprint, fineness: float) -> Grid:
    return _shared_grid(film.unplaced(), fineness)


@lru_cache(maxsize=8)
def _shared_grid(film: Footprint, fineness: float) -> Grid:
    return Grid(film, grid_lines(film, fineness))
