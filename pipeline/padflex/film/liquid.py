"""A liquid film in balance with its restrictors, and its response to small changes.

forms.py has the Reynolds equation. One solve is three nested steps, from the outside in:

1. the flow law, which is linearised again until it holds where the film is turbulent (flow_laws.py);
2. the zone that cavitates, which is moved until no node is on the wrong side (lands.py);
3. the pressures of the recesses, at which each restrictor's flow equals its recess's outflow (feed.py).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.case import units
from padflex.case.bearings.base import BearingTable
from padflex.case.bearings.recessed import Recessed
from padflex.case.restrictors import Restrictor
from padflex.case.restrictors.base import BlockedLaw, DesignPoint, Law, Pressures
from padflex.case.tables.fluids import ROOM_TEMPERATURE, Liquid
from padflex.film.base import Film, FilmState
from padflex.film.changes import Disturbance, FilmResponse, FilmValues, Storing
from padflex.film.feed import Feed
from padflex.film.figures import FeedFigures, Powers
from padflex.film.flow_laws import BulkFlow, LaminarFlow
from padflex.film.friction import land_friction, recess_friction, recess_reynolds
from padflex.film.grid import grid_of
from padflex.film.lands import LandProblem, Lands
from padflex.film.monotone import to_finite_volumes
from padflex.film.passing import Passing
from padflex.film.rupture import FullFilm, ReynoldsRupture, conserving_rupture, void_areas
from padflex.film.supplies import Supply
from padflex.fluids.oil import Oil
from padflex.fluids.turbulence import SLIDING_ONSET
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint, Motion

_KELVIN_STEP = 1e-3  # by which the viscosity's slope is taken
_TRICKLE = 1e-9  # of a usual flow: what a blocked restrictor passes
_FULL_STEPS = 20  # of the turbulent flow law; later ones are halved


@dataclass(frozen=True)
class RecessFeed:
    """How one recess gets its oil."""

    table: Restrictor
    supply: Supply
    law: Law
    design: DesignPoint  # at which that law was sized
    usual_conductance: float  # of the lands around the recess at rest, where a pump or a ratio needs it; else zero

    def law_for(self, table: Restrictor) -> Law:
        """Its law once its table has changed. A dimension that a `pressure_ratio` has settled stays as it is."""
        of_its_state = {"supply_pressure": self.table.supply_pressure, "blocked": self.table.blocked}
        if table.model_copy(update=of_its_state) == self.table:
            return self.law
        if table.pressure_ratio:
            built = self.table.as_built(self.law.facts(self.design.flow, self.design.oil), 0.0)
            sizes = {key: value.si for key, value in built.items() if isinstance(value, units.Quantity)}
            settled = {key: size for key, size in sizes.items() if getattr(table, key) is None}
            table = table.model_copy(update={"pressure_ratio": None, **settled})
        return table.law(self.design)


@dataclass(frozen=True)
class Surroundings:
    """What the machine sets for a liquid film, beside its gap. The arrays have an entry for each recess."""

    supply_pressures: Floats  # before the restrictors
    line_losses: Floats  # between a pump and the restrictors
    openings: Floats  # as each law takes it
    restrictor_temperatures: Floats
    temperatures: FilmValues  # of the oil at the nodes, and in the recesses
    recess_gaps: Floats  # the mean over each, without its depth
    storing: Storing | None = None  # in a step in time
    cushion: float = 0.0  # in time, the gap holds this much more oil per area for each pascal


class LiquidFilm(Film):
    """A film of oil or water. It can be solved once plumbing.py has given it its `feeds`."""

    table: Recessed

    def __init__(
        self,
        bearing: str,
        table: BearingTable,
        footprint: Footprint,
        fineness: float,
        liquid: Liquid,
        first_recess: int,
        passing: Passing,
    ) -> None:
        super().__init__(bearing, table, footprint, grid_of(footprint, fineness), first_recess, passing)
        self.liquid = liquid
        self.entry_loss = self.table.entry_loss
        self.feeds: list[RecessFeed] = []
        volumes = self.grid.recess_areas * (self.grid.recess_depths + self.clearance) + self.table.line_volume
        self.capacitances = volumes / (liquid.bulk_modulus or np.inf)  # more oil in each recess, per pressure

    @property
    def is_fed(self) -> bool:
        return bool(self.grid.recess_count)

    @cached_property
    def circling(self) -> Floats:
        """As `Grid.circling`, for this film in its place."""
        return self.grid.circling(self.footprint.surface)

    @cached_property
    def supply_oil(self) -> Oil:
        """The oil at the temperature of the case's supply."""
        return Oil(self.liquid.viscosity_at(), self.liquid.density, self.liquid.turbulence)

    def log_viscosity_slopes(self, temperatures: Floats) -> Floats:
        """The relative change of the viscosity for a kelvin of warming, at each of some temperatures."""
        warmer = self.liquid.viscosities(temperatures + _KELVIN_STEP)
        cooler = self.liquid.viscosities(temperatures - _KELVIN_STEP)
        return np.log(warmer / cooler) / (2 * _KELVIN_STEP)

    def rupture(self, motion: Motion, storing: Storing | None) -> FullFilm:
        """The model of cavitation (film rupture) that holds at this motion, steadily or in a step in time."""
        if not (storing or self.sliding(motion).any()):
            return FullFilm(self.grid)
        if not self.is_fed:
            return ReynoldsRupture(self.grid)
        table = self.table
        direction = self.passing(motion).direction
        per_unit = conserving_rupture(self.grid, self.footprint.surface, direction, table.flooded, table.wiped)
        return per_unit.sped_up(motion.size, storing.rate if storing else 0.0)

    def usual_surroundings(self) -> Surroundings:
        """Those in which its restrictors were sized: cold, and with each supply at its usual pressure."""
        none = np.zeros(self.grid.recess_count)
        supply = self.liquid.temperature or ROOM_TEMPERATURE
        pressures = np.array([feed.supply.usual_pressure for feed in self.feeds])
        temperatures = FilmValues(np.full(self.grid.count, supply), none + supply)
        return Surroundings(pressures, none, none, none + supply, temperatures, none + self.clearance)

    def _law(self, feed: RecessFeed, opening: float) -> Law:
        law = feed.law.opened(opening)
        if not feed.table.blocked:
            return law
        return BlockedLaw(law, _TRICKLE * self.usual_pressure * self.clearance**3 / self.supply_oil.viscosity)

    def solved(
        self, gap: Floats, motion: Motion, surroundings: Surroundings, near: "LiquidState | None" = None
    ) -> "LiquidState":
        """The film's state for a gap at its nodes. Raises Stalled.

        `near` is a state of this film on any mesh, whose cavitated zone and turbulent flow are a start.
        """
        laws = [self._law(feed, opening) for feed, opening in zip(self.feeds, surroundings.openings.tolist())]
        viscosities = self.liquid.viscosities(surroundings.restrictor_temperatures).tolist()
        oils = [Oil(viscosity, self.liquid.density, self.liquid.turbulence) for viscosity in viscosities]
        return LiquidState(self, gap, motion, Feed(surroundings.supply_pressures, laws, oils), near, surroundings)


class LiquidState(FilmState):
    """A liquid film whose flows balance. It cavitates rather than hold a pressure below ambient."""

    film: LiquidFilm
    flow: LaminarFlow  # the law of the flow over the lands
    lands: Lands
    slope: Floats  # of the pressure, as (element, point, direction)

    def __init__(
        self,
        film: LiquidFilm,
        gap: Floats,
        motion: Motion,
        feed: Feed,
        near: "LiquidState | None" = None,
        surroundings: Surroundings | None = None,
    ) -> None:
        self.film = film
        self.gap = gap
        self.motion = motion
        self.feed = feed
        self.surroundings = surroundings or film.usual_surroundings()
        self._point_temperatures = film.grid.at_points(self.surroundings.temperatures.lands)
        self.recess_viscosities = film.liquid.viscosities(self.surroundings.temperatures.recesses)
        self.velocity = film.sliding(motion)
        # A recess that has once starved keeps its finite volumes, so that no search meets that change twice.
        self.once_starved = near.once_starved if near else np.zeros(film.grid.recess_count, dtype=bool)
        self._solve(near)
        self.pressure = self.lands.pressure
        self.recess_pressures = self.lands.recesses.pressures
        self.recess_flows = self.lands.recesses.flows
        self.viscosity = float(np.average(self.flow.viscosity, weights=film.grid.areas))
        areas = film.grid.node_areas
        self.ruptured_share = float(areas[self.lands.ruptured].sum() / areas.sum())

    def _solve(self, near: "LiquidState | None") -> None:
        """Set `flow`, `lands` and `slope`."""
        grid = self.film.grid
        liquid = self.film.liquid
        storing = self.surroundings.storing
        rupture = self.film.rupture(self.motion, storing)
        self.flow = LaminarFlow(
            gap=grid.at_points(self.gap) + grid.grooves,
            sliding=self.velocity,
            viscosity=liquid.viscosities(self._point_temperatures),
            density=liquid.density,
            turbulence=liquid.turbulence,
            entries=grid.entries,
            entry_loss=self.film.entry_loss,
        )
        if near and isinstance(near.flow, BulkFlow):
            self.flow = self.flow.bulk(grid.points_from(near.film.grid, near.flow.about))
        ruptured = np.zeros(grid.count, dtype=bool)
        if near and near.ruptured_share:
            ruptured = rupture.may_rupture & grid.nodes_from(near.film.grid, near.lands.ruptured)
        starved = near.lands.recesses.starved if near else None

        for attempt in range(100):
            matrix = grid.diffusion(self.flow.conductance)
            if self.once_starved.any():
                matrix.data += self._finite_volumes().data
            inflows = grid.integrate(0.0, self.flow.carried)
            if storing:
                filling = storing.rate * self._room - storing.memory
                inflows -= filling * (np.abs(filling) > 1e-14 * storing.memory)  # round-off must not rupture it
                matrix.data[grid.diagonal] += storing.rate * self._room_per_pressure
            problem = LandProblem(rupture, matrix, inflows, self.gap, self.feed)
            self.lands = problem.solved(ruptured, starved, self.once_starved)
            ruptured = self.lands.ruptured
            starved = self.lands.recesses.starved
            if (self.lands.with_voids & ~self.once_starved).any():
                self.once_starved = self.once_starved | self.lands.with_voids
                continue
            self.slope = grid.gradient(self.lands.pressure)
            better = self.flow.improved(self.slope, 1.0 if attempt < _FULL_STEPS else 0.5)
            if better is None:
                return
            self.flow = better
        raise Stalled("the turbulent flow does not settle")

    def _finite_volumes(self) -> sparse.csr_array:
        return to_finite_volumes(self.film.grid, self.flow.conductance, self.once_starved)

    @cached_property
    def _room(self) -> Floats:
        """The volume of the gap at each node. A rim has that of its recess too, with what a membrane sweeps."""
        grid = self.film.grid
        swept = np.array([law.swept_area for law in self.feed.laws]) * self.surroundings.openings
        return grid.mass @ self.gap + grid.rim_means @ (grid.recess_areas * self.surroundings.recess_gaps + swept)

    @cached_property
    def _room_per_pressure(self) -> Floats:
        grid = self.film.grid
        cushion = self.surroundings.cushion
        return grid.rim_means @ (self.film.capacitances + cushion * grid.recess_areas) + cushion * grid.node_areas

    @property
    def stored(self) -> Floats:
        grid = self.film.grid
        voids = void_areas(grid) * self.lands.voids if self.lands.problem.rupture.conserves_mass else 0.0
        return self._room + self._room_per_pressure * self.pressure - voids

    @cached_property
    def node_depths(self) -> Floats:
        """The mean gap around each node, with its grooves. The centre of a disc has no area around it."""
        areas = self.film.grid.node_areas
        has_area = areas > 1e-9 * areas.max()
        return np.divide(self.film.grid.integrate(self.flow.gap), areas, out=self.gap.copy(), where=has_area)

    @cached_property
    def fill(self) -> FilmValues | None:
        if not (self.lands.problem.rupture.conserves_mass and self.lands.is_void.any()):
            return None
        lands = np.clip(1 - self.lands.voids / self.node_depths, 0, 1)
        return FilmValues(lands, np.clip(1 - self.lands.empty_shares, 0, 1))

    # The response to small changes

    @cached_property
    def _outflow_by_gap(self) -> sparse.csr_array:
        return self.film.grid.transport(-self.flow.flow_per_gap(self.slope))

    @cached_property
    def log_viscosity_slopes(self) -> Floats:
        """For a kelvin of warming, at the points of the lands."""
        return self.film.log_viscosity_slopes(self._point_temperatures)

    @cached_property
    def flow_per_kelvin(self) -> Floats:
        """The change of the flow per unit width, at the points of the lands."""
        return self.flow.flow_per_log_viscosity(self.slope) * self.log_viscosity_slopes[..., None]

    @cached_property
    def _outflow_by_warming(self) -> sparse.csr_array:
        matrix = self.film.grid.transport(-self.flow_per_kelvin)
        if self.once_starved.any():
            slopes = self.film.log_viscosity_slopes(self.surroundings.temperatures.lands)
            matrix -= sparse.diags_array(slopes * (self._finite_volumes() @ self.pressure))
        return matrix

    @cached_property
    def _restrictor_flows_by_warming(self) -> Floats:
        """Through each restrictor, for a kelvin of its own oil."""
        pressures = map(Pressures, self.feed.supply_pressures.tolist(), self.recess_pressures.tolist())
        restrictors = zip(self.feed.laws, pressures, self.recess_flows.tolist(), self.feed.oils)
        by_log_viscosity = np.array([law.flow_per_log_viscosity(at, flow, oil) for law, at, flow, oil in restrictors])
        return by_log_viscosity * self.film.log_viscosity_slopes(self.surroundings.restrictor_temperatures)

    @cached_property
    def _restrictor_flows_by_opening(self) -> Floats:
        return np.array([law.flow_per_opening(flow) for law, flow in zip(self.feed.laws, self.recess_flows)])

    def response(self, disturbance: Disturbance) -> FilmResponse:
        if disturbance.gap:
            gap = disturbance.gap.lands
            from_lands = self._outflow_by_gap @ gap + self.lands.outflow_by_gap(gap)
            from_recesses = np.zeros_like(disturbance.gap.recesses)
            if storing := self.surroundings.storing:
                more_room = self._more_room(disturbance.gap, disturbance.openings)
                from_lands += storing.rate * more_room.lands
                from_recesses += storing.rate * more_room.recesses
        else:
            assert disturbance.outflows
            from_lands, from_recesses = disturbance.outflows
        further_feed = np.zeros_like(from_recesses)
        if disturbance.warming is not None:
            from_lands = from_lands + self._outflow_by_warming @ disturbance.warming.lands
        if disturbance.restrictor_warming is not None:
            further_feed += self._restrictor_flows_by_warming[:, None] * disturbance.restrictor_warming
        if disturbance.openings is not None:
            further_feed += self._restrictor_flows_by_opening[:, None] * disturbance.openings
        return self.lands.response(FilmValues(from_lands, from_recesses), further_feed, disturbance.supply_pressures)

    def _more_room(self, gap: FilmValues, openings: Floats | None) -> FilmValues:
        """For columns of changes of the gap, and of the restrictors' openings."""
        grid = self.film.grid
        recesses = grid.recess_areas[:, None] * gap.recesses
        if openings is not None:
            recesses += np.array([law.swept_area for law in self.feed.laws])[:, None] * openings
        return FilmValues(grid.mass @ gap.lands, recesses)

    def contents(self, disturbance: Disturbance, response: FilmResponse | None = None) -> FilmValues:
        grid = self.film.grid
        gap = disturbance.gap
        if gap is None:
            assert disturbance.outflows
            gap = FilmValues(*map(np.zeros_like, disturbance.outflows))
        lands, recesses = self._more_room(gap, disturbance.openings)
        if not (self.film.capacitances.any() or self.fill):  # it holds no more at a higher pressure
            return FilmValues(lands, recesses)

        response = response or self.response(disturbance)
        recesses += self.film.capacitances[:, None] * response.pressure.recesses
        if self.fill and response.voids:
            # A starved recess holds only the layer that the sliding face carries through it.
            empty_shares = self.lands.empty_shares[:, None]
            layers = (self.gap @ grid.rim_means)[:, None]
            recesses -= grid.recess_areas[:, None] * (empty_shares * gap.recesses + layers * response.voids.recesses)
            is_real = self.lands.voids < 2 * (self.gap + grid.grooves.max())  # a deeper void is the mesh's error
            lands -= (grid.node_areas * is_real)[:, None] * (
                response.voids.lands + grid.rims @ empty_shares * gap.lands
            )
        return FilmValues(lands, recesses)

    # Figures

    @cached_property
    def outlet_nodes(self) -> Floats:
        """1 at each node of the edges whose flow counts as the film's outflow, and else 0.

        With no feed, what an edge's node seems to draw in is the void of the strip beside it, and is left out.
        """
        return 1.0 * (self.film.grid.drained & (self.film.is_fed | (self.lands.inflow < 0)))

    @property
    def outflow(self) -> float:
        """Over the film's outer edges, less what a flooded edge gives back."""
        return float(-self.lands.inflow @ self.outlet_nodes) + 0.0

    @property
    def flow_through(self) -> float:
        """What its feeds bring in. A plain journal has none, and its flow is what leaks from its ends."""
        return float(self.recess_flows.sum()) if self.film.is_fed else self.outflow

    @property
    def intake(self) -> float:
        """What enters under the edges."""
        return float(np.maximum(self.lands.inflow[self.film.grid.drained], 0).sum())

    @property
    def pressure_drops(self) -> Floats:
        """From the pump to each recess. A pump that forces its flow works against its recess alone."""
        supplies = self.feed.supply_pressures
        return np.where(np.isfinite(supplies), supplies - self.recess_pressures, 0) + self.surroundings.line_losses

    @property
    def pumping_power(self) -> float:
        return float(self.recess_flows @ (self.recess_pressures + self.pressure_drops))

    @cached_property
    def recess_velocity(self) -> Floats:
        """Of the sliding, at the points of the recesses."""
        return self.film.recess_sliding(self.motion)

    @cached_property
    def is_laminar(self) -> bool:
        """Whether no turbulence has set in, on the lands or in the recesses."""
        gaps = self.surroundings.recess_gaps
        film = self.film
        in_recesses = recess_reynolds(film.grid, self.recess_velocity, gaps, self.recess_viscosities, film.liquid)
        return self.flow.is_laminar(self.slope) and in_recesses.max(initial=0) <= SLIDING_ONSET

    def recess_frictions(self, recess_gaps: Floats, viscosities: Floats) -> Floats:
        """The friction power of each recess if it were full."""
        film = self.film
        circling = self.motion.speed * film.circling
        return recess_friction(film.grid, self.recess_velocity, circling, recess_gaps, viscosities, film.liquid)

    def powers(self) -> Powers:
        """A void has no shear, but that of a plain journal counts as full, which is an upper bound."""
        grid = self.film.grid
        on_lands = in_recesses = 0.0
        if self.motion:
            fills = grid.at_points(self.fill.lands) if self.fill else 1.0
            on_lands = float(np.sum(land_friction(self.flow, self.slope, fills) * grid.areas))
            if_full = self.recess_frictions(self.surroundings.recess_gaps, self.recess_viscosities)
            in_recesses = float(np.sum(if_full * (self.fill.recesses if self.fill else 1.0)))
        return Powers(
            flow=self.flow_through,
            pumping_power=self.pumping_power,
            friction_power=on_lands + in_recesses,
            land_friction_power=on_lands,
        )

    def feed_figures(self) -> FeedFigures:
        count = self.film.footprint.recesses  # the joined edges follow these
        edges = self.film.table.joined_edges
        flows = self.recess_flows[:count].tolist()
        return FeedFigures(
            outflow=self.outflow,
            edge_pressures=dict(zip(edges, self.recess_pressures[count:].tolist())),
            edge_flows=dict(zip(edges, (-self.recess_flows[count:]).tolist())),
            recess_pressures=self.recess_pressures[:count].tolist(),
            recess_flows=flows,
            recess_fills=self.fill.recesses[:count].tolist() if self.fill else [1.0] * count,
            restrictors=[law.facts(flow, oil) for law, flow, oil in zip(self.feed.laws, flows, self.feed.oils)],
        )
