"""The page's studies. Each gets a folder with the case as it stood, so that its command repeats it at any time."""

import logging
import os
import shlex
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import loky
import numpy as np

from padflex import api
from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve_in
from padflex.app.folder import Folder
from padflex.case.model import Case
from padflex.errors import InputError
from padflex.parts.cache import PartCache
from padflex.report.layout.blocks import Page, Plot, Section, Table
from padflex.report.run.folder import write_results
from padflex.report.run.page import summary_page
from padflex.report.run.timeline_plots import timeline_section
from padflex.report.sheet import folder as sheet
from padflex.report.studies.folder import page_of, write_case
from padflex.report.studies.pages import sweep_so_far
from padflex.report.studies.parts import point_words
from padflex.results.measures import System
from padflex.studies import runner
from padflex.studies.outcome import Outcome
from padflex.studies.points import Design as Values
from padflex.studies.points import Input, Points
from padflex.studies.study import Study
from padflex.support.files import remove_if_empty
from padflex.support.processes import Message
from padflex.workshop.design import Design

_LOG = logging.getLogger(__name__)
_MOST_PLOTS = 8
_MOST_CHOICES = 200
_REDRAW_SECONDS = 0.5
_FILES = ("report.html", "sheet.html", "results.xlsx", "sheet.xlsx", "results.csv", "timeline.csv")


class Request(NamedTuple):
    folder: Folder
    case: Case
    parts: PartCache
    system: System
    asked: Message  # what was typed into the study's form


class _Plan(NamedTuple):
    """A command with its own flags, and the same work in this process. That takes the folder to write to."""

    command: list[str]
    work: Callable[[Path], Message]


def _sections(sections: list[Section]) -> list[Message]:
    """The tables that the terminal would print, with the first plots after the first of them."""
    shown: list[Message] = []
    for section in (section for section in sections if section.printed and section.blocks):
        printed = (block for block in section.blocks if isinstance(block, Table | str))
        blocks = [{"table": asdict(block)} if isinstance(block, Table) else {"text": block} for block in printed]
        shown.append({"title": section.title, "blocks": blocks})
    plots = [block for section in sections for block in section.blocks if isinstance(block, Plot) and not block.tall]
    shown.insert(1, {"title": "", "blocks": [{"plot": asdict(plot)} for plot in plots[:_MOST_PLOTS]]})
    return shown


def _shown(page: Page) -> Message:
    words = {"verdict": page.verdict, "level": page.level, "advice": page.advice, "warnings": page.warnings}
    return words | {"sections": _sections(page.sections)}


def _choices(study: Study, system: System) -> list[Message]:
    """The points that the user can take as the present design."""
    if study.kind not in ("sweep", "compare"):
        return []
    points = study._points
    return [
        {"words": point_words(points, row, system), "values": dict(points.designs[row])}
        for row in np.flatnonzero(points.solved)[:_MOST_CHOICES].tolist()
    ]


def _study(request: Request, command: list[str], function: Callable[..., Study], **keywords: Any) -> _Plan:
    def work(out: Path) -> Message:
        workers = max(loky.cpu_count() - 1, 1)  # one core stays with the page
        options = api.Options(out=out, workers=workers, cache=False, units=request.system, progress=False)
        study = function(request.case, **keywords, **options)
        return _shown(page_of(study, request.system)) | {"choices": _choices(study, request.system)}

    return _Plan(command, work)


def _flags(**values: object) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value]


@contextmanager
def _plots_as_points_come(system: System) -> Iterator[None]:
    """Add the plots so far to the progress of a sweep."""
    done: list[tuple[Values, Outcome]] = []
    last_drawn = 0.0

    def add_plots(record: logging.LogRecord) -> bool:
        nonlocal last_drawn
        done.append(record.point)  # type: ignore[attr-defined]
        if time.monotonic() > last_drawn + _REDRAW_SECONDS:
            ((key, _),) = done[0][0].items()
            order = np.argsort(Input.of(key, [design[key] for design, _ in done]).values, kind="stable")
            record.details = {"sections": _sections([sweep_so_far(Points.of([done[k] for k in order]), system)])}
            last_drawn = time.monotonic()
        return True

    logger = logging.getLogger(runner.__name__)
    logger.addFilter(add_plots)
    try:
        yield
    finally:
        logger.removeFilter(add_plots)


def _sweep(request: Request) -> _Plan:
    key, values = request.asked["key"], request.asked["values"]
    plan = _study(request, ["sweep", "--vary", f"{key}={values}"], api.sweep, vary={key: values})
    return plan._replace(work=_plots_as_points_come(request.system)(plan.work))


def _compare(request: Request) -> _Plan:
    given = {"materials": request.asked["materials"], "part": request.asked.get("part") or None}
    return _study(request, ["compare", *_flags(**given)], api.compare, **given)


def _curve(request: Request) -> _Plan:
    direction = request.asked.get("direction") or None
    return _study(request, ["curve", *_flags(direction=direction)], api.load_curve, directions=direction)


def _tolerance(request: Request) -> _Plan:
    samples = request.asked["samples"]
    return _study(request, ["tolerance", *_flags(samples=samples)], api.tolerance, samples=samples)


def _failures(request: Request) -> _Plan:
    return _study(request, ["failures"], api.failures)


def _report(request: Request, values: Message | None = None) -> _Plan:
    def work(out: Path) -> Message:
        case = request.case.with_values(values or {})
        result = solve_in(request.parts, case, "normal")
        write_results(result, out, units=request.system)
        page = summary_page(case, result, request.system)
        in_time = timeline_section(result, solution_of(result).timeline, request.system)
        page.sections = [in_time, *(each for each in page.sections if each.title == "Requirements")]
        return _shown(page)

    return _Plan(["run", *(f"--set={key}={value}" for key, value in (values or {}).items()), "--no-advice"], work)


def _timeline(request: Request) -> _Plan:
    """The case's own, or else one from the form."""
    return _report(request, {f"timeline.{key}": value for key, value in request.asked.items()})


def _sheet(request: Request) -> _Plan:
    def work(out: Path) -> Message:
        design = Design.of(request.case, "normal", False)
        sheet.write_folder(design, out, request.system)
        return _shown(sheet.page_of(design, request.system))

    return _Plan(["sheet"], work)


_PLANS: dict[str, Callable[[Request], _Plan]] = {
    "compare": _compare,
    "sweep": _sweep,
    "curve": _curve,
    "tolerance": _tolerance,
    "failures": _failures,
    "timeline": _timeline,
    "report": _report,
    "sheet": _sheet,
}


def carry_out(request: Request, kind: str) -> Message:
    """Run one. Its first progress has the `command` that repeats it, from the page's folder."""
    plan = _PLANS[kind](request)
    out = request.folder.new_results(request.case.name, kind)
    place = out.relative_to(request.folder.root).as_posix()
    write_case(request.case, out / "case.toml")
    verb, *flags = plan.command
    words = ["padflex", verb, f"{place}/case.toml", *flags, *["--units=us"] * (request.system == "us"), "--out", place]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    _LOG.info("Starting", extra={"details": {"command": command}})
    try:
        found = plan.work(out)
    except InputError:
        shutil.rmtree(out, ignore_errors=True)
        remove_if_empty([out.parent])
        raise
    return found | {"command": command, "files": [f"{place}/{name}" for name in _FILES if (out / name).exists()]}
