"""Viscosity against temperature, through given points. Beyond them, the nearest two are extended."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from padflex.support.arrays import Floats


def _through(xs: Floats, ys: Floats, x: Floats) -> Floats:
    if len(xs) == 2:
        return ys[0] + (ys[1] - ys[0]) / (xs[1] - xs[0]) * (x - xs[0])
    left = np.clip(np.searchsorted(xs, x, side="right") - 1, 0, len(xs) - 2)
    return ys[left] + (ys[left + 1] - ys[left]) * (x - xs[left]) / (xs[left + 1] - xs[left])


def exponential(temperatures: Sequence[float], viscosities: Sequence[float], temperature: ArrayLike) -> Floats:
    return np.exp(_through(np.array(temperatures), np.log(viscosities), np.asarray(temperature)))


def to_walther(kinematic: ArrayLike) -> Floats:
    """The ordinate in which ASTM D341 is a straight line, with the standard's correction for thin oils."""
    cst = 1e6 * np.asarray(kinematic)
    return np.log(np.log(cst + 0.7 + np.exp(-1.47 - 1.84 * cst - 0.51 * cst**2)))


def from_walther(ordinate: ArrayLike) -> Floats:
    z = np.exp(np.exp(np.minimum(ordinate, 3))) - 0.7
    return 1e-6 * (z - np.exp(-0.7487 - 3.295 * z + 0.6119 * z**2 - 0.3193 * z**3))


def astm_d341(temperatures: Sequence[float], kinematic: Sequence[float], temperature: ArrayLike) -> Floats:
    return from_walther(_through(np.log(temperatures), to_walther(kinematic), np.log(temperature)))


def from_saybolt(seconds: float, temperature: float) -> float:
    """The kinematic viscosity in m^2/s for Saybolt Universal seconds at a temperature in kelvin, by ASTM D2161."""
    at_100_fahrenheit = seconds / (1 + 6.1e-5 * (1.8 * temperature - 559.67))
    centistokes = at_100_fahrenheit / 4.6324
    for _ in range(200):  # each round leaves less than half of the error
        cubic = 3930.2 + 262.7 * centistokes + 23.97 * centistokes**2 + 1.646 * centistokes**3
        centistokes = (at_100_fahrenheit - 1e5 * (1 + 0.03264 * centistokes) / cubic) / 4.6324
    return 1e-6 * centistokes
