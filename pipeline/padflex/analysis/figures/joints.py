"""The figures of seats, fits and bolts."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from padflex.components.assemblies import Assembly
from padflex.components.failures import JointOpens
from padflex.components.joint_balance import JointState
from padflex.components.members import Member
from padflex.components.seats import SeatState
from padflex.machine.state import MachineState
from padflex.model.slow_motion import TOLERANCE
from padflex.parts.placed import PlacedPart
from padflex.results import BoltResult, FitResult, SeatResult
from padflex.solvers.failures import Stalled
from padflex.solvers.roots import root_between
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, rigid_motion

_STARTS_TO_OPEN = 0.02  # of the area that tightening has closed
_AT_THE_PEAK = 0.01
_SOFTER = 1.01  # the step by which the joints' share of a compliance is found


class SeatInUse(NamedTuple):
    """One seat or fit of one member."""

    assembly: Assembly
    member: Member
    number: int  # among its assembly's
    state: SeatState

    @property
    def tightened(self) -> SeatState:
        return self.assembly.tightened.seats[self.number]

    @property
    def areas(self) -> Floats:
        return self.state.seat.interface.face.areas


def seats_in_use(state: MachineState) -> Iterator[SeatInUse]:
    """All the seats and fits of a machine."""
    for assembly, joints in zip(state.machine.bodies.assemblies, state.deformed.joints):
        for number, (member, seat) in enumerate(zip(assembly.seat_owners, joints.seats)):
            yield SeatInUse(assembly, member, number, seat)


def _closed_share(seats: Sequence[SeatInUse]) -> float:
    areas = np.concatenate([seat.areas for seat in seats])
    is_open = np.concatenate([seat.state.compressions < -1e-12 for seat in seats])
    return float(areas[~is_open].sum() / areas.sum())


def _opening_load(state: MachineState, seats: Sequence[SeatInUse]) -> float | None:
    """Of one member. From the tightened state, all the forces on the parts grow in proportion to those that it has."""
    assembly, member = seats[0][:2]
    forces = state.deformed.forces
    size = float(np.linalg.norm(member.rigid_amplitudes[:, :3].T @ state.parts.forces[member.unknowns]))
    if not member.part.joints.bolts or size < 1e-6 * state.gross_forces[:3].max():
        return None
    pinned = state.machine.bodies.mounting.deflection(forces)
    weights = np.concatenate([seat.areas * (seat.tightened.compressions > 0) for seat in seats])
    near = assembly.tightened.with_bolts_locked

    @cache
    def compression(factor: float) -> float:
        """That which all but `_STARTS_TO_OPEN` of the closed area exceeds."""
        nonlocal near
        try:
            near = assembly.balanced(factor * pinned, factor * forces, 0.0, near)
        except JointOpens:
            return -state.machine.clearance
        compressions = np.concatenate([near.seats[seat.number].compressions for seat in seats])
        return float(np.quantile(compressions, _STARTS_TO_OPEN, weights=weights, method="inverted_cdf"))

    closed = 0.0
    with suppress(Stalled):
        for factor in 2.0 ** np.arange(-1, 8):
            if compression(factor) < 0:
                return size * root_between(compression, closed, factor, xtol=1e-3, rtol=0.01)
            closed = factor
    return None


def _mean_stiffness(seats: Sequence[SeatInUse]) -> float:
    """By area, over what is closed."""
    weights = np.concatenate([seat.areas * (seat.state.pressures > 0) for seat in seats]) + 1e-300
    return float(
        np.average(np.concatenate([seat.state.law.stiffness(seat.state.pressures) for seat in seats]), weights=weights)
    )


def _peak_pressure(seat: SeatInUse) -> float:
    """That which only `_AT_THE_PEAK` of the closed area exceeds. At a seat's very edge the pressure has no bound."""
    pressures = seat.state.pressures
    weights = seat.areas * (pressures > 0) + 1e-300
    return float(np.quantile(pressures, 1 - _AT_THE_PEAK, weights=weights, method="inverted_cdf"))


def _seat(state: MachineState, by_copy: Sequence[Sequence[SeatInUse]]) -> SeatResult:
    every = [seat for seats in by_copy for seat in seats]
    opening_loads = [load for seats in by_copy if (load := _opening_load(state, seats)) is not None]
    return SeatResult(
        force=min(sum(seat.state.normal_force for seat in seats) for seats in by_copy),
        max_pressure=max(map(_peak_pressure, every)),
        max_opening=max(max(-seat.state.compressions.min(), 0.0) for seat in every),
        contact_stiffness=_mean_stiffness(every),
        opening_load=min(opening_loads, default=None),
        needed_friction=max(seat.state.needed_friction for seat in every),
    )


def _fit(copies: Sequence[SeatInUse], bodies: Sequence[str]) -> FitResult:
    """Its pressures are means over its round faces, without any shoulder."""
    first = copies[0]
    is_round = first.state.seat.interface.closing_per_interference > 0
    weights = first.areas * (is_round if is_round.any() else 1)
    return FitResult(
        bodies=list(bodies),
        interference=first.state.seat.table.interference or 0.0,
        pressure=min(np.average(each.state.pressures, weights=weights) for each in copies),
        assembled_pressure=min(np.average(each.tightened.pressures, weights=weights) for each in copies),
        max_pressure=max(map(_peak_pressure, copies)),
        contact_share=min(_closed_share([each]) for each in copies),
        needed_friction=max(each.state.needed_friction for each in copies),
    )


def _by_assembly(state: MachineState, part: PlacedPart) -> dict[str, float]:
    """What assembly does to a part's faces under its films, before any finishing."""
    machine = state.machine
    distortions = []
    closures = []
    for assembly in machine.bodies.assemblies:
        for film in (film for member in assembly.members if member.part is part for film in member.copy.films):
            gap = machine.gaps[film]
            grid = gap.film.grid
            surface = gap.film.footprint.surface
            opening = gap.opening(assembly.by_assembly).lands
            roots = np.sqrt(np.abs(grid.node_areas))
            terms = np.column_stack([np.ones(grid.count), rigid_motion(surface, *grid.nodes)])
            distortions.append(
                np.ptp(opening - terms @ np.linalg.lstsq(terms * roots[:, None], opening * roots, 1e-9)[0])
            )
            if gap.film.footprint.periodic and not surface.is_flat:
                closures.append(-2 * np.average(opening, weights=grid.node_areas))
    found = {"assembly_distortion": max(distortions)} if distortions else {}
    return found | ({"bore_closure": max(closures, key=abs)} if closures else {})


def joint_figures(state: MachineState, part: PlacedPart) -> dict[str, Any]:
    """Those of a PartResult. Each is that of the copy which is worst in it."""
    own = [seat for seat in seats_in_use(state) if seat.member.part is part]
    figures: dict[str, Any] = dict(_by_assembly(state, part))
    if not own:
        return figures
    by_copy = [[seat for seat in own if seat.member is member] for member in state.machine.members_of(part)]
    fits = part.reduced.body.source.fits
    first_fit = len(part.joints.seats) - len(fits)
    figures["fits"] = [
        _fit([seats[number] for seats in by_copy], fit.bodies) for number, fit in enumerate(fits, first_fit)
    ]
    if first_fit:
        seats = [each[:first_fit] for each in by_copy]
        figures |= {"contact_share": min(map(_closed_share, seats)), "seat": _seat(state, seats)}
    return figures


def _forces_by_row(assembly: Assembly, joints: JointState) -> Iterator[tuple[str, Floats, Floats, Floats]]:
    """The name of each row of bolts, with their forces, their stiffnesses and the areas under their heads."""
    rows = assembly.joints.bolts
    ends = np.cumsum([len(row.rings.feet) for row in rows], dtype=int)
    for row, forces in zip(rows, np.split(joints.bolt_forces, ends)):
        yield row.name, forces, row.stiffnesses, np.diag(row.rings.modes.gram)


def bolt_results(state: MachineState) -> dict[str, BoltResult]:
    """By the names of the case's [bolts]. Nothing where the parts are rigid."""
    pairs = zip(state.machine.bodies.assemblies, state.deformed.joints)
    rows = [row for pair in pairs for row in _forces_by_row(*pair)]
    results = {}
    for name, table in state.machine.case.bolts.items() if rows else ():
        forces, stiffnesses, areas = np.hstack([own for row_name, *own in rows if row_name == name])
        results[name] = BoltResult(
            forces=forces.tolist(),
            margins=(1 - forces / table.yield_force).tolist() if table.yield_force else [],
            preload=table.tightened_to,
            stiffness=stiffnesses.mean(),
            head_pressure=(forces / areas).max(),
            torque=table.torque_per_force and table.torque_per_force * table.tightened_to,
        )
    return results


def contact_compliance_share(state: MachineState) -> float | None:
    """The share of the compliance at the main load that the joints' faces make, along the axis where it is greatest.

    It is by how much that compliance grows as they soften. A rotor that the case holds is let shift for this.
    """
    machine = state.machine
    if not state.deformed.joints:
        return None
    floating = state.floating | (machine.carried & (np.arange(machine.coordinates) < RIGID // 2))
    forces = (1e-3 * state.gross_forces.max() + 1e-3) * machine.main_place.motion[:3][machine.axes.felt[:3]].T

    def compliances(softening: float) -> Floats:
        of_parts = state.deformed.compliance_of(machine.elastic_parts, softening)
        return np.sum(
            forces * state.quick_tangent(floating, TOLERANCE, of_parts).reaction(forces=forces).change, axis=0
        )

    usual = compliances(1.0)
    shares = (compliances(_SOFTER) - usual) / np.where(usual, usual, 1.0) / (_SOFTER - 1)
    return float(max(shares, key=abs, default=0.0))
