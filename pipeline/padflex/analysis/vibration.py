"""A rigid rotor on its films: modes, stability, and the linear response to a force."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, matrix_balance

from padflex.analysis.equilibrium import push_directions
from padflex.analysis.response import Response
from padflex.arrays import Floats, Mask
from padflex.case.operation import Operation
from padflex.machine.machine import RIGID, Machine
from padflex.results import Mode
from padflex.surfaces import COORDINATES


def carried(machine: Machine) -> Mask:
    """The coordinates in which some film's gap changes."""
    return np.asarray(np.abs(push_directions(machine)).max(axis=0) > 1e-6)


@dataclass(frozen=True)
class Rotor:
    """Mass and gyroscopic matrices about the origin, in the coordinates that are free to vibrate."""

    free: Mask
    mass: Floats
    gyroscopic: Floats

    @classmethod
    def of(cls, operation: Operation, machine: Machine, speed: float) -> "Rotor":
        """Without an inertia the tilts are held."""
        inertia = operation.rotor_inertia or 0.0
        to_centre, spin = np.eye(RIGID), np.zeros((RIGID, RIGID))
        to_centre[0, 4], to_centre[1, 3] = operation.rotor_centre, -operation.rotor_centre
        mass = to_centre.T @ np.diag([operation.rotor_mass or 0.0] * 3 + [inertia] * 2) @ to_centre
        spin[3, 4] = (operation.rotor_polar_inertia or 0.0) * speed
        free = carried(machine) & np.array([True] * 3 + [inertia > 0] * 2)
        return cls(free, mass[np.ix_(free, free)], (spin - spin.T)[np.ix_(free, free)])

    def own(self, matrix: Floats) -> Floats:
        return matrix[np.ix_(self.free, self.free)]

    def undamped(self, stiffness: Floats) -> Floats:
        """Angular frequencies on the symmetric part of a stiffness, rising; zero where that is not positive."""
        own = self.own(stiffness)
        return np.sqrt(np.maximum(eigh((own + own.T) / 2, self.mass, eigvals_only=True), 0))


class Vibration:
    """The state is the rotor's coordinates, their velocities, and the films' lagging outflows."""

    def __init__(self, rotor: Rotor, response: Response) -> None:
        self.rotor, self.response = rotor, response
        count, lags, inverse = len(rotor.mass), response.lags, np.linalg.inv(rotor.mass)
        stiffness, pushes = rotor.own(response.static.sum(axis=0)), response.outputs.sum(axis=0)[rotor.free]
        matrix = np.block(
            [
                [np.zeros((count, count)), np.eye(count), np.zeros((count, len(lags)))],
                [
                    -inverse @ stiffness,
                    -inverse @ (rotor.gyroscopic + rotor.own(response.damping.sum(axis=0))),
                    inverse @ pushes,
                ],
                [np.zeros((len(lags), count)), -response.inputs[:, rotor.free] / lags[:, None], np.diag(1 / lags)],
            ]
        )
        matrix, (self._scales, _) = matrix_balance(matrix, permute=False, separate=True)
        self.poles, self._right = np.linalg.eig(matrix)
        self._left, self._count = np.linalg.inv(self._right), count
        self._noise = 1e-6 * math.sqrt(np.abs(inverse @ stiffness).max())
        # How much of each pole is the rotor's motion, and not a relaxation of the films alone.
        self._shares = np.abs(self._right * self._left.T)[: 2 * count].sum(axis=0)

    def _energies(self, pole: int) -> Floats:
        shape = self._right[: self._count, pole] * self._scales[: self._count]
        energies = np.abs(shape) ** 2 * np.diag(self.rotor.mass)
        return energies / energies.sum()

    def _mode(self, pole: int, frequency: float, damping_ratio: float) -> Mode:
        names, energies = np.array(COORDINATES)[self.rotor.free], self._energies(pole)
        return Mode(frequency=frequency / math.tau, damping_ratio=damping_ratio, motion=" ".join(names[energies > 0.2]))

    @cached_property
    def modes(self) -> list[Mode]:
        """By rising frequency. Two real poles of one shape are an overdamped mode, as in a second-order system."""
        poles, modes = self.poles, []
        real = np.abs(poles.imag) <= 1e-4 * np.abs(poles)
        for pole in np.flatnonzero(~real & (poles.imag > 0) & (self._shares > 0.1)).tolist():
            modes.append(self._mode(pole, abs(poles[pole]), -poles[pole].real / abs(poles[pole])))
        strongest = [pole for pole in np.argsort(-self._shares).tolist() if real[pole] and self._shares[pole] > 0.1]
        left = sorted(strongest[: max(2 * (self._count - len(modes)), 0)], key=lambda pole: abs(poles[pole]))
        while len(left) > 1:
            slow = left.pop(0)

            def likeness(other: int, slow: int = slow) -> tuple[bool, float]:
                alike = float(np.sqrt(self._energies(slow) * self._energies(other)).sum())
                return abs(poles[other]) > 1.001 * abs(poles[slow]), alike

            fast = max(left, key=likeness)
            left.remove(fast)
            if (product := (poles[slow] * poles[fast]).real) > self._noise**2:
                modes.append(
                    self._mode(slow, math.sqrt(product), -(poles[slow] + poles[fast]).real / 2 / math.sqrt(product))
                )
        return sorted(modes, key=lambda mode: mode.frequency)

    @property
    def growing(self) -> complex | None:
        """The pole that grows fastest, if any does."""
        poles = self.poles[(self._shares > 1e-3) & (self.poles.real > self._noise)]
        return complex(poles[poles.real.argmax()]) if len(poles) else None

    def settling_time(self, force: Floats) -> float:
        """Long enough to show the step response: until it settles, or for some cycles of an oscillation."""
        sizes = np.linalg.norm(self._residues(force), axis=0) / np.maximum(np.abs(self.poles), self._noise)
        poles = self.poles[sizes > 0.03 * sizes.max()]
        return float(
            np.minimum(
                5 / np.maximum(np.abs(poles.real), self._noise),
                10 * math.tau / np.maximum(np.abs(poles.imag), self._noise),
            ).max()
        )

    def _residues(self, force: Floats) -> Floats:
        count = self._count
        kick = np.linalg.solve(self.rotor.mass, force[self.rotor.free]) / self._scales[count : 2 * count]
        return self._scales[:count, None] * self._right[:count] * (self._left[:, count : 2 * count] @ kick)

    def step(self, force: Floats, times: Floats) -> Floats:
        """(time, free coordinate)."""
        poles = np.where(np.abs(self.poles) < 1e-12, -1e-12, self.poles)
        exponents = np.outer(times, poles)
        exponents.real = np.clip(exponents.real, -700, 50)
        return ((np.expm1(exponents) / poles) @ self._residues(force).T).real

    def compliance(self, frequency: float) -> Floats:
        """The complex displacement per force, at an angular frequency."""
        rotor, s = self.rotor, 1j * frequency
        return np.linalg.inv(rotor.own(self.response.at(s)) + s * rotor.gyroscopic + s * s * rotor.mass)
