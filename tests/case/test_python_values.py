"""Cases from pint quantities and NumPy numbers, and back to tables."""

import numpy as np
import pint
import pytest
from pytest import approx

import padflex
from builders import WORKFLOWS, shipped

UNITS = pint.UnitRegistry()
UNITS.define("smoot = 1.7018 m")
CASES = [path for path in sorted(WORKFLOWS.glob("*.toml")) if "\nstudy =" not in path.read_text("utf-8")]


@pytest.mark.parametrize(
    ("key", "value", "si"),
    [
        ("bearings.main.clearance", 25 * UNITS.um, 25e-6),
        ("bearings.main.clearance", 1 * UNITS.thou, 25.4e-6),
        ("bearings.main.clearance", 2e-5 * UNITS.smoot, 3.4036e-5),
        ("bearings.main.recess_arc", 1 * UNITS.radian, 1.0),
        ("bearings.main.recess_arc", 45 * UNITS.degree, np.pi / 4),
        ("bearings.main.recesses", np.int64(3), 3),
        ("bearings.main.restrictor.pressure_ratio", 40 * UNITS.percent, 0.4),
        ("bearings.main.supply_pressure", 600 * UNITS.psi, 4136854.4),
        ("bearings.main.supply_pressure", (40 * UNITS.bar).to_base_units(), 4e6),
        ("operation.reference_temperature", UNITS.Quantity(86, "degF"), 303.15),
        ("operation.reference_temperature", UNITS.Quantity(30, "degC"), 303.15),
        ("operation.reference_temperature", pint.Quantity(300, "K"), 300),
        ("operation.speed", 600 * UNITS.rpm, 20 * np.pi),
        ("operation.speed", 10 * UNITS.turn / UNITS.s, 20 * np.pi),
        ("operation.load.y", np.float32(-2) * UNITS.kN, -2e3),
        ("operation.load.y", -100 * UNITS.kgf, -980.665),
        ("fluid.viscosity", 20 * UNITS.cP, 0.02),
        ("fluid.viscosity", (20 * UNITS.cP).to_base_units(), 0.02),
    ],
)
def test_a_quantity_of_any_registry_is_read_as_that_registry_means_it(key, value, si):
    found = shipped("hybrid_journal").with_values({key: value}).resolved()
    for name in key.split("."):
        found = (found[0] if isinstance(found, list) else found)[name]
    assert found == approx(si)


def test_a_quantity_of_the_wrong_kind_is_refused_at_its_key():
    with pytest.raises(padflex.InputError, match=r"bearings\.main\.clearance: .*length"):
        shipped("hybrid_journal", {"bearings.main.clearance": 3 * UNITS.bar})


def test_a_sweep_takes_an_array_of_quantities():
    vary = {"bearings.main.supply_pressure": np.array([40, 60]) * UNITS.bar}
    study = padflex.sweep(shipped("hybrid_journal"), vary, workers=1, progress=False, mesh="coarse")
    assert study.column("bearings.main.supply_pressure") == approx([4e6, 6e6])


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_case_goes_to_tables_and_back_from_any_folder(path):
    case = padflex.load_case(path)
    again = padflex.make_case(case.to_tables())
    assert again.resolved()["bearings"] == case.resolved()["bearings"]
    assert again.to_tables() == case.to_tables()
