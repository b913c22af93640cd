"""How a liquid film's friction power changes with its gap, its pressure, its voids and its temperature.

The friction at a point depends only on the values at that point. So one finite difference for each of them, taken at
all points at once, gives the whole gradient, under any flow law.
"""

import numpy as np

from padflex.film.changes import Disturbance, FilmResponse
from padflex.film.friction import land_friction
from padflex.film.liquid import LiquidState
from padflex.fluids.oil import VISCOSITY_STEP
from padflex.support.arrays import Floats

_STEP = 1e-6  # relative


class FrictionTangent:
    """The derivatives of a sliding film's friction power. `recess_gaps` is the mean gap over each recess."""

    def __init__(self, state: LiquidState, recess_gaps: Floats) -> None:
        film = state.film
        grid = film.grid
        flow = state.flow
        on_lands = state.land_frictions(flow, state.slope)
        in_recesses = state.recess_frictions(recess_gaps, state.oil)
        recess_fills = state.fill.recesses if state.fill else 1.0

        wider = state.land_frictions(flow.at(flow.gap * (1 + _STEP), flow.oil), state.slope)
        self._by_gap = grid.integrate((wider - on_lands) / (_STEP * flow.gap))
        deeper = state.recess_frictions(recess_gaps + _STEP * film.clearance, state.oil)
        self._by_recess_gap = recess_fills * (deeper - in_recesses) / (_STEP * film.clearance)

        # The shear of sliding sets the scale of the step where the pressure has no slope.
        slope_step = _STEP * max(np.abs(state.slope).max(), np.abs(on_lands).max() / film.clearance, 1.0)
        steeper = [state.land_frictions(flow, state.slope + slope_step * direction) for direction in np.eye(2)]
        self._by_pressure = grid.integrate(0.0, (np.stack(steeper, axis=-1) - on_lands[..., None]) / slope_step)

        thicker = state.oil.slightly_thicker()
        more_on_lands = state.land_frictions(flow.at(flow.gap, thicker), state.slope) - on_lands
        more_in_recesses = recess_fills * (state.recess_frictions(recess_gaps, thicker) - in_recesses)
        by_log_viscosity = (np.sum(more_on_lands * grid.areas) + more_in_recesses.sum()) / VISCOSITY_STEP
        self._by_warming = by_log_viscosity * film.log_viscosity_slope(state.surroundings.film_rise)

        self._by_void = np.zeros(grid.count)
        self._by_empty_share = np.zeros_like(in_recesses)
        if state.fill:
            by_fill = grid.integrate(land_friction(flow, state.slope, 1.0) - land_friction(flow, state.slope, 0.0))
            self._by_void = -by_fill * (state.fill.lands > 0) / state.node_depths
            self._by_empty_share = -in_recesses * (state.fill.recesses > 0)
            # A void of the same depth takes less of a wider gap. On a starved recess's rim it grows with the gap.
            by_depth = -self._by_void * state.lands.voids / state.node_depths
            self._by_gap += grid.mass @ (by_depth / grid.node_areas)
            self._by_gap += self._by_void * (grid.rims @ state.lands.empty_shares)

    def change(self, disturbance: Disturbance, response: FilmResponse) -> Floats:
        """The change of the friction power, in W, for each case of a disturbance."""
        total = self._by_pressure @ response.pressure.lands
        if disturbance.gap:
            total += self._by_gap @ disturbance.gap.lands + self._by_recess_gap @ disturbance.gap.recesses
        if disturbance.film_warming is not None:
            total += self._by_warming * disturbance.film_warming[0]
        if response.voids:
            total += self._by_void @ response.voids.lands + self._by_empty_share @ response.voids.recesses
        return total
