"""What a machine asks of a film, whether it holds a liquid or a gas."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field
from typing import Any, Self

import numpy as np

from padflex.case.bearings.liquid import BearingTable
from padflex.case.tables.fluids import Gas, Liquid
from padflex.film.grid import Grid
from padflex.film.passing import Forms
from padflex.film.short_waves import ShortWaves, on_the_mesh
from padflex.results import BearingResult
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import Footprint, Motion


@dataclass(frozen=True)
class Powers:
    """With the flow that causes them. A gas's flow is its volume at ambient pressure."""

    flow: float = 0.0
    pumping_power: float = 0.0
    friction_power: float = 0.0
    land_friction_power: float = 0.0
    mass_flow: float = 0.0

    def __add__(self, other: "Powers") -> "Powers":
        return Powers(*np.add(astuple(self), astuple(other)).tolist())

    @property
    def total_power(self) -> float:
        return self.pumping_power + self.friction_power

    def figures(self, fluid: Liquid | Gas) -> dict[str, Any]:
        """By their names in a result."""
        heat, cooling = self.total_power, fluid.heat_per_kelvin * self.flow
        return vars(self) | {
            "mass_flow": self.mass_flow if fluid.kind == "gas" else None,
            "total_power": heat,
            "temperature_rise": heat / cooling if cooling > max(1e-9 * heat, 0) else None,
        }


@dataclass(frozen=True)
class FeedResult:
    """A gas film's holes stand in for recesses. Those of a bearing's films add up."""

    outflow: float = 0.0
    recess_pressures: list[float] = field(default_factory=list)
    recess_flows: list[float] = field(default_factory=list)
    recess_fills: list[float] = field(default_factory=list)
    hole_mass_flows: list[float] = field(default_factory=list)
    restrictors: list[dict[str, float]] = field(default_factory=list)
    vacuum_flow: float = 0.0

    def __add__(self, other: "FeedResult") -> "FeedResult":
        return FeedResult(*(own + more for own, more in zip(astuple(self), astuple(other))))


@dataclass(frozen=True)
class Change:
    """Small changes, each with one column for every case: over the lands' nodes, and in each recess."""

    lands: Floats
    recesses: Floats
    controls: Floats | None = None  # with a gap's: (the restrictors' openings or the supplies' places, recess, case)
    flows: Floats | float = 0.0  # with a pressure's: through the restrictors
    voids: Floats | float = 0.0  # likewise, the depth of gap that holds no oil
    emptied: Floats | float = 0.0  # and the empty share of each recess

    def __add__(self, other: "Change") -> "Change":
        """Of two changes of pressure."""
        pairs = zip(vars(self).values(), vars(other).values())
        return Change(*(None if own is None else own + more for own, more in pairs))  # type: ignore[arg-type]


class Film(ABC):
    """One film of a bearing: meshed, in its place, and fed."""

    def __init__(self, name: str, bearing: BearingTable, footprint: Footprint, grid: Grid, first: int) -> None:
        self.bearing, self.clearance, self.footprint, self.grid = name, bearing.clearance, footprint, grid
        self.table, self.first_recess = bearing, first
        self.forms = Forms(bearing, footprint)
        self.form = np.zeros(grid.count)  # what they add to the gap at its nodes
        self.short_waves: ShortWaves | None = None  # and what the mesh cannot carry of them
        self.is_averaged = False  # whether a form that passes counts with its mean
        self._sliding = Motion(), np.zeros((*grid.areas.shape, 2))

    def take_its_forms(self, averaged: bool) -> None:
        """Put its bearing's forms on its mesh; those that pass by their mean, if `averaged`. Raises KeyProblem."""
        self.is_averaged = averaged
        if self.table.forms:
            self.forms.check_open(*self.grid.nodes, self.clearance)
            form = functools.partial(self.forms.gap, averaged=averaged)
            self.form, self.short_waves = on_the_mesh(self.grid, form, self.clearance)

    def gap_range(self, gap: Floats) -> tuple[float, float]:
        """The least and the greatest gap over the lands, also between the nodes."""
        gaps = self.short_waves.gap_with_them(gap) if self.short_waves else np.array(self.grid.extremes(gap))
        return max(float(gaps.min()), 0.0), float(gaps.max())

    def passing(self, motion: Motion) -> Motion:
        """How the plain face passes the one with the recesses, when the rotor has this motion."""
        return -motion if self.table.travels else motion

    def sliding(self, motion: Motion) -> Floats:
        """That velocity, at the points of the lands."""
        known, velocity = self._sliding
        if known != motion:
            velocity = self.passing(motion).sliding(self.footprint.surface, *self.grid.points)
            self._sliding = motion, velocity
        return velocity

    def supplied_with(self, liquid: Liquid) -> Self:
        """The same film and restrictors on another liquid."""
        return self

    @property
    def pulls(self) -> bool:
        """Whether it has a vacuum."""
        return False

    @property
    def fed(self) -> bool:
        """Whether it has a pressure while it stands still."""
        return True

    @abstractmethod
    def state(self, gap: Floats, motion: Motion, near: Any, rises: Floats, controls: Floats) -> "FilmState":
        """`near` is a state of this film on any mesh, or None. `rises` are the film's and its restrictors', in kelvin.
        `controls` are as in a Change.
        """


class FilmState(ABC):
    """The steady state of a film of a given gap."""

    film: Film
    gap: Floats
    motion: Motion
    velocity: Floats  # of the sliding, at the points of the lands
    viscosity: float
    pressure: Floats  # gauge, at the nodes
    recess_pressures: Floats
    recess_flows: Floats = np.zeros(0)
    ruptured_share = 0.0  # of the lands
    once_starved: Mask = np.zeros(0, dtype=bool)  # the recesses that are so, or were in a state that led here
    fill: Change | None = None  # the share of the gap that holds oil, where voids are followed

    def with_exact_tangent(self) -> Self:
        """Until this is asked for, the changes may be only as exact as Newton's method needs them."""
        return self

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
    def powers(self, recess_gaps: Floats) -> Powers: ...

    @abstractmethod
    def feed_result(self) -> FeedResult: ...

    @abstractmethod
    def passed_limits(self, films: Sequence[Self], result: BearingResult) -> Iterator[str]:
        """The warnings for a bearing, whose `films` this is one of."""

    @property
    def throttling(self) -> tuple[Floats, Floats]:
        """The pressure drop and the flow of each restrictor that turns work into heat."""
        return np.zeros(0), np.zeros(0)

    @property
    def wedge_force(self) -> float:
        """The order of the force that sliding could raise in this film."""
        film = self.film
        drag = self.viscosity * float(np.abs(self.velocity).max())
        return drag * film.footprint.size * float(film.grid.areas.sum()) / film.clearance**2

    def shear_power(self, gap: Floats, dragging: Floats) -> float:
        """The work of the shear on the moving surface. `dragging` is the shear that the pressure has no part in."""
        grid, velocity = self.film.grid, self.velocity
        shear = dragging + gap[..., None] / 2 * grid.gradient(self.pressure)
        return float(np.sum(shear * velocity * grid.areas[..., None]))
