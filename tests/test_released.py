"""Files and a program of each release, which every later one must open and run."""

import json
import re
import subprocess
import sys

import pytest
from pytest import approx

import padflex
from builders import ROOT, table
from padflex.results import flattened

RELEASED = ROOT / "tests/released"
SLOW = ("second/compensated_spindle", "second/rigid_slide", "second/vacuum_pad")
# These releases gave each film one temperature, and so were wrong by a few percent; see tests/reference/hot_journal.
ONE_TEMPERATURE = ("first/warm_shaft", "second/rigid_slide")
STORED = sorted(f"{path.parent.name}/{path.name.split('.')[0]}" for path in RELEASED.glob("*/*.result.json"))
# The figures that a designer acts on. Meshes may change between releases, so they must agree within 1 %.
MAIN = re.compile(
    r"(rigid|coupled)\.(flow|total_power|min_clearance|(stiffness|damping)\.(xx|yy|zz)|dynamics\.natural_frequency"
    r"|tool_point\..\.stiffness|bearings\.\w+\.recess_pressures\.\d+|parts\.\w+\.(mass|max_deflection)"
    r"|loads\.\w+\.stiffness\..)"
)


def stored(name):
    return flattened(json.loads((RELEASED / f"{name}.result.json").read_text("utf-8")))


def without_creep(result):
    """Two nearly equal rates of creep may join into a pair of poles, which a release then listed as a mode."""
    for state in filter(None, (result.get("rigid"), result.get("coupled"))):
        if dynamics := state.get("dynamics"):
            dynamics["modes"] = [mode for mode in dynamics["modes"] if not 0.9999 < mode["damping_ratio"] < 1]
    return result


@pytest.mark.parametrize("name", STORED)
def test_a_stored_result_opens_whole(name):
    opened = flattened(padflex.load_result(RELEASED / f"{name}.result.json").to_dict())
    assert {path: opened[path] for path in stored(name)} == stored(name)


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in STORED])
def test_a_stored_case_keeps_its_keys_and_its_figures(name):
    old = flattened(without_creep(json.loads((RELEASED / f"{name}.result.json").read_text("utf-8"))))
    new = flattened(without_creep(padflex.solve(padflex.load_case(RELEASED / f"{name}.toml")).to_dict()))
    filled_in = {path.rpartition(".")[0] for path in new}  # a table that was null may now have figures
    lost = old.keys() - new.keys() - filled_in
    assert [path for path in lost if not re.search(r"residual_history|^curves|^warn", path)] == []
    for path in (path for path in old if MAIN.fullmatch(path) and old[path] is not None):
        if name == "first/compensator" and "damping" in path:  # the release gave zero, and warned that it had none
            continue
        if name == "first/plain_journal" and path.endswith("flow"):  # the release's was 3 % short; see test_heat.py
            assert new[path] == approx(1.037 * old[path], rel=0.01)
            continue
        if name in ONE_TEMPERATURE and path.endswith("max_deflection"):  # it is the growth of metal that was too cool
            assert new[path] >= old[path]
            continue
        within = 0.05 if name in ONE_TEMPERATURE else 0.01
        assert new[path] == approx(old[path], rel=within, abs=1e-3 * ("stiffness" in path or "damping" in path)), path


@pytest.mark.parametrize(("name", "rows"), [("first/pressures", slice(None)), ("second/curve", slice(2))])
def test_a_stored_study_keeps_its_columns(name, rows, tmp_path):
    """The last rows of a load curve lie at touchdown, where a figure is no measure of agreement."""
    padflex.run_study(RELEASED / f"{name}.study.toml", out=tmp_path, workers=1, progress=False)
    old, new = table(RELEASED, f"{name}.results.csv")[rows], table(tmp_path)[rows]
    assert old[0].keys() <= new[0].keys()
    for title in ("rigid.flow [l/min]", "rigid.stiffness.yy [N/um]"):
        assert [float(row[title]) for row in new] == approx([float(row[title]) for row in old], rel=0.01)


@pytest.mark.parametrize("release", ["first", pytest.param("second", marks=pytest.mark.slow)])
def test_a_stored_program_prints_the_same(release, tmp_path):
    script = RELEASED / release / "script.py"
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, check=True)
    old = flattened(json.loads(script.with_suffix(".json").read_text("utf-8")))
    new = flattened(json.loads(done.stdout))
    if release == "second":  # its slide has heat. Near touchdown one temperature thinned all the oil that carries it.
        assert new.pop("capacity") > old.pop("capacity")
        assert new.pop("least_gaps.1") == approx(old.pop("least_gaps.1"), rel=0.05)
    assert new == {path: value if isinstance(value, str) else approx(value, rel=0.01) for path, value in old.items()}
