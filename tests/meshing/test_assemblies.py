"""One CAD file for several parts, and patches of faces."""

import shutil

import pytest

import padflex
from builders import FAULTS, ROOT, bearing, case, part, run, shipped
from padflex import InputError

ONE_FILE = ROOT / "meshes/pressed_bush.step"
SPLIT = FAULTS / "cad/split_assembly"


@pytest.mark.parametrize("path", [ONE_FILE, SPLIT / "top.step"])
def test_the_listing_has_the_solids_and_their_drawn_gaps(path):
    found = padflex.list_solids(path)
    assert [solid["name"] for solid in found["solids"]] == ["shaft", "housing", "bush"]
    assert found["solids"][0]["extent"]["z"] == pytest.approx([-0.06, 0.06], abs=1e-6)
    assert [(face["role"], face["solids"]) for face in found["faces"]] == [("film", [1, 3]), ("fit", [3, 2])]
    assert [face["clearance"] for face in found["faces"]] == pytest.approx([30e-6, -10e-6])
    assert found["parts"] == [[1], [2, 3]]


def test_a_file_names_the_further_ones_that_it_lacks(tmp_path):
    for name in ("top.step", "shaft.stp"):
        shutil.copy(SPLIT / name, tmp_path)
    with pytest.raises(InputError, match=r'lacks "housing\.stp", "bush\.stp"'):
        padflex.list_solids(tmp_path / "top.step")


def test_a_file_that_refers_to_itself_is_refused(tmp_path):
    shutil.copytree(SPLIT, tmp_path, dirs_exist_ok=True)
    shutil.copy(SPLIT / "top.step", tmp_path / "bush.stp")
    with pytest.raises(InputError, match=r'"bush\.stp" cannot be followed'):
        padflex.list_solids(tmp_path / "top.step")


def test_the_command_lists_a_file():
    done = run("mesh", ONE_FILE)
    assert done.returncode == 0
    assert 'solids = ["housing", "bush"]; fits = [{ bodies = ["bush", "housing"] }]' in done.stdout


def test_a_solid_that_does_not_exist_is_named():
    with pytest.raises(InputError, match=r'parts\.shaft\.solids: .*no solid "axle".*"shaft"'):
        padflex.solve(shipped("pressed_bush", {"parts.shaft.solids": ["axle"]}))


def test_nothing_is_bonded_across_a_film():
    tables = shipped("pressed_bush").to_tables()
    del tables["parts"]["shaft"], tables["parts"]["housing"]["solids"]
    with pytest.raises(InputError, match="`solids`"):
        padflex.solve(padflex.make_case(tables, ROOT / "workflows"), mesh="coarse")


@pytest.mark.slow
def test_a_drawn_interference_presses_the_bush_in():
    """Lamé's rings bound the block: the one that fits inside it, and an endless one."""

    def closure(outside):
        inner = ((0.032**2 + 0.025**2) / (0.032**2 - 0.025**2) - bush.poisson_ratio) / bush.youngs_modulus
        outer = ((outside**2 + 0.032**2) / (outside**2 - 0.032**2) + block.poisson_ratio) / block.youngs_modulus
        pressure = 10e-6 / (0.032 * (inner + outer))
        return 4 * pressure * 0.025 * 0.032**2 / (bush.youngs_modulus * (0.032**2 - 0.025**2))

    machine = shipped("pressed_bush", {"parts.housing.fits.0.contact_stiffness": "1000 N/um/mm^2"})
    block, bush = machine.parts["housing"].material, machine.parts["housing"].bodies["bush"]
    housing = padflex.solve(machine).coupled.parts["housing"]
    assert housing.fits[0].interference == pytest.approx(20e-6, rel=1e-3)
    assert closure(0.05) < housing.bore_closure < closure(0.071)


def test_a_support_takes_a_patch_as_it_takes_a_drawn_face():
    def deflection(held, **dimensions):
        pad = part("pad", thickness="15 mm", **dimensions) | {"held": held}
        return padflex.solve(case(bearing("circular"), pad)).coupled.parts["part"].max_deflection

    patch = {"plane": {"z": "-15 mm"}, "cylinder": {"diameter": "40 mm"}}
    assert deflection(patch) == pytest.approx(deflection({"kind": "clamped"}, seat_diameter="40 mm"), rel=0.01)


def test_a_load_takes_a_patch_of_a_face():
    """A journal's film carries a force on a band of the shaft where the band lies."""
    band = {
        "part": "part",
        "cylinder": {"diameter": "80 mm"},
        "box": {"z": ["50 mm", "60 mm"]},
        "force": {"y": "-200 N"},
    }
    shaft = part("shaft", diameters=["80 mm"], lengths=["200 mm"]) | {"held": "free"}
    state = padflex.solve(case(bearing("journal"), shaft, tables={"loads": {"band": band}}), mesh="coarse").coupled
    assert abs(state.force.rx) == pytest.approx(200 * 0.055, rel=0.005)
