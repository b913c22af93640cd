"""Ways to turn and move a part that put one of its faces on a film."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from padflex.case.tables.parts import Part
from padflex.case.tables.placing import Placing
from padflex.solid.survey import DrawnFace
from padflex.support.arrays import Floats
from padflex.surfaces import Cylinder, Footprint, Plane, Surface


def _placing(axis: Floats, spin: float, point: Floats, target: Floats) -> Placing:
    """It turns `axis` to +z, then by `spin` about z, and moves `point` to `target`. Rounded as it is written."""
    axis = axis.round(12) + 0.0
    angles = math.atan2(axis[1], axis[2]), -math.atan2(axis[0], math.hypot(*axis[1:])), math.remainder(spin, math.tau)
    turn = tuple(math.radians(round(math.degrees(angle), 3)) + 0.0 for angle in angles)
    return Placing(turn, tuple(((target - Placing(turn).placed(point)).round(6) + 0.0).tolist()))


def upright(axis: Floats, point: Floats) -> Placing:
    """That which lays the line through a point along an axis onto z."""
    return _placing(axis, 0.0, point - axis * (point @ axis), np.zeros(3))


def _middle_angle(face: DrawnFace, axis: Floats, centre: Floats) -> float:
    """Of a face that spans part of a turn, about the axis once that is upright."""
    x, y, _ = _placing(axis, 0.0, centre, 0 * centre).placed(face.middle)
    return math.atan2(y, x)


def _turned_onto(surface: Plane, level: Placing, point: Floats) -> Placing:
    """From a placing for the same film with its frame upright."""
    rotation = surface.rotation @ level.rotation
    x, y, _ = _placing(rotation[2], 0.0, point, point).rotation @ rotation[0]
    return _placing(rotation[2], -math.atan2(y, x), point, surface.origin)


def _could_hold(face: DrawnFace, film: Footprint) -> bool:
    """Whether a plane is long, wide and large enough for a flat film's lands."""
    u, v = np.meshgrid(np.linspace(film.u_edges[0], film.u_edges[-1], 25), np.array(film.v_edges))
    width = np.sort(np.ptp(film.surface.unplaced().points(u.ravel(), v.ravel()), axis=0))[1]
    return bool(face.size[0] > 0.9 * film.size and face.size[1] > 0.6 * width)


def _pocket_spins(faces: Sequence[DrawnFace], unturned: Placing, film: Footprint) -> list[float]:
    """The turns about z that may bring a part's pockets onto the recesses of a film that runs all the way around.

    `unturned` puts the part on that film's surface about z. The pockets show as what lies just under the surface.
    """
    if film.recesses < 2 or not film.surface.angular:
        return []
    first, last, low, high = film.recess_bounds(0)
    points = unturned.placed(np.concatenate([face.points for face in faces]))
    u, v, height = (film.surface.unplaced() if film.surface.is_flat else film.surface).chart(points)
    slack = 2e-4 + 2e-3 * film.size
    is_sunk = np.abs(np.abs(height) - film.recess_depths[0]) < 0.6 * film.recess_depths[0]
    pitch = math.tau / film.recesses
    angles = np.sort(u[is_sunk & (v > low - slack) & (v < high + slack)] % pitch)
    if not len(angles):
        return []
    gaps = np.diff(angles, append=angles[0] + pitch)
    likeliest_lands = np.argsort(np.abs(gaps - (pitch - (last - first))))[:2]
    middles = angles[likeliest_lands] + gaps[likeliest_lands] / 2 + pitch / 2
    return [math.remainder((first + last) / 2 - middle, pitch) for middle in middles]


def _onto_plane(
    faces: Sequence[DrawnFace], chosen: Sequence[DrawnFace], surface: Plane, side: int, film: Footprint | None
) -> Iterator[Placing]:
    """A face of the film's own size comes first, as a pad has it. Then come the largest, as on a plate."""
    planes = [face for face in chosen if not face.diameter and (not film or _could_hold(face, film))]
    snug = [face for face in planes if film and face.size[0] < 1.3 * film.size]
    likeliest = [*sorted(snug, key=lambda face: face.area)[:3], *sorted(planes, key=lambda face: -face.area)[:4]]
    for face in likeliest:
        normal = -side * surface.direction * face.axis
        spins = [0.0]
        if film and not film.ring and face.outline:
            unturned = _placing(normal, 0.0, face.centre, np.zeros(3))
            x, y, _ = unturned.rotation @ face.outline.lengthwise
            aslant = math.remainder(-math.atan2(y, x), math.pi / 2)
            spins = [*_pocket_spins(faces, unturned, film), aslant, aslant + math.pi / 2]
        for spin in spins:
            yield _turned_onto(surface, _placing(normal, spin, face.centre, np.zeros(3)), face.centre)


def _onto_cylinder(
    faces: Sequence[DrawnFace], chosen: Sequence[DrawnFace], surface: Cylinder, side: int, films: Sequence[Footprint]
) -> Iterator[Placing]:
    """The whole face about the films comes first. Then come each of its seats on each film."""
    surfaces = [surface, *(film.surface for film in films)]
    places = [each.position for each in surfaces if getattr(each, "radius", 0) == surface.radius]
    slack = 2e-4 + 2e-3 * (films[0].size if films else 2 * surface.radius)
    fitting = [
        face for face in chosen if face.is_bore == (side < 0) and abs(face.diameter - 2 * surface.radius) < slack
    ]
    for face in fitting[:2]:
        for axis in (face.axis, -face.axis):
            level = float(_placing(axis, 0.0, 0 * axis, 0 * axis).placed(face.centre)[2])
            matches = [(face.centre, z) for z in ((min(places) + max(places)) / 2, level, *places)]
            matches += [(seat, z) for seat in face.seats for z in places]
            for point, z in matches:
                target = np.array([0, 0, z])
                spins = [0.0]
                if films and films[0].periodic:
                    spins[:0] = _pocket_spins(faces, _placing(axis, 0.0, point, target), films[0])
                elif films and face.is_bore:
                    spins.insert(0, -_middle_angle(face, axis, face.centre))
                yield from (_placing(axis, spin, point, target) for spin in spins)


def placings(
    faces: Sequence[DrawnFace],
    surface: Surface,
    side: int,
    films: Sequence[Footprint] = (),
    chosen: Sequence[DrawnFace] = (),
) -> Iterator[Placing]:
    """Ways to put one of a part's faces on a film's surface, the likeliest first. None of them has been tried.

    `side` is +1 for the rotor, and -1 for the stator. `films` are the outlines that the part faces, where they are
    known; the first lies on `surface`. If some faces are `chosen`, only these are put there.
    """
    if isinstance(surface, Cylinder):
        return _onto_cylinder(faces, chosen or faces, surface, side, films)
    return _onto_plane(faces, chosen or faces, surface, side, films[0] if films else None)


def advice(placing: Placing, part: Part) -> str:
    """The keys of a part's table that give it a placing, as they are typed."""
    tables = {
        key: ", ".join(f'{axis} = "{value}"' for axis, value in table.items())
        for key, table in written(placing).items()
        if table or getattr(part, key)
    }
    return " and ".join(f"{key} = {{ {table} }}" for key, table in tables.items())


def written(placing: Placing) -> dict[str, dict[str, str]]:
    """As a case's `turn` and `move`."""
    return {
        "turn": {axis: f"{math.degrees(angle):.7g} deg" for axis, angle in zip("xyz", placing.turn) if angle},
        "move": {axis: f"{1e3 * shift:.8g} mm" for axis, shift in zip("xyz", placing.move) if shift},
    }
