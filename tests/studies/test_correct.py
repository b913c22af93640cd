"""The form to grind into an unloaded face."""

import json

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import WORKFLOWS, bearing, case, part, run, shipped

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}


def spread(design, mesh="coarse"):
    film = next(iter(padflex.solve(design, mesh=mesh).state.bearings.values()))
    return film.max_clearance - film.min_clearance


def test_a_free_form_leaves_under_5_percent_of_the_unevenness_in_the_written_design(tmp_path):
    done = run("correct", WORKFLOWS / "circular_pad_on_plate.toml", "--out", tmp_path, "--json")
    assert spread(padflex.load_case(tmp_path / "design.toml"), "fine") < 0.05 * spread(shipped("circular_pad_on_plate"))
    radius, remove = np.loadtxt(tmp_path / "form_pad.csv", delimiter=",", skiprows=1).T
    assert (radius[0], radius[-1], remove[-1]) == approx((30, 50, 0))  # the runner lifts off the rim, which stays
    assert 1e-6 * remove[0] == approx(json.loads(done.stdout)["findings"]["bearings"]["pad"]["depth"], rel=1e-3)


def test_a_rigid_pad_that_tapers_gets_the_opposite_taper():
    ring = bearing("circular", form_error={"taper": "6 um"})
    found = padflex.correct(case(ring), shape="taper", **HERE).findings["bearings"]["main"]
    assert found["remove"] == approx(6e-6 * (0.05 - found["places"]["radius"]) / 0.05, abs=2e-9)


@pytest.mark.parametrize("shape", ["taper", "crown", "free"])
def test_a_limited_form_keeps_its_shape_and_its_depth(shape):
    study = padflex.correct(shipped("circular_pad_on_plate"), shape=shape, depth="3 um", **HERE)
    found = study.findings["bearings"]["pad"]
    assert found["depth"] == approx(3e-6, rel=1e-3)
    assert spread(study.design) == approx(found["unevenness_after"], rel=1e-3)
    assert found["unevenness_after"] < 0.7 * found["unevenness_before"]
    if shape != "free":
        line = found["places"]["radius"] ** (1 if shape == "taper" else 2)
        assert np.corrcoef(line, found["remove"])[0, 1] == approx(-1, abs=1e-6)


@pytest.mark.slow
def test_it_evens_a_warm_spinning_shaft_and_gives_the_cost_when_that_is_cold():
    shaft = part("shaft", diameters=["80 mm"], lengths=["160 mm"], bore_diameter="60 mm")
    design = case(bearing("journal"), shaft, {"name": "ISO VG 10", "temperature": "25 degC"}, speed="2000 rpm")
    study = padflex.correct(design, **HERE)
    assert spread(study.design) < 0.1 * spread(design)
    rows = {(row["condition"], row["face"]): row for row in study.rows}
    cold = {"name": "ISO VG 10", "viscosity": f"{design.fluid.viscosity_at(0)} Pa*s"}
    still = study.design.with_values({"operation.speed": "0 rpm", "fluid": cold})
    assert rows["start-up", "corrected"]["flow"] == approx(padflex.solve(still, mesh="coarse").state.flow, rel=1e-3)
    assert rows["pressure off", "corrected"]["unevenness"] > 0 == rows["pressure off", "as it is"]["unevenness"]


@pytest.mark.parametrize("objective", ["stiffness", "gap-change"])
@pytest.mark.slow
def test_an_objective_does_better_over_its_loads_than_the_even_form(objective):
    def merit(**options):
        design = padflex.correct(shipped("circular_pad_on_plate"), shape="taper", **HERE, **options).design
        states = [
            padflex.solve(design.with_values({"operation.load.z": f"-{load} kN"}), mesh="coarse").state
            for load in (5, 8, 11)
        ]
        return (
            min(each.stiffness.zz for each in states)
            if objective == "stiffness"
            else 1 / np.ptp([each.min_clearance for each in states])
        )

    assert merit(objective=objective, loads="5 kN:11 kN") > 1.02 * merit()


@pytest.mark.slow
@pytest.mark.parametrize("material", ["bronze", "aluminium"])
def test_what_a_crown_wins_back_is_what_the_written_design_gives(material):
    design = shipped("grinder_pad_bronze", {"parts.pad.material": material})
    study = padflex.correct(design, shape="crown", workers=1, progress=False)
    before, after = padflex.solve(design), padflex.solve(study.design).coupled
    for name, figure in (("stiffness", "least_stiffness"), ("flow", "flow")):
        share = (after[figure] - before.coupled[figure]) / (before.rigid[figure] - before.coupled[figure])
        assert study.findings["won_back"][name] == approx(share, rel=1e-3)
        assert share > 0.3


def test_a_case_with_nothing_to_correct_says_so():
    with pytest.raises(padflex.InputError, match="nothing to correct"):
        padflex.correct(shipped("hybrid_journal"), **HERE)
