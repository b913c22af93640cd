"""The closed forms of the round pad and the ring in builders.py."""

import math

from builders import VISCOSITY

GAP, SUPPLY = 30e-6, 40e5
INNER, OUTER = 0.03, 0.05
PAD_AREA = math.pi * (OUTER**2 - INNER**2) / (2 * math.log(OUTER / INNER))
PAD_CONDUCTANCE = math.pi * GAP**3 / (6 * VISCOSITY * math.log(OUTER / INNER))
RING_AREA = math.pi / 2 * ((0.075**2 - 0.065**2) / math.log(75 / 65) - (0.05**2 - 0.04**2) / math.log(50 / 40))
