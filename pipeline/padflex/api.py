"""The studies as Python calls. Each joins a plan, the workers and the report, as the command does."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from padflex.case.model import CASE, Case
from padflex.errors import WrongType, suggest
from padflex.report.layout.progress import progress_shown
from padflex.report.studies.folder import write_study
from padflex.results.measures import checked_system
from padflex.studies import findings
from padflex.studies.files import plan_of, read_study
from padflex.studies.runner import Runner
from padflex.studies.study import Plan, Study
from padflex.studies.workers import workers_for
from padflex.support.arguments import KEYS, PATH, takes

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


def _carry_out(plan: Plan, case: Case, options: Options, title: str = "") -> Study[Any]:
    for name in options.keys() - Options.__annotations__.keys():
        raise WrongType(f'unexpected keyword "{name}". {suggest(name, Options.__annotations__)}')
    system = checked_system(options.get("units", "metric"))
    out = options.get("out")
    if out is not None:
        PATH.check(out, "out")
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory(prefix="padflex-")))
        workers = workers_for(options.get("workers"), options.get("scheduler"))
        stack.callback(workers.close)
        meshes = options.get("mesh", "normal"), options.get("accuracy")
        with progress_shown(options.get("progress", True)) as progress:
            runner = Runner(case, folder, workers, *meshes, options.get("cache", True), progress)
            study = plan.run(case, stack.enter_context(runner))
        study.title = title
        study.resumed = runner.resumed
        if out:
            write_study(study, folder, system)
    return study


def _study(kind: str, case: Case, options: Options, /, **settings: Any) -> Study[Any]:
    CASE.check(case, "case")
    return _carry_out(plan_of(kind, settings, kind), case, options)


@takes(path=PATH, overrides=KEYS)
def run_study(path: File, overrides: Mapping[str, Any] | None = None, **options: Unpack[Options]) -> Study:
    """Run a study file.

    Parameters
    ----------
    path
        The file.
    overrides
        Values for its case by dotted key, as `--set` gives them.
    **options
        Every study takes these. `out` is the folder for its files, from which it also resumes; without it nothing is
        written. `mesh`, `accuracy` and `cache` are as for `solve`. `workers` is the number of processes, by default one
        for each core, and `scheduler` the address of a dask.distributed scheduler in their place. `units` is the unit
        system of the files. `progress=False` hides the progress bar.

    Returns
    -------
    Study

    Examples
    --------
    >>> text = 'study = "sweep"\\ncase = "hybrid_journal.toml"\\nvary = { "operation.load.y" = ["-1 kN", "-2 kN"] }'
    >>> with open("loads.toml", "w") as file:
    ...     print(text, file=file)
    >>> len(padflex.run_study("loads.toml", workers=1, progress=False))
    2
    """
    file = read_study(Path(path), overrides or {})
    return _carry_out(file.plan, file.case, Options(mesh=file.mesh, accuracy=file.accuracy) | options, file.title)


def compare(
    case: Case,
    materials: str | Iterable[str],
    *,
    part: str | None = None,
    prices: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> Study[findings.Comparison]:
    """Solve a case with its parts in each of some materials.

    Parameters
    ----------
    case
        The machine.
    materials
        Names in the library of materials.
    part
        The one part that changes. By default all do.
    prices
        The price of a kilogram of each material, for a column of costs.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each material.

    Examples
    --------
    >>> study = padflex.compare(plate, ["steel", "aluminium"], workers=1, progress=False)
    >>> steel, aluminium = study.column("stiffness.zz")
    >>> bool(steel > aluminium)
    True
    """
    return _study("compare", case, options, materials=materials, part=part, prices=prices)


def sweep(
    case: Case,
    vary: Mapping[str, Any] | None = None,
    *,
    designs: File | Sequence[Mapping[str, Any]] | None = None,
    fixed_restrictors: bool = False,
    **options: Unpack[Options],
) -> Study[findings.Grid]:
    """Solve a case on a grid of values, or for each row of a table of designs.

    Parameters
    ----------
    case
        The machine.
    vary
        For each dotted key a list of values, or a range such as "0 rpm:3000 rpm:7". All combinations are solved.
    designs
        A CSV or xlsx file, or a list of dicts, with the values of each design by dotted key.
    fixed_restrictors
        Keep the restrictors that a `pressure_ratio` gives the case itself. By default each point has its own.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each point.

    Examples
    --------
    >>> study = padflex.sweep(journal, {"operation.speed": "0 rpm:3000 rpm:3"}, workers=1, progress=False)
    >>> power = study.column("friction_power")
    >>> round(float(power[2] / power[1]))
    4
    """
    return _study("sweep", case, options, vary=vary, designs=designs, fixed_restrictors=fixed_restrictors)


def load_curve(
    case: Case,
    directions: str | Iterable[str] | None = None,
    *,
    points: int | None = None,
    travel: str | None = None,
    **options: Unpack[Options],
) -> Study[findings.Capacities]:
    """Load a case step by step, up to touchdown.

    Parameters
    ----------
    case
        The machine.
    directions
        Each is an axis such as "-y" or "+z", a moment such as "rx", or an angle about z such as "45 deg".
    points
        The number of loads in each direction.
    travel
        Such as "-400 mm:400 mm". The loads then stay as they are, and the study is a sweep of `operation.travel`.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each load. `findings.load_capacity` has the load at touchdown in each direction.

    Examples
    --------
    >>> study = padflex.load_curve(plate, "-z", points=3, workers=1, progress=False)
    >>> study.findings.load_capacity["-z"]["coupled"] > 10e3
    True
    """
    return _study("curve", case, options, directions=directions, points=points, travel=travel)


def measure(
    case: Case,
    table: File | Mapping[str, Sequence[Any]],
    *,
    direction: str | None = None,
    offset: bool = False,
    **options: Unpack[Options],
) -> Study[findings.Agreement]:
    """Solve a case at each row of a table of measurements, and compare the two.

    Parameters
    ----------
    case
        The machine.
    table
        A CSV or xlsx file, or a dict of columns. Some columns set the case, and the others are measured figures.
    direction
        That of the table's `load` and `displacement`, as for `load_curve`.
    offset
        Take a constant out of each series of displacements, for a gauge whose zero is not known.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each of the table's. `findings.residuals` has the statistics of measured less computed.

    Examples
    --------
    >>> table = {"load": ["1 kN", "2 kN"], "flow": ["0.7 l/min", "0.7 l/min"]}
    >>> study = padflex.measure(journal, table, direction="-y", workers=1, progress=False)
    >>> study.findings.residuals["flow"]["count"]
    2
    """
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
) -> Study[findings.Sizing]:
    """Size the restrictors for a recess pressure, or else for the highest stiffness.

    Parameters
    ----------
    case
        The machine.
    pressure, ratio
        The mean recess pressure that is wanted, or its ratio to the supply pressure.
    bearings
        Those to size. By default all are.
    kind, bore
        The kind of restrictor to use in place of the case's, and the bore of a capillary.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        Its `design` is the sized case.

    Examples
    --------
    >>> design = padflex.size(journal, ratio=0.4, workers=1, progress=False).design
    >>> round(float(np.mean(padflex.solve(design).state.bearings["main"].recess_pressures)) / 50e5, 2)
    0.4
    """
    return _study("size", case, options, pressure=pressure, ratio=ratio, bearings=bearings, kind=kind, bore=bore)


def tolerance(
    case: Case,
    vary: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int | None = None,
    min_share: float | None = None,
    **options: Unpack[Options],
) -> Study[findings.Spread]:
    """Solve builds that scatter about a case, as machines from one drawing do.

    Parameters
    ----------
    case
        The machine.
    vary
        The tolerance of each dotted key, such as "2 um" or "5 %"; or of a bearing's `bore`, `shaft`, `fit`, `spacer`,
        `coaxiality` or `squareness`. By default they are the case's [tolerances], or else the usual ones.
    samples, seed
        The number of builds, and the seed from which they are drawn.
    min_share
        The share of the builds that must meet the requirements, for the study to pass.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each build. `findings.figures` has each figure's spread, and the inputs that cause it. Where
        too few builds pass, `findings.tighten` has tolerances with which enough would. `design` has those.

    Examples
    --------
    >>> study = padflex.tolerance(journal, {"bearings.main.clearance": "2 um"}, samples=16, workers=1, progress=False)
    >>> len(study), list(study.findings.inputs)
    (16, ['bearings.main.clearance'])
    """
    return _study("tolerance", case, options, vary=vary, samples=samples, seed=seed, min_share=min_share)


def failures(
    case: Case, *, condition: str | None = None, kelvin: str | None = None, **options: Unpack[Options]
) -> Study[findings.FailureRanking]:
    """Block each restrictor, lose each supply, and make the oil too hot and too cold, one at a time.

    Parameters
    ----------
    case
        The machine.
    condition
        One of the case's, in which the failures happen. By default it is the case as it is written.
    kelvin
        By how much the oil is too hot or too cold; by default "15 K".
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each failure, by rising gap. One stands for all that the machine's symmetry makes alike. It
        has `passed` if the rotor floats in every failure but a lost supply.

    Examples
    --------
    >>> study = padflex.failures(plate, workers=1, progress=False)
    >>> worst = study.findings.failures[0]
    >>> worst["failure"], worst["min_clearance"]
    ('restrictor 0 of pad blocked', 0.0)
    """
    return _study("failures", case, options, condition=condition, kelvin=kelvin)


def optimize(
    case: Case,
    vary: Mapping[str, Any],
    *,
    minimize: str | Iterable[str] | None = None,
    maximize: str | Iterable[str] | None = None,
    points: int | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Study[findings.Optimum]:
    """Find the best design that meets a case's requirements.

    Parameters
    ----------
    case
        The machine.
    vary
        For each dotted key its bounds, such as "10 mm:30 mm", or a list of choices.
    minimize, maximize
        One figure, or two for the trade-off between them.
    points, seed
        The number of designs that are tried before the search narrows, and the seed from which they are drawn.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        With one row for each design that was tried. Its `design` is the best.

    Examples
    --------
    >>> vary = {"bearings.main.supply_pressure": "40 bar:60 bar"}
    >>> design = padflex.optimize(journal, vary, minimize="flow", points=4, workers=1, progress=False).design
    >>> round(design.bearings["main"].supply_pressure / 1e5)
    40
    """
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
) -> Study[findings.Corrections]:
    """Find the correction to grind into the faces, so that they are right once they have bent.

    Parameters
    ----------
    case
        The machine.
    shape
        "taper", "crown" or "free".
    depth
        The most that may be ground away.
    objective
        An "even" gap, the highest "stiffness", or the least "gap-change" over the `loads`.
    loads
        Those at which the correction is judged.
    bearings
        Those to correct. By default all are.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        Its `design` is the corrected case, and `findings.bearings` has what to remove from each face.

    Examples
    --------
    >>> pad = padflex.correct(plate, shape="free", workers=1, progress=False).findings.bearings["pad"]
    >>> bool(pad["unevenness_after"] < pad["unevenness_before"] / 10)
    True
    """
    return _study(
        "correct", case, options, shape=shape, depth=depth, objective=objective, loads=loads, bearings=bearings
    )


def motion(
    case: Case, *, travel: str | None = None, within: str | None = None, **options: Unpack[Options]
) -> Study[findings.ErrorMotions]:
    """Find the error motion that the form errors of a shaft or a rail cause.

    Parameters
    ----------
    case
        The machine.
    travel
        The stretch of a rail, such as "0 mm:500 mm".
    within
        An error motion, for which the study gives the form errors that are allowed.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        `findings.error_motion` has the motion from peak to valley, by coordinate.

    Examples
    --------
    >>> lobes = {"lobes": [{"count": 3, "amplitude": "1 um"}]}
    >>> lobed = journal.with_values({"bearings.main.rotor_form_error": lobes})
    >>> padflex.motion(lobed, workers=1, progress=False).findings.error_motion["x"] > 0
    True
    """
    return _study("motion", case, options, travel=travel, within=within)


def calibrate(
    case: Case,
    table: File | Mapping[str, Sequence[Any]],
    fit: str | Iterable[str],
    *,
    direction: str | None = None,
    offset: bool = False,
    **options: Unpack[Options],
) -> Study[findings.Calibration]:
    """Fit some inputs of a case to a table of measurements.

    Parameters
    ----------
    case
        The machine.
    table, direction, offset
        As for `measure`.
    fit
        The inputs. Each is a dotted key, or "KEY=LOW:HIGH" with its bounds.
    **options
        As for `run_study`.

    Returns
    -------
    Study
        Its `design` is the fitted case, and `findings.inputs` has each value with its confidence interval.

    Examples
    --------
    >>> table = {"load": ["1 kN", "2 kN", "3 kN"], "flow": ["0.70 l/min", "0.71 l/min", "0.69 l/min"]}
    >>> study = padflex.calibrate(journal, table, "fluid.viscosity", direction="-y", workers=1, progress=False)
    >>> bool(study.findings.residuals["flow"]["rms"] < study.findings.before["flow"]["rms"])
    True
    """
    return _study("calibrate", case, options, table=table, fit=fit, direction=direction, offset=offset)
