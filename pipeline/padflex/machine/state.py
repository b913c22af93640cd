"""A machine with its unknowns at some values: its forces, its misfit and its tangent. The pressures follow the gap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from padflex.film.state import Change, FilmState, Powers
from padflex.machine.guesses import Guess
from padflex.machine.heat import HeatFlows
from padflex.machine.machine import Machine
from padflex.results import BearingResult, PumpResult
from padflex.solvers.krylov import solve_block
from padflex.solvers.newton import Stalled, residual_of
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID, Motion

TOUCHDOWN = 0.01  # of the nominal clearance: about the roughness of a lapped face


@dataclass(frozen=True)
class OperatingCondition:
    """What is asked of the machine."""

    loaded: Mask  # the coordinates that are solved for
    values: Floats  # over all unknowns: the displacement of each other coordinate, and else the outside load
    speed: float
    velocity: tuple[float, ...] = (0.0, 0.0, 0.0)
    elasticity: float = 1.0  # scales the parts' deflection, on the way from the rigid to the elastic machine

    @property
    def motion(self) -> Motion:
        return Motion(self.speed, self.velocity)

    @property
    def is_load(self) -> Mask:
        """Which of `values` are loads."""
        return np.pad(self.loaded, (0, len(self.values) - len(self.loaded)), constant_values=True)

    def toward(self, other: "OperatingCondition", share: float) -> "OperatingCondition":
        pairs = {name: (getattr(self, name), getattr(other, name)) for name in ("values", "speed", "elasticity")}
        return other if share == 1 else replace(other, **{name: a + share * (b - a) for name, (a, b) in pairs.items()})


class Step(NamedTuple):
    change: Floats  # Newton's step
    per_load: Floats  # the further change for a unit of some load
    stable: bool  # whether the loaded coordinates are statically stable


@dataclass(frozen=True, eq=False)
class MachineState:
    """In balance or not."""

    machine: Machine
    condition: OperatingCondition
    unknowns: Floats
    rises: Floats  # of the oil above the supply temperature; zero in an isothermal solve
    films: Sequence[FilmState]
    history: list[float] = field(default_factory=list)  # the residual at each iteration that led here
    kept: dict[Any, Any] = field(default_factory=dict, init=False)  # what the analyses have found of it

    @classmethod
    def at(
        cls,
        machine: Machine,
        condition: OperatingCondition,
        unknowns: Floats,
        near: "MachineState | None" = None,
        rises: Floats | None = None,
    ) -> "MachineState":
        if rises is None:
            rises = near.rises if near else np.zeros(machine.oil_starts[-1])
        films = []
        for index, (coupling, own) in enumerate(zip(machine.couplings, np.split(rises, machine.oil_starts[1:-1]))):
            gap, film = coupling.gap(unknowns, condition.elasticity), coupling.film
            if not (gap.min() > TOUCHDOWN / 2 * film.clearance and film.grid.at_points(gap).min() > 0):
                raise Stalled(f'the gap of bearing "{film.bearing}" closes')
            controls = coupling.controls(unknowns, condition.elasticity)
            films.append(film.state(gap, condition.motion, near.films[index] if near else None, own, controls))
        return cls(machine, condition, unknowns, rises, films)

    @cached_property
    def powers(self) -> list[Powers]:
        """Of each film."""
        pairs = zip(self.machine.couplings, self.films)
        return [film.powers(film.film.clearance + coupling.opening(self.unknowns).recesses) for coupling, film in pairs]

    @cached_property
    def joint_bearings(self) -> dict[str, tuple[Powers, BearingResult]]:
        """The figures of the joints' own films, by name."""
        return {
            name: own for joint in self.machine.joints for name, own in joint.bearings(self.unknowns[joint.own]).items()
        }

    @property
    def pumps(self) -> dict[str, PumpResult]:
        return {
            name: own for joint in self.machine.feeds for name, own in joint.pumps(self.unknowns[joint.own]).items()
        }

    @property
    def total_powers(self) -> Powers:
        return sum([*self.powers, *(own for own, _ in self.joint_bearings.values())], Powers())

    @cached_property
    def heat(self) -> HeatFlows:
        return HeatFlows.of(self.machine, self.films, self.powers)

    @cached_property
    def growth(self) -> dict[str, Floats]:
        return self.machine.growth(self.rises, self.condition.speed)

    @cached_property
    def forces(self) -> Floats:
        """Those of the films and the joints, and the outside loads on the parts."""
        total = self.condition.values.copy()
        total[: self.machine.coordinates] = 0
        for coupling, film in zip(self.machine.couplings, self.films):
            total[coupling.unknowns] += coupling.forces(
                Change(film.pressure, film.recess_pressures, flows=film.recess_flows)
            )
        for joint in self.machine.joints:
            total[joint.own] += joint.forces(self.unknowns[joint.own])
        return total

    def film_force(self, index: int) -> Floats:
        """One film's, on the rotor's side."""
        film = self.films[index]
        return self.machine.couplings[index].own_forces(Change(film.pressure, film.recess_pressures))[:RIGID]

    @property
    def rotor_coordinates(self) -> Floats:
        """The held ones are exactly as they were given."""
        return np.where(self.condition.loaded[:RIGID], self.unknowns[:RIGID], self.condition.values[:RIGID])

    @property
    def displacement(self) -> Floats:
        """That of the rotor's point at the origin."""
        return self.machine.axes.motions @ self.rotor_coordinates

    @property
    def force(self) -> Floats:
        """That of all films on the rotor, with its moment about the origin."""
        return self.machine.axes.force_at_origin(self.forces)

    @property
    def gross_forces(self) -> Floats:
        return np.sum(
            [coupling.gross_forces(film) for coupling, film in zip(self.machine.couplings, self.films)], axis=0
        )

    @cached_property
    def misfit(self) -> Floats:
        """Force on the loaded coordinates, and length on all else."""
        condition, count = self.condition, self.machine.coordinates
        misfit = self.unknowns - condition.elasticity * (
            self.machine.deflection(self.forces) + sum(self.growth.values())
        )
        values = condition.values[:count]
        misfit[:count] = np.where(condition.loaded, self.forces[:count] + values, misfit[:count] - values)
        return misfit

    @cached_property
    def scales(self) -> Floats:
        machine, loaded, count = self.machine, self.condition.loaded, self.machine.coordinates
        scales = np.full(machine.size, max(machine.clearance, 1e-3 * np.abs(self.unknowns).max()))
        scales[:count] /= machine.arms
        if loaded.any():
            # A centred plain journal has no force at all, but the round-off of its wedge's.
            least = 1e-6 * sum(film.wedge_force for film in self.films) * machine.arms
            gross = np.abs(self.condition.values[:count] * loaded) + self.gross_forces + least
            for joint in machine.feeds:  # a starved recess has no pressure to measure a membrane's balance by
                gross[joint.own] += joint.springs * machine.clearance
            scales[:count] = np.where(
                loaded, gross + 1e-3 * (gross / machine.arms).max() * machine.arms + 1e-30, scales[:count]
            )
        return scales

    @property
    def residual(self) -> float:
        return residual_of(self)

    @cached_property
    def least_gaps(self) -> Floats:
        """Of each film, as a share of its nominal clearance."""
        return np.array([film.film.grid.extremes(film.gap)[0].min() / film.film.clearance for film in self.films])

    @cached_property
    def joint_coefficients(self) -> Floats:
        """Their stiffness and their damping, over the coordinates."""
        matrices = np.zeros((2, self.machine.coordinates, self.machine.coordinates))
        for joint in self.machine.joints:
            matrices[:, joint.own, joint.own] = (
                joint.stiffness(self.unknowns[joint.own]),
                joint.damping(self.unknowns[joint.own]),
            )
        return matrices

    def as_guess(self) -> Guess:
        return Guess(self.unknowns, self.rises, self.kept.get("answers"))

    def follow(
        self, moves: Floats, extra: Floats | float, tolerance: float, guess: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The changes of all unknowns and forces when the coordinates make `moves` and the parts deflect.

        `extra` is a further deflection, and `guess` one at the changes. The temperatures stay as they are: they follow
        over minutes.
        """
        machine, count = self.machine, self.machine.coordinates
        answers = [(film.with_exact_tangent() if tolerance < 1e-5 else film).static_change for film in self.films]
        change = np.zeros((machine.size, moves.shape[1])) if guess is None else guess.copy()
        change[:count] = moves
        forces = machine.film_forces(answers, change) if change.any() else np.zeros_like(change)
        if machine.size > count:

            def left_over(change: Floats, forces: Floats) -> Floats:
                return change - self.condition.elasticity * machine.deflection(forces)

            def unbalanced(trial: Floats) -> Floats:
                tried.append((trial, machine.film_forces(answers, trial)))
                return left_over(*tried[-1])

            targets, tried = extra - left_over(change, forces), list[tuple[Floats, Floats]]()
            targets[:count] = 0
            more = solve_block(unbalanced, targets, tolerance, np.linalg.norm(change[count:], axis=0))
            for directions, their_forces in tried:  # they are orthonormal, and span the answer
                forces += their_forces @ (directions.T @ more)
            change += more
        forces[:count] -= self.joint_coefficients[0] @ change[:count]
        return change, forces

    def answer(
        self, free: Mask, moves: Floats, extra: Floats, loads: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """The changes of the unknowns for columns of `moves`, `extra` deflections and `loads` on the coordinates, when
        the `free` ones find their balance again. Then the stiffness of those, with moments and tilts over the arm.
        """
        machine, arms, cases = self.machine, self.machine.arms, moves.shape[1]
        size = max(float(np.abs(extra).max()), 1e-3 * machine.clearance)
        trials = np.hstack([moves, np.diag(size / arms)[:, free]])
        changes, forces = self.follow(trials, np.pad(extra, [(0, 0), (0, free.sum())]), tolerance)
        forces = forces[: len(arms)] / arms[:, None]
        stiffness, unbalanced = -forces[free, cases:] / size, (forces[:, :cases] + loads / arms[:, None])[free]
        settled = np.linalg.pinv(stiffness, rcond=1e-11) @ unbalanced / size if free.any() else unbalanced
        return changes[:, :cases] + changes[:, cases:] @ settled, stiffness

    def step(self, load: Floats | None = None) -> Step:
        """`load` is over all unknowns."""
        loaded, count = self.condition.loaded, self.machine.coordinates
        moves, extra, loads = np.zeros((count, 2)), np.zeros((self.machine.size, 2)), np.zeros((count, 2))
        moves[:, 0], loads[:, 0], extra[count:, 0] = (
            -self.misfit[:count] * ~loaded,
            self.misfit[:count],
            -self.misfit[count:],
        )
        if load is not None:
            loads[:, 1], extra[:, 1] = load[:count], self.condition.elasticity * self.machine.deflection(load)
        changes, stiffness = self.answer(loaded, moves, extra, loads, 1e-5)
        return Step(changes[:, 0], changes[:, 1], self.machine.is_stable(stiffness, loaded))

    def safe_share(self, step: Floats) -> float:
        """As much of a step as changes no gap by more than the linearised cube law can follow."""
        share = 1.0
        for coupling, film in zip(self.machine.couplings, self.films):
            relative = coupling.opening(step).lands / film.gap
            share = min(share, 0.6 / max(-relative.min(), 0.6), 1.0 / max(relative.max(), 1.0))
        return share

    def newton_step(self) -> tuple[Floats, bool]:
        change, _, stable = self.step()
        return self.safe_share(change) * change, stable

    def moved(self, step: Floats) -> "MachineState":
        return MachineState.at(self.machine, self.condition, self.unknowns + step, self)
