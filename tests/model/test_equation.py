"""The tangent and the time steps of the one equation, against differences and closed forms."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import shipped
from padflex.model.component import Wanted
from padflex.solvers.time_steps import integrate

WARM = {"fluid": {"name": "ISO VG 10", "temperature": "25 degC"}}
PUMP = {"pumps": {"main": {"flow": "0.5 l/min", "line": {"length": "2 m", "diameter": "3 mm"}}}}


@pytest.mark.parametrize(
    ("name", "values"),
    [("hybrid_journal", WARM | PUMP), ("yates", {}), ("gas_thrust_grooved", {}), ("circular_pad_on_plate", {})],
)
def test_the_tangent_is_the_change_of_the_residual_in_every_kind_of_unknown(name, values):
    state = padflex.solve(shipped(name, values), mesh="coarse")._solution.state
    layout = state.system.layout
    random = np.random.default_rng(3)
    for block in layout.blocks.values():
        change = np.zeros(layout.size)
        change[block.rows] = 1e-5 * layout.scales[block.rows] * random.normal(size=block.size)
        difference = (state.at(state.unknowns + change).residual - state.at(state.unknowns - change).residual) / 2
        tangent = state.residual_change(change[:, None], Wanted(heat=True, exact=True))[:, 0]
        sizes = np.where(state.system.is_deflection, state.residual_sizes[:3].max(), state.residual_sizes)
        largest = np.abs(difference / sizes).max()
        assert tangent / sizes == approx(difference / sizes, abs=1e-3 * largest + 1e-12), block.name


@dataclass
class Linear:
    """It stores y, which grows at `pole` times itself."""

    stored: np.ndarray
    pole: complex

    def later(self, time, rate, memory):
        return Linear(memory / (rate - self.pole), self.pole)


def at_the_end(pole, steps, damped):
    *_, last = integrate(Linear(np.ones(1), pole), np.full(1, pole), np.linspace(0, 1, steps + 1), damped)
    return last.stored[0]


@pytest.mark.parametrize("damped", [True, False])
def test_time_steps_are_of_second_order(damped):
    errors = [abs(at_the_end(-1 + 5j, steps, damped) - np.exp(-1 + 5j)) for steps in (40, 80)]
    assert math.log2(errors[0] / errors[1]) == approx(2, abs=0.02)


def test_damped_steps_end_a_stiff_transient_and_undamped_ones_keep_an_oscillation():
    assert abs(at_the_end(-1e6, 2, True)) < 1e-9
    assert abs(at_the_end(20j, 10, False)) == approx(1, abs=1e-9)
