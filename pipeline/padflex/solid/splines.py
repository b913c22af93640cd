"""The small basis in which a film's pressure loads a part, and in which the part's deflection comes back."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from padflex.arrays import Floats
from padflex.surfaces import LAND, Footprint

DEGREE = 3


class _Axis:
    """Cubic B-splines along u or v, which may kink at the edges of a recess."""

    def __init__(self, edges: tuple[float, ...], longest: float, periodic: bool) -> None:
        pieces = [np.linspace(a, b, math.ceil((b - a) / longest - 1e-9) + 1) for a, b in zip(edges, edges[1:])]  # noqa: RUF007
        self.breaks = np.concatenate([*(piece[:-1] for piece in pieces), edges[-1:]])
        repeats = 1 if periodic and len(pieces) == 1 else DEGREE
        knots = np.concatenate([[piece[0]] * repeats + list(piece[1:-1]) for piece in pieces])
        if periodic:
            self.count = len(knots)
            self.knots = np.concatenate([knots[-DEGREE:] - math.tau, knots, knots[: 2 * DEGREE] + math.tau])
        else:
            self.knots = np.concatenate([edges[:1], knots, edges[-1:] * (DEGREE + 1)])
            self.count = len(self.knots) - DEGREE - 1

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The numbers and values of the four splines that reach each point."""
        matrix = BSpline.design_matrix(np.clip(x, self.breaks[0], self.breaks[-1]), self.knots, DEGREE)
        return matrix.indices.reshape(-1, DEGREE + 1) % self.count, matrix.data.reshape(-1, DEGREE + 1)

    def gauss(self, longest: float, cuts: Sequence[float] = ()) -> tuple[Floats, Floats]:
        """Points and weights that integrate a product of two splines exactly, on short steps that end at `cuts`."""
        breaks = np.union1d(self.breaks, np.clip(cuts, self.breaks[0], self.breaks[-1]))
        breaks = breaks[np.diff(breaks, prepend=-np.inf) > 1e-9 * np.ptp(breaks)]
        steps = np.clip(np.ceil(np.diff(breaks) / longest), 1, 24).astype(int)
        widths = np.repeat(np.diff(breaks) / steps, steps)[:, None]
        points, weights = np.polynomial.legendre.leggauss(DEGREE + 1)
        starts = breaks[0] + np.cumsum(widths)[:, None] - widths
        return (starts + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()


class FaceBasis:
    """Splines over the lands, then one mode for each recess.

    A land mode's amplitude is a local opening of the gap, and a recess mode's is the recess's mean deepening. The
    force that goes with a mode is the integral of the pressure times the mode.
    """

    def __init__(self, film: Footprint, fineness: float) -> None:
        self.film = film
        stretch = float(film.surface.stretch(np.array(film.v_edges)).max())
        along, across = float(np.ptp(film.u_edges)) * stretch, float(np.ptp(film.v_edges))
        step_u = min(along / 3, math.inf if film.ring else max(across, along / 32)) / stretch
        step_v = across / 8 if film.ring else min(across / 4, max(along, across / 32))
        if film.surface.angular:
            step_u = min(step_u, math.pi / 6 if film.recesses else math.pi / 12)
        self._u = _Axis(film.u_edges, step_u / fineness, film.periodic)
        self._v = _Axis(film.v_edges, step_v / fineness, False)

        u, v, weights = self.quadrature(math.inf, math.inf)
        labels = film.label(u, v)
        splines = self._splines(u[labels == LAND], v[labels == LAND])
        self._kept = np.flatnonzero(splines.sum(axis=0) > 1e-12)
        self.land_modes = len(self._kept)
        self.count = self.land_modes + film.recesses
        modes = self.modes(u, v)
        self.inverse_mass = np.linalg.inv((modes.T @ (modes * weights[:, None])).toarray())

    def quadrature(self, step_u: float, step_v: float, cuts_v: Sequence[float] = ()) -> tuple[Floats, Floats, Floats]:
        """u, v and the area of each point, over lands and recesses."""
        (u, along), (v, across) = self._u.gauss(step_u), self._v.gauss(step_v, cuts_v)
        weights = np.outer(along, across * self.film.surface.stretch(v))
        return np.repeat(u, len(v)), np.tile(v, len(u)), weights.ravel()

    def _splines(self, u: Floats, v: Floats) -> sparse.csr_array:
        (i, along), (j, across) = self._u.at(u), self._v.at(v)
        columns, values = i[:, :, None] * self._v.count + j[:, None], along[:, :, None] * across[:, None]
        starts = np.arange(len(u) + 1) * (DEGREE + 1) ** 2
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(u), self._u.count * self._v.count))

    def on_lands(self, u: Floats, v: Floats) -> sparse.csr_array:
        """(point, land mode), at points on the lands or their edges."""
        return self._splines(u, v)[:, self._kept]

    def modes(self, u: Floats, v: Floats) -> sparse.csr_array:
        """(point, mode), at points inside a land or inside a recess."""
        labels = self.film.label(u, v)
        recesses = sparse.csr_array(labels[:, None] == np.arange(self.film.recesses), dtype=float)
        modes = sparse.hstack([self.on_lands(u, v) * (labels == LAND)[:, None], recesses], format="csr")
        modes.eliminate_zeros()
        return modes


def face_basis(film: Footprint, fineness: float) -> FaceBasis:
    return _shared_basis(film.unplaced(), fineness)


_shared_basis = lru_cache(maxsize=16)(FaceBasis)
