"""All the parts of a machine: their compliance, their growth and their mass."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from padflex.components.assemblies import Assembly
from padflex.components.joint_balance import JointState, JointTangent
from padflex.components.members import Member
from padflex.model.component import Compliance, Component, Evaluation, Mass
from padflex.model.condition import Condition
from padflex.model.layout import Layout
from padflex.parts.placed import PlacedPart
from padflex.support.arrays import Floats


class Growths(NamedTuple):
    """The deflection that no force causes, by its cause. Each is over all unknowns."""

    thermal: Floats
    centrifugal: Floats


class GrowingFrame(NamedTuple):
    """The unknowns of the frame's temperature and of its strain, and its expansion for each kelvin."""

    temperature: int
    strain: int
    expansion: float


class Bodies(Component):
    """The members of a machine, each after its host. They are rigid, and do not grow, unless they are `elastic`.

    It is the system's `Elasticity`, and as a component it adds the parts' masses. `temperatures` has the unknowns of
    each member that warms. Making it tightens the joints, and raises Stalled.

    Its own deflections and growths are linear: they leave the joints out, and pin what only those hold. `Deformed` adds
    the joints.
    """

    name = "bodies"

    def __init__(
        self,
        layout: Layout,
        members: Sequence[Member],
        elastic: bool,
        temperatures: Mapping[Member, slice],
        frame: GrowingFrame | None,
    ) -> None:
        self.members = members
        self.temperatures = temperatures
        self.frame = frame
        self._layout = layout
        self._elastic = members if elastic else ()
        self._mounted = [member for member in self._elastic if member.host]
        self.assemblies = list(self._assemblies())

    def _assemblies(self) -> Iterator[Assembly]:
        for root in (member for member in self._elastic if not member.host):
            members = [root]
            for member in self._mounted:
                members += [member] * (member.host in members)
            if any(member.part.joints.seats for member in members):
                yield Assembly(
                    members, self._layout.size, partial(self.deflection, members=members), self.carried_along
                )

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return Evaluation()

    def masses(self) -> Iterator[Mass]:
        for member in self.members:
            if member.part.ported.has_mass:
                yield member.mass(self._layout.size)

    # Elasticity

    def passed_to_hosts(self, forces: Floats) -> Floats:
        """Forces over all unknowns, with the load that each part puts on its host added."""
        forces = forces.copy() if self._mounted else forces
        for member in reversed(self._mounted):
            port, motion = member.seat_motion
            forces[port] += motion.T @ (member.rigid_amplitudes.T @ forces[member.unknowns])
        return forces

    def carried_along(self, deflections: Floats) -> Floats:
        """Add to some deflections, in place, the motion that each host gives the parts on it."""
        for member in self._mounted:
            port, motion = member.seat_motion
            deflections[member.unknowns] += member.rigid_amplitudes @ (motion @ deflections[port])
        return deflections

    def deflection(self, forces: Floats, members: Sequence[Member] | None = None) -> Floats:
        """Under forces on all unknowns, or under columns of them. All but some `members` may be taken as rigid."""
        total = np.zeros_like(forces)
        passed = self.passed_to_hosts(forces)
        for member in self._elastic if members is None else members:
            total[member.unknowns] += member.part.ported.deflection(passed[member.unknowns]) / member.part.modulus
        return self.carried_along(total)

    @cached_property
    def taken_out(self) -> Floats:
        """Over all unknowns: what assembly does to the films and the places of parts that are finished after it."""
        taken = np.zeros(self._layout.size)
        for assembly in self.assemblies:
            for member in (each for each in assembly.members if each.part.table.finished_after_assembly):
                part = member.part
                ports = [part.ported.rows(use.port) for use in part.load_ports.values()]
                rows = member.unknowns[np.concatenate([np.arange(part.without_joints.count), *ports])]
                taken[rows] += assembly.by_assembly[rows]
        return taken

    # Growth

    @cached_property
    def _per_frame_strain(self) -> Floats:
        assert self.frame
        growth = np.zeros(self._layout.size)
        growth[self.frame.strain] = 1.0
        for member in self._elastic:
            if member.part.on_frame:
                growth[member.unknowns] += member.part.frame_amplitudes(member.copy)
        return growth

    def growth_change(self, change: Floats) -> Floats:
        """The thermal growth is linear in the temperatures, so this is also that of a vector of all unknowns."""
        growth = np.zeros_like(change)
        if self.frame:
            growth += np.multiply.outer(self._per_frame_strain, self.frame.expansion * change[self.frame.temperature])
        for member, rows in self.temperatures.items():
            growth[member.unknowns] += member.part.thermal_amplitudes @ change[rows]
        return self.carried_along(growth)

    def growths(self, unknowns: Floats, speed: float) -> Growths:
        centrifugal = np.zeros(self._layout.size)
        for member in self._elastic:
            if speed and (spin := member.part.spin):
                centrifugal[member.unknowns] += spin.amplitudes * speed**2 / member.part.modulus
        return Growths(self.growth_change(unknowns), self.carried_along(centrifugal))

    def deformed(self, forces: Floats, unknowns: Floats, condition: Condition, near: object) -> "Deformed":
        return Deformed(self, forces, unknowns, condition.motion.speed, near if isinstance(near, Deformed) else None)


class Deformed:
    """The parts under some forces on all unknowns, with their joints in balance. Making one raises Stalled.

    `joints` has a state for each assembly, and those of `near` are their start.
    """

    def __init__(self, bodies: Bodies, forces: Floats, unknowns: Floats, speed: float, near: "Deformed | None") -> None:
        self.bodies = bodies
        self.forces = forces
        self._growths = bodies.growths(unknowns, speed)
        pinned = bodies.deflection(forces) + sum(self._growths)
        starts = near.joints if near and near.joints else [None] * len(bodies.assemblies)
        self.joints: list[JointState] = [
            assembly.balanced(pinned, forces, speed, start) for assembly, start in zip(bodies.assemblies, starts)
        ]
        self.deflections = pinned - bodies.taken_out
        for assembly, state in zip(bodies.assemblies, self.joints):
            self.deflections += assembly.deflection(state.forces, state.rigid) + assembly.pressed

    def check(self) -> None:
        for assembly, state in zip(self.bodies.assemblies, self.joints):
            assembly.check(state)

    def _with_joints(self, pinned: Floats, forces: Floats, tangents: Mapping[Assembly, JointTangent]) -> Floats:
        """Small changes of the deflections, from those that leave the joints of some assemblies out."""
        total = pinned
        for assembly, tangent in tangents.items():
            moves, rigid = tangent.response(assembly.disturbed(pinned, forces))
            total = total + assembly.deflection(-tangent.stiffness @ moves, rigid)
        return total

    @cached_property
    def tangents(self) -> dict[Assembly, JointTangent]:
        return {assembly: state.tangent for assembly, state in zip(self.bodies.assemblies, self.joints)}

    @cached_property
    def reversible_tangents(self) -> dict[Assembly, JointTangent]:
        """Those for a small vibration."""
        return {
            assembly: state.new_tangent(reversible=True)
            if any(each.interface.sticks for each in assembly.joints.seats)
            else state.tangent
            for assembly, state in zip(self.bodies.assemblies, self.joints)
        }

    def compliance(self, forces: Floats) -> Floats:
        return self._with_joints(self.bodies.deflection(forces), forces, self.tangents)

    def in_vibration(self, forces: Floats) -> Floats:
        """The compliance for a small vibration, which is symmetric."""
        return self._with_joints(self.bodies.deflection(forces), forces, self.reversible_tangents)

    def compliance_of(self, parts: Collection[PlacedPart], softening: float = 1.0) -> Compliance:
        """With all other parts rigid, but for those that share an assembly with one of these.

        The faces of the joints may be taken as `softening` times as soft.
        """
        bodies = self.bodies
        tangents = {
            assembly: state.tangent if softening == 1 else state.new_tangent(softening=softening)
            for assembly, state in zip(bodies.assemblies, self.joints)
            if any(member.part in parts for member in assembly.members)
        }
        joined = [member for assembly in tangents for member in assembly.members]
        yielding = [member for member in bodies.members if member.part in parts or member in joined]
        return lambda forces: self._with_joints(bodies.deflection(forces, yielding), forces, tangents)

    def _grown(self, growth: Floats) -> Floats:
        return self._with_joints(growth, np.zeros_like(growth), self.tangents) if self.joints else growth

    def growth_change(self, change: Floats) -> Floats:
        return self._grown(self.bodies.growth_change(change))

    @cached_property
    def growths(self) -> Growths:
        """With the joints as stiff as they are in this state."""
        return Growths(*map(self._grown, self._growths))

    @cached_property
    def by_assembly(self) -> Floats:
        """What tightening and the fits add to the deflections, and what finishing has left of that."""
        return sum((assembly.by_assembly for assembly in self.bodies.assemblies), -self.bodies.taken_out)

    @property
    def by_forces(self) -> Floats:
        """The rest of the deflections."""
        return self.deflections - sum(self.growths) - self.by_assembly
