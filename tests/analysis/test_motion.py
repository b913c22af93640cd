"""The error motion that the form of a shaft or a rail causes."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import WORKFLOWS, bearing, case, opposed, run, said, shipped

HERE = {"workers": 1, "progress": False}
AFLOAT = {"x": "0 N", "y": "0 N"}


def lobes(count, amplitude=1.0, angle=0.0):
    return {"lobes": {"count": count, "amplitude": f"{amplitude} um", "angle": f"{angle} deg"}}


def journal(form, values=None):
    return shipped("hybrid_journal", {"operation": {}, "bearings.main.rotor_form_error": form} | (values or {}))


def moves(design, **options):
    return padflex.motion(design, **HERE, **options).findings["error_motion"]


def test_three_lobes_move_four_recesses_as_a_separate_model_finds_and_two_do_not(tmp_path):
    form = "bearings.main.rotor_form_error.lobes={ count = 3, amplitude = '1 um' }"
    sets = ["--set", form, "--set", "operation.speed=0 rpm", "--set", "operation.load.y=0 N"]
    done = run("motion", WORKFLOWS / "hybrid_journal.toml", *sets, "--json", "--out", tmp_path)
    assert json.loads(done.stdout)["findings"]["error_motion"]["x"] == approx(0.83e-6, rel=0.01)
    assert moves(journal(lobes(2)))["x"] == approx(0, abs=1e-11)


@pytest.mark.parametrize("count", [3, 4, 5, 6])
def test_a_centred_bearing_passes_only_the_harmonics_next_to_multiples_of_its_recesses(count):
    design = case(bearing("journal", recesses=count, recess_arc=f"{220 / count} deg", rotor_form_error=lobes(3)))
    averaging = padflex.motion(design, **HERE).findings["averaging"]
    passed = averaging["harmonic"][averaging["faces"]["main"]["x"] > 1e-4]
    assert passed.tolist() == [k for k in range(1, 13) if k % count in (1, count - 1)]
    assert averaging["faces"]["main"]["x"][0] == approx(1, rel=1e-3)  # the shaft simply runs out


def test_a_loaded_bearing_moves_as_its_solves_with_the_shaft_turned_step_by_step():
    load = {"x": "1 kN", "y": "-6 kN"}
    study = padflex.motion(case(bearing("journal", rotor_form_error=lobes(2, 0.2, 10)), load=load), **HERE)
    steps = [
        padflex.solve(case(bearing("journal", form_error=lobes(2, 0.2, 10 + a)), load=load)) for a in range(0, 180, 45)
    ]
    for axis in "xy":
        places = np.array([step.state.displacement[axis] for step in steps])
        assert study.column(f"error_motion.{axis}")[:180:45] == approx(
            places - places.mean(), abs=0.02 * np.ptp(places)
        )


def test_a_measured_table_gives_the_motion_of_its_lobes(tmp_path):
    rows = [
        f"{angle};{math.cos(math.radians(3 * angle)) + 0.5 * math.cos(math.radians(5 * angle)):.4f}"
        for angle in range(0, 360, 2)
    ]
    (tmp_path / "shaft.csv").write_text("angle [deg];deviation [um]\n" + "\n".join(rows).replace(".", ","))
    typed = {"lobes": [lobes(3)["lobes"], lobes(5, 0.5)["lobes"]]}
    read = case(bearing("journal", rotor_form_error={"table": "shaft.csv"}), folder=tmp_path)
    assert moves(read) == approx(moves(case(bearing("journal", rotor_form_error=typed))), rel=0.005)


def test_at_speed_a_shaft_that_runs_out_is_a_mass_on_the_films_spring_and_damper():
    """Its journal's centre z whirls with it: (K + iωC) z = mω² (z + e), with the matrices as complex numbers."""
    speed, mass = 100 * math.pi, 6000
    design = journal(
        lobes(1), {"operation": {"speed": "3000 rpm", "rotor_mass": f"{mass} kg"}, "fluid.turbulence": False}
    )
    state = padflex.solve(design.with_values({"bearings.main.rotor_form_error": {}})).state
    film = state.stiffness.xx + 1j * state.stiffness.yx + 1j * speed * state.damping.xx
    run_out = padflex.motion(design, **HERE).findings["run_out"]["x"]
    assert run_out == approx(2e-6 * abs(film / (film - mass * speed**2)), rel=0.005)
    assert run_out != approx(2e-6, rel=0.05)


@pytest.mark.slow
def test_a_floating_shaft_brings_its_own_mass():
    values = {"bearings.front.rotor_form_error": lobes(3), "parts.shaft.material": "steel"}
    assert not said(padflex.motion(shipped("belt_spindle", values), mesh="coarse", **HERE), "has no mass")


def test_a_thrust_face_that_is_out_of_square_tilts_the_shaft_with_it():
    design = case(
        opposed("sectors", rotor_form_error=lobes(1))
        | {"down": bearing("sectors", position="-20 mm", pushes="-z", rotor_form_error=lobes(1, -1))}
    )
    assert padflex.motion(design, **HERE).findings["run_out"] == approx(
        {"x": 0, "y": 0, "z": 0, "rx": 2e-6 / 0.075, "ry": 2e-6 / 0.075, "rz": 0}, rel=0.005, abs=1e-10
    )


def rail_pad(form, **changes):
    sizes = {"length": "202 mm", "width": "102 mm", "recess_length": "198 mm", "recess_width": "98 mm"}
    return bearing("rectangular", recess_in="rotor", form_error=form, **sizes, **changes)


def one_pad(wavelength):
    """With narrow lands, a pad follows the mean of the form along their middle line, 200 by 100 mm."""
    return (200 * np.sinc(200 / wavelength) + 100 * np.cos(np.pi * 200 / wavelength)) / 300


def test_one_pad_follows_the_mean_of_a_rails_wave_around_its_lands():
    waves = {"waves": {"wavelength": "700 mm", "amplitude": "1 um"}}
    found = padflex.motion(case(rail_pad(waves)), **HERE).findings
    assert found["error_motion"]["z"] == approx(2e-6 * one_pad(700), rel=0.01)
    expected = np.abs(one_pad(1e3 * found["averaging"]["wavelength"]))
    assert found["averaging"]["faces"]["main"]["z"] == approx(expected, abs=0.01)


@pytest.mark.parametrize("wavelength", [330, 900])
def test_a_carriage_heaves_and_pitches_by_the_transfer_function_of_one_pad(wavelength):
    waves = {"waves": {"wavelength": f"{wavelength} mm", "amplitude": "1 um"}}
    pads = {name: rail_pad(waves, centre={"x": f"{x} mm"}) for name, x in (("front", 400), ("back", -400))}
    found, half = moves(case(pads)), math.pi * 800 / wavelength
    assert found["z"] == approx(2e-6 * abs(one_pad(wavelength) * math.cos(half)), abs=0.015e-6)
    assert found["ry"] == approx(2e-6 * abs(one_pad(wavelength) * math.sin(half)) / 0.4, abs=0.015e-6 / 0.4)


def test_a_rails_table_sets_the_travel_and_gives_the_motion_of_its_wave(tmp_path):
    rows = [f"{x},{math.sin(math.tau * x / 700):.5f}" for x in range(-150, 1301, 10)]
    (tmp_path / "rail.csv").write_text("x [mm],deviation [um]\n" + "\n".join(rows))
    design = case(rail_pad({"table": "rail.csv"}), folder=tmp_path)
    study = padflex.motion(design, **HERE)
    travel = study.column("travel")
    assert travel[[0, -1]] == approx([-0.049, 1.199])
    expected = -1e-6 * one_pad(700) * np.sin(math.tau * travel / 0.7)  # it sinks where the rail is low
    line = np.polyfit(travel, expected, 1)
    assert study.column("error_motion.z") == approx(expected - np.polyval(line, travel), abs=0.015e-6)
    assert study.findings["slope"]["z"] == approx(line[0], abs=0.015e-6)
    with pytest.raises(padflex.InputError, match="It allows -49 mm to 1199 mm"):
        padflex.motion(design, travel="0 m:2 m", **HERE)


def test_the_allowed_form_gives_the_wanted_motion():
    allowed = padflex.motion(journal(lobes(3)), within="0.1 um", **HERE).findings["allowed"]
    assert moves(journal(lobes(3, allowed["times_the_given_form"])))["x"] == approx(0.1e-6, rel=1e-3)
    assert moves(journal(lobes(5, 1e6 * allowed["form"][4] / 2)))["x"] == approx(0.1e-6, rel=5e-3)
    assert allowed["form"][1] is None


def test_optimize_chooses_the_recesses_that_average_out_the_lobes():
    wanted = {"requirements.max_error_motion": "0.05 um", "bearings.main.recess_arc": "40 deg"}
    form = {"lobes": [lobes(3)["lobes"], lobes(5)["lobes"], lobes(4)["lobes"]]}
    study = padflex.optimize(
        journal(form, wanted), {"bearings.main.recesses": [4, 5, 6, 7]}, minimize="flow", mesh="coarse", **HERE
    )
    assert study.design.bearings["main"].recesses == 7


def test_a_run_counts_a_turning_form_with_its_mean_and_says_so():
    result = padflex.solve(shipped("hybrid_journal", {"bearings.main.rotor_form_error": lobes(3, 2)}))
    assert said(result, "`padflex motion`")
    assert result.state.flow == approx(padflex.solve(shipped("hybrid_journal")).state.flow, rel=1e-9)


def test_a_deep_form_warns_and_one_that_closes_the_gap_exits_2(tmp_path):
    assert said(padflex.motion(journal(lobes(3, 8)), **HERE), "that of small forms")
    form = "bearings.main.rotor_form_error.lobes={ count = 3, amplitude = '26 um' }"
    done = run("motion", WORKFLOWS / "hybrid_journal.toml", "--set", form, "--out", tmp_path)
    assert (done.returncode, "rotor_form_error: closes the gap" in done.stderr) == (2, True)
