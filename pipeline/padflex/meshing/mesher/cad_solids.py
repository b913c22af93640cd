"""The solids of a CAD file: read once, sewn if need be, named and picked. This runs inside the helper process."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from padflex.support.step import Entity, entities_in

_SOLIDS = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP")
_KEPT: dict[str, tuple[bytes, list[tuple[str, ...]]]] = {}  # the latest file of several solids, by its digest
NO_VOLUME = (
    "has surfaces but no volume, and they do not close into one. Export it as a solid. A body of revolution is drawn "
    "in the x-y or x-z plane, with x >= 0 as radius."
)


class Refusal(Exception):
    """A fault in the geometry, and the key of the part's table that it belongs to."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def merge(gmsh: Any, path: str) -> None:
    """Read a file into the model. Raises Refusal."""
    try:
        gmsh.merge(path)
    except Exception as error:  # gmsh raises nothing narrower
        raise Refusal("geometry", str(error)) from None


class _Body(NamedTuple):
    """One solid of a STEP part that has several."""

    name: str
    faces: int


def _multibody_parts(step: str) -> Iterator[list[_Body]]:
    """The solids of each part that has several, in the file's order. Gmsh does not pass on their names."""
    entities = defaultdict(lambda: Entity("", ""), entities_in(step))

    def faces_of(number: int) -> int:
        entity = entities[number]
        return 1 if "FACE" in entity.kind and entity.kind not in _SOLIDS else sum(map(faces_of, entity.references))

    for shape in [entity for entity in entities.values() if entity.kind.endswith("SHAPE_REPRESENTATION")]:
        solids = [number for number in shape.references if entities[number].kind in _SOLIDS]
        if len(solids) > 1:
            yield [_Body(entities[number].name, faces_of(number)) for number in solids]


def _label(model: Any, solid: int) -> str:
    label = str(model.getEntityName(3, solid)).rpartition("/")[2].strip()
    return "" if "translator" in label else label


def _names(model: Any, step: str) -> list[tuple[str, ...]]:
    """For each solid: its number, its part's label, and its own name. It may lack the last two.

    `step` is the file's text, or nothing for another format.
    """
    solids = [tag for _, tag in model.getEntities(3)]
    labels = [_label(model, solid) for solid in solids]
    own_names = [""] * len(solids)
    faces = [len(model.getBoundary([(3, solid)], oriented=False)) for solid in solids]
    for bodies in _multibody_parts(step) if len(solids) > 1 else ():
        for first in range(len(solids)):
            run = slice(first, first + len(bodies))
            is_unnamed = not any(own_names[run]) and len(set(labels[run]) - {""}) <= 1
            if is_unnamed and faces[run] == [body.faces for body in bodies]:
                labels[run] = [max(labels[run])] * len(bodies)
                own_names[run] = [
                    body.name if body.name.upper() not in ("", "NONE") else str(number)
                    for number, body in enumerate(bodies, first + 1)
                ]
    return list(zip(map(str, range(1, len(solids) + 1)), labels, own_names))


def read_solids(gmsh: Any, request: dict[str, Any]) -> list[tuple[str, ...]]:
    """Read a CAD file into the model, and give the names of its solids. Raises Refusal.

    A file of several solids is kept as BREP, which is far quicker to read, for the further parts that it holds. Its
    first part is read from that too, so that no mesh depends on the order of the parts.
    """
    model = gmsh.model
    path = Path(request["path"])
    kept = Path(request["folder"], "kept.brep")
    if request["drawing"] not in _KEPT:
        merge(gmsh, str(path))
        if is_a_skin(model) and not sewn(model):
            raise Refusal("geometry", NO_VOLUME)
        names = _names(model, path.read_text("utf-8") if path.suffix.lower() != ".brep" else "")
        if len(names) < 2:
            return names
        gmsh.write(str(kept))
        gmsh.clear()
        _KEPT.clear()
        _KEPT[request["drawing"]] = kept.read_bytes(), names
    content, names = _KEPT[request["drawing"]]
    kept.write_bytes(content)
    merge(gmsh, str(kept))
    return names


def keep_solids(model: Any, names: list[tuple[str, ...]], wanted: list[str]) -> None:
    """Remove all but the `wanted` solids, if any are named, and give the rest a physical group for each of their names.

    A later group is the one that results go by. Raises Refusal.
    """
    known = {name.lower() for own in names for name in own if name}
    for name in (name for name in wanted if name not in known):
        listed = ", ".join(dict.fromkeys(f'"{own[2] or own[1]}"' for own in names if own[2] or own[1]))
        raise Refusal(
            "solids",
            f'the file has no solid "{name}". Give a number from 1 to {len(names)}'
            + f", or one of {listed[:300]}" * bool(listed)
            + ". `padflex mesh` lists them.",
        )
    solids = dict(zip((tag for _, tag in model.getEntities(3)), names))
    others = [tag for tag, own in solids.items() if wanted and not {name.lower() for name in own} & set(wanted)]
    if others:
        model.occ.remove([(3, tag) for tag in others], recursive=True)
        model.occ.synchronize()
    groups: dict[str, set[int]] = {}
    for kind in range(3):
        for solid in (solid for solid in solids if solid not in others):
            name = solids[solid][kind].lower()
            groups[name] = groups.pop(name, set()) | {solid}
    for name, members in groups.items():
        if name:
            model.addPhysicalGroup(3, sorted(members), name=name)


def is_a_skin(model: Any) -> bool:
    """Whether a drawing has faces but no solid, and is not flat as a section is."""
    if model.getDimension() != 2:
        return False
    low, high = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    return bool((high - low).min() > 1e-4 * (high - low).max())


def sewn(model: Any) -> bool:
    """Join the faces of a skin into solids, and tell whether they closed."""
    low, high = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    tolerance = 1e-6 * float(np.linalg.norm(high - low))
    model.occ.healShapes(tolerance=tolerance, fixDegenerated=False, fixSmallEdges=False, fixSmallFaces=False)
    model.occ.synchronize()
    faces = model.getEntities(2)
    edges = [edge for face in faces for _, edge in model.getBoundary([face], combined=False)]
    open_edges = [edge for edge in edges if -edge not in edges and edges.count(edge) == 1]
    return bool(model.getEntities(3)) and all(model.occ.getMass(1, abs(edge)) < tolerance for edge in open_edges)
