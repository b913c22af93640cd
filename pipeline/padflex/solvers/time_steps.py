"""Stepping a system through time, implicitly, in steps that are as long as their error allows.

The method is the backward difference of second order. It damps a stiff transient at once, so that a step may last
minutes in a system that can also move in a millisecond. A step's error is told by how far it ends from the parabola
through the three before it. After a sudden change those mean nothing, and the first steps are of first order.

The trapezoid rule may take its place. That adds no damping at all to an oscillation, which a bearing at the edge of
pneumatic hammer needs. All these have the same form, so a system need only know how to solve that:

    the rate at which it stores = rate * what it stores - memory
"""

import bisect
import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats

_REMEMBERED = 4
_MOST_GROWTH = 2.4  # of a step over the one before it: beyond 1 + sqrt(2) the method is unstable
_EVENT_PRECISION = 5e-4  # of the time since the last sudden change


class Step(NamedTuple):
    """At its end, what a system stores grows at `rate` times that, less the `memory`."""

    time: float  # at its end
    rate: float
    memory: Floats
    smooth: int  # how many of the instants before it lie on one smooth curve with it


class Instant(Protocol):
    """A system at one time."""

    @property
    def stored(self) -> Floats:
        """All that it integrates, as one vector: places, velocities, masses of fluid, heat."""

    @property
    def watched(self) -> Floats:
        """The values whose error is held within the tolerance."""

    @property
    def margins(self) -> Floats:
        """Values whose passing through zero is an event. The step over one is very short."""

    def later(self, step: Step) -> Self:
        """The system at the end of a step. Raises Stalled."""


AnyInstant = TypeVar("AnyInstant", bound=Instant)


class _Stretch:
    """The latest instants since the last sudden change. With the `growth` of what is stored, steps are trapezoids."""

    def __init__(self, time: float, instant: Instant, growth: Floats | None) -> None:
        self.began = time
        self.growth = growth
        self._stored = Past((time,), (instant.stored,))
        self._watched = Past((time,), (instant.watched,))

    @property
    def order(self) -> int:
        """The power of a step's length with which its `error` grows."""
        return min(len(self._stored.times), 3)

    def step_to(self, time: float) -> Step:
        times = self._stored.times
        stored = self._stored.values
        length = time - times[-1]
        if self.growth is not None:
            rate = float(f"{2 / length:.9g}")  # equal steps get equal rates, and may share their factors
            return Step(time, rate, rate * stored[-1] + self.growth, len(times))
        if self.order < 3:
            return self.plain_step_to(time)
        ratio = length / (times[-1] - times[-2])
        rate = (1 + 2 * ratio) / (1 + ratio) / length
        lag = ratio**2 / (1 + ratio) / length
        return Step(time, rate, rate * stored[-1] + lag * (stored[-1] - stored[-2]), self.order)

    def plain_step_to(self, time: float) -> Step:
        """One of first order, which does not overshoot where a slope jumps."""
        length = time - self._stored.times[-1]
        return Step(time, 1 / length, self._stored.values[-1] / length, self.order)

    def error(self, step: Step, instant: Instant) -> float:
        past = self._watched.latest(self.order)
        surprise = float(np.abs(instant.watched - past.at(step.time)).max(initial=0))
        return surprise / step.rate / (step.time - past.times[0])

    def add(self, step: Step, instant: Instant) -> None:
        self._stored = self._stored.followed_by(step.time, instant.stored)
        self._watched = self._watched.followed_by(step.time, instant.watched)
        if self.growth is not None:
            self.growth = step.rate * instant.stored - step.memory


def _share_before_an_event(before: Floats, after: Floats) -> float | None:
    """Of a step, by a straight line between the margins at its two ends; None if none of them passes zero."""
    passed = (before < 0) != (after < 0)
    return float((before[passed] / (before - after)[passed]).min()) if passed.any() else None


def integrate(
    start: AnyInstant,
    stops: Sequence[float],
    tolerance: float,
    longest: float = math.inf,
    jumps: Collection[float] = (),
    growth: Floats | None = None,
    sudden: float = 1e-6,
) -> Iterator[tuple[float, AnyInstant]]:
    """The time and the system after each step. Raises Stalled where even the shortest step finds no state.

    `start` is the system at the first of the rising `stops`, and a step ends at each of the others. No step is longer
    than `longest`, and none leaves more error than `tolerance`. At those stops that are `jumps`, something changes
    suddenly. Given the `growth` of what is stored at the start, the steps are undamped. What takes fewer
    seconds than `sudden` is not resolved.
    """
    time = stops[0]
    now = start
    stretch = _Stretch(time, now, growth)
    length = min(longest, stops[1] - time)
    while time < stops[-1]:
        shortest = max(sudden, 1e-11 * time) if growth is None else length
        stop = stops[bisect.bisect_right(stops, time)]
        steps_left = max(math.ceil((stop - time) / length - 1e-3), 1)
        step = stretch.step_to(stop if steps_left == 1 else time + min(length, (stop - time) / 2))
        length = step.time - time
        is_shortest = length < 1.5 * shortest
        try:
            after = now.later(step)
        except Stalled:
            if is_shortest:
                raise
            length = max(length / 4, shortest)
            continue

        error = stretch.error(step, after) / tolerance
        change = 0.85 / max(error, 1e-12) ** (1 / stretch.order)
        if error > 1 and not is_shortest:
            length = max(length * max(change, 0.1 if stretch.order > 1 else 1e-3), shortest)
            continue
        precision = max(_EVENT_PRECISION * (step.time - stretch.began), shortest)
        share = _share_before_an_event(now.margins, after.margins)
        if share is not None and length > 1.5 * precision:
            length = max(min(share, 0.9) * length - precision / 2, precision)
            continue

        if share is not None and growth is None and stretch.order > 2:
            with suppress(Stalled):
                after = now.later(stretch.plain_step_to(step.time))
        time = step.time
        now = after
        yield time, now
        has_jumped = (share is not None or (error > 1 and stretch.order > 1)) and growth is None
        stretch.add(step, now)
        length = max(min(length * min(change, _MOST_GROWTH), longest), shortest)
        if time in jumps or has_jumped:
            stretch = _Stretch(time, now, None)


@dataclass(frozen=True, eq=False)
class Past:
    """The latest values of some quantity, from which its next value is foreseen."""

    times: tuple[float, ...]
    values: tuple[Floats, ...]

    def followed_by(self, time: float, value: Floats) -> "Past":
        """With one more value. It takes the place of one at the same time."""
        kept = slice(-_REMEMBERED, -1) if time == self.times[-1] else slice(1 - _REMEMBERED, None)
        return Past((*self.times[kept], time), (*self.values[kept], value))

    def latest(self, count: int) -> "Past":
        return Past(self.times[-count:], self.values[-count:])

    def at(self, time: float) -> Floats:
        """By the polynomial through all its values."""
        weights = [
            math.prod((time - other) / (own - other) for other in self.times if other != own) for own in self.times
        ]
        return np.dot(weights, self.values)
