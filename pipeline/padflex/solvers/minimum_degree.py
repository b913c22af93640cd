"""An order of elimination that keeps a sparse factor small."""

import kvxopt
import numpy as np
from kvxopt import amd

from padflex.support.arrays import Indices


def minimum_degree_order(rows: Indices, columns: Indices) -> Indices:
    """The unknowns of a symmetric pattern, from the places of its entries. Only its lower triangle is read."""
    places = (kvxopt.matrix(index.astype(np.int64)) for index in (rows, columns))
    return np.array(amd.order(kvxopt.spmatrix(1.0, *places))).ravel()
