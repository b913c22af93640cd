"""CHOLMOD's supernodal Cholesky factorisation, through kvxopt: the build of cvxopt with wheels for every system."""

import threading
from functools import cached_property

import kvxopt
import numpy as np
from kvxopt import cholmod
from scipy import sparse

from padflex.solid.supernodes import Supernodes
from padflex.support.arrays import Floats, Indices

_PERMUTE = 7  # CHOLMOD's code for x = P b
_COLUMNS_AT_ONCE = 96
# All calls share CHOLMOD's one workspace and its options, and all factorisations of a Structure share its matrix.
_CHOLMOD = threading.Lock()


class Structure:
    """Where the entries lie, for positive definite matrices of one pattern, solved on some of their unknowns."""

    def __init__(self, pattern: sparse.csr_array, order: Indices, per_node: int = 1) -> None:
        """`order` lists the free unknowns, in the order of elimination.

        `pattern` is made of whole blocks between nodes of so many unknowns, and holds at least their lower triangle.
        """
        self._free = np.sort(order)
        rank = np.full(pattern.shape[0], -1)
        rank[self._free] = np.arange(len(order))
        self._order = kvxopt.matrix(rank[order])
        rows = np.repeat(np.arange(len(rank), dtype=pattern.indices.dtype), np.diff(pattern.indptr))
        is_free = rank >= 0
        is_lower = rows // per_node >= pattern.indices // per_node
        self._entries = np.flatnonzero(is_lower & is_free[rows] & is_free[pattern.indices])
        # The rows of the lower triangle are the columns of the upper one. kvxopt takes a column's length squared to
        # make it, so it makes one for each node, and copies that.
        _, first, nodes = np.unique(self._free // per_node, return_index=True, return_inverse=True)
        made = self._entries[np.isin(np.arange(len(rank)), self._free[first])[rows[self._entries]]]
        places = kvxopt.matrix(rank[pattern.indices[made]]), kvxopt.matrix(nodes[rank[rows[made]]])
        self._matrix = kvxopt.spmatrix(0.0, *places, (len(order), len(first)))[:, kvxopt.matrix(nodes)]

    def factorise(self, data: Floats) -> "Cholesky":
        """Factorise the matrix that has these entries, in the pattern's own layout."""
        return Cholesky(self._factor(data[self._entries]), self._free)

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


class Cholesky:
    """A factorised matrix K, which is solved on its `free` unknowns."""

    def __init__(self, factor: object, free: Indices) -> None:
        numbers = kvxopt.matrix(np.arange(len(free), dtype=float))
        with _CHOLMOD:
            cholmod.solve(factor, numbers, sys=_PERMUTE)
        self._factor = factor
        self._free = free
        self._in_order = free[np.asarray(numbers).ravel().astype(int)]  # that of elimination

    @cached_property
    def _supernodes(self) -> Supernodes | None:
        return Supernodes.of(self._factor, len(self._free))

    def solve(self, forces: Floats) -> Floats:
        """K^-1 forces, for one column or several. It is zero at the unknowns that are not free."""
        solution = np.zeros(forces.shape)
        if forces.ndim > 1 and self._supernodes and forces.shape[1] > self._supernodes.few_loads:
            columns = np.ascontiguousarray(forces[self._in_order], dtype=float)
            self._supernodes.solve(columns)
            solution[self._in_order] = columns
            return solution
        work = kvxopt.matrix(np.asfortranarray(forces[self._free], dtype=float))
        with _CHOLMOD:
            cholmod.solve(self._factor, work)
        solution[self._free] = np.asarray(work).reshape(-1, *forces.shape[1:])
        return solution

    def energy(self, forces: sparse.csr_array) -> Floats:
        """forces^T K^-1 forces. It needs the forward substitution alone."""
        if not self._supernodes:
            return forces.T @ self.solve(forces.toarray())
        columns = forces[self._in_order].tocsc()
        # Loads that lie close together in the order of elimination reach the same rows, so they go together.
        order = np.argsort(np.append(columns.indices, 0)[columns.indptr[:-1]], kind="stable")
        columns = columns[:, order]
        energy = np.empty((columns.shape[1],) * 2)
        blocks: list[tuple[slice, Indices, Floats]] = []
        for first in range(0, columns.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            reached, half = self._supernodes.forward(columns[:, some].tocsr())
            energy[some, some] = half.T @ half
            places = np.cumsum(reached) - 1
            for others, rows, earlier in blocks:
                shared = np.flatnonzero(reached[rows])
                energy[others, some] = earlier.take(shared, axis=0).T @ half.take(places[rows[shared]], axis=0)
                energy[some, others] = energy[others, some].T
            blocks.append((some, np.flatnonzero(reached), half))
        back = np.argsort(order)
        return energy[np.ix_(back, back)]
