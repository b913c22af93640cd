"""Files and a program of the first release, which every later one must open and run."""

import json
import re
import subprocess
import sys

import pytest
from pytest import approx

import padflex
from builders import ROOT, table
from padflex.results import flattened

FIRST = ROOT / "tests/released/first"
STORED = sorted(path.name.split(".")[0] for path in FIRST.glob("*.result.json"))
# The figures that a designer acts on. Meshes may change between releases, so they must agree within 1 %.
MAIN = re.compile(
    r"(rigid|coupled)\.(flow|total_power|min_clearance|(stiffness|damping)\.(xx|yy|zz)|dynamics\.natural_frequency"
    r"|tool_point\..\.stiffness|bearings\.\w+\.recess_pressures\.\d+|parts\.\w+\.(mass|max_deflection))"
)


def stored(name):
    return flattened(json.loads((FIRST / f"{name}.result.json").read_text("utf-8")))


@pytest.mark.parametrize("name", STORED)
def test_a_stored_result_opens_whole(name):
    opened = flattened(padflex.load_result(FIRST / f"{name}.result.json").to_dict())
    assert {path: opened[path] for path in stored(name)} == stored(name)


@pytest.mark.parametrize("name", STORED)
def test_a_stored_case_keeps_its_keys_and_its_figures(name):
    old, new = stored(name), flattened(padflex.solve(padflex.load_case(FIRST / f"{name}.toml")).to_dict())
    assert [path for path in old if path not in new and not re.search(r"residual_history|^curves|^warn", path)] == []
    for path in (path for path in old if MAIN.fullmatch(path) and old[path] is not None):
        if name == "compensator" and "damping" in path:  # the release gave zero, and warned that it had none
            continue
        if name == "plain_journal" and path.endswith("flow"):  # the release's was 3 % short; see test_heat.py
            assert new[path] == approx(1.037 * old[path], rel=0.01)
            continue
        assert new[path] == approx(old[path], rel=0.01, abs=1e-3 * ("stiffness" in path or "damping" in path)), path


def test_a_stored_study_keeps_its_columns(tmp_path):
    padflex.run_study(FIRST / "pressures.study.toml", out=tmp_path, workers=1, progress=False)
    old, new = table(FIRST, "pressures.results.csv"), table(tmp_path)
    assert old[0].keys() <= new[0].keys()
    for title in ("rigid.flow [l/min]", "rigid.stiffness.yy [N/um]"):
        assert [float(row[title]) for row in new] == approx([float(row[title]) for row in old], rel=0.01)


def test_a_stored_program_prints_the_same(tmp_path):
    done = subprocess.run([sys.executable, FIRST / "script.py"], cwd=tmp_path, capture_output=True, check=True)
    old = flattened(json.loads((FIRST / "script.json").read_text("utf-8")))
    assert flattened(json.loads(done.stdout)) == approx(old, rel=0.01)
