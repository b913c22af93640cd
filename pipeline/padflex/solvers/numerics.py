"""The setting of all heavy work: one BLAS thread, and the linear algebra's failures put into words."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from padflex.errors import NoSolutionError
from padflex.solvers.failures import Stalled

_libraries = cache(ThreadpoolController)


class _OneBlasThread:
    """The dense products here are small, and lose more to waking threads than they gain.

    The limit is the whole process's, so the first solve to start sets it and the last to end lifts it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._limit = ExitStack()
        self._solves = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._solves:
                self._limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self._solves += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._solves -= 1
            if not self._solves:
                self._limit.close()


_ONE_BLAS_THREAD = _OneBlasThread()


@contextmanager
def numerics() -> Iterator[None]:
    """Run a block on one BLAS thread, and raise NoSolutionError for any numerical failure that leaves it."""
    with _ONE_BLAS_THREAD:
        try:
            yield
        except (Stalled, np.linalg.LinAlgError, ArithmeticError) as error:
            raise NoSolutionError(f"No convergence: {error}.") from None
        except MemoryError:
            raise NoSolutionError("No solution: the solve does not fit in memory. Use a coarser mesh.") from None
