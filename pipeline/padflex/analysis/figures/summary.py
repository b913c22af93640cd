"""From a converged state of a machine to the figures of a result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from padflex.analysis.figures.joints import bolt_results, joint_figures
from padflex.analysis.statics.coefficients import stiffness_and_damping
from padflex.analysis.statics.places import load_results, main_compliance, tilt_stiffness, tool_point
from padflex.analysis.statics.weakest import Gauge, Weakest, matrix_of
from padflex.case.carrying import carried_directions
from padflex.case.model import Case
from padflex.components.film_heat import FilmHeatEvaluation
from padflex.film.figures import FeedFigures, Powers
from padflex.machine.state import MachineState
from padflex.parts.placed import PlacedPart
from padflex.results import BearingResult, BodyResult, HeatBalance, HeldFace, Matrix, PartResult, State, Vector
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, motion_at


def summarise(state: MachineState, parts: Sequence[PlacedPart]) -> State:
    """The static figures of a state, with those of some `parts`. Its dynamics are added later."""
    machine = state.machine
    case = machine.case
    bearings = {name: _bearing(state, name) for name in case.bearings}
    stiffness, damping = stiffness_and_damping(state)
    loads = load_results(state)
    compliance = main_compliance(state, loads)
    weakest = weakest_direction(case, stiffness, compliance)
    powers = state.total_powers
    return State(
        **powers.figures(case.fluid),
        displacement=Vector.of(state.displacement),
        force=Vector.of(state.force),
        stiffness=Matrix.of(stiffness),
        damping=Matrix.of(damping),
        main_load=machine.main_load,
        compliance=compliance,
        least_stiffness=weakest.value if weakest else None,
        weakest_direction=weakest.direction if weakest else None,
        tilt_stiffness=tilt_stiffness(state),
        min_clearance=min(bearing.min_clearance for bearing in bearings.values()),
        bearings=bearings,
        parts={part.name: _part(state, part) for part in parts},
        bolts=bolt_results(state),
        heat=_heat_balance(state, powers),
        loads=loads,
        pumps=state.pumps,
        components={name: own.figures() for name, own in state.own_components.items()},
        tool_point=tool_point(state),
        iterations=max(len(state.history) - 1, 0),
        residual=state.error,
        residual_history=state.history,
    )


def weakest_direction(case: Case, stiffness: Floats, compliance: dict[str, float]) -> Weakest | None:
    """The least that a gauge at the main load reads, from the rotor's stiffness and the compliance at that load."""
    return Gauge(matrix_of(compliance), stiffness[:3, :3]).least(carried_directions(case))


def _bearing(state: MachineState, name: str) -> BearingResult:
    machine = state.machine
    if compensator := machine.compensators.get(name):
        return compensator.figures(state.unknowns[compensator.rows])
    numbers = machine.films_of(name)
    evaluations = [state.film_evaluations[number] for number in numbers]
    films = [evaluation.state for evaluation in evaluations]
    least_gaps, greatest_gaps = zip(*(film.film.gap_range(film.gap) for film in films))
    feeds = sum((film.feed_figures() for film in films), FeedFigures())
    powers = sum((evaluation.powers for evaluation in evaluations), Powers())
    # Oil that leaves by a duct has passed through this bearing too, though the machine's flow counts it only once.
    passed_on = sum(max(flow, 0.0) for flow in feeds.edge_flows.values())
    return BearingResult(
        **(powers + Powers(flow=passed_on)).figures(machine.case.fluid),
        **vars(feeds + FeedFigures(outflow=passed_on)),
        **temperatures_of(state, numbers),
        ruptured_share=float(np.mean([film.ruptured_share for film in films])),
        min_clearance=min(least_gaps),
        max_clearance=max(greatest_gaps),
        max_pressure=max(float(film.pressure.max()) for film in films),
        force=Vector.of(np.sum([evaluation.force for evaluation in evaluations], axis=0)),
        gap_change=_gap_change(state, numbers),
        viscosity=float(np.mean([film.viscosity for film in films])),
    )


def _outlet_temperature(heats: Sequence[FilmHeatEvaluation]) -> float:
    """The mean of all that leaves some films, in kelvin."""
    per_kelvin, carried = np.sum([heat.drained for heat in heats], axis=0)
    return heats[0].heat.reference + heats[0].supplied + float(carried / per_kelvin)


def temperatures_of(state: MachineState, films: list[int]) -> dict[str, Any]:
    """Those of some films, in kelvin, by their names in a result. Nothing where the heat balance is off."""
    if not (all_heats := state.film_heats):
        return {}
    heats = [all_heats[film] for film in films]
    reference = state.machine.case.reference_temperature
    figures: dict[str, Any] = {
        "film_temperature": reference + float(np.mean([heat.mean for heat in heats])),
        "outlet_temperature": _outlet_temperature(heats),
        "max_temperature": max(float(np.concatenate(heat.field).max()) for heat in heats),
    }
    counts = [heat.heat.film.footprint.recesses for heat in heats]  # the joined edges follow these
    if sum(counts) and state.machine.case.fluid.kind == "liquid":
        in_restrictors = [state.unknowns[heat.heat.restrictors][:count] for heat, count in zip(heats, counts)]
        in_recesses = [heat.field.recesses[:count] for heat, count in zip(heats, counts)]
        figures["restrictor_temperature"] = reference + float(np.concatenate(in_restrictors).mean())
        figures["recess_temperatures"] = np.concatenate(in_recesses).tolist()
    return figures


def _gap_change(state: MachineState, films: list[int]) -> dict[str, float]:
    """The mean over the lands of some films, by its cause."""
    gaps = [state.machine.gaps[film] for film in films]
    changes: dict[str, list[Floats]] = {}
    if state.machine.elastic:
        thermal, centrifugal = state.growths
        changes["elastic"] = [gap.opening(state.deformed.by_forces).lands for gap in gaps]
        changes["thermal"] = [gap.opening(thermal).lands for gap in gaps]
        changes["centrifugal"] = [gap.opening(centrifugal).lands for gap in gaps]
    if state.deformed.joints:
        changes["assembly"] = [gap.opening(state.deformed.by_assembly).lands for gap in gaps]
    if any(gap.form.any() for gap in gaps):
        changes["form"] = [gap.form for gap in gaps]
    areas = np.concatenate([gap.film.grid.node_areas for gap in gaps])
    return {cause: float(areas @ np.concatenate(own) / areas.sum()) + 0.0 for cause, own in changes.items()}


def _heat_balance(state: MachineState, powers: Powers) -> HeatBalance | None:
    """A gas's pumping power makes its heat in the compressor, and none in the machine."""
    if not (heats := state.film_heats):
        return None
    case = state.machine.case
    power = powers.total_power if case.fluid.kind == "liquid" else powers.friction_power
    to_fluid = sum(heat.heat_to_fluid for heat in heats)
    to_cooling = state.heat_to_cooling
    stored = power - to_fluid - to_cooling if state.condition.step else 0.0
    frame = state.machine.temperatures.frame if case.frame and case.frame.cooling else None
    return HeatBalance(
        supply_temperature=case.reference_temperature + heats[0].supplied,
        outlet_temperature=_outlet_temperature(heats),
        frame_temperature=None if frame is None else case.reference_temperature + state.unknowns[frame],
        heat_to_oil=to_fluid,
        heat_to_cooling=to_cooling,
        heat_stored=stored,
        imbalance=(power - to_fluid - to_cooling - stored) / power if power else 0.0,
    )


def _part(state: MachineState, part: PlacedPart) -> PartResult:
    body = part.reduced.body
    with_own_material = {name.lower() for name in part.table.bodies}
    body_masses = {
        name: volume * material.density
        for name, volume, material in zip(body.source.body_names, body.volumes.tolist(), part.materials)
        if material.density and name in with_own_material
    }
    # A hinge that only tilts has no coordinates for its shifts.
    on_hinges = [state.unknowns[member.hinge.rows] for member in state.machine.members_of(part) if member.hinge]
    as_rigid: dict[str, Any] = {
        "side": "rotor" if part.on_rotor else "stator",
        "count": len(part.copies),
        "mass": part.mass,
        "body_masses": body_masses,
        "pivots": [Vector.of(np.pad(position, (RIGID - len(position), 0))) for position in on_hinges],
    }
    if not state.machine.elastic:
        return PartResult(max_deflection=0.0, **as_rigid)

    reading = state.parts.reading(part)
    stresses = {
        name or "rest": BodyResult(
            max_von_mises=peak,
            corner_von_mises=corner_peak,
            yield_strength=material.yield_strength,
            safety_factor=material.yield_strength / peak if material.yield_strength and peak else None,
        )
        for name, material, peak, corner_peak in zip(
            body.source.body_names, part.materials, reading.peak.tolist(), reading.corner_peak.tolist()
        )
    }
    weakest = min(stresses.values(), key=lambda each: each.safety_factor or math.inf)
    reference = state.machine.case.reference_temperature
    return PartResult(
        **as_rigid,
        **joint_figures(state, part),
        max_deflection=reading.deflection,
        max_von_mises=reading.peak.max(),
        corner_von_mises=reading.corner_peak.max(),
        fillet_von_mises=reading.fillet_peak.max() or None,
        yield_strength=weakest.yield_strength,
        safety_factor=weakest.safety_factor,
        bodies=stresses if len(stresses) > 1 else {},
        held_face=_held_face(state, part) if part.is_clamped_to_the_rotor else None,
        min_temperature=reference + min(reading.rises) if reading.rises else None,
        max_temperature=reference + max(reading.rises) if reading.rises else None,
        unknowns=3 * body.count,
    )


def _held_face(state: MachineState, part: PlacedPart) -> HeldFace:
    centre = part.copies[0].placed(part.seat_point)
    return HeldFace(position=centre[2], displacement=Vector.of(motion_at(centre) @ state.displacement))
