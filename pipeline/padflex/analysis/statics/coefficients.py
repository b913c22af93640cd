"""Stiffness and damping, from the tangent of the coupled system."""

import numpy as np

from padflex.machine.state import MachineState
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID

TOLERANCE = 1e-7


def all_coefficients(point: MachineState, tolerance: float = TOLERANCE) -> tuple[Floats, Floats]:
    """The first two terms of the dynamic stiffness K + s C + ..., which describe slow motion; over all coordinates.

    While the rotor moves slowly the parts follow it, so the gap changes at the rate of the static answer. That
    squeeze raises a pressure, to which the parts give way in turn.
    """
    if "coefficients" not in point.kept:
        machine, count, guess = point.machine, point.machine.coordinates, point.kept.get("guessed answers")
        moved, squeezed = (None, None) if guess is None else guess
        changes, forces = point.follow(np.diag(1 / machine.arms), 0.0, tolerance, moved)
        squeeze = machine.film_forces([film.squeeze_change for film in point.films], changes)
        yielded, relief = point.follow(np.zeros((count, count)), machine.deflection(squeeze), tolerance, squeezed)
        damping = point.joint_coefficients[1] - (squeeze + relief)[:count] * machine.arms
        point.kept.update(answers=np.array([changes, yielded]), coefficients=(-forces[:count] * machine.arms, damping))
    return point.kept["coefficients"]


def with_joints_free(stiffness: Floats, free: Mask) -> tuple[Floats, Floats]:
    """Two matrices that take one over all coordinates to the rotor's, when the other `free` ones follow."""
    own = RIGID + np.flatnonzero(free[RIGID:])
    sizes = np.sqrt(np.abs(np.diag(stiffness)[own])) + 1e-100
    inverse = np.linalg.pinv(stiffness[np.ix_(own, own)] / np.outer(sizes, sizes), rcond=1e-10) / np.outer(sizes, sizes)
    left, right = np.eye(RIGID, len(free), dtype=stiffness.dtype), np.eye(len(free), RIGID, dtype=stiffness.dtype)
    left[:, own], right[own] = -stiffness[:RIGID, own] @ inverse, -inverse @ stiffness[own, :RIGID]
    return left, right


def rotor_coefficients(point: MachineState) -> tuple[Floats, Floats]:
    """The stiffness and the damping over the rotor's own coordinates, while the joints follow."""
    stiffness, damping = all_coefficients(point)
    left, right = with_joints_free(stiffness, point.machine.carried)
    return left @ stiffness @ right, left @ damping @ right


def stiffness_and_damping(point: MachineState) -> tuple[Floats, Floats]:
    """Those of the rotor at the origin, 6 by 6 over COORDINATES."""
    stiffness, damping = map(point.machine.axes.matrix_at_origin, rotor_coefficients(point))
    return stiffness, damping
