"""Loads at their places, parts that float, and films that face any way."""

import math

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import VISCOSITY, bearing, case, fault, part, said, shipped

MIDSPAN = {
    "operation": {},
    "parts.s.held": "free",
    "loads.mid": {"part": "s", "at": {"z": "0 mm"}, "force": {"y": "-3 kN"}},
}
SOLID_SHAFT = """SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, -300, 0, 0, 600, 35};"""


def midspan(**values):
    return fault("cases/midspan_load", MIDSPAN | {key.replace("__", "."): value for key, value in values.items()})


def at_loads(state, names):
    return np.array(
        [[*state.loads[name].displacement.array[:2], 1e3 / state.loads[name].stiffness.y] for name in names]
    )


def test_a_load_at_midspan_bends_a_floating_shaft_as_timoshenko_s_beam():
    result = padflex.solve(midspan())
    mid = result.state.loads["mid"]
    assert (mid.displacement.y, result.state.min_clearance) == approx((-36.4e-6, 18.7e-6), rel=0.015)
    beam = 0.5**3 / (48 * 210e9 * math.pi * 0.07**4 / 64) + 0.5 / (4 * 0.886 * 210e9 / 2.6 * math.pi * 0.035**2)
    assert mid.bending.y == approx(beam, rel=0.04)  # the journals hold its ends a little
    assert mid.film.y + mid.housing.y + mid.bending.y == approx(1 / mid.stiffness.y)
    assert mid.stiffness.z is None and result.warnings == []
    line = result.curves["bending_line"]
    assert np.interp(0, line["z"], line["displacement.y"]) == approx(mid.displacement.y, rel=0.01)


@pytest.mark.slow
def test_a_floating_shaft_in_3d_agrees_with_its_section(tmp_path):
    (tmp_path / "shaft.geo").write_text(SOLID_SHAFT)
    loads = {"loads__end": {"part": "s", "plane": {"z": "300 mm"}, "force": {"x": "1 kN"}, "moment": {"x": "50 N*m"}}}
    loads |= {
        "loads__rim": {"part": "s", "at": {"x": "35 mm", "z": "100 mm"}, "force": {"y": "500 N"}},
        "operation__gravity": "+x",
    }
    section = padflex.solve(midspan(**loads)).state
    solid = padflex.solve(
        midspan(**loads, parts__s__geometry=str(tmp_path / "shaft.geo"), parts__s__dimensions={})
    ).state
    names = ["mid", "end", "rim"]
    assert at_loads(solid, names) == approx(at_loads(section, names), rel=0.01, abs=1e-7)


def test_a_floating_part_does_not_depend_on_how_its_rigid_motion_is_taken_out(tmp_path):
    """It is taken out about the centre of mass, which a heavy half moves. The films' splines hold a rigid
    motion to about 1e-5 of the gap, which limits the agreement.
    """
    (tmp_path / "halves.geo").write_text(
        'SetFactory("OpenCASCADE"); Rectangle(1) = {0, -300, 0, 35, 450}; Rectangle(2) = {0, 150, 0, 35, 150};\n'
        'Physical Surface("long") = {1}; Physical Surface("short") = {2};\n'
    )
    halves = {"parts__s__geometry": str(tmp_path / "halves.geo"), "parts__s__dimensions": {}}
    even, uneven = (
        padflex.solve(midspan(**halves, parts__s__bodies={"short": {"name": "steel", "density": density}})).state
        for density in ("7900 kg/m^3", "29000 kg/m^3")
    )
    assert abs(uneven.displacement.y / even.displacement.y - 1) > 0.01
    assert at_loads(uneven, ["mid"]) == approx(at_loads(even, ["mid"]), rel=1e-5, abs=1e-12)
    assert (uneven.flow, uneven.min_clearance) == approx((even.flow, even.min_clearance), rel=1e-4)
    assert uneven.parts["s"].max_von_mises == approx(even.parts["s"].max_von_mises, rel=1e-4)


def test_a_clamp_that_carries_nothing_gives_what_floating_gives():
    clamped, free = (padflex.solve(midspan(parts__s__held=held)).state for held in ("held", "free"))
    assert at_loads(clamped, ["mid"]) == approx(at_loads(free, ["mid"]), rel=2e-3, abs=1e-10)
    assert clamped.min_clearance == approx(free.min_clearance, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_films_balance_random_loads_and_weights(seed):
    rng, loads, wrench = np.random.default_rng(seed), {}, np.zeros(6)
    for name in "abc":
        place, force, mass = rng.uniform(-1, 1, 3) * [30, 30, 330], rng.normal(size=2) * 500, rng.uniform(1, 20)
        loads[name] = {"part": "s", "at": {a: f"{v} mm" for a, v in zip("xyz", place)}, "mass": f"{mass} kg"}
        loads[name]["force"] = {a: f"{v} N" for a, v in zip("xy", force)}
        force = np.append(force - [0, 9.80665 * mass], 0)
        wrench += [*force, *np.cross(place / 1e3, force)]
    wrench[1] -= 9.80665 * 7900 * math.pi * 0.035**2 * 0.6
    result = padflex.solve(midspan(loads=loads, operation__gravity="-y"), mesh="coarse")
    for state in (result.rigid, result.coupled):
        assert state.force.array == approx(-wrench[:5], abs=1e-4)


def test_a_shaft_sags_under_its_own_weight_as_a_beam_does():
    """Half of the span's weight at midspan bends it by 0.8 of what the whole weight does, less for the overhangs."""
    rest, sagged = (
        padflex.solve(midspan(loads__mid__force={}, **more)).state.loads["mid"]
        for more in ({}, {"operation__gravity": "-y"})
    )
    per_length, bending = 9.80665 * 7900 * math.pi * 0.035**2, 210e9 * math.pi * 0.07**4 / 64
    beam = per_length * 0.5**2 * (5 * 0.5**2 - 24 * 0.05**2) / (384 * bending) + per_length * 0.6 * rest.film.y
    assert rest.displacement.y - sagged.displacement.y == approx(beam, rel=0.04)


def pads(turn):
    """Four pads under a table and two beside it, with all directions and places turned."""

    def vector(values, unit):
        return {axis: f"{value} {unit}" for axis, value in zip("xyz", turn @ values)}

    def pad(centre, pushes):
        place = {
            "centre": vector(centre, "mm"),
            "pushes": (turn @ pushes).tolist(),
            "along": (turn @ [1, 0, 0]).tolist(),
        }
        return bearing("rectangular", recess_in="rotor", **place)

    films = {f"under{x}{y}": pad([x, y, 0], [0, 0, 1]) for x in (-150, 150) for y in (-90, 90)}
    films |= {f"beside{x}{s}": pad([x, 150 * s, -50], [0, s, 0]) for x in (-150, 150) for s in (-1, 1)}
    cut = {"at": vector([40, 20, 80], "mm"), "force": vector([0, 3, -36], "kN"), "moment": vector([0, 0, 200], "N*m")}
    return case(films, tables={"loads": {"cut": cut}}, velocity=vector([2, 0, 0], "m/s"))


@pytest.mark.parametrize("angles", [(90, 0, 0), (0, 90, 0), (0, 0, 90), (90, 0, 90), (30, 0, 0), (20, 35, 50)])
def test_turning_a_whole_case_turns_its_result(angles):
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_euler("xyz", angles, degrees=True).as_matrix().round(15)
    upright, turned = (padflex.solve(pads(each), mesh="coarse").state for each in (np.eye(3), turn))
    both = np.kron(np.eye(2), turn)
    assert turned.loads["cut"].displacement.full_array == approx(
        both @ upright.loads["cut"].displacement.full_array, abs=1e-10
    )
    assert turned.stiffness.full_array == approx(both @ upright.stiffness.full_array @ both.T, rel=1e-5, abs=100)
    assert (turned.flow, turned.friction_power) == approx((upright.flow, upright.friction_power))


@pytest.mark.parametrize("shape", ["circular", "rectangular"])
@pytest.mark.parametrize(("pushes", "recess_in"), [("-x", "stator"), ("+y", "rotor"), ([0, 1, 1], "stator")])
def test_a_built_in_pad_turns_with_its_film(shape, pushes, recess_in):
    sizes = {"thickness": "15 mm", "seat_diameter": "40 mm"} if shape == "circular" else {"thickness": "15 mm"}
    moved = bearing(shape, pushes=pushes, recess_in=recess_in, centre={"x": "70 mm", "y": "-20 mm", "z": "10 mm"})
    upright, turned = (
        padflex.solve(case(film, part("pad", **sizes)), mesh="coarse").state for film in (bearing(shape), moved)
    )
    assert turned.flow == approx(upright.flow, rel=2e-3)
    assert turned.parts["part"].side == recess_in


def test_a_sliding_pad_drags_by_couette_s_law_and_a_travelling_one_tilts_the_other_way():
    def sliding(recess_in, metres):
        film = bearing("rectangular", recess_in=recess_in)
        return padflex.solve(case(film, velocity={"x": f"{metres} m/s"}, displacement={"ry": "50 urad"})).state

    level = padflex.solve(case(bearing("rectangular"), velocity={"x": "2 m/s"})).state
    lands, recess = 0.12 * 0.08 - 0.08 * 0.04, 0.08 * 0.04
    assert level.friction_power == approx(VISCOSITY * 4 * (lands / 30e-6 + 4 * recess / 2.03e-3), rel=1e-3)
    assert sliding("rotor", 2).force.z == approx(sliding("stator", -2).force.z)
    assert sliding("stator", 2).force.z > 1.01 * sliding("stator", -2).force.z  # the gap narrows along +x


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"loads.nose.plane.z": "999 mm"}, r"loads\.nose\.plane: .*no face lies in.*give a point"),
        ({"loads.nose.plane": {"x": "35 mm"}}, r"loads\.nose\.plane: .*no face"),
        ({"loads.wheel": {"part": "shaft", "group": "hub", "mass": "5 kg"}}, r"loads\.wheel\.group: .*no outer faces"),
        ({"loads.wheel": {"mass": "5 kg"}}, r"loads\.wheel\.at: is missing"),
        ({"loads.far": {"part": "shaft", "at": {"z": "2 m"}}}, r"loads\.far\.at: .*1780 mm from it"),
        ({"loads.nose.part": "shfat"}, r'loads\.nose\.part: .*"shaft"'),
        (
            {"loads.nose.force.z": "100 N"},
            r"loads\.nose\.force: no bearing carries a load in z.*operation\.displacement\.z",
        ),
        ({"operation.gravity": "-y"}, r"parts\.shaft\.material\.density: is missing"),
        ({"operation.gravity": "down"}, r"operation\.gravity: must be one of"),
        ({"operation.velocity.x": "1 m/s"}, r"operation\.velocity: would close"),
        ({"parts.shaft.held": {"on": "shaft"}}, r"parts\.shaft\.held\.on: .*nothing carries it"),
    ],
)
def test_a_load_with_no_place_or_no_bearing_is_refused_with_its_key(values, words):
    with pytest.raises(padflex.InputError, match=words):
        padflex.solve(shipped("belt_spindle", values), mesh="coarse")


@pytest.mark.parametrize(
    ("geometry", "loads", "words"),
    [
        ("pad", {"w": {"at": {}, "force": {"z": "-5 kN"}}}, r"parts\.part\.held: nothing carries this part"),
        ("thrust_plate", {}, r"parts\.part\.held: nothing carries the rotor"),
        ("thrust_plate", {"w": {"at": {}, "force": {"z": "5 kN"}}}, r"loads\.w\.force: no bearing carries this load"),
        ("thrust_plate", {"w": {"at": {"x": "1 m"}, "force": {"z": "-5 kN"}}}, r"loads\.w\.force: no bearing carries"),
    ],
)
def test_a_part_that_nothing_carries_is_refused(geometry, loads, words):
    free = part(geometry, thickness="20 mm", seat_diameter="40 mm") | {"held": "free"}
    with pytest.raises(padflex.InputError, match=words):
        padflex.solve(case(bearing("circular"), free, tables={"loads": loads}), mesh="coarse")


def test_a_load_with_no_place_on_a_floating_part_and_a_feed_force_are_warned_of():
    assert said(padflex.solve(midspan(operation__load={"y": "-1 kN"}), mesh="coarse"), "operation.load.y has no place")
    fed = pads(np.eye(3)).with_values({"loads.cut.force.x": "1 kN"})
    assert said(padflex.solve(fed, mesh="coarse"), "The drive is taken to hold")


@pytest.mark.slow
def test_load_curves_and_capacities_vary_the_main_load_where_it_acts():
    spindle = shipped("belt_spindle", {"operation.speed": "0 rpm"})
    study = padflex.load_curve(spindle, "-y", points=4, mesh="coarse", workers=1, progress=False)
    capacity, loads = study.findings["load_capacity"]["-y"]["coupled"], study.column("load")
    again = padflex.solve(spindle.with_values({"loads.nose.force.y": f"{-loads[1]} N"}), mesh="coarse").state.loads[
        "nose"
    ]
    assert (study.column("displacement_along")[1], study.column("stiffness_along")[1]) == approx(
        (-again.displacement.y, again.stiffness.y)
    )
    padflex.solve(spindle.with_values({"loads.nose.force.y": f"{-0.99 * capacity} N"}), mesh="coarse")
    with pytest.raises(padflex.TouchdownError):
        padflex.solve(spindle.with_values({"loads.nose.force.y": f"{-1.01 * capacity} N"}), mesh="coarse")


def test_a_stiffness_is_required_at_the_main_load():
    result = padflex.solve(
        shipped("belt_spindle", {"requirements.min_stiffness": "200 N/um", "operation": {}}), mesh="coarse"
    )
    check = result.requirements["min_stiffness"]
    assert check.value == approx(result.state.loads["nose"].stiffness.y, rel=0.01) and not check.passed
    assert "at nose" in check.governed_by


@pytest.mark.slow
def test_a_tolerance_study_scatters_a_load():
    vary = {"loads.nose.force.y": "10 %", "loads.belt.force.x": "100 N"}
    study = padflex.tolerance(shipped("belt_spindle"), vary, samples=8, mesh="coarse", workers=1, progress=False)
    assert study.column("force.y") == approx(-study.column("loads.nose.force.y"))
    assert 200 < np.ptp(study.column("force.y")) < 300
