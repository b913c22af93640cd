"""The solutions of a linear problem under the loads that it has met, from which like loads get theirs.

The forces on a part change smoothly along a study or a timeline, so a few dozen loads soon span all the others. A
load is solved for only as far as it lies outside that span.
"""

from collections.abc import Callable

import numpy as np

from padflex.support.arrays import Floats

_NEGLIGIBLE = 1e-8  # of a load: ten times what Newton's method leaves in it
_MOST_KEPT_VALUES = 8_000_000


class SolvedLoads:
    """Orthonormal loads of `size` entries, each with its solution of some `shape`."""

    def __init__(self, size: int, shape: tuple[int, ...]) -> None:
        # One attribute holds both, so that threads which share a part never see them out of step.
        self._known: tuple[Floats, Floats] = np.zeros((0, size)), np.zeros((0, *shape))

    def solution(self, load: Floats, solve: Callable[[Floats], Floats]) -> Floats:
        """What `solve` would give for a load."""
        loads, solutions = self._known
        shares = loads @ load
        rest = load - shares @ loads
        round_off = loads @ rest
        rest -= round_off @ loads
        found = np.tensordot(shares + round_off, solutions, 1)
        size = np.linalg.norm(rest)
        if not size > _NEGLIGIBLE * np.linalg.norm(load):
            return found
        further = solve(rest / size)
        if solutions.size + further.size < _MOST_KEPT_VALUES:
            self._known = np.vstack([loads, rest / size]), np.concatenate([solutions, further[None]])
        return found + size * further
