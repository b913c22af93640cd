"""Seeded whole machines, each against the checklist of what must hold of every one.

Usage: python benchmarks/whole_machines.py [[FIRST_SEED] END_SEED]
"""

import multiprocessing
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import padflex

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from machines.checklist import faults_of
from machines.generator import machine


def outcome(seed):
    """What became of one machine, the lines that say more, and the seconds that it took."""
    start = time.perf_counter()
    try:
        lines = faults_of(machine(seed))
        word = "FAULTY" if lines else "sound"
    except padflex.NoSolutionError as error:
        word, lines = "without a solution", [str(error)]
    except Exception:
        word, lines = "BROKEN", [traceback.format_exc(limit=-3)]
    return word, lines, time.perf_counter() - start


def main():
    seeds, tally = range(*map(int, sys.argv[1:] or [300])), Counter()
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as workers:
        for seed, (word, lines, seconds) in zip(seeds, workers.map(outcome, seeds)):
            tally[word] += 1
            print(f"{seed}: {machine(seed).kind}, {word}, {seconds:.1f} s", *lines, sep="\n    ", flush=True)
    print(dict(tally))


if __name__ == "__main__":
    main()
