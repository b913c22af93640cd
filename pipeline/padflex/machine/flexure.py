"""The parts' own vibration, as further coordinates of a machine.

The parts and the masses on them have modes with the machine's coordinates held. The low ones become coordinates, each
with its stiffness, and leave the parts' compliance. What remains of that has no inertia (MacNeal's residual
flexibility). So does the static shape under each load, so that the loads' places move with the coordinates alone.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh, orth

from padflex.machine.joints import Joint
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

KEPT_UP_TO = 4  # times the highest frequency of interest
QUICKEST = 40  # likewise: a shape with no mass gets this frequency


class Flexure(Joint):
    def __init__(self, names: Sequence[str], shapes: Floats, forces: Floats, springs: Floats) -> None:
        super().__init__("parts", names, np.zeros((RIGID, len(names))), springs)
        self.shapes, self.shaping_forces = shapes, forces  # (amplitude, coordinate)

    def deflection(self, forces: Floats) -> Floats:
        """The share of the parts' deflection that these coordinates stand for."""
        return self.shapes / self.springs @ (self.shapes.T @ forces)


def flexure_of(
    forces: Floats,
    shapes: Floats,
    inertia: Floats,
    read: Floats,
    owners: Sequence[str],
    top: float,
    damping_ratio: float,
) -> Flexure | None:
    """`shapes` are the parts' answers to `forces`, and `inertia` is the mass matrix between them. `read` holds the
    motions of the loads' places in each. `owners` names the part of each amplitude, and `top` is in rad/s.
    """
    energies, mixes = eigh((forces.T @ shapes + shapes.T @ forces) / 2)
    if not (real := energies > 1e-10 * energies.max(initial=0)).any():
        return None
    mixes = mixes[:, real] / np.sqrt(energies[real])  # each of unit stiffness
    slowness, modes = eigh(mixes.T @ inertia @ mixes)
    low = slowness * (KEPT_UP_TO * top) ** 2 > 1
    static = modes[:, ~low].T @ (read @ mixes).T
    kept = np.hstack([modes[:, low], modes[:, ~low] @ orth(static, 1e-5) if static.size else modes[:, :0]])
    if not kept.size:
        return None
    slowness, turn = eigh((mixes @ kept).T @ inertia @ (mixes @ kept))
    mixes = mixes @ kept @ turn
    sizes = np.abs(shapes @ mixes).max(axis=0)
    names = [f"flexing of {owners[row]}" for row in np.abs(shapes @ mixes * (forces @ mixes)).argmax(axis=0)]
    flexure = Flexure(names, shapes @ mixes / sizes, forces @ mixes / sizes, 1 / sizes**2)
    flexure.masses = flexure.springs / (QUICKEST * top) ** 2
    flexure.dampers = 2 * damping_ratio * flexure.springs * np.sqrt(np.abs(slowness) + (QUICKEST * top) ** -2)
    return flexure
