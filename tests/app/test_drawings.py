"""Parts and whole cases from STEP files, as the design page makes them."""

import math
import shutil

import gmsh
import pytest
from pytest import approx

import padflex
from builders import OIL, ROOT, bearing, shipped
from formats import drawn
from padflex import InputError
from padflex.app.folder import Folder
from padflex.app.tasks import Tasks


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("drawings")
    for name in ("grinder_pad.step", "pressed_bush.step"):
        shutil.copy(ROOT / "meshes" / name, root)
    return root


def draw(path, make):
    with drawn():
        gmsh.clear()
        make(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))


def with_clicks(folder, tables, file, film, support, load=(), part="pad", side="stator"):
    """Each face is clicked by the start of its words."""
    tasks = Tasks(Folder(folder), "metric")
    faces = tasks.faces(file, [], tables, part)["faces"]
    roles = {"film": film, "support": support, "load": load}
    clicks = {role: [[face.startswith(own) for face in faces].index(True) for own in roles[role]] for role in roles}
    clicks |= {"file": file, "solids": [], "part": part, "side": side, "bearings": ["main"]}
    return tasks.part("case.toml", tables, clicks)["tables"]


def machine(shape, **changes):
    return {"fluid": OIL, "bearings": {"main": bearing(shape, **changes)}}


def bush_with_turned_pockets(occ):
    bush = occ.cut([(3, occ.addCylinder(0, 0, -40, 0, 0, 80, 60))], [(3, occ.addCylinder(0, 0, -40, 0, 0, 80, 40))])[0]
    for pocket in range(4):
        cut = [(3, occ.addCylinder(0, 0, -28, 0, 0, 56, 42, angle=math.radians(60)))]
        occ.rotate(cut, 0, 0, 0, 0, 0, 1, math.radians(15 + 90 * pocket))
        occ.cut(bush, cut)


def ring_with_turned_pockets(occ):
    ring = occ.cut([(3, occ.addCylinder(0, 0, -25, 0, 0, 25, 75))], [(3, occ.addCylinder(0, 0, -25, 0, 0, 25, 40))])[0]
    for pocket in range(4):
        sector = [(3, occ.addCylinder(0, 0, -2, 0, 0, 2, 65, angle=math.radians(70)))]
        cut = occ.cut(sector, [(3, occ.addCylinder(0, 0, -2, 0, 0, 2, 50))])[0]
        occ.rotate(cut, 0, 0, 0, 0, 0, 1, math.radians(10 + 90 * pocket))
        occ.cut(ring, cut)


def turned_oblong_pad(occ):
    pad = occ.cut([(3, occ.addBox(-60, -40, -25, 120, 80, 25))], [(3, occ.addBox(-40, -20, -2, 80, 40, 2))])[0]
    occ.rotate(pad, 0, 0, 0, 0, 0, 1, math.pi / 4)


@pytest.mark.parametrize(
    ("make", "shape", "film", "support", "pitch"),
    [
        (bush_with_turned_pockets, "journal", "bore Ø80 by 80", "cylinder Ø120", 90),
        (ring_with_turned_pockets, "sectors", "plane Ø150 mm, at z = 0", "plane Ø150 mm, at z = -25", 90),
        (turned_oblong_pad, "rectangular", "plane 120 by 80 mm, at z = 0", "plane 120 by 80 mm, at z = -25", 180),
    ],
)
def test_a_part_that_is_drawn_at_45_degrees_is_turned_onto_its_recesses(folder, make, shape, film, support, pitch):
    draw(folder / f"{shape}.step", make)
    tables = with_clicks(folder, machine(shape), f"{shape}.step", [film], [support])
    spin = float(tables["parts"]["pad"]["turn"]["z"].split()[0])
    assert math.remainder(spin + 45, pitch) == approx(0, abs=0.01)


ROUND_TOP, ROUND_BACK = "plane Ø100 mm, at z = 0", "plane Ø100 mm, at z = -20"


@pytest.mark.parametrize(
    ("changes", "support", "cause"),
    [
        ({}, "plane Ø60 mm, at z = -2", r"held at the plane Ø60 mm, at z = -2: the support lies on \d+% of the film"),
        ({"outer_diameter": "140 mm"}, ROUND_BACK, r"is a plane Ø100 mm.* at least 140 by 140 mm"),
        ({"recess_diameter": "40 mm"}, ROUND_BACK, r"recess is 40 mm in diameter.* pocket is 60 mm in diameter"),
    ],
)
def test_what_keeps_a_part_from_its_film_is_named_with_the_sizes(folder, changes, support, cause):
    def round_pad(occ):
        occ.cut([(3, occ.addCylinder(0, 0, -20, 0, 0, 20, 50))], [(3, occ.addCylinder(0, 0, -2, 0, 0, 2, 30))])

    if not (folder / "round.step").exists():
        draw(folder / "round.step", round_pad)
    with pytest.raises(InputError, match=cause):
        with_clicks(folder, machine("circular", **changes), "round.step", [ROUND_TOP], [support])


GRINDER = {"film": ["bore Ø70 "], "support": ["bore Ø32.16 ", "plane Ø32.16 mm"]}


@pytest.mark.slow
def test_a_bearing_that_reads_its_outline_takes_its_own_file_again(folder):
    tables = shipped("grinder_pad_drawn").tables
    tables["parts"]["pad"]["geometry"] = "grinder_pad.step"
    placed = with_clicks(folder, tables, "grinder_pad.step", **GRINDER)["parts"]["pad"]
    assert "turn" not in placed and "move" not in placed


@pytest.mark.slow
def test_a_loaded_face_of_a_repeated_pad_becomes_a_point_whose_force_outlasts_a_second_use(folder):
    tables = shipped("grinder_pad_bronze", {"operation.displacement": {}}).tables
    clicks = GRINDER | {"load": ["cylinder Ø112"]}
    tables = with_clicks(folder, tables, "grinder_pad.step", **clicks)
    assert tables["loads"]["pad_1"]["at"] == {"x": "0 mm", "y": "56 mm", "z": "0 mm"}  # the first pad is at 90°
    tables["loads"]["pad_1"]["force"]["y"] = "-50 N"
    assert with_clicks(folder, tables, "grinder_pad.step", **clicks) == tables


def test_a_side_that_has_a_part_is_not_given_another_without_a_word(folder):
    tables = machine("rectangular")
    tables["parts"] = {"own": {"geometry": "pad", "bearings": ["main"], "material": "steel"}}
    tables["parts"]["own"]["dimensions"] = {"thickness": "20 mm"}
    draw(folder / "second.step", turned_oblong_pad)
    with pytest.raises(InputError, match='part "own" already fills the stator'):
        with_clicks(folder, tables, "second.step", ["plane 120 by 80 mm, at z = 0"], ["plane 120 by 80 mm, at z = -25"])


def proposed(folder, file):
    tasks = Tasks(Folder(folder), "metric")
    return tasks.assembly(file, tasks.solids(file)["rotor"])["tables"]


def test_an_assembly_becomes_the_case_that_its_example_has(folder):
    tables = proposed(folder, "pressed_bush.step")
    example = shipped("pressed_bush").tables
    for key in ("kind", "diameter", "length", "clearance"):
        assert tables["bearings"]["journal_1"][key] == example["bearings"]["main"][key]
    for name, part in example["parts"].items():
        for key in ("solids", "fits"):
            assert tables["parts"][name].get(key) == part.get(key)


@pytest.mark.slow
def test_a_spindle_along_x_with_a_collar_and_drawn_recesses_solves_as_proposed(folder):
    def spindle(occ):
        bush_with_turned_pockets(occ)
        shaft = [(3, occ.addCylinder(0, 0, -60, 0, 0, 120, 39.97))]
        collars = [(3, occ.addCylinder(0, 0, start, 0, 0, 19.975, 58)) for start in (-60, 40.025)]
        occ.fuse(shaft, collars)
        occ.rotate(occ.getEntities(3), 0, 0, 0, 0, 1, 0, math.pi / 2)
        occ.translate(occ.getEntities(3), 10, 20, 30)

    draw(folder / "spindle.step", spindle)
    tables = proposed(folder, "spindle.step")
    kinds = [(each["kind"], each["clearance"], "drawn_in" in each) for each in tables["bearings"].values()]
    assert sorted(kinds) == [*[("annular_thrust", "25 um", False)] * 2, ("journal", "30 um", True)]
    state = padflex.solve(padflex.make_case(tables, folder), mesh="coarse").state
    assert state.stiffness.xx == approx(state.stiffness.yy, rel=0.02)
    assert state.stiffness.zz > 0
