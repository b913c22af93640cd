"""An assembly is a part with all that it carries, where any of them has a contact seat or a fit."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from padflex.components.failures import JointOpens
from padflex.components.joint_balance import Disturbed, Joints, JointState, balanced_joints, felt_motions
from padflex.components.members import Member, Mounting
from padflex.components.pressing import left_by_pressing
from padflex.components.seats import SeatState
from padflex.support.arrays import Floats, Indices
from padflex.support.cache import digest

_WIDE_OPEN = 2e-3  # metres: a joint that opens so far is held by nothing


class Assembly:
    """The members of a `mounting`, in a system of `size` unknowns. Making one raises Stalled.

    Attributes
    ----------
    rows
        The unknowns of its joints' modes.
    loose
        (unknown, motion): its rigid motions that the joints hold.
    pressed
        Over all unknowns: the deflections that are `left_by_pressing`.
    tightened
        Its joints with the bolts just tightened, the films dry, and no load.
    """

    def __init__(self, mounting: Mounting, size: int) -> None:
        self.members = members = mounting.members
        self._size = size
        self._deflection = mounting.deflection
        self.seat_owners = [member for member in members for _ in member.part.joints.seats]
        of_seats = [rows for member in members for rows in member.joint_unknowns[: len(member.part.joints.seats)]]
        of_bolts = [rows for member in members for rows in member.joint_unknowns[len(member.part.joints.seats) :]]
        self.rows: Indices = np.concatenate(of_seats + of_bolts)

        self._loose_ends = np.cumsum([len(member.part.ported.loose_solutions) for member in members])
        every_motion = np.zeros((size, self._loose_ends[-1]))
        for member, columns in zip(members, np.split(np.arange(self._loose_ends[-1]), self._loose_ends[:-1])):
            every_motion[np.ix_(member.unknowns, columns)] = member.part.ported.loose_amplitudes
        every_motion = mounting.carried_along(every_motion)
        self._mixes = felt_motions(every_motion[self.rows], 1e-5)
        self.loose = every_motion @ self._mixes
        self.pressed = np.zeros(size)
        for member in members:
            if (solution := left_by_pressing(member.part)) is not None:
                self.pressed[member.unknowns] = (
                    member.part.ported.amplitudes(solution[None])[:, 0] / member.part.modulus
                )
        self.pressed = mounting.carried_along(self.pressed)
        self.tightened = self._kept_tightened()
        self.joints = self.tightened.joints
        self._check_held(self.tightened)

    def _kept_tightened(self) -> JointState:
        """It stays with the first part. A part's copies have the same, unless they carry others."""
        members = self.members
        reduced = members[0].part.reduced
        copy = members[0].part.copies.index(members[0].copy) if len(members) > 1 else 0
        seats = [seat for member in members for seat in member.part.joints.seats]
        bolts = [row for member in members for row in member.part.joints.bolts]
        yielding = digest([(each.part.ported.key, each.part.modulus) for each in members])

        def compliance() -> Floats:
            unit_forces = np.zeros((self._size, len(self.rows)))
            unit_forces[self.rows, np.arange(len(self.rows))] = 1
            return self._deflection(unit_forces)[self.rows]

        def tightened() -> JointState:
            joints = Joints(
                seats, bolts, reduced.kept(f"joints of {copy}", yielding, compliance), self.loose[self.rows]
            )
            unloaded = Disturbed(self.pressed[self.rows], np.zeros(self.loose.shape[1]))
            return balanced_joints(joints, unloaded, None, None)

        tables = [(seat.key, seat.table) for seat in seats], [(row.name, row.table) for row in bolts]
        return reduced.kept(f"tightened {copy}", (yielding, tables), tightened)

    @cached_property
    def _spin_loads(self) -> Floats:
        """The work of the parts' own spin on the loose motions, at 1 rad/s."""
        loads = [
            member.part.spin.on_loose_motions if member.part.spin else np.zeros(len(member.part.ported.loose_solutions))
            for member in self.members
        ]
        return np.concatenate(loads) @ self._mixes

    def disturbed(self, pinned: Floats, forces: Floats) -> Disturbed:
        """By some forces on all unknowns, and the deflections with the joints left out; or by columns of both."""
        return Disturbed(pinned[self.rows], self.loose.T @ forces)

    def balanced(self, pinned: Floats, forces: Floats, speed: float, near: JointState | None) -> JointState:
        """Its joints under those, at a speed. Raises Stalled."""
        moves, loads = self.disturbed(pinned + self.pressed, forces)
        is_alike = near and near.amplitudes.shape == self.tightened.amplitudes.shape
        is_alike = (
            near and is_alike and all(a.seat.interface is b.interface for a, b in zip(near.seats, self.joints.seats))
        )
        start = near if is_alike else self.tightened.with_bolts_locked
        spinning = loads + speed**2 * self._spin_loads if speed else loads
        state = balanced_joints(self.joints, Disturbed(moves, spinning), self.tightened.rings, start)
        self._check_held(state)
        return state

    def deflection(self, joint_forces: Floats, rigid: Floats) -> Floats:
        """Over all unknowns: what some forces of its joints and some loose motions add; or columns of them."""
        return self._deflection(self.spread(joint_forces)) + self.loose @ rigid

    def spread(self, joint_forces: Floats) -> Floats:
        """The forces of its joints, over all unknowns."""
        forces = np.zeros((self._size, *joint_forces.shape[1:]))
        forces[self.rows] = joint_forces
        return forces

    @cached_property
    def by_assembly(self) -> Floats:
        """Over all unknowns: the deflections that the bolts and the fits cause on their own."""
        return self.deflection(self.tightened.forces, self.tightened.rigid) + self.pressed

    def loose_solution(self, member: Member, rigid: Floats) -> Floats:
        """A member's displacements in some loose motions, without those that its host gives it."""
        amounts = np.split(self._mixes @ rigid, self._loose_ends[:-1])[self.members.index(member)]
        return np.tensordot(amounts, member.part.ported.loose_solutions, 1)

    def _by_joint(self, state: JointState) -> Iterator[tuple[Member, list[SeatState]]]:
        """Each fit on its own, and all the seats of each member together."""
        for member in self.members:
            own = [seat for seat, owner in zip(state.seats, self.seat_owners) if owner is member]
            yield from ((member, [seat]) for seat in own if seat.seat.interface.is_a_fit)
            if seats := [seat for seat in own if not seat.seat.interface.is_a_fit]:
                yield member, seats

    def _check_held(self, state: JointState) -> None:
        for member, seats in self._by_joint(state):
            if min(seat.compressions.min() for seat in seats) < -_WIDE_OPEN:
                raise _opening(member, seats[0])

    def check(self, state: JointState) -> None:
        """Raise JointOpens if a joint has opened wholly."""
        for member, seats in self._by_joint(state):
            if max(seat.compressions.max() for seat in seats) < -1e-11:
                raise _opening(member, seats[0])


def _opening(member: Member, state: SeatState) -> JointOpens:
    key = state.seat.key
    if state.seat.interface.is_a_fit or state.seat.table.interference:
        return JointOpens(f"{key}: the fit comes loose. Raise {key}.interference")
    if rows := member.part.joints.bolts:
        preloads = " or ".join(f"bolts.{row.name}.{'torque' if row.table.torque else 'preload'}" for row in rows)
        return JointOpens(f"{key}: the joint opens wholly. Raise {preloads}, add bolts, or lower the load")
    return JointOpens(f'{key}: nothing presses this seat shut. Add [bolts] to it, or hold it with kind = "clamped"')
