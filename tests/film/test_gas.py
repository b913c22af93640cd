"""Gas films and the compensator. The papers' figures are in the validation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

import padflex
from builders import AIR, AMBIENT, RT, part, shipped, solved

PAD = {
    "kind": "gas_thrust",
    "pushes": "+z",
    "outer_diameter": "40 mm",
    "clearance": "12 um",
    "supply_pressure": "5 bar",
}
PAD |= {"holes": 1, "hole_diameter": "0.2 mm", "hole_circle_diameter": "0 mm", "discharge_coefficient": 0.8}


def nozzle(pressure):
    unchoked = max(pressure / 601325 - 0.528, 0) / 0.472
    return 0.8 * 0.686 * math.pi * 1e-8 * 601325 / math.sqrt(RT) * math.sqrt(1 - unchoked**2)


@pytest.mark.parametrize(("gap", "choked"), [(12e-6, False), (35e-6, True)])
def test_a_central_hole_has_the_closed_form_flow_and_load(gap, choked):
    hole = brentq(
        lambda p: nozzle(p) - math.pi * gap**3 * (p**2 - AMBIENT**2) / (12 * 1.81e-5 * RT * math.log(200)),
        AMBIENT,
        601325,
    )
    load = quad(
        lambda r: (
            math.tau
            * r
            * (math.sqrt(AMBIENT**2 + (hole**2 - AMBIENT**2) * min(math.log(0.02 / r) / math.log(200), 1)) - AMBIENT)
        ),
        0,
        0.02,
        points=[1e-4],
    )[0]
    state = solved(PAD | {"clearance": f"{gap} m"}, fluid=AIR).rigid
    assert (hole < 0.528 * 601325) == choked
    assert [state.mass_flow, state.force.z] == approx([nozzle(hole), load], rel=2e-3)


def test_a_ring_of_holes_leaks_as_round_holes_do():
    """N sources on a circle of radius c in a disc of radius R, by the method of images."""
    state = solved(PAD | {"holes": 6, "hole_circle_diameter": "24 mm"}, fluid=AIR).rigid
    hole, (c, outer) = state.bearings["main"].recess_pressures[0] + AMBIENT, (0.012, 0.02)
    shape = math.log((outer**12 - c**12) / (6 * 1e-4 * c**5 * outer**6))
    assert state.mass_flow / 6 == approx(
        math.pi * 12e-6**3 * (hole**2 - AMBIENT**2) / (12 * 1.81e-5 * RT * shape), rel=5e-3
    )


@pytest.mark.parametrize("name", ["gas_journal", "porous_pad"])
def test_mass_balances_and_the_tangent_is_the_difference_of_forces(name):
    axis = "y" if name == "gas_journal" else "z"
    speed = {"speed": "20000 rpm"} if name == "gas_journal" else {}
    less, state, more = (
        padflex.solve(shipped(name, {"operation": speed | {"displacement": {axis: f"{move} um"}}}), mesh="coarse").rigid
        for move in (0.99, 1, 1.01)
    )
    assert next(iter(state.bearings.values())).outflow == approx(state.flow, rel=1e-7)
    assert state.stiffness.array[:3, "xyz".index(axis)] == approx(
        (less.force.array - more.force.array)[:3] / 2e-8, rel=1e-4, abs=10
    )


@pytest.mark.slow
def test_an_elastic_runner_is_in_the_loop_of_a_gas_film_in_time_too():
    plate = part("thrust_plate", material="aluminium", thickness="4 mm", seat_diameter="10 mm")
    result = solved(
        PAD | {"holes": 6, "hole_circle_diameter": "24 mm"},
        plate,
        fluid=AIR,
        load={"z": "-150 N"},
        rotor_mass="15 kg",
        tables={"dynamics": {"force_step": {"z": "0.2 N"}}},
        mesh="coarse",
    )
    assert result.coupled.stiffness.zz < 0.9 * result.rigid.stiffness.zz
    linear, nonlinear = (np.array(result.curves["step"][f"{kind}displacement.z"]) for kind in ("", "nonlinear."))
    assert nonlinear[:100] == approx(linear[:100], abs=0.05 * linear.max())
    assert result.coupled.dynamics.step_damping_ratio == approx(result.coupled.dynamics.damping_ratio, rel=0.05)


def test_a_deep_groove_gets_the_verdict_of_pneumatic_hammer():
    result = padflex.solve(
        shipped("gas_thrust_grooved", {"bearings.*.groove_depth": "20 um", "requirements.min_damping_ratio": 0.001})
    )
    assert result.rigid.dynamics.pneumatic_hammer
    assert result.passed is False
    assert "pneumatic hammer at 41" in result.warnings[-1]
    assert padflex.solve(shipped("gas_thrust_grooved")).warnings == []


def test_the_compensators_spring_cancels_a_machines_compliance():
    tables = shipped("compensator", {"operation.load.y": "-20 N"}).tables
    del tables["bearings"]["main"]["spring_compliance"]
    tables["bearings"]["main"]["machine_compliance"] = "16 um/kN"
    result = padflex.solve(padflex.make_case(tables))
    assert result.coupled.displacement.y == approx(20 * 16e-9, rel=1e-5)
    assert result.coupled.bearings["main"].spring_compliance == approx(8e-8, rel=0.01)


def test_the_viscosity_of_air_follows_its_temperature():
    """Tables of air give 18.2 uPa s at 20 degC, and 21.9 at 100 degC."""
    for celsius, viscosity in ((20, 18.2e-6), (100, 21.9e-6)):
        warm = shipped("porous_pad", {"fluid": {"name": "air", "temperature": f"{celsius} degC"}})
        assert padflex.solve(warm).state.bearings["pad"].viscosity == approx(viscosity, rel=0.01)


@pytest.mark.parametrize(("name", "ratio", "constant"), [("helium", 5 / 3, 2077), ("carbon dioxide", 1.29, 188.9)])
def test_a_choked_hole_passes_what_the_gas_s_own_ratio_of_heats_allows(name, ratio, constant):
    pad = {"kind": "gas_thrust", "pushes": "+z", "outer_diameter": "40 mm", "clearance": "40 um", "holes": 1}
    feed = {
        "hole_circle_diameter": "0 mm",
        "hole_diameter": "0.05 mm",
        "discharge_coefficient": 0.8,
        "supply_pressure": "6 bar",
    }
    state = padflex.solve(padflex.make_case({"fluid": {"name": name}, "bearings": {"pad": pad | feed}})).state
    flux = 701325 * math.sqrt(ratio / (constant * 293.15) * (2 / (ratio + 1)) ** ((ratio + 1) / (ratio - 1)))
    assert state.mass_flow == approx(0.8 * math.pi * 25e-6**2 * flux, rel=0.005)


def test_a_porous_pad_warns_where_its_layer_leaks_sideways():
    def warns(gap):
        result = padflex.solve(shipped("porous_pad", {"bearings.pad.clearance": f"{gap} um", "operation": {}}))
        return any("sideways" in warning for warning in result.warnings)

    assert warns(3) and not warns(8)
