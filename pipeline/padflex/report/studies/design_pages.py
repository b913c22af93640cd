"""The reports of sizing, tolerance and optimisation studies."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from padflex.case.overrides import split_key
from padflex.report.layout.blocks import Block, Page, Section, Table
from padflex.report.layout.plots import COLOURS, label, limit_marks, line, listed, plot
from padflex.report.layout.tables import Line, cell, side_by_side, unit_of
from padflex.report.studies.parts import (
    axis_of,
    folded,
    input_axis,
    limit_of,
    plotted_lines,
    short_key,
    shown,
    state_figures,
    study_page,
    text_of,
)
from padflex.report.studies.sheets import figure_measure
from padflex.results import dotted, measure_of
from padflex.results.measures import LENGTH, System, number, typeset
from padflex.studies.outcome import OK, Outcome
from padflex.studies.points import Input, Points
from padflex.studies.study import Study
from padflex.support.arrays import Floats
from padflex.support.words import joined

_OF_RESTRICTOR = {
    "pressure_ratio": "Pressure ratio (rigid, centred)",
    "recess_pressure": "Mean recess pressure (as it runs)",
    "length": "Length",
    "diameter": "Diameter",
    "width": "Width",
    "gap": "Gap",
    "set_pressure": "Set pressure",
    "membrane_compliance": "Membrane's compliance",
    "set_flow": "Flow",
    "resistance": "Resistance",
    "reynolds_number": "Reynolds number",
}


def _final(figures: dict[str, float]) -> dict[str, float]:
    return state_figures(figures, "coupled") or state_figures(figures, "rigid")


def _worst_condition(figures: dict[str, float], requirement: str) -> str:
    """Empty where the case has no conditions."""
    prefix = f"requirements.{requirement}.margins."
    margins = {path.removeprefix(prefix).strip('"'): own for path, own in figures.items() if path.startswith(prefix)}
    return min(margins, key=lambda name: round(margins[name], 6), default="")


def _requirements(figures: dict[str, float], system: System) -> Section:
    rows = []
    for path in (path.removesuffix(".margin") for path in figures if re.fullmatch(r"requirements\..*\.margin", path)):
        measure = figure_measure(f"{path}.limit")
        margin = figures[f"{path}.margin"]
        values = (number(measure.shown(figures.get(f"{path}.{key}", math.nan), system)) for key in ("limit", "value"))
        mark = "pass" if figures[f"{path}.passed"] else "FAIL"
        name = path.partition(".")[2]
        unit = typeset(measure.unit(system))
        rows.append([mark, name, _worst_condition(figures, name), unit, *values, f"{100 * margin:+.1f} %"])
    return Section(
        "Requirements",
        [Table(["", "Requirement", "Worst", "Unit", "Limit", "Value", "Margin"], rows, 4)] * bool(rows),
        printed=True,
    )


def _marked(study: Study, figures: dict[str, float]) -> str:
    margins = {path.split(".")[1]: value for path, value in figures.items() if re.match(r"require.*\.margin$", path)}
    if study.passed is None or not margins:
        return ""
    name = min(margins, key=margins.__getitem__)
    verb = "meets" if study.passed else "FAILS"
    where = f" ({condition})" if (condition := _worst_condition(figures, name)) else ""
    return f" It {verb} the requirements: {name} governs{where}, with a margin of {100 * margins[name]:+.1f} %."


def size_page(study: Study, system: System) -> Page:
    bearings = study.findings["bearings"]
    points = study._points
    figures = study.findings["figures"]
    rows = [["Kind", "", *(own["kind"] for own in bearings.values())]] + [
        [title, unit_of(key, system), *(cell(key, own.get(key), system) for own in bearings.values())]
        for key, title in _OF_RESTRICTOR.items()
        if any(key in own for own in bearings.values())
    ]
    tubes = [
        [
            name,
            cell("diameter", tube["diameter"], system, 3),
            cell("length", tube["length"], system),
            number(tube["length"] / tube["diameter"], 3),
            number(tube["reynolds_number"], 3),
            f"{100 * tube['entrance_loss']:.1f} %",
        ]
        for name, own in bearings.items()
        for tube in own["stock"]
    ]
    header = [
        "Bearing",
        label("Bore", LENGTH, system),
        label("Length", LENGTH, system),
        "Length / bore",
        "Reynolds number",
        "Entry loss, left out",
    ]
    states = {state.capitalize(): own for state in ("rigid", "coupled") if (own := state_figures(figures, state))}
    ratios = next(iter(points.inputs.values())).values
    plots = list[Block]()
    final = Points.of([({}, Outcome(OK, figures=figures))])
    first = Line("Pressure of the first recess", f"{dotted('bearings', next(iter(bearings)))}.recess_pressures.0")
    for figure in [
        first,
        *(each for each in plotted_lines(points) if re.match(r"stiffness\.[xyz]|flow$|min_", each.path)),
    ]:
        traces = [
            line(
                ratios,
                shown(points, f"{state.lower()}.{figure.path}", system),
                state.lower(),
                colour,
                mode="lines+markers",
            )
            for colour, state in enumerate(states)
        ]
        chosen = measure_of(figure.path).shown(_final(figures)[figure.path], system)
        traces.append(
            line([next(iter(bearings.values()))["pressure_ratio"]], [chosen], "sized", 2, mode="markers")
            | {"marker": STAR}
        )
        plots.append(
            plot(
                figure.label,
                traces,
                "Pressure ratio of the rigid, centred bearing",
                axis_of(figure, system),
                **limit_marks(limit_of(final, figure.path, system)),
            )
        )

    def spoken(own: dict[str, Any]) -> str:
        sizes = (
            f"{title.lower()} {cell(key, own[key], system)} {unit_of(key, system)}"
            for key, title in _OF_RESTRICTOR.items()
            if key in own and key in ("length", "diameter", "width", "gap", "set_flow")
        )
        return f"{own['kind'].replace('_', ' ')} of {', '.join(sizes)}"

    goal = "the highest stiffness" if study.findings["goal"] == "stiffness" else "that recess pressure"
    verdict = (
        f"For {goal}: "
        + "; ".join(f"in {name}, each {spoken(own)}" for name, own in bearings.items())
        + f".{_marked(study, figures)}"
    )
    sections = [
        Section("Restrictors", [Table(["", "Unit", *bearings], rows, 2)], printed=True),
        Section("Stock bores", [Table(header, tubes)] * bool(tubes), printed=True),
        _requirements(figures, system),
        Section("Against the pressure ratio", plots),
        Section("The sized design", [side_by_side(states, system)]),
    ]
    return study_page(study, verdict, sections, row_warnings=False)


_SIZE_WORDS = {"normal": "σ =", "disc": "any way, up to"}
STAR = {"symbol": "star", "size": 15, "color": "#2a8a4a"}


def _scattered_lines(study: Study) -> list[Line]:
    """The main figures that scatter."""
    figures = study.findings["figures"]
    points = study._points
    lines = plotted_lines(points)
    lines += [
        Line(f"Spread of recess pressures, {split_key(path)[1]}", path)
        for path in figures
        if path.endswith("pressure_spread")
    ]
    lines += [
        Line(f"Load capacity {path.split('.')[1][18:]}".strip(), path)
        for path in figures
        if re.fullmatch(r"requirements\.min_load.*value", path)
    ]

    def scatters(path: str) -> bool:
        own = figures[path]
        floor = (
            1e-3 * np.nanmax(points[path.replace("pressure_spread", "recess_pressures.0")])
            if path.endswith("spread")
            else 0
        )
        return bool(own["deviation"] > max(1e-7 * abs(own["mean"]), floor))

    return [each for each in lines if each.path in figures and scatters(each.path)]


def tolerance_page(study: Study, system: System) -> Page:
    findings = study.findings
    points = study._points
    spreads = []
    ranks = []
    plots: list[Block] = []
    for figure in _scattered_lines(study):
        own = findings["figures"][figure.path]
        measure = figure_measure(figure.path)
        values = [own["nominal"], own["mean"], own["deviation"], *own["interval"], own["least"], own["greatest"]]
        texts = (
            number(measure.shown(0.0 if abs(value) < 1e-6 * own["deviation"] else value, system)) for value in values
        )
        spreads.append([figure.label, typeset(measure.unit(system)), *texts])
        nominal = measure.shown(own["nominal"], system)
        mark = {
            "type": "line",
            "x0": nominal,
            "x1": nominal,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"dash": "dash"},
        }
        bars = {
            "type": "histogram",
            "x": listed(measure.shown(points[figure.path], system)),
            "marker": {"color": COLOURS[0]},
        }
        layout = limit_marks(limit_of(points, figure.path, system), "x")
        layout["shapes"] = [mark, *layout.get("shapes", ())]
        plots.append(
            plot(
                f"{figure.label} (dashed: nominal)",
                [bars],
                label(figure.label, measure, system),
                "Builds",
                **layout,
            )
        )
        if ranking := own.get("ranking"):
            top = {short_key(name): share for name, share in list(ranking.items())[:10]} | {
                "interactions, others": max(1 - sum(list(ranking.values())[:10]), 0)
            }
            ranks.append(
                [figure.label, ", ".join(f"{name} {100 * share:.0f} %" for name, share in top.items() if share >= 0.05)]
            )
            bars = {
                "type": "bar",
                "orientation": "h",
                "y": listed(list(top)[::-1]),
                "x": listed([100 * share for share in top.values()][::-1]),
            }
            plots.append(
                plot("What it comes from", [bars | {"marker": {"color": COLOURS[1]}}], "Share of the variance [%]", "")
            )
    verdict = f"{points.solved.sum()} of {len(points)} builds solved."
    shares = [[name, f"{100 * share:.1f} %"] for name, share in findings.get("shares", {}).items()]
    if "share" in findings:
        low, high = (f"{100 * end:.1f}" for end in findings["share_interval"])
        verdict += f" {100 * findings['share']:.1f} % meet the requirements (95 % confidence: {low} to {high} %)."
    given = [
        [short_key(key), own["middle"], f"{_SIZE_WORDS.get(own['shape'], '±')} {own['size']}", own["shape"]]
        for key, own in findings["tolerances"].items()
    ]
    header = ["", "Unit", "Nominal", "Mean", "Std. dev.", "2.5 %", "97.5 %", "Least", "Greatest"]
    sections = [
        Section(
            "Tolerances",
            [
                Table(
                    ["Input", "Middle", "Tolerance", "Distribution"],
                    [[row[0], *map(typeset, row[1:])] for row in given],
                )
            ],
            printed=True,
        ),
        Section("Spread", [Table(header, spreads, 2)], printed=True),
        Section("Requirements", [Table(["Requirement", "Builds that meet it"], shares)] * bool(shares), printed=True),
        Section("The inputs that matter", [Table(["", "Share of the variance"], ranks, 2)] * bool(ranks), printed=True),
        Section("Distributions", ["Restrictors keep their nominal size unless it is scattered.", *plots]),
    ]
    page = study_page(study, verdict, sections)
    if tighten := findings.get("tighten"):
        changes = joined([f"{key} to {typeset(size)}" for key, size in tighten.items()])
        checked = f"The {findings['checked_builds']} worst of the builds that must pass were solved so, and do."
        page.advice = [f"Tighten {changes}. {checked} design.toml has these tolerances."]
    elif findings.get("missed"):
        page.advice = ["No tolerance can mend that. `padflex run` says what to change."]
    return page


def _designs_table(entries: list[dict[str, Any]], system: System) -> Table:
    inputs = [
        input_axis(Input.of(key, [entry["design"][key] for entry in entries]), system) for key in entries[0]["design"]
    ]
    groups = {"objectives": "", "finer": ", finer mesh"}
    columns = [(group, name) for group in groups if group in entries[0] for name in entries[0][group]]
    rows = [
        [
            f"FAIL: {', '.join(entry.get('missed', ()))}" * (not entry.get("passed", True)),
            *(text_of(values[row]) for _, values in inputs),
            *(cell(name, entry[group][name], system) for group, name in columns),
        ]
        for row, entry in enumerate(entries)
    ]
    titles = [
        *(title for title, _ in inputs),
        *(label(name + groups[group], measure_of(name), system) for group, name in columns),
    ]
    return Table(["", *map(folded, titles)], rows)


def optimize_page(study: Study, system: System) -> Page:
    findings = study.findings
    points = study._points
    best = findings["winners"][0]
    names = list(findings["objectives"])
    good = points["passed"] == 1 if study.passed is not None else points.solved

    def tried(title: str, x: Floats, name: str, chosen: Any, extra: Sequence[dict[str, Any]] = ()) -> Block:
        y = shown(points, name, system)
        won = measure_of(name).shown(best["objectives"][name], system)
        traces = [
            line(x[rows], y[rows], words, colour, mode="markers")
            for rows, words, colour in ((~good, "fails", -1), (good, "allowed", 0))
            if rows.any()
        ]
        traces += [*extra, line([chosen], [won], "chosen", mode="markers") | {"marker": STAR}]
        return plot(
            "The designs that were tried",
            traces,
            title,
            label(name, measure_of(name), system),
            **limit_marks(limit_of(points, name, system)),
        )

    row = list(points.designs).index(best["design"])
    plots = []
    if front := findings.get("front", []):
        x, y = (
            measure_of(name).shown(np.array([entry["objectives"][name] for entry in front]), system) for name in names
        )
        along = shown(points, names[0], system)
        plots.append(
            tried(
                label(names[0], measure_of(names[0]), system),
                along,
                names[1],
                along[row],
                [line(x, y, "front", 1, mode="lines+markers")],
            )
        )
    for given in points.inputs.values():
        title, values = input_axis(given, system)
        plots.append(tried(title, values, names[0], values[row]))
    spoken = ", ".join(
        f"{name} {cell(name, value, system)} {unit_of(name, system)}".strip() for name, value in best["finer"].items()
    )
    lead = "The knee of the front" if front else "The best design" if best["passed"] else "The nearest design"
    meshes = {"Search mesh": _final(findings["figures"]), "Finer mesh": _final(findings["finer_figures"])}
    sections = [
        Section("Best designs", [_designs_table(findings["winners"], system)], printed=True),
        Section("Trade-off front", [_designs_table(front, system)] if front else [], printed=True),
        _requirements(findings["finer_figures"], system),
        Section("The search", plots),
        Section("The chosen design", [side_by_side(meshes, system)]),
    ]
    return study_page(
        study,
        f"{lead} has {spoken} on the finer mesh.{_marked(study, findings['finer_figures'])} "
        f"{len(points)} designs were tried.",
        sections,
        row_warnings=False,
    )
