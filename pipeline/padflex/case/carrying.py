"""The directions in which a case's bearings carry a load."""

import math

from padflex.case.directions import Direction, direction_of, radial
from padflex.case.model import Case

_TILTS = ("rx", "ry")


def radial_directions(case: Case) -> list[Direction]:
    """Toward a recess, toward a land, and between them, for each pattern of recesses around a journal."""
    angles: dict[float, None] = {}
    for bearing in case.bearings.values():
        if pattern := bearing.radial_pattern:
            first, count = pattern
            angles |= dict.fromkeys(round((first + math.tau * k / (4 * count)) % math.tau, 12) for k in range(4))
    return [radial(angle) for angle in angles]


def telling_radial_directions(case: Case) -> list[Direction]:
    """Evenly spaced, four to a recess, over the whole angle after which the machine repeats itself."""
    journals = {name: bearing for name, bearing in case.bearings.items() if bearing.radial_pattern}
    patterns = [bearing.radial_pattern for bearing in journals.values() if bearing.radial_pattern]
    if not patterns:
        return []
    tilting = [getattr(table, axis) for table in (case.operation.load, case.operation.displacement) for axis in _TILTS]
    uneven = any(tilting) or any(each.is_uneven for each in journals.values())
    uneven |= any(part.is_own_file and journals.keys() & part.bearings for part in case.parts.values())
    uneven |= bool(case.operation.gravity or any(load.wrench.any() for load in case.loads.values()))
    counts = [count for _, count in patterns]
    repeats = 1 if uneven else math.gcd(*counts)
    steps = min(4 * max(*counts, 4 * uneven) // repeats, 32)
    if len({round(first * repeats / math.tau % 1, 9) for first, _ in patterns}) > 1:  # the patterns are staggered
        steps = max(steps, 8)
    return [radial(patterns[0][0] + math.tau * step / (steps * repeats)) for step in range(steps)]


def axial_directions(case: Case) -> list[Direction]:
    """Those of the machine's axes along which a load presses a flat film or a cone."""
    normals = [bearing.thrust for bearing in case.bearings.values()]
    ways = ("-+"[bool(part < 0)] + axis for normal in normals for axis, part in zip("xyz", normal) if abs(part) > 1e-6)
    return [direction_of(way) for way in dict.fromkeys(ways)]


def carried_axes(case: Case) -> list[int]:
    """Which of x, y and z those directions span."""
    flat = {axis for direction in axial_directions(case) for axis in range(3) if direction.vector[axis]}
    return sorted(flat.union([0, 1] * bool(radial_directions(case))))


def wedge_note(case: Case) -> list[str]:
    """Near touchdown a turning journal's wedge can carry several times as much as its feed."""
    if case.operation.speed and any(each.radial_pattern and each.supply_pressure for each in case.bearings.values()):
        return ["The radial load capacity includes the lift of rotation, which is gone at rest."]
    return []
