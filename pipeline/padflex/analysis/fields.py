"""The pressure, gap, displacement and stress behind a result's figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from padflex.arrays import Floats, Indices
from padflex.film.form_error import form_gap
from padflex.machine.members import Member
from padflex.machine.parts import Copy, PlacedPart
from padflex.machine.state import MachineState
from padflex.solid.body import VOIGT, Deformation
from padflex.surfaces import LAND, RIGID, Footprint, rigid_motion


@dataclass(frozen=True)
class FilmField:
    """Values on the grid `u` by `v`. Over a recess, the gap is what it would be without the recess's depth."""

    bearing: str
    footprint: Footprint
    u: Floats
    v: Floats
    labels: Indices  # for each element of two by two steps: LAND, or its recess
    pressure: Floats
    gap: Floats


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
        u, v = np.meshgrid(*grid.node_lines, indexing="ij")
        inside = grid.node_at < 0
        pressure, gap = state.pressure[grid.node_at], state.gap[grid.node_at]
        if inside.any():
            u_in, v_in = u[inside], v[inside]
            nudged = u_in + 1e-9 * (np.mean(footprint.u_edges) - u_in)  # off the seam of a closed film
            pressure[inside] = state.recess_pressures[footprint.label(nudged, v_in)]
            gap[inside] = rigid_motion(footprint.surface, u_in, v_in) @ coupling.amplitudes(point.unknowns)[:RIGID]
            gap[inside] += coupling.film.clearance + coupling.opened_by_frame(u_in, v_in)
            gap[inside] += form_gap(coupling.film.table.form_error, footprint, u.ravel(), v.ravel())[inside.ravel()]
            gap[inside] += sum(
                face.opening(solution, u_in, v_in) for film, face, solution in solutions if film == index
            )
        labels = footprint.label(u[1::2, 1::2], v[1::2, 1::2])
        fields.append(FilmField(coupling.film.bearing, footprint, u[:, 0], v[0], labels, pressure, gap))
    return fields


def on_lands(field: FilmField) -> Floats:
    """Which grid points belong to a land."""
    mask = np.zeros(field.gap.shape, dtype=bool)
    for i in range(3):
        for j in range(3):
            mask[i : len(field.u) - 2 + i : 2, j : len(field.v) - 2 + j : 2] |= field.labels == LAND
    return mask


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
