"""The steady answer of a floating rotor to waves of the gap, each at its own frequency.

As in response.py, a moving film is a steady one with an extra outflow. The outflows are sought in one small basis,
which grows by what each wave still leaves out of balance.
"""

from collections.abc import Sequence

import numpy as np

from padflex.analysis.dynamics.inertia import Inertia, NoMass
from padflex.analysis.dynamics.response import content_scales, steady_answer
from padflex.film.state import Change
from padflex.machine.state import MachineState
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

_TOLERANCE = 2e-4


class ForcedMotion:
    def __init__(self, point: MachineState, top: float) -> None:
        """`top` is the highest angular frequency. Without a mass, `massless` is set."""
        case, count = point.machine.case, point.machine.coordinates
        self.massless, mass, spin = False, np.zeros((count, count)), np.zeros((count, count))
        try:
            if top:
                inertia = Inertia.of(point.machine, top if case.has_own_inertia else None)
                point, spread = inertia.state_for(point), inertia.spread(np.eye(int(inertia.free.sum())))
                mass, spin = (spread @ each @ spread.T for each in (inertia.mass, inertia.gyroscopic))
        except NoMass:
            self.massless = True
        machine = point.machine
        self.point, self.scales, self.free = point, content_scales(machine), machine.carried.copy()
        # A lone oil pad with one recess has no tilt stiffness, and is kept level.
        tips = case.fluid.kind == "liquid" and [film.footprint.recesses for film in machine.films] == [1]
        for axis in range(3, RIGID):
            self.free[axis] &= not tips and getattr(case.operation.displacement, COORDINATES[axis]) is None
        springs, dampers = point.joint_coefficients
        # The forces that do not come from the films, by the power of the frequency that they go with.
        self._others = [
            each[np.ix_(self.free, self.free)] for each in (springs, dampers + point.condition.speed * spin, mass)
        ]
        self._moved = self._answer(np.diag(1 / machine.arms)[:, self.free], None)
        self._drained = [each[:, :0] for each in self._moved]
        self._basis = self._moved[1][:, :0]

    def _answer(self, moves: Floats, drains: Floats | None, forms: Sequence[Change] = ()) -> list[Floats]:
        """The forces on the free coordinates, the contents, and the changes of the unknowns."""
        forces, *rest = steady_answer(self.point, moves, drains, self.scales, forms)
        return [forces.sum(axis=0)[self.free], *rest]

    def _enlarge(self, misfits: Floats) -> None:
        fresh = np.hstack([misfits.real, misfits.imag])
        for _ in range(2):
            fresh = fresh - self._basis @ (self._basis.T @ fresh)
        directions, strengths, _ = np.linalg.svd(fresh, full_matrices=False)
        directions = directions[:, strengths > 1e-3 * strengths[0]]
        answers = self._answer(np.zeros((self.point.machine.coordinates, directions.shape[1])), directions)
        self._basis = np.hstack([self._basis, directions])
        self._drained = [np.hstack(pair) for pair in zip(self._drained, answers)]

    def _balanced(self, formed: list[Floats], frequencies: Floats) -> list[Floats]:
        """As `_answer`, for each wave with the rotor afloat; and then the outflows."""
        arms, count = self.point.machine.arms[self.free], int(self.free.sum())
        both = [np.hstack(pair) for pair in zip(self._moved, self._drained)]
        contents, given, weights = self._basis.T @ both[1], self._basis.T @ formed[1], []
        size = np.abs(self._moved[0] / arms[:, None]).max()
        for wave, s in enumerate(1j * frequencies):
            balance = both[0].astype(complex)
            balance[:, :count] -= sum(each * s**power for power, each in enumerate(self._others)) / arms
            outflow = s * contents - np.eye(len(contents), both[1].shape[1], count)
            matrix = np.vstack([balance / arms[:, None] / size, outflow])
            matrix[:count, :count] -= 1e-10 * np.eye(count)  # a direction with no stiffness stays where it is
            weights.append(np.linalg.solve(matrix, -np.append(formed[0][:, wave] / arms / size, s * given[:, wave])))
        found = np.transpose(weights)
        return [*(own + each @ found for own, each in zip(formed, both)), self._basis @ found[count:]]

    def changes(self, forms: Sequence[Change], frequencies: Floats) -> Floats:
        """Those of the machine's unknowns, for complex waves of each film's gap. Raises LinAlgError."""

        def in_parts(values: Floats) -> Floats:
            return np.concatenate([values.real, values.imag], axis=-1)

        real = [
            Change(
                in_parts(each.lands),
                in_parts(each.recesses),
                None if each.controls is None else in_parts(each.controls),
            )
            for each in forms
        ]
        count = len(frequencies)
        formed = self._answer(np.zeros((self.point.machine.coordinates, 2 * count)), None, real)
        formed = [each[:, :count] + 1j * each[:, count:] for each in formed]
        for _ in range(80):
            _, contents, changes, outflows = self._balanced(formed, frequencies)
            sizes = np.abs(frequencies) * np.maximum(
                *(np.linalg.norm(each, axis=0) for each in (contents, formed[1] / 10))
            )
            misfits = (1j * frequencies * contents - outflows) / (sizes + 1e-300)
            if not (unsolved := np.linalg.norm(misfits, axis=0) > _TOLERANCE).any():
                return changes
            self._enlarge(misfits[:, unsolved])
        raise np.linalg.LinAlgError("the answer to the form's waves does not settle")
