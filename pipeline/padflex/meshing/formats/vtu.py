"""VTU files. They have no sets, so an array stands for one: its name, where it is not zero."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from padflex.meshing.formats.source import Block, SourceMesh, unreadable
from padflex.support.arrays import Floats, Indices
from padflex.support.cache import Arrays
from padflex.support.processes import Helper, HelperEnded, HelperTimedOut

# By VTK's cell type. Pixels and voxels number their corners row by row.
_CELLS = {
    number: (shape, list(order))
    for numbers, shape, order in (
        ((3, 4, 21), "line", range(2)),
        ((5,), "triangle", range(3)),
        ((22, 34), "triangle", range(6)),
        ((8,), "quad", (0, 1, 3, 2)),
        ((9,), "quad", range(4)),
        ((23, 28), "quad", range(8)),
        ((10,), "tetra", range(4)),
        ((24,), "tetra", range(10)),
        ((14,), "pyramid", range(5)),
        ((27, 37), "pyramid", range(13)),
        ((13,), "wedge", range(6)),
        ((26, 32), "wedge", range(15)),
        ((11,), "hexahedron", (0, 1, 3, 2, 4, 5, 7, 6)),
        ((12,), "hexahedron", range(8)),
        ((25, 29, 33), "hexahedron", range(20)),
    )
    for number in numbers
}
_VERTICES = (1, 2)
_OTHERS = {6: "triangle strip", 7: "polygon", 42: "polyhedron", **dict.fromkeys(range(68, 82), "Lagrange or Bezier")}


def _joined_names(name: str, count: int) -> list[str]:
    """The names of at least `count` sets that meshio has joined into one; none if the name does not part so.

    It joins them by the first of some marks that none of them holds. For sets of points it then joins them once more,
    with that whole text in the mark's place.
    """
    for mark in "-_#+/":
        pieces = name.split(mark)
        for number in range(2, len(pieces) + 1):
            names = [pieces[0][: len(pieces[0]) // 2], *pieces[1 : number - 1], pieces[-1][len(pieces[-1]) // 2 :]]
            if mark.join(names).join(names) == name:
                return names
    splits = [names for mark in "-_#+/" if len(names := name.split(mark)) >= count]
    return min(splits, key=len, default=[])


def _sets(name: str, values: Floats) -> Iterator[tuple[str, Indices]]:
    """The sets that an array stands for. It is a flag, or meshio's way to store sets: their places as values, and -1
    for none.

    An array of zeros and ones may be either, so it gives only the names that mean the same in both.
    """
    levels = np.unique(values)
    are_places = np.isin(levels, range(-1, 1000)).all()
    names = _joined_names(name, int(levels.max()) + 1) if are_places else []
    if levels.tolist() == [-1, 0]:
        yield from ((each, np.flatnonzero(values == 0)) for each in [*names[:1], name])
    elif are_places and (levels[0] == -1 or (names and levels.max() > 1)):
        yield from ((each, np.flatnonzero(values == place)) for place, each in enumerate(names))
    else:
        yield from ((each, np.flatnonzero(np.abs(values) > 0)) for each in [name, *names[1:2] * (len(names) == 2)])
    if len(levels) <= 64 and np.array_equal(levels, levels.round()) and np.isfinite(levels).all():
        yield from ((f"{name}={level:.0f}", np.flatnonzero(values == level)) for level in levels)


def _arrays(content: bytes) -> Arrays:
    with tempfile.TemporaryDirectory(prefix="padflex-") as folder:
        Path(folder, "part.vtu").write_bytes(content)
        try:
            with Helper("padflex.meshing.formats.vtu_helper") as vtk:
                fault = vtk.ask({"folder": folder}, 300).get("error")
        except HelperTimedOut:
            fault = "VTK did not finish in 300 s"
        except HelperEnded as error:
            fault = str(error) or "it crashed VTK"
        if fault:
            raise unreadable(f"cannot be read as a VTU file: {fault[:160].rstrip('.')}.")
        with np.load(Path(folder, "part.npz"), allow_pickle=False) as arrays:
            return dict(arrays)


def read_vtu(content: bytes) -> SourceMesh:
    arrays = _arrays(content)
    types = arrays["types"]
    starts = arrays["starts"].astype(np.int64)
    points = arrays["points"].astype(float)
    if (declared := sum(map(int, re.findall(rb'<Piece[^>]*NumberOfCells="\s*(\d+)', content)))) not in (0, len(types)):
        raise unreadable(f"declares {declared} cells, and {len(types)} were read. It may be damaged.")
    source = SourceMesh(np.arange(len(points)), points, [])
    for number in np.setdiff1d(types, _VERTICES).tolist():
        if number not in _CELLS:
            kind = _OTHERS.get(number, f"VTK type {number}")
            raise unreadable(f"has {kind} cells, which are not read. Use tetrahedra, wedges, pyramids or hexahedra.")
        shape, order = _CELLS[number]
        cells = np.flatnonzero(types == number)
        if np.diff(starts)[cells].min() < len(order):
            raise unreadable(f"has a {shape} with too few nodes. It may be damaged.")
        source.blocks.append(Block(shape, cells, arrays["nodes"][starts[cells, None] + order].astype(np.int64)))
    for place, label in enumerate(arrays["names"].tolist()):
        kind, _, name = label.lower().partition(":")
        values = arrays[f"array{place}"]
        if values.ndim == 1:
            (source.element_sets if kind == "cell" else source.node_sets).update(_sets(name, values))
    return source
