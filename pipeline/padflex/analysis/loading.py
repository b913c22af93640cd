"""What a case asks of its machine, and whether the films could carry that at all."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import nnls

from padflex.arrays import Floats
from padflex.case import units
from padflex.case.directions import unit_vector
from padflex.errors import InputError
from padflex.machine.machine import Machine
from padflex.machine.state import OperatingCondition
from padflex.results import dotted
from padflex.surfaces import COORDINATES, RIGID

GRAVITY = 9.80665


def placed_loads(machine: Machine) -> dict[str, Floats]:
    """The forces over all unknowns of each load and of the weights, by the key that gives them."""
    case, loads = machine.case, dict[str, Floats]()
    for name, load in case.loads.items():
        path = dotted("loads", name)
        force, moment = np.split(machine.places[path].motion * load.wrench[:, None], 2)
        loads |= {f"{path}.force": force.sum(axis=0), f"{path}.moment": moment.sum(axis=0)}
    if case.operation.gravity:
        gravity = GRAVITY * unit_vector(case.operation.gravity)
        loads["operation.gravity"] = sum((mass.weight(gravity) for mass in machine.masses), np.zeros(machine.size))
    return loads


def condition_of(machine: Machine) -> OperatingCondition:
    case, loaded = machine.case, machine.carried.copy()
    values = sum(placed_loads(machine).values(), np.zeros(machine.size))
    for axis, name in enumerate(COORDINATES):
        load, held = getattr(case.operation.load, name), getattr(case.operation.displacement, name)
        loaded[axis] = load is not None or (case.floats and loaded[axis] and held is None)
        values[axis] = values[axis] + (load or 0.0) if loaded[axis] else held or 0.0
    values[RIGID : machine.coordinates] *= loaded[RIGID:]
    return OperatingCondition(loaded, values, case.motion.speed, case.motion.velocity)


def uncarried_loads(machine: Machine) -> Iterator[tuple[str, int, float]]:
    """For each coordinate that nothing resists and the case does not hold: the key of its largest
    load, and their sum.
    """
    loads = {key: forces[: machine.coordinates] / machine.arms for key, forces in placed_loads(machine).items()}
    noise = 1e-3 * max((np.abs(forces).max() for forces in loads.values()), default=0)
    held = [axis for axis, (_, value) in enumerate(machine.case.operation.displacement) if value is not None]
    locked = [joint.own.start + own for joint in machine.joints for own in np.flatnonzero(joint.locked)]
    for axis in np.setdiff1d(np.flatnonzero(~machine.carried), held + locked).tolist():
        if abs(total := sum(forces[axis] for forces in loads.values())) > noise:
            yield max(loads, key=lambda key: abs(loads[key][axis])), axis, total * machine.arms[axis]


def is_driven(machine: Machine, axis: int) -> bool:
    """Whether a coordinate is the spin of a spindle, or the travel that the case gives a velocity."""
    operation = machine.case.operation
    if axis < 3:
        return COORDINATES[axis] in operation.velocity.model_fields_set
    return axis == 5 and bool(operation.speed or any(film.footprint.surface.angular for film in machine.films))


def _joint_of(machine: Machine, axis: int) -> str:
    return next(joint.key for joint in machine.joints if joint.own.start <= axis < joint.own.stop)


def _check_directions(machine: Machine, condition: OperatingCondition) -> None:
    name = machine.case.name
    for key, axis, total in uncarried_loads(machine):
        if axis >= RIGID:
            raise InputError(
                f"{name}: {_joint_of(machine, axis)}: nothing carries this part against {key}: its films do not resist "
                "that motion. Hold it otherwise, or add a bearing."
            )
        if not is_driven(machine, axis):
            size, zero = (
                units.from_si(abs(total), units.FORCE if axis < 3 else units.MOMENT),
                "um" if axis < 3 else "urad",
            )
            raise InputError(
                f"{name}: {key}: no bearing carries a load in {COORDINATES[axis]}, and there is {size}. Add a bearing "
                f"that does; or, where a drive takes it, hold that with operation.displacement.{COORDINATES[axis]} = "
                f'"0 {zero}".'
            )
    named = np.flatnonzero([load is not None for _, load in machine.case.operation.load])
    if len(named):
        _, strengths, axes = np.linalg.svd(machine.pushes[:, named], full_matrices=False)
        if strengths[-1] < 1e-6:
            axis_name = COORDINATES[named[np.abs(axes[-1]).argmax()]]
            raise InputError(
                f"{name}: operation.load.{axis_name}: no bearing carries a load in this direction. "
                f"Add one that does, or remove the load so that {axis_name} is held."
            )


def check_carried(machine: Machine, condition: OperatingCondition) -> None:
    """Films without a vacuum only push. Refuse a load that no positive pressure could balance, however high."""
    _check_directions(machine, condition)
    loaded, case = condition.loaded, machine.case
    if not (axes := np.flatnonzero(loaded & ~machine.sprung)).size or any(film.pulls for film in machine.films):
        return
    pushes, load = machine.pushes[:, axes], (condition.values[: len(loaded)] / machine.arms)[axes]
    wanted = -load / (np.linalg.norm(load) or 1) - 1e-3 * pushes.mean(axis=0)  # every film pushes a little
    left = wanted - pushes.T @ nnls(pushes.T, wanted, maxiter=1000)[0]
    if np.linalg.norm(left) < 1e-8:
        return
    axis = int(axes[(np.abs(left) * (1 + 1e-6 * (axes >= RIGID))).argmax()])  # in a tie, the part is to blame
    if axis >= RIGID:
        raise InputError(
            f"{case.name}: {_joint_of(machine, axis)}: nothing carries this part: its films push it "
            f"{'over' if machine.arms[axis] != 1 else 'away'}, and nothing pushes back. Hold it nearer to the middle "
            "of its films, or add an opposed bearing."
        )
    name, sign = COORDINATES[axis], "+" if left[np.abs(left).argmax()] < 0 else "-"
    keys = {
        key: -float((forces[: len(loaded)] / machine.arms)[axes] @ left)
        for key, forces in placed_loads(machine).items()
    }
    key = (
        max(keys, key=keys.__getitem__)
        if keys and getattr(case.operation.load, name) is None
        else f"operation.load.{name}"
    )
    if case.floats and not load.any():
        key = next((f"parts.{part.name}.held" for part in machine.placed if part.is_free), key)
        raise InputError(
            f"{case.name}: {key}: nothing carries the rotor: the films push it toward {sign}{name}, and nothing pushes "
            "back. Add a load, operation.gravity, or an opposed bearing."
        )
    raise InputError(
        f"{case.name}: {key}: no bearing carries this load: the films push the rotor toward "
        f"{sign}{name}, and nothing pushes back. The load is the outside force on the rotor: check its sign, its place "
        "and `pushes`, or add an opposed bearing."
    )
