"""A body of revolution, solved as one plane problem for each circumferential harmonic.

Harmonic n has u_r = U cos(n t), u_t = V sin(n t) and u_z = W cos(n t), or the same turned by a quarter of a wave.
Its stiffness is K0 + n K1 + n^2 K2. The unknowns at a node are (U + V) / 2, (U - V) / 2 and W, because in these
every condition on the axis fixes a single unknown.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from padflex.meshing.cells import QUARTERS
from padflex.meshing.mesh import PartMesh
from padflex.solid.assembly import Sampling
from padflex.solid.body import Body, Cloud, Deformation, Elasticity, Factors, Tractions
from padflex.solid.cholesky import Cholesky, Structure
from padflex.solid.harmonics import HarmonicLoad, compliance_of, harmonic_load, load_in_waves
from padflex.solid.skin import SurfacePoints
from padflex.solid.spreading import blurred_at_axis
from padflex.solid.supports import Mount
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import Footprint

_TO_CYLINDRICAL = np.array([[1.0, 1, 0], [1, -1, 0], [0, 0, 1]])  # (U, V, W) from the unknowns
_UNIT_FORCES = _TO_CYLINDRICAL[[0, 2, 1]]  # on the unknowns: along r, along z, and around the axis
_MOST_KEPT_NODES = 120_000  # over all harmonics: the factors of higher ones are made anew each time


def _slopes(at: Sampling) -> Floats:
    """(cell, point, shape function, slope): the derivatives along r and along z, and the value over r."""
    return np.concatenate([at.gradients, (at.values / at.places[..., :1])[..., None]], axis=-1)


def _strains() -> Floats:
    """(power of n, strain, slope, unknown): each strain for a unit of each of the unknowns' `_slopes`."""
    rr, tt, zz, rt, tz, rz = range(6)
    along_r, along_z, over_r = range(3)
    radial, around, axial = range(3)
    plain, per_order = strains = np.zeros((2, 6, 3, 3))
    plain[rr, along_r, radial] = 1
    plain[tt, over_r, radial] = 1
    plain[zz, along_z, axial] = 1
    plain[rt, along_r, around] = 1
    plain[rt, over_r, around] = -1
    plain[tz, along_z, around] = 1
    plain[rz, along_z, radial] = 1
    plain[rz, along_r, axial] = 1
    per_order[tt, over_r, around] = 1
    per_order[rt, over_r, radial] = -1
    per_order[tz, over_r, axial] = -1
    return strains @ _TO_CYLINDRICAL


_STRAINS = _strains()
_IS_NORMAL = np.arange(6) < 3
_HOOKE = np.array([np.outer(_IS_NORMAL, _IS_NORMAL), np.diag(1 + _IS_NORMAL)])  # for a unit of each of Lame's constants
_STRESSES = np.einsum("kst,ntai->knsai", _HOOKE, _STRAINS)


class Revolution(Body[HarmonicLoad]):
    """A section in the plane of r and z, turned about the z axis. It has the harmonics up to `highest_harmonic`.

    A solution is (harmonic, phase, node, unknown). The phases are the cosine and the sine of the angle about the axis.
    """

    def __init__(
        self,
        mesh: PartMesh,
        elasticity: Sequence[Elasticity],
        mounts: Sequence[Mount],
        highest_harmonic: int,
        order: int = 3,
    ) -> None:
        super().__init__(mesh, elasticity, mounts, order)
        self.orders = np.arange(highest_harmonic + 1)
        self._structures: dict[bytes, Structure] = {}
        self._factors: dict[int, Cholesky] = {}
        self._on_axis = np.zeros(self.count, dtype=bool)
        self._on_axis[self.skin.dofs[self.skin.on_axis]] = True
        self._on_axis[self.dofs.nodal_dofs[0, self.mesh.p[0, : self.mesh.nvertices] == 0]] = True

    @cached_property
    def _stiffness(self) -> list[sparse.csr_array]:
        """K0, K1 and K2, per radian. All three have their entries in the same places."""
        at = self.sampled(order=7)
        slopes = _slopes(at)
        weighted = slopes * (at.weights * at.places[..., 0])[..., None, None]
        cells, points, nodes, _ = slopes.shape
        products = weighted.reshape(cells, points, -1).mT @ slopes.reshape(cells, points, -1)
        blocks = self.pattern.blocks(slice(None), products.reshape(cells, nodes, 3, nodes, 3))
        summed = np.hstack([self.pattern.summed(blocks, constant).reshape(-1, 9) for constant in self.lame])
        # (power of n, power of n, Lame's constant and both slopes, both unknowns)
        energies = np.einsum("msai,knsbj->mnkabij", _STRAINS, _STRESSES).reshape(2, 2, 18, 9)
        terms = energies[0, 0], energies[0, 1] + energies[1, 0], energies[1, 1]
        return [self.pattern.matrix((summed @ term).reshape(-1, 3, 3)) for term in terms]

    def _free(self, order: int, nodes: Indices, points: Floats) -> tuple[Floats, Floats]:
        """The free rigid motions of harmonic 0 or 1: at the nodes as (U, V, W), and as their six components."""
        chosen = [0, 4] if order else [2, 5]  # along x and about y; along z and about z
        motions = self.rigid_motions(points)[..., chosen]
        if order:
            motions[:, 1] = -motions[:, 0]
        free = self.restraint.free(motions, nodes)
        return motions @ free, np.eye(6)[:, chosen] @ free

    def free_motions(self) -> Iterator[tuple[int, Floats]]:
        for piece, nodes, points in self.supported():
            yield piece, np.hstack([self._free(order, nodes, points)[1] for order in (0, 1)])

    def _springs(self, order: int) -> Floats | float:
        """What the supports and the pins add to the entries of a harmonic's stiffness."""
        springs = self.restraint.springs.copy()
        if not (springs.any() or self.restraint.floats or len(self.restraint.in_contact)):
            return 0.0
        for _, nodes, points in self.supported() if order < 2 else ():
            springs += self.restraint.pins(self._free(order, nodes, points)[0], nodes)
        return self.pattern.matrix(self.pattern.on_diagonal(_TO_CYLINDRICAL.T @ springs @ _TO_CYLINDRICAL)).data

    def stiffness(self, order: int) -> sparse.csr_array:
        """The lower triangle of `forms.harmonic_elasticity`."""
        matrix = self._stiffness[0].copy()
        k0, k1, k2 = self._stiffness
        matrix.data = k0.data + order * k1.data + order**2 * k2.data
        return matrix

    def _held_by(self, mounts: Sequence[Mount]) -> "Revolution":
        return Revolution(self.source, self._elasticity, mounts, len(self.orders) - 1, self.element.maxdeg)

    def _of_order(self, order: int) -> "Revolution":
        """The same section with displacements of another order. It also lacks the highest quarter of the harmonics."""
        return Revolution(self.source, self._elasticity, self._mounts, 3 * len(self.orders) // 4, order)

    @property
    def harmonics(self) -> int:
        return len(self.orders)

    def factor(self, harmonic: int) -> Cholesky:
        if harmonic in self._factors:
            return self._factors[harmonic]
        matrix = self.stiffness(harmonic)
        # On the axis, the zeroth harmonic may only move along it, and the first only across it.
        fixed_on_axis = {0: [True, True, False], 1: [True, False, True]}.get(harmonic, [True] * 3)
        fixed = self.restraint.fixed | np.outer(self._on_axis, fixed_on_axis)
        if fixed.tobytes() not in self._structures:
            self._structures[fixed.tobytes()] = Structure(matrix, self.free_unknowns(fixed), per_node=3)
        around = math.pi if harmonic else math.tau  # the integral of its wave's square
        factor = self._structures[fixed.tobytes()].factorise(around * (matrix.data + self._springs(harmonic)))
        if harmonic * self.count < _MOST_KEPT_NODES:
            self._factors[harmonic] = factor
        return factor

    def _waves(self, angles: Floats) -> Floats:
        """(angle, harmonic, phase): cosines and sines."""
        return np.exp(1j * np.outer(angles, self.orders)).view(float).reshape(len(angles), -1, 2)

    def _around(self, count: int) -> Floats:
        """So many angles, evenly spaced around the axis."""
        return np.arange(count) * math.tau / count

    def drawn(self, points: Floats) -> Floats:
        return np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])

    def in_space(self, drawn: Floats) -> Floats:
        return np.insert(drawn, 1, 0, axis=-1)

    def pressed(self, facets: Indices) -> tuple[SurfacePoints, Floats, Floats]:
        spots, areas = self.skin.quadrature(facets)
        angles = self._around(len(self.orders))
        section = self.skin.positions(spots)
        forces = -areas * section[:, :1] * math.tau / len(angles)
        return spots[np.tile(np.arange(len(areas)), len(angles))], _revolved(section, angles), _revolved(forces, angles)

    def load_of(self, tractions: Tractions) -> HarmonicLoad:
        angles = np.arctan2(tractions.points[:, 1], tractions.points[:, 0])
        x, y, axial = tractions.forces.T
        shapes = self.skin.interpolation(tractions.spots)
        least = 1e-9 * np.abs(tractions.forces).max(axis=1)
        components = x * np.cos(angles) + y * np.sin(angles), axial, y * np.cos(angles) - x * np.sin(angles)
        shares = sparse.hstack([shapes * (own * (np.abs(own) > least))[:, None] for own in components], "csr")
        shares.eliminate_zeros()
        if shares.indices.max() < 2 * self.count:  # as for any pressure, none acts along the circumference
            return harmonic_load(angles, shares, tractions.modes, lambda at: self._waves(at).reshape(len(at), -1))
        waves = self._waves(angles)
        tables = [table.reshape(len(angles), -1) for table in (waves, _turned(waves))]
        return load_in_waves(shares, tractions.modes, lambda entry: tables[entry // (2 * self.count)])

    def _unit_forces(self, entries: Indices) -> sparse.csr_array:
        """(unknown, entry of a load)."""
        components, nodes = np.divmod(entries, self.count)
        rows = 3 * nodes[:, None] + np.arange(3)
        columns = np.repeat(np.arange(len(nodes)), 3)
        values = (_UNIT_FORCES[components].ravel(), (rows.ravel(), columns))
        return sparse.csr_array(values, (3 * self.count, len(nodes)))

    def compliance(self, loads: Sequence[HarmonicLoad], factors: Factors) -> Floats | LinearOperator:
        return compliance_of(
            loads,
            len(self.orders),
            lambda order, entries, own: factors(order).energy(self._unit_forces(entries) @ own),
        )

    def forces_of(self, loads: Sequence[HarmonicLoad], amplitudes: Sequence[Floats]) -> Floats:
        forces = np.zeros((3 * self.count, 2 * len(self.orders)))
        for load, amplitude in zip(loads, amplitudes):
            forces += self._unit_forces(load.entries) @ load.forces(amplitude[:, None])[..., 0].T
        return forces.T.reshape(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.orders), 2, self.count, 3

    def solve_forces(self, forces: Floats, factors: Factors) -> Floats:
        solutions = np.zeros(forces.shape)
        sizes = np.maximum(forces.max(axis=(2, 3, 4)), -forces.min(axis=(2, 3, 4)))  # abs would copy them all
        for order, own in enumerate((sizes > 1e-10 * sizes.max(axis=1, keepdims=True)).T):
            if own.any():
                columns = forces[own, order].reshape(-1, 3 * self.count).T
                solutions[own, order] = factors(order).solve(columns).T.reshape(-1, *self.shape[1:])
        return solutions

    def cloud(self, shapes: sparse.csr_array, drawn: Floats, weights: Floats) -> Cloud:
        angles = self._around(4 * len(self.orders))
        rows = np.tile(np.arange(len(drawn)), len(angles))
        return Cloud(shapes[rows], _revolved(drawn, angles), weights[rows] / len(angles))

    def nodal_forces(self, cloud: Cloud, forces: Floats) -> Floats:
        angles = np.arctan2(cloud.points[:, 1], cloud.points[:, 0])
        cos = np.cos(angles)[:, None]
        sin = np.sin(angles)[:, None]
        waves = self._waves(angles)
        x, y, z = np.moveaxis(forces, 1, 0)
        nodal = np.empty((forces.shape[2], *self.shape))
        for component, (own, table) in enumerate(
            ((x * cos + y * sin, waves), (y * cos - x * sin, _turned(waves)), (z, waves))
        ):
            for load, sizes in enumerate(own.T):
                gathered = (cloud.shapes.T * sizes) @ table.reshape(len(angles), -1)
                nodal[load, ..., component] = gathered.T.reshape(self.shape[:3])
        return nodal @ _TO_CYLINDRICAL

    def rigid_solutions(self) -> Floats:
        r, z = self.node_places.T
        motions = np.zeros((6, *self.shape))
        sideways = np.array([1.0, -1, 0])
        motions[0, 1, 0] = motions[1, 1, 1] = sideways
        motions[2, 0, 0, :, 2] = 1
        motions[4, 1, 0] = np.outer(z, sideways) - np.outer(r, [0, 0, 1])
        motions[3, 1, 1] = -motions[4, 1, 0]
        motions[5, 0, 1, :, 1] = -r
        return motions @ np.linalg.inv(_TO_CYLINDRICAL).T

    def inertia_forces(self, mass: sparse.csr_array, accelerations: Floats) -> Floats:
        used = 1 + np.flatnonzero(accelerations.any(axis=(0, 2, 3, 4))).max(initial=0)  # harmonics
        by_node = np.moveaxis(accelerations[:, :used] @ _TO_CYLINDRICAL.T, 3, 0)
        forces = np.moveaxis((mass @ by_node.reshape(self.count, -1)).reshape(by_node.shape), 0, 3)
        forces[:, 1:] /= 2  # the mean square of a wave
        forces[:, 0] *= np.array([[1, 0, 1], [0, 1, 0]])[:, None]  # the zeroth is a swelling, or a twist
        all_forces = np.zeros(accelerations.shape)
        all_forces[:, :used] = forces @ _TO_CYLINDRICAL
        return all_forces

    def gyroscopic(self, densities: Sequence[float], solutions: Floats) -> Floats:
        mass = self.mass_matrix(densities)
        axial = solutions[..., 2]
        carried = np.sum([order * axial[:, order, 0] @ (mass @ axial[:, order, 1].T) for order in self.orders], axis=0)
        return carried - carried.T

    def lowest_waves(self, solutions: Floats) -> Floats:
        return np.ascontiguousarray(solutions[:, :6])

    def under(self, facets: Indices, points: Floats) -> tuple[SurfacePoints, Floats]:
        distinct, back = np.unique(np.round(self.drawn(points), 12).view(complex).ravel(), return_inverse=True)
        spots, miss = self.skin.nearest(facets, distinct.view(float).reshape(-1, 2))
        return spots[back], miss[back]

    def spread(self, tractions: Tractions, wetted: Indices) -> Tractions:
        return blurred_at_axis(self.skin, tractions, wetted, len(self.orders))

    def film_steps(self, film: Footprint, length: float, facets: Indices) -> tuple[float, float, list[float]]:
        half_wave = math.pi / len(self.orders)
        if film.surface.is_upright_on_axis:
            return (
                half_wave,
                math.inf,
                film.surface.chart(self.in_space(self.skin.nodes[facets, :2]))[1].ravel().tolist(),
            )
        length = min(length, half_wave * max(film.off_axis, film.size / 2))
        return length / film.widest, length, []

    def _axisymmetric(self, unknowns: Floats) -> Floats:
        """The solution that has these unknowns in its zeroth harmonic, and no other."""
        solution = np.zeros((len(self.orders), 2, self.count, 3))
        solution[0, 0] = unknowns.reshape(-1, 3)
        return solution

    def solve_nodal(self, forces: Floats, factors: Factors) -> Floats:
        return self._axisymmetric(factors(0).solve((forces @ _TO_CYLINDRICAL).ravel()))

    def as_solution(self, displacements: Floats) -> Floats:
        return self._axisymmetric(displacements @ np.linalg.inv(_TO_CYLINDRICAL).T)

    def work(self, load: HarmonicLoad, solution: Floats) -> Floats:
        components, nodes = np.divmod(load.entries, self.count)
        at_nodes = solution.reshape(-1, self.count, 3).take(nodes, axis=1)
        return load.work(np.einsum("weu,eu->we", at_nodes, _UNIT_FORCES[components])[..., None])[:, 0]

    def work_on_waves(self, load: HarmonicLoad, profiles: Sequence[Floats]) -> Floats:
        forces = load.in_first_waves(2 * len(profiles))
        units = self._unit_forces(load.entries)
        return np.hstack(
            [
                (own.reshape(len(own), -1) @ units @ forces[2 * harmonic + phase]).T
                for harmonic, own in enumerate(profiles)
                for phase in range(2 if harmonic else 1)
            ]
        )

    def swelling_on_unknowns(self, forces: Floats, harmonic: int) -> Floats:
        radial, axial, hoop = np.moveaxis(forces, -1, 0)
        mean_square = 0.5 if harmonic else 1.0  # of its wave
        return mean_square * np.stack([radial + hoop, harmonic * hoop, axial], axis=-1) @ _TO_CYLINDRICAL

    @property
    def on_axis(self) -> Mask:
        return self._on_axis

    def sideways(self, solution: Floats) -> Floats:
        return solution[1, :, :, 1].T

    def displacement_at(self, solution: Floats, spots: SurfacePoints, points: Floats) -> Floats:
        angles = np.arctan2(points[:, 1], points[:, 0])
        active = solution.any(axis=(1, 2, 3)) | (self.orders == 0)
        by_node = np.moveaxis(solution[active] @ _TO_CYLINDRICAL.T, 2, 0)
        local = (self.skin.interpolation(spots) @ by_node.reshape(self.count, -1)).reshape(-1, *by_node.shape[1:])
        waves = self._waves(angles)[:, active]
        radial, axial = np.einsum("pnf,pnfc->cp", waves, local[..., ::2])
        around = np.einsum("pnf,pnf->p", _turned(waves), local[..., 1])
        cos, sin = np.cos(angles), np.sin(angles)
        return np.column_stack([radial * cos - around * sin, radial * sin + around * cos, axial])

    @cached_property
    def _at_nodes(self) -> tuple[Floats, Floats]:
        """At each cell's nodes: the shape functions, and their `_slopes` as (cell, node and slope, shape function)."""
        at = self.sampled()
        return at.values, _slopes(at).mT.reshape(len(self.cells), -1, at.values.shape[1])

    @cached_property
    def _solid(self) -> tuple[Floats, Floats, Indices, Indices]:
        """The section turned into wedges: the angles, points, cells and bodies."""
        nodes, body, cells, _ = self.averaging
        angles = self._around(60 * math.ceil(len(self.orders) / 30))
        triangles = cells[:, QUARTERS].reshape(-1, 3)
        corners = self.source.points[nodes][triangles]
        clockwise = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
        triangles = np.where(clockwise[:, None], triangles[:, ::-1], triangles)
        layers = triangles + len(nodes) * np.arange(len(angles))[:, None, None]
        wedges = np.concatenate([layers, np.roll(layers, -1, axis=0)], axis=2).reshape(-1, 6)
        return angles, _revolved(self.source.points[nodes], angles), wedges, np.tile(body, len(angles))

    def deformation(self, solution: Floats, modulus: float) -> Deformation:
        """Sum the harmonics at some angles around the axis, and turn the components from r, t, z into x, y, z."""
        _, node_bodies, _, mean = self.averaging
        shapes, slopes = self._at_nodes
        angles, points, wedges, body = self._solid
        flat = solution.reshape(-1, self.count, 3)
        active = np.flatnonzero(flat.any(axis=(1, 2)))
        local = np.moveaxis(flat[active], 0, 2).reshape(self.count, -1)[self.element_dofs]  # (cell, node, all waves)

        def averaged(in_cells: Floats, components: int) -> Floats:
            """(node, component, wave)."""
            nodal = mean @ in_cells.reshape(mean.shape[1], components * len(active))
            return nodal.reshape(len(nodal), components, len(active))

        moved = _TO_CYLINDRICAL @ averaged(shapes @ local, 3) / modulus
        derivatives = averaged(slopes @ local, 9)
        lame = np.array([each.lame for each in self._elasticity])[node_bodies]
        plain, per_order = np.einsum("pk,knsd->npsd", lame, _STRESSES.reshape(2, 2, 6, 9))
        stress = plain @ derivatives + per_order @ derivatives * (active // 2)
        waves = self._waves(angles)
        even, odd = (table.reshape(len(angles), -1)[:, active] for table in (waves, _turned(waves)))

        def around(nodal: Floats, *tables: Floats) -> list[Floats]:
            return [table @ nodal[:, component].T for component, table in enumerate(tables)]

        ur, ut, uz = around(moved, even, odd, even)
        rr, tt, zz, rt, tz, rz = around(stress, even, even, even, odd, odd, even)
        c, s = np.cos(angles)[:, None], np.sin(angles)[:, None]
        centre = (rr + tt) / 2
        half = (rr - tt) / 2
        swing = half * (c * c - s * s) - rt * (2 * c * s)
        skew = half * (2 * c * s) + rt * (c * c - s * s)
        cartesian = np.array([centre + swing, centre - swing, zz, skew, rz * s + tz * c, rz * c - tz * s])
        displacement = np.array([ur * c - ut * s, ur * s + ut * c, uz])
        return Deformation(
            points, "wedge", wedges, body, self.gauges, displacement.reshape(3, -1).T, cartesian.reshape(6, -1).T
        )


def _turned(waves: Floats) -> Floats:
    """The waves of the circumferential components: a sine where the others have a cosine, and minus a cosine."""
    return waves[..., ::-1] * [1, -1]


def _revolved(section: Floats, angles: Floats) -> Floats:
    """(point, xyz) from points or vectors (r, z), at each angle in turn."""
    r, z = section.T
    turned = [np.outer(np.cos(angles), r), np.outer(np.sin(angles), r), np.outer(np.ones_like(angles), z)]
    return np.stack(turned, axis=-1).reshape(-1, 3)
