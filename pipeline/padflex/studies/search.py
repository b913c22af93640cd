"""A constrained search over bounded inputs, for one set of choices.

COBYQA needs no derivatives, which a new mesh at each point would make noisy. Quasi-random points find its start.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cobyqa
import numpy as np
from scipy.optimize import NonlinearConstraint

from padflex.arrays import Floats
from padflex.case.amounts import Unit
from padflex.case.model import Case
from padflex.studies.outcome import OK, Outcome
from padflex.studies.runner import Runner
from padflex.studies.sampling import sobol

SPARE = 2e-4  # of margin that the search aims at, so that it ends on the allowed side of a limit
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
    return np.array(
        [value for path, value in sorted(outcome.figures.items()) if re.fullmatch(r"requirements\..*\.margin", path)]
    )


class Search:
    def __init__(self, case: Case, runner: Runner, ranges: list[Range], choices: dict[str, Any]) -> None:
        self.case, self.runner, self.ranges, self.choices = case, runner, ranges, choices
        self.trials: dict[str, Trial] = {}
        self.settled = True

    def _solve(self, place: Floats) -> Trial:
        design = dict(self.choices)
        for each, share in zip(self.ranges, np.clip(place, 0, 1).tolist()):
            design |= each.at(share)
        return self.trials.get(repr(design)) or Trial(np.clip(place, 0, 1), design, self.runner.one(self.case, design))

    def trial(self, place: Floats) -> Trial:
        found = self._solve(place)
        return self.trials.setdefault(repr(found.design), found)

    def explore(self, seed: int) -> None:
        """More points are tried where few have a solution."""
        count = len(self.ranges)
        places = sobol(count, 32 * count, seed) if count else np.zeros((1, 0))
        for batch in np.split(places, [8 * count]):
            for found in list(self.runner.each(self._solve, batch)):
                self.trials.setdefault(repr(found.design), found)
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

    def improve(self, goal: Goal, limits: Limits, reach: float = 0.2) -> Trial | None:
        start = self.best(goal, limits)
        if start is None or not self.ranges:
            return start
        values = np.array([goal(trial.outcome) for trial in self.solved])
        size, count = float(np.nanmedian(np.abs(values))) or 1.0, len(limits(start.outcome))
        worst = float(np.arcsinh(np.nanmax(values) / size)) + 0.1

        def objective(place: Floats) -> float:
            value = goal(self.trial(place).outcome)
            return float(np.arcsinh(value / size)) if math.isfinite(value) else worst

        def constraints(place: Floats) -> Floats:
            outcome = self.trial(place).outcome
            return np.arcsinh(limits(outcome)) - SPARE if outcome.status == OK else np.full(count, -1.0)

        found = cobyqa.minimize(
            objective,
            start.place,
            bounds=[(0, 1)] * len(self.ranges),
            constraints=[NonlinearConstraint(constraints, 0, np.inf)] * bool(count),
            options={
                "radius_init": reach,
                "radius_final": 5e-4,
                "maxfev": 40 + 40 * len(self.ranges),
                "feasibility_tol": SPARE / 2,
            },
        )
        self.settled &= "maximum number" not in found.message.lower()
        return self.best(goal, limits)
