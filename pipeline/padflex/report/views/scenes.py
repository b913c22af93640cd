"""What a 3D view shows, and the same as a plotly figure that can be turned."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from padflex.report.layout.plots import packed, text
from padflex.report.views.shells import Shell
from padflex.support.arrays import Floats

SCALE = ["#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725"]  # viridis
RED = "#d23c2c"
BLUE = "#2468c0"
EDGE = "#303842"
NO_LINES: Floats = np.zeros((0, 2, 3))


@dataclass(frozen=True)
class Layer:
    shell: Shell
    colour: str = ""  # none where it is coloured by its `values`
    values: Floats | None = None
    opacity: float = 1.0
    name: str = ""


class Mark(NamedTuple):
    """A load. Its arrow runs from `tail` to `point`."""

    point: Floats
    tail: Floats
    words: str


@dataclass(frozen=True)
class Scene:
    layers: Sequence[Layer]
    toward: Sequence[float]  # the way from the middle to the eye
    up: Sequence[float] = (0, 0, 1)
    scale_title: str = ""
    limits: tuple[float, float] = (0.0, 1.0)
    edges: Floats = field(default_factory=lambda: NO_LINES)
    seat_edges: Floats = field(default_factory=lambda: NO_LINES)
    marks: Sequence[Mark] = ()

    @property
    def points(self) -> Floats:
        ends = np.reshape([(mark.point, mark.tail) for mark in self.marks], (-1, 3))
        return np.concatenate([*(layer.shell.points for layer in self.layers), ends])


def _places(points: Floats) -> dict[str, Any]:
    return {axis: packed(1e3 * own) for axis, own in zip("xyz", np.transpose(points))}


def _lines(segments: Floats, colour: str, width: float) -> dict[str, Any]:
    broken = np.pad(segments, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 3)
    style = {"line": {"color": colour, "width": width}, "hoverinfo": "skip"}
    return {"type": "scatter3d", "mode": "lines", **_places(broken), **style}


def _mesh(layer: Layer) -> dict[str, Any]:
    corners = {key: packed(own, "u4") for key, own in zip("ijk", layer.shell.triangles.T)}
    trace = {"type": "mesh3d", **_places(layer.shell.points), **corners, "opacity": layer.opacity}
    # The triangles face either way, so each is lit on its own.
    light = {"ambient": 0.7, "diffuse": 0.45, "specular": 0, "fresnel": 0, "facenormalsepsilon": 0}
    trace |= {"name": text(layer.name), "flatshading": True, "lighting": light, "hoverlabel": {"namelength": -1}}
    if layer.values is None:
        return trace | {"color": layer.colour, "hoverinfo": "name" if layer.opacity == 1 else "skip"}
    return trace | {"intensity": packed(layer.values), "coloraxis": "coloraxis", "hovertemplate": "%{intensity:.4g}"}


def _label(mark: Mark) -> dict[str, Any]:
    """It keeps its size as the view turns. Halfway along its arrow, it stays within the picture."""
    place = dict(zip("xyz", (1e3 * (mark.point + mark.tail) / 2).tolist()))
    style = {"showarrow": False, "yshift": 14, "bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 14, "color": RED}}
    return place | style | {"text": text(mark.words)}


def figure_of(scene: Scene) -> dict[str, Any]:
    traces = [*map(_mesh, scene.layers), _lines(scene.edges, EDGE, 2)]
    if len(scene.seat_edges):
        traces.append(_lines(scene.seat_edges, BLUE, 5))
    if scene.marks:
        arrows = np.array([(mark.point, mark.tail) for mark in scene.marks])
        traces.append(_lines(arrows, RED, 7))
        traces.append(
            {"type": "scatter3d", "mode": "markers", **_places(arrows[:, 0]), "marker": {"color": RED, "size": 5}}
        )
    spans = np.maximum(np.ptp(scene.points, axis=0), 1e-3 * np.ptp(scene.points))
    ratios = spans / np.linalg.norm(spans)
    eye = 1.6 * np.divide(scene.toward, np.linalg.norm(scene.toward))
    view = {f"{axis}axis": {"visible": False} for axis in "xyz"} | {
        "aspectmode": "data",
        "dragmode": "orbit",
        "annotations": [_label(mark) for mark in scene.marks],
        "camera": {
            "eye": dict(zip("xyz", (eye / np.prod(ratios) ** (1 / 3)).tolist())),
            "up": dict(zip("xyz", scene.up)),
        },
    }
    colours = {"colorscale": [[k / (len(SCALE) - 1), each] for k, each in enumerate(SCALE)], "showscale": False}
    colours |= {"cmin": scene.limits[0], "cmax": scene.limits[1]}
    margin = dict.fromkeys("lrtb", 0)
    return {"data": traces, "layout": {"scene": view, "coloraxis": colours, "margin": margin, "showlegend": False}}
