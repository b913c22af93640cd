"""Tables as spreadsheets save them. No row or cell is dropped or defaulted in silence."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from pytest import approx

import padflex
from builders import ROOT, bearing, shipped, solved
from padflex.case.reading.sheets import read_sheet

FAULTS = ROOT / "tests/faults/tables"
HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
PRESSURE = "bearings.main.supply_pressure"
WANTED = {"load": ["0 N", "1500 N", "2500.5 N"], "displacement": ["0.25 um", "2.5 um", None]}


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def swept(name):
    return padflex.sweep(shipped("hybrid_journal"), designs=FAULTS / name, **HERE)


def measured(path):
    return padflex.measure(shipped("hybrid_journal"), path, **HERE)


@pytest.mark.parametrize(
    "text",
    [
        "load [N],displacement [um]\n0,0.25\n1500,2.5\n2500.5,\n",
        "Test 3, bench A\n\nload (N);displacement (um)\n0;0,25\n\n1.500;2,5\n2.500,5;\n;\n",
        'sep=,\r\nload,displacement\r\n[N],[um]\r\n0,0.25\r\n"1,500",2.5\r\n2500.5,n/a\r\n',
        "load_N,displacement/um\n0,0.25\n1500,2.5\n2500.5,\n",
        "load\tdisplacement\n0 N\t0,25 um\n1 500 N\t2,5 um\n2500,5 N\t-\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_spreadsheets_save_them(text, encoding):
    sheet = read_sheet(text.encode(encoding), "table.csv")
    assert (sheet.columns, sheet.notes, sheet.faults) == (WANTED, [], {})


def test_a_workbook_with_a_merged_title_a_row_of_units_and_a_wrong_stored_size():
    book = workbook(["Test 3"], [], ["load", "displacement"], ["N", "um"], [0, 0.25], [], [1500, "2.5"], [2500.5])
    book.active.merge_cells("A1:B1")
    book.active["ZZ900000"].number_format = "0.0"
    source, wrong = zipfile.ZipFile(io.BytesIO(saved(book))), io.BytesIO()
    with zipfile.ZipFile(wrong, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:B5"', source.read(name)))
    assert read_sheet(wrong.getvalue(), "table.xlsx").columns == WANTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load [N];x [um]\n1,500;2\n", "decimals or thousands"),
        ("load [N],x [um]\n1,5,2,5\n1,6,2,7\n", "more cells than the header"),
        ("load [N];x [um]\n1,5;2\n1.5;2\n", "comma and with a decimal point"),
        ("1,2\n3,4\n", "header"),
        ("load [N];x [um]\n1;2\n#WERT!;#WERT!\n3;4\n", "row 3, load: holds the error #WERT!"),
        ("x [um],load [N]\n1,2\n3,Err:502\n", "row 3, load: holds the error Err:502"),
    ],
)
def test_an_ambiguous_or_broken_table_is_refused(text, words):
    with pytest.raises(padflex.InputError, match=words):
        read_sheet(text.encode(), "table.csv").column("load")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load [N],x [um]\n1,2\n#2,3\n3,4\n", "the values in row 3"),
        ("load [N],,x [um]\n1,7,2\n3,,4\n", "column has no name: some cells in row 2"),
        ("5,6\nload [N],x [um]\n1,2\n3,4\n", "the values in row 1"),
    ],
)
def test_what_is_passed_over_is_named(text, words):
    sheet = read_sheet(text.encode(), "table.csv")
    assert sheet.column("load") == ["1 N", "3 N"]
    assert words in " ".join(sheet.notes)


def test_a_name_may_start_with_a_hash_or_a_digit():
    assert read_sheet(b"name,a.b [N]\n#1,2\n1 m,3\n007,4\n", "table.csv").columns["name"] == ["#1", "1 m", "007"]


def test_a_merged_cell_holds_for_all_its_rows():
    assert swept("merged.xlsx").column(PRESSURE) == approx([80e5] * 3)


def test_the_active_sheet_is_read_and_the_others_are_named():
    book = workbook(["load [N]"], [1])
    for title, state in (("Old", "hidden"), ("Now", "visible")):
        sheet = book.create_sheet(title)
        sheet.sheet_state = state
        for row in (["load [N]"], [len(book.worksheets)], [9]):
            sheet.append(row)
    book.active = 2
    book.active.row_dimensions[3].hidden = True
    sheet = read_sheet(saved(book), "table.xlsx")
    assert sheet.columns == {"load": ["3 N", "9 N"]}
    assert re.search('"Now" was read, and not "Sheet".*hidden row 3', " ".join(sheet.notes))
    assert swept("hidden_sheet.xlsx").column(PRESSURE) == approx([80e5] * 2)


def test_a_design_with_no_value_and_a_column_of_remarks_are_named():
    assert "clearance has no value in row 2, so the case's own is used" in swept("blank_cell.csv").warnings[0]
    study = swept("remarks.csv")
    assert [row["status"] for row in study.rows] == ["ok", "ok"]
    assert '"Remarks" is not a key of the case' in study.warnings[0]


def test_an_error_cell_is_refused_where_its_column_is_used(tmp_path):
    with pytest.raises(padflex.InputError, match="row 2, load: holds the error #DIV/0!"):
        measured(FAULTS / "error_cell.csv")
    rows = [["when", "load [kN]", "displacement [um]", "ratio"], [datetime.date(2026, 1, 5), 1, 0.7, "#DIV/0!"]]
    (tmp_path / "a.xlsx").write_bytes(saved(workbook(*rows, [None, 2, "#N/A", "=1/0"], [None, 3, 2.1])))
    study = measured(tmp_path / "a.xlsx")
    assert study.column("load") == approx([1e3, 3e3])
    assert '"displacement" has no value in row 3' in study.warnings[-1]
    (tmp_path / "b.xlsx").write_bytes(saved(workbook(*rows, [None, "=1+1", 1.5])))
    with pytest.raises(padflex.InputError, match="row 3, load: is a formula with no value"):
        measured(tmp_path / "b.xlsx")


def test_dates_and_formulas_that_give_nothing_are_no_fault():
    assert measured(FAULTS / "dates.csv").column("measured.displacement_along") == approx([0.7e-6, 1.5e-6, 2.1e-6])
    assert measured(FAULTS / "empty_formula.xlsx").column("load") == approx([1e3, 2e3, 4e3])


def test_a_table_of_form_names_the_column_that_it_passes_over(tmp_path):
    (tmp_path / "form.csv").write_text("angle [deg],deviation [um],by\n0,1,AB\n120,2,AB\n240,0,CD\n")
    result = solved(bearing("journal", form_error={"table": "form.csv"}), folder=tmp_path)
    assert result.warnings == ['form.csv: the column "by" was passed over.']
