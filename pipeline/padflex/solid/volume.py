"""A part meshed in three dimensions."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.arrays import Floats, Indices
from padflex.solid.body import Body, Deformation, Pattern, Tractions, gradients, values
from padflex.solid.cholesky import Cholesky
from padflex.solid.skin import Spots

_VOIGT = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])
_MIRRORED = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]  # a quadratic tetrahedron with its handedness changed


class Volume(Body):
    """The unknowns are x, y and z at each node in turn."""

    def stiffness(self) -> sparse.csr_array:
        """The lower triangle for lambda div u div v + 2 mu e(u) : e(v), by one matrix product for each cell."""
        pattern = Pattern(self.element_dofs, self.count)
        total = pattern.zeros()
        for cells in self.runs():
            basis = self.basis(cells, intorder=5)
            slopes = gradients(basis).reshape(*basis.dx.shape, -1)
            products = ((slopes * basis.dx[..., None]).mT @ slopes).reshape(-1, basis.Nbfun, 3, basis.Nbfun, 3)
            first, shear = self.lame[:, cells, None, None, None, None]
            matrices = first * products + shear * products.swapaxes(2, 4)
            laplace = shear[..., 0, 0] * np.einsum("eaibi->eab", products)
            for component in range(3):
                matrices[:, :, component, :, component] += laplace
            pattern.add(total, cells, matrices)
        return pattern.matrix(total)

    @cached_property
    def _free(self) -> Indices:
        return np.flatnonzero(~np.repeat(self.held, 3))

    @cached_property
    def _factor(self) -> Cholesky:
        return Cholesky(self.stiffness()[self._free][:, self._free])

    def drawn(self, points: Floats) -> Floats:
        return points

    def in_space(self, drawn: Floats) -> Floats:
        return drawn

    def pressed(self, facets: Indices) -> tuple[Spots, Floats, Floats]:
        spots, areas = self.skin.quadrature(facets)
        return spots, self.skin.positions(spots), -areas

    def load_of(self, tractions: Tractions) -> sparse.csr_array:
        spread = self.skin.interpolation(tractions.spots).T
        stacked = sparse.vstack([spread @ (tractions.modes * force[:, None]) for force in tractions.forces.T], "csr")
        return stacked[np.arange(3 * self.count).reshape(3, -1).T.ravel()]

    def compliance(self, loads: Sequence[sparse.csr_array]) -> Floats:
        return self._factor.energy(sparse.hstack(loads, "csr")[self._free].toarray(order="F"))

    def solve(self, loads: Sequence[sparse.csr_array], amplitudes: Sequence[Floats]) -> Floats:
        force = np.sum([load @ amplitude for load, amplitude in zip(loads, amplitudes)], axis=0)
        solution = np.zeros(3 * self.count)
        solution[self._free] = self._factor.solve(force[self._free])
        return solution.reshape(-1, 3)

    def displacement_at(self, solution: Floats, spots: Spots, points: Floats) -> Floats:
        return self.skin.interpolation(spots) @ solution

    @cached_property
    def _at_nodes(self) -> tuple[Floats, Floats, Indices]:
        """Shape functions and their gradients at the nodes, and the output cells, all of one handedness."""
        slopes = []
        for cells in self.runs():
            basis = self.basis(cells, quadrature=self.node_rule)
            slopes.append(gradients(basis).swapaxes(2, 3).reshape(basis.nelems, -1, basis.Nbfun))
        corners, cells = self.source.points[self.cells[:, :4]], self.averaging[2]
        inverted = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
        return values(basis), np.concatenate(slopes), np.where(inverted[:, None], cells[:, _MIRRORED], cells)

    def deformation(self, solution: Floats, modulus: float) -> Deformation:
        nodes, body, _, mean = self.averaging
        shapes, slopes, cells = self._at_nodes
        local = solution[self.element_dofs]
        gradient = (slopes @ local).reshape(len(local), -1, 3, 3)
        first, shear = self.lame[:, :, None, None]
        stress = shear * (gradient[..., _VOIGT[0], _VOIGT[1]] + gradient[..., _VOIGT[1], _VOIGT[0]])
        stress[..., :3] += first * np.trace(gradient, axis1=2, axis2=3)[..., None]
        displacement = mean @ (shapes @ local).reshape(-1, 3) / modulus
        return Deformation(
            self.source.points[nodes], "tetra10", cells, body, displacement, mean @ stress.reshape(-1, 6)
        )
