"""Starting, asking and ending the process that runs Gmsh."""

import atexit
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from padflex.case.schema import KeyProblem
from padflex.errors import InputError, PadflexError
from padflex.meshing.handover import handed_over, safe_name
from padflex.support.arrays import Floats
from padflex.support.processes import Helper, HelperEnded, HelperTimedOut, Message

SYSTEM_LIBRARIES = (
    "A system library is missing. On Debian or Ubuntu: sudo apt-get install libglu1-mesa libgl1 libxrender1 "
    "libxcursor1 libxfixes3 libxft2 libxinerama1 libgomp1. "
    "On Fedora: sudo dnf install mesa-libGLU libXcursor libXft libXinerama libgomp."
)
# Options and macros of a script, some of which outlive Gmsh's own finalize().
_LASTING = re.compile(rb"\b(General|Geometry|Mesh|Solver|PostProcessing|View|Print)\s*\.\s*[A-Z]|\b(Macro|Function)\s")

GMSH = Helper("padflex.meshing.mesher.helper")
atexit.register(GMSH.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=GMSH.forget)


def wait_for_gmsh() -> None:
    """Return once Gmsh is loaded, or say which system library it lacks."""
    try:
        GMSH.wait()
    except HelperEnded as error:
        cause = str(error) or "its process ended, or did not answer in two minutes."
        lacks_a_library = sys.platform == "linux" and "shared object" in cause
        raise PadflexError(f"Gmsh cannot start: {cause}" + f"\n{SYSTEM_LIBRARIES}" * lacks_a_library) from None


def _ask(request: Message, is_last: bool) -> Message:
    """An empty reply on success, and otherwise `key` and `error`.

    Gmsh's state cannot be trusted after a failure, so the next request then gets a new helper, as it does after one
    that `is_last`.
    """
    seconds = _time_limit()
    with GMSH.turn:
        wait_for_gmsh()
        try:
            reply = GMSH.ask(request, seconds)
        except HelperTimedOut:
            advice = "Simplify the geometry, or raise PADFLEX_MESH_SECONDS."
            reply = {"key": "geometry", "error": f"Gmsh did not finish in {seconds:g} s. {advice}"}
        except HelperEnded:
            reply = {"key": "geometry", "error": "Gmsh crashed or quit. Check the geometry."}
        if reply or is_last:
            GMSH.stop()
    return reply


def _time_limit() -> float:
    text = os.environ.get("PADFLEX_MESH_SECONDS", "300")
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(f'PADFLEX_MESH_SECONDS: "{text}" is not a number of seconds.')
    return min(float(text), 1e6)


def run_gmsh(files: dict[str, bytes], request: dict[str, Any]) -> dict[str, Floats]:
    """Gmsh's arrays for the first of some files, which it reads from a scratch folder. Raises KeyProblem."""
    with tempfile.TemporaryDirectory(prefix="padflex-") as folder:
        sources = Path(folder, "sources")
        given_names = list(files)
        files = handed_over(files)
        for name, content in files.items():
            (sources / name).parent.mkdir(parents=True, exist_ok=True)
            (sources / name).write_bytes(content)
        scripts = (content for name, content in files.items() if name.lower().endswith(".geo"))
        request = request | {"path": str(sources / next(iter(files))), "folder": folder}
        reply = _ask(request, is_last=any(map(_LASTING.search, scripts)))
        if reply:
            message = reply["error"].replace(f"{sources}{os.sep}", "")
            for name in given_names:
                message = message.replace(safe_name(name), name)
            raise KeyProblem(reply["key"], message)
        with np.load(Path(folder, "mesh.npz"), allow_pickle=False) as arrays:
            return dict(arrays)
