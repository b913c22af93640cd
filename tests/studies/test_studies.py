"""Sweeps, comparisons and load curves; resuming, caches and clusters."""

import json
import math
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pytest
from pytest import approx

import padflex
from builders import WORKFLOWS, bearing, case, command, opposed, run, shipped, solved, table, wait_for_points

JOURNAL, GRINDER = WORKFLOWS / "hybrid_journal.toml", WORKFLOWS / "grinder_pad_bronze.toml"
PRESSURE = "bearings.main.supply_pressure"
HERE = {"workers": 1, "progress": False, "mesh": "coarse"}


def test_a_grid_writes_one_row_a_point_and_a_failed_point_keeps_its_reason(tmp_path):
    done = run(
        "sweep",
        JOURNAL,
        "--set",
        "operation.speed=0 rpm",
        "--vary",
        f"{PRESSURE}=20 bar:60 bar:3",
        "--vary",
        "operation.load.y=0 kN,-8 kN",
        "--out",
        tmp_path,
    )
    rows = table(tmp_path)
    assert done.returncode == 0
    assert [row["status"] for row in rows] == ["ok", "no solution", "ok", "ok", "ok", "ok"]
    assert "touches down" in rows[1]["message"]
    flows = [float(row["rigid.flow [l/min]"]) / float(row[f"{PRESSURE} [bar]"]) for row in rows[::2]]
    assert flows == approx([flows[0]] * 3, rel=1e-8)
    sheet = list(openpyxl.load_workbook(tmp_path / "results.xlsx")["results"].values)
    assert list(sheet[0]) == list(rows[0])
    assert sheet[3][0] == 40


def test_a_table_of_designs_gives_what_single_solves_give(tmp_path):
    (tmp_path / "designs.csv").write_text(
        "name;bearings.main.clearance [µm];bearings.main.recesses\nA;22,5;3\nB;30;5\n", "cp1252"
    )
    study = padflex.sweep(shipped("hybrid_journal"), designs=tmp_path / "designs.csv", **HERE)
    single = padflex.solve(
        shipped("hybrid_journal", {"bearings.main.clearance": "22.5 um", "bearings.main.recesses": 3}), mesh="coarse"
    )
    assert study.column("flow")[0] == approx(single.rigid.flow, rel=1e-9)


@pytest.mark.slow
def test_a_comparison_has_each_materials_mass_and_cost_and_one_part_can_be_picked():
    study = padflex.compare(shipped("grinder_pad_bronze"), "Bronze,cast-iron,aluminum", prices={"bronze": 10}, **HERE)
    volume = study.column("parts.pad.mass") / [8800, 7200, 2770]
    assert volume == approx([volume[0]] * 3, rel=1e-9)
    assert study.column("parts.pad.cost")[0] == approx(3 * 10 * 8800 * volume[0])
    assert np.argsort(study.column("parts.pad.max_deflection")).tolist() == [1, 0, 2]
    masses = padflex.compare(shipped("faraci_spindle"), "steel,aluminium", part="big_pad", **HERE).column(
        "parts.small_pad.mass"
    )
    assert masses[0] == masses[1]


def test_a_thrust_pairs_load_curve_is_the_closed_form_up_to_touchdown():
    study = padflex.load_curve(case(opposed("circular")), "-z", points=6, **HERE)
    pair = {"area": math.pi * (0.05**2 - 0.03**2) / (2 * math.log(5 / 3)), "supply_pressure": 40e5}
    forces = [
        padflex.formulas.thrust_force(**pair, eccentricity=moved / 30e-6)
        for moved in study.column("displacement_along")
    ]
    assert study.column("load") == approx(forces, rel=1e-3, abs=1e-3)
    assert study.findings["load_capacity"]["-z"]["rigid"] == approx(
        padflex.formulas.thrust_force(**pair, eccentricity=0.99), rel=1e-3
    )


def network_capacity(toward):
    """Four recesses between lands of 0.5 mm and 1 deg, at an eccentricity of 0.99."""
    angles, spread, feed = (
        np.arange(4) * np.pi / 2 - toward,
        np.linspace(-np.pi / 4, np.pi / 4, 999),
        0.08 * np.pi / 2 / 5e-4,
    )
    ends = 0.08 / 5e-4 * np.trapezoid((1 - 0.99 * np.cos(angles[:, None] + spread)) ** 3, spread)
    across = np.roll(np.diag(0.0795 / math.radians(0.04) * (1 - 0.99 * np.cos(angles + np.pi / 4)) ** 3), 1, axis=1)
    matrix = np.diag(feed + ends + across.sum(axis=0) + across.sum(axis=1)) - across - across.T
    return np.linalg.solve(matrix, np.full(4, feed * 40e5)) @ np.cos(angles) * 0.0795 * 0.04 * math.sqrt(2)


def test_a_journal_is_weaker_toward_a_land():
    found = padflex.load_curve(
        case(bearing("journal", recess_arc="89 deg", recess_length="79 mm")), points=3, **HERE
    ).findings
    recess, land = (each["rigid"] for each in found["load_capacity"].values())
    assert [recess, land] == approx([network_capacity(0), network_capacity(np.pi / 4)], rel=0.01)
    assert land < 0.9 * recess


def test_the_lift_of_rotation_in_a_load_capacity_is_warned_of_and_can_be_left_out():
    wanted = {"min_load_capacity": "1 kN"}
    turning, stopped = (
        solved(bearing("journal"), speed="300 rpm", tables={"requirements": wanted | more}, mesh="coarse")
        for more in ({}, {"load_capacity_speed": "0 rpm"})
    )
    assert "gone at rest" in turning.warnings[-1]
    still = (
        solved(bearing("journal"), tables={"requirements": wanted}, mesh="coarse")
        .requirements["min_load_capacity"]
        .value
    )
    assert stopped.requirements["min_load_capacity"].value == approx(still, rel=1e-3)
    assert turning.requirements["min_load_capacity"].value > 1.5 * still


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a group of processes")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_an_ended_study_resumes_and_a_changed_case_starts_anew(tmp_path, ending):
    arguments = ["sweep", JOURNAL, "--vary", f"{PRESSURE}=20 bar:60 bar:60", "--out", tmp_path, "--workers", 2]
    process = subprocess.Popen(
        command(*arguments),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for_points(tmp_path, 5, process)
    os.killpg(process.pid, signal.Signals[ending])
    assert "Traceback" not in process.communicate()[1]
    finished = (tmp_path / "points.journal").read_bytes().count(b'"touches":""}')
    with (tmp_path / "points.journal").open("ab") as journal:
        journal.write(b"\n0123 cut short")
    resumed = json.loads(run(*arguments, "--json").stdout)
    assert 5 <= finished == resumed["resumed"] < resumed["solved"] == 60
    changed = padflex.sweep(
        shipped("hybrid_journal", {"fluid.viscosity": "20 cP"}), {PRESSURE: ["20 bar"]}, out=tmp_path, workers=1
    )
    assert changed.resumed == 0
    assert len(table(tmp_path)) == 1


@pytest.mark.slow
def test_an_edited_geometry_file_is_not_resumed_from(tmp_path):
    path = padflex.copy_example("own_pad_geo", tmp_path)
    drawing, flows = tmp_path / "ducted_pad.geo", []
    for _ in range(2):
        flows.append(
            padflex.sweep(padflex.load_case(path), {PRESSURE: ["50 bar"]}, out=tmp_path / "out", **HERE).column("flow")[
                0
            ]
        )
        drawing.write_text(drawing.read_text("utf-8").replace("16.08}", "12}"))
    assert flows[1] > 1.01 * flows[0]


@pytest.mark.slow
def test_concurrent_runs_share_a_cache_and_a_damaged_one_is_rebuilt(tmp_path):
    def flow(_=None):
        done = run("run", GRINDER, "--json", "--no-files", "--mesh", "coarse", env={"PADFLEX_CACHE": str(tmp_path)})
        return json.loads(done.stdout)["coupled"]["flow"]

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(flow, range(2))
    mesh, *compliances = sorted(tmp_path.glob("*.arrays"))
    mesh.write_bytes(mesh.read_bytes()[:1000])
    for compliance in compliances:
        compliance.write_bytes(compliance.read_bytes()[:-4000] + bytes(4000))
    assert [second, flow()] == approx([first] * 2, rel=1e-10)
    assert mesh.stat().st_size > 1000


def test_requirements_mark_each_point_and_strict_sets_the_status(tmp_path):
    limit = ["--set", "requirements.max_flow=1 l/min", "--strict"]
    assert run("run", JOURNAL, *limit, "--no-files").returncode == 0
    assert (
        run(
            "sweep", JOURNAL, *limit, "--vary", f"{PRESSURE}=50 bar,80 bar", "--workers", 1, "--out", tmp_path
        ).returncode
        == 4
    )
    assert [row["requirements"] for row in table(tmp_path)] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"bearings.main.clerance": "1 um,2 um"}, 'Did you mean "clearance"'),
        ({PRESSURE: "20:60 bar:3"}, "20 has no unit"),
        ({PRESSURE: "20,5 bar"}, "comma"),
    ],
)
def test_a_wrong_sweep_is_refused(vary, words):
    with pytest.raises(padflex.InputError, match=words):
        padflex.sweep(shipped("hybrid_journal"), vary, **HERE)
