"""Bringing a machine into balance from a nearby state: its forces by Newton's method, and its heat by Broyden's."""

from typing import NamedTuple

import numpy as np

from padflex.arrays import Floats
from padflex.case import units
from padflex.machine.machine import Machine
from padflex.machine.state import TOUCHDOWN, MachineState, OperatingCondition
from padflex.solvers.broyden import settle
from padflex.solvers.continuation import follow_path
from padflex.solvers.newton import Stalled, Unstable, newton

TOLERANCE = 1e-9
PATH_PRECISION = 3e-4  # how closely the end of a path is found, relative to the way travelled
HOTTEST = 250  # kelvin above the supply
LIFT_OFF = 300  # times the nominal clearance


def balanced(
    machine: Machine, condition: OperatingCondition, start: MachineState | Floats, most_steps: int = 40
) -> tuple[MachineState, bool]:
    """A converged state with open gaps, and whether it is stable. Raises Stalled."""
    try:
        near, unknowns = (start, start.unknowns) if isinstance(start, MachineState) else (None, start)
        point, stable = _in_balance(MachineState.at(machine, condition, unknowns, near), most_steps)
        return _warm(point, stable, most_steps) if machine.liquid else (point, stable)
    except np.linalg.LinAlgError as error:
        raise Stalled(str(error)) from None


def _in_balance(start: MachineState, most_steps: int) -> tuple[MachineState, bool]:
    """At the state's own temperatures."""
    point, stable, history = newton(start, TOLERANCE, most_steps)
    for film, gap in zip(point.machine.films, point.least_gaps):
        if not TOUCHDOWN <= gap <= LIFT_OFF:
            raise Stalled(f'the gap of bearing "{film.bearing}" {"closes" if gap < 1 else "opens without end"}')
    point.history[:] = history
    return point, stable


def at_its_temperatures(start: MachineState) -> MachineState:
    """Roughly in balance, for an estimate. Raises Stalled."""
    step = start.newton_step()[0]
    return newton(start.moved(step), 1e-4, 20)[0]


def _warm(point: MachineState, stable: bool, most_steps: int) -> tuple[MachineState, bool]:
    history = list(point.history)

    def misfit_at(rises: Floats) -> Floats:
        nonlocal point, stable
        trial, trial_stable = _in_balance(
            MachineState.at(point.machine, point.condition, point.unknowns, point, rises), most_steps
        )
        if not -100 < rises.min() <= rises.max() < HOTTEST:
            raise np.linalg.LinAlgError(_runaway(trial))  # no shorter step is tried
        point, stable = trial, trial_stable
        history.extend(point.history[1:])
        return point.heat.balanced() - rises

    if not settle(point.rises, point.heat.balanced() - point.rises, misfit_at, 15, most_steps + 10):
        raise Stalled(f"the oil's temperature does not settle, and is {point.rises.max():.3g} K above the supply")
    point.history[:] = history
    return point, stable


def _runaway(point: MachineState) -> str:
    film = int(np.abs(point.rises[point.machine.oil_starts[:-1]]).argmax())
    where = f'bearing "{point.machine.films[film].bearing}"'
    if point.rises.max() < HOTTEST:
        return f"the oil in {where} cools by more than 100 K"
    flow = units.from_si(round(max(point.powers[film].flow, 0.0), 14), units.FLOW)
    return f"the oil in {where} warms by more than {HOTTEST} K, with {flow} of flow to carry its heat away"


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
