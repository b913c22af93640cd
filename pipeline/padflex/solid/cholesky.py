"""CHOLMOD's supernodal Cholesky factorisation, through kvxopt: the build of cvxopt with wheels for every system."""

import threading

import kvxopt
import numpy as np
from kvxopt import cholmod
from scipy import sparse

from padflex.arrays import Floats, Indices, Mask

_FORWARD = 4  # CHOLMOD's code for L x = b
_COLUMNS_AT_ONCE = 64
# All calls share CHOLMOD's one workspace and its options, and all factorisations of a Structure share its matrix.
_CHOLMOD = threading.Lock()


def _for_kvxopt(matrix: sparse.sparray) -> kvxopt.spmatrix:
    entries = matrix.tocsc().tocoo()
    indices = (kvxopt.matrix(index.astype(np.int64)) for index in (entries.row, entries.col))
    return kvxopt.spmatrix(kvxopt.matrix(entries.data), *indices, entries.shape)


class Structure:
    """Where the entries lie, for positive definite matrices of one pattern, solved on some of their unknowns."""

    def __init__(self, pattern: sparse.csr_array, order: Indices) -> None:
        """`pattern` holds at least the lower triangle. `order` lists the free unknowns, in the order of elimination."""
        self._free = np.sort(order)
        rank = np.full(pattern.shape[0], -1)
        rank[self._free] = np.arange(len(order))
        self._order = kvxopt.matrix(rank[order])
        rows, columns = np.repeat(rank, np.diff(pattern.indptr)), rank[pattern.indices]
        self._entries = np.flatnonzero((rows >= columns) & (columns >= 0))
        # The rows of the lower triangle are the columns of the upper one, so nothing need be sorted.
        places = (kvxopt.matrix(index[self._entries]) for index in (columns, rows))
        self._matrix = kvxopt.spmatrix(0.0, *places, (len(order),) * 2)

    def factorise(self, data: Floats) -> "Cholesky":
        """`data` is that of a matrix with the pattern's own layout."""
        with _CHOLMOD:
            self._matrix.V = kvxopt.matrix(data[self._entries])
            users_options = dict(cholmod.options)
            cholmod.options.update(supernodal=2, nmethods=1, postorder=True)
            try:
                factor = cholmod.symbolic(self._matrix, p=self._order, uplo="U")
                cholmod.numeric(self._matrix, factor)
            except ArithmeticError:
                raise np.linalg.LinAlgError("a part's matrix is not positive definite") from None
            finally:
                cholmod.options.clear()
                cholmod.options.update(users_options)
        return Cholesky(factor, self._free)


class Cholesky:
    def __init__(self, factor: object, free: Indices) -> None:
        self._factor, self._free = factor, free

    def solve(self, forces: Floats) -> Floats:
        """Zero at the unknowns that are not free."""
        work = kvxopt.matrix(np.asfortranarray(forces[self._free], dtype=float))
        with _CHOLMOD:
            cholmod.solve(self._factor, work)
        solution = np.zeros(forces.shape)
        solution[self._free] = np.asarray(work).reshape(-1, *forces.shape[1:])
        return solution

    def energy(self, forces: sparse.csr_array) -> Floats:
        """forces^T K^-1 forces. It needs the forward substitution alone, which kvxopt blocks only for sparse input."""
        numbers = kvxopt.matrix(np.arange(len(self._free), dtype=float))
        with _CHOLMOD:
            cholmod.solve(self._factor, numbers, sys=7)  # the order of elimination
        columns = forces[self._free[np.asarray(numbers).ravel().astype(int)]].tocsc()
        # A load on one face reaches only a branch of the elimination tree, so each block keeps its own rows alone.
        blocks: list[tuple[slice, Mask, Floats]] = []
        energy = np.empty((columns.shape[1],) * 2)
        for first in range(0, columns.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            with _CHOLMOD:
                half = np.asarray(
                    kvxopt.matrix(cholmod.spsolve(self._factor, _for_kvxopt(columns[:, some]), sys=_FORWARD))
                )
            reached = np.asarray(half.any(axis=1))
            blocks.append((some, reached, half[reached]))
            for others, rows, earlier in blocks:
                energy[others, some] = earlier[reached[rows]].T @ blocks[-1][2][rows[reached]]
                energy[some, others] = energy[others, some].T
        return energy
