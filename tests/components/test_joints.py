"""Seats, bolts and fits, against closed forms and together with heat, spin, vibration, time and the studies."""

import math

import numpy as np
import pytest

import padflex
from builders import ROOT, bearing, case, part, said, shipped
from padflex import InputError, NoSolutionError
from padflex.validation.joints import CONVERGED
from punch import sinking_and_pressure

STEEL = {"youngs_modulus": "210 GPa", "poisson_ratio": 0.3, "density": "7800 kg/m^3"}
HARD = STEEL | {"youngs_modulus": "1e5 GPa"}  # only its joints yield
SOFT_SEAT = {"kind": "contact", "contact_stiffness": "0.5 N/um/mm^2"}
SEAT_AREA = math.pi / 4 * (0.15**2 - 0.08**2)
SEAT = 0.5e12 * SEAT_AREA
CIRCLE = {"part": "pad", "pulls": "-z", "at": {"diameter": "115 mm", "count": 6}, "head_diameter": "14 mm"}
BOLTS = CIRCLE | {"preload": "5 kN", "stiffness": "200 N/um"}
LINED = str(ROOT / "geometry/examples/lined_housing.geo")


def seated(held=SOFT_SEAT, bolts=BOLTS, material=HARD, parts=None, fluid=None, operation=None, **tables):
    """A ring pad on a seat of its whole back, with six bolts."""
    pad = part("pad", material=material, thickness="25 mm") | {"held": held}
    tables |= {"bolts": {"ring": bolts}} if bolts else {}
    tables |= {"fluid": fluid} if fluid else {}
    return case(
        bearing("ring"), {"pad": pad} | (parts or {}), tables=tables, **(operation or {"load": {"z": "-15 kN"}})
    )


def lifted(force):
    return {"lift": {"part": "pad", "cylinder": {"diameter": "150 mm"}, "force": {"z": f"{force} N"}}}


def in_series(*stiffnesses):
    return 1 / sum(1 / each for each in stiffnesses)


def test_a_seat_and_its_bolts_share_a_load_by_their_stiffness():
    result = padflex.solve(seated())
    state = result.coupled
    bolts = 6 * 200e6
    assert state.stiffness.zz == pytest.approx(in_series(result.rigid.stiffness.zz, SEAT + bolts), rel=2e-3)
    assert state.bolts["ring"].forces == pytest.approx([5e3 - 15e3 * 200e6 / (SEAT + bolts)] * 6, rel=3e-3)
    assert state.parts["pad"].seat.force == pytest.approx(15e3 + sum(state.bolts["ring"].forces), rel=1e-6)
    assert state.parts["pad"].contact_share == 1
    film = 1 / result.rigid.stiffness.zz
    joints = SEAT / (SEAT + bolts) ** 2
    assert state.contact_compliance_share == pytest.approx(joints / (film + 1 / (SEAT + bolts)), rel=0.03)


def test_a_seat_opens_at_the_load_that_the_joint_diagram_gives():
    opening = 6 * 5e3 * (1 + 6 * 200e6 / SEAT)
    state = padflex.solve(seated(loads=lifted(15e3 + 0.5 * opening))).coupled
    assert state.parts["pad"].seat.opening_load == pytest.approx(opening, rel=0.02)
    assert state.parts["pad"].seat.force == pytest.approx(0.5 * 6 * 5e3, rel=3e-3)


def test_a_joint_that_opens_wholly_has_no_solution():
    with pytest.raises(NoSolutionError, match=r"parts\.pad\.held: the joint opens wholly. Raise bolts\.ring\.preload"):
        padflex.solve(seated(loads=lifted(15e3 + 60e3)))


@pytest.mark.slow
def test_the_punch_that_the_validation_quotes_is_converged():
    assert sinking_and_pressure(16) == pytest.approx(CONVERGED, rel=1e-3)
    assert sinking_and_pressure(8) == pytest.approx(CONVERGED, rel=7e-3)


def test_a_stiff_seat_that_stays_shut_is_a_clamp():
    stiff = {"kind": "contact", "contact_stiffness": "1000 N/um/mm^2"}
    touching = padflex.solve(seated(stiff, None, STEEL)).coupled
    clamped = padflex.solve(seated({"kind": "clamped"}, None, STEEL)).coupled
    assert touching.displacement["z"] == pytest.approx(clamped.displacement["z"], rel=5e-3)
    assert touching.parts["pad"].max_deflection == pytest.approx(clamped.parts["pad"].max_deflection, rel=0.03)


@pytest.mark.slow
def test_a_seat_on_a_hard_part_is_one_on_the_frame():
    base = part("tube", [], HARD, outer_diameter="170 mm", bore_diameter="60 mm", length="40 mm", position="-45 mm")
    base["held"] = {"plane": {"z": "-65 mm"}}
    on_frame = padflex.solve(seated(material=STEEL)).coupled
    on_part = padflex.solve(seated(SOFT_SEAT | {"on": "base"}, material=STEEL, parts={"base": base})).coupled
    assert on_part.displacement["z"] == pytest.approx(on_frame.displacement["z"], rel=3e-3)
    assert on_part.bolts["ring"].forces == pytest.approx(on_frame.bolts["ring"].forces, rel=1e-3)


@pytest.mark.slow
def test_the_modes_see_the_seat_and_its_bolts():
    """A light rotor on a film that damps heavily rides along with the pad."""
    operation = {"load": {"z": "-15 kN"}, "rotor_mass": "20 kg"}
    result = padflex.solve(seated(operation=operation, dynamics={}, material=HARD | {"density": "100 kg/m^3"}))
    wanted = math.sqrt((SEAT + 6 * 200e6) / 20) / math.tau
    assert min(abs(mode.frequency / wanted - 1) for mode in result.coupled.dynamics.modes) < 0.01


@pytest.mark.slow
def test_a_timeline_follows_a_seat_until_its_bolts_carry_alone():
    change = {"at": "0 s", "over": "1 s", "set": {"loads.lift.force.z": "75 kN"}}
    timeline = {"start": "steady", "duration": "2 s", "report_at": ["2 s"], "changes": [change]}
    result = padflex.solve(seated(loads=lifted(1), timeline=timeline))
    last = result.timeline.states[-1]
    assert last.parts["pad"].contact_share == 0
    assert last.bolts["ring"].forces == pytest.approx([(75e3 - 15e3) / 6] * 6, rel=1e-3)
    assert said(result, "parts.pad.held: it has opened wholly")


@pytest.mark.slow
def test_a_seat_passes_heat_by_its_conductance():
    """The pad conducts so well that it has one temperature."""
    fluid = {"name": "ISO VG 32", "temperature": "45 degC"}
    frame = {"material": "steel", "temperature": "20 degC"}
    metal = HARD | {"thermal_conductivity": "5000 W/(m*K)", "thermal_expansion": "11e-6 1/K"}
    seat = SOFT_SEAT | {"heat_transfer": "300 W/(m^2*K)"}
    state = padflex.solve(seated(seat, None, metal, fluid=fluid, frame=frame)).coupled
    rise = state.parts["pad"].min_temperature - 293.15
    assert state.heat.heat_to_cooling == pytest.approx(300 * SEAT_AREA * rise, rel=0.01)


def test_a_correction_takes_out_the_dish_that_is_left_with_the_pressure_off():
    study = padflex.correct(shipped("bolted_runner"), shape="free", workers=1, progress=False)
    found = study.findings.bearings["thrust"]
    assert found["unevenness_after"] < found["unevenness_before"] / 100
    made = padflex.solve(shipped("bolted_runner")).coupled.parts["runner"].assembly_distortion
    unloaded = next(row for row in study.rows if "pressure off" in row.values())
    assert unloaded["unevenness"] == pytest.approx(made, rel=0.02)


def test_finishing_after_assembly_takes_out_what_tightening_does():
    made = padflex.solve(shipped("bolted_runner")).coupled
    finished = padflex.solve(shipped("bolted_runner", {"parts.runner.finished_after_assembly": True})).coupled
    assert abs(made.bearings["thrust"].gap_change["assembly"]) > 1e-7
    assert not finished.bearings["thrust"].gap_change["assembly"]
    assert finished.parts["runner"].assembly_distortion == made.parts["runner"].assembly_distortion


@pytest.mark.slow
def test_a_side_load_warns_of_slip():
    side = {"side": {"part": "pad", "cylinder": {"diameter": "150 mm"}, "force": {"x": "9 kN"}}}
    result = padflex.solve(seated(loads=side))
    seat = result.coupled.parts["pad"].seat
    assert seat.needed_friction == pytest.approx(9e3 / seat.force, rel=0.02)
    assert said(result, "it would slip")


def test_a_bolt_by_size_and_torque_has_the_preload_of_vdi_2230():
    """Table A1 of VDI 2230: an M10 of grade 8.8, at a friction of 0.12, has 29.6 kN at 48 N m."""
    bolts = CIRCLE | {"head_diameter": "14.63 mm"}  # the face under a hexagon head
    found = padflex.solve(seated(bolts=bolts | {"size": "M10", "grade": "8.8", "torque": "48 N*m"})).coupled.bolts
    assert found["ring"].preload == pytest.approx(29.6e3, rel=0.01)
    assert found["ring"].margins[0] == pytest.approx(1 - found["ring"].forces[0] / (640e6 * 58e-6), abs=0.01)


def lame_pressure(radial, liner=(100e9, 0.35), shell=(210e9, 0.3), radii=(0.03, 0.035, 0.055), contact=1e13):
    bore, fit, outside = radii
    inner = ((fit**2 + bore**2) / (fit**2 - bore**2) - liner[1]) / liner[0]
    outer = ((outside**2 + fit**2) / (outside**2 - fit**2) + shell[1]) / shell[0]
    return radial / (fit * (inner + outer) + 1 / contact)


@pytest.mark.slow
def test_heat_tightens_a_fit_by_the_difference_in_growth():
    warm = {
        "operation.reference_temperature": "20 degC",
        "parts.housing.temperature": "50 degC",
        "parts.housing.material.thermal_expansion": "11e-6 1/K",
        "parts.housing.bodies.liner.thermal_expansion": "18e-6 1/K",
    }
    fit = padflex.solve(shipped("press_fit", warm)).coupled.parts["housing"].fits[0]
    assert fit.assembled_pressure == pytest.approx(lame_pressure(10e-6), rel=0.01)
    assert fit.pressure == pytest.approx(lame_pressure(10e-6 + 7e-6 * 30 * 0.035), rel=0.01)


def sleeved_rotor(speed):
    rotor = {
        "geometry": LINED,
        "dimensions": {"bore": "20 mm", "fit": "50 mm", "outside": "80 mm", "length": "10 mm"},
        "bearings": ["main"],
        "material": STEEL,
        "held": "free",
        "fits": [{"bodies": ["liner", "shell"], "interference": "10 um", "contact_stiffness": "10 N/um/mm^2"}],
    }
    journal = bearing("journal", length="10 mm", recess_length="6 mm", clearance="100 um")
    return padflex.solve(case(journal, rotor, speed=f"{speed} rad/s"))


@pytest.mark.slow
def test_spin_loosens_a_fit_as_it_does_between_two_discs():
    def growth(radius, inner, outer):
        mean = (1 - 0.3) * (inner**2 + outer**2) + (1 + 0.3) * (inner * outer / radius) ** 2
        return 7800 * 1500**2 * radius / (8 * 210e9) * ((3 + 0.3) * mean - (1 - 0.3**2) * radius**2)

    lost = growth(0.025, 0.025, 0.04) - growth(0.025, 0.01, 0.025)
    fit = sleeved_rotor(1500).coupled.parts["part"].fits[0]
    still = sleeved_rotor(0).coupled.parts["part"].fits[0]
    steel = (210e9, 0.3)
    assert still.pressure - fit.pressure == pytest.approx(
        lame_pressure(lost, steel, steel, (0.01, 0.025, 0.04)), rel=0.04
    )


@pytest.mark.slow
def test_studies_vary_the_preload_the_interference_and_the_finish():
    def column(name, key, values, figure, given=None):
        study = padflex.sweep(shipped(name, given), {key: values}, workers=1, progress=False)
        return study.column(figure)

    forces = column("bolted_runner", "bolts.centre.preload", ["10 kN", "30 kN"], "parts.runner.seat.force")
    assert np.diff(forces) == pytest.approx(20e3, rel=0.03)
    pressures = column(
        "press_fit", "parts.housing.fits.0.interference", ["10 um", "30 um"], "parts.housing.fits.0.pressure"
    )
    assert pressures == pytest.approx([lame_pressure(5e-6), lame_pressure(15e-6)], rel=0.02)
    rough = {"parts.runner.held": {"kind": "contact", "friction": 0}}
    stiffnesses = column(
        "bolted_runner", "parts.runner.held.finish", ["0.4 um", "3.2 um"], "parts.runner.seat.contact_stiffness", rough
    )
    assert stiffnesses[0] > 3 * stiffnesses[1]


@pytest.mark.slow
def test_the_load_capacity_does_not_exceed_that_of_the_film():
    limits = padflex.solve(shipped("bolted_runner", {"requirements.min_load_capacity": "1 kN"})).requirements
    whole_supply = 40e5 * math.pi / 4 * (0.12**2 - 0.06**2)
    assert 12e3 < limits["min_load_capacity"].value < whole_supply


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("keeper", {"bolts.row.at": [{"x": "0 mm", "y": "40 mm"}]}, r"bolts\.row\.at: .* is in no hole"),
        ("bolted_runner", {"bolts.centre.pulls": "-z"}, r"bolts\.centre\.pulls: .* Reverse it"),
        ("bolted_runner", {"bolts.centre.part": "runer"}, r"bolts\.centre\.part: .*runner"),
        ("bolted_runner", {"bolts.centre.torque": "5 N*m"}, r"bolts\.centre\.size"),
        ("press_fit", {"parts.housing.fits.0.bodies": ["liner", "shel"]}, r"parts\.housing\.fits.*shell"),
    ],
)
def test_bad_joints_name_their_key(name, values, words):
    with pytest.raises(InputError, match=words):
        padflex.solve(shipped(name, values), mesh="coarse")


def test_a_seat_that_nothing_presses_shut_has_no_solution():
    with pytest.raises((InputError, NoSolutionError), match=r"parts\.pad\.held.*bolts"):
        padflex.solve(seated(bolts=None, loads=lifted(30e3)))


def test_a_fit_between_bodies_that_do_not_meet_is_refused(tmp_path):
    (tmp_path / "apart.geo").write_text(
        'SetFactory("OpenCASCADE");\nRectangle(1) = {30, -30, 0, 5, 60};\nRectangle(2) = {37, -30, 0, 18, 60};\n'
        'Physical Surface("liner") = {1};\nPhysical Surface("shell") = {2};\n'
    )
    apart = {"parts.housing.geometry": str(tmp_path / "apart.geo"), "parts.housing.dimensions": {}}
    with pytest.raises(InputError, match=r"parts\.housing\.fits.*do not (meet|touch)"):
        padflex.solve(shipped("press_fit", apart))
