"""The cold coupled solve, from geometry to stiffness, against other ways of doing it. Imports are not timed.

padflex runs at its default settings, with its error estimate and the start of Gmsh's process. Each other contender runs
on the coarsest of its meshes on which it meets every tolerance of the case's expected file.
Usage: python benchmarks/cold_solve.py [grinder_pad_bronze] [aluminium_spindle] [slideway]
"""

import gc
import json
import sys
import time
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import ngsolve

import floating_loop
import padflex
import plain_loop
from ngsolve_parts import Carriage, Pad, Rotor
from padflex.meshing.process import GMSH
from padflex.results import flattened
from stock_pad import StockPad, TunedStockPad

ROOT = Path(__file__).parents[1]


def forget():
    """All that padflex keeps of a case between solves. Its tables of units and of shape functions stay."""
    GMSH.stop()
    for each in gc.get_objects():
        if type(each) is type(cache(id)) and each.__module__.startswith("padflex.") and each.cache_info().maxsize:
            each.cache_clear()


def own(case, mesh):
    found = flattened(padflex.solve(case, mesh=mesh, cache=False).to_dict())
    return found, next(value for path, value in found.items() if path.startswith("coupled") and "unknowns" in path), {}


def scripted(part, axes, loop=plain_loop, film_steps=12, exactness=1):
    """`film_steps` lie across each land and recess."""

    def solve(case, size):
        films = plain_loop.films_of(case, film_steps)
        with nullcontext() if issubclass(part, StockPad) else ngsolve.TaskManager():
            solid = part(case, films, size)
            return loop.figures(case, films, solid, axes, exactness), solid.unknowns, getattr(solid, "seconds", {})

    return solve


# NGSolve's meshes: the largest element, the element at the singular edges, and the layers of hp refinement there.
ROTORS = [(40, 12, 0), (40, 8, 0), (40, 5, 0), (30, 4, 0), (30, 3, 0)]
CONTESTS = {
    "grinder_pad_bronze": {
        "NGSolve": (scripted(Pad, "xy"), [(60, 20, 0), (60, 20, 1), (40, 13, 1)]),
        "stock scikit-fem": (scripted(StockPad, "xy"), [16, 12, 10, 8, 7, 6, 5]),
        "stock scikit-fem, tuned": (scripted(TunedStockPad, "xy"), [16, 12, 10, 8]),
    },
    "aluminium_spindle": {"NGSolve": (scripted(Rotor, "xyz"), ROTORS)},
    "slideway": {"NGSolve": (scripted(Carriage, "yz", floating_loop, 8), [(80, 80, 0), (60, 60, 0), (60, 60, 1)])},
}


def timed(solve, case, meshes, expected):
    """The best of at least three runs and 10 s, on the first mesh that is accurate enough."""
    for mesh in meshes:
        runs = []
        while len(runs) < 3 or sum(seconds for seconds, _ in runs) < 10:
            forget()
            start = time.perf_counter()
            found, unknowns, stages = solve(case, mesh)
            runs.append((time.perf_counter() - start, stages))
            miss, path = max(
                (abs(found[path] - want["value"]) / want["within"], path) for path, want in expected.items()
            )
            if miss > 1:
                print(f"    mesh {mesh}, {unknowns} unknowns: {path} is off by {miss:.2f} tolerances")
                break
        else:
            seconds, stages = min(runs, key=lambda run: run[0])
            how = f"mesh {mesh}, {unknowns} unknowns, worst figure at {miss:.2f} of its tolerance"
            stages = stages and stages | {"the Python loop": seconds - sum(stages.values())}
            return seconds, how + "".join(f", {stage} {own:.2f} s" for stage, own in stages.items())
    raise SystemExit("No mesh meets the tolerances.")


def main():
    ngsolve.SetNumThreads(2)
    for name in sys.argv[1:] or CONTESTS:
        case = padflex.load_case(ROOT / "workflows" / f"{name}.toml")
        expected = json.loads((ROOT / "tests/reference" / f"{name}.expected.json").read_text("utf-8"))
        print(name)
        seconds = {}
        for contender, (solve, meshes) in ({"padflex": (own, ["normal"])} | CONTESTS[name]).items():
            seconds[contender], how = timed(solve, case, meshes, expected)
            ratio = seconds[contender] / seconds["padflex"]
            print(f"  {contender}: {seconds[contender]:.2f} s, {ratio:.1f} times padflex ({how})", flush=True)


if __name__ == "__main__":
    main()
