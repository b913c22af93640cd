"""Solving a study's points in this process, or on the local cores."""

import gc
import os
import signal
import threading
import time
from concurrent.futures import CancelledError
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

Job = dict[str, Any]


class WorkerDied(Exception):
    """The job keeps ending its worker, by a crash or by using up the memory."""


def _work(job: Job) -> Job:
    from padflex.studies.jobs import run_job  # so that only the processes that solve load the solvers

    return run_job(job)


class Workers:
    """One worker: the caller."""

    count = 1

    def run(self, job: Job) -> Job:
        return _work(job)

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
    so that a crash takes no other point with it.
    """

    def __init__(self, count: int) -> None:
        self.count = count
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
                    reply = pool.submit(_work, job).result()
                    self._idle.append(pool)
                    return reply
        raise WorkerDied

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for pool in self._all:
            pool.shutdown(kill_workers=True)
