"""The progress of a study or a timeline, on standard error: a bar in a terminal, and a line now and then in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

from padflex.report.layout.terminal import console, say


@contextmanager
def progress_shown(wanted: bool) -> Iterator[Callable[[int, int], None]]:
    if wanted and sys.stderr.isatty():
        columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn())
        with Progress("Solving", *columns, console=console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=None)
            yield lambda done, planned: bar.update(task, completed=done, total=planned)
        return
    last = time.monotonic() - 4

    def log(done: int, planned: int) -> None:
        nonlocal last
        if wanted and done and time.monotonic() > last + 5:
            last = time.monotonic()
            say(f"{done} of {planned} points done", stderr=True)

    yield log


class _TimelineProgress(logging.Handler):
    """Each step of a timeline is logged with the `share` of its time that has passed."""

    def __init__(self, show: Callable[[float, str], None]) -> None:
        super().__init__()
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        if (share := getattr(record, "share", None)) is not None:
            self._show(share, record.getMessage())


@contextmanager
def timeline_progress_shown() -> Iterator[None]:
    """Of any timeline that is followed within the block."""
    last = time.monotonic()

    def log(share: float, words: str) -> None:
        nonlocal last
        if time.monotonic() > last + 5:
            last = time.monotonic()
            say(words, stderr=True)

    logger = logging.getLogger("padflex.analysis.timeline")
    with ExitStack() as stack:
        handler = _TimelineProgress(log)
        if sys.stderr.isatty():
            columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
            bar = stack.enter_context(Progress(*columns, console=console(stderr=True), transient=True))
            task = bar.add_task("Solving", total=None)
            handler = _TimelineProgress(
                lambda share, words: bar.update(task, completed=share, total=1, description=words)
            )
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        yield
