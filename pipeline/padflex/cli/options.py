"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from padflex.case.model import Case

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.", show_default=False)]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Override a value: "bearings.main.clearance=25 um".'),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder. By default NAME-results, here.")]
Mesh = Annotated[str, typer.Option(metavar="coarse|normal|fine", help="The fineness of all meshes.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither read nor store meshes and compliances.")]
Units = Annotated[str, typer.Option(metavar="metric|us", help="The units of the tables and the report.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI, and nothing else.")]


def assignments(texts: list[str] | None, flag: str) -> dict[str, str]:
    from padflex.case.overrides import split_assignment

    return dict(split_assignment(text, flag) for text in texts or ())


def overrides_of(settings: list[str] | None) -> dict[str, Any]:
    from padflex.case.overrides import parse_value

    return {key: parse_value(text) for key, text in assignments(settings, "--set").items()}


def opened(path: Path, settings: list[str] | None) -> "Case":
    from padflex.case.model import load_case

    return load_case(path, overrides_of(settings))


def preload_gmsh(case: "Case") -> None:
    """Let Gmsh load while this process loads its own libraries."""
    if case.parts:
        from padflex.meshing.process import GMSH

        GMSH.start()


def folder_for(path: Path, out: Path | None, job: str = "") -> Path:
    return out or Path("-".join(filter(None, [path.stem, job, "results"])))
