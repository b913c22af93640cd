"""Plots of a result's curves: against frequency, against speed, and in time."""

import re
from typing import Any

import numpy as np

from padflex.measures import COMPLIANCE, FREQUENCY, SPEED, Measure, System, number
from padflex.report.blocks import Block, Plot, Section, Table
from padflex.report.plots import label, line, plot
from padflex.report.tables import cell, unit_of
from padflex.results import Result, measure_of

Curve = dict[str, list[float]]
_MILLISECONDS, _MINUTES = Measure("s", "ms", "ms"), Measure("s", "min", "min")


def _family(
    curve: Curve,
    x: tuple[str, Measure],
    pattern: str,
    title: str,
    system: System,
    log: str = "",
    measure: Measure | None = None,
) -> list[Plot]:
    """One plot of the columns that match, less those that are round-off beside the others."""
    columns = {path: np.array(values) for path, values in curve.items() if re.fullmatch(pattern, path)}
    largest = max((np.abs(values).max() for values in columns.values()), default=0)
    if not largest:
        return []
    measure, along = measure or measure_of(next(iter(columns))), x[1].shown(np.array(curve[x[0]]), system)
    traces: list[dict[str, Any]] = []
    for path, values in columns.items():
        if np.abs(values).max() > 1e-3 * largest:
            name = path.rpartition(".")[2] + ", nonlinear" * path.startswith("nonlinear")
            traces.append(
                line(along, measure.shown(values, system), name, len(traces), "dash" if len(traces) % 2 else "solid")
            )
    axis = label(x[0].capitalize(), x[1], system)
    return [plot(title, traces, axis, label(title.partition(" after")[0], measure, system), log, showlegend=True)]


def _coefficients(curve: Curve, x: tuple[str, Measure], system: System, log: str = "") -> list[Block]:
    families = {
        "Stiffness": r"stiffness\.[xyz]{2}",
        "Damping": r"damping\.[xyz]{2}",
        "Tilt stiffness": r"stiffness\.r[xy]r[xy]",
    }
    return [each for title, pattern in families.items() for each in _family(curve, x, pattern, title, system, log)]


def modes_section(result: Result) -> Section:
    dynamics = result.state.dynamics
    rows = (
        [[mode.motion, number(mode.frequency), number(mode.damping_ratio, 3)] for mode in dynamics.modes]
        if dynamics
        else []
    )
    return Section("Modes", [Table(["Motion", "Frequency [Hz]", "Damping ratio"], rows)] * bool(rows), printed=True)


def curve_sections(result: Result, system: System) -> list[Section]:
    curves, sections = result.curves or {}, []
    if curve := curves.get("frequency"):
        x = ("frequency", FREQUENCY)
        blocks = _coefficients(curve, x, system, "x")
        blocks += _family(curve, x, r"compliance\.[xyz]", "Rotor's displacement per force", system, "xy", COMPLIANCE)
        blocks += _family(curve, x, r"phase\.[xyz]", "Phase", system, "x", measure_of("phase"))
        sections.append(Section("Against frequency", blocks))
    if curve := curves.get("step"):
        forces = (
            f"{cell(path, values[0], system)} {unit_of(path, system)} in {path[6:]}"
            for path, values in curve.items()
            if path.startswith("force.")
        )
        after = f" after a step of {', '.join(forces)}"
        plots = [
            each
            for title, axes in (("Displacement", "[xyz]"), ("Tilt", "r[xy]"))
            for each in _family(
                curve, ("time", _MILLISECONDS), rf"(nonlinear\.)?displacement\.{axes}", title + after, system
            )
        ]
        sections.append(Section("Step response", plots))
    if curve := curves.get("speed"):
        ratio = _family(curve, ("speed", SPEED), "damping_ratio", "Least damping ratio", system)
        sections.append(Section("Against speed", _coefficients(curve, ("speed", SPEED), system) + ratio))
    if curve := curves.get("warm_up"):
        sections.append(
            Section("Warm-up", _family(curve, ("time", _MINUTES), "tank_temperature", "Tank temperature", system))
        )
    return sections
