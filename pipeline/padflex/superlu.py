"""SciPy's sparse LU factors, made and freed on one thread.

SciPy frees a factor's memory only on the thread that made it. One that is dropped on another thread, as the garbage
collector may do at any time, is lost for good, and a long scripted run fills the machine's memory.
"""

import itertools
import os
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, NoReturn

from scipy import sparse
from scipy.sparse.linalg import splu

from padflex.arrays import Floats

_FACTORS: dict[int, Any] = {}
_KEYS = itertools.count()


@cache
def _jobs_of(_process: int) -> SimpleQueue[Callable[[], object]]:
    """The queue of the factors' thread. A forked process inherits no thread, and starts its own."""
    jobs = SimpleQueue[Callable[[], object]]()  # unlike an executor, it may be filled from the garbage collector

    def serve() -> None:
        while True:
            jobs.get()()

    threading.Thread(target=serve, daemon=True).start()
    return jobs


def _factorise(key: int, matrix: sparse.sparray, options: dict[str, Any], done: Future[None]) -> None:
    try:
        _FACTORS[key] = splu(matrix, **options)
    except Exception as error:
        done.set_exception(error)
    else:
        done.set_result(None)


class SparseLU:
    def __init__(self, matrix: sparse.sparray, **options: Any) -> None:
        """The options and errors are those of `splu`."""
        self._key, jobs, done = next(_KEYS), _jobs_of(os.getpid()), Future[None]()
        weakref.finalize(self, jobs.put, partial(_FACTORS.pop, self._key, None)).atexit = False
        jobs.put(partial(_factorise, self._key, matrix.tocsc(), options, done))
        done.result()

    def solve(self, sources: Floats) -> Floats:
        solved: Floats = _FACTORS[self._key].solve(sources)
        return solved

    def __reduce__(self) -> NoReturn:
        raise TypeError("a factor cannot be copied: in another process its key would name another matrix")
