"""A machine in time, against closed forms and against its own steady states."""

import logging
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import padflex
from builders import AIR, OIL, VISCOSITY, bearing, case, part, run, said, shipped, table

WARM = {"name": "ISO VG 10", "temperature": "25 degC"}
TUBE = {"kind": "capillary", "length": "100 mm", "diameter": "0.5 mm"}
HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
SUPPLY = "bearings.main.supply_pressure"


def timeline(duration, *changes, **keys):
    """Each change is its time, how long it takes, and what it sets."""
    return {"duration": duration, "changes": [dict(zip(("at", "over", "set"), each)) for each in changes]} | keys


def pad(course, parts=None, fluid=OIL, tables=None, keys=None, **operation):
    """A round pad under 10 kN."""
    fed = bearing("circular", **{"restrictor": TUBE, "contact_gap": "5 um"} | (keys or {}))
    tables = {"timeline": course} | (tables or {})
    return case(fed, parts, fluid, tables=tables, **{"load": {"z": "-10 kN"}} | operation)


def solve(machine):
    return padflex.solve(machine, mesh="coarse")


def curve(result, path):
    return np.array(result.curves["timeline"][path])


def runner(**keys):
    cooling = {"temperature": "20 degC", "heat_transfer": "500 W/(m^2*K)"}
    return part("thrust_plate", thickness="25 mm", seat_diameter="60 mm") | {"cooling": cooling} | keys


def test_a_pad_whose_feed_is_shut_sinks_as_its_lands_let_the_oil_out():
    """It takes C (1/h^2 - 1/h0^2) / (2 W), with C = 1.5 pi mu (R2^4 - R1^4)."""
    result = solve(pad(timeline("3 s", ("0.5 s", "0 s", {"bearings.main.restrictor.diameter": "0.011 mm"}))))
    squeeze = 1.5 * math.pi * VISCOSITY * (0.05**4 - 0.03**4)
    sinking = squeeze * (1 / 5e-6**2 - 1 / result.state.min_clearance**2) / 2e4
    assert result.timeline.touchdown_time - 0.5 == approx(sinking, rel=0.01)
    assert curve(result, "contact_load")[-1] == approx(1e4, rel=0.01)
    assert curve(result, "least_stiffness")[[0, -1]] == approx([result.state.least_stiffness, 0])
    assert said(result, 'Bearing "main" touches down after')


def test_a_heavy_table_rings_after_a_step_as_its_network_of_resistances_does():
    changes = ("0 s", "0 s", {"operation.load.z": "-13 kN"})
    result = solve(pad(timeline("1 s", changes), rotor_mass="2000 t"))
    feed = math.pi * 0.5e-3**4 / (128 * VISCOSITY * 0.1)
    logarithm = math.log(5 / 3)
    area = math.pi * (0.05**2 - 0.03**2) / (2 * logarithm)
    of_lands = 1.5 * math.pi * VISCOSITY * (0.05**4 - 0.03**4 - (0.05**2 - 0.03**2) ** 2 / logarithm)

    def moving(_, values):
        gap, velocity = values
        recess = (feed * 40e5 - area * velocity) / (feed + math.pi * gap**3 / (6 * VISCOSITY * logarithm))
        return velocity, (recess * area - of_lands * velocity / gap**3 - 13e3) / 2e6

    times = curve(result, "time")
    gaps = solve_ivp(moving, (0, 1), [result.state.min_clearance, 0], t_eval=times, rtol=1e-9, atol=1e-13).y[0]
    assert gaps.min() < gaps[-1] - 0.1 * np.ptp(gaps)
    assert curve(result, "min_clearance") == approx(gaps, abs=0.02 * np.ptp(gaps))


@pytest.mark.parametrize(("eccentricity", "published"), [(0.4, 6.850), (0.6, 14.77), (0.8, 50.35)])
def test_a_squeezed_journal_does_not_pull_on_its_opening_side(eccentricity, published):
    """Butenschoen's F psi^2 / (B D mu de/dt), for a width equal to the diameter."""
    plain = {"kind": "journal", "diameter": "50 mm", "length": "50 mm", "clearance": "50 um", "recesses": 0}
    moved = ("0 s", "1 s", {"operation.displacement.y": f"{-50 * eccentricity} um"})
    course = timeline("1 s", moved, report_at="1 s", tolerance=0.01)
    result = solve(case(plain, tables={"timeline": course}, displacement={"x": "0 um", "y": "0 um"}))
    force = result.timeline.states[0].force.y
    assert force * 0.002**2 / (0.05**2 * VISCOSITY * eccentricity) == approx(published, rel=0.02)


@pytest.mark.slow
def test_a_warm_up_ends_in_the_steady_state_and_stores_what_its_metal_holds():
    course = timeline("2 h", start="cold", report_at=["20 s", "2 h"])
    machine = pad(course, runner(), WARM, speed="1500 rpm")
    result = solve(machine)
    early, last = result.timeline.states
    for path in ("flow", "min_clearance", "friction_power"):
        assert last[path] == approx(result.coupled[path], rel=1e-4)
    assert last.stiffness.zz == approx(result.coupled.stiffness.zz, rel=1e-3)
    assert early.heat.heat_stored > 0.05 * early.total_power > 1e3 * abs(last.heat.heat_stored)
    assert 20 < result.timeline.settling_time < 3600

    finer = solve(
        machine.with_values({"timeline.tolerance": 1e-4, "timeline.duration": "20 s", "timeline.report_at": "20 s"})
    )
    assert finer.timeline.states[0].min_clearance == approx(early.min_clearance, rel=1e-3)
    assert finer.timeline.states[0].parts["part"].max_temperature == approx(
        early.parts["part"].max_temperature, abs=0.05
    )


def test_the_tank_in_the_loop_warms_as_the_circuits_own_warm_up_does():
    circuit = {
        "tank_volume": "2 l",
        "loss": "0.5 W/K",
        "allowed_rise": "4 K",
        "chiller_power": "10 W",
        "duration": "30 min",
    }
    result = solve(pad(timeline("30 min"), fluid=WARM, tables={"circuit": circuit}, speed="700 rpm"))
    quick = result.curves["warm_up"]
    expected = np.interp(curve(result, "time"), quick["time"], quick["tank_temperature"])
    assert np.ptp(expected) > 8
    assert curve(result, "heat.supply_temperature") == approx(expected, abs=0.15)
    assert np.diff(curve(result, "chiller_power")).min() > -1e-6
    assert curve(result, "chiller_power")[[0, -1]] == approx([0, 10], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "machine",
    [
        lambda course: pad(course, runner(), WARM),
        lambda course: shipped("circular_pad_on_plate", {"bearings.pad.contact_gap": "2 um", "timeline": course}),
        lambda course: shipped("porous_pad", {"bearings.pad.contact_gap": "1 um", "timeline": course}),
    ],
    ids=["warm", "flexible", "gas"],
)
def test_a_seated_machine_lifts_to_its_steady_gap(machine):
    result = solve(machine(timeline("1 h", start="seated", tolerance=1e-3)))
    assert 0 < result.timeline.lift_off_time < 1
    assert result.timeline.touchdown_time is None
    assert curve(result, "min_clearance")[-1] == approx(result.state.min_clearance, rel=1e-3)


def test_a_gas_pad_settles_at_the_steady_state_of_its_new_supply():
    porous = {"thickness": "5 mm", "permeability": "3e-15 m^2"}
    fed = {"kind": "gas_thrust", "pushes": "+z", "outer_diameter": "50 mm", "clearance": "8 um", "porous": porous}
    course = timeline("0.2 s", ("0.01 s", "0.02 s", {SUPPLY: "4 bar"}))
    machine = case(fed | {"supply_pressure": "6 bar"}, fluid=AIR, tables={"timeline": course}, load={"z": "-400 N"})
    lower = case(fed | {"supply_pressure": "4 bar"}, fluid=AIR, load={"z": "-400 N"})
    assert curve(solve(machine), "min_clearance")[-1] == approx(solve(lower).state.min_clearance, rel=1e-4)


def test_a_reported_state_allows_for_the_orbit_of_an_unbalance_and_the_curves_warn_that_they_do_not():
    wheel = {"at": {"z": "0 mm"}, "mass": "20 kg", "unbalance": "20000 g*mm"}
    tables = {"loads": {"wheel": wheel}, "timeline": timeline("1 s", report_at="1 s")}
    journals = {name: bearing("journal", position=at) for name, at in (("front", "90 mm"), ("rear", "-90 mm"))}
    result = solve(case(journals, tables=tables, speed="1500 rpm"))
    assert curve(result, "min_clearance")[-1] == approx(30e-6, rel=1e-4)
    assert result.timeline.states[0].min_clearance == approx(result.state.min_clearance, rel=1e-5)
    assert result.state.min_clearance < 0.999 * 30e-6
    assert said(result, "leave out the orbit of the unbalance")


def test_a_short_dip_between_two_reports_is_not_passed_over():
    dip = [("100 s", "0 s", {SUPPLY: "0 bar"}), ("102 s", "0 s", {SUPPLY: "40 bar"})]
    wanted = {"requirements": {"min_clearance": "10 um"}}
    result = solve(
        pad(timeline("10 h", *dip, tolerance=2e-3), keys={"contact_gap": "12 um"}, tables=wanted, load={"z": "-8 kN"})
    )
    assert 100 < result.timeline.touchdown_time < 102 < result.timeline.lift_off_time < 103
    assert result.timeline.min_clearance == approx(12e-6, rel=0.01)
    assert "after 10" in result.requirements["min_clearance"].governed_by


@pytest.mark.slow
def test_a_cold_start_seizes_though_the_steady_state_runs_and_a_ramp_does_not():
    sudden = solve(shipped("cold_start", {"timeline.tolerance": 1e-3}))
    assert sudden.coupled.min_clearance > 10e-6
    assert sudden.timeline.seized and not sudden.passed
    assert sudden.timeline.touchdown_speed == approx(4000 * math.pi / 30)
    assert said(sudden, "seizes after")
    assert solve(shipped("cold_start", {"timeline.tolerance": 1e-3, "timeline.changes.1.over": "15 min"})).passed


@pytest.mark.slow
@pytest.mark.parametrize(("volume", "holds"), [("1 l", False), ("2 l", True)])
def test_the_accumulator_must_carry_the_table_until_it_stands(volume, holds):
    result = solve(shipped("table_run_down", {"pumps.main.accumulator.volume": volume, "timeline.tolerance": 1e-3}))
    assert result.passed == holds == (result.timeline.touchdown_speed == 0)
    assert result.requirements["min_hold_up_time"].value == approx(result.timeline.touchdown_time - 2)


def test_a_log_stands_for_the_changes_in_any_units(tmp_path):
    (tmp_path / "log.csv").write_text("time [ms],operation.load.z [lbf]\n0,-2248.089\n1000,-2248.089\n3000,-2697.707\n")
    written = pad(timeline("4 s", ("1 s", "2 s", {"operation.load.z": "-12 kN"}), report_at="2 s"))
    logged = padflex.make_case(
        written.to_tables() | {"timeline": {"duration": "4 s", "report_at": "2 s", "changes": "log.csv"}}, tmp_path
    )
    ours, theirs = (solve(each).timeline.states[0] for each in (logged, written))
    assert ours.force.z == approx(11e3, rel=1e-4)
    assert ours.min_clearance == approx(theirs.min_clearance, rel=1e-4)


def test_drift_is_judged_at_its_worst_and_a_sweep_varies_a_change():
    there_and_back = [("1 s", "1 s", {"operation.load.z": "-12 kN"}), ("3 s", "1 s", {"operation.load.z": "-10 kN"})]
    machine = pad(timeline("5 s", *there_and_back, tolerance=1e-3), tables={"requirements": {"max_drift": "5 um"}})
    vary = {"timeline.changes.0.set": [{"operation.load.z": load} for load in ("-12 kN", "-16 kN")]}
    study = padflex.sweep(machine, vary, **HERE)
    gaps = [
        solve(case(bearing("circular", restrictor=TUBE), load={"z": f"-{load} kN"})).state.min_clearance
        for load in (10, 12, 16)
    ]
    assert study.column("timeline.max_drift") == approx(gaps[0] - np.array(gaps[1:]), rel=0.005)
    assert [row["passed"] for row in study.rows] == [True, False]


@pytest.mark.slow
def test_calibrate_finds_the_heat_transfer_of_a_warm_up():
    course = timeline("10 min", start="cold", tolerance=2e-3)
    true = solve(pad(course, runner(), WARM, speed="1500 rpm"))
    times = [60, 120, 300, 600]
    readings = np.interp(times, curve(true, "time"), curve(true, "parts.part.max_temperature"))
    measured = {
        "time": [f"{each} s" for each in times],
        "parts.part.max_temperature": [f"{each} K" for each in readings],
    }
    guessed = pad(course, runner(), WARM, speed="1500 rpm").with_values(
        {"parts.part.cooling.heat_transfer": "400 W/(m^2*K)"}
    )
    study = padflex.calibrate(guessed, measured, ["parts.part.cooling.heat_transfer"], **HERE)
    assert study.design.parts["part"].cooling[0].heat_transfer == approx(500, rel=0.02)


def test_an_interrupt_keeps_what_was_found():
    class Interrupter(logging.Handler):
        def emit(self, record):
            if getattr(record, "share", 0) > 0.3:
                raise KeyboardInterrupt

    logger, handler = logging.getLogger("padflex.analysis.timeline"), Interrupter()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with pytest.raises(KeyboardInterrupt) as interrupt:
            solve(pad(timeline("10 s", report_at=["1 s", "9 s"]), tables={"requirements": {"min_clearance": "1 um"}}))
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
    result = interrupt.value.result
    assert result.timeline.times == [1.0] and 3 <= result.timeline.end_time < 4
    assert said(result, "interrupted") and not result.passed


def test_the_command_writes_the_curves_in_the_units_asked_for_and_the_result_opens(tmp_path):
    run("example", "pump_failure", cwd=tmp_path)
    assert run("run", "pump_failure.toml", "--units", "us", cwd=tmp_path).returncode == 0
    folder = tmp_path / "pump_failure-results"
    result = padflex.load_result(folder / "result.json")
    pressures = [float(row["pumps.main.pump_pressure [psi]"]) for row in table(folder, "timeline.csv")]
    assert pressures == approx(curve(result, "pumps.main.pump_pressure") / 6894.757, rel=1e-4, abs=1e-6)
    assert len(result.timeline.states) == 3


STEEL = {"youngs_modulus": "210 GPa", "poisson_ratio": 0.3, "density": "7850 kg/m^3"}
STEEL |= {"thermal_expansion": "12e-6 1/K", "thermal_conductivity": "45 W/(m*K)"}
LATER = {"operation.load.z": "-5 kN"}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: pad(timeline("9 s", report_at=["5 s", "2 s"])), r"report_at\.1: .*rising order"),
        (lambda: pad(timeline("9 s", ("1 min", "0 s", LATER))), r"changes\.0\.at: .*past the end.*lengthen"),
        (lambda: pad(timeline("9 s", ("2 s", "0 s", LATER), ("1 s", "0 s", LATER))), r"changes\.1\.at: .*rising order"),
        (lambda: pad(timeline("9 s", ("1 s", "0 s", {"bearings.main.clearance": "9 um"}))), "clearance: cannot change"),
        (lambda: pad(timeline("9 s", ("1 s", "0 s", {"operation.sped": "9 rpm"}))), 'Did you mean "speed"'),
        (lambda: pad(timeline("9 s", ("1 s", "0 s", {SUPPLY: "9 rpm"}))), r"changes\.0\.set\..*supply_pressure"),
        (lambda: pad(timeline("9 s"), runner(material=STEEL), WARM), r"material\.specific_heat: is missing"),
        (lambda: pad(timeline("9 s", start="seated"), keys={"contact_gap": None}), "contact_gap"),
        (lambda: shipped("pump_failure", {"pumps.main.accumulator.precharge": "45 bar"}), "precharge: .*supply"),
        (lambda: pad(timeline("1 s"), tables={"requirements": {"min_hold_up_time": "1 s"}}), "a supply that fails"),
        (lambda: case(bearing("ring"), tables={"requirements": {"max_drift": "1 um"}}), "max_drift: .*timeline"),
    ],
)
def test_a_timeline_that_cannot_be_is_refused_with_its_key(make, words):
    with pytest.raises(padflex.InputError, match=words):
        solve(make())
