"""Whether a steady state is statically stable, from its tangent."""

import numpy as np

from padflex.support.arrays import Floats, Indices

RANK_TOLERANCE = 1e-11  # of a tangent's greatest singular value: a direction with less has no stiffness at all


def _has_no_runaway(matrix: Floats, error: float) -> bool:
    """A real, negative eigenvalue runs away. A complex pair is cross-coupling, which is a matter for the dynamics."""
    roots = np.linalg.eigvals(matrix)
    noise = 1e-7 * np.abs(roots).max(initial=0)
    return not np.any((roots.real < -max(noise, error)) & (np.abs(roots.imag) <= noise))


def unstable_stage(tangent: Floats, stages: Indices, error: float = 0.0) -> int | None:
    """The first stage in which a small disturbance runs away; None for a stable state.

    `tangent` is square and scaled, and `stages` has a number for each of its rows. A runaway that is weaker than the
    tangent's `error` does not count.
    Unknowns of different stages have different units, so their eigenvalues cannot be compared. Each stage is judged
    with those of lower numbers following it, and those of higher numbers held.
    """
    for stage in np.unique(stages):
        own = stages == stage
        following = stages < stage
        condensed = tangent[np.ix_(own, own)]
        if following.any():
            inverse = np.linalg.pinv(tangent[np.ix_(following, following)], rcond=RANK_TOLERANCE)
            condensed = condensed - tangent[np.ix_(own, following)] @ inverse @ tangent[np.ix_(following, own)]
        if not _has_no_runaway(condensed, error):
            return int(stage)
    return None
