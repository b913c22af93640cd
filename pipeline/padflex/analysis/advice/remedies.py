"""The search for the values that meet a requirement, one input at a time.

Each input is first moved by a tenth, which ranks them. The strongest are then followed by the secant method, in the
conditions that govern. The value that is found is checked in all conditions, and against the other requirements.
"""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from padflex.analysis.advice.levers import Lever, Setting, levers_for
from padflex.analysis.advice.trials import Questions, Trials
from padflex.case.conditions import AS_WRITTEN, TIMELINE, WARMED_UP
from padflex.errors import InputError, NoSolutionError
from padflex.results import RESULT, Check, Remedy, Result
from padflex.results.records import COMFORTABLE
from padflex.support.arguments import takes

_LOG = logging.getLogger(__name__)
NEARLY_FAILS = 0.05  # the margin below which a requirement gets advice
_JUST_MET = 0.005  # the margin that is sought for one that fails
_MAY_GOVERN = 0.05  # a condition with so much more than that margin is left out of the search
_STEEPEST_CAPACITY = 3  # no load capacity is taken to change with a higher power of an input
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


def _margins_of(check: Check) -> dict[str, float]:
    """By the condition."""
    return check.margins or {check.condition or AS_WRITTEN: check.margin}


class _Search:
    """For the `checks` of one requirement, such as the stiffness along x and along y. `all_checks` are the case's."""

    def __init__(self, trials: Trials, checks: Mapping[str, Check], all_checks: Mapping[str, Check]) -> None:
        self._trials = trials
        self._checks = checks
        self._all_checks = all_checks
        self._key = next(iter(checks)).partition(" ")[0]
        self._sign = 1 if self._key.startswith("min") else -1
        margin = min(check.margin for check in checks.values())
        self._wanted = COMFORTABLE if margin >= 0 else _JUST_MET
        self._start = _Trial(Setting(0.0, "", {}), _gain(margin, self._sign))
        margins = (item for check in checks.values() for item in _margins_of(check).items())
        self._questions = {condition: list(checks) for condition, own in margins if own < self._wanted + _MAY_GOVERN}

    def _checks_with(self, setting: Setting, questions: Questions) -> dict[str, Check]:
        """Nothing, where the case cannot take a setting or has no solution with it."""
        _LOG.info("Trying %s, for %s", setting.words, self._key)
        try:
            return self._trials.checks(setting.values, questions)
        except (InputError, NoSolutionError):
            return {}

    def _at_risk(self, setting: Setting) -> Questions:
        """In every condition, all the checks. A load capacity is dear, and is left out where it has a wide margin."""
        case = self._trials.case
        conditions = [
            AS_WRITTEN,
            *case.conditions,
            *[TIMELINE] * bool(case.timeline),
            *[WARMED_UP] * bool(case.circuit),
        ]
        wide = math.expm1(_STEEPEST_CAPACITY * abs(setting.step))
        return {
            condition: [
                name
                for name, check in self._all_checks.items()
                if not name.startswith("min_load_capacity") or _margins_of(check).get(condition, check.margin) < wide
            ]
            for condition in conditions
        }

    def _margin_among(self, checks: Mapping[str, Check]) -> float:
        own = [checks[name] for name in self._checks if name in checks]
        if not own or any(check.value is None or check.doubt for check in own):
            return math.nan
        return min(check.margin for check in own)

    def _tried(self, setting: Setting) -> _Trial:
        margin = self._margin_among(self._checks_with(setting, self._questions))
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
        checks = self._checks_with(setting, self._at_risk(setting))
        if not (margin := self._margin_among(checks)) >= self._wanted - _JUST_MET:
            return unmet
        breaks = [name for name, check in checks.items() if not check.passed and self._all_checks[name].passed]
        found = {"change": setting.words, "set": setting.values, "margin": margin, "breaks": breaks}
        return unmet.model_copy(update=found)

    def remedies(self) -> list[Remedy]:
        """Those that meet it and break nothing come first, and the strongest first among them."""
        probes = [
            (lever, probe) for lever in levers_for(self._trials.case, self._key) if (probe := self._probed(lever))
        ]
        probes = [(lever, probe) for lever, probe in probes if abs(self._slope(probe)) > _WEAKEST]
        probes.sort(key=lambda pair: -abs(self._slope(pair[1])))
        found: list[Remedy] = []
        for lever, probe in probes[:_MOST_FOLLOWED]:
            met = [each for each in found if each.set]
            is_much_the_same = any(each.set.keys() & probe.setting.values.keys() and not each.breaks for each in met)
            if len(met) < _MOST_REMEDIES and not is_much_the_same:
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
        remedies = _Search(Trials(result), own, checks).remedies()
        checks |= {name: check.model_copy(update={"remedies": remedies}) for name, check in own.items()}
    return result.model_copy(update={"requirements": checks or None})
