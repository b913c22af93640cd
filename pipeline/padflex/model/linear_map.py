"""Quantities that are linear in a few of the unknowns, such as the pressure before each of a film's restrictors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from padflex.support.arrays import Floats, Indices


class Term(NamedTuple):
    """One quantity's dependence on one unknown."""

    quantity: int
    unknown: int
    weight: float


class LinearMap:
    """A matrix from the unknowns to `count` quantities, kept only for the unknowns that it uses.

    It is false if it uses none.
    """

    def __init__(self, count: int, terms: Sequence[Term] = ()) -> None:
        self.unknowns: Indices = np.unique([term.unknown for term in terms]).astype(int)
        self.matrix = np.zeros((count, len(self.unknowns)))
        for quantity, unknown, weight in terms:
            self.matrix[quantity, np.searchsorted(self.unknowns, unknown)] += weight

    def __bool__(self) -> bool:
        return bool(len(self.unknowns))

    def of(self, unknowns: Floats) -> Floats:
        """The quantities, for a vector of all unknowns or for columns of them."""
        return self.matrix @ unknowns[self.unknowns]

    def add_transposed(self, values: Floats, residual: Floats) -> None:
        """Add a value for each quantity to the rows of its unknowns, with the same weights."""
        residual[self.unknowns] += self.matrix.T @ values
