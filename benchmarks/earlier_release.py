"""Whole jobs at the default settings, against an earlier release. It needs Linux and the git history.

Each is a process of its own with no cache, and the short ones are the median of up to nine.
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

from scaling import measured

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "4f23d3b"
GRINDER = ROOT / "workflows/grinder_pad_bronze.toml"
GAS_STEP = ["--set", "operation.rotor_mass=5 kg", "--set", "dynamics.force_step.z=-20 N"]
WITH_HEAT = (
    "hot_journal",
    "rotary_table",
    "slipper",
    "spindle_modes",
    "turbine_journal",
    "vacuum_pad",
    "water_spindle",
)
BELOW_SEIZURE = ["--set", "dynamics.max_speed=6000 rpm"]
BELT = ROOT / "workflows/belt_spindle.toml"
CLEARANCES = ["--vary", "bearings.front.clearance=2 um", "--vary", "bearings.rear.clearance=2 um"]
WHEELHEAD = ROOT / "tests/faults/machines/wheelhead.toml"
# The command's arguments, and its exit status. None stands for a solution or a touchdown.
JOBS = {
    "run": (["run", GRINDER], 0),
    "sweep": (["sweep", GRINDER, "--vary", "bearings.main.supply_pressure=20 bar:60 bar:600"], 0),
    **{name: (["run", ROOT / f"workflows/{name}.toml"], 0) for name in WITH_HEAT},
    "warm": (["run", ROOT / "tests/released/first/warm_shaft.toml"], 0),
    "bush": (["run", ROOT / "tests/faults/machines/cold_bush.toml"], 0),
    "blocked": (["run", ROOT / "tests/faults/machines/blocked_restrictor.toml"], 0),
    "air": (["run", ROOT / "tests/faults/machines/air_spindle.toml"], 0),
    "speed": (["run", ROOT / "workflows/spindle_at_speed.toml", "--no-files"], 0),
    "run_up": (["run", ROOT / "workflows/spindle_at_speed.toml", "--no-files", *BELOW_SEIZURE], 0),
    "capacity": (["run", ROOT / "tests/faults/cases/slow_gas_capacity.toml", "--no-files"], 0),
    "seizure": (["run", ROOT / "tests/faults/cases/seizure.toml", "--no-files"], 3),
    "step": (["run", ROOT / "workflows/gas_thrust_grooved.toml", "--no-files", *GAS_STEP], 0),
    "slideway": (["run", ROOT / "workflows/slideway.toml"], 0),
    "tolerance": (["tolerance", BELT, *CLEARANCES], 0),
    "size": (["size", BELT, "--ratio", "0.45"], 0),
    "heavy": (["run", ROOT / "tests/faults/machines/heavy_journal.toml", "--no-files"], None),
}
LONG_JOBS = {"validate": (["validate"], 0)}  # these run only where they are named


def cost(checkout, arguments, status):
    """Seconds, and the peak of the memory in GB."""
    paths = os.pathsep.join(filter(None, [str(checkout / "pipeline"), os.environ.get("PYTHONPATH")]))
    command = ["-m", "padflex", *arguments, *["--no-cache"] * (arguments != ["validate"])]
    statuses = (0, 3) if status is None else (status,)
    return measured(*command, statuses=statuses, environment={"PYTHONPATH": paths})[:2]


def usual_costs(checkouts, job):
    """They take turns, so that a slow spell of the computer meets all alike."""
    rounds = []
    while len(rounds) < 9 and sum(seconds for each in rounds for seconds, _ in each) < 100:
        rounds.append([cost(checkout, *job) for checkout in checkouts])
    return [map(statistics.median, zip(*own)) for own in zip(*rounds)]


def size_against_a_run():
    """In this release alone, since an earlier one takes many minutes."""
    run, _ = cost(ROOT, ["run", WHEELHEAD, "--no-advice"], 0)
    size, _ = cost(ROOT, ["size", WHEELHEAD, "--ratio", "0.45"], 0)
    print(f"wheelhead: size takes {size:.0f} s and a run {run:.0f} s, so {size / run:.1f} runs", flush=True)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--commit", default=FIRST_RELEASE)
    parser.add_argument("jobs", nargs="*", help=", ".join([*JOBS, *LONG_JOBS, "wheelhead"]))
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "archive", "-o", Path(folder, "old.zip"), asked.commit], cwd=ROOT, check=True)
        zipfile.ZipFile(Path(folder, "old.zip")).extractall(folder)
        for checkout in (Path(folder), ROOT):  # as an install does
            compileall.compile_dir(checkout / "pipeline", quiet=1)
        for name in asked.jobs or JOBS:
            if name == "wheelhead":
                size_against_a_run()
                continue
            job = (JOBS | LONG_JOBS)[name]
            (then, memory_then), (now, memory) = usual_costs([Path(folder), ROOT], job)
            print(
                f"{name}: {now:.1f} s against {then:.1f} s, {then / now:.1f} times as fast; "
                f"{memory:.2f} GB against {memory_then:.2f} GB",
                flush=True,
            )


if __name__ == "__main__":
    main()
