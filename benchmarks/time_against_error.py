"""Time against error of the cold coupled solve, for padflex and for NGSolve with a film loop in Python.

Both find the figures of the case's expected file, on the same two cores. So padflex makes no estimate of its error
here, though it still finds its stresses and all its coefficients. The error is the worst of those figures, each over
the greatest of its kind, against padflex on far finer meshes.
Usage: python benchmarks/time_against_error.py PICTURE.png [CASE ...]
"""

import json
import re
import sys
import time
from functools import partial

import ngsolve
from matplotlib.figure import Figure

import floating_loop
import padflex
from cold_solve import ROOT, forget, scripted
from ngsolve_parts import Carriage, Pad, Rotor
from padflex.analysis.solve import statics_at
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.results import flattened

ERRORS = (0.01, 0.001)
FINENESSES = (0.5, 0.7, 1.0, 1.3)
REFERENCE = Resolution(3.0, 1.9)
# For NGSolve: its part, its axes and its loop; and for each level the mesh, the film's steps and the exactness.
SCRIPTS = {
    "grinder_pad_bronze": (
        (Pad, "xy"),
        [((60, 20, 0), 8, 1), ((60, 20, 1), 9, 1), ((40, 13, 1), 20, 3), ((40, 13, 2), 28, 10), ((25, 8, 2), 36, 10)],
    ),
    "aluminium_spindle": (
        (Rotor, "xyz"),
        [((40, 12, 0), 12, 1), ((40, 5, 0), 12, 3), ((40, 12, 1), 12, 1), ((40, 12, 2), 12, 1), ((25, 4, 2), 28, 10)],
    ),
    "slideway": (
        (Carriage, "yz", floating_loop),
        [((60, 60, 0), 8, 1), ((60, 60, 1), 8, 1), ((45, 45, 1), 12, 3), ((25, 25, 1), 20, 10)],
    ),
}


def own(case, resolution):
    return flattened(statics_at(PartCache(False), case, "coarse", resolution, None).to_dict())


def other(case, script, level):
    mesh, film_steps, exactness = level
    return scripted(*script, film_steps=film_steps, exactness=exactness)(case, mesh)[0]


def kind_of(path):
    """Forces and moments, shifts and turns are not of one kind."""
    return re.sub(r"(?<=\.)[xyz]{1,2}$|\d+$", "", path)


def measured(solve, reference):
    """The worst error with its figure, and the best time of up to three runs."""
    times = []
    while len(times) < 3 and sum(times) < 3:
        forget()
        start = time.perf_counter()
        found = solve()
        times.append(time.perf_counter() - start)
    sizes = {}
    for path, value in reference.items():
        sizes[kind_of(path)] = max(sizes.get(kind_of(path), 0), abs(value))
    return *max((abs(found[path] - value) / sizes[kind_of(path)], path) for path, value in reference.items()), min(
        times
    )


def curves_of(name):
    """For each contender, pairs of an error and its seconds."""
    case = padflex.load_case(ROOT / "workflows" / f"{name}.toml")
    finest = own(case, REFERENCE)
    reference = {
        path: finest[path] for path in json.loads((ROOT / f"tests/reference/{name}.expected.json").read_bytes())
    }
    script, levels = SCRIPTS[name]
    solves = {
        "padflex": [partial(own, case, Resolution(each, each)) for each in FINENESSES],
        "NGSolve": [partial(other, case, script, level) for level in levels],
    }
    curves = {}
    for contender, own_solves in solves.items():
        for solve in own_solves:
            error, path, seconds = measured(solve, reference)
            print(f"  {contender}, {solve.args[-1]}: {seconds:.2f} s, {error:.2%} in {path}", flush=True)
            curves.setdefault(contender, []).append((error, seconds))
    return curves


def main():
    ngsolve.SetNumThreads(2)
    picture, *names = sys.argv[1:]
    names = names or list(SCRIPTS)
    figure = Figure(figsize=(3.6 * len(names), 3.4), layout="constrained")
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False, sharey=True)[0]):
        print(name)
        for contender, curve in curves_of(name).items():
            axes.loglog([100 * error for error, _ in curve], [seconds for _, seconds in curve], "o-", label=contender)
            for most in ERRORS:
                quickest = min((seconds for error, seconds in curve if error <= most), default=None)
                print(f"  {contender} within {most:.1%}: {f'{quickest:.2f} s' if quickest else 'not reached'}")
        axes.set(title=name, xlabel="Worst error [%]", xlim=(0.03, 10))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.4)
    figure.axes[0].set_ylabel("Seconds")
    figure.axes[0].legend()
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main()
