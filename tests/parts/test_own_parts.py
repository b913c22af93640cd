"""Users' own geometry and meshes."""

import math
import re

import gmsh
import meshio
import numpy as np
import pytest
import pyvista
from pytest import approx

import padflex
from builders import ROOT, WORKFLOWS, bearing, case, part, run, shipped, solved
from formats import SOCKET, as_vtu, drawn, hexahedral_pad, save_hexahedra, save_pad
from solids import opening

BRONZE = {"youngs_modulus": "110 GPa", "poisson_ratio": 0.34}


def own(path, **keys):
    return shipped(
        "grinder_pad_bronze", {"parts.pad": {"geometry": str(path), "bearings": ["main"], "material": BRONZE, **keys}}
    )


def figures(case):
    result = padflex.solve(case)
    return [
        result.coupled.parts["pad"].max_deflection,
        result.coupled.flow,
        result.coupled.stiffness.yy,
        result.coupled.min_clearance,
    ]


FORMATS = {
    "step": lambda at: own(save_pad(at / "pad.step"), held=SOCKET),
    "brep by box": lambda at: own(
        save_pad(at / "pad.brep"),
        held={"box": {"x": ["46 mm", "57 mm"], "y": ["-17 mm", "17 mm"], "z": ["-17 mm", "17 mm"]}},
    ),
    "msh 2.2": lambda at: own(save_pad(at / "pad.msh", MshFileVersion=2.2)),
    "msh 2.2 binary": lambda at: own(save_pad(at / "pad.msh", MshFileVersion=2.2, Binary=1)),
    "msh 4.1, all saved": lambda at: own(save_pad(at / "pad.msh", 2, SaveAll=1)),
    "msh 4.1 binary, metres": lambda at: own(save_pad(at / "pad.msh", Binary=1, ScalingFactor=1e-3), length_unit="m"),
    "abaqus": lambda at: own(save_pad(at / "pad.inp", 2, SaveGroupsOfNodes=1)),
    "abaqus hexahedra": lambda at: own(save_hexahedra(at / "PAD.INP")),
    "nastran": lambda at: own(save_pad(at / "pad.bdf"), held=SOCKET),
    "nastran, quadratic, long fields": lambda at: own(save_pad(at / "pad.bdf", 2, BdfFieldFormat=2), held=SOCKET),
    "vtu": lambda at: own(as_vtu(save_pad(at / "pad.msh"), at / "pad.vtu")),
    "geo": lambda at: own(
        ROOT / "geometry/stud_pad.geo",
        dimensions={"thickness": "21 mm", "socket_diameter": "32.16 mm", "socket_depth": "9.5 mm"},
    ),
}


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.slow
def test_the_grinder_pad_in_each_format_agrees_with_the_built_in_one(tmp_path, name):
    folder = tmp_path / "pièces de Jo"
    folder.mkdir()
    assert figures(FORMATS[name](folder)) == approx(figures(shipped("grinder_pad_bronze")), rel=0.02)


@pytest.mark.parametrize("suffix", ["geo", "step", "brep", "msh", "inp", "bdf"])
@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
@pytest.mark.slow
def test_a_text_geometry_reads_alike_however_it_was_saved(tmp_path, suffix, encoding, end):
    clean = (
        ROOT / "geometry/examples/ducted_pad.geo"
        if suffix == "geo"
        else save_pad(tmp_path / f"clean.{suffix}", size=20)
    )
    saved = tmp_path / f"pièce 1.{suffix}"
    saved.write_bytes(clean.read_text("utf-8").rstrip().replace("\n", end).encode(encoding))
    first, second = (padflex.mesh_parts(own(path, held=SOCKET), mesh="coarse")["pad"] for path in (clean, saved))
    assert (second["elements"], second["volume"]) == (first["elements"], approx(first["volume"], rel=1e-9))


def test_dimensions_set_a_geo_files_own_constants():
    thin, thick = (
        padflex.mesh_parts(shipped("own_pad_geo", {"parts.pad.dimensions.thickness": size}), mesh="coarse")["pad"]
        for size in ("18 mm", "1 in")
    )
    assert [thin["extent"]["x"][1], thick["extent"]["x"][1]] == approx([0.053, 0.0604], rel=1e-3)


def test_bonded_bodies_of_a_step_file_have_their_own_materials(tmp_path):
    with drawn():
        gmsh.clear()
        gmsh.model.occ.addCylinder(0, 0, 0, 0, 0, 10, 50)
        gmsh.model.occ.addCylinder(0, 0, 10, 0, 0, 20, 50)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "layers.stp"))
    soft, hard = ({"youngs_modulus": f"{modulus} GPa", "poisson_ratio": 0} for modulus in (20, 200))
    layers = part("layers.stp", material=hard) | {"bodies": {"1": soft}, "held": {"plane": {"z": "30 mm"}}}
    moved = opening(case(bearing("circular"), layers, folder=tmp_path), lambda u, v: 1e6, 0.3, 0.04)
    assert moved == approx(1e6 * (0.01 / 20e9 + 0.02 / 200e9), rel=5e-3)


@pytest.mark.parametrize(
    ("scale", "shift", "keys", "words"),
    [
        (1e-3, 0, {}, "check length_unit"),
        (1, 0, {"length_unit": "m"}, "check length_unit"),
        (1, [0, 0, 53], {}, "covers only 27%"),
        (1, [3, 0, 0], {}, "no cylindrical face of diameter 70 mm|covers only"),
        (1, 0, {"held": "seat"}, 'no outer faces in a group or set "seat"'),
        (1, 0, {"held": {"plane": {"x": "99 mm"}}}, "no face lies in that plane"),
    ],
)
def test_a_wrong_set_up_is_named(tmp_path, scale, shift, keys, words):
    points, cells, held = hexahedral_pad()
    meshio.Mesh(
        points * scale + shift, {"hexahedron": cells}, {"held": np.isin(np.arange(len(points)), held) * 1}
    ).write(tmp_path / "pad.vtu")
    with pytest.raises(padflex.InputError, match=words):
        padflex.mesh_parts(own(tmp_path / "pad.vtu", **keys))


@pytest.mark.parametrize("suffix", ["step", "brep", "msh", "inp", "bdf", "vtu"])
@pytest.mark.parametrize("damage", ["empty", "noise", "cut"])
def test_a_damaged_file_is_a_message(tmp_path, suffix, damage):
    path = tmp_path / f"pad.{suffix}"
    whole = (as_vtu(save_pad(tmp_path / "pad.msh"), path) if suffix == "vtu" else save_pad(path)).read_bytes()
    path.write_bytes(
        {"empty": b"", "noise": np.random.default_rng(1).bytes(3000), "cut": whole[: len(whole) // 3]}[damage]
    )
    with pytest.raises(padflex.InputError, match=f"pad.{suffix}"):
        padflex.mesh_parts(own(path, held=SOCKET))


@pytest.mark.parametrize(
    ("script", "words"),
    [("Point(1) = {", "line 1|syntax"), ("Exit;", "crashed or quit"), ("Sleep 60;", "did not finish in 2 s")],
)
def test_gmsh_failing_or_hanging_is_a_message_and_one_failed_point(tmp_path, monkeypatch, script, words):
    (tmp_path / "bad.geo").write_text(script)
    good = shipped("own_pad_step")
    padflex.solve(good, mesh="coarse")
    monkeypatch.setenv("PADFLEX_MESH_SECONDS", "2")
    study = padflex.sweep(
        good, designs=[{"parts.pad.geometry": str(tmp_path / "bad.geo")}, {}], workers=1, mesh="coarse", progress=False
    )
    assert [row["status"] for row in study.rows] == ["bad input", "ok"]
    assert re.search(words, study.rows[0]["message"])


def test_the_mesh_command_marks_the_loaded_and_held_faces(tmp_path):
    done = run("mesh", WORKFLOWS / "grinder_pad_bronze.toml", "--out", tmp_path)
    assert "Least shape quality" in done.stdout
    skin = (
        pyvista.read(tmp_path / "mesh_pad.vtu")
        .extract_surface(nonlinear_subdivision=3, algorithm="dataset_surface")
        .compute_cell_sizes()
    )
    lands = math.radians(1) * 0.035 * (78 * 0.106 - 52 * 0.05954)
    assert skin["Area"][skin["role"] == 1].sum() == approx(lands, rel=2e-3)
    assert skin["Area"][skin["role"] == 3].sum() == approx(
        math.pi * 0.01608 * (0.01608 + 2 * (0.0095 - 0.01608**2 / 4 / 0.056)), rel=5e-3
    )
    assert (tmp_path / "mesh.html").exists()


def test_a_taper_has_the_flow_of_the_radial_integral():
    r = np.linspace(0.03, 0.05, 2001)
    drag = np.trapezoid(6 * 0.02 / (math.pi * r * (30e-6 + 10e-6 * (r / 0.05 - 0.5)) ** 3), r)
    own = solved(bearing("circular", form_error={"taper": "10 um"})).rigid.bearings["main"]
    assert own.flow == approx(own.recess_pressures[0] / drag, rel=1e-4)


def test_lobes_ovality_and_a_table_are_one_thing(tmp_path):
    rows = (f"{a};{3 * math.cos(2 * math.radians(a - 20)):.4f}".replace(".", ",") for a in range(0, 360, 2))
    (tmp_path / "form.csv").write_text("Roundness\n\nangle;deviation\ndeg;µm\n" + "\n".join(rows), "cp1252")
    forms = [
        {"ovality": "12 um", "ovality_angle": "20 deg"},
        {"lobes": {"count": 2, "amplitude": "3 um", "angle": "20 deg"}},
        {"table": "form.csv"},
    ]
    first, *others = (
        solved(bearing("journal", form_error=form), folder=tmp_path).rigid.bearings["main"] for form in forms
    )
    assert [first.min_clearance, first.max_clearance] == approx([27e-6, 33e-6], rel=1e-3)
    for other in others:
        assert other.recess_pressures == approx(first.recess_pressures, rel=1e-3)


def test_one_lobe_is_a_displacement():
    lobed = solved(bearing("journal", form_error={"lobes": {"count": 1, "amplitude": "5 um"}})).rigid
    assert lobed.force.x == approx(solved(bearing("journal"), displacement={"x": "-5 um"}).rigid.force.x, rel=1e-9)
