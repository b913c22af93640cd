"""Warnings for the places where the model stops being valid."""

import math
from collections.abc import Iterator

import numpy as np

from padflex.analysis.held_face import held_face_warnings
from padflex.analysis.requirements import oil_imbalance
from padflex.analysis.summary import places_of
from padflex.analysis.vibration import carried
from padflex.case import units
from padflex.case.model import Case
from padflex.film.gas import GasState
from padflex.film.reynolds import LiquidState
from padflex.film.state import FilmState
from padflex.machine.state import MachineState, is_stable
from padflex.results import BearingResult, BodyResult, PartResult, State
from padflex.surfaces import Cylinder

LAMINAR_FILM = 1000  # Reynolds number on the gap and the sliding speed, or on the flow per unit width
LAMINAR_TUBE = 2000
USUAL_NOTCH = 3  # how many times the stress beside a corner a small real fillet may have
TAYLOR_VORTICES = 41.2  # Re sqrt(gap / radius) at their onset between concentric cylinders


def warnings_for(case: Case, point: MachineState, state: State) -> list[str]:
    found = []
    for name, bearing in state.bearings.items():
        films = [point.films[place] for place in places_of(point, name)]
        liquid = [film for film in films if isinstance(film, LiquidState)]
        checks = [_gas(film) for film in films if isinstance(film, GasState)]
        if liquid:
            checks += [
                _film(liquid),
                _recesses(liquid, bearing),
                _restrictors(case, name, bearing),
                _heat(case, bearing),
            ]
        found += [
            f'Bearing "{name}": {text}' for check in (*checks, _gap(case, name, films, bearing)) for text in check
        ]
    return [*found, *_parts(case, point, state), *_rotor(case, point, state)]


def _gas(state: GasState) -> Iterator[str]:
    film, balance, grid = state.film, state.balance, state.film.grid
    pressure, speed = grid.at_points(balance.absolute), abs(state.speed) * np.linalg.norm(film.sliding, axis=-1)
    if (
        reynolds := float((pressure * film.per_pressure * speed * balance.depth).max()) / state.viscosity
    ) > LAMINAR_FILM:
        yield f"the film may be turbulent (Reynolds number {reynolds:.0f}), and the model is laminar."
    cell = np.diff(grid.lines[0]).max() * film.footprint.surface.stretch(grid.points[1])
    if (6 * state.viscosity * speed * cell / (pressure * balance.depth**2)).max() > 20:
        yield "at this speed the pressure changes too quickly for the film's mesh. Check the figures with --check-mesh."
    free_path = state.viscosity / film.gas.ambient_pressure * math.sqrt(math.pi / 2 / film.per_pressure)
    if (slip := 6 * free_path / state.gap.min()) > 0.1:
        yield f"the gas slips at the walls of so thin a gap, and flows up to {slip:.0%} more freely than in the model."
    rim = 4 * np.abs(state.hole_flows) / (math.pi * film.nozzle.diameter * state.viscosity)
    # The radius at which inertia, 54/35 of the mean velocity's head, weighs as much as friction in the radial outflow.
    reach = np.sqrt(54 / 35 * np.abs(state.hole_flows) * balance.hole_gaps / (24 * math.pi * state.viscosity))
    if film.holes and (
        reach.max() > np.ptp(film.footprint.v_edges) / 6 or balance.hole_gaps.max() > film.nozzle.diameter / 4
    ):
        yield "beside the holes the gas's inertia dips the pressure, which the model leaves out. Narrow the gap."
    if film.holes and rim.min() < 100 and not film.nozzle.discharge_coefficient:
        yield "a hole passes next to no gas, and its discharge coefficient is outside the range that it was fitted in."
    if film.holes and not film.gas.heat_capacity_ratio and abs(film.gas.gas_constant / 287 - 1) > 0.05:
        yield "the holes' flow takes the ratio of heats of air, 1.4, for another gas. Give fluid.heat_capacity_ratio."
    gas = film.gas
    if gas.sutherland_constant is None and abs(gas.temperature - (gas.viscosity_temperature or gas.temperature)) > 30:
        yield "the gas's viscosity follows its temperature as that of air does. Give fluid.sutherland_constant."
    if film.sideways > (mean := float(np.average(balance.depth, weights=grid.areas))) ** 3 / 12:
        yield (
            f"at a gap of {units.from_si(mean, units.GAP, 3)} the porous layer passes more gas sideways than the film "
            "does, which the model leaves out. The flow will be higher than given, by a tenth or far more."
        )


def _heat(case: Case, bearing: BearingResult) -> Iterator[str]:
    if (rise := bearing.temperature_rise or 0) > 15 and not case.fluid.heats:
        yield (
            f"the oil warms by {rise:.0f} K, but the solve keeps one viscosity. For the heat balance, give the fluid "
            "a name and a temperature in place of its viscosity."
        )
    elif rise > 40:
        yield f"the oil warms by {rise:.0f} K on its way, and the model gives each film one temperature."
    if (bearing.outlet_temperature or 0) > 373.15:
        yield "the oil leaves above 100 degC, beyond the range of its viscosity law."


def _film(films: list[LiquidState]) -> Iterator[str]:
    sliding = pressure_driven = taylor = inertia = 0.0
    for film in films:
        grid, surface, oil = film.film.grid, film.film.footprint.surface, film.oil
        gap, speed = grid.at_points(film.gap), abs(film.speed) * np.linalg.norm(film.film.sliding, axis=-1)
        reynolds = oil.density * speed * gap / oil.viscosity
        sliding = max(sliding, float(reynolds.max()))
        flux = gap**3 / (12 * oil.viscosity) * np.linalg.norm(grid.gradient(film.pressure), axis=-1)
        mean_flux = float(np.average(flux, weights=grid.areas))  # the peak, at a recess's corner, is singular
        pressure_driven = max(pressure_driven, oil.density * mean_flux / oil.viscosity)
        if isinstance(surface, Cylinder):
            taylor = max(taylor, float(np.average(reynolds * np.sqrt(gap / surface.radius), weights=grid.areas)))
        elif film.pressure.max() > 0:  # the centrifugal pressure of oil sheared between a turning and a still face
            inertia = max(inertia, 0.15 * oil.density * float(np.ptp(speed**2)) / float(film.pressure.max()))
    if max(sliding, pressure_driven) > LAMINAR_FILM or taylor > TAYLOR_VORTICES:
        yield (
            f"the film may be turbulent (Reynolds number {max(sliding, pressure_driven):.0f}), and the model is "
            "laminar. Friction will be higher and flow lower than given."
        )
    if inertia > 0.05:
        yield f"the oil's centrifugal pressure is about {inertia:.0%} of the film's, and the model leaves it out."


def _recesses(films: list[LiquidState], bearing: BearingResult) -> Iterator[str]:
    if not bearing.recess_pressures:
        if films[0].speed and not bearing.max_pressure > 1e-3:
            yield "a centred plain journal has no pressure. Its coefficients are those of a full film; load it."
        return
    film, depth = films[0], films[0].film.footprint.recess_depth
    if depth < 10 * (mean := (bearing.min_clearance + bearing.max_clearance) / 2):
        yield (
            f"the recess is shallow: {depth / mean:.1f} times the gap. Below 10 times, its pressure is not uniform "
            "as the model takes it. Deepen the recess."
        )
    speed = abs(film.speed) * max(float(np.linalg.norm(each.film.recess_sliding, axis=-1).max()) for each in films)
    if (reynolds := film.oil.density * speed * depth / film.oil.viscosity) > LAMINAR_FILM:
        yield (
            f"the flow in the recesses may be turbulent (Reynolds number {reynolds:.0f}). Their drag will be higher "
            "than given."
        )
    if bearing.ruptured_share > 0.005 or min(bearing.recess_pressures) <= 1e-9 * bearing.max_pressure:
        yield (
            f"the pressure would fall below ambient, so the film cavitates over {bearing.ruptured_share:.0%} of the "
            "lands and may draw in air. Raise the supply pressure, or lower the speed or the load."
        )
    if oil_imbalance(bearing):
        fed, leaving = (units.from_si(flow, units.FLOW, 3) for flow in (bearing.flow, bearing.outflow))
        yield (
            f"the ruptured film does not conserve oil: {fed} is fed in, and {leaving} leaves. Its flow, power and "
            "temperature rise are in doubt."
        )


def _restrictors(case: Case, name: str, bearing: BearingResult) -> Iterator[str]:
    given, found = case.bearings[name], {}
    for spec, facts, pressure in zip(given.restrictors, bearing.restrictors, bearing.recess_pressures):
        reynolds = facts.get("reynolds_number", math.nan)
        if spec.kind != "orifice" and reynolds > LAMINAR_TUBE:
            found["turbulent"] = (
                f"the {spec.kind} may be turbulent (Reynolds number {reynolds:.0f}, above {LAMINAR_TUBE}), and will "
                "pass less than given. Use a longer and wider one."
            )
        elif facts.get("entrance_loss", 0) > 0.25:  # about a tenth of the flow
            found["short"] = (
                f"the {spec.kind}'s entry and exit losses, which the model leaves out, add about "
                f"{facts['entrance_loss']:.0%} to its pressure drop. Use a longer and wider one."
            )
        elif spec.kind == "orifice" and reynolds < 100:
            found["viscous"] = (
                f"at a Reynolds number of {reynolds:.0f} the orifice's discharge coefficient is not constant."
            )
        if given.supply_pressure and pressure >= given.supply_pressure * (1 - 1e-9):
            found["full"] = "a recess has reached the supply pressure, so its restrictor no longer controls the flow."
    yield from found.values()


def _gap(case: Case, name: str, films: list[FilmState], bearing: BearingResult) -> Iterator[str]:
    if (share := bearing.min_clearance / case.bearings[name].clearance) < 0.1:
        yield (
            f"close to touchdown: the least gap is {units.from_si(bearing.min_clearance, units.GAP)}, {share:.0%} of "
            "the clearance."
        )
    if max(float(np.max(high / low)) for low, high in (film.film.grid.extremes(film.gap) for film in films)) > 2:
        yield "the gap changes too quickly for the film's mesh. Check the figures with --check-mesh."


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


def _parts(case: Case, point: MachineState, state: State) -> Iterator[str]:
    for part in point.machine.parts:
        result, body = state.parts[part.name], part.reduced.body
        yield from (f'Part "{part.name}": {text}' for text in part.reduced.notes)
        for name, own in result.by_body().items():
            lead = f'Part "{part.name}"' + f', body "{name}"' * bool(name)
            yield from (f"{lead}: {text}" for text in _yielding(own, result))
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
        if part.on_rotor:
            yield from (f'Part "{part.name}": {text}' for text in held_face_warnings(case, point, part))
        if part.on_rotor and point.condition.speed and not body.source.revolved:
            yield f'Part "{part.name}": it turns, but is solved at the angle at which it is drawn.'


def _rotor(case: Case, point: MachineState, state: State) -> Iterator[str]:
    arms, loaded = point.machine.arms, point.condition.loaded
    if not is_stable((state.stiffness.array / np.outer(arms, arms))[np.ix_(loaded, loaded)]):
        yield "The equilibrium is statically unstable: the stiffness is negative in a loaded direction."
    # One bearing alone is part of some larger machine. Its tilt matters where the case loads it or gives an inertia.
    if len(case.bearings) > 1 or loaded[3:].any() or case.operation.rotor_inertia:
        free = carried(point.machine)[:3]
        radius = max(coupling.film.footprint.size for coupling in point.machine.couplings) / 2
        if (
            share := state.tilt_stiffness / max(np.diag(state.stiffness.array)[:3][free].max() * radius**2, 1e-30)
        ) < 0.03:
            yield (
                f"The rotor has next to no tilt stiffness: {state.tilt_stiffness / 1e3:.3g} N m/mrad, or "
                f"{share:.1%} of "
                "the stiffness times the radius squared. Divide the thrust recesses into sectors, or add a "
                "second journal."
            )
