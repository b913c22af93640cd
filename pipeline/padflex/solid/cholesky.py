"""CHOLMOD's supernodal Cholesky factorisation, through cvxopt, in a nested-dissection order from METIS."""

import cvxopt
import numpy as np
import pymetis
from cvxopt import cholmod
from scipy import sparse

from padflex.arrays import Floats, Indices

_FORWARD = 4  # CHOLMOD's code for L x = b
_COLUMNS_AT_ONCE = 64


def dissection_order(pattern: sparse.csr_array) -> Indices:
    """An order of elimination for the nodes of a graph that is given by its lower triangle."""
    below = sparse.tril(pattern, -1)
    graph = (below + below.T).tocsr()
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    return np.array(pymetis.nested_dissection(adjacency=adjacency)[0])


def _for_cvxopt(matrix: sparse.sparray) -> cvxopt.spmatrix:
    entries = matrix.tocsc().tocoo()
    indices = (cvxopt.matrix(index.astype(np.int64)) for index in (entries.row, entries.col))
    return cvxopt.spmatrix(cvxopt.matrix(entries.data), *indices, entries.shape)


class Structure:
    """Where the entries lie, for positive definite matrices of one pattern, solved on some of their unknowns."""

    def __init__(self, pattern: sparse.csr_array, order: Indices) -> None:
        """`pattern` holds at least the lower triangle. `order` lists the free unknowns, in the order of elimination."""
        self.order, self.size = order, pattern.shape[0]
        rank = np.full(self.size, -1, dtype=np.int32)
        rank[order] = np.arange(len(order))
        entries = pattern.tocoo(copy=False)
        rows, columns = rank[entries.row], rank[entries.col]
        kept = np.flatnonzero((entries.row >= entries.col) & (rows >= 0) & (columns >= 0))
        rows, columns = rows[kept], columns[kept]
        places = (np.maximum(rows, columns), np.minimum(rows, columns))
        lower = sparse.csc_array((kept + 1.0, places), (len(order),) * 2)
        self._entries = lower.data.astype(np.int64) - 1
        self._matrix = _for_cvxopt(lower)

    def factorise(self, data: Floats) -> "Cholesky":
        """`data` is that of a matrix with the pattern's own layout."""
        self._matrix.V = cvxopt.matrix(data[self._entries])
        users_options = dict(cholmod.options)
        cholmod.options.update(supernodal=2, nmethods=1, postorder=True)
        try:
            factor = cholmod.symbolic(self._matrix, p=cvxopt.matrix(np.arange(len(self.order), dtype=np.int64)))
            cholmod.numeric(self._matrix, factor)
        finally:
            cholmod.options.clear()
            cholmod.options.update(users_options)
        return Cholesky(factor, self.order)


class Cholesky:
    def __init__(self, factor: object, order: Indices) -> None:
        self._factor, self._order = factor, order

    def solve(self, forces: Floats) -> Floats:
        """Zero at the unknowns that are not free."""
        work = cvxopt.matrix(np.asfortranarray(forces[self._order], dtype=float))
        cholmod.solve(self._factor, work)
        solution = np.zeros(forces.shape)
        solution[self._order] = np.asarray(work).reshape(-1, *forces.shape[1:])
        return solution

    def energy(self, forces: sparse.csr_array) -> Floats:
        """forces^T K^-1 forces. It needs the forward substitution alone, which cvxopt blocks only for sparse input."""
        numbers = cvxopt.matrix(np.arange(len(self._order), dtype=float))
        cholmod.solve(self._factor, numbers, sys=7)  # CHOLMOD's own postordering, on top of ours
        columns = forces[self._order[np.asarray(numbers).ravel().astype(int)]].tocsc()
        half = np.empty(columns.shape, order="F")
        for first in range(0, columns.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            half[:, some] = cvxopt.matrix(cholmod.spsolve(self._factor, _for_cvxopt(columns[:, some]), sys=_FORWARD))
        return half.T @ half
