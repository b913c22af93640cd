"""The stiffness and the damping of a state: the first two terms of its dynamic stiffness K + s C + ...

They describe motion that is slow for the films, but quick for the heat. So the parts and the lines' pressures follow
the coordinates, and the temperatures do not.
"""

from typing import NamedTuple

import numpy as np

from padflex.model.component import Compliance
from padflex.model.layout import HYDRAULIC_KINDS
from padflex.model.system import SystemState
from padflex.model.tangent import Tangent
from padflex.support.arrays import Floats, Mask

TOLERANCE = 1e-7


class Coefficients(NamedTuple):
    """The two matrices are over all coordinates."""

    stiffness: Floats
    damping: Floats
    changes: Floats  # (move or squeeze, unknown, coordinate): how the unknowns followed; a guess for a state nearby


def following(state: SystemState) -> Mask:
    """The unknowns that have no mass and store nothing, and so follow any motion at once."""
    found = state.system.layout.of_kind(*HYDRAULIC_KINDS) | state.system.is_deflection
    for evaluation in state.evaluations.values():
        evaluation.hold_buffered(found)
    return found


def coefficients_of(
    state: SystemState, tolerance: float = TOLERANCE, guess: Floats | None = None, compliance: Compliance | None = None
) -> Coefficients:
    """`guess` is the `changes` of a state nearby, and `compliance` is as for a Tangent. Raises Singular.

    While a coordinate moves slowly, the films' contents change at the rate of their static response. That squeeze
    raises a pressure, to which the parts give way in turn.
    """
    system = state.system
    count = system.coordinates
    scales = system.layout.scales[:count]
    tangent = Tangent(state, following(state), tolerance, compliance)
    moved_guess, squeezed_guess = (None, None) if guess is None else guess
    moved = tangent.reaction(moves=system.layout.padded(np.diag(scales)), guess=moved_guess)
    squeeze, _ = state.drained(state.contents(moved.change))
    squeezed = tangent.reaction(forces=-squeeze - state.storage_change(moved.change), guess=squeezed_guess)
    return Coefficients(
        moved.residual[:count] / scales, squeezed.residual[:count] / scales, np.array([moved.change, squeezed.change])
    )
