"""The reports of the studies that meet measurements."""

from typing import Any

import numpy as np

from padflex.case.units.amounts import Unit
from padflex.report.layout.blocks import Block, Page, Section, Table
from padflex.report.layout.plots import label, line, plot
from padflex.report.layout.tables import Line
from padflex.report.studies.parts import axis_of, input_axis, points_section, short_key, shown, study_page
from padflex.report.studies.sheets import shown_input
from padflex.results import difference_measure, measure_of
from padflex.results.measures import STIFFNESS, System, number, typeset
from padflex.studies.points import Input, final_state
from padflex.studies.study import Study


def _name(figure: str) -> str:
    return "Displacement along the load" if figure == "displacement_along" else figure


def _conditions(series: dict[str, Any]) -> str:
    return ", ".join(map(str, series["conditions"].values()))


def _residual_table(study: Study, system: System) -> Table:
    rows = []
    for state, found in (("before the fit", study.findings.get("before", {})), ("", study.findings["residuals"])):
        for figure, own in found.items():
            measure = difference_measure(figure)
            values = (
                number(measure.shown(own[key] * (abs(own[key]) > 1e-9 * own["rms"]), system), 3)
                for key in ("rms", "mean", "largest")
            )
            rows.append([f"{_name(figure)} {state}".strip(), typeset(measure.unit(system)), str(own["count"]), *values])
    return Table(["Measured less model", "Unit", "Readings", "RMS", "Mean", "Largest"], rows, 2)


def _slopes(study: Study, system: System) -> list[Block]:
    rows = [
        [
            _conditions(each) or "All rows",
            *(number(STIFFNESS.shown(each[f"{side}_stiffness"], system)) for side in ("measured", "model")),
            f"{100 * (each['measured_stiffness'] / each['model_stiffness'] - 1):+.0f} %",
        ]
        for each in study.findings["series"][:40]
        if {"measured_stiffness", "model_stiffness"} <= each.keys()
    ]
    return [
        Table([label("Stiffness of a straight line", STIFFNESS, system), "Measured", "Model", "Difference"], rows)
    ] * bool(rows)


def _overlays(study: Study, system: System) -> Section:
    points = study._points
    series = study.findings["series"]
    plots = list[Block]()
    if "load" in points.figures:
        axis = axis_of(Line(f"Load toward {study.findings['direction']}", "load"), system)
        x = shown(points, "load", system)
    else:
        axis, x = input_axis(max(points.inputs.values(), key=lambda given: len(set(given.values))), system)
    if "load" not in points.figures or len(series) > 8:
        series = [{"conditions": {}, "rows": list(range(len(points)))}]
    for figure in study.findings["residuals"]:
        measure = measure_of(figure)
        overlay = []
        misses = []
        shift = points.figures.get(f"offset.{figure}", 0.0)
        measured = measure.shown(points[f"measured.{figure}"] - shift, system)
        residuals = difference_measure(figure).shown(points[f"residual.{figure}"], system)
        for colour, each in enumerate(series):
            rows = np.array(each["rows"])[np.argsort(x[each["rows"]], kind="stable")]
            name = _conditions(each)
            overlay.append(line(x[rows], measured[rows], f"{name} measured".strip(), colour, mode="markers"))
            overlay.append(line(x[rows], shown(points, figure, system)[rows], f"{name} model".strip(), colour))
            if final_state(points) == "coupled" and len(series) == 1:
                overlay.append(line(x[rows], shown(points, f"rigid.{figure}", system)[rows], "rigid", -1, "dash"))
            misses.append(line(x[rows], residuals[rows], name, colour, mode="markers"))
        title = "Less each series' zero" if np.any(shift) else _name(figure)
        plots.append(plot(title, overlay, axis, label(_name(figure), measure, system)))
        plots.append(
            plot(
                "Measured less model",
                misses,
                axis,
                label("Residual", difference_measure(figure), system),
                yaxis={"zeroline": True},
            )
        )
    return Section("Measurements on the model", plots)


def _sections(study: Study, system: System) -> list[Section]:
    lines = [Line("Load", "load")] * ("load" in study._points.figures)
    for figure in study.findings["residuals"]:
        lines += [Line(f"Measured {_name(figure).lower()}", f"measured.{figure}"), Line("Model", figure)]
    residuals = Section("Residuals", [_residual_table(study, system), *_slopes(study, system)], printed=True)
    return [residuals, _overlays(study, system), points_section(study._points, lines, system)]


def _misfit(study: Study, system: System) -> str:
    figure, own = next(iter(study.findings["residuals"].items()))
    measure = difference_measure(figure)
    return (
        f"The RMS residual of {_name(figure).lower()} is {number(measure.shown(own['rms'], system), 3)} "
        f"{typeset(measure.unit(system))}."
    )


def measure_page(study: Study, system: System) -> Page:
    return study_page(
        study,
        f"{_misfit(study, system)} {study._points.solved.sum()} of {len(study)} rows solved.",
        _sections(study, system),
    )


def calibrate_page(study: Study, system: System) -> Page:
    rows = []
    for name, own in study.findings["inputs"].items():
        values = np.array([own["start"], own["value"], *own["interval"]])
        unit, values = shown_input(Input(own["key"], Unit.of(own["key"], own["unit"]), values), system)
        interval = " to ".join(map(number, values[2:])) if np.isfinite(values).all() else "unbounded"
        rows.append([name, typeset(unit), number(values[0]), number(values[1]), interval])
    fitted = Section(
        "Fitted inputs", [Table(["Input", "Unit", "Start", "Fitted", "95 % interval"], rows, 2)], printed=True
    )
    verdict = "; ".join(f"{short_key(row[0])} = {row[3]} {row[1]}".strip() for row in rows)
    return study_page(
        study, f"The best fit is {verdict}. {_misfit(study, system)}", [fitted, *_sections(study, system)]
    )
