"""The loop between films, parts and rotor."""

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, opposed, part, shipped, solved
from padflex.results import flattened

AXES = ("x", "y", "z", "rx", "ry")


def test_a_very_stiff_part_gives_the_rigid_answer():
    result = padflex.solve(shipped("grinder_pad_bronze", {"parts.pad.material.youngs_modulus": "1e9 GPa"}))
    assert result.coupled.flow == approx(result.rigid.flow, rel=1e-7)
    for group in ("stiffness", "damping"):
        assert result.coupled[group].array == approx(result.rigid[group].array, abs=1e-6 * result.rigid[group].yy)


@pytest.mark.parametrize("name", ["grinder_pad_bronze", "aluminium_spindle"])
@pytest.mark.slow
def test_tangent_stiffness_is_the_difference_of_forces(name):
    base, steps = np.array([3e-6, -4e-6, 2e-6, 2e-5, -3e-5]), np.array([1e-8] * 3 + [2e-7] * 2)

    def state(values):
        held = {axis: f"{value} {'rad' if len(axis) == 2 else 'm'}" for axis, value in zip(AXES, values)}
        return padflex.solve(shipped(name, {"operation.displacement": held, "operation.speed": "200 rpm"})).coupled

    changes = np.transpose([state(base - step).force.array - state(base + step).force.array for step in np.diag(steps)])
    work = state(base).stiffness.array * np.outer(steps, steps)
    assert steps[:, None] * changes / 2 == approx(work, abs=2e-5 * work.max())


def test_damping_with_a_spring_in_series_falls_with_the_square_of_the_stiffness():
    pad = part("pad", material={"youngs_modulus": "1e8 GPa", "poisson_ratio": 0.3}, thickness="15 mm")
    result = solved(
        bearing("circular"), pad | {"held": {"kind": "elastic", "stiffness": "300 N/um"}}, load={"z": "-9 kN"}
    )
    share = result.coupled.stiffness.zz / result.rigid.stiffness.zz
    assert result.coupled.damping.zz == approx(share**2 * result.rigid.damping.zz, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "values", "part_name"),
    [
        ("grinder_pad_bronze", {"parts.pad.material.youngs_modulus": "0.5 GPa"}, "pad"),
        ("circular_pad_on_plate", {"parts.runner.dimensions.thickness": "5 mm"}, "runner"),
    ],
)
@pytest.mark.slow
def test_it_converges_when_the_deflection_is_several_gaps(name, values, part_name):
    state = padflex.solve(shipped(name, values)).coupled
    assert state.parts[part_name].max_deflection > 3 * 30e-6
    assert state.residual < 1e-9
    assert all(each.outflow == approx(each.flow, rel=1e-8) for each in state.bearings.values())


@pytest.mark.slow
def test_an_elastic_machine_solves_where_the_rigid_one_touches_down():
    result = padflex.solve(shipped("grinder_pad_bronze", {"operation.displacement.y": "31 um"}), mesh="coarse")
    assert result.rigid is None
    assert result.coupled.min_clearance > 1e-6
    assert "With rigid parts there is no solution" in result.warnings[0]


def test_touchdown_gives_the_load_that_the_bearing_can_carry():
    with pytest.raises(
        padflex.TouchdownError, match=r'"main" touches down at 19\.68 kN, and the load is 25 kN'
    ) as error:
        solved(bearing("circular"), load={"z": "-25 kN"})
    assert error.value.capacity["z"] == approx(-40e5 * np.pi * (0.05**2 - 0.03**2) / (2 * np.log(5 / 3)), rel=1e-3)


def test_journal_pressure_moves_the_thrust_faces():
    def front_gap(supply):
        spindle = shipped("aluminium_spindle", {"bearings.journal.supply_pressure": supply})
        return padflex.solve(spindle).coupled.bearings["front"].min_clearance

    assert front_gap("60 bar") - front_gap("10 bar") > 0.5e-6


def test_rotor_and_stator_may_both_be_elastic():
    plate = part("thrust_plate", thickness="20 mm", seat_diameter="50 mm")
    pad = part("pad", thickness="20 mm", seat_diameter="50 mm")
    sinks = []
    for parts in ({"plate": plate}, {"pad": pad}, {"plate": plate, "pad": pad}):
        result = solved(bearing("circular"), parts, load={"z": "-9 kN"})
        sinks.append(result.coupled.displacement.z - result.rigid.displacement.z)
    assert sinks[2] == approx(sinks[0] + sinks[1], rel=0.02)


def test_pads_off_the_axis_share_load_and_moment():
    centres = {"a": ("100 mm", "0 mm"), "b": ("-50 mm", "86.6 mm"), "c": ("-50 mm", "-86.6 mm")}
    pads = {name: bearing("circular", centre={"x": x, "y": y}) for name, (x, y) in centres.items()}
    table = part("thrust_plate", "abc", outer_diameter="320 mm", thickness="50 mm", seat_diameter="120 mm")
    state = solved(pads, table, load={"z": "-24 kN", "rx": "0 N*m", "ry": "150 N*m"}, mesh="coarse").coupled
    assert [state.bearings[name].force.z for name in "abc"] == approx([9e3, 7.5e3, 7.5e3], rel=0.01)


def test_other_units_give_the_same_result():
    inch = {
        "bearings.pad.outer_diameter": f"{100 / 25.4!r} in",
        "bearings.pad.clearance": f"{30 / 25.4!r} thou",
        "bearings.pad.supply_pressure": f"{40e5 / 6894.757293168361!r} psi",
        "operation.load.z": f"{-9000 / 4.4482216152605!r} lbf",
        "parts.runner.dimensions.thickness": "1.4 cm",
    }
    metric, other = (padflex.solve(shipped("circular_pad_on_plate", values)).coupled for values in ({}, inch))
    assert [other.flow, other.stiffness.zz] == approx([metric.flow, metric.stiffness.zz], rel=1e-7)


def test_the_mesh_error_covers_the_distance_to_the_reference():
    result = padflex.solve(shipped("grinder_pad_bronze"), mesh="coarse", check_mesh=True)
    figures = flattened(result.to_dict())
    for path, reference in {"coupled.parts.pad.max_deflection": 5.5778e-6, "coupled.flow": 2.4589e-5}.items():
        assert abs(figures[path] - reference) < result.mesh_error[path] < 0.04 * reference


@pytest.mark.parametrize(
    ("bearings", "parts", "operation", "words"),
    [
        (bearing("journal", clearance="200 um"), None, {"speed": "30000 rpm"}, "film is turbulent"),
        (
            bearing(
                "circular",
                clearance="150 um",
                restrictor={"kind": "capillary", "diameter": "1 mm", "pressure_ratio": 0.5},
            ),
            None,
            {},
            "capillary may be turbulent, and its entry alone",
        ),
        (
            bearing(
                "circular",
                clearance="100 um",
                restrictor={"kind": "capillary", "diameter": "2 mm", "pressure_ratio": 0.5},
            ),
            None,
            {},
            "between laminar and turbulent",
        ),
        (bearing("circular", recess_depth="0.1 mm"), None, {}, "recess is shallow"),
        (bearing("circular", recess_depth="0.299 mm"), None, {}, "shallow: 9.9 times"),
        (bearing("journal"), None, {"speed": "3000 rpm", "displacement": {"x": "20 um"}}, "starved"),
        (
            bearing("circular"),
            part(
                "thrust_plate",
                material={"name": "steel", "yield_strength": "5 MPa"},
                thickness="20 mm",
                seat_diameter="50 mm",
            ),
            {},
            "above the yield strength",
        ),
    ],
)
def test_it_warns_where_the_model_stops(bearings, parts, operation, words):
    assert any(words in warning for warning in solved(bearings, parts, **operation).warnings)


def test_a_sound_design_has_no_warning():
    assert padflex.solve(shipped("grinder_pad_bronze")).warnings == []


PLATE = {"thickness": "20 mm", "seat_diameter": "50 mm"}


@pytest.mark.parametrize(
    ("bearings", "parts", "operation", "message"),
    [
        (
            bearing("circular", clearence="3 um"),
            None,
            {},
            r'bearings.main.clearence: unknown key. Did you mean "clearance"',
        ),
        (bearing("circular", clearance=29), None, {}, r'bearings.main.clearance: 29 has no unit. Write "29 um"'),
        (bearing("circular", clearance="29 bar"), None, {}, r"clearance: .* is not a length"),
        (bearing("circular", clearance=None), None, {}, r"bearings.main.clearance: is missing"),
        (bearing("circular", kind="circle_pad"), None, {}, r'Did you mean "circular_pad"'),
        (bearing("circular", recess_diameter="120 mm"), None, {}, r"recess_diameter: 120 mm must be smaller"),
        (bearing("journal", recess_arc="95 deg"), None, {}, r"recess_arc: 4 of 95 deg leave no room"),
        (bearing("journal"), None, {"load": {"z": "1 kN"}}, r"operation.load.z: no bearing carries"),
        (bearing("circular"), None, {"load": {"z": "1 kN"}}, r"operation.load.z: no bearing carries"),
        (opposed("ring"), None, {"load": {"x": "1 N"}}, r"operation.load.x: no bearing carries"),
        (bearing("circular"), part("thrust_plate", material="brnze", **PLATE), {}, r'Did you mean "bronze"'),
        (bearing("circular"), part("thrust_plate", outer_diameter="70 mm", **PLATE), {}, r"does not face the film"),
        (
            bearing("journal"),
            part("shaft", diameters=["70 mm"], lengths=["200 mm"]),
            {},
            r"nearest is a cylindrical face of diameter 70 mm",
        ),
        (bearing("circular"), part("thrust_plate", thickness="9 mm", seat_diameter="0 mm"), {}, r"nothing holds"),
        (
            bearing("circular"),
            part("thrust_plate", **PLATE) | {"held": {"kind": "sliding", "cylinder": {"diameter": "100 mm"}}},
            {},
            r"nothing holds this part along z",
        ),
        (bearing("circular"), part("stud_pad", thickness="9 mm"), {}, r"does not fit a circular_pad"),
        (
            bearing("pads"),
            part("stud_pad", thickness="9 mm", socket_diameter="20 mm", socket_depth="9 mm"),
            {},
            r"breaks into the recess",
        ),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(bearings, parts, operation, message):
    with pytest.raises(padflex.InputError, match=message):
        padflex.solve(case(bearings, parts, **operation))
