"""A table of values against time, as a machine's log or a warm-up test has them."""

import math
import re
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from padflex.case import units
from padflex.case.reading.sheets import Sheet, read_sheet
from padflex.errors import InputError

_TIME = re.compile(r"t|(elapsed |run |running )?time( ?stamp| elapsed)?|zeit")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_DAY = 86_400.0
# What a log may call the values that it most often has.
SHORT_KEYS = {
    "speed": "operation.speed",
    "spindle speed": "operation.speed",
    "supply": "bearings.*.supply_pressure",
    "supply pressure": "bearings.*.supply_pressure",
    "supply temperature": "fluid.temperature",
}


class Logged(NamedTuple):
    """One reading, as a change from the one before it in its column."""

    at: float
    over: float
    key: str
    value: Any


def _words(title: str) -> str:
    return " ".join(title.lower().replace("_", " ").split())


def time_column(sheet: Sheet) -> str | None:
    """The title of a table's column of times, if it has one."""
    return next((title for title in sheet.columns if _TIME.fullmatch(_words(title))), None)


def _on_a_clock(cell: Any) -> float | None:
    """The seconds of a time of day, or of a date with its time; None for anything else."""
    if found := _CLOCK.fullmatch(str(cell)):
        return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3].replace(",", "."))
    try:
        return (
            (datetime.fromisoformat(cell).replace(tzinfo=None) - datetime.min).total_seconds() if ":" in cell else None
        )
    except (TypeError, ValueError):
        return None


def times_in(sheet: Sheet, title: str) -> list[float]:
    """In seconds. Those on a clock count from the first row, and may pass midnight. Raises InputError."""
    cells = sheet.column(title)
    origin = _on_a_clock(cells[0]) if cells else None
    times: list[float] = []
    for line, cell in zip(sheet.lines, cells):
        try:
            if origin is None or (clock := _on_a_clock(cell)) is None:
                time = units.to_si(cell, units.TIME, 0, 1e7)
            else:
                time = clock - origin
                time += _DAY * max(math.ceil(((times[-1] if times else 0) - time) / _DAY - 0.5), 0)
            if times and time < times[-1]:
                raise ValueError("is before the row above it. Sort the rows by their time.")
        except ValueError as error:
            fault = "is empty. Fill it, or delete the row." if cell is None else error
            raise InputError(f"{sheet.name}: row {line}, {title}: {fault}") from None
        times.append(time)
    return times


@lru_cache(maxsize=4)
def read_log(content: bytes, name: str) -> list[Logged]:
    """The changes that take each value through its readings in straight lines. Raises InputError."""
    sheet = read_sheet(content, name)
    if (title := time_column(sheet)) is None or len(sheet.columns) < 2:
        raise InputError(f'{name}: needs a column "time", and one for each value that changes, each with its unit.')
    times = times_in(sheet, title)
    changes = []
    for column in (column for column in sheet.columns if column != title):
        key = SHORT_KEYS.get(_words(column), column)
        if "." not in key:
            fault = f"is no key of a case. Name it by its key, or as one of: {', '.join(SHORT_KEYS)}. Or delete it."
            raise InputError(f'{name}: the column "{column}" {fault}')
        readings = [(time, cell) for time, cell in zip(times, sheet.column(column)) if cell is not None]
        for (before, last), (time, cell) in zip([(readings[0][0], None), *readings] if readings else [], readings):
            if cell != last:
                changes.append(Logged(before, time - before, key, cell))
    return sorted(changes, key=lambda change: change.at)
