"""A page's main tables, printed."""

import re
import sys

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from padflex.report.layout.blocks import Page, Table

_COLOURS = {"good": "green", "warning": "yellow", "bad": "red"}


def plain(text: str, style: str = "") -> Text:
    """Users' text, with no markup and no control codes."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style)


def console(stderr: bool = False) -> Console:
    """Lines in a file or a pipe are not folded."""
    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, highlight=False, width=None if stream.isatty() else 400)


def say(text: str, style: str = "", stderr: bool = False) -> None:
    console(stderr).print(plain(text, style), soft_wrap=True)


def print_table(table: Table) -> None:
    drawn = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for place, title in enumerate(table.header):
        drawn.add_column(plain(title), justify="left" if place < table.text_columns else "right", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(plain(text, "bold" if len(row) == 1 else "") for text in row))
    console().print(drawn)


def print_page(page: Page) -> None:
    say(page.title, "bold")
    for place, section in enumerate(section for section in page.sections if section.printed and section.blocks):
        if place:
            say(section.title, "bold")
        for block in section.blocks:
            if isinstance(block, Table):
                print_table(block)
            elif isinstance(block, str):
                say(block)
    say(page.verdict, _COLOURS[page.level])
    for warning in page.warnings:
        say(f"Warning: {warning}", "yellow")
