"""Restrictors and components of a user's own, against built-in kinds and closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import bearing, case, opposed, run, shipped, solved
from padflex.case.reading.documents import toml_text

QUIET = {"progress": False, "mesh": "coarse"}


@padflex.register_restrictor("own_capillary", length="mm", bore="mm")
def own_capillary(supply_pressure, recess_pressure, oil, length, bore=0.5e-3):
    return math.pi * bore**4 / (128 * oil.viscosity * length) * (supply_pressure - recess_pressure)


@padflex.register_component("own_stop", stiffness="N/um", gap="um")
def own_stop(displacement, stiffness, gap):
    return [0, 0, stiffness * max(-displacement[2] - gap, 0)]


def stopped(load, gap="3 um", **keywords):
    stop = {"kind": "own_stop", "at": {"z": "0 mm"}, "stiffness": "5000 N/um", "gap": gap}
    return case(opposed("ring"), tables={"components": {"stop": stop}}, load={"z": load}, **keywords)


def test_a_law_of_ones_own_gives_what_the_same_built_in_law_does_with_heat_and_speed():
    def state(restrictor):
        journal = bearing("journal", restrictor=restrictor)
        oil = {"name": "ISO VG 10", "temperature": "25 degC"}
        return solved(journal, fluid=oil, speed="1500 rpm", load={"y": "-3 kN"}, mesh="coarse").state

    own = state({"kind": "own_capillary", "length": "200 mm"})
    built_in = state({"kind": "capillary", "length": "200 mm", "diameter": "0.5 mm"})
    assert own.flow == approx(built_in.flow, rel=1e-3)
    assert own.stiffness.array == approx(built_in.stiffness.array, rel=2e-3, abs=1e-5 * own.stiffness.yy)


def test_a_valve_that_holds_the_flow_gives_the_stiffness_of_a_pump():
    @padflex.register_restrictor("steady_flow", flow="l/min")
    def steady_flow(supply_pressure, recess_pressure, oil, flow):
        return flow * math.tanh((supply_pressure - recess_pressure) / 1e4)

    state = solved(
        bearing("circular", restrictor={"kind": "steady_flow", "flow": "0.1 l/min"}), load={"z": "-8 kN"}
    ).state
    assert state.stiffness.zz == approx(3 * 8e3 / state.min_clearance, rel=1e-5)


def test_a_spring_that_only_pushes_does_nothing_until_it_touches_and_then_shares_the_load():
    free = solved(opposed("ring"), load={"z": "-1 kN"}).state
    light = padflex.solve(stopped("-1 kN")).state
    assert light.components["stop"].force.z == 0
    assert light.stiffness.zz == approx(free.stiffness.zz, rel=1e-9)

    heavy = padflex.solve(stopped("-20 kN")).state
    push = heavy.components["stop"].force.z
    assert push == approx(5e9 * (-heavy.displacement.z - 3e-6), rel=1e-9)
    films_alone = solved(opposed("ring"), load={"z": f"{push - 20e3} N"}).state
    assert heavy.displacement.z == approx(films_alone.displacement.z, rel=1e-6)
    assert heavy.stiffness.zz == approx(films_alone.stiffness.zz + 5e9, rel=1e-6)


def test_a_linear_spring_moves_the_natural_frequency_as_its_stiffness_does():
    plain = solved(opposed("ring", recess_depth="2 mm"), load={"z": "0 N"}, rotor_mass="5000 t").state
    sprung = padflex.solve(stopped("0 N", gap="-10 nm", rotor_mass="5000 t")).state
    ratio = sprung.dynamics.natural_frequency / plain.dynamics.natural_frequency
    assert ratio == approx(math.sqrt(1 + 5e9 / plain.stiffness.zz), rel=2e-3)


def test_a_component_on_an_elastic_part_feels_that_part_bend():
    plate = shipped("circular_pad_on_plate")
    stop = {"kind": "own_stop", "at": {"z": "0 mm"}, "stiffness": "100 N/um", "gap": "-100 um"}
    state = padflex.solve(plate.with_values({"components": {"stop": stop}, "operation.load.z": "-15 kN"})).state
    assert state.force.z + state.components["stop"].force.z == approx(15e3, rel=1e-6)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.slow
def test_a_study_runs_a_law_on_its_workers_and_takes_no_point_from_another_law(tmp_path, workers):
    def swept(factor):
        @padflex.register_restrictor("changing", conductance="l/(min*bar)")
        def changing(supply_pressure, recess_pressure, oil, conductance):
            return factor * conductance * (supply_pressure - recess_pressure)

        pad = bearing("circular", restrictor={"kind": "changing", "conductance": "0.005 l/(min*bar)"})
        vary = {"bearings.main.restrictor.conductance": "0.004 l/(min*bar):0.006 l/(min*bar):24"}
        return padflex.sweep(case(pad, load={"z": "-8 kN"}), vary, out=tmp_path, workers=workers, **QUIET)

    first, again, doubled = swept(1.0), swept(1.0), swept(2.0)
    assert (first.resumed, again.resumed, doubled.resumed) == (0, 24, 0)
    assert doubled.column("flow") == approx(2 * first.column("flow"), rel=1e-6)  # the load fixes the recess pressure


def test_a_case_keeps_the_law_that_it_was_made_with():
    def made(factor):
        padflex.register_restrictor("kept")(lambda supply, recess, oil: factor * 1e-12 * (supply - recess))
        return case(bearing("circular", restrictor={"kind": "kept"}), load={"z": "-8 kN"})

    first, second = made(1.0), made(2.0)
    varied = first.with_values({"operation.load.z": "-8000 N"})
    assert padflex.solve(second).state.flow == approx(2 * padflex.solve(varied).state.flow)


@pytest.mark.slow
def test_the_command_runs_a_file_that_imports_its_neighbour_and_sees_it_change(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import padflex\nimport constants\n"
        "padflex.register_restrictor('mine')(lambda supply, recess, oil: constants.of_valve() * (supply - recess))\n"
    )
    pad = case(bearing("circular"), load={"z": "-8 kN"}).to_tables()
    pad["bearings"]["main"]["restrictor"] = {"kind": "mine"}
    (tmp_path / "pad.toml").write_text(toml_text(pad))
    assert "--extend" in run("run", "pad.toml", cwd=tmp_path).stderr

    flows = []
    for conductance in ("1e-12", "2.0e-12"):
        (tmp_path / "constants.py").write_text(f"def of_valve():\n    return {conductance}\n")
        arguments = "sweep", "pad.toml", "--vary", "operation.load.z=-7 kN:-8 kN:2", "--workers", 2, "--out", "out"
        assert run("--extend", "mine.py", *arguments, cwd=tmp_path).returncode == 0
        flows.append(
            np.genfromtxt(tmp_path / "out/results.csv", delimiter=",", names=True, deletechars="")["rigid.flow_[l/min]"]
        )
    assert flows[1] == approx(2 * flows[0], rel=1e-4)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (lambda supply, recess, oil: 1 / 0, "raised ZeroDivisionError.* at a supply pressure of"),
        (lambda supply, recess, oil: math.nan, "must give finite numbers"),
        (lambda supply, recess, oil: None, "must give finite numbers"),
        (lambda supply, recess, oil: [1.0, 2.0], "must give one flow"),
    ],
)
def test_a_law_that_fails_is_named(law, words):
    padflex.register_restrictor("failing")(law)
    with pytest.raises(padflex.InputError, match=words):
        solved(bearing("circular", restrictor={"kind": "failing"}))


@pytest.mark.parametrize(
    ("declare", "words"),
    [
        (lambda: padflex.register_restrictor("orifice"), "a kind that padflex has"),
        (lambda: padflex.register_restrictor(own_capillary), "give the kind's name first"),
        (lambda: padflex.register_restrictor("odd", size="blobs"), "is no unit"),
        (lambda: padflex.register_component("odd", at="mm"), "a name that padflex uses"),
        (lambda: padflex.register_component("odd", size="mm")(lambda displacement: 0), "must be a function of"),
        (lambda: case(bearing("circular", restrictor={"kind": "own_capilary"})), 'Did you mean "own_capillary"'),
        (lambda: case(bearing("circular", restrictor={"kind": "own_capillary", "length": 3})), "length.*no unit"),
        (lambda: padflex.estimate(stopped("-1 kN")), "components: the handbook"),
    ],
)
def test_a_slip_in_a_declaration_or_its_table_is_named(declare, words):
    with pytest.raises(padflex.InputError, match=words):
        declare()
