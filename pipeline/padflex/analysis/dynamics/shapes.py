"""A shaft's centre line: as it bends under its loads, and in its modes."""

from collections.abc import Sequence

import numpy as np

from padflex.analysis.dynamics.coordinates import Coordinates
from padflex.components.members import Member
from padflex.machine.deformation import Forcing, forced_solution
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.solid.places import centre_line
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, shifts_at

MOST_SHAPES = 8


def _shaft(machine: Machine) -> Member | None:
    """The elastic part of the rotor that runs in a journal."""
    for member in machine.bodies.members if machine.elastic else ():
        part = member.part
        in_a_journal = any(not face.film.surface.is_flat for face in part.reduced.faces)
        if part.on_rotor and len(part.copies) == 1 and in_a_journal:
            return member
    return None


def _lines(shaft: Member, solutions: Sequence[Floats], coordinates: Floats) -> tuple[Floats, Floats]:
    """z, and (solution, z, x or y): each solution with the rigid motion of one row of the machine's `coordinates`."""
    z, lines = centre_line(shaft.part.reduced.body, solutions)
    rigid = shifts_at(np.outer(z, [0, 0, 1]))[:, :2] @ shaft.base
    return z, lines + np.einsum("zxc,sc->szx", rigid, coordinates)


def bending_line(state: MachineState) -> dict[str, list[float]]:
    """The shaft's displacement along z. Nothing, where the rotor has no elastic shaft."""
    if not (shaft := _shaft(state.machine)):
        return {}
    solution = state.parts.solution(shaft) / shaft.part.modulus
    z, lines = _lines(shaft, [solution], state.unknowns[None, : state.machine.coordinates])
    return {"z": z.tolist(), "displacement.x": lines[0, :, 0].tolist(), "displacement.y": lines[0, :, 1].tolist()}


def _vibrating(state: MachineState, shaft: Member, forces: Floats, deflections: Floats) -> Floats:
    """The shaft's displacements under some small forces, which cause these deflections."""
    bodies = state.machine.bodies
    joints = []
    for assembly, tangent in state.deformed.reversible_tangents.items():
        moves, rigid = tangent.response(assembly.disturbed(bodies.mounting.deflection(forces), forces))
        joints.append((-tangent.stiffness @ moves, rigid))
    return forced_solution(bodies, shaft, Forcing(forces, joints, deflections)) / shaft.part.modulus


def mode_shapes(state: MachineState, coordinates: Coordinates, shapes: Sequence[Floats]) -> dict[str, list[float]]:
    """By each mode's number: the line along the direction in which it moves most, with a largest value of one.

    `shapes` are complex, over the `coordinates`.
    """
    machine = coordinates.machine
    shaft = _shaft(machine)
    flexure = coordinates.flexure
    if not (shaft and flexure and shapes):
        return {}
    in_parts = np.array([part for shape in shapes[:MOST_SHAPES] for part in (shape.real, shape.imag)])
    rigid, flexing = np.split(in_parts, [machine.coordinates], axis=1)
    solutions = [_vibrating(state, shaft, flexure.forces @ own, flexure.shapes @ own) for own in flexing]
    z, lines = _lines(shaft, solutions, rigid)
    curves = {"z": z.tolist()}
    for number, line in enumerate(lines[::2] + 1j * lines[1::2]):
        place, axis = np.unravel_index(np.abs(line).argmax(), line.shape)
        if abs(line[place, axis]) > 1e-3 * np.abs(shapes[number][RIGID:]).max():  # not a twist or a stretch
            curves[str(number)] = (line[:, axis] / line[place, axis]).real.tolist()
    return curves
