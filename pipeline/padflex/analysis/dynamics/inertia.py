"""A machine's mass and gyroscopic matrices, with its parts' own vibration where that counts."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from padflex.analysis.dynamics.coordinates import Coordinates
from padflex.analysis.dynamics.flexure import flexure_of
from padflex.components.members import Place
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


@dataclass(frozen=True)
class Inertia:
    """A machine's masses. The matrices are over those of its `coordinates` that are `free` to vibrate."""

    coordinates: Coordinates
    free: Mask
    mass: Floats
    film_mass: Floats  # as if the rotor's mass lay on its films
    trusted: float  # the angular frequency up to which the parts' modes hold

    @classmethod
    def of(cls, state: MachineState, top: float | None = None) -> "Inertia":
        """With `top`, the parts' modes up to that angular frequency are added. Raises NoMass."""
        machine = state.machine
        flexure = flexure_of(state, top) if top and machine.elastic else None
        coordinates = Coordinates(machine, flexure)
        trusted = math.inf
        if top and flexure:
            left_out = min(part.ported.first_mode_left_out * part.modulus for part in machine.elastic_parts)
            trusted = min(top, 0.6 * math.sqrt(left_out))

        mass = np.diag(coordinates.masses)
        for each in machine.masses:
            motion = each.motion @ coordinates.motions
            mass += motion.T @ each.inertia @ motion
        if flexure and machine.has_journal:  # nothing holds a shaft's twist or its stretch
            for axis in (2, 5):
                if not machine.carried[axis] and mass[axis, axis]:
                    mass -= np.outer(mass[axis], mass[axis]) / mass[axis, axis]

        openings = machine.normal_forces[:, :RIGID] * machine.arms[:RIGID]
        film_mass = np.diag(mass)[:3].max() * openings.T @ openings / len(openings)
        film_mass = np.pad(film_mass, (0, coordinates.count - RIGID))
        free = _vibrating(machine, mass, coordinates.carried)
        mass += _LEAST_INERTIA * film_mass
        if not _is_regular(mass, free, machine.coordinates):
            raise NoMass("the rotor has no mass. Give operation.rotor_mass, or a mass under [loads].")
        return cls(coordinates, free, mass[np.ix_(free, free)], film_mass[np.ix_(free, free)], trusted)

    @property
    def machine(self) -> Machine:
        return self.coordinates.machine

    def is_light(self, shapes: Floats) -> Mask:
        """For columns over the free coordinates: whether that motion moves the films, but next to no mass."""
        real_mass = np.einsum("cs,cd,ds->s", shapes.conj(), self.mass, shapes).real
        on_films = np.einsum("cs,cd,ds->s", shapes.conj(), self.film_mass, shapes).real
        return real_mass < _LIGHT * on_films

    @cached_property
    def motions(self) -> Floats:
        """(unknown, free coordinate)."""
        return self.coordinates.motions[:, self.free]

    def motion_of(self, place: Place) -> Floats:
        """(the place's three shifts and three turns, free coordinate)."""
        return place.motion @ self.motions

    @cached_property
    def rotor_motion(self) -> Floats:
        """That of the rotor's point at the origin."""
        return self.motion_of(self.machine.origin)

    @property
    def moving_axes(self) -> list[int]:
        """Those of COORDINATES in which the rotor vibrates against its films."""
        return np.flatnonzero(self.machine.axes.felt & (np.abs(self.rotor_motion).max(axis=1) > 1e-9)).tolist()

    @cached_property
    def gyroscopic(self) -> Floats:
        """At 1 rad/s."""
        case = self.machine.case
        total = np.zeros_like(self.mass)
        if case.operation.speed or (case.dynamics and case.dynamics.max_speed):
            for each in self.machine.masses:
                if each.gyroscopic:
                    motion = each.motion @ self.motions
                    total += motion.T @ each.gyroscopic() @ motion
        return total

    def restricted(self, matrix: Floats) -> Floats:
        """A matrix over all coordinates, cut down to the free ones."""
        return matrix[np.ix_(self.free, self.free)]

    def spread(self, values: Floats) -> Floats:
        """From rows for the free coordinates to rows for all."""
        return np.eye(len(self.free))[:, self.free] @ values

    def undamped(self, stiffness: Floats) -> Floats:
        """Angular frequencies on the symmetric part of a stiffness, rising; zero where that is not positive.

        A compensator's stiffness is far from symmetric by its design, so there it is taken as it is.
        """
        stiffness = self.restricted(stiffness)
        mass = self.mass
        membranes = self.coordinates.is_opening[self.free]
        if membranes.any():  # they follow the pressures, and have no frequency of their own
            following = np.linalg.solve(stiffness[np.ix_(membranes, membranes)], stiffness[membranes])
            stiffness = (stiffness - stiffness[:, membranes] @ following)[np.ix_(~membranes, ~membranes)]
            mass = mass[np.ix_(~membranes, ~membranes)]
        if self.machine.compensators:
            squares, shapes = np.linalg.eig(np.linalg.solve(mass, stiffness))
            squares = np.abs(squares)
        else:
            squares, shapes = eigh((stiffness + stiffness.T) / 2, mass)
        is_light = self.is_light(np.eye(len(membranes))[:, ~membranes] @ shapes)
        return np.sort(np.sqrt(np.maximum(squares[~is_light], 0)))


def _is_regular(mass: Floats, free: Mask, rigid_count: int) -> bool:
    """Whether each motion of the free coordinates, among the first `rigid_count`, moves some mass."""
    rigid = np.flatnonzero(free[:rigid_count])
    sizes = np.sqrt(np.diag(mass)[rigid]) + 1e-100
    return bool(np.linalg.eigvalsh(mass[np.ix_(rigid, rigid)] / np.outer(sizes, sizes))[0] > 1e-12)


def _vibrating(machine: Machine, mass: Floats, carried: Mask) -> Mask:
    """The carried coordinates, less the turns that the case holds. Raises NoMass.

    A machine that does not float holds its turns only by leaving them out of `operation.load`. They vibrate all the
    same if the rotor has an inertia against them, or a tool that tilts it.
    """
    case = machine.case
    for part in machine.placed_parts:
        moves = part.table.held[0].is_hinge or (not case.operation.rotor_mass if part.on_rotor else part.is_free)
        if moves and not part.densities:
            raise NoMass(f"parts.{part.name}.material.density is missing. Add it.")
    held_turns = [turn for turn in range(3, RIGID) if machine.axes.held[turn]]
    choices = [[], [turn for turn in held_turns if turn == 5], held_turns]
    if case.floats or case.operation.tool_position is not None:
        choices = [held_turns if case.floats else []]
    candidates = [carried & ~np.isin(np.arange(len(carried)), held) for held in choices]
    return next((free for free in candidates if _is_regular(mass, free, machine.coordinates)), candidates[-1])
