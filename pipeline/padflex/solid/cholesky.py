"""CHOLMOD's supernodal Cholesky factorisation, through cvxopt."""

import cvxopt
import numpy as np
from cvxopt import cholmod
from scipy import sparse

from padflex.arrays import Floats

_FORWARD, _PERMUTE = 4, 7  # CHOLMOD's codes for L x = b and x = P b


class Cholesky:
    def __init__(self, matrix: sparse.sparray) -> None:
        """Factorise a positive definite matrix, of which only the lower triangle is read."""
        lower = sparse.tril(matrix, format="csc").tocoo()
        indices = (cvxopt.matrix(index.astype(np.int64)) for index in (lower.row, lower.col))
        system = cvxopt.spmatrix(cvxopt.matrix(lower.data), *indices, lower.shape)
        del lower
        cholmod.options["supernodal"] = 2
        self._factor = cholmod.symbolic(system)
        cholmod.numeric(system, self._factor)

    def _run(self, columns: Floats, *systems: int) -> Floats:
        work = cvxopt.matrix(np.asfortranarray(columns, dtype=float))
        for system in systems:
            cholmod.solve(self._factor, work, sys=system)
        return np.asarray(work).reshape(columns.shape)

    def solve(self, columns: Floats) -> Floats:
        return self._run(columns, 0)

    def energy(self, columns: Floats) -> Floats:
        """columns^T K^-1 columns. It needs the forward substitution alone."""
        half = self._run(columns, _PERMUTE, _FORWARD)
        return half.T @ half
