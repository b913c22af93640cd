"""The curved boundary facets of a mesh: their points, normals and shape functions, and a search for points on them."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from skfem import Element, Mesh, MeshTet2, MeshTri2
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefTri

from padflex.meshing.cells import row_numbers
from padflex.meshing.mesh import PartMesh
from padflex.solid.simplex import barycentric_of, lattice, shape_slopes, shape_values
from padflex.support.arrays import Floats, Indices, Mask

_SMOOTH = np.cos(np.radians(35))


@dataclass(frozen=True)
class SurfacePoints:
    """Spots on the skin: the facet of each, and its barycentric coordinates there."""

    facet: Indices
    barycentric: Floats  # (corner, point)

    def __getitem__(self, chosen: Indices | Mask) -> "SurfacePoints":
        return SurfacePoints(self.facet[chosen], self.barycentric[:, chosen])


def _facet_entries(mesh: Mesh, element: Element, table: Indices, facets: Indices) -> Indices:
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


def _with_rising_corners(cells: Indices, edges: list[list[int]]) -> Indices:
    """Quadratic cells with their corners in rising order, so that neighbours agree on the way along each edge."""
    corners = cells.shape[1] - len(edges)
    column = np.zeros((corners, corners), dtype=int)
    for place, (a, b) in enumerate(edges):
        column[a, b] = column[b, a] = corners + place
    order = np.argsort(cells[:, :corners], axis=1)
    middles = np.stack([column[order[:, a], order[:, b]] for a, b in edges], axis=1)
    return np.take_along_axis(cells, np.concatenate([order, middles], axis=1), axis=1)


class Skin:
    """The outer facets of a part's mesh. `element` is that of the field on it, and by default that of the geometry.

    A facet is a curved triangle with three `corners`, or in a section a curved line with two. For each facet there are
    its `nodes` (facet, node, coordinate), the `dofs` of the field, its longest side in `sizes`, and its outward unit
    `normals`.
    """

    def __init__(self, source: PartMesh, element: Element | None = None) -> None:
        kind = MeshTri2 if source.revolved else MeshTet2
        edges = kind.elem.refdom.facets if source.revolved else kind.elem.refdom.edges
        self.source = source
        self.cells = _with_rising_corners(source.cells, edges)
        self.mesh = mesh = kind(np.ascontiguousarray(source.points.T), np.ascontiguousarray(self.cells.T))
        element = element or kind.elem()
        self.numbering = dofs = Dofs(mesh, element)
        self.facets = mesh.boundary_facets()
        self.corners = mesh.t.shape[0] - 1
        self.nodes = mesh.doflocs.T[_facet_entries(mesh, mesh.elem(), mesh.dofs.element_dofs, self.facets)]
        # By the source's numbers. scikit-fem numbers the corners anew, in the same order.
        self.vertices = np.unique(self.cells[:, : self.corners + 1])[mesh.facets[:, self.facets].T]
        self.dofs = _facet_entries(mesh, element, dofs.element_dofs, self.facets)
        self._count = dofs.N
        self._geometry = lattice(self.corners, 2)
        self._field = lattice(self.corners, element.maxdeg)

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
        self.middles = SurfacePoints(np.arange(len(cells)), np.full((self.corners, len(cells)), 1 / self.corners))
        self.normals = self.normals_at(self.middles)

    def positions(self, spots: SurfacePoints) -> Floats:
        """(spot, coordinate of the mesh)."""
        return np.einsum("np,pnx->px", shape_values(self._geometry, spots.barycentric), self.nodes[spots.facet])

    def _tangents(self, spots: SurfacePoints) -> Floats:
        return shape_slopes(self._geometry, spots.barycentric).transpose(2, 1, 0) @ self.nodes[spots.facet]

    def areas(self, spots: SurfacePoints) -> Floats:
        """Outward normals, as long as the facet's area per unit of reference area."""
        tangents = self._tangents(spots)
        normals = np.cross(tangents[:, 0], tangents[:, 1]) if self.corners == 3 else tangents[:, 0, ::-1] * [-1, 1]
        return normals * self._outward[spots.facet, None]

    def quadrature(self, facets: Indices) -> tuple[SurfacePoints, Floats]:
        """Points on the facets, and the outward area vector that each stands for."""
        points, weights = get_quadrature(RefTri if self.corners == 3 else RefLine, 6)
        spots = SurfacePoints(np.repeat(facets, len(weights)), np.tile(barycentric_of(points), len(facets)))
        return spots, self.areas(spots) * np.tile(weights, len(facets))[:, None]

    def node_spots(self, facets: Indices) -> SurfacePoints:
        """The places of the facets' degrees of freedom, in the order of `dofs`."""
        nodes = self._field.T / self._field[0].sum()
        return SurfacePoints(np.repeat(facets, nodes.shape[1]), np.tile(nodes, len(facets)))

    def interpolation(self, spots: SurfacePoints) -> sparse.csr_array:
        """(spot, node): the matrix that gives a field at some spots.

        Its transpose gives the nodal forces of loads there.
        """
        values = shape_values(self._field, spots.barycentric).T
        starts = np.arange(len(values) + 1) * values.shape[1]
        return sparse.csr_array((values.ravel(), self.dofs[spots.facet].ravel(), starts), (len(values), self._count))

    def normals_at(self, spots: SurfacePoints) -> Floats:
        """The outward unit normals at some spots."""
        areas = self.areas(spots)
        return areas / np.linalg.norm(areas, axis=1, keepdims=True)

    @cached_property
    def centres(self) -> Floats:
        return self.positions(self.middles)

    @cached_property
    def on_axis(self) -> Mask:
        """A section's axis is no face."""
        return (self.nodes[:, :, 0].max(axis=1) == 0) & (self.corners == 2)

    @cached_property
    def seams(self) -> tuple[Indices, Floats]:
        """The pairs of facets that share an edge, (2, pair); and that edge's ends in each, (2, pair, end, corner)."""
        sides = np.array(list(itertools.combinations(range(self.corners), self.corners - 1)))
        edge = row_numbers(self.vertices[:, sides].reshape(-1, self.corners - 1))
        order = np.argsort(edge, kind="stable")
        shared = np.flatnonzero(np.diff(edge[order]) == 0)
        facets, side = np.divmod(np.array([order[shared], order[shared + 1]]), len(sides))
        real = ~self.on_axis[facets].any(axis=0)
        return facets[:, real], np.eye(self.corners)[sides[side[:, real]]]

    @cached_property
    def seam_normals(self) -> Floats:
        """(2, pair, xyz): those of the two facets, at the middle of their edge."""
        return np.array([self.normals_at(SurfacePoints(own, ends.mean(axis=1).T)) for own, ends in zip(*self.seams)])

    @cached_property
    def drawn_faces(self) -> Indices:
        """For each facet, the number of its face in the drawing; all zero for a mesh file."""
        if (known := self.source.cad_faces) is None:
            return np.zeros(len(self.facets), dtype=int)
        numbers = row_numbers(np.concatenate([self.vertices, known[:, :-1]]))
        faces = np.zeros(numbers.max() + 1, dtype=int)
        faces[numbers[len(self.facets) :]] = known[:, -1]
        return faces[numbers[: len(self.facets)]]

    def place_of(self, points: Floats) -> str:
        """The first of some points, as it is drawn; for a message."""
        first = np.insert(points[0], 1, 0) if self.source.revolved else points[0]
        return (
            "(" + ", ".join(f"{round(1e3 * value, 3) + 0.0:.4g}" for value in self.source.placing.drawn(first)) + ") mm"
        )

    def patches(self, kind: Indices) -> Indices:
        """For each facet, a number for the smooth stretch of one `kind` that it is in."""
        (first, second), _ = self.seams
        joined = (kind[first] == kind[second]) & (np.sum(np.prod(self.seam_normals, axis=0), axis=1) > _SMOOTH)
        links = sparse.coo_array((np.ones(joined.sum()), (first[joined], second[joined])), (len(kind),) * 2)
        return connected_components(links, directed=False)[1]

    def projected(self, start: SurfacePoints, points: Floats) -> tuple[SurfacePoints, Floats]:
        """The spots of the same facets that lie under the points, and how far sideways each point misses its own."""
        spots = start
        for _ in range(4):
            tangents = self._tangents(spots)
            offset = points - self.positions(spots)
            step = np.linalg.solve(tangents @ tangents.mT, tangents @ offset[..., None])[..., 0].T
            spots = SurfacePoints(start.facet, _inside(barycentric_of(spots.barycentric[1:] + step)))
        offset = points - self.positions(spots)
        normals = self.normals_at(spots)
        return spots, np.linalg.norm(offset - np.sum(offset * normals, axis=1)[:, None] * normals, axis=1)

    def nearest(self, facets: Indices, points: Floats) -> tuple[SurfacePoints, Floats]:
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

        spots, miss = self.projected(SurfacePoints(facet, _inside(guess)), points[point])
        order = np.lexsort((miss, point))
        best = order[np.searchsorted(point[order], np.arange(len(points)))]
        return spots[best], miss[best]


def _inside(barycentric: Floats) -> Floats:
    """The nearest barycentric coordinates that lie within the facet."""
    clipped = np.maximum(barycentric, 0)
    return clipped / clipped.sum(axis=0)
