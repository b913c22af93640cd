"""Films, parts and rotor joined through one vector of unknowns.

The vector holds the rotor's five coordinates, then the amplitudes of the deflection modes of each film that faces an
elastic part. The matching vector of forces holds the films' force on the rotor, then the force in each mode.
"""

import copy as copying
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from padflex.arrays import Floats, Indices
from padflex.case.fluids import Liquid
from padflex.case.gas_bearings import GasJournal, GasThrust
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.errors import InputError
from padflex.film.gas import GasFilm
from padflex.film.kinds import footprints
from padflex.film.reynolds import LiquidFilm
from padflex.film.state import Change, Film, FilmState
from padflex.machine.fitting import Copy
from padflex.machine.parts import PlacedPart
from padflex.solid.splines import FaceBasis
from padflex.surfaces import COORDINATES, rigid_motion

RIGID = len(COORDINATES)


def films_of(case: Case, fineness: float) -> list[Film]:
    films: list[Film] = []
    for name, bearing in case.bearings.items():
        try:
            for place, outline in enumerate(footprints(bearing)):
                if isinstance(case.fluid, Liquid):
                    films.append(LiquidFilm(name, bearing, outline, fineness, case.fluid, place * outline.recesses))
                elif isinstance(bearing, GasThrust | GasJournal):
                    films.append(GasFilm(name, bearing, outline, fineness, case.fluid))
                if -films[-1].form.min() > 0.95 * bearing.clearance:
                    raise KeyProblem("form_error", "closes the gap. Check its size and unit, or widen the clearance.")
        except KeyProblem as problem:
            raise InputError(f"{case.name}: bearings.{name}.{problem.key}: {problem}") from None
    return films


class FilmCoupling:
    """How one film's gap follows the unknowns, and how its pressure enters the forces."""

    def __init__(self, film: Film, basis: FaceBasis | None, first_mode: int) -> None:
        grid, surface = film.grid, film.footprint.surface
        self.film = film
        self.modes: Indices = first_mode + np.arange(basis.count if basis else 0)
        self.unknowns: Indices = np.concatenate([np.arange(RIGID), self.modes])
        lands = sparse.csr_array(rigid_motion(surface, *grid.nodes))
        recesses = grid.recess_weights @ rigid_motion(surface, *grid.recess_points) / grid.recess_areas[:, None]
        if basis:
            none, (u, v) = sparse.csr_array((grid.count, len(recesses))), grid.nodes
            modes = basis.on_lands(film.footprint.wrap(u) if film.footprint.ring else u, v)
            lands = sparse.hstack([lands, modes.tocsr(), none], format="csr")
            recesses = np.hstack([recesses, np.eye(len(recesses), basis.count, basis.land_modes)])
        self._lands, self._recesses = lands, recesses
        self._land_forces, self._recess_forces = (lands.T @ grid.mass).tocsr(), recesses.T * grid.recess_areas

    def opening(self, unknowns: Floats) -> Change:
        own = unknowns[self.unknowns]
        return Change(self._lands @ own, self._recesses @ own)

    def gap(self, unknowns: Floats) -> Floats:
        return self.film.clearance + self.film.form + self._lands @ unknowns[self.unknowns]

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

    def __init__(self, case: Case, films: Sequence[Film], parts: Sequence[PlacedPart] = ()) -> None:
        bases = {
            index: face.basis
            for part in parts
            for copy in part.copies
            for index, face in zip(copy.films, part.reduced.faces)
        }
        self.parts, self.couplings, self.size = parts, [], RIGID
        for index, film in enumerate(films):
            self.couplings.append(FilmCoupling(film, bases.get(index), self.size))
            self.size += len(self.couplings[-1].modes)
        self._blocks = [(part, self.modes_of(copy)) for part in parts for copy in part.copies]
        # A tilt is measured by how far it moves the farthest film.
        arm = max(
            float(np.linalg.norm(film.footprint.surface.points(*film.grid.nodes), axis=1).max()) for film in films
        )
        self.arms = np.array([1, 1, 1, arm, arm])
        self.clearance = min(film.clearance for film in films)
        self.liquid = case.fluid if isinstance(case.fluid, Liquid) and case.fluid.heats else None  # where it warms
        self.supply_rise = (case.fluid.temperature or case.reference_temperature) - case.reference_temperature
        # The oil's temperatures are one vector: for each film its own, then that of each of its restrictors.
        self.oil_starts = np.cumsum([0, *(1 + film.footprint.recesses for film in films)])

    def with_elastic(self, parts: Sequence[PlacedPart]) -> "Machine":
        """This machine with only some of its parts giving way to further load."""
        twin = copying.copy(self)
        twin._blocks = [block for block in self._blocks if any(block[0] is part for part in parts)]
        return twin

    def isothermal(self) -> "Machine":
        """This machine with all its oil at the supply temperature."""
        twin = copying.copy(self)
        twin.liquid = None
        return twin

    def supplied_at(self, temperature: float) -> "Machine":
        """This machine, with its restrictors as they are, on oil of another temperature."""
        assert self.liquid and self.liquid.temperature
        twin, liquid = copying.copy(self), self.liquid.model_copy(update={"temperature": temperature})
        twin.liquid, twin.supply_rise = liquid, self.supply_rise + temperature - self.liquid.temperature
        twin.couplings = [copying.copy(coupling) for coupling in self.couplings]
        for coupling in twin.couplings:
            coupling.film = film = copying.copy(coupling.film)
            assert isinstance(film, LiquidFilm)
            film.liquid = liquid
        return twin

    def sources(self, part: PlacedPart, copy: Copy, rises: Floats) -> Floats:
        """What sets the temperature of a part that warms, from the oil's rises above the supply."""
        assert part.warming
        return part.warming.sources(rises[self.oil_starts[list(copy.films)]] + self.supply_rise)

    def growth(self, rises: Floats, speed: float) -> dict[str, Floats]:
        """The deflection that no film's pressure causes, by its cause."""
        thermal, centrifugal = np.zeros((2, self.size))
        for part in self.parts:
            for copy in part.copies:
                if part.warming:
                    thermal[self.modes_of(copy)] += part.warming.growth.openings @ self.sources(part, copy, rises)
                if speed and part.spin:
                    centrifugal[self.modes_of(copy)] += part.spin.openings[:, 0] * speed**2 / part.modulus
        return {"thermal": thermal, "centrifugal": centrifugal}

    def modes_of(self, copy: Copy) -> Indices:
        return np.concatenate([self.couplings[index].modes for index in copy.films])

    def deflection(self, forces: Floats) -> Floats:
        """The parts' answer to a vector of forces; zero in the rotor's coordinates."""
        total = np.zeros_like(forces)
        for part, modes in self._blocks:
            total[modes] += part.reduced.compliance @ forces[modes] / part.modulus
        return total

    def forces(self, states: Sequence[FilmState]) -> Floats:
        total = np.zeros(self.size)
        for coupling, state in zip(self.couplings, states):
            total[coupling.unknowns] += coupling.forces(Change(state.pressure, state.recess_pressures))
        return total

    def force_change(self, answers: Sequence[Callable[[Change], Change]], change: Floats) -> Floats:
        """The change of the forces for columns of changes of the unknowns, given each film's answer to its gap."""
        total = np.zeros_like(change)
        for coupling, answer in zip(self.couplings, answers):
            total[coupling.unknowns] += coupling.forces(answer(coupling.opening(change)))
        return total
