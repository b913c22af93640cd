"""The estimate of the mesh's error, the refinement that follows from it, and studies that stay smooth."""

import json

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import FAULTS, WORKFLOWS, bearing, case, fault, run, said, shipped, solved
from machines.amounts import case_of
from machines.generator import machine
from padflex.analysis.meshed import Statics
from padflex.analysis.solve import refined_statics, solve_at
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from random_designs import TARGETS, design, imbalance, judged_figures

HERE = {"workers": 1, "progress": False}


@pytest.mark.parametrize("seed", [0, 1, 3, 5, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (2, 4, 7, 24))])
def test_a_random_design_is_within_its_targets_of_a_finer_solve(seed):
    drawn = design(seed)[1]
    result = padflex.solve(drawn)
    finer = judged_figures(solve_at(PartCache(True), drawn, "fine", Resolution(2.5, 1.6)).state)
    assert imbalance(result.state) < 1e-5
    for path, (kind, value) in judged_figures(result.state).items():
        assert value == approx(finer[path][1], rel=TARGETS[kind]), path


@pytest.mark.parametrize("seed", [480, 228, 360])
@pytest.mark.slow
def test_the_lip_of_a_curved_recess_shows_no_stress_that_a_finer_mesh_lacks(seed):
    first, finer = (
        solve_at(PartCache(True), design(seed)[1], "normal", Resolution(1, solid)).state.parts["part"]
        for solid in (1, 1.3)
    )
    assert first.max_von_mises == approx(finer.max_von_mises, rel=TARGETS["stress"])


@pytest.mark.slow
def test_a_gas_journals_bushing_keeps_its_stress_when_a_tight_accuracy_refines_it():
    drawn = design(435)[1]
    tight = padflex.solve(drawn, accuracy="0.1 %")
    assert tight._solution.resolution.film >= tight._solution.resolution.solid > 1
    first = padflex.solve(drawn).state.parts["part"].max_von_mises
    assert tight.state.parts["part"].max_von_mises == approx(first, rel=TARGETS["stress"])


@pytest.mark.slow
def test_the_estimate_covers_the_dent_under_a_bolts_head_on_a_turned_pad():
    bolted = case_of(machine(1062).tables)
    normal, finer = (Statics(PartCache(False), bolted, Resolution(1, fineness)) for fineness in (1, 1.3))
    deflection, nearer = (each.figures["coupled"].parts["pad"].max_deflection for each in (normal, finer))
    assert 0.02 * nearer < nearer - deflection < normal.estimates[-1].errors["parts.pad.max_deflection"]


@pytest.mark.slow
def test_small_elements_on_a_long_rail_do_not_take_its_films_as_point_loads():
    normal = Statics(PartCache(False), case_of(machine(2031).tables), Resolution(1, 1))
    refined = normal.refined_to(0.01)
    stress, nearer = (each.figures["coupled"].parts["rail"].max_von_mises for each in (normal, refined))
    assert refined.resolution.hot_spots
    assert nearer == approx(stress, abs=normal.estimates[-1].errors["parts.rail.max_von_mises"])


def test_a_solids_stress_that_peaks_at_the_rim_of_a_bond_comes_with_a_warning():
    assert said(padflex.solve(design(622)[1]), "peaks beside the rim of a bond")


@pytest.mark.parametrize("name", ["grinder_pad_bronze", "slipper"])
def test_a_support_and_a_sections_bond_bring_no_warning_of_a_bonds_rim(name):
    assert not said(padflex.solve(shipped(name)), "rim of a bond")


def test_every_run_has_an_estimate_that_covers_the_error_of_a_closed_form():
    result = padflex.solve(case(bearing("circular", recess_diameter="4 mm")), mesh="coarse")
    flow = np.pi * 30e-6**3 * 20e5 / (6 * 0.02 * np.log(25))
    assert abs(result.rigid.flow - flow) <= result.mesh_error["rigid.flow"] < 0.01 * flow


@pytest.mark.slow
def test_a_tighter_accuracy_refines_until_the_estimate_meets_it():
    done = run("run", WORKFLOWS / "hybrid_journal.toml", "--accuracy", "0.01 %", "--json", "--no-files")
    tight, usual = json.loads(done.stdout), padflex.solve(shipped("hybrid_journal"))
    assert tight["mesh_error"]["rigid.flow"] < 1e-4 * tight["rigid"]["flow"] < usual.mesh_error["rigid.flow"]


def test_the_estimate_of_a_refined_film_has_the_size_of_its_error():
    slipper = shipped("slipper")
    result = padflex.solve(slipper)
    assert result._solution.resolution == Resolution(1.5, 1.0)
    finer = solve_at(PartCache(True), slipper, "fine", Resolution(3.4, 1.0)).rigid
    error = abs(result.rigid.bearings["slipper"].max_temperature - finer.bearings["slipper"].max_temperature)
    assert error < result.mesh_error["rigid.bearings.slipper.max_temperature"] < 5 * error


def test_a_chosen_mesh_is_kept_and_warns_where_it_misses_a_target():
    assert said(padflex.solve(shipped("ruptured_journal"), mesh="coarse"), "The mesh may leave figures off: ")


@pytest.mark.slow
def test_an_own_mesh_gets_an_estimate_too():
    result, drawn = (
        padflex.solve(shipped(name, {"parts.pad.material": "bronze"}))
        for name in ("own_pad_mesh", "grinder_pad_bronze")
    )
    path = "coupled.parts.pad.max_deflection"
    difference = abs(result.coupled.parts["pad"].max_deflection - drawn.coupled.parts["pad"].max_deflection)
    assert difference < result.mesh_error[path] + drawn.mesh_error[path]


@pytest.mark.parametrize("given", ["1", "-1 %", "fine", "nan"])
def test_an_accuracy_that_may_be_misread_is_refused(given):
    with pytest.raises(padflex.InputError, match="accuracy"):
        padflex.solve(shipped("hybrid_journal"), accuracy=given)


@pytest.mark.slow
def test_a_sweep_of_a_dimension_does_not_see_the_steps_of_remeshing():
    """A new mesh at each point would make steps ten times these."""
    thickness = {"parts.pad.dimensions.thickness": "20.5 mm:21.5 mm:5"}
    study = padflex.sweep(shipped("grinder_pad_bronze"), thickness, mesh="coarse", **HERE)
    for figure, roughness in (("stiffness.yy", 1e-4), ("parts.pad.max_von_mises", 5e-3)):
        values = study.column(figure)
        assert np.abs(np.diff(values, 3)).max() < roughness * values.mean()


@pytest.mark.slow
def test_a_long_sweep_that_starts_from_nearby_states_gives_the_figures_of_single_runs():
    key, plate = "bearings.pad.supply_pressure", shipped("circular_pad_on_plate")
    study = padflex.sweep(plate, {key: "30 bar:60 bar:61"}, **HERE)
    for row in (0, 17, 44):
        single = padflex.solve(plate.with_values({key: f"{30 + row / 2} bar"})).state
        assert [study.column(path)[row] for path in ("flow", "stiffness.zz")] == approx(
            [single.flow, single.stiffness.zz], rel=1e-6
        )


@pytest.mark.slow
def test_a_gas_bearing_carries_its_load_capacity_and_no_more():
    pad = fault("cases/slow_gas_capacity")
    (check,) = padflex.solve(pad, mesh="coarse").requirements.values()
    loaded = {
        share: pad.with_values({"requirements": {}, "operation.load.z": f"{-share * check.value} N"})
        for share in (0.98, 1.02)
    }
    assert padflex.solve(loaded[0.98], mesh="coarse").state.stiffness.zz > 0
    with pytest.raises(padflex.TouchdownError):
        padflex.solve(loaded[1.02], mesh="coarse")


@pytest.mark.slow
def test_a_shaft_runs_just_below_its_speed_of_seizure():
    shaft = padflex.load_case(FAULTS / "cases/seizure.toml")
    with pytest.raises(padflex.SeizureError) as error:
        padflex.solve(shaft, mesh="coarse")
    slower, faster = (
        shaft.with_values({"operation.speed": f"{share * error.value.speed} rad/s"}) for share in (0.96, 1.04)
    )
    assert padflex.solve(slower, mesh="coarse").state.min_clearance > 0
    with pytest.raises(padflex.SeizureError):
        padflex.solve(faster, mesh="coarse")


def test_a_stiffness_of_round_off_gets_no_warning_of_the_mesh():
    """At its limit of pressure a pump holds the recess's pressure, whatever the gap."""
    film = bearing("circular", restrictor={"kind": "constant_flow", "pressure_ratio": 0.5})
    result = solved(film, displacement={"z": "-12 um"})
    assert abs(result.state.stiffness.zz) < 1
    assert not said(result, "The mesh")


@pytest.mark.slow
def test_a_floor_is_not_added_to_the_films_error_so_an_accurate_warm_spindle_keeps_its_meshes():
    """On meshes 1.5 times as fine the shaft's stress is 4.0215 MPa, and the example's hour needs 3.5 GB."""
    statics = refined_statics(PartCache(False), shipped("spindle_warm_up"), "normal", None)
    assert not statics.resolution.is_refined
    error = statics.estimates[-1].errors["parts.shaft.max_von_mises"]
    assert abs(statics.figures["coupled"].parts["shaft"].max_von_mises - 4.0215e6) < error
