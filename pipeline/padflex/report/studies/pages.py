"""The reports of sweeps, comparisons and load curves."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from padflex.report.layout.blocks import Block, Page, Section, Table
from padflex.report.layout.plots import COLOURS, label, limit_marks, line, listed, plot
from padflex.report.layout.tables import Line, cell, side_by_side, unit_of
from padflex.report.studies.parts import (
    axis_of,
    deflection_words,
    folded,
    input_axis,
    limit_of,
    mark_of,
    plotted_lines,
    point_words,
    points_section,
    short_key,
    shown,
    state_figures,
    study_page,
    tally,
    telling_inputs,
    text_of,
)
from padflex.results import measure_of
from padflex.results.measures import COMPLIANCE, System, number
from padflex.studies.points import Input, Points, final_state
from padflex.studies.study import Study
from padflex.support.arrays import Floats

_MOST_NAMED = 5  # of the points that pass


def _against(points: Points, given: Input, grid: list[str], system: System) -> Section:
    """Each figure against one input. In a grid a second input makes the curves, and the others stay in the middle."""
    others = [other for other in points.inputs.values() if other is not given and other.key in grid]
    levels = {other.key: list(dict.fromkeys(other.values)) for other in others}
    series = min(others, key=lambda other: (other.unit is not None, len(levels[other.key])), default=None)
    chosen = np.ones(len(points), dtype=bool)
    fixed = []
    for other in (other for other in others if other is not series):
        chosen &= other.values == levels[other.key][len(levels[other.key]) // 2]
        title, values = input_axis(other, system)
        fixed.append(f"{title} = {text_of(values[chosen][0])}")
    curves = {final_state(points): chosen}
    if series:
        title, values = input_axis(series, system)
        unit = title.partition(" [")[2][:-1]
        some = levels[series.key][:: len(levels[series.key]) // (len(COLOURS) + 1) + 1]
        curves = {f"{text_of(values[series.values == at][0])} {unit}": chosen & (series.values == at) for at in some}
        fixed.append(f"one curve for each {short_key(series.key)}")
    title, x = input_axis(given, system)
    mode = "markers" if not grid or given.unit is None else "lines" if len(set(x)) > 40 else "lines+markers"
    blocks: list[Block] = [f"With {'; '.join(fixed)}."] if fixed else []
    for figure in plotted_lines(points):
        y = shown(points, figure.path, system)
        traces = [line(x[rows], y[rows], name, colour, mode=mode) for colour, (name, rows) in enumerate(curves.items())]
        rigid = shown(points, f"rigid.{figure.path}", system)
        if (
            final_state(points) == "coupled"
            and not figure.path.startswith("parts.")
            and np.isfinite(rigid).any()
            and not (series and series.unit)
        ):
            rows = next(iter(curves.values()))
            traces.append(line(x[rows], rigid[rows], "rigid", -1, "dash", mode.replace("+markers", "")))
        marks = limit_marks(limit_of(points, figure.path, system))
        blocks.append(plot(figure.label, traces, title, axis_of(figure, system), **marks))
    return Section(f"Against {short_key(given.key)}", blocks)


def sweep_so_far(points: Points, system: System) -> Section:
    """The plots of those points of a sweep of one key that are done."""
    (given,) = points.inputs.values()
    return _against(points, given, [given.key], system)


def sweep_page(study: Study, system: System) -> Page:
    points = study._points
    varied = [given for given in telling_inputs(points) if len(set(given.values)) > 1]
    grid = study.findings["axes"]
    varied = [given for given in varied if given.key in grid or not grid]
    numeric = [given for given in varied if given.unit or given.key == "title"] or varied
    sections = [_against(points, given, grid, system) for given in numeric[:6]]
    verdict = f"{tally(study)} {deflection_words(points, system)}".strip()
    table = points_section(points, plotted_lines(points)[:8], system, True, study.findings.get("best"))
    page = study_page(study, verdict, [table, *sections])
    page.advice = list(_best_points(study, system))
    return page


def _best_points(study: Study, system: System) -> Iterator[str]:
    points = study._points
    passing = study.findings.get("passing", [])
    if (best := study.findings.get("best")) is None:
        return
    words = point_words(points, best, system)
    if np.isnan(margin := points.least_margins[best]):
        yield f"The stiffest point is row {best + 1}: {words}."
    elif passing:
        yield f"The best point is row {best + 1}: {words}. Its least margin is {100 * margin:+.1f} %."
    else:
        yield f"No point passes. The nearest is row {best + 1}: {words}. Its least margin is {100 * margin:+.1f} %."
    others = [row for row in passing if row != best]
    if len(others) > _MOST_NAMED and len(passing) < len(points):
        yield f"These rows pass: {_ranges_of(passing)}."
    elif others and len(passing) < len(points):
        yield f"These pass too: {'; '.join(f'row {row + 1}: {point_words(points, row, system)}' for row in others)}."


def _ranges_of(rows: list[int]) -> str:
    """Counted from 1, as in "3 to 9, 12"."""
    runs = [[row + 1 for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    named = [" to ".join(map(str, dict.fromkeys((run[0], run[-1])))) for run in runs]
    return ", ".join(named[:20]) + ", and more" * (len(named) > 20)


def compare_page(study: Study, system: System) -> Page:
    points = study._points
    materials = study.findings["materials"]
    states = {"rigid": state_figures(points.outcome(int(points.solved.argmax())).figures, "rigid")}
    states = {"rigid": {path: value for path, value in states["rigid"].items() if not path.startswith("parts.")}}
    states |= {
        material: state_figures(points.outcome(row).figures, "coupled") for row, material in enumerate(materials)
    }
    lines = plotted_lines(points)
    plots = list[Block]()
    for figure in lines:
        values = shown(points, figure.path, system)
        names = list(materials)
        if (rigid := states["rigid"].get(figure.path)) is not None:
            values = np.append(measure_of(figure.path).shown(rigid, system), values)
            names = ["rigid", *names]
        bars = {"type": "bar", "x": listed(names), "y": listed(values), "text": [number(v, 3) for v in values]}
        bars["marker"] = {"color": [COLOURS[-1]] * (rigid is not None) + [COLOURS[0]] * len(materials)}
        plots.append(
            plot(
                figure.label, [bars], "", axis_of(figure, system), **limit_marks(limit_of(points, figure.path, system))
            )
        )
    rows = [
        [name, mark_of(points, row), *(number(shown(points, each.path, system).round(9)[row]) for each in lines[:6])]
        for row, name in enumerate(materials)
    ]
    overview = Table(["Material", "", *(folded(axis_of(each, system)) for each in lines[:6])], rows, 2)
    verdict = tally(study).replace("points", "materials")
    if np.isfinite(points["least_stiffness"]).any():
        best = int(np.nanargmax(points["least_stiffness"]))
        verdict += f" In the weakest direction the stiffest is {materials[best]}"
        share = 1 - points["stiffness_lost"][best]
        verdict += f", with {share:.1%} of the rigid stiffness." if np.isfinite(share) else "."
        verdict += f" {deflection_words(points, system)}"
    sections = [Section("Materials", [overview], printed=True), Section("Charts", plots)]
    return study_page(
        study, verdict, [*sections, Section("Side by side", [side_by_side(states, system)], printed=True)]
    )


def curve_page(study: Study, system: System) -> Page:
    points = study._points
    capacities = study.findings["load_capacity"]
    kind, lead = ("moment", "tilt_") if "moment" in points.figures else ("load", "")
    states = [state for state in ("rigid", "coupled") if f"{state}.residual" in points.figures]
    rows = [
        [name, unit_of(kind, system), *(cell(kind, found.get(state), system) for state in states)]
        for name, found in capacities.items()
    ]
    table = Table(["Load toward", "Unit", *map(str.capitalize, states)], rows, 2)
    figures = [
        Line("Displacement along the load", f"{lead}displacement_along"),
        Line("Stiffness along the load", f"{lead}stiffness_along"),
        Line("Least gap", "min_clearance"),
        Line("Mass flow", "mass_flow") if np.isfinite(points["mass_flow"]).any() else Line("Flow", "flow"),
    ]
    load = shown(points, kind, system)
    load_axis = axis_of(Line(kind.capitalize(), kind), system)

    def curves(title: str, axis: str, values: dict[str, Floats]) -> Block:
        traces = []
        for colour, name in enumerate(capacities):
            own = points.inputs["direction"].values == f"toward {name}"
            for state in states:
                final = state == states[-1]
                style = ("solid", "lines+markers") if final else ("dash", "lines")
                traces.append(line(load[own], values[state][own], f"{name}, {state}", colour, *style))
        return plot(title, traces, load_axis, axis)

    plots = [
        curves(
            figure.label,
            axis_of(figure, system),
            {state: shown(points, f"{state}.{figure.path}", system) for state in states},
        )
        for figure in figures
    ]
    if any(bearing.kind == "compensator" for bearing in study.case.bearings.values()):
        compliances = {state: COMPLIANCE.shown(1 / points[f"{state}.stiffness_along"], system) for state in states}
        plots[1] = curves("Compliance", label("Compliance", COMPLIANCE, system), compliances)
    weakest = min(capacities, key=lambda name: list(capacities[name].values())[-1])
    size = f"{cell(kind, list(capacities[weakest].values())[-1], system)} {unit_of(kind, system)}"
    verdict = (
        f"The load capacity is {size}, toward {weakest}{', the weakest of these directions' * (len(capacities) > 1)}."
    )
    verdict += " At its own operating point the case meets its requirements." * bool(study.passed)
    note = (
        "The capacity is the load at which the least gap is 1 % of the clearance or, before that, the stiffness is "
        "lost. It includes no safety factor."
    )
    sections = [Section("Load capacity", [table, note], printed=True), Section("Curves", plots)]
    return study_page(
        study, verdict, [*sections, points_section(points, [Line(kind.capitalize(), kind), *figures], system)]
    )
