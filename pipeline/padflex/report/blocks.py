"""What a report is made of. The terminal shows a page's tables, and report.html shows all of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]  # a row of one cell is a heading
    text_columns: int = 1  # the first columns hold words, and the others numbers


@dataclass(frozen=True)
class Plot:
    figure: dict[str, Any]  # in plotly's format


@dataclass(frozen=True)
class Picture:
    caption: str
    png: bytes


Block = Table | Plot | Picture | str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    printed: bool = False  # whether the terminal shows its tables and text too


@dataclass
class Page:
    title: str
    verdict: str
    level: Literal["good", "warning", "bad"]
    sections: list[Section]
    warnings: Sequence[str] = ()
    inputs: dict[str, str] = field(default_factory=dict)
