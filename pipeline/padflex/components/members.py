"""A member is one copy of a part in a machine. A place is a point of a body at which a load acts or a gauge reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from padflex.components.joints import Joint
from padflex.model.component import Mass
from padflex.parts.placed import Copy, PlacedPart
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import RIGID, motion_at, turned

_CENTRE_ERROR = 2e-4  # of a part's size: by so much a mesh may misplace its centre of mass


@dataclass(frozen=True, eq=False)
class Place:
    """A point of a body, with how it moves."""

    point: Floats  # in the machine
    motion: Floats  # (its three shifts and three turns, unknown)
    on_rotor: bool

    def rigid_mass(self, inertias: Floats) -> Mass:
        """A rigid body that sits here. `inertias` are over the six coordinates, and the last is the polar one."""
        if not self.on_rotor:
            return Mass(self.motion, np.diag(inertias))
        gyroscopic = np.zeros((RIGID, RIGID))
        gyroscopic[3, 4] = inertias[5]
        gyroscopic[4, 3] = -inertias[5]
        return Mass(self.motion, np.diag(inertias), gyroscopic.copy, inertias[0] * complex(*self.point[:2]))


@dataclass(frozen=True, eq=False)
class Member:
    """One copy of a part. It moves rigidly with its base and with its seat on its host, and deforms beyond that."""

    part: PlacedPart
    copy: Copy
    base: Floats  # (rigid motion at the origin, coordinate): how the coordinates move it
    unknowns: Indices  # those of its amplitudes, in the order of `part.ported`; none in the rigid machine
    host: "Member | None"  # that it is mounted on
    seat: int  # the host's port that it sits on
    hinge: Joint | None
    joint_unknowns: Sequence[Indices] = ()  # of each of its own seats and fits, and then of each row of its bolts

    @cached_property
    def rigid_amplitudes(self) -> Floats:
        """Its amplitudes for each of the six rigid motions in the machine."""
        return self.part.ported.rigid_amplitudes @ self.copy.motion_as_drawn

    @cached_property
    def seat_motion(self) -> tuple[Indices, Floats]:
        """The unknowns of the host's port, and the rigid motion that each gives this member."""
        assert self.host
        host = self.host.part.ported
        point = self.host.copy.placed(host.ports[self.seat].point)
        return self.host.unknowns[host.rows(self.seat)], motion_at(-point) @ turned(self.host.copy.rotation)

    def carried_solution(self, unknowns: Floats) -> Floats | float:
        """The rigid motion that its host's deflection gives it, as displacements of its nodes."""
        if not self.host:
            return 0.0
        port, motion = self.seat_motion
        return np.tensordot(self.copy.motion_as_drawn @ motion @ unknowns[port], self.part.ported.rigid_solutions, 1)

    def place(self, port: int, drawn_point: Floats, size: int) -> Place:
        """The place of one of its ports, in a system of `size` unknowns. The point is in the part's drawing."""
        point = self.copy.placed(drawn_point)
        motion = np.zeros((RIGID, size))
        motion[:, : self.base.shape[1]] = motion_at(point) @ self.base
        if len(self.unknowns):
            motion[:, self.unknowns[self.part.ported.rows(port)]] = turned(self.copy.rotation)
        return Place(point, motion, self.part.on_rotor)

    def mass(self, size: int) -> Mass:
        """That of its centre of mass and, in the elastic machine, of its own modes of vibration."""
        ported = self.part.ported
        centre = self.place(len(ported.ports), ported.centre_of_mass, size)
        own_modes = self.unknowns[ported.own_rows] if len(self.unknowns) else self.unknowns
        motion = np.vstack([centre.motion, own_modes[:, None] == np.arange(size)])
        turn = turned(self.copy.rotation)
        as_placed = np.eye(len(motion))
        as_placed[:RIGID, :RIGID] = turn
        inertia = ported.inertia[0, 0] * np.eye(len(motion))
        inertia[:RIGID, :RIGID] = turn @ ported.inertia @ turn.T
        if not self.part.on_rotor:
            return Mass(motion, inertia)

        def gyroscopic() -> Floats:
            return as_placed @ ported.gyroscopic[: len(motion), : len(motion)] @ as_placed.T

        offset = complex(*centre.point[:2])
        is_off_axis = abs(offset) > _CENTRE_ERROR * ported.body.source.diagonal
        return Mass(motion, inertia, gyroscopic, ported.inertia[0, 0] * offset * is_off_axis)


class Mounting:
    """Some elastic members, each after its host. Forces and deflections are over all unknowns, or columns of those.

    It leaves the joints out, and pins what only those hold.
    """

    def __init__(self, members: Sequence[Member]) -> None:
        self.members = members
        self._guests = [member for member in members if member.host]

    def families(self) -> Iterator["Mounting"]:
        """For each member that has no host: itself, with all that it carries."""
        for root in (member for member in self.members if not member.host):
            family = [root]
            for guest in self._guests:
                if guest.host in family:
                    family.append(guest)
            yield Mounting(family)

    def passed_to_hosts(self, forces: Floats) -> Floats:
        """Some forces, with the load that each member puts on its host added."""
        forces = forces.copy() if self._guests else forces
        for member in reversed(self._guests):
            port, motion = member.seat_motion
            forces[port] += motion.T @ (member.rigid_amplitudes.T @ forces[member.unknowns])
        return forces

    def carried_along(self, deflections: Floats) -> Floats:
        """Add to some deflections, in place, the motion that each host gives the members on it."""
        for member in self._guests:
            port, motion = member.seat_motion
            deflections[member.unknowns] += member.rigid_amplitudes @ (motion @ deflections[port])
        return deflections

    def deflection(self, forces: Floats, yielding: Sequence[Member] | None = None) -> Floats:
        """Under some forces. All but the `yielding` members may be taken as rigid."""
        total = np.zeros_like(forces)
        passed = self.passed_to_hosts(forces)
        for member in self.members if yielding is None else yielding:
            total[member.unknowns] += member.part.ported.deflection(passed[member.unknowns]) / member.part.modulus
        return self.carried_along(total)
