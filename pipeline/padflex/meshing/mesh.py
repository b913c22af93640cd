"""A part's mesh, and how to get one from its drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from padflex.arrays import Floats, Indices
from padflex.cache import Arrays, digest, stored
from padflex.case.drawings import Drawing
from padflex.case.faces import FacePick
from padflex.case.schema import KeyProblem
from padflex.case.text import decode
from padflex.meshing.cells import distortion, shape_quality
from padflex.meshing.convert import converted
from padflex.meshing.picks import pick_name
from padflex.meshing.process import run_gmsh
from padflex.meshing.untangle import LEAST_JACOBIAN, straightened, untangled
from padflex.surfaces import Footprint

_TEXT = (".geo", ".step", ".stp", ".brep")


@dataclass(frozen=True, eq=False)
class PartMesh:
    """Quadratic tetrahedra, or quadratic triangles in (r, z) for a body of revolution. Metres, in VTK's node order."""

    key: str  # a hash of what it was made from
    points: Floats
    cells: Indices
    body: Indices  # for each cell, its place in `body_names`
    body_names: tuple[str, ...]
    groups: dict[str, Indices]  # the corner nodes of the facets of each named group; names in lower case
    imported: bool = False  # a user's own mesh, which cannot be refined

    @property
    def revolved(self) -> bool:
        return self.points.shape[1] == 2


@dataclass(frozen=True)
class Job:
    """All that a part's mesh depends on."""

    drawing: Drawing
    supports: Sequence[FacePick]
    bodies: Sequence[str]  # those with materials of their own
    films: Sequence[Footprint]  # the mesh is finer where these are small against the part
    fineness: float

    @cached_property
    def request(self) -> dict[str, Any]:
        request: dict[str, Any] = {"task": "mesh", "bodies": sorted(name.lower() for name in self.bodies)}
        if self.drawing.is_mesh:
            return request
        return request | {
            "constants": {name: list(v) if isinstance(v, tuple) else [v] for name, v in self.drawing.constants},
            "supports": [group_of(support) for support in self.supports],
            "picks": [support.shapes for support in self.supports if support.shapes],
            "zones": _zones(self.films, self.drawing.length_unit),
            "unit": self.drawing.length_unit,
            "fineness": self.fineness,
        }

    @cached_property
    def key(self) -> str:
        return digest("mesh", self.drawing, *(item for file in self.drawing.files for item in file), self.request)


def group_of(pick: FacePick) -> str:
    return pick_name(pick.shapes) if pick.shapes else (pick.group or "held").strip().lower()


def mesh_part(job: Job, use_cache: bool) -> PartMesh:
    """Raises KeyProblem."""
    arrays = stored(job.key, lambda: (_imported if job.drawing.is_mesh else _generated)(job), use_cache)
    groups = {key[6:]: facets for key, facets in arrays.items() if key.startswith("group:")}
    names = tuple(map(str, arrays["body_names"]))
    return PartMesh(job.key, arrays["points"], arrays["cells"], arrays["body"], names, groups, job.drawing.is_mesh)


def _finished(arrays: Arrays, job: Job) -> Arrays:
    """In metres, with no unused node, and unfolded as far as that can be done."""
    used, cells = np.unique(arrays["cells"], return_inverse=True)
    cells, points = cells.reshape(len(arrays["cells"]), -1), arrays["points"][used] * job.drawing.length_unit
    points = _section(points) if len(cells[0]) == 6 else points
    if not shape_quality(points, cells).min() > 1e-6:
        raise KeyProblem("mesh", "an element is flat")
    groups = {
        key: np.searchsorted(used, facets[np.isin(facets, used).all(axis=1)])
        for key, facets in arrays.items()
        if key.startswith("group:")
    }
    held = [groups.get(f"group:{group_of(support)}", cells[:0]).ravel() for support in job.supports]
    return arrays | groups | {"points": untangled(points, cells, arrays["body"], np.concatenate(held)), "cells": cells}


def _imported(job: Job) -> Arrays:
    from padflex.meshing.readers import read_mesh  # most runs need no meshio

    try:
        arrays = _finished(converted(read_mesh(job.drawing), job.request["bodies"]), job)
    except KeyProblem as problem:
        raise KeyProblem("geometry" if problem.key == "mesh" else problem.key, str(problem)) from None
    return arrays | {"points": straightened(arrays["points"], arrays["cells"])}


def _generated(job: Job) -> Arrays:
    files = {
        name: (decode(content, name) + "\n").encode() if name.lower().endswith(_TEXT) else content
        for name, content in job.drawing.files
    }
    failure = "some curved elements stay inverted"
    for shrink in (1, 0.85, 0.7, 0.5):
        try:
            arrays = _finished(run_gmsh(files, job.request | {"shrink": shrink}), job)
        except KeyProblem as problem:
            if problem.key != "mesh":  # smaller elements cannot mend it
                raise
            failure = str(problem)
            continue
        if distortion(arrays["points"], arrays["cells"]).min() >= LEAST_JACOBIAN:
            return arrays
    raise KeyProblem("geometry", f"Gmsh cannot mesh it: {failure}. Remove slivers and very thin walls.")


def _section(points: Floats) -> Floats:
    """(r, z) from a drawing in the x-y or the x-z plane."""
    slack = 1e-9 * np.ptp(points, axis=0).max()
    flat = np.abs(points).max(axis=0) <= slack
    if not (flat[1] or flat[2]) or points[:, 0].min() < -slack:
        raise KeyProblem(
            "geometry",
            "has surfaces but no volume. A body of revolution is drawn in the x-y or x-z plane, with x >= 0 as radius.",
        )
    return np.column_stack([np.where(points[:, 0] > slack, points[:, 0], 0), points[:, 1 if flat[2] else 2]])


def _zones(films: Sequence[Footprint], unit: float) -> dict[str, list[Any]]:
    """For each film a box around it and the element size that resolves it, for a section and for a solid."""
    zones: dict[str, list[Any]] = {"2": [], "3": []}
    for film in films:
        u, v = np.meshgrid(np.linspace(film.u_edges[0], film.u_edges[-1], 25), np.array(film.v_edges))
        points = film.surface.points(u.ravel(), v.ravel()) / unit
        across = float(min(np.ptp(film.v_edges), np.ptp(film.u_edges) * film.surface.stretch(v).max())) / unit
        r, z = np.hypot(points[:, 0], points[:, 1]), points[:, 2]
        # A section may be drawn in either plane, so its box is given in both.
        boxes = [
            ("2", np.c_[r, z, 0 * z], across / 6),
            ("2", np.c_[r, 0 * z, z], across / 6),
            ("3", points, across / 2),
        ]
        for dimension, cloud, size in boxes:
            corners = np.round([cloud.min(axis=0) * unit, cloud.max(axis=0) * unit], 9) / unit + 0.0
            zones[dimension].append([*corners.tolist(), float(f"{size:.3g}")])
    return zones
