"""Warnings for the places where the model of an elastic part stops being valid."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from padflex.analysis.verdict.held_face import held_face_warnings
from padflex.case import units
from padflex.machine.state import MachineState
from padflex.parts.placed import PlacedPart
from padflex.parts.plates import films_centre, plate_centre
from padflex.results import BodyResult, PartResult, State
from padflex.solid.growth import seat_centre
from padflex.solid.places import distance_from

USUAL_NOTCH = 3  # how many times the stress beside a corner a small real fillet may have
BOND_SCATTER = 0.15  # of a solid's stress beside the rim of a bond, from mesh to mesh; the error estimate misses it


def _yielding(body: PartResult | BodyResult, part: PartResult) -> Iterator[str]:
    if not body.yield_strength:
        if part.safety_factor:
            yield "its material has no yield_strength, so the part's safety factor leaves it out."
        return
    peak, corner, strength = (
        units.from_si(stress or 0, units.STRESS)
        for stress in (body.max_von_mises, body.corner_von_mises, body.yield_strength)
    )
    if (body.max_von_mises or 0) > body.yield_strength:
        yield f"the peak stress of {peak} is above the yield strength of {strength}, and the model is elastic."
    elif min(body.corner_von_mises or 0, USUAL_NOTCH * (body.max_von_mises or 0)) > body.yield_strength:
        yield (
            f"the safety factor leaves out a sharp corner or the edge of a support, where the stress reaches {corner} "
            f"on this mesh, above the yield strength of {strength}. Draw the real fillet to get a real value."
        )


def _bonds(state: MachineState, part: PlacedPart, result: PartResult) -> Iterator[str]:
    reading = state.parts.reading(part)
    uncertain = (1 + BOND_SCATTER) * reading.bond_peak > reading.peak
    if bodies := " and ".join(f'"{name}"' for name in compress(result.by_body(), uncertain)):
        yield (
            f'The mesh may leave the stress in {bodies} of part "{part.name}" off by {100 * BOND_SCATTER:g} %, '
            "whatever its estimate, since it peaks beside the rim of a bond. Allow for that in the safety factor."
        )


def part_warnings(state: MachineState, figures: State) -> Iterator[str]:
    """Those of all elastic parts, from a state and its figures."""
    case = state.machine.case
    for part in state.machine.elastic_parts:
        result = figures.parts[part.name]
        body = part.reduced.body
        yield from (f'Part "{part.name}": {text}' for text in part.reduced.notes)
        for name, own in result.by_body().items():
            lead = f'Part "{part.name}"' + f', body "{name}"' * bool(name)
            yield from (f"{lead}: {text}" for text in _yielding(own, result))
        yield from _bonds(state, part, result)
        if 2 * (result.fillet_von_mises or 0) > (result.max_von_mises or 0):
            stress = units.from_si(result.fillet_von_mises or 0, units.STRESS)
            yield (
                f'Part "{part.name}": a fillet or a hole is too small for the mesh. Its stress reads {stress}, and may '
                "be twice that or more, which the safety factor does not allow for."
            )
        if result.max_deflection > 0.01 * np.ptp(body.source.points, axis=0).max():
            yield f'Part "{part.name}": it deflects by more than 1 % of its size, and the model is linear.'
        radius = float(np.linalg.norm(body.in_space(body.source.points)[:, :2], axis=1).max())
        swelling = 0.2 * 7800 * state.speed**2 * radius**3 / part.modulus  # of a steel disc's rim
        if part.on_rotor and swelling > 0.01 * state.machine.clearance and not part.spin:
            yield f'Part "{part.name}": it has no density, so its centrifugal growth is left out. Give it one.'
        if films_centre(case, part.name) != plate_centre(case, part.name):
            yield (
                f'Part "{part.name}": it lies about the axis, and not about its films\' centre, since it covers them '
                "from there. For a plate about the films, put their centre on the axis."
            )
        if part.is_clamped_to_the_rotor:
            yield from (f'Part "{part.name}": {text}' for text in held_face_warnings(case, state, part))
        if part.on_rotor and state.speed and not body.source.revolved:
            yield f'Part "{part.name}": it turns, but is solved at the angle at which it is drawn.'


def pivot_warnings(state: MachineState) -> Iterator[str]:
    """A ball's or a pivot's `at` is in its part's drawing, and is easily given in the machine instead."""
    for part in state.machine.placed_parts:
        if not (at := part.table.held[0].at):
            continue
        body = part.reduced.body
        seat = seat_centre(body)
        outside = distance_from(body, part.seat_point)
        if_in_machine = min(np.linalg.norm(copy.drawn(np.array(at.point)) - seat) for copy in part.copies)
        if outside > body.source.diagonal / 4 or if_in_machine < 0.7 * np.linalg.norm(part.seat_point - seat):
            where = units.place_from_si(part.copies[0].placed(part.seat_point))
            far = f", which is {units.from_si(outside, units.LENGTH)} outside the part" if outside else ""
            yield (
                f'Part "{part.name}": its {part.table.held[0].kind} lies at ({where}) in the machine{far}. `held.at` '
                "is in the part's own drawing: for a built-in pad, x and y count from the pad's centre."
            )
