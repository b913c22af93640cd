"""The commands that run studies. Each names its own options, and `study_command` adds the shared ones."""

import inspect
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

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
    assignments,
    check_strict,
    folder_for,
    opened,
)
from padflex.errors import NoSolutionError


def carry_out(work: Callable[..., Any], as_json: bool, strict: bool, **options: Any) -> None:
    """Run a study and print it."""
    from padflex.report.layout.terminal import print_page, say
    from padflex.report.studies.folder import page_of
    from padflex.results.measures import checked_system

    try:
        study = work(**options)
    except KeyboardInterrupt:
        say(f"Interrupted. The finished points are kept in {options['out']}: the same command resumes.", stderr=True)
        raise typer.Exit(130) from None
    if as_json:
        print(json.dumps(study.to_dict(), indent=1, allow_nan=False))
    else:
        print_page(page_of(study, checked_system(options["units"])))
    resumed = f" {study.resumed} points were taken over from an earlier run." if study.resumed else ""
    design = "".join(f", {name}" for name in [*study._files, *["design.toml"] * bool(study.design)])
    say(
        f"Wrote results.csv, results.xlsx, study.json{design}, report.html to {options['out']}.{resumed}",
        stderr=as_json,
    )
    if not study.summary()["solved"]:
        raise NoSolutionError("No point of the study has a solution.")
    check_strict(strict, study.passed)


def study_command(function: str) -> Callable[[Callable[..., dict[str, Any]]], Callable[..., None]]:
    """Make a command of a function that turns its own options into the keywords of `padflex.<function>`."""

    def decorate(own: Callable[..., dict[str, Any]]) -> Callable[..., None]:
        def command(
            case_file: CaseFile,
            settings: Set = None,
            out: Out = None,
            as_json: Json = False,
            mesh: Mesh = "normal",
            accuracy: Accuracy = None,
            no_cache: NoCache = False,
            units: Units = "metric",
            strict: Strict = False,
            workers: Workers = None,
            scheduler: Scheduler = None,
            **given: Any,
        ) -> None:
            from padflex import api

            work = partial(getattr(api, function), opened(case_file, settings), **own(**given))
            options = {"mesh": mesh, "cache": not no_cache, "units": units, "workers": workers, "scheduler": scheduler}
            carry_out(work, as_json, strict, out=folder_for(case_file, out, own.__name__), accuracy=accuracy, **options)

        first, *shared, _ = inspect.signature(command).parameters.values()
        parameters = [first, *inspect.signature(own).parameters.values(), *shared]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        command.__name__ = own.__name__
        command.__doc__ = own.__doc__
        return command

    return decorate


@study_command("compare")
def compare(
    materials: Annotated[str, typer.Option(metavar="A,B,...", help="Library materials.")],
    part: Annotated[str | None, typer.Option(metavar="NAME", help="Change this part alone.")] = None,
    prices: Annotated[str, typer.Option(metavar="A=12,B=3", help="Prices per kilogram.")] = "",
) -> dict[str, Any]:
    """Set the rigid design and each material side by side."""
    return {
        "materials": materials,
        "part": part,
        "prices": assignments(prices.split(",") if prices else [], "--prices"),
    }


@study_command("sweep")
def sweep(
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUES", help="FIRST:LAST:COUNT, or A,B,C.")] = None,
    designs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV or xlsx table with a key a column.")
    ] = None,
    fixed_restrictors: Annotated[
        bool, typer.Option("--fixed-restrictors", help="Size them once for all points.")
    ] = False,
) -> dict[str, Any]:
    """Solve a grid of values, or a table of designs."""
    return {"vary": assignments(vary, "--vary"), "designs": designs, "fixed_restrictors": fixed_restrictors}


@study_command("load_curve")
def curve(
    direction: Annotated[list[str] | None, typer.Option(metavar="-y|+z|ANGLE", help="Of the load; repeatable.")] = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="Points on each curve.")] = None,
    travel: Annotated[str | None, typer.Option(metavar="FIRST:LAST", help="Run along it, and keep the loads.")] = None,
) -> dict[str, Any]:
    """Draw load curves up to touchdown, and give the load capacity."""
    return {"directions": ",".join(direction or ()), "points": points, "travel": travel}
