"""Fitting a part's mesh to its supports and its films, and advice where it does not fit."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from padflex.case.libraries.materials import Material
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.tables.contact import Contact
from padflex.case.tables.parts import Part
from padflex.case.tables.placing import Placing
from padflex.errors import InputError, SetupError, suggest
from padflex.meshing.mesh import PartMesh
from padflex.parts.bolting import most_on_a_circle
from padflex.parts.placed import Copy
from padflex.parts.plates import about, plate_centre
from padflex.parts.proposals import advice, placings, written
from padflex.solid.body import Body, Elasticity
from padflex.solid.faces import Face, NotFacing, find_face
from padflex.solid.revolution import Revolution
from padflex.solid.splines import face_basis
from padflex.solid.supports import Mount
from padflex.solid.survey import DrawnFace, survey
from padflex.solid.volume import Volume
from padflex.support.arrays import Floats
from padflex.surfaces import LAND, CellFootprint, Footprint, Plane

Films = Sequence[tuple[str, Footprint]]  # every film of a case, with its bearing's name
MOST_PLACINGS = 20  # that are tried for a part which does not fit
MOST_CUBIC_CELLS = 6000  # of a user's own mesh, at the normal level
_NO_LAW = dict.fromkeys(Contact.model_fields)


class Misplaced(KeyProblem):
    """A fault in a user's part, with the `figures` that help to mend it."""

    def __init__(self, key: str, message: str, figures: dict[str, Any]) -> None:
        super().__init__(key, message)
        self.figures = figures


@dataclass(frozen=True)
class Fitting:
    """All that is needed to put one part's mesh against its films and on its supports."""

    part: Part
    materials: tuple[Material, ...]  # one for each body of the mesh
    films: Films
    faced: Sequence[int]  # which of them the part faces
    fineness: float
    travels: bool  # whether the recesses of its first film are in the rotor
    centre: tuple[float, float]  # of a thrust plate that lies off the axis, in its films' plane; else zero
    bolts: int = 0  # the most on any one circle

    @property
    def elasticity(self) -> list[Elasticity]:
        modulus = self.part.material.youngs_modulus
        return [Elasticity(each.youngs_modulus / modulus, each.poisson_ratio) for each in self.materials]

    @property
    def mounts(self) -> list[Mount]:
        """Without how a contact seat yields, which is no part of the body."""
        modulus = self.part.material.youngs_modulus
        held = [each.model_copy(update=_NO_LAW) if each.kind == "contact" else each for each in self.part.held]
        return [Mount(each, 0.0 if each.floats else (each.stiffness or 0.0) / modulus) for each in held]

    @property
    def outlines(self) -> list[Footprint]:
        return [self.films[index][1] for index in self.faced]

    def layout(self, mesh: PartMesh) -> tuple[list[Footprint], tuple[Copy, ...]]:
        """The films as the mesh meets them, and the uses of the mesh in the machine."""
        outlines = self.outlines
        surfaces: list[Any] = [outline.surface for outline in outlines]
        if len(self.part.bearings) == 1 and _is_one_pad(mesh, outlines):
            copies = tuple(
                Copy(
                    (index,),
                    Placing((0.0, 0.0, each.angle)).rotation,
                    np.array([0, 0, each.position - surfaces[0].position]),
                )
                for index, each in zip(self.faced, surfaces)
            )
            return [replace(outlines[0], surface=replace(surfaces[0], angle=0.0))], copies
        copy = Copy(tuple(self.faced))
        if not outlines or not all(isinstance(surface, Plane) for surface in surfaces):
            return outlines, (copy,)
        if self.part.is_drawn_upright and len({surface.frame for surface in surfaces}) == 1:
            copy = replace(copy, rotation=surfaces[0].rotation)
            surfaces = [surface.upright() for surface in surfaces]
        drawn = [replace(outline, surface=surface) for outline, surface in zip(outlines, surfaces)]
        if any(self.centre):
            return about(self.centre, drawn), (replace(copy, shift=copy.rotation @ [*self.centre, 0.0]),)
        is_pad = mesh.revolved and (not surfaces[0].is_flat or _holds_the_recess(mesh, surfaces[0], self.travels))
        small = not mesh.revolved or (is_pad and mesh.points[:, 0].max() < drawn[0].size)
        repeated = len(self.part.bearings) == 1 and len(drawn) > 1 and small and not _reaches(mesh, drawn)
        round_pad = is_pad and (surfaces[0].angular or (small and not isinstance(drawn[0], CellFootprint)))
        if round_pad and (repeated or len({each.centre for each in surfaces}) == 1):
            drawn = [replace(each, surface=replace(own, centre=(0.0, 0.0))) for each, own in zip(drawn, surfaces)]
        elif not repeated:
            return drawn, (copy,)
        groups = [(index,) for index in self.faced] if repeated else [copy.films]
        uses = (_carried_to(drawn[0].surface, surface, copy.rotation) for surface in surfaces)
        return drawn[: len(groups[0])], tuple(Copy(films, *use) for films, use in zip(groups, uses))

    def fitted(self, mesh: PartMesh) -> tuple[Body, list[Face]]:
        """The body on its supports, and its face under each film of its first copy. Raises KeyProblem."""
        drawn, copies = self.layout(mesh)
        body = _body(mesh, self.elasticity, self.mounts, drawn, self.fineness, self.bolts)
        return body, self.faces(body, drawn, copies[0])

    def faces(self, body: Body, drawn: Sequence[Footprint], copy: Copy) -> list[Face]:
        """Those of a body under the films of one copy, which it meets as they are `drawn`. Raises KeyProblem."""
        mesh = body.source
        faces = []
        names = [self.films[index][0] for index in copy.films]
        for bearing, outline in zip(names, drawn):
            try:
                faces.append(find_face(body, outline, face_basis(outline, self.fineness)))
            except NotFacing as reason:
                if _is_bonded_across(mesh, outline):
                    raise KeyProblem(
                        "geometry",
                        f'has solids on both sides of the film of "{bearing}", so near that they were bonded across '
                        "it. Give the rotor and the stator as two parts, each with its own `solids`. "
                        "`padflex mesh` lists them.",
                    ) from None
                raise KeyProblem("bearings", f'the part does not face the film of "{bearing}": {reason}') from None
            if faces[-1].side != faces[0].side:
                raise KeyProblem(
                    "bearings",
                    f'the part lies on the rotor\'s side of one of "{names[0]}" and "{bearing}", and on the stator\'s '
                    "side of the other. Check `pushes`: it is the direction in which the film pushes the rotor.",
                )
        return faces

    def placing_that_fits(
        self, mesh: PartMesh, faces: Sequence[DrawnFace], side: int, chosen: Sequence[DrawnFace] = ()
    ) -> Placing | None:
        """A turn and a move that put one of a part's `faces`, or of those `chosen`, on its films and on one `side`.

        None if no face has the films' shape and size. Raises KeyProblem with the fault of the likeliest placing, if
        one has that but no placing fits.
        """
        one_of_each_shape = {type(film.surface): film for film in reversed(self.outlines)}.values()
        untried = (
            placing
            for film in one_of_each_shape
            for placing in placings(faces, film.surface, side, [film, *self.outlines], chosen)
        )
        problems = []
        for placing in itertools.islice(dict.fromkeys(untried), MOST_PLACINGS):
            try:
                if self.fitted(mesh.placed_anew(placing))[1][0].side == side:
                    return placing
            except KeyProblem as problem:
                problems.append(problem)
        if problems:  # a fault of the supports shows only once the face fits
            raise min(problems, key=lambda problem: problem.key != "held")
        return None

    def with_advice(self, mesh: PartMesh, problem: KeyProblem) -> KeyProblem:
        """A fault that `fitted` met, with the part's faces and each placing that has been tried and fits."""
        if problem.key not in ("held", "bearings", "cooling"):
            return problem
        faces = survey(mesh)
        message = str(problem)
        found = {}
        for name, side in (("stator", -1), ("rotor", 1)) if problem.key == "bearings" else ():
            with suppress(KeyProblem):
                if placing := self.placing_that_fits(mesh, faces, side):
                    found[name] = written(placing)
                    message += f"\nAs the {name}, it fits with: {advice(placing, self.part)}"
        message += "" if found else " `padflex mesh` lists its planes and cylinders."
        return Misplaced(problem.key, message, {"faces": [face.described() for face in faces], "placings": found})


def fitting_of(case: Case, name: str, films: Films, mesh: PartMesh, fineness: float) -> Fitting:
    """That of one part of a case. Raises KeyProblem."""
    part = case.parts[name]
    faced = [index for index, (bearing, _) in enumerate(films) if bearing in part.bearings]
    travels = any(case.bearings[bearing].travels for bearing in part.bearings[:1])
    bolts = most_on_a_circle(case.bolts_of(name).values())
    return Fitting(part, _materials(part, mesh), films, faced, fineness, travels, plate_centre(case, name), bolts)


def setup_error(case: Case, name: str, problem: KeyProblem) -> InputError:
    """The error for a part that cannot be meshed or does not fit, with its key in the case."""
    file = f"{case.parts[name].geometry}: " if problem.key in ("geometry", "held", "cooling") else ""
    message = f"{case.name}: parts.{name}.{problem.key}: {file}{problem}"
    return SetupError(message, {name: problem.figures}) if isinstance(problem, Misplaced) else InputError(message)


def _materials(part: Part, mesh: PartMesh) -> tuple[Material, ...]:
    """One for each bonded body of the mesh. Raises KeyProblem."""
    names = [name.lower() for name in mesh.body_names]
    for body in part.bodies:
        if body.lower() not in names:
            hint = "A stud needs dimensions.stud_length." if body == "stud" else suggest(body, filter(None, names))
            raise KeyProblem(f"bodies.{body}", f"the geometry has no body of that name. {hint}")
    given = {name.lower(): material for name, material in part.bodies.items()}
    return tuple(given.get(name, part.material) for name in names)


def _is_bonded_across(mesh: PartMesh, film: Footprint) -> bool:
    """Whether the mesh has metal on both sides of a film's lands, joined there as if there were no film."""
    points = mesh.points
    if mesh.revolved:
        if not film.surface.is_coaxial:
            return False
        points = np.column_stack([points[:, 0], np.zeros(len(points)), points[:, 1]])
    u, v, height = film.surface.chart(points)
    u = film.wrap(u)
    within = (v >= film.v_edges[0]) & (v <= film.v_edges[-1])
    if not mesh.revolved:
        within &= (u >= film.u_edges[0]) & (u <= film.u_edges[-1])
    corners = mesh.cells[:, : mesh.points.shape[1] + 1]
    on_film = np.abs(height[corners]) < 1e-4 + 1e-3 * film.size
    touching = (on_film.sum(axis=1) == corners.shape[1] - 1) & (within[corners] & on_film).any(axis=1)
    sides: dict[frozenset[int], set[bool]] = {}
    for cell, own in zip(corners[touching], on_film[touching]):
        sides.setdefault(frozenset(cell[own].tolist()), set()).add(bool(height[cell[~own]][0] > 0))
    return bool(sides) and sum(len(each) == 2 for each in sides.values()) > len(sides) / 2


def _body(
    mesh: PartMesh,
    elasticity: list[Elasticity],
    mounts: list[Mount],
    films: list[Footprint],
    fineness: float,
    bolts: int,
) -> Body:
    """A solid or a body of revolution, with the order or the harmonics that its mesh and its films call for."""
    if not mesh.revolved:
        is_fine = mesh.imported and len(mesh.cells) > MOST_CUBIC_CELLS * max(fineness, 1) ** 3
        return Volume(mesh, elasticity, mounts, 2 if is_fine else 3)
    # Three harmonics for each recess, or for each pad's width that would fit around the axis, or for each bolt.
    around = [max(film.recesses, math.tau * film.off_axis / film.size) for film in films] or [8]
    around += [max(bolts, 8)] * bool(bolts)
    coaxial_rings = all(film.ring and film.recesses for film in films) and max(around) == 1
    return Revolution(
        mesh, elasticity, mounts, math.ceil(fineness * (8 if coaxial_rings else min(max(20, 3 * max(around)), 200)))
    )


def _is_one_pad(mesh: PartMesh, films: list[Footprint]) -> bool:
    """Whether the mesh is a single pad of a pad journal, centred on +x, and not a shaft or a whole housing."""
    if mesh.revolved or films[0].surface.is_flat or films[0].periodic:
        return False
    widest = np.abs(np.arctan2(mesh.points[:, 1], mesh.points[:, 0])).max()
    return bool(widest < min(1.3 * math.pi / len(films), 0.97 * math.pi))


def _reaches(mesh: PartMesh, films: list[Footprint]) -> bool:
    """Whether a solid lies behind more than the first of a bearing's flat pads."""
    if mesh.revolved:
        return False
    charts = (film.surface.chart(mesh.points) for film in films[1:])
    pad = films[0].surface.chart(mesh.points)
    beyond = max(np.ptp(own) / np.ptp(edges) for own, edges in zip(pad, (films[0].u_edges, films[0].v_edges)))
    return bool(beyond > 1.9 or (beyond > 1.3 and any((films[0].label(u, v) >= LAND).any() for u, v, _ in charts)))


def _carried_to(drawn: Any, placed: Plane, rotation: Floats) -> tuple[Floats, Floats]:
    """The turn and the shift that take a pad from where it is drawn to a film in the same plane, before `rotation`."""
    turn = placed.rotation @ Placing((0.0, 0.0, placed.angle - drawn.angle)).rotation @ placed.rotation.T
    return rotation @ turn, rotation @ (placed.origin - turn @ drawn.origin)


def _holds_the_recess(mesh: PartMesh, surface: Plane, travels: bool) -> bool:
    """Whether a section is the pad, which lies about the film's centre, and not the runner, about the spin axis."""
    return bool((mesh.points[:, 1].mean() - surface.position) * surface.direction > 0) == travels
