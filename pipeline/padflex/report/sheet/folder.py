"""The folder of a workshop's sheet: sheet.html, sheet.xlsx and ordered.toml."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from padflex.case.model import CASE, Case
from padflex.report.layout.blocks import Block, Page, Section, Table
from padflex.report.layout.html import rendered
from padflex.report.layout.sheets import cleaned
from padflex.report.run.answers import level_of, requirements_verdict, spoken
from padflex.report.sheet import tables
from padflex.report.sheet.sketches import HEIGHT, WIDTH
from padflex.report.studies.folder import write_case
from padflex.results.measures import System, checked_system
from padflex.support.arguments import PATH, TEXT, takes
from padflex.support.files import filling, write_text
from padflex.support.words import joined
from padflex.workshop.design import Design

_MOST_FACES = 4  # on the first page
_ROWS_OF_A_FACE = {1: 30, 2: 12, 3: 11, 4: 11}  # by the number of faces on that page
_MOST_NOTES = 2  # under each
_SECOND_PAGE = 66  # lines
_LINE = 125  # letters
_IN_THE_WORKBOOK = "sheet.xlsx has the rest."


def _doubts(design: Design) -> Iterator[str]:
    for trial in design.acceptance:
        if trial.missed:
            yield (
                f"{trial.name}, a machine at the limits of this drawing lacks {joined(trial.missed)}. `padflex "
                "tolerance` tells how many builds do, and what to tighten."
            )
    if not design.has_own_tolerances:
        yield "The case has no [tolerances], so the limits are the usual ones. Try them with `padflex tolerance`."


def page_of(design: Design, system: System) -> Page:
    """All but the sketches."""
    case = design.case
    result = design.result
    verdict = requirements_verdict(result, system) if result.passed is not None else "The case has no requirements."
    level = level_of(result)
    if level == "bad":
        verdict = f"NOT FIT FOR RELEASE. {verdict}"
    sections = [
        section(design, system)
        for section in (
            tables.form_section,
            tables.restrictor_section,
            tables.joint_section,
            tables.plant_section,
            tables.acceptance_section,
        )
    ]
    warnings = [*_doubts(design), *result.warnings]
    page = Page(
        case.title or case.name, verdict, "warning" if warnings and level == "good" else level, sections, warnings
    )
    page.advice = [f"Sizes hold at {spoken('film_temperature', case.reference_temperature, system)}."]
    return page


def _lines_of(block: Block) -> int:
    if isinstance(block, Table):
        return sum(1 + sum(map(len, row)) // (_LINE - 25) for row in block.rows) + 2
    return 1 + len(str(block)) // _LINE


def _cut(blocks: Sequence[Block], most: int) -> list[Block]:
    """With about so many rows in its tables together. A table of depths is given whole or not at all."""
    kept: list[Block] = []
    is_one_of_many = sum(isinstance(block, Table) for block in blocks) > 1
    for block in blocks:
        if not isinstance(block, Table):
            kept.append(block)
        elif len(block.rows) <= most or (most > 0 and not is_one_of_many):
            kept.append(replace(block, rows=block.rows[:most]))
        most -= len(block.rows) if isinstance(block, Table) else 0
    return kept + [_IN_THE_WORKBOOK] * (most < 0)


def _to_two_pages(page: Page) -> Page:
    """Its longest lists are cut short until the second page holds them."""
    for most in range(_SECOND_PAGE, 2, -1):
        sections = [replace(section, blocks=_cut(section.blocks, most)) for section in page.sections]
        shown = max(most // 2, 2)
        further = len(page.warnings[shown:])
        warnings = [*page.warnings[:shown], *[f"There are {further} more. {_IN_THE_WORKBOOK}"] * bool(further)]
        blocks = [block for section in sections if section.blocks for block in ("", "", *section.blocks)]
        if sum(map(_lines_of, [*blocks, "", *warnings])) <= _SECOND_PAGE:
            break
    return replace(page, sections=sections, warnings=warnings)


def _write_html(path: Path, page: Page, faces: Sequence[tables.Face]) -> None:
    most_rows = _ROWS_OF_A_FACE[min(len(faces), _MOST_FACES)]
    shown = [
        face._replace(
            table=replace(face.table, rows=face.table.rows[:most_rows]),
            notes=[textwrap.shorten(note, _LINE) for note in face.notes[:_MOST_NOTES]],
        )
        for face in faces[:_MOST_FACES]
    ]
    page = _to_two_pages(page)
    page.advice = [*page.advice, *[_IN_THE_WORKBOOK] * (shown != list(faces))]
    write_text(path, rendered("sheet/sheet.html", page=page, faces=shown, size=(WIDTH, HEIGHT)))


def _write_workbook(path: Path, page: Page, faces: Sequence[tables.Face]) -> None:
    import xlsxwriter

    sizes: list[Block] = []
    for face in faces:
        sizes += [face.title, face.table, *face.notes]
    sections = [Section("Sizes", [*sizes, *page.advice]), *page.sections]
    sections.insert(0, Section("Verdict", [page.title, page.verdict, *page.warnings]))
    with path.open("wb") as file, xlsxwriter.Workbook(file) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        for section in (section for section in sections if section.blocks):
            sheet = book.add_worksheet(section.title)
            widths: dict[int, int] = {}
            row = 0
            for block in section.blocks:
                table = block if isinstance(block, Table) else Table([], [[str(block)]])
                for cells in filter(None, (table.header, *table.rows)):
                    for column, text in enumerate(cells):
                        sheet.write_string(row, column, cleaned(text), bold if cells is table.header else None)
                        if cells is not table.header and column >= table.text_columns:
                            with suppress(ValueError):
                                sheet.write_number(row, column, float(text))
                        widths[column] = max(widths.get(column, 10), len(text) * bool(table.header))
                    row += 1
                row += bool(table.header)
            for column, width in widths.items():
                sheet.set_column(column, column, min(width + 2, 70))


def write_folder(design: Design, folder: Path, system: System) -> list[Path]:
    page = page_of(design, system)
    faces = tables.faces_of(design, system)
    with filling(folder, []) as scratch:
        _write_html(scratch / "sheet.html", page, faces)
        _write_workbook(scratch / "sheet.xlsx", page, faces)
        write_case(design.case, scratch / "ordered.toml")
    return [folder / name for name in ("sheet.html", "sheet.xlsx", "ordered.toml")]


@takes(case=CASE, folder=PATH, mesh=TEXT, units=TEXT)
def write_sheet(
    case: Case, folder: str | PathLike[str], *, mesh: str = "normal", cache: bool = True, units: str = "metric"
) -> list[Path]:
    """Write what a workshop needs: sizes and limits, restrictors and plant to order, and readings to expect.

    The restrictors are put into stock sizes first, and the verdict on the sheet is that of the machine with those.

    Parameters
    ----------
    case
        The machine. Its [tolerances] give the limits, and the usual ones stand in for those that it lacks.
    folder
        Where the files go.
    mesh, cache
        As for `solve`.
    units
        "metric" or "us".

    Returns
    -------
    list of Path
        sheet.html, which prints on two pages; sheet.xlsx; and ordered.toml, the case with those restrictors.

    Examples
    --------
    >>> paths = padflex.write_sheet(journal, "workshop")
    >>> padflex.load_case(paths[2]).bearings["main"].restrictors[0].pressure_ratio is None
    True
    """
    system = checked_system(units)
    return write_folder(Design.of(case, mesh, cache), Path(folder), system)
