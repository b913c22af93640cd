"""The small basis in which a film's pressure loads a part, and in which the part's deflection comes back."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, cast

import numpy as np
import scipy
from scipy import sparse

from padflex.meshing.films.making import film_mesh
from padflex.solvers.superlu import SparseLU
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import LAND, CellFootprint, Footprint

if TYPE_CHECKING:  # shapely is loaded only for a case that has shapes
    from padflex.surfaces.shaped import ShapedFootprint

DEGREE = 3
Quadrature = tuple[Floats, Floats, Floats, Indices]  # u, v, the area and the label of points on lands and recesses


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
        within = np.clip(x, self.breaks[0], self.breaks[-1])
        matrix = scipy.interpolate.BSpline.design_matrix(within, self.knots, DEGREE)
        return matrix.indices.reshape(-1, DEGREE + 1) % self.count, matrix.data.reshape(-1, DEGREE + 1)

    def differences(self) -> tuple[Floats, Floats, Floats]:
        """Matrices that give the coefficients, their slopes and their bends, per step of the breaks."""
        own = np.eye(self.count)
        if self.knots[0] < self.breaks[0]:  # around a circle
            slopes = np.roll(own, 1, axis=1) - own
            return own, slopes, slopes @ slopes
        places = np.convolve(self.knots[1:-1], np.ones(DEGREE) / DEGREE, "valid") / (self.breaks[1] - self.breaks[0])
        slopes = np.diff(own, axis=0) / np.diff(places)[:, None]
        return own, slopes, np.diff(slopes, axis=0)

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
        self.fineness = fineness
        self._u, self._v = self._axes(fineness)
        u, v, weights, labels = self.quadrature(math.inf, math.inf)
        self._kept = np.flatnonzero(self._splines(u[labels == LAND], v[labels == LAND]).sum(axis=0) > 1e-12)
        self.land_modes = len(self._kept)
        self.count = self.land_modes + film.recesses
        modes = self.modes(u, v, labels)
        mass = self._steadied(modes.T @ (modes * weights[:, None]))
        self._inverse = np.linalg.inv(mass.toarray()) if self.count < 1200 else SparseLU(mass)

    def over_mass(self, forces: Floats) -> Floats:
        """The amplitudes of the pressure that gives these forces on the modes."""
        return self._inverse @ forces if isinstance(self._inverse, np.ndarray) else self._inverse.solve(forces)

    def _steadied(self, mass: sparse.csr_array) -> sparse.csr_array:
        """The modes' Gram matrix, with whatever it needs to be inverted safely."""
        return mass

    def _axes(self, fineness: float) -> tuple[_Axis, _Axis]:
        """The splines along u and along v."""
        film = self.film
        stretch = film.widest
        along = float(np.ptp(film.u_edges)) * stretch
        across = float(np.ptp(film.v_edges))
        step_u = min(along / 3, math.inf if film.ring else max(across, along / 32)) / stretch
        step_v = across / 8 if film.ring else min(across / 4, max(along, across / 32))
        if film.surface.angular:
            step_u = min(step_u, math.pi / 6 if film.recesses else math.pi / 12)
        return _Axis(film.u_edges, step_u / fineness, film.periodic), _Axis(film.v_edges, step_v / fineness, False)

    def quadrature(self, step_u: float, step_v: float, cuts_v: Sequence[float] = ()) -> Quadrature:
        """Points all over the film, at most the given steps apart along u and v. A step ends at each of `cuts_v`."""
        u, along = self._u.gauss(step_u)
        v, across = self._v.gauss(step_v, cuts_v)
        weights = np.outer(along, across * self.film.surface.stretch(v))
        u, v = np.repeat(u, len(v)), np.tile(v, len(u))
        return u, v, weights.ravel(), self.film.label(u, v)

    def _splines(self, u: Floats, v: Floats) -> sparse.csr_array:
        """(point, spline): the values of all products of the two axes' splines, also those that touch no land."""
        i, along = self._u.at(u)
        j, across = self._v.at(v)
        columns = i[:, :, None] * self._v.count + j[:, None]
        values = along[:, :, None] * across[:, None]
        starts = np.arange(len(u) + 1) * (DEGREE + 1) ** 2
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(u), self._u.count * self._v.count))

    def on_lands(self, u: Floats, v: Floats) -> sparse.csr_array:
        """(point, land mode), at points on the lands or their edges."""
        return self._splines(u, v)[:, self._kept]

    def modes(self, u: Floats, v: Floats, labels: Indices) -> sparse.csr_array:
        """(point, mode), at points inside a land or inside a recess."""
        recesses = sparse.csr_array(labels[:, None] == np.arange(self.film.recesses), dtype=float)
        modes = sparse.hstack([self.on_lands(u, v) * (labels == LAND)[:, None], recesses], format="csr")
        modes.eliminate_zeros()
        return modes


class CutBasis(FaceBasis):
    """Even splines over the box around a film of any outline, whose edges cut through them."""

    def __init__(self, film: "ShapedFootprint", fineness: float) -> None:
        self._mesh = film_mesh(film, fineness, math.inf)
        self._spacing = math.sqrt(film.wetted.area.area) / 8 / fineness
        super().__init__(film, fineness)

    def _axes(self, fineness: float) -> tuple[_Axis, _Axis]:
        film = self.film
        along, across = (np.ptp(edges) / 4 / fineness for edges in (self.film.u_edges, self.film.v_edges))
        step_u = min(self._spacing / film.widest, along, math.pi / 12 / fineness if film.surface.angular else math.inf)
        return _Axis(film.u_edges, step_u, film.periodic), _Axis(film.v_edges, min(self._spacing, across), False)

    def quadrature(self, step_u: float, step_v: float, cuts_v: Sequence[float] = ()) -> Quadrature:
        own_u, own_v = (float(np.diff(axis.breaks).max()) for axis in (self._u, self._v))
        u, v, areas, labels = self._mesh.quadrature(min(step_u, own_u), min(step_v, own_v / (2 if len(cuts_v) else 1)))
        return u, v, areas * self.film.surface.stretch(v), labels

    def _steadied(self, mass: sparse.csr_array) -> sparse.csr_array:
        """A spline that barely touches a land would be free to take any size. A slight cost on the bending of the net
        of coefficients ties it to its neighbours, and leaves a plane as it is.
        """
        flat_u, slope_u, bend_u = self._u.differences()
        flat_v, slope_v, bend_v = self._v.differences()
        rows = sparse.vstack(
            [sparse.kron(*pair) for pair in ((bend_u, flat_v), (flat_u, bend_v), (slope_u, slope_v))], "csr"
        )
        kept = np.isin(np.arange(rows.shape[1]), self._kept)
        rows = rows[abs(rows) @ ~kept == 0][:, kept]
        cost = 1e-5 * (rows.T @ rows) + 1e-12 * sparse.eye_array(self.land_modes)
        cost.resize(mass.shape)
        return mass + mass.diagonal()[: self.land_modes].max() * cost


def face_basis(film: Footprint, fineness: float) -> FaceBasis:
    """The modes of a film. Equal films share them, wherever they lie."""
    return _shared_basis(film.unplaced(), fineness)


@lru_cache(maxsize=16)
def _shared_basis(film: Footprint, fineness: float) -> FaceBasis:
    if isinstance(film, CellFootprint):
        return FaceBasis(film, fineness)
    return CutBasis(cast("ShapedFootprint", film), fineness)
