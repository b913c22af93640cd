"""Where the model of a gas film stops being valid."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from padflex.case import units

if TYPE_CHECKING:
    from padflex.film.gas import GasState


LAMINAR_FILM = 1000  # Reynolds number on the gap and the sliding speed


def passed_limits(state: "GasState") -> Iterator[str]:
    film, balance, grid = state.film, state.balance, state.film.grid
    pressure, speed = grid.at_points(balance.absolute), np.linalg.norm(state.velocity, axis=-1)
    if (
        reynolds := float((pressure * film.per_pressure * speed * balance.depth).max()) / state.viscosity
    ) > LAMINAR_FILM:
        yield f"the film may be turbulent (Reynolds number {reynolds:.0f}), and the model is laminar."
    # An element's length along the sliding, from the slopes of its shape functions.
    cell = 5 * speed / (np.abs(np.einsum("epd,epdn->epn", state.velocity, grid.gradients)).sum(axis=-1) + 1e-300)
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
