"""Turbulence and entry losses. The friction between plane walls is in the validation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from builders import bearing, said, solved
from outline_shapes import journal

WATER = {"viscosity": "1 cP", "density": "1000 kg/m^3", "specific_heat": "4180 J/(kg*K)"}
FAST = bearing("journal", clearance="50 um", restrictor={"kind": "orifice", "pressure_ratio": 0.5})


def grooved(length, **keys):
    """A journal with one ring groove at the supply pressure."""
    return journal(
        {"shape": "rectangle", "arc": "360 deg", "length": f"{length} mm"}, restrictor={"kind": "none"}, **keys
    )


def test_a_laminar_case_is_untouched():
    on, off = (
        solved(bearing("journal"), fluid=WATER | {"viscosity": "20 cP", "turbulence": each}, speed="1000 rpm").state
        for each in (True, False)
    )
    assert (on.flow, on.friction_power, on.stiffness.xx) == (off.flow, off.friction_power, off.stiffness.xx)


def test_turbulence_that_is_switched_off_is_warned_of():
    assert said(solved(FAST, fluid=WATER | {"turbulence": False}, speed="20000 rpm"), "fluid.turbulence is off")


def test_fast_sliding_slows_the_leak_across_it_as_hirs_says():
    """Across the sliding, the laminar 12 becomes 0.0392 Re^0.75."""
    film = grooved(40, supply_pressure="0.5 bar", clearance="50 um", entry_loss=0)
    flow = 2 * math.pi * 0.08 * 50e-6**3 * 5e4 / (0.0392 * 10_000**0.75 * 1e-3 * 0.02)
    assert solved(film, fluid=WATER, speed="5000 rad/s").state.flow == approx(flow, rel=2e-3)


def test_the_stiffness_of_a_turbulent_film_is_its_forces_slope():
    def state(x):
        film = FAST | {"entry_loss": 1.5}
        return solved(film, fluid=WATER, mesh="coarse", speed="12000 rpm", displacement={"x": f"{x} um"}).state

    centre = state(10)
    assert centre.stiffness.array[:2, 0] == approx(
        (state(9.99).force.array - state(10.01).force.array)[:2] / 2e-8, rel=1e-3
    )
    assert centre.bearings["main"].outflow == approx(centre.flow, rel=1e-9)


def test_flow_and_friction_pass_from_laminar_to_turbulent_without_a_jump():
    states = [
        solved(FAST | {"supply_pressure": "2 bar"}, fluid=WATER, mesh="coarse", speed=f"{speed} rad/s").state
        for speed in np.geomspace(300, 2000, 16)
    ]
    assert np.abs(np.diff(np.log([each.flow for each in states]))).max() < 0.06
    powers = np.diff(np.log([each.land_friction_power for each in states])) / math.log((20 / 3) ** (1 / 15))
    assert powers[[0, -1]] == approx([2, 2.75], abs=0.1)
    assert powers.max() < 5


def test_the_entry_to_a_land_costs_its_velocity_heads():
    pad = grooved(76, supply_pressure="10 bar")
    speed = brentq(lambda speed: 1e6 - 12e-3 * speed * 2e-3 / 30e-6**2 - 1.5 * 500 * speed**2, 0, 100)
    assert solved(pad | {"entry_loss": 1.5}, fluid=WATER).state.flow == approx(
        2 * math.pi * 0.08 * 30e-6 * speed, rel=2e-3
    )
    assert said(solved(pad, fluid=WATER), "Add entry_loss")


@pytest.mark.parametrize(("given", "heads"), [({}, 1.5), ({"entry_loss": 4}, 4)])
def test_a_turbulent_capillary_follows_blasius(given, heads):
    tube = {"kind": "capillary", "diameter": "0.8 mm", "length": "300 mm", **given}
    own = solved(bearing("circular", restrictor=tube), fluid=WATER).state.bearings["main"]
    speed = own.flow / (math.pi * 0.4e-3**2)
    drop = (0.3164 * (800 * speed) ** -0.25 * 300 / 0.8 + heads) * 500 * speed**2
    assert 800 * speed > 4000
    assert 40e5 - own.recess_pressures[0] == approx(drop, rel=0.01)
