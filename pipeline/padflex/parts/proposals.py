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


def _middle_angle(face: DrawnFace, axis: Floats, centre: Floats) -> float:
    """Of a face that spans part of a turn, about the axis once that is upright."""
    x, y, _ = _placing(axis, 0.0, centre, 0 * centre).placed(face.points).T
    angles = np.sort(np.arctan2(y, x))
    gaps = np.diff(angles, append=angles[0] + math.tau)
    widest = int(np.argmax(gaps > gaps.max() - 1e-6))
    return float(angles[(widest + 1) % len(angles)] + (math.tau - gaps[widest]) / 2)


def _turned_onto(surface: Plane, upright: Placing, point: Floats) -> Placing:
    """From a placing for the same film with its frame upright."""
    rotation = surface.rotation @ upright.rotation
    x, y, _ = _placing(rotation[2], 0.0, point, point).rotation @ rotation[0]
    return _placing(rotation[2], -math.atan2(y, x), point, surface.origin)


def _could_hold(face: DrawnFace, film: Footprint) -> bool:
    """Whether a plane is long, wide and large enough for a flat film's lands."""
    u, v = np.meshgrid(np.linspace(film.u_edges[0], film.u_edges[-1], 25), np.array(film.v_edges))
    width = np.sort(np.ptp(film.surface.unplaced().points(u.ravel(), v.ravel()), axis=0))[1]
    return bool(face.size[0] > 0.9 * film.size and face.size[1] > 0.6 * width)


def _onto_plane(faces: Sequence[DrawnFace], surface: Plane, side: int, film: Footprint | None) -> Iterator[Placing]:
    """A face of the film's own size comes first, as a pad has it. Then come the largest, as on a plate."""
    planes = [face for face in faces if not face.diameter and (not film or _could_hold(face, film))]
    snug = [face for face in planes if film and face.size[0] < 1.3 * film.size]
    likeliest = [*sorted(snug, key=lambda face: face.area)[:3], *sorted(planes, key=lambda face: -face.area)[:4]]
    for face in likeliest:
        for spin in (0.0, math.pi / 2) if film and not film.ring else (0.0,):
            upright = _placing(-side * surface.direction * face.axis, spin, face.centre, np.zeros(3))
            yield _turned_onto(surface, upright, face.centre)


def _spins(faces: Sequence[DrawnFace], face: DrawnFace, axis: Floats, film: Footprint) -> list[float]:
    """The turns about z that may bring a pad's bore, or the pockets of a bush, to where the film has them."""
    if not film.periodic:
        return [-_middle_angle(face, axis, face.centre), 0.0] if face.is_bore else [0.0]
    floor_diameter = 2 * (film.widest + max(film.recess_depths, default=math.inf))
    floors = [each for each in faces if abs(each.diameter - floor_diameter) < 2e-4 + 2e-3 * film.size]
    if not floors:
        return [0.0]
    first, last = film.recess_bounds(0)[:2]
    span = math.tau - (math.tau / film.recesses - (last - first))  # after its widest gap comes a pocket
    return [0.0, first + span / 2 - _middle_angle(floors[0], axis, face.centre)]


def _onto_cylinder(faces: Sequence[DrawnFace], surface: Cylinder, films: Sequence[Footprint]) -> Iterator[Placing]:
    """The whole face about the films comes first. Then come each of its seats on each film."""
    surfaces = [surface, *(film.surface for film in films)]
    places = [each.position for each in surfaces if getattr(each, "radius", 0) == surface.radius]
    slack = 2e-4 + 2e-3 * (films[0].size if films else 2 * surface.radius)
    for face in [face for face in faces if abs(face.diameter - 2 * surface.radius) < slack][:2]:
        for axis in (face.axis, -face.axis):
            level = float(_placing(axis, 0.0, 0 * axis, 0 * axis).placed(face.centre)[2])
            matches = [(face.centre, z) for z in ((min(places) + max(places)) / 2, level, *places)]
            matches += [(seat, z) for seat in face.seats for z in places]
            for point, z in matches:
                for spin in _spins(faces, face, axis, films[0]) if films else (0.0,):
                    yield _placing(axis, spin, point, np.array([0, 0, z]))


def placings(
    faces: Sequence[DrawnFace], surface: Surface, side: int, films: Sequence[Footprint] = ()
) -> Iterator[Placing]:
    """Ways to put one of a part's faces on a film's surface, the likeliest first. None of them has been tried.

    `side` is +1 for the rotor, and -1 for the stator. `films` are the outlines that the part faces, where they are
    known; the first lies on `surface`.
    """
    if isinstance(surface, Cylinder):
        return _onto_cylinder([face for face in faces if face.is_bore == (side < 0)], surface, films)
    return _onto_plane(faces, surface, side, films[0] if films else None)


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
