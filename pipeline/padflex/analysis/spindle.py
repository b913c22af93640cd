"""The static stiffness of a whole spindle: against tilt, and at the tool point."""

from dataclasses import replace

import numpy as np

from padflex.analysis.coefficients import TOLERANCE
from padflex.analysis.held_face import moved
from padflex.analysis.vibration import carried
from padflex.arrays import Floats
from padflex.case.model import Case
from padflex.errors import InputError
from padflex.machine.machine import RIGID
from padflex.machine.parts import PlacedPart
from padflex.machine.state import MachineState
from padflex.results import ToolPoint, ToolStiffness


def tilt_stiffness(stiffness: Floats) -> float:
    """The least about any axis, with the rotor free to shift."""
    direct = (stiffness + stiffness.T) / 2
    tilting = direct[3:, 3:] - direct[3:, :3] @ np.linalg.pinv(direct[:3, :3], rcond=1e-9) @ direct[:3, 3:]
    return float(np.linalg.eigvalsh(tilting)[0])


def tool_point(case: Case, point: MachineState) -> ToolPoint | None:
    """The load enters an elastic rotor at its held face, and the tool is joined rigidly to that."""
    if (place := case.operation.tool_position) is None:
        return None
    machine, free = point.machine, carried(point.machine)
    loads = np.array([[1, 0, 0, 0, place], [0, 1, 0, -place, 0], [0, 0, 1, 0, 0]])
    if not free[:2].all():
        raise InputError(f"{case.name}: operation.tool_position: needs a journal to carry the tool's load. Remove it.")

    def compliances(parts: list[PlacedPart]) -> Floats:
        _, forces = replace(point, machine=machine.with_elastic(parts)).follow(np.eye(RIGID)[:, free], 0.0, TOLERANCE)
        return np.sum(loads[:, free] * np.linalg.solve(-forces[:RIGID][free], loads[:, free].T).T, axis=1)

    films, housed, whole = map(
        compliances, ([], [part for part in machine.parts if not part.on_rotor], list(machine.parts))
    )
    found = {
        axis: ToolStiffness(
            stiffness=1 / whole[i],
            film=films[i],
            housing=housed[i] - films[i],
            bending=whole[i] - housed[i],
            displacement=moved(point.displacement, np.array([0, 0, place]))[i] + 0.0,
        )
        for i, axis in enumerate("xyz")
        if free[i]
    }
    return ToolPoint(**found)
