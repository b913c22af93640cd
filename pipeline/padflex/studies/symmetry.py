"""Which feeds of a machine are alike, so that the failure of one stands for those of the others.

Two are alike where a turn or a mirror takes the whole machine onto itself, and the one onto the other. That is tested
on the feeds' places, the loads and the motion; and on the solved pressures and gaps, which show any uneven part.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.case.bearings.gas import GasTable
from padflex.case.model import Case
from padflex.case.tables.directions import unit_vector
from padflex.results import State
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint

_SAME_FIGURE = 3e-3  # relative
_SAME_PLACE = 1e-7  # metres
_OF_ITS_PLACE = {"position", "centre", "pushes", "along", "restrictor", "first_recess_angle", "first_pad_angle"}


class Feed(NamedTuple):
    """A recess with its restrictor, or a hole."""

    bearing: str
    number: int


class _Sited(NamedTuple):
    point: Floats
    normal: Floats
    make: str  # alike for like feeds of like bearings
    figures: Floats


def _has_shapes(table: BearingTable) -> bool:
    return getattr(table, "has_shapes", False)


def _middles(case: Case, name: str, film: Footprint) -> list[tuple[float, float]]:
    """u and v of each feed of a film; none for holes that are drawn as shapes."""
    table = case.bearings[name]
    if isinstance(table, GasTable):
        angles = [table.first_hole_angle + math.tau * k / (table.holes or 1) for k in range(table.holes or 0)]
        return [(angle, ring) for ring in table.hole_rings for angle in angles]
    bounds = np.reshape([film.recess_bounds(recess) for recess in range(film.recesses)], (-1, 2, 2))
    return [(u, 0.0 if film.ring and film.surface.is_flat else v) for u, v in bounds.mean(axis=2).tolist()]


def _sited(case: Case, state: State) -> dict[Feed, _Sited]:
    found = {}
    for name, table in case.bearings.items():
        solved = state.bearings[name]
        middles = [(film.surface, *own) for film in table.films() for own in enumerate(_middles(case, name, film))]
        for number, (surface, in_its_pad, (u, v)) in enumerate(middles):
            at = np.array([u]), np.array([v])
            make = repr((table.model_dump(exclude=_OF_ITS_PLACE), table.restrictors[number : number + 1]))
            if _has_shapes(table):  # only a whole pad is known to be like another
                make += f"{name} {in_its_pad}"
            figures = np.array([solved.recess_pressures[number], solved.min_clearance, solved.max_clearance])
            found[Feed(name, number)] = _Sited(surface.points(*at)[0], surface.axes(*at)[2, 0], make, figures)
    return found


def _may_be_symmetric(case: Case) -> bool:
    """Whatever is not tested below rules it out."""
    parts = case.parts.values()
    bearings = case.bearings.values()
    return not (
        any((case.components, case.bolts, case.compensators, case.operation.drive_at, case.travel is not None))
        or len(case.pumps) > 1
        or any(pump.bearings for pump in case.pumps.values())
        or any(value for _, value in case.operation.displacement)
        or any(each.forms or each.edges for each in bearings)
        or any(
            getattr(each, "pivot_angle", 0) or getattr(getattr(each, "repeat", None), "step", None) for each in bearings
        )
        or any(own.kind == "duct" or getattr(own, "opposite", None) for each in bearings for own in each.restrictors)
        or any(part.is_own_file or any(own.at or own.box for own in part.held) for part in parts)
        or any(own.box for part in parts for own in part.cooling)
        or any(load.box for load in case.loads.values())
    )


def _turns_and_mirrors(case: Case, counts: set[int]) -> Iterator[Floats]:
    """About the z axis, and in planes through it. A part's ends differ, so z is mirrored only without parts."""
    mirrors = [[1, -1, 1], *([] if case.parts else [[1, 1, -1], [1, -1, -1]])]
    if any(map(_has_shapes, case.bearings.values())):  # a drawn pad may not be its own mirror image
        mirrors = []
    steps = math.lcm(8, *(2 * count for count in counts if count))
    for angle in math.tau * np.arange(min(steps, 720)) / min(steps, 720):
        cos, sin = math.cos(angle), math.sin(angle)
        for flips in ([1, 1, 1], *mirrors):
            yield np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) * flips


def _keeps_the_duty(case: Case, turn: Floats) -> bool:
    """Whether it leaves each load, the motion, and the set of coordinates that are solved for as they are."""
    operation = case.operation
    load = np.array([value or 0.0 for _, value in operation.load])
    vectors = [np.array(case.motion.velocity), load[:3]]
    vectors += [unit_vector(operation.gravity)] if operation.gravity else []
    vectors += [operation.acceleration.vector] if operation.acceleration else []
    axial_vectors = [np.array([0, 0, operation.speed]), load[3:]]  # a mirror reverses these
    for own in case.loads.values():
        vectors += [own.wrench[:3], *(np.array(place.point) for place in (own.at, own.plane) if place)]
        axial_vectors.append(own.wrench[3:])
    images = [(each, turn @ each) for each in vectors]
    images += [(each, np.linalg.det(turn) * turn @ each) for each in axial_vectors]
    held = [value is not None for _, value in operation.displacement]
    named = [value is not None for _, value in operation.load]
    images += [(own, turn @ own @ turn.T) for own in map(np.diag, np.reshape([held, named], (4, 3)) * 1.0)]
    return all(np.abs(image - own).max() <= 1e-9 * np.abs(own).max() for own, image in images)


def _images(sited: Sequence[_Sited], turn: Floats) -> list[int] | None:
    """The feed onto which a turn takes each; None if it takes one onto no like feed."""
    points, normals = (np.array([each[column] for each in sited]) for column in (0, 1))
    apart = np.linalg.norm((points @ turn.T)[:, None] - points, axis=2)
    apart += np.linalg.norm((normals @ turn.T)[:, None] - normals, axis=2)
    images = apart.argmin(axis=1).tolist()
    is_alike = apart.min(axis=1).max() < _SAME_PLACE and all(
        own.make == sited[image].make and np.allclose(own.figures, sited[image].figures, rtol=_SAME_FIGURE, atol=0)
        for own, image in zip(sited, images)
    )
    return images if is_alike else None


def alike_feeds(case: Case, state: State) -> list[list[Feed]]:
    """All the feeds of a case, in groups that its symmetry makes alike. `state` is its solved one."""
    feeds = [Feed(name, k) for name, own in state.bearings.items() for k in range(len(own.recess_pressures))]
    firsts = list(range(len(feeds)))
    if feeds and _may_be_symmetric(case) and list(sited := _sited(case, state)) == feeds:
        counts = {len(own.recess_pressures) for own in state.bearings.values()}
        for turn in (turn for turn in _turns_and_mirrors(case, counts) if _keeps_the_duty(case, turn)):
            firsts = np.minimum(firsts, _images(list(sited.values()), turn) or firsts).tolist()
    return [[feed for feed, own in zip(feeds, firsts) if own == first] for first in dict.fromkeys(firsts)]
