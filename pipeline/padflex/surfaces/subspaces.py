"""Sets of directions in space, each given by rows of unit vectors at right angles."""

import numpy as np

from padflex.support.arrays import Floats

SLIGHT = 1e-3  # radians: films that are so nearly parallel to a motion do not resist it. Typed vectors are no better.


def null_directions(vectors: Floats) -> Floats:
    """Those at right angles to all of some rows, which are of about unit size together."""
    strengths, directions = np.linalg.eigh(vectors.T @ vectors)
    return directions.T[strengths < SLIGHT**2]


def along_axes(vectors: Floats) -> Floats:
    """Directions that span what some independent rows do, each as near to one of x, y and z as it can be."""
    left = np.linalg.pinv(vectors) @ vectors if len(vectors) else np.zeros((3, 3))
    found = []
    for _ in vectors:
        nearest = left[np.diag(left).round(9).argmax()]
        nearest = np.where(np.abs(nearest) < 1e-9, 0.0, nearest)
        found.append(nearest / np.linalg.norm(nearest))
        left = left - np.outer(found[-1], found[-1])
    return np.reshape(found, (-1, 3))
