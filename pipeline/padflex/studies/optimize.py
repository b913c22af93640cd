"""The best design that meets the requirements, or the trade-off front between two objectives."""

import functools
import itertools
import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from padflex.case.model import Case, variant
from padflex.case.overrides import ByKey, split_key
from padflex.errors import InputError
from padflex.meshing.resolution import FINENESS
from padflex.studies.findings import Optimum
from padflex.studies.knobs import keys_in
from padflex.studies.outcome import BAD_INPUT, OK, Outcome, known_path
from padflex.studies.points import Points
from padflex.studies.runner import Runner
from padflex.studies.search import Goal, Limits, Range, Search, Trial, margins
from padflex.studies.study import Names, Plan, Study, has_requirements
from padflex.studies.values import about, ends_of, values_of
from padflex.support.arrays import Floats

_SHORT = {"power": "total_power", "mass": "total_mass", "clearance": "min_clearance"}
MOST_CHOICES = 200
MOST_RANGES = 12


@dataclass(frozen=True)
class Objective:
    figure: str
    sign: int  # -1 to maximise
    paths: tuple[str, ...]  # the figure is the least of these

    def value(self, outcome: Outcome) -> float:
        return float(np.min([outcome[path] for path in self.paths]))

    def __call__(self, outcome: Outcome) -> float:
        return self.sign * self.value(outcome)


@dataclass(frozen=True)
class _Winner:
    trial: Trial
    finer: Outcome

    @property
    def passed(self) -> bool:
        return self.finer.status == OK and bool(np.all(margins(self.finer) >= 0))


def _variables(vary: dict[str, Any]) -> tuple[list[Range], list[dict[str, Any]]]:
    ranges = []
    choices = []
    for name, given in vary.items():
        if isinstance(given, str) and given.count(":") == 1:
            with about(f"vary: {name}"):
                low, high, unit = ends_of(keys_in(name)[0], *(end.strip() for end in given.split(":")))
                if split_key(name)[-1] in ("recesses", "pads", "holes"):
                    raise ValueError("is a count. List its choices, as in 4,5,6.")
                if not low < high:
                    raise ValueError("the lower bound must come first, and be below the upper one.")
            ranges.append(Range(keys_in(name), low, high, unit))
        else:
            choices.append([dict.fromkeys(keys_in(name), value) for value in values_of(name, given)])
    if math.prod(map(len, choices)) > MOST_CHOICES or len(ranges) > MOST_RANGES:
        raise InputError(
            f"vary: the limits are {MOST_RANGES} ranges and {MOST_CHOICES} combinations of choices. Vary less."
        )
    return ranges, [dict(item for part in each for item in part.items()) for each in itertools.product(*choices)]


def _confirmed(search: Search, goal: Goal, limits: Limits = margins) -> _Winner | None:
    """The best design, solved anew, and on the finer mesh. If it fails there, the search goes on with those margins."""
    levels = list(FINENESS)
    mesh = levels[min(levels.index(search.runner.mesh) + 1, len(levels) - 1)]
    trial = search.improve(goal, limits)
    winner = None
    for attempt in range(4):
        if trial is None:
            break
        as_run, finer = (search.runner.afresh(search.case, trial.design, level) for level in ("", mesh))
        winner = _Winner(replace(trial, outcome=as_run), finer) if as_run.status == OK else _Winner(trial, as_run)
        if winner.passed or winner.finer.status != OK or np.any(limits(trial.outcome) < 0) or attempt == 3:
            break
        shift = np.minimum(np.minimum(limits(finer), limits(as_run)) - limits(trial.outcome), 0) * (1.1 + attempt / 2)
        trial = search.improve(goal, functools.partial(_shifted, limits, shift))
    return winner


def _shifted(limits: Limits, shift: Floats, outcome: Outcome) -> Floats:
    return limits(outcome) + shift


def _capped(other: Objective, level: float, span: float, outcome: Outcome) -> Floats:
    return np.append(margins(outcome), (level - other(outcome)) / span)


def _undominated(trials: Iterable[Trial], first: Objective, second: Objective) -> list[Trial]:
    front: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: (first(trial.outcome), second(trial.outcome))):
        if np.all(margins(trial.outcome) >= 0) and (not front or second(trial.outcome) < second(front[-1].outcome)):
            front.append(trial)
    return front


class Optimize(Plan):
    vary: Annotated[ByKey, Field(min_length=1)]
    minimize: Names = ()
    maximize: Names = ()
    points: Annotated[int, Field(ge=2, le=100)] = 7  # on the front
    seed: Annotated[int, Field(ge=0)] = 0

    def _objectives(self, paths: Collection[str]) -> list[Objective]:
        objectives = []
        for sign, names in ((1, self.minimize), (-1, self.maximize)):
            for name in (_SHORT.get(name, name) for name in names):
                own = ["least_stiffness" if name == "stiffness" else name]
                if name == "load_capacity":
                    own = sorted(
                        path for path in paths if re.fullmatch(r"requirements\.min_load_capacity.*\.value", path)
                    )
                if not own:
                    raise InputError(
                        "load_capacity: is found only for a requirement. Add min_load_capacity, however low."
                    )
                for each in own:
                    known_path(each, paths)
                objectives.append(Objective(name, sign, tuple(own)))
        if len({each.figure for each in objectives}) < len(objectives):
            raise InputError(f"{objectives[0].figure} is given as both objectives. Give it once.")
        return objectives

    def _front(self, searches: list[Search], first: Objective, second: Objective) -> list[Trial]:
        """Each objective alone, then the first with the second held to even steps between its ends."""
        runner = searches[0].runner
        ends = [
            each
            for pair in runner.each(lambda s: [s.improve(goal, margins) for goal in (first, second)], searches)
            for each in pair
            if each
        ]
        if len(front := _undominated(ends, first, second)) < 2:
            return front
        low, high = second(front[-1].outcome), second(front[0].outcome)
        caps = [
            functools.partial(_capped, second, level, high - low) for level in np.linspace(low, high, self.points)[1:-1]
        ]
        list(runner.each(lambda search: [search.improve(first, cap) for cap in caps], searches))
        everything = _undominated((trial for search in searches for trial in search.solved), first, second)
        picks = [next(trial for trial in everything if cap(trial.outcome)[-1] >= 0) for cap in caps]
        return _undominated([everything[0], *picks, everything[-1]], first, second)

    def run(self, case: Case, runner: Runner) -> Study:
        if len(self.minimize + self.maximize) not in (1, 2):
            raise InputError("Give one objective, such as --minimize power, or two for the front between them.")
        ranges, choices = _variables(self.vary)
        searches = [Search(case, runner, ranges, each) for each in choices]
        for search in searches:
            search.explore(self.seed)
        if not (solved := [trial for search in searches for trial in search.solved]):
            tried = [trial.outcome for search in searches for trial in search.trials.values()]
            next((each for each in tried if each.status != BAD_INPUT), tried[0]).solved(
                "No design within the bounds has a solution."
            )
        objectives = self._objectives({path for trial in solved for path in trial.outcome.figures})

        def described(trial: Trial, finer: Outcome | None = None) -> dict[str, Any]:
            found = {
                "design": trial.design,
                "objectives": {each.figure: each.value(trial.outcome) for each in objectives},
            }
            return found | ({"finer": {each.figure: each.value(finer) for each in objectives}} if finer else {})

        trade_off = None
        if len(objectives) == 2 and len(front := self._front(searches, *objectives)) > 1:
            trade_off = [described(trial) for trial in front]
            values = np.array([[each(trial.outcome) for each in objectives] for trial in front])
            knee = front[int(np.linalg.norm((values - values.min(axis=0)) / np.ptp(values, axis=0), axis=1).argmin())]
            cap = functools.partial(_capped, objectives[1], objectives[1](knee.outcome), np.ptp(values[:, 1]))
            winners = [_confirmed(next(search for search in searches if knee in search.solved), objectives[0], cap)]
        else:
            winners = list(runner.each(lambda search: _confirmed(search, objectives[0]), searches))
        ranked = sorted(filter(None, winners), key=lambda each: _rank(each, objectives[0]))
        best = ranked[0]
        best.finer.solved("The best design has no solution on a finer mesh.")
        described_winners = [
            described(each.trial, each.finer)
            | {"passed": each.passed, "missed": sorted({*each.finer.missed, *each.trial.outcome.missed})}
            for each in ranked
        ]
        findings = Optimum(
            objectives={each.figure: "maximize" if each.sign < 0 else "minimize" for each in objectives},
            front=trade_off,
            winners=described_winners,
            figures=best.trial.outcome.figures,
            finer_figures=best.finer.figures,
        )
        points = Points.of([(trial.design, trial.outcome) for search in searches for trial in search.trials.values()])
        for each in objectives:
            if len(each.paths) > 1 or each.paths[0] != each.figure:
                points.figures[each.figure] = np.min([points[path] for path in each.paths], axis=0)
        warnings = [*_doubts(case, searches, ranges, best), *best.finer.warnings]
        passed = best.passed if has_requirements(case) else None
        return Study(
            "optimize",
            case,
            points,
            findings,
            warnings,
            variant(case, best.trial.design) if best.passed else None,
            passed,
        )


def _rank(winner: _Winner, objective: Objective) -> tuple[bool, float, float]:
    return winner.finer.status != OK, -float(np.minimum(margins(winner.finer), 0).sum()), objective(winner.finer)


def _doubts(case: Case, searches: list[Search], ranges: list[Range], best: _Winner) -> Iterator[str]:
    if not best.passed:
        yield (
            "No design that was found meets the requirements. The nearest is shown, and no case file is written. "
            "Widen the bounds, or ask for less."
        )
    if not has_requirements(case):
        yield "The case has no [requirements], so only the bounds hold the design back."
    if not all(search.settled for search in searches):
        yield (
            "A search used up its points before it settled, so a better design may exist. Narrow the bounds, and run "
            "again."
        )
    if edges := [each.keys[0] for each, share in zip(ranges, best.trial.place) if not 2e-3 < share < 1 - 2e-3]:
        yield f"The best design lies on a bound of {', '.join(edges)}. A wider range may give a better one."
    for search in (search for search in searches if not search.solved):
        yield (
            f"No design with {', '.join(map(str, search.choices.values()))} has a solution. "
            f"{next(iter(search.trials.values())).outcome.message}"
        )
