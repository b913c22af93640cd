"""The curved boundary facets of a mesh: their points, normals and shape functions, and a search for points on them."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefTri

from padflex.arrays import Floats, Indices
from padflex.solid.simplex import barycentric_of, lattice, shape_slopes, shape_values


@dataclass(frozen=True)
class Spots:
    """Points on the skin."""

    facet: Indices
    barycentric: Floats  # (corner, point)

    def __getitem__(self, chosen: Any) -> "Spots":
        return Spots(self.facet[chosen], self.barycentric[:, chosen])


def _facet_entries(mesh: Any, element: Any, table: Indices, facets: Indices) -> Indices:
    """For each facet, its cell's entries of `table`, in the order of the facet's own lattice."""
    corners = mesh.t.shape[0]
    own = np.rint(barycentric_of(element.doflocs.T).T * element.maxdeg).astype(int).tolist()
    local = np.array(
        [
            [
                own.index((node @ np.eye(corners, dtype=int)[side]).tolist())
                for node in lattice(corners - 1, element.maxdeg)
            ]
            for side in mesh.refdom.facets
        ]
    )
    cells = mesh.f2t[0, facets]
    sides = (mesh.t2f[:, cells] == facets).argmax(axis=0)
    return table[local[sides], cells[:, None]]


class Skin:
    def __init__(self, mesh: Any, element: Any, dofs: Any) -> None:
        self.facets = mesh.boundary_facets()
        self.corners = mesh.t.shape[0] - 1
        self.nodes = mesh.doflocs.T[_facet_entries(mesh, mesh.elem(), mesh.dofs.element_dofs, self.facets)]
        self.vertices = mesh.facets[:, self.facets].T
        self.dofs = _facet_entries(mesh, element, dofs.element_dofs, self.facets)
        self._count = dofs.N
        self._geometry, self._field = lattice(self.corners, 2), lattice(self.corners, element.maxdeg)

        corners = self.nodes[:, : self.corners]
        self.sizes = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        # Outward is away from the cell's other corner, judged on the straight cell, with the sign of the curved one.
        cells = mesh.f2t[0, self.facets]
        middle = np.full((self.corners, 1), 1 / (self.corners + 1))
        jacobian = mesh.mapping().DF(middle, cells)[..., 0].transpose(2, 0, 1)
        reference = np.concatenate([np.zeros((1, self.corners)), np.eye(self.corners)])[mesh.refdom.facets]
        inward = (middle.T - reference[:, 0])[:, None]
        handedness = np.linalg.det(np.concatenate([reference[:, 1:] - reference[:, :1], inward], axis=1))
        sides = (mesh.t2f[:, cells] == self.facets).argmax(axis=0)
        self._outward = -np.sign(np.linalg.det(jacobian) * handedness[sides])
        self.middles = Spots(np.arange(len(cells)), np.full((self.corners, len(cells)), 1 / self.corners))
        areas = self.areas(self.middles)
        self.normals = areas / np.linalg.norm(areas, axis=1, keepdims=True)

    def positions(self, spots: Spots) -> Floats:
        return np.einsum("np,pnx->px", shape_values(self._geometry, spots.barycentric), self.nodes[spots.facet])

    def _tangents(self, spots: Spots) -> Floats:
        return shape_slopes(self._geometry, spots.barycentric).transpose(2, 1, 0) @ self.nodes[spots.facet]

    def areas(self, spots: Spots) -> Floats:
        """Outward normals, as long as the facet's area per unit of reference area."""
        tangents = self._tangents(spots)
        normals = np.cross(tangents[:, 0], tangents[:, 1]) if self.corners == 3 else tangents[:, 0, ::-1] * [-1, 1]
        return normals * self._outward[spots.facet, None]

    def quadrature(self, facets: Indices) -> tuple[Spots, Floats]:
        """Points on the facets, and the outward area vector that each stands for."""
        points, weights = get_quadrature(RefTri if self.corners == 3 else RefLine, 6)
        spots = Spots(np.repeat(facets, len(weights)), np.tile(barycentric_of(points), len(facets)))
        return spots, self.areas(spots) * np.tile(weights, len(facets))[:, None]

    def node_spots(self, facets: Indices) -> Spots:
        """The places of the facets' degrees of freedom, in the order of `dofs`."""
        nodes = self._field.T / self._field[0].sum()
        return Spots(np.repeat(facets, nodes.shape[1]), np.tile(nodes, len(facets)))

    def interpolation(self, spots: Spots) -> sparse.csr_array:
        """(point, scalar degree of freedom)."""
        values = shape_values(self._field, spots.barycentric).T
        starts = np.arange(len(values) + 1) * values.shape[1]
        return sparse.csr_array((values.ravel(), self.dofs[spots.facet].ravel(), starts), (len(values), self._count))

    def sharp_edges(self, kind: Indices) -> Floats:
        """Points along the edges where the skin folds inward sharply, or where facets of two kinds meet."""
        sides = np.array(list(itertools.combinations(range(self.corners), self.corners - 1)))
        _, edge = np.unique(self.vertices[:, sides].reshape(-1, self.corners - 1), axis=0, return_inverse=True)
        order = np.argsort(edge.ravel(), kind="stable")
        shared = np.flatnonzero(np.diff(edge.ravel()[order]) == 0)
        (facet, side), other = np.divmod(order[shared], len(sides)), order[shared + 1] // len(sides)
        middles = self.positions(self.middles)
        turn = self.normals[other] - self.normals[facet]
        concave = (np.sum(turn * (middles[other] - middles[facet]), axis=1) < 0) & (np.linalg.norm(turn, axis=1) > 0.85)
        sharp = concave | (kind[facet] != kind[other])
        ends = np.eye(self.corners)[sides[side[sharp]]]  # (edge, end, corner)
        shares = np.linspace(0, 1, 9 if self.corners == 3 else 1)[:, None, None]
        along = (1 - shares) * ends[:, 0] + shares * ends[:, -1]
        return self.positions(Spots(np.tile(facet[sharp], len(shares)), along.reshape(-1, self.corners).T))

    def nearest(self, facets: Indices, points: Floats) -> tuple[Spots, Floats]:
        """The spot on `facets` that lies under each point, and how far sideways the point misses it."""
        centres = self.nodes[facets].mean(axis=1)
        radii = np.linalg.norm(self.nodes[facets] - centres[:, None], axis=2).max(axis=1)
        near = cKDTree(points).query_ball_point(centres, 1.1 * radii + 0.02 * np.median(radii))
        point = np.fromiter(itertools.chain.from_iterable(near), dtype=int)
        facet = np.repeat(facets, [len(each) for each in near])

        # A look at the straight facets drops most pairs. A point that is left with none gets the closest facet.
        corners = self.nodes[:, : self.corners]
        inverse = np.linalg.pinv(corners[facets, 1:] - corners[facets, :1])[np.searchsorted(facets, facet)]
        guess = barycentric_of(np.einsum("px,pxd->dp", points[point] - corners[facet, 0], inverse))
        bulge = np.linalg.norm(self.positions(self.middles) - corners.mean(axis=1), axis=1)
        slack = 0.02 + 4 * bulge[facet] * np.linalg.norm(inverse, axis=(1, 2))
        keep = guess.min(axis=0) > -slack
        lost = np.setdiff1d(np.arange(len(points)), point[keep])
        point = np.concatenate([point[keep], lost])
        facet = np.concatenate([facet[keep], facets[cKDTree(centres).query(points[lost])[1]]])
        guess = np.concatenate([guess[:, keep], np.full((self.corners, len(lost)), 1 / self.corners)], axis=1)

        spots = Spots(facet, _inside(guess))
        for _ in range(3):
            tangents, offset = self._tangents(spots), points[point] - self.positions(spots)
            step = np.linalg.solve(tangents @ tangents.mT, tangents @ offset[..., None])[..., 0].T
            spots = Spots(facet, _inside(barycentric_of(spots.barycentric[1:] + step)))
        offset, normals = points[point] - self.positions(spots), self.areas(spots)
        off_plane = np.sum(offset * normals, axis=1) / np.sum(normals**2, axis=1)
        miss = np.linalg.norm(offset - off_plane[:, None] * normals, axis=1)
        order = np.lexsort((miss, point))
        best = order[np.searchsorted(point[order], np.arange(len(points)))]
        return spots[best], miss[best]


def _inside(barycentric: Floats) -> Floats:
    clipped = np.maximum(barycentric, 0)
    return clipped / clipped.sum(axis=0)
