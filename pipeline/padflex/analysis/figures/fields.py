"""The pressure, the gap and the temperature behind a result's figures, over the whole mesh of each film."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from padflex.components.films import FilmEvaluation
from padflex.film.changes import FilmValues
from padflex.film.grid import Grid
from padflex.machine.state import MachineState
from padflex.meshing.films.film_mesh import FilmMesh
from padflex.results.fields import Chart, FilmFields, PartFields
from padflex.solid.body import Deformation
from padflex.solid.faces import Face
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import LAND, RIGID, Footprint, rigid_motion


@dataclass(frozen=True)
class FilmField:
    """Values at the nodes of a mesh. Over a recess or a groove, the gap is what it would be without its depth."""

    bearing: str
    footprint: Footprint
    mesh: FilmMesh
    pressure: Floats
    gap: Floats
    fill: Floats | None = None  # the share of the gap that holds oil, where the film ruptures
    temperature: Floats | None = None  # of its fluid, where the heat balance is on

    @property
    def on_lands(self) -> Indices:
        """The nodes that belong to a land."""
        return np.unique(self.mesh.cells[self.mesh.labels == LAND])


def film_fields(state: MachineState) -> list[FilmField]:
    """One for each film of a machine."""
    facing: list[list[tuple[Face, Floats]]] = [[] for _ in state.machine.films]
    for member in state.machine.bodies.members if state.machine.elastic else ():
        solution = state.parts.solution(member) / member.part.modulus
        for film, face in zip(member.copy.films, member.part.reduced.faces):
            facing[film].append((face, solution))
    return [_field(evaluation, state.unknowns, faces) for evaluation, faces in zip(state.film_evaluations, facing)]


def temperature_fields(state: MachineState) -> list[FilmField]:
    """As `film_fields`, where the heat balance is on. They take no time, as the gap in a recess is the rigid one."""
    return [_field(evaluation, state.unknowns, ()) for evaluation in state.film_evaluations if evaluation.heat]


def assembly_fields(state: MachineState) -> dict[str, list[FilmField]]:
    """For each bearing that bolts or fits move, its films with what these add to the gap in place of the gap."""
    deflections = sum(assembly.by_assembly for assembly in state.machine.bodies.assemblies)
    found: dict[str, list[FilmField]] = {}
    for gap in state.machine.gaps:
        film = gap.film
        opening = over_the_mesh(film.grid, gap.opening(np.asarray(deflections)))
        if np.abs(opening).max() > 1e-4 * film.clearance:
            field = FilmField(film.bearing, film.footprint, film.grid.mesh, 0 * opening, opening)
            found.setdefault(film.bearing, []).append(field)
    return found


def over_the_mesh(grid: Grid, values: FilmValues) -> Floats:
    """At each node of a film's mesh, from the values at the nodes of its lands and in its recesses."""
    on_lands = values.lands[grid.node_at]
    inside = (grid.node_at < 0) & (grid.recess_at >= 0)
    on_lands[inside] = values.recesses[grid.recess_at[inside]]
    return on_lands


def _field(evaluation: FilmEvaluation, unknowns: Floats, faces: Sequence[tuple[Face, Floats]]) -> FilmField:
    """The film solves only its lands.

    Inside a recess the gap comes from the `faces` of the parts, with their solutions.
    """
    state = evaluation.state
    film = state.film
    grid = film.grid
    on_lands = grid.node_at >= 0
    nodes = np.where(on_lands, grid.node_at, state.gap.argmin())
    pressure = state.pressure[nodes] * on_lands
    gap = state.gap[nodes]
    fill = over_the_mesh(grid, state.fill) if state.fill else None
    temperature = over_the_mesh(grid, evaluation.heat.field) if evaluation.heat else None

    inside = ~on_lands & (grid.recess_at >= 0)
    if inside.any():
        recesses = grid.recess_at[inside]
        pressure[inside] = state.recess_pressures[recesses]
        u, v = grid.mesh.nodes[:, inside]
        film_gap = evaluation.component.gap
        gap[inside] = (
            film.clearance
            + rigid_motion(film.footprint.surface, u, v) @ film_gap.amplitudes(unknowns)[:RIGID]
            + film_gap.opened_by_frame(unknowns, u, v)
            + film.table.profile(u, v)
            + film.forms.gap(u, v)
            + sum(face.opening(solution, u, v) for face, solution in faces)
        )
    return FilmField(film.bearing, film.footprint, grid.mesh, pressure, gap, fill, temperature)


def bearing_fields(fields: Sequence[FilmField]) -> FilmFields:
    """The fields of all the films of one bearing, joined."""
    charts: list[Chart] = []
    points, pressures, gaps, fills, temperatures, recesses = (list[Floats]() for _ in range(6))
    first_recess = 0
    for field in fields:
        used, cells = np.unique(field.mesh.cells, return_inverse=True)
        nodes = field.mesh.nodes[:, used]
        charts.append(Chart(field.footprint, nodes, cells.reshape(-1, 9), sum(map(len, points))))
        points.append(field.footprint.surface.points(*nodes))
        pressures.append(field.pressure[used])
        gaps.append(field.gap[used])
        fills.append(np.ones(len(used)) if field.fill is None else field.fill[used])
        temperatures.append(used[:0] if field.temperature is None else field.temperature[used])
        recesses.append(np.where(field.mesh.labels < 0, LAND, field.mesh.labels + first_recess))
        first_recess += field.footprint.recesses
    return FilmFields(
        points=np.concatenate(points),
        pressure=np.concatenate(pressures),
        gap=np.concatenate(gaps),
        fill=np.concatenate(fills),
        temperature=None if fields[0].temperature is None else np.concatenate(temperatures),
        cells=np.concatenate([chart.first + chart.cells for chart in charts]),
        recess=np.concatenate(recesses),
        _charts=charts,
    )


def part_fields(copies: Sequence[Deformation], reference_temperature: float) -> PartFields:
    """The fields of all the copies of one part, joined."""
    first = copies[0]
    rises = [copy.rise for copy in copies if copy.rise is not None]
    return PartFields(
        points=np.concatenate([copy.points for copy in copies]),
        displacement=np.concatenate([copy.displacement for copy in copies]),
        stress=np.concatenate([copy.stress for copy in copies]),
        von_mises=np.concatenate([copy.von_mises for copy in copies]),
        temperature=reference_temperature + np.concatenate(rises) if rises else None,
        cell_type=first.cell_type,
        cells=np.concatenate([first.cells + number * len(first.points) for number in range(len(copies))]),
        copy=np.repeat(np.arange(len(copies)), len(first.cells)),
    )
