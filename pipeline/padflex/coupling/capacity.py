"""The load in some direction at which a film touches down."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from padflex.arrays import Floats
from padflex.case.directions import Direction
from padflex.coupling.equilibrium import equilibrium, push_directions, walk
from padflex.coupling.machine import RIGID, Machine
from padflex.coupling.newton import TOUCHDOWN, Duty, Point, Stalled, safe_share
from padflex.errors import NoSolutionError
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


def _start(point: Point, direction: Direction) -> tuple[Point, float]:
    """A state with a light load along the direction, and that load. A film with nothing opposite needs some."""
    machine, vector = point.machine, np.array(direction.vector)
    free = np.isin(COORDINATES, free_axes(machine, direction))
    fed = any(link.film.fed for link in machine.links)
    sizes, present = [0.0] * (fed and carries(machine, -vector)), max(float(np.abs(vector) @ point.gross_forces), 1.0)
    for size in [*sizes, 0.1 * present, 0.5 * present]:
        duty = replace(
            point.duty, loaded=point.duty.loaded | free, values=np.where(free, size * vector, point.duty.values)
        )
        with suppress(NoSolutionError):
            return equilibrium(machine, duty), size
    raise NoSolutionError(f"No load capacity toward {direction.name}: there is no equilibrium even under a light load.")


def _close_in(point: Point, vector: Floats) -> Duty:
    """Newton's method with the load as one more unknown, and the least gap halved at each step until it touches."""
    machine, start, highest = point.machine, point.duty.values, 0.0
    for _ in range(40):
        change, per_load, stable = point.step()
        along = per_load @ vector[point.duty.loaded]
        gaps, stepped, rates = (
            np.concatenate([values / link.film.clearance for link, values in zip(machine.links, each)])
            for each in (
                [film.gap for film in point.films],
                [link.opening(change).lands for link in machine.links],
                [link.opening(along).lands for link in machine.links],
            )
        )
        if not stable or rates.min() >= 0:
            break
        warming = point.heat.balanced() - point.rises if machine.liquid else 0 * point.rises
        if abs(gaps.min() / TOUCHDOWN - 1) < 1e-3 and point.residual < 1e-5 and np.abs(warming).max() < 1e-3:
            if (point.duty.values - start) @ vector < 0.999 * highest:  # the load peaks before the film closes
                break
            return point.duty
        highest = max(highest, float((point.duty.values - start) @ vector) * (point.residual < 1e-3))
        closing = rates < 0
        more = float(((max(TOUCHDOWN, gaps.min() / 2) - gaps - stepped)[closing] / rates[closing]).min())
        share = safe_share(point, change + more * along)
        duty = replace(point.duty, values=point.duty.values + share * more * vector)
        point = Point.at(
            machine,
            duty,
            point.unknowns + share * (change + more * along),
            point,
            point.rises + np.clip(0.7 * warming, -2, 2),
        )
    raise Stalled


def load_capacity(point: Point, direction: Direction, speed: float | None = None) -> float:
    """Loads and displacements in the other coordinates stay as at `point`. Raises NoSolutionError."""
    vector = np.array(direction.vector)
    if not carries(point.machine, vector):
        return 0.0
    start, size = _start(point if speed is None else replace(point, duty=replace(point.duty, speed=speed)), direction)
    with suppress(Stalled, np.linalg.LinAlgError):
        return float(_close_in(start, vector).values @ vector)
    reach = max(size, float(np.abs(vector) @ start.gross_forces), 1.0)
    for _ in range(8):
        reach *= 4
        goal = replace(start.duty, values=start.duty.values + reach * vector)
        start = walk(start, goal)
        if start.duty is not goal:
            return float(start.duty.values @ vector)
    raise NoSolutionError(f"No load capacity toward {direction.name}: no load closes the film.")
