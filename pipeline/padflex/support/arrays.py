"""Names for the array types, and two ways to make NumPy quicker."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]  # real, or complex in a frequency response
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_SMALL_PRODUCT = 800_000  # multiplications


def by_planes(vectors: Floats) -> Floats:
    """The same vectors, whose components are the last axis, but with each component in one piece of memory.

    NumPy keeps that order in what it makes of them. It then works along the many vectors, and not along the few
    components, which is several times as quick.
    """
    return np.moveaxis(np.ascontiguousarray(np.moveaxis(vectors, -1, 0)), 0, -1)


def thin_product(matrix: Floats, columns: Floats) -> Floats:
    """`matrix @ columns`, for a large matrix and mostly few columns.

    BLAS first copies a large matrix into its own layout, which for a few columns is most of the work. It spares small
    products that, so this takes a few rows at a time.
    """
    if columns.ndim == 1 or not 1 < columns.shape[1] < 16:
        return matrix @ columns
    rows = max(_SMALL_PRODUCT // columns.size, 1)
    return np.concatenate([matrix[first : first + rows] @ columns for first in range(0, len(matrix), rows)])
