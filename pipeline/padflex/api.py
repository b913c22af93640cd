"""The studies as Python calls. Each joins a plan, the workers and the report, as the command does."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from padflex.case.model import Case
from padflex.errors import suggest
from padflex.report.layout.progress import progress_shown
from padflex.report.studies.folder import write_study
from padflex.results.measures import checked_system
from padflex.studies.files import plan_of, read_study
from padflex.studies.runner import Runner
from padflex.studies.study import Plan, Study
from padflex.studies.workers import workers_for

File = str | PathLike[str]


class Options(TypedDict, total=False):
    """The keywords that every study takes."""

    out: File | None  # the folder for the files, from which the study also resumes; by default nothing is written
    mesh: str
    accuracy: float | str | None  # as for `solve`
    workers: int | None  # by default one for each core
    scheduler: str | None  # the address of a dask.distributed scheduler
    cache: bool
    units: str
    progress: bool


def _carry_out(plan: Plan, case: Case, options: Options, title: str = "") -> Study:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f'unexpected keyword "{name}". {suggest(name, Options.__annotations__)}')
    system, out = checked_system(options.get("units", "metric")), options.get("out")
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory(prefix="padflex-")))
        workers = workers_for(options.get("workers"), options.get("scheduler"))
        stack.callback(workers.close)
        meshes = options.get("mesh", "normal"), options.get("accuracy")
        with progress_shown(options.get("progress", True)) as progress:
            runner = Runner(case, folder, workers, *meshes, options.get("cache", True), progress)
            study = plan.run(case, stack.enter_context(runner))
        study.title, study.resumed = title, runner.resumed
        if out:
            write_study(study, folder, system)
    return study


def _study(kind: str, case: Case, options: Options, /, **settings: Any) -> Study:
    return _carry_out(plan_of(kind, settings, kind), case, options)


def run_study(path: File, overrides: Mapping[str, Any] | None = None, **options: Unpack[Options]) -> Study:
    """Run a study file. `overrides` change its case, as `--set` does."""
    file = read_study(Path(path), overrides or {})
    return _carry_out(file.plan, file.case, Options(mesh=file.mesh, accuracy=file.accuracy) | options, file.title)


def compare(
    case: Case,
    materials: str | Iterable[str],
    *,
    part: str | None = None,
    prices: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> Study:
    """Solve a case in each library material. `prices` are per kilogram."""
    return _study("compare", case, options, materials=materials, part=part, prices=prices)


def sweep(
    case: Case,
    vary: Mapping[str, Any] | None = None,
    *,
    designs: File | Sequence[Mapping[str, Any]] | None = None,
    fixed_restrictors: bool = False,
    **options: Unpack[Options],
) -> Study:
    """Solve a grid, such as `{"operation.speed": "0 rpm:3000 rpm:7"}`, or a table of designs."""
    return _study("sweep", case, options, vary=vary, designs=designs, fixed_restrictors=fixed_restrictors)


def load_curve(
    case: Case, directions: str | Iterable[str] | None = None, *, points: int | None = None, **options: Unpack[Options]
) -> Study:
    """Load a case up to touchdown in each direction: "-y", "+z", "rx" or an angle such as "45 deg"."""
    return _study("curve", case, options, directions=directions, points=points)


def measure(
    case: Case,
    table: File | Mapping[str, Sequence[Any]],
    *,
    direction: str | None = None,
    offset: bool = False,
    **options: Unpack[Options],
) -> Study:
    """Solve the case at each row of a table of measurements, given as a file or as columns, and give the residuals."""
    return _study("measure", case, options, table=table, direction=direction, offset=offset)


def size(
    case: Case,
    *,
    pressure: str | None = None,
    ratio: float | None = None,
    bearings: str | Iterable[str] | None = None,
    kind: str | None = None,
    bore: str | None = None,
    **options: Unpack[Options],
) -> Study:
    """Size the restrictors for a mean recess pressure, or its ratio to the supply, or else the highest stiffness."""
    return _study("size", case, options, pressure=pressure, ratio=ratio, bearings=bearings, kind=kind, bore=bore)


def tolerance(
    case: Case,
    vary: Mapping[str, Any],
    *,
    samples: int | None = None,
    seed: int | None = None,
    min_share: float | None = None,
    **options: Unpack[Options],
) -> Study:
    """Solve builds that scatter about the case, as in `{"bearings.main.clearance": "2 um"}`."""
    return _study("tolerance", case, options, vary=vary, samples=samples, seed=seed, min_share=min_share)


def optimize(
    case: Case,
    vary: Mapping[str, Any],
    *,
    minimize: str | Iterable[str] | None = None,
    maximize: str | Iterable[str] | None = None,
    points: int | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Study:
    """Find the best design within bounds ("10 mm:30 mm") and among choices (a list) that meets the requirements."""
    return _study("optimize", case, options, vary=vary, minimize=minimize, maximize=maximize, points=points, seed=seed)


def correct(
    case: Case,
    *,
    shape: str | None = None,
    depth: str | None = None,
    objective: str | None = None,
    loads: str | Iterable[str] | None = None,
    bearings: str | Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Study:
    """Find the form to grind: a "taper", a "crown" or "free", for an "even" gap, "stiffness" or least "gap-change"."""
    return _study(
        "correct", case, options, shape=shape, depth=depth, objective=objective, loads=loads, bearings=bearings
    )


def motion(case: Case, *, travel: str | None = None, within: str | None = None, **options: Unpack[Options]) -> Study:
    """Find the error motion that the forms cause, and the form errors that a motion `within` a length allows."""
    return _study("motion", case, options, travel=travel, within=within)


def calibrate(
    case: Case,
    table: File | Mapping[str, Sequence[Any]],
    fit: str | Iterable[str],
    *,
    direction: str | None = None,
    offset: bool = False,
    **options: Unpack[Options],
) -> Study:
    """Fit inputs to a table of measurements. Each of `fit` is a key, or "KEY=LOW:HIGH"."""
    return _study("calibrate", case, options, table=table, fit=fit, direction=direction, offset=offset)
