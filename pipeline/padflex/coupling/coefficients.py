"""Stiffness and damping, from the tangent of the coupled system."""

import numpy as np

from padflex.arrays import Floats
from padflex.coupling.machine import RIGID
from padflex.coupling.newton import Point

TOLERANCE = 1e-7


def stiffness_and_damping(point: Point) -> tuple[Floats, Floats]:
    """The first two terms of the dynamic stiffness K + s C + ..., which describe slow motion.

    While the rotor moves slowly the parts follow it, so the gap changes at the rate of the static answer. That
    squeeze raises a pressure, to which the parts give way in turn.
    """
    machine = point.machine
    changes, forces = point.follow(np.diag(1 / machine.arms), 0.0, TOLERANCE)
    squeeze = machine.force_change([film.squeeze_change for film in point.films], changes)
    _, relief = point.follow(np.zeros((RIGID, RIGID)), machine.deflection(squeeze), TOLERANCE)
    return -forces[:RIGID] * machine.arms, -(squeeze + relief)[:RIGID] * machine.arms
