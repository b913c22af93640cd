"""The folder that a run writes: result.json, the VTU files and report.html."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

from padflex.analysis.solution import Solution, solution_of
from padflex.errors import InputError
from padflex.files import filling, replacing, write_text
from padflex.machine.parts import PlacedPart
from padflex.measures import System, checked_system
from padflex.report.blocks import Block, Section
from padflex.report.curve_plots import curve_sections
from padflex.report.handbook import handbook_section
from padflex.report.html import write_html
from padflex.report.pictures import part_picture, show_fields
from padflex.report.run_page import closing_sections, film_sections, summary_page
from padflex.report.vtu import meshes, vtu_name, write_vtu
from padflex.results import Result, load_result


def write_results(
    result: Result, folder: str | PathLike[str], *, units: str = "metric", report: bool = True
) -> list[Path]:
    """Write result.json, a VTU file for each bearing and part, and report.html. Gives their paths."""
    folder, system, solution = Path(folder), checked_system(units), solution_of(result)
    with filling(folder, _written_before(folder)) as scratch:
        names, fields = ["result.json"], solution.fields()
        write_text(scratch / "result.json", result.to_json() + "\n")
        for name, mesh in meshes(solution, list(fields.values())[-1]):
            names.append(name)
            write_vtu(scratch / name, mesh)
        if report:
            page = summary_page(solution.case, result, system)
            with ThreadPoolExecutor(2) as pool:
                pictures = _pictures(pool, solution, result, scratch, system)
                page.sections += [
                    handbook_section(solution.case, result, system),
                    *film_sections(fields, system),
                    *curve_sections(result, system),
                ]
                page.sections += [Section("Deformed parts", list(pictures)), *closing_sections(result, system)]
            names.append("report.html")
            write_html(page, scratch / "report.html")
    return [folder / name for name in names]


def _pictures(
    pool: ThreadPoolExecutor, solution: Solution, result: Result, folder: Path, system: System
) -> Iterator[Block]:
    def picture(part: PlacedPart) -> Block:
        return part_picture(
            solution.point, part, result.state.parts[part.name], folder / vtu_name("part", part.name), system
        )

    return pool.map(picture, solution.parts)


def _written_before(folder: Path) -> list[Path]:
    """The files of the run that last wrote here, by its own result.json: nothing else is ever removed."""
    try:
        earlier = load_result(folder / "result.json").state
    except InputError:
        return []
    names = [vtu_name("film", name) for name in earlier.bearings] + [vtu_name("part", name) for name in earlier.parts]
    return [folder / name for name in (*names, "report.html")]


def view(
    source: Result | str | PathLike[str], *, units: str = "metric", screenshot: str | PathLike[str] | None = None
) -> None:
    """Open the fields of a result, or of a folder that a run wrote, in a pyvista window or as a PNG file."""
    with tempfile.TemporaryDirectory(prefix="padflex-") as scratch:
        if isinstance(source, Result):
            write_results(source, scratch, report=False)
        png = show_fields(
            Path(scratch if isinstance(source, Result) else source), checked_system(units), bool(screenshot)
        )
    if png and screenshot:
        with replacing(Path(screenshot)) as path:
            path.write_bytes(png)
