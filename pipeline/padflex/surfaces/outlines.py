"""How a film is divided into lands and recesses."""

import math
from dataclasses import dataclass, replace

import numpy as np

from padflex.arrays import Floats, Indices
from padflex.surfaces.shapes import Surface

LAND = -1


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
    def widest(self) -> float:
        """The most metres that a unit of u spans."""
        return float(self.surface.stretch(np.array(self.v_edges)).max())

    @property
    def size(self) -> float:
        """The largest extent, roughly, in metres."""
        across = self.u_edges[-1] - self.u_edges[0]
        return max(
            self.v_edges[-1] - self.v_edges[0], self.widest * (min(across, 2) if self.surface.angular else across)
        )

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
