"""Following a solution along a path, as far as it exists."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from padflex.solvers.failures import Stalled, without_frames

State = TypeVar("State")


class PathEnd(NamedTuple, Generic[State]):
    state: State  # the last solution that was found
    stall: Stalled | None  # what ended the path before its goal
    before: State | None = None  # the solution before the last


def follow_path(start: State, solve: Callable[[float, State], State], precision: float) -> PathEnd[State]:
    """Follow a path from `start`, in strides that grow after a success and shrink after a failure.

    `solve(share, nearby)` gives the solution at a share of the way from 0 to 1, or raises Stalled. Where the path ends
    early, its end is found to `precision` times the way travelled.
    """
    state = start
    before = None
    stall = None
    done = 0.0
    stride = 0.5
    while done < 1 and stride > precision * max(done, 1e-7):
        share = min(done + stride, 1.0)
        try:
            found = solve(share, state)
        except Stalled as error:
            stall = without_frames(error)
            stride = (share - done) / 3
        else:
            before = state
            state = found
            done = share
            stride *= 1.5
    return PathEnd(state, stall if done < 1 else None, before)
