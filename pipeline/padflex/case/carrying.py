"""The directions in which a case's bearings carry a load."""

import math

from padflex.case.directions import Direction, direction_of, radial
from padflex.case.model import Case


def radial_directions(case: Case) -> list[Direction]:
    """Toward a recess, toward a land, and between them, for each pattern of recesses around a journal."""
    angles: dict[float, None] = {}
    for bearing in case.bearings.values():
        if pattern := bearing.radial_pattern:
            first, count = pattern
            angles |= dict.fromkeys(round((first + math.tau * k / (4 * count)) % math.tau, 12) for k in range(4))
    return [radial(angle) for angle in angles]


def axial_directions(case: Case) -> list[Direction]:
    pushes = dict.fromkeys(getattr(bearing, "pushes", None) for bearing in case.bearings.values())
    return [direction_of("-z" if way == "+z" else "+z") for way in pushes if way]


def carried_diagonals(case: Case) -> list[str]:
    """The keys of the stiffnesses along those directions."""
    return ["xx", "yy"] * bool(radial_directions(case)) + ["zz"] * bool(axial_directions(case))


def wedge_note(case: Case) -> list[str]:
    """Near touchdown a turning journal's wedge can carry several times as much as its feed."""
    if case.operation.speed and any(each.radial_pattern and each.supply_pressure for each in case.bearings.values()):
        return ["The radial load capacity includes the lift of rotation, which is gone at rest."]
    return []
