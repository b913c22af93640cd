"""A study's workbook: a summary with a chart, and then all the columns."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from padflex.report.layout.sheets import Column, cells_of
from padflex.report.layout.tables import Line
from padflex.report.studies.parts import axis_of, input_axis, mark_of, plotted_lines, shown, telling_inputs
from padflex.results.measures import System
from padflex.studies.study import Study
from padflex.support.files import replacing
from padflex.surfaces import COORDINATES

MOST_COLUMNS = 25
_MOST_INPUTS = 10
_OPTIONS = {"use_zip64": True}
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


def _chart(book: Any, columns: Sequence[Column], across: int, along: int, joined: bool) -> Any:
    """One column of the summary against another."""
    by_name = isinstance(columns[across][1][0], str)
    rows = len(columns[0][1])
    chart = book.add_chart(
        {"type": "column"} if by_name else {"type": "scatter", "subtype": "straight_with_markers" * joined or None}
    )
    x, y = (["summary", 1, place, rows, place] for place in (across, along))
    chart.add_series({"categories": x, "values": y})
    chart.set_x_axis({"name": ["summary", 0, across]})
    chart.set_y_axis({"name": ["summary", 0, along]})
    chart.set_legend({"none": True})
    chart.set_size({"width": 600, "height": 340})
    return chart


def write_workbook(path: Path, study: Study, everything: Sequence[Column], system: System) -> None:
    import xlsxwriter

    inputs, figures = _summary(study, system)
    summary = [*inputs, *figures]
    rows = len(study._points)
    with replacing(path) as scratch, scratch.open("wb") as file, xlsxwriter.Workbook(file, _OPTIONS) as book:
        title = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "align": "center", "bottom": 1})
        for name, columns, digits in (("summary", summary, 5), ("results", everything, 10)):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(columns) - 1, 18)
            sheet.set_row(0, 48)  # three lines
            for row, cells in enumerate(cells_of(columns, digits, len(inputs))):
                for place, value in enumerate(cells):
                    if isinstance(value, float):
                        sheet.write_number(row, place, value)
                    elif value:  # always as text, and never as a formula or a link
                        sheet.write_string(row, place, value, None if row else title)
        varied = [place for place, (_, values) in enumerate(inputs) if len(set(values)) > 1]
        across = len(inputs) if study.kind in ("curve", "measure", "calibrate") else [0, *varied][-1]
        if (along := max(across + 1, len(inputs))) < len(summary) - 2:
            joined = study.kind in ("sweep", "size", "motion") and len(varied) == 1
            corner = (rows + 2, 0) if rows < 20 else (1, len(summary) + 1)
            book.worksheets()[0].insert_chart(*corner, _chart(book, summary, across, along, joined))
