"""Blocked restrictors, lost supplies, and oil at the wrong temperature."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import padflex
from builders import AIR, bearing, case, opposed, shipped
from closed_forms import GAP, PAD_AREA, SUPPLY
from padflex.studies.symmetry import alike_feeds

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}


def by_name(design, **options):
    return {entry["failure"]: entry for entry in padflex.failures(design, **HERE, **options).findings.failures}


def test_opposed_pads_touch_down_without_the_one_that_carries_and_float_on_it_alone():
    study = padflex.failures(case(opposed("circular"), load={"z": "-8 kN"}), **HERE)
    found = {entry["failure"]: entry for entry in study.findings.failures}
    alone = GAP * (SUPPLY * PAD_AREA / 8e3 - 1) ** (1 / 3)
    assert found["restrictor 0 of down blocked"]["min_clearance"] == approx(2 * GAP - alone, rel=2e-3)
    assert found["restrictor 0 of down blocked"]["recess_pressures"]["up"] == approx([8e3 / PAD_AREA], rel=2e-3)
    blocked = found["restrictor 0 of up blocked"]
    assert (blocked["min_clearance"], blocked["bearing"], found["whole supply lost"]["min_clearance"]) == (0, "up", 0)
    share = brentq(lambda e: (1 / (1 + (1 - e) ** 3) - 1 / (1 + (1 + e) ** 3)) * SUPPLY * PAD_AREA - 8e3, 0, 1)
    assert (blocked["gauge"]["usual"], blocked["gauge"]["failed"]) == approx(
        (SUPPLY / (1 + (1 - share) ** 3), 0), rel=2e-3
    )
    gaps = [entry["min_clearance"] for entry in study.findings.failures]
    assert gaps == sorted(gaps)


def test_hot_oil_meets_the_restrictors_of_the_design_and_a_condition_can_be_chosen():
    """An orifice's flow does not follow the viscosity, so the gap goes with the cube root of that."""
    orifice = {"kind": "orifice", "pressure_ratio": 0.5}
    tables = {"conditions": {"half": {"set": {"operation.load.z": f"{-SUPPLY * PAD_AREA / 2} N"}}}}
    found = by_name(case(bearing("circular", restrictor=orifice), tables=tables, load={"z": "-1 kN"}), condition="half")
    assert found["oil too hot: 0.5 times its viscosity"]["min_clearance"] == approx(GAP * 0.5 ** (1 / 3), rel=2e-3)


def two_journals(**load):
    journals = {"front": bearing("journal", position="80 mm"), "rear": bearing("journal", position="-80 mm")}
    return {"bearings": journals, "tables": {"loads": {"work": {"at": {"z": "0 mm"}} | load}}}


@pytest.mark.parametrize(
    ("machine", "groups"),
    [
        (two_journals(), 1),
        (two_journals(force={"y": "-200 N"}), 3),
        (two_journals(force={"y": "-200 N"}) | {"speed": "500 rpm"}, 4),
        (two_journals(force={"y": "-200 N"}, at={"z": "50 mm"}), 6),
        (two_journals(moment={"x": "10 N*m"}), 3),
        ({"bearings": bearing("journal"), "load": {"y": "0 N"}}, 2),
    ],
)
def test_failures_that_symmetry_makes_alike_are_alike_when_each_is_solved(machine, groups):
    design = case(**machine)
    found = alike_feeds(design, padflex.solve(design, mesh="coarse").state)
    assert len(found) == groups
    for group in found:
        choked = (design.with_values({f"bearings.{name}.restrictor.{k}.pressure_ratio": 0.3}) for name, k in group)
        gaps = [padflex.solve(each, mesh="coarse").state.min_clearance for each in choked]
        assert gaps == approx([gaps[0]] * len(gaps), rel=1e-3)


def test_a_blocked_restrictor_is_the_limit_of_a_narrow_one_with_heat_and_speed():
    tube = {"kind": "capillary", "length": "100 mm", "diameter": "0.5 mm"}
    oil = {"name": "ISO VG 10", "temperature": "25 degC"}
    design = case(bearing("journal", restrictor=tube), fluid=oil, speed="500 rpm", load={"x": "0 N", "y": "-2 kN"})
    blocked, narrow = (
        padflex.solve(design.with_values({f"bearings.main.restrictor.3.{key}": value}), mesh="coarse").state
        for key, value in (("blocked", True), ("diameter", "0.02 mm"))
    )
    assert blocked.bearings["main"].recess_pressures == approx(narrow.bearings["main"].recess_pressures, rel=1e-4)


def test_a_blocked_hole_passes_no_gas_and_stands_for_all_of_its_ring():
    disc = {"kind": "gas_thrust", "pushes": "+z", "outer_diameter": "40 mm", "clearance": "12 um", "holes": 3}
    disc |= {"hole_diameter": "0.2 mm", "hole_circle_diameter": "20 mm", "supply_pressure": "5 bar"}
    design = case(disc, fluid=AIR)
    state = padflex.solve(design.with_values({"bearings.main.blocked_holes": [1]}), mesh="coarse").state
    assert np.array(state.bearings["main"].hole_mass_flows) / state.mass_flow == approx([0.5, 0, 0.5], abs=1e-4)
    assert len(by_name(design)["hole 0 of main blocked"]["alike"]) == 2
    with pytest.raises(padflex.InputError, match="blocked_holes: this bearing has 3 holes"):
        padflex.solve(design.with_values({"bearings.main.blocked_holes": [3]}), mesh="coarse")


def test_a_tilt_that_the_case_holds_is_named_where_a_failure_pushes_on_it(tmp_path):
    study = padflex.failures(case(bearing("sectors"), load={"z": "-10 kN"}), out=tmp_path, **HERE)
    assert any("holds the rotor in ry" in warning for warning in study.warnings)
    assert "restrictor 0 of main blocked (and 3 alike)" in (tmp_path / "report.html").read_text("utf-8")


def test_a_condition_that_the_case_lacks_is_named():
    with pytest.raises(padflex.InputError, match='has no "rest"'):
        padflex.failures(shipped("hybrid_journal"), condition="rest", **HERE)
