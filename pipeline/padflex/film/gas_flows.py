"""The Reynolds equation of an ideal gas film: its flows at any pressure, and their derivatives.

The mass flow per unit width is (-h^3 / (24 mu) grad(P^2) + P h U / 2) / (R T), and its divergence is the feed less
the rate of P h / (R T). P is the absolute pressure. The unknown is the "excess", P^2 less the ambient's, in which a
film that stands still is linear but for its holes. T may vary over the film. The holes and a porous layer keep that of
the supply.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.case.bearings.base import BearingTable
from padflex.case.bearings.gas import GasTable
from padflex.case.schema import KeyProblem
from padflex.case.tables.fluids import Gas
from padflex.film.base import Film
from padflex.film.changes import Storing
from padflex.film.holes import gas_face
from padflex.film.nozzle import Nozzle
from padflex.film.passing import Passing
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint, Motion

_LEAST_SUPPLY = 1.0  # pascals, gauge: that of a supply which is off


class GasFilm(Film):
    """A film of gas, fed through holes or a porous face. Its recesses are vacuum pockets.

    All the nodes of a hole share one unknown, and the holes' unknowns come first. `spread` takes the unknowns to the
    nodes, and `gather` sums the nodes' flows by unknown.
    """

    table: GasTable

    def __init__(
        self,
        bearing: str,
        table: BearingTable,
        footprint: Footprint,
        fineness: float,
        gas: Gas,
        first_recess: int,
        passing: Passing,
    ) -> None:
        assert isinstance(table, GasTable)
        face = gas_face(table, footprint, fineness)
        super().__init__(bearing, table, footprint, face.grid, first_recess, passing)
        self.groove_depths = face.grooves  # at the points of the lands
        self.depths_at_holes = face.hole_depths
        self.holes = int(face.holes.max()) + 1
        if max(table.blocked_holes, default=-1) >= self.holes:
            raise KeyProblem("blocked_holes", f"this bearing has {self.holes} holes, numbered from 0.")
        self.open_holes = ~np.isin(np.arange(self.holes), table.blocked_holes)
        # A third of a porous layer's pores gives the first lag of the flow through them.
        self._porous_shares = face.porous
        self.sideways_conductance = 0.0  # of the layer, as a film's h^3 / 12
        self.pore_depth: Floats | float = 0.0
        if porous := table.porous:
            self.sideways_conductance = porous.permeability * porous.thickness
            self.pore_depth = face.porous * porous.porosity * porous.thickness / 3
        self.connect(gas)

        self.vacuum = np.full(footprint.recesses, table.pocket_pressure)  # gauge
        if self.has_vacuum and self.vacuum.min() < -0.99 * gas.ambient_pressure:
            raise KeyProblem("vacuum_pressure", "is gauge, and must leave at least 1 % of the ambient pressure.")
        self.excess_on_rims = self.grid.rims @ (self.vacuum * (self.vacuum + 2 * gas.ambient_pressure))
        self._number_unknowns(face.holes)

    def connect(self, gas: Gas) -> None:
        """Set all that follows from its supply."""
        table = self.table
        self.gas = gas
        self.supply = max(table.supply_pressure, _LEAST_SUPPLY) + gas.ambient_pressure  # absolute
        self.density_per_pressure = 1 / (gas.gas_constant * gas.temperature)
        self.nozzle = Nozzle(
            gas, table.bore, self.supply, table.discharge_coefficient, table.discharge_area == "curtain"
        )
        # By Darcy's law across a porous layer: the mass flow per area, for a unit of difference in P^2.
        self.seepage: Floats | float = 0.0
        if porous := table.porous:
            permeance = porous.permeability / (2 * gas.viscosity_at() * porous.thickness)
            self.seepage = self._porous_shares * permeance * self.density_per_pressure
        self.seepage_matrix = self.grid.storage(self.seepage)

    def _number_unknowns(self, holes: Floats) -> None:
        """`holes` has for each node the hole that it lies in, or -1. The nodes at a disc's centre share an unknown."""
        grid = self.grid
        surface = self.footprint.surface
        at_centre = (grid.nodes[1] == 0) & surface.has_pole
        own_numbers = self.holes + 1 + np.arange(grid.count)
        numbers = np.where(holes >= 0, holes, np.where(at_centre, self.holes, own_numbers))
        solved = np.flatnonzero(~grid.drained & ~grid.rims.any(axis=1))
        columns = np.unique(numbers[solved], return_inverse=True)[1]
        self.spread = sparse.csr_array((np.ones(len(solved)), (solved, columns)), (grid.count, columns.max() + 1))
        self.gather = self.spread.T.tocsr()
        self.mean_under_holes = self.gather[: self.holes] / self.gather[: self.holes].sum(axis=1)[:, None]

    @property
    def has_vacuum(self) -> bool:
        return bool(len(self.vacuum))

    @property
    def ambient_density(self) -> float:
        return self.gas.ambient_pressure * self.density_per_pressure

    def isothermal_power(self, mass_flow: float) -> float:
        """That of compressing a flow from the ambient to the supply pressure."""
        return mass_flow / self.density_per_pressure * math.log(self.supply / self.gas.ambient_pressure)


class GasFlows:
    """The mass flows of a film at one `excess` of each unknown, in balance or not. Making one raises Stalled."""

    def __init__(
        self, film: GasFilm, gap: Floats, temperatures: Floats, motion: Motion, excess: Floats, storing: Storing | None
    ) -> None:
        """`gap` is at the nodes, and `temperatures` are at the points of the lands."""
        self.film = film
        self.gap = gap
        self.temperatures = temperatures
        self.motion = motion
        self.excess = excess
        self.storing = storing
        self.node_excess = film.spread @ excess + film.excess_on_rims
        if not self.node_excess.min() > -(film.gas.ambient_pressure**2):
            raise Stalled("the gas pressure falls to zero")
        self.absolute = np.sqrt(film.gas.ambient_pressure**2 + self.node_excess)  # the pressure at the nodes
        self.depth = film.grid.at_points(gap) + film.groove_depths
        self.hole_gaps = film.mean_under_holes @ gap + film.depths_at_holes
        self.viscosity = film.gas.viscosities(temperatures)
        self.density_per_pressure = 1 / (film.gas.gas_constant * temperatures)
        self.conductance = self.depth**3 * (self.density_per_pressure / (24 * self.viscosity))
        self.drag = film.sliding(motion) * (self.density_per_pressure[..., None] / 2)

    def at(self, excess: Floats) -> "GasFlows":
        """The flows through the same gap at other pressures."""
        return GasFlows(self.film, self.gap, self.temperatures, self.motion, excess, self.storing)

    @cached_property
    def porous_feed(self) -> Floats:
        """The mass flow per area that seeps in, at the points of the lands."""
        film = self.film
        if not film.sideways_conductance:
            return np.zeros(1)
        return film.seepage * (film.supply**2 - film.grid.at_points(self.absolute**2))

    @cached_property
    def masses(self) -> Floats:
        """The gas that each node holds."""
        film = self.film
        density = film.grid.at_points(self.absolute) * self.density_per_pressure
        return film.grid.integrate(density * (self.depth + film.pore_depth))

    @cached_property
    def outflows(self) -> Floats:
        """What leaves each node through the film or is stored there, less what seeps in. The holes must supply it."""
        grid = self.film.grid
        flux = self.conductance[..., None] * grid.gradient(self.node_excess)
        if self.motion:
            flux -= self.drag * (grid.at_points(self.absolute) * self.depth)[..., None]
        outflows = grid.integrate(-self.porous_feed, flux)
        if self.storing:
            outflows += self.storing.rate * self.masses - self.storing.memory
        return outflows

    def hole_flows(self, excess: Floats, widening: float = 1.0) -> Floats:
        """What the holes' own law lets in at an `excess` under each, with the gap there scaled by `widening`."""
        if not len(excess):
            return excess
        pressures = np.sqrt(np.maximum(self.film.gas.ambient_pressure**2 + excess, 0))
        return self.film.nozzle.flow(pressures, self.hole_gaps * widening) * self.film.open_holes

    def hole_slopes(self, excess: Floats) -> Floats:
        """The derivative of `hole_flows` by the excess."""
        film = self.film
        below_supply = np.abs(film.supply**2 - film.gas.ambient_pressure**2 - excess)
        step = 1e-5 * below_supply + 1e-12 * film.supply**2
        return (self.hole_flows(excess + step) - self.hole_flows(excess - step)) / (2 * step)

    def outflow_by_excess(self) -> sparse.csr_array:
        """The derivative of `outflows` by the excess, both by unknown."""
        film = self.film
        matrix = film.grid.diffusion(self.conductance) + film.seepage_matrix
        if self.motion:
            matrix -= film.grid.transport(self.drag * self.depth[..., None]) / (2 * self.absolute)
        if self.storing:
            matrix += self.storing.rate * self.mass_by_pressure / (2 * self.absolute)
        return film.gather @ matrix @ film.spread

    @cached_property
    def net_outflow_by_gap(self) -> sparse.csr_array:
        """(unknown, node): the derivative by the gap of the outflows less the holes' flows."""
        film = self.film
        grid = film.grid
        flux = (3 * self.conductance / self.depth)[..., None] * grid.gradient(self.node_excess)
        by_node = grid.transport(flux - self.drag * grid.at_points(self.absolute)[..., None])
        if self.storing:
            by_node += self.storing.rate * self.mass_by_gap
        return film.gather @ by_node - sparse.eye_array(len(self.excess), film.holes) @ self.hole_flows_by_gap

    @cached_property
    def hole_flows_by_gap(self) -> sparse.csr_array:
        """(hole, node)."""
        under_holes = self.excess[: self.film.holes]
        more_fed = self.hole_flows(under_holes, 1 + 1e-6) - self.hole_flows(under_holes, 1 - 1e-6)
        return self.film.mean_under_holes * (more_fed / (2e-6 * self.hole_gaps))[:, None]

    @cached_property
    def log_viscosity_slopes(self) -> Floats:
        """For a kelvin of warming, at the points of the lands."""
        viscosities = self.film.gas.viscosities
        return np.log(viscosities(self.temperatures + 1e-2) / viscosities(self.temperatures - 1e-2)) / 2e-2

    @cached_property
    def outflow_by_warming(self) -> sparse.csr_array:
        """(unknown, node): warm gas is thinner, and more viscous."""
        grid = self.film.grid
        pressures = grid.at_points(self.absolute)
        thinning = 1 / self.temperatures
        pressed = (self.conductance * (thinning + self.log_viscosity_slopes))[..., None] * grid.gradient(
            self.node_excess
        )
        by_node = grid.transport(self.drag * (pressures * self.depth * thinning)[..., None] - pressed)
        if self.storing:
            masses = pressures * self.density_per_pressure * (self.depth + self.film.pore_depth)
            by_node -= self.storing.rate * grid.storage(masses * thinning)
        return self.film.gather @ by_node

    @cached_property
    def mass_by_gap(self) -> sparse.csr_array:
        return self.film.grid.storage(self.film.grid.at_points(self.absolute) * self.density_per_pressure)

    @cached_property
    def mass_by_pressure(self) -> sparse.csr_array:
        return self.film.grid.storage((self.depth + self.film.pore_depth) * self.density_per_pressure)
