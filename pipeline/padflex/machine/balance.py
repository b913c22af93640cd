"""Bringing a machine into balance from a nearby state: its forces by Newton's method, and its heat by Broyden's."""

from typing import NamedTuple

import numpy as np

from padflex.case import units
from padflex.machine.machine import Machine
from padflex.machine.state import TOUCHDOWN, MachineState, OperatingCondition
from padflex.solvers.broyden import settle
from padflex.solvers.continuation import follow_path
from padflex.solvers.newton import Stalled, Unstable, newton
from padflex.support.arrays import Floats

TOLERANCE = 1e-9
_ROUGH = 1e-5  # the residual that will do while the temperatures are still far from their balance
PATH_PRECISION = 3e-4  # how closely the end of a path is found, relative to the way travelled
HOTTEST = 250  # kelvin above the supply
LIFT_OFF = 300  # times the nominal clearance


def balanced(
    machine: Machine,
    condition: OperatingCondition,
    start: MachineState | Floats,
    most_steps: int = 40,
    tolerance: float = TOLERANCE,
) -> tuple[MachineState, bool]:
    """A converged state with open gaps, and whether it is stable. Raises Stalled."""
    try:
        if not isinstance(start, MachineState):
            start = MachineState.at(machine, condition, start)
        elif start.machine is not machine or start.condition is not condition:
            start = MachineState.at(machine, condition, start.unknowns, start)
        if not machine.liquid:
            return _in_balance(start, most_steps, tolerance)
        return _warm(*_in_balance(start, most_steps, _ROUGH), most_steps, tolerance)
    except np.linalg.LinAlgError as error:
        raise Stalled(str(error)) from None


def _in_balance(start: MachineState, most_steps: int, tolerance: float) -> tuple[MachineState, bool]:
    """At the state's own temperatures."""
    point, stable, history = newton(start, tolerance, most_steps)
    for film, gap in zip(point.machine.films, point.least_gaps):
        if not TOUCHDOWN <= gap <= LIFT_OFF:
            raise Stalled(f'the gap of bearing "{film.bearing}" {"closes" if gap < 1 else "opens without end"}')
    point.history[:] = history
    return point, stable


def at_its_temperatures(start: MachineState) -> MachineState:
    """Roughly in balance, for an estimate. Raises Stalled."""
    step = start.newton_step()[0]
    return newton(start.moved(step), 1e-4, 20)[0]


def _warm(point: MachineState, stable: bool, most_steps: int, tolerance: float) -> tuple[MachineState, bool]:
    history, misfit, runs = list(point.history), point.heat.balanced() - point.rises, 0

    def misfit_at(rises: Floats) -> Floats:
        nonlocal point, stable, misfit, runs
        start = MachineState.at(point.machine, point.condition, point.unknowns, point, rises)
        # The forces need balance no more closely than the heat does so far.
        trial, trial_stable = _in_balance(start, most_steps, min(max(start.residual / 1000, tolerance), _ROUGH))
        if not -100 < rises.min() <= rises.max() < HOTTEST:
            raise np.linalg.LinAlgError(_runaway(trial))  # no shorter step is tried
        # Where warmer oil narrows the gap and that calls for still warmer oil, the heat only grows from there on.
        step, left = rises - point.rises, trial.heat.balanced() - rises
        narrowing = trial.least_gaps.min() / point.least_gaps.min()
        runs = runs + 1 if narrowing < 1 - 1e-4 and left @ step > misfit @ step > 0 and left.max() > misfit.max() else 0
        if runs > 1 or (runs and narrowing < 0.6):
            bearing = trial.machine.films[int(trial.least_gaps.argmin())].bearing
            raise np.linalg.LinAlgError(f'the gap of bearing "{bearing}" closes')
        point, stable, misfit = trial, trial_stable if len(trial.history) > 1 else stable, left
        history.extend(point.history[1:])
        return misfit

    if not settle(point.rises, misfit, misfit_at, 15, most_steps + 10, 100 * tolerance):
        raise Stalled(f"the oil's temperature does not settle, and is {point.rises.max():.3g} K above the supply")
    if point.residual > tolerance:
        point, stable = _in_balance(point, most_steps, tolerance)
        history.extend(point.history[1:])
        point.history[:] = history
        return _warm(point, stable, most_steps, tolerance)
    point.history[:] = history
    return point, stable


def _runaway(point: MachineState) -> str:
    film = int(np.abs(point.rises[point.machine.oil_starts[:-1]]).argmax())
    where = f'bearing "{point.machine.films[film].bearing}"'
    if point.rises.max() < HOTTEST:
        return f"the oil in {where} cools by more than 100 K"
    flow = units.from_si(round(max(point.powers[film].flow, 0.0), 14), units.FLOW)
    text = f"the oil in {where} warms by more than {HOTTEST} K, with {flow} of flow to carry its heat away"
    if point.films[film].motion and point.machine.films[film].fed:
        text += " (only its feed counts there, and not the oil that a wet face drags through a pad that is starved)"
    return text


class PathEnd(NamedTuple):
    point: MachineState
    stall: Stalled | None  # what ended the path before its goal


def walk(start: MachineState, goal: OperatingCondition, precision: float = PATH_PRECISION) -> PathEnd:
    """The last state that exists on the straight path from `start`'s condition to `goal`."""
    history = list(start.history)

    def solve(share: float, last: tuple[MachineState, bool]) -> tuple[MachineState, bool]:
        point, stable = balanced(start.machine, start.condition.toward(goal, share), last[0], most_steps=15)
        if last[1] and not stable:
            raise Unstable("the stiffness turns negative")
        history.extend(point.history[1:])
        return point, stable

    (point, _), stall = follow_path((start, start.step().stable), solve, precision)
    point.history[:] = history
    return PathEnd(point, stall)
