"""Where loads, masses, feeds and requirements meet. tests/faults/machines has the cases."""

import math
import tomllib

import pytest
from pytest import approx

import padflex
from builders import bearing, case, fault, opposed, part, said, shipped, solved

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}


def solve(name, values=None):
    return padflex.solve(fault(f"machines/{name}", values), mesh="coarse")


def judged(result):
    (check,) = result.requirements.values()
    return check


def test_a_capacity_and_its_curve_keep_the_load_at_the_origin():
    elsewhere = {"operation.load": {}, "loads.belt": {"at": {"z": "0 mm"}, "force": {"y": "-6 kN"}}}
    check = judged(solve("capacity_drops_operation_load"))
    assert (check.value, check.passed) == (approx(3390, rel=0.005), False)
    assert judged(solve("capacity_drops_operation_load", elsewhere)).value == approx(check.value, rel=1e-6)
    curve = padflex.load_curve(fault("machines/capacity_drops_operation_load"), "-y", points=3, **HERE)
    assert curve.findings["load_capacity"]["-y"]["rigid"] == approx(check.value, rel=1e-6)


@pytest.mark.slow
def test_a_pad_beside_a_journal_breaks_its_symmetry():
    check = judged(solve("radial_capacity_with_side_pad"))
    assert (check.value, check.governed_by) == (approx(12.0e3, rel=0.01), "toward 270 deg")


def test_a_vacuum_holds_a_pad_up_to_the_load_that_pulls_it_off():
    capacity = judged(solve("vacuum_pull_off")).value
    assert 265 < capacity < 0.6e5 * 0.1 * 0.08
    assert solve("vacuum_pull_off", {"operation.load.z": f"{0.98 * capacity} N", "requirements": {}}).state.flow > 0
    with pytest.raises(padflex.NoSolutionError):
        solve("vacuum_pull_off", {"operation.load.z": f"{1.02 * capacity} N"})


def test_a_weight_holds_an_open_pad_down_up_to_itself():
    tables = {"requirements": {"min_load_capacity": {"+z": "1 N"}}}
    result = solved(bearing("circular"), tables=tables, gravity="-z", rotor_mass="900 kg", mesh="coarse")
    assert judged(result).value == approx(900 * 9.80665, rel=2e-3)


def test_the_main_load_is_a_force_on_the_rotor():
    result = solve("torque_becomes_main_load")
    assert (result.state.main_load, result.passed) == ("tool", False)
    assert judged(result).value == approx(result.state.loads["tool"].stiffness.y)


@pytest.mark.parametrize("force", ["0 N", "-100 N"])
def test_a_load_on_the_stator_is_not_the_main_one(force):
    loads = {"clamp": {"part": "part", "at": {"z": "-20 mm"}, "force": {"z": force}}}
    pad = part("pad", thickness="20 mm", seat_diameter="60 mm")
    design = case(bearing("circular"), pad, tables={"loads": loads}, load={"z": "-9 kN"})
    state = padflex.solve(design, mesh="coarse").state
    assert (state.main_load, state.least_stiffness) == (None, approx(state.stiffness.zz, rel=1e-6))
    assert "operation.load.z" in padflex.load_curve(design, "-z", points=3, **HERE).rows[0]


def test_a_main_load_by_default_is_named_where_another_might_be_meant():
    second = {"loads.belt": {"at": {"z": "-150 mm"}, "force": {"x": "100 N"}}}
    assert said(solve("torque_becomes_main_load", second), 'judged at "tool", and not at "belt"')
    assert not said(solve("torque_becomes_main_load", second | {"operation.main_load": "tool"}), "judged at")


def test_the_judged_stiffness_is_what_a_gauge_reads():
    """At speed a journal's cross-coupling turns the move aside: a gauge reads (k² + q²) / k."""
    wanted = {"operation.load": {"x": "0 N", "y": "0 N"}, "requirements.min_stiffness": "1 N/um"}
    result = padflex.solve(shipped("hybrid_journal", wanted), mesh="coarse")
    direct, across = result.state.stiffness.yy, result.state.stiffness.xy
    assert judged(result).value == approx((direct**2 + across**2) / direct, rel=1e-6)


@pytest.mark.slow
def test_an_elastic_shaft_is_judged_softer_than_a_rigid_one():
    result = solve("first_spindle", {"requirements": {"min_stiffness": {"yy": "150 N/um"}}})
    assert judged(result).value == approx(result.state.loads["nose"].stiffness.y)
    assert result.coupled.least_stiffness < result.rigid.least_stiffness


def test_a_stiffness_that_only_quick_loads_meet_is_named_at_a_load():
    """A film that closes flows less and warms more, which its capillary does not."""
    tables = {"loads": {"work": {"at": {"z": "0 mm"}, "force": {"z": "-8 kN"}}}}
    oil = {"name": "ISO VG 46", "temperature": "20 degC"}

    def result(limit):
        wanted = {"requirements": {"min_stiffness": f"{limit} N/m"}}
        return solved(bearing("ring"), fluid=oil, speed="600 rpm", tables=tables | wanted, mesh="coarse")

    state = result(1).state
    quick, slow = 1 / state.compliance["zz"], 1 / state.steady_compliance["zz"]
    assert slow == approx(state.steady_stiffness["zz"], rel=0.01)
    assert said(result((quick + slow) / 2), "under quick loads alone")
    assert not said(result(0.99 * slow), "under quick loads alone")


def test_a_point_mass_lets_the_rotor_tilt():
    result = solve("point_mass_holds_tilts")
    assert result.curves["frequency_response"]["loads.tool.real.yy"][0] == approx(4.27e-9, rel=0.01)
    tiny = solve("point_mass_holds_tilts", {"loads.tool.inertia": "1e-4 kg*m^2"})
    assert result.state.dynamics.unbalance_response == approx(tiny.state.dynamics.unbalance_response, rel=1e-3)


def test_a_tool_tilts_a_rotor_mass_that_has_no_inertia():
    journals = {name: bearing("journal", position=z) for name, z in (("front", "100 mm"), ("rear", "-100 mm"))}
    result = solved(journals, rotor_mass="20 kg", tool_position="300 mm", mesh="coarse")
    slowest = result.curves["frequency_response"]["tool_point.real.yy"][0]
    assert slowest == approx(1 / result.state.tool_point.y.stiffness, rel=0.01)


def test_modes_do_not_depend_on_the_origin():
    lower = {"bearings.pad.centre.z": "0 mm", "loads.m.at.z": "50 mm"}
    for values in ({}, lower):
        dynamics = solve("modes_depend_on_origin", values).state.dynamics
        assert (dynamics.natural_frequency, dynamics.damping_ratio) == approx((21.1, 2.14), rel=0.005)


def test_a_slide_along_no_axis_is_as_stiff_as_one_along_x():
    result = solve("slant_travel")
    assert (judged(result).value, result.state.dynamics.natural_frequency) == approx((190e6, 290), rel=0.005)


def test_the_drive_holds_the_travel_where_it_acts():
    """A force along the travel and the drive's make a couple, which the two pads carry."""
    pads = {name: bearing("rectangular", centre={"x": x}) for name, x in (("front", "0.7 m"), ("back", "0.3 m"))}
    loads = {"cut": {"at": {"x": "0.5 m", "z": "0.1 m"}, "force": {"x": "1 kN", "z": "-24 kN"}}}
    by_default = solved(pads, tables={"loads": loads}, velocity={"x": "0 m/s"}, mesh="coarse")
    placed = solved(pads, tables={"loads": loads}, drive_at={"z": "-0.2 m"}, mesh="coarse")
    for result, arm in ((by_default, 0.1), (placed, 0.3)):
        moment = result.state.force.ry + 0.5 * result.state.force.z
        assert moment == approx(-1000 * arm, rel=1e-6)
    assert said(by_default, "(500 mm, 0 mm, 0 mm). Give its real place as operation.drive_at")
    assert not said(placed, "drive")


def test_an_orbit_counts_in_the_least_gap():
    beyond = solve("orbit_beyond_gap")
    assert (beyond.state.min_clearance, beyond.passed, said(beyond, "the rotor would touch")) == (0, False, True)
    centred = {"loads": {"wheel": {"at": {"z": "0 mm"}, "mass": "10 kg", "unbalance": "20 kg*mm"}}}
    state = solved(bearing("journal"), tables=centred, speed="3000 rpm", mesh="coarse").state
    assert state.min_clearance == approx(30e-6 - state.dynamics.unbalance_response["wheel"], rel=1e-4)


def test_a_mass_off_the_axis_is_an_unbalance():
    as_unbalance = {"loads.chuck.at.x": "0 mm", "loads.chuck.unbalance": "200 kg*mm"}
    orbits = [solve("mass_off_axis", values).state.dynamics.unbalance_response["tool"] for values in ({}, as_unbalance)]
    assert orbits == approx([14e-6] * 2, rel=0.01)


def test_the_damping_ratio_does_not_follow_the_end_of_the_curves():
    usual, further = (solve("curve_end_flips_damping", values) for values in ({}, {"dynamics.max_frequency": "6 kHz"}))
    assert judged(further) == judged(usual)
    assert (judged(usual).value, usual.passed) == (approx(0.013, rel=0.02), True)
    assert len(further.state.dynamics.modes) > len(usual.state.dynamics.modes)


def test_a_shafts_twist_is_named_and_not_judged():
    """A steel shaft of 480 mm twists at about 3.3 kHz, or a little more with thin ends."""
    wanted = {"parts.shaft.material": "steel", "requirements.min_damping_ratio": 0.01}
    result = padflex.solve(shipped("belt_spindle", wanted), mesh="coarse")
    (twist,) = [mode for mode in result.state.dynamics.modes if not mode.moves_the_films]
    assert 3300 < twist.frequency < 4200
    assert (result.passed, said(result, "No film moves in it")) == (True, True)


def test_a_real_pole_that_grows_is_no_whirl():
    """A membrane that overcompensates cannot hold a heavy rotor."""
    membrane = {"kind": "membrane", "pressure_ratio": 0.5, "gap": "50 um", "compliance": "3 um/bar"}
    result = solved(bearing("ring", restrictor=membrane), rotor_mass="5 t", speed="10 rpm", mesh="coarse")
    assert said(result, "unstable: a runaway with no oscillation")


def test_what_a_relief_valve_passes_heats_the_tank():
    result = solve("relief_valve_heat")
    assert result.state.warm_up.heat == approx(20 / 6e4 * 50e5 + result.state.friction_power, rel=1e-9)
    assert not result.passed
    compensated = solve("relief_valve_heat", {"pumps.p.pressure_compensated": True})
    assert (compensated.state.warm_up.heat, compensated.passed) == (approx(compensated.state.total_power), True)


def test_a_verdict_at_the_origin_names_a_load_that_acts_elsewhere():
    at_origin = {"loads": {}, "operation.load": {"y": "-1 kN"}}
    with_moment = at_origin | {"operation.load.rx": "200 N*m"}
    assert not said(solve("torque_becomes_main_load", at_origin), "judged at")
    assert said(solve("torque_becomes_main_load", with_moment), "not at the force's line of action")
    assert said(solve("torque_becomes_main_load", at_origin | {"operation.tool_position": "0.2 m"}), "not at the tool")
    meant = with_moment | {"operation.main_load": "operation.load"}
    assert not said(solve("torque_becomes_main_load", meant), "judged at")


def test_a_round_pads_turn_on_its_pivot_moves_no_film_and_is_not_judged():
    values = {"parts.p.held.at.x": "0 mm", "parts.p.held.tilt_stiffness": "20 N*m/mrad"}
    values |= {"operation": {"load": {"z": "-10 kN"}, "rotor_mass": "200 kg"}, "requirements.min_damping_ratio": 0.01}
    result = solve("pivot_at_frame", values)
    (turn,) = [mode for mode in result.state.dynamics.modes if not mode.moves_the_films]
    polar_inertia = 2700 * math.pi / 32 * 0.1**4 * 0.016
    assert turn.frequency == approx(math.sqrt(20e3 / polar_inertia) / math.tau, rel=0.04)  # the recess is cut out
    assert result.passed and said(result, "leaves out the mode")
    assert max(result.curves["frequency"]["compliance.z"]) < 1.01 / result.state.stiffness.zz


def test_a_pivot_that_is_given_in_the_machine_is_named():
    assert said(solve("pivot_at_frame"), "52 mm outside the part")
    assert said(solve("pivot_at_frame", {"bearings.b.centre.x": "10 mm", "parts.p.held.at.x": "11 mm"}), "pad's centre")
    meant = solve("pivot_at_frame", {"parts.p.held.at.x": "2 mm"})
    assert (meant.state.stiffness.zz, said(meant, "pivot")) == (approx(239e6, rel=0.01), False)


def test_a_flow_valve_that_starts_wide_open_finds_its_gap():
    pressure = 9e3 * 2 * math.log(5 / 3) / (math.pi * (0.05**2 - 0.03**2))
    gap = (6 * 0.03 * 0.4 / 6e4 * math.log(5 / 3) / (math.pi * pressure)) ** (1 / 3)
    state = solve("constant_flow").state
    assert (state.min_clearance, state.stiffness.zz) == approx((gap, 3 * 9e3 / gap), rel=1e-3)


def test_opposed_valves_that_start_wide_open_find_their_gap():
    rings = opposed("ring", restrictor={"kind": "constant_flow", "flow": "5 l/min"})
    state = solved(rings, load={"z": "-3 kN"}, mesh="coarse").state
    assert (state.force.z, state.displacement.z < 0 < state.stiffness.zz) == (approx(3e3), True)


def test_a_capillary_that_cannot_be_made_is_named_and_can_be_studied():
    design = fault("machines/stand_in_capillary")
    result = padflex.solve(design, mesh="coarse")
    assert said(result, "no such capillary can be made")
    study = padflex.sweep(design, {"bearings.main.clearance": ["25 um", "26 um"]}, fixed_restrictors=True, **HERE)
    assert study.column("flow")[0] == approx(result.state.flow, rel=1e-4)


@pytest.mark.parametrize(("reynolds", "is_turbulent"), [(950, False), (1200, True), (2000, True)])
def test_flow_and_shear_turn_turbulent_together(reynolds, is_turbulent):
    values = {"operation.speed": f"{reynolds / 5} rad/s", "operation.displacement.y": "-2 um"}
    found, laminar = (solve("turbulent_onset", values | {"fluid.turbulence": on}).state for on in (True, False))
    assert (found.friction_power > 1.001 * laminar.friction_power) == is_turbulent
    assert (abs(found.force.x) > 1.001 * abs(laminar.force.x)) == is_turbulent


def test_an_export_has_the_films_centre_and_names_the_tilt_that_it_loses(tmp_path):
    files, warnings = padflex.export_ross(fault("machines/ross_centre"), tmp_path, ["1000 rpm"], mesh="coarse")
    assert "z = 0.15 m" in files[0].read_text()
    assert tomllib.loads(files[0].read_text())["BearingElement_t"]["kzz"][0] > 0
    assert any("tilt stiffness" in each and "not exported" in each for each in warnings)


def test_a_recess_that_cannot_lift_its_load_is_named_with_the_pressure_that_would():
    needed = 10e3 / (math.pi * 0.025**2) / 1e5
    assert said(solve("no_lift_off"), f"That takes about {needed:.3g} bar")
    assert not said(solve("no_lift_off", {"bearings.pad.supply_pressure": f"{1.02 * needed} bar"}), "lift off")


def test_the_pad_under_a_load_must_lift_most_of_it():
    """Each recess gives 12.8 kN. Of 17 kN a quarter of the way between two pads, one takes 12.75 kN."""
    pads = {name: bearing("rectangular", centre={"x": x}) for name, x in (("near", "0 m"), ("far", "1 m"))}
    for force, warns in (("-16.8 kN", False), ("-17.3 kN", True)):
        loads = {"work": {"at": {"x": "0.25 m"}, "force": {"z": force}}}
        assert said(solved(pads, tables={"loads": loads}, mesh="coarse"), '"near" may not lift off') == warns


def test_the_open_pad_of_a_pair_works_against_the_lift():
    """At twice its gap it has a ninth of the supply pressure, over its effective area."""
    recess, effective = math.pi * 0.03**2, math.pi * (0.05**2 - 0.03**2) / (2 * math.log(5 / 3))
    most = 40e5 * (recess - effective / 9)
    for share in (0.98, 1.02):
        result = solved(opposed("circular"), load={"z": f"{-share * most} N"}, mesh="coarse")
        assert said(result, "may not lift off") == (share > 1)


def test_a_gas_films_heat_is_named():
    fast = padflex.solve(shipped("gas_journal", {"operation.speed": "60000 rpm", "dynamics": {}}), mesh="coarse")
    assert said(fast, "which the gas cannot carry off")


@pytest.mark.slow
def test_an_air_spindle_is_not_advised_to_use_a_thinner_oil():
    journal = fault("machines/air_spindle").to_tables()["bearings"]["front"] | {"position": "0 mm", "clearance": "9 um"}
    light = {"name": "aluminium", "density": "100 kg/m^3"}  # so that its spin does not close the gap first
    shaft = part("shaft", material=light, diameters=["32 mm"], lengths=["40 mm"])
    with pytest.raises(padflex.SeizureError, match=r"thermal seizure.*lower the speed"):
        solved(journal, shaft, {"name": "air"}, speed="220000 rpm", mesh="coarse")


def test_a_turn_that_would_close_a_flat_film_is_refused():
    with pytest.raises(padflex.InputError, match='speed: would close the film of "s"'):
        fault("machines/radial_capacity_with_side_pad", {"operation.speed": "100 rpm"})


def test_a_thrust_plate_follows_its_film():
    here, there = (
        padflex.solve(shipped("circular_pad_on_plate", {"bearings.pad.centre.x": x}), mesh="coarse").state
        for x in ("0 mm", "80 mm")
    )
    assert (there.flow, there.parts["runner"].max_deflection) == approx(
        (here.flow, here.parts["runner"].max_deflection), rel=1e-3
    )


def test_a_shaft_of_too_many_steps_is_refused_at_once():
    steps = {"diameters": ["80 mm"] * 5000, "lengths": ["0.1 mm"] * 5000}
    with pytest.raises(padflex.InputError, match="lists 5000 values, and the limit is 500"):
        shipped("belt_spindle", {"parts.shaft.dimensions": steps})
