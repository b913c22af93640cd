"""From a brief to a first design, and the case file's JSON Schema."""

import json
import math
import tomllib

import jsonschema
import pytest

import padflex
from builders import ROOT, WORKFLOWS, run, said, shipped
from padflex.briefs.brief import Brief
from padflex.briefs.layouts import tables_of
from padflex.briefs.scaling import Scaling
from padflex.case.json_schema import schema_text

SLOW = pytest.mark.slow
BRIEFS = [
    ("pad", {"load": "100 kN", "stiffness": "900 N/um"}),
    pytest.param("thrust", {"load": "4 kN", "diameter": "60 mm", "speed": "1500 rpm", "max_rise": "8 K"}, marks=SLOW),
    pytest.param("pad", {"load": "500 N", "fluid": "air"}, marks=SLOW),
    pytest.param("slideway", {"load": "10 kN", "stiffness": "1000 N/um"}, marks=SLOW),
]


@SLOW
def test_a_journals_brief_gives_a_commented_case_that_meets_it_at_rest_too_and_keeps_the_users_own(tmp_path):
    (tmp_path / "design.toml").write_text("# mine")
    brief = ["--diameter", "80 mm", "--load", "3 kN", "--stiffness", "400 N/um", "--speed", "3000 rpm"]
    assert run("new", "journal", *brief, "--max-rise", "10 K", "--out", tmp_path).returncode == 0
    assert (tmp_path / "design-1.toml").read_text() == "# mine"
    text = (tmp_path / "design.toml").read_text("utf-8")
    assert ("# from the library" in text, "ISO VG" in text, "pressure_ratio" in text) == (True, True, False)
    for speed in ("3000 rpm", "0 rpm"):
        plain = {"operation.speed": speed, "conditions": {}, "requirements": {}}
        state = padflex.solve(padflex.load_case(tmp_path / "design.toml", plain)).state
        assert (state.least_stiffness >= 400e6, state.temperature_rise <= 10, state.force.y > 2999) == (True,) * 3


@pytest.mark.parametrize(("kind", "brief"), BRIEFS)
def test_each_kind_meets_its_brief_lifts_off_and_has_restrictors_that_can_be_made(kind, brief, tmp_path):
    case, result = padflex.first_design(kind, tmp_path, **brief)
    assert padflex.load_case(tmp_path / "design.toml").resolved() == case.resolved()
    assert result.passed and result.conditions and not said(result, "may not lift off")
    for restrictor in (own for each in case.bearings.values() for own in each.restrictors):
        assert restrictor.diameter >= 3e-4 if restrictor.kind == "capillary" else restrictor.gap >= 3e-5
        assert restrictor.length <= 1
    if pad := case.bearings.get("pad"):
        assert pad.kind == "gas_thrust" or math.pi / 4 * pad.recess_diameter**2 * pad.supply_pressure > 100e3


def test_a_spindle_can_be_assembled_has_its_overhang_and_a_thrust_bearing_in_proportion():
    asked = {"kind": "spindle", "load": "1.5 kN", "axial_load": "800 N", "speed": "3000 rpm", "overhang": "60 mm"}
    brief = Brief.model_validate(asked | {"stiffness": "150 N/um", "max_pressure": "50 bar"})
    scaling = Scaling(brief, 0.07, 1.0, 0.25)
    tables = tables_of(brief, scaling.choices[scaling.best(is_last_resort=False)])
    case = padflex.make_case(tables)
    diameters = case.dimensions_of("shaft")["diameters"]
    assert diameters[0] == diameters[2] < diameters[1]  # one collar, so a housing slides onto each end
    assert case.loads["nose"].plane.z - case.dimensions_of("front_housing")["end"] == pytest.approx(0.06)
    rigid = {"parts": {}, "frame": None, "dynamics": None, "loads.nose": {"at": {"z": "0 mm"}}, "operation": {}}
    wanted = {"fluid": {"name": "ISO VG 2", "viscosity": "3 cP"}, "requirements.min_load_capacity.axial": "800 N"}
    result = padflex.solve(case.with_values(rigid | wanted), mesh="coarse")
    assert 0.2 < result.requirements["min_load_capacity axial"].margin < 2
    assert 2 * result.state.bearings["front_thrust"].flow < 0.5 * result.state.flow


def test_a_brief_that_cannot_be_met_names_what_blocks_it(tmp_path):
    done = run("new", "journal", "--diameter", "30 mm", "--load", "1 kN", "--stiffness", "9000 N/um", cwd=tmp_path)
    assert (done.returncode, "min_stiffness" in done.stderr, list(tmp_path.iterdir())) == (4, True, [])


def test_a_capillary_of_metres_gets_a_remark_and_an_alternative():
    study = padflex.size(shipped("hybrid_journal"), ratio=0.5, bore="1.5 mm", mesh="coarse", workers=1, progress=False)
    assert study.design.bearings["main"].restrictors[0].length > 1
    assert any("m long" in warning and "an orifice of" in warning for warning in study.warnings)


def test_the_shipped_schema_is_current_and_passes_every_example():
    text = (ROOT / "pipeline/padflex/case/case.schema.json").read_text("utf-8")
    assert text == schema_text(), "Rewrite it with `padflex schema`."
    checker = jsonschema.Draft7Validator(json.loads(text))
    cases = [tomllib.loads(path.read_text("utf-8")) for path in WORKFLOWS.glob("*.toml")]
    for tables in (each for each in cases if "study" not in each):
        checker.validate(tables)
    journal = shipped("hybrid_journal").tables
    for key, value in (("clearence", "25 um"), ("clearance", 25), ("recesses", "4")):
        assert not checker.is_valid(journal | {"bearings": {"main": journal["bearings"]["main"] | {key: value}}})
