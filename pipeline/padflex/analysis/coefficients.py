"""Stiffness and damping, from the tangent of the coupled system."""

import numpy as np

from padflex.arrays import Floats, Mask
from padflex.machine.state import MachineState
from padflex.solvers.krylov import solve_block
from padflex.solvers.newton import Stalled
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


def stiffness_and_damping(point: MachineState) -> tuple[Floats, Floats]:
    """Those of the rotor, 6 by 6."""
    stiffness, damping = all_coefficients(point)
    left, right = with_joints_free(stiffness, point.machine.carried)
    return left @ stiffness @ right, left @ damping @ right


def steady_stiffness(point: MachineState, axes: list[int]) -> Floats:
    """The columns `axes` of the stiffness once the oil's and the parts' temperatures have followed the move.

    The heat balance has no tangent of its own, so its changes are differences over small steps. Raises Stalled.
    """
    machine, balanced = point.machine, point.heat.balanced()
    count, joints = machine.coordinates, machine.carried & (np.arange(machine.coordinates) >= RIGID)
    shift, kelvin = 1e-4 * point.least_gaps.min() * machine.clearance, 0.01

    def shifted(changes: Floats, rises: Floats) -> list[MachineState]:
        pairs = zip(changes.T, rises.T)
        near = [MachineState.at(machine, point.condition, point.unknowns + u, point, point.rises + r) for u, r in pairs]
        if any((a.once_starved != b.once_starved).any() for each in near for a, b in zip(each.films, point.films)):
            raise Stalled("a recess is just about to starve")
        return near

    def warmed(moves: Floats, rises: Floats) -> list[MachineState]:
        """For each column, the machine with the rotor moved and the oil warmer, and with the parts' answer to both."""
        extra, pushes = np.zeros((machine.size, rises.shape[1])), np.zeros((count, rises.shape[1]))
        for column, there in enumerate(
            shifted(extra, rises) if rises.any() and (machine.parts or joints.any()) else ()
        ):
            extra[count:, column] = (point.misfit - there.misfit)[count:]
            pushes[:, column] = (there.forces - point.forces)[:count]
        return shifted(point.answer(joints, moves, extra, pushes, 1e-4)[0], rises)

    def warming(points: list[MachineState]) -> Floats:
        return np.transpose([each.heat.balanced() - balanced for each in points])

    def unbalanced(rises: Floats) -> Floats:
        return rises - warming(warmed(np.zeros((count, rises.shape[1])), kelvin * rises)) / kelvin

    moves = shift * np.eye(count)[:, axes]
    rises = solve_block(unbalanced, warming(warmed(moves, np.zeros((len(balanced), moves.shape[1])))), 3e-3)
    return np.transpose([point.forces[:RIGID] - each.forces[:RIGID] for each in warmed(moves, rises)]) / shift
