"""The displacement and the stress inside the elastic parts, recovered from the forces on their amplitudes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from padflex.components.bodies import Bodies, Deformed
from padflex.components.members import Member
from padflex.components.pressing import left_by_pressing
from padflex.parts.placed import Copy, PlacedPart
from padflex.solid.body import VOIGT, Deformation
from padflex.solid.corners import Gauges
from padflex.support.arrays import Floats


@dataclass(frozen=True)
class PartReading:
    """The greatest values over all copies of a part. Each `peak` is a von Mises stress, with an entry for each body."""

    deflection: float
    gauges: Gauges
    gauged: Floats  # the von Mises stress at each gauge
    peak: Floats  # clear of the sharp edges
    corner_peak: Floats  # with them
    fillet_peak: Floats  # on fillets and holes that are too small for the mesh
    bond_peak: Floats  # beside the rims of a solid's bonds
    rises: list[float]  # the least and the greatest temperature of each copy, above the reference


class Forcing(NamedTuple):
    """What moves the parts, beside heat and spin."""

    forces: Floats  # on all unknowns, without the joints'
    joints: Sequence[tuple[Floats, Floats]]  # for each assembly: the forces of its joints, and its loose motions
    deflections: Floats  # over all unknowns, which tell how each host moves its guests


def forced_solution(bodies: Bodies, member: Member, forcing: Forcing) -> Floats:
    """A member's displacements as its body solves them: at unit modulus, and in the frame of its drawing."""
    forces = forcing.forces
    rigid = member.carried_solution(forcing.deflections)
    for assembly, (of_joints, loose) in zip(bodies.assemblies, forcing.joints):
        if member in assembly.members:
            forces = forces + assembly.spread(of_joints)
            rigid = rigid + assembly.loose_solution(member, loose)
    own_forces = bodies.mounting.passed_to_hosts(forces)[member.unknowns]
    return member.part.ported.solve(own_forces) + member.part.modulus * rigid


class PartDeformations:
    """Those of one state, in which the parts are so `deformed`."""

    def __init__(self, deformed: Deformed, unknowns: Floats, speed: float) -> None:
        self._bodies = bodies = deformed.bodies
        self._unknowns = unknowns
        self._speed = speed
        self._forcing = Forcing(deformed.forces, [(each.forces, each.rigid) for each in deformed.joints], unknowns)
        self.forces = bodies.mounting.passed_to_hosts(deformed.forces)
        self._solutions: dict[Member, Floats] = {}
        self._readings: dict[PlacedPart, PartReading] = {}

    def _forced(self, member: Member, forcing: Forcing) -> Floats:
        pressed = left_by_pressing(member.part)
        return forced_solution(self._bodies, member, forcing) + (0.0 if pressed is None else pressed)

    def _whole_solution(self, member: Member) -> Floats:
        if member not in self._solutions:
            self._solutions[member] = self._solved(member)
        return self._solutions[member]

    def _solved(self, member: Member) -> Floats:
        part = member.part
        solution = self._forced(member, self._forcing)
        if self._speed and part.spin:
            solution += self._speed**2 * part.spin.solution
        if part.warming:
            solution += part.modulus * part.warming.solution(part.ported, self._temperatures(member))
        if part.on_frame and (frame := self._bodies.frame):
            solution += part.modulus * self._unknowns[frame.strain] * part.frame_growth(member.copy)
        return solution

    def _finished_off(self, member: Member) -> Floats | None:
        """The displacements from assembly, where the member is finished after that."""
        assemblies = self._bodies.assemblies
        own = next((each for each in assemblies if member in each.members), None)
        if not (own and member.part.table.finished_after_assembly):
            return None
        tightened = [(each.tightened.forces, each.tightened.rigid) for each in assemblies]
        return self._forced(member, Forcing(0 * self._unknowns, tightened, own.by_assembly))

    def solution(self, member: Member) -> Floats:
        """A member's displacements from its shape as it was made, as `forced_solution` gives them."""
        finished_off = self._finished_off(member)
        return self._whole_solution(member) - (0.0 if finished_off is None else finished_off)

    def _temperatures(self, member: Member) -> Floats:
        """The amplitudes of the modes of a member that warms."""
        return self._unknowns[self._bodies.temperatures[member]]

    def _as_drawn(self, member: Member) -> Deformation:
        part = member.part
        body = part.reduced.body
        deformation = body.deformation(self._whole_solution(member), part.modulus)
        if (finished_off := self._finished_off(member)) is not None:  # the stress of assembly stays
            moved = deformation.displacement - body.deformation(finished_off, part.modulus).displacement
            deformation = replace(deformation, displacement=moved)
        if not part.warming:
            return deformation
        rises = part.warming.modes.temperatures(self._temperatures(member))
        stresses_per_kelvin = [
            each.youngs_modulus * (each.thermal_expansion or 0) / (1 - 2 * each.poisson_ratio)
            for each in part.materials
        ]
        return body.warmed(deformation, rises, np.array(stresses_per_kelvin))

    def _members_of(self, part: PlacedPart) -> Iterator[Member]:
        return (member for member in self._bodies.members if member.part is part)

    def fields(self, part: PlacedPart) -> list[Deformation]:
        """Each copy of a part, in its place in the machine."""
        return [_placed(self._as_drawn(member), member.copy) for member in self._members_of(part)]

    def reading(self, part: PlacedPart) -> PartReading:
        """What a part's figures are read from."""
        if part not in self._readings:
            self._readings[part] = self._read(part)
        return self._readings[part]

    def _read(self, part: PlacedPart) -> PartReading:
        gauges = part.reduced.body.gauges
        deflection = 0.0
        gauged = np.zeros(len(gauges.body))
        corner_peak = np.zeros(len(part.materials))
        rises: list[float] = []
        for member in self._members_of(part):
            own = self._as_drawn(member)
            deflection = max(deflection, math.sqrt(np.einsum("pi,pi->p", own.displacement, own.displacement).max()))
            gauged = np.maximum(gauged, own.gauged * part.clear_gauges)
            is_clear = part.clear_of_bolts(part.reduced.body.drawn(own.points))
            np.maximum.at(corner_peak, own.body, own.von_mises * is_clear)
            if own.rise is not None:
                rises += [float(own.rise.min()), float(own.rise.max())]

        def by_body(stresses: Floats) -> Floats:
            peaks = np.zeros(len(part.materials))
            np.maximum.at(peaks, gauges.body, stresses)
            return peaks

        return PartReading(
            deflection,
            gauges,
            gauged,
            peak=by_body(gauged),
            corner_peak=corner_peak,
            fillet_peak=by_body(gauged * gauges.coarse),
            bond_peak=by_body(gauged * gauges.at_bond),
            rises=rises,
        )


def _placed(deformation: Deformation, copy: Copy) -> Deformation:
    """A deformation as it lies in the machine, from that in the part's drawing."""
    turn = copy.rotation
    stress = deformation.stress
    if np.trace(turn) < 3:
        tensor = np.empty((len(stress), 3, 3))
        tensor[:, VOIGT[0], VOIGT[1]] = stress
        tensor[:, VOIGT[1], VOIGT[0]] = stress
        stress = (turn @ tensor @ turn.T)[:, VOIGT[0], VOIGT[1]]
    points = copy.placed(deformation.points)
    return replace(deformation, points=points, displacement=deformation.displacement @ turn.T, stress=stress)
