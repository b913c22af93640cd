"""The heat of a gas film: its friction, which the walls take nearly all of.

An ideal gas that is throttled keeps its temperature, so its pressure makes no heat. The little that the gas carries off
is taken evenly from all over the film, with no regard to the way that it flows. The work of the pressure's shear is
spread evenly too, since the gas carries it along as it is compressed and expands.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.gas import GasState
from padflex.film.transport import NUSSELT, Heating, HeatingChange, Network
from padflex.film.volumes import volumes_of
from padflex.support.arrays import Floats


class GasHeating(Heating):
    """Its network has a link into each node from the supply, and one back out.

    A vacuum pocket has no heat of its own.
    """

    def __init__(self, state: GasState) -> None:
        film = state.film
        grid = film.grid
        volumes = volumes_of(grid)
        places = grid.count + grid.recess_count
        nodes = np.arange(grid.count)
        outside = np.full(grid.count, places)
        self._state = state
        self._pockets = np.zeros(grid.recess_count)
        self._shares = volumes.areas / volumes.areas.sum()
        self._per_mass_flow = np.tile(film.gas.specific_heat * self._shares, 2)
        self.network = Network(np.append(outside, nodes), np.append(nodes, outside), grid.count, places)
        self.flows = self._per_mass_flow * state.powers().mass_flow
        self.mixed_pairs = np.zeros((2, 0), dtype=int)
        self.counterflows = np.zeros(0)
        of_sliding, of_pressure = state.frictions * grid.areas
        on_lands = volumes.join_nodes @ (of_sliding @ volumes.shares).ravel() + self._shares * of_pressure.sum()
        self.made = np.append(on_lands, self._pockets)
        self.throttling_rises = self._pockets
        self.capacities = np.zeros(places)

        transfer = NUSSELT * film.gas.heat_conductivity
        grooves = volumes.join_nodes @ ((film.groove_depths * grid.areas) @ volumes.shares).ravel() / volumes.areas
        depths = state.gap + grooves
        self.wall_conductances = np.append(transfer * volumes.areas / depths, self._pockets)
        self._conductances_by_gap = np.append(-transfer * volumes.areas / depths**2, self._pockets)

    @cached_property
    def _tangents(self) -> tuple[sparse.csr_array, sparse.csr_array, Floats, Floats]:
        """Of the sliding's heat at the nodes, by the gap and the warming; of the rest, by the gap and the pressure."""
        state = self._state
        grid = state.film.grid
        volumes = volumes_of(grid)
        flows = state.flows
        of_sliding, of_pressure = state.frictions

        def at_nodes(slopes: Floats) -> sparse.csr_array:
            return grid.summed((volumes.shares.T * (slopes * grid.areas)[:, None]) @ grid.values)

        return (
            at_nodes(-of_sliding / flows.depth),
            at_nodes(of_sliding * flows.log_viscosity_slopes),
            grid.integrate(of_pressure / flows.depth),
            grid.integrate(0.0, flows.depth[..., None] / 2 * state.velocity),
        )

    def change(self, disturbance: Disturbance, response: FilmResponse, line_losses: Floats) -> HeatingChange:
        gap = disturbance.gap
        assert gap and disturbance.warming
        by_gap, by_warming, spread_by_gap, spread_by_pressure = self._tangents
        made = by_gap @ gap.lands + by_warming @ disturbance.warming.lands
        made += np.outer(self._shares, spread_by_gap @ gap.lands + spread_by_pressure @ response.pressure.lands)
        none = np.zeros_like(gap.recesses)
        return HeatingChange(
            flows=np.outer(self._per_mass_flow, self._state.feed_change(gap.lands, response)),
            counterflows=none[:0],
            made=np.concatenate([made, none]),
            wall_conductances=self._conductances_by_gap[:, None] * np.concatenate(gap),
            throttling_rises=none,
            pumping_power=none.sum(axis=0),
        )
