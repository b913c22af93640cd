"""A restrictor from a table of measured flows."""

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, said, solved
from padflex.case.restrictors.base import Pressures
from padflex.case.restrictors.measured import MeasuredLaw


def table(drops, flows, **keys):
    points = [{"pressure_drop": f"{drop} bar", "flow": f"{flow} l/min"} for drop, flow in zip(drops, flows)]
    return {"kind": "table", "points": points, **keys}


def test_a_table_of_a_square_root_gives_the_stiffness_of_an_orifice():
    drops = np.linspace(2, 40, 39)
    state = solved(bearing("circular", restrictor=table(drops, 0.03 * np.sqrt(drops))), load={"z": "-8 kN"}).state
    ratio = state.bearings["main"].recess_pressures[0] / 40e5
    assert state.flow * 6e4 == approx(0.03 * np.sqrt(40 * (1 - ratio)), rel=1e-5)
    assert state.stiffness.zz == approx(3 * 8e3 / state.min_clearance * 2 * (1 - ratio) / (2 - ratio), rel=1e-3)


def test_the_curve_passes_through_its_points_and_never_overshoots():
    random = np.random.default_rng(5)
    drops, flows = (np.cumsum([0, *random.exponential(size=8) ** 3]) for _ in range(2))
    law = MeasuredLaw(tuple(drops), tuple(flows))
    assert [law.flow(Pressures(drop, 0), None) for drop in drops] == approx(flows)
    between = [law.flow(Pressures(drop, 0), None) for drop in np.linspace(-drops[-1], 2 * drops[-1], 3000)]
    assert np.diff(between).min() >= 0


def test_a_file_of_points_is_the_same_as_a_list(tmp_path):
    (tmp_path / "valve.csv").write_text("Pressure drop [psi];Flow [ml/s]\n145,0377;1\n580,151;3\n")
    from_file = solved(bearing("circular", restrictor={"kind": "table", "points": "valve.csv"}), folder=tmp_path)
    assert from_file.state.flow == approx(
        solved(bearing("circular", restrictor=table([10, 40], [0.06, 0.18]))).state.flow, rel=1e-5
    )


def test_a_drop_beyond_the_table_and_another_oil_are_warned_of():
    assert not solved(bearing("circular", restrictor=table([1, 40], [0.005, 0.2], viscosity="20 cP"))).warnings
    assert said(solved(bearing("circular", restrictor=table([1, 5], [0.005, 0.025]))), "is a guess")
    assert said(solved(bearing("circular", restrictor=table([1, 40], [0.005, 0.2], viscosity="40 cP"))), "measured at")


@pytest.mark.parametrize(
    ("drops", "flows", "words"),
    [
        ([5, 5], [1, 2], "two flows"),
        ([0, 5], [1, 2], "at no pressure drop"),
        ([5], [0], "no flow"),
        ([-5], [1], "must"),
    ],
)
def test_points_that_make_no_curve_are_refused(drops, flows, words):
    with pytest.raises(padflex.InputError, match=words):
        case(bearing("circular", restrictor=table(drops, flows)))
