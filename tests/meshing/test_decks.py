"""Solver decks and VTU files: whatever bears on stiffness or support is honoured, or refused by name."""

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import fault
from padflex.case.schema import KeyProblem
from padflex.meshing.formats.abaqus import read_abaqus
from padflex.meshing.formats.nastran import read_nastran

CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
CUBE = (
    "*NODE\n"
    + "".join(f"{n}, {x}, {y}, {z}\n" for n, (x, y, z) in enumerate(CORNERS, 1))
    + "*ELEMENT, TYPE=C3D8R, ELSET=ALL\n1, 1, 2, 3, 4,\n5, 6, 7, 8\n*NSET, NSET=BASE, GENERATE\n1, 4\n"
)
GRIDS = "".join(f"GRID,{n},,{x}.,{y}.,{z}.\n" for n, (x, y, z) in enumerate(CORNERS, 1))
HEXA = "CHEXA,1,1,1,2,3,4,5,6,+A\n+A,7,8\nPSOLID,1,1\nMAT1,1,2.1+5,,.3\n"


def plate(file, **keys):
    values = {"parts.p.geometry": file} | {f"parts.p.{key}": value for key, value in keys.items()}
    return padflex.solve(fault("meshes/plate", values)).state.parts["p"].max_deflection


@pytest.mark.parametrize(
    ("file", "keys", "deflection"),
    [
        ("good.inp", {}, 9.369),
        ("cae_set1.inp", {"held": {"group": "Set-1"}}, 9.369),
        ("unused_spc_set.bdf", {}, 9.369),
        ("rbe2.bdf", {}, 0.2076),  # its whole back is held; by stock scikit-fem, on quadratic bricks
        ("hyphen.vtu", {"held": {"group": "held-nodes"}}, 9.369),
        ("voxels.vtu", {}, 9.369),
        ("wedge15.vtu", {}, 9.369),
        ("lz4.vtu", {}, 9.369),
    ],
)
def test_a_plate_deflects_alike_however_it_was_saved(file, keys, deflection):
    assert plate(file, **keys) == approx(1e-6 * deflection, rel=0.005)


@pytest.mark.parametrize("name", ["tied", "spring"])
def test_a_tie_bonds_and_a_point_mass_is_harmless(name):
    assert padflex.solve(fault(f"meshes/{name}")).state.bearings["b"].gap_change["elastic"] == approx(
        0.567e-6, rel=0.005
    )


@pytest.mark.parametrize(("name", "words"), [("rib", "CQUAD4 elements with a section"), ("face", "film's own face")])
def test_shells_and_a_support_on_the_film_are_refused_by_name(name, words):
    with pytest.raises(padflex.InputError, match=words):
        padflex.solve(fault(f"meshes/{name}"))


def test_an_instance_is_moved_and_then_turned_and_keeps_its_own_sets():
    second = "*INSTANCE, NAME=B, PART=P\n10, 0, 0\n0, 0, 0, 0, 0, 1, 90\n*END INSTANCE\n"
    mesh = read_abaqus(
        f"*PART, NAME=P\n{CUBE}*END PART\n*ASSEMBLY\n*INSTANCE, NAME=A, PART=P\n*END INSTANCE\n{second}"
        "*NSET, NSET=TOP, INSTANCE=B\n5, 6, 7, 8\n*END ASSEMBLY\n*BOUNDARY\nB.BASE, ENCASTRE\n"
    )
    place = dict(zip(mesh.node_numbers, mesh.points))
    turned = np.column_stack([-CORNERS[:, 1], 10 + CORNERS[:, 0], CORNERS[:, 2]])
    assert np.array([place[node] for node in mesh.node_sets["top"]]) == approx(turned[4:])
    assert np.array([place[node] for node in sorted(mesh.clamped)]) == approx(turned[:4])


def test_nodes_may_be_given_in_a_shifted_or_a_cylindrical_system():
    mesh = read_abaqus(f"{CUBE}*SYSTEM\n5, 0, 0, 5, 1, 0\n*NODE\n9, 2, 0, 3\n*SYSTEM\n*NODE, SYSTEM=C\n10, 2, 90, 1\n")
    assert mesh.points[8:] == approx(np.array([[5, 2, 3], [0, 2, 1]]))


@pytest.mark.parametrize(
    ("lines", "clamped", "guided"),
    [
        ("*BOUNDARY\nBASE, 1, 3", [1, 2, 3, 4], []),
        ("*Boundary\nbase, 1, 1\nbase, 2\nbase, 3, 3, 0.", [1, 2, 3, 4], []),
        ("*BOUNDARY\nBASE, ZSYMM", [], [1, 2, 3, 4]),
        ("*BOUNDARY\nBASE, 1, 3, 0.01", [], [1, 2, 3, 4]),
        ("*BOUNDARY\nBASE, 11, 11, 20.", [], []),
        ("*BOUNDARY\n5, PINNED\n*STEP\n*STATIC\n*BOUNDARY, OP=NEW\nBASE, PINNED\n*END STEP", [1, 2, 3, 4], []),
        ("*NODE\n9, 0, 0, -1\n*RIGID BODY, REF NODE=9, TIE NSET=BASE\n*BOUNDARY\n9, 1, 6", [1, 2, 3, 4], []),
    ],
)
def test_abaqus_constraints_add_up_as_in_the_solver(lines, clamped, guided):
    mesh = read_abaqus(CUBE + lines)
    assert (sorted(mesh.clamped), sorted(mesh.guided)) == (clamped, guided)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("*EQUATION\n2\n1, 1, 1., 2, 1, -1.", "EQUATION"),
        ("*MPC\nTIE, 1, 2", "MPC"),
        ("*CONTACT PAIR\nA, B", "CONTACT PAIR"),
        ("*INCLUDE, INPUT=more.inp", "INCLUDE"),
        ("*NGEN\n1, 8", "NGEN"),
        ("*FOUNDATION\nALL, F1, 5.", "FOUNDATION"),
        ("*ELEMENT, TYPE=SPRING1\n2, 5", "SPRING1"),
        ("*ELEMENT, TYPE=S4R, ELSET=SKIN\n2, 1, 2, 3, 4\n*SHELL SECTION, ELSET=SKIN, MATERIAL=M\n1.", "S4R"),
        ("*NODE\n9, 0, 0, -1\n*RIGID BODY, REF NODE=9, TIE NSET=BASE", "RIGID BODY"),
        ("*BOUNDARY\nMISSING, 1, 3", "missing"),
    ],
)
def test_what_abaqus_could_stiffen_a_part_with_is_refused_by_name(lines, words):
    with pytest.raises(KeyProblem, match=words):
        read_abaqus(CUBE + lines)


@pytest.mark.parametrize(
    ("control", "cards", "clamped"),
    [
        ("SPC = 2", "SPC1,1,123,5,THRU,8\nSPC1,2,123456,1,THRU,4", [1, 2, 3, 4]),
        ("SPC = 1\nSUBCASE 1\n  SPC = 2", "SPC1,1,123,5\nSPC1,2,123,1,2", [1, 2]),
        ("SPC = 9", "SPCADD,9,1,2\nSPC1,1,12,1,2\nSPC,2,1,3,0.,2,3\nSPC1,3,123,7", [1, 2]),
        ("SPC = 1", "GRID,9,,0.,0.,-1.\nRBE2,5,9,123,1,2,3,4\nSPC1,1,123456,9", [1, 2, 3, 4]),
        ("SPC = 1", "GRDSET,,,,,,,12\nSPC1,1,3,1,2", [1, 2]),
    ],
)
def test_nastran_clamps_what_its_case_control_selects(control, cards, clamped):
    assert (
        sorted(read_nastran(f"SOL 101\nCEND\n{control}\nBEGIN BULK\n{GRIDS}{HEXA}{cards}\nENDDATA").clamped) == clamped
    )


def test_nastran_places_grids_by_their_systems_in_each_width_of_field():
    systems = "CORD2C,1,,0.,0.,5.,0.,0.,6.,+\n+,1.,0.,5.\nCORD2R,2,1,0.,0.,1.,0.,0.,2.\n,1.,90.,1.\n"
    small = "".join(f"{field:<8}" for field in ("GRID", 9, 1, "2.", "90.", "1.-1")) + "\n"
    large = "GRID*   " + "".join(f"{field:<16}" for field in (10, 2, "3.D0", "0.")) + "\n*       1.\n"
    assert read_nastran(GRIDS + HEXA + systems + small + large).points[8:] == approx(np.array([[0, 2, 5.1], [0, 3, 7]]))


@pytest.mark.parametrize(
    "card",
    [
        "CELAS2,5,1.+3,1,3",
        "CBUSH,5,5,1,2",
        "RBAR,5,1,2,123456",
        "MPC,1,1,1,1.,2,1,-1.",
        "RBE2,5,1,123,2,3",
        "INCLUDE 'a'",
    ],
)
def test_what_nastran_could_stiffen_a_part_with_is_refused_by_name(card):
    with pytest.raises(KeyProblem, match=card.replace(" ", ",").partition(",")[0]):
        read_nastran(GRIDS + HEXA + card)


def test_cells_are_counted_in_and_out():
    figures = padflex.mesh_parts(fault("meshes/plate", {"parts.p.geometry": "voxels.vtu"}))["p"]
    assert figures["elements"] == 6 * figures["elements_read"]
    assert figures["volume"] == approx(36e-6)
