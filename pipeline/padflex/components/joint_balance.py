"""The balance of the seats, fits and bolts of some parts, under given forces on those parts.

The joints' modes have the amplitudes s, and on them act the joints' own forces f(s). The parts are pinned where only
joints hold them, and have the rigid motions a beside that:

    s = s0 + C f(s) + G a,      G^T f(s) + q = 0

s0 is how the other forces and the growth move the pinned parts, C is their compliance, G is how the rigid motions move
the modes, and q is the other forces' work on those motions. The second equation leaves the pins with no load. Like a
film's pressures, these unknowns are solved inside each step of the machine's own solve, which gets their tangent.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, lu_factor, lu_solve

from padflex.components.seats import SeatState
from padflex.parts.joints import BoltRow, Seat
from padflex.solvers.newton import Iterate, newton
from padflex.support.arrays import Floats

_TOLERANCE = 1e-8  # of the amplitudes. The last correction is then applied too
_LEAST_MOVE = 1e-7  # metres: the scale of the amplitudes where nothing moves
_SLOW = 0.3  # a step that leaves more than this share of the error needs a new tangent
_FULL_STEPS = 30  # a search that takes more goes round a kink, and its steps are halved
_SETTLED = 3e-2  # an error below which the faces that are closed are about known


@dataclass(frozen=True, eq=False)
class Joints:
    """Some seats and bolts, and how their parts yield. The modes are those of the seats, and then of the bolts."""

    seats: Sequence[Seat]
    bolts: Sequence[BoltRow]
    compliance: Floats  # C
    loose: Floats  # G

    @cached_property
    def seat_ends(self) -> Floats:
        return np.cumsum([seat.interface.modes.count for seat in self.seats])

    @cached_property
    def preloads(self) -> Floats:
        return np.concatenate([[], *(np.full(len(row.rings.feet), row.table.tightened_to) for row in self.bolts)])

    @cached_property
    def bolt_stiffnesses(self) -> Floats:
        return np.concatenate([[], *(row.stiffnesses for row in self.bolts)])


def felt_motions(moves: Floats, least: float) -> Floats:
    """(loose motion, mix of them): the mixes that some joints feel. The others stay pinned.

    `moves` is (mode of the joints, loose motion). A mix counts if it moves them by a share `least` of the greatest.
    """
    _, sizes, mixes = np.linalg.svd(moves, full_matrices=False)
    return mixes[sizes > least * sizes.max(initial=0)].T


class Disturbed(NamedTuple):
    """What acts on some joints from outside: s0 and q, or columns of their changes."""

    moves: Floats
    loads: Floats


class JointTangent:
    """How joints of some `stiffness`, which is minus the tangent of f, respond to a small disturbance."""

    def __init__(self, joints: Joints, stiffness: Floats) -> None:
        self.stiffness = stiffness
        self._count = len(stiffness)
        of_loose = joints.loose.T @ stiffness
        self._scales = np.abs(of_loose).max(axis=1, initial=1e-300)
        matrix = np.block(
            [
                [np.eye(self._count) + joints.compliance @ stiffness, -joints.loose],
                [of_loose / self._scales[:, None], np.zeros((len(of_loose),) * 2)],
            ]
        )
        self._factors = lu_factor(matrix, overwrite_a=True, check_finite=False)

    def response(self, disturbed: Disturbed) -> tuple[Floats, Floats]:
        """The changes of s and of a."""
        causes = np.concatenate([disturbed.moves, (disturbed.loads.T / self._scales).T])
        changes = lu_solve(self._factors, causes, check_finite=False)
        return changes[: self._count], changes[self._count :]


class JointState:
    """Joints with their modes at some `amplitudes`, and their parts moved by the `rigid` motions.

    `tightened_at` are the amplitudes of the bolts' rings when they were tightened; None while that is being done.
    """

    def __init__(
        self,
        joints: Joints,
        amplitudes: Floats,
        rigid: Floats,
        tightened_at: Floats | None,
        before: "JointState | None",
    ) -> None:
        self.joints = joints
        self.amplitudes = amplitudes
        self.rigid = rigid
        self.tightened_at = tightened_at
        *of_seats, self.rings = np.split(amplitudes, joints.seat_ends)
        earlier = before.seats if before else [None] * len(of_seats)
        self.seats: list[SeatState] = list(map(SeatState.of, joints.seats, of_seats, earlier))
        stretching = 0.0 if tightened_at is None else joints.bolt_stiffnesses * (self.rings - tightened_at)
        self.bolt_forces = np.maximum(joints.preloads + stretching, 0)
        self.forces = np.concatenate([*(seat.forces for seat in self.seats), -self.bolt_forces])
        self.last_tangent: JointTangent | None = None  # of a state nearby, as a start for the next search

    @cached_property
    def with_bolts_locked(self) -> "JointState":
        """For the state in which the bolts are being tightened: the same, once the spanner is off."""
        return JointState(self.joints, self.amplitudes, self.rigid, self.rings, self)

    def new_tangent(self, reversible: bool = False, softening: float = 1.0) -> JointTangent:
        """The arguments are those of `SeatState.stiffness`."""
        is_stretching = (self.bolt_forces > 0) & (self.tightened_at is not None)
        of_seats = (seat.stiffness(reversible, softening) for seat in self.seats)
        return JointTangent(self.joints, block_diag(*of_seats, np.diag(self.joints.bolt_stiffnesses * is_stretching)))

    @cached_property
    def tangent(self) -> JointTangent:
        self.last_tangent = self.new_tangent()
        return self.last_tangent


class _JointIterate(Iterate):
    """A tangent serves for as long as it converges well. Its first ones let all that is closed stick."""

    subject = "the imbalance of a joint"

    def __init__(
        self,
        state: JointState,
        disturbed: Disturbed,
        tangent: JointTangent | None,
        error_before: float = np.inf,
        steps_taken: int = 0,
    ) -> None:
        joints = state.joints
        self.state = state
        self._disturbed = disturbed
        self._steps_taken = steps_taken
        self._unbalanced = Disturbed(
            disturbed.moves + joints.compliance @ state.forces + joints.loose @ state.rigid - state.amplitudes,
            disturbed.loads + joints.loose.T @ state.forces,
        )
        self._take(tangent or state.new_tangent(reversible=True))
        if tangent and self._error > max(_SLOW * error_before, _TOLERANCE):
            self._take(state.new_tangent(reversible=self._error > min(_SETTLED, error_before)))

    def _take(self, tangent: JointTangent) -> None:
        state = self.state
        self.tangent = tangent
        self._step = np.concatenate(tangent.response(self._unbalanced))
        scale = max(np.abs(state.amplitudes).max(), np.abs(self._step).max(), _LEAST_MOVE)
        self._error = max(np.abs(self._step).max(), *(seat.law_error for seat in state.seats)) / scale

    @property
    def error(self) -> float:
        return self._error

    def step(self) -> Floats:
        is_circling = self._steps_taken > _FULL_STEPS and self._error > 1e-5
        return self._step * (0.5 if is_circling else 1.0)

    def stepped(self, step: Floats) -> JointState:
        state = self.state
        of_modes, rigid = np.split(step, [len(state.amplitudes)])
        return JointState(state.joints, state.amplitudes + of_modes, state.rigid + rigid, state.tightened_at, state)

    def moved(self, step: Floats) -> "_JointIterate":
        return _JointIterate(self.stepped(step), self._disturbed, self.tangent, self._error, self._steps_taken + 1)


def balanced_joints(
    joints: Joints, disturbed: Disturbed, tightened_at: Floats | None, near: JointState | None
) -> JointState:
    """The joints in balance. `near` is a state of joints with the same modes, as a start. Raises Stalled."""
    if near:
        start = JointState(joints, near.amplitudes, near.rigid, tightened_at, near)
    else:
        start = JointState(joints, np.zeros(len(joints.loose)), np.zeros(joints.loose.shape[1]), tightened_at, None)
    is_alike = near and near.joints is joints and (near.tightened_at is None) == (tightened_at is None)
    last = newton(
        _JointIterate(start, disturbed, near.last_tangent if near and is_alike else None), _TOLERANCE, 150
    ).solution
    state = last.stepped(last.step())
    state.last_tangent = last.tangent
    return state
