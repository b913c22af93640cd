"""Seeded random designs at the default settings, each against a much finer solve.

The finer solves are kept in a folder, so that a run can be taken up again. Empty it after a change of the model.
Usage: python benchmarks/accuracy.py FOLDER [[FIRST_SEED] END_SEED] [--finer-only]
"""

import json
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import padflex
from padflex.analysis.solve import solve_at
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from random_designs import TARGETS, design, imbalance, judged_figures


def finer(case, path):
    """Films 2.5 times as fine, sections 2 times, and solids 1.6 times. None where there is no solution."""
    if not path.exists():
        is_solid = any(not part.reduced.body.source.revolved for part in PartCache(False).parts(case, Resolution(1, 1)))
        try:
            state = solve_at(PartCache(False), case, "fine", Resolution(2.5, 1.6 if is_solid else 2)).state
            path.write_text(json.dumps(judged_figures(state)))
        except padflex.NoSolutionError:
            path.write_text("null")
    return json.loads(path.read_text())


def judge(seed, case, truth, tally, errors):
    try:
        result = padflex.solve(case, cache=False)
    except padflex.NoSolutionError as error:
        tally["refused, as on the finer mesh" if truth is None else "FALSE REFUSALS"] += 1
        print(f"{seed}: {error}")
        return
    warnings = " ".join(text for text in result.warnings if "The mesh" in text)
    tally.update({"solved": 1, "warned of the mesh": bool(warnings), "BROKEN BALANCES": imbalance(result.state) > 1e-5})
    tally["refined"] += result._solution.resolution != Resolution(1, 1)
    found = judged_figures(result.state)
    for path, (kind, value) in (truth or {}).items():
        if path in found:
            error = abs(found[path][1] / value - 1)
            estimate = result.mesh_error[f"{'coupled' if result.coupled else 'rigid'}.{path}"] / abs(value)
            errors[kind].append((error, estimate))
            if error > 2 * TARGETS[kind] and kind not in warnings:
                tally["FIGURES OFF BY TWICE THE TARGET, WITH NO WARNING"] += 1
                print(f"{seed}: {path} is off by {error:.1%}, and the estimate is {estimate:.1%}", flush=True)


def main():
    folder, *seeds = (word for word in sys.argv[1:] if word != "--finer-only")
    Path(folder).mkdir(exist_ok=True)
    tally, errors = Counter(), defaultdict(list)
    for seed in range(*map(int, seeds or [300])):
        case = design(seed)[1]
        truth = finer(case, Path(folder, f"{seed}.json"))
        if "--finer-only" not in sys.argv:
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
