"""A part's joints as it has them: its contact seats, its fits and its bolts. All lie as the part is drawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from padflex.case.libraries.bolts import EXPANSION
from padflex.case.tables.bolts import Bolts
from padflex.case.tables.contact import Contact
from padflex.solid.body import Body, Cloud
from padflex.solid.conduction import HeatModes
from padflex.solid.joint_modes import FacePoints, JointModes
from padflex.solid.skin import SurfacePoints
from padflex.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Interface:
    """Two faces that touch. Its `modes` read the gap at each point of `face`, and then the slip in two directions."""

    face: FacePoints
    modes: JointModes
    others: Sequence[SurfacePoints]  # on the second body of a fit; or on the host, for each copy of the part
    is_a_fit: bool
    sticks: bool
    drawn_gaps: Floats  # as under a fillet
    closing_per_interference: Floats
    rigid_slips: Floats  # (direction, point, motion): those that no pressure on it resists, each of unit mean square
    drifts: Floats  # (mode, drift): reads the rigid slips that only this joint keeps from drifting

    @property
    def area(self) -> float:
        return float(self.face.areas.sum())

    def across(self, body: Body) -> Cloud:
        """It reads a field of the body at each point, or for a fit the difference between its two sides."""
        own = self.face.cloud(body)
        return (
            Cloud(own.shapes - body.skin.interpolation(self.others[0]), own.points, own.weights)
            if self.is_a_fit
            else own
        )


class Seat(NamedTuple):
    """A contact seat or a fit, with the `key` of its table in the case."""

    key: str
    table: Contact
    interface: Interface


@dataclass(frozen=True, eq=False)
class BoltRings:
    """The rings under the heads of some bolts. Each mode is one ring's mean movement away from the seat."""

    modes: JointModes
    spots: SurfacePoints
    feet: Floats  # (bolt, xyz): where each crosses the seat
    thicknesses: Floats  # from under each head to the seat


class BoltRow(NamedTuple):
    """The bolts of one table of the case."""

    name: str
    table: Bolts
    rings: BoltRings

    @property
    def stiffnesses(self) -> Floats:
        return np.array([self.table.stiffness_over(thickness) for thickness in self.rings.thicknesses.tolist()])

    def growth(self, body: Body, temperatures: HeatModes) -> Floats:
        """(bolt, mode of the part's temperature): how much longer each grows."""
        modes = self.rings.modes
        at_points = temperatures.at(body.skin.interpolation(self.rings.spots), modes.points)
        means = modes.over_mass(modes.values.T @ (at_points * modes.areas[:, None]))
        return EXPANSION * self.rings.thicknesses[:, None] * means


class JointUse(NamedTuple):
    """One joint of one copy of a part, by its number among that part's own."""

    part: str
    copy: int
    number: int


class PartJoints(NamedTuple):
    """Its modes are those of its `seats`, of its `bolts`, and then those under its `guests`."""

    seats: Sequence[Seat]  # with the fits last
    bolts: Sequence[BoltRow]
    guests: Sequence[JointUse]
    threads: Sequence[tuple[Floats, float]]  # where its guests' bolts enter it, and the diameter of their heads

    @property
    def counts(self) -> list[int]:
        """Of the modes of each of its own joints."""
        return [seat.interface.modes.count for seat in self.seats] + [row.rings.modes.count for row in self.bolts]

    def opened_by_the_ground(self, motion: Callable[[Floats], Floats]) -> Floats:
        """The amplitudes of its own joints when what it is seated on moves, by a `motion` of any points."""
        of_seats = [
            -seat.interface.modes.amplitudes(motion(seat.interface.modes.points)) * (not seat.interface.is_a_fit)
            for seat in self.seats
        ]
        return np.concatenate([[], *of_seats, *(motion(row.rings.feet) @ row.table.axis for row in self.bolts)])
