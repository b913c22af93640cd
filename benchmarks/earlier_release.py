"""Whole jobs at the default settings, against an earlier release. It needs Linux and the git history.

Each is a process of its own with no cache, and the short ones are the median of up to nine.
The job `heat` stands for every case of the project that has heat and that release 4072a86 opens. Each is first timed as
a steady run, without its requirements, run-up and tank, which ask for many further states; and then as it is written.
Usage: python benchmarks/earlier_release.py [--commit COMMIT] [JOB ...]
"""

import argparse
import compileall
import os
import statistics
import subprocess
import tempfile
import zipfile
from pathlib import Path

import tomlkit

from scaling import measured

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "4f23d3b"
GRINDER = ROOT / "workflows/grinder_pad_bronze.toml"
GAS_STEP = ["--set", "operation.rotor_mass=5 kg", "--set", "dynamics.force_step.z=-20 N"]
WITH_HEAT = {
    "workflows": "hot_journal rotary_table slipper spindle_at_speed spindle_modes turbine_journal vacuum_pad "
    "water_spindle",
    "tests/released/first": "warm_shaft",
    "tests/released/second": "rigid_slide",
    "tests/faults/cases": "cold_outlet frozen_heat moving_reference seizure two_metals warm_plain_journal",
    "tests/faults/machines": "air_spindle blocked_restrictor cold_bush first_spindle heavy_journal relief_valve_heat "
    "stand_in_capillary vg_decimal wheelhead",
}
BELOW_SEIZURE = ["--set", "dynamics.max_speed=6000 rpm"]
BELT = ROOT / "workflows/belt_spindle.toml"
CLEARANCES = ["--vary", "bearings.front.clearance=2 um", "--vary", "bearings.rear.clearance=2 um"]
WHEELHEAD = ROOT / "tests/faults/machines/wheelhead.toml"
# The command's arguments, and its exit status. None stands for a solution or a touchdown.
JOBS = {
    "run": (["run", GRINDER], 0),
    "sweep": (["sweep", GRINDER, "--vary", "bearings.main.supply_pressure=20 bar:60 bar:600"], 0),
    "run_up": (["run", ROOT / "workflows/spindle_at_speed.toml", "--no-files", *BELOW_SEIZURE], 0),
    "capacity": (["run", ROOT / "tests/faults/cases/slow_gas_capacity.toml", "--no-files"], 0),
    "step": (["run", ROOT / "workflows/gas_thrust_grooved.toml", "--no-files", *GAS_STEP], 0),
    "slideway": (["run", ROOT / "workflows/slideway.toml"], 0),
    "tolerance": (["tolerance", BELT, *CLEARANCES], 0),
    "size": (["size", BELT, "--ratio", "0.45"], 0),
}
# These run only where they are named.
LONG_JOBS = {"validate": (["validate"], 0)}
HEAT_JOBS = {
    name: (["run", ROOT / folder / f"{name}.toml"], None)
    for folder, names in WITH_HEAT.items()
    for name in names.split()
}


def cost(checkout, arguments, status):
    """Seconds, and the peak of the memory in GB."""
    paths = os.pathsep.join(filter(None, [str(checkout / "pipeline"), os.environ.get("PYTHONPATH")]))
    command = ["-m", "padflex", *arguments, *["--no-cache"] * (arguments != ["validate"])]
    statuses = (0, 3) if status is None else (status,)
    return measured(*command, statuses=statuses, environment={"PYTHONPATH": paths})[:2]


def usual_costs(checkouts, job):
    """They take turns, so that a slow spell of the computer meets all alike."""
    rounds = []
    while len(rounds) < 9 and sum(seconds for each in rounds for seconds, _ in each) < 40:
        rounds.append([cost(checkout, *job) for checkout in checkouts])
    return [map(statistics.median, zip(*own)) for own in zip(*rounds)]


def as_a_steady_run(job, folder):
    """A job of `heat`, with a copy of its case in a folder where that asks for more than its steady state."""
    (command, path), status = job
    tables = tomlkit.parse(path.read_text())
    further = [tables.pop("requirements", None), tables.pop("circuit", None)]
    if any([*further, tables.get("dynamics", {}).pop("max_speed", None)]):
        path = folder / path.name
        path.write_text(tomlkit.dumps(tables))
    return [command, path], status


def compared(checkouts, name, job):
    """Print the costs of a job, and give how many times as fast the second checkout is."""
    (then, memory_then), (now, memory) = usual_costs(checkouts, job)
    print(
        f"{name}: {now:.2f} s against {then:.2f} s, {then / now:.2f} times as fast; "
        f"{memory:.2f} GB against {memory_then:.2f} GB",
        flush=True,
    )
    return then / now


def compare_heat(checkouts, folder):
    steady = {name: as_a_steady_run(job, folder) for name, job in HEAT_JOBS.items()}
    ratios = [compared(checkouts, name, job) for name, job in steady.items()]
    print(f"steady runs: median {statistics.median(ratios):.2f}, mean {statistics.geometric_mean(ratios):.2f}")
    for name, job in HEAT_JOBS.items():
        if job != steady[name]:
            compared(checkouts, f"{name}, as it is written", job)


def size_against_a_run():
    """In this release alone, since an earlier one takes many minutes."""
    run, _ = cost(ROOT, ["run", WHEELHEAD, "--no-advice"], 0)
    size, _ = cost(ROOT, ["size", WHEELHEAD, "--ratio", "0.45"], 0)
    print(f"wheelhead: size takes {size:.0f} s and a run {run:.0f} s, so {size / run:.1f} runs", flush=True)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--commit", default=FIRST_RELEASE)
    jobs = JOBS | LONG_JOBS | HEAT_JOBS
    parser.add_argument("jobs", nargs="*", help=", ".join([*jobs, "heat", "size_with_heat"]))
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "archive", "-o", Path(folder, "old.zip"), asked.commit], cwd=ROOT, check=True)
        zipfile.ZipFile(Path(folder, "old.zip")).extractall(folder)
        checkouts = [Path(folder), ROOT]
        for checkout in checkouts:  # as an install does
            compileall.compile_dir(checkout / "pipeline", quiet=1)
        for name in asked.jobs or JOBS:
            if name == "size_with_heat":
                size_against_a_run()
            elif name == "heat":
                compare_heat(checkouts, Path(folder))
            else:
                compared(checkouts, name, jobs[name])


if __name__ == "__main__":
    main()
