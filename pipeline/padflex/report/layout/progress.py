"""A study's progress, on standard error: a bar in a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
