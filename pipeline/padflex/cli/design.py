"""The studies that design, or that meet measurements."""

from pathlib import Path
from typing import Annotated, Any

import typer

from padflex.cli.options import assignments
from padflex.cli.studies import study_command

Table = Annotated[Path, typer.Option(metavar="FILE", help="The measurements, as CSV or xlsx.", show_default=False)]
Toward = Annotated[str | None, typer.Option(metavar="-y|+z|ANGLE", help="Of the load. By default the case's own.")]
Offset = Annotated[bool, typer.Option("--offset", help="Let each series of displacements have a zero of its own.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Of the quasi-random sequence. By default 0.")]


@study_command("measure")
def measure(table: Table, direction: Toward = None, offset: Offset = False) -> dict[str, Any]:
    """Lay a table of measurements over the model, and give the residuals."""
    return {"table": table, "direction": direction, "offset": offset}


@study_command("size")
def size(
    pressure: Annotated[str | None, typer.Option(metavar="P", help="The wanted recess pressure.")] = None,
    ratio: Annotated[float | None, typer.Option(metavar="R", help="The same, as a share of the supply.")] = None,
    bearing: Annotated[list[str] | None, typer.Option(metavar="NAME", help="By default all; repeatable.")] = None,
    kind: Annotated[str | None, typer.Option(metavar="capillary|orifice", help="By default the case's.")] = None,
    bore: Annotated[str | None, typer.Option(metavar="D", help="The capillary's stock bore.")] = None,
) -> dict[str, Any]:
    """Find the restrictor for a recess pressure or, with none given, for the highest stiffness."""
    return {"pressure": pressure, "ratio": ratio, "bearings": bearing, "kind": kind, "bore": bore}


@study_command("tolerance")
def tolerance(
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=SCATTER", help='"2 um", "10 %", "normal 1 um" or "H5". By default [tolerances].'),
    ] = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="By default 256.")] = None,
    seed: Seed = None,
    min_share: Annotated[
        float | None, typer.Option(metavar="S", help="Of builds that must pass. By default 1.")
    ] = None,
) -> dict[str, Any]:
    """Scatter the inputs, and give the results' spread, the share of good builds, and what to tighten."""
    return {"vary": assignments(vary, "--vary"), "samples": samples, "seed": seed, "min_share": min_share}


@study_command("failures")
def failures(
    condition: Annotated[str | None, typer.Option(metavar="NAME", help="By default the case as it is written.")] = None,
    kelvin: Annotated[str | None, typer.Option(metavar="DT", help='Too hot or too cold. By default "15 K".')] = None,
) -> dict[str, Any]:
    """Block each restrictor, lose each supply, and heat and chill the oil. Rank these by the least gap."""
    return {"condition": condition, "kelvin": kelvin}


@study_command("optimize")
def optimize(
    vary: Annotated[list[str], typer.Option(metavar="KEY=LOW:HIGH", help="Bounds, or a list of choices A,B,C.")],
    minimize: Annotated[list[str] | None, typer.Option(metavar="FIGURE", help="Such as power or mass.")] = None,
    maximize: Annotated[list[str] | None, typer.Option(metavar="FIGURE", help="Such as stiffness.")] = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="On the front between two objectives.")] = None,
    seed: Seed = None,
) -> dict[str, Any]:
    """Find the best design that meets the requirements, or the front between two objectives."""
    goals = {"minimize": ",".join(minimize or ()), "maximize": ",".join(maximize or ())}
    return {"vary": assignments(vary, "--vary"), "points": points, "seed": seed, **goals}


@study_command("correct")
def correct(
    shape: Annotated[str | None, typer.Option(metavar="taper|crown|free", help="By default free.")] = None,
    depth: Annotated[str | None, typer.Option(metavar="D", help="The most that may be ground off.")] = None,
    objective: Annotated[str | None, typer.Option(metavar="even|stiffness|gap-change", help="By default even.")] = None,
    loads: Annotated[str | None, typer.Option(metavar="FIRST:LAST[:COUNT]", help="Over which that is judged.")] = None,
    bearing: Annotated[list[str] | None, typer.Option(metavar="NAME", help="By default all; repeatable.")] = None,
) -> dict[str, Any]:
    """Find the form to grind into the unloaded face, so that the gap is even when the parts deflect."""
    return {"shape": shape, "depth": depth, "objective": objective, "loads": loads, "bearings": bearing}


@study_command("motion")
def motion(
    travel: Annotated[
        str | None, typer.Option(metavar="FIRST:LAST", help="Of a slide. By default all its rail.")
    ] = None,
    within: Annotated[
        str | None, typer.Option(metavar="E", help="Give the form errors that allow this motion.")
    ] = None,
) -> dict[str, Any]:
    """Find the error motion that the form of a shaft or a rail causes at the tool."""
    return {"travel": travel, "within": within}


@study_command("calibrate")
def calibrate(
    table: Table,
    fit: Annotated[list[str], typer.Option(metavar="KEY[=LOW:HIGH]", help="An input to fit; repeatable.")],
    direction: Toward = None,
    offset: Offset = False,
) -> dict[str, Any]:
    """Fit inputs to a table of measurements, with confidence intervals."""
    return {"table": table, "fit": fit, "direction": direction, "offset": offset}
