"""The mesh of a film: a grid of lines where its outline allows one, and else a free mesh from Gmsh."""

from functools import lru_cache

import numpy as np

from padflex.meshing.films.film_mesh import FilmMesh
from padflex.meshing.films.spacing import grid_lines
from padflex.surfaces import CellFootprint, Footprint


@lru_cache(maxsize=16)
def film_mesh(film: Footprint, fineness: float, edge_step: float = np.inf) -> FilmMesh:
    """Mesh a film that has been taken out of its place (`Footprint.unplaced`), so that equal films share one mesh.

    `edge_step` bounds the size of the cells along the edges of its shapes, in metres. Raises KeyProblem.
    """
    if isinstance(film, CellFootprint):
        return FilmMesh.on_lines(film, grid_lines(film, fineness))
    # Most runs need neither shapely nor Gmsh for their films.
    from padflex.meshing.films.outline_mesh import outline_mesh

    return outline_mesh(film, fineness, edge_step)
