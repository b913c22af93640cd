"""How one film's gap follows a machine's unknowns, and how its pressure enters the machine's forces."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from padflex.film.grid import Grid
from padflex.film.state import Change, Film, FilmState
from padflex.machine.feeds import Tap
from padflex.solid.splines import FaceBasis
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import RIGID, Footprint, rigid_motion


@lru_cache(maxsize=32)
def _matrices(grid: Grid, film: Footprint, basis: FaceBasis | None) -> tuple[Any, ...]:
    """From its own amplitudes to a film's gaps, from its pressures to their forces, and the rigid forces' sizes."""
    lands = sparse.csr_array(rigid_motion(film.surface, *grid.nodes))
    recesses = grid.recess_weights @ rigid_motion(film.surface, *grid.recess_points) / grid.recess_areas[:, None]
    if basis:
        none, (u, v) = sparse.csr_array((grid.count, len(recesses))), grid.nodes
        splines = basis.on_lands(film.wrap(u) if film.ring else u, v)
        lands = sparse.hstack([lands, splines.tocsr(), none], format="csr")
        recesses = np.hstack([recesses, np.eye(len(recesses), basis.count, basis.land_modes)])
    on_lands, on_recesses = (lands.T @ grid.mass).tocsr(), recesses.T * grid.recess_areas
    return lands, recesses, on_lands, on_recesses, (abs(on_lands[:RIGID]), np.abs(on_recesses[:RIGID]))


class FilmCoupling:
    """The film's own amplitudes are the rigid motion of its rotor's side against its stator's, then its modes."""

    def __init__(self, film: Film, basis: FaceBasis | None, modes: Indices, moves: Floats, strain: float) -> None:
        """`moves` gives the own amplitudes for each of the machine's coordinates. `strain` is that
        of a rigid stator.
        """
        grid = film.grid
        self.film, self.modes, self.moves, self.strain = film, modes, moves, strain
        self.unknowns: Indices = np.concatenate([np.arange(moves.shape[1]), modes])
        self._lands, self._recesses, self._land_forces, self._recess_forces, self._gross = _matrices(
            grid, film.footprint, basis
        )
        self.frame_opening = self.opened_by_frame(*grid.nodes) if strain else np.zeros(grid.count)
        self._controls: Floats | None = None  # (opening or supply, recess, unknown)
        self._reactions = np.zeros((2, moves.shape[1], film.footprint.recesses))  # for each recess's pressure and flow
        self.metered = list[tuple[int, FilmCoupling, Floats]]()  # recesses that are fed across another film's gap
        self._presets = np.zeros((2, film.footprint.recesses))  # the openings that form errors and the frame give

    def _controls_over(self, size: int) -> Floats:
        if self._controls is None:
            self._controls = np.zeros((2, self.film.footprint.recesses, size))
        return self._controls

    def join(self, tap: Tap, coordinate: int, size: int) -> None:
        self._controls_over(size)[:, tap.outlet.recess, coordinate] += tap.opening, tap.supply
        self._reactions[:, coordinate, tap.outlet.recess] += tap.per_pressure, tap.per_flow

    def meter_by(self, recess: int, other: "FilmCoupling", its_recess: int, size: int) -> None:
        """Let a recess's restrictor open as the gap around another recess does."""
        weights, row = other.film.grid.rim_means[:, its_recess], self._controls_over(size)[0, recess]
        own = weights @ other._lands
        row[other.unknowns] += np.concatenate([own @ other.moves, own[RIGID:]])
        self.metered.append((recess, other, weights))
        self._presets[:, recess] = weights @ other.film.form, weights @ other.frame_opening

    def controls(self, unknowns: Floats, elasticity: float) -> Floats:
        if self._controls is None:
            return self._presets
        return self._controls @ unknowns + np.outer([1, 0], [1, elasticity] @ self._presets)

    def opened_by_frame(self, u: Floats, v: Floats) -> Floats:
        surface = self.film.footprint.surface
        return -self.strain * np.sum(surface.points(u, v) * surface.axes(u)[2], axis=-1)

    def amplitudes(self, unknowns: Floats) -> Floats:
        own = self.moves @ unknowns[: self.moves.shape[1]]
        own[RIGID:] += unknowns[self.modes]
        return own

    def opening(self, unknowns: Floats) -> Change:
        own = self.amplitudes(unknowns)
        return Change(
            self._lands @ own, self._recesses @ own, None if self._controls is None else self._controls @ unknowns
        )

    def gap(self, unknowns: Floats, elasticity: float = 1.0) -> Floats:
        film = self.film
        return film.clearance + film.form + elasticity * self.frame_opening + self._lands @ self.amplitudes(unknowns)

    def own_forces(self, pressure: Change) -> Floats:
        """On its own amplitudes: the first six are its force on the rotor's side."""
        return self._land_forces @ pressure.lands + self._recess_forces @ pressure.recesses

    def forces(self, pressure: Change) -> Floats:
        """On `unknowns`."""
        own = self.own_forces(pressure)
        on_coordinates = self.moves.T @ own
        if self._controls is not None:
            on_coordinates += self._reactions[0] @ pressure.recesses + self._reactions[1] @ pressure.flows
        return np.concatenate([on_coordinates, own[RIGID:]])

    def gross_forces(self, state: FilmState) -> Floats:
        """Those on the coordinates, with no cancelling between parts of the film: the scale of their round-off."""
        own = self._gross[0] @ np.abs(state.pressure) + self._gross[1] @ np.abs(state.recess_pressures)
        gross = np.abs(self.moves[:RIGID].T) @ own
        if self._controls is not None:
            gross += np.einsum(
                "kcr,kr->c", np.abs(self._reactions), np.abs([state.recess_pressures, state.recess_flows])
            )
        return gross
