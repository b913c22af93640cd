"""Going straight to the load at which a film closes, or at which the stiffness is lost before that.

The load is one more unknown, and the least gap is prescribed in its place, so that a peak of the load is no bar.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from padflex.machine.balance import PATH_PRECISION
from padflex.machine.state import TOUCHDOWN, MachineState
from padflex.solvers.newton import Stalled
from padflex.support.arrays import Floats


class _Station(NamedTuple):
    """A state on the way, nearly in balance."""

    point: MachineState
    gap: float  # the least, over its clearance
    load: float  # since the start
    stiffness: float  # the further load that would close the least gap by its clearance
    stable: bool


def _over_clearances(point: MachineState, change: Floats | None = None) -> Floats:
    """The gaps at all nodes, or their changes."""
    pairs = zip(point.machine.couplings, point.films)
    return np.concatenate(
        [(film.gap if change is None else own.opening(change).lands) / own.film.clearance for own, film in pairs]
    )


class _Approach:
    def __init__(self, start: MachineState, vector: Floats) -> None:
        self.start, self.vector = start, vector
        self.highest = 0.0  # of the loads that were carried on the way

    def load_at(self, point: MachineState) -> float:
        return float((point.condition.values - self.start.condition.values) @ self.vector / (self.vector @ self.vector))

    def station(self, point: MachineState, goal: float, tolerance: float, onward: bool = True) -> _Station:
        """At the least gap `goal`, or at the first unstable state on the way `onward`. Raises Stalled."""
        for attempt in range(40):
            change, along, stable = point.step(self.vector)
            gaps, stepped, rates = (_over_clearances(point, each) for each in (None, change, along))
            warming = point.heat.balanced() - point.rises if point.machine.liquid else 0 * point.rises
            tightest = int((gaps + 1e-9 * rates / (np.abs(rates).max() or 1)).argmin())
            self.highest = max(self.highest, self.load_at(point) * (stable and point.residual < 1e-3))
            if onward and not stable:
                if not attempt:
                    break
                goal, onward = float(gaps.min()), False
            if (
                abs(gaps.min() / goal - 1) < 1e-3
                and point.residual < tolerance
                and np.abs(warming).max() < 100 * tolerance
            ):
                return _Station(point, float(gaps.min()), self.load_at(point), -1 / float(rates[tightest]), stable)
            if not onward:
                more = float((goal - gaps[tightest] - stepped[tightest]) / rates[tightest])
            elif (closing := rates < 0).any():
                more = float(((max(goal, gaps.min() / 2) - gaps - stepped)[closing] / rates[closing]).min())
            else:
                break
            share = point.safe_share(change + more * along)
            condition = replace(point.condition, values=point.condition.values + share * more * self.vector)
            unknowns = point.unknowns + share * (change + more * along)
            point = MachineState.at(
                point.machine, condition, unknowns, point, point.rises + np.clip(0.7 * warming, -2, 2)
            )
        raise Stalled("the load peaks before a film closes")

    def peak(self, beyond: _Station) -> MachineState:
        """The last stable state before an unstable one."""
        first, before = float(_over_clearances(self.start).min()), beyond
        while not before.stable:
            if before.gap >= first * 0.999:
                raise Stalled("no stable state is found on the way")
            beyond, before = before, self.station(before.point, min(1.5 * before.gap, first), 1e-5, False)
        for _ in range(16):
            reach = before.stiffness * (before.gap - beyond.gap)
            share = before.stiffness / (before.stiffness - beyond.stiffness) if beyond.stiffness < 0 else 1.0
            if reach <= 0:
                break
            if reach * share < PATH_PRECISION * max(abs(before.load), before.point.gross_forces[:3].max() / 100):
                return before.point
            aim = float(np.clip(0.95 * share, 0.1, 0.9)) if share < 1 else 0.5
            goal = math.exp((1 - aim) * math.log(before.gap) + aim * math.log(beyond.gap))
            middle = self.station((before if aim <= 0.5 else beyond).point, goal, 1e-5, False)
            before, beyond = (middle, beyond) if middle.stable else (before, middle)
        raise Stalled("the load's peak is not found")


def close_in(point: MachineState, vector: Floats) -> MachineState:
    """The least gap is halved at each of Newton's steps until it touches, or until the rotor turns unstable.

    Raises Stalled where this finds no end.
    """
    approach = _Approach(point, vector)
    last = approach.station(point, TOUCHDOWN, 1e-5)
    if not last.stable and any(film.once_starved.any() for film in last.point.films):
        raise Stalled("the load may peak as each recess starves, and such long steps pass over the first peak")
    end = last.point if last.stable else approach.peak(last)
    if approach.load_at(end) < 0.999 * approach.highest:  # a peak was passed unseen
        raise Stalled("the load peaks before a film closes")
    return end
