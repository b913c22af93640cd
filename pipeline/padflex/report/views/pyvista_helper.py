"""The window of `padflex view`, drawn by pyvista.

It has a process of its own, because VTK crashes where OpenGL is missing.
"""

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


def draw(request: dict[str, Any]) -> dict[str, Any]:
    size = [620 * request["panels"], 560]
    shape = (1, request["panels"])
    plotter = pyvista.Plotter(
        off_screen=bool(request["png"]), shape=shape, window_size=size, border=False, title="padflex"
    )
    plotter.set_background("white")
    fields(plotter, request)
    plotter.show(screenshot=request["png"] or False)
    return {}


def answerer() -> Callable[[dict[str, Any]], dict[str, Any]]:
    return draw
