"""An hour's warm-up of an elastic spindle with its housing: its cost in steady runs, and its error in time.

Each run is a process of its own with no cache. It needs Linux or macOS, for the memory.
Usage: python benchmarks/timeline.py
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import padflex

CASE = Path(__file__).parents[1] / "workflows/spindle_warm_up.toml"
STEADY = {"timeline": None, "requirements": {}}


def figures(state):
    drift = state.loads["wheel"].displacement.z
    return np.array([state.flow, state.min_clearance, state.least_stiffness, state.friction_power, drift])


def run(values):
    """The seconds, the peak of memory in GB, the figures at each report, and the steady state's."""
    start = time.perf_counter()
    result = padflex.solve(padflex.load_case(CASE, values), cache=False)
    seconds = time.perf_counter() - start
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    reported = [figures(state) for state in result.timeline.states] if result.timeline else []
    return seconds, memory, np.array(reported), figures(result.state)


def alone(values):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(run, values).result()


def main():
    steady_seconds, *_ = alone(STEADY)
    seconds, memory, usual, _ = alone({})
    print(f"The hour: {seconds:.0f} s, or {seconds / steady_seconds:.1f} steady runs, in {memory:.1f} GB")
    _, _, halved, _ = alone({"timeline.tolerance": 1e-4})
    print(f"Half the tolerance moves a figure by at most {np.abs(halved / usual - 1).max():.1e} of itself")
    # With no tank, the oil keeps the temperature of the steady state.
    _, _, (last,), steady = alone({"circuit": None, "timeline.duration": "10 h", "timeline.report_at": "10 h"})
    print(f"After 10 h a figure is off its steady value by at most {np.abs(last / steady - 1).max():.1e} of itself")


if __name__ == "__main__":
    main()
