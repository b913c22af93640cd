"""Stresses, requirements and warnings on machines for which a careless answer would look safe."""

import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import FAULTS, bearing, case, fault, part, run, said, solved


def neck_case(diameter, length):
    sizes = {
        "diameters": ["120 mm", f"{diameter} mm", "90 mm"],
        "lengths": ["380 mm", f"{length} mm", f"{130 - length} mm"],
    }
    return fault("cases/short_neck", {f"parts.s.dimensions.{key}": value for key, value in sizes.items()})


@pytest.mark.parametrize(("diameter", "length"), [(22, 12), (22, 3), (10, 6), (40, 2), (30, 40)])
@pytest.mark.slow
def test_a_short_neck_shows_at_least_its_nominal_bending_stress(diameter, length):
    nominal = 3e3 * (0.130 - length / 2e3) * 32 / (math.pi * (diameter / 1e3) ** 3)  # at its middle
    assert 0.98 * nominal < padflex.solve(neck_case(diameter, length)).state.parts["s"].max_von_mises < 2 * nominal


def test_a_shaft_that_yields_is_warned_of_and_fails():
    result = padflex.solve(fault("cases/short_neck", {"requirements.min_safety_factor": 1}))
    assert result.state.parts["s"].safety_factor < 305 / 360
    assert said(result, "above the yield strength") and not result.passed


def spinning_shaft(bore):
    """With next to no pressure on it."""
    sizes = {"diameters": ["100 mm"], "lengths": ["400 mm"], "bore_diameter": f"{bore} mm"}
    steel = {"youngs_modulus": "210 GPa", "poisson_ratio": 0.3, "density": "7850 kg/m^3"}
    shaft = part("shaft", material=steel, **sizes) | {"held": "free"}
    journal = bearing("journal", diameter="100 mm", supply_pressure="0.2 bar")
    return padflex.solve(case(journal, shaft, speed="10000 rpm"))


@pytest.mark.parametrize("bore", [4, 2])
def test_a_small_bore_in_a_spinning_shaft_has_the_stress_of_a_long_tube(bore):
    """The hoop and axial stress there are those of Timoshenko and Goodier, for free ends."""
    inertia, inner = 7850 * (10000 * math.pi / 30) ** 2 / (4 * 0.7), bore / 2e3
    hoop, axial = inertia * (2.4 * 0.05**2 + 0.4 * inner**2), inertia * 0.6 * (0.05**2 - inner**2)
    stress = spinning_shaft(bore).state.parts["part"].max_von_mises
    assert stress == approx(math.sqrt(hoop**2 - hoop * axial + axial**2), rel=0.05)


@pytest.mark.slow
def test_a_bore_too_fine_to_mesh_is_warned_of():
    assert said(spinning_shaft(0.05), "a hole is too small for the mesh")


def test_a_real_fillet_keeps_its_peak(tmp_path):
    """Peterson's factor for a shoulder in tension, with D/d = 2 and r/d = 0.1, is about 2."""
    (tmp_path / "post.geo").write_text("""
        Point(1) = {0, 0, 0}; Point(2) = {20, 0, 0}; Point(3) = {20, 40, 0}; Point(4) = {12, 40, 0};
        Point(5) = {12, 42, 0}; Point(6) = {10, 42, 0}; Point(7) = {10, 90, 0}; Point(8) = {0, 90, 0};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 5, 6}; Line(5) = {6, 7};
        Line(6) = {7, 8}; Line(7) = {8, 1}; Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
        Physical Curve("held") = {6}; Physical Surface("post") = {1};
    """)
    pad = bearing("circular", outer_diameter="40 mm", recess_diameter="30 mm")
    state = padflex.solve(case(pad, part("post.geo"), folder=tmp_path)).state
    assert state.parts["part"].max_von_mises / (state.force.z / (math.pi * 0.01**2)) == approx(1.95, rel=0.1)


def test_each_body_has_its_own_stress_and_the_weakest_gives_the_safety_factor():
    result = padflex.solve(fault("cases/two_metals", {"requirements.min_safety_factor": 1}))
    slipper = result.state.parts["slipper"]
    assert {name: body.yield_strength for name, body in slipper.bodies.items()} == {"face": 130e6, "body": 305e6}
    factors = {name: body.yield_strength / body.max_von_mises for name, body in slipper.bodies.items()}
    assert {name: body.safety_factor for name, body in slipper.bodies.items()} == approx(factors)
    assert slipper.safety_factor == approx(min(factors.values()))
    assert min(factors, key=factors.get) in result.requirements["min_safety_factor"].governed_by


@pytest.mark.parametrize("angle", [0, 20, 45, 110])
def test_stiffness_is_judged_across_two_opposed_pads_however_they_are_turned(angle):
    result = padflex.solve(fault("cases/two_pads", {"bearings.main.first_pad_angle": f"{angle} deg"}))
    check = result.requirements["min_stiffness"]
    assert check.value == approx(8.5e6, rel=0.02) and not result.passed
    assert check.governed_by == {0: "along y"}.get(angle, f"along {(angle + 90) % 180} deg")


def test_the_printed_verdict_names_the_figure_that_governs():
    done = run("run", FAULTS / "cases/two_pads.toml", "--no-files", "--strict")
    assert done.returncode == 4 and "along 135 deg" in done.stdout + done.stderr


def test_an_optimiser_seeks_the_stiffness_of_the_weakest_direction():
    study = padflex.optimize(
        fault("cases/two_pads", {"requirements.min_stiffness": "1 N/um"}),
        {"bearings.main.pads": "2,3"},
        maximize="stiffness",
        mesh="coarse",
        workers=1,
        progress=False,
    )
    assert study.design.bearings["main"].pads == 3


def test_load_capacity_is_judged_across_two_opposed_pads():
    def capacity(key):
        wanted = {"requirements": {"min_load_capacity": {key: "1 N"}}, "bearings.main.first_pad_angle": "20 deg"}
        return next(iter(padflex.solve(fault("cases/two_pads", wanted), mesh="coarse").requirements.values())).value

    assert capacity("radial") <= 1.01 * capacity("110 deg") < 0.3 * capacity("20 deg")


@pytest.mark.slow
def test_the_nose_moves_with_its_load_and_each_displacement_names_its_point():
    result = padflex.solve(fault("cases/nose_load"))
    state = result.state
    assert state.tool_point.y.displacement == approx(-4.4e-6, rel=0.02)
    assert state.parts["shaft"].held_face.displacement.y == approx(state.tool_point.y.displacement)
    assert not said(result, "held face")
    printed = run("run", FAULTS / "cases/nose_load.toml", "--no-files", "--all").stdout
    assert all(words in printed for words in ("at the origin", "held face", "tool"))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "line of action passes 300 mm from the held face"),
        ({"operation.load": {"y": "-3 kN"}}, "with the tilts held"),
        ({"operation.rotor_mass": "80 kg"}, "the mass hangs on the held face"),
        ({"operation.tool_position": "0 mm"}, "not where the tool is"),
    ],
)
def test_what_belongs_at_midspan_is_warned_of(values, words):
    assert said(padflex.solve(fault("cases/midspan_load", values), mesh="coarse"), words)


def test_a_plain_journal_with_no_load_is_centred():
    assert np.abs(padflex.solve(fault("cases/zero_load")).state.displacement.array).max() < 1e-12


def test_a_solve_that_fails_on_its_heat_does_not_blame_a_touchdown():
    hot = {"bearings.a.clearance": "50 um", "operation": {"speed": "30000 rpm", "displacement": {"x": "0.001 um"}}}
    with pytest.raises(padflex.NoSolutionError, match="warms by more than 250 K") as raised:
        padflex.solve(fault("cases/warm_plain_journal", hot), mesh="coarse")
    assert not isinstance(raised.value, padflex.TouchdownError)


@pytest.mark.parametrize("factor", [1.0, 1.07])
def test_heat_leaves_the_capacity_of_an_insulated_pad_that_passes_next_to_no_oil(factor):
    """The oil is throttled by 3 K wherever the gap stands, so the pad cannot run away, and it grows by little."""
    pad = bearing("circular", clearance="18 um", supply_pressure="60 bar", recess_diameter="50 mm")
    oil = {"name": "ISO VG 100", "temperature": "20 degC", "viscosity_factor": factor}
    tables = {"requirements": {"min_load_capacity": {"-z": "8 kN"}}}
    warm, cold = (
        solved(pad, part("pad", thickness="30 mm"), fluid, tables=tables, load={"z": "-8 kN"}, mesh="coarse")
        for fluid in (oil, oil | {"viscosity": "300 cP"})
    )
    capacities = [result.requirements["min_load_capacity -z"].value for result in (warm, cold)]
    assert capacities[0] == approx(capacities[1], rel=0.05)
