"""The grinder pad as other programs save it. Run this file to make the examples in meshes/ again."""

from contextlib import contextmanager

import gmsh
import meshio
import numpy as np

from builders import ROOT
from padflex.support.processes import survive_broken_pipes

SOCKET = [{"plane": {"x": "46.5 mm"}}, {"cylinder": {"diameter": "32.16 mm", "axis": "x"}}]


@contextmanager
def drawn(path=ROOT / "geometry/stud_pad.geo"):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    survive_broken_pipes()  # for the tests that follow in this process, with their browsers and clusters
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.parser.clear()
        gmsh.onelab.clear()
        gmsh.merge(str(path))
        yield
    finally:
        gmsh.finalize()


def save_pad(path, order=1, size=9.0, **options):
    """`options` are Gmsh's own, under Mesh."""
    with drawn():
        if path.suffix not in (".step", ".brep"):
            for name, value in {
                "MeshSizeMax": size,
                "MeshSizeFromCurvature": 28,
                "ElementOrder": order,
                **options,
            }.items():
                gmsh.option.setNumber(f"Mesh.{name}", value)
            gmsh.model.mesh.generate(3)
        gmsh.write(str(path))
    return path


def as_vtu(msh, path):
    mesh = meshio.read(msh)
    held = np.zeros(len(mesh.points), dtype=int)
    for block in mesh.cells:
        held[block.data] |= block.dim == 2
    meshio.Mesh(mesh.points, [block for block in mesh.cells if block.dim == 3], {"Held": held}).write(path)
    return path


def hexahedral_pad():
    """Points in mm, hexahedra and held nodes. The grid is square, and is drawn onto the socket's circle around it."""

    def lines(marks, counts):
        pieces = [np.linspace(a, b, n, endpoint=False) for a, b, n in zip(marks, marks[1:], counts)]
        return np.append(np.concatenate(pieces), marks[-1])

    def mirrored(half):
        return np.concatenate([-half[:0:-1], half])

    radii = lines([35, 35.5, 46.5, 56], [1, 2, 2])
    around, along = mirrored(lines([0, 14, 26, 39], [3, 2, 1])), mirrored(lines([0, 14, 29.77, 53], [3, 3, 2]))
    r, a, z = np.meshgrid(radii, around, along, indexing="ij")
    reach = np.maximum(np.abs(a), np.abs(z))
    disc = 16.08 / 14 * reach / np.maximum(np.hypot(a, z), 1e-9)
    pull = np.clip((26 - reach) / 12, 0, 1) * np.clip((r - 35.5) / 11, 0, 1)
    y = (1 - pull) * r * np.sin(np.radians(a)) + pull * disc * a
    x = np.sqrt(r**2 - y**2)
    x = np.where(r == 46.5, (1 - pull) * x + pull * 46.5, x)
    points = np.column_stack([x.ravel(), y.ravel(), ((1 - pull) * z + pull * disc * z).ravel()])
    numbers, cells = np.arange(r.size).reshape(r.shape), []
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
    for first in np.ndindex(*np.subtract(r.shape, 1)):
        at = tuple((first + corners).T)
        recess = r[at].max() <= 35.5 and np.abs(a[at]).max() <= 26 and np.abs(z[at]).max() <= 29.77
        if not recess and not (r[at].min() >= 46.5 and reach[at].max() <= 14):
            cells.append(numbers[at])
    return points, np.array(cells), np.intersect1d(numbers[(r >= 46.5) & (reach <= 14)], cells)


def save_hexahedra(path):
    points, cells, held = hexahedral_pad()
    rows = ["*HEADING", "Grinder pad of hexahedra, in mm", "*NODE"]
    rows += [f"{n + 1}, {x:.5f}, {y:.5f}, {z:.5f}" for n, (x, y, z) in enumerate(points) if n in cells]
    rows += [
        "*ELEMENT, TYPE=C3D8, ELSET=PAD",
        *(", ".join(map(str, [n, *cell + 1])) for n, cell in enumerate(cells, 1)),
    ]
    rows += ["*NSET, NSET=HELD", *(", ".join(map(str, held[k : k + 12] + 1)) for k in range(0, len(held), 12))]
    path.write_text("\n".join(rows) + "\n")
    return path


if __name__ == "__main__":
    save_pad(ROOT / "meshes/grinder_pad.step")
    save_hexahedra(ROOT / "meshes/grinder_pad.inp")
