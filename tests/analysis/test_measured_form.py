"""Traces as instruments write them, and what they give. tests/faults/forms has the tables."""

import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import FAULTS, WORKFLOWS, bearing, case, fault, part, said, solved
from padflex.case.reading.measured import read_points
from padflex.film.traces import trace_of

HERE = {"workers": 1, "progress": False}
THREE_LOBES = 0.833e-6  # the error motion that three lobes of 1 um give, by a separate model


def shaft(table, **keys):
    return fault("forms/journal", {"bearings.main.rotor_form_error": {"table": str(table), **keys}})


def bore(table, **keys):
    return padflex.solve(fault("forms/journal", {"bearings.main.form_error": {"table": str(table), **keys}}))


def saved(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.6f", ",", header=header, comments="")
    return path


@pytest.mark.parametrize(
    "table",
    [
        "trace.csv",
        "scan_circles.csv",
        "scan_one_circle.csv",
        "trace_head.csv",
        "trace_spaces.txt",
        "trace_cmm_columns.csv",
    ],
)
def test_three_lobes_give_one_motion_however_they_were_saved(table):
    study = padflex.motion(shaft(table), **HERE)
    assert (study.findings["error_motion"]["x"], study.warnings) == (approx(THREE_LOBES, rel=2e-3), [])


def patterns():
    """Angles and heights, as a measuring machine may take them."""
    random, turn = np.random.default_rng(1), np.arange(36) * math.tau / 36
    along = np.linspace(0, 1, 540)
    heights = np.linspace(-0.035, 0.035, 60)
    return {
        "helix": (3 * math.tau * along, 0.07 * (along - 0.5)),
        "loose points": (random.uniform(0, math.tau, 300), random.uniform(-0.035, 0.035, 300)),
        "grid": (
            np.tile(turn, 6) + random.normal(0, 1e-4, 216),
            np.repeat(heights[::11], 36) + random.normal(0, 2e-5, 216),
        ),
        "lines along the axis": (np.repeat(turn, 60) + random.normal(0, 1e-4, 2160), np.tile(heights, 36)),
        "cage": (
            np.r_[np.tile(turn, 3), np.repeat(turn[::9], 60)],
            np.r_[np.repeat([-0.03, 0, 0.03], 36), np.tile(heights, 4)],
        ),
    }


@pytest.mark.parametrize("pattern", patterns())
def test_a_form_is_found_again_from_any_pattern_of_points(pattern):
    def form(angle, z):
        return np.cos(3 * angle + 0.3) * (1 + z / 0.08) + 0.3 * np.cos(7 * angle) + 8 * z + 200 * z**2

    angles, heights = patterns()[pattern]
    trace = trace_of({"angle": angles, "z": heights}, form(angles, heights))
    angle, z = np.meshgrid(np.linspace(0, math.tau, 200), np.linspace(-0.028, 0.028, 15))
    assert trace.at({"angle": angle, "z": z}) == approx(form(angle, z), abs=0.02)


def test_a_helix_in_x_and_y_gives_the_motion_of_its_lobes(tmp_path):
    angles, heights = patterns()["helix"]
    columns = 40 * np.cos(angles), 40 * np.sin(angles), 1e3 * heights, np.cos(3 * angles)
    table = saved(tmp_path / "helix.csv", "X [mm],Y [mm],Z [mm],Dev [um]", *columns)
    assert padflex.motion(shaft(table), **HERE).findings["error_motion"]["x"] == approx(THREE_LOBES, rel=2e-3)


def test_a_few_points_on_a_pad_are_met_exactly():
    places = {"x": np.array([-1, -1, 1, 1, 0.1]) / 20, "y": np.array([-1, 1, -1, 1, 0.2]) / 30}
    deviations = np.array([0, 1, 0.5, 0, 3])
    assert trace_of(places, deviations).at(places) == approx(deviations, abs=0.05)


def test_short_waves_leave_the_flow_and_take_the_gap():
    result = bore("alias_bore.csv")
    assert 0.750 < 6e4 * result.state.flow < 0.754
    assert result.state.min_clearance == approx(23e-6, rel=0.01)


def test_waves_far_too_short_for_the_mesh_are_named_with_their_effect(tmp_path):
    """Flow across waves of amplitude a falls by 3 (a / h)²."""
    angles = np.arange(7200) / 20
    result = bore(saved(tmp_path / "a.csv", "angle [deg],deviation [um]", angles, 2 * np.cos(np.radians(500 * angles))))
    assert said(result, f"may lower by {3 * (2 / 25) ** 2:.1%}")
    assert (6e4 * result.state.flow, result.state.min_clearance) == approx((0.750, 23e-6), rel=0.01)


def test_a_rails_short_waves_do_not_alias_at_rest():
    def flow(**form):
        return solved(bearing("rectangular", recess_in="rotor", **form), mesh="coarse").state.flow

    assert flow(form_error={"waves": {"wavelength": "1.1 mm", "amplitude": "1 um"}}) == approx(flow(), rel=3e-3)


def test_half_a_turn_is_named_unless_the_film_lies_within_it():
    assert said(padflex.motion(shaft("trace_half.csv"), **HERE), "no points from 178 to 360 deg")
    form = {"table": "trace_half.csv", "remove_mean": False}
    pad = bearing("pads", pads=1, first_pad_angle="90 deg", form_error=form)
    assert not said(solved(pad, folder=FAULTS / "forms"), "no points")


def test_a_gauges_zero_is_named_and_can_be_taken_out():
    assert said(bore("trace_dial.csv"), "has a mean of 10 um")
    assert bore("trace_dial.csv", remove_mean=False).warnings == []
    assert bore("trace_dial.csv", remove_mean=True).state.flow == approx(bore("trace.csv").state.flow, rel=1e-6)


def test_a_column_that_tells_the_rows_apart_is_not_passed_over(tmp_path):
    angles, heights = patterns()["cage"]
    columns = np.degrees(angles), 1e3 * heights, np.cos(3 * angles)
    with pytest.raises(padflex.InputError, match='"height" is unknown'):
        shaft(saved(tmp_path / "a.csv", "angle [deg],height [mm],deviation [um]", *columns))


def test_a_round_shaft_that_is_traced_off_centre_only_runs_out():
    study = padflex.motion(fault("forms/round_offcentre"), **HERE)
    assert (study.findings["error_motion"]["x"], study.passed) == (approx(0, abs=1e-9), True)
    assert study.findings["run_out"]["x"] == approx(2e-6, rel=1e-3)


def test_a_straight_rail_that_is_measured_with_a_slope_is_straight():
    study = padflex.motion(fault("forms/rail_slope"), **HERE)
    assert (list(study.findings["error_motion"].values()), study.passed) == (approx([0] * 6, abs=1e-10), True)
    assert (study.findings["slope"]["y"], study.findings["up"]) == (approx(-1e-5), "y")


def test_two_rails_of_different_slope_roll_the_slide(tmp_path):
    """Over 720 mm, one side sinks by 7.2 um. The pads' own tilt stiffness takes a little of that."""
    level = str(saved(tmp_path / "level.csv", "x [mm],deviation [um]", [-500, 500], [0, 0]))
    one_level = fault("forms/rail_slope", {f"bearings.{name}.form_error.table": level for name in ("p1", "p3")})
    assert padflex.motion(one_level, **HERE).findings["error_motion"]["rx"] == approx(7.2e-6 / 0.11, rel=0.01)


def test_pitch_is_about_the_axis_across_a_slide_whose_y_is_up(tmp_path):
    waves = {"bearings.*.form_error": {"waves": {"wavelength": "500 mm", "amplitude": "1 um"}}}
    study = padflex.motion(fault("forms/rail_slope", waves), out=tmp_path, **HERE)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert study.findings["error_motion"]["rz"] > 1e-6
    assert (">Pitch</h3>" in page, ">Yaw</h3>" in page) == (True, False)


def test_a_rail_may_have_its_other_coordinate_in_the_table(tmp_path):
    def straightness(table):
        design = fault("forms/pad", {"bearings.main.form_error": {"table": str(table), "remove_mean": True}})
        return padflex.motion(design, **HERE).findings["error_motion"]["z"]

    x, deviation = np.loadtxt(FAULTS / "forms/rail.csv", delimiter=",", skiprows=1).T
    columns = np.tile(x, 2), np.repeat([-20, 20], len(x)), np.r_[0.5 * deviation, 1.5 * deviation]
    two_lines = saved(tmp_path / "two.csv", "x [mm],y [mm],deviation [um]", *columns)
    assert [straightness("rail_with_y.csv"), straightness(two_lines)] == approx(
        [straightness("rail.csv")] * 2, rel=2e-3
    )


def test_a_rail_that_bends_is_named():
    form = {"waves": {"wavelength": "500 mm", "amplitude": "1 um"}}
    rail = part("thrust_plate", thickness="30 mm", seat_diameter="100 mm", outer_diameter="200 mm")
    design = case(bearing("circular", recess_in="rotor", form_error=form), rail, load={"z": "-9 kN"})
    assert said(padflex.motion(design, mesh="coarse", **HERE), "Its sag changes as they travel")


def test_a_round_outline_tapers_along_its_length_or_its_radius_as_it_is_told():
    def outline(**form):
        return padflex.solve(fault("machines/taper_on_round_outline", {"bearings.p.form_error": form}))

    def circular(**form):
        return solved(bearing("circular", clearance="25 um", recess_depth="1 mm", form_error=form)).state

    assert said(outline(taper="10 um"), "its taper is a wedge along its length")
    for form in (
        {"taper": "10 um", "taper_along": "radius"},
        {"taper": "10 um", "taper_along": "length"},
        {"lobes": {"count": 2, "amplitude": "4 um"}},
    ):
        result, expected = outline(**form), circular(**form)
        assert (result.state.force.z, result.state.min_clearance) == approx(
            (expected.force.z, expected.min_clearance), rel=3e-3
        )
        assert (result.state.force.ry, result.warnings) == (approx(expected.force.ry, abs=0.02, rel=0.01), [])


def test_a_report_shows_the_trace_as_it_was_read(tmp_path):
    padflex.write_results(bore("scan_circles.csv"), tmp_path)
    assert "scan_circles.csv has 540 points, 2.00 µm from peak to valley" in (tmp_path / "report.html").read_text(
        "utf-8"
    )


def test_measured_gaps_of_an_air_pad_are_compared():
    design = padflex.load_case(WORKFLOWS / "porous_pad.toml")
    columns = {"supply pressure": ["0.6 MPa"] * 2, "gap": ["5 um", "4 um"], "load": ["300 N", "400 N"]}
    study = padflex.measure(design, columns, mesh="coarse", **HERE)
    assert study.column("residual.min_clearance") == approx([5e-6, 4e-6] - study.column("min_clearance"))


def test_angles_in_a_unit_that_is_misread_as_gigaradians_are_refused():
    with pytest.raises(padflex.InputError, match="write deg or rad"):
        read_points(b"angle [Grad],deviation [um]\n0,1\n120,-1\n240,0\n", "trace.csv")
