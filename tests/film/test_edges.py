"""Edges that are sealed, or that drain into another film."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import padflex
from builders import AIR, VISCOSITY, bearing, case, fault, part, shipped, solved
from padflex.film.making import films_of

GAP, SUPPLY = 25e-6, 50e5
CAPILLARY = 128 * VISCOSITY * 0.1 / (math.pi * 0.4e-3**4)
GROOVE = {"shape": "rectangle", "arc": "360 deg", "length": "60 mm"}


def ring(inner, outer, gap):
    """The resistance of a flat, round land."""
    return 6 * VISCOSITY * math.log(outer / inner) / (math.pi * gap**3)


def band(length, gap=GAP):
    """That of a land around a shaft of 80 mm."""
    return 12 * VISCOSITY * length / (math.pi * 0.08 * gap**3)


def yates_network(shift, feed, land):
    """The thrust and the flow of the shipped bearing's network of resistances."""
    faces = np.array([ring(104, 120, GAP + shift), ring(104, 120, GAP - shift)])
    branches = land + faces
    outflow = 1 / np.sum(1 / branches)
    chambers = SUPPLY * outflow / (outflow + feed) * faces / branches
    area = math.pi / 8 * (0.12**2 - 0.104**2) / math.log(120 / 104) - math.pi * 0.04**2
    return area * (chambers[0] - chambers[1]), SUPPLY / (outflow + feed), chambers


def with_a_ring_recess(values):
    tables = shipped("yates", values).to_tables()
    journal = tables["bearings"]["journal"]
    for key in ("recesses", "recess_arc", "recess_length"):
        del journal[key]
    journal["recess_shapes"] = GROOVE
    return padflex.make_case(tables)


def test_a_yates_bearing_with_a_ring_recess_is_its_network_of_resistances():
    state = padflex.solve(with_a_ring_recess({"operation": {"load": {"z": "-1.5 kN"}}})).state
    shift = brentq(lambda z: yates_network(z, CAPILLARY, band(0.01))[0] - 1500, -10e-6, 0, xtol=1e-16)
    _, flow, chambers = yates_network(shift, CAPILLARY, band(0.01))
    forces = [yates_network(shift + step, CAPILLARY, band(0.01))[0] for step in (-1e-9, 1e-9)]
    journal = state.bearings["journal"]
    assert [state.displacement.z, state.flow, journal.flow] == approx([shift, flow, flow], rel=1e-3)
    assert state.stiffness.zz == approx((forces[0] - forces[1]) / 2e-9, rel=1e-3)
    assert list(journal.edge_pressures.values()) == approx(chambers, rel=1e-3)
    assert journal.edge_flows["+z"] == approx(state.bearings["fore"].outflow, rel=1e-7)
    assert state.pumping_power == approx(SUPPLY * flow, rel=1e-3)


def test_the_shipped_yates_bearing_is_near_that_network_and_keeps_its_oil():
    state = padflex.solve(shipped("yates")).state
    thrust, flow, _ = yates_network(state.displacement.z, CAPILLARY / 4, band(0.01))
    assert [1500, state.flow] == approx([thrust, flow], rel=0.12)  # its recesses leave a fifth of the circle as land
    journal = state.bearings["journal"]
    assert sum(journal.recess_flows) == approx(state.bearings["fore"].outflow + state.bearings["aft"].outflow, rel=1e-7)


@pytest.mark.slow
def test_a_yates_bearing_has_the_stiffness_that_its_displacements_show_on_elastic_parts_and_a_pump():
    housing = {"geometry": "bushing", "bearings": ["journal"], "material": "bronze"}
    values = {
        "parts": {"bush": housing | {"dimensions": {"outer_diameter": "100 mm"}}},
        "operation.rotor_mass": "20 kg",
    }
    values |= {"pumps": {"main": {"flow": "0.1 l/min", "bearings": ["journal"]}}}
    states = [
        padflex.solve(shipped("yates", values | {"operation.load.z": f"{load} N"}), mesh="coarse").state
        for load in (-1490, -1500, -1510)
    ]
    compliance = np.linalg.inv(states[1].stiffness.array[:3, :3])[2, 2]
    assert (states[0].displacement.z - states[2].displacement.z) / 20 == approx(compliance, rel=1e-3)
    assert states[1].dynamics.stable


def test_a_plain_journal_behind_a_thrust_ring_throttles_its_inner_edge():
    plain = {"kind": "journal", "diameter": "80 mm", "length": "20 mm", "clearance": "25 um", "recesses": 0}
    capillary = {"kind": "capillary", "diameter": "0.4 mm", "length": "100 mm"}
    thrust = bearing("ring", restrictor=capillary, edges={"inner": {"duct": "corner"}})
    state = solved({"thrust": thrust, "plain": plain | {"edges": {"+z": {"duct": "corner"}}}}).state
    inward = ring(80, 100, 30e-6) + band(0.02)
    outflow = 1 / (1 / inward + 1 / ring(130, 150, 30e-6))
    recess = 40e5 * outflow / (outflow + CAPILLARY)
    assert state.bearings["plain"].flow == approx(recess / inward, rel=1e-3)
    assert state.flow == approx(recess / outflow, rel=1e-3)


@pytest.mark.parametrize("heat", [False, True])
def test_a_plain_journal_with_a_sealed_end_is_half_of_one_twice_as_long(heat):
    def figures(length, **keys):
        plain = {"kind": "journal", "diameter": "80 mm", "length": length, "clearance": "40 um", "recesses": 0}
        fluid = {"fluid": {"name": "ISO VG 10", "temperature": "30 degC"}} if heat else {}
        state = solved(plain | keys, speed="1000 rpm", displacement={"y": "-20 um"}, **fluid).state
        return np.array([state.force.x, state.force.y, state.flow, state.friction_power])

    assert 2 * figures("30 mm", edges={"-z": "sealed"}) == approx(figures("60 mm"), rel=5e-3)


@pytest.mark.parametrize("shape", ["ring", "sectors"])
@pytest.mark.parametrize("edges", [None, {"inner": "sealed"}])
def test_a_thrust_ring_warms_alike_wherever_its_angles_start(shape, edges):
    def film(**keys):
        oil = {"name": "ISO VG 10", "temperature": "25 degC"}
        found = solved(bearing(shape, edges=edges, **keys), fluid=oil, speed="300 rpm", mesh="coarse")
        return found.state.bearings["main"]

    upright = film()
    turned = film(along=[-0.6, 0.8, 0.0])
    assert turned.max_temperature == approx(upright.max_temperature, abs=1e-3)
    assert turned.friction_power == approx(upright.friction_power, rel=1e-5)


def test_a_gas_ring_with_a_sealed_bore_is_a_disc_when_that_bore_is_small():
    pad = {"kind": "gas_thrust", "pushes": "+z", "outer_diameter": "40 mm", "clearance": "8 um"}
    pad |= {"supply_pressure": "5 bar", "porous": {"thickness": "5 mm", "permeability": "2e-15 m^2"}}
    sealed = solved(pad | {"inner_diameter": "0.5 mm", "edges": {"inner": "sealed"}}, fluid=AIR).state
    assert sealed.force.z == approx(solved(pad, fluid=AIR).state.force.z, rel=1e-3)


def test_a_rectangular_pad_with_sealed_sides_leaks_as_two_slots():
    pad = bearing("rectangular", recess_width="79.8 mm", edges={"-width": "sealed", "+width": "sealed"})
    state = solved(pad, {"pad": part("pad", thickness="20 mm")}, mesh="coarse").rigid
    assert state.flow == approx(2 * 20e5 * 0.08 * 30e-6**3 / (12 * VISCOSITY * 0.02), rel=1e-3)


def test_the_stepped_journal_has_the_flow_and_the_stiffness_of_its_closed_form():
    """About the centre, the pressure's first harmonic is a sum of sinh in each of the two gaps."""
    state = padflex.solve(shipped("stepped_journal", {"operation.load.y": "0 N"})).state
    gaps, lengths, radius = np.array([40e-6, 20e-6]), np.array([0.024, 0.006]), 0.04
    resistances = band(lengths, gaps)
    slopes = SUPPLY * resistances / resistances.sum() / lengths
    at_step = 3 * np.diff(gaps**2 * slopes)[0] / np.sum(gaps**3 / radius / np.tanh(lengths / radius))
    stiffness = 2 * math.pi * radius**2 * at_step * np.tanh(lengths / radius / 2).sum()
    assert [state.flow, state.stiffness.yy] == approx([2 * SUPPLY / resistances.sum(), stiffness], rel=2e-3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: case(bearing("circular", edges={"inner": "sealed"})), "edges.inner: is no edge"),
        (lambda: case(bearing("circular", edges={"outer": "sealed"})), "all sealed"),
        (lambda: case(bearing("ring", edges={"outer": "closed"})), 'must be "sealed"'),
        (lambda: shipped("four_recess_pad", {"bearings.pad.edges": {"outer": "sealed"}}), "not for this kind"),
        (lambda: shipped("yates", {"bearings.fore.restrictor.name": "aft"}), "leads nowhere"),
        (
            lambda: shipped("yates", {"bearings.journal.restrictor": {"kind": "capillary", "pressure_ratio": 0.5}}),
            "Give its dimensions",
        ),
        (lambda: padflex.estimate(case(bearing("ring", edges={"inner": "sealed"}))), "edges: the handbook"),
    ],
)
def test_edges_that_cannot_be_are_refused(make, words):
    with pytest.raises(padflex.InputError, match=words):
        make()


@pytest.mark.parametrize("fineness", [0.8, 1.5])
def test_a_sector_pad_on_a_turning_table_leads_and_trails_by_its_two_straight_edges_alone(fineness):
    table = fault("machines/blocked_restrictor")
    film = films_of(table, fineness)[0]
    x, y, _ = film.footprint.surface.points(*film.grid.nodes).T
    angles = np.degrees(np.arctan2(y, x))
    leading, trailing = film.grid.crossed_edges(film.sliding(table.motion))
    assert (leading == (np.abs(angles + 12) < 1e-3)).all()
    assert (trailing == (np.abs(angles - 12) < 1e-3)).all()
