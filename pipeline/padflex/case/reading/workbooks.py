"""The cells of an xlsx workbook, as its user sees them."""

import io
import warnings
import zipfile
from dataclasses import dataclass, field
from typing import Any

from padflex.errors import InputError

LARGEST_SHEET = 32 * 2**20  # bytes; a workbook may unpack to eight times this
MOST_ROWS = 100_000
MOST_COLUMNS = 256
NO_VALUE = "#a formula with no value"


@dataclass
class Cells:
    rows: list[list[Any]]
    delimiter: str = ""
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # left, top, right, bottom; from 1
    notes: list[str] = field(default_factory=list)


def check_size(rows: int, columns: int, name: str) -> None:
    if rows > MOST_ROWS + 40 or columns > MOST_COLUMNS:
        raise InputError(f"{name}: is over the limit of {MOST_ROWS} rows and {MOST_COLUMNS} columns.")


def listing(numbers: list[int]) -> str:
    """As in "rows 3, 4, 9"."""
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{more}"


def _filled(sheet: Any, formulas: Any) -> dict[tuple[int, int], Any]:
    """By row and column. A formula whose value is empty text has the type of a text, and is an empty cell."""
    found = {}
    for place, written in formulas._cells.items():  # iter_rows would make every cell up to a far, formatted one
        cell = sheet._cells[place]
        if cell.value is not None:
            found[place] = cell.value
        elif written.data_type == "f" and cell.data_type not in ("s", "str"):
            found[place] = NO_VALUE
    return found


def workbook_cells(content: bytes, name: str) -> Cells:
    """Those of the active sheet, or else of the first visible one that holds a table."""
    import openpyxl  # takes a third of a second

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 8 * LARGEST_SHEET:
            raise InputError(f"{name}: unpacks to more than the limit of {8 * LARGEST_SHEET // 2**20} MB.")
        with warnings.catch_warnings(action="ignore"):  # of styles and other things that are not read
            book, formulas = (openpyxl.load_workbook(io.BytesIO(content), data_only=only) for only in (True, False))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name}: cannot be read as an xlsx workbook: {error}.") from None
    visible = sorted((s for s in book.worksheets if s.sheet_state == "visible"), key=lambda s: s is not book.active)
    filled = [(sheet, _filled(sheet, formulas[sheet.title])) for sheet in visible]
    tables = [(sheet, cells) for sheet, cells in filled if len({row for row, _ in cells}) > 1]
    if not tables:
        raise InputError(f"{name}: no visible sheet holds a header row and rows of values.")
    sheet, cells = tables[0]
    height, width = map(max, zip(*cells))
    check_size(height, width, name)
    found = Cells([[cells.get((row + 1, column + 1)) for column in range(width)] for row in range(height)])
    found.merged = [each.bounds for each in sheet.merged_cells.ranges]
    if others := [f'"{other.title}"' for other, _ in tables[1:]]:
        found.notes.append(f'{name}: the sheet "{sheet.title}" was read, and not {", ".join(others)}.')
    if hidden := sorted({row for row, _ in cells if row in sheet.row_dimensions and sheet.row_dimensions[row].hidden}):
        found.notes.append(f"{name}: the hidden {listing(hidden)} count like the others.")
    return found
