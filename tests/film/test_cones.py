"""Conical films, against a closed form and against the journal that a slender one becomes."""

import math

import pytest
from pytest import approx

import padflex
from builders import VISCOSITY, bearing, case, part, shipped


def cone(**keys):
    sizes = {"small_diameter": "60 mm", "large_diameter": "140 mm", "length": "50 mm", "recess_length": "20 mm"}
    return bearing("journal", kind="cone", diameter=None, **{"pushes": "+z"} | sizes | keys)


@pytest.mark.parametrize("pushes", ["+z", "-z"])
def test_a_cone_with_a_ring_recess_is_an_annular_pad_seen_along_its_axis(pushes):
    """Its load is that of the flat ring. Each land is longer by one over the sine of half its angle."""
    state = padflex.solve(case(cone(recesses=1, recess_arc="359.5 deg", pushes=pushes))).state
    lands, sine = [(0.030, 0.042), (0.058, 0.070)], 40 / math.hypot(40, 50)
    inner, outer = ((b**2 - a**2) / math.log(b / a) for a, b in lands)
    flow = math.pi * 30e-6**3 * 2e6 * sine / (6 * VISCOSITY) * sum(1 / math.log(b / a) for a, b in lands)
    assert (state.force.z, state.flow) == approx(
        (int(pushes[0] + "1") * 2e6 * math.pi / 2 * (outer - inner), flow), rel=2e-3
    )


@pytest.mark.slow
def test_a_slender_cone_in_elastic_parts_is_a_journal(tmp_path):
    def solved(film, small, large):
        for name, other in (("shaft", 10), ("bush", 60)):
            (tmp_path / f"{name}.geo").write_text(
                f"Point(1) = {{{small}, -40, 0}}; Point(2) = {{{large}, 40, 0}}; Point(3) = {{{other}, 40, 0}};\n"
                f"Point(4) = {{{other}, -40, 0}};\n"
                "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};\n"
                'Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Curve("held") = {4}; Physical Surface("a") = '
                "{1};"
            )
        parts = {name: part(f"{name}.geo", material="aluminium") for name in ("shaft", "bush")}
        state = padflex.solve(case(film, parts, folder=tmp_path, speed="500 rpm", displacement={"x": "5 um"})).state
        return state.flow, state.stiffness.xx, state.friction_power, state.bearings["main"].gap_change["elastic"]

    slender = cone(small_diameter="79.8 mm", large_diameter="80.2 mm", length="80 mm", recess_length="56 mm")
    assert solved(slender, 39.9, 40.1) == approx(solved(bearing("journal"), 40, 40), rel=5e-3)


@pytest.mark.slow
def test_a_steep_cone_loads_a_solid_as_it_loads_its_section(tmp_path):
    (tmp_path / "solid.geo").write_text('SetFactory("OpenCASCADE"); Cone(1) = {0, 0, -25, 0, 0, 50, 30, 70};')
    (tmp_path / "section.geo").write_text(
        "Point(1) = {0, -25, 0}; Point(2) = {30, -25, 0}; Point(3) = {70, 25, 0}; Point(4) = {0, 25, 0};\n"
        "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};\nCurve Loop(1) = {1:4}; Plane "
        "Surface(1) = {1};"
    )
    loads = {"loads": {"w": {"part": "part", "plane": {"z": "25 mm"}, "force": {"x": "1 kN", "z": "-15 kN"}}}}

    def solved(name, mesh):
        free = part(name, material="aluminium") | {"held": "free"}
        return padflex.solve(case(cone(), free, folder=tmp_path, tables=loads), mesh=mesh).state

    section, solid, finer = (
        solved("section.geo", "fine"),
        solved("solid.geo", "normal"),
        solved("solid.geo", "extra-fine"),
    )
    assert solid.loads["w"].bending.x == approx(section.loads["w"].bending.x, rel=0.02)
    assert (solid.loads["w"].stiffness.z, solid.flow) == approx(
        (section.loads["w"].stiffness.z, section.flow), rel=2e-3
    )
    # The coarse solid is too coarse for the loaded knife edge at its rim, and tends to the section from there.
    misses = [
        each.bearings["main"].gap_change["elastic"] - section.bearings["main"].gap_change["elastic"]
        for each in (solved("solid.geo", "coarse"), finer)
    ]
    assert abs(misses[1]) < abs(misses[0]) / 3


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"bearings.front.pushes": "+x"}, "front.pushes: must be"),
        ({"bearings.front.small_diameter": "95 mm"}, "small_diameter: 95 mm must be smaller"),
        ({"operation.velocity.z": "1 m/s"}, "would close the film"),
        (
            {"parts.case": part("housing", ["front", "rear"], outer_diameter="150 mm")},
            "Draw your own for another shape",
        ),
        ({"parts.rod": part("shaft", ["front"], diameters=["75 mm"], lengths=["300 mm"])}, "conical face|covers only"),
    ],
)
def test_a_cone_that_cannot_be_is_refused(values, words):
    with pytest.raises(padflex.InputError, match=words):
        padflex.solve(shipped("cone_pair", values))
