"""The program that drives Gmsh. It runs in a process of its own, so that a crash or a hang is only a message.

It reads one JSON request a line, writes the mesh to `mesh.npz` in the request's folder, and answers with one line.
It imports nothing from padflex, and starts while the main process is still loading its libraries.
"""

import json
import math
import os
import queue
import threading
from typing import Any

import numpy as np

MOST_CELLS = 400_000
QUADRATIC = {2: 9, 3: 11}  # Gmsh's numbers for the 6-node triangle and the 10-node tetrahedron
LINEAR = {1: 1, 2: 2, 3: 4}


class Refusal(Exception):
    """A fault in the geometry, and the key of the part's table that it belongs to."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Mesher:
    def __init__(self, gmsh: Any, request: dict[str, Any]) -> None:
        self.gmsh, self.model, self.request = gmsh, gmsh.model, request
        self.fineness: float = request["fineness"]
        self.options(LcIntegrationPrecision=1e-3)
        self.open()
        self.dimension: int = self.model.getDimension()
        if self.dimension < 2:
            raise Refusal("geometry", "holds no volume, and no surface in the (r, z) half-plane.")
        self.held = self.group(self.dimension - 1, "held")
        if not self.held:
            kind = "Surface" if self.dimension == 3 else "Curve"
            raise Refusal("geometry", f'nothing holds this part. Name its clamped faces: Physical {kind}("held").')

    def options(self, **values: float) -> None:
        for name, value in values.items():
            self.gmsh.option.setNumber(f"Mesh.{name}", value)

    def open(self) -> None:
        for name, values in self.request["constants"].items():
            self.gmsh.parser.setNumber(name, values)
        try:
            self.gmsh.merge(self.request["path"])
        except Exception as error:  # gmsh raises nothing narrower
            own_words = not str(error).startswith("'")  # the script's own Error(...), not the parser's "'file', line"
            raise Refusal("dimensions" if own_words and self.request["constants"] else "geometry", str(error)) from None
        for name, values in self.request["constants"].items():
            if list(self.gmsh.parser.getNumber(name)) != values:
                raise Refusal(
                    f"dimensions.{name}", f"the file overwrites it. Use DefineConstant[ {name} = ... ] there."
                )

    def group(self, dimension: int, name: str) -> list[int]:
        return [
            int(entity)
            for _, tag in self.model.getPhysicalGroups(dimension)
            if self.model.getPhysicalName(dimension, tag).strip().lower() == name
            for entity in self.model.getEntitiesForPhysicalGroup(dimension, tag)
        ]

    def bodies(self) -> dict[int, str]:
        """The name of each solid entity. As in Gmsh, where some are in physical groups the others are left out."""
        named = {
            int(entity): self.model.getPhysicalName(self.dimension, tag)
            for _, tag in self.model.getPhysicalGroups(self.dimension)
            for entity in self.model.getEntitiesForPhysicalGroup(self.dimension, tag)
        }
        return named or {tag: "" for _, tag in self.model.getEntities(self.dimension)}

    def measure(self) -> tuple[float, float, float]:
        """The diagonal, the volume and the surface; for a section, its area and its outline's length."""
        solids = [(self.dimension, tag) for tag in self.bodies()]
        boxes = np.array([self.model.getBoundingBox(*solid) for solid in solids])
        diagonal = float(np.linalg.norm(boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)))
        skin = [(dimension, abs(tag)) for dimension, tag in self.model.getBoundary(solids, oriented=False)]
        if set(solids) <= set(self.model.occ.getEntities(self.dimension)):
            volume, area = (sum(self.model.occ.getMass(*each) for each in group) for group in (solids, skin))
            return diagonal, abs(volume), area
        self.options(MeshSizeMax=diagonal / 12, ElementOrder=1)
        self.model.mesh.generate(self.dimension)
        volume, area = (sum(map(self.meshed_size, group)) for group in (solids, skin))
        self.model.mesh.clear()
        return diagonal, volume, area

    def meshed_size(self, entity: tuple[int, int]) -> float:
        tags, _ = self.model.mesh.getElementsByType(LINEAR[entity[0]], entity[1])
        return float(np.abs(self.model.mesh.getElementQualities(tags, "volume")).sum()) if len(tags) else 0.0

    def field(self, kind: str, **values: Any) -> int:
        fields = self.model.mesh.field
        tag = fields.add(kind)
        for name, value in values.items():
            (fields.setNumbers if isinstance(value, list) else fields.setNumber)(tag, name, value)
        return tag

    def graded(self, entities: list[int], small: float, large: float) -> int:
        """Sizes that grow away from some points of a section, or some curves of a solid."""
        where = {"PointsList" if self.dimension == 2 else "CurvesList": entities}
        distance = self.field("Distance", Sampling=round(60 * self.fineness**2), **where)
        growth = (0.6 if self.dimension == 2 else 1.1) / math.sqrt(self.fineness)
        return self.field(
            "Threshold", InField=distance, SizeMin=small, SizeMax=large, DistMax=large / growth, DistMin=0
        )

    def set_sizes(self, diagonal: float, volume: float, area: float, shrink: float) -> None:
        """Sizes for cubic elements: about the wall's thickness, smaller at the support's edge and on small films."""
        wall, fineness, flat = 2 * volume / area, self.fineness, self.dimension == 2
        if flat:
            size = min(diagonal / 12, max(wall / 1.5, diagonal / 200)) * shrink / fineness
        else:
            size = min(diagonal / 7, max(1.5 * wall, diagonal / 30)) * shrink / fineness
        if volume / size**self.dimension * 5 > MOST_CELLS:
            raise Refusal("geometry", f"would need more than the limit of {MOST_CELLS} elements. Use a coarser mesh.")
        held = [(self.dimension - 1, tag) for tag in self.held]
        rim = sorted({abs(tag) for _, tag in self.model.getBoundary(held, combined=False, oriented=False)})
        boxes = np.array([self.model.getBoundingBox(*face) for face in held])
        seat = float(np.linalg.norm(boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0))) / fineness
        at_rim = (min(size, seat) / 40 if flat else min(size / 4, seat / 10)) / fineness
        fields = [self.graded(rim, at_rim, size)]
        if flat:
            fields.append(self.graded([tag for _, tag in self.model.getEntities(0)], size / 4 / fineness, size))
        for low, high, wanted in self.request["zones"][str(self.dimension)]:
            if wanted / fineness < size:
                box = {f"{axis}Min": value - wanted / 10 for axis, value in zip("XYZ", low)}
                box |= {f"{axis}Max": value + wanted / 10 for axis, value in zip("XYZ", high)}
                fields.append(self.field("Box", VIn=wanted / fineness, VOut=size, Thickness=2 * size, **box))
        self.model.mesh.field.setAsBackgroundMesh(self.field("Min", FieldsList=fields))
        self.options(
            MeshSizeMax=size,
            MeshSizeMin=min(at_rim, size / 8) / 2,
            MeshSizeFactor=1,
            MeshSizeFromCurvature=10 * fineness / shrink,
            MeshSizeExtendFromBoundary=0,
            MeshSizeFromPoints=0,
            ElementOrder=1,
            RecombineAll=0,
        )

    def tangled(self) -> bool:
        """Whether a curved element is turned inside out, as happens beside a shallow recess."""
        tags, _ = self.model.mesh.getElementsByType(QUADRATIC[self.dimension])
        if len(tags) > MOST_CELLS:
            raise Refusal("geometry", f"has {len(tags)} elements, and the limit is {MOST_CELLS}. Use a coarser mesh.")
        if list(self.model.mesh.getElementTypes(self.dimension)) != [QUADRATIC[self.dimension]]:
            raise Refusal("geometry", "must mesh into triangles or tetrahedra alone. Remove any Recombine.")
        return bool(self.model.mesh.getElementQualities(tags, "minSJ").min() < 0.02)

    def generate(self) -> None:
        measures = self.measure()
        if not measures[1] > 0:
            raise Refusal("geometry", "encloses nothing. Check its dimensions.")
        failure = "some curved elements stay inverted"
        for shrink in (1, 0.85, 0.7, 0.5):
            self.model.mesh.clear()
            self.set_sizes(*measures, shrink)
            try:
                self.model.mesh.generate(self.dimension)
                self.model.mesh.setOrder(2)
                if not self.tangled():
                    return
                self.model.mesh.optimize("HighOrder")
                if not self.tangled():
                    return
            except Refusal:
                raise
            except Exception as error:
                failure = str(error)
        raise Refusal("geometry", f"Gmsh cannot mesh it: {failure}. Remove slivers and very thin walls.")

    def arrays(self) -> dict[str, Any]:
        mesh, dimension = self.model.mesh, self.dimension
        tags, coordinates, _ = mesh.getNodes()
        points = np.zeros((int(tags.max()) + 1, 3))
        points[tags] = coordinates.reshape(-1, 3)
        bodies = self.bodies()
        names = list(dict.fromkeys(bodies.values()))
        width = 10 if dimension == 3 else 6
        blocks = [mesh.getElementsByType(QUADRATIC[dimension], tag)[1].reshape(-1, width) for tag in bodies]
        cells = np.concatenate(blocks)
        if dimension == 3:
            cells[:, [8, 9]] = cells[:, [9, 8]]  # Gmsh's order to VTK's
        facet_type, facet_width = (9, 6) if dimension == 3 else (8, 3)
        held = np.concatenate([mesh.getElementsByType(facet_type, tag)[1] for tag in self.held])
        return {
            "points": points,
            "cells": cells.astype(np.int64),
            "body": np.repeat([names.index(name) for name in bodies.values()], [len(block) for block in blocks]),
            "body_names": np.array(names),
            "held": held.reshape(-1, facet_width)[:, :dimension].astype(np.int64),
        }


def answer(gmsh: Any, request: dict[str, Any]) -> dict[str, str]:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.parser.clear()
    gmsh.onelab.clear()
    try:
        mesher = Mesher(gmsh, request)
        mesher.generate()
        np.savez(os.path.join(request["folder"], "mesh.npz"), **mesher.arrays())
    except Refusal as refusal:
        return {"key": refusal.key, "error": str(refusal)}
    except Exception as error:
        return {"key": "geometry", "error": f"Gmsh failed on it: {error}"}
    gmsh.finalize()
    return {}


def serve() -> None:
    replies, lines = os.fdopen(os.dup(1), "w"), os.fdopen(os.dup(0))
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    requests: queue.Queue[str] = queue.Queue()

    def listen() -> None:
        for line in lines:
            requests.put(line)
        os._exit(0)  # the main process is gone, even if Gmsh is still busy

    threading.Thread(target=listen, daemon=True).start()
    try:
        import gmsh
    except (OSError, ImportError) as error:
        print(json.dumps({"missing": str(error)}), file=replies, flush=True)
        threading.Event().wait()
    print("{}", file=replies, flush=True)
    while True:
        print(json.dumps(answer(gmsh, json.loads(requests.get()))), file=replies, flush=True)


if __name__ == "__main__":
    serve()
