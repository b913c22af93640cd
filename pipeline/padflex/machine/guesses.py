"""A start for a solve, from states nearby."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.support.arrays import Floats


@dataclass(frozen=True)
class Guess:
    """It only saves work: each of its arrays is checked, and improved where it falls short."""

    unknowns: Floats
    rises: Floats
    answers: Floats | None = None  # the parts' to each coordinate's move, and to its squeeze
    near: Any = None  # a state of the same machine on other meshes, whose ruptured zones are a start too

    @classmethod
    def blend(cls, weights: Sequence[float], guesses: Sequence["Guess"]) -> "Guess":
        def mixed(arrays: Sequence[Floats]) -> Floats:
            return np.tensordot(weights, arrays, 1)

        answers = [each.answers for each in guesses if each.answers is not None]
        return cls(
            mixed([each.unknowns for each in guesses]),
            mixed([each.rises for each in guesses]),
            mixed(answers) if len(answers) == len(guesses) else None,
        )


def lagrange_weights(known: Sequence[float], wanted: float) -> list[float]:
    """Those of the polynomial through values at distinct places."""
    return [float(np.prod([(wanted - other) / (own - other) for other in known if other != own])) for own in known]
