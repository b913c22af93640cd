"""Cavitation, frequency response, modes, whirl, the tool point and the export."""

import math
import re
import tomllib

import numpy as np
import pytest
from pytest import approx

import padflex
from builders import OIL, WORKFLOWS, bearing, case, opposed, part, shipped, solved

PLAIN_JOURNAL = {"kind": "journal", "diameter": "80 mm", "length": "60 mm", "clearance": "50 um", "recesses": 0}
TWO = {"front": bearing("journal", position="100 mm"), "rear": bearing("journal", position="-100 mm")}


def test_a_short_plain_journal_has_ocvirks_load():
    state = solved(PLAIN_JOURNAL | {"length": "4 mm"}, speed="100 rad/s", displacement={"x": "25 um"}).rigid
    scale = 0.02 * 100 * 0.04 * 0.004**3 / 50e-6**2
    assert [state.force.x, state.force.y] == approx(
        [-scale * 0.25 / 0.75**2, scale * math.pi * 0.5 / 4 / 0.75**1.5], rel=0.02
    )


def test_an_elastic_plain_journal_ruptures_and_carries_its_load():
    bush = part("bushing", material={"youngs_modulus": "5 GPa", "poisson_ratio": 0.35}, outer_diameter="100 mm")
    result = solved(PLAIN_JOURNAL, bush, speed="1500 rpm", load={"x": "0 N", "y": "-15 kN"}, mesh="coarse")
    assert result.coupled.force.y == approx(15e3)
    assert result._solution.state.films[0].pressure.min() > -1e-3
    assert 0.2 < result.coupled.bearings["main"].ruptured_share < 0.5
    assert result.coupled.bearings["main"].max_pressure < result.rigid.bearings["main"].max_pressure


def test_oil_in_the_line_adds_the_lag_of_the_lumped_model():
    narrow = bearing("circular", recess_diameter="99.6 mm", line_volume="200 cm^3")
    result = solved(narrow, fluid=OIL | {"bulk_modulus": "1 GPa"}, tables={"dynamics": {"max_frequency": "500 Hz"}})
    curve, state = {key: np.array(values) for key, values in result.curves["frequency"].items()}, result.rigid
    s, area, leak = 2j * np.pi * curve["frequency"], state.force.z / 20e5, state.flow / 20e5
    wanted = (
        area * (3 * state.flow / 30e-6 + area * s) / (2 * leak + s * (200e-6 + math.pi * 0.0498**2 * 2.03e-3) / 1e9)
    )
    assert curve["stiffness.zz"] + s * curve["damping.zz"] == approx(wanted, rel=2e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_round_pad_on_compressible_oil_has_the_poles_of_the_lumped_model(seed):
    rng = np.random.default_rng(seed)
    mass, load, volume = 10 ** rng.uniform(1, 3), rng.uniform(5e3, 2e4), rng.uniform(0, 50e-6)
    narrow = bearing("circular", recess_diameter="99.6 mm", line_volume=f"{volume} m^3")
    state = solved(
        narrow,
        fluid=OIL | {"bulk_modulus": "1 GPa"},
        rotor_mass=f"{mass} kg",
        load={"z": f"{-load} N"},
        speed=f"{seed % 2} rpm",
    ).rigid
    pressure = state.bearings["main"].recess_pressures[0]
    area, leak = load / pressure, state.flow / pressure + state.flow / (40e5 - pressure)
    stored = (volume + math.pi * 0.0498**2 * 2.03e-3) / 1e9
    poles = np.roots([mass * stored, mass * leak, area**2, 3 * area * state.flow / state.min_clearance])
    pole = poles[poles.imag.argmax()]
    assert [mode.frequency for mode in state.dynamics.modes] == approx([abs(pole) / math.tau], rel=2e-3)
    assert state.dynamics.stable == (pole.real < 0)


def test_a_soft_support_is_a_spring_in_series_at_every_frequency():
    pad = part("pad", material={"youngs_modulus": "2e9 GPa", "poisson_ratio": 0.3}, thickness="15 mm") | {
        "held": {"kind": "elastic", "stiffness": "900 N/um"}
    }
    result = solved(bearing("circular"), pad, load={"z": "-8 kN"}, tables={"dynamics": {}}, mesh="coarse")
    curve = {key: np.array(values) for key, values in result.curves["frequency"].items()}
    s = 2j * np.pi * curve["frequency"]
    wanted = 1 / (1 / (result.rigid.stiffness.zz + s * result.rigid.damping.zz) + 1 / 900e6)
    assert curve["stiffness.zz"] + s * curve["damping.zz"] == approx(wanted, rel=2e-3)


def test_the_modes_of_a_spinning_rotor_are_the_roots_of_its_matrices():
    inertia = {"rotor_mass": "3000 kg", "rotor_inertia": "40 kg*m^2", "rotor_polar_inertia": "30 kg*m^2"}
    state = solved(TWO, fluid=OIL | {"viscosity": "2 cP"}, speed="200 rad/s", mesh="coarse", **inertia).rigid
    # In complex coordinates, x + i y and rx + i ry each obey one equation.
    k, c = state.stiffness, state.damping
    shifts = np.roots([3000, c.xx, k.xx + 1j * k.yx])
    tilts = np.roots([40, c.rxrx - 30j * 200, k.rxrx + 1j * k.ryrx])
    poles = sorted([*shifts, *tilts], key=abs)
    assert [mode.frequency for mode in state.dynamics.modes] == approx(np.abs(poles) / math.tau, rel=1e-3)
    assert [mode.damping_ratio for mode in state.dynamics.modes] == approx(-np.real(poles) / np.abs(poles), rel=1e-3)


def test_a_plain_journal_is_stable_just_below_its_threshold_and_whirls_above():
    found = padflex.solve(shipped("plain_journal"), mesh="coarse").rigid.dynamics
    assert 0.45 < math.tau * found.whirl_frequency / found.whirl_threshold < 0.53
    for share in (0.98, 1.02):
        result = padflex.solve(
            shipped("plain_journal", {"dynamics": {}, "operation.speed": f"{share * found.whirl_threshold} rad/s"}),
            mesh="coarse",
        )
        assert result.rigid.dynamics.stable == (share < 1)
        assert any("unstable" in text for text in result.warnings) == (share > 1)


def test_the_run_up_warns_of_the_limits_that_it_passes():
    assert any(
        re.match("At 12000 rpm.*the oil warms", text)
        for text in padflex.solve(shipped("plain_journal"), mesh="coarse").warnings
    )


def test_the_tool_point_has_the_compliance_of_an_overhung_beam():
    short = {
        name: bearing("journal", position=f"{z} mm", length="30 mm", recess_length="20 mm")
        for name, z in (("front", 600), ("rear", -600))
    }
    steel = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3}
    shaft = part("shaft", short, steel, diameters=["80 mm"], lengths=["1720 mm"], start="-620 mm", held_end=1)
    result, one = solved(short, shaft, tool_position="1100 mm"), solved(short["front"]).rigid.stiffness.xx
    assert result.rigid.tool_point.x.film == approx(((17 / 12) ** 2 + (5 / 12) ** 2) / one, rel=2e-3)
    bending = 0.5**2 * 1.7 / (3 * 200e9 * math.pi * 0.08**4 / 64)
    tool = result.coupled.tool_point.y
    assert tool.bending == approx(bending, rel=0.03)
    assert 1 / tool.stiffness == approx(tool.film + tool.housing + tool.bending)


def test_a_flexible_shafts_own_mass_is_warned_of():
    shaft = part("shaft", TWO, diameters=["80 mm"], lengths=["500 mm"])
    assert any("hang the whole mass" in text for text in solved(TWO, shaft, rotor_mass="20 kg", mesh="coarse").warnings)


@pytest.mark.slow
def test_sector_recesses_cure_the_lack_of_tilt_stiffness():
    study = padflex.run_study(WORKFLOWS / "spindle_tilt.toml", workers=1, mesh="coarse", progress=False)
    ring, *sectors = study.column("tilt_stiffness")
    assert min(sectors) > 20 * ring
    assert ["tilt stiffness" in " ".join(row["warnings"]) for row in study.rows] == [True, False, False, False]


def test_the_export_holds_each_bearings_own_coefficients(tmp_path):
    padflex.export_ross(case(TWO | opposed("ring")), tmp_path, "0 rpm:3000 rpm:3", mesh="coarse")
    two, three = (
        next(iter(tomllib.loads((tmp_path / f"front.ross{n}.toml").read_text("utf-8")).values())) for n in (2, 3)
    )
    assert two["frequency"] == three["speed"] == approx([0, 50 * math.pi, 100 * math.pi])
    assert "speed" not in two and "frequency" not in three
    alone = solved(TWO["front"], speed="3000 rpm", mesh="coarse").rigid
    assert [two["kxx"][2], two["kxy"][2], two["cyy"][2], two["kzz"][2]] == approx(
        [alone.stiffness.xx, alone.stiffness.xy, alone.damping.yy, 0], rel=1e-4
    )
