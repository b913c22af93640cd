"""CHOLMOD's supernodal Cholesky factorisation, through kvxopt: the build of cvxopt with wheels for every system."""

import threading
from collections.abc import Callable
from functools import partial

import kvxopt
import numpy as np
from kvxopt import cholmod
from scipy import sparse
from scipy.linalg import lapack

from padflex.support.arrays import Floats, Indices, Mask

_FORWARD = 4  # CHOLMOD's code for L x = b
_COLUMNS_AT_ONCE = 192
_PANEL = 160
_WORTH_A_COPY = 400  # loads
_MOST_TO_COPY = 60_000  # unknowns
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
        rows = np.repeat(rank, np.diff(pattern.indptr))
        columns = rank[pattern.indices]
        self._entries = np.flatnonzero((rows >= columns) & (columns >= 0))
        # The rows of the lower triangle are the columns of the upper one, so nothing need be sorted.
        places = (kvxopt.matrix(index[self._entries]) for index in (columns, rows))
        self._matrix = kvxopt.spmatrix(0.0, *places, (len(order),) * 2)

    def factorise(self, data: Floats, for_many_loads: bool = False) -> "Cholesky":
        """Factorise the matrix that has these entries, in the pattern's own layout."""
        return Cholesky(partial(self._factor, data[self._entries]), self._free, for_many_loads)

    def _factor(self, entries: Floats) -> object:
        with _CHOLMOD:
            self._matrix.V = kvxopt.matrix(entries)
            users_options = dict(cholmod.options)
            cholmod.options.update(supernodal=2, nmethods=1, postorder=True)
            try:
                factor = cholmod.symbolic(self._matrix, p=self._order, uplo="U")
                cholmod.numeric(self._matrix, factor)
                cholmod.diag(factor)  # where memory ran out, only this tells
            except ValueError:
                raise MemoryError from None
            except ArithmeticError:
                raise np.linalg.LinAlgError("a part's matrix is not positive definite") from None
            finally:
                cholmod.options.clear()
                cholmod.options.update(users_options)
        return factor


class _Panels:
    """A copy of L as dense blocks of columns, for many loads at once."""

    def __init__(self, lower: sparse.csc_array) -> None:
        self._blocks = []
        for first in range(0, lower.shape[0], _PANEL):
            starts = lower.indptr[first : first + _PANEL + 1]
            rows = lower.indices[starts[0] : starts[-1]]
            width = len(starts) - 1
            used = np.zeros(lower.shape[0], dtype=bool)
            used[rows] = True
            entries = (lower.data[starts[0] : starts[-1]], (np.cumsum(used) - 1)[rows], starts - starts[0])
            block = sparse.csc_array(entries, (int(used.sum()), width)).toarray()
            inverse = lapack.dtrtri(block[:width], lower=1)[0]
            self._blocks.append((slice(first, first + width), inverse, np.flatnonzero(used)[width:], block[width:]))

    def forward(self, loads: sparse.csc_array) -> tuple[Mask, Floats]:
        """The rows that L^-1 loads reaches, and its values there: the loaded rows' paths up the elimination tree."""
        solution = loads.toarray("C")
        reached = np.zeros(loads.shape[0], dtype=bool)
        for own, inverse, below, block in self._blocks:
            if solution[own].any():
                solution[own] = inverse @ solution[own]
                solution[below] -= block @ solution[own]
                reached[own] = solution[own].any(axis=1)
        return reached, solution[reached]


class Cholesky:
    """A factorised matrix K, which is solved on its `free` unknowns.

    `factorise` makes CHOLMOD's factor. It is called again if a copy pays, which may be so `for_many_loads`.
    """

    def __init__(self, factorise: Callable[[], object], free: Indices, for_many_loads: bool) -> None:
        self._factor = factorise()
        self._free = free
        self._again = factorise if for_many_loads and len(free) < _MOST_TO_COPY else None

    def solve(self, forces: Floats) -> Floats:
        """K^-1 forces, for one column or several. It is zero at the unknowns that are not free."""
        work = kvxopt.matrix(np.asfortranarray(forces[self._free], dtype=float))
        with _CHOLMOD:
            cholmod.solve(self._factor, work)
        solution = np.zeros(forces.shape)
        solution[self._free] = np.asarray(work).reshape(-1, *forces.shape[1:])
        return solution

    def _forward(self, loads: sparse.csc_array) -> tuple[Mask, Floats]:
        """As `_Panels.forward`. CHOLMOD goes through all of L, and kvxopt blocks that only for sparse input."""
        with _CHOLMOD:
            half = np.asarray(kvxopt.matrix(cholmod.spsolve(self._factor, _for_kvxopt(loads), sys=_FORWARD)))
        reached = np.asarray(half.any(axis=1))
        return reached, half[reached]

    def _forward_for(self, columns: int) -> Callable[[sparse.csc_array], tuple[Mask, Floats]]:
        """Many loads repay a copy of L. That takes a factorisation of its own, since reading L out destroys it."""
        if not self._again or columns < _WORTH_A_COPY:
            return self._forward
        factor = self._again()
        with _CHOLMOD:
            starts, rows, values = (np.asarray(each).ravel() for each in cholmod.getfactor(factor).CCS)
        del factor
        return _Panels(sparse.csc_array((values, rows.astype(np.int32), starts.astype(np.int32)))).forward

    def energy(self, forces: sparse.csr_array) -> Floats:
        """forces^T K^-1 forces. It needs the forward substitution alone."""
        numbers = kvxopt.matrix(np.arange(len(self._free), dtype=float))
        with _CHOLMOD:
            cholmod.solve(self._factor, numbers, sys=7)  # the order of elimination
        columns = forces[self._free[np.asarray(numbers).ravel().astype(int)]].tocsc()
        forward = self._forward_for(columns.shape[1])
        energy = np.empty((columns.shape[1],) * 2)
        blocks: list[tuple[slice, Mask, Floats]] = []
        for first in range(0, columns.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            reached, half = forward(columns[:, some])
            blocks.append((some, reached, half))
            for others, rows, earlier in blocks:
                energy[others, some] = earlier[reached[rows]].T @ half[rows[reached]]
                energy[some, others] = energy[others, some].T
        return energy
