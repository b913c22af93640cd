"""The static figures of seeded random machines at the default settings, each against a much finer solve.

The finer solves are kept in a folder, so that a run can be taken up again. Empty it after a change of the model.
Usage: python benchmarks/accuracy.py FOLDER FIRST_SEED END_SEED [--bearings] [--with-parts] [--finer-only]
"""

import argparse
import json
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import padflex
from padflex.analysis.accuracy import accuracy_warnings
from padflex.analysis.meshed import Statics
from padflex.analysis.solve import refined_statics
from padflex.meshing.resolution import USUAL_ACCURACY, Resolution
from padflex.parts.cache import PartCache
from padflex.solvers.numerics import numerics

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from machines.amounts import case_of
from machines.generator import machine
from random_designs import TARGETS, design, imbalance, judged_figures


def final_figures(statics):
    return list(statics.figures.values())[-1]


def finer_meshes(case):
    """Films 2.5 times as fine, sections 2 times, and solids 1.6 times; or 1.25 times, where that would take hours."""
    bodies = [part.reduced.body for part in PartCache(False).parts(case, Resolution(1, 1))]
    unknowns = max((3 * body.count for body in bodies if not body.source.revolved), default=0)
    return Resolution(2.5, 2 if not unknowns else 1.6 if unknowns < 80_000 else 1.25)


def finer(case, path):
    """The figures on finer meshes; None where there is no solution."""
    if not path.exists():
        try:
            statics = Statics(PartCache(False), case, finer_meshes(case))
            path.write_text(json.dumps(judged_figures(final_figures(statics))))
        except padflex.NoSolutionError:
            path.write_text("null")
    return json.loads(path.read_text())


def judge(seed, case, truth, tally, errors):
    try:
        statics = refined_statics(PartCache(False), case, "normal", None)
    except padflex.NoSolutionError as error:
        tally["refused, as on the finer mesh" if truth is None else "FALSE REFUSALS"] += 1
        print(f"{seed}: {error}")
        return
    state = final_figures(statics)
    warnings = " ".join(accuracy_warnings(statics.estimates, USUAL_ACCURACY))
    tally.update({"solved": 1, "warned of the mesh": bool(warnings), "BROKEN BALANCES": imbalance(state) > 1e-5})
    tally.update({"refined": statics.resolution.is_refined, "coarse": statics.resolution.film < 1})
    tally["WITH NO FINER SOLUTION"] += truth is None
    found = judged_figures(state)
    for path, (kind, value) in (truth or {}).items():
        if path in found:
            error = abs(found[path][1] / value - 1)
            estimate = statics.estimates[-1].errors.get(path, 0.0) / abs(value)
            errors[kind].append((error, estimate))
            if error > 2 * TARGETS[kind] and kind not in warnings:
                tally["FIGURES OFF BY TWICE THE TARGET, WITH NO WARNING"] += 1
                print(f"{seed}: {path} is off by {error:.1%}, and the estimate is {estimate:.1%}", flush=True)


def arguments():
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("seeds", type=int, nargs=2)
    parser.add_argument("--bearings", action="store_true", help="single bearings of every kind, not whole machines")
    parser.add_argument("--with-parts", action="store_true", help="only those that have elastic parts")
    parser.add_argument("--finer-only", action="store_true")
    return parser.parse_args()


@numerics()
def main():
    asked = arguments()
    asked.folder.mkdir(exist_ok=True)
    tally, errors = Counter(), defaultdict(list)
    for seed in range(*asked.seeds):
        case = design(seed)[1] if asked.bearings else case_of(machine(seed).tables)
        if asked.with_parts and not case.parts:
            continue
        truth = finer(case, asked.folder / f"{'bearing' if asked.bearings else 'machine'}_{seed}.json")
        if not asked.finer_only:
            judge(seed, case, truth, tally, errors)
    print(dict(tally))
    for kind, pairs in errors.items():
        error, estimate = np.transpose(pairs)
        print(
            f"{kind}: {len(pairs)} figures, median error {np.median(error):.2%}, worst {error.max():.2%}, within the "
            f"target {np.mean(error <= TARGETS[kind]):.1%}, covered by the estimate {np.mean(error <= estimate):.1%}"
        )


if __name__ == "__main__":
    main()
