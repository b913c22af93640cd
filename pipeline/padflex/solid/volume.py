"""A part meshed in three dimensions."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.solid import forms
from padflex.solid.body import VOIGT, Body, Cloud, Deformation, Factors, Tractions
from padflex.solid.cholesky import Cholesky, Structure
from padflex.solid.skin import SurfacePoints
from padflex.solid.spreading import spread
from padflex.solid.supports import Mount
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import Footprint, shifts_at

_MIRRORED = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]  # a quadratic tetrahedron with its handedness changed


def _hookes_law(first: float, shear: float) -> Floats:
    """9 by 9, for Lame's constants: the stiffness between two nodes, from the products of their gradients."""
    products = np.eye(9).reshape(9, 3, 3)
    traces = np.trace(products, axis1=1, axis2=2)[:, None, None]
    return (first * products + shear * (products.mT + traces * np.eye(3))).reshape(9, 9)


class Volume(Body[sparse.csr_array]):
    """A solid of tetrahedra. A solution is (node, xyz), and the unknowns are x, y and z at each node in turn."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.count, 3

    def stiffness(self) -> sparse.csr_array:
        """The lower triangle of `forms.elasticity`, from the products of gradients: one matrix product a cell."""
        pattern = self.pattern
        nodes = self.element_dofs.shape[1]
        blocks = np.empty((len(self.cells), nodes * (nodes + 1) // 2, 3, 3))
        for run in self.runs():
            at = self.sampled(run, 5)
            slopes = (at.gradients * np.sqrt(at.weights)[..., None, None]).reshape(*at.weights.shape, -1)
            for first in range(0, len(slopes), 32):  # few enough to stay in the processor's cache
                some = slopes[first : first + 32]
                cells = slice(run.start + first, run.start + first + len(some))
                blocks[cells] = pattern.blocks(cells, (some.mT.copy() @ some).reshape(-1, nodes, 3, nodes, 3))
        summed = pattern.on_diagonal(self._springs())
        for number, elasticity in enumerate(self._elasticity):
            products = pattern.summed(blocks, self.source.body == number)
            summed += (products.reshape(-1, 9) @ _hookes_law(*elasticity.lame)).reshape(summed.shape)
        return pattern.matrix(summed)

    def free_motions(self) -> Iterator[tuple[int, Floats]]:
        for piece, nodes, points in self.supported():
            yield piece, self.restraint.free(self.rigid_motions(points), nodes)

    def _springs(self) -> Floats:
        """(node, 3, 3): those of the supports, and pins that stop the rigid motions which the supports leave free."""
        springs = self.restraint.springs.copy()
        for (_, nodes, points), (_, free) in zip(self.supported(), self.free_motions()):
            springs += self.restraint.pins(self.rigid_motions(points) @ free, nodes)
        return springs

    def _held_by(self, mounts: Sequence[Mount]) -> "Volume":
        return Volume(self.source, self._elasticity, mounts, self.element.maxdeg)

    def _of_order(self, order: int) -> "Volume":
        return Volume(self.source, self._elasticity, self._mounts, order)

    def factor(self, harmonic: int) -> Cholesky:
        return self._own_factor

    @cached_property
    def _own_factor(self) -> Cholesky:
        matrix = self.stiffness()
        return Structure(matrix, self.free_unknowns(self.restraint.fixed), per_node=3).factorise(matrix.data)

    def drawn(self, points: Floats) -> Floats:
        return points

    def in_space(self, drawn: Floats) -> Floats:
        return drawn

    def pressed(self, facets: Indices) -> tuple[SurfacePoints, Floats, Floats]:
        spots, areas = self.skin.quadrature(facets)
        return spots, self.skin.positions(spots), -areas

    def load_of(self, tractions: Tractions) -> sparse.csr_array:
        spread = self.skin.interpolation(tractions.spots).T
        stacked = sparse.vstack([spread @ (tractions.modes * force[:, None]) for force in tractions.forces.T], "csr")
        return stacked[np.arange(3 * self.count).reshape(3, -1).T.ravel()]

    def compliance(self, loads: Sequence[sparse.csr_array], factors: Factors) -> Floats:
        return factors(0).energy(sparse.hstack(loads, "csr"))

    def forces_of(self, loads: Sequence[sparse.csr_array], amplitudes: Sequence[Floats]) -> Floats:
        return np.sum([load @ amplitude for load, amplitude in zip(loads, amplitudes)], axis=0).reshape(self.shape)

    def solve_nodal(self, forces: Floats, factors: Factors) -> Floats:
        return factors(0).solve(forces.ravel()).reshape(-1, 3)

    def cloud(self, shapes: sparse.csr_array, drawn: Floats, weights: Floats) -> Cloud:
        return Cloud(shapes, drawn, weights)

    def nodal_forces(self, cloud: Cloud, forces: Floats) -> Floats:
        return np.moveaxis((cloud.shapes.T @ forces.reshape(len(forces), -1)).reshape(self.count, 3, -1), 2, 0)

    def solve_forces(self, forces: Floats, factors: Factors) -> Floats:
        return np.ascontiguousarray(factors(0).solve(forces.reshape(len(forces), -1).T).T).reshape(forces.shape)

    def rigid_solutions(self) -> Floats:
        return np.ascontiguousarray(np.moveaxis(shifts_at(self.node_places), 2, 0))

    def inertia_forces(self, mass: sparse.csr_array, accelerations: Floats) -> Floats:
        return np.array([mass @ each for each in accelerations])

    def gyroscopic(self, densities: Sequence[float], solutions: Floats) -> Floats:
        carried = solutions[..., 2] @ (self.assembled(forms.turning, 6, density=densities) @ solutions[..., 2].T)
        return carried - carried.T

    def lowest_waves(self, solutions: Floats) -> Floats:
        return solutions

    def under(self, facets: Indices, points: Floats) -> tuple[SurfacePoints, Floats]:
        return self.skin.nearest(facets, points)

    def spread(self, tractions: Tractions, wetted: Indices) -> Tractions:
        return spread(self.skin, tractions, wetted)

    def film_steps(self, film: Footprint, length: float, facets: Indices) -> tuple[float, float, list[float]]:
        return length / film.widest, length, []

    def as_solution(self, displacements: Floats) -> Floats:
        return displacements

    def work(self, load: sparse.csr_array, solution: Floats) -> Floats:
        return load.T @ solution.ravel()

    def work_on_waves(self, load: sparse.csr_array, profiles: Sequence[Floats]) -> Floats:
        return load.T @ profiles[0].reshape(len(profiles[0]), -1).T

    def displacement_at(self, solution: Floats, spots: SurfacePoints, points: Floats) -> Floats:
        return self.skin.interpolation(spots) @ solution

    def sideways(self, solution: Floats) -> Floats:
        return solution[:, :2]

    @cached_property
    def _at_nodes(self) -> tuple[Floats, Floats, Indices]:
        """Shape functions and their gradients at the nodes, and the output cells, all of one handedness."""
        slopes = []
        for run in self.runs():
            at = self.sampled(run)
            slopes.append(at.gradients.mT.reshape(len(at.weights), -1, at.values.shape[1]))
        corners = self.source.points[self.cells[:, :4]]
        cells = self.averaging[2]
        inverted = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
        return at.values, np.concatenate(slopes), np.where(inverted[:, None], cells[:, _MIRRORED], cells)

    def deformation(self, solution: Floats, modulus: float) -> Deformation:
        nodes, body, _, mean = self.averaging
        shapes, slopes, cells = self._at_nodes
        local = solution[self.element_dofs]
        gradient = (slopes @ local).reshape(len(local), -1, 3, 3)
        first, shear = self.lame[:, :, None, None]
        stress = shear * (gradient[..., VOIGT[0], VOIGT[1]] + gradient[..., VOIGT[1], VOIGT[0]])
        stress[..., :3] += first * np.trace(gradient, axis1=2, axis2=3)[..., None]
        displacement = mean @ (shapes @ local).reshape(-1, 3) / modulus
        return Deformation(
            self.source.points[nodes], "tetra10", cells, body, self.gauges, displacement, mean @ stress.reshape(-1, 6)
        )
