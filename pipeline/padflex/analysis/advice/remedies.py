"""The search for the values that meet a requirement, one input at a time.

Each input is first moved by a tenth, which ranks them. The strongest are then followed by the secant method, on a case
that asks only about that requirement. The value that is found is checked on the whole case.
"""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from padflex.analysis.advice.levers import Lever, Setting, levers_for
from padflex.analysis.solution import Solution, solution_of
from padflex.analysis.solve import solve_at
from padflex.case.conditions import AS_WRITTEN, TIMELINE, WARMED_UP
from padflex.case.model import Case
from padflex.case.tables.requirements import Requirements
from padflex.errors import InputError, NoSolutionError
from padflex.machine.guesses import Guess
from padflex.results import RESULT, Check, Remedy, Result
from padflex.results.records import COMFORTABLE
from padflex.support.arguments import takes

_LOG = logging.getLogger(__name__)
NEARLY_FAILS = 0.05  # the margin below which a requirement gets advice
_JUST_MET = 0.005  # the margin that is sought for one that fails
_MAY_GOVERN = 0.3  # a condition with a wider margin is left out of the search
_NEAR_ENOUGH = 0.02  # beyond the margin that is sought
_PROBE = math.log(1.1)
_WEAKEST = 0.03  # the sensitivity of an input that is still named
_MOST_REMEDIES = 3
_MOST_FOLLOWED = 5
_MOST_STEPS = 6


class _Trial(NamedTuple):
    setting: Setting
    gain: float  # about the margin, but straight in a logarithm; NaN where there is no solution


def _gain(margin: float, sign: int) -> float:
    """`sign` is 1 for a least value, and -1 for a greatest."""
    ratio = 1 + sign * margin
    return sign * (math.log(ratio) if ratio > 0.05 else math.log(0.05) + ratio - 0.05)


def _only(case: Case, names: Sequence[str]) -> dict[str, Any]:
    """A case's requirements as they are written, but only the named ones. These share their key."""
    key = names[0].partition(" ")[0]
    written = Requirements.expand(case.tables.get("requirements") or {})
    limit = written.get(key)
    if isinstance(limit, dict):
        limit = {way: own for way, own in limit.items() if f"{key} {way}".removesuffix(" least") in names}
    kept = {key: limit} if limit else {}
    if kept and key == "min_load_capacity" and "load_capacity_speed" in written:
        kept["load_capacity_speed"] = written["load_capacity_speed"]
    return kept


def _narrowed(case: Case, checks: Mapping[str, Check]) -> Case:
    """The case with some requirements alone, and only where these may govern."""
    margins = [each for own in checks.values() for each in (own.margins or {own.condition: own.margin}).items()]
    near = {name or AS_WRITTEN for name, margin in margins if margin < _MAY_GOVERN}
    names = list(checks)
    changes: dict[str, Any] = {
        "requirements": _only(case, names) if near & {AS_WRITTEN, TIMELINE, WARMED_UP} else None,
        "conditions": {
            name: {"set": own.set, "requirements": _only(case.in_condition(name), names)}
            for name, own in case.conditions.items()
            if name in near
        },
    }
    changes |= {} if TIMELINE in near else {"timeline": None}
    changes |= {} if near & {TIMELINE, WARMED_UP} else {"circuit": None}
    return case.with_values(changes)


@dataclass
class _Search:
    """For the `checks` of one requirement, such as the stiffness along x and along y."""

    result: Result
    solution: Solution
    checks: Mapping[str, Check]

    def __post_init__(self) -> None:
        case = self.solution.case
        self._key = next(iter(self.checks)).partition(" ")[0]
        self._sign = 1 if self._key.startswith("min") else -1
        self._whole = case.with_values({"dynamics.max_speed": None}) if case.dynamics else case
        self._narrow = _narrowed(self._whole, self.checks)
        margin = min(check.margin for check in self.checks.values())
        self._wanted = COMFORTABLE if margin >= 0 else _JUST_MET
        self._start = _Trial(Setting(0.0, "", {}), _gain(margin, self._sign))
        self._guesses = {name: Guess.of(state) for name, state in self.solution.states.items()}

    def _checks_with(self, case: Case, setting: Setting) -> dict[str, Check]:
        """Nothing, where the case cannot take a setting or has no solution with it."""
        _LOG.info("Trying %s, for %s", setting.words, self._key)
        solution = self.solution
        try:
            changed = case.with_values(setting.values)
            found = solve_at(solution.part_cache, changed, self.result.mesh, solution.resolution, guesses=self._guesses)
        except (InputError, NoSolutionError):
            return {}
        return found.requirements or {}

    def _margin_among(self, checks: Mapping[str, Check]) -> float:
        own = [checks[name] for name in self.checks if name in checks]
        if not own or any(check.value is None or check.doubt for check in own):
            return math.nan
        return min(check.margin for check in own)

    def _tried(self, setting: Setting) -> _Trial:
        margin = self._margin_among(self._checks_with(self._narrow, setting))
        return _Trial(setting, margin if math.isnan(margin) else _gain(margin, self._sign))

    def _probed(self, lever: Lever) -> _Trial | None:
        """A small step, to whichever side has a solution."""
        trials = (self._tried(setting) for step in (_PROBE, -_PROBE) if (setting := lever.at(step)))
        return next((trial for trial in trials if not math.isnan(trial.gain)), None)

    def _slope(self, probe: _Trial) -> float:
        return (probe.gain - self._start.gain) / probe.setting.step

    def _followed(self, lever: Lever, probe: _Trial) -> Setting | None:
        """About the least change that gives the wanted margin; None where none is found."""
        wanted = _gain(self._wanted, self._sign)
        way = math.copysign(1, self._slope(probe))
        trials = [self._start, probe]
        for _ in range(_MOST_STEPS):
            trials.sort(key=lambda trial: way * trial.setting.step)
            step = _next_step([(way * each.setting.step, each.gain - wanted) for each in trials])
            setting = None if step is None else lever.at(way * min(step, lever.reach))
            if not setting or any(setting.values == each.setting.values for each in trials):
                break
            trials.append(self._tried(setting))
        enough = [each.setting for each in trials if each.gain >= wanted]
        return min(enough, key=lambda setting: abs(setting.step), default=None)

    def _remedy(self, lever: Lever, probe: _Trial) -> Remedy:
        unmet = Remedy(input=lever.name, sensitivity=self._sign * self._slope(probe))
        if not (setting := self._followed(lever, probe)):
            return unmet
        checks = self._checks_with(self._whole, setting)
        if not (margin := self._margin_among(checks)) >= self._wanted - _JUST_MET:
            return unmet
        before = self.result.requirements or {}
        breaks = [name for name, check in checks.items() if not check.passed and before[name].passed]
        found = {"change": setting.words, "set": setting.values, "margin": margin, "breaks": breaks}
        return unmet.model_copy(update=found)

    def remedies(self) -> list[Remedy]:
        """Those that meet it and break nothing come first, and the strongest first among them."""
        probes = [(lever, probe) for lever in levers_for(self._whole, self._key) if (probe := self._probed(lever))]
        probes = [(lever, probe) for lever, probe in probes if abs(self._slope(probe)) > _WEAKEST]
        probes.sort(key=lambda pair: -abs(self._slope(pair[1])))
        found: list[Remedy] = []
        for lever, probe in probes[:_MOST_FOLLOWED]:
            met = [each for each in found if each.set]
            if len(met) < _MOST_REMEDIES:
                found.append(self._remedy(lever, probe))
        return sorted(found, key=lambda remedy: (not remedy.set, bool(remedy.breaks)))[:_MOST_REMEDIES]


def _next_step(points: Sequence[tuple[float, float]]) -> float | None:
    """From pairs of a step and the gain that it has to spare, by rising step. None where no further one is worth it.

    The steps count along the way in which the gain rises at first. A gain is NaN where there is no solution.
    """
    ahead = [point for point in points if point[0] >= 0]
    for (step, spare), (further, spare_there) in pairwise(ahead):
        if spare_there >= 0:
            share = (_NEAR_ENOUGH / 10 - spare) / (spare_there - spare)
            return None if spare_there < _NEAR_ENOUGH else step + share * (further - step)
        if not spare_there > spare:  # a peak or the end of the solutions lies before it
            return (step + further) / 2 if further - step > _PROBE else None
    (before, spare_before), (last, spare) = points[-2:]
    return last + 1.05 * (_NEAR_ENOUGH / 10 - spare) * (last - before) / (spare - spare_before)


def _in_need(checks: Mapping[str, Check]) -> Iterator[dict[str, Check]]:
    """Those that fail or nearly do, by their requirement's key. One with no value gives no way to go."""
    by_key: dict[str, dict[str, Check]] = {}
    for name, check in checks.items():
        if check.margin < NEARLY_FAILS and check.value is not None and not check.doubt:
            by_key.setdefault(name.partition(" ")[0], {})[name] = check
    for own in by_key.values():
        yield {name: check for name, check in own.items() if not check.passed} or own


@takes(result=RESULT)
def advise(result: Result) -> Result:
    """Find what to change, for each requirement that fails or has less than 5 % to spare.

    It takes some tens of solves for each. Only one input changes at a time, and never the loads or the speed.

    Parameters
    ----------
    result
        From `solve`.

    Returns
    -------
    Result
        The same, with up to three `remedies` in those checks. Each names an `input` and its `sensitivity`. Where a
        value of it will do, `set` has that for `Case.with_values`, and `breaks` names the requirements that then fail.

    Examples
    --------
    >>> case = journal.with_values({"requirements.max_flow": "0.5 l/min"})
    >>> remedy = padflex.advise(padflex.solve(case)).requirements["max_flow"].remedies[0]
    >>> remedy.input, padflex.solve(case.with_values(remedy.set)).passed
    ('the clearance', True)
    """
    checks = dict(result.requirements or {})
    for own in _in_need(checks):
        remedies = _Search(result, solution_of(result), own).remedies()
        checks |= {name: check.model_copy(update={"remedies": remedies}) for name, check in own.items()}
    return result.model_copy(update={"requirements": checks or None})
