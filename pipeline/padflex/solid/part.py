"""An elastic part with the films that it faces, reduced to one compliance between those films' modes.

splines.py gives each film a few modes. The pressure's force on each mode goes in, and the mode's amplitude comes out:

    amplitudes = M^-1 (F^T K^-1 F) M^-1 forces

K is the part's stiffness, F holds the nodal forces of a pressure in the shape of each mode, and M is the modes' Gram
matrix. The product is found once, so a new load, gap or modulus needs no factorisation.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from padflex.solid.body import Body, Factors
from padflex.solid.faces import Face
from padflex.solid.harmonics import MOST_DENSE_MODES
from padflex.solid.joint_modes import JointFace
from padflex.solid.pieces import joined_by_fits, unbonded_faces
from padflex.solid.solved_loads import SolvedLoads
from padflex.support.arrays import Floats, thin_product
from padflex.support.cache import digest, stored

Kept = TypeVar("Kept")


class ReducedPart:
    """A body and its loaded faces. All is at unit modulus: divide displacements by the part's own.

    `key` names its compliance in the cache on disk. With a `parent`, it solves with displacements of one order less
    than that part does. Its modes are those of its films' `faces`, and then those of its `joints`.

    A solid that `is_passing` has its films at one of many places along a travel. It solves for each single force as
    that comes, until a tangent asks for several at once. From there on its whole compliance is the cheaper.
    """

    def __init__(
        self,
        body: Body,
        faces: Sequence[Face],
        key: str,
        use_cache: bool,
        parent: "ReducedPart | None" = None,
        is_passing: bool = False,
    ) -> None:
        self.body = body
        self.faces = faces
        self.joints: Sequence[JointFace] = ()
        self.key = key
        self.heat_key: str = parent.heat_key if parent else key  # its temperatures are those of its parent
        self._use_cache = use_cache
        self._factors: Factors = body.lower_order_factors if parent else body.factor
        self._kept: dict[str, dict[str, object]] = {}
        self._kept_conduction: dict[str, dict[str, object]] = parent._kept_conduction if parent else {}
        self._is_passing = is_passing and not body.source.revolved

    def with_joints(self, joints: Sequence[JointFace]) -> "ReducedPart":
        """The same part, on the same factors, with further modes."""
        if not joints:
            return self
        key = digest(self.key, [joint.key for joint in joints])

        def build() -> ReducedPart:
            part = ReducedPart(self.body, self.faces, key, self._use_cache)
            part.joints = joints
            part.heat_key = self.heat_key
            part._factors = self._factors
            part._kept_conduction = self._kept_conduction
            return part

        return self.kept("with joints", key, build)

    def unheld(self, joints: Sequence[JointFace]) -> "ReducedPart":
        """The same part off its supports, with the modes of some of its joints alone."""

        def build() -> ReducedPart:
            part = ReducedPart(self.body.unheld, [], digest("unheld", self.key), self._use_cache)
            part.joints = joints
            if self._factors != self.body.factor:
                part._factors = part.body.lower_order_factors
            return part

        return self.kept("unheld", None, build)

    @property
    def loaded(self) -> list[Face | JointFace]:
        """All that has modes, in their order."""
        return [*self.faces, *self.joints]

    @property
    def count(self) -> int:
        """Of the modes."""
        return sum(face.basis.count for face in self.loaded)

    @property
    def _loads(self) -> list[object]:
        return [face.load for face in self.loaded]

    @cached_property
    def of_lower_order(self) -> "ReducedPart":
        """The same part with displacements of one order less. The difference between the two shows the mesh's error."""
        key = digest("lower order", self.key)
        return ReducedPart(self.body, self.faces, key, self._use_cache, self)

    @property
    def fineness(self) -> float:
        """That of its films' modes."""
        return self.faces[0].basis.fineness if self.faces else 1.0

    @cached_property
    def notes(self) -> list[str]:
        """Warnings about how the part fits its case."""
        body = self.body
        found = [*body.source.notes, *body.restraint.notes, *unbonded_faces(body.skin, body.restraint.in_fits)]
        whole = joined_by_fits(body.piece, body.restraint.fits)
        loaded = [whole[face.tractions.spots.facet] for face in self.faces]
        for piece in np.setdiff1d(whole, np.concatenate(loaded))[:1] if loaded else ():
            place = body.skin.place_of(body.skin.centres[whole == piece])
            found.append(f"its separate piece at {place} faces no film and is not bonded, so it adds no stiffness.")
        return list(dict.fromkeys([*found, *(note for face in self.faces for note in face.notes)]))

    def _pressures(self, forces: Floats) -> list[Floats]:
        """M^-1 forces: for each face, the amplitudes of the pressure that gives these forces on its modes."""
        starts = np.cumsum([face.basis.count for face in self.loaded])[:-1]
        return [face.basis.over_mass(own) for face, own in zip(self.loaded, np.split(forces, starts))]

    @cached_property
    def _compliance(self) -> Floats | LinearOperator:
        """The whole product as a matrix. With very many modes, it is F^T K^-1 F alone, as an operator."""
        if self.body.source.revolved and self.count > MOST_DENSE_MODES:
            return aslinearoperator(self.body.compliance(self._loads, self._factors))

        def build() -> dict[str, Floats]:
            half = np.concatenate(self._pressures(self.body.compliance(self._loads, self._factors)))
            return {"compliance": np.concatenate(self._pressures(half.T))}

        return stored(digest("compliance", self.key), build, self._use_cache)["compliance"]

    @cached_property
    def _stacked_loads(self) -> sparse.csr_array:
        """(unknown, mode): those of a solid."""
        return sparse.hstack(self._loads, "csr")

    def deflection(self, forces: Floats) -> Floats:
        """The amplitudes of the faces' modes under their forces, which may be several columns."""
        if not self.loaded:
            return forces
        self._is_passing &= forces.ndim == 1
        if self._is_passing:
            loads = self._stacked_loads
            moved = self._factors(0).solve(loads @ np.concatenate(self._pressures(forces)))
            return np.concatenate(self._pressures(loads.T @ moved))
        if isinstance(self._compliance, np.ndarray):
            return thin_product(self._compliance, forces)
        return np.concatenate(self._pressures(self._compliance @ np.concatenate(self._pressures(forces))))

    def solve(self, forces: Floats) -> Floats:
        """The displacements of the whole body under the modes' forces."""
        if not self.loaded:
            return np.zeros(self.body.shape)
        return self._solved_loads.solution(forces, lambda load: self.solve_forces(self.nodal_forces(load)[None])[0])

    @cached_property
    def _solved_loads(self) -> SolvedLoads:
        return SolvedLoads(self.count, self.body.shape)

    def nodal_forces(self, forces: Floats) -> Floats:
        """Those that stand for the modes' forces."""
        return self.body.forces_of(self._loads, self._pressures(forces))

    def solve_nodal(self, forces: Floats) -> Floats:
        """As `Body.solve_nodal`."""
        return self.body.solve_nodal(forces, self._factors)

    def solve_forces(self, forces: Floats) -> Floats:
        """As `Body.solve_forces`."""
        return self.body.solve_forces(forces, self._factors)

    def solve_harmonic(self, harmonic: int, forces: Floats) -> Floats:
        """The displacements of one harmonic under its forces. Both are (load, node, unknown)."""
        return self._factors(harmonic).solve(forces.reshape(len(forces), -1).T).T.reshape(forces.shape)

    def openings(self, solution: Floats) -> Floats:
        """The amplitudes of the faces' modes in any solution."""
        return np.concatenate(
            [[], *(face.basis.over_mass(self.body.work(face.load, solution)) for face in self.loaded)]
        )

    def kept(self, kind: str, inputs: object, build: Callable[[], Kept]) -> Kept:
        """The outcome of further work on this part, such as its growth with heat.

        The last two of each `kind` stay with the part, since a machine's conditions ask for it at rest and at speed.
        """
        key = digest(inputs)
        kept = (self._kept_conduction if kind == "conduction" else self._kept).setdefault(kind, {})
        outcome = kept.pop(key) if key in kept else build()
        kept[key] = outcome
        for older in list(kept)[:-2]:
            del kept[older]
        return cast(Kept, outcome)
