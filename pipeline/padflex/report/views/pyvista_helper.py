"""The program that draws with pyvista. It has a process of its own, because VTK crashes where OpenGL is missing."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista


def _bar(title: str) -> Any:
    return {"title": f"{title}\n", "color": "black", "fmt": "%.3g", "n_labels": 5, "width": 0.8, "position_x": 0.1} | {
        "title_font_size": 20,
        "label_font_size": 17,
    }


def _skin(grid: Any) -> Any:
    return grid.extract_surface(nonlinear_subdivision=2, algorithm="dataset_surface")


def _aim(plotter: Any, toward: list[float]) -> None:
    plotter.view_vector(toward, viewup=[0, 0, 1])
    plotter.camera.zoom(0.85)
    plotter.camera.SetWindowCenter(0, -0.1)  # clear of the colour bar
    plotter.add_axes(color="black", viewport=(0.78, 0.78, 1, 1))


def _warp_factor(skins: list[Any]) -> float:
    """A round magnification that makes the largest deflection about a twelfth of the size."""
    largest = max(float(np.linalg.norm(skin["displacement"], axis=1).max()) for skin in skins)
    return float(f"{max(skin.length for skin in skins) / 12 / largest:.1g}") if largest else 1.0


def fields(plotter: Any, request: dict[str, Any]) -> None:
    """Pressure, gap and deflection in three linked views."""
    films, parts = ([_skin(pyvista.read(path)) for path in request[kind]] for kind in ("films", "parts"))
    (pressure, per_pressure), (length, per_length) = request["units"]
    panels = [
        (f"Pressure [{pressure}]", films, [film["pressure"] * per_pressure for film in films]),
        (f"Gap [{length}]", films, [film["gap"] * per_length for film in films]),
    ]
    if parts:
        factor = _warp_factor(parts)
        shapes = [part.warp_by_vector("displacement", factor=factor) for part in parts]
        sizes = [np.linalg.norm(part["displacement"], axis=1) * per_length for part in parts]
        panels.append((f"Deflection [{length}], drawn x{factor:.0f}", shapes, sizes))
    for place, (title, shapes, values) in enumerate(panels):
        plotter.subplot(0, place)
        limits = (min(each.min() for each in values), max(each.max() for each in values))
        for shape, scalars in zip(shapes, values):
            style = {"cmap": "turbo", "ambient": 0.3, "scalar_bar_args": _bar(title)}
            plotter.add_mesh(shape.copy(), scalars=scalars, clim=limits, **style)
        _aim(plotter, [1, -1.2, 1])
    plotter.link_views(list(range(len(panels)))[::-1])  # all take the camera of the last, which holds the most


def faces(plotter: Any, request: dict[str, Any]) -> None:
    """The loaded and the held faces in colour, from two sides."""
    grid, toward = pyvista.read(request["path"]), np.array(request["toward"])
    colours = {"free": "#8f959e", "land": "#f0a030", "recess": "#d23c2c", "held": "#2468c0"}
    if request["revolved"]:
        toward[:2] = 0.8, -1
    for place, way in enumerate((toward, toward * ([1, 1, -1] if request["revolved"] else -1))):
        plotter.subplot(0, place)
        for role, (name, colour) in enumerate(colours.items()):
            if (own := grid.extract_cells(grid["role"] == role)).n_cells:
                plotter.add_mesh(_skin(own), color=colour, ambient=0.35, label=name)
        drawn = grid.extract_cells(grid.celltypes == pyvista.CellType.TRIANGLE) if request["revolved"] else grid
        edges = _skin(drawn.separate_cells()).extract_feature_edges(180, feature_edges=False, manifold_edges=False)
        plotter.add_mesh(edges, color="#404850", line_width=1)
        plotter.add_legend(bcolor="white", face="rectangle", loc="upper left", size=(0.16, 0.16))
        _aim(plotter, way.tolist())


def draw(request: dict[str, Any]) -> dict[str, Any]:
    size, shape = [620 * request["panels"], 560], (1, request["panels"])
    plotter = pyvista.Plotter(
        off_screen=bool(request["png"]), shape=shape, window_size=size, border=False, title="padflex"
    )
    plotter.set_background("white")
    {"fields": fields, "faces": faces}[request["scene"]](plotter, request)
    plotter.show(screenshot=request["png"] or False)
    return {}


def answerer() -> Callable[[dict[str, Any]], dict[str, Any]]:
    return draw
