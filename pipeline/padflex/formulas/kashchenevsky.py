"""Kashchenevsky's closed forms for an opposed thrust pair and for a journal. `area` is one face's effective area."""

import math

from padflex.formulas.checks import checked, require


@checked
def thrust_force(*, area: float, supply_pressure: float, eccentricity: float, pressure_ratio: float = 0.5) -> float:
    """With capillaries, from equation 12. `eccentricity` is the displacement over the gap."""
    leak = 1 / pressure_ratio - 1
    closing, opening = (1 / (1 + leak * (1 + sign * eccentricity) ** 3) for sign in (-1, 1))
    return supply_pressure * area * (closing - opening)


@checked
def thrust_stiffness(
    *, area: float, supply_pressure: float, gap: float, pressure_ratio: float = 0.5, orifice: bool = False
) -> float:
    """Centred: equation 16 for capillaries, and 38 for orifices."""
    share = pressure_ratio * (1 - pressure_ratio) * (2 / (2 - pressure_ratio) if orifice else 1)
    return 6 * supply_pressure * area / gap * share


@checked
def thrust_damping(*, area: float, inflow_resistance: float, pressure_ratio: float = 0.5) -> float:
    """Centred, with capillaries, from equation 19. At a ratio of one half it is equation 23's R0 S^2."""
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
    """Centred stiffness and damping: equations 63 and 75 in one form, for any ratio and three recesses or more.

    The restrictor's flow goes with its pressure drop to `flow_exponent`: 1 for a capillary, 0.5 for an orifice, and 0
    for a constant flow.
    """
    require(
        2 * end_land < length and recesses > 2,
        "journal_coefficients: needs three recesses or more, between the end lands.",
    )
    effective, share = length - end_land, math.sin(math.pi / recesses) ** 2
    across = recesses * effective * end_land / (math.pi * diameter * land_between)
    leaks = 1 + flow_exponent * pressure_ratio / (1 - pressure_ratio) + 2 * across * share
    common = 3 * recesses**2 / math.tau * share * effective * diameter / (gap * leaks)
    return common * pressure_ratio * supply_pressure, common * 2 * viscosity * effective * end_land / gap**2
