"""VTU files, through meshio. They have no sets, so an array stands for one: its name, where it is not zero."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import meshio
import numpy as np

from padflex.arrays import Floats, Indices
from padflex.meshing.source import SHAPES, Block, SourceMesh, unreadable


def _sets(arrays: dict[str, Floats]) -> Iterator[tuple[str, Indices]]:
    for name, values in arrays.items():
        if values.size != len(values):
            continue
        flat, names = values.ravel(), name.lower().split("-")
        # meshio stores sets as one array: their names joined by hyphens, their places as values, and -1 for none.
        if len(names) > 1 or flat.min(initial=0) == -1:
            yield from ((each, np.flatnonzero(flat == place)) for place, each in enumerate(names))
        else:
            yield names[0], np.flatnonzero(flat)
        if flat.dtype.kind in "iu" and len(levels := np.unique(flat)) <= 64:
            yield from ((f"{name.lower()}={level}", np.flatnonzero(flat == level)) for level in levels)


def read_vtu(content: bytes) -> SourceMesh:
    with tempfile.TemporaryDirectory(prefix="padflex-") as folder:
        Path(folder, "part.vtu").write_bytes(content)
        try:
            mesh = meshio.vtu.read(str(Path(folder, "part.vtu")))
        except Exception as error:  # meshio passes on whatever its parsers raise
            raise unreadable(f"cannot be read as a VTU file ({type(error).__name__}: {str(error)[:80]}).") from None
    blocks, first = [], 0
    for block in mesh.cells:
        shape = re.sub(r"\d+$", "", block.type)
        if shape in SHAPES:
            blocks.append(Block(shape, first + np.arange(len(block)), block.data.astype(np.int64)))
        elif shape != "vertex":
            raise unreadable(f"has cells of type {block.type}. Use tetrahedra, wedges, pyramids or hexahedra.")
        first += len(block)
    by_cell = {name: np.concatenate(values) for name, values in mesh.cell_data.items()}
    points = np.pad(mesh.points.astype(float), [(0, 0), (0, 3 - mesh.points.shape[1])])
    return SourceMesh(np.arange(len(points)), points, blocks, dict(_sets(by_cell)), dict(_sets(mesh.point_data)))
