"""A carriage at a place on its rail."""

import math

import numpy as np
import pytest

import padflex
from builders import bearing, case, part, shipped
from padflex import InputError

PADS = bearing("rectangular", recess_in="rotor", centre={"x": "60 mm"}, mirror="x") | {
    "length": "60 mm",
    "width": "40 mm",
    "recess_length": "40 mm",
    "recess_width": "20 mm",
}
MODULUS, SPAN, LOAD = 210e9, 1.0, 4e3
QUIET = {"workers": 1, "progress": False}


def on_a_beam(**operation):
    rail = part("rail", material={"youngs_modulus": "210 GPa", "poisson_ratio": 0.3}, length="1 m", height="50 mm")
    return case(PADS, {"rail": rail | {"held": "ends"}}, load={"z": f"{-LOAD} N", "ry": "0 N*m"}, **operation)


def beam_sag(travel):
    """The mean under two pads, of a Timoshenko beam that is clamped at both ends. Each pad's force is spread evenly."""
    places = SPAN / 2 + travel + np.add.outer([-0.06, 0.06], np.linspace(-0.022, 0.022, 9)).ravel()
    near, far = np.minimum.outer(places, places), np.maximum.outer(places, places)
    rest = SPAN - far
    bending = (rest * near) ** 2 * (3 * far * SPAN - (3 * far + rest) * near) / (6 * SPAN**3)
    shear = near * rest / SPAN
    return LOAD * np.mean(bending / (MODULUS * 0.04 * 0.05**3 / 12) + shear / (5 / 6 * MODULUS / 2.6 * 0.04 * 0.05))


@pytest.mark.parametrize("travel", [0.0, 0.25])
def test_a_rail_sags_under_its_carriage_as_a_beam_does(travel):
    result = padflex.solve(on_a_beam(travel=f"{travel} m"), mesh="coarse")
    assert result.rigid.displacement.z - result.coupled.displacement.z == pytest.approx(beam_sag(travel), rel=0.03)


@pytest.mark.slow
def test_the_motion_and_the_curve_run_along_the_rail():
    motion = padflex.motion(on_a_beam(), travel="-250 mm:250 mm", mesh="coarse", **QUIET)
    assert motion.findings["error_motion"]["z"] == pytest.approx(beam_sag(0) - beam_sag(0.25), rel=0.03)
    curve = padflex.load_curve(on_a_beam(), travel="-250 mm:250 mm", points=3, mesh="coarse", **QUIET)
    assert np.ptp(curve.column("displacement.z")) == pytest.approx(motion.findings["error_motion"]["z"], rel=1e-3)
    assert curve.column("stiffness.zz")[0] > curve.column("stiffness.zz")[1]


def test_the_form_of_a_rail_counts_where_the_carriage_stands():
    """A long wave only lifts the pads."""
    wavy = PADS | {"form_error": {"waves": [{"amplitude": "2 um", "wavelength": "8 m"}]}}
    heights = [padflex.solve(case(wavy, load={"z": "-4 kN"}, travel=f"{at} m")).rigid.displacement.z for at in (0, 4)]
    assert heights[1] - heights[0] == pytest.approx(4e-6 * math.cos(math.tau * 0.06 / 8), rel=1e-3)


@pytest.mark.parametrize(
    ("travel", "words"),
    [("480 mm", r'operation\.travel: part "rail" does not reach'), ({"z": "1 mm"}, r"operation\.travel: would close")],
)
def test_a_bad_travel_is_named(travel, words):
    with pytest.raises(InputError, match=words):
        padflex.solve(on_a_beam(travel=travel), mesh="coarse")


@pytest.mark.slow
def test_each_bolted_keeper_balances_its_films_and_the_two_are_alike():
    state = padflex.solve(shipped("bolted_slide"), mesh="coarse").coupled
    for side, pads in (("left", (1, 2)), ("right", (3, 4))):
        prised = -sum(state.bearings[f"under_{pad}"].force.z for pad in pads)
        assert state.parts[f"{side}_keeper"].seat.force == pytest.approx(
            sum(state.bolts[side].forces) - prised, rel=1e-4
        )
    assert state.bearings["under_1"].flow == pytest.approx(state.bearings["under_3"].flow, rel=0.01)
