"""Sizing, tolerances, optimisation, measurements and calibration."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import NonlinearConstraint, minimize

import padflex
from builders import bearing, case, opposed, part
from padflex.case.units.amounts import Unit
from padflex.studies.guides import guides_among
from padflex.studies.outcome import NO_SOLUTION, OK, Outcome
from padflex.studies.search import Range, Search, margins

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
PLATE = part("thrust_plate", material="aluminium", thickness="25 mm", seat_diameter="40 mm")
TUBE = {"kind": "capillary", "length": "100 mm", "diameter": "0.35 mm"}
AREA = math.pi * (0.05**2 - 0.03**2) / (2 * math.log(5 / 3))
LEAK = math.pi / (6 * math.log(5 / 3))


@pytest.mark.parametrize("kind", ["capillary", "orifice"])
@pytest.mark.slow
def test_the_sized_restrictor_gives_the_wanted_pressure_in_the_deformed_bearing(tmp_path, kind):
    study = padflex.size(case(bearing("circular"), PLATE), pressure="25 bar", kind=kind, out=tmp_path, **HERE)
    result = padflex.solve(padflex.load_case(tmp_path / "design.toml"), mesh="coarse")
    found, flow = study.findings["bearings"]["main"], result.coupled.flow
    assert result.coupled.bearings["main"].recess_pressures == approx([25e5], rel=1e-5)
    assert result.rigid.bearings["main"].recess_pressures[0] > 28e5
    assert found["reynolds_number"] == approx(4 * 870 * flow / (math.pi * found["diameter"] * 0.02))
    drop = (
        128 * 0.02 * found["length"] * flow / (math.pi * found["diameter"] ** 4)
        if kind == "capillary"
        else 435 * (flow / (0.15 * math.pi * found["diameter"] ** 2)) ** 2
    )
    assert drop == approx(15e5, rel=1e-4)


@pytest.mark.slow
def test_the_stiffest_size_of_an_elastic_bearing_beats_a_dense_sweep():
    pad, key = case(bearing("circular"), PLATE), "bearings.main.restrictor.pressure_ratio"
    dense = padflex.sweep(pad, {key: "0.2:0.8:31"}, **HERE).column("stiffness.zz").max()
    assert dense <= padflex.solve(padflex.size(pad, **HERE).design, mesh="coarse").coupled.stiffness.zz < 1.001 * dense


def test_opposed_pads_get_their_pressure_in_a_few_solves_though_a_slight_load_keeps_them_apart(caplog):
    caplog.set_level("INFO", "padflex.studies.runner")
    pads = case(opposed("circular"), load={"z": f"{-0.004 * 18e5 * AREA} N"})
    study = padflex.size(pads, ratio=0.45, **HERE)
    up, down = (own["recess_pressure"] for own in study.findings["bearings"].values())
    assert (up, down) == approx((1.002 * 18e5, 0.998 * 18e5), rel=2e-4)
    assert "the load ties those of opposed films together" in study.warnings[0]
    assert len({repr(record.point[0]) for record in caplog.records}) < 13


def test_a_capillary_that_no_stock_bore_keeps_laminar_still_gives_the_wanted_pressure():
    oil = {"viscosity": "2 cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)", "turbulence": True}
    found = padflex.size(case(bearing("circular"), fluid=oil), ratio=0.7, **HERE).findings["bearings"]["main"]
    assert found["loss_factor"] > 1.05
    assert found["recess_pressure"] == approx(28e5, rel=1e-5)
    with pytest.raises(padflex.InputError, match=r"would be \d+ m long. Choose an orifice"):
        padflex.size(case(bearing("circular"), fluid=oil), ratio=0.45, **HERE)


def test_a_guess_from_the_guides_is_exact_for_a_polynomial():
    places = np.random.default_rng(0).normal(size=(256, 2))
    values = (1 + places[:, 0]) ** 3 * (2 - places[:, 1]) ** 2
    guides = guides_among(places)
    assert [sum(weight * values[row] for row, weight in own) for own in guides] == approx(values, abs=1e-6)
    assert len({row for own in guides for row, _ in own}) == 21


def test_a_pressure_that_the_load_forbids_is_no_solution():
    with pytest.raises(padflex.NoSolutionError, match=r"the nearest is 16\.26 bar"):
        padflex.size(case(bearing("circular"), load={"z": "-8 kN"}), pressure="25 bar", **HERE)


def test_small_tolerances_agree_with_linear_propagation_and_restrictors_keep_their_size():
    vary = {
        "bearings.main.clearance": "normal 0.15 um",
        "fluid.viscosity": "±1 %",
        "bearings.main.restrictor.diameter": "triangular 1 %",
    }
    flow = padflex.tolerance(case(bearing("circular")), vary, samples=128, **HERE).findings["figures"]["flow"]
    # At a ratio of one half, flow goes with gap^1.5 bore^2 / viscosity.
    variances = np.array([(1.5 * 0.005) ** 2, 0.01**2 / 3, 0.02**2 / 6])
    assert flow["deviation"] / flow["nominal"] == approx(math.sqrt(variances.sum()), rel=0.02)
    assert [flow["ranking"][key] for key in vary] == approx(variances / variances.sum(), abs=0.02)


@pytest.mark.slow
def test_the_share_of_good_builds_and_its_interval_and_the_seed():
    pad = case(bearing("circular"), tables={"requirements": {"min_clearance": "29 um"}})
    first, again, other = (
        padflex.tolerance(pad, {"bearings.main.clearance": "28 um:32 um"}, samples=32, seed=seed, **HERE)
        for seed in (1, 1, 2)
    )
    assert first.findings["share"] == 0.75
    assert first.findings["share_interval"] == approx([0.566, 0.885], abs=1e-3)  # Clopper and Pearson, 24 of 32
    assert first.passed is False
    assert first.rows == again.rows != other.rows


@pytest.mark.slow
def test_a_star_scatters_each_bore_on_its_own_and_library_values_scatter_too():
    journal = case(
        bearing("journal"),
        part("shaft", diameters=["80 mm"], lengths=["90 mm"]),
        fluid={"name": "ISO VG 10", "temperature": "20 degC"},
    )
    others = {"fluid.viscosity": "10 %", "parts.part.material.youngs_modulus": "10 %", "fluid.temperature": "2 K"}
    apart, together = (
        padflex.tolerance(journal, {f"bearings.main.restrictor{star}.diameter": "3 %"} | others, samples=4, **HERE)
        for star in (".*", "")
    )
    assert (
        together.column("bearings.main.pressure_spread").max()
        < 1e3
        < 3e4
        < apart.column("bearings.main.pressure_spread").min()
    )
    assert 189e9 < apart.column("parts.part.material.youngs_modulus").min() < 210e9
    assert apart.column("fluid.temperature") == approx(293.15, abs=2)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"bearings.main.clerance": "2 um"}, "clearance"),
        ({"bearings.main.clerance": "2 %"}, "clearance"),
        ({"bearings.main.clearance": "2 bar"}, "same kind"),
        ({"bearings.main.clearance": "gauss 2 um"}, "not a distribution"),
        ({"bearings.main.restrictor.diameter": "5 um"}, "no section"),
        ({",": "5 %"}, "names no key"),
        ({f"bearings.main.restrictor{which}.diameter": "1 %" for which in ("", ".0")}, "scattered twice"),
        ({"operation.speed": "5 %"}, "no value in the case"),
    ],
)
def test_a_wrong_tolerance_is_refused(vary, words):
    with pytest.raises(padflex.InputError, match=words):
        padflex.tolerance(case(bearing("circular")), vary, samples=4, **HERE)


def test_the_least_power_of_a_turning_pad_is_where_friction_is_three_times_pumping(tmp_path):
    pad = case(bearing("circular"), speed="500 rpm")
    study = padflex.optimize(pad, {"bearings.main.clearance": "10 um:90 um"}, minimize="power", out=tmp_path, **HERE)
    best = padflex.solve(padflex.load_case(tmp_path / "design.toml")).rigid
    assert best.land_friction_power == approx(3 * best.pumping_power, rel=0.01)
    assert study.findings["winners"][0]["finer"]["total_power"] == approx(best.total_power, rel=1e-9)


def test_the_front_between_flow_and_stiffness_is_the_closed_form():
    """With the least gap held, the best ratio r gives stiffness 3 A p r (1 - r) / h for a flow of G h^3 p r / mu."""
    pad = case(bearing("circular"), tables={"requirements": {"min_clearance": "25 um"}})
    vary = {"bearings.main.clearance": "20 um:40 um", "bearings.main.restrictor.pressure_ratio": "0.1:0.9"}
    front = padflex.optimize(pad, vary, minimize="flow", maximize="stiffness", points=4, **HERE).findings["front"]
    flows, stiffnesses = np.transpose([list(entry["objectives"].values()) for entry in front])
    ratios = flows * 0.02 / (LEAK * 25e-6**3 * 40e5)
    assert ratios[[0, -1]] == approx([0.1, 0.5], abs=0.01)
    assert len(front) == 4
    assert stiffnesses == approx(3 * AREA * 40e5 * ratios * (1 - ratios) / 25e-6, rel=3e-3)


@pytest.mark.slow
def test_the_lightest_plate_of_each_material_agrees_with_a_dense_sweep_and_holds_on_the_finer_mesh():
    pad = case(bearing("circular"), PLATE, tables={"requirements": {"min_stiffness_share": 0.7}}, load={"z": "-9 kN"})
    thickness, materials = "parts.part.dimensions.thickness", ["steel", "aluminium"]
    study = padflex.optimize(pad, {thickness: "5 mm:60 mm", "parts.part.material": materials}, minimize="mass", **HERE)
    assert padflex.solve(study.design).passed
    for winner in study.findings["winners"]:
        found = float(winner["design"][thickness].split()[0])
        dense = padflex.sweep(
            pad.with_values(winner["design"]),
            {thickness: [f"{found * share} mm" for share in np.linspace(0.96, 1.04, 9)]},
            **HERE,
        )
        lightest = dense.column("total_mass")[dense.column("passed") == 1].min()
        assert dense.column("passed")[0] == 0
        assert winner["objectives"]["total_mass"] == approx(lightest, rel=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_the_search_finds_the_optimum_of_noisy_power_laws_with_unsolvable_regions(seed, monkeypatch):
    monkeypatch.setattr("padflex.studies.search.Centre.at", lambda *_, **__: None)
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 5))
    goal, limits, inside = rng.normal(0, 1.5, (3, count)), rng.normal(0, 1, (2, 2, count)), rng.uniform(0.2, 0.8, count)

    def cost(place):
        return np.exp(goal @ (place - 0.5)).sum()

    def spare(place):
        return 1 - np.exp(limits @ (place - inside)).mean(axis=1) / 1.15

    def trial(_, design, centre):
        place, noise = np.log10(list(design.values())), rng.normal(0, 3e-4, 3)
        figures = {"cost": cost(place) * (1 + noise[2])} | {
            f"requirements.{k}.margin": value for k, value in enumerate(spare(place) + noise[:2])
        }
        return Outcome(OK, figures=figures) if spare(place).min() > -0.3 else Outcome(NO_SOLUTION)

    search = Search(
        None, SimpleNamespace(trial=trial, each=map), [Range([str(k)], 1, 10, Unit("", "")) for k in range(count)], {}
    )
    search.explore(0)
    found = search.improve(lambda outcome: outcome["cost"], margins)
    exact = minimize(
        cost, inside, method="COBYQA", bounds=[(0, 1)] * count, constraints=NonlinearConstraint(spare, 0, np.inf)
    )
    assert margins(found.outcome).min() >= 0
    assert cost(found.place) < 1.005 * exact.fun


def test_requirements_that_nothing_meets_give_no_design(tmp_path):
    (tmp_path / "design.toml").write_text("of an earlier study")
    (tmp_path / "study.json").write_text('{"format": "padflex-study", "design": true}')
    pad = case(bearing("circular"), tables={"requirements": {"min_clearance": "50 um"}})
    study = padflex.optimize(pad, {"bearings.main.clearance": "20 um:40 um"}, minimize="flow", out=tmp_path, **HERE)
    assert (study.passed, study.design) == (False, None)
    assert "No design" in study.warnings[0]
    assert not (tmp_path / "design.toml").exists()


def readings(gap, noise, seed, viscosity=0.02, flow=False):
    """An opposed pair on TUBE, by its closed form."""
    rng, moved = np.random.default_rng(seed), np.linspace(0.05, 0.5, 10) * gap
    tube = math.pi * 0.35e-3**4 / 12.8
    pressures = 40e5 * tube / (tube + LEAK * np.array([gap - moved, gap + moved]) ** 3)
    columns = {"Force": [f"{each} N" for each in AREA * (pressures[0] - pressures[1])]}
    columns["Displacement"] = [f"{each} m" for each in moved + rng.normal(0, noise, 10)]
    flows = tube * (80e5 - pressures.sum(axis=0)) / viscosity * rng.normal(1, 0.01, 10)
    return columns | ({"Flow": [f"{each} m^3/s" for each in flows]} if flow else {})


PAIR = case(opposed("circular", restrictor=TUBE))


def test_residuals_are_measured_less_model_and_an_offset_takes_out_the_dials_zero():
    table = readings(30e-6, 0, 0) | {"Operator": ["A"] * 10}
    table["Displacement"] = [f"{float(text[:-2]) + 2e-6} m" for text in table["Displacement"]]
    plain, zeroed = (padflex.measure(PAIR, table, offset=offset, **HERE) for offset in (False, True))
    assert plain.column("residual.displacement_along") == approx([2e-6] * 10, rel=1e-3)
    assert zeroed.findings["residuals"]["displacement_along"]["rms"] < 1e-9
    assert '"Operator"' in plain.warnings[0]


@pytest.mark.slow
def test_calibration_recovers_known_inputs_from_noisy_data():
    study = padflex.calibrate(
        PAIR, readings(34e-6, 0.1e-6, 3, 0.017, flow=True), ["bearings.*.clearance", "fluid.viscosity"], **HERE
    )
    for found, true in zip(study.findings["inputs"].values(), (34e-6, 0.017)):
        assert 0.95 * true < found["interval"][0] < true < found["interval"][1] < 1.05 * true
    assert study.warnings == []
    assert study.design.bearings["up"].clearance == approx(34e-6, rel=0.02)


def test_the_confidence_interval_is_that_of_a_straight_line_through_the_origin():
    rng, pressures = np.random.default_rng(5), np.linspace(10e5, 60e5, 8)
    slope = 0.5 * LEAK * 30e-6**3
    flows = slope * pressures / 0.02 + rng.normal(0, 2e-8, 8)
    table = {"supply pressure": [f"{p} Pa" for p in pressures], "flow": [f"{q} m^3/s" for q in flows]}
    found = padflex.calibrate(case(bearing("circular")), table, "fluid.viscosity", **HERE).findings["inputs"][
        "fluid.viscosity"
    ]
    fitted = flows @ pressures / (pressures @ pressures)
    reach = 2.3646 * np.linalg.norm(flows - fitted * pressures) / math.sqrt(7) / np.linalg.norm(pressures) / fitted
    assert [found["value"], *found["interval"]] == approx(slope / fitted * np.exp([0, -reach, reach]), rel=3e-4)


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (["bearings.*.restrictor.length", "bearings.*.restrictor.diameter"], "cannot tell .* apart"),
        (["bearings.*.clearance", "fluid.viscosity"], "fluid.viscosity has no effect"),
    ],
)
@pytest.mark.slow
def test_calibration_warns_of_what_the_data_cannot_settle(fit, words):
    study = padflex.calibrate(PAIR, readings(32e-6, 0.1e-6, 3), fit, **HERE)
    assert re.search(words, " ".join(study.warnings))
    assert np.isnan(study.findings["inputs"][fit[1]]["interval"]).all()
