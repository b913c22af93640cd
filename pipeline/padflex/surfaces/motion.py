"""Rigid motion. A small one is three shifts, then three turns about the origin; a load is its forces, then moments."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from padflex.support.arrays import Floats
from padflex.surfaces.shapes import Surface

COORDINATES = ("x", "y", "z", "rx", "ry", "rz")
RIGID = len(COORDINATES)


def motion_at(point: Floats) -> Floats:
    """6 by 6: from a rigid motion to that of a point of the body. Its transpose moves a load there to the origin."""
    x, y, z = point
    motion = np.eye(RIGID)
    motion[:3, 3:] = [[0, z, -y], [-z, 0, x], [y, -x, 0]]
    return motion


def shifts_at(points: Floats) -> Floats:
    """(point, xyz, motion): how far each of the six rigid motions moves each point."""
    turns = np.cross(np.eye(3), points[:, None]).mT
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)


def turned(rotation: Floats) -> Floats:
    """6 by 6: a rotation of both the shifts and the turns."""
    return block_diag(rotation, rotation)


def rigid_motion(surface: Surface, u: Floats, v: Floats) -> Floats:
    """How much the gap opens per unit of each rotor coordinate; the last axis runs over COORDINATES."""
    normal = surface.axes(u, v)[2]
    return np.concatenate([normal, np.cross(surface.points(u, v), normal)], axis=-1)


@dataclass(frozen=True)
class Motion:
    """The steady running of one body against another: a spin about z, and a travel."""

    speed: float = 0.0
    velocity: tuple[float, ...] = (0.0, 0.0, 0.0)

    def __bool__(self) -> bool:
        return bool(self.speed or any(self.velocity))

    def __neg__(self) -> "Motion":
        return Motion(-self.speed, tuple(-each for each in self.velocity))

    @property
    def size(self) -> float:
        """The greatest of its speed and its velocities, whatever their units."""
        return max(map(abs, (self.speed, *self.velocity)))

    @property
    def direction(self) -> "Motion":
        """Itself over its `size`. All that is linear in the motion can be kept for this."""
        size = self.size or 1.0
        return Motion(self.speed / size, tuple(each / size for each in self.velocity))

    def sliding(self, surface: Surface, u: Floats, v: Floats) -> Floats:
        """The velocity along u and v, which are the last axis."""
        velocity = np.cross([0.0, 0.0, self.speed], surface.points(u, v)) + self.velocity
        return np.einsum("a...i,...i->...a", surface.axes(u, v)[:2], velocity)
