"""Polynomials through a few known values."""

import math
from collections.abc import Sequence


def lagrange_weights(known: Sequence[float], wanted: float) -> list[float]:
    """The weights that give, at the place `wanted`, the polynomial through values at distinct `known` places."""
    return [math.prod((wanted - other) / (own - other) for other in known if other != own) for own in known]
