"""The commands that solve no operating point of their own: estimate, mesh, export and validate."""

import json
from typing import Annotated, Any

import typer

from padflex.cli.options import CaseFile, Json, Mesh, NoCache, Out, Set, Units, folder_for, opened
from padflex.errors import PadflexError, SetupError


def _print_json(kind: str, **content: Any) -> None:
    print(json.dumps({"format": f"padflex-{kind}", "version": 1, **content}, indent=1, allow_nan=False))


def estimate(case_file: CaseFile, settings: Set = None, as_json: Json = False, units: Units = "metric") -> None:
    """Answer at once, by the handbook formulas."""
    from padflex.formulas.machine import estimate as handbook_figures
    from padflex.report.layout.terminal import print_page
    from padflex.report.run.handbook import estimate_page
    from padflex.results.measures import checked_system

    case = opened(case_file, settings)
    system = checked_system(units)
    figures = handbook_figures(case)
    if as_json:
        _print_json("estimate", case=case.resolved(), handbook=figures)
    else:
        print_page(estimate_page(case, figures, system))


def mesh(
    case_file: CaseFile,
    settings: Set = None,
    out: Out = None,
    as_json: Json = False,
    mesh: Mesh = "normal",
    no_cache: NoCache = False,
    units: Units = "metric",
) -> None:
    """Mesh the parts without solving, and draw their loaded and held faces. Given a STEP file, list its solids."""
    from padflex.case.tables.parts import CAD_SUFFIXES
    from padflex.report.layout.blocks import Page
    from padflex.report.layout.terminal import print_page, say
    from padflex.report.run.assembly import assemblies_in, assembly_section, list_solids
    from padflex.results.measures import checked_system

    system = checked_system(units)
    is_cad_file = case_file.suffix.lower() in CAD_SUFFIXES
    case = None if is_cad_file else opened(case_file, settings)
    assemblies = assemblies_in(case) if case else {case_file.name: list_solids(case_file)}
    if assemblies and not as_json:
        sections = [assembly_section(file, listing, system) for file, listing in assemblies.items()]
        print_page(Page(", ".join(assemblies), "The roles and the parts are proposals. Check them.", "good", sections))
    if not case:
        return _print_json("mesh", assemblies=assemblies) if as_json else None

    from padflex.report.run.setup import faces_section, mesh_parts, setup_page

    folder = folder_for(case_file, out, "mesh")
    try:
        figures = mesh_parts(case, folder, mesh=mesh, cache=not no_cache, units=units)
    except SetupError as error:
        if as_json:
            _print_json("mesh", parts=error.parts, assemblies=assemblies)
        else:
            drawn = [faces_section(name, part["faces"], system) for name, part in error.parts.items()]
            print_page(Page(drawn[0].title, "It does not fit its case.", "bad", drawn))
        raise
    if as_json:
        _print_json("mesh", parts=figures, assemblies=assemblies)
    else:
        print_page(setup_page(case, figures, system))
    say(f"Wrote mesh.html, which shows the loaded and held faces, to {folder}", stderr=as_json)


def export(
    case_file: CaseFile,
    speeds: Annotated[
        str | None, typer.Option(metavar="FIRST:LAST:COUNT", help="By default nine, up to the case's.")
    ] = None,
    settings: Set = None,
    out: Out = None,
    mesh: Mesh = "normal",
    no_cache: NoCache = False,
) -> None:
    """Write each bearing's stiffness and damping against speed, for ROSS."""
    from padflex.report.exports.ross import export_ross
    from padflex.report.layout.terminal import say

    folder = folder_for(case_file, out, "ross")
    written, warnings = export_ross(opened(case_file, settings), folder, speeds, mesh=mesh, cache=not no_cache)
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")
    say(f"Wrote {', '.join(path.name for path in written)} to {folder}")


def validate(
    only: Annotated[str, typer.Option(metavar="A,B", help="These groups alone.")] = "",
    as_json: Json = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's validation page.")] = False,
) -> None:
    """Recompute every comparison with a closed form, a paper or a measurement. Exit with 1 if one is off."""
    from padflex.validation import validate
    from padflex.validation.page import markdown as as_markdown
    from padflex.validation.page import print_all

    rows = validate([name.strip() for name in only.split(",") if name.strip()] or None)
    if as_json:
        _print_json("validation", comparisons=rows)
    elif markdown:
        print(as_markdown(rows), end="")
    else:
        print_all(rows)
    if off := sum(row["passed"] is False for row in rows):
        raise PadflexError(f"{off} of {len(rows)} comparisons are outside their tolerance.")
