"""Going straight to the load at which a film closes."""

from dataclasses import replace

import numpy as np

from padflex.arrays import Floats
from padflex.machine.state import TOUCHDOWN, MachineState
from padflex.solvers.newton import Stalled


def close_in(point: MachineState, vector: Floats) -> MachineState:
    """Newton's method with the load as one more unknown, and the least gap halved at each step until it touches.

    Raises Stalled where the load peaks or the rotor turns unstable before that.
    """
    machine, start, highest = point.machine, point.condition.values, 0.0
    for _ in range(40):
        change, along, stable = point.step(vector)
        gaps, stepped, rates = (
            np.concatenate([values / coupling.film.clearance for coupling, values in zip(machine.couplings, each)])
            for each in (
                [film.gap for film in point.films],
                [coupling.opening(change).lands for coupling in machine.couplings],
                [coupling.opening(along).lands for coupling in machine.couplings],
            )
        )
        if not stable or rates.min() >= 0:
            break
        warming = point.heat.balanced() - point.rises if machine.liquid else 0 * point.rises
        if abs(gaps.min() / TOUCHDOWN - 1) < 1e-3 and point.residual < 1e-5 and np.abs(warming).max() < 1e-3:
            if (point.condition.values - start) @ vector < 0.999 * highest:  # the load peaks before the film closes
                break
            return point
        highest = max(highest, float((point.condition.values - start) @ vector) * (point.residual < 1e-3))
        closing = rates < 0
        more = float(((max(TOUCHDOWN, gaps.min() / 2) - gaps - stepped)[closing] / rates[closing]).min())
        share = point.safe_share(change + more * along)
        condition = replace(point.condition, values=point.condition.values + share * more * vector)
        point = MachineState.at(
            machine,
            condition,
            point.unknowns + share * (change + more * along),
            point,
            point.rises + np.clip(0.7 * warming, -2, 2),
        )
    raise Stalled("the load peaks before a film closes")
