"""The folder that a study writes."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from padflex.case.model import Case, with_files_renamed
from padflex.case.reading.documents import toml_text
from padflex.report.layout.blocks import Page
from padflex.report.layout.html import write_html
from padflex.report.layout.sheets import write_csv
from padflex.report.studies import design_pages, failure_pages, form_pages, measured_pages
from padflex.report.studies import pages as study_pages
from padflex.report.studies.sheets import columns_of
from padflex.report.studies.workbook import write_workbook
from padflex.results.measures import System
from padflex.studies.study import Study
from padflex.support.files import filling, replacing, write_text

_PAGES: dict[str, Callable[[Study, System], Page]] = {
    "compare": study_pages.compare_page,
    "sweep": study_pages.sweep_page,
    "curve": study_pages.curve_page,
    "measure": measured_pages.measure_page,
    "calibrate": measured_pages.calibrate_page,
    "size": design_pages.size_page,
    "tolerance": design_pages.tolerance_page,
    "correct": form_pages.correct_page,
    "motion": form_pages.motion_page,
    "failures": failure_pages.failures_page,
    "optimize": design_pages.optimize_page,
}


def page_of(study: Study, system: System) -> Page:
    return _PAGES[study.kind](study, system)


def write_case(case: Case, path: Path) -> None:
    """A case file that opens where it lies: the files that it refers to are copied into a folder beside it."""
    folders = {name: Path(name).parent for name in case.files}
    roots = sorted(set(folders.values()), key=lambda folder: len(folder.parts))
    moved = {}
    for name, content in case.files.items():
        root = next(
            root
            for root in roots
            if folders[name].is_relative_to(root) and ".." not in folders[name].relative_to(root).parts
        )
        moved[name] = (Path(f"{path.stem}-files", str(roots.index(root))) / Path(name).relative_to(root)).as_posix()
        with replacing(path.parent / moved[name]) as scratch:
            scratch.write_bytes(content)

    write_text(path, toml_text(with_files_renamed(case.tables, moved)))


def write_study(study: Study, folder: Path, system: System) -> None:
    stale = []
    with suppress(OSError, ValueError, AttributeError):  # an earlier study's design must not pass for this one's
        if json.loads((folder / "study.json").read_bytes()).get("design"):
            stale.append(folder / "design.toml")
    columns = columns_of(study._points, system)
    with filling(folder, stale) as scratch:
        write_csv(scratch / "results.csv", columns)
        write_workbook(scratch / "results.xlsx", study, columns, system)
        write_text(scratch / "study.json", json.dumps(study.summary(), indent=1, allow_nan=False) + "\n")
        for name, text in study._files.items():
            write_text(scratch / name, text)
        if study.design:
            write_case(study.design, scratch / "design.toml")
        write_html(page_of(study, system), scratch / "report.html")
