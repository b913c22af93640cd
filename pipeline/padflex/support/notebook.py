"""How a result or a study reaches the report that shows it in a notebook.

Reports are built from results, so a result cannot import them. The package's `__init__` hands the function in.
"""

from collections.abc import Callable

_renderers: list[Callable[[object], str]] = []


def show_with(renderer: Callable[[object], str]) -> None:
    """Set the function that turns a result or a study into HTML."""
    _renderers[:] = [renderer]


def html_of(shown: object) -> str:
    """A result or a study as a fragment of HTML."""
    return _renderers[0](shown)
