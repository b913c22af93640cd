"""The errors that a user can meet. Each carries the exit status that the command line gives for it."""

import difflib
from collections.abc import Iterable
from typing import Any


class PadflexError(Exception):
    """Anything that padflex can explain: a missing system library, or a folder that cannot be written."""

    exit_status = 1


class InputError(PadflexError):
    """The input is wrong. The message names the file, the key and the remedy."""

    exit_status = 2


class SetupError(InputError):
    """A user's part does not fit its case. `parts` has its drawn `faces`, and any `placings` that would fit."""

    def __init__(self, message: str, parts: dict[str, dict[str, Any]] | None = None) -> None:
        super().__init__(message)
        self.parts = parts or {}


class NoSolutionError(PadflexError):
    """The input is sound, but no converged state exists or none was found."""

    exit_status = 3


class TouchdownError(NoSolutionError):
    """A film closes. `capacity` is the load carried just before, by coordinate, where the load is the cause."""

    def __init__(self, message: str, bearing: str = "", capacity: dict[str, float] | None = None) -> None:
        super().__init__(message)
        self.bearing = bearing
        self.capacity = capacity


class SeizureError(TouchdownError):
    """The parts' growth closes a film. `speed` is the highest at which it stays open, in rad/s."""

    def __init__(self, message: str, bearing: str = "", speed: float = 0.0) -> None:
        super().__init__(message, bearing)
        self.speed = speed


class RequirementError(PadflexError):
    """A brief cannot be met; or, with --strict, a case solves but fails a requirement."""

    exit_status = 4


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence with the nearest choice, or with all of them when none is near."""
    choices = list(choices)
    spelled = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower()[:200], spelled, n=1):
        return f'Did you mean "{spelled[near[0]]}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
