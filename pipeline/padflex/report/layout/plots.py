"""Building blocks for plotly figures."""

import base64
import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from padflex.report.layout.blocks import Plot
from padflex.results.measures import Measure, System, typeset

COLOURS = ["#1f5fa8", "#d1611a", "#2a8a4a", "#a23b8f", "#7a6a1f", "#3b9aa8", "#b3312c", "#555555"]
_LONGEST_LABEL = 40  # letters in a line along an axis
_AXIS = {"automargin": True, "gridcolor": "#e3e6ea", "zeroline": False, "ticklabelstandoff": 4}


def text(words: str) -> str:
    """plotly reads tags in its labels."""
    return html.escape(words, quote=False)


def listed(values: Any) -> Any:
    """Numbers to six digits, with null for a gap."""
    array = np.asarray(values)
    if array.dtype.kind in "USO":
        return [text(str(value)) for value in array]
    if array.ndim > 1:
        return [listed(row) for row in array]
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in array.astype(float).tolist()]


def packed(values: Any, dtype: str = "f4") -> dict[str, str]:
    """A large array in plotly's binary form."""
    array = np.ascontiguousarray(values, f"<{dtype}")
    return {
        "dtype": dtype,
        "bdata": base64.b64encode(array.tobytes()).decode(),
        "shape": ",".join(map(str, array.shape)),
    }


def limit_marks(limit: float | None, axis: str = "y") -> dict[str, Any]:
    """For a plot's layout: a line where a requirement lies."""
    if limit is None:
        return {}
    other = "xy".replace(axis, "")
    style = {"color": "#b3312c", "dash": "dash", "width": 2}
    ends = {f"{axis}0": limit, f"{axis}1": limit, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    words = {
        "text": "required",
        "textposition": "end" if axis == "y" else "middle",
        "font": {"color": "#b3312c", "size": 12},
    }
    shapes = [{"type": "line", **ends, "line": style, "label": words}]
    return {"shapes": shapes, f"{axis}axis": {"autorangeoptions": {"include": [0.97 * limit, 1.03 * limit]}}}


def label(name: str, measure: Measure, system: System) -> str:
    return f"{name} [{typeset(measure.unit(system))}]" if measure.unit(system) else name


def line(x: Any, y: Any, name: str = "", colour: int = 0, dash: str = "solid", mode: str = "lines") -> dict[str, Any]:
    shade = COLOURS[colour % len(COLOURS)]
    style = {
        "line": {"color": shade, "dash": dash},
        "marker": {"color": shade, "size": 6, "symbol": "x-thin-open" if colour < 0 else "circle"},
    }
    return {"type": "scatter", "mode": mode, "x": listed(x), "y": listed(y), "name": text(name), **style}


def plot(title: str, traces: Sequence[dict[str, Any]], x: str, y: str, log: str = "", **layout: Any) -> Plot:
    """`log` names the axes that are logarithmic. Other keywords go into plotly's layout."""
    axes = {
        f"{name}axis": {"title": {"text": "<br>".join(map(text, textwrap.wrap(words, _LONGEST_LABEL)))}}
        | _AXIS
        | ({"type": "log", "exponentformat": "power", "dtick": 1} if name in log else {})
        | layout.pop(f"{name}axis", {})
        for name, words in (("x", x), ("y", y))
    }
    common = {
        "margin": {"l": 60, "r": 20, "t": 24, "b": 50},
        "showlegend": sum(bool(trace.get("name")) for trace in traces) > 1,
        "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
        "font": {"family": "system-ui, sans-serif"},
    }
    return Plot(title, {"data": list(traces), "layout": common | axes | layout})
