"""Files and values as people type and save them, the limits, and random cases."""

import functools
import json
import math
import random
import re
from pathlib import Path

import pytest
from pytest import approx

import padflex
from builders import BEARINGS, OIL, WORKFLOWS, bearing, part, shipped
from padflex.results import flattened

TEXT = (WORKFLOWS / "hybrid_journal.toml").read_text("utf-8").replace("25 um", "25 µm").replace("60 deg", "60°")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_gives_the_same_case(tmp_path, encoding, end):
    path = tmp_path / "Études de broche" / "mon cas.toml"
    path.parent.mkdir()
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert padflex.load_case(path).resolved() == shipped("hybrid_journal").resolved()


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("bearings.main.recess_depth", "0,5 mm", "has a comma"),
        ("operation.load.y", "1,500 N", "has a comma"),
        ("operation.load.y", "15 00 N", "unit"),
        ("bearings.main.length", "9**9**9 mm", "unknown unit"),
        ("bearings.main.length", "nan mm", "finite"),
        ("bearings.main.length", "1e999 mm", "finite"),
        ("bearings.main.restrictor.pressure_ratio", math.nan, "finite"),
        ("bearings.main.recesses", 10**6, "64"),
        ("bearings.main.supply_pressure", "5 bara", "absolute"),
        ("operation.rotor_mass", "5 kgf", "not a mass"),
    ],
)
def test_an_ambiguous_or_absurd_value_is_refused_by_name(key, value, words):
    with pytest.raises(padflex.InputError, match=f"{key}: .*{words}"):
        shipped("hybrid_journal", {key: value})


def test_files_and_studies_past_their_limits_are_refused(tmp_path):
    for text, words in (("a = " + "[" * 5000 + "]" * 5000, "nested"), ("#" * 2**21, "limit of 1 MB")):
        (tmp_path / "case.toml").write_text(text)
        with pytest.raises(padflex.InputError, match=words):
            padflex.load_case(tmp_path / "case.toml")
    with pytest.raises(padflex.InputError, match="limit is 100000"):
        padflex.sweep(
            shipped("hybrid_journal"),
            dict.fromkeys(["operation.load.x", "operation.load.y"], "0 N:1 N:1000"),
            workers=1,
        )


@pytest.mark.parametrize("name", ["Aluminum", "ALUMINIUM"])
def test_material_names_in_any_case(name):
    assert shipped("grinder_pad_bronze", {"parts.pad.material": name}).parts["pad"].material.youngs_modulus == 71e9


def random_tables(rng):
    shape = rng.choice(list(BEARINGS))
    radial, scale = shape in ("journal", "pads"), rng.uniform(0.5, 2)
    feed = {
        "kind": rng.choice(["capillary", "orifice", "slot", "constant_flow"]),
        "pressure_ratio": rng.uniform(0.1, 0.9),
    }
    own = bearing(
        shape, clearance=f"{rng.uniform(8, 60)} um", supply_pressure=f"{rng.uniform(5, 120)} bar", restrictor=feed
    )
    own |= {key: f"{scale * float(value[:-2])} mm" for key, value in own.items() if str(value).endswith(" mm")}
    size = 10 ** rng.uniform(2, 4.5)
    load = {axis: f"{size * rng.uniform(-1, 1)} N" for axis in "xy"} if radial else {"z": f"{-size} N"}
    body = (
        part("shaft", diameters=[own["diameter"]], lengths=["300 mm"])
        if radial
        else part(
            "thrust_plate",
            outer_diameter=f"{160 * scale} mm",
            thickness=f"{rng.uniform(8, 50)} mm",
            seat_diameter="60 mm",
        )
    )
    return {
        "fluid": dict(rng.choice([OIL, {"name": "ISO VG 22", "temperature": "30 degC"}])),
        "operation": {"speed": f"{rng.choice([0, rng.uniform(-3000, 3000)])} rpm", "load": load},
        "bearings": {"main": own},
        "parts": rng.choice([{}, {"part": body | {"material": rng.choice(["aluminium", "bronze", "steel"])}}]),
    }


def outcome_of(tables):
    """A balanced state, or the error's text."""
    try:
        result = padflex.solve(padflex.make_case(tables), mesh="coarse")
    except padflex.PadflexError as error:
        return str(error)
    state = result.state
    for axis, load in result.case["operation"]["load"].items():
        assert state.force[axis] == approx(-load, rel=1e-6, abs=1e-3)
    assert state.min_clearance > 0
    if not any(own.ruptured_share for own in state.bearings.values()):
        assert sum(own.outflow for own in state.bearings.values()) == approx(state.flow, rel=1e-6)
    assert json.loads(result.to_json())
    return state


@pytest.mark.parametrize("seed", range(16))
def test_a_random_valid_case_balances_or_says_why_it_has_no_solution(seed):
    outcome = outcome_of(random_tables(random.Random(seed)))
    assert not isinstance(outcome, str) or outcome.startswith("No equilibrium")


JUNK = [
    0,
    -1,
    1e300,
    math.nan,
    True,
    "",
    "0 mm",
    "-3 mm",
    "1e-30 m",
    "1e9 bar",
    "inf N",
    "x",
    [],
    [[]],
    {},
    {"a": 1},
    '"; Exit;',
    "3 kg",
]


def spoiled(rng):
    tables = random_tables(rng)
    *path, last = rng.choice(list(flattened(tables))).split(".")[: rng.randint(1, 5)]
    node = functools.reduce(lambda node, step: node[step], path, tables)
    if isinstance(node, dict) and rng.random() < 0.2:
        del node[last]
    else:
        node[last if isinstance(node, dict) else 0] = rng.choice(JUNK)
    return tables


@pytest.mark.slow
def test_a_random_spoiled_case_balances_or_names_its_fault():
    outcomes = [outcome_of(spoiled(random.Random(seed))) for seed in range(200)]
    messages = [each for each in outcomes if isinstance(each, str)]
    assert len(messages) > 150
    assert [text for text in messages if not re.match(r"case: \w+\S*: |No equilibrium", text)] == []


def test_nothing_is_unpickled_but_the_copy_of_a_users_function_that_a_case_holds_in_memory():
    sources = {path.name: path.read_text("utf-8") for path in Path(padflex.__file__).parent.rglob("*.py")}
    pickles = re.compile(r"import (cloud)?pickle|allow_pickle=True|joblib|shelve")
    assert [name for name, text in sources.items() if pickles.search(text)] == ["extensions.py"]
    assert not re.search(r"open\(|read_bytes|pickle\.load\(", sources["extensions.py"])
