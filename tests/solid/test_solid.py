"""Elastic parts against closed forms, and the two solid models against each other."""

import gc
import math
import weakref

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, part, shipped, solved
from solids import PLAIN, SLIDING_ENDS, STEEL, lame_opening, opening, pressed, write_section

PRESSURE = 50e5


def uniform(u, v):
    return PRESSURE


def tube(folder, across, along, **shape):
    write_section(folder / "tube.vtu", across, along, **shape)
    return case(PLAIN, part("tube.vtu", material=STEEL) | {"held": ["held", *SLIDING_ENDS]}, folder=folder)


@pytest.mark.slow
def test_thick_cylinder_in_three_dimensions_has_lames_displacement_stress_and_mass():
    bushing = case(PLAIN, part("bushing", material=STEEL, outer_diameter="120 mm") | {"held": ["held", *SLIDING_ENDS]})
    assert opening(bushing, uniform, 1.0, 0.005) == approx(lame_opening(PRESSURE), rel=3e-3)
    placed, solution = pressed(bushing, uniform)
    state = placed.reduced.body.deformation(solution, placed.modulus)
    x, y, _ = state.points.T
    bore = np.hypot(x, y) < 0.04001
    radial = (state.stress[:, 0] * x * x + state.stress[:, 1] * y * y + 2 * state.stress[:, 3] * x * y) / (
        x * x + y * y
    )
    assert radial[bore].mean() == approx(-PRESSURE, rel=0.02)
    assert placed.reduced.body.volumes.sum() == approx(math.pi * (0.06**2 - 0.04**2) * 0.04, rel=1e-3)


def test_thick_cylinder_as_a_section_has_lames_displacement(tmp_path):
    assert opening(tube(tmp_path, 3, 3), uniform, 1.0, 0.005) == approx(lame_opening(PRESSURE), rel=1e-4)


def test_the_solid_converges_at_fourth_order_or_better(tmp_path):
    exact, errors = lame_opening(PRESSURE, outer=0.16), []
    for count in (6, 12, 24):
        body = tube(tmp_path, count, count // 3, outer=160)
        errors.append(max(abs(opening(body, uniform, 0.0, z) / exact - 1) for z in (-0.02, 0.003, 0.02)))
    assert errors[0] > errors[1] > errors[2] * 2**3.7


def test_clamped_plate_has_mindlins_deflection():
    plate = part("thrust_plate", material=STEEL, thickness="2.5 mm", seat_diameter="100 mm")
    clamped = case(bearing("circular"), plate | {"held": {"cylinder": {"diameter": "100 mm"}}})
    rigidity, shear = 200e9 * 2.5e-3**3 / (12 * 0.91), 200e9 / 2.6 * 2.5e-3 * 5 / 6
    expected = PRESSURE * (0.05**4 / (64 * rigidity) + 0.05**2 / (4 * shear))
    assert opening(clamped, uniform, 0.0, 0.0) == approx(expected, rel=0.01)


def test_a_shaft_bends_as_a_cantilever():
    shaft = part("shaft", material=STEEL, diameters=["80 mm"], lengths=["1020 mm"], start="-1000 mm")
    load, bending = PRESSURE * math.pi * 0.04 * 0.04, 200e9 * math.pi * 0.08**4 / 64
    shear = 200e9 / 2.6 * math.pi * 0.04**2 * 6 * 1.3 / (7 + 1.8)
    moved = opening(case(PLAIN, shaft), lambda u, v: PRESSURE * np.cos(u), 0.0, 0.0)
    assert moved == approx(load * (1 / (3 * bending) + 1 / shear), rel=0.01)


def test_harmonics_agree_with_three_dimensions(tmp_path):
    def waves(u, v):
        return PRESSURE * (np.cos(u) + np.sin(3 * u) * (1 + v / 0.02))

    write_section(tmp_path / "tube.vtu", 6, 12)
    section = case(PLAIN, part("tube.vtu", material=STEEL), folder=tmp_path)
    solid = case(PLAIN, part("bushing", material=STEEL, outer_diameter="120 mm"))
    for u, v in [(0.4, 0.01), (3.6, 0.0)]:
        assert opening(solid, waves, u, v) == approx(opening(section, waves, u, v), rel=0.015)


@pytest.mark.parametrize("shape", ["circular", "rectangular"])
def test_an_elastic_support_is_a_spring_in_series(shape):
    pad = part("pad", material=STEEL | {"youngs_modulus": "2e7 GPa"}, thickness="15 mm")
    result = solved(
        bearing(shape), pad | {"held": {"kind": "elastic", "stiffness": "900 N/um"}}, load={"z": "-8 kN"}, mesh="coarse"
    )
    assert 1 / result.coupled.stiffness.zz == approx(1 / result.rigid.stiffness.zz + 1 / 900e6, rel=1e-3)
    assert result.coupled.displacement.z == approx(result.rigid.displacement.z - 8e3 / 900e6, rel=1e-3)


def test_a_plate_on_a_sliding_back_is_in_plain_compression():
    plate = part("thrust_plate", material=STEEL, thickness="30 mm", seat_diameter="100 mm") | {
        "held": {"kind": "sliding"}
    }
    assert opening(case(bearing("circular"), plate), uniform, 0.3, 0.04) == approx(PRESSURE * 0.03 / 200e9, rel=1e-4)


@pytest.mark.slow
def test_a_very_stiff_stud_is_a_rigid_socket():
    stud = {"parts.pad.dimensions.stud_length": "15 mm"}
    stiff, steel = (
        padflex.solve(shipped("grinder_pad_bronze", stud | {"parts.pad.bodies.stud": material})).coupled
        for material in (STEEL | {"youngs_modulus": "1e6 GPa"}, "steel")
    )
    assert stiff.parts["pad"].max_deflection == approx(5.5778e-6, rel=0.02)
    # The stud's own compression, F L / (E A), adds to that.
    assert steel.parts["pad"].max_deflection > 5.5778e-6 + 9e3 * 0.015 / (210e9 * math.pi * 0.016**2)


@pytest.mark.parametrize(
    ("shape", "geometry", "dimensions", "volume"),
    [
        ("circular", "pad", {"thickness": "15 mm"}, math.pi * (50**2 * 15 - 30**2 * 2)),
        ("ring", "pad", {"thickness": "15 mm"}, math.pi * ((75**2 - 40**2) * 15 - (65**2 - 50**2) * 2)),
        ("rectangular", "pad", {"thickness": "15 mm", "seat_diameter": "40 mm"}, 120 * 80 * 15 - 80 * 40 * 2),
        (
            "sectors",
            "pad",
            {"thickness": "20 mm", "seat_diameter": "110 mm"},
            math.pi * ((75**2 - 40**2) * 20 - (65**2 - 50**2) * 2 * 280 / 360),
        ),
        (
            "journal",
            "housing",
            {"outer_diameter": "120 mm", "seat_length": "30 mm"},
            math.pi * ((60**2 - 40**2) * 80 - (42**2 - 40**2) * 56 * 2 / 3),
        ),
        (
            "journal",
            "shaft",
            {"diameters": ["60 mm", "80 mm"], "lengths": ["20 mm", "120 mm"], "bore_diameter": "40 mm"},
            math.pi * (30**2 * 20 + 40**2 * 120 - 20**2 * 140),
        ),
    ],
)
def test_built_in_parts_have_their_mass_and_open_the_gap(shape, geometry, dimensions, volume):
    result = solved(bearing(shape), part(geometry, material=STEEL, **dimensions), mesh="coarse")
    assert result.coupled.parts["part"].mass == approx(7800e-9 * volume, rel=2e-3)
    assert result.coupled.parts["part"].side == ("rotor" if geometry == "shaft" else "stator")
    assert result.coupled.flow > result.rigid.flow
    assert result.coupled.bearings["main"].outflow == approx(result.coupled.flow, rel=1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "circular_pad_on_plate",
        "belt_spindle",
        "bolted_runner",
        "warm_runner",
        pytest.param("spindle_at_speed", marks=pytest.mark.slow),
    ],
)
def test_a_parts_factors_go_with_its_result_and_wait_for_no_collection_of_garbage(name):
    gc.disable()
    try:
        result = padflex.solve(shipped(name), mesh="coarse", cache=False)
        bodies = [weakref.ref(part.reduced.body) for part in result._solution.state.machine.placed_parts]
        del result
        assert [body() for body in bodies] == [None] * len(bodies)
    finally:
        gc.enable()
