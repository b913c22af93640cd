"""Asking for pyvista's pictures and its window."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from padflex.errors import InputError, PadflexError
from padflex.parts.placed import PlacedPart
from padflex.results.measures import GAP, PRESSURE, Measure, System
from padflex.support.processes import Helper, HelperEnded

NO_OPENGL = (
    "pyvista could not draw here, which most often means that OpenGL is missing. On Debian or Ubuntu: sudo apt-get "
    "install libosmesa6."
)


def _draw(request: dict[str, Any], seconds: float | None) -> bool:
    try:
        with Helper("padflex.report.views.pyvista_helper") as pyvista:
            pyvista.ask(request, seconds)
    except HelperEnded:
        return False
    return True


def render(request: dict[str, Any]) -> bytes | None:
    with tempfile.TemporaryDirectory(prefix="padflex-") as folder:
        path = Path(folder, "picture.png")
        _draw(request | {"png": str(path)}, 120)
        return path.read_bytes() if path.exists() else None


def _units(system: System, *measures: Measure) -> list[tuple[str, float]]:
    return [(measure.unit(system), measure.shown(1.0, system)) for measure in measures]


def viewpoint(part: PlacedPart, copy: int = 0) -> dict[str, Any]:
    """Where to look from, so that the film's face shows."""
    if not part.reduced.faces:
        return {"copy": copy, "halve": part.reduced.body.source.revolved, "toward": [0.45, -1, 0.35]}
    face = part.reduced.faces[0]
    surface = face.film.surface
    use = part.copies[copy]
    if surface.is_flat:
        toward = -face.side * use.rotation @ surface.axes(np.zeros(1), np.zeros(1))[2, 0]
        aslant = np.array([0.5, -1, 0.4]) if len(use.films) < 4 else np.array([2, -1.2, 0])
        return {"copy": copy, "halve": False, "toward": (0.9 * toward + aslant - toward * (aslant @ toward)).tolist()}
    if part.reduced.body.source.revolved or len(use.films) > 1 or face.film.periodic:
        return {"copy": copy, "halve": True, "toward": [0.45, -1, 0.35]}
    return {"copy": copy, "halve": False, "toward": (use.rotation @ [-1, 0.7, 0.5]).tolist()}


def show_fields(folder: Path, system: System, screenshot: bool) -> bytes | None:
    """Open a folder's VTU files in a window; with `screenshot`, give a picture of that window."""
    films, parts = (sorted(map(str, folder.glob(f"{kind}_*.vtu"))) for kind in ("film", "part"))
    if not films:
        raise InputError(f"{folder}: holds no fields. Give a case file, or the folder that `padflex run` wrote.")
    request = {"panels": 2 + bool(parts), "films": films, "parts": parts, "png": ""}
    request["units"] = _units(system, PRESSURE, GAP)
    if screenshot:
        if png := render(request):
            return png
    elif sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise PadflexError("There is no display to open a window on. Use --screenshot FILE.png, or ParaView.")
    elif _draw(request, None):
        return None
    raise PadflexError(NO_OPENGL)
