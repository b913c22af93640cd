"""The components that have coordinates of their own, beside the rotor's six."""

from collections.abc import Sequence

import numpy as np

from padflex.case.tables.faces import Support
from padflex.film.state import Powers
from padflex.parts.placed import Copy
from padflex.results import BearingResult
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID, motion_at, turned


class Joint:
    """It lets a body move against the one that carries it, and resists with springs and dampers.

    A new kind overrides what is not linear in it. All arguments and answers are over its own coordinates.
    """

    own = slice(0)  # its coordinates among the machine's, which sets this

    def __init__(
        self, key: str, names: Sequence[str], motion: Floats, springs: Floats, turns: Mask | None = None
    ) -> None:
        self.key = key  # of the case's table, for messages
        self.names = list(names)  # of its coordinates, as a mode's motion names them
        self.motion = motion  # (rigid coordinate, own coordinate): how it moves the body
        self.springs = springs
        self.turns = np.zeros(len(names), dtype=bool) if turns is None else turns  # which are angles
        self.locked = np.zeros(len(names), dtype=bool)
        self.masses, self.dampers = np.zeros((2, len(names)))

    def forces(self, place: Floats) -> Floats:
        """May raise Stalled."""
        return -self.springs * place

    def stiffness(self, place: Floats) -> Floats:
        return np.diag(self.springs)

    def damping(self, place: Floats) -> Floats:
        return np.diag(self.dampers)

    def bearings(self, place: Floats) -> dict[str, tuple[Powers, BearingResult]]:
        """The figures of its own films, by name."""
        return {}


def hinge(part: str, support: Support, copy: Copy, centre: Floats) -> Joint:
    """A ball, a pivot, or nothing at all under a stator's part. Its axes are those of the part's drawing."""
    slides = support.kind == "free" or support.stiffness is not None
    kept = np.arange(0 if slides else 3, RIGID)
    springs = np.repeat([support.stiffness or 0.0, support.tilt_stiffness or 0.0], 3)
    motion = motion_at(-copy.placed(centre)) @ turned(copy.rotation)
    names = [f"{'tilt' if axis > 2 else 'shift'} of {part}" for axis in kept]
    return Joint(f"parts.{part}.held", names, motion[:, kept], springs[kept], kept > 2)
