"""Going straight to the load at which a film closes."""

from dataclasses import replace

import numpy as np

from padflex.arrays import Floats
from padflex.coupling.newton import TOUCHDOWN, Point, Stalled, safe_share


def close_in(point: Point, vector: Floats) -> Point:
    """Newton's method with the load as one more unknown, and the least gap halved at each step until it touches.

    Raises Stalled where the load peaks or the rotor turns unstable before that.
    """
    machine, start, highest = point.machine, point.duty.values, 0.0
    for _ in range(40):
        change, per_load, stable = point.step()
        along = per_load @ vector[point.duty.loaded]
        gaps, stepped, rates = (
            np.concatenate([values / link.film.clearance for link, values in zip(machine.links, each)])
            for each in (
                [film.gap for film in point.films],
                [link.opening(change).lands for link in machine.links],
                [link.opening(along).lands for link in machine.links],
            )
        )
        if not stable or rates.min() >= 0:
            break
        warming = point.heat.balanced() - point.rises if machine.liquid else 0 * point.rises
        if abs(gaps.min() / TOUCHDOWN - 1) < 1e-3 and point.residual < 1e-5 and np.abs(warming).max() < 1e-3:
            if (point.duty.values - start) @ vector < 0.999 * highest:  # the load peaks before the film closes
                break
            return point
        highest = max(highest, float((point.duty.values - start) @ vector) * (point.residual < 1e-3))
        closing = rates < 0
        more = float(((max(TOUCHDOWN, gaps.min() / 2) - gaps - stepped)[closing] / rates[closing]).min())
        share = safe_share(point, change + more * along)
        duty = replace(point.duty, values=point.duty.values + share * more * vector)
        point = Point.at(
            machine,
            duty,
            point.unknowns + share * (change + more * along),
            point,
            point.rises + np.clip(0.7 * warming, -2, 2),
        )
    raise Stalled("the load peaks before a film closes")
