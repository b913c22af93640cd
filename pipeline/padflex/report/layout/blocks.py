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
    title: str  # it is the page's own text, since plotly does not fold a long one
    figure: dict[str, Any]  # in plotly's format
    tall: bool = False
    scrolls: bool = False  # whether it keeps its width on a small screen, since its labels need the room


@dataclass(frozen=True)
class View:
    """In 3D: a picture, the same as a figure that can be turned, and their scale of colours."""

    caption: str
    png: bytes
    figure: dict[str, Any]
    scale_title: str
    ticks: Sequence[str]
    colours: Sequence[str]


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    note: str = ""
    passed: bool | None = None


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


Block = Table | Plot | View | Cards | str
Level = Literal["good", "warning", "bad"]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    printed: bool = False  # whether the terminal shows its tables and text too


@dataclass
class Page:
    title: str
    verdict: str
    level: Level
    sections: list[Section]
    warnings: Sequence[str] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    lead: list[Block] = field(default_factory=list)  # what the first screen shows beside the verdict
    advice: Sequence[str] = ()  # what to change; it follows the verdict
