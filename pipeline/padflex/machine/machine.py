"""A machine's components, joined through one vector of unknowns.

The vector starts with the coordinates: the rotor's six (see rotor_axes.py), then those of each joint. Then come the
amplitudes of the parts' deflection: the modes of each film that faces a part, and each part's ports. The matching
vector of forces has the same order. A coordinate is in balance when its force is zero, and the amplitudes when they are
the `deflection` under the forces.
"""

import cmath
import copy as copying
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from padflex.case.model import AT_ORIGIN, Case
from padflex.case.tables.directions import unit_vector
from padflex.film.state import Change, Film
from padflex.machine.compensator import CompensatorJoint
from padflex.machine.feeds import feed_joints, recesses_of
from padflex.machine.film_coupling import FilmCoupling
from padflex.machine.flexure import Flexure
from padflex.machine.joints import Joint, hinge
from padflex.machine.members import Mass, Member, Place, part_mass, rigid_mass
from padflex.machine.rotor_axes import rotor_axes
from padflex.parts.mounting import TOOL, frame_strain
from padflex.parts.placed import PlacedPart
from padflex.results import dotted
from padflex.solvers.newton import is_stable
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import COORDINATES, RIGID, motion_at

GRAVITY = 9.80665


class Machine:
    def __init__(
        self,
        case: Case,
        films: Sequence[Film],
        parts: Sequence[PlacedPart] = (),
        elastic: bool = False,
        flexure: Flexure | None = None,
    ) -> None:
        """The parts of a machine that is not `elastic` are rigid and do not grow. `flexure` is for its vibration."""
        self.case, self.films, self.placed, self.elastic, self.flexure = case, films, parts, elastic, flexure
        self.parts = parts if elastic else ()
        self.axes = rotor_axes(case, films)
        self._add_joints()
        self._add_members()
        self.couplings = [self._coupling(index, film) for index, film in enumerate(films)]
        self._connect_feeds()
        self._yielding = self.members if elastic else []
        # A tilt is measured by how far it moves the farthest film.
        arm = max(float(np.linalg.norm(f.footprint.surface.points(*f.grid.nodes), axis=1).max()) for f in films)
        self.arms = np.where(np.concatenate([np.arange(RIGID) > 2, *(joint.turns for joint in self.joints)]), arm, 1.0)
        self.clearance = min(film.clearance for film in films)
        self.liquid = case.fluid if case.fluid.kind == "liquid" and case.fluid.heats else None  # where it warms
        self.supply_rise = (case.fluid.temperature or case.reference_temperature) - case.reference_temperature
        # The oil's temperatures are one vector: for each film its own, then that of each of its restrictors.
        self.oil_starts = np.cumsum([0, *(1 + film.footprint.recesses for film in films)])

    def _add_joints(self) -> None:
        fluid: Any = self.case.fluid
        self._sleeves: dict[str, Joint] = {}  # by the bearings that they carry
        self.joints: list[Joint] = []
        for name, bearing in self.case.compensators.items():
            self.joints.append(CompensatorJoint(name, bearing, fluid, self.elastic))
            self._sleeves |= dict.fromkeys(bearing.carries, self.joints[-1])
        self._hinges = {
            (part.name, copy): hinge(part.name, part.table.held[0], copy, part.seat_point)
            for part in self.placed
            for copy in part.copies
            if part.table.held[0].floats and not (part.is_free and part.on_rotor)
        }
        self.feeds = list(feed_joints(self.films))
        self.joints += [*self._hinges.values(), *self.feeds, *filter(None, [self.flexure])]
        self.names = list(COORDINATES)
        for joint in self.joints:
            joint.own = slice(len(self.names), len(self.names) + len(joint.names))
            self.names += joint.names
        self.coordinates = self.size = len(self.names)
        self.of_feeds = np.isin(np.arange(self.coordinates), [joint.own.start for joint in self.feeds])

    def _connect_feeds(self) -> None:
        for joint in self.feeds:
            for tap in joint.taps:
                self.couplings[tap.outlet.film].join(tap, joint.own.start, self.size)
        recesses = recesses_of(self.films)
        for (bearing, number), (outlet, spec) in recesses.items():
            if spec.kind == "land":
                other = recesses[spec.facing(bearing, number, len(self.case.bearings[bearing].restrictors))][0]
                self.couplings[outlet.film].meter_by(outlet.recess, self.couplings[other.film], other.recess, self.size)

    def _base(self, on_rotor: bool, *joints: Joint | None) -> Floats:
        base = self.axes.motions @ np.eye(RIGID, self.coordinates) * on_rotor
        for joint in filter(None, joints):
            base[:, joint.own] = joint.motion
        return base

    def _further_unknowns(self, count: int) -> Indices:
        self.size += count
        return np.arange(self.size - count, self.size)

    def _add_members(self) -> None:
        """Each comes after its host."""
        self._bases = {i: face.basis for p in self.parts for c in p.copies for i, face in zip(c.films, p.reduced.faces)}
        self._modes = {index: self._further_unknowns(self._bases[index].count) for index in sorted(self._bases)}
        self.film_modes = self.size - self.coordinates
        members: dict[tuple[str, int], Member] = {}
        for part in sorted(self.placed, key=lambda part: len(self.case.hosts_of(part.name))):
            for number, copy in enumerate(part.copies):
                seat, joint = part.seats[number] if part.seats else None, self._hinges.get((part.name, copy))
                host = members[seat.part, seat.copy] if seat else None
                sleeve = None if part.on_rotor else self._sleeves.get(self.case.bearings_on(part.name)[0])
                base = host.base + self._base(False, joint) if host else self._base(part.on_rotor, sleeve, joint)
                unknowns = np.zeros(0, dtype=int)
                if self.elastic:
                    ports = self._further_unknowns(part.ported.count - part.ported.film_modes)
                    unknowns = np.concatenate([*(self._modes[index] for index in copy.films), ports])
                members[part.name, number] = Member(part, copy, base, unknowns, host, seat.port if seat else 0, joint)
        self.members = list(members.values())

    def _coupling(self, index: int, film: Film) -> FilmCoupling:
        sides = {member.part.on_rotor: member.base for member in self.members if index in member.copy.films}
        modes = self._modes.get(index, np.zeros(0, dtype=int))
        rigid = sides.get(True, self._base(True)) - sides.get(False, self._base(False, self._sleeves.get(film.bearing)))
        moves = np.vstack([rigid, np.zeros((len(modes), self.coordinates))])
        if self.flexure:
            moves[RIGID:, self.flexure.own] = self.flexure.shapes[modes - self.coordinates]
        strain = frame_strain(self.case) if self.elastic and False not in sides else 0.0
        return FilmCoupling(film, self._bases.get(index), modes, moves, strain)

    def _flexed(self, motion: Floats) -> Floats:
        """A matrix over the unknowns, with what the flexure's coordinates add to the amplitudes."""
        if self.flexure:
            motion[:, self.flexure.own] = motion[:, self.coordinates :] @ self.flexure.shapes
        return motion

    def rotor_place(self, point: Sequence[float]) -> Place:
        return Place(np.array(point), motion_at(np.array(point)) @ self.axes.motions @ np.eye(RIGID, self.size), True)

    @cached_property
    def places(self) -> dict[str, Place]:
        """Those of the loads and the tool, by their paths in a result."""
        case, places = self.case, {}
        for name, load in case.loads.items():
            places[dotted("loads", name)] = self.rotor_place(load.at.point if load.at else (0, 0, 0))
        if case.operation.tool_position is not None:
            places[TOOL] = self.rotor_place((0, 0, case.operation.tool_position))
        for member in self.members:
            for path, use in member.part.load_ports.items():
                if member.copy is member.part.copies[use.copy]:
                    point = member.copy.placed(member.part.ported.ports[use.port].point)
                    places[path] = Place(
                        point, self._flexed(member.motion_of(use.port, point, self.size)), member.part.on_rotor
                    )
        return places

    @cached_property
    def origin(self) -> Place:
        """The rigid rotor's point at the origin, where `operation.load` acts."""
        return self.rotor_place((0.0, 0.0, 0.0))

    @property
    def rotor_loads(self) -> list[str]:
        """The names of those under [loads] that are on the rotor."""
        return [name for name in self.case.loads if self.places[dotted("loads", name)].on_rotor]

    @cached_property
    def main_load(self) -> str | None:
        """The name of the load under [loads] at which the machine is judged; None for the origin."""
        return self.case.main_load_among(self.rotor_loads)

    @property
    def main_place(self) -> Place:
        return self.origin if self.main_load is None else self.places[dotted("loads", self.main_load)]

    @cached_property
    def loads(self) -> dict[str, Floats]:
        """Every outside load as forces over all unknowns, by the key that gives it. No other code reads those keys."""
        case, loads = self.case, dict[str, Floats]()
        for (axis, size), motion in zip(case.operation.load, self.origin.motion):
            if size is not None:
                loads[f"{AT_ORIGIN}.{axis}"] = size * motion
        for name, load in case.loads.items():
            path = dotted("loads", name)
            motion = self.places[path].motion
            loads[f"{path}.force"] = load.wrench[:3] @ motion[:3]
            loads[f"{path}.moment"] = load.wrench[3:] @ motion[3:]
        if case.operation.gravity:
            gravity = GRAVITY * unit_vector(case.operation.gravity)
            loads["operation.gravity"] = sum((mass.weight(gravity) for mass in self.masses), np.zeros(self.size))
        return loads

    @cached_property
    def unbalances(self) -> list[tuple[Floats, complex]]:
        """All that turns off the axis: how it moves along x and y, and its mass times x + iy."""
        found = [
            (self.places[dotted("loads", name)].motion[:2], cmath.rect(load.unbalance, load.unbalance_angle))
            for name, load in self.case.loads.items()
        ]
        found += [(mass.motion[:2], mass.unbalance) for mass in self.masses]
        return [(motion, amount) for motion, amount in found if amount]

    @cached_property
    def masses(self) -> list[Mass]:
        operation = self.case.operation
        masses = [part_mass(member, self.size) for member in self.members if member.part.ported.has_mass]
        for mass in masses:
            self._flexed(mass.motion)
        for name, load in self.case.loads.items():
            if load.mass:
                masses.append(rigid_mass(self.places[dotted("loads", name)], load.inertias))
        if operation.rotor_mass:
            inertias = (
                [operation.rotor_mass] * 3
                + [operation.rotor_inertia or 0.0] * 2
                + [operation.rotor_polar_inertia or 0.0]
            )
            masses.append(rigid_mass(self.rotor_place((0, 0, operation.rotor_centre)), np.array(inertias)))
        return masses

    @cached_property
    def pushes(self) -> Floats:
        """(point, coordinate): the force that pressure at each land node gives, with moments over the arm."""
        moves = np.eye(self.size, self.coordinates) / self.arms
        return np.concatenate([coupling.opening(moves).lands for coupling in self.couplings])

    @cached_property
    def sprung(self) -> Mask:
        """The coordinates that a joint resists."""
        return np.concatenate([np.zeros(RIGID, dtype=bool), *(joint.springs > 0 for joint in self.joints)])

    @cached_property
    def carried(self) -> Mask:
        """The coordinates that a film or a joint resists, and that are not locked."""
        locked = np.concatenate([np.zeros(RIGID, dtype=bool), *(joint.locked for joint in self.joints)])
        resisted = (np.abs(self.pushes).max(axis=0) > 1e-6) | self.sprung
        resisted[:RIGID] = self.axes.carried
        return resisted & ~locked

    @property
    def floating(self) -> Mask:
        """The coordinates that find their own balance: those that are carried, and that the case does not hold."""
        return self.carried & ~np.pad(self.axes.held, (0, self.coordinates - RIGID))

    @property
    def joints_of_parts(self) -> list[Joint]:
        """The parts' supports and their own modes: the joints that hold no oil or gas."""
        return [*self._hinges.values(), *filter(None, [self.flexure])]

    @property
    def has_journal(self) -> bool:
        return not all(film.footprint.surface.is_flat for film in self.films)

    def is_stable(self, stiffness: Floats, free: Mask) -> bool:
        """From the stiffness over the `free` coordinates. The feeds' are of other units, and are judged apart: first
        the bodies with the feeds held, then the feeds with the bodies following.
        """
        feeds = self.of_feeds[free]
        bodies = stiffness[np.ix_(~feeds, ~feeds)]
        if not (stable := is_stable(bodies)) or not feeds.any():
            return stable
        following = np.linalg.pinv(bodies, rcond=1e-11) @ stiffness[np.ix_(~feeds, feeds)]
        return is_stable(stiffness[np.ix_(feeds, feeds)] - stiffness[np.ix_(feeds, ~feeds)] @ following)

    def films_of(self, bearing: str) -> list[int]:
        return [index for index, film in enumerate(self.films) if film.bearing == bearing]

    def members_of(self, part: PlacedPart) -> list[Member]:
        return [member for member in self.members if member.part is part]

    def with_elastic(self, parts: Sequence[PlacedPart]) -> "Machine":
        """This machine with only some of its parts deflecting under further load."""
        twin = copying.copy(self)
        twin._yielding = [member for member in self._yielding if member.part in parts]
        return twin

    def isothermal(self) -> "Machine":
        """This machine with all its oil at the supply temperature."""
        twin = copying.copy(self)
        twin.liquid = None
        return twin

    def supplied_at(self, temperature: float) -> "Machine":
        """This machine, with its restrictors as they are, on oil of another temperature."""
        assert self.liquid and self.liquid.temperature
        twin, liquid = copying.copy(self), self.liquid.model_copy(update={"temperature": temperature})
        twin.liquid, twin.supply_rise = liquid, self.supply_rise + temperature - self.liquid.temperature
        twin.couplings = [copying.copy(coupling) for coupling in self.couplings]
        for coupling in twin.couplings:
            coupling.film = coupling.film.supplied_with(liquid)
        return twin

    def sources(self, member: Member, rises: Floats) -> Floats:
        """What sets the temperature of a part that warms, from the oil's rises above the supply."""
        assert member.part.warming
        return member.part.warming.sources(rises[self.oil_starts[list(member.copy.films)]] + self.supply_rise)

    @cached_property
    def _frame_growth(self) -> Floats:
        growth = np.zeros(self.size)
        for member in (member for member in self._yielding if member.part.frame_strain):
            growth[member.unknowns] += member.part.ported.amplitudes(member.part.frame_growth(member.copy)[None])[:, 0]
        return growth

    def growth(self, rises: Floats, speed: float) -> dict[str, Floats]:
        """The deflection that no force causes, by its cause."""
        thermal, centrifugal = self._frame_growth.copy(), np.zeros(self.size)
        for member in self.members if self.elastic else ():
            part = member.part
            if part.warming:
                thermal[member.unknowns] += part.warming.growth.amplitudes @ self.sources(member, rises)
            if speed and part.spin:
                centrifugal[member.unknowns] += part.spin.amplitudes[:, 0] * speed**2 / part.modulus
        return {"thermal": self._carried_along(thermal), "centrifugal": self._carried_along(centrifugal)}

    def _carried_along(self, amplitudes: Floats) -> Floats:
        """With the motion that each host gives the parts on it."""
        for member in (member for member in self.members if member.host and self.elastic):
            port, motion = member.seat_motion
            amplitudes[member.unknowns] += member.rigid_amplitudes @ (motion @ amplitudes[port])
        return amplitudes

    def passed_to_hosts(self, forces: Floats) -> Floats:
        """With the load that each part puts on its host."""
        for member in (member for member in reversed(self.members) if member.host and self.elastic):
            (port, motion), forces = member.seat_motion, forces.copy()
            forces[port] += motion.T @ (member.rigid_amplitudes.T @ forces[member.unknowns])
        return forces

    def deflection(self, forces: Floats) -> Floats:
        """The parts' answer to columns of forces; zero in the coordinates."""
        total, passed = np.zeros_like(forces), self.passed_to_hosts(forces)
        for member in self._yielding:
            total[member.unknowns] += member.part.ported.deflection(passed[member.unknowns]) / member.part.modulus
        total = self._carried_along(total)
        if self.flexure:
            total[self.coordinates :] -= self.flexure.deflection(forces[self.coordinates :])
        return total

    def film_forces(self, answers: Sequence[Callable[[Change], Change]], change: Floats) -> Floats:
        """The films' change of force for columns of changes of the unknowns, given each one's answer to its gap."""
        total = np.zeros_like(change)
        for coupling, answer in zip(self.couplings, answers):
            total[coupling.unknowns] += coupling.forces(answer(coupling.opening(change)))
        return total
