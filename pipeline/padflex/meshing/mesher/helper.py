"""The program that drives Gmsh. It runs in a process of its own, so that a crash or a hang is only a message.

It writes each mesh to `mesh.npz` in the request's folder.
It imports little, and starts while the main process is still loading its libraries.
"""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from padflex.meshing.mesher.cad_solids import Refusal, read_solids
from padflex.meshing.mesher.mating import mates_of
from padflex.meshing.mesher.parts import CannotCut, Mesher, group_name, node_table
from padflex.meshing.mesher.triangles import triangulate


def read_mesh(gmsh: Any, request: dict[str, Any]) -> dict[str, Any]:
    """A .msh file's nodes, its elements by type, and the elements of each physical group."""
    gmsh.merge(request["path"])
    model = gmsh.model
    arrays = {"points": node_table(gmsh.model)}
    for kind, numbers, nodes in zip(*model.mesh.getElements()):
        if model.mesh.getElementProperties(kind)[1]:
            arrays[f"numbers:{kind}"] = numbers.astype(np.int64)
            arrays[f"nodes:{kind}"] = nodes.reshape(len(numbers), -1).astype(np.int64)
    for dimension, tag in model.getPhysicalGroups():
        key = f"set:{group_name(model, dimension, tag)}"
        entities = model.getEntitiesForPhysicalGroup(dimension, tag)
        members = [numbers for entity in entities for numbers in model.mesh.getElements(dimension, entity)[1]]
        arrays[key] = np.concatenate([arrays.get(key, []), *members]).astype(np.int64)
    return arrays


def list_solids(gmsh: Any, request: dict[str, Any]) -> dict[str, Any]:
    """A CAD file's solids, and the pairs of their faces that lie against each other."""
    names = read_solids(gmsh, request)
    model = gmsh.model
    solids = model.getEntities(3)
    return {
        "names": np.array([own or label for _, label, own in names], dtype=str),
        "boxes": np.reshape([model.getBoundingBox(*solid) for solid in solids], (-1, 2, 3)),
        "volumes": np.array([model.occ.getMass(*solid) for solid in solids]),
        "mates": np.array(list(mates_of(model, request["unit"]))),
    }


_TEMPLATES: dict[str, Any] = {}


def _template(gmsh: Any, request: dict[str, Any]) -> Any:
    """The mesh of the same drawing in the dimensions of `like`; None where that has none."""
    from padflex.meshing.mesher.morph import Template  # most runs need no SciPy here

    like = request["like"] | {"shrink": request["shrink"]}
    if (key := json.dumps([like, request["drawing"]])) not in _TEMPLATES:
        _TEMPLATES[key] = None
        with suppress(Refusal):
            Mesher(gmsh, like | {key: request[key] for key in ("path", "folder", "drawing")}).mesh_linear()
            _TEMPLATES[key] = Template.of(gmsh.model, node_table(gmsh.model))
        _begin_again(gmsh)
    return _TEMPLATES[key]


def mesh_part(gmsh: Any, request: dict[str, Any]) -> dict[str, Any]:
    template = request["like"] and _template(gmsh, request)
    with suppress(CannotCut):
        return Mesher(gmsh, request).generate(template)
    _begin_again(gmsh)
    with suppress(Refusal):
        return Mesher(gmsh, request, in_open_cascade=True).generate(None)
    _begin_again(gmsh)
    return Mesher(gmsh, request, in_open_cascade=False).generate(None)


_TASKS: dict[str, Any] = {
    "read": read_mesh,
    "film": triangulate,
    "mesh": mesh_part,
    "solids": list_solids,
}


def _begin(gmsh: Any) -> None:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.parser.clear()
    gmsh.onelab.clear()


def _begin_again(gmsh: Any) -> None:
    gmsh.finalize()
    _begin(gmsh)


def answer(gmsh: Any, request: dict[str, Any]) -> dict[str, str]:
    _begin(gmsh)
    try:
        arrays = _TASKS[request["task"]](gmsh, request)
        np.savez(os.path.join(request["folder"], "mesh.npz"), **arrays)
    except Refusal as refusal:
        return {"key": refusal.key, "error": str(refusal)}
    except Exception as error:
        return {"key": "geometry", "error": f"Gmsh failed on it: {error}"}
    gmsh.finalize()
    return {}


def answerer() -> Callable[[dict[str, Any]], dict[str, str]]:
    """Load Gmsh, and give the function that answers a request with it."""
    import gmsh

    return partial(answer, gmsh)
