"""A Krylov solver for several right-hand sides at once, which SciPy lacks."""

from collections.abc import Callable

import numpy as np

from padflex.solvers.failures import Singular
from padflex.support.arrays import Floats

_ROUND_OFF = 1e-14  # of the greatest eigenvalue of a Gram matrix


def new_directions(vectors: Floats, basis: Floats, least: float) -> Floats:
    """Orthonormal columns that span what the columns of `vectors` add to those of an orthonormal `basis`.

    An addition that is smaller than `least` times the longest of `vectors` is left out, and so is one below a
    ten-millionth of the greatest addition.
    """
    weakest = least * np.linalg.norm(vectors, axis=0).max()
    for _ in range(2):  # the second pass removes the round-off of the first
        vectors = vectors - basis @ (basis.T @ vectors)
        squares, mixes = np.linalg.eigh(vectors.T @ vectors)
        is_kept = squares > max(weakest**2, _ROUND_OFF * squares.max(initial=0))
        vectors = vectors @ (mixes[:, is_kept] / np.sqrt(squares[is_kept]))
        weakest = 0.1
    return vectors


class Columns:
    """A matrix that grows by columns, and is seldom copied for that."""

    def __init__(self, rows: int) -> None:
        self._room = np.empty((rows, 64), order="F")
        self.count = 0

    @property
    def all(self) -> Floats:
        return self._room[:, : self.count]

    def append(self, columns: Floats) -> None:
        end = self.count + columns.shape[1]
        if end > self._room.shape[1]:
            known = self.all
            self._room = np.empty((len(known), 2 * end), order="F")
            self._room[:, : self.count] = known
        self._room[:, self.count : end] = columns
        self.count = end


class KrylovSpace:
    """The directions in which one linear map has been tried, with their images. Each solve builds on those before it.

    It grows by block Arnoldi, and solves with a Galerkin condition. This suits a map that is the identity plus a few
    strong modes, for which a few blocks suffice.
    """

    def __init__(self, size: int) -> None:
        self.basis = Columns(size)
        self._images = Columns(size)
        self._projected = np.zeros((0, 0))  # the basis times the images

    def weights(
        self, apply: Callable[[Floats], Floats], targets: Floats, tolerance: float, found: Floats | float = 0.0
    ) -> Floats:
        """Solve apply(x) = targets for each column, and give x as weights of the `basis`. Raises Singular.

        `apply` is called once for each new block of the basis. Where x only corrects a solution, `found` is the size of
        that solution, and the relative `tolerance` holds for the two together.
        """
        sizes = np.maximum(np.linalg.norm(targets, axis=0), found)
        if not sizes.any():
            return np.zeros((self.basis.count, len(sizes)))
        sizes = np.maximum(sizes, 1e-6 * sizes.max())  # a column of round-off need not be solved to full accuracy
        targets = targets / sizes
        while True:
            weights = np.linalg.solve(self._projected, self.basis.all.T @ targets)
            residuals = targets - self._images.all @ weights
            unsolved = residuals[:, ~(np.linalg.norm(residuals, axis=0) <= tolerance)]
            if not unsolved.size:
                return weights * sizes
            directions = new_directions(unsolved, self.basis.all, 1e-2 * tolerance)
            if not directions.size or self.basis.count >= len(targets):
                raise Singular("the coupled tangent is singular")
            self._add(directions, apply(directions))

    def _add(self, directions: Floats, images: Floats) -> None:
        further_rows = directions.T @ self._images.all
        self.basis.append(directions)
        self._images.append(images)
        self._projected = np.hstack([np.vstack([self._projected, further_rows]), self.basis.all.T @ images])
