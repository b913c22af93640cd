"""The folder that a run writes: result.json, the VTU files and report.html."""

import csv
import io
import tempfile
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

from padflex.analysis.solution import solution_of
from padflex.errors import InputError
from padflex.report.exports.vtu import meshes, vtu_name, write_vtu
from padflex.report.layout.blocks import Section
from padflex.report.layout.html import write_html
from padflex.report.layout.sheets import write_csv
from padflex.report.run.curve_plots import curve_sections
from padflex.report.run.handbook import handbook_section
from padflex.report.run.joint_plots import joints_section
from padflex.report.run.page import closing_sections, film_sections, summary_page
from padflex.report.run.timeline_plots import timeline_columns, timeline_section
from padflex.report.run.trace_plots import trace_section
from padflex.report.views.machine import MachineViews
from padflex.report.views.pictures import show_fields
from padflex.results import Result, load_result
from padflex.results.measures import checked_system
from padflex.results.result import RESULT
from padflex.support.arguments import PATH, TEXT, Expected, takes
from padflex.support.files import filling, replacing, write_text

_RESPONSE = "frequency_response.csv"
_TIMELINE = "timeline.csv"


@takes(result=RESULT, folder=PATH, units=TEXT)
def write_results(
    result: Result, folder: str | PathLike[str], *, units: str = "metric", report: bool = True
) -> list[Path]:
    """Write result.json, a VTU file for each bearing and part, and report.html; with a timeline, timeline.csv.

    Parameters
    ----------
    result
        From `solve`.
    folder
        Where the files go. Those of an earlier run there are replaced.
    units
        That of the report and of timeline.csv. result.json is always in SI.
    report
        With False, there is no report.html.

    Returns
    -------
    list of Path

    Examples
    --------
    >>> paths = padflex.write_results(padflex.solve(journal), "journal", report=False)
    >>> paths[0].name
    'result.json'
    """
    folder = Path(folder)
    system = checked_system(units)
    solution = solution_of(result)
    with filling(folder, _written_before(folder)) as scratch, ThreadPoolExecutor(1) as thread:
        names = ["result.json"]
        fields = solution.fields()
        write_text(scratch / "result.json", result.to_json() + "\n")
        views = MachineViews(solution, films := list(fields.values())[-1], system)
        compressing = []  # while the report is drawn
        for name, mesh in meshes(solution, films, views.states):
            names.append(name)
            compressing.append(thread.submit(write_vtu, scratch / name, mesh))
        if response := (result.curves or {}).get("frequency_response"):
            names.append(_RESPONSE)
            write_text(scratch / _RESPONSE, _response_table(response))
        if solution.timeline:
            names.append(_TIMELINE)
            write_csv(scratch / _TIMELINE, timeline_columns(solution.timeline.curves, system))
        if report:
            page = summary_page(solution.case, result, system)
            page.lead.insert(0, views.machine())
            parts = [view for part in solution.parts for view in views.deformed(part, result.state.parts[part.name])]
            page.sections += [
                timeline_section(result, solution.timeline, system),
                handbook_section(solution.case, result, system),
                *film_sections(fields, result, system),
                *(joints_section(state, system) for state in list(solution.states.values())[-1:]),
                trace_section(solution.case, system),
                *curve_sections(result, system),
                Section("Deformed parts", parts),
            ]
            page.sections += closing_sections(result, system)
            names.append("report.html")
            write_html(page, scratch / "report.html")
        for file in compressing:
            file.result()
    return [folder / name for name in names]


def _response_table(curve: dict[str, list[float]]) -> str:
    table = io.StringIO()
    header = [f"{name} [{'Hz' if name == 'frequency' else 'm/N'}]" for name in curve]
    csv.writer(table, lineterminator="\n").writerows(
        [header, *([f"{value:.7g}" for value in row] for row in zip(*curve.values()))]
    )
    return table.getvalue()


def _written_before(folder: Path) -> list[Path]:
    """The files of the run that last wrote here, by its own result.json: nothing else is ever removed."""
    try:
        result = load_result(folder / "result.json")
    except InputError:
        return []
    earlier = result.state
    names = [vtu_name("film", name) for name in earlier.bearings] + [vtu_name("part", name) for name in earlier.parts]
    names += [_TIMELINE] * bool(result.timeline)
    return [
        folder / name
        for name in (*names, "report.html", *[_RESPONSE] * ("frequency_response" in (result.curves or {})))
    ]


@takes(source=Expected((Result, str, PathLike), "a Result or a folder"), units=TEXT, screenshot=PATH)
def view(
    source: Result | str | PathLike[str], *, units: str = "metric", screenshot: str | PathLike[str] | None = None
) -> None:
    """Show a result's fields in a pyvista window. It needs OpenGL.

    Parameters
    ----------
    source
        A result, or the folder that a run wrote.
    units
        The unit system of the colour bars.
    screenshot
        A PNG file to write in place of the window.

    Examples
    --------
    >>> padflex.view(padflex.solve(plate), screenshot="plate.png")
    """
    with tempfile.TemporaryDirectory(prefix="padflex-") as scratch:
        if isinstance(source, Result):
            write_results(source, scratch, report=False)
        png = show_fields(
            Path(scratch if isinstance(source, Result) else source), checked_system(units), bool(screenshot)
        )
    if png and screenshot:
        with replacing(Path(screenshot)) as path:
            path.write_bytes(png)
