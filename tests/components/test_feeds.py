"""Membranes, compensating lands, pumps and dividers against lumped balances."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import padflex
from builders import VISCOSITY, bearing, case, opposed, part, said, solved
from closed_forms import GAP, PAD_AREA, PAD_CONDUCTANCE, RING_AREA, SUPPLY

MEMBRANE = {"kind": "membrane", "pressure_ratio": 0.5, "gap": "50 um"}
INFINITE = 50 / (3 * 40 * 0.25)  # um/bar: the compliance that makes a pad infinitely stiff


def membrane_pad(compliance=1.0, **keys):
    return bearing("circular", restrictor=MEMBRANE | {"compliance": f"{compliance} um/bar"} | keys)


def gap_for(ratio, opening):
    """At which a pad that was sized for half the supply takes what its restrictor gives."""
    return GAP * opening * ((1 - ratio) / ratio) ** (1 / 3)


@pytest.mark.parametrize(
    ("ratio", "stops", "sill"),
    [(0.3, {}, 42), (0.8, {}, 62), (0.8, {"max_gap": "55 um"}, 55), (0.2, {"min_gap": "45 um"}, 45)],
)
def test_a_membrane_opens_with_the_load_up_to_its_stops(ratio, stops, sill):
    result = solved(membrane_pad(**stops), load={"z": f"{-ratio * SUPPLY * PAD_AREA} N"})
    assert GAP + result.state.displacement.z == approx(gap_for(ratio, sill / 50), rel=1e-4)
    assert result.state.bearings["main"].restrictors[0]["working_gap"] == approx(1e-6 * sill, rel=1e-4)
    assert said(result, "lies on its stop") == bool(stops)


def test_a_membrane_given_by_its_size_is_a_clamped_plate():
    plate = MEMBRANE | {"diameter": "20 mm", "thickness": "0.9 mm", "material": "steel"}
    compliance = 3 * (1 - 0.3**2) * 0.01**4 / (16 * 210e9 * 0.9e-3**3) * 1e11
    stiffness = solved(bearing("circular", restrictor=plate)).state.stiffness.zz
    assert stiffness == approx(0.75 * SUPPLY * PAD_AREA / GAP / (1 - compliance / INFINITE), rel=1e-4)


def test_a_membrane_that_is_too_soft_gives_negative_stiffness_and_says_so():
    result = solved(membrane_pad(1.2 * INFINITE), load={"z": f"{-SUPPLY / 2 * PAD_AREA} N"})
    assert result.state.stiffness.zz == approx(0.75 * SUPPLY * PAD_AREA / GAP / -0.2, rel=1e-3)
    assert said(result, "negative")


@pytest.mark.parametrize(
    ("share", "lag", "mass"), [(0.5, 0.01, 100), (0.9, 0.002, 1e5), (1.3, 0.001, 3e5), (1.3, 0.05, 50)]
)
def test_a_membranes_poles_are_those_of_the_lumped_pad(share, lag, mass):
    """Flow in: 3 q x / gap - q p / p0, with x (1 + s lag) = c p. Flow out: 3 q z / h + q p / p0 + s A z."""
    result = solved(
        membrane_pad(share * INFINITE, response_time=f"{lag} s"),
        rotor_mass=f"{mass} kg",
        load={"z": f"{-SUPPLY / 2 * PAD_AREA} N"},
    )
    land = 1.5 * math.pi * VISCOSITY / GAP**3 * (0.05**4 - 0.03**4 - (0.05**2 - 0.03**2) ** 2 / math.log(5 / 3))
    s = np.polynomial.Polynomial([0, 1])
    pumped = PAD_AREA * (1.5 * SUPPLY * PAD_CONDUCTANCE / GAP + s * PAD_AREA) * (1 + s * lag)
    poles = ((mass * s**2 + land * s) * 2 * PAD_CONDUCTANCE * (1 - share + s * lag) + pumped).roots()
    assert result.state.dynamics.stable == (poles.real.max() < 0)
    assert said(result, "is unstable:") == (poles.real.max() > 0)
    if len(waves := poles[poles.imag > 0]):
        assert result.state.dynamics.damping_ratio == approx(min(-waves.real / abs(waves)), abs=2e-3)


def test_a_double_membrane_follows_the_difference_of_its_two_recesses():
    rings = opposed("ring")
    for own, other in (("up", "down"), ("down", "up")):
        rings[own]["restrictor"] = MEMBRANE | {"kind": "double_membrane", "compliance": "0.4 um/bar", "opposite": other}

    def difference(bend):
        narrow, wide = ((1 + sign * bend / 50) ** 3 / (1 - sign * 0.1) ** 3 for sign in (1, -1))
        return narrow / (1 + narrow) - wide / (1 + wide)

    bend = brentq(lambda bend: 0.4 * 40 * difference(bend) - bend, 0, 49)
    assert solved(rings, displacement={"z": "-3 um"}).state.force.z == approx(
        SUPPLY * RING_AREA * difference(bend), rel=1e-4
    )


def test_lands_that_are_fed_across_the_bearing_double_its_stiffness():
    rings = opposed("ring")
    for own, other in (("up", "down"), ("down", "up")):
        rings[own]["restrictor"] = {"kind": "land", "pressure_ratio": 0.5, "opposite": other}
    assert solved(rings).state.stiffness.zz == approx(3 * SUPPLY * RING_AREA / GAP, rel=1e-4)
    ratio = (1.4 / 0.6) ** 3
    assert solved(rings, displacement={"z": "-12 um"}).state.force.z == approx(
        SUPPLY * RING_AREA * (ratio - 1) / (ratio + 1), rel=1e-4
    )


@pytest.mark.parametrize(
    "feed",
    [
        MEMBRANE | {"compliance": "0.8 um/bar"},
        MEMBRANE | {"kind": "double_membrane", "compliance": "0.4 um/bar"},
        {"kind": "land", "pressure_ratio": 0.4},
    ],
)
def test_the_stiffness_of_an_elastic_journal_with_moving_feeds_is_its_forces_slope(feed):
    def state(x):
        shaft = part("shaft", diameters=["80 mm"], lengths=["120 mm"], bore_diameter="55 mm")
        return solved(
            bearing("journal", restrictor=feed), shaft, mesh="coarse", speed="300 rpm", displacement={"x": f"{x} um"}
        ).state

    assert state(3).stiffness.xx == approx((state(2.99).force.x - state(3.01).force.x) / 2e-8, rel=1e-4)


def test_a_duct_puts_a_drawn_land_in_series_with_its_recess():
    """A small pad meters the oil: from its groove, across its inner land, into the pocket that the duct joins."""
    shapes = [
        {"shape": "circle", "diameter": "20 mm"},
        {"shape": "circle", "diameter": "40 mm", "inner_diameter": "30 mm"},
    ]
    meter = bearing(
        "circular", kind="pad", pushes="-z", outer_diameter=None, recess_diameter=None, recess_shapes=shapes
    )
    duct = {"kind": "duct", "name": "across"}
    meter |= {"outline": {"shape": "circle", "diameter": "60 mm"}, "restrictor": [duct, {"kind": "none"}]}
    state = solved({"meter": meter, "main": bearing("circular", restrictor=duct)}, displacement={"z": "-6 um"}).state
    inner, outer = 36**3 / math.log(1.5), 24**3 / math.log(5 / 3)
    assert state.bearings["main"].recess_pressures == approx([SUPPLY * inner / (inner + outer)], rel=1e-3)


LINE = {"length": "5 m", "diameter": "3 mm"}
LINE_RESISTANCE = 128 * VISCOSITY * 5 / (math.pi * 3e-3**4)


@pytest.mark.parametrize("limit", [10, 0.1])
def test_a_pump_gives_its_pressure_less_the_lines_loss_up_to_its_flow(limit):
    result = solved(opposed("circular"), tables={"pumps": {"main": {"flow": f"{limit} l/min", "line": LINE}}})
    resistance, pump = 1 / PAD_CONDUCTANCE + LINE_RESISTANCE, result.state.pumps["main"]
    flow = min(SUPPLY / resistance, limit / 6e4)
    assert (result.state.flow, pump.pump_pressure, pump.line_loss) == approx(
        (flow, flow * resistance, flow * LINE_RESISTANCE), rel=1e-4
    )
    assert pump.at_limit == (limit < 1) == said(result, "Pump")


def test_a_divider_keeps_its_shares_at_any_gap():
    pads = opposed("circular", restrictor={"kind": "divider"})
    pads["up"]["restrictor"] = {"kind": "divider", "share": 2}
    state = solved(pads, tables={"pumps": {"main": {"flow": "0.12 l/min"}}}, displacement={"z": "-6 um"}).state
    pressures = [flow / 6e4 / (PAD_CONDUCTANCE * gap**3) for flow, gap in ((0.08, 0.8), (0.04, 1.2))]
    assert [own.recess_pressures[0] for own in state.bearings.values()] == approx(pressures, rel=1e-4)
    assert state.stiffness.zz == approx(3 * PAD_AREA / GAP * (pressures[0] / 0.8 + pressures[1] / 1.2), rel=1e-4)


def test_a_divider_slows_down_where_its_pump_reaches_the_relief_pressure():
    result = solved(
        opposed("circular", restrictor={"kind": "divider"}), tables={"pumps": {"main": {"flow": "5 l/min"}}}
    )
    assert result.state.flow == approx(2 * SUPPLY * PAD_CONDUCTANCE, rel=1e-4)
    assert said(result, "relief")


@pytest.mark.parametrize(
    ("bearings", "pumps", "words"),
    [
        (bearing("circular", restrictor=MEMBRANE), {}, "or the compliance"),
        (membrane_pad(min_gap="60 um"), {}, "min_gap"),
        (bearing("pads", restrictor={"kind": "land", "pressure_ratio": 0.5}), {}, "has no opposite"),
        (bearing("circular", restrictor={"kind": "divider"}), {}, "a divider needs"),
        (bearing("circular", restrictor={"kind": "duct", "name": "a"}), {}, "leads nowhere"),
        (bearing("circular"), {"a": {"bearings": "mian", "flow": "1 l/min"}}, "no bearing .mian"),
    ],
)
def test_a_feed_that_cannot_be_is_refused(bearings, pumps, words):
    with pytest.raises(padflex.InputError, match=words):
        solved(bearings, tables={"pumps": pumps})


HERE = {"mesh": "coarse", "progress": False, "workers": 1}


@pytest.mark.parametrize("sill", [{}, {"width": "12 mm"}])
def test_size_sets_a_membrane_for_a_wanted_pressure(sill, tmp_path):
    plate = part("thrust_plate", thickness="25 mm", seat_diameter="50 mm")
    padflex.size(case(membrane_pad(0.5, **sill), plate), pressure="25 bar", out=tmp_path, **HERE)
    design = padflex.load_case(tmp_path / "design.toml")
    assert design.bearings["main"].restrictors[0].kind == "membrane"
    assert padflex.solve(design, mesh="coarse").state.bearings["main"].recess_pressures == approx([25e5], rel=1e-4)


def test_tolerance_varies_a_membrane_whose_sill_keeps_its_size():
    """With no compliance, its resistance goes with the cube of its gap, and is half of the whole."""
    study = padflex.tolerance(
        case(membrane_pad(0)), {"bearings.main.restrictor.gap": "normal 0.25 um"}, samples=64, **HERE
    )
    flow = study.findings["figures"]["flow"]
    assert flow["deviation"] / flow["nominal"] == approx(1.5 * 0.005, rel=0.03)
