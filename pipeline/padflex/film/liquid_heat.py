"""Where a liquid film makes its heat, and how its oil flows from place to place.

The lands make mu U^2 / h + h^3 / (12 mu) |grad p|^2, or the same by the turbulent law. A recess makes its own
friction, and its restrictor turns its pressure drop into heat. Together these are the pumping and the friction power.

Each of the lands' values depends only on those at its own point. So one finite difference for each of them, taken at
all points at once, gives the whole tangent under any flow law.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.counterflows import Counterflows
from padflex.film.flow_laws import LaminarFlow
from padflex.film.grid import Grid
from padflex.film.liquid import LiquidState
from padflex.film.monotone import by_direction
from padflex.film.rupture import ConservingRupture
from padflex.film.transport import NUSSELT, Heating, HeatingChange, Network
from padflex.film.volumes import LINK_FLOWS, volumes_of
from padflex.fluids.oil import VISCOSITY_STEP
from padflex.support.arrays import Floats

_STEP = 1e-6  # relative


@lru_cache(maxsize=8)
def _network_of(grid: Grid) -> Network:
    """Its links are those of the lands; one into each node, from its recess or from outside; and each feed's."""
    volumes = volumes_of(grid)
    places = grid.count + grid.recess_count
    recesses = np.arange(grid.count, places)
    feeding = np.where(grid.rims.any(axis=1), grid.rims @ recesses, places).astype(int)
    first = np.concatenate([volumes.first, feeding, places + 1 + np.arange(grid.recess_count)])
    return Network(first, np.concatenate([volumes.second, np.arange(grid.count), recesses]), grid.count, places)


def _land_heats(flow: LaminarFlow, slope: Floats) -> Floats:
    """Per area, at the points of the lands: that of the sliding in a full film, and that of the pressure's flow."""
    of_sliding = np.sum(flow.dragging_shear(slope) * flow.sliding, axis=-1)
    return np.array([of_sliding, -flow.gap * np.sum(flow.driven(slope) * slope, axis=-1)])


class LiquidHeating(Heating):
    """`has_walls` tells whether either side of the film takes heat."""

    def __init__(self, state: LiquidState, has_walls: bool) -> None:
        film = state.film
        grid = film.grid
        flow = state.flow
        rupture = state.lands.problem.rupture
        self._state = state
        self._volumes = volumes_of(grid)
        self._per_kelvin = film.liquid.heat_per_kelvin
        self._void_links = rupture.along_links if isinstance(rupture, ConservingRupture) else None
        # A film whose voids are not followed draws what it lacks from around it.
        self._takes_in = grid.drained | grid.rims.any(axis=1) | (state.lands.ruptured & (self._void_links is None))
        self._fills = state.fill.lands[grid.elements] if state.fill else np.ones(grid.elements.shape)
        self._heats = _land_heats(flow, state.slope)
        self.network = _network_of(grid)

        per_width = flow.gap[..., None] * (flow.sliding / 2 + flow.driven(state.slope))
        in_elements = np.einsum("elpd,epd->el", self._volumes.crossings, per_width)
        of_sliding = (self._heats[0] * grid.areas) @ grid.values
        of_pressure = (self._heats[1] * grid.areas) @ self._volumes.shares
        if state.once_starved.any():
            pressures = state.pressure[grid.elements]
            outflows = np.einsum("deab,eb->dea", self._finite_volumes, pressures)
            in_elements += np.hstack([own @ links.T for own, links in zip(outflows, LINK_FLOWS)])
            further = np.einsum("dea,ea->e", outflows, pressures)
            of_pressure *= 1 + further[:, None] / (of_pressure.sum(axis=1, keepdims=True) + 1e-300)
        along_lands = self._volumes.join_links @ in_elements.ravel()
        on_lands = self._volumes.join_nodes @ (self._fills * of_sliding + of_pressure).ravel()
        self._of_sliding = self._volumes.join_nodes @ of_sliding.ravel()
        self._void_outflows = np.zeros(grid.count)
        if self._void_links is not None:
            voids = self._void_links @ state.lands.voids
            along_lands -= voids
            self._void_outflows = self._volumes.outflows @ voids
            on_lands -= state.pressure * self._void_outflows  # the work of filling a void
        self.flows = self._all_links(along_lands, state.recess_flows)

        self._counterflows = Counterflows(state, self.network, self.flows, has_walls)
        self.mixed_pairs = self._counterflows.pairs
        self.counterflows = self._counterflows.flows

        drops = state.pressure_drops
        self._recess_fills = state.fill.recesses if state.fill else np.ones(grid.recess_count)
        self._frictions = state.recess_frictions(state.surroundings.recess_gaps, state.recess_viscosities)
        in_recesses = self._frictions * self._recess_fills + np.maximum(state.recess_flows, 0) * drops
        self.made = np.concatenate([on_lands, in_recesses])
        self.made_in_backflow = float(np.minimum(state.recess_flows, 0) @ drops)
        self.throttling_rises = np.abs(drops) / self._per_kelvin

        transfer = NUSSELT * film.liquid.thermal_conductivity
        land_depths = state.gap[grid.elements] + grid.grooves
        recess_gaps = np.maximum(state.surroundings.recess_gaps, 0)
        recess_depths = np.where(grid.recess_areas, grid.recess_depths + recess_gaps, 1.0)

        def over_depths(power: int) -> Floats:
            of_lands = self._volumes.join_nodes @ (self._volumes.element_areas / land_depths**power).ravel()
            return transfer * np.concatenate([of_lands, grid.recess_areas / recess_depths**power])

        self.wall_conductances = over_depths(1)
        self._conductances_by_gap = -over_depths(2)
        gap_volumes = np.concatenate([self._volumes.areas * state.gap, grid.recess_areas * recess_gaps])
        self.capacities = self._per_kelvin * gap_volumes

    @cached_property
    def _finite_volumes(self) -> Floats:
        """(direction, element, node, node)."""
        state = self._state
        return np.array(by_direction(state.film.grid, state.flow.conductance, state.once_starved))

    def _all_links(self, along_lands: Floats, feeds: Floats) -> Floats:
        """The flows of the network, from those along the lands' links and through the restrictors; or columns."""
        into_nodes = ((self._volumes.outflows @ along_lands).T * self._takes_in).T
        return self._per_kelvin * np.concatenate([along_lands, into_nodes, feeds])

    @cached_property
    def _element_tangents(self) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
        """The flows along the lands' links and then the nodes' heats, by the gap, the warming and the pressure."""
        state = self._state
        grid = state.film.grid
        flow = state.flow
        volumes = self._volumes
        count = len(grid.elements)

        def at_points(per_width: Floats, heats: Floats) -> Floats:
            """(element, link and then node, point), for a change at each point."""
            of_links = np.einsum("elpd,epd->elp", volumes.crossings, per_width)
            of_sliding = self._fills[..., None] * grid.values.T * (heats[0] * grid.areas)[:, None]
            return np.concatenate([of_links, of_sliding + volumes.shares.T * (heats[1] * grid.areas)[:, None]], axis=1)

        wider = _land_heats(replace(flow, gap=flow.gap * (1 + _STEP)), state.slope) - self._heats
        by_gap = at_points(flow.flow_per_gap(state.slope), wider / (_STEP * flow.gap)) @ grid.values
        thicker = _land_heats(flow.slightly_thicker(), state.slope) - self._heats
        by_warming = at_points(state.flow_per_kelvin, thicker * state.log_viscosity_slopes / VISCOSITY_STEP)

        # The shear of sliding sets the scale of the step where the pressure has no slope.
        shear = np.abs(flow.dragging_shear(state.slope)).max()
        step = _STEP * max(np.abs(state.slope).max(), shear / state.film.clearance, 1.0)
        by_pressure = np.zeros((count, 21, 9))
        for direction, unit in enumerate(np.eye(2)):
            steeper = state.slope + step * unit
            per_width = flow.gap[..., None] * (flow.driven(steeper) - flow.driven(state.slope))
            by_slope = at_points(per_width / step, (_land_heats(flow, steeper) - self._heats) / step)
            by_pressure += by_slope @ grid.gradients[:, :, direction]
        if state.once_starved.any():
            by_pressure[:, :12] += np.hstack([links @ own for links, own in zip(LINK_FLOWS, self._finite_volumes)])
        return volumes.joined(by_gap), volumes.joined(by_warming @ grid.values), volumes.joined(by_pressure)

    @cached_property
    def _friction_slopes(self) -> tuple[Floats, Floats]:
        """Of each recess's friction, by its gap and by its temperature."""
        state = self._state
        gaps = state.surroundings.recess_gaps
        step = _STEP * state.film.clearance
        deeper = state.recess_frictions(gaps + step, state.recess_viscosities) - self._frictions
        thicker = state.recess_frictions(gaps, state.recess_viscosities * (1 + VISCOSITY_STEP)) - self._frictions
        slopes = state.film.log_viscosity_slopes(state.surroundings.temperatures.recesses)
        return self._recess_fills * deeper / step, self._recess_fills * thicker * slopes / VISCOSITY_STEP

    def change(self, disturbance: Disturbance, response: FilmResponse, line_losses: Floats) -> HeatingChange:
        state = self._state
        grid = state.film.grid
        gap = disturbance.gap
        warming = disturbance.warming
        assert gap and warming
        pressure = response.pressure
        by_gap, by_warming, by_pressure = self._element_tangents
        of_elements = by_gap @ gap.lands + by_warming @ warming.lands + by_pressure @ pressure.lands
        along_lands, on_lands = np.split(of_elements, [len(self._volumes.first)])

        feeds = response.restrictor_flows
        supplies = 0.0 if disturbance.supply_pressures is None else disturbance.supply_pressures
        drops = np.isfinite(state.feed.supply_pressures)[:, None] * (supplies - pressure.recesses) + line_losses
        throttled = state.pressure_drops[:, None] * feeds + state.recess_flows[:, None] * drops
        by_recess_gap, by_recess_warming = self._friction_slopes
        in_recesses = by_recess_gap[:, None] * gap.recesses + by_recess_warming[:, None] * warming.recesses
        in_recesses += (state.recess_flows > 0)[:, None] * throttled

        if self._void_links is not None and state.fill and response.voids:
            voids = response.voids.lands + (grid.rims @ state.lands.empty_shares)[:, None] * gap.lands
            void_flows = self._void_links @ voids
            along_lands -= void_flows
            on_lands -= self._void_outflows[:, None] * pressure.lands
            on_lands -= state.pressure[:, None] * (self._volumes.outflows @ void_flows)
            # A void of the same depth takes less of a wider gap.
            depths = grid.mass @ gap.lands / np.maximum(grid.node_areas, 1e-300)[:, None]
            fills = (state.lands.voids / state.node_depths)[:, None] * depths - voids
            on_lands += (self._of_sliding * (state.fill.lands > 0) / state.node_depths)[:, None] * fills
            in_recesses -= (self._frictions * (self._recess_fills > 0))[:, None] * response.voids.recesses

        flows = self._all_links(along_lands, feeds)
        return HeatingChange(
            flows=flows,
            counterflows=self._counterflows.change(flows, gap.lands),
            made=np.concatenate([on_lands, in_recesses]),
            wall_conductances=self._conductances_by_gap[:, None] * np.concatenate(gap),
            throttling_rises=np.sign(state.pressure_drops)[:, None] * drops / self._per_kelvin,
            pumping_power=throttled.sum(axis=0)
            + state.recess_pressures @ feeds
            + state.recess_flows @ pressure.recesses,
        )
