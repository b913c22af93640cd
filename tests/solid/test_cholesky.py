"""The factor's own blocks give what a dense solve gives."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from padflex.solid.cholesky import Structure
from padflex.solid.supernodes import Supernodes


@pytest.mark.parametrize("reads_its_blocks", [True, False])
def test_many_loads_and_their_energy_are_those_of_a_dense_solve(monkeypatch, reads_its_blocks):
    random = np.random.default_rng(0)
    line = sparse.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(24, 24))
    matrix = sparse.kronsum(line, line, "csr")
    free = random.permutation(matrix.shape[0])[:-20]
    loads = sparse.random_array((matrix.shape[0], 700), density=0.004, rng=random, format="csr")
    expected = np.zeros(loads.shape)
    expected[free] = np.linalg.solve(matrix.toarray()[np.ix_(free, free)], loads.toarray()[free])
    if not reads_its_blocks:
        monkeypatch.setattr(Supernodes, "of", lambda *_: None)

    factor = Structure(matrix, free).factorise(matrix.data)
    if reads_its_blocks:
        assert factor._supernodes.few_loads < loads.shape[1]
    assert np.allclose(factor.solve(loads.toarray()), expected, rtol=0, atol=1e-12)
    assert np.allclose(factor.energy(loads), loads.T @ expected, rtol=0, atol=1e-12)
    assert factor.energy(loads[:, :1]).item() == approx((loads.T @ expected)[0, 0])
    assert not factor.energy(sparse.csr_array((matrix.shape[0], 2))).any()
