"""A ball in a cup, against the closed form of a centred zone."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import padflex
from builders import FEED, VISCOSITY, case, part, solved

RADIUS, GAP = 0.05, 30e-6
CUP = {"kind": "sphere", "pushes": "+z", "diameter": "100 mm", "recess_outer_angle": "30 deg", "outer_angle": "70 deg"}
CUP |= FEED
SECTORS = CUP | {"inner_angle": "15 deg", "recess_inner_angle": "30 deg", "recess_outer_angle": "55 deg"}
SECTORS |= {"recesses": 4, "recess_arc": "60 deg"}
PARTS = {
    "cup": part("cup", material="aluminium", outer_diameter="120 mm", thickness="12 mm"),
    "ball": part("ball", stem_diameter="40 mm", stem_length="20 mm"),
}


def log_tan(angle):
    return math.log(math.tan(angle / 2))


@pytest.mark.parametrize("degrees", [(0, 0, 30, 70), (0, 20, 40, 70), (15, 30, 50, 85), (50, 70, 100, 130)])
def test_a_centred_zone_has_the_closed_form_flow_force_and_friction(degrees):
    keys = ("inner_angle", "recess_inner_angle", "recess_outer_angle", "outer_angle")
    inner, start, end, outer = np.radians(degrees)
    state = solved(CUP | {key: f"{each} deg" for key, each in zip(keys, degrees) if each}, speed="10 rad/s").state

    lands = [(outer, end), (inner, start)] if inner else [(outer, end)]  # each from its edge to the recess

    def pressure(angle):
        shares = [(log_tan(angle) - log_tan(edge)) / (log_tan(rim) - log_tan(edge)) for edge, rim in lands]
        return 20e5 * min(*shares, 1)

    flow = sum(math.pi * GAP**3 * 20e5 / (6 * VISCOSITY * abs(log_tan(edge) - log_tan(rim))) for edge, rim in lands)
    force = quad(lambda a: pressure(a) * math.pi * RADIUS**2 * math.sin(2 * a), inner, outer, points=[start, end])[0]
    wetted = sum(quad(lambda a: math.sin(a) ** 3, *land)[0] for land in ((inner, start), (end, outer)))
    assert [state.flow, state.force.z] == approx([flow, force], rel=1e-3)
    assert state.land_friction_power == approx(math.tau * VISCOSITY * 100 * RADIUS**4 / GAP * wetted, rel=1e-3)


def test_sectors_carry_a_side_load_through_the_centre_and_no_moment():
    sectors = SECTORS | {"centre": {"z": "70 mm"}}
    load = {"at": {"z": "70 mm"}, "force": {"x": "500 N", "z": "-6 kN"}}
    state = solved(sectors, tables={"loads": {"work": load}}).state
    assert [state.force.x, state.force.z, state.force.ry] == approx([-500, 6e3, -500 * 0.07])
    assert state.tilt_stiffness == 0
    with pytest.raises(padflex.InputError, match="no bearing carries a load in ry"):
        solved(sectors, tables={"loads": {"work": load | {"at": {"z": "90 mm"}}}})


@pytest.mark.parametrize(("pushes", "way"), [("-z", [0, 0, -1]), ("+x", [1, 0, 0]), ([0, 3, 4], [0, 0.6, 0.8])])
def test_an_elastic_cup_and_ball_are_the_same_wherever_they_lie(pushes, way):
    def figures(bearing, way, centre):
        at = {axis: f"{each} mm" for axis, each in zip("xyz", centre)}
        load = {"at": at, "force": {axis: f"{-6 * each} kN" for axis, each in zip("xyz", way)}}
        state = solved(bearing | {"centre": at}, PARTS, tables={"loads": {"work": load}}, mesh="coarse").state
        return [state.flow, state.min_clearance, *(each.max_deflection for each in state.parts.values())]

    moved = figures(CUP | {"pushes": pushes}, way, (10, -70, 40))
    assert moved == approx(figures(CUP, [0, 0, 1], (0, 0, 0)), rel=2e-3)


def test_the_stem_of_a_ball_shortens_as_a_bar_does():
    def sinking(length):
        ball = part("ball", stem_diameter="40 mm", stem_length=length)
        return solved(CUP, {"ball": ball}, load={"z": "-6 kN"}).state.displacement.z

    modulus = case(CUP, {"ball": PARTS["ball"]}).parts["ball"].material.youngs_modulus
    assert sinking("100 mm") - sinking("200 mm") == approx(6e3 * 0.1 / (modulus * math.pi * 0.02**2), rel=5e-3)


def test_the_least_stiffness_of_a_tilted_sphere_counts_its_sideways_directions():
    upright, tilted = (solved(SECTORS | {"pushes": pushes}).state for pushes in ("+z", [1, 0, 1]))
    assert tilted.least_stiffness == approx(upright.least_stiffness, rel=1e-3)
    assert upright.least_stiffness < upright.stiffness.zz


@pytest.mark.parametrize(
    ("changes", "operation", "words"),
    [
        ({"recess_outer_angle": "80 deg"}, {}, "outer_angle"),
        ({"recesses": 3, "recess_arc": "60 deg"}, {}, "recess_inner_angle: is missing"),
        ({}, {"velocity": {"x": "1 m/s"}}, "would close the film"),
        ({"centre": {"x": "5 mm"}}, {"speed": "10 rpm"}, "centre off the spin axis"),
        ({"form_error": {"waves": {"wavelength": "10 mm", "amplitude": "1 um"}}}, {}, "a sphere takes"),
    ],
)
def test_a_sphere_that_cannot_be_is_refused(changes, operation, words):
    with pytest.raises(padflex.InputError, match=words):
        case(CUP | changes, **operation)
