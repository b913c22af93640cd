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
        self._free = np.sort(order)
        rank = np.full(pattern.shape[0], -1)
        rank[self._free] = np.arange(len(order))
        self._order = cvxopt.matrix(rank[order])
        rows, columns = np.repeat(rank, np.diff(pattern.indptr)), rank[pattern.indices]
        self._entries = np.flatnonzero((rows >= columns) & (columns >= 0))
        # The rows of the lower triangle are the columns of the upper one, so nothing need be sorted.
        places = (cvxopt.matrix(index[self._entries]) for index in (columns, rows))
        self._matrix = cvxopt.spmatrix(0.0, *places, (len(order),) * 2)

    def factorise(self, data: Floats) -> "Cholesky":
        """`data` is that of a matrix with the pattern's own layout."""
        self._matrix.V = cvxopt.matrix(data[self._entries])
        users_options = dict(cholmod.options)
        cholmod.options.update(supernodal=2, nmethods=1, postorder=True)
        try:
            factor = cholmod.symbolic(self._matrix, p=self._order, uplo="U")
            cholmod.numeric(self._matrix, factor)
        finally:
            cholmod.options.clear()
            cholmod.options.update(users_options)
        return Cholesky(factor, self._free)


class Cholesky:
    def __init__(self, factor: object, free: Indices) -> None:
        self._factor, self._free = factor, free

    def solve(self, forces: Floats) -> Floats:
        """Zero at the unknowns that are not free."""
        work = cvxopt.matrix(np.asfortranarray(forces[self._free], dtype=float))
        cholmod.solve(self._factor, work)
        solution = np.zeros(forces.shape)
        solution[self._free] = np.asarray(work).reshape(-1, *forces.shape[1:])
        return solution

    def energy(self, forces: sparse.csr_array) -> Floats:
        """forces^T K^-1 forces. It needs the forward substitution alone, which cvxopt blocks only for sparse input."""
        numbers = cvxopt.matrix(np.arange(len(self._free), dtype=float))
        cholmod.solve(self._factor, numbers, sys=7)  # the order of elimination
        columns = forces[self._free[np.asarray(numbers).ravel().astype(int)]].tocsc()
        half = np.empty(columns.shape, order="F")
        for first in range(0, columns.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            half[:, some] = cvxopt.matrix(cholmod.spsolve(self._factor, _for_cvxopt(columns[:, some]), sys=_FORWARD))
        return half.T @ half
