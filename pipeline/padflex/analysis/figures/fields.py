"""The pressure and the gap behind a result's figures, over the whole mesh of each film."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from padflex.components.films import FilmEvaluation
from padflex.machine.state import MachineState
from padflex.meshing.films.film_mesh import FilmMesh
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
    fill = state.fill.lands[nodes] if state.fill else None

    inside = ~on_lands & (grid.recess_at >= 0)
    if inside.any():
        recesses = grid.recess_at[inside]
        pressure[inside] = state.recess_pressures[recesses]
        if fill is not None and state.fill:
            fill[inside] = state.fill.recesses[recesses]
        u, v = grid.mesh.nodes[:, inside]
        film_gap = evaluation.component.gap
        gap[inside] = (
            film.clearance
            + rigid_motion(film.footprint.surface, u, v) @ film_gap.amplitudes(unknowns)[:RIGID]
            + film_gap.opened_by_frame(u, v)
            + film.forms.gap(u, v, film.is_averaged)
            + sum(face.opening(solution, u, v) for face, solution in faces)
        )
    return FilmField(film.bearing, film.footprint, grid.mesh, pressure, gap, fill)
