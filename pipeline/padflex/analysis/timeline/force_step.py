"""The nonlinear response of a rotor on gas films to a step of force.

The trapezoid rule steps both the films' mass and the rotor. It adds no damping of its own, which a bearing at the
edge of pneumatic hammer needs. The parts follow without inertia.
"""

import math
from typing import cast

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve

from padflex.analysis.dynamics.inertia import Inertia
from padflex.film.factors import factorised
from padflex.film.gas import Balance, GasState
from padflex.film.state import Change
from padflex.machine.state import TOUCHDOWN, MachineState
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

STEPS_PER_CYCLE = 36


def _balances(point: MachineState) -> list[Balance]:
    return [cast(GasState, film).balance for film in point.films]


class _Stepper:
    def __init__(self, point: MachineState, rotor: Inertia, force: Floats, step: float) -> None:
        self.point, self.machine, self.rotor, self.rate = point, point.machine, rotor, 2 / step
        self.free = np.flatnonzero(rotor.free)
        self.load = (force - point.forces[:RIGID])[self.free]
        self.on_parts = point.condition.values * (np.arange(point.machine.size) >= RIGID)
        self.inertia = self.rate**2 * rotor.mass + self.rate * point.condition.speed * rotor.gyroscopic
        self.linearise(_balances(point))

    def forces(self, pressures: list[Floats]) -> Floats:
        total = np.zeros((self.machine.size, *pressures[0].shape[1:]))
        for coupling, film, pressure in zip(self.machine.couplings, self.point.films, pressures):
            total[coupling.unknowns] += coupling.forces(Change(pressure, film.recess_pressures))
        return total

    def linearise(self, balances: list[Balance]) -> None:
        """Factorise each film, and the dense system that is left for the rotor and the parts' modes."""
        machine, self.factors, self.reaches = self.machine, [], []
        self.to_pressure = [balance.film.spread / (2 * balance.absolute[:, None]) for balance in balances]
        by_unknown = np.zeros((machine.size, machine.size))
        for coupling, balance, to_pressure in zip(machine.couplings, balances, self.to_pressure):
            film = balance.film
            slopes = np.pad(balance.hole_slopes(balance.excess[: film.holes]), (0, len(balance.excess) - film.holes))
            storing = self.rate * film.gather @ balance.mass_by_pressure @ to_pressure
            self.factors.append(factorised(balance.spill_by_excess() - sparse.diags_array(slopes) + storing))
            by_gap = balance.outflow_by_gap + self.rate * film.gather @ balance.mass_by_gap
            self.reaches.append(
                -self.factors[-1].solve(by_gap @ coupling.opening(np.eye(machine.size)[:, coupling.unknowns]).lands)
            )
            pressure = to_pressure @ self.reaches[-1]
            by_unknown[np.ix_(coupling.unknowns, coupling.unknowns)] += coupling.forces(
                Change(pressure, 0 * pressure[: len(film.vacuum)])
            )
        matrix = np.eye(machine.size) - machine.deflection(by_unknown)
        matrix[self.free] = -by_unknown[self.free]
        matrix[np.ix_(self.free, self.free)] += self.inertia
        matrix[self.free] = np.linalg.solve(self.inertia, matrix[self.free])
        self.dense = lu_factor(matrix)

    def balances(self, unknowns: Floats, excesses: list[Floats], films: list[Balance]) -> list[Balance] | None:
        """None once a film has closed."""
        gaps = [coupling.gap(unknowns) for coupling in self.machine.couplings]
        if any(gap.min() < TOUCHDOWN * old.film.clearance for gap, old in zip(gaps, films)):
            return None
        return [Balance(old.film, gap, old.motion, excess) for old, gap, excess in zip(films, gaps, excesses)]

    def correction(
        self, unknowns: Floats, films: list[Balance], memory: list[Floats], pull: Floats
    ) -> tuple[Floats, list[Floats]]:
        """`memory` and `pull` hold the terms of the last time step, for the films and for the rotor."""
        machine = self.machine
        own = [
            -lu.solve(film.net_outflow + self.rate * film.mass - old)
            for lu, film, old in zip(self.factors, films, memory)
        ]
        ambient = films[0].film.gas.ambient_pressure
        forces = self.on_parts + self.forces(
            [film.absolute - ambient + to @ change for film, to, change in zip(films, self.to_pressure, own)]
        )
        misfit = unknowns - machine.deflection(forces) - sum(self.point.growth.values())
        misfit[:RIGID] = 0
        misfit[self.free] = unknowns[self.free] - np.linalg.solve(self.inertia, forces[self.free] + self.load + pull)
        change = -lu_solve(self.dense, misfit)
        return change, [
            step + reach @ change[coupling.unknowns]
            for coupling, step, reach in zip(machine.couplings, own, self.reaches)
        ]


def gas_step(
    point: MachineState, rotor: Inertia, force: Floats, duration: float, frequency: float
) -> tuple[Floats, Floats]:
    """Times, and the free coordinates' moves. They end early if a film closes. Raises LinAlgError."""
    count = min(max(math.ceil(duration * frequency / math.tau * STEPS_PER_CYCLE), 200), 20_000)
    stepper = _Stepper(point, rotor, force, duration / count)
    free, rate, clearance = stepper.free, stepper.rate, point.machine.clearance
    films = _balances(point)
    past = [[point.unknowns, *(film.excess for film in films)]] * 3
    velocity, acceleration = np.zeros(len(free)), np.linalg.solve(rotor.mass, force[free])
    moves, sizes = [np.zeros(len(free))], np.append(point.machine.arms, np.ones(point.machine.size - RIGID))
    reach = max(float(np.abs(acceleration * sizes[free]).max()) / frequency**2, 1e-9 * clearance)
    for _ in range(count):
        place = past[-1][0][free]
        memory = [rate * film.mass - film.net_outflow for film in films]
        pull = (
            stepper.inertia @ place
            + rotor.mass @ (2 * rate * velocity + acceleration)
            + point.condition.speed * rotor.gyroscopic @ velocity
        )
        unknowns, *excesses = (3 * c - 3 * b + a for a, b, c in zip(*past))
        for iteration in range(1, 40):
            if (trial := stepper.balances(unknowns, excesses, films)) is None:
                return np.arange(len(moves)) * duration / count, np.array(moves)
            if not iteration % 6:
                stepper.linearise(trial)
            change, changes = stepper.correction(unknowns, trial, memory, pull)
            unknowns, excesses = unknowns + change, [excess + step for excess, step in zip(excesses, changes)]
            drift = max(float(np.abs(step).max()) / film.film.supply**2 for step, film in zip(changes, films))
            if max(drift * clearance, np.abs(change * sizes).max()) < 1e-4 * min(reach, clearance):
                break
        else:
            raise np.linalg.LinAlgError("a time step does not settle; use a smaller force step")
        films = stepper.balances(unknowns, excesses, films) or trial
        past = [*past[1:], [unknowns, *excesses]]
        speed = rate * (unknowns[free] - place) - velocity
        velocity, acceleration = speed, rate * (speed - velocity) - acceleration
        moves.append(unknowns[free] - point.unknowns[free])
    return np.linspace(0, duration, count + 1), np.array(moves)


def decay_of(times: Floats, motion: Floats) -> tuple[float, float] | None:
    """The frequency in Hz and the damping ratio, from the swings between turning points; None without enough."""
    turns = np.flatnonzero(np.diff(np.sign(np.diff(motion))) != 0)[1:] + 1
    before, at, after = motion[turns - 1], motion[turns], motion[turns + 1]
    shift = (before - after) / (2 * (before - 2 * at + after))  # a parabola through each turning point
    swings = np.abs(np.diff(at - (before - after) * shift / 4))
    count = int(np.argmax(np.append(swings, 0) < 1e-3 * np.ptp(motion)))
    if count < 4:
        return None
    half_cycle = np.polyfit(np.arange(count + 1), (times[turns] + shift * times[1])[: count + 1], 1)[0]
    decrement = -np.polyfit(np.arange(count), np.log(swings[:count]), 1)[0]
    return float(1 / (2 * half_cycle)), float(decrement / math.hypot(math.pi, decrement))
