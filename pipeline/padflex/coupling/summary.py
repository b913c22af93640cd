"""From a converged point to the figures of a result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from padflex.arrays import Floats
from padflex.case.model import Case
from padflex.coupling.coefficients import stiffness_and_damping
from padflex.coupling.machine import RIGID, Link
from padflex.coupling.newton import Point
from padflex.coupling.parts import Copy, PlacedPart
from padflex.film.reynolds import Change, FilmState
from padflex.results import BearingResult, Matrix, PartResult, State, Vector


def films_of(point: Point, bearing: str) -> list[tuple[Link, FilmState]]:
    return [(link, film) for link, film in zip(point.machine.links, point.films) if link.fed.bearing == bearing]


def film_powers(point: Point, link: Link, film: FilmState) -> dict[str, float]:
    """A plain journal has no supply: its flow is what leaks from its ends.

    A pump of its own works against its recess.
    """
    supply = film.feed.supply_pressure
    land = film.land_friction_power()
    return {
        "flow": float(film.recess_flows.sum()) if len(film.recess_flows) else film.outflow,
        "pumping_power": float(
            np.sum(film.recess_flows * (supply if math.isfinite(supply) else film.recess_pressures))
        ),
        "friction_power": land + film.recess_friction_power(link.fed.clearance + link.opening(point.unknowns).recesses),
        "land_friction_power": land,
    }


def _totals(case: Case, items: Sequence[Any]) -> dict[str, Any]:
    keys = ("flow", "pumping_power", "friction_power", "land_friction_power")
    totals: dict[str, Any] = {key: sum(item[key] for item in items) for key in keys}
    cooling = case.fluid.density * case.fluid.specific_heat * totals["flow"]
    heat = totals["pumping_power"] + totals["friction_power"]
    return totals | {
        "total_power": heat,
        "temperature_rise": heat / cooling if cooling > 1e-9 * heat and cooling > 0 else None,
    }


def _bearing(case: Case, point: Point, name: str) -> BearingResult:
    pairs = films_of(point, name)
    films = [film for _, film in pairs]
    lows, highs = zip(*(film.film.grid.extremes(film.gap) for film in films))
    fed = [each for film in films for each in zip(film.feed.restrictors, film.recess_flows.tolist(), film.feed.oils)]
    force = np.sum([link.forces(Change(film.pressure, film.recess_pressures))[:RIGID] for link, film in pairs], axis=0)
    return BearingResult(
        **_totals(case, [film_powers(point, link, film) for link, film in pairs]),
        recess_pressures=np.concatenate([film.recess_pressures for film in films]).tolist(),
        recess_flows=[flow for _, flow, _ in fed],
        restrictors=[restrictor.describe(flow, oil) for restrictor, flow, oil in fed],
        outflow=sum(film.outflow for film in films),
        min_clearance=float(np.concatenate(lows).min()),
        max_clearance=float(np.concatenate(highs).max()),
        max_pressure=max(float(film.pressure.max()) for film in films),
        ruptured_share=float(np.mean([film.ruptured_share for film in films])),
        force=Vector.of(force),
    )


def part_solution(point: Point, part: PlacedPart, copy: Copy) -> Floats:
    """At unit modulus, in the frame in which the part is drawn."""
    return part.reduced.solve(point.forces[point.machine.modes_of(copy)])


def _part(case: Case, point: Point, part: PlacedPart) -> PartResult:
    body = part.reduced.body
    densities = [material.density for material in part.materials]
    facts: dict[str, Any] = {
        "side": "rotor" if part.on_rotor else "stator",
        "count": len(part.copies),
        "mass": None if None in densities else float(body.volumes @ np.array(densities)),
    }
    own = {name.lower() for name in case.parts[part.name].bodies}
    bodies = zip(body.source.body_names, body.volumes.tolist(), densities)
    facts["body_masses"] = {name: volume * density for name, volume, density in bodies if density and name in own}
    if not point.machine.parts:
        return PartResult(max_deflection=0.0, **facts)
    deflection, corner, stresses = 0.0, 0.0, np.zeros(len(part.materials))
    for copy in part.copies:
        state = body.deformation(part_solution(point, part, copy), part.modulus)
        deflection = max(deflection, math.sqrt(np.einsum("pi,pi->p", state.displacement, state.displacement).max()))
        corner = max(corner, float(state.von_mises.max()))
        peaks = [state.von_mises[state.regular & (state.body == index)].max() for index in range(len(stresses))]
        stresses = np.maximum(stresses, peaks)
    margins = [
        (material.yield_strength / stress, material.yield_strength)
        for material, stress in zip(part.materials, stresses.tolist())
        if material.yield_strength and stress
    ]
    if margins:
        facts["safety_factor"], facts["yield_strength"] = min(margins)
    facts |= {"max_von_mises": float(stresses.max()), "corner_von_mises": corner}
    return PartResult(max_deflection=deflection, unknowns=3 * body.count, **facts)


def summarise(case: Case, point: Point, parts: Sequence[PlacedPart]) -> State:
    bearings = {name: _bearing(case, point, name) for name in case.bearings}
    stiffness, damping = stiffness_and_damping(point)
    return State(
        **_totals(case, list(bearings.values())),
        displacement=Vector.of(np.where(point.duty.loaded, point.unknowns[:RIGID], point.duty.values)),
        force=Vector.of(point.forces[:RIGID]),
        stiffness=Matrix.of(stiffness),
        damping=Matrix.of(damping),
        min_clearance=min(bearing.min_clearance for bearing in bearings.values()),
        bearings=bearings,
        parts={part.name: _part(case, point, part) for part in parts},
        iterations=len(point.history) - 1,
        residual=point.residual,
        residual_history=point.history,
    )
