"""A part's mesh, and how to get one from its drawing."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from padflex.arrays import Floats, Indices
from padflex.cache import Arrays, digest, stored
from padflex.case.drawings import Drawing
from padflex.case.schema import KeyProblem
from padflex.case.text import decode
from padflex.errors import InputError
from padflex.meshing.process import GMSH
from padflex.surfaces import Footprint


@dataclass(frozen=True, eq=False)
class PartMesh:
    """Quadratic tetrahedra, or quadratic triangles in (r, z) for a body of revolution. Metres, in VTK's node order."""

    key: str  # a hash of what it was made from
    points: Floats
    cells: Indices
    body: Indices  # for each cell, its place in `body_names`
    body_names: tuple[str, ...]
    held: Indices  # the corner nodes of each clamped facet

    @property
    def revolved(self) -> bool:
        return self.points.shape[1] == 2


def mesh_key(drawing: Drawing, films: Sequence[Footprint], fineness: float) -> str:
    files = [item for file in drawing.files for item in file]
    return digest("mesh", drawing, *files, _zones(films, drawing.length_unit), fineness)


def mesh_part(drawing: Drawing, films: Sequence[Footprint], fineness: float, use_cache: bool) -> PartMesh:
    """Mesh a drawing, finer where `films` are small against the part. Raises KeyProblem."""
    key = mesh_key(drawing, films, fineness)
    arrays = stored(key, lambda: _run_gmsh(drawing, _zones(films, drawing.length_unit), fineness), use_cache)
    used, cells = np.unique(arrays["cells"], return_inverse=True)
    held = arrays["held"][np.isin(arrays["held"], used).all(axis=1)]
    points = arrays["points"][used] * drawing.length_unit
    return PartMesh(
        key=key,
        points=_section(points) if arrays["cells"].shape[1] == 6 else points,
        cells=cells.reshape(arrays["cells"].shape),
        body=arrays["body"],
        body_names=tuple(map(str, arrays["body_names"])),
        held=np.searchsorted(used, held),
    )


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


def _time_limit() -> float:
    text = os.environ.get("PADFLEX_MESH_SECONDS", "300")
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(f'PADFLEX_MESH_SECONDS: "{text}" is not a number of seconds.')
    return min(float(text), 1e6)


def _run_gmsh(drawing: Drawing, zones: dict[str, list[Any]], fineness: float) -> Arrays:
    with tempfile.TemporaryDirectory(prefix="padflex-") as folder:
        sources = Path(folder, "sources")
        for name, content in drawing.files:
            path = sources / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes((decode(content, name) + "\n").encode() if name.lower().endswith(".geo") else content)
        constants = {name: list(value) if isinstance(value, tuple) else [value] for name, value in drawing.constants}
        request = {"path": str(sources / drawing.name), "folder": folder, "constants": constants}
        reply = GMSH.ask(request | {"zones": zones, "fineness": fineness}, _time_limit())
        if reply:
            raise KeyProblem(reply["key"], reply["error"].replace(f"{sources}{os.sep}", ""))
        with np.load(Path(folder, "mesh.npz"), allow_pickle=False) as arrays:
            return dict(arrays)
