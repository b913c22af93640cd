"""Viscosity against temperature, through given points. Beyond them, the nearest two are extended."""

import math
from collections.abc import Sequence


def _through(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    left = min(max(sum(known <= x for known in xs) - 1, 0), len(xs) - 2)
    return ys[left] + (ys[left + 1] - ys[left]) * (x - xs[left]) / (xs[left + 1] - xs[left])


def exponential(temperatures: Sequence[float], viscosities: Sequence[float], temperature: float) -> float:
    return math.exp(_through(temperatures, [math.log(each) for each in viscosities], temperature))


def to_walther(kinematic: float) -> float:
    """The ordinate in which ASTM D341 is a straight line, with the standard's correction for thin oils."""
    cst = 1e6 * kinematic
    return math.log(math.log(cst + 0.7 + math.exp(-1.47 - 1.84 * cst - 0.51 * cst**2)))


def from_walther(ordinate: float) -> float:
    z = math.exp(math.exp(min(ordinate, 3))) - 0.7
    return 1e-6 * (z - math.exp(-0.7487 - 3.295 * z + 0.6119 * z**2 - 0.3193 * z**3))


def astm_d341(temperatures: Sequence[float], kinematic: Sequence[float], temperature: float) -> float:
    logarithms = [math.log(each) for each in temperatures]
    return from_walther(_through(logarithms, [to_walther(each) for each in kinematic], math.log(temperature)))


def from_saybolt(seconds: float, temperature: float) -> float:
    """The kinematic viscosity in m^2/s for Saybolt Universal seconds at a temperature in kelvin, by ASTM D2161."""
    at_100_fahrenheit = seconds / (1 + 6.1e-5 * (1.8 * temperature - 559.67))
    centistokes = at_100_fahrenheit / 4.6324
    for _ in range(200):  # each round leaves less than half of the error
        cubic = 3930.2 + 262.7 * centistokes + 23.97 * centistokes**2 + 1.646 * centistokes**3
        centistokes = (at_100_fahrenheit - 1e5 * (1 + 0.03264 * centistokes) / cubic) / 4.6324
    return 1e-6 * centistokes
