"""Meshing a geometry with Gmsh, inside the helper process."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from padflex.meshing.cells import MOST_CELLS
from padflex.meshing.mesher.bonding import bond
from padflex.meshing.mesher.cad_solids import NO_VOLUME, Refusal, is_a_skin, keep_solids, merge, read_solids
from padflex.meshing.mesher.details import FaceShape, bore_sizes, detail_sizes, face_shapes, has_details
from padflex.meshing.mesher.patches import cut_patch
from padflex.meshing.mesher.sections import cut_to_section, is_turned
from padflex.meshing.picks import matches, pick_name, surface_of

QUADRATIC = {1: 8, 2: 9, 3: 11}  # Gmsh's numbers for the element types, by dimension
LINEAR = {1: 1, 2: 2, 3: 4}
_ABOUT_Y = np.array([[0, 0, 0], [0, 0, 1], [1, 0, 0], [0, 1, 0]])  # the frame of a drawn section


def group_name(model: Any, dimension: int, tag: int) -> str:
    return str(model.getPhysicalName(dimension, tag).strip().lower() or tag)


def node_table(model: Any) -> Any:
    """Coordinates by node number."""
    tags, coordinates, _ = model.mesh.getNodes()
    if tags.max(initial=0) > 200 * MOST_CELLS:
        model.mesh.renumberNodes()
        tags, coordinates, _ = model.mesh.getNodes()
    points = np.zeros((int(tags.max(initial=0)) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    return points


class CannotCut(Refusal):
    """A support needs a patch of a face, and the script draws with Gmsh's own kernel."""


class Mesher:
    """With `in_open_cascade`, a script draws with that kernel unless it names another. None has not yet tried that."""

    def __init__(self, gmsh: Any, request: dict[str, Any], in_open_cascade: bool | None = None) -> None:
        self.in_open_cascade = in_open_cascade
        self.gmsh = gmsh
        self.model = gmsh.model
        self.request = request
        self.fineness: float = request["fineness"]
        self.options(LcIntegrationPrecision=1e-3)
        self.open()
        self.dimension: int = self.model.getDimension()
        if self.dimension < 2:
            raise Refusal("geometry", "holds no volume, and no surface in the (r, z) half-plane.")
        self.misfits, self.notes = bond(gmsh, self.bodies(), request["unit"])
        self.is_cut = False  # whether a solid was cut down to its section
        self.details: dict[int, FaceShape] = {}  # the shapes of all faces, where some are small
        self.groups = self.named_groups()

    def named_groups(self) -> dict[str, list[int]]:
        """The faces of each physical group."""
        groups: dict[str, list[int]] = {}
        for dimension, tag in self.model.getPhysicalGroups(self.dimension - 1):
            entities = self.model.getEntitiesForPhysicalGroup(dimension, tag).tolist()
            groups.setdefault(group_name(self.model, dimension, tag), []).extend(entities)
        return groups

    def options(self, **values: float) -> None:
        for name, value in values.items():
            self.gmsh.option.setNumber(f"Mesh.{name}", value)

    def run_script(self) -> None:
        for name, values in self.request["constants"].items():
            self.gmsh.parser.setNumber(name, values)
        try:
            if self.in_open_cascade:
                kernel = Path(self.request["folder"], "padflex kernel.geo")
                kernel.write_text('SetFactory("OpenCASCADE");\n')
                merge(self.gmsh, str(kernel))
            merge(self.gmsh, self.request["path"])
        except Refusal as error:
            own_words = not str(error).startswith("'")  # the script's own Error(...), not the parser's "'file', line"
            raise Refusal("dimensions" if own_words and self.request["constants"] else "geometry", str(error)) from None
        for name, values in self.request["constants"].items():
            if list(self.gmsh.parser.getNumber(name)) != values:
                raise Refusal(
                    f"dimensions.{name}", f"the file overwrites it. Use DefineConstant[ {name} = ... ] there."
                )
        if is_a_skin(self.model):
            raise Refusal("geometry", NO_VOLUME)

    def open(self) -> None:
        if Path(self.request["path"]).suffix.lower() == ".geo":
            self.run_script()
        else:
            keep_solids(self.model, read_solids(self.gmsh, self.request), self.request["solids"])
        # The script may have set these for its own meshes.
        self.options(SecondOrderLinear=0, SecondOrderIncomplete=0, HighOrderOptimize=0, SubdivisionAlgorithm=0)

    def bodies(self) -> dict[int, str]:
        """The name of each solid entity. As in Gmsh, where some are in physical groups the others are left out."""
        groups = [
            (self.model.getEntitiesForPhysicalGroup(dimension, tag), group_name(self.model, dimension, tag))
            for dimension, tag in self.model.getPhysicalGroups(self.dimension)
        ]
        groups.sort(key=lambda group: group[1] in self.request["bodies"])  # a name that the case uses wins
        named = {int(entity): name for entities, name in groups for entity in entities}
        return named or {tag: str(tag) for _, tag in self.model.getEntities(self.dimension)}

    def facets(self, kinds: dict[int, int], tag: int) -> Any:
        """The corner nodes of a face's facets."""
        numbers, nodes = self.model.mesh.getElementsByType(kinds[self.dimension - 1], tag)
        return nodes.reshape(len(numbers), -1 if len(numbers) else 3)[:, : self.dimension].astype(np.int64)

    def rough_faces(self, diagonal: float) -> dict[int, Any]:
        """(facet, corner, xyz) of a rough mesh of each face, in metres. A section's lie in the plane y = 0."""
        self.options(MeshSizeMax=diagonal / 8, MeshSizeMin=diagonal / 100, MeshSizeFromCurvature=8, ElementOrder=1)
        self.model.mesh.generate(self.dimension - 1)
        points = node_table(self.model) * self.request["unit"]
        if self.dimension == 2:
            points = np.column_stack([points[:, 0], 0 * points[:, 0], points[:, 1] + points[:, 2]])
        faces = {tag: points[self.facets(LINEAR, tag)] for _, tag in self.model.getEntities(self.dimension - 1)}
        self.model.mesh.clear()
        return {tag: face for tag, face in faces.items() if len(face)}

    def pick(self, diagonal: float) -> None:
        """Make a group of the whole faces that lie in each of the case's planes, cylinders and boxes.

        Where none does, the patch that lies there is first cut out of its faces.
        """
        unit = self.request["unit"]
        faces = self.rough_faces(diagonal)

        def found(shapes: dict[str, Any]) -> list[int]:
            return [tag for tag, face in faces.items() if matches(shapes, face, diagonal * unit).all()]

        for shapes in self.request["picks"]:
            solids = [(self.dimension, tag) for tag in self.bodies()]
            surface = surface_of(shapes)
            if found(shapes) or surface is None or not found(surface):
                continue
            if set(solids) <= set(self.model.occ.getEntities()):
                outer = {abs(tag) for _, tag in self.model.getBoundary(solids, oriented=False)}
                cut_patch(self.model, solids, [tag for tag in found(surface) if tag in outer], shapes, unit)
                faces = self.rough_faces(diagonal)
                self.groups = self.named_groups()
            elif self.in_open_cascade is None:
                raise CannotCut("held", "only an OpenCASCADE drawing can be cut.")
        self.groups |= {pick_name(shapes): found(shapes) for shapes in self.request["picks"]}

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

    def length(self, curve: int) -> float:
        (low,), (high,) = self.model.getParametrizationBounds(1, curve)
        points = self.model.getValue(1, curve, np.linspace(low, high, 13)).reshape(-1, 3)
        return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())

    def extent(self, dimension: int, tag: int) -> float:
        return float(np.linalg.norm(np.diff(np.reshape(self.model.getBoundingBox(dimension, tag), (2, 3)), axis=0)))

    def graded(self, entities: list[int], small: float, large: float, dimension: int, samples: int = 0) -> int:
        """Sizes that grow away from some points, curves or faces."""
        where = {("PointsList", "CurvesList", "SurfacesList")[dimension]: entities}
        distance = self.field("Distance", Sampling=samples or round(60 * self.fineness**2), **where)
        growth = (0.6 if self.dimension == 2 else 1.1) / math.sqrt(self.fineness)
        return self.field(
            "Threshold", InField=distance, SizeMin=small, SizeMax=large, DistMax=large / growth, DistMin=0
        )

    def usual_size(self, diagonal: float, volume: float, area: float) -> float:
        """For cubic elements: about the wall's thickness."""
        wall = 2 * volume / area
        if self.dimension == 2:
            return min(diagonal / 12, max(wall / 1.5, diagonal / 200))
        return min(diagonal / 7, max(1.5 * wall, diagonal / 30))

    def set_sizes(self, diagonal: float, volume: float, area: float, shrink: float) -> None:
        """Smaller than usual at the support's edge, on small films and at a drawing's details."""
        fineness = self.fineness
        flat = self.dimension == 2
        size = self.usual_size(diagonal, volume, area) * shrink / fineness
        if volume / size**self.dimension * 5 > MOST_CELLS:
            raise Refusal("geometry", f"would need more than the limit of {MOST_CELLS} elements. Use a coarser mesh.")
        # A contact seat yields, so the strain at its rim is mild. Only a section can afford to resolve it.
        supports = self.request["supports"] + self.request["contact_seats"] * flat
        held = [(self.dimension - 1, tag) for name in supports for tag in self.groups.get(name, ())]
        fields = [self.field("Constant", VIn=size, VOut=size)]
        at_rim = size
        if held:
            rim = sorted({abs(tag) for _, tag in self.model.getBoundary(held, combined=False, oriented=False)})
            boxes = np.array([self.model.getBoundingBox(*face) for face in held])
            seat = float(np.linalg.norm(boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0))) / fineness
            at_rim = (min(size, seat) / 40 if flat else min(size / 4, seat / 10)) / fineness
            fields = [self.graded(rim, at_rim, size, self.dimension - 2)]
        if flat:
            fields.append(self.graded([tag for _, tag in self.model.getEntities(0)], size / 4 / fineness, size, 0))
            for curve in (tag for _, tag in self.model.getEntities(1)):  # a neck, a fillet or a layer's edge
                if diagonal / 1e4 < (length := self.length(curve)) < size * fineness:
                    fields.append(self.graded([curve], length / 4 / fineness, size, 1))
                    at_rim = min(at_rim, length / 4 / fineness)
            frame = np.array(self.request["frame"]) if self.is_cut else _ABOUT_Y
            for (dimension, tag), wanted in bore_sizes(self.model, frame, size * fineness, diagonal).items():
                samples = round(2 * self.extent(dimension, tag) * fineness / wanted) + 4
                fields.append(self.graded([tag], wanted / fineness, size, dimension, samples))
                at_rim = min(at_rim, wanted / fineness)
        curvature = 10 * fineness / shrink
        if self.details:
            for (dimension, wanted), tags in detail_sizes(self.model, self.details, size, fineness / shrink).items():
                samples = round(4 * max(self.extent(dimension, tag) for tag in tags) / wanted) + 4
                fields.append(self.graded(tags, wanted, size, dimension, min(samples, 400 if dimension == 1 else 24)))
                if dimension == 2:  # the faces themselves, which so few samples do not cover
                    fields.append(self.field("Constant", VIn=wanted, VOut=size, SurfacesList=tags))
                curvature = 0
                at_rim = min(at_rim, wanted)
        for low, high, wanted in self.request["zones"]["3" if self.is_cut else str(self.dimension)]:
            wanted /= 3 if self.is_cut else 1
            if wanted / fineness < size:
                box = {f"{axis}Min": value - wanted / 10 for axis, value in zip("XYZ", low)}
                box |= {f"{axis}Max": value + wanted / 10 for axis, value in zip("XYZ", high)}
                fields.append(self.field("Box", VIn=wanted / fineness, VOut=size, Thickness=2 * size, **box))
        for *centre, wanted in () if flat else self.request["hot_spots"]:
            ball = {f"{axis}Center": value for axis, value in zip("XYZ", centre)}
            fields.append(self.field("Ball", VIn=wanted, VOut=size, Radius=2 * wanted, Thickness=size, **ball))
            at_rim = min(at_rim, wanted)
        for *line, head in () if flat else self.request["bolts"]:  # the stress peaks in each hole, beside the head
            keys = [f"{axis}{what}" for what in ("Center", "Axis") for axis in "XYZ"]
            tube = dict(zip(keys, [*line[:3], *(1e4 * head * part for part in line[3:])]))
            wanted = head / 4 / fineness
            fields.append(self.field("Cylinder", VIn=wanted, VOut=size, Radius=0.6 * head, **tube))
            at_rim = min(at_rim, wanted)
        self.model.mesh.field.setAsBackgroundMesh(self.field("Min", FieldsList=fields))
        self.options(
            MeshSizeMax=size,
            MeshSizeMin=min(at_rim, size / 8) / 2,
            MeshSizeFactor=1,
            MeshSizeFromCurvature=curvature,
            MeshSizeExtendFromBoundary=0,
            MeshSizeFromPoints=0,
            ElementOrder=1,
            RecombineAll=0,
        )

    def cut_if_turned(self, frame: Any, diagonal: float) -> tuple[float, float, float] | None:
        """The section's measures, if the solid is one of revolution. Where the cut fails, the next try is a solid."""
        if not is_turned(self.model, list(self.details), frame, diagonal):
            return None
        try:
            self.groups = cut_to_section(self.model, self.bodies(), self.groups, frame, diagonal)
        except Exception as error:  # gmsh raises nothing narrower
            raise Refusal("mesh", str(error)) from None
        self.dimension = 2
        self.details = {}
        self.is_cut = True
        return self.measure()

    def mesh_linear(self, template: Any = None) -> None:
        measures = self.measure()
        if not measures[1] > 0:
            raise Refusal("geometry", "encloses nothing. Check its dimensions.")
        if self.request["picks"]:
            self.pick(measures[0])
        self.model.mesh.clear()
        solids = [(self.dimension, tag) for tag in self.bodies()]
        if self.dimension == 3 and set(solids) <= set(self.model.occ.getEntities(3)):
            shapes = face_shapes(self.model, solids)
            self.details = shapes if has_details(shapes, self.usual_size(*measures)) else {}
        if self.details and self.request["frame"] and self.request["shrink"] == 1:
            measures = self.cut_if_turned(np.array(self.request["frame"]), measures[0]) or measures
        self.set_sizes(*measures, self.request["shrink"])
        try:
            if not (template and template.stretch_onto(self.model)):
                self.model.mesh.generate(self.dimension)
        except Exception as error:
            raise Refusal("mesh", str(error)) from None

    def generate(self, template: Any = None) -> dict[str, Any]:
        self.mesh_linear(template)
        try:
            self.model.mesh.setOrder(2)
        except Exception as error:
            raise Refusal("mesh", str(error)) from None
        count = len(self.model.mesh.getElementsByType(QUADRATIC[self.dimension])[0])
        if count > MOST_CELLS:
            raise Refusal("geometry", f"has {count} elements, and the limit is {MOST_CELLS}. Use a coarser mesh.")
        if list(self.model.mesh.getElementTypes(self.dimension)) != [QUADRATIC[self.dimension]]:
            raise Refusal(
                "geometry",
                (
                    "must mesh into triangles or tetrahedra alone. Remove any Recombine, or save the mesh as a .msh "
                    "file and use that."
                ),
            )
        return self.arrays()

    def arrays(self) -> dict[str, Any]:
        mesh = self.model.mesh
        dimension = self.dimension
        bodies = self.bodies()
        names = list(dict.fromkeys(bodies.values()))
        width = 10 if dimension == 3 else 6
        blocks = [mesh.getElementsByType(QUADRATIC[dimension], tag)[1].reshape(-1, width) for tag in bodies]
        cells = np.concatenate(blocks)
        if dimension == 3:
            cells[:, [8, 9]] = cells[:, [9, 8]]  # Gmsh's order to VTK's
        faces = {tag: self.facets(QUADRATIC, tag) for _, tag in self.model.getEntities(dimension - 1)}
        return {
            "points": node_table(self.model),
            "cells": cells.astype(np.int64),
            "body": np.repeat([names.index(name) for name in bodies.values()], [len(block) for block in blocks]),
            "body_names": np.array(names),
            "cad_faces": np.concatenate([np.column_stack([own, np.full(len(own), tag)]) for tag, own in faces.items()]),
            "is_cut": np.array(self.is_cut),
            "notes": np.array(self.notes, dtype=str),
            "misfit_bodies": np.array([each.bodies for each in self.misfits], dtype=str),
            "misfits": np.array([(each.overlap * self.request["unit"], each.is_round) for each in self.misfits]),
        } | {
            f"group:{name}": np.concatenate(
                [np.zeros((0, dimension), int), *(self.facets(QUADRATIC, tag) for tag in tags)]
            )
            for name, tags in self.groups.items()
        }
