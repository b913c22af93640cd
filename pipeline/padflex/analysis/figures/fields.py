"""The pressure, gap, displacement and stress behind a result's figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from padflex.machine.members import Member
from padflex.machine.state import MachineState
from padflex.meshing.films.film_mesh import FilmMesh
from padflex.parts.placed import Copy, PlacedPart
from padflex.solid.body import VOIGT, Deformation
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


def part_solution(point: MachineState, member: Member) -> Floats:
    """Under forces, heat and spin, and with its host's deflection; at unit modulus, in the frame of its drawing."""
    machine, part = point.machine, member.part
    solution = part.ported.solve(machine.passed_to_hosts(point.forces)[member.unknowns])
    if point.condition.speed and part.spin:
        solution += point.condition.speed**2 * part.spin.solutions[0]
    if part.warming:
        solution += np.tensordot(part.modulus * machine.sources(member, point.rises), part.warming.growth.solutions, 1)
    if part.frame_strain:
        solution += part.modulus * part.frame_growth(member.copy)
    return solution + part.modulus * member.carried_solution(point.unknowns)


def deformation(point: MachineState, member: Member) -> Deformation:
    part, body = member.part, member.part.reduced.body
    state = body.deformation(part_solution(point, member), part.modulus)
    if not part.warming:
        return state
    rises = part.warming.conduction.temperatures @ point.machine.sources(member, point.rises)
    stresses = [
        each.youngs_modulus * (each.thermal_expansion or 0) / (1 - 2 * each.poisson_ratio) for each in part.materials
    ]
    return body.warmed(state, rises, np.array(stresses))


def film_fields(point: MachineState) -> list[FilmField]:
    solutions = [
        (index, face, solution)
        for member in (point.machine.members if point.machine.elastic else ())
        for solution in [part_solution(point, member) / member.part.modulus]
        for index, face in zip(member.copy.films, member.part.reduced.faces)
    ]
    fields = []
    for index, (coupling, state) in enumerate(zip(point.machine.couplings, point.films)):
        grid, footprint = state.film.grid, state.film.footprint
        (u, v), inside = grid.mesh.nodes, (grid.node_at < 0) & (grid.recess_at >= 0)
        nodes = np.where(grid.node_at < 0, state.gap.argmin(), grid.node_at)
        pressure, gap = state.pressure[nodes] * (grid.node_at >= 0), state.gap[nodes]
        fill = None if state.fill is None else state.fill.lands[nodes]
        if inside.any():
            u_in, v_in = u[inside], v[inside]
            pressure[inside] = state.recess_pressures[grid.recess_at[inside]]
            if fill is not None and state.fill:
                fill[inside] = state.fill.recesses[grid.recess_at[inside]]
            gap[inside] = rigid_motion(footprint.surface, u_in, v_in) @ coupling.amplitudes(point.unknowns)[:RIGID]
            gap[inside] += coupling.film.clearance + coupling.opened_by_frame(u_in, v_in)
            gap[inside] += coupling.film.forms.gap(u_in, v_in, coupling.film.is_averaged)
            gap[inside] += sum(
                face.opening(solution, u_in, v_in) for film, face, solution in solutions if film == index
            )
        fields.append(FilmField(coupling.film.bearing, footprint, grid.mesh, pressure, gap, fill))
    return fields


def part_fields(point: MachineState, part: PlacedPart) -> Iterator[Deformation]:
    """Each copy of a part, in its place in the machine."""
    for member in point.machine.members_of(part):
        yield _placed(deformation(point, member), member.copy)


def _placed(state: Deformation, copy: Copy) -> Deformation:
    turn, stress = copy.rotation, state.stress
    if np.trace(turn) < 3:
        tensor = np.empty((len(stress), 3, 3))
        tensor[:, VOIGT[0], VOIGT[1]] = tensor[:, VOIGT[1], VOIGT[0]] = stress
        stress = (turn @ tensor @ turn.T)[:, VOIGT[0], VOIGT[1]]
    points = copy.placed(state.points)
    return replace(state, points=points, displacement=state.displacement @ turn.T, stress=stress)
