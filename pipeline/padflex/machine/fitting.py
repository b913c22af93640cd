"""Fitting a part's mesh to its supports and its films, and advice where it does not fit."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from padflex.arrays import Floats
from padflex.case.materials import Material
from padflex.case.model import Part
from padflex.case.placing import Placing
from padflex.case.schema import KeyProblem
from padflex.machine.proposals import placings, written
from padflex.meshing.mesh import PartMesh, placed_section
from padflex.solid.body import Body, Elasticity
from padflex.solid.faces import Face, NotFacing, find_face
from padflex.solid.revolution import Revolution
from padflex.solid.splines import face_basis
from padflex.solid.supports import Mount
from padflex.solid.survey import DrawnFace, survey
from padflex.solid.volume import Volume
from padflex.surfaces import Cylinder, Disc, Footprint

Films = Sequence[tuple[str, Footprint]]  # every film of a case, with its bearing's name


@dataclass(frozen=True)
class Copy:
    """One use of a part: turned about z, then moved sideways. `films` are the ones that its faces meet there."""

    films: tuple[int, ...]
    angle: float = 0.0
    centre: tuple[float, float] = (0.0, 0.0)

    @property
    def rotation(self) -> Floats:
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


class Misplaced(KeyProblem):
    """A fault in a user's part, with the `figures` that help to mend it."""

    def __init__(self, key: str, message: str, figures: dict[str, Any]) -> None:
        super().__init__(key, message)
        self.figures = figures


@dataclass(frozen=True)
class Fitting:
    part: Part
    materials: tuple[Material, ...]  # one for each body of the mesh
    films: Films
    faced: Sequence[int]  # which of them the part faces
    fineness: float

    @property
    def elasticity(self) -> list[Elasticity]:
        modulus = self.part.material.youngs_modulus
        return [Elasticity(each.youngs_modulus / modulus, each.poisson_ratio) for each in self.materials]

    @property
    def mounts(self) -> list[Mount]:
        modulus = self.part.material.youngs_modulus
        return [Mount(support, (support.stiffness or 0.0) / modulus) for support in self.part.held]

    @property
    def outlines(self) -> list[Footprint]:
        return [self.films[index][1] for index in self.faced]

    def layout(self, mesh: PartMesh) -> tuple[list[Footprint], tuple[Copy, ...]]:
        """The films as the mesh meets them, and the uses of the mesh in the machine."""
        outlines = self.outlines
        surfaces: list[Any] = [outline.surface for outline in outlines]
        if len(self.part.bearings) == 1 and _is_one_pad(mesh, outlines):
            copies = tuple(Copy((index,), surface.angle) for index, surface in zip(self.faced, surfaces))
            return [replace(outlines[0], surface=replace(surfaces[0], angle=0.0))], copies
        centres = {surface.centre if isinstance(surface, Disc) else (0.0, 0.0) for surface in surfaces}
        if mesh.revolved and len(centres) == 1 and centres != {(0.0, 0.0)} and _is_stator(mesh, outlines[0]):
            centred = [
                replace(outline, surface=replace(surface, centre=(0.0, 0.0)))
                for outline, surface in zip(outlines, surfaces)
            ]
            return centred, (Copy(tuple(self.faced), centre=centres.pop()),)
        return outlines, (Copy(tuple(self.faced)),)

    def fitted(self, mesh: PartMesh) -> tuple[Body, list[Face]]:
        """Raises KeyProblem."""
        (drawn, copies), faces = self.layout(mesh), []
        body = _body(mesh, self.elasticity, self.mounts, drawn, self.fineness)
        names = [self.films[index][0] for index in copies[0].films]
        for bearing, outline in zip(names, drawn):
            try:
                faces.append(find_face(body, outline, face_basis(outline, self.fineness)))
            except NotFacing as reason:
                raise KeyProblem("bearings", f'the part does not face the film of "{bearing}": {reason}') from None
            if faces[-1].side != faces[0].side:
                raise KeyProblem(
                    "bearings",
                    f'the part lies on the rotor\'s side of one of "{names[0]}" and "{bearing}", and on the stator\'s '
                    "side of the other. Check `pushes`: it is the direction in which the film pushes the rotor.",
                )
        return body, faces

    def _placing_that_fits(self, mesh: PartMesh, faces: Sequence[DrawnFace], side: int) -> Placing | None:
        for placing in itertools.islice(dict.fromkeys(placings(faces, self.outlines, side)), 12):
            with suppress(KeyProblem):
                if self.fitted(_placed_anew(mesh, placing))[1][0].side == side:
                    return placing
        return None

    def with_advice(self, mesh: PartMesh, problem: KeyProblem) -> KeyProblem:
        """A fault that `fitted` met, with the part's faces and each placing that has been tried and fits."""
        if problem.key not in ("held", "bearings", "cooling"):
            return problem
        faces, message, found = survey(mesh), str(problem), {}
        for name, side in (("stator", -1), ("rotor", 1)) if problem.key == "bearings" else ():
            if placing := self._placing_that_fits(mesh, faces, side):
                found[name] = written(placing)
                keys = (
                    f"{key} = {_inline(table)}"
                    for key, table in found[name].items()
                    if table or getattr(self.part, key)
                )
                message += f"\nAs the {name}, it fits with: {' and '.join(keys)}"
        message += "" if found else " `padflex mesh` lists its planes and cylinders."
        return Misplaced(problem.key, message, {"faces": [face.described() for face in faces], "placings": found})


def _inline(table: dict[str, str]) -> str:
    return "{ " + ", ".join(f'{key} = "{value}"' for key, value in table.items()) + " }"


def _placed_anew(mesh: PartMesh, placing: Placing) -> PartMesh:
    if mesh.revolved:
        return replace(mesh, points=placed_section(mesh.points, mesh.placing, placing), placing=placing)
    return replace(mesh, points=placing.placed(mesh.placing.drawn(mesh.points)), placing=placing)


def _body(
    mesh: PartMesh, elasticity: list[Elasticity], mounts: list[Mount], films: list[Footprint], fineness: float
) -> Body:
    if not mesh.revolved:
        return Volume(mesh, elasticity, mounts)
    # Three harmonics for each recess, or for each pad's width that would fit around the axis.
    around = [
        max(film.recesses, math.tau * math.hypot(*getattr(film.surface, "centre", ())) / film.size) for film in films
    ]
    coaxial_rings = all(film.ring and film.recesses for film in films) and max(around) == 1
    return Revolution(
        mesh, elasticity, mounts, math.ceil(fineness * (8 if coaxial_rings else min(max(20, 3 * max(around)), 200)))
    )


def _is_one_pad(mesh: PartMesh, films: list[Footprint]) -> bool:
    """Whether the mesh is a single pad of a pad journal, centred on +x, and not a shaft or a whole housing."""
    if mesh.revolved or not isinstance(films[0].surface, Cylinder) or films[0].periodic:
        return False
    widest = np.abs(np.arctan2(mesh.points[:, 1], mesh.points[:, 0])).max()
    return bool(widest < min(1.3 * math.pi / len(films), 0.97 * math.pi))


def _is_stator(mesh: PartMesh, film: Footprint) -> bool:
    surface: Any = film.surface
    return bool((mesh.points[:, 1].mean() - surface.position) * surface.direction < 0)
