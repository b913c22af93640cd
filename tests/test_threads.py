"""Solves from several threads of one process, as on a dask worker."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from pytest import approx

import padflex
from builders import shipped, wait_for_points
from padflex.results import flattened
from padflex.studies import workers

PRESSURE = "bearings.*.supply_pressure"


@contextmanager
def cluster_with_a_worker(folder, threads):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        options = ["--nthreads", str(threads), "--host", "127.0.0.1", "--no-dashboard"]
        with subprocess.Popen([*start, *options], cwd=folder, stderr=subprocess.DEVNULL) as worker:
            try:
                cluster.wait_for_workers(1, timeout=120)
                yield cluster.scheduler_address, worker
            finally:
                worker.kill()


@pytest.mark.slow
def test_a_dask_worker_with_four_threads_gives_what_one_thread_gives(tmp_path):
    case, vary = shipped("aluminium_spindle"), {"operation.displacement.x": "1 um:8 um:8"}
    alone = padflex.sweep(case, vary, workers=1, mesh="coarse", progress=False)
    with cluster_with_a_worker(tmp_path, 4) as (address, _):
        shared = padflex.sweep(case, vary, scheduler=address, mesh="coarse", progress=False)
    for figure in ("flow", "parts.rotor.max_von_mises", "parts.rotor.max_deflection", "stiffness.xx"):
        assert shared.column(figure) == approx(alone.column(figure), rel=1e-8)


def test_a_study_whose_last_worker_has_left_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE", 1.0)
    case, vary, out = shipped("hybrid_journal"), {PRESSURE: "20 bar:60 bar:5000"}, tmp_path / "out"
    with ThreadPoolExecutor(1) as thread, cluster_with_a_worker(tmp_path, 1) as (address, worker):
        study = thread.submit(padflex.sweep, case, vary, scheduler=address, out=out)
        wait_for_points(out, 0, worker)
        worker.kill()
        with pytest.raises(padflex.PadflexError, match="last worker has left"):
            study.result()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("aluminium_spindle", {"parts.rotor.dimensions.flange_thickness": "41 mm"}),
        ("grinder_pad_bronze", {"parts.pad.material": "steel", "fluid": {"name": "VG 10", "temperature": "25 degC"}}),
        ("gas_thrust_grooved", {}),
    ],
)
def test_solves_that_share_a_new_part_agree_however_often_the_threads_switch(name, values):
    cases = [shipped(name, values | {"operation.displacement.z": f"{shift} um"}) for shift in range(4)]

    def figures(case, cache=True):
        state = flattened(padflex.solve(case, mesh="coarse", cache=cache).state.model_dump())
        return {
            path: value for path, value in state.items() if value and path.endswith(("flow", "mises", "deflection"))
        }

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(figures, cases))
    finally:
        sys.setswitchinterval(usual)
    for found, case in zip(together, cases):
        assert found == approx(figures(case, cache=False), rel=1e-7)
