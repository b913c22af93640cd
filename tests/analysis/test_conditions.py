"""One verdict over the conditions of a machine, and the advice on what to change."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import AIR, WORKFLOWS, bearing, case, opposed, part, run, said, shipped
from closed_forms import GAP, PAD_AREA, PAD_CONDUCTANCE, SUPPLY

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
LOAD = 8e3
NAMED_OIL = {"name": "ISO VG 32", "temperature": "25 degC"}


def pad(conditions=None, requirements=None, **changes):
    tables = {"conditions": conditions or {}, "requirements": requirements}
    return case(bearing("circular", **changes), tables=tables, load={"z": f"-{LOAD} N"})


def pads_flow(supply):
    """Its capillary has the conductance of the land at the nominal gap."""
    return PAD_CONDUCTANCE * (supply - LOAD / PAD_AREA)


def pads_gap(supply):
    return GAP * (supply * PAD_AREA / LOAD - 1) ** (1 / 3)


def test_a_condition_keeps_the_restrictor_that_the_case_as_written_has():
    conditions = {"low": {"set": {"bearings.main.supply_pressure": "30 bar", "fluid.viscosity": "10 cP"}}}
    low = padflex.solve(pad(conditions)).conditions["low"]
    assert (low.min_clearance, low.flow) == approx((pads_gap(30e5), 2 * pads_flow(30e5)), rel=1e-3)


def test_a_membrane_keeps_its_setting_at_another_supply_pressure():
    membrane = {"kind": "membrane", "gap": "40 um", "width": "20 mm", "compliance": "0.3 um/bar"}
    low = {"bearings.main.supply_pressure": "30 bar"}
    result = padflex.solve(pad({"low": {"set": low}}, restrictor=membrane | {"pressure_ratio": 0.5}))
    length = result.state.bearings["main"].restrictors[0]["length"]
    by_hand = pad(restrictor=membrane | {"length": f"{length} m", "set_pressure": "20 bar"}).with_values(low)
    assert result.conditions["low"].flow == approx(padflex.solve(by_hand).state.flow, rel=1e-6)


def test_hot_oil_finds_the_clearance_that_holds_at_the_cases_own_temperature():
    shaft = part("shaft", diameters=["80 mm"], lengths=["120 mm"])
    tables = {"conditions": {"hot": {"set": {"fluid.temperature": "45 degC"}}}}
    result = padflex.solve(case(bearing("journal"), shaft, NAMED_OIL, tables=tables), mesh="coarse")
    hot, usual = (each.bearings["main"].gap_change["thermal"] for each in (result.conditions["hot"], result.state))
    expansion = result.case["parts"]["part"]["material"]["thermal_expansion"]
    assert hot - usual == approx(-0.04 * expansion * 20, rel=0.01)


def test_each_requirement_is_judged_where_it_is_worst_and_a_condition_may_have_its_own():
    conditions = {
        "low": {"set": {"bearings": {"main": {"supply_pressure": "25 bar"}}}},
        "thin": {"set": {"fluid.viscosity": "10 cP"}, "requirements": {"flow": "1 l/min"}},
    }
    result = padflex.solve(pad(conditions, {"min_clearance": "25 um", "max_flow": "0.2 l/min"}))
    gap, flow = result.requirements["min_clearance"], result.requirements["max_flow"]
    assert (gap.condition, gap.passed, gap.value) == ("low", False, approx(pads_gap(25e5), rel=1e-3))
    assert (flow.condition, flow.passed, flow.value) == ("as written", True, approx(pads_flow(SUPPLY), rel=1e-3))
    assert flow.margins["thin"] == approx(1 - 2 * pads_flow(SUPPLY) * 6e4, rel=1e-3)
    assert result.passed is False


@pytest.mark.parametrize("requirements", [None, {"min_clearance": "5 um"}])
def test_a_condition_with_no_solution_fails_the_verdict_and_the_others_are_given(requirements, tmp_path):
    conditions = {"crash": {"set": {"operation.load.z": "-50 kN"}}, "light": {"set": {"operation.load.z": "-4 kN"}}}
    result = padflex.solve(pad(conditions, requirements))
    assert (result.passed, result.conditions["crash"], result.conditions["light"].force.z) == (False, None, approx(4e3))
    assert said(result, 'Condition "crash" has no solution')
    assert [check.condition for check in (result.requirements or {}).values()] == ["crash"] * bool(requirements)
    assert padflex.load_result(padflex.write_results(result, tmp_path)[0]) == result


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        (
            {"set": {"parts.part.dimensions.thickness": "9 mm"}},
            "set.parts.part.dimensions.thickness: is not for a cond",
        ),
        ({"set": {"bearings.main.clearance": "9 um"}}, "set.bearings.main.clearance: is not for a condition"),
        ({"set": {"bearings.main.restrictor.pressure_ratio": 0.3}}, "pressure_ratio: is not for a condition"),
        ({"set": {"operation.reference_temperature": "9 degC"}}, "reference_temperature: is not for a condition"),
        ({"set": {"speed": "0 rpm"}}, 'set.speed: unknown key. Did you mean "operation.speed"'),
        ({"set": {"loads.tool.force.z": "1 N"}}, 'set.loads.tool.force.z: there is no "tool"'),
        ({"set": {"fluid.temperature": "40 degC"}}, "has no effect on a fluid of one viscosity"),
        ({"set": {"operation.speed": 100}}, "set.operation.speed: 100 has no unit"),
        ({"requirements": {"max_flow": "3 bar"}}, 'requirements.max_flow: "3 bar" is not a volume flow'),
        ({"requirements": {"max_drift": "3 um"}}, "requirements.max_drift: is for the timeline"),
    ],
)
def test_what_is_no_state_of_the_same_machine_is_refused_by_name(condition, words):
    with pytest.raises(padflex.InputError, match=f"conditions.odd.*{words}"):
        case(bearing("circular"), part("pad", thickness="20 mm"), tables={"conditions": {"odd": condition}})


def test_the_verdict_covers_the_end_of_the_tanks_warm_up():
    circuit = {"tank_volume": "1 l", "loss": "0 W/K", "extra_heat": "10 W"}
    tables = {"circuit": circuit, "requirements": {"max_flow": "0.1 l/min"}}
    result = padflex.solve(case(bearing("circular"), fluid=NAMED_OIL, tables=tables, load={"z": "-8 kN"}))
    check = result.requirements["max_flow"]
    assert (check.condition, check.passed, check.margins["as written"] > 0) == ("warmed up", False, True)
    assert result.conditions["warmed up"].heat.supply_temperature == approx(result.state.warm_up.end_temperature)


def test_stiffness_is_judged_at_the_same_load_when_a_condition_takes_its_force_away():
    loads = {
        "nose": {"at": {"z": "150 mm"}, "force": {"y": "-1 kN"}},
        "belt": {"at": {"z": "0 mm"}, "force": {"x": "1 kN"}},
    }
    journals = {"front": bearing("journal", position="80 mm"), "rear": bearing("journal", position="-80 mm")}
    tables = {"loads": loads, "conditions": {"idle": {"set": {"loads.nose.force.y": "0 N"}}}}
    assert padflex.solve(case(journals, tables=tables), mesh="coarse").conditions["idle"].main_load == "nose"


def test_size_finds_the_stiffest_restrictor_for_the_softest_condition():
    """Two opposed pads are stiffest at a ratio of a half while they are centred, and lower under a great load."""
    tables = {"conditions": {"loaded": {"set": {"operation.load.z": "-12 kN"}}}}
    design = case(opposed("circular"), tables=tables, load={"z": "0 N"})

    def loaded_stiffness(ratio):
        def force(share):
            return sum(sign / (1 + (1 / ratio - 1) * (1 - sign * share) ** 3) for sign in (1, -1)) * SUPPLY * PAD_AREA

        shares = np.linspace(0, 0.99, 4000)
        return np.interp(12e3, force(shares), np.gradient(force(shares), GAP * shares))

    ratios = np.linspace(0.05, 0.7, 131)
    worst = [min(loaded_stiffness(each), 6 * each * (1 - each) * SUPPLY * PAD_AREA / GAP) for each in ratios]
    found = padflex.size(design, **HERE).findings.bearings["up"]["pressure_ratio"]
    assert found == approx(ratios[np.argmax(worst)], abs=0.01)
    assert found < 0.4


@pytest.mark.slow
def test_optimize_keeps_a_requirement_in_every_condition():
    design = pad({"heavy": {"set": {"operation.load.z": f"-{1.5 * LOAD} N"}}}, {"min_clearance": "30 um"})
    best = padflex.optimize(design, {"bearings.main.supply_pressure": "30 bar:90 bar"}, minimize="power", **HERE).design
    assert best.bearings["main"].supply_pressure == approx(2 * 1.5 * LOAD / PAD_AREA, rel=5e-3)


def remedies(design, requirement):
    result = padflex.advise(padflex.solve(design, mesh="coarse"))
    return {remedy.input: remedy for remedy in result.requirements[requirement].remedies}


def test_each_remedy_is_the_next_round_value_beyond_that_of_the_closed_form():
    found = remedies(pad(requirements={"max_flow": f"{0.7 * pads_flow(SUPPLY)} m^3/s"}), "max_flow")
    needed_supply = 0.7 * SUPPLY + 0.3 * LOAD / PAD_AREA
    assert found["the clearance"].sensitivity == approx(3, rel=1e-3)  # a ratio sizes its capillary anew
    assert found["the clearance"].set == {"bearings.main.clearance": f"{math.floor(30 * 0.7 ** (1 / 3))} um"}
    assert found["the supply pressure"].set == {"bearings.main.supply_pressure": f"{needed_supply // 1e5:g} bar"}
    assert len(found) == 3


def test_a_remedy_meets_its_requirement_in_the_worst_condition_and_names_what_it_breaks():
    conditions = {"heavy": {"set": {"operation.load.z": f"-{1.5 * LOAD} N"}}}
    design = pad(conditions, {"min_clearance": "28 um", "max_flow": f"{1.1 * pads_flow(SUPPLY)} m^3/s"})
    found = remedies(design, "min_clearance")
    assert len(found) > 1
    for remedy in found.values():
        checks = padflex.solve(design.with_values(remedy.set), mesh="coarse").requirements
        assert (checks["min_clearance"].margin, checks["min_clearance"].condition) == (approx(remedy.margin), "heavy")
        assert remedy.margin > 0
        assert remedy.breaks == [name for name, check in checks.items() if not check.passed] == ["max_flow"]


def test_only_a_requirement_that_is_near_its_limit_gets_advice():
    limits = {"max_flow": f"{1.02 * pads_flow(SUPPLY)} m^3/s", "min_clearance": "10 um"}
    checks = padflex.advise(padflex.solve(pad(requirements=limits), mesh="coarse")).requirements
    assert checks["min_clearance"].remedies == []
    assert min(remedy.margin for remedy in checks["max_flow"].remedies) >= 0.1


def test_where_no_input_alone_will_do_the_strongest_are_still_named():
    found = remedies(pad(requirements={"min_clearance": "300 um"}), "min_clearance")
    assert "the clearance" in found
    assert [remedy.set for remedy in found.values()] == [{}] * 3


@pytest.mark.slow
def test_a_soft_plate_is_told_to_be_thicker():
    design = shipped("circular_pad_on_plate", {"requirements.min_stiffness_share": 0.5})
    share = padflex.solve(design, mesh="coarse").requirements["min_stiffness_share"].value
    design = design.with_values({"requirements.min_stiffness_share": (1 + share) / 2})
    remedy = remedies(design, "min_stiffness_share")["the thickness of runner"]
    assert padflex.solve(design.with_values(remedy.set), mesh="coarse").passed


def test_a_gas_bearing_has_conditions_and_remedies_too():
    disc = {"kind": "gas_thrust", "pushes": "+z", "outer_diameter": "40 mm", "clearance": "12 um"}
    disc |= {"holes": 1, "hole_diameter": "0.3 mm", "hole_circle_diameter": "0 mm", "supply_pressure": "5 bar"}
    tables = {"conditions": {"high": {"set": {"bearings.main.supply_pressure": "6 bar"}}}}
    design = case(disc, fluid=AIR, tables=tables)
    flow = padflex.solve(design.with_values({"bearings.main.supply_pressure": "6 bar"}), mesh="coarse").state.flow
    design = design.with_values({"requirements.max_flow": f"{0.9 * flow} m^3/s"})
    assert padflex.solve(design.with_values(remedies(design, "max_flow")["the clearance"].set), mesh="coarse").passed


def test_the_command_says_what_to_change_on_one_screen_and_in_its_result(tmp_path):
    rest = 'conditions.rest.set={ "operation.speed" = "0 rpm" }'
    settings = ["--set", rest, "--set", "requirements.min_stiffness=900 N/um", "--mesh", "coarse"]
    lines = run("run", WORKFLOWS / "hybrid_journal.toml", *settings, "--out", tmp_path).stdout.splitlines()
    assert len(lines) <= 45
    assert 'min_stiffness governs in condition "rest"' in lines[1]
    remedy = json.loads((tmp_path / "result.json").read_text())["requirements"]["min_stiffness"]["remedies"][0]
    assert lines[2].startswith(f"To meet min_stiffness: {remedy['change'].replace(' um', ' µm')}")
