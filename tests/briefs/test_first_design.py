"""From a brief to a first design, and the case file's JSON Schema."""

import json
import tomllib

import jsonschema
import pytest

import padflex
from builders import ROOT, WORKFLOWS, run, shipped
from padflex.case.json_schema import schema_text

SLOW = pytest.mark.slow
BRIEFS = [
    ("pad", {"load": "20 kN", "stiffness": "900 N/um"}),
    ("thrust", {"load": "4 kN", "diameter": "60 mm", "speed": "1500 rpm", "max_rise": "8 K"}),
    pytest.param("spindle", {"load": "1 kN", "stiffness": "120 N/um", "speed": "2000 rpm"}, marks=SLOW),
    pytest.param("slideway", {"load": "10 kN", "stiffness": "1000 N/um", "speed": "20 m/min"}, marks=SLOW),
]


def test_a_journals_brief_gives_a_commented_case_that_meets_it(tmp_path):
    brief = ["--diameter", "80 mm", "--load", "3 kN", "--stiffness", "400 N/um", "--speed", "3000 rpm"]
    assert run("new", "journal", *brief, "--max-rise", "10 K", "--out", tmp_path).returncode == 0
    text = (tmp_path / "design.toml").read_text("utf-8")
    state = padflex.solve(padflex.load_case(tmp_path / "design.toml")).state
    assert (state.least_stiffness >= 400e6, state.temperature_rise <= 10, state.force.y > 2999) == (True,) * 3
    assert ("# a stock oil" in text, "ISO VG" in text, "pressure_ratio" in text) == (True, True, False)


@pytest.mark.parametrize(("kind", "brief"), BRIEFS)
def test_each_kind_meets_its_brief_with_restrictors_that_can_be_made(kind, brief, tmp_path):
    padflex.first_design(kind, tmp_path, **brief)
    case = padflex.load_case(tmp_path / "design.toml")
    assert padflex.solve(case).passed
    for restrictor in (each.restrictors[0] for each in case.bearings.values()):
        assert restrictor.diameter >= 3e-4 if restrictor.kind == "capillary" else restrictor.gap >= 3e-5
        assert getattr(restrictor, "length", 0) <= 1


def test_a_brief_that_cannot_be_met_names_what_blocks_it(tmp_path):
    done = run("new", "journal", "--diameter", "30 mm", "--load", "1 kN", "--stiffness", "9000 N/um", cwd=tmp_path)
    assert (done.returncode, "min_stiffness" in done.stderr, list(tmp_path.iterdir())) == (4, True, [])


@pytest.mark.slow
def test_a_design_that_the_user_has_changed_is_kept(tmp_path):
    (tmp_path / "design.toml").write_text("# mine")
    padflex.first_design("journal", tmp_path, load="500 N")
    assert (tmp_path / "design-1.toml").read_text() == "# mine"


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
