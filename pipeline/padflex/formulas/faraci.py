"""Faraci's resistance network for a pad (his equations 3 to 18), with Rowe's journal coefficients (22 to 24)."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.formulas.checks import checked, require
from padflex.support.arrays import Floats


@dataclass(frozen=True)
class Pad:
    """What `faraci_pad` gives, in SI.

    Attributes
    ----------
    effective_area, projected_area
        The load over the recess pressure: of the pad laid flat, and as it is curved.
    outflow_resistance
        The recess pressure over the flow.
    recess_pressure, flow, load, stiffness
        At the given gap.
    """

    effective_area: float
    projected_area: float
    outflow_resistance: float
    recess_pressure: float
    flow: float
    load: float
    stiffness: float


@checked
def capillary_resistance(*, length: float, diameter: float, viscosity: float) -> float:
    """Give a capillary's pressure drop per flow, by Hagen and Poiseuille's law.

    Parameters
    ----------
    length, diameter
        Of its bore, in m.
    viscosity
        Of the oil, in Pa s.

    Returns
    -------
    float
        In Pa s/m^3.

    Examples
    --------
    >>> round(padflex.formulas.capillary_resistance(length=0.05, diameter=0.5e-3, viscosity=0.03) / 1e9)
    978
    """
    return 128 * viscosity * length / (math.pi * diameter**4)


@checked
def faraci_pad(
    *,
    length: float,
    width: float,
    side_land: float,
    end_land: float,
    gap: float,
    viscosity: float,
    supply_pressure: float,
    inflow_resistance: float,
    radius: float | None = None,
    ambient_pressure: float = 0.0,
) -> Pad:
    """Give a rectangular pad's figures, from Faraci's resistance network.

    Parameters
    ----------
    length, width
        Of the pad, in m.
    side_land, end_land
        The widths of its lands, in m. A side land runs along the length.
    gap
        The clearance when centred, in m.
    viscosity
        Of the oil, in Pa s.
    supply_pressure
        Gauge, in Pa.
    inflow_resistance
        Of its restrictor, in Pa s/m^3.
    radius
        That to which it is curved across its width, in m. By default it is flat.
    ambient_pressure
        Faraci takes this off the supply for the flow alone. With gauge pressures, leave it at zero.

    Returns
    -------
    Pad

    Examples
    --------
    >>> pad = padflex.formulas.faraci_pad(length=0.1, width=0.06, side_land=0.01, end_land=0.01, gap=30e-6,
    ...                                   viscosity=0.03, supply_pressure=4e6, inflow_resistance=5e11)
    >>> round(pad.effective_area, 6)
    0.0044
    """
    require(2 * side_land < width and 2 * end_land < length, "faraci_pad: the lands leave no recess between them.")
    area = width * length - length * side_land - width * end_land
    outflow = 6 * viscosity / (gap**3 * (length / side_land + width / end_land - 3))
    projected = area
    if radius:
        recess, whole = (2 * radius * math.sin(arc / radius / 2) for arc in (width - 2 * side_land, width))
        projected = (length - end_land) * recess + length / 2 * (whole - recess)
    ratio = outflow / (outflow + inflow_resistance)
    load = ratio * supply_pressure * projected
    flow = (supply_pressure - ambient_pressure) / (outflow + inflow_resistance)
    return Pad(area, projected, outflow, ratio * supply_pressure, flow, load, 3 * load * (1 - ratio) / gap)


def _leakage(recesses: int, pressure_ratio: float, flow_factor: float) -> float:
    share = math.sin(math.pi / recesses) ** 2
    return share / (1 / (1 - pressure_ratio) + 2 * flow_factor * share)


@checked
def rowe_stiffness(
    *,
    diameter: float,
    length: float,
    land: float,
    gap: float,
    recesses: int,
    supply_pressure: float,
    pressure_ratio: float,
    flow_factor: float,
) -> float:
    """Give the stiffness of a centred journal with capillaries, by Rowe's formula.

    Parameters
    ----------
    diameter, length
        Of the journal, in m.
    land
        The width of each end land, in m.
    gap
        The clearance when centred, in m.
    recesses
        Their number.
    supply_pressure
        Gauge, in Pa.
    pressure_ratio
        The recess pressure over the supply pressure, when centred.
    flow_factor
        Rowe's gamma, for the flow from recess to recess.

    Returns
    -------
    float
        In N/m.

    Examples
    --------
    >>> round(padflex.formulas.rowe_stiffness(diameter=0.08, length=0.08, land=0.01, gap=30e-6, recesses=4,
    ...                                       supply_pressure=4e6, pressure_ratio=0.5, flow_factor=0.5) / 1e6)
    570
    """
    require(2 * land < length, "rowe_stiffness: the lands leave no recess between them.")
    force = supply_pressure * pressure_ratio * (length - land) * diameter
    return force / gap * 3 * recesses**2 / math.tau * _leakage(recesses, pressure_ratio, flow_factor)


@checked
def rowe_damping(
    *,
    diameter: float,
    length: float,
    land: float,
    gap: float,
    recesses: int,
    viscosity: float,
    pressure_ratio: float,
    flow_factor: float,
) -> float:
    """Give the squeeze damping of a centred journal with capillaries, by Rowe's formula.

    It is his hydrodynamic stiffness over pi times the revolutions per second, which cancel.

    Parameters
    ----------
    diameter, length
        Of the journal, in m.
    land
        The width of each end land, in m.
    gap
        The clearance when centred, in m.
    recesses
        Their number.
    viscosity
        Of the oil, in Pa s.
    pressure_ratio
        The recess pressure over the supply pressure, when centred.
    flow_factor
        Rowe's gamma, for the flow from recess to recess.

    Returns
    -------
    float
        In N s/m.

    Examples
    --------
    >>> round(padflex.formulas.rowe_damping(diameter=0.08, length=0.08, land=0.01, gap=30e-6, recesses=4,
    ...                                     viscosity=0.03, pressure_ratio=0.5, flow_factor=0.5) / 1e6, 1)
    13.3
    """
    require(2 * land < length, "rowe_damping: the lands leave no recess between them.")
    squeeze = 3 * viscosity * diameter * land * (length - land) ** 2 / (math.pi * gap**3)
    return squeeze * recesses**2 * _leakage(recesses, pressure_ratio, flow_factor)


def step_response(times: Any, *, natural_frequency: float, damping_ratio: float) -> Floats:
    """Give a second-order system's displacement after a step of force, over its final one.

    Parameters
    ----------
    times
        Since the step, in s.
    natural_frequency
        Undamped, in Hz.
    damping_ratio
        1 is critical.

    Returns
    -------
    array

    Examples
    --------
    >>> padflex.formulas.step_response([0, 0.005], natural_frequency=100, damping_ratio=0).round(6).tolist()
    [0.0, 2.0]
    """
    require(natural_frequency > 0 and damping_ratio >= 0, "step_response: the frequency and damping must be positive.")
    phase = math.tau * natural_frequency * np.asarray(times, dtype=float)
    root = cmath.sqrt(damping_ratio**2 - 1)
    if abs(root) < 1e-6:
        return 1 - (1 + phase) * np.exp(-phase)
    slow = -1 / (damping_ratio + root)
    fast = -(damping_ratio + root)
    return np.real(1 - (fast * np.exp(slow * phase) - slow * np.exp(fast * phase)) / (fast - slow))
