"""Gas on drawn outlines: holes, grooves, porous faces and vacuum pockets."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import i0, i1, k0, k1

import padflex
from builders import AIR, AMBIENT, part, solved
from outline_shapes import circle, rectangle

GAS = {"clearance": "12 um", "supply_pressure": "5 bar"}
FLAT = {"kind": "gas_pad", "pushes": "+z", **GAS}
POROUS = {"thickness": "5 mm", "permeability": "2e-15 m^2"}
RING = {"holes": 6, "hole_diameter": "0.2 mm"}
THRUST = {
    "kind": "gas_thrust",
    "pushes": "+z",
    "outer_diameter": "60 mm",
    "hole_circle_diameter": "36 mm",
    **GAS,
    **RING,
}
DISC = FLAT | {"outline": circle(60), "hole_shapes": circle(0.2, 18, repeat=6)}
JOURNAL = {"kind": "gas_journal", "diameter": "40 mm", "length": "40 mm", **GAS}
FOUR_HOLES = FLAT | {
    "outline": rectangle(80, 40),
    "hole_shapes": [circle(0.2, x, y) for x in (-28, 28) for y in (-9, 9)],
}


@pytest.mark.parametrize(
    ("shaped", "ring"),
    [
        (DISC, THRUST),
        (
            DISC | {"groove_shapes": circle(37, inner_diameter="35 mm", depth="15 um")},
            THRUST | {"groove_width": "1 mm", "groove_depth": "15 um"},
        ),
        (JOURNAL | {"hole_shapes": {"shape": "circle", "diameter": "0.2 mm", "repeat": 6}}, JOURNAL | RING),
    ],
)
def test_drawn_holes_and_grooves_give_what_a_ring_of_them_gives(shaped, ring):
    moved = {"rx": "50 urad"} if "pushes" in ring else {"x": "3 um"}
    states = [solved(each, fluid=AIR, speed="5000 rpm", displacement=moved).state for each in (shaped, ring)]
    drawn, quick = (
        [each.flow, *(np.linalg.norm(own.array) for own in (each.force, each.stiffness))] for each in states
    )
    assert drawn == approx(quick, rel=0.01)


def test_a_porous_ring_around_a_vacuum_has_its_bessel_flows():
    pad = FLAT | {"outline": circle(60), "porous": POROUS, "vacuum_shapes": circle(36), "vacuum_pressure": "-0.7 bar"}
    own = solved(pad, fluid=AIR).state.bearings["main"]
    decay, radii = math.sqrt(12 * 2e-15 / (5e-3 * 12e-6**3)), np.array([0.018, 0.03])
    edges = np.array([AMBIENT - 7e4, AMBIENT]) ** 2 - (AMBIENT + 5e5) ** 2
    a, b = np.linalg.solve(np.transpose([i0(decay * radii), k0(decay * radii)]), edges)
    inward = (
        math.tau * radii * decay * (a * i1(decay * radii) - b * k1(decay * radii)) * 12e-6**3 / (24 * 1.81e-5 * AMBIENT)
    )
    assert (own.vacuum_flow, own.flow, own.outflow) == approx((inward[0], *[inward[0] - inward[1]] * 2), rel=2e-3)


def test_a_vacuum_holds_a_pad_against_a_pull_up_to_its_suction():
    pad = FLAT | {
        "outline": rectangle(60, 60),
        "porous": POROUS,
        "vacuum_shapes": rectangle(40, 40),
        "vacuum_pressure": "-0.6 bar",
    }
    state = solved(pad, fluid=AIR, load={"z": "30 N"}).state
    assert state.force.z == approx(-30)
    assert state.stiffness.zz > 0
    with pytest.raises(padflex.NoSolutionError):
        solved(pad, fluid=AIR, load={"z": "220 N"})


def test_porous_inserts_pass_gas_only_where_they_are():
    """Under a wide gap the film holds no pressure, so Darcy's law alone gives the flow."""
    pad = FLAT | {
        "outline": rectangle(80, 40),
        "porous": POROUS,
        "porous_shapes": [circle(20, -20), rectangle(10, 20, 20)],
    }
    flow = 2e-15 * (math.pi * 1e-4 + 2e-4) * ((AMBIENT + 5e5) ** 2 - AMBIENT**2) / (2 * 1.81e-5 * 5e-3 * AMBIENT)
    assert solved(pad | {"clearance": "300 um"}, fluid=AIR).state.flow == approx(flow, rel=1e-3)


def test_a_sliding_pad_on_a_ball_tilts_until_it_has_no_moment():
    body = part("pad", material="aluminium", thickness="14 mm", seat_diameter="12 mm") | {"held": {"kind": "ball"}}
    forth, back, still = (
        solved(FOUR_HOLES, body, AIR, mesh="coarse", load={"z": "-250 N"}, velocity={"x": f"{speed} m/s"}).state
        for speed in (8, -8, 0)
    )
    tilts = [each.parts["part"].pivots[0].ry - still.parts["part"].pivots[0].ry for each in (forth, back)]
    assert abs(forth.bearings["main"].force.ry / 250) < 1e-7  # metres from the ball to the centre of pressure
    assert abs(tilts[0]) > 1e-6
    assert tilts[0] == approx(-tilts[1], rel=0.05)


def test_a_vacuum_pads_step_response_rings_down_as_its_poles_say():
    pad = FOUR_HOLES | {"vacuum_shapes": rectangle(36, 24), "vacuum_pressure": "-0.6 bar"}
    tables = {"dynamics": {"force_step": {"z": "0.5 N"}}}
    found = solved(pad, fluid=AIR, tables=tables, mesh="coarse", load={"z": "-50 N"}, rotor_mass="20 kg").state.dynamics
    assert found.step_damping_ratio == approx(found.damping_ratio, rel=0.05)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"porous": POROUS}, "one of the two"),
        ({"hole_shapes": circle(0.2, 50)}, "hole_shapes.0: leaves the pad"),
        ({"vacuum_shapes": circle(20)}, "vacuum_pressure: is missing"),
        ({"vacuum_shapes": circle(20), "vacuum_pressure": "-1.2 bar"}, "vacuum_pressure: is gauge"),
    ],
)
def test_a_gas_pad_that_cannot_be_is_refused(changes, words):
    with pytest.raises(padflex.InputError, match=words):
        solved(FOUR_HOLES | changes, fluid=AIR)
