"""The load in some direction at which a film touches down, or at which the rotor is pulled off its films."""

from contextlib import suppress

import numpy as np

from padflex.analysis.statics.equilibrium import equilibrium
from padflex.analysis.statics.touchdown import close_in
from padflex.case.tables.directions import Direction
from padflex.case.whole import AT_ORIGIN
from padflex.errors import NoSolutionError
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.model.steady import PATH_PRECISION, walk
from padflex.results import dotted
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import COORDINATES, RIGID, Motion
from padflex.surfaces.subspaces import SLIGHT

KnownStates = dict[tuple[Machine, Motion, bytes, bytes], MachineState]  # by their machine and condition


def _components(machine: Machine, vector: Floats) -> Floats:
    """Of a direction over COORDINATES, along each of the rotor's coordinates that the films carry."""
    directions = machine.axes.directions
    return np.concatenate([directions[:3] @ vector[:3], directions[3:] @ vector[3:]]) * machine.axes.carried


def _closes_a_film(machine: Machine, move: Floats) -> bool:
    """`move` is over the rotor's coordinates."""
    return bool((machine.normal_forces[:, :RIGID] @ move).min() < -1e-6)


def _freed(machine: Machine, direction: Direction) -> Mask:
    """The rotor's coordinates that a load in a direction lets go, if the case holds them: those that it acts along,
    and those beside them that the films carry both ways.
    """
    group = np.eye(RIGID)[np.isin(COORDINATES, direction.axes)]
    in_group = np.abs([_components(machine, axis) for axis in group]).max(axis=0) > SLIGHT
    both_ways = [_closes_a_film(machine, move) and _closes_a_film(machine, -move) for move in np.eye(RIGID)]
    return (np.abs(_components(machine, np.array(direction.vector))) > SLIGHT) | (in_group & both_ways)


def free_axes(machine: Machine, direction: Direction) -> tuple[str, ...]:
    """The keys of `operation.load` that give a load in a direction, and let go what it must."""
    ways = np.abs(machine.axes.directions) * _freed(machine, direction)[:, None]
    moved = np.concatenate([ways[:3].max(axis=0), ways[3:].max(axis=0)]) > SLIGHT
    return tuple(axis for axis in direction.axes if direction.component(axis) or moved[COORDINATES.index(axis)])


def without_the_load(state: MachineState, direction: Direction) -> tuple[Condition, Floats]:
    """A state's condition with every load but the main one, and the forces of a unit of that load in a direction.

    At the origin, the radial force, the axial force and the moments each count as a load of their own.
    """
    machine = state.machine
    if machine.main_load is None:
        varied = [f"{AT_ORIGIN}.{axis}" for axis in direction.axes]
    else:
        varied = [f"{dotted('loads', machine.main_load)}.{'moment' if direction.is_moment else 'force'}"]
    others = sum((forces for key, forces in machine.loads.items() if key not in varied), np.zeros(machine.size))
    condition = state.condition.freeing(machine.layout.padded(_freed(machine, direction))).with_load(others)
    return condition, direction.vector @ machine.main_place.motion * condition.free


def _starts(state: MachineState, move: Floats, is_preloaded: bool) -> list[tuple[float, Floats | None]]:
    """Loads from which to raise the load, each with a guess at its unknowns; the likeliest to be carried first."""
    machine = state.machine
    if not _closes_a_film(machine, move):
        return [(0.0, None)]
    gross = max(float(np.abs(move) @ state.gross_forces[:RIGID]), 1.0)
    starts: list[tuple[float, Floats | None]] = [(0.1 * gross, None), (0.5 * gross, None)]
    carried = -float(move @ state.inner_forces[:RIGID])
    # A film with nothing opposite it needs some load to start from.
    if any(film.is_fed for film in machine.films) and (is_preloaded or _closes_a_film(machine, -move)):
        starts.insert(0, (0.0, None))
    elif carried > 0 and not machine.main_load and state.least_gaps.min() > 0.5:
        starts.insert(0, (carried, state.unknowns))
    return starts


def _equilibrium(machine: Machine, condition: Condition, guess: Floats | None, known: KnownStates) -> MachineState:
    key = machine, condition.motion, condition.free.tobytes(), condition.load.tobytes()
    if key not in known:
        known.clear()
        known[key] = equilibrium(machine, condition, guess)
    return known[key]


def load_capacity(
    state: MachineState, direction: Direction, speed: float | None = None, known: KnownStates | None = None
) -> float:
    """The greatest main load in a direction, in N or N m. It is zero where no film resists the load.

    The other loads stay as in `state`, and so does the speed unless one is given. `known` keeps the state that the
    load was raised from, which is mostly the same for the next direction. Raises NoSolutionError.
    """
    known = {} if known is None else known
    machine = state.machine
    move = _components(machine, np.array(direction.vector))
    base, unit_load = without_the_load(state, direction)
    if speed is not None:
        base = base.at_speed(speed) if speed else base.with_motion(Motion())
    is_preloaded = bool(base.load.any()) or machine.may_be_pulled
    closes = _closes_a_film(machine, move)
    if np.abs(move).max() < SLIGHT or not (closes or is_preloaded):
        return 0.0

    def size_at(loaded: MachineState) -> float:
        return float((loaded.condition.load - base.load) @ unit_load / (unit_load @ unit_load))

    for size, guess in _starts(state, move, is_preloaded):
        try:
            start = _equilibrium(machine, base.with_load(base.load + size * unit_load), guess, known)
            break
        except NoSolutionError as error:
            cause = str(error)
    else:
        if not closes:  # the other loads do not hold the rotor down
            return 0.0
        raise NoSolutionError(f"No load capacity toward {direction.name}, as even a light load fails. {cause}")
    if closes:
        with suppress(Stalled):
            return size_at(close_in(start, unit_load))
    reach = max(size, float(np.abs(move) @ start.gross_forces[:RIGID]), 1.0)
    precision = PATH_PRECISION * (10 if start.film_heats else 1)  # with heat, the states near the end are dear
    for _ in range(8):
        reach *= 4
        start, stall, _ = walk(start, base.with_load(start.condition.load + reach * unit_load), precision)
        if stall:
            return size_at(start)
    raise NoSolutionError(f"No load capacity toward {direction.name}: no load closes the film.")
