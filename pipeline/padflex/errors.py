"""The errors that a user can meet. Each carries the exit status that the command line gives for it."""

import difflib
from collections.abc import Iterable
from typing import Any


class PadflexError(Exception):
    """The base of all errors that padflex can explain.

    It is raised itself for a fault of the computer: a missing system library, or a folder that cannot be written.
    `exit_status` is the status with which the command ends for it.

    Examples
    --------
    >>> issubclass(padflex.InputError, padflex.PadflexError)
    True
    """

    exit_status = 1


class InputError(PadflexError):
    """The input is wrong. The message names the file, the key and the remedy.

    Where an argument of a Python call has the wrong type, the error is a TypeError too.

    Examples
    --------
    >>> try:
    ...     padflex.solve("journal.toml")
    ... except padflex.InputError as error:
    ...     print(str(error)[:26])
    solve: case must be a Case
    """

    exit_status = 2


class WrongType(InputError, TypeError):
    """An argument of a Python call is not of the type that it needs."""


class SetupError(InputError):
    """A user's part does not fit its case. `parts` has its drawn `faces`, and any `placings` that would fit."""

    def __init__(self, message: str, parts: dict[str, dict[str, Any]] | None = None) -> None:
        super().__init__(message)
        self.parts = parts or {}


class NoSolutionError(PadflexError):
    """The input is sound, but no converged state exists, or none was found. The message says which.

    Examples
    --------
    >>> issubclass(padflex.TouchdownError, padflex.NoSolutionError)
    True
    """

    exit_status = 3


class TouchdownError(NoSolutionError):
    """A film closes.

    Attributes
    ----------
    bearing
        The name of the bearing that touches.
    capacity
        The load that was carried just before, by coordinate, in N and N m. It is None where the load is not the cause.

    Examples
    --------
    >>> try:
    ...     padflex.solve(plate.with_values({"operation.load.z": "-50 kN"}))
    ... except padflex.TouchdownError as error:
    ...     print(error.bearing, abs(error.capacity["z"]) < 50e3)
    pad True
    """

    def __init__(self, message: str, bearing: str = "", capacity: dict[str, float] | None = None) -> None:
        super().__init__(message)
        self.bearing = bearing
        self.capacity = capacity


class SeizureError(TouchdownError):
    """The parts' growth with heat closes a film.

    Attributes
    ----------
    speed
        The highest at which the film stays open, in rad/s.

    Examples
    --------
    >>> issubclass(padflex.SeizureError, padflex.TouchdownError)
    True
    """

    def __init__(self, message: str, bearing: str = "", speed: float = 0.0) -> None:
        super().__init__(message, bearing)
        self.speed = speed


class RequirementError(PadflexError):
    """A brief cannot be met. With --strict, the command also ends so for a case that fails a requirement.

    Examples
    --------
    >>> padflex.RequirementError.exit_status
    4
    """

    exit_status = 4


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence with the nearest choice, or with all of them when none is near."""
    choices = list(choices)
    spelled = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower()[:200], spelled, n=1):
        return f'Did you mean "{spelled[near[0]]}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
