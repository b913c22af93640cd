"""A case in, a machine out. This is the one place that knows every kind of component, and how they are joined.

The unknowns are laid out in this order:

1. the coordinates: the rotor's six, then those of sleeves, hinges and membranes;
2. the pressures and flows of pumps and ducts;
3. the deflections: the modes of each film that faces a part and of each joint, and each part's ports;
4. the temperatures of the supply, the frame, the parts and the films: see heat.py.
"""

import cmath
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from padflex.build.heat import HeatPaths
from padflex.case.model import Case
from padflex.case.tables.directions import unit_vector
from padflex.case.whole import AT_ORIGIN
from padflex.components.bodies import Bodies, GrowingFrame
from padflex.components.compensator import CompensatorJoint
from padflex.components.contact import LandContact
from padflex.components.failures import JointOpens
from padflex.components.film_gap import FilmGap
from padflex.components.film_heat import FilmHeat
from padflex.components.films import FilmComponent, GasFilmComponent
from padflex.components.hydraulics import Connection, Duct, Membrane, Pump
from padflex.components.joints import Joint, hinge
from padflex.components.liquid_films import LiquidFilmComponent, Metering
from padflex.components.loads import OutsideLoads
from padflex.components.members import Member, Place
from padflex.components.own import OwnComponent
from padflex.components.rotor_axes import rotor_axes
from padflex.components.tank import Tank
from padflex.components.tilting_pads import TiltingPad
from padflex.errors import InputError
from padflex.film.base import Film
from padflex.film.liquid import LiquidFilm, RecessFeed
from padflex.film.supplies import DuctSupply, PumpSupply, Supply
from padflex.machine.machine import Loading, Machine, Temperatures
from padflex.model.component import Component, Mass
from padflex.model.layout import Kind, Layout
from padflex.parts.mounting import TOOL
from padflex.parts.placed import PlacedPart
from padflex.results import dotted
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import RIGID, motion_at

GRAVITY = 9.80665  # m/s^2
_NO_UNKNOWNS: Indices = np.zeros(0, dtype=int)


def build(
    case: Case,
    films: Sequence[Film],
    parts: Sequence[PlacedPart] = (),
    elastic: bool = False,
    corrections: Mapping[int, Floats] | None = None,
) -> Machine:
    """The machine of a case, from its meshed `films` and `parts`. The parts are rigid unless it is `elastic`.

    `corrections` are further forms that are ground into some films: by each film's number, the gap that they add at
    its nodes.
    """
    return _Builder(case, films, parts, elastic).machine(corrections or {})


class _Recess(NamedTuple):
    film: int  # its number in the machine
    number: int  # the recess's, in that film
    feed: RecessFeed
    connection: Connection


class _Builder:
    def __init__(self, case: Case, films: Sequence[Film], parts: Sequence[PlacedPart], elastic: bool) -> None:
        self.case = case
        self.films = films
        self.parts = parts
        self.elastic = elastic
        self.layout = Layout()
        self.axes = rotor_axes(case, films)
        self.clearance = min(film.clearance for film in films)
        # A turn is measured by how far it moves the farthest film.
        arm = max(np.linalg.norm(film.footprint.surface.points(*film.grid.nodes), axis=1).max() for film in films)
        self.rigid_scales = self.clearance / np.repeat([1.0, arm], 3)
        # A rotor that travels over its films takes its loads and masses along.
        self.carried_by = np.zeros(3) if case.travel is None or case.has_travelling_films else case.travel
        # Each fed recess, by its bearing and its number there.
        self.recesses = {
            (film.bearing, film.first_recess + recess): _Recess(number, recess, feed, Connection())
            for number, film in enumerate(films)
            if isinstance(film, LiquidFilm)
            for recess, feed in enumerate(film.feeds)
        }

    def machine(self, corrections: Mapping[int, Floats]) -> Machine:
        self.layout.add("rotor", Kind.MOTION, self.rigid_scales)
        sleeves = list(self._sleeves())
        hinges = dict(self._hinges())
        membranes = list(self._membranes())
        lines = list(self._pumps_and_ducts())

        sleeve_of = {bearing: sleeve for sleeve in sleeves for bearing in sleeve.table.carries}
        film_modes = self._film_modes()
        members = self._members(film_modes, sleeve_of, hinges)
        heat = HeatPaths(self.case, self.layout, self.films, members if self.elastic else (), self.elastic)
        tanks = list(self._tank(heat, lines))
        frame = self._growing_frame(heat.frame)
        gaps = [
            self._gap(number, members, film_modes, sleeve_of, frame, corrections.get(number, 0.0))
            for number in range(len(self.films))
        ]
        try:
            bodies = Bodies(self.layout, members, self.elastic, heat.of_members, frame)
        except JointOpens as error:
            raise InputError(f"{self.case.name}: {error}.") from None
        heat.add_joints(bodies.assemblies)
        films = [self._film(number, gaps, film_heat) for number, film_heat in enumerate(heat.film_heats)]
        contacts = [LandContact(film, gap) for film in films if (gap := film.film.table.contact_gap)]

        places = self._places(members)
        given_masses = list(self._given_masses(places))
        own = [
            OwnComponent(path, table, places[path], self.rigid_scales)
            for name, table in self.case.components.items()
            for path in [dotted("components", name)]
        ]
        joints = [*sleeves, *hinges.values(), *membranes]
        tilting = self._tilting_pads(members, films)
        components = [*films, *contacts, *joints, *tilting, *lines, *own, *heat.conductions, *tanks, bodies]
        components.append(OutsideLoads(given_masses))
        loading = self._loading(places, [*bodies.masses(), *given_masses])
        temperatures = Temperatures(heat.supply, heat.frame, heat.coolants)
        return Machine(
            self.case, self.layout, components, bodies, self.axes, loading, self.parts, self.elastic, temperatures
        )

    # Joints and hydraulics

    def _sleeves(self) -> Iterator[CompensatorJoint]:
        fluid = self.case.fluid
        for name, table in self.case.compensators.items():
            assert fluid.kind == "liquid"
            yield CompensatorJoint(self.layout, name, table, fluid, self.elastic, self.clearance)

    def _hinges(self) -> Iterator[tuple[tuple[str, int], Joint]]:
        """By the name of each part and the number of its copy. A rotor's part that floats is the rotor itself."""
        for part in self.parts:
            support = part.table.held[0]
            if support.floats and not (part.is_free and part.on_rotor):
                for number, copy in enumerate(part.copies):
                    joint = hinge(self.layout, part.name, number, support, copy, part.seat_point, self.rigid_scales)
                    yield (part.name, number), joint

    def _opposite(self, bearing: str, number: int) -> _Recess:
        """The recess that acts on the restrictor of a bearing's recess."""
        table = self.recesses[bearing, number].feed.table
        assert table.kind == "land" or table.kind == "double_membrane"
        return self.recesses[table.facing(bearing, number, len(self.case.bearings[bearing].restrictors))]

    def _membranes(self) -> Iterator[Membrane]:
        for (bearing, number), recess in self.recesses.items():
            sides = [recess]
            if recess.feed.table.kind == "double_membrane":
                sides.append(self._opposite(bearing, number))
                if sides[1][:2] < recess[:2]:  # the first of the two makes it
                    continue
            elif recess.feed.table.kind != "membrane":
                continue
            name = f"membrane {number} of {bearing}"
            membrane = Membrane(self.layout, name, bearing, [side.feed for side in sides], self.clearance)
            membrane.connect([side.connection for side in sides])
            yield membrane

    def _pumps_and_ducts(self) -> Iterator[Component]:
        served: dict[Supply, list[_Recess]] = defaultdict(list)
        for recess in self.recesses.values():
            served[recess.feed.supply].append(recess)
        for supply, recesses in served.items():
            if isinstance(supply, PumpSupply):
                film = self.films[recesses[0].film]
                assert isinstance(film, LiquidFilm)
                pump = Pump(self.layout, supply, [recess.feed for recess in recesses], film.supply_oil)
                for recess in recesses:
                    pump.connect(recess.connection, recess.feed)
                yield pump
            elif isinstance(supply, DuctSupply):
                duct = Duct(self.layout, supply)
                for recess in recesses:
                    duct.connect(recess.connection)
                yield duct

    def _tank(self, heat: HeatPaths, lines: Sequence[Component]) -> Iterator[Tank]:
        circuit = self.case.circuit
        if circuit and self.case.timeline and heat.supply is not None:
            for pump in (each for each in lines if isinstance(each, Pump)):
                pump.tank[heat.supply] = 1 / circuit.pump_efficiency
            yield Tank(self.layout, self.case, heat.supply)

    # Bodies

    def _base(self, on_rotor: bool, *joints: Joint | None) -> Floats:
        """(rigid motion at the origin, coordinate): that of a body on the rotor or the frame, and on some joints."""
        base = np.zeros((RIGID, self.layout.coordinates))
        if on_rotor:
            base[:, :RIGID] = self.axes.motions
        for joint in filter(None, joints):
            base[:, joint.rows] = joint.motion
        return base

    def _deflections(self, name: str, count: int) -> Indices:
        return self.layout.add(name, Kind.DEFLECTION, np.full(count, self.clearance), iterated=True).indices

    def _film_modes(self) -> dict[int, Indices]:
        """The unknowns of each film that faces an elastic part. The parts on its two sides share them."""
        counts = {
            film: face.basis.count
            for part in (self.parts if self.elastic else ())
            for copy in part.copies
            for film, face in zip(copy.films, part.reduced.faces)
        }
        return {film: self._deflections(f"modes of film {film}", counts[film]) for film in sorted(counts)}

    def _members(
        self,
        film_modes: Mapping[int, Indices],
        sleeve_of: Mapping[str, Joint],
        hinges: Mapping[tuple[str, int], Joint],
    ) -> list[Member]:
        """Give each copy of each part its unknowns. A part moves with the one it is mounted on, so hosts come first."""
        members: dict[tuple[str, int], Member] = {}
        joints = self._joint_modes()
        for part in sorted(self.parts, key=lambda part: len(self.case.hosts_of(part.name))):
            for number, copy in enumerate(part.copies):
                joint = hinges.get((part.name, number))
                seat = part.seats[number] if part.seats else None
                host = members[seat.part, seat.copy] if seat else None
                if host:
                    base = host.base + self._base(False, joint)
                else:
                    sleeve = None if part.on_rotor else sleeve_of.get(self.case.bearings_on(part.name)[0])
                    base = self._base(part.on_rotor, sleeve, joint)
                unknowns = _NO_UNKNOWNS
                own = joints.get((part.name, number), [])
                if self.elastic:
                    ports = self._deflections(
                        f"ports {number} of {part.name}", part.ported.count - part.ported.face_modes
                    )
                    of_films = [film_modes[film] for film in copy.films]
                    unknowns = np.concatenate([*of_films, *own, *self._under_guests(part, number, joints), ports])
                port = seat.port if seat else 0
                members[part.name, number] = Member(part, copy, base, unknowns, host, port, joint, own)
        return list(members.values())

    def _joint_modes(self) -> dict[tuple[str, int], list[Indices]]:
        """The unknowns of each joint of each copy of each part. A part shares them with the one that it is held on."""
        return {
            (part.name, copy): [
                self._deflections(f"joint {number} of {copy} of {part.name}", count)
                for number, count in enumerate(part.joints.counts)
            ]
            for part in (self.parts if self.elastic else ())
            for copy in range(len(part.copies))
        }

    def _under_guests(
        self, host: PlacedPart, copy: int, joints: Mapping[tuple[str, int], Sequence[Indices]]
    ) -> Iterator[Indices]:
        """Those of the joints on one copy of a part. All its copies have the same modes, and some may be unused."""
        seats = {part.name: part.seats for part in self.parts}
        for use in host.joints.guests:
            shared = joints[use.part, use.copy][use.number]
            is_here = seats[use.part][use.copy].copy == copy
            yield shared if is_here else self._deflections(f"unused {use} on {copy} of {host.name}", len(shared))

    def _growing_frame(self, temperature: int | None) -> GrowingFrame | None:
        if not self.case.frame or temperature is None:
            return None
        strain = self.layout.add("strain of the frame", Kind.DEFLECTION, self.rigid_scales[3:4], iterated=True).start
        return GrowingFrame(temperature, strain, self.case.frame.material.thermal_expansion or 0.0)

    # Films

    def _gap(
        self,
        number: int,
        members: Sequence[Member],
        film_modes: Mapping[int, Indices],
        sleeve_of: Mapping[str, Joint],
        frame: GrowingFrame | None,
        correction: Floats | float,
    ) -> FilmGap:
        film = self.films[number]
        facing = [member for member in members if number in member.copy.films]
        rotor = next((member for member in facing if member.part.on_rotor), None)
        stator = next((member for member in facing if not member.part.on_rotor), None)
        rotor_base = rotor.base if rotor else self._base(True)
        stator_base = stator.base if stator else self._base(False, sleeve_of.get(film.bearing))
        basis = None
        if number in film_modes:
            basis = facing[0].part.reduced.faces[facing[0].copy.films.index(number)].basis
        strain = frame.strain if frame and not stator else None
        modes = film_modes.get(number, _NO_UNKNOWNS)
        return FilmGap(film, rotor_base - stator_base, basis, modes, strain, film.form + correction)

    def _film(self, number: int, gaps: Sequence[FilmGap], heat: FilmHeat | None) -> FilmComponent:
        if self.case.fluid.kind == "gas":
            return GasFilmComponent(number, gaps[number], heat)
        own = {key: recess for key, recess in self.recesses.items() if recess.film == number}
        meterings = []
        for key, recess in own.items():
            if recess.feed.table.kind == "land":
                opposite = self._opposite(*key)
                gap = gaps[opposite.film]
                meterings.append(Metering(recess.number, gap, gap.film.grid.rim_means[:, opposite.number]))
        return LiquidFilmComponent(
            number, gaps[number], [recess.connection for recess in own.values()], meterings, heat
        )

    def _tilting_pads(self, members: Sequence[Member], films: Sequence[FilmComponent]) -> Iterator[TiltingPad]:
        """The hinged pads around a turning shaft that have no feed."""
        for member in members:
            if member.hinge and len(member.copy.films) == 1 and (speed := self.case.operation.speed):
                component = films[member.copy.films[0]]
                outline = component.film.footprint
                if not (component.film.is_fed or outline.surface.is_flat or outline.periodic):
                    viscosity = self.case.fluid.viscosity_at()
                    yield TiltingPad(member.hinge, component, self.layout.size, speed, viscosity)

    # Loads and masses. However the case writes them, each becomes a force or a mass at a place.

    def _rotor_place(self, point: Sequence[float] | Floats) -> Place:
        motion = motion_at(np.array(point)) @ self.axes.motions @ np.eye(RIGID, self.layout.size)
        return Place(np.array(point), motion, on_rotor=True)

    def _places(self, members: Sequence[Member]) -> dict[str, Place]:
        """Each is a point of the rigid rotor, unless a part has a port for it."""
        places = {
            path: self._rotor_place(self.carried_by + (each.at.point if each.at else 0))
            for path, each in self.case.placed.items()
        }
        if self.case.operation.tool_position is not None:
            places[TOOL] = self._rotor_place((0, 0, self.case.operation.tool_position))
        for member in members:
            for path, use in member.part.load_ports.items():
                if member.copy is member.part.copies[use.copy]:
                    places[path] = member.place(use.port, member.part.ported.ports[use.port].point, self.layout.size)
        return places

    def _given_masses(self, places: Mapping[str, Place]) -> Iterator[Mass]:
        for name, load in self.case.loads.items():
            if load.mass:
                yield places[dotted("loads", name)].rigid_mass(load.inertias)
        operation = self.case.operation
        if operation.rotor_mass:
            inertias = [operation.rotor_mass, operation.rotor_inertia or 0.0, operation.rotor_polar_inertia or 0.0]
            yield self._rotor_place(self.carried_by + np.array([0, 0, operation.rotor_centre])).rigid_mass(
                np.repeat(inertias, [3, 2, 1])
            )

    def _loading(self, places: Mapping[str, Place], masses: Sequence[Mass]) -> Loading:
        case = self.case
        origin = self._rotor_place((0.0, 0.0, 0.0))
        forces: dict[str, Floats] = {}
        for (axis, size), motion in zip(case.operation.load, origin.motion):
            if size is not None:
                forces[f"{AT_ORIGIN}.{axis}"] = size * motion
        unbalances = []
        for name, load in case.loads.items():
            path = dotted("loads", name)
            motion = places[path].motion
            forces[f"{path}.force"] = load.wrench[:3] @ motion[:3]
            forces[f"{path}.moment"] = load.wrench[3:] @ motion[3:]
            unbalances.append((motion[:2], cmath.rect(load.unbalance, load.unbalance_angle)))
        if case.operation.gravity:
            gravity = GRAVITY * unit_vector(case.operation.gravity)
            forces["operation.gravity"] = sum((mass.weight(gravity) for mass in masses), np.zeros(self.layout.size))
        if acceleration := case.operation.acceleration:
            inertia_forces = [mass.weight(-acceleration.vector) for mass in masses if mass.is_on_the_rotor]
            if not inertia_forces:
                fault = "nothing on the slide has a mass. Give a `mass` under [loads], rotor_mass, or a part."
                raise InputError(f"{case.name}: operation.acceleration: {fault}")
            forces["operation.acceleration"] = np.sum(inertia_forces, axis=0)
        unbalances += [(mass.motion[:2], mass.unbalance) for mass in masses]
        return Loading(origin, places, forces, [(motion, amount) for motion, amount in unbalances if amount])
