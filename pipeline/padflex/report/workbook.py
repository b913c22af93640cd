"""A study's workbook: a summary with a chart, and then all the columns."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from padflex.files import replacing
from padflex.measures import System
from padflex.report.sheets import Column, cells_of
from padflex.report.study_parts import axis_of, input_axis, mark_of, plotted_lines, shown, telling_inputs
from padflex.report.tables import Line
from padflex.studies.study import Study
from padflex.surfaces import COORDINATES

MOST_COLUMNS, _MOST_INPUTS = 25, 10
_OWN_FIGURES = {
    "load": "Load",
    "moment": "Moment",
    "displacement_along": "Displacement along the load",
    "stiffness_along": "Stiffness along the load",
    "unevenness": "Unevenness",
    **{f"error_motion.{axis}": f"Error motion {axis}" for axis in COORDINATES},
}


def _summary(study: Study, system: System) -> tuple[list[Column], list[Column]]:
    """What was varied, and what came of it."""
    points = study._points
    inputs: list[Column] = []
    for given in telling_inputs(points)[:_MOST_INPUTS]:
        title, values = input_axis(given, system)
        name, bracket, unit = title.partition(" [")
        name = name.replace("_", " ").replace(".", " ")
        inputs.append((name[:1].upper() + name[1:] + bracket + unit, values))
    lines = [Line(title, path) for path, title in _OWN_FIGURES.items() if np.isfinite(points[path]).any()]
    lines = [*lines, *(each for each in plotted_lines(points) if np.isfinite(points[each.path]).any())][
        : MOST_COLUMNS - len(inputs) - 2
    ]
    figures: list[Column] = [(axis_of(line, system), shown(points, line.path, system)) for line in lines]
    remarks = [message or " ".join(warnings) for message, warnings in zip(points.messages, points.warnings)]
    return inputs, [*figures, ("Verdict", [mark_of(points, row) for row in range(len(points))]), ("Remarks", remarks)]


def _chart(sheet: Any, columns: Sequence[Column], across: int, along: int, joined: bool) -> Any:
    """One column against another."""
    from openpyxl.chart import BarChart, Reference, ScatterChart, Series

    x, y = (Reference(sheet, 1 + place, 2, 1 + place, 1 + len(columns[0][1])) for place in (across, along))
    if isinstance(columns[across][1][0], str):
        chart = BarChart()
        chart.add_data(y)
        chart.set_categories(x)
    else:
        chart = ScatterChart()
        chart.series.append(series := Series(y, x))
        series.marker.symbol, series.smooth, series.graphicalProperties.line.noFill = "circle", False, not joined
    chart.x_axis.title, chart.y_axis.title = (next(cells_of(columns))[place] for place in (across, along))
    chart.x_axis.delete = chart.y_axis.delete = chart.varyColors = False
    chart.legend, chart.width, chart.height = None, 16, 9
    return chart


def write_workbook(path: Path, study: Study, everything: Sequence[Column], system: System) -> None:
    import openpyxl  # takes a third of a second
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def as_text(sheet: Any, value: str, is_title: bool) -> Any:
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"
        if is_title:
            cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        return cell

    book, (inputs, figures) = openpyxl.Workbook(write_only=True), _summary(study, system)
    summary = [*inputs, *figures]
    for name, columns, digits in (("summary", summary, 5), ("results", everything, 10)):
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for place in range(len(columns)):
            sheet.column_dimensions[get_column_letter(place + 1)].width = 15
        for number, row in enumerate(cells_of(columns, digits, len(inputs))):
            sheet.append([as_text(sheet, each, not number) if each and isinstance(each, str) else each for each in row])
    varied = [place for place, (_, values) in enumerate(inputs) if len(set(values)) > 1]
    across = len(inputs) if study.kind in ("curve", "measure", "calibrate") else [0, *varied][-1]
    if (along := max(across + 1, len(inputs))) < len(summary) - 2:
        chart = _chart(
            book["summary"], summary, across, along, study.kind in ("sweep", "size", "motion") and len(varied) == 1
        )
        rows = len(study._points)
        book["summary"].add_chart(chart, f"A{rows + 3}" if rows < 20 else f"{get_column_letter(len(summary) + 2)}2")
    with replacing(path) as scratch:
        book.save(scratch)
