"""Stepping a system through time, by the implicit method TR-BDF2 (Bank and others, 1985).

Each step is a trapezoid stage and then a backward-difference stage. That is of second order, and damps stiff
transients at once. The second stage may be left out. That halves the work and adds no damping at all to an oscillation,
which a bearing at the edge of pneumatic hammer needs. Both stages have the same form, so a system need only know how to
solve that:

    the rate at which it stores = rate * what it stores - memory
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

import numpy as np

from padflex.support.arrays import Floats

_FIRST_STAGE = 2 - math.sqrt(2)  # of a step. With this share both stages have the same `rate`.
_MIDDLE_WEIGHT = 1 / (_FIRST_STAGE * (2 - _FIRST_STAGE))
_REMEMBERED = 4


class Instant(Protocol):
    """A system at one time."""

    @property
    def stored(self) -> Floats:
        """All that it integrates, as one vector: places, velocities, masses of fluid, heat."""

    def later(self, time: float, rate: float, memory: Floats) -> Self:
        """The system at a later time, at which `stored` grows at `rate * stored - memory`."""


AnyInstant = TypeVar("AnyInstant", bound=Instant)


def integrate(start: AnyInstant, growth: Floats, times: Sequence[float], damped: bool = True) -> Iterator[AnyInstant]:
    """The system at each of `times` after the first, with one step from each to the next.

    `start` is the system at the first time, and `growth` the rate of its `stored` there. Steps that are not `damped`
    have the trapezoid stage alone.
    """
    now = start
    for time, next_time in itertools.pairwise(times):
        stage = (next_time - time) * (_FIRST_STAGE if damped else 1)
        rate = float(f"{2 / stage:.12g}")  # equal steps get equal rates, and may share their factors
        memory = rate * now.stored + growth
        after = now.later(time + stage, rate, memory)
        if damped:
            memory = rate * (_MIDDLE_WEIGHT * after.stored + (1 - _MIDDLE_WEIGHT) * now.stored)
            after = after.later(next_time, rate, memory)
        now = after
        growth = rate * now.stored - memory
        yield now


@dataclass(frozen=True, eq=False)
class Past:
    """The latest values of some quantity, from which its next value is foreseen."""

    times: tuple[float, ...]
    values: tuple[Floats, ...]

    def followed_by(self, time: float, value: Floats) -> "Past":
        """With one more value. It takes the place of one at the same time."""
        kept = slice(-_REMEMBERED, -1) if time == self.times[-1] else slice(1 - _REMEMBERED, None)
        return Past((*self.times[kept], time), (*self.values[kept], value))

    def at(self, time: float) -> Floats:
        """By the polynomial through all its values."""
        weights = [
            math.prod((time - other) / (own - other) for other in self.times if other != own) for own in self.times
        ]
        return np.dot(weights, self.values)
