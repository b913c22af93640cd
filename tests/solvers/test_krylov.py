"""The Krylov solver, against a direct one."""

import numpy as np
from pytest import approx

from padflex.solvers.krylov import KrylovSpace


def test_a_krylov_space_solves_a_mix_of_earlier_targets_with_no_further_product():
    random = np.random.default_rng(0)
    matrix = np.eye(200) + 0.01 * random.normal(size=(200, 200)) + np.outer(*random.normal(size=(2, 200)))
    targets = random.normal(size=(200, 3))
    space = KrylovSpace(200)
    weights = space.weights(matrix.__matmul__, targets, 1e-11)
    assert space.basis.all @ weights == approx(np.linalg.solve(matrix, targets), abs=1e-8)

    tried = space.basis.count
    mixed = targets @ [[1.0], [-2.0], [0.5]]
    weights = space.weights(matrix.__matmul__, mixed, 1e-10)
    assert space.basis.count == tried < 60
    assert space.basis.all @ weights == approx(np.linalg.solve(matrix, mixed), abs=1e-8)
