"""Modes and responses with the parts' own inertia. Friswell's rotor is in the validation."""

import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, part, said, shipped, table

STILL = {"operation": {}, "dynamics": {}, "loads.wheel.force": {}}


def ringing(state):
    return [mode for mode in state.dynamics.modes if mode.damping_ratio < 0.5]


@pytest.mark.slow
def test_a_wheel_at_midspan_has_rayleigh_s_frequency():
    state = padflex.solve(shipped("wheel_spindle", STILL)).state
    mass = 80 + 17 / 35 * 7900 * math.pi * 0.035**2 * 0.5
    assert state.dynamics.natural_frequency == approx(
        math.sqrt(state.loads["wheel"].stiffness.y / mass) / math.tau, rel=0.01
    )
    assert state.dynamics.natural_frequency == approx(154, rel=0.01)


@pytest.mark.slow
def test_a_solid_shaft_whirls_as_its_section_does(tmp_path):
    (tmp_path / "shaft.geo").write_text('SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, -300, 0, 0, 600, 35};')
    values = {"dynamics": {}, "operation": {"speed": "1500 rpm"}}
    solid = {"parts.shaft.geometry": str(tmp_path / "shaft.geo"), "parts.shaft.dimensions": {}}
    first, second = (ringing(padflex.solve(shipped("wheel_spindle", values | more)).state)[:4] for more in ({}, solid))
    assert [mode.frequency for mode in second] == approx([mode.frequency for mode in first], rel=0.02)
    assert [mode.whirl for mode in second[2:]] == [mode.whirl for mode in first[2:]] == ["backward", "forward"]


def test_a_shaft_s_own_gyroscopic_term_is_its_polar_inertia():
    """A stubby rotor as a part, and as a rigid mass with the same inertias."""
    film, mass = bearing("journal", supply_pressure="10 bar", clearance="100 um"), 7900 * math.pi * 0.04**2 * 0.08
    stub = part("shaft", diameters=["80 mm"], lengths=["80 mm"]) | {"held": "free"}
    rigid = {
        "at": {},
        "mass": f"{mass} kg",
        "inertia": f"{mass * (0.04**2 / 4 + 0.08**2 / 12)} kg*m^2",
        "polar_inertia": f"{mass * 0.04**2 / 2} kg*m^2",
    }
    thin = {"viscosity": "0.01 cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)"}
    own, given = (
        padflex.solve(case(film, parts, thin, tables=tables, speed="6000 rpm"), mesh="coarse").rigid.dynamics.modes
        for parts, tables in ((stub, {"dynamics": {}}), (None, {"loads": {"rotor": rigid}}))
    )
    assert [mode.frequency for mode in own] == approx([mode.frequency for mode in given], rel=1e-4)
    assert own[1].frequency > 1.2 * own[0].frequency


def test_the_exported_response_starts_at_the_static_compliance_and_gives_the_unbalance_response(tmp_path):
    result = padflex.solve(shipped("wheel_spindle", {"dynamics": {}}), mesh="coarse")
    padflex.write_results(result, tmp_path, report=False)
    rows = table(tmp_path, "frequency_response.csv")
    frequencies = [float(row["frequency [Hz]"]) for row in rows]

    def response(key):
        return np.array(
            [
                float(row[f"loads.wheel.real.{key} [m/N]"]) + 1j * float(row[f"loads.wheel.imaginary.{key} [m/N]"])
                for row in rows
            ]
        )

    assert response("xx")[0].real == approx(1 / result.state.loads["wheel"].stiffness.x, rel=1e-3)
    assert frequencies[np.abs(response("xx")).argmax()] == approx(ringing(result.state)[0].frequency, rel=0.01)
    orbit = 200e-6 * (math.tau * 25) ** 2 * abs(np.interp(25, frequencies, response("xx") - 1j * response("xy")))
    assert result.state.dynamics.unbalance_response["wheel"] == approx(orbit, rel=0.01)


@pytest.mark.slow
def test_the_campbell_diagram_splits_the_wheel_s_tilting_mode():
    curves = padflex.solve(shipped("wheel_spindle"), mesh="coarse").curves
    speed, frequency, whirl = (np.array(curves["campbell"][key]) for key in ("speed", "frequency", "whirl"))
    tilting = (speed == speed.max()) & (frequency > 250) & (frequency < 500)
    assert whirl[tilting].tolist() == [-1, 1]
    assert np.ptp(frequency[tilting]) == approx(50 * 2.5 / 1.3, rel=0.1)
    assert np.all(np.diff(curves["unbalance"]["unbalance_response.wheel"]) > 0)


def test_a_mass_on_a_shaft_with_no_density_says_why_there_are_no_modes():
    result = padflex.solve(shipped("belt_spindle", {"loads.nose.mass": "5 kg"}), mesh="coarse")
    assert result.state.dynamics is None and said(result, "parts.shaft.material.density is missing")
