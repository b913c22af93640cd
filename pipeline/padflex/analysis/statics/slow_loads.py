"""How a machine yields once the oil's and the parts' temperatures have followed a load.

The heat balance has no tangent of its own, so its changes are differences over small steps.
"""

import numpy as np

from padflex.machine.state import MachineState
from padflex.solvers.krylov import solve_block
from padflex.solvers.newton import Stalled
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import RIGID

_KELVIN = 0.01  # the step of a temperature
_SHARE_OF_GAP = 1e-4  # the step of a displacement


def _shifted(point: MachineState, changes: Floats, rises: Floats) -> list[MachineState]:
    """The machine with each column of changes of its unknowns and of its oil's temperatures. Raises Stalled."""
    near = [
        MachineState.at(point.machine, point.condition, point.unknowns + change, point, point.rises + rise)
        for change, rise in zip(changes.T, rises.T)
    ]
    for state in near:
        if any((own.once_starved != film.once_starved).any() for own, film in zip(state.films, point.films)):
            raise Stalled("a recess is just about to starve")
    return near


def _settled(point: MachineState, free: Mask, moves: Floats, forces: Floats) -> list[MachineState]:
    """For each column of small `moves` of the held coordinates and `forces` on all unknowns: the machine with its
    `free` coordinates, its parts and its temperatures in balance again.
    """
    machine, count = point.machine, point.machine.coordinates
    temperatures = point.heat.balanced()

    def response(moves: Floats, forces: Floats, rises: Floats) -> list[MachineState]:
        """With the oil warmer by `rises`."""
        deflections, loads = machine.deflection(forces), forces[:count].copy()
        if rises.any() and (machine.parts or free.any()):
            for column, warmer in enumerate(_shifted(point, 0 * forces, rises)):
                deflections[count:, column] += (point.misfit - warmer.misfit)[count:]
                loads[:, column] += (warmer.forces - point.forces)[:count]
        return _shifted(point, point.answer(free, moves, deflections, loads, 1e-4)[0], rises)

    def warming(states: list[MachineState]) -> Floats:
        return np.transpose([state.heat.balanced() - temperatures for state in states])

    def unbalanced(rises: Floats) -> Floats:
        still = np.zeros((machine.size, rises.shape[1]))
        return rises - warming(response(still[:count], still, _KELVIN * rises)) / _KELVIN

    at_first = warming(response(moves, forces, np.zeros((len(temperatures), moves.shape[1]))))
    return response(moves, forces, solve_block(unbalanced, at_first, 3e-3))


def _step(point: MachineState) -> float:
    return _SHARE_OF_GAP * float(point.least_gaps.min()) * point.machine.clearance


def steady_stiffness(point: MachineState, axes: Indices) -> Floats:
    """3 by 3, for shifts along some of x, y and z with the rotor's other coordinates held. Raises Stalled."""
    machine, step = point.machine, _step(point)
    joints = machine.carried & (np.arange(machine.coordinates) >= RIGID)
    moves = step * np.eye(machine.coordinates, RIGID) @ machine.axes.readings[:, axes]
    stiffness = np.zeros((3, 3))
    for axis, state in zip(axes, _settled(point, joints, moves, np.zeros((machine.size, len(axes))))):
        stiffness[:, axis] = (point.force - state.force)[:3] / step
    return stiffness


def steady_compliance(point: MachineState, quick: Floats) -> Floats:
    """3 by 3 at the main load, along the axes that the compliance for `quick` loads has. Raises Stalled."""
    machine, axes = point.machine, np.flatnonzero(np.diag(quick))
    motion, size = machine.main_place.motion[:3], _step(point) / np.abs(quick).max()
    unmoved = np.zeros((machine.coordinates, len(axes)))
    compliance = np.zeros((3, 3))
    for axis, state in zip(axes, _settled(point, point.condition.loaded, unmoved, size * motion[axes].T)):
        compliance[axes, axis] = motion[axes] @ (state.unknowns - point.unknowns) / size
    return compliance
