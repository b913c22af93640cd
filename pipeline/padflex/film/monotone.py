"""A film's pressure flow between neighbouring nodes alone, for the lands around a starved recess.

In a quadratic element a high pressure draws oil from the next node but one. Where a film forms again just behind a
starved recess, no ruptured zone then fits. Finite volumes, cut as those of the voids are, have no such flow. They
differ from the elements only where the pressure is curved, and by the square of the mesh's step.
"""

import numpy as np
from scipy import sparse

from padflex.film.grid import Grid
from padflex.meshing.films.film_mesh import QUAD9
from padflex.support.arrays import Floats, Mask

# Of three nodes in a row over a unit length: the flow along the row, and its share of the flow across.
_ELEMENT = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3, np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30
_VOLUMES = np.array([[2, -2, 0], [-2, 4, -2], [0, -2, 2]]), np.diag([1, 4, 1]) / 6


def by_direction(grid: Grid, conductance: Floats, recesses: Mask) -> list[Floats]:
    """What to add to each element's matrix, for the flow along its first side and for that along its second.

    It is zero but on the lands that are nearest to some `recesses`.
    """
    corrections = []
    for along, across in (QUAD9, QUAD9[::-1]):
        slope = grid.gradients @ (along / 2)  # of the element's own coordinate
        flow = conductance[..., None] * slope if conductance.ndim == 2 else (conductance @ slope[..., None])[..., 0]
        volumes, element = (
            row[np.ix_(along, along)] * share[np.ix_(across, across)] for row, share in (_VOLUMES, _ELEMENT)
        )
        strengths = np.einsum("epd,epd,ep->e", flow, slope, grid.areas) * recesses[grid.nearest_recesses]
        corrections.append(strengths[:, None, None] * (volumes - element))
    return corrections


def to_finite_volumes(grid: Grid, conductance: Floats, recesses: Mask) -> sparse.csr_array:
    """What to add to `grid.diffusion(conductance)`, for the lands that are nearest to some recesses."""
    return grid.summed(np.sum(by_direction(grid, conductance, recesses), axis=0))
