"""Where the model of a gas film stops being valid."""

import math
from collections.abc import Iterator

import numpy as np

from padflex.case import units
from padflex.film.gas import GasState
from padflex.results import BearingResult

LAMINAR_FILM = 1000  # the Reynolds number on the gap and the sliding speed
_MOST_PECLET = 20  # of an element: the drag of the sliding over the flow from the pressure
NOTABLE_POWER = 1.0  # watts of friction
_NOTABLE_RISE = 15.0  # kelvin, if the gas took them all


def gas_limits(state: GasState, bearing: BearingResult) -> Iterator[str]:
    """The warnings for one bearing, from the state of its first film and from its figures."""
    yield from _film(state)
    if state.film.holes:
        yield from _holes(state)
    yield from _gas(state, bearing)


def _film(state: GasState) -> Iterator[str]:
    film = state.film
    depth = state.flows.depth
    pressure = film.grid.at_points(state.flows.absolute)
    speed = np.linalg.norm(state.velocity, axis=-1)
    reynolds = float((pressure * film.density_per_pressure * speed * depth).max()) / state.viscosity
    if reynolds > LAMINAR_FILM:
        yield f"the film may be turbulent (Reynolds number {reynolds:.0f}), and the model is laminar."

    # An element's length along the sliding, from the slopes of its shape functions.
    slopes = np.abs(np.einsum("epd,epdn->epn", state.velocity, film.grid.gradients)).sum(axis=-1)
    element_lengths = 5 * speed / (slopes + 1e-300)
    if (6 * state.viscosity * speed * element_lengths / (pressure * depth**2)).max() > _MOST_PECLET:
        yield "at this speed the pressure changes too quickly for the film's mesh. Check the figures with --check-mesh."

    free_path = state.viscosity / film.gas.ambient_pressure * math.sqrt(math.pi / 2 / film.density_per_pressure)
    if (slip := 6 * free_path / state.gap.min()) > 0.1:
        yield f"the gas slips at the walls of so thin a gap, and flows up to {slip:.0%} more freely than in the model."

    mean_gap = float(np.average(depth, weights=film.grid.areas))
    if film.sideways_conductance > mean_gap**3 / 12:
        yield (
            f"at a gap of {units.from_si(mean_gap, units.GAP, 3)} the porous layer passes more gas sideways than the "
            "film does, which the model leaves out. The flow will be higher than given, by a tenth or far more."
        )


def _holes(state: GasState) -> Iterator[str]:
    film = state.film
    flows = np.abs(state.hole_flows)
    gaps = state.flows.hole_gaps
    if pocket := film.table.pocket:
        gaps = gaps - film.depths_at_holes
        pressures = film.mean_under_holes @ state.flows.absolute
        mass_fluxes = flows / (math.pi * pocket.diameter * gaps)
        heads = mass_fluxes**2 / (2 * pressures * film.density_per_pressure)
        if (heads > 0.05 * np.abs(pressures - film.gas.ambient_pressure)).any():
            yield "the gas loses pressure at the pockets' rims, which the model leaves out. Widen the pockets."
    else:
        # The radius at which inertia, 54/35 of the mean velocity's head, weighs as much as friction in the outflow.
        inertia_radii = np.sqrt(54 / 35 * flows * gaps / (24 * math.pi * state.viscosity))
        if inertia_radii.max() > np.ptp(film.footprint.v_edges) / 6 or gaps.max() > film.nozzle.diameter / 4:
            yield "beside the holes the gas's inertia dips the pressure, which the model leaves out. Narrow the gap."
    reynolds = 4 * flows / (math.pi * film.nozzle.diameter * state.viscosity)
    if (reynolds[film.open_holes] < 100).any() and not film.nozzle.discharge_coefficient:
        yield "a hole passes next to no gas, and its discharge coefficient is outside the range that it was fitted in."
    if not film.gas.heat_capacity_ratio and abs(film.gas.gas_constant / 287 - 1) > 0.05:
        yield "the holes' flow takes the ratio of heats of air, 1.4, for another gas. Give fluid.heat_capacity_ratio."


def _gas(state: GasState, bearing: BearingResult) -> Iterator[str]:
    gas = state.film.gas
    if gas.sutherland_constant is None and abs(gas.temperature - (gas.viscosity_temperature or gas.temperature)) > 30:
        yield "the gas's viscosity follows its temperature as that of air does. Give fluid.sutherland_constant."
    carried_per_kelvin = (bearing.mass_flow or 0.0) * gas.specific_heat
    is_notable = bearing.friction_power > max(NOTABLE_POWER, _NOTABLE_RISE * carried_per_kelvin)
    if is_notable and bearing.max_temperature is None:
        yield (
            f"its friction makes {bearing.friction_power:.3g} W of heat, which the gas cannot carry off. The walls "
            "will warm and grow, and the model leaves that out. For the heat balance, add the parts, with materials "
            "that have a thermal_conductivity and a thermal_expansion."
        )
