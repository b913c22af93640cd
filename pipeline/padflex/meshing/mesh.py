"""A part's mesh, and how to get one from its drawing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from padflex.case.geometry.drawings import Drawing
from padflex.case.reading.text import decode_drawing
from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import FacePick, Support
from padflex.case.tables.placing import Placing
from padflex.meshing.cells import outer_facets, shape_quality
from padflex.meshing.formats.convert import converted
from padflex.meshing.parting import MeshFit, Pair, parted
from padflex.meshing.picks import pick_name
from padflex.meshing.process import run_gmsh
from padflex.meshing.rims import crowded
from padflex.meshing.untangle import unfolded, untangled
from padflex.support.arrays import Floats, Indices
from padflex.support.cache import Arrays, digest, stored
from padflex.surfaces import Footprint

MOST_BENT = 3e-3  # of the part's size, at any one node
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
    placing: Placing = field(default_factory=Placing)  # `points` are in their place; faces are picked as drawn
    cad_faces: Indices | None = None  # each facet's corner nodes, then the number of the drawing's face that it is on
    node_groups: dict[str, Indices] = field(default_factory=dict)  # the corner nodes of a mesh file's sets
    support_doubt: str = ""  # why the file's own constraints are not one support
    elements_read: int | None = None  # the solid elements of a mesh file
    is_cut: bool = False  # the section of a drawn solid
    notes: tuple[str, ...] = ()  # warnings for the user
    fits: tuple[MeshFit, ...] = ()

    @property
    def revolved(self) -> bool:
        return self.points.shape[1] == 2

    @property
    def diagonal(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    def placed_anew(self, placing: Placing) -> "PartMesh":
        """The same drawing with another turn and move. Raises KeyProblem."""
        if self.revolved:
            return replace(self, points=placed_section(self.points, self.placing, placing), placing=placing)
        return replace(self, points=placing.placed(self.placing.drawn(self.points)), placing=placing)


@dataclass(frozen=True)
class Job:
    """All that a part's mesh depends on."""

    drawing: Drawing
    supports: Sequence[Support]
    bodies: Sequence[str]  # those with materials of their own
    films: Sequence[Footprint]  # the mesh is finer where these are small against the part
    fineness: float
    placing: Placing = field(default_factory=Placing)
    may_be_cut: bool = False  # whether a solid of revolution with small details may be solved as its section
    hot_spots: Sequence[Sequence[float]] = ()  # points of the mesh, each with the size of the elements there
    like: "Job | None" = None  # the same part in other dimensions, whose mesh is stretched to fit
    fits: Sequence[Pair] = ()
    rims: Sequence[Sequence[float]] = ()  # of the turned seats that touch it: radius, z, and the size of the elements
    solids: Sequence[str] = ()  # those of a CAD file that make the part; none for all
    travel_axis: tuple[float, ...] | None = None  # along which films may lie anywhere on it
    bolts: Sequence[Sequence[float]] = ()  # as drawn: a point on each one's axis, that axis, and its head's diameter

    @cached_property
    def request(self) -> dict[str, Any]:
        unit = self.drawing.length_unit
        zones = _zones(self.films, unit, self.placing, self.travel_axis)
        for radius, level, size in self.rims:
            z = float(self.placing.drawn(np.array([0, 0, level]))[2])
            in_either_plane = (np.array([[radius, z, 0], [radius, 0, z]]) / unit).tolist()
            zones["2"] += [[point, point, size / unit] for point in in_either_plane]
        named = {name.lower() for name in self.bodies}.union(*self.fits)
        request: dict[str, Any] = {"task": "mesh", "bodies": sorted(named)}
        if self.drawing.is_mesh:
            return request
        frame = np.vstack([self.placing.drawn(np.zeros(3)) / self.drawing.length_unit, self.placing.rotation])
        return request | {
            "constants": {name: list(v) if isinstance(v, tuple) else [v] for name, v in self.drawing.constants},
            "supports": [group_of(support) for support in self.supports if support.kind != "contact"],
            "contact_seats": [group_of(support) for support in self.supports if support.kind == "contact"],
            "clamped": [group_of(support) for support in self.supports if support.kind == "clamped"],
            "solids": [name.strip().lower() for name in self.solids],
            "picks": [support.shapes for support in self.supports if support.shapes],
            "zones": zones,
            "unit": self.drawing.length_unit,
            "fineness": self.fineness,
            "frame": frame.tolist() if self.may_be_cut else None,
            "hot_spots": [
                (np.append(self.placing.drawn(np.array(spot[:3])), spot[3]) / self.drawing.length_unit).tolist()
                for spot in self.hot_spots
            ],
            "bolts": (np.reshape(self.bolts, (-1, 7)) / [*[unit] * 3, 1, 1, 1, unit]).round(9).tolist(),
            "like": self.like and self.like.request,
        }

    @cached_property
    def key(self) -> str:
        files = (item for file in self.drawing.files for item in file)
        return digest("mesh", self.drawing, *files, self.request, self.placing, self.fits)


def group_of(pick: FacePick) -> str:
    return pick_name(pick.shapes) if pick.shapes else (pick.group or "held").strip().lower()


def mesh_part(job: Job, use_cache: bool) -> PartMesh:
    """Raises KeyProblem."""
    arrays = stored(job.key, lambda: (_imported if job.drawing.is_mesh else _generated)(job), use_cache)
    arrays, fits = parted(arrays, job.fits)
    groups, node_groups = (
        {key[6:]: members for key, members in arrays.items() if key.startswith(kind)} for kind in ("group:", "nodes:")
    )
    return PartMesh(
        job.key,
        arrays["points"],
        arrays["cells"],
        arrays["body"],
        tuple(arrays["body_names"].tolist()),
        groups,
        job.drawing.is_mesh,
        job.placing,
        arrays.get("cad_faces"),
        node_groups,
        str(arrays.get("support_doubt", "")),
        int(arrays.get("elements_read", 0)) or None,
        bool(arrays.get("is_cut")),
        tuple(arrays["notes"].tolist()),
        tuple(fits),
    )


def _finished(arrays: Arrays, job: Job) -> Arrays:
    """With no unused node, and unfolded as far as that can be done. The points come in metres, and in their place."""
    used, cells = np.unique(arrays["cells"], return_inverse=True)
    cells = cells.reshape(len(arrays["cells"]), -1)
    points = arrays["points"][used]
    if arrays.get("is_cut"):
        points = _section(np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2], 0 * points[:, 2]]))
    elif len(cells[0]) == 6:
        points = placed_section(_section(job.placing.drawn(points)), Placing(), job.placing)
    if not shape_quality(points, cells).min() > 1e-6:
        raise KeyProblem("mesh", "an element is flat")
    corners = used[np.unique(cells[:, : points.shape[1] + 1])]
    renumbered = {}
    for key, members in arrays.items():
        if key.startswith("group:"):
            renumbered[key] = np.searchsorted(used, members[np.isin(members, used).all(axis=1)])
        elif key.startswith("nodes:"):
            renumbered[key] = np.searchsorted(used, np.intersect1d(members, corners))
        elif key == "cad_faces":
            kept = members[np.isin(members[:, :-1], used).all(axis=1)]
            renumbered[key] = np.column_stack([np.searchsorted(used, kept[:, :-1]), kept[:, -1]])
    held = [renumbered.get(f"group:{group_of(support)}", cells[:0]).ravel() for support in job.supports]
    points = untangled(points, cells, arrays["body"], np.concatenate([cells[:0].ravel(), *held]))
    return arrays | renumbered | {"points": points, "cells": cells}


def _imported(job: Job) -> Arrays:
    from padflex.meshing.formats.readers import read_mesh  # most runs need none of them

    try:
        source = read_mesh(job.drawing)
        with np.errstate(invalid="ignore"):  # a coordinate that is not finite is refused next
            source.points = job.placing.placed(source.points * job.drawing.length_unit)
        arrays = _finished(converted(source, job.request["bodies"]), job)
    except KeyProblem as problem:
        raise KeyProblem("geometry" if problem.key == "mesh" else problem.key, str(problem)) from None
    return arrays | {"points": unfolded(arrays["points"], arrays["cells"])}


def files_for_gmsh(drawing: Drawing) -> dict[str, bytes]:
    """By their names, with all text in UTF-8."""
    return {
        name: (decode_drawing(content) + "\n").encode() if name.lower().endswith(_TEXT) else content
        for name, content in drawing.files
    }


def _generated(job: Job) -> Arrays:
    """Where Gmsh fails, or its curved cells unfold only by bending the skin too far, it tries smaller ones."""
    files = files_for_gmsh(job.drawing)
    failure = ""
    tried = list[tuple[float, Arrays]]()
    for shrink in (1, 0.85, 0.7, 0.5):
        try:
            arrays = run_gmsh(files, job.request | {"shrink": shrink, "drawing": digest(*files.values())})
            arrays = _finished(arrays | {"points": job.placing.placed(arrays["points"] * job.drawing.length_unit)}, job)
        except KeyProblem as problem:
            if problem.key != "mesh" and not tried:  # smaller elements cannot mend it
                raise
            failure = str(problem)
            continue
        points = unfolded(arrays["points"], arrays["cells"])
        cells = arrays["cells"]
        moves = np.linalg.norm(points - arrays["points"], axis=1)[outer_facets(cells, points.shape[1])]
        tried.append((moves.max() / np.ptp(points, axis=0).max(), arrays | {"points": points}))
        if tried[-1][0] < MOST_BENT:
            break
    if not tried:
        raise KeyProblem("geometry", f"Gmsh cannot mesh it, even with smaller elements: {failure.rstrip('.')}.")
    bent, arrays = min(tried, key=lambda each: each[0])
    if bent >= MOST_BENT:
        note = (
            f"its mesh departs from the drawing by up to {bent:.1%} of its size. Check the figures with --check-mesh."
        )
        arrays["notes"] = np.append(arrays["notes"], note)
    if arrays["points"].shape[1] == 3:
        held: list[Any] = [arrays.get(f"group:{group}", []) for group in job.request["clamped"]]
        facets = np.concatenate([arrays["cells"][:0, :3], *filter(len, held)])
        arrays["points"] = crowded(arrays["points"], arrays["cells"], facets)
    return arrays


def placed_section(section: Floats, before: Placing, after: Placing) -> Floats:
    """A section that was placed one way, in another place."""
    foot, top = after.placed(before.drawn(np.array([[0, 0, 0], [0, 0, 1]])))
    if np.abs([foot[:2], top[:2]]).max() > 1e-9:
        raise KeyProblem(
            "move" if np.abs(foot[:2]).max() > 1e-9 else "turn",
            "a section is a body of revolution about z. It can only be moved along z, and turned over by 180 deg.",
        )
    return section * [1, top[2] - foot[2]] + [0, foot[2]]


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


def _zones(
    films: Sequence[Footprint], unit: float, placing: Placing, travel_axis: tuple[float, ...] | None
) -> dict[str, list[Any]]:
    """The zones of all films, for a section ("2") and for a solid ("3")."""
    zones: dict[str, list[Any]] = {"2": [], "3": []}
    for film in films:
        for dimension, zone in _zones_of(film, unit, placing, travel_axis):
            zones[dimension].append(zone)
    return zones


@lru_cache(maxsize=64)
def _zones_of(
    film: Footprint, unit: float, placing: Placing, travel_axis: tuple[float, ...] | None
) -> list[tuple[str, list[Any]]]:
    """A box around a film and the element size that resolves it, for a section and for a solid.

    Along a `travel_axis`, the film's whole track has a box too, with elements of twice that size.
    """
    u, v = np.meshgrid(np.linspace(film.u_edges[0], film.u_edges[-1], 25), np.array(film.v_edges))
    points = placing.drawn(film.surface.points(u.ravel(), v.ravel())) / unit
    across = float(min(np.ptp(film.v_edges), np.ptp(film.u_edges) * film.surface.stretch(v).max())) / unit
    r = np.hypot(points[:, 0], points[:, 1])
    z = points[:, 2]
    # A section may be drawn in either plane, so its box is given in both.
    boxes = [
        ("2", np.c_[r, z, 0 * z], across / 6),
        ("2", np.c_[r, 0 * z, z], across / 6),
        ("3", points, across / 2),
    ]
    if travel_axis:
        way = 1e3 / unit * np.array(travel_axis) @ placing.rotation
        on_a_section = np.abs(way[2]) * np.eye(3)
        ways = on_a_section[1], on_a_section[2], way
        boxes += [
            (dimension, np.concatenate([cloud - own, cloud + own]), 2 * size)
            for (dimension, cloud, size), own in zip(boxes, ways)
        ]
    zones = []
    for dimension, cloud, size in boxes:
        corners = np.round([cloud.min(axis=0) * unit, cloud.max(axis=0) * unit], 9) / unit + 0.0
        zones.append((dimension, [*corners.tolist(), float(f"{size:.3g}")]))
    return zones
