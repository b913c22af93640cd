"""Builds that scatter about a design: the spread of its results, the share that passes, and which inputs matter."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import stats

from padflex.case import units
from padflex.case.features import usual_tolerances
from padflex.case.model import Case
from padflex.case.overrides import ByKey
from padflex.errors import InputError
from padflex.results import dotted
from padflex.studies.findings import Spread
from padflex.studies.guides import guides_among
from padflex.studies.points import Points, final_state
from padflex.studies.restrictors import built
from padflex.studies.runner import MOST_POINTS, Runner, keeps_the_mesh
from padflex.studies.sampling import sobol
from padflex.studies.scatters import Scatter, by_scatter, check_real_sizes, design_of, scatters_of, with_room_for
from padflex.studies.study import Plan, Study, has_requirements
from padflex.studies.tightening import Tightening, terms_of
from padflex.studies.values import about
from padflex.support.arrays import Floats

_NO_FIGURE = re.compile(r"residual|iterations|unknowns|\.count$|imbalance|^requirements\..*\.(limit|passed)$")


def shares_of_variance(deviates: Floats, values: Floats) -> Floats:
    """(input, figure), from a fit of a parabola in each input. What is left over is the inputs' interaction."""
    terms = terms_of(deviates, 2)
    terms = terms - terms.mean(axis=0)
    values = values - values.mean(axis=0)
    weights = np.linalg.lstsq(terms.reshape(len(terms), -1), values, rcond=None)[0].reshape(*terms.shape[1:], -1)
    effects = np.einsum("itf,sit,siu,iuf->if", weights, terms, terms, weights, optimize=True)
    misses = values - terms.reshape(len(terms), -1) @ weights.reshape(-1, values.shape[1])
    return effects / (effects.sum(axis=0) + np.sum(misses**2, axis=0))


def _add_pressure_spread(case: Case, points: Points) -> None:
    for name, bearing in case.bearings.items():
        prefix = f"{final_state(points)}.{dotted('bearings', name)}"
        paths = [path for path in points.figures if path.startswith(f"{prefix}.recess_pressures.")]
        if bearing.restrictors and len(paths) > 1:
            pressures = [points[path] for path in paths]
            points.figures[f"{prefix}.pressure_spread"] = np.ptp(pressures, axis=0)


def _statistics(points: Points, nominal: Points, scatters: list[Scatter], deviates: Floats) -> dict[str, Any]:
    state = f"{final_state(points)}."
    solved = points.solved
    found = {}
    for path, column in points.figures.items():
        values = column[solved]
        if (
            not path.startswith((state, "timeline.", "requirements."))
            or _NO_FIGURE.search(path)
            or not np.isfinite(values).all()
        ):
            continue
        own = {
            "nominal": nominal[path][0],
            "mean": values.mean(),
            "deviation": values.std(ddof=1),
            "least": values.min(),
            "greatest": values.max(),
        }
        own["interval"] = np.quantile(values, [0.025, 0.975])
        if np.ptp(values) > 1e-7 * np.abs(values).max() and len(values) > 4 * deviates.shape[1] + 2:
            by_deviate = shares_of_variance(deviates[solved], values[:, None])[:, 0]
            shares = np.array([own.sum() for own in by_scatter(scatters, by_deviate)])
            own["ranking"] = {scatters[place].name: shares[place] for place in np.argsort(-shares)}
        found[path.removeprefix(state)] = own
    return found


def _tolerances_of(case: Case, vary: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    """Those that are asked for; or else the case's own; or else the usual ones."""
    if vary or case.tolerances:
        return vary or case.tolerances
    if not (usual := usual_tolerances(case)):
        raise InputError(f'{case.name}: has nothing that usually scatters. Give --vary "KEY=SCATTER".')
    warnings.append("The case has no [tolerances], so these are the usual ones. Check them against your drawing.")
    return usual


def _off_the_design(scatters: list[Scatter]) -> Iterator[str]:
    """The classes of a fit may give another clearance than the case has."""
    middle = design_of(scatters, np.zeros(sum(scatter.dimensions for scatter in scatters)))
    by_class = {move.knob for each in scatters for move in each.moves if move.knob.key not in each.rows}
    for knob in sorted(by_class, key=lambda knob: knob.key):
        mean = knob.unit.si(middle[knob.key])
        if knob.key.endswith(".clearance") and abs(mean / knob.nominal - 1) > 0.05:
            sizes = [units.from_si(each, units.GAP, 3) for each in (mean, knob.nominal)]
            yield f"{knob.key}: its tolerances make it {sizes[0]} in the mean, and the case has {sizes[1]}."


class Tolerance(Plan):
    vary: ByKey = Field(default_factory=dict)
    samples: Annotated[int, Field(ge=4, le=MOST_POINTS)] = 256
    seed: Annotated[int, Field(ge=0)] = 0
    min_share: Annotated[float, Field(gt=0, le=1)] = 1.0  # of the builds, that must meet the requirements

    def run(self, case: Case, runner: Runner) -> Study:
        warnings: list[str] = []
        tolerances = _tolerances_of(case, self.vary, warnings)
        nominal = runner.one(case).solved("The nominal design has no solution.")
        for name, given in tolerances.items():
            with about(f"tolerance {name}"):
                check_real_sizes(case, name, given)
        made = with_room_for(built(case, nominal), tolerances)
        scatters = scatters_of(made, tolerances)
        shares = sobol(sum(scatter.dimensions for scatter in scatters), self.samples, self.seed)
        deviates = np.hstack([scatter.deviates(own) for scatter, own in zip(scatters, by_scatter(scatters, shares))])
        builds = [design_of(scatters, row) for row in deviates]
        points = runner.many(made, builds, guides_among(deviates) if all(map(keeps_the_mesh, builds[0])) else ())
        centre = Points.of([({}, nominal)])
        for each in (points, centre):
            _add_pressure_spread(case, each)
        findings = Spread(
            seed=self.seed,
            inputs={scatter.name: scatter.shape for scatter in scatters},
            tolerances={
                key: {"shape": scatter.shape, "middle": middle, "size": size}
                for scatter in scatters
                for key, (middle, size) in scatter.rows.items()
            },
            figures=_statistics(points, centre, scatters, deviates) if points.solved.sum() > 1 else {},
        )
        warnings += [*_off_the_design(scatters), *_doubts(points, deviates.shape[1])]
        study = Study("tolerance", case, points, findings, warnings)
        if has_requirements(case):
            needed = math.ceil(self.min_share * len(points) - 1e-9)
            study.passed = _counted(points, findings) >= needed
            if not study.passed and nominal["passed"] != 1:
                findings.missed = nominal.missed
            elif not study.passed:
                _tighten(Tightening(made, tolerances, scatters, deviates, points, needed), runner, findings, warnings)
        study.design = case.with_values({"tolerances": tolerances | dict(findings.tighten or {})})
        return study


def _doubts(points: Points, inputs: int) -> Iterator[str]:
    if not points.solved.all():
        yield (
            f"{np.sum(~points.solved)} builds have no solution. They count as failed, and are left out of the "
            "spreads and the ranking."
        )
    if points.solved.sum() <= 4 * inputs + 2:
        yield f"There are too few samples to rank {inputs} inputs. Use at least {8 * inputs + 8}."


def _counted(points: Points, findings: Spread) -> int:
    """The number of builds that pass. `findings` takes the shares."""
    good = int(np.sum(points["passed"] == 1))
    findings.share = good / len(points)
    findings.share_interval = list(stats.binomtest(good, len(points)).proportion_ci())
    findings.shares = {
        path.removeprefix("requirements.").removesuffix(".passed"): np.mean(values == 1)
        for path, values in points.figures.items()
        if re.fullmatch(r"requirements\..*\.passed", path)
    }
    return good


def _tighten(tightening: Tightening, runner: Runner, findings: Spread, warnings: list[str]) -> None:
    if not tightening.is_possible:
        warnings.append("Too few builds have figures to tell which tolerance to tighten. Use more samples.")
    elif found := tightening.found(runner):
        findings.tighten, findings.checked_builds = dict(found[0]), found[1]
    else:
        warnings.append("No tighter tolerances were found with which enough builds pass. Give the design more margin.")
