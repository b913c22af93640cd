"""Rigid films against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from skfem import BilinearForm, asm, condense, solve
from skfem.helpers import dot, grad

from builders import BEARINGS, DENSITY, SPECIFIC_HEAT, VISCOSITY, bearing, case, opposed, solved
from closed_forms import GAP, INNER, OUTER, PAD_AREA, PAD_CONDUCTANCE, RING_AREA, SUPPLY
from padflex.film.making import films_of
from padflex.surfaces import Motion


def test_circular_pad_has_its_closed_form_load_flow_stiffness_and_temperature():
    state = solved(bearing("circular")).rigid
    assert state.force.z == approx(SUPPLY / 2 * PAD_AREA, rel=1e-5)
    assert state.flow == approx(SUPPLY / 2 * PAD_CONDUCTANCE, rel=1e-5)
    assert state.stiffness.zz == approx(0.75 * SUPPLY * PAD_AREA / GAP, rel=1e-5)
    assert state.temperature_rise == approx(SUPPLY / (DENSITY * SPECIFIC_HEAT))


def test_circular_pad_damping_is_that_of_its_land_and_its_recess():
    land = 1.5 * math.pi * VISCOSITY / GAP**3 * (OUTER**4 - INNER**4 - (OUTER**2 - INNER**2) ** 2 / math.log(5 / 3))
    assert solved(bearing("circular")).rigid.damping.zz == approx(land + PAD_AREA**2 / (2 * PAD_CONDUCTANCE), rel=1e-4)


def test_friction_of_a_turning_pad_includes_the_recess():
    state = solved(bearing("circular"), speed="100 rad/s").rigid
    land = math.pi / 2 * VISCOSITY * 100**2 * (OUTER**4 - INNER**4) / GAP
    assert state.land_friction_power == approx(land, rel=1e-6)
    assert state.friction_power - land == approx(math.pi / 2 * VISCOSITY * 100**2 * INNER**4 / (2e-3 + GAP), rel=1e-4)


def test_closed_recesses_drag_four_times_their_plain_shear():
    state = solved(bearing("journal"), speed="100 rad/s").rigid
    recesses = 4 * 0.04 * math.radians(60) * 0.056
    assert state.land_friction_power == approx(VISCOSITY * 4.0**2 * (math.pi * 0.08**2 - recesses) / GAP, rel=1e-6)
    assert state.friction_power - state.land_friction_power == approx(4 * VISCOSITY * 4.0**2 * recesses / (2e-3 + GAP))


@pytest.mark.parametrize(("kind", "power"), [("capillary", 1), ("slot", 1), ("orifice", 0.5)])
@pytest.mark.parametrize("eccentricity", [0.2, 0.7])
def test_opposed_thrust_follows_the_lumped_balance(kind, power, eccentricity):
    def ratio(gap):
        return brentq(lambda p: ((1 - p) / 0.6) ** power - p / 0.4 * gap**3, 0, 1)

    rings = opposed("ring", restrictor={"kind": kind, "pressure_ratio": 0.4})
    state = solved(rings, displacement={"z": f"{-30 * eccentricity} um"}).rigid
    assert state.force.z == approx(SUPPLY * RING_AREA * (ratio(1 - eccentricity) - ratio(1 + eccentricity)), rel=1e-5)


def test_orifice_thrust_is_stiffest_at_two_minus_root_two():
    def stiffness(ratio):
        return solved(opposed("ring", restrictor={"kind": "orifice", "pressure_ratio": ratio})).rigid.stiffness.zz

    best = 2 - math.sqrt(2)
    assert stiffness(best) == approx(12 * best * (1 - best) / (2 - best) * SUPPLY * RING_AREA / GAP, rel=1e-5)
    assert stiffness(best - 0.01) < stiffness(best) > stiffness(best + 0.01)


@pytest.mark.parametrize(
    ("restrictor", "law"),
    [
        (
            {"kind": "capillary", "length": "80 mm", "diameter": "0.5 mm"},
            lambda drop: math.pi * 5e-4**4 * drop / (128 * VISCOSITY * 0.08),
        ),
        (
            {"kind": "slot", "length": "10 mm", "width": "200 mm", "gap": "25 um"},
            lambda drop: 0.2 * 25e-6**3 * drop / (12 * VISCOSITY * 0.01),
        ),
        (
            {"kind": "orifice", "diameter": "0.3 mm", "discharge_coefficient": 0.7},
            lambda drop: 0.7 * math.pi * 0.15e-3**2 * math.sqrt(2 * drop / DENSITY),
        ),
        ({"kind": "constant_flow", "flow": "0.12 l/min"}, lambda drop: 2e-6),
    ],
)
def test_restrictors_by_dimensions_obey_their_laws(restrictor, law):
    pad = solved(bearing("circular", restrictor=restrictor)).rigid.bearings["main"]
    assert pad.flow == approx(law(SUPPLY - pad.recess_pressures[0]), rel=2e-4)
    assert pad.flow == approx(PAD_CONDUCTANCE * pad.recess_pressures[0], rel=1e-5)


def test_each_recess_may_have_its_own_restrictor():
    ratios = [0.4, 0.5, 0.6, 0.45]
    restrictors = [
        {"kind": kind, "pressure_ratio": ratio}
        for kind, ratio in zip(["capillary", "orifice", "slot", "constant_flow"], ratios)
    ]
    pressures = solved(bearing("journal", restrictor=restrictors)).rigid.bearings["main"].recess_pressures
    assert pressures == approx([SUPPLY * ratio for ratio in ratios])


def conductance(film):
    """Of its first recess, at the nominal gap."""
    state = film.solved(np.full(film.grid.count, GAP), Motion(), film.usual_surroundings())
    return state.lands.conductance[0, 0]


def test_film_flow_converges_at_fourth_order():
    sizes, errors = [], []
    for fineness in (0.7, 1.4, 2.8):
        film = films_of(case(bearing("circular")), fineness)[0]
        sizes.append(1 / np.sum(film.grid.mesh.lines[1] > INNER))
        errors.append(abs(conductance(film) / PAD_CONDUCTANCE - 1))
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == approx(4, abs=0.6)


def test_quick_assembly_gives_the_flow_of_the_stock_form():
    @BilinearForm
    def pressure_flow(p, q, w):
        return GAP**3 / (12 * VISCOSITY) * dot(grad(p), grad(q))

    film = films_of(case(bearing("rectangular")), 1.0)[0]
    basis = film.grid.basis
    x, y = basis.doflocs
    recess = (abs(x) < 0.04 + 1e-9) & (abs(y) < 0.02 + 1e-9)
    matrix = asm(pressure_flow, basis)
    field = solve(*condense(matrix, x=recess * 1.0, D=np.union1d(np.flatnonzero(recess), basis.get_dofs().all())))
    assert conductance(film) == approx(field @ matrix @ field, rel=1e-9)


@pytest.mark.parametrize("shape", BEARINGS)
@pytest.mark.parametrize("seed", range(2))
def test_mass_and_force_balance_on_every_kind(shape, seed):
    random = np.random.default_rng([seed, len(shape)])
    kind = random.choice(["capillary", "orifice", "slot", "constant_flow"])
    feed = {"restrictor": {"kind": str(kind), "pressure_ratio": random.uniform(0.3, 0.6)}}
    if "pushes" in BEARINGS[shape]:
        bearings, loads = opposed(shape, **feed), {"z": random.uniform(-3e3, 3e3)}
    else:
        bearings, loads = bearing(shape, **feed), dict(zip("xy", random.uniform(-2e3, 2e3, 2)))
    load = {axis: f"{value} N" for axis, value in loads.items()}
    state = solved(bearings, load=load, speed=f"{random.uniform(0, 300)} rpm", displacement={"rx": "30 urad"}).rigid
    for axis, value in loads.items():
        assert state.force[axis] == approx(-value, abs=1e-4)
        assert sum(each.force[axis] for each in state.bearings.values()) == approx(-value, abs=1e-4)
    for each in state.bearings.values():
        assert each.outflow == approx(each.flow, rel=1e-9)


def test_turning_the_load_with_the_recesses_turns_the_answer():
    first = solved(bearing("journal"), speed="900 rpm", load={"x": "3 kN", "y": "0 N"}).rigid
    cos, sin = math.cos(0.7), math.sin(0.7)
    load = {"x": f"{3 * cos} kN", "y": f"{3 * sin} kN"}
    second = solved(bearing("journal", first_recess_angle="0.7 rad"), speed="900 rpm", load=load).rigid
    x, y = first.displacement.x, first.displacement.y
    assert [second.displacement.x, second.displacement.y] == approx([cos * x - sin * y, sin * x + cos * y], rel=1e-6)
    assert y > 0  # the rotor gives way in the direction of turning


def test_two_journals_resist_tilt_by_their_span():
    single = solved(bearing("journal")).rigid.stiffness
    pair = solved({"a": bearing("journal", position="100 mm"), "b": bearing("journal", position="-100 mm")}).rigid
    assert pair.stiffness.rxrx == approx(2 * single.rxrx + 2 * single.yy * 0.1**2, rel=1e-8)
    assert solved(bearing("journal", position="100 mm")).rigid.stiffness.xry == approx(0.1 * single.xx, rel=1e-8)
