"""The load in some direction at which a film touches down."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from padflex.analysis.equilibrium import equilibrium, push_directions, walk
from padflex.analysis.touchdown import close_in
from padflex.arrays import Floats
from padflex.case.directions import Direction
from padflex.errors import NoSolutionError
from padflex.machine.machine import RIGID, Machine
from padflex.machine.state import MachineState, Stalled
from padflex.surfaces import COORDINATES


def carries(machine: Machine, vector: Floats) -> bool:
    """Whether some film closes when the rotor moves this way."""
    return bool((push_directions(machine) @ vector).min() < -1e-6)


def free_axes(machine: Machine, direction: Direction) -> tuple[str, ...]:
    """Those of a direction's coordinates that are loaded along it, or that the films carry both ways."""
    units = dict(zip(COORDINATES, np.eye(RIGID)))
    return tuple(
        axis
        for axis in direction.axes
        if direction.component(axis) or (carries(machine, units[axis]) and carries(machine, -units[axis]))
    )


def _start(point: MachineState, direction: Direction) -> tuple[MachineState, float]:
    """A state with a light load along the direction, and that load. A film with nothing opposite needs some."""
    machine, vector = point.machine, np.array(direction.vector)
    free = np.isin(COORDINATES, free_axes(machine, direction))
    fed = any(coupling.film.fed for coupling in machine.couplings)
    sizes, present = [0.0] * (fed and carries(machine, -vector)), max(float(np.abs(vector) @ point.gross_forces), 1.0)
    for size in [*sizes, 0.1 * present, 0.5 * present]:
        condition = replace(
            point.condition,
            loaded=point.condition.loaded | free,
            values=np.where(free, size * vector, point.condition.values),
        )
        try:
            return equilibrium(machine, condition), size
        except NoSolutionError as error:
            cause = error
    raise NoSolutionError(f"No load capacity toward {direction.name}, as even a light load fails. {cause}")


def load_capacity(point: MachineState, direction: Direction, speed: float | None = None) -> float:
    """Loads and displacements in the other coordinates stay as at `point`. Raises NoSolutionError."""
    vector = np.array(direction.vector)
    if not carries(point.machine, vector):
        return 0.0
    start, size = _start(
        point if speed is None else replace(point, condition=replace(point.condition, speed=speed)), direction
    )
    with suppress(Stalled, np.linalg.LinAlgError):
        return float(close_in(start, vector).condition.values @ vector)
    reach = max(size, float(np.abs(vector) @ start.gross_forces), 1.0)
    for _ in range(8):
        reach *= 4
        goal = replace(start.condition, values=start.condition.values + reach * vector)
        start, stall = walk(start, goal)
        if stall:
            return float(start.condition.values @ vector)
    raise NoSolutionError(f"No load capacity toward {direction.name}: no load closes the film.")
