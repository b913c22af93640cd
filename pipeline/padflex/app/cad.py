"""A STEP file's faces for the user to click, and the part that those clicks make."""

import tomllib
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from padflex.app.folder import Folder
from padflex.case.geometry.drawings import Drawing, drawing_of
from padflex.case.schema import KeyProblem
from padflex.errors import InputError
from padflex.meshing.cells import QUARTERS, outer_facets
from padflex.meshing.mesh import Job, PartMesh, mesh_part
from padflex.parts.cache import PartCache
from padflex.parts.proposals import written
from padflex.report.views.scenes import Layer, Scene, figure_of
from padflex.report.views.shells import Shell
from padflex.solid.survey import DrawnFace, survey


@lru_cache(maxsize=2)
def _surveyed(drawing: Drawing) -> tuple[PartMesh, list[DrawnFace]]:
    mesh = mesh_part(Job(drawing, [], [], [], 1.0), False)
    if mesh.revolved:
        raise KeyProblem("geometry", "holds no solid.")
    return mesh, survey(mesh)


def _drawn(folder: Folder, file: str) -> tuple[PartMesh, list[DrawnFace]]:
    if not file.lower().endswith((".step", ".stp")):
        raise InputError(f"{file}: is not a STEP file.")
    try:
        return _surveyed(drawing_of(file, {}, 1e-3, [], folder.store(folder.root))[0])
    except KeyProblem as problem:
        raise InputError(f"{file}: {problem}") from None


def _words(face: DrawnFace) -> str:
    kind = face.described()["kind"]
    sizes = " by ".join(f"{1e3 * size:.4g}" for size in face.size)
    return f"{kind}, {'Ø' * bool(face.diameter)}{sizes} mm"


def faces_of(folder: Folder, file: str) -> dict[str, Any]:
    """A figure with one trace for each plane and cylinder, and then one for the rest."""
    mesh, faces = _drawn(folder, file)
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
    names = [*map(_words, faces), "another shape"]
    layers = [Layer(shell, "#b8bec6", name=name) for shell, name in zip(shells, names)]
    whole = Shell(mesh.points, facets[:, QUARTERS].reshape(-1, 3))
    return {"figure": figure_of(Scene(layers, (-1, -0.8, 0.6), edges=whole.edges)), "faces": names[:-1]}


def _pick(face: DrawnFace) -> dict[str, Any]:
    if not face.pick:
        raise InputError(
            f"The {_words(face)} lies aslant, and cannot be a support or take a load. Draw it along an axis."
        )
    return tomllib.loads(f"pick = {face.pick}")["pick"]


def with_part(folder: Folder, name: str, tables: dict[str, Any], clicks: dict[str, Any]) -> dict[str, Any]:
    """The case's tables with the file as a part, placed so that its clicked face lies on the film."""
    faces = _drawn(folder, clicks["file"])[1]
    part = clicks["part"].strip() or "part"
    film, held, loaded = ([faces[number] for number in clicks[role]] for role in ("film", "support", "load"))
    if not (film and held and clicks["bearings"]):
        raise InputError("Choose the part's bearing, and click at least one face for the film and one for the support.")
    parts = tables.setdefault("parts", {})
    depth = len(PurePosixPath(name).parents) - 1
    table = {"geometry": "../" * depth + clicks["file"], "bearings": clicks["bearings"]}
    parts[part] = table | {"material": parts.get(part, {}).get("material", "steel"), "held": [*map(_pick, held)]}
    for number, face in enumerate(loaded, 1):
        force = dict.fromkeys("xyz", "0 N")
        tables.setdefault("loads", {})[f"{part}_{number}"] = {"part": part, **_pick(face), "force": force}
    side = 1 if clicks["side"] == "rotor" else -1
    floors = [
        face for face in faces if face.is_bore and 1.002 * film[0].diameter < face.diameter < 1.2 * film[0].diameter
    ]
    if not (placing := PartCache(False).placing_for(folder.case(name, tables), part, film + floors, side)):
        raise InputError(
            f"No placing puts the {_words(film[0])} on the film of {', '.join(clicks['bearings'])}, with the part as "
            f"the {clicks['side']}. Check the face, the side and the bearing's dimensions."
        )
    parts[part] |= {key: own for key, own in written(placing).items() if own}
    return tables
