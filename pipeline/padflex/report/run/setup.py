"""The report of `padflex mesh`: each part's size and quality, and a picture of its loaded and held faces."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from padflex.analysis.figures.setup import FREE, placed_parts, roles, setup_figures
from padflex.case.model import CASE, Case
from padflex.meshing.cells import QUARTERS
from padflex.meshing.resolution import fineness_of
from padflex.parts.placed import Copy, PlacedPart
from padflex.report.exports.vtu import vtu_name, write_vtu
from padflex.report.layout.blocks import Page, Section, Table
from padflex.report.layout.html import write_html
from padflex.report.run.page import inputs_of
from padflex.report.views.machine import view_of
from padflex.report.views.pictures import viewpoint
from padflex.report.views.scenes import BLUE, RED, Layer, Scene
from padflex.report.views.shells import Shell
from padflex.report.views.stills import side_by_side, stills_of
from padflex.results.measures import LENGTH, MASS, PLAIN, SHARE, Measure, System, checked_system, number, typeset
from padflex.solid.skin import SurfacePoints
from padflex.support.arguments import PATH, TEXT, takes
from padflex.support.arrays import Floats
from padflex.support.files import filling

_AREA = Measure("m^2", "mm^2", "in^2")
_VOLUME = Measure("m^3", "cm^3", "in^3")
_COLOURS = {"free": "#b4bac2", "land": "#f0a030", "recess": RED, "held": BLUE}  # in the order of the roles
_CAPTIONS = (
    "Lands are orange, recesses red, and held faces blue. A face that a film covers in part has that film's colour.",
    "From the opposite side.",
)
# For each kind of cell in a marked skin: its triangles, and the lines that are drawn on it.
_PIECES = {
    "triangle6": (QUARTERS, [[0, 3], [3, 1], [1, 4], [4, 2], [2, 5], [5, 0]]),
    "triangle": ([[0, 1, 2]], [[0, 1], [1, 2], [2, 0]]),
    "quad": ([[0, 1, 2], [0, 2, 3]], []),
}
_LINES = {
    "elements_read": ("Solid elements in the file", None),
    "elements": ("Elements", None),
    "order": ("Order of the displacements", None),
    "unknowns": ("Unknowns (of a section, per harmonic)", None),
    "mean_quality": ("Mean shape quality (1 is regular)", PLAIN),
    "least_quality": ("Least shape quality", PLAIN),
    "least_jacobian": ("Least Jacobian ratio (1 is straight)", PLAIN),
    "volume": ("Volume", _VOLUME),
    "mass": ("Mass", MASS),
    "loaded_area": ("Loaded area", _AREA),
    "held_area": ("Held area", _AREA),
    "uncovered": ("Lands with no metal behind them", SHARE),
}


def marked_skin(part: PlacedPart) -> meshio.Mesh:
    """The outer faces with their `role`. A section is swept through three quarters of a turn."""
    body = part.reduced.body
    own = roles(part)
    if not body.source.revolved:
        shares = np.array([[2, 0, 0, 1, 0, 1], [0, 2, 0, 1, 1, 0], [0, 0, 2, 0, 1, 1]]) / 2
        points = body.skin.positions(SurfacePoints(np.repeat(np.arange(len(own)), 6), np.tile(shares, len(own))))
        return meshio.Mesh(points, {"triangle6": np.arange(len(points)).reshape(-1, 6)}, cell_data={"role": [own]})

    def turned(section: Floats, angle: Any) -> Floats:
        r = section[..., 0]
        z = section[..., 1]
        return np.stack(np.broadcast_arrays(r * np.cos(angle), r * np.sin(angle), z), axis=-1).reshape(-1, 3)

    steps = np.linspace(0, 1.5 * np.pi, 49)
    ends = body.skin.nodes[:, [0, 1, 1, 0]]
    band = turned(ends[:, None], np.column_stack([steps[:-1], steps[:-1], steps[1:], steps[1:]]))
    cuts = np.concatenate([turned(body.source.points[body.source.cells[:, :3]], angle) for angle in steps[[0, -1]]])
    cells = {"quad": np.arange(len(band)).reshape(-1, 4), "triangle": len(band) + np.arange(len(cuts)).reshape(-1, 3)}
    return meshio.Mesh(
        np.concatenate([band, cuts]), cells, cell_data={"role": [np.repeat(own, 48), np.full(len(cuts) // 3, FREE)]}
    )


def faces_section(name: str, faces: list[dict[str, Any]], system: System) -> Section:
    """The largest planes and cylinders of a part."""

    def lengths(values: list[float], between: str) -> str:
        return between.join(f"{value:.6g}" for value in LENGTH.shown(np.array(values), system).round(3) + 0.0)

    def direction(face: dict[str, Any]) -> str:
        axis = int(np.abs(face["axis"]).argmax())
        sign = "+-"[face["axis"][axis] < 0] * (face["kind"] == "plane")
        return sign + "xyz"[axis] if face["pick"] else ", ".join(f"{value:.4f}" for value in face["axis"])

    rows = [
        [
            face["kind"],
            direction(face),
            lengths(face["centre"], ", "),
            "Ø" * (face["kind"] != "plane") + lengths(face["size"], " by "),
            face["pick"],
        ]
        for face in faces[:30]
    ]
    unit = LENGTH.unit(system)
    table = Table(["Face", "Normal or axis", f"Centre [{unit}]", f"Size [{unit}]", "To pick it"], rows, 5)
    return Section(f"Faces of {name}, as it is drawn", [table], printed=True)


def setup_page(case: Case, figures: dict[str, dict[str, Any]], system: System) -> Page:
    def extent(part: dict[str, Any]) -> str:
        spans = ((axis, LENGTH.shown(np.array(ends), system).round(3) + 0.0) for axis, ends in part["extent"].items())
        return ", ".join(f"{axis} {low:.4g} to {high:.4g}" for axis, (low, high) in spans)

    parts = figures.values()
    rows = [
        [
            "Kind",
            "",
            *(f"{part['count']} on the {part['side']}, {'revolved' if part['revolved'] else '3D'}" for part in parts),
        ],
        ["Extent", LENGTH.unit(system), *map(extent, parts)],
    ]
    for key, (title, measure) in _LINES.items():
        if all(part[key] is None for part in parts):
            continue
        values = (
            str(part[key] or "-") if not measure else number(part[key] and measure.shown(part[key], system))
            for part in parts
        )
        rows.append([title, typeset(measure.unit(system)) if measure else "", *values])
    warnings = [
        f'Part "{name}": its worst element is a sliver, of quality {part["least_quality"]:.2g}. Check the stress near '
        "it."
        for name, part in figures.items()
        if part["least_quality"] < 0.02
    ]
    warnings += [f'Part "{name}": {text}' for name, part in figures.items() for text in part["warnings"]]
    drawn = [
        faces_section(name, part["faces"], system) for name, part in figures.items() if case.parts[name].is_own_file
    ]
    table = Section("Meshes", [Table(["", "Unit", *figures], rows, 2)], printed=True)
    verdict = "Each part faces its films and is held. Nothing was solved."
    return Page(
        case.title or case.name, verdict, "warning" if warnings else "good", [table, *drawn], warnings, inputs_of(case)
    )


@takes(case=CASE, out=PATH, mesh=TEXT, units=TEXT)
def mesh_parts(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    mesh: str = "normal",
    cache: bool = True,
    units: str = "metric",
) -> dict[str, dict[str, Any]]:
    """Mesh a case's parts without solving it.

    Parameters
    ----------
    case
        The machine.
    out
        A folder for the parts' skins and pictures, and mesh.html. By default nothing is written.
    mesh, cache
        As for `solve`.
    units
        The unit system of mesh.html.

    Returns
    -------
    dict
        Each part's size and quality, its `faces` and its `warnings`, by its name.

    Examples
    --------
    >>> padflex.mesh_parts(plate)["runner"]["warnings"]
    []
    """
    system = checked_system(units)
    parts = placed_parts(case, fineness_of(mesh), cache)
    figures = {part.name: setup_figures(part) for part in parts}
    if out is None:
        return figures
    with filling(Path(out)) as scratch:
        _write_setup(setup_page(case, figures, system), parts, scratch)
    return figures


def _scene_of(skin: meshio.Mesh, toward: Floats) -> Scene:
    """A marked skin in the colours of its roles, with the edges of its elements."""
    layers = []
    edges = []
    for block, role in zip(skin.cells, skin.cell_data["role"]):
        triangles, sides = _PIECES[block.type]
        for own_role, (name, colour) in enumerate(_COLOURS.items()):
            if len(cells := block.data[role == own_role]):
                layers.append(
                    Layer(Shell(skin.points, cells[:, triangles].reshape(-1, 3)).trimmed(), colour, name=name)
                )
        if sides:
            edges.append(skin.points[block.data[:, sides].reshape(-1, 2)])
    return Scene(layers, toward.tolist(), edges=np.concatenate(edges))


def _write_setup(page: Page, parts: list[PlacedPart], folder: Path) -> None:
    for part in parts:
        path = folder / vtu_name("mesh", part.name)
        skin = marked_skin(part)
        write_vtu(path, skin)
        revolved = part.reduced.body.source.revolved
        toward = np.array(viewpoint(replace(part, copies=(Copy(part.copies[0].films),)))["toward"], dtype=float)
        if revolved:
            toward[:2] = 0.8, -1  # into the quarter that is left open
        ways = (toward, toward * ([1, 1, -1] if revolved else -1))
        scenes = [_scene_of(skin, way) for way in ways]
        views = [view_of(scene, caption, *stills_of([scene])) for scene, caption in zip(scenes, _CAPTIONS)]
        side_by_side([view.png for view in views]).save(path.with_suffix(".png"))
        page.sections.append(Section(f"Part {part.name}", [*views]))
    write_html(page, folder / "mesh.html")
