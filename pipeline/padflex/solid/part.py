"""An elastic part with the films that it faces, reduced to one dense compliance."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from padflex.arrays import Floats
from padflex.cache import digest, stored
from padflex.solid.body import Body
from padflex.solid.faces import Face
from padflex.solid.pieces import unbonded_faces

Kept = TypeVar("Kept")


class ReducedPart:
    """All at unit modulus: divide displacements by the part's own."""

    def __init__(self, body: Body, faces: Sequence[Face], key: str, use_cache: bool) -> None:
        self.body, self.faces = body, faces
        self._key, self._use_cache = key, use_cache
        self._kept: dict[str, tuple[str, Any]] = {}
        self._thermal: dict[str, tuple[str, Any]] = {}  # shared with the twin of a lower order
        self._inverse_mass = sparse.block_diag([np.zeros((0, 0)), *(face.basis.inverse_mass for face in faces)], "csr")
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

    @cached_property
    def compliance(self) -> Floats:
        """The amplitudes of the faces' modes for a unit of each mode's force. Symmetric."""

        def build() -> dict[str, Floats]:
            work = self.body.compliance([face.load for face in self.faces])
            return {"compliance": self._inverse_mass @ work @ self._inverse_mass}

        if not self.faces:
            return np.zeros((0, 0))
        return stored(digest("compliance", self._key), build, self._use_cache)["compliance"]

    def solve(self, forces: Floats) -> Floats:
        """The body's solution under the modes' forces."""
        if not self.faces:
            return np.zeros(self.body.shape)
        pressures = np.split(self._inverse_mass @ forces, self._splits)
        return self.body.solve([face.load for face in self.faces], pressures)

    def openings(self, solution: Floats) -> Floats:
        """The amplitudes of the faces' modes in any solution."""
        return self._inverse_mass @ np.concatenate([[], *(self.body.work(face.load, solution) for face in self.faces)])

    def kept(self, kind: str, inputs: object, build: Callable[[], Kept]) -> Kept:
        """Further work on this part. The latest of each kind stays with it, for the next operating point."""
        key, kept = digest(inputs), self._thermal if kind == "conduction" else self._kept
        known, value = kept.get(kind, (None, None))
        if known != key:
            value = build()
            kept[kind] = key, value
        return value  # type: ignore[return-value]
