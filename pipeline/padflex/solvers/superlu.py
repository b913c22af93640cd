"""SciPy's sparse LU factors, made and freed on one thread.

SciPy frees a factor's memory only on the thread that made it. One that is dropped on another thread, as the garbage
collector may do at any time, is lost for good, and a long scripted run fills the machine's memory.
"""

import atexit
import itertools
import os
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import Any, NoReturn

from scipy import sparse
from scipy.sparse.linalg import splu

from padflex.solvers.failures import Singular
from padflex.support.arrays import Floats

_FACTORS: dict[int, Any] = {}
_KEYS = itertools.count()


class _FactorThread:
    """Starts with its first job. It must end before an exit or a fork.

    There Python clears the other threads, and SciPy raises a stray TypeError for one that still has factors.
    Factors that outlive a fork still solve, but their memory is not given back.
    """

    def __init__(self) -> None:
        self.jobs = SimpleQueue[Callable[[], object] | None]()  # unlike an executor, safe in the garbage collector
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        atexit.register(self._stop)
        if hasattr(os, "register_at_fork"):
            release = self._lock.release
            os.register_at_fork(before=self._stop_and_lock, after_in_parent=release, after_in_child=release)

    def run(self, job: Callable[[], object]) -> None:
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, daemon=True)
                self._thread.start()
            self.jobs.put(job)

    def _serve(self) -> None:
        while job := self.jobs.get():
            job()
            del job  # and with it the matrix

    def _stop_and_lock(self) -> None:
        self._lock.acquire()
        thread = self._thread
        self._thread = None
        if thread:
            self.jobs.put(None)
            thread.join()

    def _stop(self) -> None:
        self._stop_and_lock()
        self._lock.release()


_THREAD = _FactorThread()


def _factorise(key: int, matrix: sparse.sparray, options: dict[str, Any], done: Future[None]) -> None:
    try:
        _FACTORS[key] = splu(matrix, **options)
    except Exception as error:
        done.set_exception(error)
    else:
        done.set_result(None)


class SparseLU:
    """The factors are made while the caller goes on, and the first solve waits for them."""

    def __init__(self, matrix: sparse.sparray, **options: Any) -> None:
        """The options are those of `splu`. The matrix must be left as it is."""
        self._key = next(_KEYS)
        self._done = Future[None]()
        weakref.finalize(self, _THREAD.jobs.put, partial(_FACTORS.pop, self._key, None)).atexit = False
        _THREAD.run(partial(_factorise, self._key, matrix.tocsc(), options, self._done))

    def solve(self, sources: Floats) -> Floats:
        """Raises Singular."""
        if error := self._done.exception():
            raise Singular(str(error)) if isinstance(error, RuntimeError) else error
        solved: Floats = _FACTORS[self._key].solve(sources)
        return solved

    def __reduce__(self) -> NoReturn:
        raise TypeError("a factor cannot be copied: in another process its key would name another matrix")
