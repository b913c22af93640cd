"""The commands that work on one case at one operating point."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from padflex.cli.options import (
    Accuracy,
    CaseFile,
    Json,
    Mesh,
    NoCache,
    Out,
    Scheduler,
    Set,
    Strict,
    Units,
    Workers,
    check_strict,
    folder_for,
    opened,
    overrides_of,
    preload_gmsh,
)
from padflex.cli.studies import carry_out
from padflex.errors import InputError


def run(
    case_file: CaseFile,
    settings: Set = None,
    out: Out = None,
    as_json: Json = False,
    mesh: Annotated[str | None, typer.Option(metavar="coarse|normal|fine", help="By default normal.")] = None,
    accuracy: Accuracy = None,
    check_mesh: Annotated[bool, typer.Option("--check-mesh", help="Take the errors from a finer solve.")] = False,
    no_cache: NoCache = False,
    units: Units = "metric",
    no_files: Annotated[bool, typer.Option("--no-files", help="Print the result and write nothing.")] = False,
    show_all: Annotated[bool, typer.Option("--all", help="Print all the figures, and not one screen.")] = False,
    no_advice: Annotated[bool, typer.Option("--no-advice", help="Do not seek what to change on a fail.")] = False,
    strict: Strict = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve a case with rigid and with elastic parts, or run a study file."""
    from padflex.case.reading.text import read_toml

    if "study" in read_toml(case_file):
        from padflex.api import run_study

        if check_mesh or no_files:
            raise InputError(f"{case_file}: is a study, and --check-mesh and --no-files are for a single case.")
        options = {"cache": not no_cache, "units": units, "workers": workers, "scheduler": scheduler}
        meshes = {key: value for key, value in (("mesh", mesh), ("accuracy", accuracy)) if value}
        work = partial(run_study, case_file, overrides_of(settings))
        carry_out(work, as_json, strict, out=folder_for(case_file, out), **options, **meshes)
        return
    case = opened(case_file, settings)
    preload_gmsh(case)
    from padflex.analysis.advice.remedies import advise
    from padflex.analysis.solve import Interrupted, solve
    from padflex.report.layout.progress import advice_progress_shown, timeline_progress_shown
    from padflex.report.layout.terminal import say
    from padflex.report.run.folder import write_results
    from padflex.report.run.screen import print_run
    from padflex.results.measures import checked_system

    system = checked_system(units)
    is_interrupted = False
    try:
        with timeline_progress_shown() if case.timeline else nullcontext():
            result = solve(case, mesh=mesh or "normal", check_mesh=check_mesh, cache=not no_cache, accuracy=accuracy)
    except Interrupted as interrupt:
        result = interrupt.result
        is_interrupted = True
    if not (no_advice or is_interrupted):
        try:
            with advice_progress_shown():
                result = advise(result)
        except KeyboardInterrupt:
            is_interrupted = True
    if as_json:
        print(result.to_json(), flush=True)
    else:
        print_run(case, result, system, show_all)
    if not no_files:
        written = write_results(result, folder_for(case_file, out), units=system)
        vtu_files = [path.name for path in written if path.suffix == ".vtu"]
        names = [path.name for path in written if path.name not in vtu_files]
        names += vtu_files if len(vtu_files) < 3 else [f"{len(vtu_files)} VTU files"]
        say(f"Wrote {', '.join(names)} to {written[0].parent}", stderr=as_json)
    if is_interrupted:
        raise typer.Exit(130)
    check_strict(strict, result.passed)


def sheet(
    case_file: CaseFile,
    settings: Set = None,
    out: Out = None,
    mesh: Mesh = "normal",
    no_cache: NoCache = False,
    units: Units = "metric",
    strict: Strict = False,
) -> None:
    """Write two pages and a workbook for the workshop: sizes and limits, what to order, and what to expect."""
    case = opened(case_file, settings)
    preload_gmsh(case)
    from padflex.report.layout.terminal import print_page, say
    from padflex.report.sheet.folder import page_of, write_folder
    from padflex.results.measures import checked_system
    from padflex.workshop.design import Design

    system = checked_system(units)
    design = Design.of(case, mesh, not no_cache)
    print_page(page_of(design, system))
    written = write_folder(design, folder_for(case_file, out, "sheet"), system)
    say(f"Wrote {', '.join(path.name for path in written)} to {written[0].parent}")
    check_strict(strict, design.result.passed)


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to copy.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to copy it to.")] = Path(),
) -> None:
    """List the shipped examples, or copy one out."""
    from padflex.briefs.gallery import copy_example, examples
    from padflex.report.layout.blocks import Table
    from padflex.report.layout.terminal import print_table, say

    if name is None:
        print_table(Table(["Name", "What it shows"], list(examples().items()), text_columns=2))
    else:
        path = copy_example(name, out)
        say(f"Wrote {path}. Try: {'python' if path.suffix == '.py' else 'padflex run'} {path}")


def view(
    source: Annotated[Path, typer.Argument(metavar="CASE|DIR", help="A case file, or the folder of a run.")],
    settings: Set = None,
    mesh: Mesh = "normal",
    units: Units = "metric",
    screenshot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Save a picture; open no window.")] = None,
) -> None:
    """Open pressure, gap and deflection in a pyvista window."""
    from padflex.analysis.solve import solve
    from padflex.report.run.folder import view as show

    if source.name == "result.json":
        source = source.parent
    shown = source if source.is_dir() else solve(opened(source, settings), mesh=mesh)
    show(shown, units=units, screenshot=screenshot)
