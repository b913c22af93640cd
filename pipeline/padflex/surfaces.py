"""Where a film lies, and how it is divided into lands and recesses. Films and solids both read this description."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from padflex.arrays import Floats, Indices

COORDINATES = ("x", "y", "z", "rx", "ry")
LAND = -1


@dataclass(frozen=True)
class Cylinder:
    """u is the angle from `angle`, and v the distance along z from `position`. The rotor is inside."""

    radius: float
    position: float = 0.0
    angle: float = 0.0
    angular: ClassVar[bool] = True

    def points(self, u: Floats, v: Floats) -> Floats:
        angle = u + self.angle
        return np.stack([self.radius * np.cos(angle), self.radius * np.sin(angle), v + self.position], axis=-1)

    def axes(self, u: Floats) -> Floats:
        """Unit vectors along u, along v, and from the stator to the rotor."""
        cos, sin, zero = np.cos(u + self.angle), np.sin(u + self.angle), np.zeros_like(u)
        return np.moveaxis(np.array([[-sin, cos, zero], [zero, zero, zero + 1], [-cos, -sin, zero]]), 1, -1)

    def stretch(self, v: Floats) -> Floats:
        """Metres per unit of u."""
        return np.full_like(v, self.radius)

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """u, v and the height toward the rotor."""
        x, y, z = np.moveaxis(points, -1, 0)
        return np.arctan2(y, x) - self.angle, z - self.position, self.radius - np.hypot(x, y)

    def unplaced(self) -> "Cylinder":
        return Cylinder(self.radius)


@dataclass(frozen=True)
class Plane:
    """u is x and v is y, from `centre`. `direction` is +1 when the rotor lies toward +z."""

    position: float = 0.0
    direction: int = 1
    centre: tuple[float, float] = (0.0, 0.0)
    angular: ClassVar[bool] = False

    def points(self, u: Floats, v: Floats) -> Floats:
        return np.stack([u + self.centre[0], v + self.centre[1], np.full_like(u, self.position)], axis=-1)

    def axes(self, u: Floats) -> Floats:
        return np.moveaxis(np.multiply.outer(np.diag([1.0, 1.0, self.direction]), np.ones_like(u)), 1, -1)

    def stretch(self, v: Floats) -> Floats:
        return np.ones_like(v)

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        x, y, z = np.moveaxis(points, -1, 0)
        return x - self.centre[0], y - self.centre[1], (z - self.position) * self.direction

    def unplaced(self) -> "Plane":
        return type(self)()


@dataclass(frozen=True)
class Disc(Plane):
    """A plane with u the angle and v the radius about `centre`."""

    angular: ClassVar[bool] = True

    def points(self, u: Floats, v: Floats) -> Floats:
        return super().points(v * np.cos(u), v * np.sin(u))

    def axes(self, u: Floats) -> Floats:
        cos, sin, zero = np.cos(u), np.sin(u), np.zeros_like(u)
        return np.moveaxis(np.array([[-sin, cos, zero], [cos, sin, zero], [zero, zero, zero + self.direction]]), 1, -1)

    def stretch(self, v: Floats) -> Floats:
        return v

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        x, y, height = super().chart(points)
        return np.arctan2(y, x), np.hypot(x, y), height


Surface = Cylinder | Plane


@dataclass(frozen=True)
class Footprint:
    """A film's outline: a grid of cells in (u, v), each a land or a recess. Every outer edge drains to ambient."""

    surface: Surface
    u_edges: tuple[float, ...]
    v_edges: tuple[float, ...]
    cells: tuple[tuple[int, ...], ...]  # [along u][along v]: LAND, or the number of the recess
    recess_depth: float

    @property
    def periodic(self) -> bool:
        return self.surface.angular and math.isclose(self.u_edges[-1] - self.u_edges[0], math.tau)

    @property
    def recesses(self) -> int:
        return max(map(max, self.cells)) + 1

    @property
    def ring(self) -> bool:
        """Whether the film is the same at every angle."""
        return self.periodic and len(self.cells) == 1

    @property
    def size(self) -> float:
        """The largest extent, roughly, in metres."""
        widest = float(self.surface.stretch(np.array(self.v_edges)).max())
        across = self.u_edges[-1] - self.u_edges[0]
        return max(self.v_edges[-1] - self.v_edges[0], widest * (min(across, 2) if self.surface.angular else across))

    def unplaced(self) -> "Footprint":
        """The same outline at the origin: equal pads share their meshes through it."""
        return replace(self, surface=self.surface.unplaced())

    def wrap(self, u: Floats) -> Floats:
        """Angles brought into the turn that is centred on the film."""
        if not self.surface.angular:
            return u
        start = (self.u_edges[0] + self.u_edges[-1]) / 2 - math.pi
        return (u - start) % math.tau + start

    def label(self, u: Floats, v: Floats) -> Indices:
        """LAND or the recess number, at points inside the film."""
        along_u, along_v = np.searchsorted(self.u_edges[1:-1], u), np.searchsorted(self.v_edges[1:-1], v)
        return np.array(self.cells)[along_u, along_v]

    def recess_bounds(self, recess: int) -> tuple[float, float, float, float]:
        """Least and greatest u, then least and greatest v."""
        i, j = np.argwhere(np.array(self.cells) == recess)[0]
        return self.u_edges[i], self.u_edges[i + 1], self.v_edges[j], self.v_edges[j + 1]


def centred(outer: float, inner: float) -> tuple[float, ...]:
    """The edges of a span `inner` in the middle of a span `outer`."""
    return -outer / 2, -inner / 2, inner / 2, outer / 2


def single_pad(surface: Surface, u_edges: tuple[float, ...], v_edges: tuple[float, ...], depth: float) -> Footprint:
    """One recess with a land on each of its four sides."""
    return Footprint(surface, u_edges, v_edges, ((LAND,) * 3, (LAND, 0, LAND), (LAND,) * 3), depth)


def recess_row(
    surface: Surface, count: int, first: float, arc: float, v_edges: tuple[float, ...], depth: float
) -> Footprint:
    """Equal recesses around a closed band, the first one centred on the angle `first`."""
    starts = [first - arc / 2 + math.tau * k / count for k in range(count)]
    u_edges = (*(edge for start in starts for edge in (start, start + arc)), starts[0] + math.tau)
    cells = tuple(column for k in range(count) for column in ((LAND, k, LAND), (LAND,) * 3))
    return Footprint(surface, u_edges, v_edges, cells, depth)


def rigid_motion(surface: Surface, u: Floats, v: Floats) -> Floats:
    """How much the gap opens per unit of each rotor coordinate; the last axis runs over COORDINATES."""
    normal = surface.axes(u)[2]
    return np.concatenate([normal, np.cross(surface.points(u, v), normal)[..., :2]], axis=-1)


def sliding(surface: Surface, u: Floats, v: Floats) -> Floats:
    """The rotor's surface velocity along u and v (the last axis) at a speed of 1 rad/s."""
    velocity = np.cross([0.0, 0.0, 1.0], surface.points(u, v))
    return np.einsum("a...i,...i->...a", surface.axes(u)[:2], velocity)
