"""The check that every handbook formula makes of its arguments."""

import functools
import math
import numbers
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from padflex.errors import InputError

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_ANY_SIGN = ("speed", "eccentricity")
_OR_ZERO = ("inner_diameter", "recess_inner_diameter", "flow_factor", "ambient_pressure", "flow_exponent")


def checked(formula: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Refuse what no bearing has: a formula would answer it with a number."""

    @functools.wraps(formula)
    def call(*args: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        for name, value in keywords.items():
            if value is None or isinstance(value, bool):
                continue
            if not isinstance(value, numbers.Real) or not math.isfinite(value):
                raise InputError(f"{formula.__name__}: {name} must be a finite number in SI, not {value!r}.")
            if name not in _ANY_SIGN and (value < 0 or (value == 0 and name not in _OR_ZERO)):
                raise InputError(f"{formula.__name__}: {name} must be above zero, not {value!r}.")
            if name in ("pressure_ratio", "eccentricity") and abs(float(value)) >= 1:
                raise InputError(f"{formula.__name__}: {name} must be smaller than 1, not {value!r}.")
        return formula(*args, **keywords)

    return call


def require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)
