"""Fed films that rupture and conserve their oil. The published figures are in the validation."""

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import OIL, bearing, said, shipped, solved
from padflex.analysis.solve import solve_at
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache

FEEDS = [{"kind": kind, "pressure_ratio": 0.4} for kind in ("capillary", "orifice", "constant_flow")]
FEEDS += [{"kind": "none"}, {"kind": "membrane", "pressure_ratio": 0.4, "gap": "50 um", "compliance": "0.5 um/bar"}]


def ruptured_case(seed):
    rng = np.random.default_rng(seed)
    kind, turn = ("journal", "pads", "sectors", "rectangular")[seed % 4], rng.uniform(0, 7)
    feed = {
        "restrictor": FEEDS[rng.integers(5)],
        "supply_pressure": f"{rng.uniform(1, 8)} bar",
        "wiped": bool(rng.integers(2)),
    }
    offset, speed = (
        rng.uniform(0.55, 0.8) * np.array([np.cos(turn), np.sin(turn)]),
        rng.choice([-1, 1]) * rng.uniform(1500, 5000),
    )
    if kind == "rectangular":
        motion = {
            "velocity": {"x": f"{abs(speed) / 500} m/s"},
            "displacement": {"ry": f"{-400 * abs(offset).max()} urad"},
        }
    elif kind == "sectors":
        motion = {
            "speed": f"{speed} rpm",
            "displacement": {axis: f"{400 * own} urad" for axis, own in zip(("rx", "ry"), offset)},
        }
    else:
        motion = {"speed": f"{speed} rpm", "displacement": {axis: f"{30 * own} um" for axis, own in zip("xy", offset)}}
    return bearing(kind, **feed), motion


@pytest.mark.parametrize("seed", range(12))
def test_the_oil_that_leaves_a_ruptured_film_is_the_oil_that_came_in(seed):
    film, motion = ruptured_case(seed)
    own = solved(film, mesh="coarse", **motion).state.bearings["main"]
    assert own.ruptured_share > 0
    assert own.outflow == approx(own.flow, rel=1e-6)
    assert min(own.recess_pressures) >= 0


def test_a_starved_recess_is_at_ambient_pressure_and_takes_all_that_its_restrictor_gives():
    result = padflex.solve(shipped("ruptured_journal"))
    own = result.state.bearings["main"]
    starved = int(np.argmin(own.recess_fills))
    assert 0 < own.recess_fills[starved] < 1
    assert own.recess_pressures[starved] == 0
    assert own.recess_flows[starved] == approx(50e5 / own.restrictors[starved]["resistance"])
    assert said(result, f"recess {starved} is starved")


@pytest.mark.slow
def test_a_ruptured_film_converges_as_its_mesh_is_refined():
    """The rupture's edge moves from node to node, so the errors fall with the elements' size, and not steadily."""
    *states, finest = (
        solve_at(PartCache(False), shipped("ruptured_journal"), "normal", Resolution(each, each)).state
        for each in (1, 2, 4)
    )

    def error(state, figure):
        own, best = (
            np.ravel(getattr(getattr(each, figure), "array", getattr(each, figure))) for each in (state, finest)
        )
        return np.abs(own - best).max() / np.abs(best).max()

    for state, scale in zip(states, (1, 0.5)):
        assert max(error(state, figure) for figure in ("flow", "friction_power", "force")) < 0.01 * scale
        assert max(error(state, figure) for figure in ("stiffness", "damping")) < 0.05 * scale


def test_the_stiffness_of_a_ruptured_film_is_its_forces_slope():
    def state(x):
        return padflex.solve(shipped("ruptured_journal", {"operation.displacement.x": f"{x} um"}), mesh="coarse").state

    slope = (state(17.9999).force.array - state(18.0001).force.array)[:2] / 2e-10
    assert state(18).stiffness.array[:2, 0] == approx(slope, rel=1e-3)


def test_flooded_edges_give_oil_back_and_so_shrink_the_rupture():
    dry, flooded = (
        padflex.solve(shipped("ruptured_journal", {"bearings.main.flooded": each}), mesh="coarse").state.bearings[
            "main"
        ]
        for each in (False, True)
    )
    assert flooded.ruptured_share <= dry.ruptured_share
    assert flooded.outflow == approx(flooded.flow, rel=1e-6)


@pytest.mark.slow
def test_a_turbine_journal_lifts_off_on_its_pocket_and_runs_up_on_its_grooves():
    states = [
        padflex.solve(shipped("turbine_journal", {"operation.speed": f"{rpm} rpm"}), mesh="coarse").state
        for rpm in (0, 30, 300, 1500, 3000)
    ]
    own = [state.bearings["main"] for state in states]
    assert [each.recess_flows[2] for each in own] == approx([5 / 6e4] * 5)
    assert [each.outflow for each in own] == approx([each.flow for each in own], rel=1e-6)
    assert all(50e-6 < each.min_clearance < 150e-6 for each in own)
    assert own[-1].recess_pressures[2] < own[0].recess_pressures[2]
    assert 10 < states[-1].temperature_rise < 50


@pytest.mark.parametrize("mesh", ["normal", "fine"])
def test_a_film_forms_again_just_behind_a_starved_recess(mesh):
    """Two recesses starve, and the next one stands at the full supply pressure."""
    sizes = {"diameter": "105 mm", "length": "83 mm", "recess_length": "59 mm", "clearance": "31 um"}
    feed = {"supply_pressure": "9 bar", "restrictor": {"kind": "constant_flow", "pressure_ratio": 0.5}}
    film, oil = bearing("journal", recesses=5, recess_arc="41 deg", **sizes, **feed), OIL | {"viscosity": "52 cP"}
    own, flipped = (
        solved(film, fluid=oil, mesh=mesh, speed=f"{speed} rpm", displacement={"x": "-9.5 um"}).state
        for speed in (267, -267)
    )
    assert sum(fill < 1 for fill in own.bearings["main"].recess_fills) == 2
    assert own.bearings["main"].outflow == approx(own.flow, rel=1e-6)
    assert (own.force.x, own.force.y) == approx((flipped.force.x, -flipped.force.y), rel=1e-3)


@pytest.mark.slow
def test_a_refusal_names_no_less_a_load_than_a_starving_journal_carries():
    feed = {"supply_pressure": "3.85 bar", "restrictor": {"kind": "constant_flow", "pressure_ratio": 0.4}}
    film = bearing("journal", recesses=6, recess_arc="41.9 deg", **feed)

    def loaded(size):
        return solved(film, mesh="coarse", speed="1653 rpm", load={"x": f"{0.6 * size} N", "y": f"{-0.8 * size} N"})

    assert min(loaded(1700).state.bearings["main"].recess_fills) < 1
    with pytest.raises(padflex.NoSolutionError, match=r"\(x = 1\.0[2-6]\d* kN, y = -1\.[34]\d* kN\)"):
        loaded(2200)
