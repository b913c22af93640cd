"""From a converged point to the figures of a result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from padflex.analysis.figures.readings import reading_of
from padflex.analysis.statics.coefficients import stiffness_and_damping
from padflex.analysis.statics.places import load_results, main_compliance, tilt_stiffness, tool_point
from padflex.analysis.statics.weakest import Gauge, matrix_of
from padflex.case.carrying import carried_directions
from padflex.case.model import Case
from padflex.film.state import FeedResult, Powers
from padflex.machine.state import MachineState
from padflex.parts.placed import PlacedPart
from padflex.results import BearingResult, BodyResult, HeatBalance, HeldFace, Matrix, PartResult, State, Vector
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, motion_at


def _temperatures(point: MachineState, places: list[int]) -> dict[str, Any]:
    if not (liquid := point.machine.liquid):
        return {}
    supply, heat, starts = liquid.temperature or 0.0, point.heat, point.machine.oil_starts
    restrictors = np.concatenate([point.rises[starts[place] + 1 : starts[place + 1]] for place in places])
    return {
        "film_temperature": supply + float(point.rises[starts[places]].mean()),
        "restrictor_temperature": supply + float(restrictors.mean()) if len(restrictors) else None,
        "outlet_temperature": supply
        + float(np.average(heat.outlet(point.rises)[places], weights=heat.carried[places])),
    }


def _gap_change(point: MachineState, places: list[int]) -> dict[str, float]:
    couplings = [point.machine.couplings[place] for place in places]
    causes = {"elastic": point.machine.deflection(point.forces), **point.growth} if point.machine.elastic else {}
    areas = np.concatenate([coupling.film.grid.node_areas for coupling in couplings])
    changes = {
        cause: np.concatenate([coupling.opening(own).lands for coupling in couplings]) for cause, own in causes.items()
    }
    if changes:
        changes["thermal"] += np.concatenate([coupling.frame_opening for coupling in couplings])
    if any(coupling.film.form.any() for coupling in couplings):
        changes["form"] = np.concatenate([coupling.film.form for coupling in couplings])
    return {cause: float(areas @ change / areas.sum()) + 0.0 for cause, change in changes.items()}


def _bearing(case: Case, point: MachineState, name: str) -> BearingResult:
    places = point.machine.films_of(name)
    films = [point.films[place] for place in places]
    lows, highs = zip(*(film.film.gap_range(film.gap) for film in films))
    return BearingResult(
        **sum((point.powers[place] for place in places), Powers()).figures(case.fluid),
        **vars(sum((film.feed_result() for film in films), FeedResult())),
        ruptured_share=float(np.mean([film.ruptured_share for film in films])),
        **_temperatures(point, places),
        min_clearance=min(lows),
        max_clearance=max(highs),
        max_pressure=max(float(film.pressure.max()) for film in films),
        force=Vector.of(np.sum([point.film_force(place) for place in places], axis=0)),
        gap_change=_gap_change(point, places),
        viscosity=float(np.mean([film.viscosity for film in films])),
    )


def _pivot(place: Floats) -> Vector:
    return Vector.of(np.pad(place, (RIGID - len(place), 0)))


def _part(case: Case, point: MachineState, part: PlacedPart) -> PartResult:
    body, own = part.reduced.body, {name.lower() for name in case.parts[part.name].bodies}
    densities = [material.density for material in part.materials]
    bodies = zip(body.source.body_names, body.volumes.tolist(), densities)
    facts: dict[str, Any] = {
        "side": "rotor" if part.on_rotor else "stator",
        "count": len(part.copies),
        "mass": part.mass,
        "body_masses": {name: volume * density for name, volume, density in bodies if density and name in own},
    }
    members = point.machine.members_of(part)
    facts["pivots"] = [_pivot(point.unknowns[member.hinge.own]) for member in members if member.hinge]
    if not point.machine.elastic:
        return PartResult(max_deflection=0.0, **facts)
    reading = reading_of(point, part)
    deflection, peaks, rises = reading.deflection, reading.peaks, reading.rises
    stresses = {
        name or "rest": BodyResult(
            max_von_mises=stress,
            corner_von_mises=corner,
            yield_strength=material.yield_strength,
            safety_factor=material.yield_strength / stress if material.yield_strength and stress else None,
        )
        for name, material, stress, corner in zip(body.source.body_names, part.materials, *peaks[:2].tolist())
    }
    weakest = min(stresses.values(), key=lambda each: each.safety_factor or math.inf)
    if rises:
        facts["min_temperature"] = case.reference_temperature + min(rises)
        facts["max_temperature"] = case.reference_temperature + max(rises)
    if part.is_clamped_to_the_rotor:
        centre = part.copies[0].placed(part.seat_point)
        facts["held_face"] = HeldFace(
            position=centre[2], displacement=Vector.of(motion_at(centre) @ point.displacement)
        )
    return PartResult(
        max_deflection=deflection,
        max_von_mises=peaks[0].max(),
        corner_von_mises=peaks[1].max(),
        fillet_von_mises=peaks[2].max() or None,
        yield_strength=weakest.yield_strength,
        safety_factor=weakest.safety_factor,
        bodies=stresses if len(stresses) > 1 else {},
        unknowns=3 * body.count,
        **facts,
    )


def _heat(point: MachineState, power: float) -> HeatBalance | None:
    if not (liquid := point.machine.liquid):
        return None
    heat, supply = point.heat, liquid.temperature or 0.0
    to_oil, cooled = float(heat.carried @ heat.outlet(point.rises)), heat.into_parts(point.rises)[1]
    return HeatBalance(
        supply_temperature=supply,
        outlet_temperature=supply + to_oil / float(heat.carried.sum()),
        heat_to_oil=to_oil,
        heat_to_cooling=cooled,
        imbalance=(power - to_oil - cooled) / power if power else 0.0,
    )


def weakest_figures(case: Case, stiffness: Floats, compliance: dict[str, float]) -> dict[str, Any]:
    found = Gauge(matrix_of(compliance), stiffness[:3, :3]).least(carried_directions(case))
    return {"least_stiffness": found.value, "weakest_direction": found.direction} if found else {}


def summarise(case: Case, point: MachineState, parts: Sequence[PlacedPart]) -> State:
    machine = point.machine
    of_joints = point.joint_bearings
    bearings = {
        name: of_joints[name][1] if name in of_joints else _bearing(case, point, name) for name in case.bearings
    }
    stiffness, damping = stiffness_and_damping(point)
    loads = load_results(point)
    compliance = main_compliance(point, loads)
    powers = point.total_powers
    return State(
        **powers.figures(case.fluid),
        displacement=Vector.of(point.displacement),
        force=Vector.of(point.force),
        stiffness=Matrix.of(stiffness),
        damping=Matrix.of(damping),
        main_load=machine.main_load,
        compliance=compliance,
        **weakest_figures(case, stiffness, compliance),
        tilt_stiffness=tilt_stiffness(point),
        min_clearance=min(bearing.min_clearance for bearing in bearings.values()),
        bearings=bearings,
        parts={part.name: _part(case, point, part) for part in parts},
        heat=_heat(point, powers.total_power),
        loads=loads,
        pumps=point.pumps,
        tool_point=tool_point(point),
        iterations=max(len(point.history) - 1, 0),
        residual=point.residual,
        residual_history=point.history,
    )
