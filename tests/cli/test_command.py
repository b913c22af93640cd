"""The command, run as a user runs it."""

import json
import os
import sys

import numpy as np
import pytest
import pyvista
from pytest import approx

import padflex
from builders import WORKFLOWS, peak_memory, run, shipped
from padflex.support.files import replacing

GRINDER = WORKFLOWS / "grinder_pad_bronze.toml"


def test_the_main_job_prints_both_states_and_writes_fields_that_balance(tmp_path):
    done = run("run", GRINDER, cwd=tmp_path)
    assert done.returncode == 0
    flow = next(line.split() for line in done.stdout.splitlines() if line.strip().startswith("Flow"))
    assert flow[1] == "l/min"
    assert [float(flow[2]), float(flow[3])] == approx([2.2446e-5 * 6e4, 2.4589e-5 * 6e4], rel=0.01)
    folder = tmp_path / "grinder_pad_bronze-results"
    assert sorted(os.listdir(folder)) == ["film_main.vtu", "part_pad.vtu", "report.html", "result.json"]
    state = padflex.load_result(folder / "result.json").coupled
    film, pads = pyvista.read(folder / "film_main.vtu"), pyvista.read(folder / "part_pad.vtu")
    film["push"] = -film["pressure"] * film.points[:, 1] / 0.035
    assert film.integrate_data()["push"][0] == approx(state.force.y, rel=0.01)
    assert film.extract_cells(film["recess"] < 0)["gap"].min() == approx(state.min_clearance, rel=1e-3)
    assert np.linalg.norm(pads["displacement"], axis=1).max() == approx(state.parts["pad"].max_deflection, rel=1e-5)
    assert pads["stress"].shape[1] == 6
    sector, recess = 78 / 360 * (56**2 - 35**2) * 106, 52 / 360 * (35.5**2 - 35**2) * 59.54
    socket = 16.08**2 * (9.5 - 16.08**2 / (8 * 56))
    assert pads.compute_cell_sizes()["Volume"].sum() == approx(3e-9 * np.pi * (sector - recess - socket), rel=0.005)


def test_a_body_of_revolution_is_written_as_a_solid_and_old_files_go(tmp_path):
    (tmp_path / "part_mine.vtu").write_text("the user's own")
    padflex.write_results(padflex.solve(shipped("hybrid_journal")), tmp_path, report=False)
    padflex.write_results(padflex.solve(shipped("circular_pad_on_plate")), tmp_path, report=False)
    assert sorted(os.listdir(tmp_path)) == ["film_pad.vtu", "part_mine.vtu", "part_runner.vtu", "result.json"]
    volumes = pyvista.read(tmp_path / "part_runner.vtu").compute_cell_sizes()["Volume"]
    assert volumes.sum() == approx(np.pi * 0.052**2 * 0.014, rel=0.005)


def test_json_is_all_that_is_printed_and_equals_the_file_and_the_python_call(tmp_path):
    setting = 'bearings.main.clearance="27 um"'
    done = run("run", WORKFLOWS / "hybrid_journal.toml", "--json", "--set", setting, "--out", tmp_path / "é b")
    printed = json.loads(done.stdout)
    assert printed == json.loads((tmp_path / "é b/result.json").read_text("utf-8"))
    assert "coupled" not in printed
    own = padflex.solve(shipped("hybrid_journal", {"bearings.main.clearance": "27 um"}))
    assert printed["rigid"]["flow"] == approx(own.rigid.flow, rel=1e-9)


def test_check_mesh_prints_an_error_beside_each_figure():
    done = run("run", WORKFLOWS / "hybrid_journal.toml", "--check-mesh", "--mesh", "coarse", "--no-files")
    rows = [line.split() for line in done.stdout.splitlines() if "Stiffness yy" in line or "l/min" in line]
    assert "± Mesh" in done.stdout
    assert len(rows) > 1
    assert all(row[-1] == "%" and 0 < float(row[-2]) < 2 for row in rows)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--set", "bearings.main.clearance=25"], 2, "hybrid_journal.toml: bearings.main.clearance: 25 has no unit"),
        (["--mesh", "finest"], 2, 'Did you mean "fine"'),
        (["--set", "operation.speed=0 rpm", "--set", "operation.load.y=-40 kN"], 3, "touches down at 13.4"),
    ],
)
def test_failures_exit_with_their_status_and_write_nothing(tmp_path, arguments, status, words):
    done = run("run", WORKFLOWS / "hybrid_journal.toml", "--json", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, os.listdir(tmp_path)) == (status, "", [])
    assert words in done.stderr


def test_an_example_is_copied_out_and_an_edited_copy_is_kept(tmp_path):
    assert "grinder_pad_bronze" in run("example").stdout
    assert run("example", "grinder_pad_bronze", cwd=tmp_path).returncode == 0
    copy = tmp_path / GRINDER.name
    assert copy.read_bytes() == GRINDER.read_bytes()
    copy.write_text("edited")
    assert run("example", "grinder_pad_bronze", cwd=tmp_path).returncode == 2
    assert copy.read_text("utf-8") == "edited"


@pytest.mark.skipif(sys.platform != "linux", reason="the packages are those of Linux")
def test_a_missing_system_library_is_named(tmp_path):
    (tmp_path / "gmsh.py").write_text('raise OSError("libGLU.so.1: cannot open shared object file")')
    done = run("run", GRINDER, "--no-cache", "--no-files", env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 1
    assert "libglu1-mesa" in done.stderr


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "result.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text("utf-8")) for each in tmp_path.iterdir()] == [("result.json", "old")]


def test_a_failed_write_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    first, second = (padflex.solve(shipped("hybrid_journal", {"operation.speed": f"{n} rpm"})) for n in (0, 500))
    padflex.write_results(first, tmp_path / "old", report=False)
    before = {path.name: path.read_bytes() for path in (tmp_path / "old").iterdir()}
    (tmp_path / "old/report.html").mkdir()
    with pytest.raises(padflex.InputError, match=r"old.report\.html: cannot be written"):
        padflex.write_results(second, tmp_path / "old")
    (tmp_path / "old/report.html").rmdir()
    assert {path.name: path.read_bytes() for path in (tmp_path / "old").iterdir()} == before

    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("meshio.vtu.write", full_disk)
    with pytest.raises(padflex.InputError, match=r"run.film_main\.vtu: cannot be written: No space"):
        padflex.write_results(second, tmp_path / "new/run")
    with pytest.raises(padflex.InputError, match="unknown key"):
        padflex.sweep(shipped("hybrid_journal"), {"operation.sped": ["1 rpm"]}, out=tmp_path / "new/study", workers=1)
    assert [path.name for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform != "linux", reason="the unit of the peak memory differs between systems")
@pytest.mark.parametrize("name", ["grinder_pad_bronze", "aluminium_spindle", "circular_pad_on_plate", "hybrid_journal"])
@pytest.mark.slow
def test_a_cold_run_takes_under_a_gigabyte(tmp_path, name):
    assert peak_memory("run", WORKFLOWS / f"{name}.toml", "--no-cache", cwd=tmp_path) < 1e9


def test_every_public_name_can_be_imported():
    assert all(callable(getattr(padflex, name)) or name == "formulas" for name in padflex.__all__)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the unit of the peak memory differs between systems")
@pytest.mark.parametrize("name", ["slideway", "belt_spindle"])
def test_a_whole_machine_takes_under_two_gigabytes(tmp_path, name):
    assert peak_memory("run", WORKFLOWS / f"{name}.toml", "--no-cache", cwd=tmp_path) < 2e9
