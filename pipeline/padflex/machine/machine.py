"""A machine: the system of one case, with its components by their roles. `padflex.build` makes one.

Its unknowns start with the rotor's six coordinates (see components/rotor_axes.py), and then those of each joint.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.case.model import Case
from padflex.components.bodies import Bodies
from padflex.components.compensator import CompensatorJoint
from padflex.components.films import FilmComponent
from padflex.components.hydraulics import Membrane, Pump
from padflex.components.joints import Joint
from padflex.components.members import Member, Place
from padflex.components.rotor_axes import RotorAxes
from padflex.components.tank import Tank
from padflex.components.tilting_pads import TiltingPad
from padflex.model.component import Component
from padflex.model.layout import Kind, Layout
from padflex.model.system import System
from padflex.parts.placed import PlacedPart
from padflex.results import dotted
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import COORDINATES, RIGID


@dataclass(frozen=True, eq=False)
class Loading:
    """Where a case's loads act, and what they are. No other code reads their keys."""

    origin: Place  # the rigid rotor's point at the origin
    places: Mapping[str, Place]  # of the loads and the tool, by their paths in a result
    forces: Mapping[str, Floats]  # each over all unknowns, by the key that gives it
    unbalances: Sequence[tuple[Floats, complex]]  # all that turns off the axis: its motion in x and y, and m (x + iy)


class Temperatures(NamedTuple):
    """The unknowns of those that lie outside the films and the parts."""

    supply: int | None  # None where the heat balance is off
    frame: int | None
    coolants: Sequence[int]  # all that are given, and take heat out of the machine


class Machine(System):
    """The parts of a machine that is not `elastic` are rigid and do not grow."""

    def __init__(
        self,
        case: Case,
        layout: Layout,
        components: Sequence[Component],
        bodies: Bodies,
        axes: RotorAxes,
        loading: Loading,
        placed_parts: Sequence[PlacedPart],
        elastic: bool,
        temperatures: Temperatures,
    ) -> None:
        super().__init__(layout, components, bodies)
        self.case = case
        self.bodies = bodies
        self.axes = axes
        self.origin = loading.origin
        self.places = loading.places
        self.loads = loading.forces
        self.unbalances = loading.unbalances
        self.placed_parts = placed_parts
        self.elastic = elastic
        self.elastic_parts = placed_parts if elastic else ()
        self.temperatures = temperatures
        self.film_components = [each for each in components if isinstance(each, FilmComponent)]
        self.films = [component.film for component in self.film_components]
        self.gaps = [component.gap for component in self.film_components]
        self.joints = [each for each in components if isinstance(each, Joint)]
        self.tilting_pads = [each for each in components if isinstance(each, TiltingPad)]
        self.membranes = [each for each in components if isinstance(each, Membrane)]
        self.compensators = {each.bearing: each for each in components if isinstance(each, CompensatorJoint)}
        self.tank = next((each for each in components if isinstance(each, Tank)), None)
        self.pumps = {each.supply.name: each for each in components if isinstance(each, Pump)}
        self.clearance = min(film.clearance for film in self.films)
        # For each coordinate 1, or for a turn the distance of the farthest film. That makes it a shift.
        self.arms = self.clearance / layout.scales[: self.coordinates]
        self.is_opening = layout.of_kind(Kind.OPENING)[: self.coordinates]

    @property
    def labels(self) -> list[str]:
        """The name of each coordinate, as a mode's motion gives it."""
        return [*COORDINATES, *(label for joint in self.joints for label in joint.labels)]

    @property
    def rotor_loads(self) -> list[str]:
        """The names of those under [loads] that are on the rotor."""
        return [name for name in self.case.loads if self.places[dotted("loads", name)].on_rotor]

    @cached_property
    def main_load(self) -> str | None:
        """The name of the load under [loads] at which the machine is judged; None for the origin."""
        return self.case.main_load_among(self.rotor_loads)

    @property
    def main_place(self) -> Place:
        return self.origin if self.main_load is None else self.places[dotted("loads", self.main_load)]

    @cached_property
    def normal_forces(self) -> Floats:
        """(node of any film, coordinate): the force that pressure at each node gives, with moments over the arm."""
        moves = np.eye(self.size, self.coordinates) / self.arms
        return np.concatenate([gap.opening(moves).lands for gap in self.gaps])

    @cached_property
    def sprung(self) -> Mask:
        """The coordinates that a joint resists."""
        return np.concatenate([np.zeros(RIGID, dtype=bool), *(joint.springs > 0 for joint in self.joints)])

    @cached_property
    def locked(self) -> Mask:
        """The coordinates of joints that are rigid in this machine."""
        return np.concatenate([np.zeros(RIGID, dtype=bool), *(joint.locked for joint in self.joints)])

    @cached_property
    def carried(self) -> Mask:
        """The coordinates that a film or a joint resists, and that are not locked."""
        resisted = (np.abs(self.normal_forces).max(axis=0) > 1e-6) | self.sprung
        resisted[:RIGID] = self.axes.carried
        return resisted & ~self.locked

    @property
    def floating(self) -> Mask:
        """The coordinates that find their own balance: those that are carried, and that the case does not hold."""
        return self.carried & ~np.pad(self.axes.held, (0, self.coordinates - RIGID))

    @property
    def has_journal(self) -> bool:
        return not all(film.footprint.surface.is_flat for film in self.films)

    @property
    def all_films_are_fed(self) -> bool:
        return all(film.is_fed for film in self.films)

    @property
    def may_be_pulled(self) -> bool:
        """Whether anything but the loads may hold the rotor against its films: a vacuum, or a user's component."""
        return bool(self.case.components) or any(film.has_vacuum for film in self.films)

    def films_of(self, bearing: str) -> list[int]:
        """The numbers of a bearing's films."""
        return [number for number, film in enumerate(self.films) if film.bearing == bearing]

    def members_of(self, part: PlacedPart) -> list[Member]:
        return [member for member in self.bodies.members if member.part is part]

    def joint_of(self, coordinate: int) -> Joint:
        """The joint that a coordinate belongs to, which must not be one of the rotor's."""
        return next(joint for joint in self.joints if joint.rows.start <= coordinate < joint.rows.stop)
