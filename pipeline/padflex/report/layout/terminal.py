"""A page's main tables, printed."""

import re
import sys
from collections.abc import Iterable
from dataclasses import replace

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from padflex.report.layout.blocks import Page, Table

_COLOURS = {"good": "green", "warning": "yellow", "bad": "red"}
_USUAL_WIDTH = 120  # at which the lines of a file or a pipe are counted
_FEW_ROWS = 4  # of each table: warnings give way before these do


def plain(text: str, style: str = "") -> Text:
    """Users' text, with no markup and no control codes."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style)


def console(stderr: bool = False) -> Console:
    """Lines in a file or a pipe are not folded."""
    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, highlight=False, width=None if stream.isatty() else 400)


def say(text: str, style: str = "", stderr: bool = False) -> None:
    console(stderr).print(plain(text, style), soft_wrap=True)


def _drawn(table: Table, is_compact: bool = False) -> rich.table.Table:
    """A compact one has no lines but its titles and its rows."""
    style = None if is_compact else box.SIMPLE_HEAD
    drawn = rich.table.Table(box=style, pad_edge=False, collapse_padding=not is_compact)
    for place, title in enumerate(table.header):
        drawn.add_column(plain(title), justify="left" if place < table.text_columns else "right", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(plain(text, "bold" if len(row) == 1 else "red" * text.startswith("FAIL")) for text in row))
    return drawn


def print_table(table: Table) -> None:
    console().print(_drawn(table))


def _verdict(page: Page) -> list[Text]:
    return [plain(page.verdict, _COLOURS[page.level]), *map(plain, page.advice)]


def _warning(text: str) -> Text:
    return plain(f"Warning: {text}", "yellow")


def _print_all(items: Iterable[Text | rich.table.Table]) -> None:
    for item in items:
        console().print(item, soft_wrap=isinstance(item, Text))


def print_page(page: Page) -> None:
    """All its printed sections, and then the verdict and the warnings, where the eye ends."""
    say(page.title, "bold")
    for section in (section for section in page.sections if section.printed and section.blocks):
        say(section.title, "bold")
        for block in section.blocks:
            if isinstance(block, Table):
                print_table(block)
            elif isinstance(block, str):
                say(block)
    _print_all([*_verdict(page), *map(_warning, page.warnings)])


def _screen(page: Page, most_rows: int, most_warnings: int) -> list[Text | rich.table.Table]:
    """A page with its tables and its warnings cut short."""
    items: list[Text | rich.table.Table] = [plain(page.title, "bold"), *_verdict(page)]
    left_out = 0
    for block in (block for section in page.sections if section.printed for block in section.blocks):
        if isinstance(block, Table):
            left_out += len(block.rows[most_rows:])
            items += [Text(), _drawn(replace(block, rows=block.rows[:most_rows]), is_compact=True)]
        elif isinstance(block, str):
            items.append(plain(block))
    items += [Text(), *map(_warning, page.warnings[:most_warnings])]
    if further := len(page.warnings[most_warnings:]):
        items.append(_warning(f"{further} more are not shown here. Read them with --all, or in the report."))
    return [*items, plain(f"--all gives all the figures{', and the rows that are left out' * bool(left_out)}.", "dim")]


def print_screen(page: Page, lines: int) -> None:
    """The verdict first, and as much of the rest as fits into so many lines. Each table has its main rows first."""
    folding = console() if sys.stdout.isatty() else Console(width=_USUAL_WIDTH)
    count = len(page.warnings)
    cuts = [(rows, count) for rows in range(lines, _FEW_ROWS, -1)] + [
        (_FEW_ROWS, most) for most in range(count, -1, -1)
    ]
    for cut in [*cuts, (1, 0)]:
        items = _screen(page, *cut)
        if sum(max(len(folding.render_lines(item)), 1) for item in items) <= lines:
            break
    _print_all(items)
