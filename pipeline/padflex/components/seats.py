"""The pressure and the shear between two faces that touch: a contact seat, or a fit.

The pressure follows the compression of the faces' roughness. It is linear in that for a given stiffness. By default
the stiffness is about the pressure over 0.4 times the rms roughness (Persson; Pastewka and others, 2013).

Closed faces stick. Their shear is held to about the pressure itself, which is far above any real friction, so that
it fades smoothly as they open.
"""

import math
import statistics
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from padflex.case.libraries.materials import Material
from padflex.case.tables.contact import USUAL_FINISH, Contact
from padflex.case.tables.parts import USUAL_SEAT_HEAT_TRANSFER
from padflex.parts.joints import Seat
from padflex.support.arrays import Floats, Mask

RMS_PER_RA = 1.25 * math.sqrt(2)  # of two faces together, each with Gaussian heights
_FIRST_TOUCH = 1e5  # pascals: about what wrings two faces together. Sizes are those under it
_USUAL_PRESSURE = 2e6
_SHEAR_RATIO = 0.82  # of the shear's stiffness to the pressure's: Mindlin's, for a Poisson ratio of 0.3
_LEAST_SHEAR_COMPLIANCE = 1e-15  # m/Pa, as of 0.08 mm of steel: a harder joint would snap between stick and slip
_WHEN_OPEN = 1e5  # Pa/m: a trace of stiffness, so that a joint which opens wholly still has a place
_GUARD_WHERE_IT_STICKS = 0.01  # of its stiffness: it then matters only once the whole joint has slipped
_SLOPE = 0.14  # rms, of two ground faces together
_HARDNESS_PER_YIELD = 7.0  # of the roughness, which is harder than the metal under it
_USUAL_YIELD = 3e8


class PressureLaw(NamedTuple):
    """The stiffness by area is `at_first_touch + growth * pressure`."""

    at_first_touch: float
    growth: float

    @classmethod
    def of(cls, table: Contact) -> "PressureLaw":
        if table.contact_stiffness:
            return cls(table.contact_stiffness, 0.0)
        growth = 1 / (0.4 * RMS_PER_RA * (table.finish or USUAL_FINISH))
        return cls(growth * _FIRST_TOUCH, growth)

    def stiffness(self, pressure: Floats | float) -> Floats:
        return self.at_first_touch + self.growth * np.asarray(pressure)

    def compression(self, pressure: Floats) -> Floats:
        if not self.growth:
            return pressure / self.at_first_touch
        return np.log1p(pressure * self.growth / self.at_first_touch) / self.growth


class Touch(NamedTuple):
    """The points that are closed, and the pressure about which the law is taken as linear at each."""

    is_closed: Mask
    pressures: Floats


@dataclass(frozen=True, eq=False)
class SeatState:
    """A seat with its modes at some amplitudes. All arrays have an entry for each of its points."""

    seat: Seat
    law: PressureLaw
    amplitudes: Floats
    compressions: Floats  # below zero where it is open
    slips: Floats  # (direction, point)
    touch: Touch

    @classmethod
    def of(cls, seat: Seat, amplitudes: Floats, before: "SeatState | None") -> "SeatState":
        """With the law taken about the pressures that the state `before` foresees for these amplitudes.

        The pressure grows exponentially with the compression, so Newton's method is far safer in the pressure. With no
        state before, all is closed.
        """
        interface = seat.interface
        law = PressureLaw.of(seat.table)
        gaps, *slips = np.split(interface.modes.values @ amplitudes, 3)
        compressions = (
            (seat.table.interference or 0.0) * interface.closing_per_interference - interface.drawn_gaps - gaps
        )
        touch = Touch(np.ones(len(gaps), dtype=bool), np.full(len(gaps), _USUAL_PRESSURE))
        if before:
            foreseen = before.pressures_at(compressions)
            touch = Touch(np.where(before.touch.is_closed, foreseen, compressions) >= 0, np.maximum(foreseen, 0))
        return cls(seat, law, amplitudes, compressions, np.array(slips), touch)

    def pressures_at(self, compressions: Floats) -> Floats:
        is_closed, about = self.touch
        return is_closed * (about + self.law.stiffness(about) * (compressions - self.law.compression(about)))

    @property
    def pressures(self) -> Floats:
        return np.maximum(self.pressures_at(self.compressions), 0)

    @property
    def law_error(self) -> float:
        """How far any compression is from that which its pressure needs."""
        return float(np.abs(self.law.compression(self.pressures) - np.maximum(self.compressions, 0)).max())

    @property
    def _shear_stiffness(self) -> Floats:
        """By area, while it sticks."""
        return 1 / (1 / (_SHEAR_RATIO * self.law.stiffness(self.touch.pressures)) + _LEAST_SHEAR_COMPLIANCE)

    @property
    def _sticking(self) -> tuple[Floats, Floats]:
        """The shear for a unit of slip, and how nearly the shear is at its limit, from 0 to 1."""
        if not self.seat.interface.sticks:
            return np.zeros((2, len(self.compressions)))  # type: ignore[return-value]
        pressures = self.pressures
        stuck = self._shear_stiffness * self.touch.is_closed
        excess = (stuck * np.hypot(*self.slips) / (pressures + 1e-3)) ** 4
        return stuck * (1 + excess) ** -0.25, excess / (1 + excess)

    @property
    def shears(self) -> Floats:
        """(direction, point): on its own side."""
        return -self._sticking[0] * self.slips

    @property
    def _guard(self) -> float:
        """The stiffness by area that keeps it from drifting."""
        share = _GUARD_WHERE_IT_STICKS if self.seat.interface.sticks else 1.0
        return share * min(float(self.law.stiffness(_USUAL_PRESSURE)), 1 / _LEAST_SHEAR_COMPLIANCE)

    @property
    def normal_force(self) -> float:
        return float(self.pressures @ self.seat.interface.face.areas)

    @property
    def drift_force(self) -> float:
        """What keeps it from drifting, in N."""
        interface = self.seat.interface
        return self._guard * float(np.linalg.norm(interface.drifts.T @ self.amplitudes) * interface.area**0.5)

    @property
    def needed_friction(self) -> float:
        """The least with which it does not slide as a whole, in the way that its shear pushes it."""
        interface = self.seat.interface
        areas = interface.face.areas
        pushes = np.einsum("dpm,dp,p->m", interface.rigid_slips, self.shears, areas)
        size = float(np.linalg.norm(pushes))
        way = np.hypot(*(interface.rigid_slips @ pushes)) / size if size else 1.0
        return (size + self.drift_force) / max(float(areas @ (self.pressures * way)), 1e-3)

    def slipping_share(self, assembled: "SeatState") -> float:
        """Of its normal force: that which acts where the shear is above the friction, and so is its change.

        Faces slip a little as they are tightened or pressed in, and settle there.
        """
        shears = np.minimum(np.hypot(*self.shears), np.hypot(*(self.shears - assembled.shears)))
        slips = shears > self.seat.table.friction_coefficient * self.pressures
        return float(self.pressures * slips @ self.seat.interface.face.areas) / max(self.normal_force, 1e-3)

    @property
    def forces(self) -> Floats:
        """On its modes."""
        interface = self.seat.interface
        normal = self.pressures_at(self.compressions) + _WHEN_OPEN * self.compressions
        of_points = interface.modes.values.T @ (interface.modes.areas * np.concatenate([normal, *self.shears]))
        return of_points - self._guard * interface.drifts @ (interface.drifts.T @ self.amplitudes)

    def stiffness(self, reversible: bool = False, softening: float = 1.0) -> Floats:
        """Minus the tangent of `forces`, with the faces `softening` times as soft.

        The `reversible` one is for a small vibration, in which all that is closed sticks. It is symmetric.
        """
        interface = self.seat.interface
        count = len(self.compressions)
        is_closed, about = self.touch
        normal = is_closed * self.law.stiffness(about)
        at_points = np.zeros((3, 3, count))
        at_points[0, 0] = normal + _WHEN_OPEN
        per_slip, at_limit = self._sticking
        at_points[[1, 2], [1, 2]] = per_slip
        if interface.sticks and not reversible:
            way = self.slips / (np.hypot(*self.slips) + 1e-30)
            at_points[1:, 1:] -= per_slip * at_limit * way * way[:, None]
            stiffening = self.law.growth * (1 - _LEAST_SHEAR_COMPLIANCE * self._shear_stiffness)
            by_pressure = (1 - at_limit) * stiffening + at_limit * normal / (self.pressures + 1e-3)
            at_points[1:, 0] = -per_slip * self.slips * by_pressure
        first, second, point = np.nonzero(at_points)
        entries = at_points[first, second, point] * interface.face.areas[point] / softening
        coupling = sparse.csr_array((entries, (first * count + point, second * count + point)), (3 * count,) * 2)
        values = interface.modes.values
        return (values.T @ (coupling @ values)).toarray() + self._guard * interface.drifts @ interface.drifts.T


def heat_transfers(state: SeatState, *materials: Material) -> Floats:
    """At each point of a joint between two materials, in W/(m^2 K), by the law of Cooper, Mikic and Yovanovich.

    A seat that only the machine's loads press shut has no pressure in this state, and gets a usual value.
    """
    table = state.seat.table
    pressures = state.pressures
    if table.heat_transfer is not None or pressures.max() < _FIRST_TOUCH / 100:
        return np.full(len(pressures), USUAL_SEAT_HEAT_TRANSFER if table.heat_transfer is None else table.heat_transfer)
    conductivities = [each.thermal_conductivity for each in materials if each.thermal_conductivity]
    conductivity = statistics.harmonic_mean(conductivities or [0.0])
    hardness = _HARDNESS_PER_YIELD * min(each.yield_strength or _USUAL_YIELD for each in materials)
    return 1.25 * conductivity * _SLOPE / (RMS_PER_RA * (table.finish or USUAL_FINISH)) * (pressures / hardness) ** 0.95
