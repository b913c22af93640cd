"""Factorising a film's matrix on some of its nodes: as a band where that is narrow, and else by SuperLU."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from padflex.film.grid import Grid
from padflex.solvers.failures import Singular
from padflex.solvers.superlu import SparseLU
from padflex.support.arrays import Floats, Indices, Mask

Solver = Callable[[Floats], Floats]  # (node, column) in and out
WIDEST_BAND = {True: 100, False: 75}  # by whether the matrix is symmetric: beyond these SuperLU is quicker


def factorised(matrix: sparse.sparray) -> SparseLU:
    """Factorise a film's matrix by SuperLU. Raises Singular.

    By default SuperLU pads small supernodes with zeros, which on an outline's mesh can treble the work.
    """
    try:
        return SparseLU(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.01,
            relax=1,
            panel_size=2,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise Singular(str(error)) from None


class _Band:
    """The grid's first `count` nodes, in an order that keeps its matrices near their diagonal."""

    def __init__(self, grid: Grid, count: int) -> None:
        self.entries = np.flatnonzero((grid.rows < count) & (grid.columns < count))
        rows = grid.rows[self.entries]
        columns = grid.columns[self.entries]
        orders = [reverse_cuthill_mckee(sparse.csr_array((np.ones(len(rows)), (rows, columns))), symmetric_mode=True)]
        if grid.mesh.lines:
            i, j = (np.searchsorted(line, own[:count]) for line, own in zip(grid.mesh.node_lines, grid.nodes))
            last = len(grid.mesh.node_lines[0]) - 1
            # Around a ring from one place, both ways at once.
            orders.append(np.lexsort((j, i, np.minimum(i, last - i) // 2 * grid.film.periodic)))
        ranks = [np.argsort(order) for order in orders]
        rank = min(ranks, key=lambda rank: np.abs(rank[rows] - rank[columns]).max())
        self.order: Indices = np.argsort(rank)
        self.rows = rank[rows]
        self.columns = rank[columns]
        self.width = int((self.rows - self.columns).max())
        self.lower = np.flatnonzero(self.rows >= self.columns)


_band_of = lru_cache(maxsize=16)(_Band)


def solver_of(grid: Grid, matrix: sparse.csr_array, solved: Mask, symmetric: bool) -> Solver:
    """Factorise a film's matrix on the `solved` nodes, none of which is on a rim. Raises Singular.

    The solver that it gives leaves zero at all other nodes.
    """
    band = _band_of(grid, grid.free if symmetric else grid.off_rims)
    order = band.order
    width = band.width
    rows = band.rows
    columns = band.columns
    kept = solved[order]
    entries = matrix.data[band.entries]
    if not kept.all():
        entries = np.where(kept[rows] & kept[columns], entries, (rows == columns) * np.abs(entries).max())
    if width > WIDEST_BAND[symmetric]:
        real = entries != 0
        solve = factorised(sparse.csc_array((entries[real], (rows[real], columns[real])))).solve
    elif symmetric:
        bands = np.zeros((width + 1, len(order)), order="F")
        bands[(rows - columns)[band.lower], columns[band.lower]] = entries[band.lower]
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

    def on_nodes(sources: Floats) -> Floats:
        result = np.zeros(sources.shape)
        result[order] = solve(sources[order] * kept[:, None])
        return result

    return on_nodes
