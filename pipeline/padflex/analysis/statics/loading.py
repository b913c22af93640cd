"""What a case asks of its machine, and whether the films could carry that at all."""

from collections.abc import Iterator

import numpy as np
import scipy

from padflex.case import units
from padflex.errors import InputError
from padflex.machine.machine import Machine
from padflex.model.condition import Condition
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID, motion_at
from padflex.surfaces.subspaces import SLIGHT


def condition_of(machine: Machine) -> Condition:
    """The case's own operating point: its loads, its speed, and what it holds."""
    case = machine.case
    layout = machine.layout
    free = ~layout.given
    free[: machine.coordinates] = machine.floating
    displacement = machine.axes.readings @ [value or 0.0 for _, value in case.operation.displacement]
    held_at = layout.padded(displacement * machine.axes.held) + layout.start * layout.given
    load = sum(machine.loads.values(), np.zeros(machine.size))
    return Condition(free, held_at, load * free, case.motion)


def cold(machine: Machine, condition: Condition) -> Condition:
    """A condition with all the oil held at the supply temperature."""
    return condition.holding(machine.is_temperature, machine.layout.start)


def _lever_arms(machine: Machine) -> Floats:
    """For each coordinate, what turns its moment into a force of like effect. It does not depend on the origin."""
    return np.where(machine.arms == 1, 1.0, machine.axes.span)


def _noise(machine: Machine) -> float:
    """The force that is too small to ask what carries it."""
    about_drive = motion_at(-machine.axes.drive_point).T @ machine.axes.readings.T
    sizes = [
        max(np.abs(about_drive @ own[:RIGID] / _lever_arms(machine)[:RIGID]).max(), np.abs(own[RIGID:]).max(initial=0))
        for own in (forces[: machine.coordinates] for forces in machine.loads.values())
    ]
    return 2 * SLIGHT * max(sizes, default=0.0)


def _largest_load(machine: Machine, way: Floats) -> str:
    """The key of the load that does most work on a motion of the coordinates."""
    return max(machine.loads, key=lambda key: abs(machine.loads[key][: machine.coordinates] @ way))


def _unheld_forces(machine: Machine) -> Floats:
    """The loads on the coordinates that nothing carries, holds or locks."""
    unheld = ~machine.carried & ~machine.locked
    unheld[:RIGID] &= ~machine.axes.held
    return sum(machine.loads.values(), np.zeros(machine.size))[: machine.coordinates] * unheld


def drive_force(machine: Machine) -> tuple[str, Floats] | None:
    """The force that the drive must hold, with the key of the load that gives most of it; None if there is none."""
    forces = _unheld_forces(machine)
    forces[3:] = 0
    if np.linalg.norm(forces) <= _noise(machine):
        return None
    return _largest_load(machine, forces), forces[:3] @ machine.axes.directions[:3]


def _undriven_loads(machine: Machine) -> Iterator[tuple[str, int, float]]:
    """For each coordinate with a load that neither a bearing nor the drive takes: a load's key, it, and the sum.

    The drive takes a spindle's torque, a force along the travel, and any force once `drive_at` gives it a place.
    """
    operation = machine.case.operation
    directions = machine.axes.directions
    forces = _unheld_forces(machine)
    at_rest = [axis in operation.velocity.model_fields_set and not speed for axis, speed in operation.velocity]
    travels = np.vstack([*machine.case.travels.values(), np.eye(3)[at_rest]]) if not operation.drive_at else np.eye(3)
    travels = travels @ directions[:3].T * ~machine.carried[:3]
    forces[:3] -= np.linalg.pinv(travels) @ travels @ forces[:3]
    if abs(directions[5, 2]) > 1 - SLIGHT and (
        operation.speed or any(f.footprint.surface.angular for f in machine.films)
    ):
        forces[5] = 0
    for coordinate in np.flatnonzero(np.abs(forces) / _lever_arms(machine) > _noise(machine)).tolist():
        yield _largest_load(machine, np.eye(len(forces))[coordinate]), coordinate, forces[coordinate]


def _check_directions(machine: Machine) -> None:
    name = machine.case.name
    for key, axis, total in _undriven_loads(machine):
        if axis >= RIGID:
            raise InputError(
                f"{name}: {machine.joint_of(axis).key}: nothing carries this part against {key}: its films do not "
                "resist that motion. Hold it otherwise, or add a bearing."
            )
        size = units.from_si(abs(total), units.FORCE if axis < 3 else units.MOMENT)
        hold = f'hold that with operation.displacement.{COORDINATES[axis]} = "0 {"um" if axis < 3 else "urad"}"'
        raise InputError(
            f"{name}: {key}: no bearing carries a load in {machine.axes.name(axis)}, and there is {size}. Add a "
            f"bearing that does; or, where a drive takes it, {hold}{' or give operation.drive_at' * (axis < 3)}."
        )


def _oppose_each_other(pushes: Floats) -> bool:
    """Whether some normal forces, which are rows, balance with all of them pushing. Then they carry any load."""
    relief, _, rank, _ = np.linalg.lstsq(pushes.T, pushes.sum(axis=0), rcond=1e-3)
    return bool(rank == pushes.shape[1] and relief.max() < 0.9)


def check_carried(machine: Machine, condition: Condition) -> None:
    """Films without a vacuum only push. Refuse a load that no positive pressure could balance, however high."""
    _check_directions(machine)
    case = machine.case
    loaded = condition.free[: machine.coordinates]
    axes = np.flatnonzero(loaded & ~machine.sprung)
    if not axes.size or machine.may_be_pulled:
        return
    pushes = machine.normal_forces[:, axes]
    if _oppose_each_other(pushes):
        return
    load = (condition.load[: len(loaded)] / machine.arms)[axes]
    wanted = -load / (np.linalg.norm(load) or 1) - 1e-3 * pushes.mean(axis=0)  # every film pushes a little
    left = wanted - pushes.T @ scipy.optimize.nnls(pushes.T, wanted, maxiter=1000)[0]
    if np.linalg.norm(left) < 1e-8:
        return
    axis = int(axes[(np.abs(left) * (1 + 1e-6 * (axes >= RIGID))).argmax()])  # in a tie, the part is to blame
    if axis >= RIGID:
        raise InputError(
            f"{case.name}: {machine.joint_of(axis).key}: nothing carries this part: its films push it "
            f"{'over' if machine.arms[axis] != 1 else 'away'}, and nothing pushes back. Hold it nearer to the middle "
            "of its films, or add an opposed bearing."
        )
    name = machine.axes.name(axis)
    sign = "+" if left[np.abs(left).argmax()] < 0 else "-"
    against = {key: -float((own[: len(loaded)] / machine.arms)[axes] @ left) for key, own in machine.loads.items()}
    key = f"operation.load.{COORDINATES[axis]}"
    if against and key not in against:
        key = max(against, key=against.__getitem__)
    if case.floats and not load.any():
        key = next((f"parts.{part.name}.held" for part in machine.placed_parts if part.is_free), key)
        raise InputError(
            f"{case.name}: {key}: nothing carries the rotor: the films push it toward {sign}{name}, and nothing pushes "
            "back. Add a load, operation.gravity, or an opposed bearing."
        )
    raise InputError(
        f"{case.name}: {key}: no bearing carries this load: the films push the rotor toward "
        f"{sign}{name}, and nothing pushes back. The load is the outside force on the rotor: check its sign, its place "
        "and `pushes`, or add an opposed bearing."
    )
