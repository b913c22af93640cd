"""Which faces of an assembly's solids lie against each other. This runs inside the helper process."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from padflex.support.arrays import Floats

_WIDEST = 2e-4  # metres: faces that are further apart, or overlap by more, are neither a film nor a fit


class _Face(NamedTuple):
    """A plane, with its outward normal for `axis` and no radius; or a cylinder, whose radius is negative in a bore."""

    solid: int
    tag: int
    axis: Floats
    point: Floats  # on the plane, or on the axis
    radius: float
    box: Floats  # (least or greatest, xyz)
    span: tuple[float, float]  # of a cylinder, along its axis


def _face(model: Any, solid: int, tag: int) -> _Face | None:
    kind = model.getType(2, tag)
    if kind not in ("Plane", "Cylinder"):
        return None
    low, high = model.getParametrizationBounds(2, tag)
    places = (low + np.array([[0.2, 0.0], [0.45, 1.0], [0.7, 0.5]]) * (high - low)).ravel()
    points, normals = (
        np.reshape(each, (3, 3)) for each in (model.getValue(2, tag, places), model.getNormal(tag, places))
    )
    box = np.reshape(model.getBoundingBox(2, tag), (2, 3))
    if kind == "Plane":
        return _Face(solid, tag, normals[0], points[0], 0.0, box, (0.0, 0.0))
    axis = np.cross(normals[0], normals[1])
    axis /= np.linalg.norm(axis) * np.sign(axis[np.abs(axis).argmax()])
    turn = normals[1] - normals[0]
    radius = float((points[1] - points[0]) @ turn / (turn @ turn))
    levels = points @ axis
    return _Face(solid, tag, axis, points[0] - radius * normals[0], radius, box, (levels.min(), levels.max()))


def _shared_area(occ: Any, first: _Face, second: _Face, gap: float) -> tuple[float, Floats]:
    """That of two flat faces, once they are brought together; and its centre."""
    copies = occ.copy([(2, first.tag), (2, second.tag)])
    occ.translate(copies[:1], *(gap * first.axis))
    common = occ.intersect(copies[:1], copies[1:])[0]
    areas = np.array([occ.getMass(*piece) * (piece[0] == 2) for piece in common])
    centres = np.reshape([occ.getCenterOfMass(*piece) for piece in common], (-1, 3))
    occ.remove(common, recursive=True)
    return float(areas.sum()), areas @ centres / (areas.sum() or 1.0)


def _mate(occ: Any, first: _Face, second: _Face, widest: float) -> list[float] | None:
    """The gap, the diameter, the length or the area, the axis and the centre of two faces that lie against each other.

    The axis of a flat pair leads from the first to the second. A round pair's diameter is negative if the first is the
    bore.
    """
    offset = second.point - first.point
    if not (first.radius or second.radius):
        gap = float(offset @ first.axis)
        if first.axis @ second.axis > 1e-9 - 1 or abs(gap) > widest:
            return None
        area, centre = _shared_area(occ, first, second, gap)
        return [gap, 0.0, area, *first.axis, *centre] if area > 100 * widest**2 else None
    gap = -first.radius - second.radius
    is_coaxial = first.axis @ second.axis > 1 - 1e-9 and np.linalg.norm(np.cross(offset, first.axis)) < widest
    low = max(first.span[0], second.span[0])
    high = min(first.span[1], second.span[1])
    if first.radius * second.radius >= 0 or abs(gap) > widest or not is_coaxial or high - low < 5 * widest:
        return None
    centre = first.point + ((low + high) / 2 - first.point @ first.axis) * first.axis
    return [gap, np.copysign(2 * max(first.radius, second.radius), first.radius), high - low, *first.axis, *centre]


def mates_of(model: Any, unit: float) -> Iterator[list[float]]:
    """For each pair of faces: the numbers of their two solids from 0, and then what `_mate` gives."""
    widest = _WIDEST / unit
    solids = model.getEntities(3)
    faces = [
        [face for _, tag in model.getBoundary([solid], oriented=False) if (face := _face(model, number, abs(tag)))]
        for number, solid in enumerate(solids)
    ]
    boxes = np.reshape([model.getBoundingBox(*solid) for solid in solids], (-1, 2, 3))

    def near(own: list[_Face], box: Floats) -> list[_Face]:
        return [face for face in own if max((face.box[0] - box[1]).max(), (box[0] - face.box[1]).max()) <= widest]

    for one, other in itertools.combinations(range(len(solids)), 2):
        if (boxes[[one, other], 0] - boxes[[other, one], 1]).max() <= widest:
            theirs = near(faces[other], boxes[one])
            for first in near(faces[one], boxes[other]):
                for second in near(theirs, first.box):
                    if mate := _mate(model.occ, first, second, widest):
                        yield [one, other, *mate]
