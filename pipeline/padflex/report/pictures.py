"""Asking for pyvista's pictures and its window."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from padflex.errors import InputError, PadflexError
from padflex.machine.parts import PlacedPart
from padflex.machine.state import MachineState
from padflex.measures import GAP, PRESSURE, STRESS, Measure, System
from padflex.report.blocks import Block, Picture
from padflex.report.machine_scene import machine_scene
from padflex.report.vtu import vtu_name
from padflex.results import PartResult, State

NO_OPENGL = (
    "pyvista could not draw here, which most often means that OpenGL is missing. On Debian or Ubuntu: sudo apt-get "
    "install libosmesa6."
)


def _draw(requests: Sequence[dict[str, Any]], seconds: float | None) -> bool:
    command = [sys.executable, "-P", str(Path(__file__).with_name("scene.py"))]
    try:
        run = subprocess.run(command, input=json.dumps(requests).encode(), capture_output=True, timeout=seconds)
    except (subprocess.TimeoutExpired, OSError):
        return False
    return run.returncode == 0


def render_all(requests: Sequence[dict[str, Any]]) -> list[bytes | None]:
    """In one process, since starting it takes longer than a picture."""
    with tempfile.TemporaryDirectory(prefix="padflex-") as folder:
        paths = [Path(folder, f"{number}.png") for number in range(len(requests))]
        if requests:
            _draw([request | {"png": str(path)} for request, path in zip(requests, paths)], 120 * len(requests))
        return [path.read_bytes() if path.exists() else None for path in paths]


def render(request: dict[str, Any]) -> bytes | None:
    return render_all([request])[0]


def _units(system: System, *measures: Measure) -> list[tuple[str, float]]:
    return [(measure.unit(system), measure.shown(1.0, system)) for measure in measures]


def viewpoint(part: PlacedPart, copy: int = 0) -> dict[str, Any]:
    """Where to look from, so that the film's face shows."""
    if not part.reduced.faces:
        return {"copy": copy, "halve": part.reduced.body.source.revolved, "toward": [0.45, -1, 0.35]}
    face = part.reduced.faces[0]
    surface, use = face.film.surface, part.copies[copy]
    if surface.is_flat:
        toward = -face.side * use.rotation @ surface.axes(np.zeros(1))[2, 0]
        aslant = np.array([0.5, -1, 0.4]) if len(use.films) < 4 else np.array([2, -1.2, 0])
        return {"copy": copy, "halve": False, "toward": (0.9 * toward + aslant - toward * (aslant @ toward)).tolist()}
    if part.reduced.body.source.revolved or len(use.films) > 1 or face.film.periodic:
        return {"copy": copy, "halve": True, "toward": [0.45, -1, 0.35]}
    return {"copy": copy, "halve": False, "toward": (use.rotation @ [-1, 0.7, 0.5]).tolist()}


def _deformed_part(
    point: MachineState, part: PlacedPart, figures: PartResult, folder: Path, system: System
) -> tuple[dict[str, Any], str]:
    """The request for the most loaded copy of a part, and its caption."""
    copy = int(np.argmax([np.linalg.norm(point.forces[each.unknowns]) for each in point.machine.members_of(part)]))
    request = {
        "scene": "deformed",
        "panels": 2,
        "path": str(folder / vtu_name("part", part.name)),
        "stress": figures.max_von_mises,
    }
    which = f", the most loaded of {len(part.copies)}" if len(part.copies) > 1 else ""
    caption = f'Part "{part.name}"{which}. The black outline is the unloaded shape.'
    return request | viewpoint(part, copy) | {"units": _units(system, GAP, STRESS)}, caption


def run_pictures(point: MachineState, state: State, folder: Path, system: System) -> tuple[list[Block], list[Block]]:
    """The whole machine, and each deformed part, from the VTU files in `folder`. A sentence stands
    for a missing one.
    """
    parts = point.machine.parts
    wanted = [_deformed_part(point, part, state.parts[part.name], folder, system) for part in parts]
    wanted += [machine_scene(point, folder, system)] if parts or point.machine.case.loads else []
    missing = [
        f'The picture of the deformed part "{part.name}" is missing: {NO_OPENGL} Its fields are in '
        f"{vtu_name('part', part.name)}."
        for part in parts
    ]
    missing.append(f"The picture of the machine is missing: {NO_OPENGL}")
    pngs = render_all([request for request, _ in wanted])
    blocks: list[Block] = [
        Picture(caption, png) if png else lack for (_, caption), png, lack in zip(wanted, pngs, missing)
    ]
    return blocks[len(parts) :], blocks[: len(parts)]


def show_fields(folder: Path, system: System, screenshot: bool) -> bytes | None:
    """Open a folder's VTU files in a window; with `screenshot`, give a picture of that window."""
    films, parts = (sorted(map(str, folder.glob(f"{kind}_*.vtu"))) for kind in ("film", "part"))
    if not films:
        raise InputError(f"{folder}: holds no fields. Give a case file, or the folder that `padflex run` wrote.")
    request = {"scene": "fields", "panels": 2 + bool(parts), "films": films, "parts": parts, "png": ""}
    request["units"] = _units(system, PRESSURE, GAP)
    if screenshot:
        if png := render(request):
            return png
    elif sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise PadflexError("There is no display to open a window on. Use --screenshot FILE.png, or ParaView.")
    elif _draw([request], None):
        return None
    raise PadflexError(NO_OPENGL)
