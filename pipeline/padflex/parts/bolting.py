"""Where bolts press on their part, and where they pull on the part that they are screwed into."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from padflex.case import units
from padflex.case.schema import KeyProblem
from padflex.case.tables.bolts import Bolts
from padflex.parts.interfaces import HostSide
from padflex.parts.joints import BoltRings
from padflex.solid.body import Body, Tractions
from padflex.solid.joint_modes import FacePoints, JointModes, points_on
from padflex.solid.places import nearest_spots
from padflex.solid.skin import SurfacePoints
from padflex.support.arrays import Floats, Indices

_LEAST_COVER = 0.6  # of the ring under a head, that must lie on metal
_THREAD_PER_HOLE = 1.5  # how deep a bolt's thread pulls on its hole, in diameters
_REACH_PER_HOLE = 1.5  # gives the peak of Mindlin's solution for a force one diameter under the face


class _Ring(NamedTuple):
    """Points under one head, or around one thread, with the area that each stands for."""

    spots: SurfacePoints
    points: Floats
    areas: Floats


def _across(points: Floats, place: Floats, axis: Floats) -> Floats:
    """How far some points lie from a bolt's axis."""
    return np.linalg.norm(np.cross(points - place, axis), axis=-1)


def _annulus(body: Body, centre: Floats, axis: Floats, radii: tuple[float, float]) -> tuple[Floats, Floats]:
    """Quadrature points on a flat ring, and their areas."""
    is_about_z = body.source.revolved and np.hypot(*centre[:2]) < 1e-6
    count = 4 * body.harmonics if is_about_z else 96
    steps, weights = np.polynomial.legendre.leggauss(24 if is_about_z else 10)
    rings = radii[0] + (steps + 1) / 2 * (radii[1] - radii[0])
    angles = (np.arange(count) + 0.5) * math.tau / count
    first = centre * [1, 1, 0] if body.source.revolved and not is_about_z else np.eye(3)[np.abs(axis).argmin()]
    second = np.cross(axis, first) / np.linalg.norm(np.cross(axis, first))
    around = np.outer(np.cos(angles), np.cross(second, axis)) + np.outer(np.sin(angles), second)
    areas = weights * rings * (radii[1] - radii[0]) * math.pi / count
    return (centre + rings[:, None, None] * around).reshape(-1, 3), np.repeat(areas, count)


def _lie_on(body: Body, facets: Indices, points: Floats, size: float) -> tuple[SurfacePoints, Floats]:
    """The spots of some facets under some points, and which points have one."""
    spots, miss = body.under(facets, points)
    return spots, miss < 0.01 * size


def _under_head(body: Body, bolts: Bolts, place: Floats, seat_level: float) -> _Ring:
    """On the face that looks away from the seat, and is the nearest to it with this bolt's hole in it.

    A body of revolution cannot show a hole off its axis, so there one is taken for granted. Raises KeyProblem.
    """
    skin = body.skin
    axis = bolts.axis
    head = bolts.head / 2
    where = f"the bolt at ({units.place_from_si(place)})"
    is_granted = body.source.revolved and np.hypot(*place[:2]) > 1e-6
    levels = body.in_space(skin.centres) @ axis
    backs = np.flatnonzero((body.in_space(skin.normals) @ axis < -0.999) & (levels < seat_level) & ~skin.on_axis)
    steps = np.round((seat_level - levels[backs]) / (1e-4 * body.source.diagonal))
    for facets in (backs[steps == step] for step in np.unique(steps)):
        centre = place + (levels[facets].mean() - place @ axis) * axis
        hole = float(_across(body.in_space(skin.nodes[facets]), place, axis).min())
        if is_granted:
            hole = bolts.hole / 2
        elif _lie_on(body, facets, centre[None], head)[1][0]:
            break
        if hole > 0.97 * head:
            continue
        points, areas = _annulus(body, centre, axis, (hole, head))
        spots, is_on = _lie_on(body, facets, points, head)
        if (cover := np.average(is_on, weights=areas)) >= _LEAST_COVER:
            if bolts.thread and 2 * hole < 0.97 * bolts.thread.diameter:
                raise KeyProblem(
                    "size", f"{where} is too thick for its hole of {units.from_si(2 * hole, units.LENGTH)}."
                )
            return _Ring(spots[is_on], points[is_on], areas[is_on])
        if cover > 0.1:
            raise KeyProblem(
                "at",
                f"only {cover:.0%} of the head of {where} lies on metal. Centre it on its hole, or use a smaller head.",
            )
    raise KeyProblem(
        "at",
        f"{where} is in no hole that goes through to the seat and is narrower than its head. Give the hole's centre "
        "as the part is drawn, and check `pulls` and head_diameter.",
    )


def most_on_a_circle(rows: Iterable[Bolts]) -> int:
    """The most bolts that any one table has off the z axis."""
    return max((int(np.sum(np.hypot(*bolts.places[:, :2].T) > 1e-6)) for bolts in rows), default=0)


def _check_turned(bolts: Bolts) -> None:
    if abs(bolts.axis[2]) < 1 - 1e-9:
        raise KeyProblem("pulls", 'the part is a body of revolution, so its bolts must pull "+z" or "-z".')
    if most_on_a_circle([bolts]) in (1, 2) and not any(place.diameter for place in bolts.at):
        raise KeyProblem(
            "at",
            "the bolt is in no hole: the part is a body of revolution, and has none off its axis. Give a circle, as in "
            'at = { diameter = "80 mm", count = 6 }, or draw the part as a solid.',
        )


def _modes(rings: list[_Ring], direction: Floats) -> tuple[JointModes, SurfacePoints]:
    """One mode for each ring: its mean movement along a direction."""
    ring = np.repeat(np.arange(len(rings)), [len(each.areas) for each in rings])
    values = sparse.csr_array((np.ones(len(ring)), (np.arange(len(ring)), ring)))
    points = np.concatenate([each.points for each in rings])
    areas = np.concatenate([each.areas for each in rings])
    spots = SurfacePoints(
        np.concatenate([each.spots.facet for each in rings]), np.hstack([each.spots.barycentric for each in rings])
    )
    return JointModes(points, np.tile(direction, (len(ring), 1)), areas, values), spots


def rings_of(body: Body, bolts: Bolts, seats: list[FacePoints]) -> BoltRings:
    """The rings under the heads of some bolts, which draw a body to those of its `seats` that face their way.

    Raises KeyProblem.
    """
    axis = bolts.axis
    if body.source.revolved:
        _check_turned(bolts)
    pressed = np.concatenate([seat.points[seat.normals @ axis > 0.02] for seat in seats])
    if not len(pressed):
        raise KeyProblem("pulls", "does not draw the part toward its seat, so nothing presses that shut. Reverse it.")
    rings = []
    feet = []
    for place in bolts.places:
        seat_level = pressed[_across(pressed, place, axis).argmin()] @ axis
        rings.append(_under_head(body, bolts, place, seat_level))
        feet.append(place + (seat_level - place @ axis) * axis)
    thicknesses = np.array([(foot - ring.points[0]) @ axis for foot, ring in zip(feet, rings)])
    return BoltRings(*_modes(rings, -axis), np.array(feet), thicknesses)


def _around_thread(host: Body, foot: Floats, axis: Floats, bolts: Bolts) -> _Ring:
    """The wall of a bolt's hole in the part that it is screwed into. With no hole drawn, it is the face there."""
    skin = host.skin
    nodes = host.in_space(skin.nodes)
    is_wall = (_across(nodes, foot, axis).max(axis=1) < bolts.head / 2) & (
        np.abs(host.in_space(skin.normals) @ axis) < 0.1
    )
    is_wall &= ~skin.on_axis & ((host.in_space(skin.centres) - foot) @ axis > 0)
    if is_wall.any() and not (host.source.revolved and np.hypot(*foot[:2]) > 1e-6):
        wall = points_on(host, np.flatnonzero(is_wall))
        depths = (wall.points - foot) @ axis
        wall = wall[depths < depths.min() + 2 * _THREAD_PER_HOLE * _across(wall.points, foot, axis).mean()]
        return _Ring(wall.spots, wall.points, wall.areas)
    return _over_thread(host, foot, axis, bolts.hole)


def _over_thread(host: Body, foot: Floats, axis: Floats, hole: float) -> _Ring:
    """The face over a thread that is not drawn. A pull that fades outward lifts it much as the buried pull does.

    It is drawn in where the face ends, so that its centre stays on the bolt's axis.
    """
    for reach in hole * np.array([_REACH_PER_HOLE, 1.2, 0.9, 0.7, 0.5]):
        points, areas = _annulus(host, foot, axis, (0.0, reach))
        spots = nearest_spots(host, points)
        if np.linalg.norm(host.skin.positions(spots) - host.drawn(points), axis=1).max() < 0.05 * hole:
            break
    return _Ring(spots, points, areas * (1 - (_across(points, foot, axis) / reach) ** 2) ** 2)


def threads_of(rings: BoltRings, bolts: Bolts, host: HostSide, copy: int) -> Tractions:
    """The pull on a host of the bolts of one copy of its guest, for the same modes as their `rings` have."""
    axis = host.turned(copy, bolts.axis)
    threads = [_around_thread(host.part.reduced.body, foot, axis, bolts) for foot in host.as_drawn(copy, rings.feet)]
    like_rings = [
        each._replace(areas=each.areas * area / each.areas.sum())
        for each, area in zip(threads, np.diag(rings.modes.gram))
    ]
    modes, spots = _modes(like_rings, axis)
    return modes.tractions(spots)
