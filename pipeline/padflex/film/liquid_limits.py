"""Where the model of a liquid film and its restrictors stops being valid."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from padflex.case import units
from padflex.case.bearings import BearingTable
from padflex.case.fluids import Liquid
from padflex.results import BearingResult
from padflex.surfaces import Cylinder

if TYPE_CHECKING:
    from padflex.film.reynolds import LiquidState

LAMINAR_FILM = 1000  # Reynolds number on the gap and the sliding speed, or on the flow per unit width
LAMINAR_TUBE = 2000
TAYLOR_VORTICES = 41.2  # Re sqrt(gap / radius) at their onset between concentric cylinders


def passed_limits(films: Sequence["LiquidState"], bearing: BearingResult) -> Iterator[str]:
    yield from _film(films)
    yield from _recesses(films, bearing)
    yield from _restrictors(films[0].film.table, bearing)
    yield from _heat(films[0].film.liquid, bearing)


def _heat(liquid: Liquid, bearing: BearingResult) -> Iterator[str]:
    if (rise := bearing.temperature_rise or 0) > 15 and not liquid.heats:
        yield (
            f"the oil warms by {rise:.0f} K, but the solve keeps one viscosity. For the heat balance, give the fluid "
            "a name and a temperature in place of its viscosity."
        )
    elif rise > 40:
        yield f"the oil warms by {rise:.0f} K on its way, and the model gives each film one temperature."
    if (bearing.outlet_temperature or 0) > 373.15:
        yield "the oil leaves above 100 degC, beyond the range of its viscosity law."


def _film(films: Sequence["LiquidState"]) -> Iterator[str]:
    sliding = pressure_driven = taylor = inertia = 0.0
    for film in films:
        grid, surface, oil = film.film.grid, film.film.footprint.surface, film.oil
        gap, speed = grid.at_points(film.gap), np.linalg.norm(film.velocity, axis=-1)
        reynolds = oil.density * speed * gap / oil.viscosity
        sliding = max(sliding, float(reynolds.max()))
        flux = gap**3 / (12 * oil.viscosity) * np.linalg.norm(grid.gradient(film.pressure), axis=-1)
        mean_flux = float(np.average(flux, weights=grid.areas))  # the peak, at a recess's corner, is singular
        pressure_driven = max(pressure_driven, oil.density * mean_flux / oil.viscosity)
        if isinstance(surface, Cylinder):
            taylor = max(taylor, float(np.average(reynolds * np.sqrt(gap / surface.radius), weights=grid.areas)))
        if film.pressure.max() > 0:  # the centrifugal pressure of oil sheared between a turning and a still face
            inertia = max(inertia, 0.15 * oil.density * float(np.ptp(speed**2)) / float(film.pressure.max()))
    if max(sliding, pressure_driven) > LAMINAR_FILM or taylor > TAYLOR_VORTICES:
        yield (
            f"the film may be turbulent (Reynolds number {max(sliding, pressure_driven):.0f}), and the model is "
            "laminar. Friction will be higher and flow lower than given."
        )
    if inertia > 0.05:
        yield f"the oil's centrifugal pressure is about {inertia:.0%} of the film's, and the model leaves it out."


def _recesses(films: Sequence["LiquidState"], bearing: BearingResult) -> Iterator[str]:
    if not bearing.recess_pressures:
        if films[0].motion and not bearing.max_pressure > 1e-3:
            yield "a centred plain journal has no pressure. Its coefficients are those of a full film; load it."
        return
    film, depth = films[0], films[0].film.footprint.recess_depth
    if depth < 10 * (mean := (bearing.min_clearance + bearing.max_clearance) / 2):
        yield (
            f"the recess is shallow: {depth / mean:.1f} times the gap. Below 10 times, its pressure is not uniform "
            "as the model takes it. Deepen the recess."
        )
    speed = max(float(np.linalg.norm(each.recess_velocity, axis=-1).max()) for each in films)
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
    if bearing.oil_imbalance:
        fed, leaving = (units.from_si(flow, units.FLOW, 3) for flow in (bearing.flow, bearing.outflow))
        yield (
            f"the ruptured film does not conserve oil: {fed} is fed in, and {leaving} leaves. Its flow, power and "
            "temperature rise are in doubt."
        )


def _restrictors(given: BearingTable, bearing: BearingResult) -> Iterator[str]:
    found = {}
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
