"""The rotor's stiffness and damping, from those over all coordinates."""

import numpy as np

from padflex.machine.state import MachineState
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID


def with_joints_free(stiffness: Floats, free: Mask) -> tuple[Floats, Floats]:
    """The matrices `left` and `right` that condense a matrix over all coordinates to the rotor's six.

    `left @ matrix @ right` is what the rotor feels while the other `free` coordinates follow it by `stiffness`.
    """
    joints = RIGID + np.flatnonzero(free[RIGID:])
    sizes = np.sqrt(np.abs(np.diag(stiffness)[joints])) + 1e-100
    scales = np.outer(sizes, sizes)
    inverse = np.linalg.pinv(stiffness[np.ix_(joints, joints)] / scales, rcond=1e-10) / scales
    left = np.eye(RIGID, len(free), dtype=stiffness.dtype)
    right = np.eye(len(free), RIGID, dtype=stiffness.dtype)
    left[:, joints] = -stiffness[:RIGID, joints] @ inverse
    right[joints] = -inverse @ stiffness[joints, :RIGID]
    return left, right


def rotor_coefficients(state: MachineState) -> tuple[Floats, Floats]:
    """The stiffness and the damping over the rotor's own coordinates, while the joints follow."""
    stiffness, damping, _ = state.coefficients()
    left, right = with_joints_free(stiffness, state.machine.carried)
    return left @ stiffness @ right, left @ damping @ right


def stiffness_and_damping(state: MachineState) -> tuple[Floats, Floats]:
    """Those of the rotor at the origin, 6 by 6 over COORDINATES."""
    stiffness, damping = map(state.machine.axes.matrix_at_origin, rotor_coefficients(state))
    return stiffness, damping
