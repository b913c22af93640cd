"""Element sizes for a drawing's chamfers, fillets and drilled holes, inside the helper process.

Sizes from curvature alone would fill a fillet of 0.2 mm with elements of that size. A narrow face may have long
elements, as long as its edges do not bow across it within one of them.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from padflex.support.arrays import Floats

_BOW = 0.25  # of a face's width: how far its edge may bow within one element
_ALONG_A_BORE = 4  # the elements' size, in the bore's radii


class FaceShape(NamedTuple):
    width: float
    radius: float  # the least radius of curvature
    curves: list[int]

    def is_narrow(self, size: float) -> bool:
        """A hole is not: it is several radii around."""
        return self.width < min(size / 4, 2 * self.radius)


def along(model: Any, curve: int, count: int = 9) -> Floats:
    """Parameters inside a curve."""
    (low,), (high,) = model.getParametrizationBounds(1, curve)
    return low + (high - low) * (np.arange(count) + 0.5) / count


def across(model: Any, face: int) -> Floats:
    """Pairs of parameters over a face's surface."""
    low, high = model.getParametrizationBounds(2, face)
    shares = np.stack(np.meshgrid([0.13, 0.41, 0.83], [0.19, 0.53, 0.89]), axis=-1).reshape(-1, 2)
    return (low + (high - low) * shares).ravel()


def _radius(model: Any, dimension: int, tag: int) -> float:
    places = along(model, tag) if dimension == 1 else across(model, tag)
    return 1 / max(float(np.median(np.abs(model.getCurvature(dimension, tag, places)))), 1e-30)


def face_shapes(model: Any, solids: list[tuple[int, int]]) -> dict[int, FaceShape]:
    shapes = {}
    for face in sorted({tag for _, tag in model.getBoundary(solids, combined=False, oriented=False)}):
        listed = [abs(tag) for _, tag in model.getBoundary([(2, face)], combined=False, oriented=False)]
        lengths = {curve: model.occ.getMass(1, curve) for curve in listed}
        outline = sum(length for curve, length in lengths.items() if listed.count(curve) == 1)  # not its seam
        width = 2 * model.occ.getMass(2, face) / outline if outline else math.inf
        shapes[face] = FaceShape(width, _radius(model, 2, face), [curve for curve in lengths if lengths[curve] > 0])
    return shapes


def bore_sizes(model: Any, frame: Floats, size: float, diagonal: float) -> dict[tuple[int, int], float]:
    """A section's corners and curves that need less than `size` for lying close beside its axis, and their sizes.

    A bore doubles the stress within a few of its own radii, however small it is. `frame` is as `is_turned` takes it.
    """
    wanted = {}
    for dimension, tag in (*model.getEntities(0), *model.getEntities(1)):
        points = model.getValue(dimension, tag, along(model, tag) if dimension else []).reshape(-1, 3)
        radius = float(np.linalg.norm(np.cross(frame[3], points - frame[0]), axis=1).mean())
        own = max(_ALONG_A_BORE * radius, diagonal / (400 if dimension else 1e4))
        if own < min(size, 2 * _ALONG_A_BORE * radius):  # a still finer bore gets a warning instead
            wanted[dimension, tag] = own
    return wanted


def has_details(shapes: dict[int, FaceShape], size: float) -> bool:
    return any(shape.radius < (1e6 if shape.is_narrow(size) else 0.2) * size for shape in shapes.values())


def detail_sizes(
    model: Any, shapes: dict[int, FaceShape], size: float, fineness: float
) -> dict[tuple[int, float], list[int]]:
    """The curves and faces that need less than `size`, by their dimension and a rounded size."""
    wanted: dict[tuple[int, float], list[int]] = defaultdict(list)

    def want(dimension: int, tag: int, own: float) -> None:
        if (own := own / fineness) < size:
            wanted[dimension, size * 0.8 ** math.ceil(math.log(own / size, 0.8))].append(tag)

    for face, shape in shapes.items():
        if not shape.is_narrow(size):
            want(2, face, shape.radius * (math.tau / 10 if shape.radius > size / 4 else 1.3))
        for curve in shape.curves:
            if (radius := _radius(model, 1, curve)) > 1.5 * shape.width or not shape.is_narrow(size):
                bow = math.sqrt(8 * _BOW * radius * shape.width)
                want(1, curve, min(bow, radius * (math.tau / 10 if radius > size / 4 else 1.3)))
    return wanted
