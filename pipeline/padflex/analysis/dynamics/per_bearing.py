"""Each bearing's own coefficients against speed, for a rotordynamics program that models the shaft itself."""

from collections.abc import Sequence

import numpy as np

from padflex.analysis.dynamics.coordinates import Coordinates, SmallMotion
from padflex.analysis.dynamics.response import response_of
from padflex.analysis.dynamics.run_up import at_speeds
from padflex.analysis.statics.coefficients import with_joints_free
from padflex.machine.state import MachineState
from padflex.solvers.numerics import numerics
from padflex.support.arrays import Floats
from padflex.surfaces import motion_at


@numerics()
def bearing_coefficients(state: MachineState, speeds: Sequence[float]) -> dict[str, Floats]:
    """For each bearing (speed, stiffness or damping, motion, motion), for a vibration at the running speed.

    The motions are the six of the rotor's point on the axis beside that bearing. The stator's parts give way to it.
    The rotor's do not, or their bending would count twice.
    """
    machine = state.machine
    bearings = machine.case.bearings
    stator = [part for part in machine.elastic_parts if not part.on_rotor]
    groups = [[machine.film_components[film].name for film in machine.films_of(name)] for name in bearings]
    groups.append([own.component.name for own in state.own_components.values()])  # they belong to no bearing
    found: dict[str, list[Floats]] = {name: [] for name in bearings}
    for running in at_speeds(state, speeds):
        frequency = max(running.speed, 1e-3)
        motion = SmallMotion(running, Coordinates(machine), compliance=running.deformed.compliance_of(stator))
        shares = response_of(motion, max(frequency, 100.0), groups).shares(1j * frequency)
        for name, of_films in zip(bearings, shares):
            total = of_films + shares[-1]
            total[machine.is_opening] = shares.sum(axis=0)[machine.is_opening]  # a membrane may serve two bearings
            left, _ = with_joints_free(total, machine.carried)
            from_node = motion_at(np.array([0, 0, -bearings[name].place_along_z]))
            total = from_node.T @ machine.axes.matrix_at_origin(left @ total) @ from_node
            found[name].append(np.array([total.real, total.imag / frequency]))
    return {name: np.array(own) for name, own in found.items()}
