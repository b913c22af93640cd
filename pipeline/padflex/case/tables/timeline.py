"""How a machine starts, and what changes as it runs."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from padflex.case import units
from padflex.case.reading.logs import read_log
from padflex.case.schema import AS_LIST, KeyProblem, Table, quantity
from padflex.errors import InputError
from padflex.support.paths import dotted

MOST_REPORTS = 200
Moment = Annotated[float, quantity(units.TIME, 0, 1e7)]


def spoken_time(seconds: float) -> str:
    """For messages, in the unit that suits it."""
    if 0 < seconds < 0.1:
        return f"{1e3 * seconds:.4g} ms"
    size, unit = (3600, "h") if seconds >= 10_800 else (60, "min") if seconds >= 180 else (1, "s")
    return f"{seconds / size:.4g} {unit}"


def _single_values(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, own in value.items():
            yield from _single_values(f"{key}.{name}" if "." not in name else dotted(key, name), own)
    elif isinstance(value, list):
        for number, own in enumerate(value):
            yield from _single_values(f"{key}.{number}", own)
    else:
        yield key, value


class Change(Table):
    """Some values run in a straight line from those that hold `at` a time to those that it `set`s."""

    at: Moment
    over: Moment = 0.0
    set: Annotated[dict[str, Any], Field(min_length=1)]

    @field_validator("set")
    @classmethod
    def _by_dotted_keys(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {single: own for key, value in values.items() for single, own in _single_values(key, value)}


class Timeline(Table):
    """`changes` may also be the name of a CSV or xlsx file, with a column of times and one for each value."""

    start: Literal["steady", "cold", "seated"] = "steady"
    duration: Annotated[float, quantity(units.TIME, 1e-4, 1e7)]
    report_at: Annotated[tuple[Moment, ...], AS_LIST, Field(max_length=MOST_REPORTS)] = ()
    changes: tuple[Change, ...] = ()
    tolerance: Annotated[float, Field(ge=1e-6, le=1e-2, strict=True)] = 2e-4  # of each step, as a share of the gap

    @field_validator("changes", mode="before")
    @classmethod
    def _read_file(cls, changes: Any, info: ValidationInfo) -> Any:
        if not isinstance(changes, str):
            return [changes] if isinstance(changes, dict) else changes
        store: Any = info.context
        try:
            logged = read_log(store.read(Path(changes.replace("\\", "/")).as_posix()), changes)
        except InputError as error:
            raise ValueError(str(error)) from None
        return [
            {"at": units.Quantity.of(at, units.TIME), "over": units.Quantity.of(over, units.TIME), "set": {key: value}}
            for at, over, key, value in logged
            if at <= info.data.get("duration", 0)
        ]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        lists = {"report_at.{}": self.report_at, "changes.{}.at": [change.at for change in self.changes]}
        for key, times in lists.items():
            for number, time in enumerate(times):
                if time > self.duration * (1 + 1e-9):
                    fault = f"{spoken_time(time)} is past the end, at {spoken_time(self.duration)}."
                    raise KeyProblem(key.format(number), f"{fault} Remove it, or lengthen the duration.")
                if number and time < times[number - 1]:
                    fault = f"{spoken_time(time)} is before the {spoken_time(times[number - 1])} above it."
                    raise KeyProblem(key.format(number), f"{fault} List the times in rising order.")
        return self

    def settings(self, pattern: str) -> Iterator[tuple[str, str, Any]]:
        """Each value that it sets whose key matches: where it stands in the case, that key, and the value."""
        for number, change in enumerate(self.changes):
            for key, value in change.set.items():
                if re.fullmatch(pattern, key):
                    yield f"timeline.changes.{number}.set.{key}", key, value
