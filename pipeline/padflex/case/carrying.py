"""The directions in which a case's bearings carry a load."""

import itertools
import math

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.case.model import Case
from padflex.case.tables.directions import Direction, radial, toward
from padflex.support.arrays import Floats
from padflex.surfaces.subspaces import SLIGHT, along_axes, null_directions


def radial_directions(case: Case) -> list[Direction]:
    """Toward a recess, toward a land, and between them, for each pattern of recesses around a journal."""
    angles: dict[float, None] = {}
    for bearing in case.bearings.values():
        if pattern := bearing.radial_pattern:
            first, count = pattern
            angles |= dict.fromkeys(round((first + math.tau * k / (4 * count)) % math.tau, 12) for k in range(4))
    return [radial(angle) for angle in angles]


def _repeats_around(bearing: BearingTable) -> int:
    """How often a bearing repeats itself around the spin axis; zero if it is the same at every angle."""
    if bearing.is_uneven:
        return 1
    if bearing.radial_pattern:
        return bearing.radial_pattern[1]
    return 0 if bearing.is_a_coaxial_ring else 1


def _is_loaded_unevenly(case: Case) -> bool:
    """Whether anything but the bearings themselves may tell one radial direction from another."""
    operation = case.operation
    sideways = ("rx", "ry", "x", "y") if case.loads else ("rx", "ry")  # else those are the load that is varied
    return bool(
        any(getattr(table, axis) for table in (operation.load, operation.displacement) for axis in sideways)
        or operation.loads_by_mass
        or operation.drive_at
        or case.components
        or case.bolts
        or any(
            part.is_own_file or part.held[0].at or any(each.box for each in part.held) for part in case.parts.values()
        )
        or any(each.box for part in case.parts.values() for each in part.cooling)
        or any(load.wrench.any() or load.box or (load.at and any(load.at.point[:2])) for load in case.loads.values())
    )


def telling_radial_directions(case: Case) -> list[Direction]:
    """Evenly spaced, four to a recess, over the whole angle after which the machine repeats itself."""
    patterns = [bearing.radial_pattern for bearing in case.bearings.values() if bearing.radial_pattern]
    if not patterns:
        return []
    repeats = 1 if _is_loaded_unevenly(case) else math.gcd(*map(_repeats_around, case.bearings.values()))
    steps = min(4 * max(4 * (repeats == 1), *(count for _, count in patterns)) // repeats, 32)
    if len({round(first * repeats / math.tau % 1, 9) for first, _ in patterns}) > 1:  # the patterns are staggered
        steps = max(steps, 8)
    return [radial(patterns[0][0] + math.tau * step / (steps * repeats)) for step in range(steps)]


def axial_directions(case: Case) -> list[Direction]:
    """Those in which a load presses a flat film or a cone squarely.

    Two faces that form a vee add the direction into it, and the two across it.
    """
    pressing = _distinct([-bearing.thrust for bearing in case.bearings.values() if bearing.thrust.any()])
    unopposed = [all(own @ other > SLIGHT - 1 for other in pressing) for own in pressing]
    between = []
    for (first, first_is_open), (second, second_is_open) in itertools.combinations(zip(pressing, unopposed), 2):
        if (first_is_open and second_is_open) or SLIGHT < abs(first @ second) < 1 - SLIGHT:
            between += [first + second, first - second, second - first]
    sideways = [way for bearing in case.bearings.values() for way in bearing.sideways]
    return [toward(vector) for vector in _distinct(pressing + between + sideways)]


def _distinct(vectors: list[Floats]) -> list[Floats]:
    """As unit vectors, each direction once."""
    found: list[Floats] = []
    for vector in vectors:
        unit = vector / np.linalg.norm(vector)
        if all(np.linalg.norm(unit - other) > SLIGHT for other in found):
            found.append(unit)
    return found


def carried_directions(case: Case) -> Floats:
    """Rows that span all the forces which the bearings resist."""
    normals = [way for bearing in case.bearings.values() for way in (bearing.thrust, *bearing.sideways)]
    if radial_directions(case):
        normals += [*np.eye(3)[:2]]
    return along_axes(null_directions(null_directions(np.array(normals) / math.sqrt(len(normals)))))


def wedge_note(case: Case) -> list[str]:
    """Near touchdown a turning journal's wedge can carry several times as much as its feed."""
    if case.operation.speed and any(each.radial_pattern and each.supply_pressure for each in case.bearings.values()):
        return [
            "The radial load capacity includes the lift of rotation, which is gone at rest, "
            "and which the mesh may miss by a fifth so near touchdown."
        ]
    return []
