"""A shaft's centre line: as it bends under its loads, and in its modes."""

from collections.abc import Sequence

import numpy as np

from padflex.analysis.figures.fields import part_solution
from padflex.machine.machine import Machine
from padflex.machine.members import Member
from padflex.machine.state import MachineState
from padflex.solid.places import centre_line
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, motion_at

MOST_SHAPES = 8


def _shaft(machine: Machine) -> Member | None:
    """The elastic part of the rotor that runs in a journal."""
    members = (
        each for each in machine.members if machine.elastic and each.part.on_rotor and len(each.part.copies) == 1
    )
    return next((m for m in members if any(not face.film.surface.is_flat for face in m.part.reduced.faces)), None)


def _lines(shaft: Member, solutions: Sequence[Floats], coordinates: Floats) -> tuple[Floats, Floats]:
    """z, and (solution, z, x or y): each solution with the rigid motion of one row of `coordinates`."""
    z, lines = centre_line(shaft.part.reduced.body, solutions)
    rigid = np.array([motion_at(np.array([0, 0, place]))[:2] for place in z]) @ shaft.base
    return z, lines + np.einsum("zxc,sc->szx", rigid, coordinates)


def bending_line(point: MachineState) -> dict[str, list[float]]:
    """Nothing, where the rotor has no elastic shaft."""
    if not (shaft := _shaft(point.machine)):
        return {}
    solution = part_solution(point, shaft) / shaft.part.modulus
    z, lines = _lines(shaft, [solution], point.unknowns[None, : point.machine.coordinates])
    return {"z": z.tolist(), "displacement.x": lines[0, :, 0].tolist(), "displacement.y": lines[0, :, 1].tolist()}


def mode_shapes(machine: Machine, shapes: Sequence[Floats]) -> dict[str, list[float]]:
    """By each mode's number: the line along the direction in which it moves most, with a largest value of one."""
    if not ((shaft := _shaft(machine)) and (flexure := machine.flexure) and shapes):
        return {}
    forces, amplitudes = (
        np.pad(each, [(machine.coordinates, 0), (0, 0)]) for each in (flexure.shaping_forces, flexure.shapes)
    )
    passed = machine.passed_to_hosts(forces)[shaft.unknowns] / shaft.part.modulus
    coordinates = np.array([part for shape in shapes[:MOST_SHAPES] for part in (shape.real, shape.imag)])
    own = coordinates[:, flexure.own]
    solutions = [shaft.part.ported.solve(passed @ each) + shaft.carried_solution(amplitudes @ each) for each in own]
    z, lines = _lines(shaft, solutions, coordinates)
    curves = {"z": z.tolist()}
    for number, line in enumerate(lines[::2] + 1j * lines[1::2]):
        place, axis = np.unravel_index(np.abs(line).argmax(), line.shape)
        if abs(line[place, axis]) > 1e-3 * np.abs(shapes[number][RIGID:]).max():  # not a twist or a stretch
            curves[str(number)] = (line[:, axis] / line[place, axis]).real.tolist()
    return curves
