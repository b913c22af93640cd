"""A Krylov solver for several right-hand sides at once, which SciPy lacks."""

from collections.abc import Callable

import numpy as np

from padflex.solvers.failures import Singular
from padflex.support.arrays import Floats


def new_directions(vectors: Floats, basis: Floats, least: float) -> Floats:
    """Orthonormal columns that span what the columns of `vectors` add to those of an orthonormal `basis`.

    An addition that is smaller than `least` times the longest of `vectors` is left out.
    """
    longest = np.linalg.norm(vectors, axis=0).max()
    for _ in range(2):  # the second pass removes the round-off of the first
        vectors = vectors - basis @ (basis.T @ vectors)
    directions, strengths, _ = np.linalg.svd(vectors, full_matrices=False)
    return directions[:, strengths > least * longest]


def solve_block(
    apply: Callable[[Floats], Floats], targets: Floats, tolerance: float, found: Floats | float = 0.0
) -> Floats:
    """Solve apply(x) = targets for each column, by block Arnoldi with a Galerkin condition. Raises Singular.

    This suits an `apply` that is the identity plus a few strong modes, for which a few blocks suffice. Where x only
    corrects a solution, `found` is the size of that solution, and the relative `tolerance` holds for the two together.
    """
    sizes = np.maximum(np.linalg.norm(targets, axis=0), found)
    if not sizes.any():
        return targets
    sizes = np.maximum(sizes, 1e-6 * sizes.max())  # a column of round-off need not be solved to full accuracy
    targets = targets / sizes
    if np.linalg.norm(targets, axis=0).max() <= tolerance:
        return np.zeros_like(targets)
    basis = targets[:, :0]
    images = targets[:, :0]
    unsolved = targets
    while basis.shape[1] < len(targets):
        directions = new_directions(unsolved, basis, 1e-2 * tolerance)
        if not directions.size:
            break
        directions = np.linalg.qr(directions - basis @ (basis.T @ directions))[0]
        basis = np.hstack([basis, directions])
        images = np.hstack([images, apply(directions)])
        weights = np.linalg.solve(basis.T @ images, basis.T @ targets)
        residuals = images @ weights - targets
        unsolved = residuals[:, np.linalg.norm(residuals, axis=0) > tolerance]
        if not unsolved.size:
            return basis @ weights * sizes
    raise Singular("the coupled tangent is singular")
