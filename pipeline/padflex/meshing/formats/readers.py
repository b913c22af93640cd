"""Reading a ready-made mesh in any of the formats."""

import re

import numpy as np

from padflex.case.geometry.drawings import Drawing
from padflex.case.reading.text import decode_drawing
from padflex.case.schema import KeyProblem
from padflex.meshing.formats.abaqus import read_abaqus
from padflex.meshing.formats.nastran import read_nastran
from padflex.meshing.formats.source import Block, SourceMesh, unreadable
from padflex.meshing.formats.vtu import read_vtu
from padflex.meshing.process import run_gmsh

# By Gmsh's element type: the shape, and its nodes in VTK's order. Nodes inside faces and volumes are left out.
_WEDGE = [*range(7), 9, 7, 12, 14, 13, 8, 10, 11]
_HEXAHEDRON = [*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_GMSH = {
    number: (shape, list(order))
    for numbers, shape, order in (
        ((1, 8), "line", range(2)),
        ((2,), "triangle", range(3)),
        ((9,), "triangle", range(6)),
        ((3,), "quad", range(4)),
        ((10, 16), "quad", range(8)),
        ((4,), "tetra", range(4)),
        ((11,), "tetra", [*range(8), 9, 8]),
        ((7, 14, 19), "pyramid", range(5)),
        ((6,), "wedge", range(6)),
        ((13, 18), "wedge", _WEDGE),
        ((5,), "hexahedron", range(8)),
        ((12, 17), "hexahedron", _HEXAHEDRON),
    )
    for number in numbers
}
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")  # its encoding no longer holds once the text is decoded


def _read_msh(name: str, content: bytes) -> SourceMesh:
    if not re.match(rb"\$MeshFormat\s+\S+ 1 ", content):
        content = decode_drawing(content).lstrip().encode()
    arrays = run_gmsh({name: content}, {"task": "read"})
    blocks = []
    for number in (int(key[6:]) for key in arrays if key.startswith("nodes:")):
        if number not in _GMSH:
            raise unreadable("has elements above the second order. Save it with linear or quadratic ones.")
        shape, order = _GMSH[number]
        blocks.append(Block(shape, arrays[f"numbers:{number}"], arrays[f"nodes:{number}"][:, order]))
    sets = {key[4:]: members for key, members in arrays.items() if key.startswith("set:")}
    return SourceMesh(np.arange(len(arrays["points"])), arrays["points"], blocks, sets)


def read_mesh(drawing: Drawing) -> SourceMesh:
    name, content = drawing.files[0]
    suffix = name.lower().rpartition(".")[2]
    if suffix == "msh":
        return _read_msh(name, content)
    if suffix == "vtu":
        return read_vtu(
            content if b"AppendedData" in content else _DECLARATION.sub("", decode_drawing(content)).encode()
        )
    try:
        return (read_abaqus if suffix == "inp" else read_nastran)(decode_drawing(content))
    except KeyProblem:
        raise
    except (ValueError, LookupError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        kind = "an Abaqus input file" if suffix == "inp" else "Nastran bulk data"
        raise unreadable(f"cannot be read as {kind}, and may be damaged or cut short: {cause}.") from None
