"""Factorising a film's matrix on some of its nodes: as a band where that is narrow, and else by SuperLU."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from padflex.film.grid import Grid
from padflex.solvers.failures import Singular
from padflex.solvers.minimum_degree import minimum_degree_order
from padflex.solvers.superlu import SparseLU
from padflex.support.arrays import Floats, Indices, Mask

Solver = Callable[[Floats], Floats]  # (node, column) in and out
WIDEST_BAND = {True: 100, False: 75}  # by whether the matrix is symmetric: beyond these SuperLU is quicker


def factorised(matrix: sparse.sparray, is_ordered: bool = False) -> SparseLU:
    """Factorise a film's matrix by SuperLU, which orders it for that unless it `is_ordered`.

    By default SuperLU pads small supernodes with zeros, which on an outline's mesh can treble the work.
    """
    return SparseLU(
        matrix,
        permc_spec="NATURAL" if is_ordered else "MMD_AT_PLUS_A",
        diag_pivot_thresh=0.01,
        relax=1,
        panel_size=2,
        options={"SymmetricMode": True},
    )


def _narrowest_ranks(grid: Grid, rows: Indices, columns: Indices, count: int) -> Indices:
    """For each of the first `count` nodes, its place in an order that keeps some entries near the diagonal."""
    orders = [reverse_cuthill_mckee(sparse.csr_array((np.ones(len(rows)), (rows, columns))), symmetric_mode=True)]
    if grid.mesh.lines:
        i, j = (np.searchsorted(line, own[:count]) for line, own in zip(grid.mesh.node_lines, grid.nodes))
        last = len(grid.mesh.node_lines[0]) - 1
        # Around a ring from one place, both ways at once.
        orders.append(np.lexsort((j, i, np.minimum(i, last - i) // 2 * grid.film.periodic)))
    ranks = [np.argsort(order) for order in orders]
    return min(ranks, key=lambda rank: np.abs(rank[rows] - rank[columns]).max())


class _Elimination:
    """The `order` in which a grid's nodes are eliminated: as a band where that is narrow, and else by minimum degree.

    `entries` picks those of the grid's matrices, column by column. They lie at `rows` and `columns` in that order.
    """

    def __init__(self, grid: Grid, symmetric: bool) -> None:
        count = grid.free if symmetric else grid.off_rims
        entries = np.flatnonzero((grid.rows < count) & (grid.columns < count))
        rows = grid.rows[entries]
        columns = grid.columns[entries]
        rank = _narrowest_ranks(grid, rows, columns, count)
        self.width = int((rank[rows] - rank[columns]).max())
        if self.width > WIDEST_BAND[symmetric]:
            rank = np.argsort(minimum_degree_order(rows, columns))
        by_columns = np.argsort(rank[columns] * count + rank[rows])
        self.order: Indices = np.argsort(rank)
        self.entries = entries[by_columns]
        self.rows = rank[rows[by_columns]]
        self.columns = rank[columns[by_columns]]
        self.starts = np.searchsorted(self.columns, np.arange(count + 1))  # of each column
        self.lower = np.flatnonzero(self.rows >= self.columns)


_elimination_of = lru_cache(maxsize=16)(_Elimination)


def solver_of(grid: Grid, matrix: sparse.csr_array, solved: Mask, symmetric: bool) -> Solver:
    """Factorise a film's matrix on the `solved` nodes, none of which is on a rim.

    The solver that it gives leaves zero at all other nodes. Either of the two may raise Singular.
    """
    elimination = _elimination_of(grid, symmetric)
    order = elimination.order
    width = elimination.width
    rows = elimination.rows
    columns = elimination.columns
    kept = solved[order]
    entries = matrix.data[elimination.entries]
    if not kept.all():
        entries = np.where(kept[rows] & kept[columns], entries, (rows == columns) * np.abs(entries).max())
    if width > WIDEST_BAND[symmetric]:
        ordered = sparse.csc_array((entries, rows.astype(np.int32), elimination.starts.astype(np.int32)))
        ordered.eliminate_zeros()
        solve = factorised(ordered, is_ordered=True).solve
    elif symmetric:
        lower = elimination.lower
        bands = np.zeros((width + 1, len(order)), order="F")
        bands[(rows - columns)[lower], columns[lower]] = entries[lower]
        factor, failed = lapack.dpbtrf(bands, lower=1, overwrite_ab=1)
        if failed:
            raise Singular("the film's matrix is not positive definite")

        def solve(sources: Floats) -> Floats:
            return lapack.dpbtrs(factor, sources, lower=1)[0]
    else:
        bands = np.zeros((3 * width + 1, len(order)), order="F")
        bands[2 * width + rows - columns, columns] = entries
        factor, pivots, failed = lapack.dgbtrf(bands, width, width, overwrite_ab=1)
        if failed:
            raise Singular("the ruptured film's matrix is singular")

        def solve(sources: Floats) -> Floats:
            return lapack.dgbtrs(factor, width, width, sources, pivots)[0]

    left_out = np.flatnonzero(~kept)

    def on_nodes(sources: Floats) -> Floats:
        result = np.zeros(sources.shape)
        own = sources.take(order, axis=0)
        own[left_out] = 0
        result[order] = solve(own)
        return result

    return on_nodes
