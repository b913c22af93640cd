"""Filling a film's faces with triangles, inside the helper process."""

import json
from typing import Any

import numpy as np

from padflex.meshing.mesher.parts import LINEAR, node_table


def triangulate(gmsh: Any, request: dict[str, Any]) -> dict[str, Any]:
    """The file's points keep their numbers, and no node is put between them. Triangles grow away from each."""
    with open(request["path"], encoding="utf-8") as file:
        drawing = json.load(file)
    geo = gmsh.model.geo
    mesh = gmsh.model.mesh
    lines = dict[tuple[int, int], int]()
    for tag, (x, y) in enumerate(drawing["points"], 1):
        geo.addPoint(x, y, 0, tag=tag)

    def line(start: int, end: int) -> int:
        if (end, start) in lines:
            return -lines[end, start]
        if (start, end) not in lines:
            lines[start, end] = geo.addLine(start + 1, end + 1, len(lines) + 1)
            geo.mesh.setTransfiniteCurve(lines[start, end], 2)
        return lines[start, end]

    for face in drawing["faces"]:
        geo.addPlaneSurface([geo.addCurveLoop([*map(line, ring, [*ring[1:], ring[0]])]) for ring in face])
    geo.synchronize()
    largest = request["largest"]
    sizes = np.array(drawing["sizes"])
    fields = []
    classes = np.round(np.log(sizes / largest) / np.log(1.4))
    for each in np.unique(classes[classes < 0]):
        distance = mesh.field.add("Distance")
        small = largest * 1.4**each
        mesh.field.setNumbers(distance, "PointsList", (np.flatnonzero(classes == each) + 1).tolist())
        fields.append(mesh.field.add("Threshold"))
        limits = {"SizeMin": small, "SizeMax": largest, "DistMin": small / 2}
        for name, value in (
            limits | {"InField": distance, "DistMax": small / 2 + (largest - small) / request["growth"]}
        ).items():
            mesh.field.setNumber(fields[-1], name, value)
    if fields:
        mesh.field.setAsBackgroundMesh(least := mesh.field.add("Min"))
        mesh.field.setNumbers(least, "FieldsList", fields)
    off = ("MeshSizeMin", "MeshSizeExtendFromBoundary", "MeshSizeFromPoints", "MeshSizeFromCurvature")
    for name, value in (dict.fromkeys(off, 0) | {"MeshSizeMax": largest, "ElementOrder": 1}).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    mesh.generate(2)
    triangles = mesh.getElementsByType(LINEAR[2])[1].reshape(-1, 3).astype(np.int64) - 1
    return {"points": node_table(gmsh.model)[1:, :2], "triangles": triangles}
