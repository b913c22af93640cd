"""The cells of a text file whose columns are set off by commas, semicolons, tabs, bars or blanks."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from padflex.case.reading.text import decode
from padflex.case.reading.workbooks import Cells
from padflex.errors import InputError

SAMPLE = 200  # the lines by which a file's layout is told
_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d+|\.)?|\.\d+)([eE][-+]?\d+)?")


def _parted_by_blanks(line: str) -> list[Any]:
    """The cells of a line whose columns are set off by blanks. A unit in brackets stays with its title, and so do
    a title's words where the titles are two blanks apart.
    """
    words = line.split()
    if "  " in line.strip() and not any(map(_NUMBER.fullmatch, words)):
        return re.split(r"\s{2,}(?![\s\[(])" if line.strip()[0] not in "[(" else r"\s+", line.strip())
    return words if line.lstrip().startswith(("[", "(")) else re.split(r"\s+(?![\s\[(])", line.strip())


def _regularity(rows: list[list[Any]]) -> int:
    """How many rows have the commonest number of cells, where that is more than one."""
    widths = [len(row) for row in rows if any(row)]
    return max((widths.count(width) for width in set(widths) if width > 1), default=0)


def text_cells(content: bytes, name: str) -> Cells:
    """The delimiter is the one that gives the most rows of one length. `name` is the file's, for messages."""
    text = decode(content, name)
    if hint := re.match(r'"?sep=(.)"?\n', text):
        text = text[hint.end() - 1 :]
        candidates = hint[1]
    else:
        candidates = "\t;,|"

    def split(delimiter: str) -> Iterator[list[Any]]:
        return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)

    try:
        regularity = {each: _regularity(list(itertools.islice(split(each), SAMPLE))) for each in candidates}
        delimiter = max(regularity, key=regularity.__getitem__)
        lines = text.split("\n")
        plain_numbers = [words for words in map(str.split, lines[:SAMPLE]) if all(map(_NUMBER.fullmatch, words))]
        if _regularity(plain_numbers) >= max(regularity[delimiter] + (delimiter == "\t"), 1):
            return Cells([_parted_by_blanks(line) for line in lines], " ")
        return Cells(list(split(delimiter)), delimiter)
    except csv.Error as error:
        raise InputError(f"{name}: cannot be read as CSV: {error}.") from None
