"""What may go wrong with the supply, one thing at a time, ranked by the least gap that it leaves."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from padflex.analysis.solution import solution_of
from padflex.case import units
from padflex.case.bearings.gas import GasTable
from padflex.case.model import Case, variant
from padflex.case.schema import as_written, quantity
from padflex.errors import InputError, suggest
from padflex.results import Result, State, dotted
from padflex.studies.findings import FailureRanking
from padflex.studies.outcome import NO_SOLUTION, OK, Outcome
from padflex.studies.points import Points
from padflex.studies.restrictors import built, recess_figures
from padflex.studies.runner import Runner
from padflex.studies.study import Plan, Study, steady_alone
from padflex.studies.symmetry import Feed, alike_feeds
from padflex.surfaces import COORDINATES

_HALVING = 15.0  # kelvin: about what halves an oil's viscosity, for one that the case gives no curve
_NO_SUPPLY = "100 Pa"  # the least that a case may give
_NOTABLE_FORCE = 0.05  # of what the films' pressure gives, on a coordinate that the case holds


class Failure(NamedTuple):
    name: str
    values: dict[str, Any]  # that bring it about
    cut_off: Sequence[Feed] = ()  # the feeds that it stops
    alike: Sequence[str] = ()  # the failures that symmetry makes the same
    leaves_no_oil: bool = False  # in any film, so that there is nothing to solve


def _is_blockable(case: Case, feed: Feed) -> bool:
    table = case.bearings[feed.bearing]
    if table.kind == "compensator":
        return False
    restrictors = table.restrictors
    return not restrictors or restrictors[min(feed.number, len(restrictors) - 1)].kind != "duct"


def _blocked(case: Case, feeds: Sequence[Feed]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name in dict.fromkeys(feed.bearing for feed in feeds):
        numbers = [feed.number for feed in feeds if feed.bearing == name]
        table = case.bearings[name]
        path = dotted("bearings", name)
        if isinstance(table, GasTable):
            values[f"{path}.blocked_holes"] = [*table.blocked_holes, *numbers]
        else:
            written = [as_written(own) for own in table.restrictors]
            values[f"{path}.restrictor"] = [
                own | {"blocked": True} if k in numbers else own for k, own in enumerate(written)
            ]
    return values


def _blockages(case: Case, state: State) -> Iterator[Failure]:
    word = "hole" if case.fluid.kind == "gas" else "restrictor"
    for group in alike_feeds(case, state):
        if _is_blockable(case, group[0]):
            first, *others = (f"{word} {feed.number} of {feed.bearing} blocked" for feed in group)
            yield Failure(first, _blocked(case, group[:1]), group[:1], others)


def _runs_dry(case: Case, cut_off: Sequence[str]) -> bool:
    """Whether bearings that get no oil carry no more than they do at rest, and no other one needs its motion."""
    lie_in_oil = any(getattr(case.bearings[name], "flooded", False) for name in cut_off)
    needs_motion = any(not (bearing.restrictors or bearing.joined_edges) for bearing in case.bearings.values())
    return not (case.motion and (lie_in_oil or needs_motion))


def _lost_supplies(case: Case, state: State) -> Iterator[Failure]:
    """That of each bearing, of each pump, and of all. A check valve keeps the oil from flowing back."""
    is_gas = case.fluid.kind == "gas"
    feeds = {
        name: [feed for k in range(len(own.recess_pressures)) if _is_blockable(case, feed := Feed(name, k))]
        for name, own in state.bearings.items()
    }
    fed = tuple(name for name in case.bearings if feeds[name] or is_gas)
    supplies: dict[tuple[str, ...], str] = {(name,): f"supply of {name} lost" for name in fed}
    supplies |= {fed: "whole supply lost"} if len(fed) > 1 else {}
    for name, pump in case.pumps.items():
        supplies[tuple(each for each in fed if each in (pump.bearings or fed))] = f"pump {name} lost"
    for names, words in supplies.items():
        cut_off = [feed for name in names for feed in feeds[name]]
        if is_gas:
            yield Failure(words, {f"{dotted('bearings', name)}.supply_pressure": _NO_SUPPLY for name in names}, cut_off)
        elif not _runs_dry(case, names):
            yield Failure(words, _blocked(case, cut_off), cut_off)
        else:
            yield Failure(words, _blocked(case, cut_off) | case.standstill, cut_off, leaves_no_oil=names == fed)


def _wrong_temperatures(case: Case, kelvin: float) -> Iterator[Failure]:
    fluid = case.fluid
    what = "gas" if fluid.kind == "gas" else "water" if fluid.name == "water" else "oil"
    for word, sign in (("hot", 1), ("cold", -1)):
        if fluid.kind == "liquid" and not fluid.heats:
            factor = float(f"{2 ** (-sign * kelvin / _HALVING):.2g}")
            name = f"{what} too {word}: {factor:g} times its viscosity"
            yield Failure(name, {"fluid.viscosity_factor": factor * fluid.viscosity_factor})
        else:
            assert fluid.temperature
            temperature = max(fluid.temperature + sign * kelvin, 274.15 if what == "water" else 0.0)
            name = f"{what} {abs(temperature - fluid.temperature):g} K too {word}"
            yield Failure(name, {"fluid.temperature": units.Quantity.of(temperature, units.TEMPERATURE)})


def _gauge(failure: Failure, nominal: Outcome, outcome: Outcome, state: State) -> dict[str, Any] | None:
    """The one that shows a failure best: on a feed that it cuts off, if it does, and with the greatest change."""
    feeds = failure.cut_off or [
        Feed(name, k) for name, own in state.bearings.items() for k in range(len(own.recess_pressures))
    ]

    def readings(feed: Feed) -> tuple[float, float]:
        path = f"{dotted('bearings', feed.bearing)}.recess_pressures.{feed.number}"
        # Where the rotor comes to rest on its lands, a recess that gets no oil has no pressure.
        return nominal[path], outcome[path] if outcome.status == OK else 0.0

    if not feeds or (outcome.status != OK and not failure.cut_off):
        return None
    feed = max(feeds, key=lambda each: round(abs(np.subtract(*readings(each))), -1))
    usual, failed = readings(feed)
    return {"bearing": feed.bearing, "recess": feed.number, "usual": usual, "failed": failed}


def _described(failure: Failure, nominal: Outcome, outcome: Outcome, state: State) -> dict[str, Any]:
    gaps = {name: outcome[f"{dotted('bearings', name)}.min_clearance"] for name in state.bearings}
    is_solved = outcome.status == OK
    return {
        "failure": failure.name,
        "alike": list(failure.alike),
        "set": failure.values,
        "min_clearance": outcome["min_clearance"] if is_solved else 0.0 if outcome.touches else math.nan,
        "bearing": min(gaps, key=gaps.__getitem__) if is_solved else outcome.touches or None,
        "least_stiffness": outcome["least_stiffness"],
        "gauge": _gauge(failure, nominal, outcome, state),
        "recess_pressures": {name: recess_figures(outcome, name, "recess_pressures") for name in state.bearings},
        "message": outcome.message,
    }


def _most_loaded(state: State) -> str:
    return max(state.bearings, key=lambda name: state.bearings[name].max_pressure)


def _free_to_move_sideways(case: Case) -> Case:
    """A journal's shaft leaves the line of its load when a restrictor fails."""
    operation = case.operation
    if case.floats or not any(bearing.radial_pattern for bearing in case.bearings.values()):
        return case
    held = [axis for axis in "xy" if getattr(operation.load, axis) is getattr(operation.displacement, axis) is None]
    return case.with_values({f"operation.load.{axis}": "0 N" for axis in held})


def _held_warnings(case: Case, state: State, points: Points) -> Iterator[str]:
    """Where a failure would move the rotor in a way that the case does not allow."""
    size = max(
        film.size for name, own in case.bearings.items() if name not in case.compensators for film in own.films() or ()
    )
    usual = max(abs(state.stiffness[axis * 2]) for axis in "xyz") * state.min_clearance
    held = [
        axis
        for axis in COORDINATES[:5]
        if np.nanmax(np.abs(points[f"force.{axis}"] - state.force[axis]), initial=0)
        > _NOTABLE_FORCE * usual * (size / 2 if axis[0] == "r" else 1)
    ]
    if held:
        no_load = "0 N*m" if held[0].startswith("r") else "0 N"
        yield (
            f"The case holds the rotor in {' and '.join(held)}, and some failures push it that way. If nothing else "
            f'holds it there, the gaps will be less: let it go with operation.load.{held[0]} = "{no_load}".'
        )


class Failures(Plan):
    condition: str | None = None  # by default the case as it is written
    kelvin: Annotated[float, quantity(units.RISE, 0.1, 100)] = 15.0  # by which the oil is too hot or too cold

    def _sound_machine(self, case: Case, runner: Runner) -> tuple[Case, Result]:
        """With its restrictors at their size, in the chosen condition."""
        if self.condition is not None and self.condition not in case.conditions:
            raise InputError(
                f'condition: {case.name} has no "{self.condition}". {suggest(self.condition, case.conditions)}'
            )
        plain = _free_to_move_sideways(steady_alone(case).with_values({"dynamics": None, "circuit": None}))
        sound = built(plain, runner.one(plain).solved("The machine has no solution even with no failure."))
        if self.condition is not None:
            sound = variant(sound, case.conditions[self.condition].set)
        return sound, runner.here(sound)

    def run(self, case: Case, runner: Runner) -> Study:
        sound, result = self._sound_machine(case, runner)
        state = result.state
        drawn = solution_of(result).case
        supplies = list(_lost_supplies(drawn, state))
        failures = [*_blockages(drawn, state), *supplies, *_wrong_temperatures(drawn, self.kelvin)]
        nominal = runner.one(sound).solved()
        solved = runner.many(sound, [failure.values for failure in failures if not failure.leaves_no_oil])
        rows = iter(range(len(solved)))
        dry = Outcome(NO_SOLUTION, "No oil reaches any film.", touches=_most_loaded(state))
        outcomes = [dry if failure.leaves_no_oil else solved.outcome(next(rows)) for failure in failures]
        entries = [_described(failure, nominal, outcome, state) for failure, outcome in zip(failures, outcomes)]
        order = sorted(range(len(entries)), key=lambda row: np.nan_to_num(entries[row]["min_clearance"], nan=1e-12))
        points = Points.of([({"failure": failures[row].name}, outcomes[row]) for row in order])
        findings = FailureRanking(failures=[entries[row] for row in order], figures=nominal.figures)
        warnings = [*result.warnings, *_held_warnings(drawn, state, points)]
        passed = all(outcome.status == OK for failure, outcome in zip(failures, outcomes) if failure not in supplies)
        return Study("failures", case, points, findings, warnings, passed=passed)
