"""Gas feeds on cones and spheres, pockets, and the curtain's area."""

import math

import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

import padflex
from builders import AIR, AMBIENT, RT, case, part, said, solved

SUPPLY, VISCOSITY, GAP = 601325, 1.81e-5, 12e-6
FED = {"clearance": "12 um", "supply_pressure": "5 bar", "pushes": "+z"}
HOLE = {"holes": 1, "hole_diameter": "0.2 mm", "discharge_coefficient": 0.8}
DISC = FED | HOLE | {"kind": "gas_thrust", "outer_diameter": "40 mm", "hole_circle_diameter": "0 mm"}
CUP = FED | {"kind": "gas_sphere", "diameter": "60 mm", "outer_angle": "70 deg"}
POROUS = {"porous": {"thickness": "5 mm", "permeability": "2e-15 m^2"}}
POCKET = {"pocket": {"diameter": "2 mm", "depth": "0.3 mm"}}


def under_the_hole(area, logarithm):
    """The pressure and the flow of one hole, behind which the film's resistance goes with a `logarithm`."""

    def nozzle(pressure):
        unchoked = max(pressure / SUPPLY - 0.528, 0) / 0.472
        return 0.8 * 0.686 * area * SUPPLY / math.sqrt(RT) * math.sqrt(1 - unchoked**2)

    conductance = math.pi * GAP**3 / (12 * VISCOSITY * RT * logarithm)
    pressure = brentq(lambda p: nozzle(p) - conductance * (p**2 - AMBIENT**2), AMBIENT, SUPPLY)
    return pressure, nozzle(pressure)


def figures(bearing, **keywords):
    state = solved(bearing, fluid=AIR, **keywords).state
    return [state.mass_flow, state.force.z, state.stiffness.zz]


@pytest.mark.parametrize(
    ("keys", "area", "inner_radius"),
    [
        ({"discharge_area": "curtain"}, math.pi * 0.2e-3 * GAP, 1e-4),
        (POCKET, math.pi * 1e-8, 1e-3),
        (POCKET | {"discharge_area": "curtain"}, math.pi * 1e-8, 1e-3),
    ],
)
def test_a_central_hole_has_the_closed_form_on_its_curtain_and_in_its_pocket(keys, area, inner_radius):
    pressure, flow = under_the_hole(area, math.log(0.02 / inner_radius))
    state = solved(DISC | keys, fluid=AIR).state
    assert [state.mass_flow, state.bearings["main"].recess_pressures[0] + AMBIENT] == approx([flow, pressure], rel=2e-3)


def test_a_cup_with_a_hole_at_its_pole_has_the_closed_form_flow_and_load():
    def logarithm(angle):
        return math.log(math.tan(math.radians(35)) / math.tan(angle / 2))

    rim = 0.1 / 30
    hole, flow = under_the_hole(math.pi * 1e-8, logarithm(rim))

    def lift(angle):
        square = AMBIENT**2 + (hole**2 - AMBIENT**2) * min(logarithm(angle) / logarithm(rim), 1)
        return (math.sqrt(square) - AMBIENT) * math.pi * 0.03**2 * math.sin(2 * angle)

    load = quad(lift, 0, math.radians(70), points=[rim])[0]
    assert figures(CUP | HOLE | {"hole_angles": "0 deg"})[:2] == approx([flow, load], rel=2e-3)


def test_a_ring_of_pockets_is_the_same_as_a_grid_and_as_shapes():
    ring = figures(DISC | POCKET | {"holes": 6, "hole_circle_diameter": "24 mm"})
    holes = {"shape": "circle", "diameter": "0.2 mm", "at": ["12 mm", "0 mm"], "repeat": 6}
    pad = {"kind": "gas_pad", "outline": {"shape": "circle", "diameter": "40 mm"}, "hole_shapes": holes}
    assert ring == approx(figures(FED | POCKET | pad | {"discharge_coefficient": 0.8}), rel=1e-2)


@pytest.mark.parametrize("feed", [POROUS, HOLE | {"holes": 6}])
def test_a_very_flat_cone_and_a_very_large_sphere_are_a_flat_ring(feed):
    has_holes = "holes" in feed
    ring = FED | feed | {"kind": "gas_thrust", "inner_diameter": "30 mm", "outer_diameter": "70 mm"}
    cone = FED | feed | {"kind": "gas_cone", "small_diameter": "30 mm", "large_diameter": "70 mm", "length": "0.2 mm"}
    zone = CUP | feed | {"diameter": "2 m", "inner_angle": "0.015 rad", "outer_angle": "0.035 rad"}
    flat = figures(ring | ({"hole_circle_diameter": "50 mm"} if has_holes else {}))
    assert figures(cone) == approx(flat, rel=2e-3)
    assert figures(zone | ({"hole_angles": "0.025 rad"} if has_holes else {})) == approx(flat, rel=2e-3)


def test_two_rings_of_holes_on_a_cone_are_the_same_as_a_grid_and_as_shapes():
    cone = FED | {"kind": "gas_cone", "small_diameter": "30 mm", "large_diameter": "90 mm", "length": "40 mm"}
    rings = figures(cone | HOLE | {"holes": 4, "row_spacing": "20 mm"})
    holes = [{"shape": "circle", "diameter": "0.2 mm", "at": ["0 deg", f"{z} mm"], "repeat": 4} for z in (-10, 10)]
    assert rings == approx(figures(cone | {"hole_shapes": holes, "discharge_coefficient": 0.8}), rel=1e-2)


def test_a_deep_pocket_hammers_where_a_plain_hole_does_not():
    def is_stable(keys):
        return solved(DISC | keys, fluid=AIR, load={"z": "-120 N"}, rotor_mass="12 kg").state.dynamics.stable

    assert is_stable({"hole_diameter": "0.4 mm", "discharge_area": "curtain", "outer_diameter": "50 mm"})
    assert not is_stable({"pocket": {"diameter": "10 mm", "depth": "1 mm"}})


def test_an_elastic_cup_and_ball_carry_a_side_load_on_two_rings_of_holes():
    zone = CUP | HOLE | {"holes": 6, "hole_angles": ["30 deg", "55 deg"], "inner_angle": "10 deg"}
    parts = {"cup": part("cup", outer_diameter="80 mm", thickness="8 mm")}
    result = solved(zone, parts, fluid=AIR, load={"x": "40 N", "z": "-500 N"}, speed="3000 rpm", mesh="coarse")
    bearing = result.state.bearings["main"]
    assert [bearing.force.x, bearing.force.z] == approx([-40, 500])
    assert bearing.outflow == approx(bearing.flow, rel=1e-6)


def test_a_pocket_whose_rim_throttles_is_warned_of():
    assert not said(solved(DISC | POCKET, fluid=AIR), "rims")
    narrow = {"pocket": {"diameter": "0.3 mm", "depth": "0.1 mm"}, "clearance": "20 um"}
    assert said(solved(DISC | narrow, fluid=AIR), "rims")


@pytest.mark.parametrize(
    ("bearing", "words"),
    [
        (CUP, "hole_angles: is missing"),
        (CUP | HOLE | {"hole_angles": ["20 deg", "80 deg"]}, "lie between"),
        (CUP | HOLE | {"hole_angles": "0 deg", "holes": 3}, "single hole"),
        (CUP | POROUS | POCKET, "pocket: has no meaning"),
        (DISC | {"pocket": {"diameter": "0.1 mm", "depth": "0.1 mm"}}, "at least 1.2 times"),
        (DISC | {"pocket": {"diameter": "30 mm", "depth": "0.1 mm"}}, "pocket.diameter: must be at most"),
        (
            CUP | {"holes": 4, "hole_diameter": "0.2 mm", "hole_angles": "30 deg", "discharge_area": "curtain"},
            "constant",
        ),
    ],
)
def test_a_feed_that_cannot_be_is_refused(bearing, words):
    with pytest.raises(padflex.InputError, match=words):
        case(bearing, fluid=AIR)
