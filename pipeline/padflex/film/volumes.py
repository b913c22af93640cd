"""A film's elements cut into a volume around each node, with the flows between neighbouring volumes.

The cuts lie as Simpson's weights do, so each element has nine volumes and twelve links. The flows along the links are
taken from the elements' own weak form. So they balance at each node exactly as the film's pressures do.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from padflex.film.flow_laws import dot
from padflex.film.grid import Grid
from padflex.meshing.films.film_mesh import QUAD9, shape_functions
from padflex.support.arrays import Floats, Indices, by_planes
from padflex.surfaces import LAND, Motion, Surface

_NODES = np.argsort(QUAD9[0] * 3 + QUAD9[1]).reshape(3, 3)  # of an element, by their steps along its two sides
CENTRE = _NODES[1, 1]
# The nodes at the two ends of each link in an element: six along its first side, and then six along its second.
FIRST: Indices = np.concatenate([_NODES[:2].ravel(), _NODES[:, :2].ravel()])
SECOND: Indices = np.concatenate([_NODES[1:].ravel(), _NODES[:, 1:].ravel()])


def _link_flows(direction: int) -> Floats:
    """(link, node): the flows along six links, from the outflows that the flow in their direction gives the nodes.

    Of three nodes in a row, the first sends its outflow to the middle, and the last gets its inflow from there.
    """
    links = slice(6 * direction, 6 * direction + 6)
    starts_a_row = (QUAD9[direction, FIRST[links]] == 0)[:, None]
    return np.where(starts_a_row, np.eye(9)[FIRST[links]], -np.eye(9)[SECOND[links]])


LINK_FLOWS = (_link_flows(0), _link_flows(1))


class Volumes:
    """Those of one grid. A link that two elements share counts once: `first` and `second` are its nodes."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        starts = grid.elements[:, FIRST].ravel()
        ends = grid.elements[:, SECOND].ravel()
        keys, links = np.unique(np.minimum(starts, ends) * grid.count + np.maximum(starts, ends), return_inverse=True)
        self.first, self.second = np.divmod(keys, grid.count)
        # From the links of all elements in turn to the links, and from their nodes to the nodes.
        self.join_links = sparse.csr_array((np.sign(ends - starts) * 1.0, (links, np.arange(len(links)))))
        nodes = grid.elements.ravel()
        self.join_nodes = sparse.csr_array((np.ones(len(nodes)), (nodes, np.arange(len(nodes)))))
        self._places = grid.values @ QUAD9.T / 2  # of the quadrature points, in the unit square

    @cached_property
    def outflows(self) -> sparse.csr_array:
        """(node, link): what leaves each node, from the flows along the links."""
        links = np.arange(len(self.first))
        entries = np.repeat([1.0, -1.0], len(links)), (np.concatenate([self.first, self.second]), np.tile(links, 2))
        return sparse.csr_array(entries, (self.grid.count, len(links)))

    @cached_property
    def sides(self) -> Floats:
        """(side, element, point, direction): the slope of the share of the way along an element's two sides."""
        return by_planes(np.array([self.grid.gradients @ (steps / 2) for steps in QUAD9]))

    @cached_property
    def cause_shapes(self) -> Floats:
        """(point, cause, field and node): from three fields at an element's nodes to four causes at its points.

        These are the values of the first two fields, and the slopes of the third along the element's two sides.
        """
        values, slopes = shape_functions(self._places.T)
        shapes = np.zeros((len(self._places), 4, 3, 9))
        shapes[:, 0, 0] = shapes[:, 1, 1] = values.T
        shapes[:, 2:, 2] = slopes.transpose(2, 0, 1)
        return shapes.reshape(len(shapes), 4, -1)

    @cached_property
    def link_weights(self) -> Floats:
        """(link, side, point): the flow along each link of an element, for a unit that goes `along_sides`."""
        slopes = shape_functions(self._places.T)[1]
        weights = np.zeros((2, 6, 2, len(self._places)))
        for side in range(2):
            weights[side, :, side] = -LINK_FLOWS[side] @ slopes[side]
        return weights.reshape(12, 2, -1)

    def along_sides(self, per_width: Floats) -> Floats:
        """(side, element, point): what a flow per unit width at the points carries along an element's two sides."""
        return dot(self.sides, per_width) * self.grid.areas

    def in_elements(self, per_width: Floats) -> Floats:
        """(element, link): the flows along the links, from the flow per unit width at the points."""
        return np.hstack(list(self.along_sides(per_width))) @ self.link_weights.reshape(12, -1).T

    @cached_property
    def shares(self) -> Floats:
        """(point, node): how what is made at each of an element's three by three points is shared among its volumes.

        Unlike the shape functions, no share is below zero.
        """
        along_a_side = np.array([[0.6, 0.4, 0.0], [0.0, 1.0, 0.0], [0.0, 0.4, 0.6]])
        steps = np.rint(2 * self._places).astype(int)
        return along_a_side[steps[:, :1], QUAD9[0]] * along_a_side[steps[:, 1:], QUAD9[1]]

    @cached_property
    def element_areas(self) -> Floats:
        """(element, node): the area of each volume."""
        return self.grid.areas @ self.shares

    @cached_property
    def areas(self) -> Floats:
        """Of each node's volume."""
        return self.join_nodes @ self.element_areas.ravel()

    def half_sliding(self, surface: Surface, motion: Motion) -> Floats:
        """(element, link): the flow that half the sliding speed carries through a gap of one metre."""
        grid = self.grid
        cuts = np.array([0, 1, 5, 6]) / 6
        places = np.reshape(np.meshgrid(cuts, cuts, indexing="ij"), (2, -1))
        corners = grid.mesh.nodes[:, grid.mesh.cells[grid.labels == LAND]] @ shape_functions(places)[0]
        corners = corners.reshape(2, -1, 4, 4)
        flows = []
        # Each wall between two volumes runs from `start` to `end`, with its link's first node on its left.
        for start, end in (
            (corners[..., 1:3, :3], corners[..., 1:3, 1:]),
            (corners[..., 1:, 1:3], corners[..., :3, 1:3]),
        ):
            u, v = (start + end) / 2
            along_u, along_v = end - start
            velocity = motion.sliding(surface, u, v) / 2
            crossing = velocity[..., 0] * along_v - velocity[..., 1] * along_u * surface.stretch(v)
            flows.append(crossing.reshape(len(grid.elements), -1))
        return np.hstack(flows)

    def upwind(self, flows: Floats) -> sparse.csr_array:
        """(link, node): what `flows` along the elements' links carry, for a unit at the node that each comes from."""
        upstream = np.where(flows > 0, self.grid.elements[:, FIRST], self.grid.elements[:, SECOND]).ravel()
        carried = sparse.csr_array((flows.ravel(), (np.arange(flows.size), upstream)), (flows.size, self.grid.count))
        return self.join_links @ carried


volumes_of = lru_cache(maxsize=8)(Volumes)
