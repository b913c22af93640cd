"""Bearings that are written once, and mirrored or repeated."""

import numpy as np
import pytest

import padflex
from builders import bearing, case, shipped
from padflex import InputError

PAD = bearing("rectangular", centre={"x": "100 mm", "y": "60 mm"})


def centres(machine):
    return np.array([each.plane.origin for each in machine.bearings.values()])


def test_three_tables_make_the_slideway_of_twelve():
    def rigid(name):
        tables = shipped(name).to_tables()
        return padflex.solve(case(tables["bearings"], load={"y": "1 kN", "z": "-5 kN"})).rigid

    short, long = rigid("bolted_slide"), rigid("slideway")
    assert len(short.bearings) == 12
    assert short.flow == pytest.approx(long.flow, rel=1e-6)
    for axes in ("yy", "zz", "rxrx", "ryry", "rzrz"):
        assert getattr(short.stiffness, axes) == pytest.approx(getattr(long.stiffness, axes), rel=1e-6)


def test_a_row_comes_first_and_each_mirror_doubles_it():
    machine = case(PAD | {"row": {"count": 2, "step": {"x": "150 mm"}}, "mirror": {"y": "-10 mm"}})
    assert list(machine.bearings) == ["main_1", "main_2", "main_3", "main_4"]
    assert centres(machine)[:, :2] == pytest.approx(np.array([[100, 60], [250, 60], [100, -80], [250, -80]]) / 1e3)


def test_a_key_sets_all_the_copies_or_one():
    machine = case(PAD | {"mirror": "x"})
    assert [
        each.clearance for each in machine.with_values({"bearings.main.clearance": "20 um"}).bearings.values()
    ] == pytest.approx([20e-6] * 2)
    assert [
        each.clearance for each in machine.with_values({"bearings.main_2.clearance": "20 um"}).bearings.values()
    ] == pytest.approx([30e-6, 20e-6])


@pytest.mark.slow
def test_a_stored_result_and_the_studies_keep_the_copies(tmp_path):
    machine = case(PAD | {"mirror": ["x", "y"]}, load={"z": "-30 kN"})
    written_out = machine.with_values({"bearings.main_1.clearance": "30 um"})
    options = {"workers": 1, "progress": False}
    for study in (
        lambda each: padflex.sweep(each, {"bearings.*.supply_pressure": ["30 bar", "50 bar"]}, **options),
        lambda each: padflex.tolerance(each, {"bearings.*.clearance": "2 um"}, samples=4, **options),
        lambda each: padflex.size(each, **options),
    ):
        assert study(machine).column("flow") == pytest.approx(study(written_out).column("flow"), rel=1e-6)
    padflex.write_results(padflex.solve(machine), tmp_path)
    assert list(padflex.load_result(tmp_path / "result.json").rigid.bearings) == list(machine.bearings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mirror": "z"}, r"bearings\.main\.mirror\.z: the pad lies on that plane"),
        ({"mirror": "w"}, r"bearings\.main\.mirror\.w"),
        ({"row": {"count": 2, "step": {}}}, r"bearings\.main\.row\.step"),
        ({"mirror": "x", "length": "-1 mm"}, r"\Acase: bearings\.main\.length[^\n]*\Z"),
    ],
)
def test_bad_copies_name_their_key(changes, words):
    with pytest.raises(InputError, match=words):
        case(PAD | changes)
