"""Loads and masses enter an elastic rotor at its held face. These are the warnings where they belong elsewhere."""

from collections.abc import Iterator

import numpy as np

from padflex.case.model import Case
from padflex.case.units import place_from_si
from padflex.machine.state import MachineState
from padflex.parts.placed import PlacedPart
from padflex.surfaces import RIGID


def _load_off_the_face(case: Case, state: MachineState, part: PlacedPart) -> Iterator[str]:
    """It is the load that the part's own films carry. With the tilts held it has no line of action, but two journals
    could carry it at any place."""
    machine = state.machine
    faced = [film for copy in part.copies for film in copy.films]
    journals = {bearing.position for name in part.table.bearings if (bearing := case.bearings[name]).radial_pattern}
    tilts_free = state.floating[3:RIGID].any()
    if not (tilts_free or len(journals) > 1) or not state.condition.load.any():
        return
    load = -sum((state.film_evaluations[film].force for film in faced), np.zeros(RIGID))
    for member in machine.members_of(part):  # less the loads that act on the part itself
        by_amplitude = member.rigid_amplitudes.T * state.parts.forces[member.unknowns]
        load -= by_amplitude[:, part.ported.face_modes :].sum(axis=1)
    noise = 1e-4 * state.gross_forces[:3].max()
    centre = part.copies[0].placed(part.seat_point)
    radius = part.seat_radius
    radial = float(np.hypot(*load[:2]))
    force = radial if radial > noise else abs(load[2])
    if force <= noise:
        return
    far = radius + part.length / 20
    distance = float(np.linalg.norm((load[3:] - np.cross(centre, load[:3]))[:2])) / force
    if not tilts_free and max(distance, abs(centre[2]) * (radial > noise)) > far:
        yield (
            f"the load enters at its held face, at z = {place_from_si(centre[2])}, and with the tilts held that "
            "face also takes whatever moment keeps it square. Give the load's moments rx and ry to let it tilt."
        )
    elif distance > far:
        yield (
            f"the load's line of action passes {place_from_si(distance)} from the held face, which is at z = "
            f"{place_from_si(centre[2])}. The load enters at that face, as through a rigid arm, so the part does "
            'not bend as it would with the load on it there. Put it under [loads], with held = "free".'
        )


def held_face_warnings(case: Case, state: MachineState, part: PlacedPart) -> Iterator[str]:
    yield from _load_off_the_face(case, state, part)
    operation = case.operation
    radius = part.seat_radius
    held = part.copies[0].placed(part.seat_point)[2]
    ends = np.sort(part.reduced.body.source.points[:, -1])[[0, -1]]
    if operation.rotor_mass and abs(operation.rotor_centre - held) > radius + part.length / 20:
        yield (
            f"the centre of mass is at z = {place_from_si(operation.rotor_centre)}, but the mass hangs on the held "
            f"face, at z = {place_from_si(held)}. The modes are not those of a mass that sits on the part there."
        )
    if (tool := operation.tool_position) is not None and (
        abs(tool - held) > np.abs(ends - tool).min() + part.length / 4
        or (ends[0] + part.length / 20 < tool < ends[1] - part.length / 20 and abs(tool - held) > part.length / 20)
    ):
        yield f"the tool's load enters at its held face, at z = {place_from_si(held)}, which is not where the tool is."
