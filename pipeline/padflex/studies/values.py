"""The values that a study gives to a key: a range "20 bar:60 bar:5", or a list."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from padflex.case import units
from padflex.case.overrides import parse_value
from padflex.case.units.amounts import Unit, amount
from padflex.errors import InputError
from padflex.studies.runner import check_size


@contextmanager
def about(key: str) -> Iterator[None]:
    """Put the key before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


def ends_of(key: str, low: object, high: object) -> tuple[float, float, Unit]:
    """Two values in SI, and the first one's unit. Raises ValueError."""
    for end, other in ((low, high), (high, low)):
        if not units.split(str(end))[1] and (text := units.split(str(other))[1]):
            raise ValueError(f'{end} has no unit. Write "{str(end).strip()} {text}".')
    first, unit = amount(key, low)
    return first, unit.si(high), unit


def _range(key: str, text: str) -> list[Any]:
    fields = [field.strip().strip('"') for field in text.split(":")]
    logarithmic = fields[-1] == "log"
    if len(fields) != 3 + logarithmic or not re.fullmatch(r"[1-9][0-9]{0,17}", fields[2]):
        raise ValueError(f'"{text}" is not a range. Write FIRST:LAST:COUNT, such as "20 bar:60 bar:5".')
    check_size(int(fields[2]))
    first, last, unit = ends_of(key, fields[0], fields[1])
    if logarithmic and first * last <= 0:
        raise ValueError("a logarithmic range cannot reach or cross zero.")
    values = (np.geomspace if logarithmic else np.linspace)(first, last, int(fields[2]))
    values[np.abs(values) < 1e-13 * np.abs(values).max()] = 0
    if all(isinstance(parse_value(end), int) for end in fields[:2]) and np.allclose(values, values.round(), rtol=1e-12):
        return values.round().astype(int).tolist()
    return [unit.written(value) for value in values]


def listed(text: str) -> list[Any]:
    """Raises ValueError."""
    if isinstance(parsed := parse_value(text), list):
        return parsed
    items = [parse_value(item) for item in text.split(",") if item.strip()]
    for item, following in zip(items, items[1:]):  # noqa: RUF007
        if isinstance(item, int | float) and isinstance(following, str) and following[:1].isdecimal():
            raise ValueError(
                f'in "{text}" a comma may part two values, or mark decimals or thousands. Give each value its own '
                "unit, and write decimals with a point."
            )
    return items


def values_of(key: str, given: Any) -> list[Any]:
    with about(key):
        if isinstance(given, str):
            values = _range(key, given) if ":" in given else listed(given)
        else:
            values = [given] if np.isscalar(given) or isinstance(given, dict) else list(given)
        if not values:
            raise ValueError("has no values. Give a list or a range.")
        return [value.item() if isinstance(value, np.generic) else value for value in values]
