"""Films, parts and rotor joined through one vector of unknowns.

The vector holds the rotor's five coordinates, then the amplitudes of the deflection modes of each film that faces an
elastic part. The matching vector of forces holds the films' force on the rotor, then the force in each mode.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from padflex.arrays import Floats, Indices
from padflex.case import restrictors as given
from padflex.case.model import Case
from padflex.coupling.parts import Copy, PlacedPart
from padflex.errors import InputError
from padflex.film.grid import grid_of
from padflex.film.kinds import footprints
from padflex.film.restrictors import Feed, Oil, sized
from padflex.film.reynolds import Change, Film, FilmState
from padflex.solid.splines import FaceBasis
from padflex.surfaces import COORDINATES, rigid_motion

RIGID = len(COORDINATES)


@dataclass(frozen=True)
class FedFilm:
    bearing: str
    clearance: float
    film: Film
    feed: Feed
    oil: Oil


def fed_films(case: Case, fineness: float) -> list[FedFilm]:
    """Every film of a case, with its restrictors sized on the rigid, centred, still bearing."""
    oil = Oil(case.fluid.viscosity, case.fluid.density)
    films = []
    for name, bearing in case.bearings.items():
        supply, first = bearing.supply_pressure or math.inf, 0
        for outline in footprints(bearing):
            film = Film(outline, grid_of(outline, fineness))
            specs = bearing.restrictors[first : first + outline.recesses]
            first += outline.recesses
            drops, flows = _design_point(case, name, film, specs, supply, oil)
            restrictors = [sized(spec, drop, flow, oil) for spec, drop, flow in zip(specs, drops, flows)]
            films.append(FedFilm(name, bearing.clearance, film, Feed(supply, restrictors, [oil] * len(specs)), oil))
    return films


def _design_point(
    case: Case, name: str, film: Film, specs: Sequence[given.Restrictor], supply: float, oil: Oil
) -> tuple[Floats, Floats]:
    """The pressure drops and flows at which restrictors are sized. Those given by dimensions find their own."""
    by_ratio = np.array([spec.pressure_ratio is not None for spec in specs], dtype=bool)
    if not by_ratio.any():
        return np.zeros(len(specs)), np.zeros(len(specs))
    conductance = film.still_conductance(case.bearings[name].clearance, oil.viscosity)
    pressures = supply * np.array([spec.pressure_ratio or 0.0 for spec in specs])
    others = [sized(spec, 0, 0, oil) for spec in specs if spec.pressure_ratio is None]
    rest = conductance[~by_ratio]
    pressures[~by_ratio] = Feed(supply, others, [oil] * len(others)).settle(rest @ pressures, rest[:, ~by_ratio])[0]
    flows = conductance @ pressures
    for recess in np.flatnonzero(by_ratio & (flows <= 0)):
        raise InputError(
            f"{case.name}: bearings.{name}.restrictor.{recess}.pressure_ratio: the neighbouring recesses alone give "
            "this one a higher pressure. Raise the ratio."
        )
    return supply - pressures, flows


class Link:
    """How one film's gap follows the unknowns, and how its pressure enters the forces."""

    def __init__(self, fed: FedFilm, basis: FaceBasis | None, first_mode: int) -> None:
        grid, surface = fed.film.grid, fed.film.footprint.surface
        self.fed = fed
        self.modes: Indices = first_mode + np.arange(basis.count if basis else 0)
        self.unknowns: Indices = np.concatenate([np.arange(RIGID), self.modes])
        lands = sparse.csr_array(rigid_motion(surface, *grid.nodes))
        recesses = grid.recess_weights @ rigid_motion(surface, *grid.recess_points) / grid.recess_areas[:, None]
        if basis:
            none = sparse.csr_array((grid.count, len(recesses)))
            lands = sparse.hstack([lands, basis.on_lands(*grid.nodes), none], format="csr")
            recesses = np.hstack([recesses, np.eye(len(recesses), basis.count, basis.land_modes)])
        self._lands, self._recesses = lands, recesses
        self._land_forces, self._recess_forces = (lands.T @ grid.mass).tocsr(), recesses.T * grid.recess_areas

    def opening(self, unknowns: Floats) -> Change:
        own = unknowns[self.unknowns]
        return Change(self._lands @ own, self._recesses @ own)

    def gap(self, unknowns: Floats) -> Floats:
        return self.fed.clearance + self._lands @ unknowns[self.unknowns]

    def forces(self, pressure: Change) -> Floats:
        return self._land_forces @ pressure.lands + self._recess_forces @ pressure.recesses

    def gross_forces(self, state: FilmState) -> Floats:
        """The rotor forces with no cancelling between parts of the film: the scale of their round-off."""
        return (
            abs(self._land_forces[:RIGID]) @ np.abs(state.pressure)
            + np.abs(self._recess_forces[:RIGID]) @ state.recess_pressures
        )


class Machine:
    """With no parts, the rigid machine."""

    def __init__(self, films: Sequence[FedFilm], parts: Sequence[PlacedPart] = ()) -> None:
        bases = {
            index: face.basis
            for part in parts
            for copy in part.copies
            for index, face in zip(copy.films, part.reduced.faces)
        }
        self.parts, self.links, self.size = parts, [], RIGID
        for index, film in enumerate(films):
            self.links.append(Link(film, bases.get(index), self.size))
            self.size += len(self.links[-1].modes)
        self._blocks = [(part, self.modes_of(copy)) for part in parts for copy in part.copies]
        # A tilt is measured by how far it moves the farthest film.
        arm = max(
            float(np.linalg.norm(film.film.footprint.surface.points(*film.film.grid.nodes), axis=1).max())
            for film in films
        )
        self.arms = np.array([1, 1, 1, arm, arm])
        self.clearance = min(film.clearance for film in films)

    def modes_of(self, copy: Copy) -> Indices:
        return np.concatenate([self.links[index].modes for index in copy.films])

    def deflection(self, forces: Floats) -> Floats:
        """The parts' answer to a vector of forces; zero in the rotor's coordinates."""
        total = np.zeros_like(forces)
        for part, modes in self._blocks:
            total[modes] += part.reduced.compliance @ forces[modes] / part.modulus
        return total

    def forces(self, states: Sequence[FilmState]) -> Floats:
        total = np.zeros(self.size)
        for link, state in zip(self.links, states):
            total[link.unknowns] += link.forces(Change(state.pressure, state.recess_pressures))
        return total

    def force_change(self, answers: Sequence[Callable[[Change], Change]], change: Floats) -> Floats:
        """The change of the forces for columns of changes of the unknowns, given each film's answer to its gap."""
        total = np.zeros_like(change)
        for link, answer in zip(self.links, answers):
            total[link.unknowns] += link.forces(answer(link.opening(change)))
        return total
