"""CAD files, decks, data sheets' units and tables as other programs write them. tests/faults/files has them."""

import shutil

import meshio
import numpy as np
import pytest
from pytest import approx

import padflex
from builders import FAULTS, ROOT, fault, said, shipped
from padflex.case import units
from padflex.case.reading.sheets import read_sheet
from padflex.case.schema import KeyProblem
from padflex.meshing.formats.abaqus import read_abaqus
from padflex.meshing.formats.nastran import read_nastran
from padflex.meshing.formats.vtu import read_vtu

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
FILES = FAULTS / "files"


def script_that_writes(mark):
    box = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};'
    return f'// ISO-10303-21;\nPrintf("run") > "{mark.as_posix()}";\n{box}\n'


def with_part(path):
    return fault("files/sjis", {"parts.p.geometry": str(path)})


@pytest.mark.parametrize("name", ["a.geo", "a.Step", "a.sTP", "a.Brep", "a.STEP", "a.Msh"])
def test_only_a_geo_file_is_run(name, tmp_path):
    (tmp_path / name).write_text(script_that_writes(tmp_path / "mark"))
    with pytest.raises(padflex.InputError):
        padflex.mesh_parts(with_part(tmp_path / name))
    assert (tmp_path / "mark").exists() == (name == "a.geo")


@pytest.mark.parametrize("line", ['Merge "b.Step";', 'Merge "b.txt";', 'Include "b.Step";', 'Merge "b.msh";'])
def test_nor_is_another_run_where_a_script_brings_it_in(line, tmp_path):
    (tmp_path / line.split('"')[1]).write_text(script_that_writes(tmp_path / "mark"))
    (tmp_path / "a.geo").write_text(line + "\n")
    with pytest.raises(padflex.InputError):
        padflex.mesh_parts(with_part(tmp_path / "a.geo"))
    assert not (tmp_path / "mark").exists()


def test_a_step_file_is_read_in_any_letter_case(tmp_path):
    def volume(path):
        return padflex.mesh_parts(shipped("own_pad_step", {"parts.pad.geometry": str(path)}), mesh="coarse")["pad"][
            "volume"
        ]

    original = ROOT / "meshes/grinder_pad.step"
    shutil.copy(original, tmp_path / "Pad.Step")
    (tmp_path / "merged.geo").write_text('SetFactory("OpenCASCADE");\nMerge "Pad.Step"; // and not Merge "x.txt"\n')
    assert [volume(tmp_path / name) for name in ("Pad.Step", "merged.geo")] == approx([volume(original)] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "deflection"), [("hm_components", 4.63), ("short_generate", 4.63), ("skin_bush", 0.0862)]
)
def test_a_part_deflects_as_it_was_meant(name, deflection):
    assert padflex.solve(fault(f"files/{name}")).state.parts["p"].max_deflection == approx(1e-6 * deflection, rel=3e-3)


def test_a_component_has_the_elements_that_are_moved_into_it_or_those_of_its_property():
    text = (FILES / "hm_components.fem").read_text()
    unmarked = "\n".join(line for line in text.split("\n") if not line.startswith("$HMCOMP"))
    moved = unmarked.replace(
        "$HMNAME COMP", "$HMMOVE        1\n$              2THRU           4       7\n$HMNAME COMP", 1
    )
    assert read_nastran(unmarked).element_sets["liner"].tolist() == list(range(1, 10))
    assert read_nastran(moved).element_sets["liner"].tolist() == [2, 3, 4, 7]


def test_an_unknown_parameter_of_a_keyword_is_refused():
    with pytest.raises(KeyProblem, match=r"\*ELSET with the parameter EVERY"):
        read_abaqus((FILES / "short_generate.inp").read_text().replace(",GEN", ",EVERY"))


def test_the_solids_of_one_step_part_go_by_their_names_their_numbers_or_the_parts():
    def masses(body):
        design = fault("files/two_bodies", {f"parts.p.bodies.{body}": "bronze"})
        return padflex.solve(design, mesh="coarse").state.parts["p"].body_masses[body] / 8800

    liner, whole = np.pi * 0.04 * (np.array([0.024, 0.04]) ** 2 - 0.02**2)
    assert [masses(body) for body in ("liner", "1", "bush")] == approx([liner, liner, whole], rel=0.01)


@pytest.mark.parametrize("name", ["パッド", "表", "Płyta ť"])
def test_a_name_in_another_code_page_does_no_harm(name, tmp_path):
    """The second byte of 表 is a backslash."""
    encoded = name.encode("cp932" if name[0] != "P" else "cp1250")
    (tmp_path / "a.step").write_bytes(
        (FILES / "sjis.step").read_bytes().replace(b"Open CASCADE STEP translator 7.8 2", encoded)
    )
    ours, theirs = (
        padflex.mesh_parts(with_part(each))["p"]["volume"] for each in (tmp_path / "a.step", FILES / "sjis.step")
    )
    assert ours == approx(theirs)


def test_a_skin_that_is_open_is_named(tmp_path):
    (tmp_path / "a.geo").write_text('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 9, 9, 9}; Delete { Volume{1}; }\n')
    with pytest.raises(padflex.InputError, match="has surfaces but no volume"):
        padflex.mesh_parts(with_part(tmp_path / "a.geo"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("two_seats", 'turn = { y = "-90 deg" } and move = { z = "-25 mm" }'),
        ("ribbed_plate", 'stator, it fits with: turn = { x = "90 deg" } and move = { y = "100 mm" }'),
        ("pocket_bush", 'fits with: turn = { y = "-90 deg" }'),
        ("bush_and_shaft", "so near that they were bonded across it"),
    ],
)
def test_a_part_that_does_not_fit_is_told_what_would(name, words):
    with pytest.raises(padflex.InputError) as error:
        padflex.solve(fault(f"files/{name}"), mesh="coarse")
    assert words in str(error.value)


@pytest.mark.parametrize("names", [["held"], ["held", "top"], ["top", "Set-1", "held"], ["a", "b", "held", "c"]])
@pytest.mark.parametrize("kind", ["point_sets", "cell_sets"])
def test_the_sets_that_meshio_writes_are_read_as_they_were(names, kind, tmp_path):
    mesh = meshio.read(FAULTS / "meshes/good.inp")
    members = {name: np.arange(3) + 10 * place for place, name in enumerate(names)}
    sets = {name: own if kind == "point_sets" else [own] for name, own in members.items()}
    meshio.Mesh(mesh.points, mesh.cells, **{kind: sets}).write(tmp_path / "a.vtu")
    source = read_vtu((tmp_path / "a.vtu").read_bytes())
    assert (source.node_sets | source.element_sets)["held"].tolist() == members["held"].tolist()


@pytest.mark.parametrize(
    ("flow", "litres", "state"),
    [
        ("2 slpm", 2 * 293.15 / 273.15, "0 degC"),
        ("2 Nl/min", 2 * 293.15 / 273.15, "0 degC"),
        ("0.12 Nm³/h", 2 * 293.15 / 273.15, "0 degC"),
        ("1 scfm", 28.3168 * 293.15 / 288.706, "60 degF"),
        ("60 SCFH", 28.3168 * 293.15 / 288.706, "60 degF"),
        ("2 l/min (ANR)", 2 / 1.01325, "20 degC and 1 bar"),
    ],
)
def test_a_standard_flow_is_read_with_its_state_named(flow, litres, state):
    result = padflex.solve(fault("files/air_units", {"requirements.max_flow": flow}), mesh="coarse")
    assert 6e4 * result.requirements["max_flow"].limit == approx(litres, rel=1e-5)
    assert said(result, f"standard state of {state}")


def test_a_standard_flow_is_no_flow_of_oil():
    with pytest.raises(padflex.InputError, match="is a flow of gas at a standard state"):
        shipped("hybrid_journal", {"requirements.max_flow": "2 slpm"})


@pytest.mark.parametrize(("seconds", "centistokes"), [(32.6, 2.0), (58.8, 10.0), (97.8, 20.0), (463.5, 100.0)])
def test_saybolt_seconds_are_those_of_the_standards_table(seconds, centistokes):
    oil = shipped("hybrid_journal", {"fluid.viscosity": f"{seconds} SUS"}).fluid
    assert 1e6 * oil.viscosity / oil.density == approx(centistokes, rel=5e-3)


def test_a_permeability_may_be_in_darcy():
    assert [units.to_si(text, units.AREA) for text in ("0.002 darcy", "2 mD")] == approx(
        [1.9738e-15] * 2, rel=1e-4, abs=0
    )


@pytest.mark.parametrize(
    ("pressure", "pascals"), [("2 barg", 301325), ("2 bar(g)", 301325), ("0 psig", 101325), ("2 bar", 2e5)]
)
def test_an_ambient_pressure_that_says_gauge_counts_from_one_atmosphere(pressure, pascals):
    assert fault("machines/ambient_gauge", {"fluid.ambient_pressure": pressure}).fluid.ambient_pressure == approx(
        pascals
    )


def test_a_decimal_in_a_grade_is_a_decimal():
    def grade(name):
        return fault("machines/vg_decimal", {"fluid.name": name}).fluid.name

    assert [grade(name) for name in ("ISO VG 4.6", "VG 4,6", "ISO VG 32.0", "vg46")] == [
        f"ISO VG {n}" for n in (5, 5, 32, 46)
    ]
    with pytest.raises(padflex.InputError, match="not in the fluid library"):
        grade("ISO VG 1.5")


def test_a_table_of_designs_may_have_capitals_truths_and_a_total(tmp_path):
    design = fault("forms/journal")
    (tmp_path / "a.csv").write_text((FILES / "designs_case.csv").read_text() + "Total,50\n")
    study = padflex.sweep(design, designs=tmp_path / "a.csv", **HERE)
    assert study.column("min_clearance") == approx([20e-6, 30e-6])
    assert said(study, "as a total or a summary of the other rows: row 4")
    rows = padflex.sweep(design, designs=FILES / "designs_bool.csv", **HERE).rows
    assert [row["status"] for row in rows] == ["ok"] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Part,Shaft A\nFilter,Gaussian,50 %\nangle,deviation\ndeg,um\n0,1.5\n90,-2\n",
        "Roundness report\n\nangle [deg]   deviation [um]\n  0   1,5\n 90  -2,0\n",
        "angle deviation\n[deg] [um]\n0 1.5\n90 -2\n",
        "angle [deg] deviation [um]\n0 1.5\n90 -2\nMax 1.5\nMin -2\n",
        "Operator;AB\nSpeed;5 rpm\nangle [deg];deviation [um]\n0;1,5\n90;-2\n",
    ],
)
def test_a_trace_is_found_among_what_an_instrument_writes_around_it(text):
    columns = read_sheet(text.encode(), "trace").columns
    assert [units.to_si(cell, units.GAP) for cell in columns["deviation"]] == approx([1.5e-6, -2e-6])
    assert columns["angle"] == ["0 deg", "90 deg"]
