"""Solving a study's points in this process, or on the local cores."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeVar

Job = dict[str, Any]
Item = TypeVar("Item")
Answer = TypeVar("Answer")


class WorkerDied(Exception):
    """The job keeps ending its worker, by a crash or by using up the memory."""


def _work(job: Job) -> Job:
    from padflex.studies.jobs import run_job  # so that only the processes that solve load the solvers

    return run_job(job)


def _leave_interrupts_to_the_main_thread() -> None:
    """Workers inherit this from the thread that starts them, so Ctrl-C reaches the study alone."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


class Workers:
    """One worker: the caller."""

    count = 1

    def run(self, job: Job) -> Job:
        return _work(job)

    def each(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
        """Like `map`, with enough calls under way to keep the workers busy."""
        if self.count == 1:
            yield from map(work, items)
            return
        threads = ThreadPoolExecutor(2 * self.count, initializer=_leave_interrupts_to_the_main_thread)
        waiting: deque[Future[Answer]] = deque()
        try:
            for item in items:
                waiting.append(threads.submit(work, item))
                if len(waiting) > 32 * self.count:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def close(self) -> None:
        """End all work at once."""


def _follow(study: int) -> None:
    """A worker leaves Ctrl-C to the study, and must not outlive one that was killed."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(study)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class LocalWorkers(Workers):
    """loky's processes, which need no `if __name__ == "__main__"` in the user's script. Each has a pool of its own,
    so that a crash takes no other point with it. Their `work` is by default to solve a study's point.
    """

    def __init__(self, count: int, work: Callable[[Job], Job] = _work) -> None:
        self.count = count
        self._work = work
        self._all: list[Any] = []
        self._idle: list[Any] = []
        self._turn = threading.Semaphore(count)
        self._lock = threading.Lock()
        self._closed = False

    def _take(self) -> Any:
        import loky

        with self._lock:
            if self._closed:
                raise CancelledError
            if not self._idle:
                # loky would take a kept factorisation for a leak, and restart the worker.
                environment = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
                self._all.append(
                    loky.ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=environment)
                )
                return self._all[-1]
            return self._idle.pop()

    def run(self, job: Job) -> Job:
        with self._turn:
            for _ in range(2):
                pool = self._take()
                with suppress(BrokenProcessPool):
                    reply = pool.submit(self._work, job).result()
                    self._idle.append(pool)
                    return reply
        raise WorkerDied

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for pool in self._all:
            pool.shutdown(kill_workers=True)
