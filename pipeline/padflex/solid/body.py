"""What a solid part and a body of revolution have in common: the mesh, the support, assembly and nodal averages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from scipy import sparse
from scipy.linalg import orth
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator
from skfem import Basis, BilinearForm, Element, ElementTetP1, ElementTetP2, ElementTriP1, ElementTriP2, ElementTriP3
from skfem.quadrature import get_quadrature

from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import Support
from padflex.meshing.mesh import PartMesh
from padflex.solid.assembly import Pattern, Sampling, sample
from padflex.solid.cholesky import Cholesky
from padflex.solid.corners import Gauges, gauges_of
from padflex.solid.lower_order import LowerOrder, raising
from padflex.solid.ordering import elimination_order
from padflex.solid.pieces import joined_by_fits, pieces_of
from padflex.solid.simplex import ElementTetP3
from padflex.solid.skin import Skin, SurfacePoints
from padflex.solid.supports import Mount, Restraint
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import Footprint, shifts_at, turned

_ELEMENTS = {True: (ElementTriP1, ElementTriP2, ElementTriP3), False: (ElementTetP1, ElementTetP2, ElementTetP3)}
MOST_UNKNOWNS = 1_500_000
VOIGT = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])  # the rows and columns of the six components of stress
# The factorised stiffness of each harmonic. A solid has only the zeroth.
Factors = Callable[[int], Cholesky | LowerOrder]
# The nodal forces of a film's modes, in the form that suits one kind of body. Other code only passes them on.
if TYPE_CHECKING:
    import typing_extensions

    Load = typing_extensions.TypeVar("Load", default=Any)
else:
    Load = TypeVar("Load")


def waves_at(points: Floats, harmonic: int) -> Floats:
    """(point, phase): a harmonic's cosine and sine around z, at some points. The zeroth has only the cosine."""
    angles = harmonic * np.arctan2(points[:, 1], points[:, 0])
    return np.column_stack([np.cos(angles), np.sin(angles)]) if harmonic else np.ones((len(points), 1))


@dataclass(frozen=True)
class Elasticity:
    """The elastic constants of one bonded body.

    Its modulus is relative to the part's own, so that one factorisation serves for every modulus.
    """

    modulus: float
    poisson_ratio: float

    @property
    def lame(self) -> tuple[float, float]:
        """Lame's first constant, and the shear modulus."""
        shear = self.modulus / (2 * (1 + self.poisson_ratio))
        return 2 * shear * self.poisson_ratio / (1 - 2 * self.poisson_ratio), shear


@dataclass(frozen=True)
class Tractions:
    """Point forces on the skin: `forces` at unit pressure, times the pressure that each mode gives there."""

    spots: SurfacePoints
    points: Floats  # (point, xyz)
    forces: Floats  # (point, xyz)
    modes: sparse.csr_array  # (point, mode)

    def __getitem__(self, chosen: Indices) -> "Tractions":
        return Tractions(self.spots[chosen], self.points[chosen], self.forces[chosen], self.modes[chosen])

    @classmethod
    def joined(cls, pieces: Sequence["Tractions"]) -> "Tractions":
        return cls(
            SurfacePoints(
                np.concatenate([p.spots.facet for p in pieces]), np.hstack([p.spots.barycentric for p in pieces])
            ),
            np.concatenate([piece.points for piece in pieces]),
            np.concatenate([piece.forces for piece in pieces]),
            sparse.vstack([piece.modes for piece in pieces], "csr"),
        )


@dataclass(frozen=True)
class Cloud:
    """Points of a body in space, each with the area or the volume that it stands for."""

    shapes: sparse.csr_array  # (point, node): the shape functions there
    points: Floats
    weights: Floats

    def weighed(self, shares: Floats) -> "Cloud":
        """The same cloud with each weight times a share. Points with no share are left out."""
        kept = np.flatnonzero(shares > 0)
        return Cloud(self.shapes[kept], self.points[kept], (self.weights * shares)[kept])

    @property
    def centre(self) -> Floats:
        return (self.weights @ self.points / self.weights.sum()).round(12) + 0.0


@dataclass(frozen=True)
class Deformation:
    """A solved state at the nodes. Stress is in VTK's order: xx, yy, zz, xy, yz, xz."""

    points: Floats
    cell_type: str
    cells: Indices
    body: Indices  # for each point
    gauges: Gauges  # for a section, those of each of its turned copies
    displacement: Floats
    stress: Floats
    rise: Floats | None = None  # kelvin above the reference temperature

    @cached_property
    def von_mises(self) -> Floats:
        xx, yy, zz, xy, yz, xz = self.stress.T
        return np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + yz**2 + xz**2))

    @property
    def gauged(self) -> Floats:
        """The von Mises stress at each gauge; for a section, the greatest around the axis."""
        weights = self.gauges.weights
        return (weights @ self.von_mises.reshape(-1, weights.shape[1]).T).max(axis=1)


class Body(ABC, Generic[Load]):
    """A meshed part on its supports, at unit modulus.

    Its displacements are cubic on the mesh's curved quadratic cells, or quadratic on a user's own fine mesh.
    `elasticity` has an entry for each bonded body of the mesh. The methods that solve take the `Factors` to solve with.

    `count` is the number of nodes that carry displacements, and `element_dofs` lists them for each cell. `lame` is
    (Lame's first constant or the shear modulus, cell).
    """

    def __init__(
        self, mesh: PartMesh, elasticity: Sequence[Elasticity], mounts: Sequence[Mount], order: int = 3
    ) -> None:
        self.source = mesh
        self._elasticity = elasticity
        self._mounts = mounts
        self.element: Element = _ELEMENTS[mesh.revolved][order - 1]()
        self._masses: dict[tuple[float, ...], sparse.csr_array] = {}
        self.vibration: tuple[str, Floats, float] | None = None  # the latest of `PortedPart`, with its key
        self.skin = Skin(mesh, self.element)
        self.cells = self.skin.cells
        self.mesh = self.skin.mesh
        self.dofs = self.skin.numbering
        self.element_dofs: Indices = self.dofs.element_dofs.T
        self.count = int(self.dofs.N)
        if 3 * self.count > MOST_UNKNOWNS:
            raise KeyProblem(
                "geometry", f"has {3 * self.count} unknowns, and the limit is {MOST_UNKNOWNS}. Use a coarser mesh."
            )
        self.lame = np.array([each.lame for each in elasticity])[mesh.body].T
        self.restraint = Restraint(mesh, self.skin, mounts, self.count)
        held = None if self.restraint.floats else self.restraint.facets
        self.piece: Indices = pieces_of(self.skin, held, self.restraint.fits)  # of each facet of the skin

    @abstractmethod
    def factor(self, harmonic: int) -> Cholesky:
        """The factorised stiffness. This method is the body's own `Factors`."""

    @abstractmethod
    def _of_order(self, order: int) -> "Body[Load]":
        """The same mesh and supports, with displacements of another polynomial order."""

    @abstractmethod
    def _held_by(self, mounts: Sequence[Mount]) -> "Body[Load]":
        """The same mesh and unknowns, on other supports."""

    @cached_property
    def unheld(self) -> "Body[Load]":
        """The same body, off its supports."""
        return self._held_by([Mount(Support(kind="free"))])

    @cached_property
    def lower_order_factors(self) -> Factors:
        """Factors that solve with displacements of one order less, and give them at this body's nodes."""
        lower = self._of_order(self.element.maxdeg - 1)
        rule = self.element.doflocs.T
        values = sample(lower.element, self.mesh.elem, self.source.points[self.cells[:1]], rule, rule[0]).values
        raised = raising(values, self.element_dofs, lower.element_dofs)
        return lambda harmonic: LowerOrder(lower.factor(harmonic) if harmonic < lower.harmonics else None, raised)

    @property
    def harmonics(self) -> int:
        """How many systems of equations it is solved by."""
        return 1

    @cached_property
    def pattern(self) -> Pattern:
        """Where the entries of its stiffness matrix lie."""
        return Pattern(self.element_dofs, self.count)

    @cached_property
    def node_order(self) -> Indices:
        """The nodes, in an order of elimination that keeps the factorisation small."""
        centres = self.source.points[self.cells].mean(axis=1)
        neighbours = self.mesh.f2t[:, self.mesh.f2t[1] >= 0]
        return elimination_order(self.pattern.graph, self.element_dofs, centres, neighbours)

    def free_unknowns(self, fixed: Mask) -> Indices:
        """The numbers of the unknowns that are not `fixed`, in the order of elimination.

        `fixed` is (node, component).
        """
        return (3 * self.node_order[:, None] + np.arange(3))[~fixed[self.node_order]]

    def supported(self) -> Iterator[tuple[int, Indices, Floats]]:
        """For each separate piece, its supported nodes and their places; all its skin, where it floats or has none."""
        for piece in range(self.piece.max() + 1):
            facets = self.restraint.facets[self.piece[self.restraint.facets] == piece]
            if self.restraint.floats or not len(facets):
                facets = np.flatnonzero(self.piece == piece)
            nodes, first = np.unique(self.skin.dofs[facets], return_index=True)
            yield piece, nodes, self.in_space(self.skin.positions(self.skin.node_spots(facets)[first]))

    def rigid_motions(self, points: Floats) -> Floats:
        """(point, xyz, motion): the three shifts, then the three turns, all of about unit size."""
        centre = self.in_space(self.source.points.mean(axis=0)) * ([0, 0, 1] if self.source.revolved else 1)
        return shifts_at((points - centre) / np.ptp(self.source.points, axis=0).max())

    def check_balanced(self, tractions: Tractions) -> None:
        """A part may slide on its supports, but not in a direction in which a film pushes it."""
        restraint = self.restraint
        if restraint.floats or len(restraint.firm) < len(restraint.facets):
            return
        whole = joined_by_fits(self.piece, restraint.fits)
        for piece, free in (each for each in self.free_motions() if each[0] in self.piece[restraint.firm]):
            own = (whole[tractions.spots.facet] == whole[self.piece == piece][0])[:, None]
            work = np.einsum("px,pxm->pm", tractions.forces * own, self.rigid_motions(tractions.points) @ free)
            sizes = tractions.modes.T @ np.linalg.norm(tractions.forces, axis=1, keepdims=True)
            pushed = (np.abs(tractions.modes.T @ work) > 0.02 * sizes).any(axis=0)
            if pushed.any():
                motion = int(np.abs(free[:, pushed]).max(axis=1).argmax())
                way = f"{'along' if motion < 3 else 'about'} {'xyz'[motion % 3]}"
                raise KeyProblem(
                    "held", f"nothing holds this part {way}, and a film pushes it that way. Add a support."
                )

    @abstractmethod
    def free_motions(self) -> Iterator[tuple[int, Floats]]:
        """Pieces, each with combinations of `rigid_motions` that its supports allow."""

    @cached_property
    def loose_motions(self) -> list[tuple[int, Floats]]:
        """The rigid motions that only a contact seat or a fit can resist: each a piece, and its motion at the origin.

        Pins hold them while the body is solved. The joints find them, and so leave those pins with no load.
        """
        at_origin = np.linalg.pinv(shifts_at(np.eye(3)).reshape(9, 6)) @ self.rigid_motions(np.eye(3)).reshape(9, 6)
        quarter_turn = turned(np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]]))
        found = []
        for piece, free in self.free_motions():
            if free.size and piece in self.piece[self.restraint.in_contact]:
                whole = orth(np.hstack([free, quarter_turn @ free])) if self.source.revolved else free
                found += [(piece, motion) for motion in (at_origin @ whole).T]
        return found

    def loose_solutions(self) -> Floats:
        """The `loose_motions` as solutions."""
        rigid = self.rigid_solutions()
        solutions = np.zeros((len(self.loose_motions), *self.shape))
        for solution, (piece, motion) in zip(solutions, self.loose_motions):
            cell = self.mesh.f2t[0, self.skin.facets[self.piece == piece][0]]
            is_own = self._piece_of_nodes == self._piece_of_nodes[self.element_dofs[cell, 0]]
            solution[...] = np.tensordot(motion, rigid, 1) * is_own[:, None]
        return solutions

    @cached_property
    def _piece_of_nodes(self) -> Indices:
        return connected_components(self.pattern.graph, directed=False)[1]

    def sampled(self, cells: slice | Indices = slice(None), order: int = 0, element: Element | None = None) -> Sampling:
        """The shape functions in some cells: at the points of a quadrature rule of some `order`, or at the nodes."""
        rule = get_quadrature(self.mesh.refdom, order) if order else self.node_rule
        return sample(element or self.element, self.mesh.elem, self.source.points[self.cells[cells]], *rule)

    def runs(self) -> list[slice]:
        """The cells in batches whose element matrices stay small in memory."""
        return [slice(first, first + 2000) for first in range(0, len(self.cells), 2000)]

    def bases(self, order: int, **per_body: Sequence[float]) -> Iterator[tuple[Basis, dict[str, Floats]]]:
        """scikit-fem's basis on each batch of cells, with the fields that the forms need there."""
        for run in self.runs():
            basis = Basis(
                self.mesh, self.element, elements=np.arange(len(self.cells))[run], intorder=order, dofs=self.dofs
            )
            fields = {name: np.array(values)[self.source.body[run], None] for name, values in per_body.items()}
            fields |= {"lame": self.lame[0, run, None], "shear": self.lame[1, run, None]}
            yield basis, fields | {"around": self.circumference(np.asarray(basis.global_coordinates())[0])}

    def assembled(self, form: BilinearForm, order: int, **per_body: Sequence[float]) -> sparse.csr_array:
        """The matrix of a form with one value at each node. `per_body` has its coefficients in each bonded body."""
        pieces = (sparse.csr_array(form.assemble(basis, **fields)) for basis, fields in self.bases(order, **per_body))
        return sum(pieces, sparse.csr_array((self.count,) * 2))

    def products(self, per_body: Sequence[float], of: Callable[[Sampling], Floats]) -> sparse.csr_array:
        """The matrix of a coefficient times dot(f(u), f(v)), found far more quickly than by `assembled`.

        `per_body` has the coefficient in each bonded body.
        `of` gives f for each shape function, as (cell, point, shape function, component).
        """
        matrices = []
        for run in self.runs():
            at = self.sampled(run, 6)
            weights = np.array(per_body)[self.source.body[run], None] * self.measure(at)
            plain = np.ascontiguousarray(of(at).mT)
            weighted = (plain * weights[..., None, None]).reshape(len(weights), -1, plain.shape[-1])
            matrices.append(weighted.mT @ plain.reshape(len(plain), -1, plain.shape[-1]))
        return self.pattern.symmetric(np.concatenate(matrices))

    def storage_matrix(self, per_volume: Sequence[float]) -> sparse.csr_array:
        """The matrix of `forms.storage`, from what a volume of each bonded body stores."""
        return self.products(per_volume, lambda at: at.values[None, ..., None])

    @cached_property
    def swelling(self) -> Floats:
        """(cell, node and direction, node): the force on the first node for a free expansion at the second, held back.

        The directions of a section are r, z and around, where the force is that of the hoop strain u_r / r alone.
        """
        pieces = []
        for run in self.runs():
            at = self.sampled(run, 6)
            strains = at.gradients
            if self.source.revolved:
                strains = np.concatenate([strains, (at.values / at.places[..., :1])[..., None]], axis=-1)
            stresses = (3 * self.lame[0, run] + 2 * self.lame[1, run])[:, None] * self.measure(at)
            pieces.append((strains * stresses[..., None, None]).reshape(*stresses.shape, -1).mT @ at.values)
        return np.concatenate(pieces)

    def swelling_on_unknowns(self, forces: Floats, harmonic: int) -> Floats:
        """Forces in the directions of `swelling`, as forces on the unknowns of one harmonic."""
        return forces

    @property
    def on_axis(self) -> Mask:
        """The nodes on the axis of a section."""
        return np.zeros(self.count, dtype=bool)

    def by_wave(self, solutions: Floats) -> Floats:
        """A view of one or more solutions, or of nodal forces, as (..., harmonic, phase, node, unknown)."""
        return solutions if self.source.revolved else solutions[..., None, None, :, :]

    def from_waves(self, waves: Sequence[Floats]) -> Floats:
        """The solution whose first harmonics are these, each as (phase, node, unknown)."""
        solution = np.zeros(self.shape)
        for harmonic, own in enumerate(waves):
            self.by_wave(solution)[harmonic, : len(own)] = own
        return solution

    def forces_on_waves(self, forces: Floats, profiles: Sequence[Floats]) -> Floats:
        """(force, wave): the work of some sets of nodal forces on each profile of each harmonic, in each of its phases.

        `profiles` has (profile, node, unknown) for each harmonic.
        """
        by_wave = self.by_wave(forces)
        return np.hstack(
            [
                np.tensordot(by_wave[:, harmonic, phase], own, ([1, 2], [1, 2]))
                for harmonic, own in enumerate(profiles)
                for phase in range(2 if harmonic else 1)
            ]
        )

    def mass_matrix(self, densities: Sequence[float]) -> sparse.csr_array:
        """The `storage_matrix` for the density of each bonded body. The latest one is kept."""
        if (key := tuple(densities)) not in self._masses:
            self._masses.clear()
            self._masses[key] = self.storage_matrix(densities)
        return self._masses[key]

    def circumference(self, radii: Floats) -> Floats:
        """What a unit of a section's area or length stands for in space; one, in a solid."""
        return 2 * np.pi * radii if self.source.revolved else np.ones_like(radii)

    def facet_areas(self, facets: Indices) -> tuple[SurfacePoints, Floats]:
        """Quadrature points on some facets, and the area in space that each stands for."""
        spots, areas = self.skin.quadrature(facets)
        return spots, np.linalg.norm(areas, axis=1) * self.circumference(self.skin.positions(spots)[:, 0])

    def face_cloud(self, facets: Indices) -> Cloud:
        """Some facets as a cloud of points, weighted by area."""
        spots, areas = self.facet_areas(facets)
        return self.cloud(self.skin.interpolation(spots), self.skin.positions(spots), areas)

    @cached_property
    def node_rule(self) -> tuple[Floats, Floats]:
        """A cell's ten or six nodes as points of a rule, moved inward by a hair to keep them off the axis."""
        nodes = self.mesh.elem.doflocs.T
        return nodes + 1e-7 * (nodes.mean(axis=1, keepdims=True) - nodes), np.ones(nodes.shape[1])

    @cached_property
    def averaging(self) -> tuple[Indices, Indices, Indices, sparse.csr_array]:
        """Output nodes (one for each body at a node), their bodies, the cells on them, and the mean there."""
        bodies = len(self.source.body_names)
        keys, slots = np.unique(self.cells * bodies + self.source.body[:, None], return_inverse=True)
        weights = np.repeat(self.cell_volumes, self.cells.shape[1])
        weights = weights / np.bincount(slots.ravel(), weights)[slots.ravel()]
        mean = sparse.csr_array((weights, (slots.ravel(), np.arange(slots.size))))
        return keys // bodies, keys % bodies, slots.reshape(self.cells.shape), mean

    @cached_property
    def wall(self) -> float:
        """The part's mean thickness: twice its volume over its surface."""
        return float(2 * self.volumes.sum() / self.facet_areas(np.arange(len(self.skin.facets)))[1].sum())

    @cached_property
    def gauges(self) -> Gauges:
        """Where its stress is read: away from the sharp edges, at which the elastic stress is infinite."""
        nodes, bodies, cells, _ = self.averaging
        return gauges_of(self.skin, self.restraint.facets, self.wall, nodes, bodies, cells)

    @cached_property
    def cell_volumes(self) -> Floats:
        linear = ElementTriP1() if self.source.revolved else ElementTetP1()
        return np.concatenate([self.measure(self.sampled(run, 4, linear)).sum(axis=1) for run in self.runs()])

    @cached_property
    def node_places(self) -> Floats:
        """(node, coordinate of the mesh): where each node that carries displacements lies."""
        places = np.empty((self.count, self.source.points.shape[1]))
        rule = self.element.doflocs.T
        for run in self.runs():
            nodes = self.source.points[self.cells[run]]
            places[self.element_dofs[run]] = sample(self.element, self.mesh.elem, nodes, rule, rule[0]).places
        return places

    def warmed(self, state: Deformation, rises: Sequence[Floats], stress_per_kelvin: Floats) -> Deformation:
        """A state with its temperatures, less the stress that each body's free expansion does not cause.

        `rises` has (node, phase) for each harmonic.
        """
        mean = self.averaging[3]
        at_cells = self.sampled(slice(1)).values @ np.hstack(rises)[self.element_dofs]
        on_a_section = mean @ at_cells.reshape(mean.shape[1], -1)
        # The points of a section are repeated at each of some angles. This one is off the axis, and tells them.
        outermost = int(self.source.points[self.averaging[0], 0].argmax())
        around = state.points[outermost :: len(on_a_section)]
        rise = (np.hstack([waves_at(around, harmonic) for harmonic in range(len(rises))]) @ on_a_section.T).ravel()
        stress = state.stress.copy(order="K")
        stress[:, :3] -= (rise * stress_per_kelvin[state.body])[:, None]
        return replace(state, stress=stress, rise=rise)

    def measure(self, sampling: Sampling) -> Floats:
        """The volume in space that each point stands for."""
        return sampling.weights * self.circumference(sampling.places[..., 0])

    @property
    def volumes(self) -> Floats:
        """The volume of each bonded body."""
        return np.bincount(self.source.body, self.cell_volumes, len(self.source.body_names))

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The shape of a solution's array, and of the nodal forces that do work on it."""

    @abstractmethod
    def drawn(self, points: Floats) -> Floats:
        """Points in space, in the mesh's coordinates."""

    @abstractmethod
    def in_space(self, drawn: Floats) -> Floats:
        """Points or vectors in the mesh's coordinates, in space; for a section, in the half-plane through +x."""

    @abstractmethod
    def pressed(self, facets: Indices) -> tuple[SurfacePoints, Floats, Floats]:
        """The spots, points and forces of a unit pressure on whole facets."""

    @abstractmethod
    def load_of(self, tractions: Tractions) -> Load:
        """The nodal forces of each mode, in the form that `compliance` and `forces_of` take."""

    @abstractmethod
    def compliance(self, loads: Sequence[Load], factors: Factors) -> Floats | LinearOperator:
        """The work of each mode of `loads` on the displacement that each other one causes: a matrix, or an operator."""

    @abstractmethod
    def forces_of(self, loads: Sequence[Load], amplitudes: Sequence[Floats]) -> Floats:
        """The nodal forces of the modes of each load, at the given amplitudes."""

    @abstractmethod
    def displacement_at(self, solution: Floats, spots: SurfacePoints, points: Floats) -> Floats:
        """(point, xyz): the displacement of a solution at some spots of the skin, which lie at `points` in space."""

    @abstractmethod
    def sideways(self, solution: Floats) -> Floats:
        """(node, x or y): the displacement across the spin axis. For a section it is the mean around each circle."""

    @abstractmethod
    def deformation(self, solution: Floats, modulus: float) -> Deformation:
        """Displacement and stress at the nodes, for a part of the given modulus."""

    @abstractmethod
    def solve_nodal(self, forces: Floats, factors: Factors) -> Floats:
        """The displacement under forces (node, xyz); for a section, totals around it in the half-plane through +x."""

    @abstractmethod
    def as_solution(self, displacements: Floats) -> Floats:
        """A solution from displacements (node, xyz); for a section, those in the half-plane through +x, all around."""

    @abstractmethod
    def work(self, load: Load, solution: Floats) -> Floats:
        """The work that each mode of a load does on a solution."""

    @abstractmethod
    def work_on_waves(self, load: Load, profiles: Sequence[Floats]) -> Floats:
        """As `forces_on_waves`, for each mode of a load."""

    @abstractmethod
    def cloud(self, shapes: sparse.csr_array, drawn: Floats, weights: Floats) -> Cloud:
        """A cloud from points in the mesh's coordinates. Each point of a section becomes a ring of them."""

    @abstractmethod
    def nodal_forces(self, cloud: Cloud, forces: Floats) -> Floats:
        """The nodal forces, as (load, *shape), of forces at a cloud's points, which are (point, xyz, load)."""

    @abstractmethod
    def solve_forces(self, forces: Floats, factors: Factors) -> Floats:
        """The solutions under several sets of nodal forces."""

    @abstractmethod
    def rigid_solutions(self) -> Floats:
        """The solutions that are the six rigid motions about the origin."""

    @abstractmethod
    def inertia_forces(self, mass: sparse.csr_array, accelerations: Floats) -> Floats:
        """The nodal forces that several solutions need as accelerations."""

    @abstractmethod
    def gyroscopic(self, densities: Sequence[float], solutions: Floats) -> Floats:
        """The gyroscopic matrix between several solutions, at 1 rad/s."""

    @abstractmethod
    def lowest_waves(self, solutions: Floats) -> Floats:
        """Some solutions, cut off after the fifth harmonic where the body has harmonics.

        `solve_forces` and `inertia_forces` also take such shorter arrays.
        """

    @abstractmethod
    def under(self, facets: Indices, points: Floats) -> tuple[SurfacePoints, Floats]:
        """The spot on `facets` that lies under each point in space, and how far sideways the point misses it."""

    @abstractmethod
    def spread(self, tractions: Tractions, wetted: Indices) -> Tractions:
        """The same forces, with none that acts as a point load on a small element."""

    @abstractmethod
    def film_steps(self, film: Footprint, length: float, facets: Indices) -> tuple[float, float, list[float]]:
        """Quadrature steps along u and v for facets of about that length, and the v at which a step must end."""
