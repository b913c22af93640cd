"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]  # real, or complex in a frequency response
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def by_planes(vectors: Floats) -> Floats:
    """The same vectors, whose components are the last axis, but with each component in one piece of memory.

    NumPy keeps that order in what it makes of them. It then works along the many vectors, and not along the few
    components, which is several times as quick.
    """
    return np.moveaxis(np.ascontiguousarray(np.moveaxis(vectors, -1, 0)), 0, -1)
