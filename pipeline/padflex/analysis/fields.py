"""The pressure, gap, displacement and stress behind a result's figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from padflex.arrays import Floats, Indices
from padflex.film.form_error import form_gap
from padflex.machine.fitting import Copy
from padflex.machine.machine import RIGID
from padflex.machine.parts import PlacedPart
from padflex.machine.state import MachineState
from padflex.solid.body import VOIGT, Deformation
from padflex.surfaces import LAND, Footprint, rigid_motion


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


def part_solution(point: MachineState, part: PlacedPart, copy: Copy) -> Floats:
    """Under pressure, heat and spin; at unit modulus, in the frame in which the part is drawn."""
    solution = part.reduced.solve(point.forces[point.machine.modes_of(copy)])
    if point.condition.speed and part.spin:
        solution += point.condition.speed**2 * part.spin.solutions[0]
    if part.warming:
        solution += np.tensordot(
            part.modulus * point.machine.sources(part, copy, point.rises), part.warming.growth.solutions, 1
        )
    return solution


def deformation(point: MachineState, part: PlacedPart, copy: Copy) -> Deformation:
    body = part.reduced.body
    state = body.deformation(part_solution(point, part, copy), part.modulus)
    if not part.warming:
        return state
    rises = part.warming.conduction.temperatures @ point.machine.sources(part, copy, point.rises)
    stresses = [
        each.youngs_modulus * (each.thermal_expansion or 0) / (1 - 2 * each.poisson_ratio) for each in part.materials
    ]
    return body.warmed(state, rises, np.array(stresses))


def film_fields(point: MachineState) -> list[FilmField]:
    solutions = [
        (index, face, part_solution(point, part, copy) / part.modulus)
        for part in point.machine.parts
        for copy in part.copies
        for index, face in zip(copy.films, part.reduced.faces)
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
            gap[inside] = coupling.film.clearance + rigid_motion(footprint.surface, u_in, v_in) @ point.unknowns[:RIGID]
            gap[inside] += form_gap(coupling.film.form_error, footprint, u.ravel(), v.ravel())[inside.ravel()]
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
    for copy in part.copies:
        yield _placed(deformation(point, part, copy), copy)


def _placed(state: Deformation, copy: Copy) -> Deformation:
    turn, stress = copy.rotation, state.stress
    if copy.angle:
        tensor = np.empty((len(stress), 3, 3))
        tensor[:, VOIGT[0], VOIGT[1]] = tensor[:, VOIGT[1], VOIGT[0]] = stress
        stress = (turn @ tensor @ turn.T)[:, VOIGT[0], VOIGT[1]]
    points = state.points @ turn.T + [*copy.centre, 0]
    return replace(state, points=points, displacement=state.displacement @ turn.T, stress=stress)
