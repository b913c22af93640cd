"""An order of elimination that keeps a Cholesky factor small: nested dissection, and minimum degree in each piece."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from padflex.solvers.minimum_degree import minimum_degree_order
from padflex.support.arrays import Floats, Indices, Mask

_LARGEST_PIECE = 150  # cells


def _one_half(centres: Floats, neighbours: Indices) -> Mask:
    """The cells on one side of the narrowest cut between the two outer thirds."""
    count = len(centres)
    offsets = centres - centres.mean(axis=0)
    axes = np.vstack([np.linalg.eigh(offsets.T @ offsets)[1].T, np.eye(centres.shape[1])])
    ranks = np.argsort(np.argsort(axes @ offsets.T, axis=1), axis=1)
    below = ranks < count // 2
    rank = ranks[(below[:, neighbours[0]] != below[:, neighbours[1]]).sum(axis=1).argmin()]
    source = count
    sink = count + 1
    vertex = np.where(rank < 0.35 * count, source, np.where(rank >= 0.65 * count, sink, np.arange(count)))
    pairs = vertex[neighbours].astype(np.int32)
    pairs = pairs[:, pairs[0] != pairs[1]]
    links = sparse.csr_array((np.ones(pairs.size, np.int32), (pairs.ravel(), pairs[::-1].ravel())), (count + 2,) * 2)
    spare = links - maximum_flow(links, source, sink).flow
    spare.eliminate_zeros()
    return np.isin(vertex, breadth_first_order(spare, source, return_predecessors=False))


def elimination_order(pattern: sparse.csr_array, cell_nodes: Indices, centres: Floats, neighbours: Indices) -> Indices:
    """`pattern` is the lower triangle of the nodes' graph, and `neighbours` (2, pair) the cells that share a facet."""
    entries = pattern.tocoo()
    by_degree = minimum_degree_order(entries.row, entries.col)
    turn = np.zeros(len(by_degree), dtype=int)  # a cut's nodes come after those of both its sides
    pieces = [(np.arange(len(centres)), neighbours)]
    taken = 0
    while pieces:
        cells, pairs = pieces.pop()
        nodes = cell_nodes[cells].ravel()
        if len(cells) > _LARGEST_PIECE:
            half = _one_half(centres[cells], pairs)
            nodes = np.intersect1d(cell_nodes[cells[half]], cell_nodes[cells[~half]])
            pieces += [
                (cells[side], (np.cumsum(side) - 1)[pairs[:, side[pairs].all(axis=0)]]) for side in (half, ~half)
            ]
        taken += 1
        turn[nodes[turn[nodes] == 0]] = -taken
    return by_degree[np.argsort(turn[by_degree], kind="stable")]
