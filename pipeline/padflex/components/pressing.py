"""A part's fits are pressed together before it is mounted, so its supports hold the shape that it has then."""

import numpy as np

from padflex.components.joint_balance import Disturbed, Joints, balanced_joints, felt_motions
from padflex.parts.placed import PlacedPart
from padflex.solid.ports import Port
from padflex.support.arrays import Floats

_UNFELT = 1e-2  # a rigid motion that opens a fit by so little only slides along it, and stays pinned


def _pressed_while_free(part: PlacedPart, numbers: list[int]) -> tuple[Floats, Floats]:
    """The forces on the modes of the fits of those `numbers`, and the solution. Raises Stalled."""
    free = part.reduced.unheld([part.reduced.joints[number] for number in numbers])
    motions = free.body.loose_solutions()
    opened = np.transpose([free.openings(motion) for motion in motions])
    felt = felt_motions(opened, _UNFELT)
    fits = [part.joints.seats[number] for number in numbers]
    joints = Joints(fits, [], free.deflection(np.eye(free.count)) / part.modulus, opened @ felt)
    state = balanced_joints(joints, Disturbed(np.zeros(free.count), np.zeros(felt.shape[1])), None, None)
    return state.forces, free.solve(state.forces) + part.modulus * np.tensordot(felt @ state.rigid, motions, 1)


def left_by_pressing(part: PlacedPart) -> Floats | None:
    """The solution that turns a part which is pressed together in its supports into one that was pressed before.

    It is the strain of moving the supports to where pressing puts their faces. None where nothing holds against a fit.
    Raises Stalled.
    """
    body = part.reduced.body
    seats = part.joints.seats
    numbers = [number for number, seat in enumerate(seats) if seat.interface.is_a_fit]
    is_held = len(body.restraint.firm) and not body.restraint.floats
    if not (is_held and any((seats[number].table.interference or 0) > 0 for number in numbers)):
        return None

    def build() -> Floats:
        of_fits, free = _pressed_while_free(part, numbers)
        at_supports = Port(body.face_cloud(body.restraint.firm), np.zeros(3)).forces(body)
        mean_motion = np.tensordot(at_supports, free, free.ndim)
        forces = np.zeros(part.reduced.count)
        first = part.without_joints.count + sum(part.joints.counts[: numbers[0]])
        forces[first : first + len(of_fits)] = of_fits
        return free - np.tensordot(mean_motion, part.ported.rigid_solutions, 1) - part.reduced.solve(forces)

    return part.reduced.kept("pressing", ([seats[number].table for number in numbers], part.modulus), build)
