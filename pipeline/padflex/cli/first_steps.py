"""The commands with which a design begins: new, app and schema."""

from pathlib import Path
from typing import Annotated

import typer

from padflex.cli.options import Json, Units
from padflex.errors import PadflexError

Text = str | None


def new(
    kind: Annotated[str, typer.Argument(metavar="pad|journal|thrust|spindle|slideway", help="What to design.")],
    load: Annotated[Text, typer.Option(metavar="F", help="The load to carry; for a spindle, at its nose.")] = None,
    diameter: Annotated[
        Text, typer.Option(metavar="D", help="Of the pad or the shaft. By default it is chosen.")
    ] = None,
    width: Annotated[Text, typer.Option(metavar="B", help="Of a slideway's rail. By default it is chosen.")] = None,
    stiffness: Annotated[Text, typer.Option(metavar="K", help="The least, along the load.")] = None,
    axial_load: Annotated[Text, typer.Option(metavar="F", help="Of a spindle.")] = None,
    overhang: Annotated[Text, typer.Option(metavar="L", help="From a spindle's housing to its load.")] = None,
    speed: Annotated[Text, typer.Option(metavar="N", help='Such as "3000 rpm", or for a slideway "30 m/min".')] = None,
    max_rise: Annotated[Text, typer.Option(metavar="DT", help="Of the oil's temperature.")] = None,
    max_flow: Annotated[Text, typer.Option(metavar="Q", help="Of all bearings.")] = None,
    max_power: Annotated[Text, typer.Option(metavar="P", help="Pumping plus friction.")] = None,
    max_pressure: Annotated[
        Text, typer.Option(metavar="P", help="Of the supply. By default 100 bar; 6 for a gas.")
    ] = None,
    oil: Annotated[
        Text, typer.Option("--fluid", "--oil", metavar="NAME", help='Such as "air". By default a stock oil.')
    ] = None,
    material: Annotated[Text, typer.Option(metavar="NAME", help="Of a pad, a spindle or a carriage.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default KIND-design, here.")] = None,
    as_json: Json = False,
    units: Units = "metric",
) -> None:
    """Turn a brief into a first design. Exit with 4, and say what blocks it, if the brief cannot be met."""
    brief = {key: value for key, value in locals().items() if key not in ("kind", "out", "as_json", "units")}
    from padflex.briefs.first_design import first_design
    from padflex.report.layout.progress import design_progress_shown
    from padflex.report.layout.terminal import say
    from padflex.report.run.screen import print_run
    from padflex.results.measures import checked_system

    system = checked_system(units)
    folder = out or Path(f"{kind}-design")
    with design_progress_shown():
        case, result = first_design(kind, folder, **brief)
    if as_json:
        print(result.to_json())
    else:
        print_run(case, result, system)
    say(
        f"Wrote design.toml and report.html to {folder}. Next: padflex failures {folder / 'design.toml'}",
        stderr=as_json,
    )


def app(
    case_file: Annotated[
        Path | None, typer.Argument(metavar="[CASE]", help="By default, choose one on the page.")
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="By default a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    units: Units = "metric",
) -> None:
    """Open a design page in the browser. It works in the case's folder, or else in this one."""
    from padflex.results.measures import checked_system

    try:
        from padflex.app.server import serve
    except ModuleNotFoundError as error:
        raise PadflexError(f"The design page needs {error.name}. Install padflex with its extra: [app].") from None
    serve(case_file, port, not no_browser, checked_system(units))


def schema() -> None:
    """Print the JSON Schema of a case file, for an editor."""
    from padflex.case.json_schema import schema_text

    print(schema_text(), end="")
