"""Hirs's bulk-flow law: each wall drags with n Re^-0.25 velocity heads of the mean flow past it.

Below the Reynolds number at which that meets the laminar drag, the laminar law holds exactly.
"""

import math
from typing import Any

import numpy as np

from padflex.support.arrays import Floats

PRESSURE_DRIVEN = 0.066  # n on the gap, which is Blasius's law on the hydraulic diameter
DRAGGED = 0.055  # n for the shear of sliding
ONSET = (12 / PRESSURE_DRIVEN) ** (4 / 3)  # of the mean flow past a wall, on the gap: about 1,030
SLIDING_ONSET = 1000  # of the sliding, on the gap: its shear is fully turbulent at twice this
_FULLY_TURBULENT = 1.25 * ONSET  # where the step from the laminar drag ends
_HIRS_TAKES_OVER = 2000, 8000  # of the sliding
USUAL_ENTRY_LOSS = 1.5  # velocity heads: one to speed the oil up, and a half at a sharp edge


def fade(reynolds: Any, start: float, end: float) -> tuple[Any, Any]:
    """A smooth step from 0 to 1, and its slope times the Reynolds number."""
    share = np.clip((reynolds - start) / (end - start), 0, 1)
    return share**2 * (3 - 2 * share), 6 * share * (1 - share) * reynolds / (end - start)


def stirring(sliding: Floats) -> tuple[Floats, Floats]:
    """What the sliding adds to a wall's Reynolds number, at right angles to it; and its slope, as `fade` gives one.

    Each wall sees only half the sliding speed. By that alone the pressure's flow would stay laminar to twice the speed
    at which the shear turns turbulent. With this the two have one onset. It dies away as Hirs's law takes over.
    """
    full = math.sqrt(3) / 2 * np.minimum(sliding, _FULLY_TURBULENT)
    gone, slope = fade(sliding, *_HIRS_TAKES_OVER)
    return full * (1 - gone), full * np.where(sliding < _FULLY_TURBULENT, 1.0, -slope)


def wall_drag(reynolds: Floats) -> tuple[Floats, Floats]:
    """What takes the place of the laminar 12, and its slope times the Reynolds number."""
    turbulent = PRESSURE_DRIVEN * reynolds**0.75
    share, slope = fade(reynolds, ONSET, _FULLY_TURBULENT)
    return 12 + share * (turbulent - 12), slope * (turbulent - 12) + 0.75 * share * turbulent


def entry_heads(given: float | None, reynolds: Any, start: float) -> tuple[Any, Any]:
    """With its slope, as `fade`. Where the case gives none, the usual loss sets in with turbulence."""
    if given is not None:
        return given, 0.0
    share, slope = fade(reynolds, start, 2 * start)
    return USUAL_ENTRY_LOSS * share, USUAL_ENTRY_LOSS * slope


def recess_drag(reynolds: Floats, laminar: Floats | float) -> Floats:
    """The shear on the face that slides over a recess, over that of plain Couette flow. `laminar` is 4 where the oil
    turns back along the floor and so stands still on average, and 1 in a ring, where it goes around.
    """
    if np.max(reynolds, initial=0) <= SLIDING_ONSET:
        return laminar + 0 * reynolds
    closed = (np.asarray(laminar) - 1) / 3
    turbulent = closed * PRESSURE_DRIVEN * reynolds**0.75 / 2 + (1 - closed) * DRAGGED * (reynolds / 2) ** 0.75 / 4
    return laminar + fade(reynolds, SLIDING_ONSET, 2 * SLIDING_ONSET)[0] * (turbulent - laminar)
