"""Sparse factors give their memory back, whichever thread drops them."""

import ctypes
import pickle
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from padflex.film.factors import factorised
from padflex.solvers.failures import Singular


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


HOLDS_A_FACTOR = """
import os, sys, numpy, scipy.sparse
from padflex.film.factors import factorised
def solves(factor):
    return numpy.allclose(factor.solve(numpy.ones(9)), 0.5)
matrix = 2 * scipy.sparse.eye_array(9)
held = factorised(matrix)
"""
FORKS = """
child = os.fork()
assert solves(held) and solves(factorised(matrix))
sys.exit(os.waitstatus_to_exitcode(os.wait()[1]) if child else 0)
"""
ON_LINUX = pytest.mark.skipif(platform.system() != "Linux", reason="only there is a fork usual")


@pytest.mark.parametrize("then", ["assert solves(held)", pytest.param(FORKS, marks=ON_LINUX)], ids=["exit", "fork"])
def test_a_program_that_still_holds_a_factor_ends_cleanly(then):
    program = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", HOLDS_A_FACTOR + then]
    done = subprocess.run(program, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_singular_matrix_is_refused_on_the_callers_thread():
    with pytest.raises(Singular, match="singular"):
        factorised(sparse.csr_array(np.ones((2, 2)))).solve(np.ones(2))
    assert solves_a_chain()


def test_a_factor_does_not_travel_to_another_process():
    with pytest.raises(TypeError, match="cannot be copied"):
        pickle.dumps(factorised(chain(3)))
