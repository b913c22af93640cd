"""The normal level keeps coarse meshes only where they will do."""

import pytest
from pytest import approx

import padflex
from builders import fault, said, shipped
from padflex.analysis.solve import solve_at
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from random_designs import TARGETS, judged_figures

COARSE = Resolution.of("coarse")
HEAVY = {"loads.nose.force.y": "-6 kN"}


def resolution_of(result):
    return result._solution.resolution


def test_a_spindle_on_a_shaft_keeps_its_coarse_meshes_and_is_within_its_estimate_of_finer_ones():
    spindle = shipped("belt_spindle")
    result = padflex.solve(spindle)
    finer = judged_figures(solve_at(PartCache(True), spindle, "fine", Resolution(1.5, 1.5)).state)
    assert resolution_of(result) == COARSE
    for path, (kind, value) in judged_figures(result.state).items():
        assert value == approx(finer[path][1], rel=TARGETS[kind] / 2), path
        assert value == approx(finer[path][1], abs=2 * result.mesh_error[f"coupled.{path}"]), path


def test_coarse_meshes_that_miss_a_tighter_accuracy_give_way_to_finer_ones():
    found = resolution_of(padflex.solve(shipped("circular_pad_on_plate"), accuracy="0.15 %"))
    assert min(found.film, found.solid) >= 1


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("grinder_pad_bronze", {}),
        ("hybrid_journal", {}),
        ("circular_pad_on_plate", {"requirements.min_load_capacity": "1 N"}),
        ("water_spindle", {}),
    ],
)
def test_a_solid_a_rigid_machine_a_capacity_and_heat_never_get_coarse_meshes(name, values):
    assert solve_at(PartCache(True), shipped(name, values), "normal", COARSE)._solution.resolution == Resolution(1, 1)


def test_a_point_of_a_study_with_a_steeply_tapered_gap_gets_the_normal_film():
    result = solve_at(PartCache(True), shipped("belt_spindle", HEAVY), "normal", COARSE)
    bearing = min(result.state.bearings.values(), key=lambda each: each.min_clearance)
    assert bearing.max_clearance > 3 * bearing.min_clearance
    assert resolution_of(result) == Resolution(1, COARSE.solid)


def test_a_peak_beside_a_shoulder_gets_the_normal_meshes_even_at_a_point_of_a_study():
    assert resolution_of(solve_at(PartCache(True), fault("cases/short_neck"), "normal", COARSE)) == Resolution(1, 1)


def test_a_peak_beside_a_shoulder_is_warned_of_on_the_coarse_mesh():
    assert said(padflex.solve(fault("cases/short_neck"), mesh="coarse"), 'off: the stress in "s"')


def test_a_condition_has_the_figures_of_the_same_state_as_a_case_of_its_own():
    load = {"loads.nose.force.y": "-300 N"}
    result = padflex.solve(shipped("belt_spindle", {"conditions.light": {"set": load}}))
    alone = padflex.solve(shipped("belt_spindle", load)).state
    assert result.conditions["light"].flow == approx(alone.flow, rel=1e-7)
    assert result.conditions["light"].least_stiffness == approx(alone.least_stiffness, rel=1e-5)


@pytest.mark.parametrize("name", ["belt_spindle", "circular_pad_on_plate", "aluminium_spindle", "grinder_pad_bronze"])
def test_a_built_in_script_tells_whether_its_mesh_is_a_section(name):
    drawn = shipped(name)
    for part in PartCache(True).parts(drawn, COARSE):
        assert drawn.drawing(part.name).is_section == part.reduced.body.source.revolved
