"""Heat that a flow carries through a network of well-mixed places, between walls.

    rho c q . grad(T) = the heat that is made - the sum over the walls of alpha (T - T_wall)

Each place mixes what flows in, so its outflow is never colder than its coldest source, and heat balances to round-off.
That outflow has the temperature of the place's far side. The mean over the place is taken half a step upstream of it,
in each direction that a flow comes from, and that makes the method one of second order. Where the walls take much of
the heat, the fluid nears their temperature early, and the mean lies nearer to the outflow's. Fluid that seeps in all
over a place comes from no direction, and does not shift its mean.

Two places may also be mixed by a counterflow, which carries heat both ways: see counterflows.py.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.factors import factorised
from padflex.support.arrays import Floats, Indices

NUSSELT = 3.77  # on the gap, for laminar flow between two walls at one temperature
# A flow that is well below these does not shift a place's mean its way, so that no mean jumps as a flow turns.
_SLIGHT_INFLOW = 0.03  # of all that enters the place
_SLIGHT_BY_COUNTERFLOW = 4.0  # times its counterflows


@dataclass(frozen=True, eq=False)
class Network:
    """Places, and the links between them. A link's flow counts from its `first` place to its `second`.

    The places are the `nodes` of a film's lands, and then its recesses. After these `places` come the sources, whose
    temperatures are given: the fluid around the film, and then the feed of each recess.
    """

    first: Indices
    second: Indices
    nodes: int
    places: int

    @property
    def sources(self) -> int:
        return 1 + self.places - self.nodes


class HeatingChange(NamedTuple):
    """Columns of the changes of a `Heating`'s arrays of the same names."""

    flows: Floats
    counterflows: Floats
    made: Floats
    wall_conductances: Floats
    throttling_rises: Floats
    pumping_power: Floats


class Heating(ABC):
    """What one state of a film means for the temperature of its fluid."""

    network: Network
    flows: Floats  # along each link, as the heat that it carries for each kelvin
    mixed_pairs: Indices  # (2, pair): the places that have a counterflow between them
    counterflows: Floats  # each way between those, likewise
    made: Floats  # the heat that is made at each place, in W; in a recess, with that of its restrictor
    wall_conductances: Floats  # from each place to one wall, in W/K
    capacities: Floats  # of the fluid in the gap at each place, in J/K
    throttling_rises: Floats  # of the temperature through each restrictor
    stagnant: Indices = np.zeros(0, dtype=int)  # the nodes at which the fluid all but stands still
    seeping: Indices = np.zeros(0, dtype=int)  # the links whose flow enters all over a place
    pumping_power = 0.0  # that a liquid's pumps give to the film, in W
    made_in_backflow = 0.0  # in the restrictors that pass oil back to its supply, in W

    @abstractmethod
    def change(self, disturbance: Disturbance, response: FilmResponse, line_losses: Floats) -> HeatingChange:
        """For a small disturbance of the film, its response, and the changes of the losses before its restrictors."""


class Transport:
    """The temperatures in a network. Its matrix is factorised on another thread until they are first asked for.

    `walls` are each place's conductance to all its walls, and `wall_temperatures` their mean. A place is also tied by
    the conductance `ties` to the temperatures `tied_to`, which stands for the heat that it stores. `sources` are the
    temperatures of those.
    """

    def __init__(
        self,
        heating: Heating,
        walls: Floats,
        wall_temperatures: Floats,
        ties: Floats,
        tied_to: Floats,
        sources: Floats,
    ) -> None:
        network = heating.network
        places = network.places
        forward = heating.flows >= 0
        self.upstream = np.where(forward, network.first, network.second)
        self.downstream = np.where(forward, network.second, network.first)
        self.flows = np.abs(heating.flows)
        self.signs = np.where(forward, 1.0, -1.0)
        self._places = places
        self._walls = walls
        self._wall_temperatures = wall_temperatures
        self._sources = sources

        # A counterflow is two links, one each way. Only those that lead into a place count.
        into = heating.mixed_pairs.ravel()
        self._pairs = len(heating.counterflows)
        self._mixed_into = into[into < places]
        self._mixed_from = heating.mixed_pairs[::-1].ravel()[into < places]
        self._mixed_pair = np.tile(np.arange(self._pairs), 2)[into < places]
        self._counterflows = heating.counterflows[self._mixed_pair]

        # From here on, only the links that bring something into a place count.
        self._links = np.flatnonzero((self.downstream < places) & (self.flows > 0))
        self._from = self.upstream[self._links]
        self._to = self.downstream[self._links]
        inflows = self.flows[self._links]
        self._damping = (
            walls
            + _SLIGHT_BY_COUNTERFLOW * np.bincount(self._mixed_into, self._counterflows, places)
            + _SLIGHT_INFLOW * np.bincount(self._to, inflows, places)
        )[self._to]
        self._hypotenuses = np.hypot(2 * inflows, self._damping)
        has_a_direction = self.downstream < network.nodes
        has_a_direction[heating.seeping] = False
        self._is_shifting = has_a_direction[self._links]
        shifts = inflows / self._hypotenuses * self._is_shifting
        self._shifts = np.bincount(self._to, shifts, places)
        self._from_upstream = sparse.coo_array((shifts, (self._to, self._from)), (places, places + network.sources))

        weights = np.concatenate([inflows - walls[self._to] * shifts, self._counterflows])
        rows = np.concatenate([self._to, self._mixed_into])
        columns = np.concatenate([self._from, self._mixed_from])
        is_inner = columns < places
        self._from_sources = np.zeros((places, network.sources))
        np.add.at(self._from_sources, (rows[~is_inner], columns[~is_inner] - places), weights[~is_inner])
        each = np.arange(places)
        entries = np.append(np.bincount(rows, weights, places) + walls + ties, -weights[is_inner])
        where = np.append(each, rows[is_inner]), np.append(each, columns[is_inner])
        self._solve = factorised(sparse.csc_array((entries, where))).solve

        self._heats = heating.made + walls * wall_temperatures + ties * tied_to + self._from_sources @ sources

    @cached_property
    def outflowing(self) -> Floats:
        """The temperature of what leaves each place, and then of each source. Raises Singular."""
        return np.concatenate([self._solve(self._heats), self._sources])

    @cached_property
    def means(self) -> Floats:
        """The mean temperature over each place."""
        return self._means(self.outflowing)

    @cached_property
    def _mixed_rises(self) -> Floats:
        return self.outflowing[self._mixed_into] - self.outflowing[self._mixed_from]

    @property
    def mixed_out(self) -> float:
        """The heat that counterflows take over the edges."""
        return float(self._counterflows @ self._mixed_rises)

    def _means(self, outflowing: Floats) -> Floats:
        """Over each place, from the temperatures that flow out of the places and the sources; or from columns."""
        return (outflowing[: self._places].T * (1 - self._shifts)).T + self._from_upstream @ outflowing

    @cached_property
    def field(self) -> Floats:
        """The `means` as they are shown. Where three flows meet, a mean is kept within what flows in and out."""
        least = self.outflowing[: self._places].copy()
        greatest = least.copy()
        np.minimum.at(least, self._to, self.outflowing[self._from])
        np.maximum.at(greatest, self._to, self.outflowing[self._from])
        return np.clip(self.means, least, greatest)

    @cached_property
    def _by_flows(self) -> tuple[sparse.coo_array, sparse.coo_array, Floats]:
        """For a change of the links' flows, that of the heat which warms each place's inflow, and that of the shift
        of its mean; and the change of that shift for one of its walls' conductance.
        """
        rises = self.outflowing[self._to] - self.outflowing[self._from]
        sensitivities = self._is_shifting * rises * self._damping / self._hypotenuses**3
        by_walls = -np.bincount(self._to, sensitivities * self.flows[self._links], self._places)
        by_flow = sensitivities * self._damping + _SLIGHT_INFLOW * by_walls[self._to]
        where = (self._to, self._links)
        shape = (self._places, len(self.flows))
        signs = self.signs[self._links]
        return (
            sparse.coo_array((rises * signs, where), shape),
            sparse.coo_array((by_flow * signs, where), shape),
            by_walls,
        )

    @cached_property
    def _by_counterflows(self) -> tuple[sparse.coo_array, sparse.coo_array]:
        """For a change of the counterflows, that of what holds back each place's shift, and of the heat it loses."""
        where = (self._mixed_into, self._mixed_pair)
        shape = (self._places, self._pairs)
        dampings = np.full(len(self._mixed_pair), _SLIGHT_BY_COUNTERFLOW)
        return sparse.coo_array((dampings, where), shape), sparse.coo_array((self._mixed_rises, where), shape)

    def change(
        self, more: HeatingChange, walls: Floats, wall_temperatures: Floats, sources: Floats
    ) -> tuple[Floats, Floats]:
        """Columns of the changes of `outflowing` and of `means`, for those of what sets them."""
        warming_by_flows, shift_by_flows, shift_by_walls = self._by_flows
        damping_by_counterflows, by_counterflows = self._by_counterflows
        shifts = shift_by_flows @ more.flows + shift_by_walls[:, None] * (
            walls + damping_by_counterflows @ more.counterflows
        )
        heats = more.made - warming_by_flows @ more.flows + self._from_sources @ sources
        heats -= by_counterflows @ more.counterflows
        heats += self._walls[:, None] * (wall_temperatures + shifts)
        heats += (self._wall_temperatures - self.means)[:, None] * walls
        outflowing = np.concatenate([self._solve(heats), sources])
        return outflowing, self._means(outflowing) - shifts
