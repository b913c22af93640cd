"""Newton's method on the rotor's coordinates and the parts' deflection. The film pressures follow from the gap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from padflex.arrays import Floats, Mask
from padflex.case import units
from padflex.film.state import FilmState
from padflex.machine.heat import HeatFlows
from padflex.machine.machine import RIGID, Machine
from padflex.solvers.krylov import solve_block

TOLERANCE = 1e-9
TOUCHDOWN = 0.01  # of the nominal clearance: about the roughness of a lapped face
HOTTEST = 250  # kelvin above the supply
LIFT_OFF = 300  # times the nominal clearance


class Stalled(Exception):
    """Newton's method found no state from this start. The message is what it met, as a clause for the user."""


class Unstable(Stalled):
    """The state that it found is statically unstable."""


@dataclass(frozen=True)
class OperatingCondition:
    """What is asked of the machine."""

    loaded: Mask  # the coordinates that are solved for
    values: Floats  # the load on each of those, and the displacement of each of the others
    speed: float
    elasticity: float = 1.0  # scales the parts' deflection, on the way from the rigid to the elastic machine

    def toward(self, other: "OperatingCondition", share: float) -> "OperatingCondition":
        def between(name: str) -> Any:
            return getattr(self, name) + share * (getattr(other, name) - getattr(self, name))

        return (
            other
            if share == 1
            else replace(other, **{name: between(name) for name in ("values", "speed", "elasticity")})
        )


@dataclass(frozen=True, eq=False)
class MachineState:
    """The machine with its unknowns at some values, in balance or not."""

    machine: Machine
    condition: OperatingCondition
    unknowns: Floats
    rises: Floats  # of the oil above the supply temperature; zero in an isothermal solve
    films: Sequence[FilmState]
    history: list[float] = field(default_factory=list)  # the residual at each iteration that led here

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
            gap, film = coupling.gap(unknowns), coupling.film
            if not (gap.min() > TOUCHDOWN / 2 * film.clearance and film.grid.at_points(gap).min() > 0):
                raise Stalled(f'the gap of bearing "{film.bearing}" closes')
            films.append(film.state(gap, condition.speed, near.films[index] if near else None, own))
        return cls(machine, condition, unknowns, rises, films)

    @cached_property
    def powers(self) -> list[dict[str, float]]:
        """Of each film."""
        pairs = zip(self.machine.couplings, self.films)
        return [
            film.powers(coupling.film.clearance + coupling.opening(self.unknowns).recesses) for coupling, film in pairs
        ]

    @cached_property
    def heat(self) -> HeatFlows:
        return HeatFlows.of(self.machine, self.films, self.powers)

    @cached_property
    def growth(self) -> dict[str, Floats]:
        return self.machine.growth(self.rises, self.condition.speed)

    @cached_property
    def forces(self) -> Floats:
        return self.machine.forces(self.films)

    @property
    def displacement(self) -> Floats:
        """The rotor's coordinates; the held ones exactly as they were given."""
        return np.where(self.condition.loaded, self.unknowns[:RIGID], self.condition.values)

    @property
    def gross_forces(self) -> Floats:
        return np.sum(
            [coupling.gross_forces(film) for coupling, film in zip(self.machine.couplings, self.films)], axis=0
        )

    @cached_property
    def misfit(self) -> Floats:
        """Force on the loaded coordinates, and length on all else."""
        condition = self.condition
        misfit = self.unknowns - condition.elasticity * (
            self.machine.deflection(self.forces) + sum(self.growth.values())
        )
        misfit[:RIGID] = np.where(
            condition.loaded, self.forces[:RIGID] + condition.values, misfit[:RIGID] - condition.values
        )
        return misfit

    @cached_property
    def scales(self) -> Floats:
        """The size against which each misfit is measured."""
        machine, condition = self.machine, self.condition
        scales = np.full(machine.size, max(machine.clearance, 1e-3 * np.abs(self.unknowns).max()))
        scales[:RIGID] /= machine.arms
        if condition.loaded.any():
            # A centred plain journal has no force at all, but the round-off of its wedge's.
            least = 1e-6 * sum(film.wedge_force for film in self.films) * machine.arms
            gross = np.abs(condition.values * condition.loaded) + self.gross_forces + least
            scales[:RIGID] = np.where(
                condition.loaded, gross + 1e-3 * (gross / machine.arms).max() * machine.arms + 1e-30, scales[:RIGID]
            )
        return scales

    @property
    def residual(self) -> float:
        return float(np.abs(self.misfit / self.scales).max())

    @cached_property
    def least_gaps(self) -> Floats:
        """Of each film, as a share of its nominal clearance."""
        pairs = zip(self.machine.couplings, self.films)
        return np.array(
            [film.film.grid.extremes(film.gap)[0].min() / coupling.film.clearance for coupling, film in pairs]
        )

    def follow(self, moves: Floats, extra: Floats | float, tolerance: float) -> tuple[Floats, Floats]:
        """The changes of all unknowns and forces when the rotor makes `moves` and the parts give.

        `extra` is a further deflection. The temperatures stay as they are: they follow over minutes.
        """
        machine, give, answers = self.machine, self.condition.elasticity, [film.static_change for film in self.films]
        change = np.zeros((machine.size, moves.shape[1]))
        change[:RIGID] = moves
        if machine.size > RIGID:

            def deflect(change: Floats) -> Floats:
                return give * machine.deflection(machine.force_change(answers, change))

            targets = (deflect(change) if moves.any() else 0) + extra + np.zeros_like(change)
            change += solve_block(lambda trial: trial - deflect(trial), targets, tolerance)
        return change, machine.force_change(answers, change)

    def step(self) -> "Step":
        loaded, arms = self.condition.loaded, self.machine.arms
        size = max(float(np.abs(self.misfit[RIGID:]).max(initial=0)), 1e-3 * self.machine.clearance)
        moves = np.column_stack([-self.misfit[:RIGID] * ~loaded, np.diag(size / arms)[:, loaded]])
        extra = np.zeros((self.machine.size, moves.shape[1]))
        extra[RIGID:, 0] = -self.misfit[RIGID:]
        changes, forces = self.follow(moves, extra, 1e-5)
        stiffness = -(forces[:RIGID, 1:] / arms[:, None])[loaded]
        unbalanced = ((self.misfit[:RIGID] + forces[:RIGID, 0]) / arms)[loaded]
        per_load = changes[:, 1:] @ np.linalg.pinv(stiffness, rcond=1e-11) if loaded.any() else changes[:, 1:]
        return Step(changes[:, 0] + per_load @ unbalanced, per_load / arms[loaded], is_stable(stiffness))


class Step(NamedTuple):
    change: Floats  # Newton's step
    per_load: Floats  # (unknown, loaded coordinate): the further change for a unit of load
    stable: bool  # whether the loaded coordinates are statically stable


def is_stable(stiffness: Floats) -> bool:
    """No direction runs away. A complex pair is cross-coupling, which is a matter for the dynamics."""
    roots = np.linalg.eigvals(stiffness)
    noise = 1e-7 * np.abs(roots).max(initial=0)
    return not np.any((roots.real < -noise) & (np.abs(roots.imag) <= noise))


def safe_share(point: MachineState, step: Floats) -> float:
    """As much of a step as changes no gap by more than the linearised cube law can follow."""
    share = 1.0
    for coupling, film in zip(point.machine.couplings, point.films):
        relative = coupling.opening(step).lands / film.gap
        share = min(share, 0.6 / max(-relative.min(), 0.6), 1.0 / max(relative.max(), 1.0))
    return share


def newton(
    machine: Machine, condition: OperatingCondition, start: MachineState | Floats, most_steps: int = 40
) -> tuple[MachineState, bool]:
    """A converged point with open gaps, and whether it is stable. Raises Stalled."""
    try:
        near, unknowns = (start, start.unknowns) if isinstance(start, MachineState) else (None, start)
        point, stable = _settle(MachineState.at(machine, condition, unknowns, near), most_steps)
        return _warm(point, stable, most_steps) if machine.liquid else (point, stable)
    except np.linalg.LinAlgError as error:
        raise Stalled(str(error)) from None


def _settle(point: MachineState, most_steps: int) -> tuple[MachineState, bool]:
    """At the point's own temperatures."""
    history, stable = [point.residual], True
    while history[-1] > TOLERANCE:
        if len(history) > most_steps:
            raise Stalled(f"the residual is still {history[-1]:.1g} after {most_steps} of Newton's steps")
        step, _, stable = point.step()
        point = _advance(point, step)
        history.append(point.residual)
    if not np.isfinite(history[-1]):
        raise Stalled("a force or a gap is not finite")
    for coupling, gap in zip(point.machine.couplings, point.least_gaps):
        if not TOUCHDOWN <= gap <= LIFT_OFF:
            raise Stalled(
                f'the gap of bearing "{coupling.film.bearing}" {"closes" if gap < 1 else "opens without end"}'
            )
    point.history[:] = history
    return point, stable


def _warm(point: MachineState, stable: bool, most_steps: int) -> tuple[MachineState, bool]:
    """Broyden's method on the oil's temperatures, with the machine settled at each."""
    misfit, inverse, history = point.heat.balanced() - point.rises, np.eye(len(point.rises)), list(point.history)
    for _ in range(most_steps + 10):
        if np.abs(misfit).max() < 1e-7 * max(1, np.abs(point.rises).max()):
            point.history[:] = history
            return point, stable
        step = inverse @ misfit
        if step @ misfit <= 0:  # past the point where heat and growth feed each other, the oil would not go this way
            step, inverse = misfit, np.eye(len(misfit))
        step = step * min(1, 15 / np.abs(step).max())
        for tries_left in reversed(range(4)):
            try:
                warmer = MachineState.at(point.machine, point.condition, point.unknowns, point, point.rises + step)
                trial, stable = _settle(warmer, most_steps)
                break
            except Stalled:
                if not tries_left:
                    raise
            step = step / 3
        if not -100 < trial.rises.min() <= trial.rises.max() < HOTTEST:
            raise Stalled(_runaway(trial))
        change = trial.heat.balanced() - trial.rises - misfit
        inverse = inverse - np.outer(step + inverse @ change, change) / max(change @ change, 1e-300)
        point, misfit, history = trial, misfit + change, history + trial.history[1:]
    raise Stalled(f"the oil's temperature does not settle, and is {point.rises.max():.3g} K above the supply")


def _runaway(point: MachineState) -> str:
    film = int(np.abs(point.rises[point.machine.oil_starts[:-1]]).argmax())
    where = f'bearing "{point.machine.couplings[film].film.bearing}"'
    if point.rises.max() < HOTTEST:
        return f"the oil in {where} cools by more than 100 K"
    flow = units.from_si(round(max(point.powers[film]["flow"], 0.0), 14), units.FLOW)
    return f"the oil in {where} warms by more than {HOTTEST} K, with {flow} of flow to carry its heat away"


def _advance(point: MachineState, step: Floats) -> MachineState:
    """Go along a step as far as the misfit falls."""
    share, before = safe_share(point, step), np.linalg.norm(point.misfit / point.scales)
    for _ in range(5):
        trial = MachineState.at(point.machine, point.condition, point.unknowns + share * step, point)
        if np.linalg.norm(trial.misfit / point.scales) < (1 - 1e-3 * share) * before:
            return trial
        share /= 2
    raise Stalled(f"no step of Newton's method lowers the residual of {point.residual:.1g}")
