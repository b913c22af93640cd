"""The outside loads as a component, with the masses that are given beside them."""

from collections.abc import Iterator, Sequence

import numpy as np

from padflex.model.component import Component, Evaluation, Mass
from padflex.model.condition import Condition
from padflex.support.arrays import Floats


class OutsideLoads(Component):
    """The forces are those of the condition, so that a path can vary them. The masses are rigid ones at places."""

    name = "outside loads"

    def __init__(self, masses: Sequence[Mass]) -> None:
        self._masses = masses

    def masses(self) -> Iterator[Mass]:
        yield from self._masses

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return _Loaded(condition.load)


class _Loaded(Evaluation):
    def __init__(self, load: Floats) -> None:
        self._load = load

    def add_residual(self, residual: Floats) -> None:
        residual -= self._load

    def add_sizes(self, sizes: Floats) -> None:
        sizes += np.abs(self._load)
