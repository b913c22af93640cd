"""Kashchenevsky's closed forms for an opposed thrust pair and for a journal. `area` is one face's effective area."""

import math

from padflex.formulas.checks import checked, require


@checked
def thrust_force(*, area: float, supply_pressure: float, eccentricity: float, pressure_ratio: float = 0.5) -> float:
    """Give the force of an opposed thrust pair with capillaries, by Kashchenevsky's equation 12.

    Parameters
    ----------
    area
        The effective area of one face, in m^2.
    supply_pressure
        Gauge, in Pa.
    eccentricity
        The displacement over the gap.
    pressure_ratio
        The recess pressure over the supply pressure, when centred.

    Returns
    -------
    float
        In N.

    Examples
    --------
    >>> round(padflex.formulas.thrust_force(area=0.006, supply_pressure=4e6, eccentricity=0.5))
    15848
    """
    leak = 1 / pressure_ratio - 1
    closing, opening = (1 / (1 + leak * (1 + sign * eccentricity) ** 3) for sign in (-1, 1))
    return supply_pressure * area * (closing - opening)


@checked
def thrust_stiffness(
    *, area: float, supply_pressure: float, gap: float, pressure_ratio: float = 0.5, orifice: bool = False
) -> float:
    """Give the stiffness of a centred thrust pair, by Kashchenevsky's equation 16 or 38.

    Parameters
    ----------
    area
        The effective area of one face, in m^2.
    supply_pressure
        Gauge, in Pa.
    gap
        The clearance when centred, in m.
    pressure_ratio
        The recess pressure over the supply pressure, when centred.
    orifice
        True for orifices, and False for capillaries.

    Returns
    -------
    float
        In N/m.

    Examples
    --------
    >>> round(padflex.formulas.thrust_stiffness(area=0.006, supply_pressure=4e6, gap=30e-6) / 1e6)
    1200
    """
    share = pressure_ratio * (1 - pressure_ratio) * (2 / (2 - pressure_ratio) if orifice else 1)
    return 6 * supply_pressure * area / gap * share


@checked
def thrust_damping(*, area: float, inflow_resistance: float, pressure_ratio: float = 0.5) -> float:
    """Give the damping of a centred thrust pair with capillaries, by Kashchenevsky's equation 19.

    At a ratio of one half it is his equation 23.

    Parameters
    ----------
    area
        The effective area of one face, in m^2.
    inflow_resistance
        Of each capillary, in Pa s/m^3.
    pressure_ratio
        The recess pressure over the supply pressure, when centred.

    Returns
    -------
    float
        In N s/m.

    Examples
    --------
    >>> round(padflex.formulas.thrust_damping(area=0.006, inflow_resistance=1e11) / 1e6, 1)
    3.6
    """
    return 2 * pressure_ratio * inflow_resistance * area**2


@checked
def journal_coefficients(
    *,
    diameter: float,
    length: float,
    end_land: float,
    land_between: float,
    recesses: int,
    gap: float,
    supply_pressure: float,
    viscosity: float,
    pressure_ratio: float = 0.5,
    flow_exponent: float = 1.0,
) -> tuple[float, float]:
    """Give a centred journal's stiffness and damping, by Kashchenevsky's equations 63 and 75.

    They are taken in one form, which holds for any pressure ratio and for three recesses or more.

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
    supply_pressure
        Gauge, in Pa.
    viscosity
        Of the oil, in Pa s.
    pressure_ratio
        The recess pressure over the supply pressure, when centred.
    flow_exponent
        The power of its pressure drop with which a restrictor's flow goes: 1 for a capillary, 0.5 for an orifice, and
        0 for a constant flow.

    Returns
    -------
    stiffness, damping
        In N/m and N s/m.

    Examples
    --------
    >>> stiffness, damping = padflex.formulas.journal_coefficients(
    ...     diameter=0.08, length=0.08, end_land=0.01, land_between=0.01, recesses=4, gap=30e-6,
    ...     supply_pressure=4e6, viscosity=0.03)
    >>> round(stiffness / 1e6)
    458
    """
    require(
        2 * end_land < length and recesses > 2,
        "journal_coefficients: needs three recesses or more, between the end lands.",
    )
    effective = length - end_land
    share = math.sin(math.pi / recesses) ** 2
    across = recesses * effective * end_land / (math.pi * diameter * land_between)
    leaks = 1 + flow_exponent * pressure_ratio / (1 - pressure_ratio) + 2 * across * share
    common = 3 * recesses**2 / math.tau * share * effective * diameter / (gap * leaks)
    return common * pressure_ratio * supply_pressure, common * 2 * viscosity * effective * end_land / gap**2
