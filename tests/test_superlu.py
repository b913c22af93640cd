"""Sparse factors give their memory back, whichever thread drops them."""

import ctypes
import multiprocessing
import os
import pickle
import platform
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from padflex.film.factors import factorised


def chain(count):
    return sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(count, count))


def solves_a_chain():
    nodes = np.arange(1, 10)
    return factorised(chain(9)).solve(np.ones(9)) == approx(nodes * (10 - nodes) / 2)


def allocated():
    """Bytes, by glibc's count of its heaps and its mapped blocks."""

    class Counts(ctypes.Structure):
        _fields_ = [("sizes", ctypes.c_size_t * 10)]

    assert solves_a_chain()  # which also waits for the factors that were dropped before
    count = ctypes.CDLL(None).mallinfo2
    count.restype = Counts
    sizes = count().sizes
    return sizes[4] + sizes[7]


@pytest.mark.skipif(
    platform.system() != "Linux" or not hasattr(ctypes.CDLL(None), "mallinfo2"), reason="it needs glibc 2.33"
)
def test_factors_that_another_thread_made_give_their_memory_back():
    before = allocated()
    with ThreadPoolExecutor(1) as thread:
        factors = list(thread.map(factorised, [chain(20_000)] * 5))
    taken = allocated() - before
    factors.clear()
    assert taken > 5e6
    assert allocated() - before < taken / 10


@pytest.mark.skipif(platform.system() != "Linux", reason="only there is a fork usual")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_factorise():
    assert solves_a_chain()
    child = multiprocessing.get_context("fork").Process(target=lambda: os._exit(not solves_a_chain()), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_a_singular_matrix_is_refused_on_the_callers_thread():
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        factorised(sparse.csr_array(np.ones((2, 2))))
    assert solves_a_chain()


def test_a_factor_does_not_travel_to_another_process():
    with pytest.raises(TypeError, match="cannot be copied"):
        pickle.dumps(factorised(chain(3)))
