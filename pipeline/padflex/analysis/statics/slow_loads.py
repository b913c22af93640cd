"""How a machine yields once the oil's and the parts' temperatures have followed a load: the tangent with them free."""

import numpy as np

from padflex.machine.state import MachineState
from padflex.model.tangent import Tangent
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import RIGID


def steady_stiffness(state: MachineState, axes: Indices) -> Floats:
    """3 by 3, for shifts along some of x, y and z with the rotor's other coordinates held. Raises Singular."""
    machine = state.machine
    free = state.condition.free.copy()
    free[:RIGID] = False
    moves = machine.layout.padded(machine.clearance * machine.axes.readings[:, axes])
    holding_forces = Tangent(state, free).reaction(moves).residual
    stiffness = np.zeros((3, 3))
    stiffness[:, axes] = machine.axes.force_at_origin(holding_forces)[:3] / machine.clearance
    return stiffness


def steady_compliance(state: MachineState, quick: Floats) -> Floats:
    """3 by 3 at the main load, along the axes that the compliance for `quick` loads has. Raises Singular."""
    machine = state.machine
    axes = np.flatnonzero(np.diag(quick))
    motion = machine.main_place.motion[axes]
    size = 1e-3 * machine.clearance / np.abs(quick).max()
    change = Tangent(state, state.condition.free).reaction(forces=size * motion.T).change
    compliance = np.zeros((3, 3))
    compliance[np.ix_(axes, axes)] = motion @ change / size
    return compliance
