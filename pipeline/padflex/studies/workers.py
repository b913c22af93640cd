"""Where a study's points are solved: in this process, on the local cores, or on a dask.distributed cluster."""

import gc
import os
import signal
import threading
import time
import uuid
from concurrent.futures import CancelledError
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import Any

from padflex.errors import InputError, PadflexError
from padflex.pipes import survive_broken_pipes

Job = dict[str, Any]
PATIENCE = 20.0  # seconds for which a study waits for another worker, once the last has left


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
        self._turn, self._lock, self._closed = threading.Semaphore(count), threading.Lock(), False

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


class ClusterWorkers(Workers):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise PadflexError(
                "--scheduler needs dask.distributed. Install padflex with its extra: [cluster]."
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, AssertionError) as error:
            raise InputError(f'--scheduler: no scheduler answers at "{address}": {error}') from None
        try:
            self._client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            self.close()
            raise PadflexError(f'The scheduler at "{address}" has had no worker for two minutes.') from None
        self.count = max(sum(self._client.nthreads().values()), 2)
        self._last_manned = time.monotonic()

    def _check_manned(self) -> None:
        if self._client.nthreads():
            self._last_manned = time.monotonic()
        elif time.monotonic() > self._last_manned + PATIENCE:
            raise PadflexError(
                f'The last worker has left the scheduler at "{self._address}", and no other came in {PATIENCE:g} s. '
                "Finished points are kept: start a worker, and run the same command again."
            )

    def run(self, job: Job) -> Job:
        from distributed import KilledWorker

        try:
            # dask would take a tuple or a string inside a plain dict for a task or a key.
            point = self._client.submit(partial(_work, job), pure=False, key=f"padflex-{uuid.uuid4().hex}")
            finished = threading.Event()  # dask's own timeout fails if the result comes just as it runs out
            point.add_done_callback(lambda _: finished.set())
            while not (finished.wait(2) or point.done()):
                self._check_manned()
            self._last_manned = time.monotonic()
            return point.result()
        except KilledWorker:
            raise WorkerDied from None
        except PadflexError:
            raise
        except Exception as error:  # dask reports a lost scheduler or a worker without padflex in many ways
            raise PadflexError(
                f'The cluster at "{self._address}" failed: {type(error).__name__}: {error}. Finished points are kept.'
            ) from None

    def close(self) -> None:
        self._client.close()


def workers_for(count: int | None, scheduler: str | None) -> Workers:
    survive_broken_pipes()
    if scheduler:
        return ClusterWorkers(scheduler)
    if count is None:
        import loky

        count = loky.cpu_count()
    if not 1 <= count <= 1024:
        raise InputError(f"workers: {count} must be from 1 to 1024.")
    return LocalWorkers(count) if count > 1 else Workers()
