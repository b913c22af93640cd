"""Warnings for the places where the model stops being valid."""

import re
from collections.abc import Iterator
from itertools import compress

import numpy as np

from padflex.analysis.figures.readings import reading_of
from padflex.analysis.statics.coefficients import all_coefficients, rotor_coefficients
from padflex.analysis.statics.loading import drive_force
from padflex.analysis.verdict.held_face import held_face_warnings
from padflex.analysis.verdict.lift_off import lift_off_warnings
from padflex.case import units
from padflex.case.model import Case
from padflex.case.tables.directions import toward
from padflex.film.state import FilmState
from padflex.machine.feeds import MembraneJoint
from padflex.machine.state import MachineState
from padflex.parts.placed import PlacedPart
from padflex.parts.plates import films_centre, plate_centre
from padflex.results import BearingResult, BodyResult, PartResult, State
from padflex.solid.growth import seat_centre
from padflex.solid.places import distance_from
from padflex.surfaces import RIGID

USUAL_NOTCH = 3  # how many times the stress beside a corner a small real fillet may have
NOTABLE_POWER, NOTABLE_RISE = 1.0, 15.0  # watts of friction in a gas film, and kelvin if the gas took them all
SHORT_WAVES_DOUBT = 0.005  # of the flow
BOND_SCATTER = 0.15  # of a solid's stress beside the rim of a bond, from mesh to mesh; the error estimate misses it


def warnings_for(case: Case, point: MachineState, state: State) -> list[str]:
    by_kind: dict[str, list[tuple[str, str]]] = {}
    for name, bearing in state.bearings.items():
        if films := [point.films[place] for place in point.machine.films_of(name)]:
            for text in (
                *films[0].passed_limits(films, bearing),
                *_gap(case, name, films, bearing),
                *_gas_heat(case, bearing),
            ):
                by_kind.setdefault(re.sub(r"\d[\d.e+-]*", "", text), []).append((name, text))
    found = []
    for own in by_kind.values():  # a warning that many bearings share stands once
        also = f" Likewise in {', '.join(name for name, _ in own[1:])}." * (len(own) > 3)
        found += [f'Bearing "{name}": {text}{also}' for name, text in (own[:1] if also else own)]
    return [
        *found,
        *_parts(case, point, state),
        *_feeds(point, state),
        *_rotor(case, point, state),
        *_loads(case, point),
        *lift_off_warnings(point),
        *_pivots(point),
    ]


def _gap(case: Case, name: str, films: list[FilmState], bearing: BearingResult) -> Iterator[str]:
    if films[0].film.is_averaged and films[0].film.forms.passing:
        yield "a form passes over its film, and counts with its mean. `padflex motion` gives the motion that it causes."
    yield from dict.fromkeys(doubt for film in films for doubt in film.film.forms.doubts)
    flow_doubts = [film.film.short_waves.flow_doubt(film.gap) for film in films if film.film.short_waves]
    if max(flow_doubts, default=0) > SHORT_WAVES_DOUBT:
        yield (
            "its form has waves that are too short for the film's mesh. They count in the least gap, but not in the "
            f"load capacity, nor in the flow, which they may lower by {max(flow_doubts):.1%} or raise by half of that."
        )
    if (share := bearing.min_clearance / case.bearings[name].clearance) < 0.1:
        yield (
            f"close to touchdown: the least gap is {units.from_si(bearing.min_clearance, units.GAP)}, {share:.0%} of "
            "the clearance."
        )
    if max(float(np.max(high / low)) for low, high in (film.film.grid.extremes(film.gap) for film in films)) > 2:
        yield "the gap changes too quickly for the film's mesh. Check the figures with --check-mesh."


def _gas_heat(case: Case, bearing: BearingResult) -> Iterator[str]:
    """A gas carries off next to no heat, and the model has none in a gas bearing."""
    if case.fluid.kind != "gas" or bearing.friction_power < NOTABLE_POWER:
        return
    ratio = case.fluid.heat_capacity_ratio or 1.4
    carried_per_kelvin = (bearing.mass_flow or 0.0) * case.fluid.gas_constant * ratio / (ratio - 1)
    if bearing.friction_power > NOTABLE_RISE * carried_per_kelvin:
        yield (
            f"its friction makes {bearing.friction_power:.3g} W of heat, which the gas cannot carry off. The parts "
            "will warm and grow, and the model leaves that out. Give each part the `temperature` that it will reach."
        )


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


def _bonds(point: MachineState, part: PlacedPart, result: PartResult) -> Iterator[str]:
    peaks = reading_of(point, part).peaks
    uncertain = (1 + BOND_SCATTER) * peaks[3] > peaks[0]
    if bodies := " and ".join(f'"{name}"' for name in compress(result.by_body(), uncertain)):
        yield (
            f'The mesh may leave the stress in {bodies} of part "{part.name}" off by {100 * BOND_SCATTER:g} %, '
            "whatever its estimate, since it peaks beside the rim of a bond. Allow for that in the safety factor."
        )


def _parts(case: Case, point: MachineState, state: State) -> Iterator[str]:
    for part in point.machine.parts:
        result, body = state.parts[part.name], part.reduced.body
        yield from (f'Part "{part.name}": {text}' for text in part.reduced.notes)
        for name, own in result.by_body().items():
            lead = f'Part "{part.name}"' + f', body "{name}"' * bool(name)
            yield from (f"{lead}: {text}" for text in _yielding(own, result))
        yield from _bonds(point, part, result)
        if 2 * (result.fillet_von_mises or 0) > (result.max_von_mises or 0):
            stress = units.from_si(result.fillet_von_mises or 0, units.STRESS)
            yield (
                f'Part "{part.name}": a fillet or a hole is too small for the mesh. Its stress reads {stress}, and may '
                "be twice that or more, which the safety factor does not allow for."
            )
        if result.max_deflection > 0.01 * np.ptp(body.source.points, axis=0).max():
            yield f'Part "{part.name}": it deflects by more than 1 % of its size, and the model is linear.'
        radius = float(np.linalg.norm(body.in_space(body.source.points)[:, :2], axis=1).max())
        swelling = 0.2 * 7800 * point.condition.speed**2 * radius**3 / part.modulus  # of a steel disc's rim
        if part.on_rotor and swelling > 0.01 * point.machine.clearance and not part.spin:
            yield f'Part "{part.name}": it has no density, so its centrifugal growth is left out. Give it one.'
        if part.table.temperature and part.table.bearings and case.fluid.heats:
            yield (
                f'Part "{part.name}": it has a given temperature, and so takes no heat from its films, nor gives them '
                "any. To let it, give that temperature under `cooling`, for the faces that are held at it."
            )
        if films_centre(case, part.name) != plate_centre(case, part.name):
            yield (
                f'Part "{part.name}": it lies about the axis, and not about its films\' centre, since it covers them '
                "from there. For a plate about the films, put their centre on the axis."
            )
        if part.is_clamped_to_the_rotor:
            yield from (f'Part "{part.name}": {text}' for text in held_face_warnings(case, point, part))
        if part.on_rotor and point.condition.speed and not body.source.revolved:
            yield f'Part "{part.name}": it turns, but is solved at the angle at which it is drawn.'


def _pivots(point: MachineState) -> Iterator[str]:
    """A ball's or a pivot's `at` is in its part's drawing, and is easily given in the machine instead."""
    for part in point.machine.placed:
        if not (at := part.table.held[0].at):
            continue
        body, seat = part.reduced.body, seat_centre(part.reduced.body)
        outside = distance_from(body, part.seat_point)
        if_in_machine = min(np.linalg.norm(copy.drawn(np.array(at.point)) - seat) for copy in part.copies)
        if outside > body.source.diagonal / 4 or if_in_machine < 0.7 * np.linalg.norm(part.seat_point - seat):
            where = units.place_from_si(part.copies[0].placed(part.seat_point))
            far = f", which is {units.from_si(outside, units.LENGTH)} outside the part" if outside else ""
            yield (
                f'Part "{part.name}": its {part.table.held[0].kind} lies at ({where}) in the machine{far}. `held.at` '
                "is in the part's own drawing: for a built-in pad, x and y count from the pad's centre."
            )


def _feeds(point: MachineState, state: State) -> Iterator[str]:
    machine = point.machine
    for name, pump in state.pumps.items():
        flow, pressure = units.from_si(pump.flow, units.FLOW, 3), units.from_si(pump.pump_pressure, units.PRESSURE, 3)
        divides = any(spec.kind == "divider" for _, _, spec in machine.case.pumps[name].outlets(machine.case.bearings))
        if pump.at_limit and not divides:
            yield f'Pump "{name}": it is at its limit of {flow}, and holds only {pressure}.'
        elif divides and not pump.at_limit:
            yield f'Pump "{name}": its relief valve is open at {pressure}, and the divider gets only {flow}.'
    if not any(isinstance(joint, MembraneJoint) for joint in machine.feeds):
        return
    carried, arms = machine.carried[:RIGID], machine.arms[:RIGID]
    scaled = (rotor_coefficients(point)[0] / np.outer(arms, arms))[np.ix_(carried, carried)]
    values, ways = np.linalg.eigh(scaled + scaled.T)
    if values[0] < -1e-4 * np.abs(values).max():
        axis = machine.axes.name(np.flatnonzero(carried)[np.abs(ways[:, 0]).argmax()])
        check = (
            ""
            if machine.case.operation.rotor_mass or machine.case.has_own_inertia
            else " Give the rotor's mass to check."
        )
        yield (
            f"The membranes overcompensate: the stiffness in {axis} is negative, so the rotor moves against a load. "
            f"Such a bearing is unstable with all but a small mass.{check} Use stiffer membranes."
        )


def _rotor(case: Case, point: MachineState, state: State) -> Iterator[str]:
    arms, loaded = point.machine.arms, point.condition.loaded
    stiffness = all_coefficients(point)[0]
    if not point.machine.is_stable((stiffness / np.outer(arms, arms))[np.ix_(loaded, loaded)], loaded):
        yield "The equilibrium is statically unstable: the stiffness is negative in a loaded direction."
    # One bearing alone is part of some larger machine. Its tilt matters where the case loads it or gives an inertia.
    if (len(case.bearings) > 1 or loaded[3:RIGID].any() or case.operation.rotor_inertia) and not case.compensators:
        free = point.machine.axes.felt[:3]
        radius = max(coupling.film.footprint.size for coupling in point.machine.couplings) / 2
        if (
            share := state.tilt_stiffness / max(np.diag(state.stiffness.array)[:3][free].max() * radius**2, 1e-30)
        ) < 0.03 and not (point.machine.feeds and share < -0.03):
            yield (
                f"The rotor has next to no tilt stiffness: {state.tilt_stiffness / 1e3:.3g} N m/mrad, or "
                f"{share:.1%} of "
                "the stiffness times the radius squared. Divide the thrust recesses into sectors, or add a "
                "second journal."
            )


def _loads(case: Case, point: MachineState) -> Iterator[str]:
    machine = point.machine
    if not case.operation.drive_at and (driven := drive_force(machine)):
        key, force = driven
        place = units.place_from_si(machine.axes.drive_point)
        yield (
            f"{key}: no bearing carries its {units.from_si(float(np.linalg.norm(force)), units.FORCE)} along "
            f"{toward(force).name.lstrip('+-')}. The drive is taken to hold that at the centroid of the films, "
            f"({place}). Give its real place as operation.drive_at."
        )
    if case.operation.speed and (names := [name for name, bearing in case.bearings.items() if bearing.travels]):
        yield f'Bearing "{names[0]}": its recess turns with the rotor, and its gap is taken to turn with it.'
    for part in machine.parts:
        for path, use in part.load_ports.items():
            body = part.reduced.body
            if (arm := distance_from(body, part.ported.ports[use.port].point)) > body.source.diagonal / 3:
                away = units.from_si(arm, units.LENGTH)
                yield f'{path} is {away} from part "{part.name}", and is joined to it by a rigid arm.'
    for part in (part for part in machine.parts if part.is_free and part.on_rotor):
        spread = [
            f"loads.{name}"
            for name, load in case.loads.items()
            if load.part is None and (load.wrench.any() or load.mass)
        ]
        spread += [f"operation.load.{axis}" for axis, value in case.operation.load if value]
        spread += ["operation.rotor_mass"] * bool(case.operation.rotor_mass)
        held = machine.carried[:RIGID] & ~point.condition.loaded[:RIGID]
        spread += [f"the force that holds {machine.axes.name(axis)}" for axis in np.flatnonzero(held).tolist()]
        journals = [
            name for name, bearing in case.bearings.items() if bearing.radial_pattern and name not in case.compensators
        ]
        spread += [f'the force of bearing "{name}"' for name in journals if name not in case.bearings_on(part.name)]
        if spread:
            yield (
                f'Part "{part.name}" floats, and {" and ".join(spread)} has no place on it, so that is spread over it '
                "as its "
                "weight would be. Give a load its `part` and its place under [loads], and name each bearing that it "
                "faces."
            )
