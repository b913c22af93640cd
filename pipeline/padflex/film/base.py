"""What all films share, whether they hold a liquid or a gas.

A `Film` is what never changes in a solve: the mesh, the place and the feeds. A `FilmState` is that film solved for one
gap. The pressure at its nodes stays inside it, and the machine sees only forces and flows.
"""

from abc import ABC, abstractmethod

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.film.changes import Disturbance, FilmResponse, FilmValues
from padflex.film.figures import FeedFigures, Powers
from padflex.film.grid import Grid
from padflex.film.passing import Forms, Passing
from padflex.film.short_waves import ShortWaves, on_the_mesh
from padflex.support.arrays import Floats, Mask, by_planes
from padflex.surfaces import Footprint, Motion, Surface


class _Slidings:
    """The velocity at some places on a surface. It is found anew only for a motion of another direction."""

    def __init__(self, surface: Surface, u: Floats, v: Floats) -> None:
        self._surface = surface
        self._places = u, v
        self._latest = Motion(), by_planes(np.zeros((*u.shape, 2)))

    def of(self, motion: Motion) -> Floats:
        """Along u and v, which are the last axis."""
        direction, per_unit = self._latest
        if direction != motion.direction:
            per_unit = by_planes(motion.direction.sliding(self._surface, *self._places))
            self._latest = motion.direction, per_unit
        return motion.size * per_unit


class Film:
    """One film of a bearing: meshed, in its place, and with its errors of form. Making one raises KeyProblem.

    A bearing of separate pads has a film for each. `first_recess` is the bearing's number for this film's first recess.
    """

    def __init__(
        self, bearing: str, table: BearingTable, footprint: Footprint, grid: Grid, first_recess: int, passing: Passing
    ) -> None:
        self.bearing = bearing
        self.table = table
        self.clearance = table.clearance
        self.usual_pressure = table.supply_pressure or 1e6  # the order of its pressures
        self.footprint = footprint
        self.grid = grid
        self.first_recess = first_recess
        self.forms = Forms(table, footprint, passing)
        self.form = np.zeros(grid.count)  # what its profile and its errors of form add to the gap at the nodes
        self.short_waves: ShortWaves | None = None  # what the mesh cannot carry of them
        if table.forms:
            self.forms.check_open(*grid.nodes, self.clearance)
            self.form, self.short_waves = on_the_mesh(grid, self.forms.gap, self.clearance)
        self.form = self.form + table.profile(*grid.nodes)
        self._slidings = _Slidings(footprint.surface, *grid.points)
        self._recess_slidings = _Slidings(footprint.surface, *grid.recess_points)

    @property
    def has_vacuum(self) -> bool:
        """Whether it can pull as well as push."""
        return False

    @property
    def is_fed(self) -> bool:
        """Whether it has a pressure while it stands still."""
        return True

    def gap_range(self, gap: Floats) -> tuple[float, float]:
        """The least and the greatest gap over the lands, also between the nodes, from the gap at the nodes."""
        gaps = self.short_waves.gap_with_them(gap) if self.short_waves else np.array(self.grid.extremes(gap))
        return max(float(gaps.min()), 0.0), float(gaps.max())

    def passing(self, motion: Motion) -> Motion:
        """How the plain face passes the one with the recesses, when the rotor has this motion."""
        return -motion if self.table.travels else motion

    def sliding(self, motion: Motion) -> Floats:
        """The velocity of that passing, as (element, point, direction) over the lands."""
        return self._slidings.of(self.passing(motion))

    def recess_sliding(self, motion: Motion) -> Floats:
        """The same, as (point, direction) over the recesses."""
        return self._recess_slidings.of(self.passing(motion))


class FilmState(ABC):
    """A film whose flows balance, for one gap and one motion."""

    film: Film
    gap: Floats  # at the nodes of the lands
    motion: Motion
    velocity: Floats  # of the sliding, at the points of the lands
    viscosity: float  # the mean over the lands
    pressure: Floats  # gauge, at the nodes
    recess_pressures: Floats
    ruptured_share = 0.0  # of the lands: the area that cavitates
    once_starved: Mask = np.zeros(0, dtype=bool)  # the recesses that starve, or did so in a state that led here

    @property
    def fill(self) -> FilmValues | None:
        """The share of the gap that holds oil. It is None where the film is full, or its voids are not followed."""
        return None

    def make_exact(self) -> None:  # noqa: B027
        """Until this is called, `response` may be only as exact as Newton's method needs it."""

    @abstractmethod
    def response(self, disturbance: Disturbance) -> FilmResponse:
        """How the film's pressures and flows change under a small, steady disturbance."""

    @abstractmethod
    def contents(self, disturbance: Disturbance, response: FilmResponse | None = None) -> FilmValues:
        """How much more fluid each node and recess holds after a disturbance. Pass its `response` if that is known.

        The rate at which these contents grow acts on the film as an outflow.
        """

    @abstractmethod
    def powers(self) -> Powers: ...

    @property
    @abstractmethod
    def stored(self) -> Floats:
        """The fluid that each node holds, as `Storing` takes it."""

    @abstractmethod
    def feed_figures(self) -> FeedFigures: ...

    @property
    def wedge_force(self) -> float:
        """The order of the force that sliding could raise in this film."""
        film = self.film
        drag = self.viscosity * float(np.abs(self.velocity).max())
        return drag * film.footprint.size * float(film.grid.areas.sum()) / film.clearance**2
