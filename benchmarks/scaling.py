"""How time and memory grow with the points of a study and with the unknowns of a part. Linux only.

Each figure is of a whole process, imports and files included, with no cache.
Usage: python benchmarks/scaling.py [machines] [points] [tolerance] [recesses] [unknowns]
"""

import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

GRINDER = Path(__file__).parents[1] / "workflows/grinder_pad_bronze.toml"
AT_FINENESS = """
import sys, padflex
from padflex.parts.cache import PartCache
from padflex.analysis.solve import solve_at
from padflex.meshing.resolution import Resolution
resolution = Resolution(1, float(sys.argv[2]))
print(solve_at(PartCache(False), padflex.load_case(sys.argv[1]), "fine", resolution).to_json())
"""


def measured(*arguments, statuses=(0,), environment=None):
    """Seconds, the peak of the summed memory of the process and its children in GB, and what it printed.

    It must end with one of the `statuses`.
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+") as printed,
        tempfile.TemporaryFile("w+") as complaints,
    ):
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PADFLEX_CACHE": folder} | (environment or {}),
            stdout=printed,
            stderr=complaints,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            time.sleep(0.05)
        if process.returncode not in statuses:
            complaints.seek(0)
            raise SystemExit(f"{arguments} failed:\n{complaints.read()}")
        printed.seek(0)
        return time.perf_counter() - start, peak / 1e9, printed.read()


def command(name, *arguments):
    return measured("-m", "padflex", name, GRINDER, "--no-cache", *arguments)[:2]


@cache
def cold_run():
    seconds, memory = min(command("run") for _ in range(3))
    print(f"one cold run: {seconds:.1f} s, {memory:.2f} GB")
    return seconds


def machines():
    single = cold_run()
    for name in ("belt_spindle", "slideway"):
        seconds, memory = min(
            measured("-m", "padflex", "run", GRINDER.with_stem(name), "--no-cache")[:2] for _ in range(3)
        )
        print(f"{name}: {seconds:.1f} s, {seconds / single:.1f} cold runs, {memory:.2f} GB")


def points():
    single = cold_run()
    few, many = (command("sweep", "--vary", f"bearings.main.supply_pressure=20 bar:60 bar:{n}") for n in (100, 1000))
    print(f"100 points: {few[0]:.1f} s, {few[0] / single:.1f} cold runs, {few[1]:.2f} GB")
    print(f"1000 points: {many[0]:.1f} s, {many[0] / few[0]:.1f} times the 100, {many[1]:.2f} GB")


def tolerance():
    single = cold_run()
    scatter = ["bearings.main.clearance=2 um", "fluid.viscosity=10 %", "parts.pad.material.youngs_modulus=10 %"]
    scatter.append("bearings.main.restrictor.*.diameter=1 %")
    seconds, memory = command("tolerance", *(word for each in scatter for word in ("--vary", each)))
    print(f"256 tolerance samples: {seconds:.1f} s, {seconds / single:.1f} cold runs, {memory:.2f} GB")


def recesses():
    sizes = "{diameters=['80 mm'], lengths=['160 mm']}"
    shaft = f"{{geometry='shaft', bearings=['main'], material='steel', dimensions={sizes}}}"
    for count in (6, 64):
        values = [
            f"bearings.main.recesses={count}",
            f"bearings.main.recess_arc={240 / count} deg",
            f"parts.shaft={shaft}",
        ]
        sets = (word for each in values for word in ("--set", each))
        seconds, memory, _ = measured("-m", "padflex", "run", GRINDER.with_stem("hybrid_journal"), "--no-cache", *sets)
        print(f"{count} recesses on a shaft: {seconds:.1f} s, {memory:.2f} GB")


def unknowns():
    for fineness in (1, 2.4):
        seconds, memory, printed = measured("-c", AT_FINENESS, GRINDER, fineness)
        pad = json.loads(printed)["coupled"]["parts"]["pad"]
        print(
            f"{pad['unknowns']} unknowns: {seconds:.1f} s, {memory:.2f} GB, deflection "
            f"{1e6 * pad['max_deflection']:.3f} um"
        )


if __name__ == "__main__":
    for job in (machines, points, tolerance, recesses, unknowns):
        if job.__name__ in (sys.argv[1:] or [job.__name__]):
            job()
