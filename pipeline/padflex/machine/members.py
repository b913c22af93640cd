"""The bodies of a machine: each copy of a part, and the places at which loads and masses sit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from padflex.machine.joints import Joint
from padflex.parts.placed import Copy, PlacedPart
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import motion_at, turned

_CENTRE_ERROR = 2e-4  # of a part's size: by so much a mesh may misplace its centre of mass


@dataclass(frozen=True, eq=False)
class Member:
    """One copy of a part. It moves rigidly with its base and with its seat on its host, and deforms beyond that."""

    part: PlacedPart
    copy: Copy
    base: Floats  # (rigid coordinate, coordinate of the machine)
    unknowns: Indices  # those of its amplitudes; none in the rigid machine
    host: "Member | None"
    seat: int  # the host's port that it sits on
    hinge: Joint | None

    @cached_property
    def rigid_amplitudes(self) -> Floats:
        """Those of the six rigid motions in the machine."""
        return self.part.ported.rigid_amplitudes @ self.copy.motion_as_drawn

    @cached_property
    def seat_motion(self) -> tuple[Indices, Floats]:
        """The unknowns of the host's port, and the rigid motion that each gives this member."""
        assert self.host
        host = self.host.part.ported
        point = self.host.copy.placed(host.ports[self.seat].point)
        return self.host.unknowns[host.rows(self.seat)], motion_at(-point) @ turned(self.host.copy.rotation)

    def carried_solution(self, unknowns: Floats) -> Floats | float:
        """The rigid motion that its host's deflection gives it, as a solution."""
        if not self.host:
            return 0.0
        port, motion = self.seat_motion
        return np.tensordot(self.copy.motion_as_drawn @ motion @ unknowns[port], self.part.ported.rigid_solutions, 1)

    def motion_of(self, port: int, point: Floats, size: int) -> Floats:
        """(coordinate of the port's point, unknown). `point` is in the machine."""
        motion = np.zeros((len(self.base), size))
        motion[:, : self.base.shape[1]] = motion_at(point) @ self.base
        if len(self.unknowns):
            motion[:, self.unknowns[self.part.ported.rows(port)]] = turned(self.copy.rotation)
        return motion


@dataclass(frozen=True, eq=False)
class Place:
    """Where a load acts, or a gauge reads."""

    point: Floats
    motion: Floats  # (its six coordinates, unknown)
    on_rotor: bool


@dataclass(frozen=True, eq=False)
class Mass:
    """Its first three coordinates are the shifts of its centre."""

    motion: Floats  # (its coordinate, unknown)
    inertia: Floats
    gyroscopic: Callable[[], Floats] | None  # at 1 rad/s; None where it does not spin
    unbalance: complex  # on the rotor, its mass times the x + iy of its centre

    def weight(self, gravity: Floats) -> Floats:
        return self.motion[:3].T @ gravity * self.inertia[0, 0]


def rigid_mass(place: Place, inertias: Floats) -> Mass:
    """`inertias` are over the six coordinates, and the last is the polar one."""
    spin = np.zeros((len(inertias),) * 2)
    spin[3, 4], spin[4, 3] = inertias[5], -inertias[5]
    unbalance = inertias[0] * complex(*place.point[:2]) * place.on_rotor
    return Mass(place.motion, np.diag(inertias), spin.copy if place.on_rotor else None, unbalance)


def part_mass(member: Member, size: int) -> Mass:
    """That of the centre of mass and, in the elastic machine, of the part's own modes."""
    ported, turn = member.part.ported, turned(member.copy.rotation)
    own = member.unknowns[ported.own_rows] if len(member.unknowns) else member.unknowns
    point = member.copy.placed(ported.centre_of_mass)
    centre = member.motion_of(len(ported.ports), point, size)
    motion = np.vstack([centre, own[:, None] == np.arange(size)])
    as_placed, inertia = np.eye(len(motion)), ported.inertia[0, 0] * np.eye(len(motion))
    as_placed[: len(turn), : len(turn)], inertia[: len(turn), : len(turn)] = turn, turn @ ported.inertia @ turn.T

    def gyroscopic() -> Floats:
        return as_placed @ ported.gyroscopic[: len(motion), : len(motion)] @ as_placed.T

    offset = complex(*point[:2])
    is_off_axis = abs(offset) > _CENTRE_ERROR * ported.body.source.diagonal
    unbalance = ported.inertia[0, 0] * offset * (member.part.on_rotor and is_off_axis)
    return Mass(motion, inertia, gyroscopic if member.part.on_rotor else None, unbalance)
