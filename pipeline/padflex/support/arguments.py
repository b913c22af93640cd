"""The check that a public function makes of its arguments' types, so that a slip is named where it was made."""

import functools
import inspect
from collections.abc import Callable, Mapping
from os import PathLike
from typing import NamedTuple, ParamSpec, TypeVar

from padflex.errors import WrongType

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class Expected(NamedTuple):
    """What an argument must be."""

    types: tuple[type, ...]
    words: str  # follows "must be"

    def check(self, value: object, name: str) -> None:
        """Raises WrongType."""
        if not isinstance(value, self.types):
            given = "None" if value is None else f"a {type(value).__name__}"
            raise WrongType(f"{name} must be {self.words}, not {given}.")


PATH = Expected((str, PathLike), "a path")
TEXT = Expected((str,), "text")
KEYS = Expected((Mapping,), 'a dict, such as {"operation.speed": "1000 rpm"}')


def takes(**expected: Expected) -> Callable[[Callable[Arguments, Answer]], Callable[Arguments, Answer]]:
    """Check the named arguments of a function at each call. One whose default is None may be None."""

    def decorate(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
            for name, value in signature.bind(*arguments, **keywords).arguments.items():
                if name in expected and not (value is None and signature.parameters[name].default is None):
                    expected[name].check(value, f"{function.__name__}: {name}")
            return function(*arguments, **keywords)

        return checked

    return decorate
