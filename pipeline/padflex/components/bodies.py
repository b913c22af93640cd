"""All the parts of a machine: their compliance, their growth and their mass."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.components.assemblies import Assembly
from padflex.components.joint_balance import JointState, JointTangent
from padflex.components.members import Member, Mounting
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

    Its growths are linear, as the deflections of its `mounting` are. `Deformed` adds the joints to both.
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
        self.mounting = Mounting(members if elastic else ())
        self.assemblies = [
            Assembly(family, layout.size)
            for family in self.mounting.families()
            if any(member.part.joints.seats for member in family.members)
        ]

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return Evaluation()

    def masses(self) -> Iterator[Mass]:
        for member in self.members:
            if member.part.ported.has_mass:
                yield member.mass(self._layout.size)

    # Elasticity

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
        for member in self.mounting.members:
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
        return self.mounting.carried_along(growth)

    def growths(self, unknowns: Floats, speed: float) -> Growths:
        centrifugal = np.zeros(self._layout.size)
        for member in self.mounting.members:
            if speed and (spin := member.part.spin):
                centrifugal[member.unknowns] += spin.amplitudes * speed**2 / member.part.modulus
        return Growths(self.growth_change(unknowns), self.mounting.carried_along(centrifugal))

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
        pinned = bodies.mounting.deflection(forces) + sum(self._growths)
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
        return self._with_joints(self.bodies.mounting.deflection(forces), forces, self.tangents)

    def in_vibration(self, forces: Floats) -> Floats:
        """The compliance for a small vibration, which is symmetric."""
        return self._with_joints(self.bodies.mounting.deflection(forces), forces, self.reversible_tangents)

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
        return lambda forces: self._with_joints(bodies.mounting.deflection(forces, yielding), forces, tangents)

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
