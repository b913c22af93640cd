"""The cold coupled solve, from geometry to stiffness, against other ways of doing it. Imports are not timed.

Each contender runs on the coarsest of its meshes on which it meets every tolerance of the case's expected file.
Usage: python benchmarks/cold_solve.py [grinder] [spindle] [spindle-loose]
"""

import json
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import ngsolve

import padflex
from ngsolve_parts import Pad, Rotor
from padflex.film.grid import _shared_grid
from padflex.meshing.film_mesh import film_mesh
from padflex.meshing.process import GMSH
from padflex.results import flattened
from padflex.solid.splines import _shared_basis
from plain_loop import figures, films_of
from stock_pad import StockPad, TunedStockPad

ROOT = Path(__file__).parents[1]


def own(case, mesh):
    film_mesh.cache_clear()
    _shared_grid.cache_clear()
    _shared_basis.cache_clear()
    found = flattened(padflex.solve(case, mesh=mesh, cache=False).to_dict())
    return found, next(value for path, value in found.items() if path.startswith("coupled") and "unknowns" in path)


def scripted(part, axes, film_steps=12):
    """`film_steps` lie across each land and recess."""

    def solve(case, size):
        films = films_of(case, film_steps)
        with ngsolve.TaskManager() if part in (Pad, Rotor) else nullcontext():
            solid = part(case, films, size)
            return figures(case, films, solid, axes), solid.unknowns

    return solve


OWN = {"padflex": (own, ["coarse", "normal"]), "padflex, default mesh": (own, ["normal"])}
# The rotor's meshes: the largest element, the element at the singular edges, and the layers of hp refinement there.
PLAIN_ROTORS = [(40, 12, 0), (40, 8, 0), (40, 5, 0), (30, 4, 0), (30, 3, 0)]
LAYERED_ROTORS = [(40, 20, 2), (30, 20, 1), (30, 15, 1), (30, 20, 2), (30, 15, 2), (20, 10, 2), (20, 10, 3)]
# Each contest: the case, the share of the expected file's tolerances that is allowed, and the contenders.
CONTESTS = {
    "grinder": (
        "grinder_pad_bronze",
        1,
        OWN
        | {
            "NGSolve": (scripted(Pad, "xy"), [40, 30, 20, 15, 12, 10]),
            "stock scikit-fem": (scripted(StockPad, "xy"), [16, 12, 10, 8, 7, 6, 5]),
            "stock scikit-fem, tuned": (scripted(TunedStockPad, "xy"), [16, 12, 10, 8]),
        },
    ),
    # 0.15 is what padflex reaches on its coarsest mesh.
    "spindle": ("aluminium_spindle", 0.15, OWN | {"NGSolve": (scripted(Rotor, "xyz", 20), LAYERED_ROTORS)}),
    "spindle-loose": ("aluminium_spindle", 1, OWN | {"NGSolve": (scripted(Rotor, "xyz"), PLAIN_ROTORS)}),
}


def timed(solve, case, meshes, expected, allowed):
    """The best of at least five runs and 15 s, on the first mesh that is accurate enough."""
    for mesh in meshes:
        times = []
        while len(times) < 5 or sum(times) < 15:
            start = time.perf_counter()
            found, unknowns = solve(case, mesh)
            times.append(time.perf_counter() - start)
            miss, path = max(
                (abs(found[path] - want["value"]) / want["within"], path) for path, want in expected.items()
            )
            if miss > allowed:
                print(f"    mesh {mesh}, {unknowns} unknowns, {times[0]:.2f} s: {path} is off by {miss:.2f} tolerances")
                break
        else:
            return min(times), f"mesh {mesh}, {unknowns} unknowns, worst figure at {miss:.2f} of its tolerance"
    raise SystemExit("No mesh meets the tolerances.")


def main():
    ngsolve.SetNumThreads(2)
    GMSH.wait()
    for contest in sys.argv[1:] or CONTESTS:
        name, allowed, contenders = CONTESTS[contest]
        case = padflex.load_case(ROOT / "workflows" / f"{name}.toml")
        expected = json.loads((ROOT / "tests/reference" / f"{name}.expected.json").read_text("utf-8"))
        print(f"{name}, within {allowed} of the tolerances")
        seconds = {}
        for contender, (solve, meshes) in contenders.items():
            seconds[contender], how = timed(solve, case, meshes, expected, allowed)
            ratio = seconds[contender] / seconds["padflex"]
            print(f"  {contender}: {seconds[contender]:.2f} s, {ratio:.1f} times padflex ({how})", flush=True)


if __name__ == "__main__":
    main()
