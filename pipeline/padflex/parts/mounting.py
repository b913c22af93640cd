"""Putting a case's loads on its parts, and its parts on each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from padflex.case import units
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import Coordinates
from padflex.case.tables.loads import Placed
from padflex.case.tables.parts import USUAL_SEAT_HEAT_TRANSFER
from padflex.errors import InputError
from padflex.film.making import outlines_of
from padflex.parts.fitting import Films
from padflex.parts.interfaces import HostSide
from padflex.parts.jointing import jointed
from padflex.parts.placed import FittedPart, PlacedPart, PortUse
from padflex.parts.warming import Setting, Warming, seat_exchange, seat_of, warming_of
from padflex.solid import places
from padflex.solid.body import Cloud
from padflex.solid.ports import Port, PortedPart
from padflex.support.arrays import Floats
from padflex.support.cache import digest

TOOL = "tool_point"
_COARSER_JOINTS = 0.7


def _nearest_copy(part: FittedPart, point: Floats) -> int:
    nodes = part.reduced.body.in_space(part.reduced.body.source.points)
    return int(np.argmin([np.linalg.norm(copy.placed(nodes) - point, axis=1).min() for copy in part.copies]))


def _load_port(part: FittedPart, load: Placed) -> tuple[int, Port]:
    """Which copy takes it, and where. Raises KeyProblem."""
    body = part.reduced.body
    if not load.at:
        if len(part.copies) > 1:
            raise KeyProblem(
                "part", f'"{part.name}" stands for {len(part.copies)} pads. Give a point of one with `at`.'
            )
        cloud = places.picked_faces(
            body,
            load,
            body.source.placing.drawn
            if part.table.is_own_file
            else lambda points: part.copies[0].placed(points) - part.travel,
        )
        return 0, Port(cloud, cloud.centre)
    copy = _nearest_copy(part, load.at.point + part.travel)
    point = part.copies[copy].drawn(load.at.point + part.travel)
    if (arm := places.distance_from(body, point)) > body.source.diagonal:
        raise KeyProblem(
            "at", f"the point is {units.from_si(arm, units.LENGTH)} from it. Move it onto the part, or near."
        )
    surrounds = len(part.copies) == 1 and any(not face.film.surface.is_flat for face in part.reduced.faces)
    if np.hypot(*point[:2]) < 1e-6 * part.length and (body.source.revolved or surrounds):
        return copy, Port(places.section(body, point[2]), point)
    return copy, Port(places.patch(body, point), point)


class _Mounting:
    """`detail` is that of the joints' modes, as a share of what the parts' level of mesh calls for."""

    def __init__(
        self, case: Case, parts: Sequence[FittedPart], films: Films, may_vibrate: bool, detail: float = 1.0
    ) -> None:
        self.may_vibrate = may_vibrate
        self.case = case
        self.parts = {part.name: part for part in parts}
        self.films = films
        self.ports: dict[str, list[Port]] = {name: [] for name in self.parts}
        self.on_rotor = {name: self._side(part) > 0 for name, part in self.parts.items()}
        self._check_one_rotor()
        self._check_sleeves()
        self.seats = {name: tuple(self._seats(part)) for name, part in self.parts.items()}
        self.without_joints = {name: part.reduced for name, part in self.parts.items()}
        self.hosts = {name: self._host_side(part) for name, part in self.parts.items() if part.table.host}
        with_joints = jointed(case, self.parts, self.hosts, detail * max(part.reduced.fineness for part in parts))
        self.parts = {name: part for name, (part, _) in with_joints.items()}
        self.joints = {name: joints for name, (_, joints) in with_joints.items()}
        self.loads = {path: self._load(path, load) for path, load in self._loads_on_parts()}

    def fault(self, key: str, text: str) -> InputError:
        return InputError(f"{self.case.name}: {key}: {text}")

    def _side(self, part: FittedPart) -> int:
        carried = [other for other in self.parts.values() if other.table.host == part.name]
        sides = [face.side for face in part.reduced.faces[:1]] + [self._side(other) for other in carried]
        for other in (other for other in carried if self._side(other) != sides[0]):
            raise self.fault(
                f"parts.{other.name}.held.on",
                f'"{part.name}" is on the other side of the films, so this would join rotor and stator. Name a part on '
                "the same side.",
            )
        return sides[0]

    def _check_one_rotor(self) -> None:
        """A part that floats is the rotor, so all else that moves with it must sit on it."""
        roots = [part for name, part in self.parts.items() if self.on_rotor[name] and part.table.host is None]
        self.free_rotor = next((part for part in roots if part.is_free), None)
        for part in (part for part in roots if self.free_rotor and part is not self.free_rotor):
            assert self.free_rotor
            raise self.fault(
                f"parts.{part.name}.held",
                f'nothing joins it to "{self.free_rotor.name}", which floats as the rotor. Hold it on that part, as in '
                f'held = {{ on = "{self.free_rotor.name}" }}, or draw the two as one.',
            )

    def _check_sleeves(self) -> None:
        for name, compensator in self.case.compensators.items():
            for part in (part for part in self.parts if not self.on_rotor[part]):
                if len({bearing in compensator.carries for bearing in self.case.bearings_on(part)}) > 1:
                    text = (
                        f'must name all the bearings of part "{part}" or none, since that part would sit in its sleeve.'
                    )
                    raise self.fault(f"bearings.{name}.carries", text)

    def _use(self, part: str, copy: int, port: Port) -> PortUse:
        self.ports[part].append(port)
        return PortUse(part, copy, len(self.ports[part]) - 1)

    def _seats(self, part: FittedPart) -> Iterator[PortUse]:
        if part.table.host is None:
            return
        host = self.parts[part.table.host]
        body = part.reduced.body
        seat = body.face_cloud(body.restraint.firm if len(body.restraint.firm) else body.restraint.facets)
        for copy in part.copies:
            index = _nearest_copy(host, copy.placed(seat.centre))
            points = host.copies[index].drawn(copy.placed(seat.points))
            cloud = places.footprint_of(host.reduced.body, points, seat.weights)
            if (distance := np.linalg.norm(cloud.points - points, axis=1).min()) > body.source.diagonal / 2:
                raise self.fault(
                    f"parts.{part.name}.held.on",
                    f'its held faces lie {units.from_si(distance, units.LENGTH)} from "{host.name}". Move one to the '
                    "other.",
                )
            yield self._use(host.name, index, Port(cloud, host.copies[index].drawn(copy.placed(part.seat_point))))

    def _host_side(self, part: FittedPart) -> HostSide:
        host = self.parts[part.table.host or ""]
        return HostSide(
            host, [(copy, host.copies[seat.copy]) for copy, seat in zip(part.copies, self.seats[part.name])]
        )

    def _loads_on_parts(self) -> Iterator[tuple[str, Placed]]:
        yield from ((path, each) for path, each in self.case.placed.items() if each.part is not None)
        if self.free_rotor and (z := self.case.operation.tool_position) is not None:
            yield TOOL, Placed.model_construct(part=self.free_rotor.name, at=Coordinates.model_construct(z=z))

    def _load(self, path: str, load: Placed) -> PortUse:
        assert load.part is not None
        try:
            return self._use(load.part, *_load_port(self.parts[load.part], load))
        except KeyProblem as problem:
            raise self.fault(f"{path}.{problem.key}", f'part "{load.part}": {problem}') from None

    def _has_mass(self, part: FittedPart) -> bool:
        """`rotor_mass` stands for all the rotor's parts."""
        operation = self.case.operation
        if operation.rotor_mass and part is self.free_rotor and part.densities:
            raise self.fault(
                "operation.rotor_mass",
                f'the density of "{part.name}", which floats, already gives the rotor its mass. Remove it, and give '
                "further masses under [loads].",
            )
        if operation.rotor_mass and self.on_rotor[part.name] and not part.table.held[0].is_hinge:
            return False
        loads_by_mass = operation.loads_by_mass if self.on_rotor[part.name] or operation.gravity else None
        if loads_by_mass and not part.densities:
            raise self.fault(
                f"parts.{part.name}.material.density", f"is missing, and {loads_by_mass} needs it. Add it."
            )
        is_wanted = loads_by_mass or self.case.has_own_inertia or self.case.timeline
        return bool(is_wanted or (operation.rotor_mass and part.table.held[0].floats))

    def _ported(self, part: FittedPart) -> PortedPart:
        body = part.reduced.body
        ports = self.ports[part.name]
        seat = Port(body.face_cloud(body.restraint.facets), part.seat_point) if part.table.held[0].is_hinge else None
        densities = part.densities
        has_mass = self._has_mass(part) and bool(part.densities)
        vibrates = has_mass and self.case.has_own_inertia and self.may_vibrate
        arrays = (
            each
            for port in (*ports, *filter(None, [seat]))
            for each in (port.cloud.points, port.cloud.weights, port.point)
        )
        inputs = digest(*(each.tobytes() for each in arrays)), densities, has_mass, vibrates
        key = digest(part.reduced.key, inputs)
        first = self.without_joints[part.name].count
        closed = slice(first, first + sum(each.interface.modes.count for each in self.joints[part.name].seats))
        return part.reduced.kept(
            "ports", key, lambda: PortedPart(part.reduced, key, closed, ports, seat, densities, has_mass, vibrates)
        )

    def _is_on_frame(self, part: FittedPart) -> bool:
        return bool(self.case.frame) and not (self.on_rotor[part.name] or part.table.host or part.is_free)

    def _footprint(self, seat: PortUse) -> Cloud:
        return self.ports[seat.part][seat.port].cloud

    def _contacts(self, part: FittedPart) -> Iterator[Cloud]:
        """The contact seats and the fits that touch a part, with their usual conductances."""
        body = part.reduced.body
        clouds = [seat.interface.across(body) for seat in self.joints[part.name].seats]
        for guest, copy, number in self.joints[part.name].guests:
            for seat in self.joints[guest].seats[number : number + 1]:
                points = self.hosts[guest].as_drawn(copy, seat.interface.face.points)
                clouds.append(
                    Cloud(body.skin.interpolation(seat.interface.others[copy]), points, seat.interface.face.areas)
                )
        return (replace(cloud, weights=USUAL_SEAT_HEAT_TRANSFER * cloud.weights) for cloud in clouds)

    def _warming(self, part: FittedPart) -> Warming | None:
        case = self.case
        table = part.table
        seats = [
            replace(cloud, weights=guest.table.seat_heat_transfer * cloud.weights)
            for guest in self.parts.values()
            if guest.table.host == part.name and guest.table.seat_heat_transfer
            for cloud in map(self._footprint, self.seats[guest.name])
        ]
        seats += self._contacts(part)
        bearings = case.bearings_on(part.name)
        spins = case.turns and self.on_rotor[part.name] != case.bearings[bearings[0]].travels
        grows = table.keeps_own_growth if self._is_on_frame(part) else table.held_grows
        # Where a gas's heat has nowhere else to go, every seat is taken to be on a frame at the gas's temperature.
        has_a_frame = self._is_on_frame(part) or (case.has_no_heat_sink and not table.host)
        on_frame = bool(case.heats and has_a_frame and table.seat_heat_transfer and not table.temperature)
        try:
            return warming_of(case, table, self._ported(part), part.materials, Setting(seats, on_frame, spins, grows))
        except KeyProblem as problem:
            raise self.fault(f"parts.{part.name}.{problem.key}", f"{table.geometry}: {problem}") from None

    def _seat_exchanges(self, part: FittedPart, warmings: Mapping[str, Warming | None]) -> tuple[Floats, ...]:
        own = warmings[part.name]
        hosts = warmings[part.table.host] if part.table.host else None
        seat = seat_of(part.reduced.body, part.table) if own and hosts and self.case.heats else None
        if not (own and hosts and seat):
            return ()
        footprints = list(map(self._footprint, self.seats[part.name]))
        inputs = own.conductor.key, hosts.conductor.key, part.table.seat_heat_transfer
        return part.reduced.kept(
            "seat exchanges",
            digest(inputs, *(each.points.tobytes() for each in footprints)),
            lambda: tuple(seat_exchange(own.modes, seat, hosts.modes, each) for each in footprints),
        )

    def placed(self) -> list[PlacedPart]:
        warmings = {name: self._warming(part) for name, part in self.parts.items()}
        return [
            PlacedPart(
                *(name, part.table, part.reduced, part.materials, part.copies, part.travel),
                on_rotor=self.on_rotor[name],
                without_joints=self.without_joints[name],
                joints=self.joints[name],
                ported=self._ported(part),
                load_ports={path: use for path, use in self.loads.items() if use.part == name},
                seats=self.seats[name],
                warming=warmings[name],
                seat_exchanges=self._seat_exchanges(part, warmings),
                on_frame=self._is_on_frame(part),
            )
            for name, part in self.parts.items()
        ]


def of_lower_order(case: Case, parts: Sequence[PlacedPart]) -> list[PlacedPart]:
    """The same parts with displacements of one order less and with fewer modes in their joints, for a static solve."""
    twins = [
        FittedPart(part.name, part.table, part.without_joints.of_lower_order, part.materials, part.copies, part.travel)
        for part in parts
    ]
    return _Mounting(case, twins, outlines_of(case), may_vibrate=False, detail=_COARSER_JOINTS).placed()


def mounted(case: Case, parts: Sequence[FittedPart], films: Films, may_vibrate: bool) -> list[PlacedPart]:
    return _Mounting(case, parts, films, may_vibrate).placed() if parts else []
