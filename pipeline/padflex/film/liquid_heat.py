"""Where a liquid film makes its heat, and how its oil flows from place to place.

The lands make mu U^2 / h + h^3 / (12 mu) |grad p|^2, or the same by the turbulent law. A recess makes its own
friction, and its restrictor turns its pressure drop into heat. Together these are the pumping and the friction power.

Each of the lands' values depends only on those at its own point. So one finite difference for each of them, taken at
all points at once, gives the whole tangent under any flow law.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.counterflows import Counterflows
from padflex.film.flow_laws import LaminarFlow, dot
from padflex.film.grid import Grid
from padflex.film.liquid import LiquidState
from padflex.film.monotone import by_direction
from padflex.film.rupture import ConservingRupture, ReynoldsRupture
from padflex.film.transport import NUSSELT, Heating, HeatingChange, Network
from padflex.film.volumes import LINK_FLOWS, volumes_of
from padflex.fluids.oil import VISCOSITY_STEP
from padflex.support.arrays import Floats, Indices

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


@lru_cache(maxsize=8)
def _causes_of(grid: Grid) -> Indices:
    """(element, cause): the rows of its nodes in three fields that stand one below the other."""
    return np.hstack([grid.elements + field * grid.count for field in range(3)])


def _land_heats(flow: LaminarFlow, slope: Floats) -> Floats:
    """Per area, at the points of the lands: that of the sliding in a full film, and that of the pressure's flow."""
    return np.array([dot(flow.dragging_shear(slope), flow.sliding), -flow.gap * dot(flow.driven(slope), slope)])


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
        if isinstance(rupture, ReynoldsRupture):
            is_leading, _ = grid.crossed_edges(state.velocity)
            self.seeping = len(self._volumes.first) + np.flatnonzero(~is_leading)

        per_width = flow.gap[..., None] * (flow.sliding / 2 + flow.driven(state.slope))
        in_elements = self._volumes.in_elements(per_width)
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
        self.stagnant = self._counterflows.stagnant

        drops = state.pressure_drops
        self._recess_fills = state.fill.recesses if state.fill else np.ones(grid.recess_count)
        self._frictions = state.recess_frictions(state.surroundings.recess_gaps, state.recess_viscosities)
        in_recesses = self._frictions * self._recess_fills + np.maximum(state.recess_flows, 0) * drops
        self.made = np.concatenate([on_lands, in_recesses])
        self.made_in_backflow = float(np.minimum(state.recess_flows, 0) @ drops)
        self.pumping_power = state.pumping_power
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

    def _point_tangents(self) -> tuple[Floats, Floats]:
        """The flows `along_sides` and the two `_land_heats` on each point's area, as (cause, entry, element, point).

        The four causes are the gap, the warming, and the pressure's slope along the element's two sides.
        """
        state = self._state
        flow = state.flow
        wider = _land_heats(replace(flow, gap=flow.gap * (1 + _STEP)), state.slope) - self._heats
        thicker = _land_heats(flow.slightly_thicker, state.slope) - self._heats
        flows = [flow.flow_per_gap(state.slope), state.flow_per_kelvin]
        heats = [wider / (_STEP * flow.gap), thicker * state.log_viscosity_slopes / VISCOSITY_STEP]

        # The shear of sliding sets the scale of the step where the pressure has no slope.
        shear = np.abs(flow.dragging_shear(state.slope)).max()
        slope_step = _STEP * max(np.abs(state.slope).max(), shear / state.film.clearance, 1.0)
        driven = flow.driven(state.slope)
        for side in self._volumes.sides:
            step = slope_step / np.sqrt(dot(side, side))
            steeper = state.slope + step[..., None] * side
            flows.append((flow.gap / step)[..., None] * (flow.driven(steeper) - driven))
            heats.append((_land_heats(flow, steeper) - self._heats) / step)
        return np.array([self._volumes.along_sides(each) for each in flows]), np.array(heats) * state.film.grid.areas

    @cached_property
    def _element_tangents(self) -> tuple[Floats, Floats]:
        """In each element, the flows along its links and the heats at its nodes, as (element, link or node, cause).

        The causes are the gaps at its nodes, then the warming at these, and then the pressures.
        """
        state = self._state
        volumes = self._volumes
        shapes = state.film.grid.values

        def by_nodes(weights: Floats, by_points: Floats) -> Floats:
            """For `weights` that are (link or node, entry, point), and so the same in every element."""
            spread = np.einsum("lep,pcn->cepln", weights, volumes.cause_shapes)
            return np.tensordot(by_points, spread, ([0, 1, 3], [0, 1, 2]))

        flows, heats = self._point_tangents()
        of_links = by_nodes(volumes.link_weights, flows)
        if state.once_starved.any():
            of_links[..., 18:] += np.hstack([links @ own for links, own in zip(LINK_FLOWS, self._finite_volumes)])
        of_nodes = by_nodes(np.stack([shapes.T, volumes.shares.T], axis=1), heats)
        if state.fill:  # a void makes no heat by sliding
            of_nodes -= (1 - self._fills[..., None]) * by_nodes(shapes.T[:, None], heats[:, :1])
        return of_links, of_nodes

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
        columns = gap.lands.shape[1]
        causes = np.concatenate([gap.lands, warming.lands, pressure.lands]).take(_causes_of(grid), axis=0)
        of_links, of_nodes = self._element_tangents
        along_lands = self._volumes.join_links @ (of_links @ causes).reshape(-1, columns)
        on_lands = self._volumes.join_nodes @ (of_nodes @ causes).reshape(-1, columns)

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
