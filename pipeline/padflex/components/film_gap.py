"""How one film's gap follows the unknowns, and how its pressure acts on them.

A film has amplitudes of its own: the rigid motion of its rotor's side against its stator's, and then the modes in which
the parts on both sides deflect under it. A rigid stator on a frame that grows adds that frame's strain. The gap is
linear in these, and the forces on them are the pressure's work, so one matrix and its transpose serve both ways.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from padflex.film.base import Film
from padflex.film.changes import FilmValues
from padflex.film.grid import Grid
from padflex.solid.splines import FaceBasis
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import RIGID, Footprint, Surface, rigid_motion


class _Shapes(NamedTuple):
    """The matrices between a film's own amplitudes and its nodes and recesses."""

    land_gaps: sparse.csr_array  # (node, amplitude)
    recess_gaps: Floats  # (recess, amplitude)
    land_forces: sparse.csr_array  # (amplitude, node): for a unit of pressure
    recess_forces: Floats  # (amplitude, recess)
    gross_land_forces: sparse.csr_array  # the sizes of the rigid motions' rows of `land_forces`


def _opened_by_strain(surface: Surface, u: Floats, v: Floats) -> Floats:
    """What a unit strain of the stator about the origin adds to the gap, at some places on a film."""
    return -np.sum(surface.points(u, v) * surface.axes(u, v)[2], axis=-1)


@lru_cache(maxsize=32)
def _shapes(grid: Grid, footprint: Footprint, basis: FaceBasis | None, on_frame: bool) -> _Shapes:
    surface = footprint.surface
    lands = sparse.csr_array(rigid_motion(surface, *grid.nodes))
    recesses = grid.recess_means(rigid_motion(surface, *grid.recess_points))
    if basis:  # splines over the lands, and then one mode for the mean over each recess
        u, v = grid.nodes
        splines = basis.on_lands(footprint.wrap(u) if footprint.ring else u, v)
        lands = sparse.hstack(
            [lands, splines.tocsr(), sparse.csr_array((grid.count, footprint.recesses))], format="csr"
        )
        recesses = np.hstack([recesses, np.eye(len(recesses), basis.count, basis.land_modes)])
    if on_frame:
        lands = sparse.hstack([lands, _opened_by_strain(surface, *grid.nodes)[:, None]], format="csr")
        recesses = np.hstack([recesses, grid.recess_means(_opened_by_strain(surface, *grid.recess_points)[:, None])])
    lands.eliminate_zeros()
    land_forces = (lands.T @ grid.mass).tocsr()
    return _Shapes(lands, recesses, land_forces, recesses.T * grid.recess_areas, abs(land_forces[:RIGID]))


class FilmGap:
    """The gap of one film in a machine.

    `rigid` is (rigid motion at the origin, coordinate): how the coordinates move its rotor's side against its stator's.
    `modes` are the unknowns of its `basis`, where it faces an elastic part. `frame_strain` is the unknown of the
    thermal strain of a rigid stator, if that grows. `form` is what errors and corrections of form add to the gap at the
    nodes.
    """

    def __init__(
        self, film: Film, rigid: Floats, basis: FaceBasis | None, modes: Indices, frame_strain: int | None, form: Floats
    ) -> None:
        self.film = film
        self.rigid = rigid
        self.modes = modes if frame_strain is None else np.append(modes, frame_strain)
        self.is_elastic = basis is not None
        self.form = form
        self.at_rest = film.clearance + form  # at the nodes, with all unknowns at zero
        self._frame_strain = frame_strain
        self._coordinates = rigid.shape[1]
        self._shapes = _shapes(film.grid, film.footprint, basis, frame_strain is not None)

    def opened_by_frame(self, unknowns: Floats, u: Floats, v: Floats) -> Floats:
        """What the frame's growth adds to the gap at some places on the film."""
        strain = 0.0 if self._frame_strain is None else unknowns[self._frame_strain]
        return strain * _opened_by_strain(self.film.footprint.surface, u, v)

    def amplitudes(self, unknowns: Floats) -> Floats:
        """The film's own, for a vector of all unknowns or for columns of them."""
        return np.concatenate([self.rigid @ unknowns[: self._coordinates], unknowns[self.modes]])

    def opening(self, unknowns: Floats) -> FilmValues:
        """What the unknowns, or columns of their changes, add to the gap. Over a recess it is the mean."""
        amplitudes = self.amplitudes(unknowns)
        return FilmValues(self._shapes.land_gaps @ amplitudes, self._shapes.recess_gaps @ amplitudes)

    def mean_opening(self, weights: Floats) -> dict[int, float]:
        """What each unknown adds to a weighted mean of the gap at the nodes."""
        by_amplitude = weights @ self._shapes.land_gaps
        by_coordinate = dict(enumerate((by_amplitude[:RIGID] @ self.rigid).tolist()))
        return by_coordinate | dict(zip(self.modes.tolist(), by_amplitude[RIGID:].tolist()))

    def own_forces(self, pressure: FilmValues) -> Floats:
        """On the film's own amplitudes.

        The first six are its force on the rotor's side, with moments about the origin.
        """
        return self._shapes.land_forces @ pressure.lands + self._shapes.recess_forces @ pressure.recesses

    def add_residual(self, pressure: FilmValues, residual: Floats) -> None:
        """Add minus the forces of a pressure, or of columns of its changes."""
        forces = self.own_forces(pressure)
        residual[: self._coordinates] -= self.rigid.T @ forces[:RIGID]
        residual[self.modes] -= forces[RIGID:]

    def gross_forces(self, pressure: FilmValues) -> Floats:
        """The forces on the coordinates, with no cancelling between parts of the film: the scale of their round-off."""
        of_lands = self._shapes.gross_land_forces @ np.abs(pressure.lands)
        of_recesses = np.abs(self._shapes.recess_forces[:RIGID]) @ np.abs(pressure.recesses)
        return np.abs(self.rigid.T) @ (of_lands + of_recesses)
