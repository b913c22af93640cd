"""Meshing a case's parts, putting them in their places, and keeping them for the next operating point."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from padflex.arrays import Floats
from padflex.cache import digest
from padflex.case.materials import Material
from padflex.case.model import Case, Part
from padflex.case.placing import Placing
from padflex.case.schema import KeyProblem
from padflex.errors import InputError, SetupError, suggest
from padflex.film.kinds import footprints
from padflex.machine.fitting import Copy, Films, Fitting, Misplaced
from padflex.machine.warming import Warming, spin_of, warming_of
from padflex.meshing.mesh import Job, PartMesh, mesh_part
from padflex.solid.growth import Growth, facet_areas
from padflex.solid.part import ReducedPart

Kept = TypeVar("Kept")


def outlines_of(case: Case) -> Films:
    return [(name, outline) for name, bearing in case.bearings.items() for outline in footprints(bearing)]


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

    @cached_property
    def held_face(self) -> tuple[Floats, float]:
        """The centre of the supported faces as the part is drawn, and their greatest radius about it, across z."""
        body = self.reduced.body
        spots, areas = facet_areas(body, body.restraint.facets)
        points = body.in_space(body.skin.positions(spots))
        centre = areas @ points / areas.sum() * ([0, 0, 1] if body.source.revolved else 1)
        return centre, float(np.linalg.norm((points - centre)[:, :2], axis=1).max())

    @property
    def length(self) -> float:
        """Along z."""
        return float(np.ptp(self.reduced.body.source.points[:, -1]))

    @property
    def on_rotor(self) -> bool:
        return self.reduced.faces[0].side > 0


class PartCache:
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
                    raise _misfit(case, name, problem) from None
                finally:
                    while len(self._kept) > 2 * len(case.parts) + 2:  # a mesh and a reduction each, and one spare
                        self._kept.popitem(last=False)
        _check_one_part_a_side(case, placed, films)
        return placed

    def _place(self, case: Case, name: str, films: Films, fineness: float) -> PlacedPart:
        part = case.parts[name]
        faced = [index for index, (bearing, _) in enumerate(films) if bearing in part.bearings]
        placing, outlines = Placing.of(part.turn, part.move), [films[index][1] for index in faced]
        may_be_cut = part.is_own_file and not any(each.box for each in part.cooling)  # a box may pick one side alone
        job = Job(case.drawing(name), part.held, list(part.bodies), outlines, fineness, placing, may_be_cut)
        mesh = self._keep(job.key, lambda: mesh_part(job, self.use_cache))
        fitting = Fitting(part, _materials(part, mesh), films, faced, fineness)
        key = digest(mesh.key, fitting.elasticity, fitting.mounts, fitting.layout(mesh)[0], fineness)
        try:
            reduced = self._keep(key, lambda: ReducedPart(*fitting.fitted(mesh), key, self.use_cache))
        except KeyProblem as problem:
            raise (fitting.with_advice(mesh, problem) if part.is_own_file else problem) from None
        copies = fitting.layout(mesh)[1]
        clearances = [case.bearings[films[index][0]].clearance for index in copies[0].films]
        warming = warming_of(case, part, reduced, fitting.materials, clearances)
        return PlacedPart(name, reduced, fitting.materials, part.material.youngs_modulus, copies, warming)


def _misfit(case: Case, name: str, problem: KeyProblem) -> InputError:
    file = f"{case.parts[name].geometry}: " if problem.key in ("geometry", "held", "cooling") else ""
    message = f"{case.name}: parts.{name}.{problem.key}: {file}{problem}"
    return SetupError(message, {name: problem.figures}) if isinstance(problem, Misplaced) else InputError(message)


def _materials(part: Part, mesh: PartMesh) -> tuple[Material, ...]:
    names = [name.lower() for name in mesh.body_names]
    for body in part.bodies:
        if body.lower() not in names:
            hint = "A stud needs dimensions.stud_length." if body == "stud" else suggest(body, filter(None, names))
            raise KeyProblem(f"bodies.{body}", f"the geometry has no body of that name. {hint}")
    given = {name.lower(): material for name, material in part.bodies.items()}
    return tuple(given.get(name, part.material) for name in names)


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
