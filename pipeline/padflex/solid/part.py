"""An elastic part with the films that it faces, reduced to one dense compliance."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.linalg import aslinearoperator

from padflex.solid.body import Body
from padflex.solid.faces import Face
from padflex.solid.harmonics import MOST_DENSE_MODES
from padflex.solid.pieces import unbonded_faces
from padflex.support.arrays import Floats
from padflex.support.cache import digest, stored

Kept = TypeVar("Kept")
_MOST_KEPT_VALUES = 6_000_000


class ReducedPart:
    """All at unit modulus: divide displacements by the part's own."""

    def __init__(self, body: Body, faces: Sequence[Face], key: str, use_cache: bool) -> None:
        self.body, self.faces = body, faces
        self._key, self._use_cache = key, use_cache
        self._kept: dict[str, tuple[str, Any]] = {}
        self._thermal: dict[str, tuple[str, Any]] = {}  # shared with the twin of a lower order
        self.count = sum(face.basis.count for face in faces)
        self._solves = 0
        self._splits = np.cumsum([face.basis.count for face in faces])[:-1]

    @cached_property
    def of_lower_order(self) -> "ReducedPart":
        twin = ReducedPart(self.body.of_lower_order(), self.faces, digest("lower order", self._key), self._use_cache)
        twin._thermal = self._thermal
        return twin

    @cached_property
    def notes(self) -> list[str]:
        """Warnings about how the part fits its case."""
        body = self.body
        found = [*body.source.notes, *body.restraint.notes, *unbonded_faces(body.skin)]
        loaded = [body.piece[face.tractions.spots.facet] for face in self.faces]
        for piece in np.setdiff1d(body.piece, np.concatenate(loaded))[:1] if loaded else ():
            place = body.skin.place_of(body.skin.centres[body.piece == piece])
            found.append(f"its separate piece at {place} faces no film and is not bonded, so it adds no stiffness.")
        return list(dict.fromkeys([*found, *(note for face in self.faces for note in face.notes)]))

    def _over_mass(self, forces: Floats) -> list[Floats]:
        return [face.basis.over_mass(own) for face, own in zip(self.faces, np.split(forces, self._splits))]

    def _work(self) -> Any:
        return self.body.compliance([face.load for face in self.faces])

    @cached_property
    def _compliance(self) -> Any:
        """A matrix with the faces' masses in it; or an operator without them."""

        def build() -> dict[str, Floats]:
            half = np.concatenate(self._over_mass(self._work()))
            return {"compliance": np.concatenate(self._over_mass(half.T))}

        if self.body.source.revolved and self.count > MOST_DENSE_MODES:
            return aslinearoperator(self._work())
        return stored(digest("compliance", self._key), build, self._use_cache)["compliance"]

    def deflection(self, forces: Floats) -> Floats:
        """The amplitudes of the faces' modes under their forces."""
        if not self.faces:
            return forces
        if isinstance(self._compliance, np.ndarray):
            return self._compliance @ forces
        return np.concatenate(self._over_mass(self._compliance @ np.concatenate(self._over_mass(forces))))

    def solve(self, forces: Floats) -> Floats:
        """The body's solution under the modes' forces."""
        if not self.faces:
            return np.zeros(self.body.shape)
        self._solves += 1
        if self._solves > len(forces) / 3 and len(forces) * np.prod(self.body.shape) < _MOST_KEPT_VALUES:
            return np.tensordot(forces, self._unit_solutions, 1)
        return self._solved(forces)

    @cached_property
    def _unit_solutions(self) -> Floats:
        """They repay their cost once a study has asked for many solutions."""
        return np.array([self._solved(unit) for unit in np.eye(self.count)])

    def _solved(self, forces: Floats) -> Floats:
        return self.body.solve([face.load for face in self.faces], self._over_mass(forces))

    def openings(self, solution: Floats) -> Floats:
        """The amplitudes of the faces' modes in any solution."""
        return np.concatenate([[], *(face.basis.over_mass(self.body.work(face.load, solution)) for face in self.faces)])

    def kept(self, kind: str, inputs: object, build: Callable[[], Kept]) -> Kept:
        """Further work on this part. The latest of each kind stays with it, for the next operating point."""
        key, kept = digest(inputs), self._thermal if kind == "conduction" else self._kept
        known, value = kept.get(kind, (None, None))
        if known != key:
            value = build()
            kept[kind] = key, value
        return value  # type: ignore[return-value]
