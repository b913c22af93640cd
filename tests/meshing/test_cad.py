"""Parts as a designer draws them: with chamfers, feed holes and fits, in any unit and about any axis."""

import tomllib

import pytest
from pytest import approx

import padflex
from builders import FAULTS, bearing, case, fault, part, run, said
from drawn_parts import drawn_case

QUICK_SEEDS = (8, 10, 17)
SLOW_SEEDS = (1, 2, 4, 5, 6, 7, 9, 11, 13, 16, 19, 20, 22, 23, 25, 28, 29)
LARGE_SEEDS = (9,)  # it takes a minute or two on the normal mesh


def opening(drawn):
    return 1e6 * next(iter(padflex.solve(drawn).state.bearings.values())).gap_change["elastic"]


@pytest.mark.parametrize("seed", [*QUICK_SEEDS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in SLOW_SEEDS)])
def test_each_drawn_part_solves_with_a_stress_of_the_order_of_its_pressure(seed, tmp_path):
    """With a supply of 4 MPa. A pressure that is lumped on the edge of a chamfer gives ten times that."""
    machine = drawn_case(seed, tmp_path)
    state = padflex.solve(machine, mesh="coarse" if seed in LARGE_SEEDS else "normal").state
    drawn = state.parts["part"]
    if drawn.fits:  # a liner that takes all of the interference has this hoop stress, and thrice it at a hole
        hoop = 210e9 * drawn.fits[0].interference / machine.bearings["main"].diameter
        assert 0.2 * hoop < drawn.max_von_mises < 3 * hoop
    else:
        assert 0.5e6 < drawn.max_von_mises < 12e6
    assert 0 < state.bearings["main"].gap_change["elastic"] < 1e-6


def test_a_chamfered_bushing_opens_as_a_plain_tube_does(tmp_path):
    (tmp_path / "tube.geo").write_text('SetFactory("OpenCASCADE"); Rectangle(1) = {25, 0, 0, 15, 50};\n')
    tube = fault("cad/bush05", {"parts.p.geometry": str(tmp_path / "tube.geo")})
    assert opening(fault("cad/bush05")) == approx(opening(tube), rel=0.02)


def test_a_feed_hole_in_a_pocket_raises_no_stress_of_its_own():
    assert padflex.solve(fault("cad/padpocket")).state.parts["p"].max_von_mises < 3e6


def test_a_pocket_of_another_size_is_refused_with_both_sizes():
    with pytest.raises(padflex.InputError, match=r"recess is 20 mm in diameter.*pocket is 8 mm"):
        padflex.solve(fault("cad/pocket_small"))


def test_a_liner_with_play_is_bonded_and_named():
    assert opening(fault("cad/liner_gap")) == approx(0.097, rel=0.02)
    assert said(padflex.solve(fault("cad/liner_gap")), "have a gap of 10 um")


@pytest.mark.slow
def test_a_liner_is_pressed_in_before_its_end_is_clamped():
    """So it has Lamé's pressure and stress all along, for one metal and 10 um on the radius."""
    hard = {"bodies": [1, 2], "contact_stiffness": "1000 N/um/mm^2", "friction": 0}
    housing = padflex.solve(fault("cad/liner_press", {"parts.p.fits": [hard]})).state.parts["p"]
    pressure = 210e9 * 10e-6 * (40**2 - 24**2) * (24**2 - 20**2) / (2 * 0.024 * 24**2 * (40**2 - 20**2))
    assert housing.fits[0].assembled_pressure == approx(pressure, rel=0.01)
    assert housing.max_von_mises == approx(2 * pressure * 24**2 / (24**2 - 20**2), rel=0.06)


@pytest.mark.slow
def test_a_step_file_in_inches_is_read_in_inches(tmp_path):
    """Against the same plate and stub, drawn in millimetres."""
    solids = "Cylinder(1) = {0, 0, -10, 0, 0, 10, 30}; Cylinder(2) = {0, 0, -20, 0, 0, 10, 12};"
    union = "BooleanUnion{ Volume{1}; Delete; }{ Volume{2}; Delete; }"
    (tmp_path / "plate.geo").write_text(f'SetFactory("OpenCASCADE"); {solids} {union}')
    typed = {"parts.p.geometry": str(tmp_path / "plate.geo"), "parts.p.length_unit": "mm"}
    assert opening(fault("cad/inch_sw")) == approx(opening(fault("cad/inch_sw", typed)), rel=0.01)


def test_the_placing_that_an_error_proposes_works_when_typed(tmp_path):
    with pytest.raises(padflex.InputError, match="As the stator, it fits with: ") as raised:
        padflex.solve(fault("cad/abouty"))
    typed = str(raised.value).partition("As the stator, it fits with: ")[2].splitlines()[0].replace(" and ", "\n")
    placed = fault("cad/abouty", {f"parts.p.{key}": value for key, value in tomllib.loads(typed).items()})
    (tmp_path / "disc.geo").write_text('SetFactory("OpenCASCADE"); Rectangle(1) = {0, -15, 0, 20, 15};\n')
    upright = {"parts.p.geometry": str(tmp_path / "disc.geo"), "parts.p.held": {"plane": {"z": "-15 mm"}}}
    assert opening(placed) == approx(opening(fault("cad/abouty", upright)), rel=0.01)


def test_the_mesh_command_lists_the_faces_of_a_part_that_does_not_fit(tmp_path):
    done = run("mesh", FAULTS / "cad/abouty.toml", "--out", tmp_path / "out")
    assert done.returncode == 2
    assert all(words in done.stdout + done.stderr for words in ("plane", "cylinder", 'turn = { x = "90 deg" }'))


def test_a_part_drawn_far_away_and_askew_is_placed_by_its_keys(tmp_path):
    start = 'SetFactory("OpenCASCADE"); Box(1) = {-60, -40, -30, 120, 80, 30};\n'
    held = 'Physical Surface("held") = {5}; Physical Volume("pad") = {1};\n'
    away = "Translate {-7, 0, 300} { Volume{1}; }\nRotate {{0, 0, 1}, {0, 0, 0}, -Pi/6} { Volume{1}; }\n"
    (tmp_path / "here.geo").write_text(start + held)
    (tmp_path / "there.geo").write_text(start + away + held)
    placing = {"turn": {"z": "30 deg"}, "move": {"x": "7 mm", "z": "-300 mm"}}
    here, there = (
        opening(case(bearing("rectangular"), drawn, folder=tmp_path))
        for drawn in (part("here.geo"), part("there.geo") | placing)
    )
    assert there == approx(here, rel=0.005)


def test_no_gmsh_option_outlives_its_part(tmp_path):
    box = 'SetFactory("OpenCASCADE"); Box(1) = {-60, -40, -30, 120, 80, 30}; Physical Surface("held") = {5};\n'
    (tmp_path / "plain.geo").write_text(box)
    (tmp_path / "options.geo").write_text("Mesh.MeshSizeFactor = 1.7; Mesh.Algorithm = 1; Mesh.Smoothing = 9;\n" + box)
    before, _, after = (
        padflex.mesh_parts(case(bearing("rectangular"), part(name), folder=tmp_path), cache=False)["part"]
        for name in ("plain.geo", "options.geo", "plain.geo")
    )
    assert (before["elements"], before["mean_quality"]) == (after["elements"], after["mean_quality"])


def test_a_loose_piece_is_refused_with_its_place(tmp_path):
    (tmp_path / "two.geo").write_text(
        'SetFactory("OpenCASCADE"); Box(1) = {-60, -40, -30, 120, 80, 30}; Box(2) = {70, 0, -20, 10, 10, 10};\n'
        'Physical Surface("held") = {5};\n'
    )
    with pytest.raises(
        padflex.InputError, match=r"nothing holds 1 of its 2 separate pieces, such as the one at \([78]"
    ):
        padflex.solve(case(bearing("rectangular"), part("two.geo"), folder=tmp_path))


@pytest.mark.parametrize("pushes", ["-x", "+y", [0, 1, 1]])
def test_a_placing_is_proposed_for_a_film_that_faces_any_way(pushes, tmp_path):
    (tmp_path / "block.geo").write_text(
        'SetFactory("OpenCASCADE"); Box(1) = {-60, -40, -30, 120, 80, 30}; Physical Surface("held") = {5};\n'
    )
    turned = case(bearing("rectangular", pushes=pushes, centre={"x": "200 mm"}), part("block.geo"), folder=tmp_path)
    with pytest.raises(padflex.InputError, match="As the stator, it fits with: ") as raised:
        padflex.solve(turned)
    typed = str(raised.value).partition("As the stator, it fits with: ")[2].splitlines()[0].replace(" and ", "\n")
    placed = turned.with_values({f"parts.part.{key}": value for key, value in tomllib.loads(typed).items()})
    assert opening(placed) == approx(
        opening(case(bearing("rectangular"), part("block.geo"), folder=tmp_path)), rel=0.01
    )
