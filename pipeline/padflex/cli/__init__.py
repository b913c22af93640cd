"""The `padflex` command. Each subcommand imports what it needs when it runs."""

import gc
import importlib.util
import io
import os
import sys
import traceback
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer

from padflex.cli import design, first_steps, single, studies, tools
from padflex.errors import InputError, PadflexError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_COMMANDS: list[Any] = [first_steps.new, first_steps.app, single.run, single.example, single.view]
_COMMANDS += [tools.estimate, tools.mesh, tools.export, studies.compare, studies.sweep, studies.curve, design.measure]
_COMMANDS += [design.size, design.tolerance, design.optimize, design.calibrate, design.correct, design.motion]
_COMMANDS += [design.failures, single.sheet, tools.validate, first_steps.schema]
for command in _COMMANDS:
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"padflex {version('padflex')}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    _: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
    extend: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.py", help="First run this file of yours, which registers restrictors or components."
        ),
    ] = None,
) -> None:
    """Bearing design with the parts' deflection in the loop. Exit status: 0 solved, 2 bad input, 3 no solution."""
    if extend and context.invoked_subcommand == "app":
        raise InputError("--extend: the design page runs no code of yours. Use `padflex --extend FILE.py run CASE`.")
    for path in extend or ():
        _run_extension(path)


def _run_extension(path: Path) -> None:
    """Import a user's file as Python would, so that it can import the files beside it."""
    specification = importlib.util.spec_from_file_location(path.stem, path)
    if not (path.is_file() and specification and specification.loader):
        raise InputError(f"--extend: {path} is no Python file. Check its name.")
    sys.path.append(str(path.absolute().parent))
    try:
        specification.loader.exec_module(importlib.util.module_from_spec(specification))
    except PadflexError:
        raise
    except Exception as error:
        lines = [
            frame.lineno
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == specification.origin
        ]
        raise InputError(f"--extend: {path}{f', line {lines[-1]}' if lines else ''}: {error!r}") from None


def _seek_garbage_seldom() -> None:
    """The imports make very many objects, and none of them is garbage. So the first search waits longest."""
    gc.set_threshold(400_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(50_000))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows a pipe or a file would get the legacy code page, which lacks some of the tables' signs.
            legacy = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(errors="replace", encoding="utf-8" if legacy else None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads spin, and the solves use one
    _seek_garbage_seldom()
    try:
        app(prog_name="padflex")
    except PadflexError as error:
        from padflex.report.layout.terminal import say

        say(str(error), "red", stderr=True)
        sys.exit(error.exit_status)
    finally:
        gc.freeze()  # which spares a last search for garbage
