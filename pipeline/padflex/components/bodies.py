"""All the parts of a machine: their compliance, their growth and their mass."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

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
    each member that warms.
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

    def _carried_along(self, deflections: Floats) -> Floats:
        """Add to some deflections, in place, the motion that each host gives the parts on it."""
        for member in self._mounted:
            port, motion = member.seat_motion
            deflections[member.unknowns] += member.rigid_amplitudes @ (motion @ deflections[port])
        return deflections

    def _deflection(self, forces: Floats, yielding: Sequence[Member]) -> Floats:
        total = np.zeros_like(forces)
        passed = self.passed_to_hosts(forces)
        for member in yielding:
            total[member.unknowns] += member.part.ported.deflection(passed[member.unknowns]) / member.part.modulus
        return self._carried_along(total)

    def deflection(self, forces: Floats) -> Floats:
        """The deflections under forces on all unknowns, or under columns of them."""
        return self._deflection(forces, self._elastic)

    def compliance_of(self, parts: Collection[PlacedPart]) -> Compliance:
        """As `deflection`, with all other parts rigid."""
        yielding = [member for member in self._elastic if member.part in parts]
        return lambda forces: self._deflection(forces, yielding)

    # Growth

    @cached_property
    def _per_frame_strain(self) -> Floats:
        assert self.frame
        growth = np.zeros(self._layout.size)
        growth[self.frame.strain] = 1.0
        for member in self._elastic:
            if member.part.on_frame:
                solution = member.part.frame_growth(member.copy)
                growth[member.unknowns] += member.part.ported.amplitudes(solution[None])[:, 0]
        return growth

    def growth_change(self, change: Floats) -> Floats:
        """The thermal growth is linear in the temperatures, so this is also that of a vector of all unknowns."""
        growth = np.zeros_like(change)
        if self.frame:
            growth += np.multiply.outer(self._per_frame_strain, self.frame.expansion * change[self.frame.temperature])
        for member, rows in self.temperatures.items():
            assert member.part.warming
            growth[member.unknowns] += member.part.warming.amplitudes @ change[rows]
        return self._carried_along(growth)

    def growths(self, unknowns: Floats, speed: float) -> Growths:
        centrifugal = np.zeros(self._layout.size)
        for member in self._elastic:
            if speed and (spin := member.part.spin):
                centrifugal[member.unknowns] += spin.amplitudes * speed**2 / member.part.modulus
        return Growths(self.growth_change(unknowns), self._carried_along(centrifugal))

    def growth(self, unknowns: Floats, condition: Condition) -> Floats:
        thermal, centrifugal = self.growths(unknowns, condition.motion.speed)
        return thermal + centrifugal
