"""Solving a study's points: each once, on all workers, and on record."""

import re
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Self, TypeVar

from padflex.cache import code_version, digest
from padflex.case.model import Case, variant
from padflex.errors import InputError
from padflex.resolution import fineness_of
from padflex.studies.checkpoint import Checkpoint
from padflex.studies.outcome import BAD_INPUT, FAILED, NO_SOLUTION, OK, Outcome
from padflex.studies.points import Design, Points
from padflex.studies.workers import WorkerDied, Workers

MOST_POINTS = 100_000
_KEEPS_THE_MESH = re.compile(
    r"^(operation|fluid|requirements|loads|frame)\.|supply_pressure|restrictor|clearance|modulus|form_error"
)

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def keeps_the_mesh(key: str) -> bool:
    return bool(_KEEPS_THE_MESH.search(key))


def check_size(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"The study has {count} points, and the limit is {MOST_POINTS}. Use fewer, or split it.")


def _leave_interrupts_to_the_main_thread() -> None:
    """Workers inherit this from the thread that starts them, so Ctrl-C reaches the study alone."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


class Runner:
    """`progress` is told how many points are done, and how many are known to be needed."""

    def __init__(
        self, folder: Path, workers: Workers, mesh: str, cache: bool, progress: Callable[[int, int], None]
    ) -> None:
        fineness_of(mesh)
        self.mesh, self._cache, self._workers, self._progress = mesh, cache, workers, progress
        self._checkpoint, self._lock = Checkpoint(folder), threading.Lock()
        self._solved: set[str] = set()
        self._resumed: set[str] = set()
        self._done = self._planned = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._checkpoint.close()

    @property
    def resumed(self) -> int:
        """How many points an earlier run had finished."""
        return len(self._resumed)

    def _outcome(self, case: Case, design: Design, mesh: str, capacity: str) -> Outcome:
        try:
            point = variant(case, design)
        except InputError as error:
            return Outcome(BAD_INPUT, str(error))
        job = {"tables": point.tables, "mesh": mesh, "capacity": capacity, "version": code_version()}
        key = digest(job, *(item for file in point.files.items() for item in file))
        if outcome := self._checkpoint.get(key):
            if key not in self._solved:
                self._resumed.add(key)
            return outcome
        try:
            outcome = Outcome(
                **self._workers.run(job | {"name": point.name, "files": point.files, "cache": self._cache})
            )
        except WorkerDied:
            return Outcome(FAILED, "This point ended its worker repeatedly, by a crash or for lack of memory.")
        if outcome.status in (OK, NO_SOLUTION):  # a time-out in Gmsh deserves another try
            self._solved.add(key)
            self._checkpoint.add(key, outcome)
        return outcome

    def _counted(self, case: Case, design: Design, mesh: str = "", capacity: str = "") -> Outcome:
        outcome = self._outcome(case, design, mesh or self.mesh, capacity)
        with self._lock:
            self._done += 1
            self._progress(self._done, self._planned)
        return outcome

    def _plan(self, count: int) -> None:
        with self._lock:
            self._planned += count
            self._progress(self._done, self._planned)

    def each(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
        """Like `map`, with enough calls under way to keep the workers busy."""
        if self._workers.count == 1:
            yield from map(work, items)
            return
        threads = ThreadPoolExecutor(2 * self._workers.count, initializer=_leave_interrupts_to_the_main_thread)
        waiting: deque[Future[Answer]] = deque()
        try:
            for item in items:
                waiting.append(threads.submit(work, item))
                if len(waiting) > 32 * self._workers.count:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def one(self, case: Case, design: Design | None = None, mesh: str = "", capacity: str = "") -> Outcome:
        """`capacity` is a direction in which to find the load capacity as well."""
        self._plan(1)
        return next(self.each(lambda values: self._counted(case, values, mesh, capacity), [design or {}]))

    def many(self, case: Case, designs: Sequence[Mapping[str, Any]]) -> Points:
        """Raises InputError if every design is bad input, as with a misspelt key."""
        check_size(len(designs))
        self._plan(len(designs))
        shapes = [repr([item for item in design.items() if not keeps_the_mesh(item[0])]) for design in designs]
        order = sorted(range(len(designs)), key=shapes.__getitem__)  # points that share a mesh follow each other
        points = Points(designs)
        for row, outcome in zip(order, self.each(lambda row: self._counted(case, designs[row]), order)):
            points.put(row, outcome)
        if set(points.statuses) == {BAD_INPUT}:
            raise InputError(points.messages[0])
        return points
