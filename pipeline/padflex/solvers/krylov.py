"""A Krylov solver for several right-hand sides at once, which SciPy lacks."""

from collections.abc import Callable

import numpy as np

from padflex.support.arrays import Floats


def solve_block(
    apply: Callable[[Floats], Floats], targets: Floats, tolerance: float, found: Floats | float = 0.0
) -> Floats:
    """Solve apply(x) = targets for each column, by block Arnoldi with a Galerkin condition.

    A part's compliance smooths, so `apply` is the identity plus a few strong modes, and a few blocks suffice.
    Where x only mends an answer, `found` is the size of that, and the tolerance holds for the two together.
    """
    sizes = np.maximum(np.linalg.norm(targets, axis=0), found)
    if not sizes.any():
        return targets
    sizes = np.maximum(sizes, 1e-6 * sizes.max())  # a column of round-off need not be solved to full accuracy
    targets = targets / sizes
    if np.linalg.norm(targets, axis=0).max() <= tolerance:
        return 0 * targets
    basis = images = targets[:, :0]
    fresh = targets
    while basis.shape[1] < len(targets):
        scale = np.linalg.norm(fresh, axis=0).max()
        for _ in range(2):
            fresh = fresh - basis @ (basis.T @ fresh)
        directions, strengths, _ = np.linalg.svd(fresh, full_matrices=False)
        directions = directions[:, strengths > 1e-2 * tolerance * scale]
        if not directions.size:
            break
        directions = np.linalg.qr(directions - basis @ (basis.T @ directions))[0]
        basis, images = np.hstack([basis, directions]), np.hstack([images, apply(directions)])
        weights = np.linalg.solve(basis.T @ images, basis.T @ targets)
        residual = images @ weights - targets
        unsolved = np.linalg.norm(residual, axis=0) > tolerance
        if not unsolved.any():
            return basis @ weights * sizes
        fresh = residual[:, unsolved]
    raise np.linalg.LinAlgError("the coupled tangent is singular")
