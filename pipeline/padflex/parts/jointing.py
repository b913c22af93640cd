"""Giving each part the modes of its joints: its own, and those of the parts that are seated on it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.errors import InputError
from padflex.parts.bolting import most_on_a_circle, rings_of, threads_of
from padflex.parts.interfaces import HostSide, check_interferences, contact_tables, interfaces_of, other_side
from padflex.parts.joints import BoltRings, BoltRow, Interface, JointUse, PartJoints, Seat
from padflex.parts.placed import FittedPart
from padflex.solid.body import Tractions
from padflex.solid.joint_modes import Around, JointFace
from padflex.support.cache import digest


class _Geometry(NamedTuple):
    """Where a part's joints lie. It does not depend on their stiffness or on how tight they are."""

    interfaces: list[Interface]
    rings: list[BoltRings]
    own_faces: list[JointFace]  # one for each of both
    on_host: dict[tuple[int, int], JointFace]  # by the part's copy and the joint's number


def _own_tractions(interface: Interface) -> Tractions:
    readings = np.tile(np.arange(len(interface.face.areas)), 3)
    own = interface.modes.tractions(interface.face.spots[readings])
    if not interface.is_a_fit:
        return own
    modes, spots = next(other_side(interface))
    return Tractions.joined([own, modes.tractions(spots)])


def _geometry(case: Case, part: FittedPart, host: HostSide | None, detail: float, key: str) -> _Geometry:
    body = part.reduced.body
    bolts = case.bolts_of(part.name)
    recesses = max((face.film.recesses for face in part.reduced.faces), default=0)
    try:
        interfaces = interfaces_of(part, host, detail, Around(most_on_a_circle(bolts.values()), recesses))
    except KeyProblem as problem:
        raise InputError(f"{case.name}: parts.{part.name}.{problem.key}: {problem}") from None
    rings = []
    for name, own in bolts.items():
        try:
            rings.append(rings_of(body, own, [each.face for each in interfaces if not each.is_a_fit]))
        except KeyProblem as problem:
            raise InputError(f'{case.name}: bolts.{name}.{problem.key}: part "{part.name}": {problem}') from None

    all_modes = [each.modes for each in interfaces] + [each.modes for each in rings]
    tractions = [*map(_own_tractions, interfaces), *(each.modes.tractions(each.spots) for each in rings)]
    own_faces = [JointFace(key, modes, body.load_of(own)) for modes, own in zip(all_modes, tractions)]
    on_host = {}
    if host:
        pulls = {
            (copy, number): modes.tractions(spots)
            for number, interface in enumerate(interfaces)
            if not interface.is_a_fit
            for copy, (modes, spots) in enumerate(other_side(interface, host))
        }
        for number, (heads, table) in enumerate(zip(rings, bolts.values()), len(interfaces)):
            pulls |= {(copy, number): threads_of(heads, table, host, copy) for copy in range(len(part.copies))}
        load_of = host.part.reduced.body.load_of
        on_host = {use: JointFace(key, all_modes[use[1]], load_of(own)) for use, own in pulls.items()}
    return _Geometry(interfaces, rings, own_faces, on_host)


def _kept_geometry(case: Case, part: FittedPart, host: HostSide | None, detail: float) -> _Geometry:
    places = [(own.places.tobytes(), own.pulls, own.head, own.size) for own in case.bolts_of(part.name).values()]
    sticking = [table.friction_coefficient > 0 for _, table in contact_tables(part)]
    on = host and (
        host.part.reduced.key,
        [host.as_drawn(copy, np.eye(4, 3)).tobytes() for copy in range(len(host.copies))],
    )
    key = digest(part.reduced.key, places, sticking, on, detail)
    return part.reduced.kept("joints", key, partial(_geometry, case, part, host, detail, key))


def _guests_on(name: str, hosts: Mapping[str, HostSide], geometries: Mapping[str, _Geometry]) -> Iterator[JointUse]:
    for guest, geometry in geometries.items():
        if guest in hosts and hosts[guest].part.name == name:
            yield from (JointUse(guest, *use) for use in geometry.on_host)


def jointed(
    case: Case, parts: Mapping[str, FittedPart], hosts: Mapping[str, HostSide], detail: float
) -> dict[str, tuple[FittedPart, PartJoints]]:
    """Each part with the modes of its joints in its compliance, and those joints. Raises InputError.

    `hosts` are by the names of their guests. `detail` is one at the normal level of the mesh.
    """
    geometries = {
        name: _kept_geometry(case, part, hosts.get(name), detail)
        for name, part in parts.items()
        if contact_tables(part)
    }
    found = {}
    for name, part in parts.items():
        own = geometries.get(name, _Geometry([], [], [], {}))
        tables = contact_tables(part)
        try:
            check_interferences(tables, own.interfaces)
        except KeyProblem as problem:
            raise InputError(f"{case.name}: parts.{name}.{problem.key}: {problem}") from None
        guests = list(_guests_on(name, hosts, geometries))
        faces = own.own_faces + [geometries[use.part].on_host[use.copy, use.number] for use in guests]
        seats = [Seat(f"parts.{name}.{key}", table, each) for (key, table), each in zip(tables, own.interfaces)]
        bolts = [BoltRow(*row, rings) for row, rings in zip(case.bolts_of(name).items(), own.rings)]
        threads = [
            (hosts[guest].as_drawn(copy, rings.feet), table.head)
            for guest, copy in dict.fromkeys(use[:2] for use in guests)
            for rings, table in zip(geometries[guest].rings, case.bolts_of(guest).values())
        ]
        found[name] = replace(part, reduced=part.reduced.with_joints(faces)), PartJoints(seats, bolts, guests, threads)
    return found
