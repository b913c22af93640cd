"""Seeded quasi-random points."""

import numpy as np
from scipy.stats import qmc

from padflex.support.arrays import Floats


def sobol(dimensions: int, count: int, seed: int) -> Floats:
    """(point, dimension), inside the unit cube. A longer run starts with the same points, so it resumes."""
    points = qmc.Sobol(dimensions, seed=seed).random_base2(max(count - 1, 1).bit_length())[:count]
    return np.clip(points, 1e-9, 1 - 1e-9)
