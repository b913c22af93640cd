"""Rigid pads at a speed whose drag just stops the oil that the pressure drives over their leading lands."""

import pytest
from pytest import approx

from builders import said, solved
from padflex.meshing.resolution import Resolution

OIL = {"name": "ISO VG 22", "temperature": "25 degC"}
PADS = {
    "kind": "pad_journal",
    "diameter": "160 mm",
    "length": "145 mm",
    "clearance": "41 um",
    "pads": 6,
    "pad_arc": "51 deg",
    "recess_arc": "33 deg",
    "recess_length": "97 mm",
    "recess_depth": "1.2 mm",
    "supply_pressure": "46 bar",
    "restrictor": {"kind": "orifice", "pressure_ratio": 0.45},
    "form_error": {"taper": "4 um"},
}


def solved_at(speed, mesh="normal"):
    return solved(PADS, fluid=OIL, speed=f"{speed} rad/s", load={"x": "5 kN"}, mesh=mesh)


@pytest.mark.slow
def test_it_balances_as_its_mirror_image_does_and_is_warned_of_in_place_of_finer_meshes():
    result = solved_at(22)
    state = result.state
    mirrored = solved_at(-22, "coarse").state
    assert state.heat.heat_to_oil == approx(46e5 * state.flow + state.friction_power, rel=1e-7)
    assert state.flow == approx(mirrored.flow, rel=2e-3)
    assert state.friction_power == approx(mirrored.friction_power, rel=2e-3)
    assert state.stiffness["xx"] == approx(mirrored.stiffness["xx"], rel=5e-3)
    assert said(result, "stands still between rigid sides")
    assert result._solution.resolution == Resolution(1, 1)


def test_oil_that_is_dragged_well_through_needs_no_such_warning():
    assert not said(solved_at(60), "stands still")
