"""The ways in which a search for a solution can fail.

None of these reaches the user as it is. An analysis either tries another way, or turns the failure into a
`NoSolutionError` that says what to change. So each message is a clause that fits into such a sentence.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

Failure = TypeVar("Failure", bound=Exception)


class Stalled(Exception):
    """No solution was found from this start."""


class Unstable(Stalled):
    """The solution that was found is statically unstable."""


class Singular(Stalled):
    """A linear system has no unique solution."""


def without_frames(error: Failure) -> Failure:
    """An error, made fit to keep.

    Its traceback has the frame that keeps it, so all that a search has tried would wait for a rare full collection.
    """
    error.__context__ = None
    return error.with_traceback(None)


@contextmanager
def singular_as_failure() -> Iterator[None]:
    """Raise Singular in place of the error that NumPy and SciPy raise for a singular matrix."""
    try:
        yield
    except np.linalg.LinAlgError as error:
        raise Singular(str(error)) from None
