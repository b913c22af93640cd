"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from padflex.errors import InputError, RequirementError

if TYPE_CHECKING:
    from padflex.case.model import Case

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.", show_default=False)]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Override a value: "bearings.main.clearance=25 um".'),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder. By default NAME-results, here.")]
Mesh = Annotated[str, typer.Option(metavar="coarse|normal|fine", help="The fineness of all meshes.")]
Accuracy = Annotated[
    str | None,
    typer.Option(metavar="PERCENT", help='The mesh error allowed in flow, gap and stiffness. By default "1 %".'),
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither read nor store meshes and compliances.")]
Units = Annotated[str, typer.Option(metavar="metric|us", help="The units of the tables and the report.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI, and nothing else.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 4 if a requirement is not met.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Local processes. By default one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler.")]


def assignments(texts: list[str] | None, flag: str) -> dict[str, str]:
    from padflex.case.overrides import split_assignment

    pairs = [split_assignment(text, flag) for text in texts or ()]
    if flag != "--set" and len(dict(pairs)) < len(pairs):
        raise InputError(f"{flag} names one key twice. Give each key once.")
    return dict(pairs)


def overrides_of(settings: list[str] | None) -> dict[str, Any]:
    from padflex.case.overrides import parse_value

    return {key: parse_value(text) for key, text in assignments(settings, "--set").items()}


def opened(path: Path, settings: list[str] | None) -> "Case":
    from padflex.case.model import load_case

    return load_case(path, overrides_of(settings))


def preload_gmsh(case: "Case") -> None:
    """Let Gmsh load while this process loads its own libraries."""
    if case.parts or any(getattr(bearing, "has_shapes", False) for bearing in case.bearings.values()):
        from padflex.meshing.process import GMSH

        GMSH.start()


def folder_for(path: Path, out: Path | None, job: str = "") -> Path:
    return out or Path("-".join(filter(None, [path.stem, job, "results"])))


def check_strict(strict: bool, passed: bool | None) -> None:
    if strict and passed is None:
        raise InputError("--strict: the case has no [requirements] to hold it to. Add them, or leave the flag out.")
    if strict and not passed:
        raise RequirementError("A requirement is not met.")
