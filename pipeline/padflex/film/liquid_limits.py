"""Where the model of a liquid film and its restrictors stops being valid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from padflex.case import units
from padflex.case.restrictors.base import Pressures, Working
from padflex.case.restrictors.stock import long_capillary_remarks
from padflex.case.restrictors.tubes import LAMINAR_TUBE
from padflex.case.tables.fluids import Liquid
from padflex.film.friction import recess_friction
from padflex.film.liquid import LiquidState
from padflex.fluids.turbulence import ONSET, SLIDING_ONSET, USUAL_ENTRY_LOSS
from padflex.results import BearingResult
from padflex.surfaces import Cylinder, Sphere

_NOTABLE_TURBULENCE = 0.1  # of a bearing's power
TAYLOR_VORTICES = 41.2  # Re sqrt(gap / radius) at their onset between concentric cylinders


def liquid_limits(films: Sequence[LiquidState], bearing: BearingResult) -> Iterator[str]:
    """The warnings for one bearing, from the states of its films and from its figures."""
    yield from _film(films)
    yield from _recesses(films, bearing)
    if min([*bearing.recess_pressures, *bearing.edge_pressures.values()], default=0) < 0:
        yield "a duct is below ambient pressure. In truth it would starve, which the model leaves out."
    yield from _restrictors(films, bearing)
    yield from _heat(films[0].film.liquid, bearing)


def _heat(liquid: Liquid, bearing: BearingResult) -> Iterator[str]:
    if (rise := bearing.temperature_rise or 0) > 15 and not liquid.heats:
        yield (
            f"the oil warms by {rise:.0f} K, but the solve keeps one viscosity. For the heat balance, give the fluid "
            "a name and a temperature in place of its viscosity."
        )
    if (bearing.max_temperature or 0) > 373.15:
        yield "the oil passes 100 degC, beyond the range of its viscosity law."


def _film(films: Sequence[LiquidState]) -> Iterator[str]:
    turbulent = reynolds = taylor = inertia = entry = 0.0
    for film in films:
        grid = film.film.grid
        surface = film.film.footprint.surface
        density = film.flow.density
        flow = film.flow
        driven = flow.driven(film.slope)
        flow = replace(flow, turbulence=True)
        sliding = flow.reynolds(film.velocity)
        peak = float(film.pressure.max())
        turbulent = max(
            turbulent,
            float(np.average((flow.wall_reynolds(driven) > ONSET) | (sliding > SLIDING_ONSET), weights=grid.areas)),
        )
        reynolds = max(reynolds, float(np.average(np.hypot(sliding, flow.reynolds(driven)), weights=grid.areas)))
        if isinstance(surface, Cylinder | Sphere):
            taylor = max(taylor, float(np.average(sliding * np.sqrt(flow.gap / surface.radius), weights=grid.areas)))
        if peak > 0 and np.ptp(radii := np.linalg.norm(surface.points(*grid.points)[..., :2], axis=-1)):
            # The centrifugal pressure of oil sheared between a turning and a still face.
            inertia = max(inertia, 0.15 * density * film.motion.speed**2 * float(np.ptp(radii**2)) / peak)
        if peak > 0 and film.film.footprint.recesses and film.film.entry_loss is None:
            weights = np.linalg.norm(grid.entries, axis=-1) * grid.areas
            left_out = np.sum(driven**2, axis=-1) * (flow.reynolds(driven) < 1.5 * ONSET)
            entry = max(entry, USUAL_ENTRY_LOSS * density / 2 * float(np.average(left_out, weights=weights)) / peak)
    tubes = (
        facts.get("reynolds_number", 0)
        for film in films
        for facts in film.feed_figures().restrictors
        if "drag" in facts
    )
    if not films[0].flow.turbulence and (turbulent > 0.02 or max(tubes, default=0) > LAMINAR_TUBE):
        yield "the flow would be turbulent, but fluid.turbulence is off. Friction is higher and flow lower than given."
    elif turbulent > 0.02:
        yield (
            f"the film is turbulent, or turning so, over {turbulent:.0%} of the lands (mean Reynolds number "
            f"{reynolds:.0f}). No bearing experiment has checked the law for that, and it leaves out the oil's inertia."
        )
    elif taylor > TAYLOR_VORTICES:
        yield "Taylor vortices may form in the film, and the model is laminar. Friction will be higher than given."
    if inertia > 0.05:
        yield f"the oil's centrifugal pressure is about {inertia:.0%} of the film's, and the model leaves it out."
    if entry > 0.05:
        yield (
            f"the oil loses about {entry:.0%} of its pressure as it enters the lands, which the laminar law leaves "
            f"out. Add entry_loss = {USUAL_ENTRY_LOSS} to the bearing."
        )


def _turbulent_recess_friction(state: LiquidState) -> float:
    """The power by which the recesses' drag is above that of laminar flow."""
    if not state.motion:
        return 0.0
    film = state.film
    flow = (film.grid, state.recess_velocity, state.motion.speed * film.circling, state.surroundings.recess_gaps)
    as_it_is, laminar = (
        recess_friction(*flow, state.recess_viscosities, liquid)
        for liquid in (film.liquid, film.liquid.model_copy(update={"turbulence": False}))
    )
    return float(np.sum(as_it_is - laminar))


def _recesses(films: Sequence[LiquidState], bearing: BearingResult) -> Iterator[str]:
    if not bearing.recess_pressures:
        if films[0].motion and not bearing.max_pressure > 1e-3:
            yield "a centred plain journal has no pressure. Its coefficients are those of a full film; load it."
        return
    film = films[0]
    depths = films[0].film.footprint.recess_depths
    in_gaps = round(2 * min(depths) / (bearing.min_clearance + bearing.max_clearance), 9)
    if in_gaps < 10:
        yield (
            f"the recess is shallow: {min(in_gaps, 9.9):.1f} times the gap. Below 10 times, its pressure is not "
            "uniform as the model takes it. Deepen the recess."
        )
    if (share := sum(map(_turbulent_recess_friction, films)) / (bearing.total_power or 1)) > _NOTABLE_TURBULENCE:
        yield (
            f"the flow in the recesses is turbulent, and that makes {share:.0%} of its power and its heat, by a law "
            "that no bearing experiment has checked. The ram pressure at their ends is left out."
        )
    if starved := [str(recess) for recess, fill in enumerate(bearing.recess_fills) if fill < 1]:
        yield (
            f"recess {', '.join(starved)} is starved: the film drags out more oil than the restrictor gives, and may "
            "draw in air. Raise the supply pressure, or lower the speed or the load."
        )
    has_grooves = any(spec.kind == "none" for spec in film.film.table.restrictors)
    if bearing.ruptured_share > 0.02 and not has_grooves and not starved:
        yield (
            f"the film cavitates over {bearing.ruptured_share:.0%} of the lands, and may draw in air. Raise the supply "
            "pressure, or lower the speed or the load."
        )
    intake = sum(each.intake for each in films)
    table = film.film.table
    if film.motion and intake > 0.1 * abs(bearing.flow) and not (table.flooded or "wiped" in table.model_fields_set):
        yield (
            f"the sliding face is taken to be wet, and brings in {units.from_si(intake, units.FLOW, 2)} under the "
            "leading edges. If it comes in dry, the film starves there: say wiped = true, or wiped = false."
        )
    if bearing.ruptured_share > 0.1 and not film.film.grid.mesh.lines:
        yield "its ruptured zone lies on a mesh that does not follow the sliding. Check the flow with --check-mesh."


def _restrictors(films: Sequence[LiquidState], bearing: BearingResult) -> Iterator[str]:
    """Each kind of warning stands once, however many recesses it holds for."""
    tables = [feed.table for film in films for feed in film.film.feeds]
    laws = [law for film in films for law in film.feed.laws]
    oils = [oil for film in films for oil in film.feed.oils]
    supplies = np.concatenate([film.feed.supply_pressures for film in films])
    found: dict[str, str] = {}
    for recess, (table, law, facts) in enumerate(zip(tables, laws, bearing.restrictors)):
        if table.blocked:
            continue
        pressures = Pressures(supplies[recess], bearing.recess_pressures[recess])
        found |= table.limits(Working(recess, law, pressures, oils[recess], facts))
        if table.kind == "capillary" and table.pressure_ratio and "long" not in found:
            found.update(zip(["long"], long_capillary_remarks(facts, bearing.recess_flows[recess], oils[recess])))
        if table.sized and pressures.recess >= pressures.supply * (1 - 1e-9):
            found["full"] = "a recess has reached the supply pressure, so its restrictor no longer controls the flow."
    yield from found.values()
