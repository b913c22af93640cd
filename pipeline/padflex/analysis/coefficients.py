"""Stiffness and damping, from the tangent of the coupled system."""

import numpy as np

from padflex.arrays import Floats
from padflex.machine.machine import RIGID
from padflex.machine.state import MachineState
from padflex.solvers.krylov import solve_block

TOLERANCE = 1e-7


def stiffness_and_damping(point: MachineState) -> tuple[Floats, Floats]:
    """The first two terms of the dynamic stiffness K + s C + ..., which describe slow motion.

    While the rotor moves slowly the parts follow it, so the gap changes at the rate of the static answer. That
    squeeze raises a pressure, to which the parts give way in turn.
    """
    machine = point.machine
    changes, forces = point.follow(np.diag(1 / machine.arms), 0.0, TOLERANCE)
    squeeze = machine.force_change([film.squeeze_change for film in point.films], changes)
    _, relief = point.follow(np.zeros((RIGID, RIGID)), machine.deflection(squeeze), TOLERANCE)
    return -forces[:RIGID] * machine.arms, -(squeeze + relief)[:RIGID] * machine.arms


def steady_stiffness(point: MachineState, axes: list[int]) -> Floats:
    """The columns `axes` of the stiffness once the oil's and the parts' temperatures have followed the move.

    The heat balance has no tangent of its own, so its changes are differences over small steps. Raises Stalled.
    """
    machine, balanced = point.machine, point.heat.balanced()
    shift, kelvin = 1e-4 * point.least_gaps.min() * machine.clearance, 0.01

    def shifted(changes: Floats, rises: Floats) -> list[MachineState]:
        pairs = zip(changes.T, rises.T)
        return [MachineState.at(machine, point.condition, point.unknowns + u, point, point.rises + r) for u, r in pairs]

    def warmed(moves: Floats, rises: Floats) -> list[MachineState]:
        """For each column, the machine with the rotor moved and the oil warmer, and with the parts' answer to both."""
        extra = np.zeros((machine.size, rises.shape[1]))
        for column, there in enumerate(shifted(extra, rises) if machine.parts and rises.any() else ()):
            extra[:, column] = point.misfit - there.misfit
        extra[:RIGID] = 0
        return shifted(point.follow(moves, extra, 1e-4)[0], rises)

    def warming(points: list[MachineState]) -> Floats:
        return np.transpose([each.heat.balanced() - balanced for each in points])

    def unbalanced(rises: Floats) -> Floats:
        return rises - warming(warmed(np.zeros((RIGID, rises.shape[1])), kelvin * rises)) / kelvin

    moves = shift * np.eye(RIGID)[:, axes]
    rises = solve_block(unbalanced, warming(warmed(moves, np.zeros((len(balanced), moves.shape[1])))), 3e-3)
    return np.transpose([point.forces[:RIGID] - each.forces[:RIGID] for each in warmed(moves, rises)]) / shift
