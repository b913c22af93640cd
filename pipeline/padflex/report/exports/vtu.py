"""Films and parts as VTU files, in SI."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import meshio
import numpy as np

from padflex.analysis.figures.fields import FilmField, bearing_fields, part_fields
from padflex.analysis.solution import Solution
from padflex.parts.placed import PlacedPart
from padflex.results.fields import FilmFields, PartFields
from padflex.solid.body import Deformation
from padflex.support.files import file_name, replacing


def _film_mesh(film: FilmFields) -> meshio.Mesh:
    return meshio.Mesh(film.points, {"quad9": film.cells}, film.point_data, {"recess": [film.recess]})


def _part_mesh(part: PartFields) -> meshio.Mesh:
    """Single precision is ample here, and halves the file."""
    values = {name: own.astype(np.float32) for name, own in part.point_data.items()}
    cells = {part.cell_type: part.cells.astype(np.int32)}
    return meshio.Mesh(part.points.astype(np.float32), cells, values, {"copy": [part.copy.astype(np.int16)]})


def vtu_name(kind: str, name: str) -> str:
    return f"{kind}_{file_name(name)}.vtu"


def meshes(
    solution: Solution, fields: Sequence[FilmField], parts: Mapping[PlacedPart, Sequence[Deformation]]
) -> Iterator[tuple[str, meshio.Mesh]]:
    """Each bearing and each part, with its file's name."""
    for part, copies in parts.items():
        yield vtu_name("part", part.name), _part_mesh(part_fields(copies, solution.case.reference_temperature))
    for bearing in dict.fromkeys(field.bearing for field in fields):
        film = bearing_fields([field for field in fields if field.bearing == bearing])
        yield vtu_name("film", bearing), _film_mesh(film)


def write_vtu(path: Path, mesh: meshio.Mesh) -> None:
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), mesh, compression=None if len(mesh.points) < 50_000 else "zlib")
