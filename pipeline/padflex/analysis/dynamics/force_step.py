"""The response to a sudden force on the rotor: the linear one, and on gas films also that of the whole equation."""

import math

import numpy as np

from padflex.analysis.dynamics.inertia import Inertia
from padflex.analysis.dynamics.vibration import Vibration
from padflex.case.tables.operation import Dynamics
from padflex.components.failures import GapCloses
from padflex.errors import InputError
from padflex.machine.state import MachineState
from padflex.model.in_time import Drive, MovingState
from padflex.solvers.failures import Stalled
from padflex.solvers.time_steps import integrate
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

STEPS_PER_CYCLE = 36
_USUAL_FORCE = 100.0  # newtons
_TOLERANCE = 1e-4  # of the move that the force causes: what each time step may leave uncorrected


def step_response(
    state: MachineState, vibration: Vibration, notes: list[str]
) -> tuple[dict[str, list[float]], dict[str, float]]:
    """The curves of a result's "step", and the figures that are read from them. `notes` takes the warnings."""
    machine = state.machine
    inertia = vibration.inertia
    settings = machine.case.dynamics or Dynamics()
    axes = inertia.moving_axes
    names = [COORDINATES[axis] for axis in axes]
    at_origin = _force_at_origin(inertia)
    force = inertia.spread(at_origin @ inertia.rotor_motion)
    duration = settings.duration or vibration.settling_time(force)
    times = np.linspace(0, duration, 601)
    curves: dict[str, list[float]] = {}
    figures: dict[str, float] = {}

    if settings.force_step and machine.case.fluid.kind == "gas" and not inertia.coordinates.flexure:
        cycles = duration * max((mode.frequency for mode in vibration.modes), default=1 / duration)
        times = np.linspace(0, duration, min(max(math.ceil(cycles * STEPS_PER_CYCLE), 200), 20_000) + 1)
        moves = _moves_in_time(state, inertia, force, times) @ inertia.rotor_motion[axes].T
        if len(moves) < len(times):
            times = times[: len(moves)]
            notes.append(f"After the force step a film touches down, at {1e3 * times[-1]:.3g} ms.")
        curves = {f"nonlinear.displacement.{name}": own.tolist() for name, own in zip(names, moves.T)}
        most_loaded = np.abs(at_origin / machine.arms[:RIGID])[axes].argmax()
        if len(times) > 3 and (decay := decay_of(times, moves[:, most_loaded])):
            figures = {"step_frequency": decay[0], "step_damping_ratio": decay[1]}

    linear = vibration.step(force, times)
    if settings.force_step and not curves:
        openings = machine.normal_forces[:, :RIGID] * machine.arms[:RIGID]
        widest = np.abs(openings @ inertia.spread(linear[::10].T)[:RIGID]).max()
        if widest > 0.3 * state.least_gaps.min() * machine.clearance:
            notes.append(
                "The force step moves the rotor by more than 30 % of the least gap, and its response is linear."
            )
    curves |= {f"displacement.{name}": own.tolist() for name, own in zip(names, inertia.rotor_motion[axes] @ linear.T)}
    forces = {f"force.{name}": [size] for name, size in zip(COORDINATES, at_origin.tolist()) if size}
    return {"time": times.tolist(), **curves, **forces}, figures


def _force_at_origin(inertia: Inertia) -> Floats:
    """Over COORDINATES. Where the case gives none, it is the usual one along the first axis that vibrates."""
    case = inertia.machine.case
    axes = inertia.moving_axes
    if not (case.dynamics and case.dynamics.force_step):
        return _USUAL_FORCE * np.eye(RIGID)[axes[0]]
    force = np.array([value or 0.0 for _, value in case.dynamics.force_step])
    if np.delete(force, axes).any() or not force.any():
        raise InputError(
            f"{case.name}: dynamics.force_step: give a force in the free coordinates alone: "
            f"{', '.join(COORDINATES[axis] for axis in axes)}. Tilts need rotor_inertia."
        )
    return force


def _moves_in_time(state: MachineState, inertia: Inertia, force: Floats, times: Floats) -> Floats:
    """(time, free coordinate), from the whole equation. They end early if a film closes. Raises Stalled.

    The parts follow without inertia. A coordinate that the case holds, and that vibrates, keeps the force that held it.
    """
    machine = state.machine
    count = machine.coordinates
    vibrating = machine.layout.padded(inertia.free)
    load = state.condition.load + machine.layout.padded(force) + state.residual * vibrating
    condition = state.condition.holding(machine.is_coordinate, state.unknowns).freeing(vibrating).with_load(load)
    to_all = inertia.spread(np.eye(len(inertia.mass)))
    drive = Drive(
        machine, condition, to_all @ inertia.mass @ to_all.T, state.speed * to_all @ inertia.gyroscopic @ to_all.T
    )
    tolerance = _TOLERANCE * min(float(np.abs(force / state.residual_sizes[:count]).max()), 1.0)
    start, growth = MovingState.at_rest(state, lambda _: drive, tolerance).released()

    moves = [np.zeros(len(inertia.mass))]
    try:
        for _, instant in integrate(start, times.tolist(), math.inf, growth=growth):
            instant.state.check()
            moves.append((instant.unknowns - state.unknowns)[vibrating])
    except GapCloses:
        pass
    except Stalled as error:
        raise Stalled(f"a time step does not settle, as {error}; use a smaller force step") from None
    return np.array(moves)


def decay_of(times: Floats, motion: Floats) -> tuple[float, float] | None:
    """The frequency in Hz and the damping ratio, from the swings between turning points; None without enough."""
    turns = np.flatnonzero(np.diff(np.sign(np.diff(motion))) != 0)[1:] + 1
    before, at, after = (motion[turns + offset] for offset in (-1, 0, 1))
    shift = (before - after) / (2 * (before - 2 * at + after))  # a parabola through each turning point
    swings = np.abs(np.diff(at - (before - after) * shift / 4))
    count = int(np.argmax(np.append(swings, 0) < 1e-3 * np.ptp(motion)))
    if count < 4:
        return None
    half_cycle = np.polyfit(np.arange(count + 1), (times[turns] + shift * times[1])[: count + 1], 1)[0]
    decrement = -np.polyfit(np.arange(count), np.log(swings[:count]), 1)[0]
    return float(1 / (2 * half_cycle)), float(decrement / math.hypot(math.pi, decrement))
