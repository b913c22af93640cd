"""A film's lands where they touch. The faces' roughness then carries, and the fluid still passes through it.

It acts only in time, since a machine that rests on its lands has no steady state that counts.
"""

import numpy as np

from padflex.components.films import FilmComponent
from padflex.film.changes import FilmValues
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.support.arrays import Floats

_HARDNESS = 2e9  # pascals, as of steel: a pressure of a hundredth of this flattens the roughness by 1 %


class LandContact(Component):
    """The pressure is `_HARDNESS` times (`contact_gap` / gap - 1), so that no load closes the gap."""

    def __init__(self, film: FilmComponent, contact_gap: float) -> None:
        self.name = f"contact of {film.name}"
        self.film = film
        self.contact_gap = contact_gap

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        if condition.step and (gap := self.film.gaps(unknowns).lands).min() < self.contact_gap:
            return Touching(self, gap)
        return Evaluation()


class Touching(Evaluation):
    def __init__(self, contact: LandContact, gap: Floats) -> None:
        self._gap = contact.film.gap
        squeezed = contact.contact_gap / gap
        in_recesses = np.zeros(contact.film.film.grid.recess_count)
        self._pressure = FilmValues(_HARDNESS * np.maximum(squeezed - 1, 0), in_recesses)
        self._slopes = -_HARDNESS * squeezed / gap * (squeezed > 1)

    @property
    def load(self) -> float:
        """What the roughness carries, in N."""
        return float(np.linalg.norm(self._gap.own_forces(self._pressure)[:3]))

    def add_residual(self, residual: Floats) -> None:
        self._gap.add_residual(self._pressure, residual)

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        opening = self._gap.opening(change)
        self._gap.add_residual(FilmValues(self._slopes[:, None] * opening.lands, 0 * opening.recesses), residual)

    def add_sizes(self, sizes: Floats) -> None:
        forces = self._gap.gross_forces(self._pressure)
        sizes[: len(forces)] += forces
