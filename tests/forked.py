"""The command in a process that is forked from one with the libraries loaded. That spares two seconds each time."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

IS_POSSIBLE = sys.platform == "linux"
if IS_POSSIBLE:
    _CONTEXT = multiprocessing.get_context("forkserver")
    _CONTEXT.set_forkserver_preload(["padflex.cli", "padflex.api", "padflex.report.run.folder", "padflex.studies.jobs"])


def _command(arguments, cwd, environment, outputs):
    from padflex.cli import main

    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")
    sys.argv = ["padflex", *arguments]
    main()


def run(arguments, cwd=None):
    """As `subprocess.run`, with the output as text."""
    arguments = list(map(str, arguments))
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, "out"), Path(folder, "errors")]
        process = _CONTEXT.Process(target=_command, args=(arguments, cwd or os.getcwd(), dict(os.environ), outputs))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, *(path.read_text("utf-8") for path in outputs))
