"""A STEP file's faces for the user to click, and the part that those clicks make."""

import copy
import itertools
import tomllib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from padflex.analysis.solve import check_machine
from padflex.app.folder import STEP_SUFFIXES, Folder
from padflex.case import units
from padflex.case.bearings.outlined import Outlined
from padflex.case.geometry.drawings import Drawing, drawing_of
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.tables.placing import Placing
from padflex.errors import InputError
from padflex.film.making import outlines_of
from padflex.meshing.cells import QUARTERS, outer_facets
from padflex.meshing.mesh import Job, PartMesh, mesh_part
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.parts.drawn_outlines import placing_with_an_outline
from padflex.parts.fitting import fitting_of
from padflex.parts.mesh_jobs import mesh_job
from padflex.parts.proposals import written
from padflex.report.views.scenes import Layer, Scene, figure_of
from padflex.report.views.shells import Shell
from padflex.solid.survey import DrawnFace, survey
from padflex.support.processes import Message
from padflex.support.words import joined
from padflex.surfaces import Footprint

_OF_THE_OLD_DRAWING = {"geometry", "solids", "dimensions", "bodies", "fits", "length_unit", "held", "cooling"}
_PLACE_OF_A_LOAD = ("group", "plane", "cylinder", "box", "at")


class Clicks(NamedTuple):
    """What the user has chosen. Faces go by their numbers in the file's survey."""

    file: str
    solids: list[str]
    part: str  # a new name, or that of the part which it replaces
    side: str  # "rotor" or "stator"
    bearings: list[str]
    film: list[int]
    support: list[int]
    load: list[int]


@lru_cache(maxsize=4)
def _surveyed(drawing: Drawing, solids: tuple[str, ...]) -> tuple[PartMesh, list[DrawnFace]]:
    mesh = mesh_part(Job(drawing, [], [], [], 1.0, solids=solids), False)
    if mesh.revolved:
        raise KeyProblem("geometry", "holds no solid.")
    return mesh, survey(mesh)


def surveyed(folder: Folder, file: str, solids: Sequence[str | int] = ()) -> tuple[PartMesh, list[DrawnFace]]:
    """The mesh and the faces of a STEP file in the folder, or of some of its solids."""
    if not file.lower().endswith(STEP_SUFFIXES):
        raise InputError(f"{file}: is not a STEP file.")
    try:
        return _surveyed(drawing_of(file, {}, 1e-3, [], folder.store.branch())[0], tuple(map(str, solids)))
    except KeyProblem as problem:
        raise InputError(f"{file}: {problem}") from None


def words_for(face: DrawnFace) -> str:
    """Its kind and its size; for a plane, also where it lies."""
    first, second = (f"{round(1e3 * size, 2):.5g}" for size in face.size)
    if not face.outline:
        return f"{face.described()['kind']} Ø{first} by {second} mm"
    size = f"Ø{first}" if face.outline.is_round else f"{first} by {second}"
    along = int(np.abs(face.axis).argmax())
    place = f"at {'xyz'[along]} = {round(1e3 * face.centre[along], 2) + 0.0:.5g}" if face.pick else "aslant"
    return f"plane {size} mm, {place}"


def pick_of(face: DrawnFace) -> Message:
    """The keys with which a support or a load picks it."""
    if not face.pick:
        raise InputError(f"The {words_for(face)} cannot be a support or take a load. Draw it along an axis.")
    return tomllib.loads(f"pick = {face.pick}")["pick"]


def _is_on(table: Any, face: DrawnFace) -> bool:
    """Whether a support or a load picks a face, as this module writes that."""
    return isinstance(table, dict) and bool(face.pick) and pick_of(face).items() <= table.items()


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _roles(faces: list[DrawnFace], tables: Message, part: str) -> list[str]:
    """What each face is in a part of the case."""
    supports = _listed(tables["parts"][part].get("held"))
    loads = [load for load in tables.get("loads", {}).values() if isinstance(load, dict) and load.get("part") == part]
    roles = {"support": supports, "load": loads}
    return [next((role for role in roles if any(_is_on(own, face) for own in roles[role])), "") for face in faces]


def faces_of(folder: Folder, file: str, solids: list[str], tables: Message, part: str) -> Message:
    """A figure with one trace for each plane and cylinder, and then one for the rest.

    If a `part` of the case is drawn in this file, the faces have the `roles` that they have there.
    """
    mesh, faces = surveyed(folder, file, solids)
    facets = outer_facets(mesh.cells, 3)
    corners = mesh.points[facets[:, :3]]
    owners = np.full(len(facets), len(faces))
    for number, face in reversed(list(enumerate(faces))):
        offsets = corners - face.centre
        off = (
            np.linalg.norm(offsets @ face.across.T, axis=2) - face.diameter / 2
            if face.diameter
            else offsets @ face.axis
        )
        along = np.ptp(offsets @ face.axis, axis=1) > 1e-4 * mesh.diagonal  # a flat end may have its corners on the rim
        owners[(np.abs(off).max(axis=1) < 4e-4 * mesh.diagonal) & (along | (not face.diameter))] = number
    shells = [
        Shell(mesh.points, facets[owners == k][:, QUARTERS].reshape(-1, 3)).trimmed() for k in range(len(faces) + 1)
    ]
    names = [*map(words_for, faces), "another shape"]
    layers = [Layer(shell, "#b8bec6", name=name) for shell, name in zip(shells, names)]
    whole = Shell(mesh.points, facets[:, QUARTERS].reshape(-1, 3))
    is_its_file = tables.get("parts", {}).get(part, {}).get("geometry") == file
    return {
        "figure": figure_of(Scene(layers, (-1, -0.8, 0.6), edges=whole.edges)),
        "faces": names[:-1],
        "roles": _roles(faces, tables, part) if is_its_file else [""] * len(faces),
    }


def _wrong_size(face: DrawnFace, bearing: str, film: Footprint, side: str) -> str:
    """Why a face cannot be a film's at all."""
    surface = film.surface
    if surface.is_flat:
        u, v = np.meshgrid(np.linspace(film.u_edges[0], film.u_edges[-1], 73), np.array(film.v_edges))
        width, length = 1e3 * np.sort(np.ptp(surface.unplaced().points(u.ravel(), v.ravel()), axis=0))[1:]
        needed = f"a plane of at least {length:.4g} by {width:.4g} mm"
    elif getattr(surface, "flare", 0) or not surface.is_upright_on_axis or not hasattr(surface, "radius"):
        needed = f"a {surface.described()}, and only planes and cylinders can be clicked"
    else:
        needed = f"a {'cylinder' if side == 'rotor' else 'bore'} of Ø{2e3 * surface.radius:.5g} mm"
    return f'The film\'s face is a {words_for(face)}. As the {side} of "{bearing}", the part needs {needed}.'


def _placing(parts: PartCache, case: Case, clicks: Clicks, mesh: PartMesh, faces: list[DrawnFace]) -> Placing:
    """That which puts a clicked face on the film. Raises InputError, with what keeps it from there."""
    chosen = [faces[number] for number in clicks.film]
    for name, bearing in case.bearings.items():
        if isinstance(bearing, Outlined) and bearing.drawn_in == clicks.part:
            if placing := placing_with_an_outline(bearing, mesh, chosen):
                return placing
            raise InputError(
                f'"{name}" reads its lands and recesses from this part, on a {bearing.surface.described()}. '
                f"The {words_for(chosen[0])} gives it none. Check the face, and the bearing's size."
            )
    case = parts.with_drawn_outlines(case)[0]
    films = outlines_of(case)
    coarse = Resolution.of("coarse")
    try:
        own_mesh = mesh_part(mesh_job(case, clicks.part, films, coarse), False)
        fitting = fitting_of(case, clicks.part, films, own_mesh, coarse.solid)
        placing = fitting.placing_that_fits(own_mesh, faces, 1 if clicks.side == "rotor" else -1, chosen)
    except KeyProblem as problem:
        if problem.key == "held":
            supports = joined([f"the {words_for(faces[number])}" for number in clicks.support])
            raise InputError(f"It cannot be held at {supports}: {problem}") from None
        raise InputError(f"With the {words_for(chosen[0])} on the film, {problem}") from None
    if not placing:
        raise InputError(_wrong_size(chosen[0], films[fitting.faced[0]][0], fitting.outlines[0], clicks.side))
    return placing


def _part_table(old: Message, clicks: Clicks, faces: list[DrawnFace]) -> Message:
    """The part's table, before it is placed. Of an `old` one, all stays that the clicks do not touch."""
    if old.get("geometry") != clicks.file or _listed(old.get("solids")) != clicks.solids:
        old = {key: value for key, value in old.items() if key not in _OF_THE_OLD_DRAWING}
    if not (clicks.film or "geometry" in old):
        raise InputError("Click the face that the film lies on.")
    table = {key: value for key, value in old.items() if not (clicks.film and key in ("turn", "move"))}
    table |= {"geometry": clicks.file, "bearings": clicks.bearings, "material": old.get("material", "steel")}
    supports = [each for each in _listed(old.get("held")) if each not in ("free", {"kind": "free"})]
    held = [each for each in supports if not any(_is_on(each, face) for face in faces)]  # such as a patch
    for face in (faces[number] for number in clicks.support):
        held.append(next((each for each in supports if _is_on(each, face)), None) or pick_of(face))
    if not held and clicks.side == "stator":
        raise InputError("Click at least one face for the support. Only a rotor can float on its films.")
    return table | {"held": held or "free"} | ({"solids": clicks.solids} if clicks.solids else {})


def _with_loads(tables: Message, clicks: Clicks, places: list[Message], faces: list[DrawnFace]) -> list[str]:
    """Put a load of nothing at each place that has none, and take those from faces that are no longer clicked.

    Gives a sentence for each change.
    """
    loads = tables.setdefault("loads", {})
    own = {name: load for name, load in loads.items() if load.get("part") == clicks.part}
    taken = {name: {key: load[key] for key in _PLACE_OF_A_LOAD if key in load} for name, load in own.items()}
    notes = []
    for name, load in own.items():
        if taken[name] not in places and any(_is_on(load, face) for face in faces):
            del loads[name]
            notes.append(f'The load "{name}" is removed with its face.')
    for place in (place for place in places if place not in taken.values()):
        name = next(name for k in itertools.count(1) if (name := f"{clicks.part}_{k}") not in loads)
        loads[name] = {"part": clicks.part, **place, "force": dict.fromkeys("xyz", "0 N")}
        notes.append(f'Type the force of the new load "{name}".')
    if not loads:
        del tables["loads"]
    return notes


def _places_of_loads(parts: PartCache, case: Case, clicks: Clicks, faces: list[DrawnFace]) -> list[Message]:
    """A part that stands for several pads takes each load at a point: the middle of the face, on the first pad."""
    loaded = [faces[number] for number in clicks.load]
    if not loaded:
        return []
    placed = parts.parts(parts.with_drawn_outlines(case)[0], Resolution.of("normal"))
    part = next(each for each in placed if each.name == clicks.part)
    if len(part.copies) == 1:
        return [pick_of(face) for face in loaded]
    middles = [face.middle for face in loaded]
    points = part.copies[0].placed(part.reduced.body.source.placing.placed(np.array(middles))).round(5) + 0.0
    return [{"at": {axis: units.from_si(own, units.LENGTH, 7) for axis, own in zip("xyz", each)}} for each in points]


def with_part(folder: Folder, parts: PartCache, name: str, tables: Message, clicks: Clicks) -> Message:
    """The case's `tables` with the file as a part that lies on its films, and `notes` on what else has changed."""
    if not (clicks.bearings and clicks.part):
        raise InputError("Name the part, and choose the bearing that it faces.")
    mesh, faces = surveyed(folder, clicks.file, clicks.solids)
    tables = copy.deepcopy(tables)
    table = _part_table(tables.setdefault("parts", {}).get(clicks.part, {}), clicks, faces)
    tables["parts"][clicks.part] = table
    if clicks.film:  # else it stays where it is
        placing = _placing(parts, folder.case(name, tables), clicks, mesh, faces)
        table |= {key: own for key, own in written(placing).items() if own}
    notes = _with_loads(tables, clicks, _places_of_loads(parts, folder.case(name, tables), clicks, faces), faces)
    check_machine(parts, folder.case(name, tables))
    return {"tables": tables, "notes": notes}
