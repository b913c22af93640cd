"""A constrained search over bounded inputs, for one set of choices.

Quasi-random points find a start, and SLSQP goes on from there. One mesh is stretched to all its points. The
differences are still long, since a part whose faces change gets a new mesh, and that brings a little noise.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from padflex.case.model import Case
from padflex.case.units.amounts import Unit
from padflex.studies.outcome import OK, Outcome
from padflex.studies.runner import Centre, Runner
from padflex.studies.sampling import sobol
from padflex.support.arrays import Floats

SPARE = 2e-4  # of margin that the search aims at, so that it ends on the allowed side of a limit
STEPS = (0.02, 0.01, 0.005, 0.005)  # of the differences in each descent, as a share of the range
Goal = Callable[[Outcome], float]  # to be made small
Limits = Callable[[Outcome], Floats]  # each to be kept above zero


@dataclass(frozen=True)
class Range:
    """Positive bounds are spanned evenly in the logarithm, in which a bearing's power laws are straight."""

    keys: list[str]
    low: float
    high: float
    unit: Unit

    def at(self, share: float) -> dict[str, Any]:
        value = (
            self.low * (self.high / self.low) ** share if self.low > 0 else self.low + share * (self.high - self.low)
        )
        rounded = float(f"{self.unit.number(value):.6g}") * self.unit.factor + self.unit.zero
        return dict.fromkeys(self.keys, self.unit.written(min(max(rounded, self.low), self.high)))


@dataclass(frozen=True, eq=False)
class Trial:
    place: Floats  # in the unit cube
    design: dict[str, Any]
    outcome: Outcome


def margins(outcome: Outcome) -> Floats:
    """Those of the requirements. Without any, it is whether all conditions have a solution."""
    figures = outcome.figures
    found = [value for path, value in sorted(figures.items()) if re.fullmatch(r"requirements\..*\.margin", path)]
    return np.array(found or ([2 * figures["passed"] - 1] if "passed" in figures else []))


class Search:
    def __init__(self, case: Case, runner: Runner, ranges: list[Range], choices: dict[str, Any]) -> None:
        self.case = case
        self.runner = runner
        self.ranges = ranges
        self.choices = choices
        self.trials: dict[str, Trial] = {}
        self.settled = True
        middle = choices | {key: value for each in ranges for key, value in each.at(0.5).items()}
        self._centre = Centre.at(case, middle, may_be_coarse=False)

    def _solve(self, place: Floats) -> Trial:
        design = dict(self.choices)
        place = np.clip(place, 0, 1)
        for each, share in zip(self.ranges, place.tolist()):
            design |= each.at(share)
        known = self.trials.get(repr(design))
        return Trial(place, design, known.outcome if known else self.runner.trial(self.case, design, self._centre))

    def _all(self, places: Floats) -> list[Trial]:
        found = list(self.runner.each(self._solve, places))
        for trial in found:
            self.trials.setdefault(repr(trial.design), trial)
        return found

    def trial(self, place: Floats) -> Trial:
        return self._all(place[None])[0]

    def explore(self, seed: int) -> None:
        """More points are tried where few have a solution."""
        count = len(self.ranges)
        places = sobol(count, 32 * count, seed) if count else np.zeros((1, 0))
        for batch in np.split(places, [8 * count]):
            self._all(batch)
            if len(self.solved) > count:
                break

    @property
    def solved(self) -> list[Trial]:
        return [trial for trial in self.trials.values() if trial.outcome.status == OK]

    def best(self, goal: Goal, limits: Limits) -> Trial | None:
        """The best trial that keeps all limits, or else the one that is nearest to that."""

        def rank(trial: Trial) -> tuple[float, float]:
            return -float(np.minimum(limits(trial.outcome), 0).sum()), goal(trial.outcome)

        return min((trial for trial in self.solved if math.isfinite(goal(trial.outcome))), key=rank, default=None)

    def improve(self, goal: Goal, limits: Limits) -> Trial | None:
        """Descend from the best trial, and again from each better one, with shorter differences."""
        best = self.best(goal, limits)
        for step in STEPS if best and self.ranges else ():
            assert best
            before = best
            self._close_in(self.trial(self._descend(best, goal, limits, step)), goal, limits)
            best = self.best(goal, limits)
            assert best
            if step != STEPS[0] and np.abs(best.place - before.place).max() < 0.01:
                break
        else:
            self.settled &= not (best and self.ranges)
        return best

    def _descend(self, start: Trial, goal: Goal, limits: Limits, step: float) -> Floats:
        values = np.array([goal(trial.outcome) for trial in self.solved])
        size = abs(goal(start.outcome)) / 10 or float(np.nanmax(np.abs(values))) or 1.0
        failed = np.append(np.arcsinh(np.nanmax(values) / size) + 1, np.full(len(limits(start.outcome)), -1.0))

        def figures(trial: Trial) -> Floats:
            """The goal, then the limits. Each is about its own logarithm, and is NaN where there is no solution."""
            if trial.outcome.status != OK:
                return failed * np.nan
            return np.append(np.arcsinh(goal(trial.outcome) / size), np.arcsinh(limits(trial.outcome)) - SPARE)

        def at(place: Floats) -> Floats:
            found = figures(self.trial(place))
            return found if np.isfinite(found).all() else failed

        def slopes(place: Floats) -> Floats:
            """Central, or one-sided at a bound or beside a point with no solution."""
            here = self.trial(place)
            moves = step * np.eye(len(place))
            around = self._all(np.concatenate([here.place - moves, here.place + moves]))
            columns = []
            for axis, pair in enumerate(zip(around, around[len(place) :])):
                low, high = (each if np.isfinite(figures(each)).all() else here for each in pair)
                span = high.place[axis] - low.place[axis]
                columns.append(np.nan_to_num((figures(high) - figures(low)) / span) if span else 0 * failed)
            return np.transpose(columns)

        kept = {"type": "ineq", "fun": lambda place: at(place)[1:], "jac": lambda place: slopes(place)[1:]}
        return minimize(
            lambda place: at(place)[0],
            start.place,
            method="SLSQP",
            jac=lambda place: np.ascontiguousarray(slopes(place)[0]),
            bounds=[(0, 1)] * len(self.ranges),
            constraints=[kept] * (len(failed) > 1),
            options={"maxiter": 15, "ftol": SPARE / 2},
        ).x

    def _close_in(self, end: Trial, goal: Goal, limits: Limits) -> None:
        """A descent may end just beyond a limit. This halves the way between it and the best trial that is allowed."""
        best = self.best(goal, limits)
        if not best or not _allowed(best, limits) or _allowed(end, limits) or goal(end.outcome) >= goal(best.outcome):
            return
        inside = best.place
        outside = end.place
        while np.abs(inside - outside).max() > 5e-4:
            middle = self.trial((inside + outside) / 2)
            inside, outside = (middle.place, outside) if _allowed(middle, limits) else (inside, middle.place)


def _allowed(trial: Trial, limits: Limits) -> bool:
    return trial.outcome.status == OK and bool(np.all(limits(trial.outcome) >= 0))
