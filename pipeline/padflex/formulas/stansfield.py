"""Stansfield's formulas for capillary-fed journals and thrust pairs, as in the spreadsheet of Zhao's Appendix A.

That spreadsheet takes 3.14 for pi. Pass `pi=3.14` to get its digits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from padflex.formulas.checks import checked, require


@dataclass(frozen=True)
class Performance:
    """The figures of a centred journal, or of both faces of a thrust pair, in SI.

    Attributes
    ----------
    outflow_resistance
        Of one recess's lands.
    load_capacity, stiffness, flow, pumping_power, friction_power
        Of the whole bearing.
    """

    outflow_resistance: float
    load_capacity: float
    stiffness: float
    flow: float
    pumping_power: float
    friction_power: float

    def temperature_rise(self, density: float, specific_heat: float) -> float:
        """Give the oil's rise in K if it takes up all the power. The arguments are in kg/m^3 and J/(kg K)."""
        return (self.pumping_power + self.friction_power) / (density * specific_heat * self.flow)


def _rpm(speed: float) -> float:
    return 60 * speed / math.tau


@checked
def stansfield_journal(
    *,
    diameter: float,
    length: float,
    end_land: float,
    land_between: float,
    recesses: int,
    gap: float,
    recess_depth: float,
    supply_pressure: float,
    viscosity: float,
    resistance_ratio: float = 1.0,
    speed: float = 0.0,
    pi: float = math.pi,
) -> Performance:
    """Give a capillary-fed journal's figures, by Stansfield's formulas.

    Its load capacity and stiffness are those of four recesses, whatever their number.

    Parameters
    ----------
    diameter, length
        Of the journal, in m.
    end_land, land_between
        The widths of each end land, and of the land between two recesses, in m.
    recesses
        Their number.
    gap
        The clearance when centred, in m.
    recess_depth
        In m.
    supply_pressure
        Gauge, in Pa.
    viscosity
        Of the oil, in Pa s.
    resistance_ratio
        The restrictor's resistance over that of the lands.
    speed
        In rad/s.
    pi
        Give 3.14 for the digits of Zhao's spreadsheet.

    Returns
    -------
    Performance

    Examples
    --------
    >>> found = padflex.formulas.stansfield_journal(
    ...     diameter=0.08, length=0.08, end_land=0.01, land_between=0.01, recesses=4, gap=30e-6, recess_depth=1e-3,
    ...     supply_pressure=4e6, viscosity=0.03)
    >>> round(found.pumping_power / found.flow)
    4000000
    """
    require(2 * end_land < length, "stansfield_journal: the end lands leave no recess between them.")
    xi = resistance_ratio
    quarter = pi * diameter / 4
    shape = length / quarter
    axial = 1 - 2 * end_land / length
    lands = land_between / quarter
    across = shape**2 * axial * (1 - axial)  # the flow from recess to recess
    force = supply_pressure * diameter**2 * xi * shape * (1 + axial)
    capacity = 1.47 * force * lands / (xi * (xi + 0.4) * across + 0.642 * (xi + 0.207) * (xi + 6.02) * lands)
    stiffness = 1.5 * force / (gap * (1 + xi) ** 2 * (1 + 0.5 * xi * across / ((1 + xi) * lands)))
    flow = 1.33 * supply_pressure * gap**3 / (viscosity * shape * (1 + xi) * (1 - axial))
    relief = (1 - 4 * gap / recess_depth) * axial  # how much less a recess drags than a land
    wetted = 1 - relief * (1 - lands) + relief * lands * (recesses - 4) / 4
    friction = 0.00677 * shape * wetted * viscosity * diameter**4 * _rpm(speed) ** 2 / gap
    outflow = 0.75 * recesses * viscosity * shape * (1 - axial) / gap**3
    return Performance(outflow, capacity, stiffness, flow, supply_pressure * flow, friction)


def ring(diameters: Sequence[float], pi: float = math.pi) -> tuple[float, float]:
    """The effective area, and the outflow per pressure at unit gap and viscosity.

    The four `diameters` rise, and a round pad's first two are zero.
    """
    lands = [(sign, pair[0], pair[1]) for sign, pair in ((-1, diameters[:2]), (1, diameters[2:])) if pair[0]]
    area = sum(sign * pi * (outer**2 - inner**2) / (8 * math.log(outer / inner)) for sign, inner, outer in lands)
    return area, sum(pi / (6 * math.log(outer / inner)) for _, inner, outer in lands)


def ring_friction(diameters: Sequence[float], gap: float, recess_depth: float, viscosity: float, speed: float) -> float:
    """Of one face."""
    bands = zip(pairwise(diameters), (gap, recess_depth, gap))
    return (
        1.078e-3 * viscosity * _rpm(speed) ** 2 * sum((outer**4 - inner**4) / depth for (inner, outer), depth in bands)
    )


@checked
def stansfield_thrust(
    *,
    inner_diameter: float,
    recess_inner_diameter: float,
    recess_outer_diameter: float,
    outer_diameter: float,
    gap: float,
    recess_depth: float,
    supply_pressure: float,
    viscosity: float,
    resistance_ratio: float = 1.0,
    speed: float = 0.0,
    pi: float = math.pi,
) -> Performance:
    """Give the figures of two equal, opposed rings with one recess each, by Stansfield's formulas.

    Parameters
    ----------
    inner_diameter, recess_inner_diameter, recess_outer_diameter, outer_diameter
        In m. For round pads the first two are zero.
    gap
        The clearance when centred, in m.
    recess_depth
        In m.
    supply_pressure
        Gauge, in Pa.
    viscosity
        Of the oil, in Pa s.
    resistance_ratio
        The restrictor's resistance over that of the lands.
    speed
        In rad/s.
    pi
        Give 3.14 for the digits of Zhao's spreadsheet.

    Returns
    -------
    Performance

    Examples
    --------
    >>> found = padflex.formulas.stansfield_thrust(
    ...     inner_diameter=0.06, recess_inner_diameter=0.07, recess_outer_diameter=0.09, outer_diameter=0.1,
    ...     gap=30e-6, recess_depth=1e-3, supply_pressure=4e6, viscosity=0.03)
    >>> round(found.temperature_rise(density=870, specific_heat=1900), 2)
    2.42
    """
    xi = resistance_ratio
    diameters = (inner_diameter, recess_inner_diameter, recess_outer_diameter, outer_diameter)
    rising = diameters if inner_diameter or recess_inner_diameter else diameters[2:]
    require(
        all(0 < a < b for a, b in pairwise(rising)), "stansfield_thrust: the diameters must rise from inner to outer."
    )
    area, conductance = ring(diameters, pi)
    outflow = viscosity / (conductance * gap**3)
    force = supply_pressure * area
    flow = 2 * supply_pressure / ((1 + xi) * outflow)
    friction = 2 * ring_friction(diameters, gap, recess_depth, viscosity, speed)
    stiffness = 6 * force * xi / (gap * (1 + xi) ** 2)
    return Performance(outflow, force * (1 - 1 / (1 + 8 * xi)), stiffness, flow, supply_pressure * flow, friction)
