"""The parts' own vibration, as further coordinates of a machine's small motions.

The parts and the masses on them have modes with the machine's coordinates held. The low ones become coordinates, each
with its stiffness, and leave the parts' compliance. What remains of that has no inertia (MacNeal's residual
flexibility). So does the static shape under each load, so that the loads' places move with the coordinates alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, orth

from padflex.case.tables.operation import Dynamics
from padflex.machine.state import MachineState
from padflex.support.arrays import Floats

KEPT_UP_TO = 4  # times the highest frequency of interest
QUICKEST = 40  # likewise: a shape with no mass gets this frequency


@dataclass(frozen=True, eq=False)
class Flexure:
    """Shapes of the parts, each of which is a coordinate with a spring and a damper."""

    labels: list[str]
    shapes: Floats  # (unknown, shape), with a greatest value of one
    forces: Floats  # those that cause each shape
    springs: Floats
    dampers: Floats
    least_masses: Floats  # beside those that the shapes move

    def deflection(self, forces: Floats) -> Floats:
        """The share of the parts' deflection that these shapes stand for."""
        return self.shapes @ (forces.T @ self.shapes / self.springs).T


def flexure_of(state: MachineState, top: float) -> Flexure | None:
    """The shapes that matter up to the angular frequency `top`; None where no mass or load sits on an elastic part."""
    machine = state.machine
    at_places = np.vstack([np.zeros((0, machine.size)), *(place.motion[:3] for place in machine.places.values())])
    with_inertia = [mass.motion[np.diag(mass.inertia) > 0] for mass in machine.masses]
    ports = np.flatnonzero(np.vstack([at_places, *with_inertia]).any(axis=0) & machine.is_deflection)
    if not ports.size:
        return None

    # Any shape that matters is a mix of the deflections under a unit force on each of those unknowns.
    forces = 1.0 * (np.arange(machine.size)[:, None] == ports)
    shapes = state.deformed.in_vibration(forces)
    inertia = np.zeros((len(ports), len(ports)))
    for mass in machine.masses:
        inertia += (mass.motion @ shapes).T @ mass.inertia @ (mass.motion @ shapes)
    energies, mixes = eigh((forces.T @ shapes + shapes.T @ forces) / 2)
    deform = energies > 1e-10 * energies.max(initial=0)
    if not deform.any():
        return None
    mixes = mixes[:, deform] / np.sqrt(energies[deform])  # each of unit stiffness

    periods_squared, modes = eigh(mixes.T @ inertia @ mixes)  # each is one over an angular frequency squared
    is_low = periods_squared * (KEPT_UP_TO * top) ** 2 > 1
    static = modes[:, ~is_low].T @ (at_places @ shapes @ mixes).T
    kept = np.hstack([modes[:, is_low], modes[:, ~is_low] @ orth(static, 1e-5) if static.size else modes[:, :0]])
    if not kept.size:
        return None
    periods_squared, turn = eigh((mixes @ kept).T @ inertia @ (mixes @ kept))
    mixes = mixes @ kept @ turn

    owners = {unknown: member.part.name for member in machine.bodies.members for unknown in member.unknowns.tolist()}
    most_work = np.abs(shapes @ mixes * (forces @ mixes)).argmax(axis=0)
    sizes = np.abs(shapes @ mixes).max(axis=0)
    springs = 1 / sizes**2
    damping_ratio = (machine.case.dynamics or Dynamics()).part_damping_ratio
    return Flexure(
        labels=[f"flexing of {owners[unknown]}" for unknown in most_work.tolist()],
        shapes=shapes @ mixes / sizes,
        forces=forces @ mixes / sizes,
        springs=springs,
        dampers=2 * damping_ratio * springs * np.sqrt(np.abs(periods_squared) + (QUICKEST * top) ** -2),
        least_masses=springs / (QUICKEST * top) ** 2,
    )
