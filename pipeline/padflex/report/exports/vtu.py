"""Films and parts as VTU files, in SI."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import meshio
import numpy as np

from padflex.analysis.figures.fields import FilmField
from padflex.analysis.solution import Solution
from padflex.parts.placed import PlacedPart
from padflex.solid.body import Deformation
from padflex.support.files import file_name, replacing


def film_mesh(fields: Sequence[FilmField]) -> meshio.Mesh:
    """All the films of one bearing. `recess` is -1 on the lands."""
    points, cells, labels, first_point, first_recess = [], [], [], 0, 0
    values = {name: list[np.ndarray]() for name in ("pressure", "gap", "fill")}
    for field in fields:
        mesh = field.mesh
        used, own = np.unique(mesh.cells, return_inverse=True)
        points.append(field.footprint.surface.points(*mesh.nodes[:, used]))
        cells.append(first_point + own.reshape(-1, 9))
        labels.append(np.where(mesh.labels < 0, -1, mesh.labels + first_recess))
        for name, column in values.items():
            column.append(np.ones(len(used)) if getattr(field, name) is None else getattr(field, name)[used])
        first_point, first_recess = first_point + len(used), first_recess + field.footprint.recesses
    nodal = {name: np.concatenate(column) for name, column in values.items()}
    return meshio.Mesh(
        np.concatenate(points), {"quad9": np.concatenate(cells)}, nodal, {"recess": [np.concatenate(labels)]}
    )


def part_mesh(copies: Sequence[Deformation], reference_temperature: float) -> meshio.Mesh:
    """All the copies of one part. Single precision is ample here, and halves the file."""

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(copy, name) for copy in copies], dtype=np.float32)

    first = copies[0]
    cells = np.concatenate([first.cells + place * len(first.points) for place in range(len(copies))], dtype=np.int32)
    values = {name: joined(name) for name in ("displacement", "stress", "von_mises")}
    if first.rise is not None:
        values["temperature"] = joined("rise") + reference_temperature
    numbers = np.repeat(np.arange(len(copies), dtype=np.int16), len(first.cells))
    return meshio.Mesh(joined("points"), {first.cell_type: cells}, values, {"copy": [numbers]})


def vtu_name(kind: str, name: str) -> str:
    return f"{kind}_{file_name(name)}.vtu"


def meshes(
    solution: Solution, fields: Sequence[FilmField], parts: Mapping[PlacedPart, Sequence[Deformation]]
) -> Iterator[tuple[str, meshio.Mesh]]:
    """Each bearing and each part, with its file's name."""
    for part, copies in parts.items():
        yield vtu_name("part", part.name), part_mesh(copies, solution.case.reference_temperature)
    for bearing in dict.fromkeys(field.bearing for field in fields):
        yield vtu_name("film", bearing), film_mesh([field for field in fields if field.bearing == bearing])


def write_vtu(path: Path, mesh: meshio.Mesh) -> None:
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), mesh, compression=None if len(mesh.points) < 50_000 else "zlib")
