"""The progress of long work, on standard error: a bar in a terminal, and a line now and then in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

from rich.markup import escape

from padflex.report.layout.terminal import console, say


@contextmanager
def progress_shown(wanted: bool) -> Iterator[Callable[[int, int], None]]:
    if wanted and sys.stderr.isatty():
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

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


class _Listener(logging.Handler):
    def __init__(self, show: Callable[[logging.LogRecord], None]) -> None:
        super().__init__()
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        self._show(record)


@contextmanager
def _log_shown(logger_name: str, words: str) -> Iterator[None]:
    """What one logger says within the block. A record may have the `share` of the work that is done."""
    last = time.monotonic()

    def log(record: logging.LogRecord) -> None:
        nonlocal last
        if time.monotonic() > last + 5:
            last = time.monotonic()
            say(words.format(record.getMessage()), stderr=True)

    def update(record: logging.LogRecord) -> None:
        share = getattr(record, "share", None)
        description = escape(words.format(record.getMessage()))
        bar.update(task, completed=share, total=None if share is None else 1, description=description)

    logger = logging.getLogger(logger_name)
    with ExitStack() as stack:
        handler = _Listener(log)
        if sys.stderr.isatty():
            from rich.progress import BarColumn, Progress, TimeElapsedColumn

            columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
            bar = stack.enter_context(Progress(*columns, console=console(stderr=True), transient=True))
            task = bar.add_task("Solving", total=None)
            handler = _Listener(update)
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        yield


def timeline_progress_shown() -> AbstractContextManager[None]:
    """Of any timeline that is followed within the block."""
    return _log_shown("padflex.analysis.timeline", "{}")


def design_progress_shown() -> AbstractContextManager[None]:
    """Of the search for a first design."""
    return _log_shown("padflex.briefs", "{}")


def advice_progress_shown() -> AbstractContextManager[None]:
    """Of the search for what to change."""
    return _log_shown("padflex.analysis.advice", "{}. Ctrl-C gives the result without advice.")
