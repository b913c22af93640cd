"""The sheet for the workshop."""

import math
import re

import openpyxl
import pytest
from pytest import approx

import padflex
from builders import VISCOSITY, bearing, case, opposed, shipped
from closed_forms import GAP, PAD_AREA, PAD_CONDUCTANCE, SUPPLY
from design_page import browsing, needs_chromium
from padflex.case.restrictors.stock import STOCK_BORES


def book_of(design, folder, **options):
    """Each sheet's rows, by the first text in each."""
    path = padflex.write_sheet(design, folder, mesh="coarse", **options)[1]
    rows = {
        sheet.title: [[cell for cell in row if cell not in (None, "")] for row in sheet.values]
        for sheet in openpyxl.load_workbook(path)
    }
    return {title: {row[len(str(row[0])) == 1]: row for row in own if row} for title, own in rows.items()}


def test_a_pair_of_pads_has_the_flow_test_the_readings_and_the_pump_of_its_closed_forms(tmp_path):
    tables = {"tolerances": {"bearings.up.spacer": "6 um", "fluid.viscosity": "10 %"}}
    book = book_of(case(opposed("circular"), tables=tables, load={"z": "-2 kN"}), tmp_path)
    tube = padflex.load_case(tmp_path / "ordered.toml").bearings["up"].restrictors[0]
    conductance = math.pi * tube.diameter**4 / (128 * VISCOSITY * tube.length)
    assert (tube.diameter in STOCK_BORES, float(f"{tube.length:.3g}")) == (True, approx(tube.length))
    assert conductance == approx(PAD_CONDUCTANCE, rel=5e-3)
    assert book["Restrictors"]["up and down"][2:5] == approx([2, 20, 6e7 * 20e5 * conductance], rel=5e-3)
    assert book["Sizes"]["Both opposed gaps, by a spacer"][2:] == [60, 54, 66]
    assert book["Sizes"]["Land"][3:] == [20, 19.8, 20.2]

    def flow(gap, thinner):
        return 2 * 6e4 * SUPPLY * PAD_CONDUCTANCE * thinner / (1 + (30 / gap) ** 3)

    assert book["Acceptance"]["Flow, in all"][2:5] == approx(
        [flow(30, 1), flow(27, 1 / 1.1), flow(33, 1 / 0.9)], rel=0.01
    )
    assert book["Acceptance"]["Stiffness z"][2] == approx(1.5e-6 * SUPPLY * PAD_AREA / GAP, rel=0.01)
    assert float(book["Supply"]["Pump"][1].split()[0]) == approx(1.1 * flow(33, 1 / 0.9), rel=0.01)


@pytest.mark.parametrize(
    ("tolerances", "units", "bore", "shaft"),
    [
        ({"bearings.main.fit": "H5/f5"}, "metric", [80, 80.013], [79.957, 79.970]),
        ({"bearings.main.bore": "H4", "bearings.main.shaft": "h3"}, "metric", [80.060, 80.068], [79.995, 80]),
        ({"bearings.main.clearance": "2.54 um"}, "us", [3.15187, 3.15207], [3.14951, 3.14971]),
    ],
)
def test_a_journal_has_the_limits_of_its_tolerances(tolerances, units, bore, shaft, tmp_path):
    sizes = book_of(case(bearing("journal"), tables={"tolerances": tolerances}), tmp_path, units=units)["Sizes"]
    limits = [row[-2:] for name, row in sizes.items() if name.startswith(("Bore", "Shaft"))]
    assert limits == [approx(bore, abs=1e-5), approx(shaft, abs=1e-5)]


def test_the_bore_and_the_depths_on_the_sheet_add_up_to_the_form_of_the_case(tmp_path):
    book = book_of(case(bearing("journal", form_error={"taper": "8 um"})), tmp_path)
    assert next(row for name, row in book["Sizes"].items() if name.startswith("Bore"))[3] == approx(80.052)
    assert book["Form to grind"]["all over"][1:] == [0, 2, 4, 6, 8]


def test_a_failing_design_is_marked_and_a_bolt_has_its_torque(tmp_path):
    bolts = {"part": "runner", "pulls": "+z", "at": {"x": "0 mm"}, "size": "M16", "grade": "10.9", "torque": "60 N*m"}
    design = shipped(
        "bolted_runner", {"bolts.centre": bolts, "requirements.max_flow": "0.01 l/min", "title": "=1+1<b>"}
    )
    book = book_of(design, tmp_path)
    assert book["Bolts and fits"]["centre, in runner"][1:5:3] == ["M16 10.9", 60]
    assert any(text.startswith("NOT FIT FOR RELEASE") for text in book["Verdict"])
    assert openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Verdict"]["A1"].data_type == "s"
    assert "=1+1&lt;b&gt;" in (tmp_path / "sheet.html").read_text("utf-8")


def test_a_machine_that_fails_only_at_its_limits_is_warned_of(tmp_path):
    design = case(bearing("journal"), tables={"requirements": {"min_clearance": "29 um"}})
    assert any(
        "at the limits of this drawing lacks min_clearance" in text for text in book_of(design, tmp_path)["Verdict"]
    )


def test_a_compensator_is_refused_by_name(tmp_path):
    with pytest.raises(padflex.InputError, match="no sketch of a compensator"):
        padflex.write_sheet(shipped("compensator"), tmp_path)


@needs_chromium
@pytest.mark.slow
def test_a_machine_of_many_unlike_bearings_still_prints_on_two_pages(tmp_path):
    form = {"lobes": {"count": 2, "amplitude": "1 um"}, "taper": "2 um"}
    bearings = {
        f"journal_number_{k}": bearing("journal", position=f"{100 * k} mm", length=f"{80 + k} mm", form_error=form)
        for k in range(6)
    }
    path = padflex.write_sheet(case(bearings), tmp_path, mesh="coarse")[0]
    with browsing(path.as_uri()) as page:
        counts = [len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter")]
    assert counts == [2, 2]
    assert (
        len([row for row in openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Sizes"].values if row[1] == "Length"]) == 6
    )
