"""Stepping a system through time, by the implicit method TR-BDF2 (Bank and others, 1985).

Each step is a trapezoid stage and then a backward-difference stage. That is of second order, damps stiff transients
at once, and adds next to no damping to an oscillation that it resolves, which a bearing at the edge of pneumatic
hammer needs. Both stages have the same form, so a system need only know how to solve that:

    the rate at which it stores = rate * what it stores - memory
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Protocol, Self, TypeVar

from padflex.support.arrays import Floats

_FIRST_STAGE = 2 - math.sqrt(2)  # of a step. With this share both stages have the same `rate`.
_MIDDLE_WEIGHT = 1 / (_FIRST_STAGE * (2 - _FIRST_STAGE))


class Instant(Protocol):
    """A system at one time."""

    @property
    def stored(self) -> Floats:
        """All that it integrates, as one vector: places, velocities, masses of fluid, heat."""

    def later(self, time: float, rate: float, memory: Floats) -> Self:
        """The system at a later time, at which `stored` grows at `rate * stored - memory`."""


AnyInstant = TypeVar("AnyInstant", bound=Instant)


def integrate(start: AnyInstant, growth: Floats, times: Sequence[float]) -> Iterator[AnyInstant]:
    """The system at each of `times` after the first, with one step from each to the next.

    `start` is the system at the first time, and `growth` the rate of its `stored` there.
    """
    now = start
    for time, next_time in itertools.pairwise(times):
        step = next_time - time
        rate = float(f"{2 / (_FIRST_STAGE * step):.12g}")  # equal steps get equal rates, and may share their factors
        middle = now.later(time + _FIRST_STAGE * step, rate, rate * now.stored + growth)
        memory = rate * (_MIDDLE_WEIGHT * middle.stored + (1 - _MIDDLE_WEIGHT) * now.stored)
        now = middle.later(next_time, rate, memory)
        growth = rate * now.stored - memory
        yield now
