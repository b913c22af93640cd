"""Tables of measurements or designs, from CSV or xlsx as people save them."""

import csv
import io
import math
import re
import zipfile
from dataclasses import dataclass
from typing import Any

from padflex.case import units
from padflex.case.text import decode
from padflex.errors import InputError

LARGEST_SHEET = 32 * 2**20  # bytes, also once unpacked
MOST_ROWS, MOST_COLUMNS = 100_000, 256

_AMOUNT = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")
_THOUSANDS = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_BLANKS = ("", "-", "n/a", "na", "#n/a", "nan", "null", "none")


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: dict[str, list[Any]]  # each cell as a case takes it: "30 um", a plain number or a name; None if empty
    lines: list[int]  # each row's place in the file


def _workbook_rows(content: bytes, name: str) -> list[list[Any]]:
    import openpyxl  # takes a third of a second

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 8 * LARGEST_SHEET:
            raise InputError(f"{name}: unpacks to more than the limit of {8 * LARGEST_SHEET // 2**20} MB.")
        books = [openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)]
        for sheets in zip(*(book.worksheets for book in books)):
            values, written = (
                list(
                    each.iter_rows(
                        max_row=MOST_ROWS + 50,
                        max_col=MOST_COLUMNS if (each.max_column or 0) > MOST_COLUMNS else None,
                        values_only=True,
                    )
                )
                for each in sheets
            )
            for line, (row, formulas) in enumerate(zip(values, written), 1):
                if any(value is None and formula is not None for value, formula in zip(row, formulas)):
                    raise InputError(
                        f"{name}: row {line} has a formula with no value. Open the file and save it again."
                    )
            if sum(any(cell is not None for cell in row) for row in values) > 1:
                return [list(row) for row in values]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name}: cannot be read as an xlsx workbook: {error}.") from None
    return []


def _text_rows(content: bytes, name: str) -> tuple[list[list[Any]], str]:
    text = decode(content, name)
    if hint := re.match(r'"?sep=(.)"?\n', text):
        text, candidates = text[hint.end() - 1 :], hint[1]
    else:
        candidates = "\t;,|"

    def split(delimiter: str) -> list[list[Any]]:
        return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))

    def regularity(delimiter: str) -> int:
        """How many rows have the commonest number of cells."""
        widths = [len(row) for row in split(delimiter)[:200] if any(row)]
        return max((widths.count(width) for width in set(widths) if width > 1), default=0)

    try:
        delimiter = max(candidates, key=regularity)
        return split(delimiter), delimiter
    except csv.Error as error:
        raise InputError(f"{name}: cannot be read as CSV: {error}.") from None


def _cleaned(cell: Any) -> Any:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    text = " ".join(str("" if cell is None else cell).replace("−", "-").split()).removeprefix("'")
    return None if text.lower() in _BLANKS else re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)


def _is_number(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(_AMOUNT.fullmatch(cell)))


def _decimal_mark(cells: list[Any], delimiter: str, name: str) -> str:
    """Comma or point, from the numbers that can be read in one way only."""
    numbers = [found[1] for cell in cells if isinstance(cell, str) and (found := _AMOUNT.fullmatch(cell))]
    doubtful = [text for text in numbers if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text)]
    marks = set()
    for text in set(numbers) - set(doubtful):
        if seen := re.findall("[.,]", text):
            marks.add(seen[-1] if seen.count(seen[-1]) == 1 else ",."[seen[-1] == ","])
    if len(marks) > 1:
        raise InputError(f"{name}: has numbers with a decimal comma and with a decimal point. Use one of the two.")
    if not marks and (open_cases := [text for text in doubtful if "," in text or delimiter == ";"]):
        raise InputError(
            f'{name}: in "{open_cases[0]}" the mark may stand for decimals or thousands, and no other number tells '
            "which. Remove the thousands marks, or write one more decimal."
        )
    return marks.pop() if marks else "."


def _value(cell: Any, unit: str, mark: str) -> Any:
    if isinstance(cell, str):
        if not (found := _AMOUNT.fullmatch(cell)):
            return cell
        grouping = ",."[mark == ","]
        whole = found[1].partition(mark)[0]
        if grouping in found[1] and not re.fullmatch(_THOUSANDS % re.escape(grouping), whole):
            raise ValueError
        digits, unit = found[1].replace(grouping, "").replace(mark, "."), found[2] or unit
        cell = int(digits) if digits.lstrip("+-").isdecimal() else float(digits)
    if cell is not None and not math.isfinite(cell):
        raise ValueError
    return f"{cell!r} {unit}" if unit and cell is not None else cell


def _name_and_unit(title: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))", title) or re.fullmatch(
        r"(.+?)(?:,| in | / )\s*(\S+)()", title
    )
    if not found and (found := re.fullmatch(r"(.+?)[ _/]([^ _]+)()", title)) and not units.root_of(found[2]):
        found = None  # only a known unit may follow so plainly, as in load_N
    unit = (found[2] or found[3] or "").strip() if found else ""
    return (found[1] if found else title), "" if unit in ("-", "1") else unit


def _unit_in(cell: Any) -> str | None:
    text = "" if cell is None else re.sub(r"^[\[(](.*)[\])]$", r"\1", str(cell)).strip()
    return "" if text in ("", "-") else text if isinstance(cell, str) and units.root_of(text) else None


def read_sheet(content: bytes, name: str) -> Sheet:
    """Title rows, comments and empty rows are passed over. Units stand in the header, beneath it or in the cells."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an old Excel workbook. Save it as xlsx or CSV.")
    raw, delimiter = (_workbook_rows(content, name), "") if content.startswith(b"PK") else _text_rows(content, name)
    if len(raw) > MOST_ROWS + 40 or max(map(len, raw), default=0) > MOST_COLUMNS:
        raise InputError(f"{name}: is over the limit of {MOST_ROWS} rows and {MOST_COLUMNS} columns.")
    cleaned = ((line, [_cleaned(cell) for cell in row]) for line, row in enumerate(raw, 1))
    rows = [(line, row) for line, row in cleaned if any(c is not None for c in row) and not str(row[0]).startswith("#")]
    filled = [sum(cell is not None for cell in row) for _, row in rows]
    # The header is the first of the widest rows that hold words alone.
    wordy = [place for place, (_, row) in enumerate(rows[:-1]) if not any(map(_is_number, row))]
    if not wordy:
        raise InputError(f"{name}: needs a header row that names each column, and rows of values beneath it.")
    top = max(wordy, key=lambda place: filled[place])
    titles = {place: _name_and_unit(title) for place, title in enumerate(rows[top][1]) if title is not None}
    body = [(line, row + [None] * (max(titles) + 1 - len(row))) for line, row in rows[top + 1 :]]
    if len(body) > 1 and None not in (below := [_unit_in(cell) for cell in body[0][1]]):
        titles, body = {place: (title, below[place] or unit) for place, (title, unit) in titles.items()}, body[1:]
    if len({title for title, _ in titles.values()}) < len(titles):
        raise InputError(f"{name}: two columns have the same name. Rename one.")
    mark = _decimal_mark([cell for _, row in body for cell in row], delimiter, name)
    columns: dict[str, list[Any]] = {title: [] for title, _ in titles.values()}
    for line, row in body:
        if any(cell is not None for cell in row[max(titles) + 1 :]):
            raise InputError(
                f"{name}: row {line} has more cells than the header. With decimal commas, part the cells by semicolons."
            )
        for place, (title, unit) in titles.items():
            try:
                columns[title].append(_value(row[place], unit, mark))
            except (ValueError, OverflowError):
                raise InputError(
                    f'{name}: row {line}, {title}: "{str(row[place])[:40]}" is not a finite number.'
                ) from None
    return Sheet(name, columns, [line for line, _ in body])
