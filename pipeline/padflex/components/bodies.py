"""All the parts of a machine: their compliance, their growth, the heat that they conduct, and their mass."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.components.film_heat import FilmHeat
from padflex.components.members import Member
from padflex.model.component import Compliance, Component, Evaluation, Mass, Wanted
from padflex.model.condition import Condition
from padflex.model.layout import Layout
from padflex.parts.placed import PlacedPart
from padflex.support.arrays import Floats


class Growths(NamedTuple):
    """The deflection that no force causes, by its cause. Each is over all unknowns."""

    thermal: Floats
    centrifugal: Floats


class Bodies(Component):
    """The members of a machine, each after its host. They are rigid, and do not grow, unless they are `elastic`.

    It is the system's `Elasticity`. As a component it adds the parts' masses, and the heat that they take from the
    films. `film_heats` has an entry for each film, or none where the oil does not warm. `supply_rise` is the
    temperature of the case's supply above that at which the parts have their drawn size.
    """

    name = "bodies"

    def __init__(
        self,
        layout: Layout,
        members: Sequence[Member],
        elastic: bool,
        film_heats: Sequence[FilmHeat],
        supply_rise: float,
    ) -> None:
        self.members = members
        self._layout = layout
        self._elastic = members if elastic else ()
        self._mounted = [member for member in self._elastic if member.host]
        self._supply_rise = supply_rise
        # For each member that warms, the unknowns of the temperatures of the films that warm it.
        self._film_temperatures: dict[Member, list[int]] = {}
        for member in self._elastic:
            if warming := member.part.warming:
                heats = [film_heats[film] for film in member.copy.films[: warming.films]]
                self._film_temperatures[member] = [heat.film for heat in heats]
                for heat, conductance in zip(heats, np.diag(warming.conduction.conductance)):
                    heat.wall_conductance += float(conductance)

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

    def sources(self, member: Member, unknowns: Floats) -> Floats:
        """The temperatures that set that of a member which warms, as its `Warming` takes them."""
        assert member.part.warming
        return member.part.warming.sources(unknowns[self._film_temperatures[member]] + self._supply_rise)

    @cached_property
    def _frame_growth(self) -> Floats:
        growth = np.zeros(self._layout.size)
        for member in self._elastic:
            if member.part.frame_strain:
                solution = member.part.frame_growth(member.copy)
                growth[member.unknowns] += member.part.ported.amplitudes(solution[None])[:, 0]
        return growth

    def growths(self, unknowns: Floats, speed: float) -> Growths:
        thermal = self._frame_growth.copy()
        centrifugal = np.zeros(self._layout.size)
        for member in self._elastic:
            part = member.part
            if part.warming:
                thermal[member.unknowns] += part.warming.growth.amplitudes @ self.sources(member, unknowns)
            if speed and part.spin:
                centrifugal[member.unknowns] += part.spin.amplitudes[:, 0] * speed**2 / part.modulus
        return Growths(self._carried_along(thermal), self._carried_along(centrifugal))

    def growth(self, unknowns: Floats, condition: Condition) -> Floats:
        thermal, centrifugal = self.growths(unknowns, condition.motion.speed)
        return thermal + centrifugal

    def growth_change(self, change: Floats) -> Floats:
        growth = np.zeros_like(change)
        for member, films in self._film_temperatures.items():
            assert member.part.warming
            growth[member.unknowns] += member.part.warming.growth.amplitudes[:, : len(films)] @ change[films]
        return self._carried_along(growth)

    # Conduction

    def conductances(self) -> Iterator[tuple[Member, list[int], Floats]]:
        """Each member that films warm, the unknowns of their temperatures, and the conductance between its sources."""
        for member, films in self._film_temperatures.items():
            if films and member.part.warming:
                yield member, films, member.part.warming.conduction.conductance

    def heat_to_cooling(self, unknowns: Floats) -> float:
        """What the parts' cooled faces give off, in W."""
        return 0.0 - sum(
            float(np.sum(conductance[len(films) :] @ self.sources(member, unknowns)))
            for member, films, conductance in self.conductances()
        )

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return _Conduction(self, unknowns)


class _Conduction(Evaluation):
    """The heat that leaves each film into the parts. It is linear in the temperatures."""

    def __init__(self, bodies: Bodies, unknowns: Floats) -> None:
        self._bodies = bodies
        self._unknowns = unknowns

    def add_residual(self, residual: Floats) -> None:
        for member, films, conductance in self._bodies.conductances():
            residual[films] += conductance[: len(films)] @ self._bodies.sources(member, self._unknowns)

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        for _, films, conductance in self._bodies.conductances() if wanted.heat else ():
            residual[films] += conductance[: len(films), : len(films)] @ change[films]
