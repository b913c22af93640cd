"""A script that has used Gmsh itself outlives a process of padflex's that dies."""

import subprocess
import sys

import pytest

from builders import WORKFLOWS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGPIPE")

USES_GMSH = """
import os, signal, sys, gmsh, padflex
from concurrent.futures import ThreadPoolExecutor
gmsh.initialize(readConfigFiles=False, interruptible=False)
gmsh.finalize()
case = padflex.load_case(sys.argv[1])
def write_to_a_dead_process():
    reading, writing = os.pipe()
    os.close(reading)
    os.write(writing, b"lost")
"""
MESHER_DIES = """
from padflex.meshing.process import GMSH
GMSH.wait()
GMSH._process.kill()
GMSH._process.wait()
GMSH.wait = lambda: None  # as if it had died just after that check
ThreadPoolExecutor(1).submit(padflex.solve, case, cache=False).result()
"""
DRAWER_DIES = """
from padflex.report.views.pictures import render
sys.executable = "false"
sys.exit(f"picture: {render({'more than a pipe holds': 'x' * 10**6})}")
"""
STUDY = """
from padflex.studies.workers import workers_for
workers_for(2, None).close()
write_to_a_dead_process()
"""


def script(lines):
    program = [sys.executable, "-c", USES_GMSH + lines, WORKFLOWS / "circular_pad_on_plate.toml"]
    return subprocess.run(program, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("lines", "message"),
    [(MESHER_DIES, "Gmsh crashed or quit"), (DRAWER_DIES, "picture: None"), (STUDY, "BrokenPipeError")],
    ids=["mesher", "picture", "study"],
)
def test_a_broken_pipe_is_an_error_and_not_the_end_of_the_script(lines, message):
    done = script(lines)
    assert done.returncode == 1
    assert message in done.stderr


def test_a_script_that_asks_to_end_at_a_broken_pipe_still_does():
    from signal import SIGPIPE

    assert script("signal.signal(signal.SIGPIPE, signal.SIG_DFL)" + STUDY).returncode == -SIGPIPE
