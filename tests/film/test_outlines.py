"""Films of any outline, typed or read from a part, against the quick grids and closed forms."""

import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import VISCOSITY, bearing, part, run, said, shipped, solved
from outline_shapes import circle, journal, mm, pad, polygon, rectangle, sector


def figures(result):
    state = result.state
    return [
        state.flow,
        state.friction_power,
        *(np.linalg.norm(each.array) for each in (state.force, state.stiffness, state.damping)),
    ]


TWINS = {
    "circular": pad(circle(100), circle(60)),
    "rectangular": pad(rectangle(120, 80), polygon((40, 20), (-40, 20), (-40, -20), (40, -20))),
    "ring": pad(circle(150, inner_diameter="80 mm"), sector(100, 130, 360)),
    "sectors": pad(circle(150, inner_diameter="80 mm"), sector(100, 130, 70, repeat=4)),
    "journal": journal({"shape": "rectangle", "arc": "60 deg", "length": "56 mm", "repeat": 4}),
    "pads": journal({"shape": "rectangle", "arc": "52 deg", "length": "60 mm"}, diameter="70 mm", length="106 mm")
    | {"outline": {"shape": "rectangle", "arc": "78 deg", "length": "106 mm"}, "repeat": 3},
}


@pytest.mark.parametrize("kind", TWINS)
def test_shapes_give_what_the_quick_grid_of_the_same_film_gives(kind):
    moved = {"x": "6 um", "rx": "20 urad"} if "diameter" in TWINS[kind] else {"z": "-5 um", "rx": "50 urad"}
    shaped, quick = (
        figures(solved(each, speed="200 rpm", displacement=moved)) for each in (TWINS[kind], bearing(kind))
    )
    assert shaped == approx(quick, rel=3e-3)


@pytest.mark.parametrize(
    ("kind", "elastic"),
    [
        ("circular", part("thrust_plate", thickness="14 mm", seat_diameter="30 mm")),
        ("sectors", part("thrust_plate", thickness="25 mm", seat_diameter="60 mm")),
        ("rectangular", part("pad", thickness="20 mm", seat_diameter="50 mm")),
        ("journal", part("shaft", diameters=mm(80), lengths=mm(120), bore_diameter="60 mm")),
    ],
)
@pytest.mark.slow
def test_a_part_bends_under_shapes_as_it_does_under_the_quick_grid(kind, elastic):
    shaped, quick = (solved(each, elastic).state for each in (TWINS[kind], bearing(kind)))
    assert shaped.flow == approx(quick.flow, rel=3e-3)
    assert shaped.bearings["main"].gap_change == approx(quick.bearings["main"].gap_change, rel=0.02)


@pytest.mark.parametrize("mesh", ["normal", "fine"])
@pytest.mark.slow
def test_a_film_over_a_plates_axis_raises_no_stress_there(mesh):
    plate = part("thrust_plate", thickness="30 mm", seat_diameter="90 mm")
    shaped, quick = (solved(each, plate, mesh=mesh) for each in (TWINS["circular"], bearing("circular")))
    assert shaped.state.parts["part"].max_von_mises == approx(quick.state.parts["part"].max_von_mises, rel=0.05)


def test_an_eccentric_round_recess_leaks_as_bipolar_coordinates_say():
    conductance = math.tau / math.acosh((50**2 + 15**2 - 30**2) / (2 * 50 * 15)) * 30e-6**3 / (12 * VISCOSITY)
    assert solved(pad(circle(100), circle(30, 18, 24))).state.flow == approx(2e6 * conductance, rel=1e-3)


def test_a_drain_groove_cuts_a_pad_into_two():
    two = pad(rectangle(250, 80), rectangle(80, 40, -65), rectangle(80, 40, 65), drain_shapes=rectangle(10, 90))
    cut, one = solved(two).state, solved(bearing("rectangular")).state
    assert (cut.flow, cut.force.z) == approx((2 * one.flow, 2 * one.force.z), rel=2e-3)


@pytest.mark.parametrize("repeat", [3, {"count": 3, "step": mm(10, 100)}, {"count": 3, "pitch": "70 deg"}])
def test_copies_of_an_elastic_pad_add_up(repeat):
    film = pad(rectangle(90, 60, 150, corner_radius="8 mm"), circle(30, 160))
    elastic = part("pad", material="aluminium", thickness="15 mm", seat_diameter="40 mm")
    one, three = (solved(film | more, elastic, mesh="coarse").state for more in ({}, {"repeat": repeat}))
    assert (three.flow, three.force.z) == approx((3 * one.flow, 3 * one.force.z), rel=1e-6)
    if repeat == 3:
        assert abs(three.force.ry) < 1e-6 * abs(one.force.ry)
    elif "step" in repeat:
        assert three.force.rx == approx(3 * one.force.rx + 0.3 * one.force.z, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_random_outline_conserves_oil_and_does_not_care_how_it_is_turned(seed):
    rng = np.random.default_rng(seed)
    size, turn = 10 ** rng.uniform(1, 3), rng.uniform(0, math.tau)
    corners = size * rng.uniform(0.9, 1.3, 7) * np.exp(1j * math.tau * (np.arange(7) + rng.uniform(-0.2, 0.2, 7)) / 7)

    def state(turn):
        def placed(point):
            return (point * np.exp(1j * turn)).real, (point * np.exp(1j * turn)).imag

        outline = polygon(*map(placed, corners), corner_radius=f"{size / 10 * (seed % 2)} mm")
        slot = rectangle(0.3 * size, 0.6 * size, *placed(-0.35 * size), angle=f"{turn} rad")
        return solved(pad(outline, circle(0.4 * size, *placed(0.35 * size)), slot)).state

    upright, turned = state(0), state(turn)
    assert upright.bearings["main"].outflow == approx(upright.flow, rel=1e-9)
    assert (turned.flow, turned.force.z, turned.stiffness.zz) == approx(
        (upright.flow, upright.force.z, upright.stiffness.zz), rel=3e-3
    )


@pytest.mark.parametrize(
    ("film", "words"),
    [
        (pad(circle(100), circle(40, -10), circle(40, 10)), "recess_shapes.0: crosses recess_shapes.1"),
        (pad(circle(100), circle(40, -20), circle(40, 20)), "recess_shapes.0: touches recess_shapes.1"),
        (pad(circle(100), circle(20), circle(20, 45)), "recess_shapes.1: leaves the pad"),
        (pad(rectangle(100, 60), rectangle(40, 40, 30)), "recess_shapes.0: touches the pad's outline"),
        (pad(polygon((0, 0), (50, 50), (50, 0), (0, 50)), circle(5)), "outline: crosses or touches itself"),
        (pad(circle(100), circle(20), drain_shapes=rectangle(200, 4)), "crosses drain_shapes.0"),
        (pad(circle(100), circle(20), drain_shapes=circle(4, 80)), "drain_shapes.0: lies outside"),
        (pad(rectangle(100, 60, corner_radius="31 mm"), circle(20)), "outline: .*corner_radius"),
        (pad(sector(100, 200, 40), circle(10, 75), repeat=9), "repeat: copy 1 of the outline touches"),
        (pad(circle(100), circle(1, 30, repeat=40), circle(1, 20, repeat=40)), "the limit is 64"),
        (
            journal({"shape": "rectangle", "arc": "100 deg", "length": "50 mm", "repeat": 4}),
            r"crosses recess_shapes.0 \(copy",
        ),
    ],
)
def test_shapes_that_cannot_be_are_named(film, words):
    with pytest.raises(padflex.InputError, match=words):
        solved(film)


def test_the_command_exits_2_for_a_recess_that_leaves_its_pad(tmp_path):
    path = padflex.copy_example("four_recess_pad", tmp_path)
    done = run("run", path, "--set", "bearings.pad.recess_shapes.2.diameter=66 mm", cwd=tmp_path)
    assert done.returncode == 2
    assert "bearings.pad.recess_shapes.2" in done.stderr


DRAWN = {"drawn_in": "part", "recess_depth": None}
CUT_PAD = """SetFactory("OpenCASCADE");
Box(1) = {-60, -40, -30, 120, 80, 30};
Rectangle(20) = {-45, -22, -2, 36, 44, 5};
Extrude {0, 0, 5} { Surface{20}; }
Cylinder(3) = {28, 0, -2, 0, 0, 5, 18};
Cylinder(4) = {28, 0, -40, 0, 0, 50, 2};
Cylinder(5) = {0, 28, -40, 0, 0, 50, 3};
Cone(6) = {0, 28, -1, 0, 0, 2, 3, 5};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2:6}; Delete; }
"""


def drawn_pad(folder, film):
    body = part("pad.step", material="bronze") | {"held": {"plane": {"z": "-30 mm"}}}
    return solved(
        {key: value for key, value in film.items() if value},
        body,
        folder=folder,
        mesh="coarse",
        displacement={"ry": "100 urad"},
    )


@pytest.mark.slow
def test_an_outline_read_from_a_step_file_is_the_one_that_was_typed(tmp_path):
    """With a feed hole in one recess, and a chamfered hole in the lands."""
    (tmp_path / "pad.geo").write_text(CUT_PAD)
    script = "import gmsh; gmsh.initialize(); gmsh.open('pad.geo'); gmsh.write('pad.step')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
    recesses = circle(36, 28), rectangle(36, 44, -27, corner_radius="5 mm")
    typed = drawn_pad(tmp_path, pad(rectangle(120, 80), *recesses, drain_shapes=circle(8, 0, 28)))
    drawn = drawn_pad(tmp_path, pad(None, **DRAWN))
    assert figures(drawn) == approx(figures(typed), rel=3e-3)
    assert drawn.state.bearings["main"].recess_pressures == approx(
        typed.state.bearings["main"].recess_pressures, rel=2e-3
    )
    assert said(drawn, 'holes at ["0 mm", "28 mm"] are taken to drain')
    assert not said(drawn_pad(tmp_path, pad(None, **DRAWN, drain_at=[mm(0, 28)])), "taken to drain")
    with pytest.raises(padflex.InputError, match=r"recess_at\.0: lies in no opening"):
        drawn_pad(tmp_path, pad(None, **DRAWN, recess_at=[mm(0, 0)]))


def test_the_grinders_pads_are_read_from_their_step_file():
    typed = shipped(
        "own_pad_step", {"bearings.main.first_pad_angle": "0 deg", "operation": {"displacement": {"x": "5 um"}}}
    )
    drawn = shipped("grinder_pad_drawn")
    assert figures(padflex.solve(drawn, mesh="coarse")) == approx(
        figures(padflex.solve(typed, mesh="coarse")), rel=5e-3
    )


@pytest.mark.slow
def test_recesses_are_read_around_a_bore_and_over_its_seam(tmp_path):
    (tmp_path / "bush.geo").write_text(
        'SetFactory("OpenCASCADE");\nCylinder(1) = {0, 0, -40, 0, 0, 80, 60};\n'
        "Cylinder(2) = {0, 0, -50, 0, 0, 100, 40};\n"
        "For k In {0:3}\nCylinder(3 + k) = {0, 0, -28, 0, 0, 56, 42, Pi / 3};\n"
        "Rotate {{0, 0, 1}, {0, 0, 0}, k * Pi / 2 - Pi / 6} { Volume{3 + k}; }\nEndFor\n"
        "BooleanDifference{ Volume{1}; Delete; }{ Volume{2:6}; Delete; }\n"
    )
    bush = part("bush.geo", material="aluminium") | {"held": {"cylinder": {"diameter": "120 mm"}}}
    drawn, typed = (
        solved(film, bush, folder=tmp_path, mesh="coarse", displacement={"x": "8 um", "y": "3 um"})
        for film in (journal(**DRAWN), bearing("journal"))
    )
    assert figures(drawn) == approx(figures(typed), rel=0.01)
    assert drawn.state.bearings["main"].recess_pressures == approx(
        typed.state.bearings["main"].recess_pressures, rel=3e-3
    )
