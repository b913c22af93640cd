"""The load in some direction at which a film touches down."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from padflex.analysis.equilibrium import equilibrium
from padflex.analysis.loading import placed_loads
from padflex.analysis.touchdown import close_in
from padflex.arrays import Floats
from padflex.case.directions import Direction
from padflex.errors import NoSolutionError
from padflex.machine.balance import walk
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState, OperatingCondition
from padflex.results import dotted
from padflex.solvers.newton import Stalled
from padflex.surfaces import COORDINATES, RIGID


def carries(machine: Machine, vector: Floats) -> bool:
    """Whether some film closes when the rotor moves this way."""
    return bool((machine.pushes[:, :RIGID] @ vector).min() < -1e-6)


def free_axes(machine: Machine, direction: Direction) -> tuple[str, ...]:
    """Those of a direction's coordinates that are loaded along it, or that the films carry both ways."""
    units = dict(zip(COORDINATES, np.eye(RIGID)))
    return tuple(
        axis
        for axis in direction.axes
        if direction.component(axis) or (carries(machine, units[axis]) and carries(machine, -units[axis]))
    )


def without_the_load(point: MachineState, direction: Direction, at: str | None) -> tuple[OperatingCondition, Floats]:
    """The condition without the load that is to be varied, and the forces of a unit of that load."""
    machine, condition, vector = point.machine, point.condition, np.array(direction.vector)
    others, free = placed_loads(machine), np.zeros(machine.size, dtype=bool)
    free[:RIGID] = np.isin(COORDINATES, free_axes(machine, direction))
    values, unit = condition.values, np.pad(vector, (0, machine.size - RIGID))
    if at is not None:
        own = others.pop(f"{dotted('loads', at)}.{'moment' if direction.is_moment else 'force'}")
        values, unit = values - own * condition.is_load, machine.places[dotted("loads", at)].motion.T @ vector
    values = np.where(free, sum(others.values(), np.zeros(machine.size)), values)
    condition = replace(condition, loaded=condition.loaded | free[: machine.coordinates], values=values)
    return condition, unit * condition.is_load


def load_capacity(
    point: MachineState, direction: Direction, speed: float | None = None, at: str | None = None
) -> float:
    """At the origin, or as the force of the case's load `at`. All else stays as at `point`. Raises NoSolutionError."""
    machine, vector = point.machine, np.array(direction.vector)
    if not carries(machine, vector):
        return 0.0
    base, unit = without_the_load(point, direction, at)
    if speed is not None:
        base = replace(base, speed=speed, velocity=base.velocity if speed else (0.0, 0.0, 0.0))

    def size_at(state: MachineState) -> float:
        return float((state.condition.values - base.values) @ unit / (unit @ unit))

    def gross(state: MachineState) -> float:
        return max(float(np.abs(vector) @ state.gross_forces[:RIGID]), 1.0)

    # A film with nothing opposite it needs some load to start from.
    balances = any(film.fed for film in machine.films) and (
        carries(machine, -vector) or machine.case.floats or any(film.pulls for film in machine.films)
    )
    starts: list[tuple[float, Floats | None]] = [(0.1 * gross(point), None), (0.5 * gross(point), None)]
    if balances:
        starts.insert(0, (0.0, None))
    elif (carried := -float(vector @ point.forces[:RIGID])) > 0 and at is None and point.least_gaps.min() > 0.5:
        starts.insert(0, (carried, point.unknowns))
    for size, guess in starts:
        try:
            start = equilibrium(machine, replace(base, values=base.values + size * unit), guess)
            break
        except NoSolutionError as error:
            cause = error
    else:
        raise NoSolutionError(f"No load capacity toward {direction.name}, as even a light load fails. {cause}")
    with suppress(Stalled, np.linalg.LinAlgError):
        return size_at(close_in(start, unit))
    reach = max(size, gross(start))
    for _ in range(8):
        reach *= 4
        start, stall = walk(start, replace(start.condition, values=start.condition.values + reach * unit))
        if stall:
            return size_at(start)
    raise NoSolutionError(f"No load capacity toward {direction.name}: no load closes the film.")
