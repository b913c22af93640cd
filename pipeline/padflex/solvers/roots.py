"""The root of a function of one number."""

from collections.abc import Callable

import scipy


def root_between(function: Callable[[float], float], first: float, second: float, **tolerances: float) -> float:
    """By Brent's method, between two values at which the function differs in sign. `tolerances` are those of SciPy.

    SciPy leaves the function that it is given in a cycle of references, and with it any machine that this holds. So
    the function goes in as an argument.
    """
    return float(scipy.optimize.brentq(lambda value, own: own(value), first, second, args=(function,), **tolerances))
