"""The temperature over a film, and the ways that its heat takes through pads, mounts and the frame."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

import padflex
from builders import bearing, fault, part, said, shipped, solved

PER_KELVIN = 870 * 2000
FLAT = {"density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)", "temperature": "20 degC"}
FLAT |= {"viscosity_points": [{"temperature": f"{each} degC", "viscosity": "20 cP"} for each in (20, 40)]}
FLAT |= {"viscosity_law": "exponential", "turbulence": False}
WARM = {"name": "ISO VG 10", "temperature": "25 degC"}


def test_oil_warms_across_a_spinning_land_by_its_lost_pressure_and_the_friction_so_far():
    errors = []
    for mesh in ("coarse", "fine"):
        result = solved(bearing("circular"), fluid=FLAT, speed="200 rad/s", mesh=mesh)
        own, film = result.state.bearings["main"], result.film("main")
        radii = np.hypot(*film.points[:, :2].T)
        on_lands = radii > 0.0301
        friction = math.pi * 0.02 * 200**2 * (radii**4 - 0.03**4) / (2 * 30e-6)
        rises = (own.recess_pressures[0] - film.pressure + friction / own.flow) / PER_KELVIN
        errors.append(np.abs(film.temperature - own.recess_temperatures[0] - rises)[on_lands].max() / rises.max())
    assert errors[1] < errors[0] / 3 < 0.012


@pytest.mark.parametrize("seed", range(6))
def test_heat_balances_and_no_oil_is_colder_than_its_coldest_source(seed):
    random = np.random.default_rng(seed)
    shape = ("journal", "sectors", "pads")[seed % 3]
    cooling = {"temperature": "12 degC", "heat_transfer": f"{10 ** random.uniform(2, 5)} W/(m^2*K)"}
    body = part("thrust_plate", thickness="40 mm", seat_diameter="150 mm")
    if shape != "sectors":
        body = part("shaft", diameters=[bearing(shape)["diameter"]], lengths=["120 mm"])
    shifted = {"z" if shape == "sectors" else "y": f"{random.uniform(-10, 10)} um"}
    result = solved(
        bearing(shape),
        body | {"cooling": cooling} if seed < 3 else None,
        WARM,
        speed=f"{random.uniform(-800, 800)} rpm",
        displacement=shifted,
        mesh="coarse",
    )
    heat = result.state.heat
    assert heat.heat_to_oil + heat.heat_to_cooling == approx(result.state.total_power, rel=1e-7)
    assert result.film("main").temperature.min() >= (285.15 if seed < 3 else 298.15) - 1e-9


@pytest.mark.parametrize(("radius", "shares_the_track"), [(200, True), (400, False)])
def test_a_pad_takes_in_the_hot_oil_of_the_pad_before_it(radius, shares_the_track):
    def warming(others_gap):
        pads = {"own": bearing("circular", centre={"x": "200 mm"})}
        pads["other"] = bearing("circular", centre={"x": f"-{radius} mm"}, clearance=others_gap)
        state = solved(pads, fluid=FLAT, speed="300 rpm", displacement={"z": "0 um"}, mesh="coarse").state
        return state.bearings["own"].film_temperature - 293.15

    gain = warming("20 um") / warming("40 um")
    assert gain > 1.05 if shares_the_track else gain == approx(1, abs=1e-6)


def test_oil_that_a_duct_hands_on_keeps_its_heat_and_trapped_oil_has_a_temperature():
    state = padflex.solve(shipped("yates", {"fluid": FLAT}), mesh="coarse").state
    assert state.heat.heat_to_oil == approx(state.total_power, rel=1e-7)
    faces = [state.bearings[name] for name in ("fore", "aft")]
    carried = sum(PER_KELVIN * own.outflow * (own.outlet_temperature - 293.15) for own in faces)
    assert carried == approx(state.total_power, rel=1e-4)
    assert min(own.recess_temperatures[0] for own in faces) > state.bearings["journal"].restrictor_temperature


def test_a_cooled_frame_takes_heat_through_a_seat_and_warms_by_it():
    pad = part("pad", thickness="30 mm", seat_diameter="60 mm")
    frame = {"material": "steel", "temperature": "20 degC", "cooling": "5 W/K"}

    def heat(seat):
        mounted = pad | {"held": {"heat_transfer": f"{seat} W/(m^2*K)"}}
        tables = {"frame": frame}
        return solved(bearing("circular"), mounted, FLAT, tables=tables, speed="1000 rpm", mesh="coarse").state.heat

    tight, loose = heat(1e5), heat(1e2)
    assert tight.heat_to_cooling == approx(5 * (tight.frame_temperature - 293.15), rel=1e-6)
    assert 0 < loose.heat_to_cooling < tight.heat_to_cooling / 3


@pytest.mark.slow
def test_the_meshs_error_covers_the_temperatures():
    normal, finest = (padflex.solve(shipped("hot_journal"), accuracy=each) for each in ("1 %", "0.02 %"))
    for key in ("max_temperature", "outlet_temperature", "film_temperature"):
        change = abs(normal.rigid.bearings["main"][key] - finest.rigid.bearings["main"][key])
        assert change < normal.mesh_error[f"rigid.bearings.main.{key}"] < 10 * change


@pytest.mark.slow
def test_a_seizure_is_blamed_on_the_bearing_that_a_timeline_closes():
    """The load leaves the nose the narrower gap, but the heat runs away at the tail."""
    with pytest.raises(padflex.SeizureError) as steady:
        padflex.solve(shipped("spindle_at_speed", {"dynamics": None, "operation.speed": "8000 rpm"}), mesh="coarse")
    assert steady.value.bearing == "tail"  # as after 139 s of a run-up from 6000 rpm


def test_a_bush_at_a_given_temperature_takes_heat_from_its_film():
    result = padflex.solve(fault("machines/cold_bush"), mesh="coarse")
    assert result.coupled.heat.heat_to_cooling > 0.3 * result.coupled.total_power
    assert result.coupled.bearings["front"].film_temperature < result.rigid.bearings["front"].film_temperature


@pytest.mark.slow
def test_a_wet_table_carries_off_the_heat_of_a_pad_whose_restrictor_is_blocked():
    blocked = fault("machines/blocked_restrictor", {"bearings.pads.restrictor.0.diameter": "0.05 mm"})
    state = padflex.solve(blocked, mesh="coarse").state
    cold = padflex.solve(
        blocked.with_values(
            {
                "fluid": FLAT
                | {
                    "viscosity_points": [
                        {"temperature": f"{each} degC", "viscosity": f"{blocked.fluid.viscosity_at()} Pa*s"}
                        for each in (20, 40)
                    ]
                }
            }
        ),
        mesh="coarse",
    ).state
    assert 0.8 * cold.min_clearance < state.min_clearance < cold.min_clearance


@pytest.mark.slow
def test_an_air_spindles_parts_carry_off_its_friction_and_close_its_gap():
    result = padflex.solve(fault("machines/air_spindle", {"dynamics": {}}), mesh="coarse")
    state = result.coupled
    assert state.heat.heat_to_cooling + state.heat.heat_to_oil == approx(state.friction_power, rel=1e-6)
    assert state.heat.heat_to_cooling > 0.8 * state.friction_power
    assert state.parts["shaft"].max_temperature > state.parts["sleeve"].max_temperature > 293.15
    assert not said(result, "cannot carry off")


@pytest.mark.slow
def test_a_ruptured_film_with_empty_places_balances_up_to_its_touchdown_and_names_its_hot_spot():
    with pytest.raises(padflex.TouchdownError, match="rigid sides take no heat") as caught:
        padflex.solve(fault("machines/heavy_journal"), mesh="coarse")
    nearly = {"operation.load.y": f"{0.99 * caught.value.capacity['y']} N"}
    result = padflex.solve(fault("machines/heavy_journal", nearly), mesh="coarse")
    assert 0.01 < result.state.min_clearance / 104.13e-6 < 0.0105
    assert said(result, "rigid sides take no heat")


@pytest.mark.parametrize("mesh", ["coarse", "normal"])
def test_a_plain_journals_ruptured_zone_thins_its_hot_oil_by_no_more_than_it_draws_in(mesh):
    """With no pressure the flow per width is U h / 2. So the heat that it carries grows by the friction alone."""
    plain = {"kind": "journal", "diameter": "50 mm", "length": "50 mm", "clearance": "50 um", "recesses": 0}
    film = solved(plain, fluid=FLAT, speed="200 rad/s", displacement={"y": "-25 um"}, mesh=mesh).film("main")
    angles = np.radians(np.linspace(-45, 45, 400))
    middle = film.at(0.025 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    assert np.abs(middle.pressure).max() < 1e-6
    gaps = 50e-6 + 25e-6 * np.sin(angles)
    carried = PER_KELVIN * 5 * gaps / 2 * (middle.temperature - 293.15)
    friction = cumulative_trapezoid(0.02 * 5**2 / gaps, 0.025 * angles, initial=0)
    assert carried == approx(carried[0] + friction, rel=2e-3)
