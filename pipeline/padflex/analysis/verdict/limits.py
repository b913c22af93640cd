"""Warnings for the places where the model stops being valid."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from padflex.analysis.statics.coefficients import rotor_coefficients
from padflex.analysis.statics.loading import drive_force
from padflex.analysis.verdict.joint_limits import joint_warnings
from padflex.analysis.verdict.lift_off import lift_off_warnings
from padflex.analysis.verdict.part_limits import part_warnings, pivot_warnings
from padflex.case import units
from padflex.case.model import Case
from padflex.case.tables.directions import toward
from padflex.film.base import FilmState
from padflex.film.gas_limits import NOTABLE_POWER
from padflex.machine.state import MachineState
from padflex.model.layout import Kind
from padflex.results import BearingResult, State
from padflex.solid.places import distance_from
from padflex.solvers.stability import unstable_stage
from padflex.surfaces import RIGID

SHORT_WAVES_DOUBT = 0.005  # of the flow


def warnings_for(state: MachineState, figures: State) -> list[str]:
    """All the warnings about a steady state, from that state and its figures."""
    case = state.machine.case
    return [
        *bearing_warnings(state, figures),
        *part_warnings(state, figures),
        *joint_warnings(state),
        *_heat_of_a_gas(state, figures),
        *_pumps(state, figures),
        *_membranes(state),
        *_tilting_pads(state),
        *_rotor(case, state, figures),
        *_loads(case, state),
        *_own_components(state),
        *lift_off_warnings(state),
        *pivot_warnings(state),
    ]


def _kind(text: str) -> str:
    """A warning without its numbers and its bearings' names."""
    return re.sub(r'^Bearing ".*?": | Likewise in .*|\d[\d.e+-]*(, )?', "", text)


def new_warnings(found: Iterable[str], known: Iterable[str]) -> list[str]:
    """The first of each kind that is not among the known ones."""
    kinds = set(map(_kind, known))
    first = {_kind(text): text for text in reversed(list(found))}
    return [text for kind, text in reversed(first.items()) if kind not in kinds]


def bearing_warnings(state: MachineState, figures: State) -> Iterator[str]:
    """A warning that many bearings share stands once."""
    machine = state.machine
    by_kind: dict[str, list[tuple[str, str]]] = {}
    for name, bearing in figures.bearings.items():
        if numbers := machine.films_of(name):
            films = [state.films[number] for number in numbers]
            of_its_kind = machine.film_components[numbers[0]].limits(films, bearing)
            for text in (*of_its_kind, *_gap(films, bearing), *_hot_spot(state, numbers)):
                by_kind.setdefault(_kind(text), []).append((name, text))
    for alike in by_kind.values():
        if len(alike) > 3:
            name, text = alike[0]
            yield f'Bearing "{name}": {text} Likewise in {", ".join(other for other, _ in alike[1:])}.'
        else:
            yield from (f'Bearing "{name}": {text}' for name, text in alike)


def _gap(films: list[FilmState], bearing: BearingResult) -> Iterator[str]:
    if films[0].film.forms.is_averaged and films[0].film.forms.passing:
        yield "a form passes over its film, and counts with its mean. `padflex motion` gives the motion that it causes."
    yield from dict.fromkeys(doubt for film in films for doubt in film.film.forms.doubts)
    flow_doubts = [film.film.short_waves.flow_doubt(film.gap) for film in films if film.film.short_waves]
    if max(flow_doubts, default=0) > SHORT_WAVES_DOUBT:
        yield (
            "its form has waves that are too short for the film's mesh. They count in the least gap, but not in the "
            f"load capacity, nor in the flow, which they may lower by {max(flow_doubts):.1%} or raise by half of that."
        )
    if (share := bearing.min_clearance / films[0].film.clearance) < 0.1:
        yield (
            f"close to touchdown: the least gap is {units.from_si(bearing.min_clearance, units.GAP)}, {share:.0%} of "
            "the clearance."
        )
    if max(float(np.max(high / low)) for low, high in (film.film.grid.extremes(film.gap) for film in films)) > 2:
        yield "the gap changes too quickly for the film's mesh. Check the figures with --check-mesh."


def _hot_spot(state: MachineState, films: list[int]) -> list[str]:
    heats = [state.film_heats[film] for film in films] if state.film_heats else []
    return [doubt for heat in heats if (doubt := heat.hot_spot_doubt)][:1]


def _heat_of_a_gas(state: MachineState, figures: State) -> Iterator[str]:
    machine = state.machine
    if not (machine.case.fluid.kind == "gas" and figures.heat and figures.friction_power > NOTABLE_POWER):
        return
    friction = f"The films' friction makes {figures.friction_power:.3g} W of heat"
    if machine.case.has_no_heat_sink:
        yield (
            f"{friction}, and the case does not say where that goes. The parts' seats are taken to be on a frame that "
            "stays at the gas's temperature. Give the parts their `cooling`, or the case a [frame]."
        )
    elif sum(len(member.copy.films) for member in machine.bodies.members) < 2 * len(machine.films):
        yield f"{friction}. A side of a film that is no part takes its share of that, and is taken not to warm."


def _pumps(state: MachineState, figures: State) -> Iterator[str]:
    for name, pump in figures.pumps.items():
        flow = units.from_si(pump.flow, units.FLOW, 3)
        pressure = units.from_si(pump.pump_pressure, units.PRESSURE, 3)
        divides = state.machine.pumps[name].supply.divides
        if pump.at_limit and not divides:
            yield f'Pump "{name}": it is at its limit of {flow}, and holds only {pressure}.'
        elif divides and not pump.at_limit:
            yield f'Pump "{name}": its relief valve is open at {pressure}, and the divider gets only {flow}.'


def _membranes(state: MachineState) -> Iterator[str]:
    machine = state.machine
    if not machine.membranes:
        return
    carried = machine.carried[:RIGID]
    arms = machine.arms[:RIGID]
    scaled = (rotor_coefficients(state)[0] / np.outer(arms, arms))[np.ix_(carried, carried)]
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


def _rotor(case: Case, state: MachineState, figures: State) -> Iterator[str]:
    machine = state.machine
    floating = np.flatnonzero(state.floating)
    stiffness = state.coefficients().stiffness / np.outer(machine.arms, machine.arms)
    if unstable_stage(stiffness[np.ix_(floating, floating)], machine.layout.stages[floating]) is not None:
        yield "The equilibrium is statically unstable: the stiffness is negative in a loaded direction."

    # One bearing alone is part of some larger machine. Its tilt matters where the case loads it or gives an inertia.
    tilt_matters = len(case.bearings) > 1 or state.floating[3:RIGID].any() or case.operation.rotor_inertia
    if not (tilt_matters and machine.axes.carried[3:].any()) or case.compensators:
        return
    radius = max(film.footprint.size for film in machine.films) / 2
    greatest = np.diag(figures.stiffness.array)[:3][machine.axes.felt[:3]].max()
    share = figures.tilt_stiffness / max(greatest * radius**2, 1e-30)
    overcompensates = share < -0.03 and (machine.membranes or machine.layout.of_kind(Kind.PRESSURE).any())
    if share < 0.03 and not overcompensates:
        yield (
            f"The rotor has next to no tilt stiffness: {figures.tilt_stiffness / 1e3:.3g} N m/mrad, or {share:.1%} of "
            "the stiffness times the radius squared. Divide the thrust recesses into sectors, or add a second journal."
        )


def _tilting_pads(state: MachineState) -> Iterator[str]:
    idle = [pad.film.film for pad in state.machine.tilting_pads if pad.is_idle(state.evaluations)]
    for bearing in dict.fromkeys(film.bearing for film in idle):
        films = [film for film in state.machine.films if film.bearing == bearing]
        numbers = ", ".join(str(number) for number, film in enumerate(films) if film in idle)
        yield (
            f'Bearing "{bearing}": pad {numbers} carries next to no load, and may flutter. The modes of such a '
            "pad cannot be trusted. Give the pads more preload."
        )


def _own_components(state: MachineState) -> Iterator[str]:
    """The rotor is held in a motion that no bearing carries, so a component's force along that would go unnoticed."""
    machine = state.machine
    for name, own in state.own_components.items():
        motion = own.component.place.motion[:, :RIGID] / machine.arms[:RIGID]
        sizes = np.abs(own.force @ motion) + np.abs(np.diag(motion.T @ own.stiffness @ motion)) * machine.clearance
        unheld = sizes * ~machine.axes.carried * ~machine.axes.held
        if unheld.max() > 1e-3 * sizes.max():
            yield (
                f'Component "{name}" acts in {machine.axes.name(int(unheld.argmax()))}, which no bearing carries. The '
                "rotor is held at zero there, and does not rest on the component."
            )


def _loads(case: Case, state: MachineState) -> Iterator[str]:
    machine = state.machine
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
    for part in machine.elastic_parts:
        for path, use in part.load_ports.items():
            body = part.reduced.body
            if (arm := distance_from(body, part.ported.ports[use.port].point)) > body.source.diagonal / 3:
                away = units.from_si(arm, units.LENGTH)
                yield f'{path} is {away} from part "{part.name}", and is joined to it by a rigid arm.'
    for part in (part for part in machine.elastic_parts if part.is_free and part.on_rotor):
        spread = [
            f"loads.{name}"
            for name, load in case.loads.items()
            if load.part is None and (load.wrench.any() or load.mass)
        ]
        spread += [f"operation.load.{axis}" for axis, value in case.operation.load if value]
        spread += ["operation.rotor_mass"] * bool(case.operation.rotor_mass)
        held = machine.carried[:RIGID] & ~state.floating[:RIGID]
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
