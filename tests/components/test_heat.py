"""The heat balance, growth, seizure and the warm-up. The closed forms for growth are in the validation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import padflex
from builders import OIL, bearing, case, fault, opposed, part, solved

WARM = {"name": "ISO VG 32", "temperature": "25 degC"}
LAW = {
    "density": "870 kg/m^3",
    "specific_heat": "2000 J/(kg*K)",
    "temperature": "20 degC",
    "viscosity_law": "exponential",
}
LAW["viscosity_points"] = [
    {"temperature": "20 degC", "viscosity": "40 cP"},
    {"temperature": "40 degC", "viscosity": "15 cP"},
]


def shaft(material="aluminium", **keys):
    return part("shaft", material=material, diameters=["80 mm"], lengths=["100 mm"]) | keys


def test_restrictor_and_film_each_have_the_viscosity_of_their_own_temperature():
    tube = {"kind": "capillary", "length": "100 mm", "diameter": "0.4 mm"}
    state = solved(bearing("circular", restrictor=tube, supply_pressure="150 bar"), fluid=LAW).rigid

    def flows(recess):
        before, after = (150e5 - recess) / (870 * 2000), recess / (870 * 2000)
        thin = [0.04 * (15 / 40) ** (rise / 20) for rise in (before / 2, before + after / 2)]
        return (150e5 - recess) * math.pi * 0.4e-3**4 / (12.8 * thin[0]), recess * math.pi * 30e-6**3 / (
            6 * thin[1] * math.log(5 / 3)
        )

    recess = brentq(lambda p: np.subtract(*flows(p)), 0, 150e5)
    assert [state.bearings["main"].recess_pressures[0], state.flow] == approx([recess, flows(recess)[0]], rel=1e-4)


@pytest.mark.parametrize("shape", ["journal", "pads", "sectors"])
def test_the_energy_balance_closes_with_cooled_parts(shape):
    cooled = {"cooling": {"temperature": "15 degC", "heat_transfer": "800 W/(m^2*K)"}, "material": "steel"}
    body = {
        "journal": shaft(),
        "pads": part("stud_pad", thickness="21 mm", socket_diameter="30 mm", socket_depth="9 mm"),
        "sectors": part("thrust_plate", thickness="40 mm", seat_diameter="150 mm"),
    }[shape]
    state = solved(bearing(shape), body | cooled, fluid=WARM, speed="700 rpm", mesh="coarse").coupled
    own = state.bearings["main"]
    carried = 875 * 2000 * own.outflow * (own.outlet_temperature - 298.15)
    assert state.heat.heat_to_cooling > 0.1 * state.total_power
    assert state.heat.heat_to_oil + state.heat.heat_to_cooling == approx(state.total_power, rel=1e-7)
    if shape == "pads":  # the oil that the shaft drags in takes its share
        assert 0 < carried / state.heat.heat_to_oil < 1
    else:
        assert carried == approx(state.heat.heat_to_oil, rel=1e-3)


def test_an_uncooled_shaft_takes_the_oils_temperature_and_the_causes_add_up():
    state = solved(bearing("journal"), shaft(), fluid=WARM, speed="250 rpm").coupled
    own = state.bearings["main"]
    metal = state.parts["part"]
    assert metal.min_temperature < 298.15 - own.gap_change["thermal"] / (23e-6 * 0.04) < metal.max_temperature
    assert min(own.recess_temperatures) < metal.min_temperature < metal.max_temperature < own.max_temperature
    assert own.min_clearance < 30e-6 + sum(own.gap_change.values()) < own.max_clearance


def test_a_housing_that_warms_alike_gives_the_gap_back():
    housing = part("bushing", material="aluminium", outer_diameter="120 mm")
    state = solved(
        bearing("journal"), {"shaft": shaft(), "housing": housing}, fluid=WARM, speed="250 rpm", mesh="coarse"
    ).coupled
    temperatures = [each for own in state.parts.values() for each in (own.min_temperature, own.max_temperature)]
    assert np.ptp(temperatures) < 0.1 * (min(temperatures) - 298.15)
    assert abs(state.bearings["main"].gap_change["thermal"]) < 23e-6 * 0.04 * np.ptp(temperatures)


@pytest.mark.slow
def test_seizure_gives_the_speed_at_which_it_happens():
    def at(speed):
        return solved(bearing("journal", clearance="20 um"), shaft(), fluid=WARM, speed=f"{speed} rad/s", mesh="coarse")

    with pytest.raises(padflex.SeizureError, match=r"thermal seizure.* at [\d.]+ rpm") as seized:
        at(20)
    assert seized.value.exit_status == 3
    assert at(0.99 * seized.value.speed).coupled.min_clearance < 17e-6
    with pytest.raises(padflex.SeizureError):
        at(1.02 * seized.value.speed)


def test_a_flat_viscosity_law_gives_the_isothermal_answer():
    flat = LAW | {"viscosity_points": [{"temperature": f"{t} degC", "viscosity": "20 cP"} for t in (20, 40)]}
    warm, plain = (
        solved(bearing("journal"), fluid=fluid, speed="1000 rpm", load={"y": "2 kN"}).rigid for fluid in (flat, OIL)
    )
    assert warm.stiffness.array == approx(plain.stiffness.array, rel=1e-6, abs=10)


def test_the_tank_warms_as_a_first_order_system_and_the_chiller_holds_it():
    circuit = {"tank_volume": "5 l", "loss": "2 W/K", "allowed_rise": "3 K", "duration": "2 h"}
    result = solved(opposed("ring"), tables={"circuit": circuit})
    power, lag, curve = result.rigid.total_power, 5e-3 * 870 * 2000 / 2, result.curves["warm_up"]
    assert np.array(curve["tank_temperature"]) == approx(
        293.15 - power / 2 * np.expm1(-np.array(curve["time"]) / lag), abs=1e-6
    )
    assert result.rigid.warm_up.chiller_power == approx(power - 6)
    chilled = solved(opposed("ring"), tables={"circuit": circuit | {"chiller_power": f"{power - 6} W"}})
    assert chilled.rigid.warm_up.end_temperature == approx(296.15, abs=1e-3)


@pytest.mark.parametrize(("name", "at_40"), [("ISO VG 10", 10), ("iso vg46", 46), ("VG 2", 2.2), ("millube 22", 19.8)])
def test_library_oils_have_their_grade(name, at_40):
    oil = case(bearing("ring"), fluid={"name": name, "temperature": "104 °F"}).fluid
    assert 1e6 * oil.viscosity_at() / oil.density == approx(at_40, rel=0.015)


@pytest.mark.parametrize(("gap", "transfer"), [(20, 1000), (8, 1000), (12, 1e5), (40, 50)])
def test_oil_never_leaves_colder_than_its_coolant(gap, transfer):
    values = {"bearings.a.clearance": f"{gap} um", "parts.pad.cooling.heat_transfer": f"{transfer} W/(m^2*K)"}
    cooled = fault("cases/cold_outlet", values)
    state = padflex.solve(cooled).state
    assert state.heat.outlet_temperature >= 293.15
    most = state.total_power + state.flow * cooled.fluid.density * cooled.fluid.specific_heat * 20
    assert 0 < state.heat.heat_to_cooling <= most * (1 + 1e-9)


def test_a_loaded_plain_journal_solves_with_its_heat():
    state = padflex.solve(fault("cases/warm_plain_journal")).state
    warm = fault("cases/warm_plain_journal")
    coolest, hottest = (
        padflex.solve(
            warm.with_values({"fluid": OIL | {"viscosity": f"{warm.fluid.viscosity_at(each - 313.15)} Pa*s"}})
        ).state
        for each in (313.15, state.bearings["a"].max_temperature)
    )
    assert hottest.min_clearance < state.min_clearance < coolest.min_clearance
    assert state.heat.heat_to_oil == approx(state.friction_power, rel=1e-5)


@pytest.mark.parametrize("mesh", ["coarse", "normal"])
def test_a_short_plain_journal_leaks_what_its_wedge_drags_in(mesh):
    """Half the speed times the gap's change from widest to narrowest. That flow carries all its heat."""
    plain = {"kind": "journal", "diameter": "100 mm", "length": "5 mm", "clearance": "50 um", "recesses": 0}
    state = solved(plain, speed="100 rad/s", displacement={"y": "25 um"}, mesh=mesh).state
    assert state.flow == approx(100 * 0.05 * 25e-6 * 0.005, rel=0.005)


def test_a_study_keeps_the_nominal_reference_temperature():
    """A steel shaft of 35 mm radius grows by 0.4 um a kelvin."""
    vary = {"fluid.temperature": "20 degC:40 degC:2"}
    study = padflex.sweep(fault("cases/moving_reference"), vary, workers=1, progress=False)
    cold, warm = study.column("min_clearance")
    assert cold - warm == approx(
        20 * 0.035 * fault("cases/moving_reference").parts["s"].material.thermal_expansion, rel=0.03
    )


def test_the_steady_stiffness_is_the_slope_of_the_warm_load_curve():
    def lifted(load):
        return padflex.solve(fault("cases/frozen_heat", {"operation.load.z": f"{-load} N"})).state

    state, slope = lifted(71849.3), 400 / (lifted(71649.3).displacement.z - lifted(72049.3).displacement.z)
    assert state.steady_stiffness["zz"] == approx(slope, rel=0.003)
    assert slope < 0.9 * state.stiffness.zz
