"""Fitting inputs to measurements by least squares, with linearised confidence intervals."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field
from scipy import stats
from scipy.optimize import least_squares

from padflex.case.lookup import written_values
from padflex.case.model import Case, variant
from padflex.case.overrides import split_key
from padflex.errors import InputError, NoSolutionError
from padflex.studies.findings import Calibration
from padflex.studies.knobs import Knob, keys_in, knobs_of
from padflex.studies.outcome import OK
from padflex.studies.points import Points
from padflex.studies.readings import Experiment, Readings
from padflex.studies.restrictors import built
from padflex.studies.runner import Centre, Runner, keeps_the_mesh
from padflex.studies.sampling import sobol
from padflex.studies.study import Plan, Study, judged
from padflex.studies.timed_readings import any_experiment_of, measured_case
from padflex.studies.values import about
from padflex.support.arrays import Floats

ALIKE = 0.98  # the correlation above which two inputs cannot be told apart


@dataclass(frozen=True)
class _Unknown:
    """The fit works on the logarithm of a positive value, and else on the value over `span`."""

    name: str
    knobs: list[Knob]
    bounds: tuple[float, float]
    span: float  # zero for a logarithm

    @classmethod
    def of(cls, case: Case, text: str) -> "_Unknown":
        name, _, limits = (part.strip() for part in text.partition("="))
        with about(f"fit: {name}"):
            if limits and len(ends := limits.split(":")) != 2:
                raise ValueError(f'"{limits}" is not LOW:HIGH.')
            knobs = [knob for key in keys_in(name) for knob, _ in knobs_of(case, key, ends[0] if limits else None)]
            start = knobs[0].nominal
            unit = knobs[0].unit
            if any(not math.isclose(knob.nominal, start, rel_tol=1e-6) for knob in knobs):
                raise ValueError("stands for values that differ in the case. Fit each by its own key.")
            if limits:
                low, high = sorted(unit.si(end.strip()) for end in ends)
            elif start > 0:
                low, high = (start - 40, start + 80) if unit.zero else (start / 10, start * 10)
            else:
                raise ValueError("starts at or below zero, so it needs bounds: KEY=LOW:HIGH.")
            if not low < high:
                raise ValueError("needs two different bounds.")
        return cls(name, knobs, (low, high), 0.0 if low > 0 and not unit.zero else high - low)

    def scaled(self, value: float) -> float:
        return value / self.span if self.span else math.log(value)

    def value(self, scaled: float) -> float:
        return scaled * self.span if self.span else math.exp(min(scaled, 700))

    def step(self, case: Case) -> float:
        """A new mesh brings a little noise, and so do other steps in time. A longer step drowns it."""
        return 1e-3 if not case.timeline and all(keeps_the_mesh(knob.key) for knob in self.knobs) else 0.03


class _Fit:
    def __init__(self, case: Case, runner: Runner, experiment: Experiment, unknowns: list[_Unknown]) -> None:
        self.case = case
        self.runner = runner
        self.experiment = experiment
        self.unknowns = unknowns
        self.known = {name: np.isfinite(values) for name, values in experiment.measured.items()}
        self.sizes = {name: float(np.nanmax(np.abs(values))) or 1.0 for name, values in experiment.measured.items()}
        self.low, self.high = np.transpose([[each.scaled(end) for end in each.bounds] for each in unknowns])

    def changes(self, place: Floats) -> dict[str, Any]:
        return {
            knob.key: knob.unit.written(each.value(x)) for each, x in zip(self.unknowns, place) for knob in each.knobs
        }

    def solved(self, places: Sequence[Floats]) -> list[Points | None]:
        try:
            return list(self.experiment.solved(self.case, self.runner, [self.changes(place) for place in places]))
        except InputError:  # a trial may leave the range in which the case is possible
            return [None] * len(places)

    def misses(self, points: Points | None) -> Floats:
        each = (
            (self.experiment.residuals(points, name) if points else np.full(len(known), np.nan))[known]
            / self.sizes[name]
            for name, known in self.known.items()
        )
        return np.concatenate(list(each))

    def residuals(self, place: Floats) -> Floats:
        return self.misses(self.solved([place])[0])

    def jacobian(self, place: Floats) -> Floats:
        """Central differences; one-sided where the other side has no solution."""
        steps = np.diag([each.step(self.case) for each in self.unknowns])
        here, *around = map(self.misses, self.solved([place, *(place + steps), *(place - steps)]))
        ahead, behind = np.split(np.array(around), 2)
        slopes = np.array([ahead - here, here - behind]) / np.diag(steps)[:, None]
        usable = np.isfinite(slopes).all(axis=2, keepdims=True)
        return (np.where(usable, slopes, 0).sum(axis=0) / np.maximum(usable.sum(axis=0), 1)).T

    def solvable(self, start: Floats, first: Points) -> Floats:
        """The start, or else the nearest of some other places at which every row has a solution."""
        for row in np.flatnonzero(~first.solved)[-1:]:
            low, high = np.maximum(self.low, start - 1), np.minimum(self.high, start + 1)
            others = low + (high - low) * sobol(len(start), 8 * len(start), 0)
            for place in sorted(others, key=lambda place: float(np.linalg.norm(place - start))):
                hardest = self.runner.one(self.case, self.changes(place) | self.experiment.designs[row])
                if hardest.status == OK and np.isfinite(self.residuals(place)).all():
                    return place
            first.outcome(row).solved(
                f"The fit cannot start: row {self.experiment.lines[row]} has no solution near the case's own values."
            )
        return start

    def best(self, start: Floats) -> Any:
        tolerance = 1e-3 if self.case.timeline else 1e-6  # steps in time leave about so much noise
        # Steps are counted from the start, which keeps the first one modest.
        found = least_squares(
            lambda move: self.residuals(start + move),
            0 * start,
            lambda move: self.jacobian(start + move),
            (self.low - start, self.high - start),
            x_scale=0.3,
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-12,
            max_nfev=60,
        )
        if not found.success:
            raise NoSolutionError("No convergence: the fit does not settle. Fit fewer inputs, or bound them.")
        found.x = start + found.x
        return found


def _covariance(jacobian: Floats, variance: float) -> Floats:
    """A direction that the data does not see gets a variance so large that it reads as unbounded."""
    _, strengths, axes = np.linalg.svd(jacobian, full_matrices=False)
    seen = strengths > max(1e-5 * strengths[0], 1e-9)
    return axes.T * np.where(seen, variance / np.maximum(strengths, 1e-9) ** 2, 1e12) @ axes


class Calibrate(Plan):
    table: Readings
    fit: Annotated[
        tuple[str, ...],
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
        Field(min_length=1, max_length=20),
    ]
    direction: str | None = None
    offset: bool = False

    def run(self, case: Case, runner: Runner) -> Study:
        runner.centre = Centre(case, may_be_coarse=False)
        fitted = {knob.key for text in self.fit if "pressure_ratio" in text for knob in _Unknown.of(case, text).knobs}
        by_ratio = {split_key(key)[1] for key in fitted}
        if any(spec.pressure_ratio for bearing in case.bearings.values() for spec in bearing.restrictors):
            case = built(case, runner.one(case).solved("The restrictors cannot be sized."), by_ratio)
        unknowns = [_Unknown.of(case, text) for text in self.fit]
        plain = measured_case(runner.with_its_main_load(case), self.table)
        experiment = any_experiment_of(plain, self.table, self.direction, self.offset, runner)
        fit = _Fit(plain, runner, experiment, unknowns)
        start = np.array([each.scaled(float(np.clip(each.knobs[0].nominal, *each.bounds))) for each in unknowns])
        freedom = self._freedom(experiment, fit)
        first = experiment.solved(plain, runner, [fit.changes(start)])[0]
        found = fit.best(fit.solvable(start, first))
        if len(fit.known) > 1:  # weigh each kind of reading by its own scatter
            ends = np.cumsum([known.sum() for known in fit.known.values()])[:-1]
            for name, misses in zip(fit.known, np.split(found.fun, ends)):
                fit.sizes[name] *= max(float(np.sqrt(np.mean(misses**2))), 1e-6)
            found = fit.best(found.x)
        points = experiment.solved(plain, runner, [fit.changes(found.x)])[0]
        design = variant(case, fit.changes(found.x))
        covariance = _covariance(found.jac, max(2 * found.cost / freedom, 1e-24))
        errors = np.sqrt(np.diag(covariance))
        reach = stats.t.ppf(0.975, freedom) * errors
        correlation = covariance / np.outer(errors, errors)
        inputs = {
            each.name: {
                "key": each.knobs[0].key,
                "unit": each.knobs[0].unit.text,
                "start": each.value(begin),
                "value": each.value(x),
                "interval": [each.value(x - half), each.value(x + half)] if half < 10 else [math.nan] * 2,
            }
            for each, begin, x, half in zip(unknowns, start, found.x, reach)
        }
        after = experiment.compared(points)
        before = experiment.compared(first).residuals
        findings = Calibration(**after, before=before, correlation=correlation, inputs=inputs)
        warnings = [*experiment.warnings, *_doubts(fit, found, correlation, reach)]
        return judged(Study("calibrate", case, points, findings, warnings, design), design, runner)

    def _freedom(self, experiment: Experiment, fit: _Fit) -> int:
        keys = [knob.key for each in fit.unknowns for knob in each.knobs]
        columns = {single for key in experiment.designs[0] for single, _, _ in written_values(fit.case, key)}
        for key in keys:
            if key in columns or keys.count(key) > 1:
                raise InputError(f"fit: {key} is set twice, by the table or by another input. Keep one.")
        readings = sum(int(known.sum()) for known in fit.known.values())
        zeros = sum(
            len(set(experiment.series[known]))
            for name, known in fit.known.items()
            if self.offset and "displacement" in name
        )
        if readings <= len(fit.unknowns) + zeros:
            raise InputError(
                f"fit: {readings} readings cannot settle {len(fit.unknowns) + zeros} unknowns. Add rows, or fit fewer."
            )
        return readings - len(fit.unknowns) - zeros


def _doubts(fit: _Fit, found: Any, correlation: Floats, reach: Floats) -> Iterator[str]:
    names = [each.name for each in fit.unknowns]
    felt = np.abs(found.jac).max(axis=0) > 1e-7
    for i, j in itertools.combinations(np.flatnonzero(felt), 2):
        if abs(correlation[i, j]) > ALIKE:
            yield (
                f"The data cannot tell {names[i]} and {names[j]} apart: their correlation is {correlation[i, j]:+.3f}. "
                "Fix one of them, or measure something else as well, such as the flow."
            )
    for place, name in enumerate(names):
        if not felt[place]:
            yield f"{name} has no effect on what was measured, so its value means nothing."
        elif min(found.x[place] - fit.low[place], fit.high[place] - found.x[place]) < 1e-3:
            yield f"{name} ends on a bound, so the best fit lies beyond it and the interval does not hold."
        elif reach[place] > 0.5:
            yield f"The data hardly settles {name}: its interval is wider than the fit's linearisation can be trusted."
    misses = found.fun
    if (
        len(misses) > 9 and np.abs(misses).max() > 1e-5 and np.sum(np.diff(misses) ** 2) < np.sum(misses**2)
    ):  # Durbin-Watson below 1
        yield (
            "The residuals follow a trend from row to row, so the model misses something and the intervals are too "
            "narrow."
        )
