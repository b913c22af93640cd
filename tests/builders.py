"""Cases as nested dicts, for tests to vary."""

import copy
import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import forked
import padflex

ROOT = Path(__file__).parents[1]
WORKFLOWS = ROOT / "workflows"
FAULTS = ROOT / "tests/faults"
VISCOSITY, DENSITY, SPECIFIC_HEAT = 0.02, 870.0, 2000.0
OIL = {"viscosity": "20 cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)"}
AIR, AMBIENT, RT = {"name": "air"}, 101325.0, 287.6 * 293.15
FEED = {
    "clearance": "30 um",
    "recess_depth": "2 mm",
    "supply_pressure": "40 bar",
    "restrictor": {"kind": "capillary", "pressure_ratio": 0.5},
}
RING = {"kind": "annular_thrust", "pushes": "+z", **FEED} | {
    "inner_diameter": "80 mm",
    "recess_inner_diameter": "100 mm",
    "recess_outer_diameter": "130 mm",
    "outer_diameter": "150 mm",
}
BEARINGS = {
    "circular": {
        "kind": "circular_pad",
        "pushes": "+z",
        "outer_diameter": "100 mm",
        "recess_diameter": "60 mm",
        **FEED,
    },
    "rectangular": {"kind": "rectangular_pad", "pushes": "+z", **FEED}
    | {"length": "120 mm", "width": "80 mm", "recess_length": "80 mm", "recess_width": "40 mm"},
    "ring": RING,
    "sectors": RING | {"recesses": 4, "recess_arc": "70 deg"},
    "journal": {"kind": "journal", "diameter": "80 mm", "length": "80 mm", **FEED}
    | {"recesses": 4, "recess_arc": "60 deg", "recess_length": "56 mm"},
    "pads": {"kind": "pad_journal", "diameter": "70 mm", "length": "106 mm", **FEED}
    | {"pads": 3, "pad_arc": "78 deg", "recess_arc": "52 deg", "recess_length": "60 mm"},
}


def bearing(shape, **changes):
    """A change to None removes the key."""
    return {key: value for key, value in (copy.deepcopy(BEARINGS[shape]) | changes).items() if value is not None}


def opposed(shape, **changes):
    return {
        "up": bearing(shape, position="20 mm", **changes),
        "down": bearing(shape, position="-20 mm", pushes="-z", **changes),
    }


def part(geometry, bearings=("main",), material="steel", **dimensions):
    return {"geometry": geometry, "bearings": list(bearings), "material": material, "dimensions": dimensions}


def case(bearings, parts=None, fluid=OIL, folder=".", tables=None, **operation):
    bearings = {"main": bearings} if "kind" in bearings else bearings
    parts = {"part": parts} if parts and "geometry" in parts else parts or {}
    data = {"fluid": fluid, "operation": operation, "bearings": bearings, "parts": parts}
    return padflex.make_case(data | (tables or {}), folder)


def solved(*args, mesh="normal", **keywords):
    return padflex.solve(case(*args, **keywords), mesh=mesh)


def shipped(name, values=None):
    return padflex.load_case(WORKFLOWS / f"{name}.toml", values)


def fault(name, values=None):
    return padflex.load_case(FAULTS / f"{name}.toml", values)


def said(result, words):
    return any(words in warning for warning in result.warnings)


def table(folder, name="results.csv"):
    with (folder / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def command(*arguments):
    return [sys.executable, "-m", "padflex", *map(str, arguments)]


def run(*arguments, cwd=None, env=None):
    """The real command, in a process of its own. With an `env` it starts from nothing, as a user's does."""
    if env is None and forked.IS_POSSIBLE:
        done = forked.run(arguments, cwd)
    else:
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {})
        done = subprocess.run(command(*arguments), capture_output=True, encoding="utf-8", cwd=cwd, env=environment)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def peak_memory(*arguments, cwd):
    """In bytes, on Linux. A child inherits the peak of its parent, so a small process stands between."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return 1024 * int(subprocess.check_output([sys.executable, "-c", script, *command(*arguments)], cwd=cwd))


def wait_for_points(folder, count, process):
    journal, end = folder / "points.journal", time.monotonic() + 120
    while not journal.exists() or journal.read_bytes().count(b"\n") <= count:
        assert process.poll() is None and time.monotonic() < end
        time.sleep(0.02)
