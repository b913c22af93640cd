"""Starting, asking and ending the process that runs Gmsh."""

import atexit
import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from padflex.arrays import Floats
from padflex.case.schema import KeyProblem
from padflex.errors import InputError, PadflexError
from padflex.meshing.handover import handed_over, safe_name
from padflex.pipes import survive_broken_pipes

SYSTEM_LIBRARIES = (
    "A system library is missing. On Debian or Ubuntu: sudo apt-get install libglu1-mesa libgl1 libxrender1 "
    "libxcursor1 libxfixes3 libxft2 libxinerama1 libgomp1. "
    "On Fedora: sudo dnf install mesa-libGLU libXcursor libXft libXinerama libgomp."
)
# Options and macros of a script, some of which outlive Gmsh's own finalize().
_LASTING = re.compile(rb"\b(General|Geometry|Mesh|Solver|PostProcessing|View|Print)\s*\.\s*[A-Z]|\b(Macro|Function)\s")
_START = "import sys; sys.path.append(sys.argv[1]); from padflex.meshing.helper import serve; serve()"


class GmshProcess:
    """One helper, kept between requests and replaced after any failure, as Gmsh's state cannot be trusted then."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._replies: queue.Queue[str] = queue.Queue()
        self._ready = False
        self._lock = threading.RLock()

    def start(self) -> None:
        """Begin loading Gmsh in the background."""
        with self._lock:
            if self._process and self._process.poll() is None:
                return
            self.stop()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
            self._replies, self._ready = queue.Queue(), False
            threading.Thread(target=_relay, args=(self._process.stdout, self._replies), daemon=True).start()

    def wait(self) -> None:
        """Return once Gmsh is loaded, or say which system library it lacks."""
        with self._lock:
            self.start()
            if not self._ready:
                reply = self._reply(120)
                if reply:
                    self.stop()
                    cause = reply.get("missing") or "its process ended, or did not answer in two minutes."
                    lacking = sys.platform == "linux" and "shared object" in cause
                    raise PadflexError(f"Gmsh cannot start: {cause}" + f"\n{SYSTEM_LIBRARIES}" * lacking)
                self._ready = True

    def ask(self, request: dict[str, Any], seconds: float, last: bool = False) -> dict[str, str]:
        """An empty reply on success; otherwise `key` and `error`. With `last`, the next request gets a new helper."""
        with self._lock:
            self.wait()
            survive_broken_pipes()
            reply = {"error": "interrupted"}
            try:
                assert self._process and self._process.stdin
                with suppress(OSError):  # a helper that has died shows in the reply
                    print(json.dumps(request), file=self._process.stdin, flush=True)
                reply = self._reply(seconds)
                return reply
            finally:
                if reply or last:
                    self.stop()

    def _reply(self, seconds: float) -> dict[str, str]:
        try:
            line = self._replies.get(timeout=seconds)
        except queue.Empty:
            advice = "Simplify the geometry, or raise PADFLEX_MESH_SECONDS."
            return {"key": "geometry", "error": f"Gmsh did not finish in {seconds:g} s. {advice}"}
        return json.loads(line) if line else {"key": "geometry", "error": "Gmsh crashed or quit. Check the geometry."}

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()


def _relay(stream: Any, replies: queue.Queue[str]) -> None:
    with stream:
        for line in stream:
            replies.put(line)
    replies.put("")


GMSH = GmshProcess()
atexit.register(GMSH.stop)
if hasattr(os, "register_at_fork"):  # a forked child must not talk to its parent's helper
    os.register_at_fork(after_in_child=lambda: GmshProcess.__init__(GMSH))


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
        reply = GMSH.ask(request, _time_limit(), last=any(map(_LASTING.search, scripts)))
        if reply:
            message = reply["error"].replace(f"{sources}{os.sep}", "")
            for name in given_names:
                message = message.replace(safe_name(name), name)
            raise KeyProblem(reply["key"], message)
        with np.load(Path(folder, "mesh.npz"), allow_pickle=False) as arrays:
            return dict(arrays)
