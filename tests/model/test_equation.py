"""The tangent and the time steps of the one equation, against differences and closed forms."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import fault, shipped
from padflex.model.component import Wanted
from padflex.model.tangent import Tangent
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


def test_the_reaction_of_many_laminar_pads_is_the_change_of_their_steady_state():
    def solved(load):
        case = fault("machines/blocked_restrictor", {"bearings.pads.repeat": 4, "loads.workpiece.force.z": f"{load} N"})
        return padflex.solve(case, mesh="coarse")._solution.state

    state, lighter, heavier = (solved(-40_000 * share) for share in (1, 0.999, 1.001))
    assert state.is_calm.sum() == 4
    further_load = heavier.condition.load - lighter.condition.load
    change = Tangent(state, state.condition.free).reaction(forces=further_load[:, None]).change[:, 0]
    scales = state.system.layout.scales
    difference = (heavier.unknowns - lighter.unknowns) / scales
    for rows in (state.is_calm, state.system.is_coordinate):
        assert (change / scales)[rows] == approx(difference[rows], abs=1e-3 * np.abs(difference[rows]).max())


@pytest.mark.parametrize("pairs", [1, 2])
def test_a_warm_thrust_carries_the_load_that_it_gives_where_it_is_held_and_stiff(pairs):
    pad = {
        "kind": "annular_thrust",
        "inner_diameter": "84 mm",
        "recess_inner_diameter": "94 mm",
        "recess_outer_diameter": "104 mm",
        "outer_diameter": "114 mm",
        "clearance": "25 um",
        "recess_depth": "1 mm",
        "supply_pressure": "40 bar",
        "restrictor": {"kind": "capillary", "pressure_ratio": 0.5},
    }
    bearings = {
        f"face_{number}": pad | {"pushes": "+-"[number % 2] + "z", "position": f"{40 * number} mm"}
        for number in range(2 * pairs)
    }

    def solved(**operation):
        tables = WARM | {"bearings": bearings, "operation": {"speed": "2500 rpm"} | operation}
        return padflex.solve(padflex.make_case(tables), mesh="coarse").state

    wider, held = (solved(displacement={"z": shift}) for shift in ("-18 um", "-19 um"))
    assert held.force.z > wider.force.z
    assert held.stiffness.zz > 0
    assert solved(load={"z": f"{-held.force.z} N"}).displacement.z == approx(-19e-6, rel=1e-5)


@dataclass
class Linear:
    """It stores y, which grows at `pole` times itself."""

    stored: np.ndarray
    pole: complex

    watched = property(lambda self: self.stored)
    margins = property(lambda self: self.stored.real - 0.5)

    def later(self, step):
        return Linear(step.memory / (step.rate - self.pole), self.pole)


def steps_of(pole, end, tolerance):
    return [(time, each.stored[0]) for time, each in integrate(Linear(np.ones(1), pole), [0.0, end], tolerance)]


def test_time_steps_are_of_second_order():
    coarse, fine = (steps_of(-1 + 5j, 1.0, tolerance) for tolerance in (1e-6, 1e-8))
    errors = [abs(steps[-1][1] - np.exp(-1 + 5j)) for steps in (coarse, fine)]
    assert math.log(errors[0] / errors[1], len(fine) / len(coarse)) == approx(2, abs=0.25)


def test_steps_grow_by_many_orders_once_a_stiff_transient_has_ended():
    steps = steps_of(-1e3, 3600.0, 1e-4)
    assert len(steps) < 120
    assert max(abs(value - math.exp(-1e3 * time)) for time, value in steps) < 3e-3


def test_the_step_over_an_event_is_short():
    times, values = np.transpose(steps_of(-1.0, 100.0, 1e-2))
    after = np.argmax(values < 0.5)
    assert times[after] - times[after - 1] < 1e-3 * times[after]


def test_undamped_steps_keep_an_oscillation():
    start = Linear(np.full(1, 0.4 + 0j), 20j)
    *_, (_, last) = integrate(start, np.linspace(0, 1, 11).tolist(), math.inf, growth=20j * start.stored)
    assert abs(last.stored[0]) == approx(0.4, abs=1e-9)
