"""An elastic part as it sits in a machine."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.case.libraries.materials import Material
from padflex.case.tables.parts import Part
from padflex.parts.warming import Spin, Warming, spin_of
from padflex.solid.growth import seat_centre, stretched_seat
from padflex.solid.part import ReducedPart
from padflex.solid.ports import PortedPart
from padflex.support.arrays import Floats
from padflex.surfaces import motion_at, turned


@dataclass(frozen=True, eq=False)
class Copy:
    """One use of a part: turned, then moved. `films` are the ones that its faces meet there."""

    films: tuple[int, ...]
    rotation: Floats = field(default_factory=lambda: np.eye(3))
    shift: Floats = field(default_factory=lambda: np.zeros(3))

    def placed(self, drawn: Floats) -> Floats:
        """Points in the machine, from points in the drawing."""
        return drawn @ self.rotation.T + self.shift

    def drawn(self, placed: Floats) -> Floats:
        """Points in the drawing, from points in the machine."""
        return (placed - self.shift) @ self.rotation

    @property
    def motion_as_drawn(self) -> Floats:
        """6 by 6: from a rigid motion in the machine to the same one in the drawing."""
        return turned(self.rotation.T) @ motion_at(self.shift)


class PortUse(NamedTuple):
    """One port of one copy of a part."""

    part: str
    copy: int
    port: int


@dataclass(frozen=True, eq=False)
class FittedPart:
    """A part that is meshed, held and facing its films."""

    name: str
    table: Part
    reduced: ReducedPart
    materials: tuple[Material, ...]  # one for each body of the mesh
    copies: tuple[Copy, ...]

    @property
    def modulus(self) -> float:
        return self.table.material.youngs_modulus

    @property
    def densities(self) -> list[float] | None:
        known = [material.density for material in self.materials if material.density]
        return known if len(known) == len(self.materials) else None

    @property
    def mass(self) -> float | None:
        """Of one copy; None without a density."""
        return float(self.reduced.body.volumes @ self.densities) if self.densities else None

    @property
    def is_free(self) -> bool:
        return self.table.held[0].kind == "free"

    @cached_property
    def seat_point(self) -> Floats:
        """The centre of its ball or pivot, or else of its supported faces, as its mesh lies."""
        body = self.reduced.body
        at = self.table.held[0].at
        return body.source.placing.placed(np.array(at.point)) if at else seat_centre(body)

    @cached_property
    def seat_radius(self) -> float:
        """The greatest of the supported faces about their centre, across z."""
        body = self.reduced.body
        return float(
            np.linalg.norm((body.face_cloud(body.restraint.facets).points - self.seat_point)[:, :2], axis=1).max()
        )

    @property
    def length(self) -> float:
        """Along z."""
        return float(np.ptp(self.reduced.body.source.points[:, -1]))


@dataclass(frozen=True, eq=False)
class PlacedPart(FittedPart):
    """A fitted part in its machine: on the rotor or the stator, with its loads and its seats on other parts."""

    on_rotor: bool
    ported: PortedPart
    load_ports: dict[str, PortUse]  # by the path of each place in a result
    seats: tuple[PortUse, ...]  # where each copy sits on its host; none without a host
    warming: Warming | None
    seat_exchanges: tuple[Floats, ...]  # for each copy, as `seat_exchange` gives it; none where no heat passes
    on_frame: bool  # whether a frame that grows carries it

    @property
    def is_clamped_to_the_rotor(self) -> bool:
        return self.on_rotor and not (self.seats or self.table.held[0].floats)

    @cached_property
    def spin(self) -> Spin | None:
        """Its growth at 1 rad/s; None for a stator, or without a density."""
        return spin_of(self.ported, self.densities) if self.on_rotor and self.densities else None

    def frame_growth(self, copy: Copy) -> Floats:
        """The solution that a unit strain of the frame causes: it moves the seat, and may stretch it."""
        moved = np.tensordot(copy.placed(self.seat_point) @ copy.rotation, self.ported.rigid_solutions[:3], 1)
        if not (self.table.held[0].floats or self.table.keeps_own_growth):
            moved = moved + self.reduced.kept("frame", (), lambda: stretched_seat(self.reduced))
        return moved
