"""A body whose displacements are of one order less, on the same mesh. Their change shows the mesh's error."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from padflex.solid.cholesky import Cholesky
from padflex.support.arrays import Floats, Indices


def raising(values: Floats, own_nodes: Indices, lower_nodes: Indices) -> sparse.csr_array:
    """The matrix that gives a field of the lower order as one of the higher.

    `values` are the lower shape functions at a cell's higher nodes, and the nodes are those of each cell.
    """
    nodes, first = np.unique(own_nodes, return_index=True)
    cells, places = np.divmod(first, own_nodes.shape[1])
    entries = np.where(np.abs(values) > 1e-12, values, 0)[places].ravel()
    matrix = sparse.csr_array((entries, lower_nodes[cells].ravel(), np.arange(len(nodes) + 1) * values.shape[1]))
    matrix.eliminate_zeros()
    return sparse.kron(matrix, np.eye(3), "csr")


@dataclass(frozen=True)
class LowerOrder:
    """It takes the place of the higher order's factorisation. With no factor, nothing moves."""

    factor: Cholesky | None
    raised: sparse.csr_array

    def solve(self, forces: Floats) -> Floats:
        return self.raised @ self.factor.solve(self.raised.T @ forces) if self.factor else np.zeros(forces.shape)

    def energy(self, forces: sparse.csr_array) -> Floats:
        if not self.factor:
            return np.zeros((forces.shape[1],) * 2)
        return self.factor.energy((self.raised.T @ forces).tocsr())
