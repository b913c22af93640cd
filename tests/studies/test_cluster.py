"""Studies on a dask cluster, and how they end when it fails."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest
from distributed import Client
from pytest import approx

import padflex
from builders import WORKFLOWS, command, shipped, table, wait_for_points
from padflex.studies.workers.cluster import ClusterWorkers

PRESSURE = "bearings.*.supply_pressure"


@contextmanager
def started(arguments, **options):
    with subprocess.Popen(arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def dask(program, *arguments, **options):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start = [sys.executable, "-m", f"distributed.cli.{program}", *local, *arguments]
    return started(start, stderr=subprocess.DEVNULL, **options)


def dask_worker(address, folder, threads=1):
    """With a folder and a cache of its own."""
    folder.mkdir()
    environment = os.environ | {"PADFLEX_CACHE": str(folder)}
    return dask("dask_worker", address, "--no-nanny", "--nthreads", str(threads), cwd=folder, env=environment)


@contextmanager
def cluster_with_a_worker(folder, threads=1):
    """The scheduler's address, its process, and the worker's."""
    with dask("dask_scheduler", "--port", "0", "--scheduler-file", "address.json", cwd=folder) as scheduler:
        file, end = folder / "address.json", time.monotonic() + 120
        while not file.exists() or not file.read_text().endswith("}"):
            assert scheduler.poll() is None and time.monotonic() < end
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        with dask_worker(address, folder / "worker", threads) as worker:
            yield address, scheduler, worker


@pytest.mark.slow
def test_a_dask_worker_with_four_threads_gives_what_one_thread_gives(tmp_path):
    case, vary = shipped("aluminium_spindle"), {"operation.displacement.x": "1 um:8 um:8"}
    alone = padflex.sweep(case, vary, workers=1, mesh="coarse", progress=False)
    with cluster_with_a_worker(tmp_path, 4) as (address, _, _):
        shared = padflex.sweep(case, vary, scheduler=address, mesh="coarse", progress=False)
    for figure in ("flow", "parts.rotor.max_von_mises", "parts.rotor.max_deflection", "stiffness.xx"):
        assert shared.column(figure) == approx(alone.column(figure), rel=1e-8)


@pytest.mark.slow
def test_a_cluster_with_no_shared_disk_finishes_though_a_worker_is_killed(tmp_path):
    path, out = padflex.copy_example("own_pad_step", tmp_path / "user"), tmp_path / "out"
    sweep = ["sweep", path, "--vary", f"{PRESSURE}=20 bar:60 bar:41", "--mesh", "coarse", "--out", out]
    with cluster_with_a_worker(tmp_path) as (address, _, worker), dask_worker(address, tmp_path / "other"):
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        with started(command(*sweep, "--scheduler", address), stdout=subprocess.DEVNULL) as study:
            wait_for_points(out, 0, study)
            (tmp_path / "user/grinder_pad.step").unlink()
            wait_for_points(out, 8, study)
            worker.kill()
            assert study.wait(240) == 0
    rows = table(out)
    assert [row["status"] for row in rows] == ["ok"] * 41
    assert float(rows[30]["coupled.flow [l/min]"]) == approx(
        6e4 * padflex.solve(shipped("own_pad_step"), mesh="coarse").coupled.flow, rel=1e-6
    )


@pytest.mark.slow
def test_a_study_whose_last_worker_has_left_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("padflex.studies.workers.cluster.PATIENCE", 1.0)
    case, vary, out = shipped("hybrid_journal"), {PRESSURE: "20 bar:60 bar:5000"}, tmp_path / "out"
    with ThreadPoolExecutor(1) as thread, cluster_with_a_worker(tmp_path) as (address, _, worker):
        study = thread.submit(padflex.sweep, case, vary, scheduler=address, out=out)
        wait_for_points(out, 0, worker)
        worker.kill()
        with pytest.raises(padflex.PadflexError, match="last worker has left"):
            study.result()


@pytest.mark.slow
def test_closing_frees_every_thread_that_waits_for_a_point(tmp_path):
    """One that stayed would keep the program from its exit."""

    def wait_for_a_point(workers):
        with suppress(padflex.PadflexError):
            workers.run({})

    with cluster_with_a_worker(tmp_path) as (address, _, worker):
        ClusterWorkers(address).close()  # which waits for the worker
        psutil.Process(worker.pid).suspend()
        for count in range(1, 41):  # a close races with the threads that it wakes
            workers = ClusterWorkers(address)
            threads = [threading.Thread(target=wait_for_a_point, args=[workers], daemon=True) for _ in range(count)]
            for thread in threads:
                thread.start()
            time.sleep(0.05)
            workers.close()
            for thread in threads:
                thread.join(30)
                assert not thread.is_alive()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize(("ending", "status"), [("lost scheduler", 1), ("Ctrl-C", 130)])
def test_a_study_that_is_cut_short_exits_with_no_traceback(tmp_path, ending, status):
    out = tmp_path / "out"
    sweep = ["sweep", WORKFLOWS / "hybrid_journal.toml", "--vary", f"{PRESSURE}=20 bar:60 bar:5000", "--out", out]
    with (
        cluster_with_a_worker(tmp_path) as (address, scheduler, _),
        started(
            command(*sweep, "--scheduler", address),
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as study,
    ):
        wait_for_points(out, 3, study)
        if ending == "Ctrl-C":
            study.send_signal(signal.SIGINT)
        else:
            scheduler.kill()
        said = study.communicate(timeout=120)[1]
    assert study.returncode == status
    assert "points are kept" in said
    assert "Traceback" not in said
