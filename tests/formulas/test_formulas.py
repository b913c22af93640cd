"""The handbook methods. The papers' tables are in the validation."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import padflex
from builders import WORKFLOWS, bearing, case, opposed, run, shipped
from padflex import formulas


@pytest.mark.parametrize("ratio", [0.0, 0.4, 1.0, 17.0])
def test_step_response_solves_the_equation_of_motion(ratio):
    times, omega = np.linspace(0, 0.05, 30), math.tau * 100
    motion = solve_ivp(
        lambda t, y: [y[1], omega**2 * (1 - y[0]) - 2 * ratio * omega * y[1]],
        [0, 0.05],
        [0, 0],
        "LSODA",
        times,
        rtol=1e-9,
        atol=1e-11,
    )
    assert formulas.step_response(times, natural_frequency=100, damping_ratio=ratio) == approx(motion.y[0], abs=1e-6)


@pytest.mark.parametrize("kind", ["capillary", "orifice", "constant_flow"])
@pytest.mark.parametrize("shape", ["circular", "ring"])
def test_the_estimate_of_a_round_film_is_exact(shape, kind):
    pair = case(opposed(shape, restrictor={"kind": kind, "pressure_ratio": 0.4}), load={"z": "-3 kN"}, speed="300 rpm")
    handbook, state = padflex.estimate(pair), padflex.solve(pair).rigid
    assert handbook["displacement"]["z"] == approx(state.displacement.z, rel=1e-4)
    assert handbook["stiffness"]["zz"] == approx(state.stiffness.zz, rel=1e-4)
    assert [handbook["flow"], handbook["friction_power"]] == approx([state.flow, state.friction_power], rel=2e-3)


@pytest.mark.parametrize("kind", ["orifice", "constant_flow"])
def test_the_estimate_of_a_journal_with_narrow_lands_is_near_the_film_model(kind):
    journal = case(
        bearing("journal", recess_arc="89 deg", recess_length="79 mm", restrictor={"kind": kind, "pressure_ratio": 0.4})
    )
    handbook, state = padflex.estimate(journal), padflex.solve(journal).rigid
    assert [handbook["stiffness"]["xx"], handbook["damping"]["xx"]] == approx(
        [state.stiffness.xx, state.damping.xx], rel=0.015
    )


def test_the_command_gives_faracis_big_bearing_and_loads_no_solver():
    arguments = ["estimate", WORKFLOWS / "grinder_pad_bronze.toml", "--json", "--set", "operation.displacement.y=0 um"]
    done = run(*arguments, "--set", "operation.rotor_mass=20 kg", env={"PYTHONPROFILEIMPORTTIME": "1"})
    figures = json.loads(done.stdout)["handbook"]
    assert figures["bearings"]["main"]["recess_pressures"] == approx([25.69e5] * 3, rel=1e-3)
    assert figures["stiffness"]["yy"] == approx(812.13e6 / 2 * 1.5, rel=1e-3)
    film = padflex.solve(shipped("grinder_pad_bronze", {"operation": {}})).rigid.damping.yy
    assert figures["damping"]["yy"] == approx(film, rel=0.2)
    assert figures["dynamics"]["settling_time"] == approx(math.log(50) * figures["damping"]["yy"] / 609e6, rel=0.02)
    assert "pint" in done.stderr
    assert "skfem" not in done.stderr


def test_what_no_handbook_covers_is_refused():
    with pytest.raises(padflex.InputError, match="no handbook method"):
        padflex.estimate(shipped("porous_pad"))
    with pytest.raises(padflex.TouchdownError):
        padflex.estimate(case(bearing("circular"), load={"z": "-90 kN"}))
    with pytest.raises(padflex.InputError, match=r"load\.x"):
        padflex.estimate(case(opposed("ring"), load={"x": "1 kN"}))
    with pytest.raises(padflex.InputError, match="gap must be above zero"):
        formulas.thrust_stiffness(area=0.01, supply_pressure=4e6, gap=-3e-5)
