"""A machine's masses on its films: modes, stability, and the linear response to a force."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import compress
from typing import Literal

import numpy as np
import scipy
from scipy.linalg import matrix_balance

from padflex.analysis.dynamics.inertia import Inertia
from padflex.analysis.dynamics.response import Response
from padflex.results import Mode
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

_REAL = 1e-4  # of a pole's size: an imaginary part below this is round-off
_NO_DAMPING = 1e-9  # a damping ratio of either sign below this is round-off
_NEARLY_CRITICAL = 0.95  # the damping ratio above which a motion overshoots by less than 1e-4
_RINGS = 0.1  # and that below which it is a mode, however little the mass matters
_LEAST_FILM_ENERGY = 1e-3  # of a mode's: with less in the films, nothing about them can damp it


def frequency_of(pole: complex) -> float:
    """In Hz. It is zero for a pole that is real but for round-off."""
    return abs(pole.imag) / math.tau if abs(pole.imag) > _REAL * abs(pole) else 0.0


class Vibration:
    """The free vibration of a machine about a steady state, as a linear system of first order.

    Its state is the free coordinates, their velocities, and the films' lagging outflows. Its poles are the eigenvalues.
    """

    def __init__(self, inertia: Inertia, response: Response, speed: float, top: float) -> None:
        """`response` holds up to the angular frequency `top`."""
        self.inertia = inertia
        self.response = response
        self.speed = speed
        self.top = top
        self._count = count = len(inertia.mass)
        matrix, (self._scales, _) = matrix_balance(self._state_matrix(), permute=False, separate=True)
        self.poles, self._right = np.linalg.eig(matrix)
        self._left = np.linalg.inv(self._right)

        highest = inertia.undamped(response.static.sum(axis=0))[-1]
        self._noise = 1e-6 * min(max(highest, 1e-3 * top), inertia.trusted)
        self._is_light = inertia.is_light(self._right[:count] * self._scales[:count, None])
        # Far beyond the range of the films' model, the sign of a light pole's damping is round-off.
        is_beyond = self._is_light & (np.abs(self.poles) > top) & (self.poles.real > 0)
        self.poles = np.where(is_beyond, -self.poles.conj(), self.poles)

        # How much of each pole is the motion of bodies or of membranes, and not a relaxation of the films alone.
        bodies = ~inertia.coordinates.is_opening[inertia.free]
        in_places, in_speeds = np.split((self._right * self._left.T)[: 2 * count], 2)
        self._bodies = int(bodies.sum())
        self._shares = np.abs(in_places[bodies].sum(axis=0)) + np.abs(in_speeds[bodies].sum(axis=0))
        self._membrane_shares = np.abs(in_places[~bodies].sum(axis=0)) + np.abs(in_speeds[~bodies].sum(axis=0))
        self._creeps = in_places[bodies].sum(axis=0).real > in_speeds[bodies].sum(axis=0).real
        # A swing has as much in its speed as in its place. Without that, the films alone carry the rotor around.
        self._is_massless = np.abs(in_speeds[bodies].sum(axis=0)) < 0.2 * np.abs(in_places[bodies].sum(axis=0))

    def _state_matrix(self) -> Floats:
        """The matrix that gives the rate of the state."""
        inertia = self.inertia
        response = self.response
        count = self._count
        lags = response.lags
        inverse_mass = np.linalg.inv(inertia.mass)
        stiffness = inertia.restricted(response.static.sum(axis=0))
        damping = inertia.restricted(response.damping.sum(axis=0)) + self.speed * inertia.gyroscopic
        lagging_forces = response.outputs.sum(axis=0)[inertia.free]
        return np.block(
            [
                [np.zeros((count, count)), np.eye(count), np.zeros((count, len(lags)))],
                [-inverse_mass @ stiffness, -inverse_mass @ damping, inverse_mass @ lagging_forces],
                [np.zeros((len(lags), count)), -response.inputs[:, inertia.free] / lags[:, None], np.diag(1 / lags)],
            ]
        )

    def _shape(self, pole: int) -> Floats:
        return self._right[: self._count, pole] * self._scales[: self._count]

    def _energies(self, pole: int) -> Floats:
        energies = np.abs(self._shape(pole)) ** 2 * np.diag(self.inertia.mass)
        return energies / energies.sum()

    def _moves_the_films(self, pole: int, frequency: float) -> bool:
        """A part's own mode may leave them alone, as does a shaft's twist, or a round pad's turn on its pivot."""
        coordinates = self.inertia.coordinates
        if not (coordinates.flexure or any(member.hinge for member in coordinates.machine.bodies.members)):
            return True
        shape = self._shape(pole)
        of_films = self.response.at(1j * frequency) - np.diag(coordinates.of_the_parts(frequency))
        energy = abs(shape.conj() @ self.inertia.restricted(of_films) @ shape)
        return bool(energy > _LEAST_FILM_ENERGY * frequency**2 * (shape.conj() @ self.inertia.mass @ shape).real)

    def _likeness(self, pole: int, others: list[int]) -> float:
        """From 0 to 1: how nearly a pole's shape is a mix of some others', by the mass and the gaps that they move."""
        weights = np.linalg.cholesky(self.inertia.mass + self.inertia.film_mass).T
        own, *theirs = (weights @ self._shape(each) for each in (pole, *others))
        basis = np.transpose([each / np.linalg.norm(each) for each in theirs])
        return float(np.linalg.norm(basis @ np.linalg.lstsq(basis, own, rcond=1e-6)[0]) / np.linalg.norm(own))

    def _overdamped_pairs(self, real_poles: list[int]) -> Iterator[tuple[int, int]]:
        """Each pole at which a body creeps, with the one at which its speed dies away in most nearly the same shape."""
        creeping = [pole for pole in real_poles if self._creeps[pole]]
        braking = [pole for pole in real_poles if not self._creeps[pole]]
        # Equal poles, as along x and y of a centred journal, share their shapes in any mix.
        twins = [[each for each in braking if abs(self.poles[each] / self.poles[own] - 1) < 1e-3] for own in braking]
        likeness = np.reshape(
            [self._likeness(pole, own) for pole in creeping for own in twins], (len(creeping), len(twins))
        )
        matches = scipy.optimize.linear_sum_assignment(likeness, maximize=True)
        pairs = [(creeping[slow], braking[fast]) for slow, fast in zip(*matches)]
        # Where two that creep have joined into a whirl, two that brake are left over.
        left = sorted(set(real_poles).difference(*pairs), key=lambda pole: abs(self.poles[pole]))
        yield from (*pairs, *zip(left[::2], left[1::2]))

    def _whirl(self, moves: dict[str, complex]) -> Literal["forward", "backward"] | None:
        """Which way a mode's orbits turn, from its scaled moves along x and y at each place."""
        pairs = np.array([(move, moves[name[:-1] + "y"]) for name, move in moves.items() if name[-1] == "x"])
        area = np.sum((pairs[:, 0].conj() * pairs[:, 1]).imag)
        turning = -np.sign(self.speed) * area / (np.sum(np.abs(pairs) ** 2) + 1e-6)
        if abs(turning) < 0.1:
            return None
        return "forward" if turning > 0 else "backward"

    def _mode(self, pole: int, frequency: float, damping_ratio: float) -> tuple[Mode, Floats]:
        """The mode of a pole, and its complex shape over all coordinates."""
        inertia = self.inertia
        machine = inertia.machine
        energies: dict[str, float] = defaultdict(float)
        for label, energy in zip(compress(inertia.coordinates.labels, inertia.free), self._energies(pole)):
            energies[label] += energy
        notable = min(0.2, 0.9 * max(energies.values()))

        shape = self._shape(pole)
        moves = dict(zip(COORDINATES, inertia.rotor_motion @ shape * machine.arms[:RIGID]))
        for path, place in machine.places.items():
            moves |= {f"{path}.{axis}": move for axis, move in zip("xyz", inertia.motion_of(place) @ shape)}
        largest = max(moves.values(), key=abs) or 1.0
        moves = {name: move / largest for name, move in moves.items()}
        mode = Mode(
            frequency=frequency / math.tau,
            damping_ratio=damping_ratio if abs(damping_ratio) > _NO_DAMPING else 0.0,
            motion=" ".join(label for label, energy in energies.items() if energy > notable),
            whirl=self._whirl(moves),
            moves_the_films=self._moves_the_films(pole, frequency),
            creeps=damping_ratio > _NEARLY_CRITICAL or (damping_ratio > _RINGS and bool(self._is_massless[pole])),
            shape={name: round(move.real, 4) + 0.0 for name, move in moves.items()},
        )
        return mode, inertia.spread(shape) / largest

    @property
    def modes(self) -> list[Mode]:
        return [mode for mode, _ in self.shaped_modes]

    @cached_property
    def shaped_modes(self) -> list[tuple[Mode, Floats]]:
        """By rising frequency, each with its complex shape over the coordinates.

        Two real poles of one shape are an overdamped mode, as in a second-order system.
        """
        poles = self.poles
        modes = []
        real = np.abs(poles.imag) <= _REAL * np.abs(poles)
        waves = np.flatnonzero(~real & (poles.imag > 0) & (self._shares > 0.1))
        # Voids that travel around a film add many well damped poles, which are no modes of the bodies.
        own = np.isin(waves, waves[np.argsort(-self._shares[waves])[: self._bodies]])
        waves = waves[own | (-poles[waves].real < 0.5 * np.abs(poles[waves]))]
        for pole in waves[~self._is_light[waves]].tolist():
            modes.append(self._mode(pole, abs(poles[pole]), -poles[pole].real / abs(poles[pole])))
        strongest = [pole for pole in np.argsort(-self._shares).tolist() if real[pole] and self._shares[pole] > 0.1]
        for slow, fast in self._overdamped_pairs(strongest[: max(2 * (self._bodies - len(waves)), 0)]):
            product = (poles[slow] * poles[fast]).real
            total = (poles[slow] + poles[fast]).real
            if product > self._noise**2 and not self._is_light[[slow, fast]].any():
                modes.append(self._mode(slow, math.sqrt(product), -total / 2 / math.sqrt(product)))
        modes = [(mode, shape) for mode, shape in modes if math.tau * mode.frequency < self.inertia.trusted]
        return sorted(modes, key=lambda pair: pair[0].frequency)

    @property
    def least_damping_ratio(self) -> float | None:
        """Of the modes that move the films, or that grow. No film could damp the others."""
        judged = [mode for mode in self.modes if mode.moves_the_films or mode.damping_ratio < 0]
        return min((mode.damping_ratio for mode in judged), default=None)

    @property
    def growing(self) -> complex | None:
        """The pole that grows fastest, if any does."""
        poles = self.poles[
            (self._shares + self._membrane_shares > 1e-3)
            & (self.poles.real > self._noise)
            & (np.abs(self.poles.imag) < self.inertia.trusted)
        ]
        return complex(poles[poles.real.argmax()]) if len(poles) else None

    def settling_time(self, force: Floats) -> float:
        """Long enough to show the step response: until it settles, or for some cycles of an oscillation."""
        sizes = np.linalg.norm(self._residues(force), axis=0) / np.maximum(np.abs(self.poles), self._noise)
        sizes *= np.abs(self.poles) <= max(self.inertia.trusted, np.abs(self.poles).min())
        poles = self.poles[sizes > 0.03 * sizes.max()]
        return float(
            np.minimum(
                5 / np.maximum(np.abs(poles.real), self._noise),
                10 * math.tau / np.maximum(np.abs(poles.imag), self._noise),
            ).max()
        )

    def _residues(self, force: Floats) -> Floats:
        count = self._count
        kick = np.linalg.solve(self.inertia.mass, force[self.inertia.free]) / self._scales[count : 2 * count]
        return self._scales[:count, None] * self._right[:count] * (self._left[:, count : 2 * count] @ kick)

    def step(self, force: Floats, times: Floats) -> Floats:
        """(time, free coordinate)."""
        poles = np.where(np.abs(self.poles) < 1e-12, -1e-12, self.poles)
        exponents = np.outer(times, poles)
        exponents.real = np.clip(exponents.real, -700, 50)
        return ((np.expm1(exponents) / poles) @ self._residues(force).T).real

    def compliance(self, frequency: float) -> Floats:
        """The complex displacement per force, at an angular frequency."""
        s = 1j * frequency
        inertia = self.inertia
        of_masses = s * self.speed * inertia.gyroscopic + s * s * inertia.mass
        return np.linalg.inv(inertia.restricted(self.response.at(s)) + of_masses)
