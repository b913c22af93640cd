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
    effective_area: float  # of the pad laid flat
    projected_area: float  # load over recess pressure
    outflow_resistance: float
    recess_pressure: float
    flow: float
    load: float
    stiffness: float


@checked
def capillary_resistance(*, length: float, diameter: float, viscosity: float) -> float:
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
    """A rectangular pad, flat or curved across its width to `radius`. A side land runs along the length.

    Faraci takes `ambient_pressure` off the supply for the flow alone. With gauge pressures, leave it at zero.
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
    """Of a centred journal with capillaries. `flow_factor` is Rowe's gamma, for the flow between recesses."""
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
    """The squeeze damping: the hydrodynamic stiffness over pi times the revolutions per second, which cancel."""
    require(2 * land < length, "rowe_damping: the lands leave no recess between them.")
    squeeze = 3 * viscosity * diameter * land * (length - land) ** 2 / (math.pi * gap**3)
    return squeeze * recesses**2 * _leakage(recesses, pressure_ratio, flow_factor)


def step_response(times: Any, *, natural_frequency: float, damping_ratio: float) -> Floats:
    """A second-order system's displacement over its final one. The frequency is in Hz."""
    require(natural_frequency > 0 and damping_ratio >= 0, "step_response: the frequency and damping must be positive.")
    phase = math.tau * natural_frequency * np.asarray(times, dtype=float)
    root = cmath.sqrt(damping_ratio**2 - 1)
    if abs(root) < 1e-6:
        return 1 - (1 + phase) * np.exp(-phase)
    slow, fast = -1 / (damping_ratio + root), -(damping_ratio + root)
    return np.real(1 - (fast * np.exp(slow * phase) - slow * np.exp(fast * phase)) / (fast - slow))
