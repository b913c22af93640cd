"""The fields behind a result's figures, as arrays and as pyvista meshes. All values are SI."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from padflex.errors import InputError
from padflex.support.arrays import Floats, Indices
from padflex.support.records import DictRecord
from padflex.surfaces import Footprint

if TYPE_CHECKING:
    import pyvista

_NEAR = 2e-3  # of a film's or a part's size: a point so far outside it still counts as on it


class FilmSample(DictRecord):
    """A film's fields at some points. Each is NaN at a point that is not on the film."""

    pressure: Floats
    gap: Floats
    fill: Floats
    temperature: Floats | None = None


class PartSample(DictRecord):
    """A part's fields at some points. Each is NaN at a point that is not in the part."""

    displacement: Floats
    stress: Floats
    von_mises: Floats
    temperature: Floats | None = None


class Chart(NamedTuple):
    """One film of a bearing, laid flat."""

    footprint: Footprint
    nodes: Floats  # (u or v, node)
    cells: Indices  # over its own nodes
    first: int  # the number of its first node among all the bearing's points


def _as_points(points: ArrayLike) -> Floats:
    """n by 3, in metres. A pint quantity is converted."""
    given: Any = points
    try:
        array = np.asarray(given.to("m").magnitude if hasattr(given, "magnitude") else given, dtype=float)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.ndim not in (1, 2) or array.shape[-1] != 3 or not np.isfinite(array).all():
        raise InputError("at: give one point as [x, y, z], or several as an array of n by 3, in metres.")
    return np.atleast_2d(array)


def _grid(points: Floats, cell_type: str, cells: Indices, values: dict[str, Floats]) -> "pyvista.UnstructuredGrid":
    import meshio
    import pyvista  # slow to load

    return pyvista.from_meshio(
        meshio.Mesh(points, {cell_type: cells}, {name: own.copy() for name, own in values.items()})
    )


def _weights(cell: Any, nodes: Floats, point: Floats) -> Floats:
    """The values of a VTK cell's shape functions at a point, whose place in the cell is found by iteration."""
    dimension = cell.GetCellDimension()
    local = np.zeros(3)
    weights = np.zeros(len(nodes))
    slopes = np.zeros(dimension * len(nodes))
    cell.GetParametricCenter(local)
    for _ in range(6):
        cell.InterpolateFunctions(local, weights)
        cell.InterpolateDerivs(local, slopes)
        jacobian = slopes.reshape(dimension, -1) @ nodes
        local[:dimension] += np.linalg.lstsq(jacobian.T, point - weights @ nodes, rcond=1e-6)[0]
    cell.InterpolateFunctions(local, weights)
    return weights


def _cells_near(grid: "pyvista.UnstructuredGrid", points: Floats, reach: float) -> Indices:
    """All the cells that may lie within `reach` of any of the points."""
    from scipy.spatial import cKDTree

    nodes = np.asarray(grid.points)
    first, *others = np.array(grid.cell_connectivity, dtype=np.intp).reshape(grid.n_cells, -1).T
    sizes = np.max([np.linalg.norm(nodes[other] - nodes[first], axis=1) for other in others], axis=0)
    distances = cKDTree(points).query(nodes)[0]
    return np.flatnonzero(distances[first] <= 1.5 * sizes + reach)  # a curved cell may bulge beyond its nodes


def _sampled(grid: "pyvista.UnstructuredGrid", points: Floats, reach: float) -> dict[str, Floats]:
    """The grid's arrays at some points, and NaN at those that lie farther than `reach` from it."""
    corners = np.asarray(grid.points)
    arrays = {name: np.asarray(values) for name, values in grid.point_data.items()}
    found = {name: np.full((len(points), *values.shape[1:]), np.nan) for name, values in arrays.items()}
    if not len(nearby := _cells_near(grid, points, reach)):
        return found
    # VTK locates points badly in and beside curved cells, so they are sought among those cells' straight pieces.
    grid.cell_data["whole_cell"] = np.arange(grid.n_cells)
    pieces = grid.extract_cells(nearby.tolist()).triangulate()
    cells_and_places: Any = pieces.find_closest_cell(points, return_closest_point=True)
    cells = pieces.cell_data["whole_cell"][np.atleast_1d(cells_and_places[0])]
    nearest = np.reshape(cells_and_places[1], (-1, 3))
    for row in np.flatnonzero(np.linalg.norm(nearest - points, axis=1) <= reach):
        cell: Any = grid.GetCell(cells[row])
        nodes = [cell.GetPointId(node) for node in range(cell.GetNumberOfPoints())]
        weights = _weights(cell, corners[nodes], nearest[row])
        for name, values in arrays.items():
            found[name][row] = weights @ values[nodes]
    return found


@dataclass(frozen=True, eq=False)
class FilmFields:
    """The fields over all the films of one bearing, at the nodes of their meshes. Get them from `Result.film`.

    Attributes
    ----------
    points
        n by 3, in the machine, in m.
    pressure
        Gauge, in Pa.
    gap
        In m. Over a recess or a groove it is what it would be without that depth.
    fill
        The share of the gap that holds oil. It is below 1 where a fed film cavitates.
    temperature
        Of the fluid, in K, as its mean across the gap. It is None where the heat balance is off.
    cells
        The nine nodes of each biquadratic cell, in VTK's order.
    recess
        For each cell the number of its recess, or -1 on the lands.

    Examples
    --------
    >>> film = padflex.solve(journal).film("main")
    >>> film.points.shape[1], round(float(film.pressure.min()))
    (3, 0)
    """

    points: Floats
    pressure: Floats
    gap: Floats
    fill: Floats
    temperature: Floats | None
    cells: Indices
    recess: Indices
    _charts: Sequence[Chart] = field(repr=False)

    @property
    def point_data(self) -> dict[str, Floats]:
        values = {"pressure": self.pressure, "gap": self.gap, "fill": self.fill}
        return values if self.temperature is None else values | {"temperature": self.temperature}

    def at(self, points: ArrayLike) -> FilmSample:
        """Interpolate the fields at some points of the film's surface.

        Parameters
        ----------
        points
            n by 3, or one point, in the machine, in m.

        Returns
        -------
        record
            With the arrays `pressure`, `gap`, `fill` and `temperature`, as attributes and as keys. They are NaN at a
            point that is not on the film.

        Examples
        --------
        >>> result = padflex.solve(journal)
        >>> in_first_recess = result.film("main").at([0.04, 0, 0]).pressure[0]
        >>> round(float(in_first_recess) / result.state.bearings["main"].recess_pressures[0], 9)
        1.0
        """
        wanted = _as_points(points)
        found = {name: np.full(len(wanted), np.nan) for name in self.point_data}
        for footprint, nodes, cells, first in self._charts:
            u, v, height = footprint.surface.chart(wanted)
            if footprint.surface.angular:
                middle = (nodes[0].min() + nodes[0].max()) / 2
                u = (u - middle + np.pi) % (2 * np.pi) - np.pi + middle
            own = {name: values[first : first + nodes.shape[1]] for name, values in self.point_data.items()}
            flat = _grid(np.column_stack([nodes[0] * footprint.widest, nodes[1], 0 * nodes[0]]), "quad9", cells, own)
            sampled = _sampled(flat, np.column_stack([u * footprint.widest, v, 0 * u]), _NEAR * footprint.size)
            is_on_it = np.isfinite(sampled["gap"]) & (np.abs(height) <= _NEAR * footprint.size)
            for name, values in found.items():
                values[is_on_it] = sampled[name][is_on_it]
        return FilmSample(**found)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """Give the films as a pyvista mesh, with the fields as point data and `recess` as cell data.

        Examples
        --------
        >>> sorted(padflex.solve(journal).film("main").to_pyvista().point_data)
        ['fill', 'gap', 'pressure']
        """
        grid = _grid(self.points, "quad9", self.cells, self.point_data)
        grid.cell_data["recess"] = self.recess.copy()
        return grid


@dataclass(frozen=True, eq=False)
class PartFields:
    """The fields in all the copies of one elastic part, at the nodes of its mesh. Get them from `Result.part`.

    A body of revolution is given as a solid, with its section turned about the axis.

    Attributes
    ----------
    points
        n by 3, in the machine and undeformed, in m.
    displacement
        n by 3, in m: the part's deformation and growth, without the rigid motion of the rotor or of a pivot.
    stress
        n by 6, in Pa, in the order xx, yy, zz, xy, yz, xz.
    von_mises
        In Pa. At a sharp corner it grows as the mesh is refined, and the result's `max_von_mises` leaves that out.
    temperature
        In K. It is None for a part that stays at the reference temperature.
    cell_type, cells
        The kind of cell as meshio names it, and the nodes of each.
    copy
        For each cell the number of its copy.

    Examples
    --------
    >>> result = padflex.solve(plate)
    >>> moves = np.linalg.norm(result.part("runner").displacement, axis=1)
    >>> round(float(moves.max()) / result.state.parts["runner"].max_deflection, 6)
    1.0
    """

    points: Floats
    displacement: Floats
    stress: Floats
    von_mises: Floats
    temperature: Floats | None
    cell_type: str
    cells: Indices
    copy: Indices

    @property
    def point_data(self) -> dict[str, Floats]:
        values = {"displacement": self.displacement, "stress": self.stress, "von_mises": self.von_mises}
        return values if self.temperature is None else values | {"temperature": self.temperature}

    def at(self, points: ArrayLike) -> PartSample:
        """Interpolate the fields at some points in the part or on its faces.

        Parameters
        ----------
        points
            n by 3, or one point, in the undeformed machine, in m.

        Returns
        -------
        record
            With the arrays `displacement`, `stress`, `von_mises` and `temperature`, as attributes and as keys. They
            are NaN at a point that is not in the part.

        Examples
        --------
        >>> runner = padflex.solve(plate).part("runner")
        >>> centre, rim = runner.at([[0, 0, 0], [0.05, 0, 0]]).displacement[:, 2]
        >>> bool(rim > centre > 0)
        True
        """
        grid = self.to_pyvista()
        return PartSample(**_sampled(grid, _as_points(points), _NEAR * grid.length))

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """Give the part as a pyvista mesh, with the fields as point data and `copy` as cell data.

        Examples
        --------
        >>> sorted(padflex.solve(plate).part("runner").to_pyvista().point_data)
        ['displacement', 'stress', 'von_mises']
        """
        grid = _grid(self.points, self.cell_type, self.cells, self.point_data)
        grid.cell_data["copy"] = self.copy.copy()
        return grid
