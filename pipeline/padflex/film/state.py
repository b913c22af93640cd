"""What the coupling asks of a film, whether it holds a liquid or a gas."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from padflex.arrays import Floats
from padflex.case.bearings import BearingTable
from padflex.film.form_error import form_gap
from padflex.film.grid import Grid
from padflex.surfaces import Footprint, sliding


@dataclass(frozen=True)
class Change:
    """Small changes, each with one column for every case: over the lands' nodes, and in each recess."""

    lands: Floats
    recesses: Floats

    def __add__(self, other: "Change") -> "Change":
        return Change(self.lands + other.lands, self.recesses + other.recesses)


class Film(ABC):
    """One film of a bearing: meshed, in its place, and fed."""

    def __init__(self, name: str, bearing: BearingTable, footprint: Footprint, grid: Grid) -> None:
        self.bearing, self.clearance, self.footprint, self.grid = name, bearing.clearance, footprint, grid
        self.form_error = bearing.form_error
        self.form = form_gap(bearing.form_error, footprint, *grid.nodes)
        self.sliding = sliding(footprint.surface, *grid.points)

    @property
    def fed(self) -> bool:
        """Whether it has a pressure while it stands still."""
        return True

    @abstractmethod
    def state(self, gap: Floats, speed: float, near: "FilmState | None", rises: Floats | None) -> "FilmState":
        """`near` is a state to start from. `rises` are kelvin above the supply: the film's, then each restrictor's."""


class FilmState(ABC):
    """The steady state of a film of a given gap."""

    film: Film
    gap: Floats
    speed: float
    viscosity: float
    pressure: Floats  # gauge, at the nodes
    recess_pressures: Floats

    @abstractmethod
    def static_change(self, gap: Change) -> Change:
        """The change of pressure for a small, steady change of the gap."""

    @abstractmethod
    def drain_change(self, drains: Change) -> Change:
        """The change of pressure that makes up for extra outflows at the nodes and from the recesses."""

    @abstractmethod
    def content(self, gap: Change, pressure: Change) -> Change:
        """How much more fluid the film holds after small changes. Its rate is such an outflow."""

    def squeeze_change(self, rate: Change) -> Change:
        """The change of pressure for a slow rate of opening of the gap."""
        return self.drain_change(self.content(rate, self.static_change(rate)))

    @abstractmethod
    def powers(self, recess_gaps: Floats) -> dict[str, float]:
        """Flow, pumping power and friction power, by their names in a result."""

    @property
    def wedge_force(self) -> float:
        """The order of the force that sliding could raise in this film."""
        film = self.film
        drag = self.viscosity * abs(self.speed) * float(np.abs(film.sliding).max())
        return drag * film.footprint.size * float(film.grid.areas.sum()) / film.clearance**2

    def shear_power(self, gap: Floats) -> float:
        """The work of the shear on the moving surface, with `gap` at the points."""
        grid, velocity = self.film.grid, self.speed * self.film.sliding
        shear = self.viscosity * velocity / gap[..., None] + gap[..., None] / 2 * grid.gradient(self.pressure)
        return float(np.sum(shear * velocity * grid.areas[..., None]))
