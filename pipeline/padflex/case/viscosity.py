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
