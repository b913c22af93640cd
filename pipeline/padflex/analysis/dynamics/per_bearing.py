"""Each bearing's own coefficients against speed, for a rotordynamics program that models the shaft itself."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from padflex.analysis.dynamics.response import response_of
from padflex.analysis.dynamics.run_up import at_speeds
from padflex.analysis.statics.coefficients import with_joints_free
from padflex.case.model import Case
from padflex.machine.state import MachineState
from padflex.solvers.numerics import numerics
from padflex.support.arrays import Floats
from padflex.surfaces import motion_at


@numerics()
def bearing_coefficients(case: Case, point: MachineState, speeds: Sequence[float]) -> dict[str, Floats]:
    """For each bearing (speed, stiffness or damping, motion, motion), for a vibration at the running speed. The
    motions are the six of the rotor's point on the axis beside that bearing.

    The stator's parts give way to it. The rotor's do not, or their bending would count twice.
    """
    found: dict[str, list[Floats]] = {name: [] for name in case.bearings}
    for each in at_speeds(point, speeds):
        housed = replace(
            each, machine=each.machine.with_elastic([part for part in each.machine.parts if not part.on_rotor])
        )
        frequency = max(each.condition.speed, 1e-3)
        films = response_of(housed, max(frequency, 100.0)).by_film(1j * frequency)
        for name, own in found.items():
            total = films[[*each.machine.films_of(name), -1]].sum(axis=0)
            total[each.machine.of_feeds] = films.sum(axis=0)[
                each.machine.of_feeds
            ]  # a feed may serve other bearings too
            total = each.machine.axes.matrix_at_origin(with_joints_free(total, each.machine.carried)[0] @ total)
            from_node = motion_at(np.array([0, 0, -case.bearings[name].place_along_z]))
            total = from_node.T @ total @ from_node
            own.append(np.array([total.real, total.imag / frequency]))
    return {name: np.array(own) for name, own in found.items()}
