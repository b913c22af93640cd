"""Broyden's method for the fixed point that a slow process would settle at."""

from collections.abc import Callable

import numpy as np

from padflex.solvers.newton import Stalled
from padflex.support.arrays import Floats


def settle(
    start: Floats,
    misfit: Floats,
    misfit_at: Callable[[Floats], Floats],
    longest: float,
    most_steps: int,
    tolerance: float,
) -> bool:
    """Whether the misfit f(x) - x has vanished at the last x that `misfit_at` accepted. That may raise Stalled."""
    place, inverse = start, np.eye(len(start))
    for _ in range(most_steps):
        if np.abs(misfit).max() < tolerance * max(1, np.abs(place).max()):
            return True
        step = inverse @ misfit
        if step @ misfit <= 0:  # past a fold, where the process itself would not go this way
            step, inverse = misfit, np.eye(len(misfit))
        step = step * min(1, longest / np.abs(step).max())
        for tries_left in reversed(range(4)):
            try:
                change = misfit_at(place + step) - misfit
                break
            except Stalled:
                if not tries_left:
                    raise
            step = step / 3
        inverse = inverse - np.outer(step + inverse @ change, change) / max(change @ change, 1e-300)
        place, misfit = place + step, misfit + change
    return False
