"""CHOLMOD's supernodal Cholesky factorisation, through kvxopt: the build of cvxopt with wheels for every system."""

import math
import threading

import kvxopt
import numpy as np
from kvxopt import cholmod
from scipy import sparse
from scipy.linalg import lapack

from padflex.support.arrays import Floats, Indices, Mask

_FORWARD = 4  # CHOLMOD's code for L x = b
_PERMUTE = 7  # and for x = P b
_COLUMNS_AT_ONCE = 192
_PANEL = 96
_WORTH_PANELS = 60  # loads, after which CHOLMOD's own solves have cost as much as the change
_FEW_LOADS = 8  # so many at once are no quicker with panels
_MOST_FOR_PANELS = 70_000  # unknowns: for a while, the change needs three times the memory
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
        return Cholesky(self._factor(data[self._entries]), self._free, for_many_loads)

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
    """L as dense blocks of columns. They take many loads at once, where kvxopt takes one after the other."""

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

    def forward(self, loads: Floats) -> Mask:
        """Turn columns of loads into L^-1 loads. Gives the rows that this reaches, up the elimination tree."""
        reached = np.zeros(len(loads), dtype=bool)
        for own, inverse, below, block in self._blocks:
            if loads[own].any():
                loads[own] = inverse @ loads[own]
                loads[below] -= block @ loads[own]
                reached[own] = loads[own].any(axis=1)
        return reached

    def solve(self, loads: Floats) -> None:
        """Turn columns of loads into (L L^T)^-1 loads."""
        self.forward(loads)
        for own, inverse, below, block in reversed(self._blocks):
            loads[own] = inverse.T @ (loads[own] - block.T @ loads[below])


class Cholesky:
    """A factorised matrix K, which is solved on its `free` unknowns.

    One that is `for_many_loads` changes from CHOLMOD's `factor` to panels, once it has been given enough of them.
    """

    def __init__(self, factor: object, free: Indices, for_many_loads: bool) -> None:
        numbers = kvxopt.matrix(np.arange(len(free), dtype=float))
        with _CHOLMOD:
            cholmod.solve(factor, numbers, sys=_PERMUTE)
        self._factor = factor
        self._free = free
        self._in_order = free[np.asarray(numbers).ravel().astype(int)]  # that of elimination
        self._panels: _Panels | None = None
        self._loads_left = _WORTH_PANELS if for_many_loads and len(free) < _MOST_FOR_PANELS else math.inf

    def _count(self, loads: int) -> None:
        """To be called with the lock held. Reading L out destroys the factor."""
        self._loads_left -= loads * (loads > _FEW_LOADS)
        if self._loads_left > 0 or self._panels:
            return
        lower = cholmod.getfactor(self._factor)
        self._factor = None
        starts, rows, values = (np.asarray(each).ravel() for each in lower.CCS)
        del lower
        self._panels = _Panels(sparse.csc_array((values, rows.astype(np.int32), starts.astype(np.int32))))

    def solve(self, forces: Floats) -> Floats:
        """K^-1 forces, for one column or several. It is zero at the unknowns that are not free."""
        solution = np.zeros(forces.shape)
        with _CHOLMOD:
            self._count(forces.size // len(forces))
            if not self._panels:
                work = kvxopt.matrix(np.asfortranarray(forces[self._free], dtype=float))
                cholmod.solve(self._factor, work)
                solution[self._free] = np.asarray(work).reshape(-1, *forces.shape[1:])
                return solution
        columns = np.ascontiguousarray(forces[self._in_order], dtype=float).reshape(len(self._free), -1)
        self._panels.solve(columns)
        solution[self._in_order] = columns.reshape(-1, *forces.shape[1:])
        return solution

    def _forward(self, loads: sparse.csc_array) -> tuple[Mask, Floats]:
        """The rows that L^-1 loads reaches, and its values there. kvxopt solves in blocks only for sparse input."""
        with _CHOLMOD:
            if not self._panels:
                half = np.asarray(kvxopt.matrix(cholmod.spsolve(self._factor, _for_kvxopt(loads), sys=_FORWARD)))
                reached = np.asarray(half.any(axis=1))
                return reached, half[reached]
        half = loads.toarray("C")
        reached = self._panels.forward(half)
        return reached, half[reached]

    def energy(self, forces: sparse.csr_array) -> Floats:
        """forces^T K^-1 forces. It needs the forward substitution alone."""
        columns = forces[self._in_order].tocsc()
        with _CHOLMOD:
            self._count(columns.shape[1])
        energy = np.empty((columns.shape[1],) * 2)
        blocks: list[tuple[slice, Mask, Floats]] = []
        for first in range(0, columns.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            reached, half = self._forward(columns[:, some])
            blocks.append((some, reached, half))
            for others, rows, earlier in blocks:
                energy[others, some] = earlier[reached[rows]].T @ half[rows[reached]]
                energy[some, others] = energy[others, some].T
        return energy
