"""Following a solution along a path, as far as it exists."""

from collections.abc import Callable
from typing import TypeVar

from padflex.solvers.newton import Stalled

State = TypeVar("State")


def follow_path(start: State, solve: Callable[[float, State], State], precision: float) -> tuple[State, Stalled | None]:
    """The last solution, and what ended the path before its goal.

    `solve` gives the solution at a share of the way from a nearby one, or raises Stalled. The end is found to
    `precision` times the way travelled.
    """
    state, done, stride, stall = start, 0.0, 0.5, None
    while done < 1 and stride > precision * max(done, 1e-7):
        share = min(done + stride, 1.0)
        try:
            state, done, stride = solve(share, state), share, stride * 1.5
        except Stalled as error:
            stride, stall = (share - done) / 3, error
    return state, stall if done < 1 else None
