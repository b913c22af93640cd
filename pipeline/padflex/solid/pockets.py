"""The pockets that a part has, against the recesses that its case gives."""

import math
from dataclasses import dataclass

import numpy as np

from padflex.surfaces import Footprint
from padflex.surfaces.outlines import Bounds


def _spoken(film: Footprint, bounds: Bounds) -> str:
    low_u, high_u, low_v, high_v = bounds
    if film.surface.is_flat and film.surface.angular:
        inner = f"{2e3 * low_v:.4g} to " if film.v_edges[0] or not film.ring else ""
        arc = "" if film.ring else f" by {math.degrees(high_u - low_u):.4g} deg"
        return f"{inner}{2e3 * high_v:.4g} mm in diameter{arc}"
    across = f"{math.degrees(high_u - low_u):.4g} deg" if film.surface.angular else f"{1e3 * (high_u - low_u):.4g} mm"
    return f"{across} by {1e3 * (high_v - low_v):.4g} mm"


@dataclass(frozen=True)
class Pocket:
    """The floor that the part has under a recess."""

    film: Footprint
    recess: int
    bounds: Bounds
    depth: float
    open_share: float  # of the recess, where the face is cut away

    @property
    def _given_depth(self) -> float:
        return self.film.recess_depths[self.recess]

    @property
    def _overhang(self) -> float:
        """How far it reaches into the lands."""
        beyond = (np.array(self.bounds) - self.film.recess_bounds(self.recess)) * [-1, 1, -1, 1]
        beyond[:2] *= 0 if self.film.ring else float(self.film.surface.stretch(np.array(self.bounds[3])))
        return float(beyond.max())

    @property
    def is_drilled(self) -> bool:
        """A blind hole in a plain face, and no pocket."""
        return self.open_share < 0.3 and self.depth > 3 * self._given_depth

    @property
    def has_its_size(self) -> bool:
        """Wherever it lies."""
        own, given = (np.diff(bounds)[::2] for bounds in (self.bounds, self.film.recess_bounds(self.recess)))
        return np.allclose(own[self.film.ring :], given[self.film.ring :], rtol=0.02)

    @property
    def is_far_too_small(self) -> bool:
        return self.open_share < 0.5 and 0.5 < self.depth / self._given_depth < 2

    @property
    def mismatch(self) -> str:
        """Both sizes; nothing where they agree."""
        film = self.film
        too_deep = abs(self.depth / self._given_depth - 1) > 0.1
        if not (self.open_share < 0.9 or self._overhang > 4e-3 * film.size or too_deep):
            return ""
        own = _spoken(film, self.bounds)
        given = _spoken(film, film.recess_bounds(self.recess))
        share = f", and opens {self.open_share:.0%} of it" * (self.open_share < 0.9)
        return (
            f"the case's recess is {given} and {1e3 * self._given_depth:.3g} mm deep, but the part's pocket is {own} "
            f"and {1e3 * self.depth:.3g} mm deep{share}."
        )
