"""Columns of a table, as rows of cells and as CSV."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from padflex.support.arrays import Floats
from padflex.support.files import replacing

Column = tuple[str, Sequence[Any] | Floats]


def cleaned(text: str) -> str:
    """As a spreadsheet's cell can hold it."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]+", " ", text)[:32000]


def cells_of(columns: Sequence[Column], digits: int = 10, exact: int = 0) -> Iterator[list[Any]]:
    """The titles, then each row. The first `exact` columns keep ten digits."""

    def cell(value: Any, place: int = 0) -> Any:
        if isinstance(value, str):
            return cleaned(value)
        return float(f"{value:.{10 if place < exact else digits}g}") if math.isfinite(value) else None

    yield [cell(title) for title, _ in columns]
    for row in zip(*(values for _, values in columns)):
        yield [cell(value, place) for place, value in enumerate(row)]


def write_csv(path: Path, columns: Sequence[Column]) -> None:
    """A spreadsheet would run text that starts like a formula, so such text gets an apostrophe before it."""
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [f"'{value}" if isinstance(value, str) and re.match(r"\s*[-=+@]", value) else value for value in row]
            for row in cells_of(columns)
        )
