"""A machine's mass and gyroscopic matrices, with its parts' own vibration where that counts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from padflex.case.tables.operation import Dynamics
from padflex.machine.flexure import Flexure, flexure_of
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID

# A point mass has no inertia against a tilt, yet the rotor must tilt under it. So each motion of the rotor gets at
# least this share of the mass that it would have if the rotor's mass lay on its films.
_LEAST_INERTIA = 1e-6
_LIGHT = 1e-3  # the share below which a mode has no inertia of its own, and is no mode of the machine


class NoMass(Exception):
    """Something that can move has no mass. The message says what, and how to give it one."""


def _flexure(machine: Machine, top: float) -> Flexure | None:
    count, owners = machine.coordinates, [""] * machine.size
    reads = np.vstack([np.zeros((0, machine.size)), *(place.motion[:3] for place in machine.places.values())])
    masses = [(mass.motion * (np.arange(machine.size) >= count), mass.inertia) for mass in machine.masses]
    rows = np.vstack([reads, *(motion[np.diag(inertia) > 0] for motion, inertia in masses)])
    if not (ports := count + np.flatnonzero(rows[:, count:].any(axis=0))).size:
        return None
    for member in machine.members:
        for unknown in member.unknowns:
            owners[unknown] = member.part.name
    forces = (np.arange(machine.size)[:, None] == ports) * 1.0
    shapes = machine.deflection(forces)
    inertia = sum(
        ((motion @ shapes).T @ own @ (motion @ shapes) for motion, own in masses), np.zeros((len(ports),) * 2)
    )
    ratio = machine.case.dynamics.part_damping_ratio if machine.case.dynamics else Dynamics().part_damping_ratio
    return flexure_of(forces[count:], shapes[count:], inertia, reads @ shapes, owners[count:], top, ratio)


@dataclass(frozen=True)
class Inertia:
    """The matrices are over the coordinates that are `free` to vibrate."""

    machine: Machine  # with its parts' modes as coordinates
    free: Mask
    mass: Floats
    film_mass: Floats  # as if the rotor's mass lay on its films
    trusted: float  # the angular frequency up to which the parts' modes hold

    @classmethod
    def of(cls, still: Machine, top: float | None = None) -> "Inertia":
        """With `top`, the parts' modes up to that angular frequency are added. Raises NoMass."""
        machine, trusted = still, math.inf
        if top and still.elastic and (flexure := _flexure(still, top)):
            machine = Machine(still.case, still.films, still.placed, True, flexure)
            left_out = min(part.ported.first_mode_left_out * part.modulus for part in still.parts)
            trusted = min(top, 0.6 * math.sqrt(left_out))
        count = machine.coordinates
        mass = np.diag(np.concatenate([np.zeros(RIGID), *(joint.masses for joint in machine.joints)]))
        for own in machine.masses:
            mass += own.motion[:, :count].T @ own.inertia @ own.motion[:, :count]
        if machine.flexure and machine.has_journal:
            for axis in (axis for axis in (2, 5) if not machine.carried[axis] and mass[axis, axis]):
                mass -= np.outer(mass[axis], mass[axis]) / mass[axis, axis]  # nothing holds a shaft's twist or stretch
        openings = still.pushes[:, :RIGID] * still.arms[:RIGID]
        film_mass = np.pad(np.diag(mass)[:3].max() * openings.T @ openings / len(openings), (0, count - RIGID))
        free = _vibrating(still, mass, machine.carried)
        mass += _LEAST_INERTIA * film_mass
        if not _is_regular(mass, free, still.coordinates):
            raise NoMass("the rotor has no mass. Give operation.rotor_mass, or a mass under [loads].")
        return cls(machine, free, mass[np.ix_(free, free)], film_mass[np.ix_(free, free)], trusted)

    def is_light(self, shapes: Floats) -> Mask:
        """For columns over the free coordinates: whether that motion moves the films, but next to no mass."""
        own, on_films = (
            np.einsum("cs,cd,ds->s", shapes.conj(), each, shapes).real for each in (self.mass, self.film_mass)
        )
        return own < _LIGHT * on_films

    @property
    def rotor_motion(self) -> Floats:
        """(rigid motion at the origin, free coordinate)."""
        return self.machine.origin.motion[:, : len(self.free)][:, self.free]

    @property
    def moving_axes(self) -> list[int]:
        """Those of COORDINATES in which the rotor vibrates against its films."""
        return np.flatnonzero(self.machine.axes.felt & (np.abs(self.rotor_motion).max(axis=1) > 1e-9)).tolist()

    @cached_property
    def gyroscopic(self) -> Floats:
        """At 1 rad/s."""
        case, count = self.machine.case, self.machine.coordinates
        total = np.zeros((count, count))
        for own in self.machine.masses if case.operation.speed or (case.dynamics and case.dynamics.max_speed) else ():
            total += own.motion[:, :count].T @ own.gyroscopic() @ own.motion[:, :count] if own.gyroscopic else 0
        return self.own(total)

    def state_for(self, point: MachineState) -> MachineState:
        """A state of the still machine as one of this machine, for its small motions."""
        count, added = point.machine.coordinates, self.machine.coordinates - point.machine.coordinates
        return (
            replace(point, machine=self.machine, unknowns=np.insert(point.unknowns, count, np.zeros(added)))
            if added
            else point
        )

    def own(self, matrix: Floats) -> Floats:
        return matrix[np.ix_(self.free, self.free)]

    def spread(self, values: Floats) -> Floats:
        """From the free coordinates to all."""
        return np.eye(len(self.free))[:, self.free] @ values

    def undamped(self, stiffness: Floats) -> Floats:
        """Angular frequencies on the symmetric part of a stiffness, rising; zero where that is not positive.

        A compensator's stiffness is far from symmetric by its design, so there it is taken as it is.
        """
        own, mass, feeds = self.own(stiffness), self.mass, self.machine.of_feeds[self.free]
        if feeds.any():  # they follow the pressures, and have no frequency of their own
            own = own - own[:, feeds] @ np.linalg.solve(own[np.ix_(feeds, feeds)], own[feeds])
            own, mass = own[np.ix_(~feeds, ~feeds)], mass[np.ix_(~feeds, ~feeds)]
        if self.machine.case.compensators:
            squares, shapes = np.linalg.eig(np.linalg.solve(mass, own))
            squares = np.abs(squares)
        else:
            squares, shapes = eigh((own + own.T) / 2, mass)
        is_light = self.is_light(np.eye(len(feeds))[:, ~feeds] @ shapes)
        return np.sort(np.sqrt(np.maximum(squares[~is_light], 0)))


def _is_regular(mass: Floats, free: Mask, rigid_count: int) -> bool:
    """Whether each motion of the free coordinates, among the first `rigid_count`, moves some mass."""
    rigid = np.flatnonzero(free[:rigid_count])
    sizes = np.sqrt(np.diag(mass)[rigid]) + 1e-100
    return bool(np.linalg.eigvalsh(mass[np.ix_(rigid, rigid)] / np.outer(sizes, sizes))[0] > 1e-12)


def _vibrating(still: Machine, mass: Floats, carried: Mask) -> Mask:
    """The carried coordinates, less the turns that the case holds. Raises NoMass.

    A machine that does not float holds its turns only by leaving them out of `operation.load`. They vibrate all the
    same if the rotor has an inertia against them, or a tool that tilts it.
    """
    case = still.case
    for part in still.placed:
        moves = part.table.held[0].is_hinge or (not case.operation.rotor_mass if part.on_rotor else part.is_free)
        if moves and not part.densities:
            raise NoMass(f"parts.{part.name}.material.density is missing. Add it.")
    held_turns = [turn for turn in range(3, RIGID) if still.axes.held[turn]]
    choices = [[], [turn for turn in held_turns if turn == 5], held_turns]
    if case.floats or case.operation.tool_position is not None:
        choices = [held_turns if case.floats else []]
    candidates = [carried & ~np.isin(np.arange(len(carried)), held) for held in choices]
    return next((free for free in candidates if _is_regular(mass, free, still.coordinates)), candidates[-1])
