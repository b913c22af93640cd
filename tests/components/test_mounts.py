"""Pads on balls and pivots, parts on other parts, the frame, and the compensator that carries a bearing."""

import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, fault, part, said, shipped

STIFF = {"youngs_modulus": "10000 GPa", "poisson_ratio": 0.3, "density": "7800 kg/m^3"}


def sector_pad(held, **operation):
    film = bearing("sectors")
    return padflex.solve(case(film, part("pad", thickness="30 mm") | {"held": held}, **operation), mesh="coarse")


def test_a_pad_on_a_ball_follows_the_rotor_s_tilt():
    result = sector_pad({"kind": "ball"}, displacement={"rx": "100 urad"})
    assert result.rigid.parts["part"].pivots[0].rx == approx(100e-6, rel=1e-3)
    assert result.rigid.min_clearance == approx(30e-6, rel=1e-3)
    for state in (result.rigid, result.coupled):
        assert abs(state.force.rx) < 1e-4 and abs(state.stiffness.rxrx) < 1


def test_a_pivot_s_springs_are_in_series_with_the_film():
    film = padflex.solve(case(bearing("sectors")), mesh="coarse").state
    pivot = sector_pad({"kind": "pivot", "tilt_stiffness": "500 N*m/mrad"}).rigid
    assert 1 / pivot.stiffness.rxrx == approx(1 / film.stiffness.rxrx + 1 / 500e3, rel=1e-3)
    sprung = sector_pad({"kind": "ball", "stiffness": "2000 N/um"}, load={"z": f"{-film.force.z} N"}).rigid
    assert sprung.displacement.z == approx(-film.force.z / 2e9, rel=1e-3)
    assert 1 / sprung.stiffness.zz == approx(1 / film.stiffness.zz + 1 / 2e9, rel=1e-3)


def test_a_ball_far_from_the_centre_of_pressure_is_named():
    with pytest.raises(padflex.PadflexError, match=r"parts\.part\.held: .*(tips|over)"):
        sector_pad({"kind": "ball", "at": {"x": "65 mm", "z": "-30 mm"}})


def test_journal_pads_on_balls_pass_their_load_through_the_balls():
    result = padflex.solve(
        shipped("grinder_pad_bronze", {"parts.pad.held": {"kind": "ball"}, "operation.speed": "500 rpm"}),
        mesh="coarse",
    )
    tilts = np.array([pivot.rz for pivot in result.coupled.parts["pad"].pivots])
    assert len(tilts) == 3 and np.abs(tilts).max() > 50e-6
    assert abs(result.coupled.force.rz) < 1e-6


def test_a_pad_on_a_column_sinks_as_the_column_shortens(tmp_path):
    (tmp_path / "column.geo").write_text('SetFactory("OpenCASCADE"); Box(1) = {-60, -40, -420, 120, 80, 400};\n')
    column = {"geometry": "column.geo", "material": STIFF | {"youngs_modulus": "10 GPa", "poisson_ratio": 0.0}}
    pad = part("pad", material=STIFF, thickness="20 mm")
    parts = {"pad": pad | {"held": {"on": "column"}}, "column": column | {"held": {"plane": {"z": "-420 mm"}}}}
    loads = {"weight": {"at": {}, "force": {"z": "-10 kN"}}}
    state = padflex.solve(
        case(bearing("rectangular"), parts, folder=tmp_path, tables={"loads": loads}), mesh="coarse"
    ).state
    assert state.loads["weight"].housing.z == approx(0.4 / (10e9 * 0.12 * 0.08), rel=2e-3)
    assert state.parts["column"].max_von_mises == approx(1e4 / (0.12 * 0.08), rel=0.02)
    assert state.parts["pad"].max_deflection == approx(1e4 * 0.4 / (10e9 * 0.12 * 0.08), rel=0.01)


@pytest.mark.slow
def test_studs_in_a_tube_spread_it_as_three_loads_spread_a_ring():
    """Roark's ring under n equal loads: each point moves out by bending, stretching and shear."""
    tube = {"geometry": "tube", "material": "steel", "held": {"kind": "elastic", "stiffness": "1 N/um"}}
    tube["dimensions"] = {"bore_diameter": "300 mm", "outer_diameter": "340 mm", "length": "40 mm"}
    studs = {"parts.pad.material": STIFF, "parts.pad.dimensions.stud_length": "93 mm", "parts.pad.held": {"on": "tube"}}
    state = padflex.solve(
        shipped(
            "grinder_pad_bronze",
            studs | {"parts.tube": tube, "operation": {}, "bearings.main.supply_pressure": "5 bar"},
        )
    ).state
    rigid = padflex.solve(shipped("grinder_pad_bronze", {"parts": {}, "operation": {}, "bearings.main.pads": 1})).state
    film = state.bearings["main"]
    load = (
        np.hypot(rigid.force.x, rigid.force.y) / rigid.bearings["main"].recess_pressures[0] * film.recess_pressures[0]
    )
    half, radius, area, inertia = math.pi / 3, 0.16, 0.02 * 0.04, 0.04 * 0.02**3 / 12
    around, across = ((half + sign * math.sin(half) * math.cos(half)) / (4 * math.sin(half) ** 2) for sign in (1, -1))
    ring = load * radius / 210e9 * (radius**2 / inertia * (around - 1 / (2 * half)) + (around + 3.1 * across) / area)
    assert film.gap_change["elastic"] == approx(0.93 * ring, rel=0.1)  # the gap is not all along the stud


def test_a_housing_spans_its_journals_and_takes_a_share_of_the_compliance():
    housing = {"geometry": "housing", "bearings": ["front", "rear"], "material": "aluminium"}
    housing["dimensions"] = {"outer_diameter": "120 mm", "seat_length": "40 mm"}
    bare, housed = (
        padflex.solve(shipped("belt_spindle", more), mesh="coarse").state for more in ({}, {"parts.case": housing})
    )
    nose = housed.loads["nose"]
    assert bare.loads["nose"].housing.y == 0 and nose.housing.y > 0.2 * nose.bending.y
    assert housed.parts["case"].mass == approx(
        2770 * math.pi * ((0.06**2 - 0.04**2) * 0.14 + (0.06**2 - 0.042**2) * 0.18), rel=1e-6
    )


def test_a_load_on_a_stator_s_part_bends_it_as_a_cantilever_and_takes_the_rotor_along():
    tube = part("tube", bore_diameter="80 mm", outer_diameter="100 mm", length="900 mm", position="-410 mm")
    loads = {"lug": {"part": "part", "at": {}, "force": {"y": "200 N"}}, "rotor": {"at": {}}}
    state = padflex.solve(case(bearing("journal"), tube, tables={"loads": loads})).state
    inertia, area = math.pi * (0.1**4 - 0.08**4) / 64, math.pi * (0.1**2 - 0.08**2) / 4
    beam = 200 * (0.86**3 / (3 * 210e9 * inertia) + 0.86 / (0.54 * 210e9 / 2.6 * area))
    assert [state.loads[name].displacement.y for name in loads] == approx([beam, beam], rel=0.01)


def test_equal_warming_of_all_the_steel_changes_no_gap():
    warm = fault("cases/equal_warming", {"frame": {"material": "steel", "temperature": "40 degC"}})
    cold = fault("cases/equal_warming", {"parts.*.temperature": "20 degC"})
    state = padflex.solve(warm).state
    assert state.min_clearance == approx(30.5e-6, rel=0.005)
    assert state.min_clearance == approx(padflex.solve(cold).state.min_clearance, rel=1e-3)


@pytest.mark.parametrize(
    "parts",
    [
        None,
        part("bushing", material=STIFF | {"youngs_modulus": "1000 GPa", "poisson_ratio": 0.0}, outer_diameter="86 mm"),
    ],
)
@pytest.mark.slow
def test_a_warm_frame_widens_a_bore(parts):
    frame = {"material": {"name": "steel", "thermal_expansion": "10 ppm/K"}, "temperature": "30 degC"}
    state = padflex.solve(case(bearing("journal"), parts, tables={"frame": frame}), mesh="coarse").state
    assert state.bearings["main"].gap_change["thermal"] == approx(1e-4 * (0.043 if parts else 0.04), rel=0.01)


@pytest.mark.slow
def test_the_compensator_cancels_the_deflection_at_the_tool():
    result = padflex.solve(shipped("compensated_spindle"))
    plain = padflex.solve(shipped("belt_spindle", {"operation": {}, "loads.belt.force": {}})).state
    assert abs(result.state.loads["nose"].displacement.y) < 0.03 * abs(plain.loads["nose"].displacement.y)
    # The stiffness at the tool is the inverse of a small difference, so the mesh's error in it may be warned of.
    assert result.state.dynamics.stable and all(text.startswith("The mesh") for text in result.warnings)
    sleeve = result.state.bearings["sleeve"]
    assert sleeve.force.y == approx(result.state.bearings["front"].force.y)
    assert sleeve.sleeve_displacement.y == approx(3.13e-9 * sleeve.force.y, rel=0.03)


@pytest.mark.slow
def test_a_compensator_under_a_heavy_mass_needs_a_damped_spring():
    def solved(damping):
        values = {"bearings.sleeve.spring_damping": f"{damping} kN*s/m", "loads.nose.mass": "2000 kg"}
        return padflex.solve(shipped("compensated_spindle", values), mesh="coarse")

    assert said(solved(0), "unstable") and said(solved(0), "spring_damping")
    assert solved(20000).state.dynamics.stable


def test_the_compensator_s_damping_is_that_of_its_cavities_and_lands():
    """Per radian the cavities' area squared over their outlets' conductance, and a strip's squeeze on each land."""
    radius, land, gap, viscosity, ratio = 0.16, 0.0224, 160e-6, 0.02, 0.3
    outlets = 2 * radius * gap**3 / (12 * viscosity * land) / (1 - ratio)
    area = radius * (land + 2 * 0.04)
    wanted = math.pi * (area**2 / outlets + 2 * viscosity * radius * land**3 / gap**3)
    assert padflex.solve(shipped("compensator", {"operation": {}})).rigid.damping.xx == approx(wanted)


def test_a_pad_that_tips_over_at_speed_is_named():
    values = {"parts.pad.held": {"kind": "ball"}, "operation.speed": "1500 rpm"}
    with pytest.raises(padflex.NoSolutionError, match=r"parts\.pad\.held: .*tips over"):
        padflex.solve(shipped("grinder_pad_bronze", values), mesh="coarse")


@pytest.mark.parametrize("pushes", ["+z", "+x"])
@pytest.mark.parametrize("held", [{}, {"kind": "ball"}])
def test_a_warm_frame_carries_a_cold_pad_s_seat_outward(pushes, held):
    """The seat lies 70 mm from the origin, so a strain of 1e-4 closes the gap by 7 um."""
    frame = {"material": {"name": "steel", "thermal_expansion": "10 ppm/K"}, "temperature": "30 degC"}
    film = bearing("circular", pushes=pushes, centre={pushes[1]: "100 mm", "y": "300 mm"})
    pad = part("pad", thickness="30 mm") | {"held": held, "held_grows": True}
    state = padflex.solve(case(film, pad, tables={"frame": frame}), mesh="coarse").state
    assert state.bearings["main"].gap_change["thermal"] == approx(-7e-6, rel=1e-3)
