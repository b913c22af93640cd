"""Tables of measurements or designs, from CSV or xlsx as people save them."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from padflex.case import units
from padflex.case.reading.delimited import SAMPLE, text_cells
from padflex.case.reading.workbooks import NO_VALUE, Cells, check_size, listing, workbook_cells
from padflex.errors import InputError

_DIGITS = r"(?:\d+(?:[.,]\d*)?|[.,]\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+(?:,\d*)?|(?:,\d{3})+(?:\.\d*)?))"
_AMOUNT = re.compile(rf"([-+]?{_DIGITS}(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*|(?<=\s)1/\D+)?")
_THOUSANDS = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_NOT_GIVEN = ("-", "n/a", "na", "#n/a", "nan", "null", "none")
_ERROR = re.compile(rf"#[A-ZÀ-Ý/0_.]+[!?]|##+|Err:\d+|#(NV|N/B|N/D|ERROR)|{NO_VALUE}")  # in any language
_TRUTHS = dict.fromkeys(("true", "yes", "wahr", "vrai"), True) | dict.fromkeys(("false", "no", "falsch", "faux"), False)
_NAMES = ("name", "label", "design", "title")
_TOTAL = re.compile(r"((grand|sub)[ -]?)?totals?|sum|summe|gesamt|average|avg|mittelwert", re.I)
_STATISTIC = re.compile(r"mean|median|min(imum)?|max(imum)?|range|p-?v|(std?|standard)[ .]*dev(iation)?|end", re.I)
Row = tuple[int, list[Any]]  # its place in the file, and its cells


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: dict[str, list[Any]]  # each cell as a case takes it: "30 um", a plain number or a name; None if empty
    lines: list[int]  # each row's place in the file
    notes: list[str] = field(default_factory=list)  # what was passed over
    faults: dict[str, str] = field(default_factory=dict)  # by column; they matter only where the column is used

    def column(self, title: str) -> list[Any]:
        if title in self.faults:
            raise InputError(self.faults[title])
        return self.columns[title]

    def empty_rows(self, title: str) -> list[int]:
        return [line for line, cell in zip(self.lines, self.columns[title]) if cell is None]


def names_the_rows(title: str) -> bool:
    return title.lower() in _NAMES


def _cleaned(cell: Any) -> Any:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    text = " ".join(str("" if cell is None else cell).replace("−", "-").split()).removeprefix("'")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text) or None


def _amount(cell: Any) -> re.Match[str] | None:
    """A number with any unit after it, but not a date or a remark that starts with a digit."""
    found = _AMOUNT.fullmatch(cell) if isinstance(cell, str) else None
    return found if found and (not found[2] or units.is_unit(found[2])) else None


def _is_value(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(_amount(cell) or _ERROR.fullmatch(cell)))


def _marks(cells: list[Any]) -> tuple[set[str], list[str]]:
    """The decimal marks of the numbers that can be read in one way only, and the numbers that cannot."""
    numbers = [found[1] for found in map(_amount, cells) if found]
    doubtful = [text for text in numbers if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text)]
    marks = set()
    for text in set(numbers) - set(doubtful):
        if seen := re.findall("[.,]", text):
            marks.add(seen[-1] if seen.count(seen[-1]) == 1 else ",."[seen[-1] == ","])
    return marks, doubtful


def _decimal_mark(cells: list[Any], in_table: set[str], delimiter: str) -> str:
    """Comma or point, as the column tells or else the whole table. Raises ValueError."""
    marks, doubtful = _marks(cells)
    if len(marks) > 1:
        raise ValueError("has numbers with a decimal comma and with a decimal point. Use one of the two.")
    if len(told := marks or in_table) == 1:
        return min(told)
    if open_cases := [text for text in doubtful if "," in text or delimiter == ";" or told]:
        raise ValueError(
            f'in "{open_cases[0]}" the mark may stand for decimals or thousands, and no other number tells which. '
            "Remove the thousands marks, or write one more decimal."
        )
    return "."


def _value(cell: Any, unit: str, mark: str) -> Any:
    """Raises ValueError."""
    if isinstance(cell, str):
        if cell == NO_VALUE:
            raise ValueError("is a formula with no value. Open the file and save it again.")
        if _ERROR.fullmatch(cell):
            raise ValueError(f"holds the error {cell}. Mend the cell, or delete the row.")
        if not (found := _amount(cell)):
            fraction = re.fullmatch(r"-?(\d+[ -])?\d+/\d+", cell)
            if cell.lower() in _TRUTHS:
                return _TRUTHS[cell.lower()]
            return None if cell.lower() in _NOT_GIVEN else f"{cell} {unit}" if fraction and unit else cell
        grouping = ",."[mark == ","]
        whole = found[1].partition(mark)[0]
        if grouping in found[1] and not re.fullmatch(_THOUSANDS % re.escape(grouping), whole):
            raise ValueError(f'"{cell[:40]}" is not a finite number.')
        digits = found[1].replace(grouping, "").replace(mark, ".")
        unit = found[2] or unit
        cell = int(digits) if digits.lstrip("+-").isdecimal() and len(digits) < 19 else float(digits)
    if cell is not None and not math.isfinite(cell):
        raise ValueError("is not a finite number.")
    return f"{cell!r} {unit}" if unit and cell is not None else cell


def _name_and_unit(title: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))", title) or re.fullmatch(
        r"(.+?)(?:,| in | / )\s*(\S+)()", title
    )
    if not found and (found := re.fullmatch(r"(.+?)[ _/]([^ _]+)()", title)) and not units.is_unit(found[2]):
        found = None  # only a known unit may follow so plainly, as in load_N
    unit = (found[2] or found[3] or "").strip() if found else ""
    return (found[1] if found else title), "" if unit in ("-", "1") else unit


def _unit_in(cell: Any) -> str | None:
    text = "" if cell is None else re.sub(r"^[\[(](.*)[\])]$", r"\1", str(cell)).strip()
    return "" if text in ("", "-") else text if isinstance(cell, str) and units.is_unit(text) else None


def _is_comment(row: list[Any]) -> bool:
    first = str(row[0])
    return first.startswith("#") and not _ERROR.fullmatch(first) and first.lower() not in _NOT_GIVEN


def _is_unit_row(row: list[Any]) -> bool:
    found = [_unit_in(cell) for cell in row]
    return None not in found and any(found)


def _header(rows: list[Row], name: str) -> Row:
    """The row of words that names the columns. An instrument may write others above it, such as "Filter, Gaussian".

    It is the one right above numbers, or else one whose titles have units, or else the first of the widest. A column of
    row numbers may be named #.
    """

    def likeness(place: int) -> tuple[bool, bool, int]:
        row = rows[place][1]
        below = [each for _, each in rows[place + 1 : place + 3]]
        first = below[-1] if _is_unit_row(below[0]) else below[0]
        titles = [title for title in row if title is not None]
        if _is_unit_row(row) and place and not any(map(_is_value, rows[place - 1][1])) and _is_unit_row(titles[:1]):
            return False, False, 0
        numbers = sum(title is not None and _is_value(cell) for title, cell in zip(row, first))
        is_data = any(title.lower() in _NOT_GIVEN for title in titles)
        has_units = len(titles) > 1 and any(units.is_unit(_name_and_unit(title)[1]) for title in titles)
        return numbers > 1 and not is_data, has_units, len(titles)

    wordy = [
        place
        for place, (_, row) in enumerate(rows[:-1][:SAMPLE])
        if not any(map(_is_value, row)) and (not _is_comment(row) or (row[0] == "#" and any(row[1:])))
    ]
    if not wordy:
        raise InputError(f"{name}: needs a header row that names each column, and rows of values beneath it.")
    return rows[max(wordy, key=likeness)]


def _is_summary(row: list[Any], has_names: bool) -> bool:
    """Whether a row sums up the others. In a column of names, "Min" or "Mean" may well name a design."""
    first = next((str(cell) for cell in row if cell is not None), "").rstrip(":.")
    return bool(_TOTAL.fullmatch(first) or (_STATISTIC.fullmatch(first) and not has_names))


def _spread_merged(cells: Cells, below: int) -> None:
    """A merged cell beneath the header stands in each of the places that it covers."""
    for left, top, right, bottom in cells.merged:
        if below < top <= len(cells.rows) and left <= len(cells.rows[top - 1]):
            for row in cells.rows[top - 1 : bottom]:
                row[left - 1 : right] = [cells.rows[top - 1][left - 1]] * len(row[left - 1 : right])


def _body(cells: Cells, name: str) -> tuple[dict[int, tuple[str, str]], list[Row]]:
    """Each column's name and unit, and the rows of values. What is passed over goes into the notes."""
    cells.rows = [[_cleaned(cell) for cell in row] for row in cells.rows]
    rows = [(line, row) for line, row in enumerate(cells.rows, 1) if any(cell is not None for cell in row)]
    top, header = _header(rows, name)
    _spread_merged(cells, top)
    titles = {place: _name_and_unit(title) for place, title in enumerate(header) if title is not None}
    if len({title for title, _ in titles.values()}) < len(titles):
        raise InputError(f"{name}: two columns have the same name. Rename one.")
    numbered = 0 in titles and (titles[0][0] == "#" or names_the_rows(titles[0][0]))  # so "#1" is a name
    body = []
    passed = []
    for line, row in rows:
        comment = _is_comment(row) and not (numbered and any(cell is not None for cell in row[1:]))
        if line > top and not comment:
            body.append((line, row + [None] * (max(titles) + 1 - len(row))))
        elif line != top and (any(map(_is_value, row[1:])) if line > top else sum(map(_is_value, row)) > 1):
            passed.append(line)
    if passed:
        cells.notes.append(f"{name}: passed over, as a comment or above the header: the values in {listing(passed)}.")
    if len(body) > 1 and None not in (below := [_unit_in(cell) for cell in body[0][1]]) and any(below):
        titles = {place: (title, below[place] or unit) for place, (title, unit) in titles.items()}
        body = body[1:]
    has_names = any(names_the_rows(title) for title, _ in titles.values())
    if summaries := [line for line, row in body if _is_summary(row, has_names)]:
        cells.notes.append(f"{name}: passed over, as a total or a summary of the other rows: {listing(summaries)}.")
        body = [(line, row) for line, row in body if line not in summaries]
    stray = [line for line, row in body if any(c is not None and at not in titles for at, c in enumerate(row))]
    for line, row in body if cells.delimiter == "," else ():
        if any(cell is not None for cell in row[max(titles) + 1 :]):
            raise InputError(
                f"{name}: row {line} has more cells than the header. With decimal commas, part the cells by semicolons."
            )
    if stray:
        cells.notes.append(f"{name}: passed over, as their column has no name: some cells in {listing(stray)}.")
    return titles, [(line, row) for line, row in body if any(row[place] is not None for place in titles)]


def read_sheet(content: bytes, name: str) -> Sheet:
    """Title rows, comments and empty rows are passed over. Units stand in the header, beneath it or in the cells."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an old Excel workbook, or has a password. Save it as a plain xlsx or CSV.")
    cells = workbook_cells(content, name) if content.startswith(b"PK") else text_cells(content, name)
    check_size(len(cells.rows), max(map(len, cells.rows), default=0), name)
    titles, body = _body(cells, name)
    sheet = Sheet(name, {}, [line for line, _ in body], cells.notes)
    in_table = _marks([row[place] for _, row in body for place in titles])[0]
    for place, (title, unit) in titles.items():
        sheet.columns[title], where = [row[place] for _, row in body], title
        if names_the_rows(title):
            continue
        try:
            mark = _decimal_mark(sheet.columns[title], in_table, cells.delimiter)
            for index, (line, row) in enumerate(body):
                where = f"row {line}, {title}"
                sheet.columns[title][index] = _value(row[place], unit, mark)
        except ValueError as error:
            sheet.faults[title] = f"{name}: {where}: {error}"
    return sheet
