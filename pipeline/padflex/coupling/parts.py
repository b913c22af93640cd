"""Meshing a case's parts, putting them in their places, and keeping them for the next operating point."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from padflex.arrays import Floats
from padflex.cache import digest
from padflex.case.materials import Material
from padflex.case.model import Case, Part
from padflex.case.schema import KeyProblem
from padflex.coupling.warming import Warming, spin_of, warming_of
from padflex.errors import InputError, suggest
from padflex.film.kinds import footprints
from padflex.meshing.mesh import Job, PartMesh, mesh_part
from padflex.solid.body import Body, Elasticity
from padflex.solid.faces import NotFacing, find_face
from padflex.solid.growth import Growth
from padflex.solid.part import ReducedPart
from padflex.solid.revolution import Revolution
from padflex.solid.splines import face_basis
from padflex.solid.supports import Mount
from padflex.solid.volume import Volume
from padflex.surfaces import Cylinder, Disc, Footprint

Kept = TypeVar("Kept")
Films = Sequence[tuple[str, Footprint]]  # every film of a case, with its bearing's name


def outlines_of(case: Case) -> Films:
    return [(name, outline) for name, bearing in case.bearings.items() for outline in footprints(bearing)]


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


@dataclass(frozen=True)
class PlacedPart:
    name: str
    reduced: ReducedPart
    materials: tuple[Material, ...]  # one for each body of the mesh
    modulus: float
    copies: tuple[Copy, ...]
    warming: Warming | None

    @cached_property
    def spin(self) -> Growth | None:
        return spin_of(self.reduced, self.materials)

    @property
    def mass(self) -> float | None:
        """Of one copy; None without a density."""
        densities = [material.density for material in self.materials]
        return None if None in densities else float(self.reduced.body.volumes @ np.array(densities))

    @property
    def on_rotor(self) -> bool:
        return self.reduced.faces[0].side > 0


class Workshop:
    """Keeps the latest meshes and factorisations in memory, so that a change of load or modulus rebuilds nothing."""

    def __init__(self, use_cache: bool) -> None:
        self.use_cache = use_cache
        self._kept: OrderedDict[str, Any] = OrderedDict()
        self._lock = threading.RLock()

    def _keep(self, key: str, build: Callable[[], Kept]) -> Kept:
        if key not in self._kept:
            self._kept[key] = build()
        self._kept.move_to_end(key)
        return self._kept[key]

    def parts(self, case: Case, films: Films, fineness: float) -> list[PlacedPart]:
        with self._lock:
            placed = []
            for name in case.parts:
                try:
                    placed.append(self._place(case, name, films, fineness))
                except KeyProblem as problem:
                    file = f"{case.parts[name].geometry}: " if problem.key in ("geometry", "held", "cooling") else ""
                    raise InputError(f"{case.name}: parts.{name}.{problem.key}: {file}{problem}") from None
                finally:
                    while len(self._kept) > 2 * len(case.parts) + 2:  # a mesh and a reduction each, and one spare
                        self._kept.popitem(last=False)
        _check_one_part_a_side(case, placed, films)
        return placed

    def _place(self, case: Case, name: str, films: Films, fineness: float) -> PlacedPart:
        part, drawing = case.parts[name], case.drawing(name)
        faced = tuple(index for index, (bearing, _) in enumerate(films) if bearing in part.bearings)
        outlines = [films[index][1] for index in faced]
        job = Job(drawing, part.held, list(part.bodies), outlines, fineness)
        mesh = self._keep(job.key, lambda: mesh_part(job, self.use_cache))
        materials = _materials(part, mesh)
        modulus = part.material.youngs_modulus
        elasticity = [Elasticity(each.youngs_modulus / modulus, each.poisson_ratio) for each in materials]
        mounts = [Mount(support, (support.stiffness or 0.0) / modulus) for support in part.held]

        def reduce(drawn: list[Footprint], copies: tuple[Copy, ...]) -> PlacedPart:
            key = digest(mesh.key, elasticity, mounts, drawn, fineness)
            names = [films[index][0] for index in copies[0].films]
            reduced = self._keep(
                key, lambda: self._reduce(key, _body(mesh, elasticity, mounts, drawn, fineness), names, drawn, fineness)
            )
            warming = warming_of(case, part, reduced, materials, [case.bearings[each].clearance for each in names])
            return PlacedPart(name, reduced, materials, modulus, copies, warming)

        surfaces: list[Any] = [outline.surface for outline in outlines]
        if len(part.bearings) == 1 and _is_one_pad(mesh, outlines):
            copies = tuple(Copy((index,), surface.angle) for index, surface in zip(faced, surfaces))
            return reduce([replace(outlines[0], surface=replace(surfaces[0], angle=0.0))], copies)
        centres = {surface.centre if isinstance(surface, Disc) else (0.0, 0.0) for surface in surfaces}
        if mesh.revolved and len(centres) == 1 and centres != {(0.0, 0.0)} and _is_stator(mesh, outlines[0]):
            centred = [
                replace(outline, surface=replace(surface, centre=(0.0, 0.0)))
                for outline, surface in zip(outlines, surfaces)
            ]
            return reduce(centred, (Copy(faced, centre=centres.pop()),))
        return reduce(outlines, (Copy(faced),))

    def _reduce(self, key: str, body: Body, names: list[str], drawn: list[Footprint], fineness: float) -> ReducedPart:
        faces = []
        for bearing, outline in zip(names, drawn):
            try:
                faces.append(find_face(body, outline, face_basis(outline, fineness)))
            except NotFacing as reason:
                raise KeyProblem("bearings", f'the part does not face the film of "{bearing}": {reason}') from None
            if faces[-1].side != faces[0].side:
                raise KeyProblem(
                    "bearings",
                    f'the part lies on the rotor\'s side of one of "{names[0]}" and "{bearing}", and on the stator\'s '
                    "side of the other. Check `pushes`: it is the direction in which the film pushes the rotor.",
                )
        return ReducedPart(body, faces, key, self.use_cache)


def _materials(part: Part, mesh: PartMesh) -> tuple[Material, ...]:
    names = [name.lower() for name in mesh.body_names]
    for body in part.bodies:
        if body.lower() not in names:
            hint = "A stud needs dimensions.stud_length." if body == "stud" else suggest(body, filter(None, names))
            raise KeyProblem(f"bodies.{body}", f"the geometry has no body of that name. {hint}")
    given = {name.lower(): material for name, material in part.bodies.items()}
    return tuple(given.get(name, part.material) for name in names)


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


def _check_one_part_a_side(case: Case, parts: list[PlacedPart], films: Films) -> None:
    taken: dict[tuple[int, bool], str] = {}
    for part in parts:
        for index in (index for copy in part.copies for index in copy.films):
            other = taken.setdefault((index, part.on_rotor), part.name)
            if other != part.name:
                raise InputError(
                    f'{case.name}: parts.{part.name}.bearings: part "{other}" already fills the '
                    f'{"rotor" if part.on_rotor else "stator"}\'s side of "{films[index][0]}". Keep one of the two.'
                )
