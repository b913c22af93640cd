"""A liquid film's lands in balance with its recesses, for one linear flow law.

Flows through edges are taken from the weak form's residual there, so that mass balances to round-off.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from padflex.film.feed import Feed
from padflex.film.rupture import FullFilm
from padflex.film.state import Change
from padflex.support.arrays import Floats, Mask

# A wrong zone may give a starved recess a conductance below zero. Where that recurs, a nearer start is far quicker.
_MOST_ASTRAY = 2
_FIRST_STEPS = 4  # while the zone is far off, a recess may seem starved that is not


@dataclass(frozen=True, eq=False)
class LandProblem:
    rupture: FullFilm
    matrix: sparse.csr_array  # each node's outflow for the pressures
    dragged: Floats  # and its inflow with none
    gap: Floats
    feed: Feed

    def settled(self, ruptured: Mask, starved: Mask | None, may_starve: Mask) -> "Lands":
        """From a guess at the ruptured nodes and the starved recesses. All wrong nodes change sides at once; where
        that goes in a circle, those that keep doing so take turns. It returns early, unsettled, where a recess
        starves that is not one of `may_starve`.
        """
        seen, flipped, astray = set[bytes](), np.zeros(len(ruptured)), 0
        for step in range(400):
            lands = Lands(self, ruptured, starved)
            if not self.rupture.may_rupture.any() or not (wrong := lands.wrong_nodes()).any():
                return lands
            if step >= _FIRST_STEPS and (lands.with_voids & ~may_starve).any():
                return lands
            astray += starved is not None and bool((np.diag(lands.conductance)[starved] < 0).any())
            if astray > _MOST_ASTRAY:
                break
            if ruptured.tobytes() in seen:
                wrong &= np.random.default_rng(len(seen) + int(flipped.sum())).random(len(wrong)) < 0.5
            seen.add(ruptured.tobytes())
            ruptured, flipped, starved = ruptured ^ wrong, flipped + wrong, lands.recesses.starved
        raise np.linalg.LinAlgError("the ruptured zone does not settle")


class Lands:
    """With the ruptured nodes given. A node's unknown is its pressure, or its void if it is ruptured."""

    def __init__(self, problem: LandProblem, ruptured: Mask, starved: Mask | None) -> None:
        self.problem, self.ruptured, rims = problem, ruptured, problem.rupture.grid.rims
        self._mixed, self._solve = problem.rupture.system(problem.matrix, ruptured)
        pushed = problem.matrix @ rims
        self._into_recesses = (self._mixed.T @ rims).T if ruptured.any() else pushed.T
        fields = self._solve(np.column_stack([problem.dragged, -pushed]))
        dragged = self._into_recesses @ fields[:, 0] - rims.T @ problem.dragged
        self._spread = rims + fields[:, 1:]  # the unknowns for a unit of each recess's level
        self.conductance = self._into_recesses @ self._spread
        self._emptying = np.zeros(rims.shape[1])  # the empty share of each recess for a unit of its level
        if starved is None or not (starved.any() and problem.rupture.conserves_mass):
            self.recesses = problem.feed.settle(dragged, self.conductance)
            starved = self.recesses.starved
        if starved.any() and problem.rupture.conserves_mass:
            self._starve(dragged, starved)
        self.unknowns = fields[:, 0] + self._spread @ self.recesses.levels
        self.is_void = ruptured | (rims @ self.recesses.starved > 0)
        self.pressure, self.voids = (np.where(own, self.unknowns, 0) for own in (~self.is_void, self.is_void))

    @property
    def with_voids(self) -> Mask:
        """The recesses that let voids out."""
        return self.recesses.starved & self.problem.rupture.conserves_mass

    @property
    def _transport(self) -> sparse.csr_array:
        rupture: Any = self.problem.rupture
        return rupture.transport

    def _starve(self, dragged: Floats, starved: Mask) -> None:
        """A starved recess lets the same share of void out over all its rim.

        Among voids its conductance may have any sign. So it also has a false balance above ambient pressure, and the
        search starts below. The conductance's size only scales the level there.
        """
        rims, own = self.problem.rupture.grid.rims, np.abs(np.diag(self.conductance))
        emptied = self._transport @ (voids := rims * self.problem.gap[:, None])
        fields = self._solve(emptied)
        saved = rims.T @ emptied - self._into_recesses @ fields
        self._emptying = -own / np.maximum(np.diag(saved), 1e-9 * np.abs(emptied).sum(axis=0) + 1e-300)
        columns = -saved * self._emptying
        np.fill_diagonal(columns, own)
        self.recesses = self.problem.feed.settle(dragged, self.conductance, columns, starved)
        self._spread = np.where(self.recesses.starved, (voids + fields) * self._emptying, self._spread)

    @property
    def empty_shares(self) -> Floats:
        return self.recesses.levels * self._emptying * self.recesses.starved

    @cached_property
    def inflow(self) -> Floats:
        """Into the lands at each node; nothing but on an edge or a rim."""
        problem = self.problem
        inflow = problem.matrix @ self.pressure - problem.dragged
        return inflow - self._transport @ self.voids if problem.rupture.conserves_mass else inflow

    def wrong_nodes(self) -> Mask:
        """Those with a pressure or a void below zero, and edges that draw oil in. Each is weighed as a flow."""
        problem, grid = self.problem, self.problem.rupture.grid
        flows = np.where(grid.drained & ~self.ruptured, -self.inflow, self.unknowns * np.abs(self._mixed.diagonal()))
        noise = 1e-11 * max(
            np.abs(self.inflow).max(), 1e-2 * self.problem.matrix.diagonal() @ self.pressure / grid.count
        )
        return problem.rupture.may_rupture & (flows < -max(noise, 1e-11 * np.abs(problem.dragged).max()))

    def outflow_by_gap(self, gap: Floats) -> Floats | float:
        """What a starved recess's share of void holds back of a wider gap's flow."""
        shares = self.problem.rupture.grid.rims @ self.empty_shares
        return -(self._transport @ (shares[:, None] * gap)) if shares.any() else 0.0

    def answer(self, drains: Change, more_flow: Floats | float = 0.0, more_supply: Floats | None = None) -> Change:
        """The changes that make up for extra outflows, and for restrictors that pass more or have a higher supply."""
        recesses, direct = self.recesses, -self._solve(drains.lands)
        outflows = self.problem.rupture.grid.rims.T @ drains.lands + self._into_recesses @ direct + drains.recesses
        levels = recesses.level_per_outflow @ (outflows - more_flow)
        if more_supply is not None:
            levels = levels + recesses.level_per_supply @ more_supply
        unknowns, flows = direct + self._spread @ levels, outflows + recesses.outflow_per_level @ levels
        if not self.is_void.any():
            return Change(unknowns, levels, flows=flows)
        void, starved = self.is_void[:, None], recesses.starved[:, None]
        emptied = levels * starved * self._emptying[:, None]
        return Change(unknowns * ~void, levels * ~starved, flows=flows, voids=unknowns * void, emptied=emptied)
