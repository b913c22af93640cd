"""An elastic part as it sits in a machine."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from padflex.case.libraries.materials import Material
from padflex.case.tables.parts import Part
from padflex.parts.joints import PartJoints
from padflex.parts.warming import Spin, Warming, spin_of
from padflex.solid.growth import seat_centre, stretched_seat
from padflex.solid.part import ReducedPart
from padflex.solid.ports import PortedPart
from padflex.solid.skin import SurfacePoints
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import motion_at, turned

_AROUND_A_THREAD = 1.3  # head diameters
_BESIDE_A_HEAD = 0.4  # of its diameter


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
    travel: Floats  # by how much its copies are shifted from where the case puts them, as the films travel over it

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

    def material_at(self, spots: SurfacePoints) -> Material:
        """That at most of some spots of its skin."""
        body = self.reduced.body
        return self.materials[np.bincount(body.source.body[body.mesh.f2t[0, body.skin.facets[spots.facet]]]).argmax()]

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
    without_joints: ReducedPart  # `reduced` has the modes of its joints too
    joints: PartJoints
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

    def clear_of_bolts(self, places: Floats) -> Mask:
        """Which places of its drawing lie beyond its bolts' heads, and beyond the threads that are screwed into it.

        Under a head, its pressure is judged instead.
        """
        heads = [(row.rings.modes.points, _BESIDE_A_HEAD * row.table.head) for row in self.joints.bolts]
        threads = [(points, _AROUND_A_THREAD * head) for points, head in self.joints.threads]
        is_clear = np.ones(len(places), dtype=bool)
        for points, reach in heads + threads:
            is_clear &= KDTree(self.reduced.body.drawn(points)).query(places, distance_upper_bound=reach)[0] > reach
        return is_clear

    @cached_property
    def clear_gauges(self) -> Mask:
        """Those that are `clear_of_bolts`."""
        body = self.reduced.body
        return self.clear_of_bolts(body.gauges.weights @ body.source.points[body.averaging[0]])

    @property
    def _stretches_with_the_frame(self) -> bool:
        return not (self.table.held[0].floats or self.table.keeps_own_growth)

    def frame_growth(self, copy: Copy) -> Floats:
        """The solution that a unit strain of the frame causes: it moves the seat, and may stretch it."""
        moved = np.tensordot(copy.placed(self.seat_point) @ copy.rotation, self.ported.rigid_solutions[:3], 1)
        if self._stretches_with_the_frame:
            moved = moved + self.reduced.kept("frame", (), lambda: stretched_seat(self.reduced))
        return moved

    def _followed_by_the_ground(self, shift: Floats, strain: float) -> Floats:
        """Its amplitudes when only the frame, or the rigid rotor, moves: by a shift, and a strain about the seat."""
        amplitudes = np.zeros(self.ported.count)
        if not self.table.host:
            moved = self.joints.opened_by_the_ground(lambda points: shift + strain * (points - self.seat_point))
            amplitudes[self.joint_modes] = moved
        return amplitudes

    @property
    def joint_modes(self) -> slice:
        """The place of its own joints' modes among its amplitudes."""
        return slice(self.without_joints.count, self.without_joints.count + sum(self.joints.counts))

    def frame_amplitudes(self, copy: Copy) -> Floats:
        """Its amplitudes for a unit strain of the frame."""
        shift = copy.placed(self.seat_point) @ copy.rotation
        own = self.ported.amplitudes(self.frame_growth(copy)[None])[:, 0]
        return own + self._followed_by_the_ground(shift, self._stretches_with_the_frame)

    @cached_property
    def thermal_amplitudes(self) -> Floats:
        """(amplitude, mode of its temperature). A bolt grows too, at the temperature under its head."""
        assert self.warming
        if not self.joints.seats:
            return self.warming.amplitudes
        stretched = self._followed_by_the_ground(np.zeros(3), 1.0)
        amplitudes = self.warming.amplitudes + np.outer(stretched, self.warming.growth.seat_strains)
        growths = [row.growth(self.reduced.body, self.warming.modes) for row in self.joints.bolts]
        if growths:
            end = self.joint_modes.stop
            amplitudes[end - sum(map(len, growths)) : end] -= np.concatenate(growths)
        return amplitudes
