"""Loads and masses enter an elastic rotor at its held face. These are the warnings where they belong elsewhere."""

from collections.abc import Iterator

import numpy as np

from padflex.arrays import Floats
from padflex.case import units
from padflex.case.model import Case
from padflex.film.state import Change
from padflex.machine.machine import RIGID
from padflex.machine.parts import PlacedPart
from padflex.machine.state import MachineState


def moved(displacement: Floats, place: Floats) -> Floats:
    """How far a point that is joined rigidly to the rotor moves along x, y and z."""
    return displacement[:3] + np.cross([*displacement[3:], 0], place)


def _length(value: float) -> str:
    return units.from_si(round(value, 7), units.LENGTH)


def _load_off_the_face(case: Case, point: MachineState, part: PlacedPart) -> Iterator[str]:
    """It is the load that the part's own films carry. With the tilts held it has no line of action, but two journals
    could carry it at any place."""
    faced = [(point.machine.couplings[index], point.films[index]) for copy in part.copies for index in copy.films]
    bearings = [case.bearings[name] for name in case.parts[part.name].bearings]
    journals = {bearing.position for bearing in bearings if bearing.radial_pattern}
    tilts_free = point.condition.loaded[3:].any()
    if not (tilts_free or len(journals) > 1) or not point.condition.values[point.condition.loaded].any():
        return
    load = -np.sum([coupling.forces(Change(f.pressure, f.recess_pressures))[:RIGID] for coupling, f in faced], axis=0)
    noise = 1e-4 * max(float(coupling.gross_forces(film)[:3].max()) for coupling, film in faced)
    centre, radius = part.held_face
    radial = float(np.hypot(*load[:2]))
    force = radial if radial > noise else abs(load[2])
    if force <= noise:
        return
    far = radius + part.length / 20
    distance = float(np.linalg.norm(load[3:] - np.cross(centre, load[:3])[:2])) / force
    if not tilts_free and max(distance, abs(centre[2]) * (radial > noise)) > far:
        yield (
            f"the load enters at its held face, at z = {_length(centre[2])}, and with the tilts held that face also "
            "takes whatever moment keeps it square. Give the load's moments rx and ry to let it tilt."
        )
    elif distance > far:
        yield (
            f"the load's line of action passes {_length(distance)} from the held face, which is at z = "
            f"{_length(centre[2])}. The load enters at that face, as through a rigid arm, so the part does not bend as "
            "it would with the load on it there."
        )


def held_face_warnings(case: Case, point: MachineState, part: PlacedPart) -> Iterator[str]:
    yield from _load_off_the_face(case, point, part)
    operation, (centre, radius) = case.operation, part.held_face
    held, ends = centre[2], np.sort(part.reduced.body.source.points[:, -1])[[0, -1]]
    if operation.rotor_mass and abs(operation.rotor_centre - held) > radius + part.length / 20:
        yield (
            f"the centre of mass is at z = {_length(operation.rotor_centre)}, but the mass hangs on the held face, at "
            f"z = {_length(held)}. The modes are not those of a mass that sits on the part there."
        )
    if (tool := operation.tool_position) is not None and (
        abs(tool - held) > np.abs(ends - tool).min() + part.length / 4
        or (ends[0] + part.length / 20 < tool < ends[1] - part.length / 20 and abs(tool - held) > part.length / 20)
    ):
        yield f"the tool's load enters at its held face, at z = {_length(held)}, which is not where the tool is."
