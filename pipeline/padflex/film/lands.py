"""A liquid film's lands in balance with its recesses, for one linear flow law.

Each node of the lands has one unknown: its pressure or, where the film has cavitated, its void (see rupture.py).
Flows through edges and rims are taken from the weak form's residual there, so that mass balances to round-off.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.film.changes import FilmResponse, FilmValues
from padflex.film.feed import Feed
from padflex.film.rupture import FullFilm
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats, Mask

# A wrong zone may give a starved recess a conductance below zero. Where that recurs, a nearer start is far quicker.
_MOST_NEGATIVE_CONDUCTANCES = 2
_FIRST_STEPS = 4  # while the zone is far off, a recess may seem starved that is not


@dataclass(frozen=True, eq=False)
class LandProblem:
    """The equations of a film's lands: at each free node, `matrix @ pressure = dragged`."""

    rupture: FullFilm
    matrix: sparse.csr_array  # each node's outflow for the pressures
    dragged: Floats  # each node's inflow from the sliding
    gap: Floats
    feed: Feed

    def solved(self, ruptured: Mask, starved: Mask | None, may_starve: Mask) -> "Lands":
        """Find the cavitated zone, from a guess at the `ruptured` nodes and the `starved` recesses. Raises Stalled.

        All nodes that are on the wrong side change sides at once. Where that goes in a circle, a random half of them
        does. The search returns early, unsettled, where a recess starves that is not one of `may_starve`.
        """
        zones_seen = set[bytes]()
        changes_of_side = 0
        negative_conductances = 0
        for step in range(400):
            lands = Lands(self, ruptured, starved)
            if not self.rupture.may_rupture.any() or not (wrong := lands.wrong_nodes()).any():
                return lands
            if step >= _FIRST_STEPS and (lands.with_voids & ~may_starve).any():
                return lands
            negative_conductances += starved is not None and bool((np.diag(lands.conductance)[starved] < 0).any())
            if negative_conductances > _MOST_NEGATIVE_CONDUCTANCES:
                break
            if ruptured.tobytes() in zones_seen:
                wrong &= np.random.default_rng(len(zones_seen) + changes_of_side).random(len(wrong)) < 0.5
            zones_seen.add(ruptured.tobytes())
            ruptured = ruptured ^ wrong
            changes_of_side += int(wrong.sum())
            starved = lands.recesses.starved
        raise Stalled("the ruptured zone does not settle")


class Lands:
    """The solution of a LandProblem for one given zone of `ruptured` nodes.

    The lands are solved once for the sliding, and once for a unit of pressure in each recess. That gives the
    `conductance` between the recesses, with which the feed finds their pressures.
    """

    def __init__(self, problem: LandProblem, ruptured: Mask, starved: Mask | None) -> None:
        self.problem = problem
        self.ruptured = ruptured
        rims = problem.rupture.grid.rims
        self._mixed_matrix, self._solve = problem.rupture.system(problem.matrix, ruptured)
        from_rims = problem.matrix @ rims
        # (recess, node): the outflow from each recess for each node's unknown.
        self._recess_outflows = (self._mixed_matrix.T @ rims).T if ruptured.any() else from_rims.T

        fields = self._solve(np.column_stack([problem.dragged, -from_rims]))
        of_sliding = fields[:, 0]
        self._per_level = rims + fields[:, 1:]  # the unknowns for a unit of each recess's level
        self.conductance = self._recess_outflows @ self._per_level
        dragged_out = self._recess_outflows @ of_sliding - rims.T @ problem.dragged

        self._empty_share_per_level = np.zeros(rims.shape[1])
        if starved is None or not (starved.any() and problem.rupture.conserves_mass):
            self.recesses = problem.feed.balanced(dragged_out, self.conductance)
            starved = self.recesses.starved
        if starved.any() and problem.rupture.conserves_mass:
            self._starve(dragged_out, starved)

        self.unknowns = of_sliding + self._per_level @ self.recesses.levels
        self.is_void = ruptured | (rims @ self.recesses.starved > 0)
        self.pressure = np.where(self.is_void, 0, self.unknowns)
        self.voids = np.where(self.is_void, self.unknowns, 0)

    def _starve(self, dragged_out: Floats, starved: Mask) -> None:
        """Balance the recesses again, with each starved one letting the same share of void out over all its rim.

        Among voids a recess's conductance may have any sign. So it also has a false balance above ambient pressure,
        and the search starts below. The conductance's size only scales the level there.
        """
        rupture = self.problem.rupture
        rims = rupture.grid.rims
        own_conductances = np.abs(np.diag(self.conductance))
        rim_voids = rims * self.problem.gap[:, None]  # of a recess that is wholly empty
        void_outflows = rupture.void_outflow(rim_voids)
        land_unknowns = self._solve(void_outflows)
        oil_saved = rims.T @ void_outflows - self._recess_outflows @ land_unknowns
        least_saved = 1e-9 * np.abs(void_outflows).sum(axis=0) + 1e-300
        self._empty_share_per_level = -own_conductances / np.maximum(np.diag(oil_saved), least_saved)
        when_starved = -oil_saved * self._empty_share_per_level
        np.fill_diagonal(when_starved, own_conductances)
        self.recesses = self.problem.feed.balanced(dragged_out, self.conductance, when_starved, starved)
        per_starved_level = (rim_voids + land_unknowns) * self._empty_share_per_level
        self._per_level = np.where(self.recesses.starved, per_starved_level, self._per_level)

    @property
    def with_voids(self) -> Mask:
        """The recesses that let voids out."""
        return self.recesses.starved & self.problem.rupture.conserves_mass

    @property
    def empty_shares(self) -> Floats:
        """Of each recess."""
        return self.recesses.levels * self._empty_share_per_level * self.recesses.starved

    @cached_property
    def inflow(self) -> Floats:
        """Into the lands at each node. It is zero but on an edge or a rim."""
        problem = self.problem
        return problem.matrix @ self.pressure - problem.dragged - problem.rupture.void_outflow(self.voids)

    def wrong_nodes(self) -> Mask:
        """Those with a pressure or a void below zero, and edges that draw oil in. Each is weighed as a flow."""
        problem = self.problem
        grid = problem.rupture.grid
        as_flows = self.unknowns * np.abs(self._mixed_matrix.diagonal())
        flows = np.where(grid.drained & ~self.ruptured, -self.inflow, as_flows)
        mean_pressure_flow = problem.matrix.diagonal() @ self.pressure / grid.count
        noise = 1e-11 * max(np.abs(self.inflow).max(), 1e-2 * mean_pressure_flow, np.abs(problem.dragged).max())
        return problem.rupture.may_rupture & (flows < -noise)

    def outflow_by_gap(self, gap: Floats) -> Floats | float:
        """What a starved recess's share of void holds back of a wider gap's flow, for columns of changes of the gap."""
        shares = self.problem.rupture.grid.rims @ self.empty_shares
        return -self.problem.rupture.void_outflow(shares[:, None] * gap) if shares.any() else 0.0

    def response(self, outflows: FilmValues, further_feed: Floats, supply_rises: Floats | None) -> FilmResponse:
        """The changes that make up for extra `outflows`, while restrictors pass more or have a higher supply."""
        recesses = self.recesses
        at_held_levels = -self._solve(outflows.lands)
        from_recesses = outflows.recesses + self.problem.rupture.grid.rims.T @ outflows.lands
        from_recesses += self._recess_outflows @ at_held_levels
        levels = recesses.level_per_outflow @ (from_recesses - further_feed)
        if supply_rises is not None:
            levels += recesses.level_per_supply @ supply_rises
        unknowns = at_held_levels + self._per_level @ levels
        flows = from_recesses + recesses.outflow_per_level @ levels
        if not self.is_void.any():
            return FilmResponse(FilmValues(unknowns, levels), flows)
        is_void = self.is_void[:, None]
        starved = recesses.starved[:, None]
        pressure = FilmValues(unknowns * ~is_void, levels * ~starved)
        voids = FilmValues(unknowns * is_void, levels * starved * self._empty_share_per_level[:, None])
        return FilmResponse(pressure, flows, voids)
