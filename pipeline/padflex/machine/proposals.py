"""Ways to turn and move a part that put one of its faces on a film."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from padflex.arrays import Floats
from padflex.case.placing import Placing
from padflex.solid.survey import DrawnFace
from padflex.surfaces import Cylinder, Footprint, Plane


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


def _onto_plane(faces: Sequence[DrawnFace], film: Footprint, surface: Plane, side: int) -> Iterator[Placing]:
    wide = [face for face in faces if not face.diameter and face.size[0] > 0.9 * film.size]
    for face in sorted(wide, key=lambda face: face.area)[:4]:
        for spin in (0.0,) if film.ring else (0.0, math.pi / 2):
            upright = _placing(-side * surface.direction * face.axis, spin, face.centre, np.zeros(3))
            yield _turned_onto(surface, upright, face.centre)


def _onto_cylinder(faces: Sequence[DrawnFace], films: Sequence[Footprint], surface: Cylinder) -> Iterator[Placing]:
    film, slack = films[0], 2e-4 + 2e-3 * films[0].size
    places = [each.surface.position for each in films if getattr(each.surface, "radius", 0) == surface.radius]
    floors = [
        face
        for face in faces
        if abs(face.diameter / 2 - surface.radius - max(film.recess_depths, default=0)) < slack / 2
    ]
    for face in [face for face in faces if abs(face.diameter - 2 * surface.radius) < slack][:2]:
        for axis in (face.axis, -face.axis):
            spins = [0.0]
            if not film.periodic and face.is_bore:
                spins.insert(0, -_middle_angle(face, axis, face.centre))
            for floor in floors[:1] if film.periodic and film.recesses else ():  # after its widest gap comes a pocket
                first, arc = film.recess_bounds(0)[0], np.ptp(film.recess_bounds(0)[:2])
                span = math.tau - (math.tau / film.recesses - arc)
                spins.append(first + span / 2 - _middle_angle(floor, axis, face.centre))
            level = float(_placing(axis, 0.0, 0 * axis, 0 * axis).placed(face.centre)[2])
            for z in dict.fromkeys([(min(places) + max(places)) / 2, level, *places]):
                yield from (_placing(axis, spin, face.centre, np.array([0, 0, z])) for spin in spins)


def placings(faces: Sequence[DrawnFace], films: Sequence[Footprint], side: int) -> Iterator[Placing]:
    """The likeliest first. `side` is +1 for the rotor, and -1 for the stator. None of them has been tried."""
    for film in {type(film.surface): film for film in reversed(films)}.values():
        if isinstance(film.surface, Cylinder):
            own = [face for face in faces if face.is_bore == (side < 0)]
            yield from _onto_cylinder(own, [film, *films], film.surface)
        else:
            yield from _onto_plane(faces, film, film.surface, side)


def written(placing: Placing) -> dict[str, dict[str, str]]:
    """As a case's `turn` and `move`."""
    return {
        "turn": {axis: f"{math.degrees(angle):.7g} deg" for axis, angle in zip("xyz", placing.turn) if angle},
        "move": {axis: f"{1e3 * shift:.8g} mm" for axis, shift in zip("xyz", placing.move) if shift},
    }
