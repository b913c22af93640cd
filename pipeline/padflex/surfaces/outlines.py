"""How a film is divided into lands and recesses."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces.shapes import Surface

LAND = -1
OUTSIDE = -2
Bounds = tuple[float, float, float, float]  # least and greatest u, then v


@dataclass(frozen=True)
class Footprint(ABC):
    """A film's outline on its surface. It lies between the first and the last edges.

    Its rim drains, except on the sides that are `sealed`, or `joined` to a duct. These are numbered as in `Bounds`.
    """

    surface: Surface
    u_edges: tuple[float, ...]
    v_edges: tuple[float, ...]
    sealed: tuple[int, ...] = field(default=(), kw_only=True)
    joined: tuple[int, ...] = field(default=(), kw_only=True)

    def on_side(self, side: int, u: Floats, v: Floats) -> Mask:
        """Which points lie on one of its four sides."""
        places, edges = (u, self.u_edges) if side < 2 else (v, self.v_edges)
        return np.abs(places - edges[-(side % 2)]) < 1e-7 * (edges[-1] - edges[0])

    @property
    @abstractmethod
    def recess_depths(self) -> tuple[float, ...]: ...

    @abstractmethod
    def label(self, u: Floats, v: Floats) -> Indices:
        """LAND, OUTSIDE or the recess's number, at points within the edges."""

    @abstractmethod
    def recess_bounds(self, recess: int) -> Bounds: ...

    @abstractmethod
    def in_recess(self, recess: int, u: Floats, v: Floats, slack: float) -> Mask:
        """Which points lie in a recess, or within `slack` metres of it."""

    def groove_depth(self, u: Floats, v: Floats) -> Floats:
        """How far shallow grooves deepen the lands."""
        return np.zeros(u.shape)

    @property
    def ring(self) -> bool:
        """Whether the film is the same at every angle."""
        return False

    @property
    def periodic(self) -> bool:
        return self.surface.angular and math.isclose(self.u_edges[-1] - self.u_edges[0], math.tau)

    @property
    def recesses(self) -> int:
        return len(self.recess_depths)

    @property
    def widest(self) -> float:
        """The most metres that a unit of u spans."""
        return float(self.surface.stretch(np.linspace(self.v_edges[0], self.v_edges[-1], 33)).max())

    @property
    def size(self) -> float:
        """The largest extent, roughly, in metres."""
        across = self.u_edges[-1] - self.u_edges[0]
        return max(
            self.v_edges[-1] - self.v_edges[0], self.widest * (min(across, 2) if self.surface.angular else across)
        )

    @property
    def middle(self) -> Floats:
        """The point halfway between its edges."""
        return self.surface.points(*(np.array(edges[0] + edges[-1]) / 2 for edges in (self.u_edges, self.v_edges)))

    @property
    def off_axis(self) -> float:
        """How far a flat film lies from the spin axis."""
        return self.surface.off_axis if self.surface.angular else math.hypot(*self.middle[:2])

    @property
    def radii(self) -> tuple[float, float] | None:
        """The least and the greatest distance from its own origin, for a flat film that is drawn from shapes."""
        return None

    @property
    def is_drawn_round(self) -> bool:
        """Whether it is a disc or a ring that is drawn from shapes, and so has no angle of its own."""
        return False

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """u and v of points that are spread all over it."""
        u, v = np.reshape(
            np.meshgrid(*(np.linspace(own[0], own[-1], 41) for own in (self.u_edges, self.v_edges))), (2, -1)
        )
        within = self.label(u, v) != OUTSIDE
        return u[within], v[within]

    def unplaced(self) -> Self:
        """The same outline at the origin: equal pads share their meshes through it."""
        return replace(self, surface=self.surface.unplaced())

    def wrap(self, u: Floats) -> Floats:
        """Angles brought into the turn that is centred on the film."""
        return self._about(u, (self.u_edges[0] + self.u_edges[-1]) / 2)

    def about_recess(self, recess: int, u: Floats) -> Floats:
        """Angles brought into the turn that is centred on a recess."""
        return self._about(u, sum(self.recess_bounds(recess)[:2]) / 2)

    def _about(self, u: Floats, middle: float) -> Floats:
        return (u - middle + math.pi) % math.tau - math.pi + middle if self.surface.angular else u


@dataclass(frozen=True)
class CellFootprint(Footprint):
    """A grid of cells in (u, v), each a land or a recess."""

    cells: tuple[tuple[int, ...], ...]  # [along u][along v]: LAND, or the number of the recess
    recess_depth: float

    @property
    def recess_depths(self) -> tuple[float, ...]:
        return (self.recess_depth,) * (max(map(max, self.cells)) + 1)

    @property
    def ring(self) -> bool:
        return self.periodic and len(self.cells) == 1

    def label(self, u: Floats, v: Floats) -> Indices:
        along_u = np.searchsorted(self.u_edges[1:-1], u)
        along_v = np.searchsorted(self.v_edges[1:-1], v)
        return np.array(self.cells)[along_u, along_v]

    def recess_bounds(self, recess: int) -> Bounds:
        i, j = np.argwhere(np.array(self.cells) == recess)[0]
        return self.u_edges[i], self.u_edges[i + 1], self.v_edges[j], self.v_edges[j + 1]

    def in_recess(self, recess: int, u: Floats, v: Floats, slack: float) -> Mask:
        low_u, high_u, low_v, high_v = self.recess_bounds(recess)
        beyond = np.abs(self.about_recess(recess, u) - (low_u + high_u) / 2) - (high_u - low_u) / 2
        return (v > low_v - slack) & (v < high_v + slack) & (self.ring | (beyond * self.surface.stretch(v) < slack))


def centred(outer: float, inner: float) -> tuple[float, ...]:
    """The edges of a span `inner` in the middle of a span `outer`."""
    return -outer / 2, -inner / 2, inner / 2, outer / 2


def single_pad(surface: Surface, u_edges: tuple[float, ...], v_edges: tuple[float, ...], depth: float) -> Footprint:
    """One recess with a land on each of its four sides."""
    return CellFootprint(surface, u_edges, v_edges, ((LAND,) * 3, (LAND, 0, LAND), (LAND,) * 3), depth)


def recess_row(
    surface: Surface, count: int, first: float, arc: float, v_edges: tuple[float, ...], depth: float
) -> Footprint:
    """Equal recesses around a closed band, the first one centred on the angle `first`."""
    starts = [first - arc / 2 + math.tau * k / count for k in range(count)]
    u_edges = (*(edge for start in starts for edge in (start, start + arc)), starts[0] + math.tau)
    cells = tuple(column for k in range(count) for column in ((LAND, k, LAND), (LAND,) * 3))
    return CellFootprint(surface, u_edges, v_edges, cells, depth)
