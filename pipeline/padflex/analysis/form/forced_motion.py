"""The steady response of a floating rotor to waves of the gap, each at its own frequency.

As in dynamics/response.py, a moving film is a steady one with an extra outflow. The outflows are sought in one small
basis, which grows by what each wave still leaves out of balance.
"""

from collections.abc import Sequence

import numpy as np

from padflex.analysis.dynamics.coordinates import Coordinates, SmallMotion, SteadyReaction
from padflex.analysis.dynamics.inertia import Inertia, NoMass
from padflex.film.changes import Disturbance, FilmValues
from padflex.machine.state import MachineState
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

_TOLERANCE = 2e-4


def _side_by_side(first: SteadyReaction, second: SteadyReaction) -> SteadyReaction:
    return SteadyReaction(*(np.hstack(pair) for pair in zip(first, second)))


def _in_parts(values: Floats) -> Floats:
    """Complex columns as their real parts, and then their imaginary parts."""
    return np.hstack([values.real, values.imag])


class ForcedMotion:
    """For waves up to the angular frequency `top`. Where the rotor has no mass, it is `massless`."""

    def __init__(self, state: MachineState, top: float) -> None:
        machine = state.machine
        case = machine.case
        self.massless = False
        inertia = None
        try:
            inertia = Inertia.of(state, top if case.has_own_inertia else None) if top else None
        except NoMass:
            self.massless = True
        coordinates = inertia.coordinates if inertia else Coordinates(machine)
        self._motion = SmallMotion(state, coordinates)

        self._free = free = coordinates.carried.copy()
        # A lone oil pad with one recess has no tilt stiffness, and is kept level.
        tips = case.fluid.kind == "liquid" and [film.footprint.recesses for film in machine.films] == [1]
        for axis in range(3, RIGID):
            free[axis] &= not tips and getattr(case.operation.displacement, COORDINATES[axis]) is None
        self._arms = coordinates.arms[free]
        self._damping = self._motion.lumped_damping()[np.ix_(free, free)]
        self._mass = np.zeros_like(self._damping)
        if inertia:
            to_free = inertia.spread(np.eye(len(inertia.mass)))[free]
            self._mass += to_free @ inertia.mass @ to_free.T
            self._damping += state.speed * to_free @ inertia.gyroscopic @ to_free.T

        # The reactions to a move of each free coordinate, and then to each outflow of the basis.
        self._reactions = self._motion.moved(np.diag(1 / coordinates.arms)[:, free])
        self._basis = self._reactions.contents[:, :0]
        self._force_scale = np.abs(self._reactions.forces[free] / self._arms[:, None]).max()

    def _enlarge(self, imbalances: Floats) -> None:
        fresh = _in_parts(imbalances)
        for _ in range(2):
            fresh = fresh - self._basis @ (self._basis.T @ fresh)
        directions, strengths, _ = np.linalg.svd(fresh, full_matrices=False)
        directions = directions[:, strengths > 1e-3 * strengths[0]]
        self._basis = np.hstack([self._basis, directions])
        self._reactions = _side_by_side(self._reactions, self._motion.drained(directions))

    def _weights(self, held: SteadyReaction, frequencies: Floats) -> Floats:
        """(move or outflow, wave): how much of each of `_reactions` balances each wave's `held` reaction."""
        count = len(self._arms)
        row_scales = self._arms * self._force_scale
        contents = self._basis.T @ self._reactions.contents
        held_contents = self._basis.T @ held.contents
        weights = []
        for wave, s in enumerate(1j * frequencies):
            forces = self._reactions.forces[self._free].astype(complex)
            forces[:, :count] -= (s * self._damping + s**2 * self._mass) / self._arms
            outflows = s * contents - np.eye(len(contents), contents.shape[1], count)
            matrix = np.vstack([forces / row_scales[:, None], outflows])
            matrix[:count, :count] -= 1e-10 * np.eye(count)  # a direction with no stiffness stays where it is
            driving = np.append(held.forces[self._free, wave] / row_scales, s * held_contents[:, wave])
            weights.append(np.linalg.solve(matrix, -driving))
        return np.transpose(weights)

    def _with_the_rotor_held(self, waves: Sequence[Disturbance], count: int) -> SteadyReaction:
        state = self._motion.state
        residual = np.zeros((state.machine.size, 2 * count))
        contents = []
        for evaluation, wave in zip(state.film_evaluations, waves):
            assert wave.gap
            openings = None if wave.openings is None else _in_parts(wave.openings)
            real = Disturbance(FilmValues(*map(_in_parts, wave.gap)), openings=openings)
            contents.append(evaluation.add_disturbed(real, residual))
        in_parts = self._motion.disturbed(residual, np.concatenate(contents))
        return SteadyReaction(*(each[:, :count] + 1j * each[:, count:] for each in in_parts))

    def changes(self, waves: Sequence[Disturbance], frequencies: Floats) -> Floats:
        """(unknown, wave): the complex amplitudes under complex waves of each film's gap. Raises Stalled."""
        held = self._with_the_rotor_held(waves, len(frequencies))
        for _ in range(80):
            weights = self._weights(held, frequencies)
            contents = held.contents + self._reactions.contents @ weights
            outflows = self._basis @ weights[len(self._arms) :]
            sizes = np.maximum(np.linalg.norm(contents, axis=0), np.linalg.norm(held.contents, axis=0) / 10)
            imbalances = (1j * frequencies * contents - outflows) / (np.abs(frequencies) * sizes + 1e-300)
            unsolved = np.linalg.norm(imbalances, axis=0) > _TOLERANCE
            if not unsolved.any():
                return held.change + self._reactions.change @ weights
            self._enlarge(imbalances[:, unsolved])
        raise Stalled("the response to the form's waves does not settle")
