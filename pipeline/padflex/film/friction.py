"""The friction of a sliding liquid film: on its lands, and in its recesses."""

import numpy as np

from padflex.case.tables.fluids import Liquid
from padflex.film.flow_laws import LaminarFlow, dot
from padflex.film.grid import Grid
from padflex.fluids.turbulence import recess_drag
from padflex.support.arrays import Floats


def land_friction(flow: LaminarFlow, slope: Floats, fill: Floats | float) -> Floats:
    """The work of the shear on the sliding face, in W/m^2, at the points of the lands.

    The shear is that of the sliding, over the share `fill` of the gap that holds oil, and that of the pressure's
    `slope`.
    """
    of_sliding = dot(flow.dragging_shear(slope), flow.sliding)
    of_pressure = flow.gap / 2 * dot(slope, flow.sliding)
    return fill * of_sliding + of_pressure


def _at_the_points(grid: Grid, mean_gaps: Floats, viscosities: Floats) -> Floats:
    """The depth of the oil and its viscosity at the points of the recesses, from values for each recess."""
    return np.array([grid.recess_depths + np.maximum(mean_gaps, 0), viscosities]) @ (grid.recess_weights > 0)


def _reynolds(speeds_squared: Floats, depths: Floats, viscosity: Floats, liquid: Liquid) -> Floats:
    return liquid.turbulence * liquid.density * np.sqrt(speeds_squared) * depths / viscosity


def recess_reynolds(grid: Grid, velocity: Floats, mean_gaps: Floats, viscosities: Floats, liquid: Liquid) -> Floats:
    """Of the sliding on the depth, at the points of the recesses. It is zero for oil that is held laminar."""
    depths, viscosity = _at_the_points(grid, mean_gaps, viscosities)
    return _reynolds(dot(velocity, velocity), depths, viscosity, liquid)


def recess_friction(
    grid: Grid, velocity: Floats, circling: Floats, mean_gaps: Floats, viscosities: Floats, liquid: Liquid
) -> Floats:
    """The friction power of each full recess, in W, from the sliding `velocity` at its points.

    Oil that is dragged against a recess's end wall flows back along its floor, and that quadruples the shear (Shinkle
    and Hornung, as Kashchenevsky reports them). A round recess that turns about its own centre has no such wall:
    `circling` is the speed of that turning at each point.
    """
    depths, viscosity = _at_the_points(grid, mean_gaps, viscosities)
    speeds_squared = dot(velocity, velocity)
    laminar_factor = np.maximum(4 - 3 * circling**2 / (speeds_squared + 1e-300), 1)
    reynolds = _reynolds(speeds_squared, depths, viscosity, liquid)
    return grid.recess_weights @ (viscosity * recess_drag(reynolds, laminar_factor) * speeds_squared / depths)
