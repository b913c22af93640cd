"""Plots of a result's curves: against frequency, against speed, and in time."""

import math
import re
from typing import Any

import numpy as np

from padflex.case.overrides import split_key
from padflex.report.layout.blocks import Block, Plot, Section
from padflex.report.layout.plots import label, line, plot
from padflex.report.layout.tables import cell, unit_of
from padflex.results import Result, measure_of
from padflex.results.measures import (
    COMPLIANCE,
    FREQUENCY,
    LENGTH,
    MILLISECONDS,
    MINUTES,
    PLAIN,
    SPEED,
    Measure,
    System,
)
from padflex.results.records import RESONATES

Curve = dict[str, list[float]]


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
    measure = measure or measure_of(next(iter(columns)))
    along = x[1].shown(np.array(curve[x[0]]), system)
    traces: list[dict[str, Any]] = []
    for path, values in columns.items():
        if np.abs(values).max() > 1e-3 * largest:
            name = split_key(path)[-1] + ", nonlinear" * path.startswith("nonlinear")
            traces.append(
                line(along, measure.shown(values, system), name, len(traces), "dash" if len(traces) % 2 else "solid")
            )
    axis = label(x[0].capitalize() if len(x[0]) > 1 else x[0], x[1], system)
    return [plot(title, traces, axis, label(re.split(" after | at ", title)[0], measure, system), log, showlegend=True)]


def _coefficients(curve: Curve, x: tuple[str, Measure], system: System, log: str = "") -> list[Block]:
    families = {
        "Stiffness": r"stiffness\.[xyz]{2}",
        "Damping": r"damping\.[xyz]{2}",
        "Tilt stiffness": r"stiffness\.r[xyz]r[xyz]",
    }
    return [each for title, pattern in families.items() for each in _family(curve, x, pattern, title, system, log)]


def _at_places(curve: Curve, system: System) -> list[Block]:
    """The size of each direct compliance at each load and at the tool."""
    sizes: dict[str, Curve] = {}
    for path, real in curve.items():
        if found := re.fullmatch(r"(.*)\.real\.(xx|yy|zz)", path):
            size = np.hypot(real, curve[f"{found[1]}.imaginary.{found[2]}"]).tolist()
            sizes.setdefault(split_key(found[1])[-1].replace("_point", ""), {"frequency": curve["frequency"]})[
                found[2]
            ] = size
    return [
        each
        for name, own in sizes.items()
        for each in _family(
            own, ("frequency", FREQUENCY), "[xyz]{2}", f"Displacement per force at {name}", system, "xy", COMPLIANCE
        )
    ]


def _campbell(curve: Curve, system: System) -> Plot:
    """Without the modes that are too damped to resonate."""
    speeds, frequencies, whirls = (np.array(curve[key]) for key in ("speed", "frequency", "whirl"))
    along = SPEED.shown(speeds, system)
    ends = speeds[[0, -1]]
    rings = np.array(curve["damping_ratio"]) < RESONATES
    rings |= not rings.any()
    traces: list[dict[str, Any]] = []
    for name, sign, symbol in (
        ("forward", 1, "triangle-up"),
        ("backward", -1, "triangle-down-open"),
        ("no whirl", 0, "circle"),
    ):
        traces.append(line(along[own := rings & (whirls == sign)], frequencies[own], name, len(traces), mode="markers"))
        traces[-1]["marker"] |= {"symbol": symbol, "size": 8}
    traces.append(line(SPEED.shown(ends, system), np.abs(ends) / math.tau, "once a turn", 7, "dash"))
    last = frequencies[rings & (speeds == speeds[rings][-1])]
    highest = 1.1 * max(last[:6].max(), np.abs(ends).max() / math.tau)
    axes = label("Speed", SPEED, system), label("Frequency", FREQUENCY, system)
    return plot("Campbell diagram", traces, *axes, yaxis={"range": [0, highest]})


def shape_section(result: Result, system: System) -> Section:
    """The shaft's bending line, with its journals marked, and its modes."""
    curves = result.curves or {}
    dynamics = result.state.dynamics
    z = ("z", LENGTH)
    bent = curves.get("bending_line", {})
    moves = any(np.abs(values).max() > 5e-4 * result.state.min_clearance for key, values in bent.items() if key != "z")
    plots = _family(bent, z, r"displacement\.[xy]", "Displacement of the shaft's axis", system) if moves else []
    if dynamics and (shapes := curves.get("mode_shapes")):
        named = {"z": shapes["z"]}
        last = 0.0
        for mode in (key for key in shapes if key != "z"):
            frequency = dynamics.modes[int(mode)].frequency
            ratio = dynamics.modes[int(mode)].damping_ratio
            if frequency > 1.2 * last and ratio < RESONATES:  # one of each pair
                named[f"{frequency:.0f} Hz"] = shapes[mode]
                last = frequency
        plots += _family(named, z, r"\d+ Hz", "Mode shapes", system, measure=PLAIN)
    spans = [
        LENGTH.shown(bearing["position"] + np.array([-0.5, 0.5]) * bearing["length"], system).tolist()
        for bearing in result.case["bearings"].values()
        if re.search("journal|cone", bearing["kind"])
    ]
    band = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": "#f0a030",
        "opacity": 0.2,
        "line": {"width": 0},
    }
    for each in plots:
        each.figure["layout"]["shapes"] = [band | {"x0": low, "x1": high} for low, high in spans]
    return Section("Shaft", ["The bands are the journals.", *plots] if plots else [])


def curve_sections(result: Result, system: System) -> list[Section]:
    curves = result.curves or {}
    sections = [shape_section(result, system)]
    if curve := curves.get("frequency"):
        x = ("frequency", FREQUENCY)
        blocks = _at_places(curves.get("frequency_response", {}), system) + _coefficients(curve, x, system, "x")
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
        sizes = {path[13:]: np.abs(values).max() for path, values in curve.items() if path.startswith("displacement.")}
        tilts = any(size > 0.02 * max(sizes.values()) for axis, size in sizes.items() if axis[0] == "r")
        plots = [
            each
            for title, axes in (("Displacement", "[xyz]"), ("Tilt", "r[xyz]"))[: 1 + int(tilts)]
            for each in _family(
                curve, ("time", MILLISECONDS), rf"(nonlinear\.)?displacement\.{axes}", title + after, system
            )
        ]
        sections.append(Section("Step response", plots))
    if curve := curves.get("speed"):
        ratio = _family(curve, ("speed", SPEED), "damping_ratio", "Least damping ratio", system)
        blocks = [_campbell(curves["campbell"], system)] if "campbell" in curves else []
        blocks += _family(
            curves.get("unbalance", {}), ("speed", SPEED), r"unbalance_response\..*", "Unbalance response", system
        )
        sections.append(Section("Against speed", blocks + _coefficients(curve, ("speed", SPEED), system) + ratio))
    if curve := curves.get("warm_up"):
        sections.append(
            Section("Warm-up", _family(curve, ("time", MINUTES), "tank_temperature", "Tank temperature", system))
        )
    return sections
