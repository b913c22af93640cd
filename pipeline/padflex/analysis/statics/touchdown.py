"""Going straight to the load at which a film closes, or at which the stiffness is lost before that.

The load is one more unknown, and the least gap is prescribed in its place, so that a peak of the load is no bar.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.components.failures import TOUCHDOWN
from padflex.machine.state import MachineState
from padflex.model.steady import PATH_PRECISION, newton_disturbance, step_tangent
from padflex.solvers.failures import Stalled
from padflex.solvers.newton import Iterate, newton
from padflex.support.arrays import Floats

_TOLERANCE = 1e-5  # of a state's imbalance
_GAP_TOLERANCE = 1e-3  # relative, of the least gap
_NEARLY_THERE = 5e-3  # an error after which the last step is too short to need a tangent of its own
_PEAKS_FIRST = "the load peaks before a film closes"


@dataclass
class _Approach:
    """A load that grows from `start` along `direction`, which is a force over all unknowns."""

    start: MachineState
    direction: Floats
    highest: float = 0.0  # of the loads that were carried on the way

    def load_at(self, state: MachineState) -> float:
        """The multiple of `direction` that has been added."""
        added = state.condition.load - self.start.condition.load
        return float(added @ self.direction / (self.direction @ self.direction))


class _Prediction(NamedTuple):
    """What the tangent of one state gives."""

    newton_step: Floats  # of the unknowns, under the same load
    per_load: Floats  # their change for a unit of further load
    gaps: Floats  # at all nodes, after that step
    rates: Floats  # their change for a unit of further load
    is_stable: bool


class _AtGap(Iterate):
    """A state on the way to the one whose least gap is `goal`, as a share of the clearance.

    Going `onward`, each step halves the gap at most, and the first state that is unstable becomes the goal.
    """

    subject = "the imbalance on the way to touchdown"

    def __init__(
        self, approach: _Approach, state: MachineState, goal: float, onward: bool, is_nearly_there: bool = False
    ) -> None:
        """It `is_nearly_there` if it comes from a stable state at the goal's gap that was all but in balance."""
        self.approach = approach
        self.state = state
        self.load = approach.load_at(state)
        # Over all nodes of all films, each in a unit in which its film touches down at TOUCHDOWN.
        films = state.machine.film_components
        self._units = np.concatenate([np.full(film.film.grid.count, film.touchdown_gap / TOUCHDOWN) for film in films])
        self._gaps = np.concatenate([film.gap for film in state.films]) / self._units
        self.gap = float(self._gaps.min())

        # While the goal is far off, the step's own curvature is its greatest error, and a rough tangent will do.
        self._way_left = abs(1 - goal / self.gap) if onward else 0.0
        self.is_stable = (is_nearly_there and state.error <= _TOLERANCE) or self._prediction.is_stable
        if self.is_stable and state.error < 1e-3:
            approach.highest = max(approach.highest, self.load)
        self._onward = onward and self.is_stable
        self._goal = self.gap if onward and not self.is_stable else goal

    @cached_property
    def _prediction(self) -> _Prediction:
        state = self.state
        error = max(state.error, self._way_left, _GAP_TOLERANCE)
        tangent = step_tangent(state, state.condition.free, error, _TOLERANCE)
        moves, forces = newton_disturbance(state)
        both_forces = np.column_stack([forces, self.approach.direction])
        changes = tangent.reaction(np.pad(moves, [(0, 0), (0, 1)]), both_forces).change
        openings = np.concatenate([film.gap.opening(changes).lands for film in state.machine.film_components])
        openings /= self._units[:, None]
        return _Prediction(changes[:, 0], changes[:, 1], self._gaps + openings[:, 0], openings[:, 1], tangent.is_stable)

    @cached_property
    def _tightest(self) -> int:
        """Of equally tight nodes, the one that closes fastest."""
        rates = self._prediction.rates
        return int((self._gaps + 1e-9 * rates / (np.abs(rates).max() or 1)).argmin())

    @property
    def stiffness(self) -> float:
        """The further load that would close the least gap by its clearance."""
        return -1 / float(self._prediction.rates[self._tightest])

    @property
    def error(self) -> float:
        return max(self.state.error, abs(self.gap / self._goal - 1) * _TOLERANCE / _GAP_TOLERANCE)

    def _further_load(self) -> float:
        gaps = self._prediction.gaps
        rates = self._prediction.rates
        if not self._onward:
            return float((self._goal - gaps[self._tightest]) / rates[self._tightest])
        closing = rates < 0
        if not closing.any():
            raise Stalled(_PEAKS_FIRST)
        return float(((max(self._goal, self.gap / 2) - gaps)[closing] / rates[closing]).min())

    def step(self) -> Floats:
        """That of the unknowns, and then that of the load."""
        further = self._further_load()
        change = self._prediction.newton_step + further * self._prediction.per_load
        return self.state.safe_share(change) * np.append(change, further)

    def moved(self, step: Floats) -> "_AtGap":
        condition = self.state.condition.with_load(self.state.condition.load + step[-1] * self.approach.direction)
        state = self.state.at(self.state.unknowns + step[:-1], condition)
        is_nearly_there = self._onward and max(self.state.error, self._way_left) < _NEARLY_THERE
        return _AtGap(self.approach, state, self._goal, self._onward, is_nearly_there)

    def at_gap(self, goal: float) -> "_AtGap":
        """The state in balance at another least gap nearby, stable or not. Raises Stalled."""
        return newton(_AtGap(self.approach, self.state, goal, onward=False), _TOLERANCE, 40).solution


def _peak(beyond: _AtGap, first_gap: float) -> MachineState:
    """The last stable state before an unstable one, on a way that began at the least gap `first_gap`."""
    before = beyond
    while not before.is_stable:
        if before.gap >= first_gap * 0.999:
            raise Stalled("no stable state is found on the way")
        beyond = before
        before = before.at_gap(min(1.5 * before.gap, first_gap))
    for _ in range(16):
        # The stiffness is taken to fall to zero in a straight line between the two.
        most_gain = before.stiffness * (before.gap - beyond.gap)
        share = before.stiffness / (before.stiffness - beyond.stiffness) if beyond.stiffness < 0 else 1.0
        if most_gain <= 0:
            break
        if most_gain * share < PATH_PRECISION * max(abs(before.load), before.state.gross_forces[:3].max() / 100):
            return before.state
        aim = float(np.clip(0.95 * share, 0.1, 0.9)) if share < 1 else 0.5
        goal = math.exp((1 - aim) * math.log(before.gap) + aim * math.log(beyond.gap))
        middle = (before if aim <= 0.5 else beyond).at_gap(goal)
        if middle.is_stable:
            before = middle
        else:
            beyond = middle
    raise Stalled("the load's peak is not found")


def close_in(state: MachineState, direction: Floats) -> MachineState:
    """The last stable state as a load grows along `direction`: at touchdown, or at the load's peak.

    Raises Stalled where this finds no end, and the path must be walked instead.
    """
    approach = _Approach(state, direction)
    first = _AtGap(approach, state, TOUCHDOWN, onward=True)
    if not first.is_stable:
        raise Stalled(_PEAKS_FIRST)
    last = newton(first, _TOLERANCE, 40).solution
    while last.is_stable and last.gap > 1.01 * TOUCHDOWN:  # a state that was out of balance only seemed unstable
        gap = last.gap
        last = newton(_AtGap(approach, last.state, TOUCHDOWN, onward=True), _TOLERANCE, 40).solution
        if last.gap > 0.99 * gap:
            raise Stalled(_PEAKS_FIRST)
    if not last.is_stable and any(film.once_starved.any() for film in last.state.films):
        raise Stalled("the load may peak as each recess starves, and such long steps pass over the first peak")
    end = last.state if last.is_stable else _peak(last, first.gap)
    if approach.load_at(end) < 0.999 * approach.highest:  # a peak was passed unseen
        raise Stalled(_PEAKS_FIRST)
    end.deformed.check()
    return end
