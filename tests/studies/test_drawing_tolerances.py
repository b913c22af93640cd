"""Scattering what a drawing tolerates, and which tolerance to tighten."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, opposed
from closed_forms import GAP, PAD_CONDUCTANCE, SUPPLY
from padflex.case.libraries.fits import Zone

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
RANGES = list(itertools.pairwise((6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)))


@pytest.mark.parametrize(("low", "high"), RANGES)
def test_the_tables_of_iso_286_follow_its_formulas(low, high):
    """The standard rounds what these give."""
    mean = math.sqrt(low * high)
    unit = 0.45 * mean ** (1 / 3) + 0.001 * mean
    for grade, units in {5: 7, 6: 10, 7: 16, 8: 25, 9: 40}.items():
        assert 1e6 * np.ptp(Zone("H", grade).deviations(high / 1e3)) == approx(units * unit, rel=0.06, abs=0.6)
    for letter, (factor, power) in {"d": (16, 0.44), "e": (11, 0.41), "f": (5.5, 0.41), "g": (2.5, 0.34)}.items():
        assert -1e6 * Zone(letter, 6).deviations(high / 1e3)[1] == approx(factor * mean**power, rel=0.04, abs=0.6)
    widths = [np.ptp(Zone("IT", grade).deviations(high / 1e3)) for grade in range(1, 6)]
    assert widths == approx(np.geomspace(widths[0], widths[-1], 5), rel=0.2)


@pytest.mark.parametrize(
    ("vary", "least", "greatest"),
    [
        ({"bearings.main.fit": "H5/f5"}, 15, 28),  # 80 +0.013/0 on 80 -0.030/-0.043
        ({"bearings.main.bore": "H5", "bearings.main.shaft": "h4"}, 30, 40.5),
        ({"bearings.*.bore": "IT4", "bearings.main.shaft": "2 um"}, 27, 33),
    ],
)
def test_a_bore_and_a_shaft_give_the_clearance_of_their_limits(vary, least, greatest):
    gaps = 1e6 * padflex.tolerance(case(bearing("journal")), vary, samples=32, **HERE).column("min_clearance")
    assert least <= gaps.min() < gaps.max() <= greatest
    assert gaps.mean() == approx((least + greatest) / 2, abs=0.1)
    assert np.ptp(gaps) > 0.7 * (greatest - least)


def test_a_spacer_sets_two_gaps_as_one():
    study = padflex.tolerance(
        case(opposed("ring"), load={"z": "0 N"}), {"bearings.*.spacer": "6 um"}, samples=8, **HERE
    )
    gaps = study.column("bearings.up.min_clearance")
    assert gaps == approx(study.column("bearings.down.min_clearance"))
    assert (len(study.findings.inputs), 4e-6 < np.ptp(gaps) < 6e-6) == (1, True)


def test_a_bore_off_its_axis_moves_the_shaft_as_far_and_a_face_out_of_square_closes_its_gap():
    journal = case(bearing("journal"), load={"x": "0 N", "y": "0 N"})
    study = padflex.tolerance(journal, {"bearings.main.coaxiality": "6 um"}, samples=8, **HERE)
    for axis, lobe in (("x", 0), ("y", 1)):
        offsets = study.column(f"bearings.main.form_error.lobes.{lobe}.amplitude")
        assert study.column(f"displacement.{axis}") == approx(offsets, abs=2e-9)
    assert 2e-6 < np.hypot(study.column("displacement.x"), study.column("displacement.y")).max() <= 3e-6
    study = padflex.tolerance(case(bearing("ring")), {"bearings.main.squareness": "6 um"}, samples=8, **HERE)
    tilts = np.hypot(*(study.column(f"bearings.main.form_error.lobes.{lobe}.amplitude") for lobe in (0, 1)))
    assert study.column("min_clearance") == approx(GAP - tilts, abs=2e-8)


def test_the_tolerance_to_tighten_is_the_widest_with_which_the_closed_form_passes_in_all_conditions():
    def flow(gap):
        return SUPPLY * PAD_CONDUCTANCE / (1 + (GAP / gap) ** 3)

    tables = {
        "requirements": {"max_flow": f"{2 * flow(GAP + 2.2e-6)} m^3/s"},
        "conditions": {"hot": {"set": {"fluid.viscosity": "10 cP"}}},
        "tolerances": {"bearings.main.clearance": "4 um", "bearings.main.supply_pressure": "0.2 %"},
    }
    study = padflex.tolerance(case(bearing("circular"), tables=tables), samples=32, **HERE)
    assert (study.passed, study.findings.tighten) == (False, {"bearings.main.clearance": "2 um"})
    assert padflex.tolerance(study.design, samples=32, seed=1, **HERE).passed


def test_no_tolerance_is_blamed_for_a_design_that_fails_as_it_is():
    design = case(bearing("circular"), tables={"requirements": {"min_clearance": "31 um"}})
    findings = padflex.tolerance(design, {"bearings.main.clearance": "4 um"}, samples=8, **HERE).findings
    assert (findings.missed, findings.tighten) == (["min_clearance"], None)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"bearings.main.bore": "h5"}, "a bore has a capital letter"),
        ({"bearings.main.shaft": "p6"}, "is no known class"),
        ({"bearings.main.fit": "H5"}, "is no fit"),
        ({"bearings.main.spacer": "2 um"}, "is for one of two opposed"),
        ({"bearings.main.squareness": "2 um"}, "is for a flat film"),
        ({"bearings.main.coaxiality": "normal 2 um"}, "is the width of a zone"),
        ({"bearings.main.fit": "H5/f5", "bearings.main.bore": "H5"}, "scattered twice"),
        ({"clearance": "2 um"}, 'Did you mean "bearings.main.clearance"'),
    ],
)
def test_a_tolerance_that_means_nothing_is_named(vary, words):
    with pytest.raises(padflex.InputError, match=words):
        padflex.tolerance(case(bearing("journal")), vary, samples=4, **HERE)
