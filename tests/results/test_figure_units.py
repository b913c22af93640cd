"""Each figure has the unit that its record declares."""

import json

import pytest

import padflex
from builders import ROOT, shipped
from padflex.results import flattened, measure_of
from padflex.results.units import declared_measure


@pytest.mark.parametrize(
    ("path", "unit"),
    [
        ("coupled.stiffness.xx", "N/m"),
        ("coupled.stiffness.xry", "N/rad"),
        ("rigid.damping.rxrx", "N*m*s/rad"),
        ("bearings.flow.force.rx", "N*m"),
        ("bearings.stiffness.edge_flows.+z", "m^3/s"),
        ("parts.film.body_masses.flow", "kg"),
        ("dynamics.unbalance_response.stiffness", "m"),
        ('loads."a.b".film.x', "m/N"),
        ("components.x.displacement.ry", "rad"),
        ("bearings.main.restrictors.0.diameter", "m"),
        ("tool_point.x.stiffness", "N/m"),
    ],
)
def test_a_unit_follows_the_path_whatever_the_user_has_named_things(path, unit):
    assert measure_of(path).si == unit


def test_every_number_in_a_result_is_declared():
    results = [json.loads(path.read_text("utf-8")) for path in (ROOT / "tests/released").glob("*/*.result.json")]
    results.append(padflex.solve(shipped("yates")).to_dict())
    figures = flattened([result.get("coupled") or result["rigid"] for result in results])
    numbers = {path.partition(".")[2] for path, value in figures.items() if isinstance(value, float)}
    assert len(numbers) > 500
    assert [path for path in numbers if not declared_measure(path)] == []
