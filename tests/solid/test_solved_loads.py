"""Solutions that are combined from those of earlier loads."""

import numpy as np
from pytest import approx

from padflex.solid.solved_loads import SolvedLoads


def test_loads_in_the_span_of_earlier_ones_take_no_solve_and_all_have_their_own_solutions():
    random = np.random.default_rng(0)
    matrix = random.normal(size=(40, 40))
    patterns = random.normal(size=(3, 40))
    solved = []

    def solve(load):
        solved.append(load)
        return np.linalg.solve(matrix, load)

    known = SolvedLoads(40, (40,))
    loads = [0 * patterns[0], *(random.normal(size=(20, 3)) @ patterns), patterns[0] + 1e-6 * random.normal(size=40)]
    for load in loads:
        assert known.solution(load, solve) == approx(np.linalg.solve(matrix, load), abs=1e-11)
    assert len(solved) == 4


def test_loads_that_creep_along_a_curve_need_few_solves():
    """Each adds next to nothing to the span of those before it, so round-off is a large share of what it adds."""
    places = np.linspace(0, 1, 200)
    known = SolvedLoads(200, (200,))
    solved = []
    for width in np.linspace(0.5, 1.5, 2000):
        known.solution(1 / (width + places), lambda load: solved.append(load) or load)
    assert len(solved) < 20
    assert np.array(solved) @ np.transpose(solved) == approx(np.eye(len(solved)), abs=1e-12)
