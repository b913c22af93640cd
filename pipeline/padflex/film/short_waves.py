"""A form on a film's mesh: what the mesh can carry of it, and the shorter waves that are left.

A form's values at the nodes would take a wave that is shorter than the elements for a long one. So the mesh gets the
form's best fit, by least squares over the lands. The rest still counts in the least gap.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import spsolve

from padflex.film.grid import Grid
from padflex.meshing.films.film_mesh import shape_functions
from padflex.support.arrays import Floats
from padflex.surfaces import LAND

_NEGLIGIBLE = 1e-3  # of the clearance
# A Fibonacci lattice in the unit square. No two points share a row or a column, so along either side of an element
# it follows as many waves as a line of that many points would.
_COUNT = 377
_STRIDE = 233
_PLACES = (np.outer([1, _STRIDE], np.arange(_COUNT)) % _COUNT + 0.5) / _COUNT
_SHAPES = shape_functions(_PLACES)[0]  # (node, point)


@dataclass(frozen=True, eq=False)
class ShortWaves:
    """What is left of a form, at many points in each element of the lands."""

    heights: Floats  # (element, point)
    areas: Floats
    grid: Grid

    def gap_with_them(self, gap: Floats) -> Floats:
        """At those points, from the gap at the nodes."""
        return gap[self.grid.elements] @ _SHAPES + self.heights

    def flow_doubt(self, gap: Floats) -> float:
        """The most by which they change the flow, as a share. Flow across waves falls by six times their variance over
        the gap's square, and flow along them rises by half as much.
        """
        return 6 * float(np.average((self.heights / (gap[self.grid.elements] @ _SHAPES)) ** 2, weights=self.areas))


def on_the_mesh(
    grid: Grid, form: Callable[[Floats, Floats], Floats], clearance: float
) -> tuple[Floats, ShortWaves | None]:
    """A form's values for the nodes, and what they leave out of it, if anything. `form` takes u and v."""
    nodal = form(*grid.nodes)
    lands = np.flatnonzero(grid.labels == LAND)
    u, v = grid.mesh.nodes[:, grid.mesh.cells[lands]] @ _SHAPES
    missed = form(u.ravel(), v.ravel()).reshape(u.shape) - nodal[grid.elements] @ _SHAPES
    if np.abs(missed).max() < _NEGLIGIBLE * clearance:
        return nodal, None
    areas = np.abs(grid.mesh.jacobians(_PLACES, lands)) * grid.film.surface.stretch(v) / _COUNT
    normal_matrix = grid.summed(areas @ (_SHAPES[:, None] * _SHAPES).reshape(-1, _COUNT).T)
    moments = np.bincount(grid.elements.ravel(), ((missed * areas) @ _SHAPES.T).ravel(), grid.count)
    correction = spsolve(normal_matrix, moments)
    return nodal + correction, ShortWaves(missed - correction[grid.elements] @ _SHAPES, areas, grid)
