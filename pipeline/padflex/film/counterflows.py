"""Where oil is not renewed by its mean flow, and so needs another way to pass on its heat.

Each such place is mixed with another by a counterflow, which carries heat both ways and no oil. Without it the place
would warm without end, or take any temperature as its slight flows turn. There are three kinds.

- The pressure's flow stops that of the sliding. The oil then truly flows both ways within the gap. This counterflow
  spans one link, so it fades as the mesh is refined.
- Next to no oil reaches a corner between two open edges.
- Oil only circles, as behind a sealed edge. Where no wall takes its heat, that crosses the metal to the nearest recess.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from padflex.film.factors import solver_of
from padflex.film.grid import Grid
from padflex.film.liquid import LiquidState
from padflex.film.transport import NUSSELT, Network
from padflex.film.volumes import CENTRE, volumes_of
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import Footprint

_STAGNANT = 2 / 3  # of the flow of the sliding alone: below this, the oil at the still wall flows backward
_LEAST_FILL = 0.25  # a place that is all but empty is mixed as if it were so full, since its own flows are mere traces
_AT_A_CORNER = 0.02  # of the flow through a square of the lands under the film's usual pressure
_NO_DROP = 0.995  # of the recesses' pressure: no oil crosses a land that keeps so much of it


@lru_cache(maxsize=8)
def _corners(grid: Grid) -> Indices:
    """(2, corner): each node that has only nodes of open edges beside it, and the middle of its element."""
    volumes = volumes_of(grid)
    is_inward = ~(grid.drained[volumes.first] & grid.drained[volumes.second])
    is_corner = grid.drained.copy()
    is_corner[volumes.first[is_inward]] = False
    is_corner[volumes.second[is_inward]] = False
    elements, nodes = np.nonzero(is_corner[grid.elements])
    return np.array([grid.elements[elements, nodes], grid.elements[elements, CENTRE]])


def _without_an_open_edge(grid: Grid, chosen: Mask) -> Mask:
    """Of some chosen nodes, those in patches that reach no edge which drains."""
    volumes = volumes_of(grid)
    is_within = chosen[volumes.first] & chosen[volumes.second]
    ends = volumes.first[is_within], volumes.second[is_within]
    links = sparse.coo_array((np.ones(is_within.sum()), ends), (grid.count, grid.count))
    patches = connected_components(links, directed=False)[1]
    return chosen & ~np.isin(patches, patches[grid.drained])


@lru_cache(maxsize=8)
def _trapped(grid: Grid, footprint: Footprint) -> Indices:
    """(2, node): each node whose oil only circles, and the place of the nearest recess.

    No pressure drives oil across such a node, and the circle around the spin axis through it meets no recess.
    """
    rims = grid.rims[:, : footprint.recesses]
    is_on_a_rim = rims.any(axis=1)
    if not (is_on_a_rim.any() and footprint.surface.is_coaxial):
        return np.zeros((2, 0), dtype=int)
    points = footprint.surface.points(*grid.nodes)
    circles = np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
    margin = 1e-4 * np.ptp(circles, axis=0).max()
    misses_the_recesses = np.ones(grid.count, dtype=bool)
    for rim in rims.T:
        own = circles[rim > 0]
        misses_the_recesses &= ((circles < own.min(axis=0) - margin) | (circles > own.max(axis=0) + margin)).any(axis=1)
    is_trapped = _without_an_open_edge(grid, misses_the_recesses)
    if is_trapped.any():
        is_free = np.arange(grid.count) < grid.free
        matrix = grid.diffusion(np.ones(grid.areas.shape))
        pressures = solver_of(grid, matrix, is_free, True)(-matrix @ is_on_a_rim[:, None])[:, 0]
        is_trapped &= pressures > _NO_DROP
    is_trapped[grid.elements[(is_trapped | is_on_a_rim)[grid.elements].all(axis=1)]] = True  # with their rims
    nearest = KDTree(points[is_on_a_rim]).query(points[is_trapped])[1]
    return np.array([np.flatnonzero(is_trapped), grid.count + rims[is_on_a_rim].argmax(axis=1)[nearest]])


class Counterflows:
    """Those of a liquid film in one state, whose `network`'s links carry the `link_flows`. All flows are in W/K.

    Attributes
    ----------
    pairs
        (2, pair): the places that are mixed.
    flows
        Each way between them.
    stagnant
        The nodes at which the pressure's flow all but stops that of the sliding.
    """

    def __init__(self, state: LiquidState, network: Network, link_flows: Floats, has_walls: bool) -> None:
        film = state.film
        volumes = volumes_of(film.grid)
        per_kelvin = film.liquid.heat_per_kelvin
        dragged = volumes.join_links @ volumes.in_elements(state.flow.sliding / 2).ravel()
        # The network's next links lead into the nodes. They cross an open edge, or the rim of a recess.
        nodes = np.arange(film.grid.count)
        dragged = np.append(dragged, volumes.outflows @ dragged * (film.grid.drained | film.grid.rims.any(axis=1)))
        ends = np.array([np.append(volumes.first, nodes), np.append(volumes.second, nodes)])
        if state.fill:
            dragged *= np.maximum(state.fill.lands[ends].min(axis=0), _LEAST_FILL)
        link_gaps = state.gap[ends].mean(axis=0)
        onsets = _STAGNANT * per_kelvin * np.abs(dragged) * link_gaps
        self._links = np.flatnonzero(np.abs(link_flows[: len(onsets)]) < onsets)
        self._ends = ends[:, self._links]
        self.stagnant = self._ends.ravel()
        self._onsets_per_gap = (onsets / link_gaps)[self._links]
        self._shares = link_flows[self._links] / onsets[self._links]
        # It sets in smoothly, as a square, and so rounds off the turn of its link's direction.
        where_stagnant = onsets[self._links] * (1 - np.abs(self._shares)) ** 2 / 4

        corners = _corners(film.grid)
        through_a_square = per_kelvin * film.clearance**3 * film.usual_pressure / (12 * film.liquid.viscosity_at())
        at_corners = np.full(corners.shape[1], _AT_A_CORNER * through_a_square)

        trapped = corners[:, :0] if has_walls else _trapped(film.grid, film.footprint)
        through_metal = NUSSELT * film.liquid.thermal_conductivity / film.clearance * volumes.areas[trapped[0]]

        self.pairs = np.hstack([[network.first[self._links], network.second[self._links]], corners, trapped])
        self.flows = np.concatenate([where_stagnant, at_corners, through_metal])

    def change(self, link_flows: Floats, gaps: Floats) -> Floats:
        """Columns of the changes of `flows`, for those of the links' flows and of the gaps at the nodes."""
        shares = self._shares[:, None]
        by_gap = (1 - shares**2) / 4 * self._onsets_per_gap[:, None]
        changes = np.zeros((len(self.flows), gaps.shape[1]))
        changes[: len(shares)] = by_gap * (gaps[self._ends[0]] + gaps[self._ends[1]]) / 2
        changes[: len(shares)] += (shares - np.sign(shares)) / 2 * link_flows[self._links]
        return changes
