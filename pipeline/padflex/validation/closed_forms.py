"""Liquid films and their dynamics against closed forms and published computations."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from padflex.analysis.solve import solve
from padflex.formulas.faraci import step_response
from padflex.formulas.kashchenevsky import journal_coefficients, thrust_damping, thrust_force, thrust_stiffness
from padflex.formulas.stansfield import ring
from padflex.validation.comparison import Comparison, case_of, example, state_of, thrust_pair, within

_NARROW = (99, 100, 150, 151)  # lands so narrow that they squeeze next to nothing, as the lumped formulas assume


def films() -> Iterator[Comparison]:
    pad = {"kind": "circular_pad", "pushes": "+z", "outer_diameter": "100 mm", "recess_diameter": "60 mm"}
    pad |= {"clearance": "30 um", "recess_depth": "2 mm", "supply_pressure": "40 bar"}
    state = state_of({"pad": pad | {"restrictor": {"kind": "capillary", "pressure_ratio": 0.5}}})
    log = math.log(5 / 3)
    yield within(
        1e-4, "Closed form", "Round pad, load", 20e5 * math.pi * (0.05**2 - 0.03**2) / (2 * log), state.force.z, "N"
    )
    yield within(
        1e-4,
        "Closed form",
        "Round pad, flow",
        6e4 * 20e5 * math.pi * 30e-6**3 / (6 * 0.02 * log),
        6e4 * state.flow,
        "l/min",
    )
    pair = {"area": ring((0.08, 0.1, 0.13, 0.15))[0], "supply_pressure": 40e5}
    for kind, ratio, equation in (("capillary", 0.5, 17), ("orifice", 2 - math.sqrt(2), 38)):
        wanted = thrust_stiffness(**pair, gap=30e-6, pressure_ratio=ratio, orifice=kind == "orifice")
        ours = state_of(thrust_pair(kind, ratio)).stiffness.zz
        yield within(
            1e-4, f"Kashchenevsky, eq. {equation}", f"Thrust pair, {kind}, stiffness", wanted / 1e6, ours / 1e6, "N/µm"
        )
    ours = -state_of(thrust_pair(), displacement={"z": "15 um"}).force.z
    note = "Equation 14 misprints the numerator, which is 3e + e³."
    yield within(
        1e-4,
        "Kashchenevsky, eq. 12",
        "Thrust pair, force at half the gap",
        thrust_force(**pair, eccentricity=0.5),
        ours,
        "N",
        note,
    )
    for recesses, ratio, equation in ((4, 0.5, 63), (6, 0.5, 63), (4, 0.3, 75)):
        journal: dict[str, Any] = {
            "kind": "journal",
            "diameter": "100 mm",
            "length": "60 mm",
            "clearance": "30 um",
            "recesses": recesses,
        }
        journal |= {"recess_arc": f"{math.tau / recesses - 0.01} rad", "recess_length": "59 mm", "recess_depth": "2 mm"}
        state = state_of(
            {
                "main": journal
                | {"supply_pressure": "40 bar", "restrictor": {"kind": "capillary", "pressure_ratio": ratio}}
            }
        )
        stiffness, damping = journal_coefficients(
            diameter=0.1,
            length=0.06,
            end_land=5e-4,
            land_between=5e-4,
            recesses=recesses,
            gap=30e-6,
            supply_pressure=40e5,
            viscosity=0.02,
            pressure_ratio=ratio,
        )
        source = f"Kashchenevsky, eq. {equation}"
        what = f"Journal, {recesses} recesses, narrow lands, ratio {ratio}"
        yield within(0.01, source, f"{what}, stiffness", stiffness / 1e6, state.stiffness.xx / 1e6, "N/µm")
        if equation == 63:
            yield within(0.01, source, f"{what}, damping", damping / 1e3, state.damping.xx / 1e3, "kN·s/m")


def dynamics() -> Iterator[Comparison]:
    for eccentricity, sommerfeld, attitude in ((0.6, 1.3146, 50.5), (0.8, 3.5663, 36.2)):
        journal = {"kind": "journal", "diameter": "50 mm", "length": "50 mm", "clearance": "50 um", "recesses": 0}
        force = state_of({"main": journal}, speed="100 rad/s", displacement={"x": f"{50 * eccentricity} um"}).force
        ours = math.hypot(force.x, force.y) * 0.002**2 / (0.05**2 * 0.02 * 100)
        what = f"Plain journal at eccentricity {eccentricity}"
        yield within(0.02, "Butenschoen", f"{what}, Sommerfeld number", sommerfeld, ours)
        yield Comparison(
            "Butenschoen", f"{what}, attitude", attitude, math.degrees(math.atan2(force.y, -force.x)), "deg", 2.0
        )
    area, leakage = ring([size / 1e3 for size in _NARROW])
    stiffness = 1.5 * 40e5 * area / 30e-6
    damping = thrust_damping(area=area, inflow_resistance=0.02 / (leakage * 30e-6**3))
    for ratio in (0.3, 2.0):
        mass = damping**2 / (4 * ratio**2 * stiffness)
        result = solve(case_of(thrust_pair(diameters=_NARROW), rotor_mass=f"{mass} kg"))
        assert result.curves
        times, moved = (np.array(result.curves["step"][key]) for key in ("time", "displacement.z"))
        wanted = (
            1e8
            / stiffness
            * step_response(times, natural_frequency=math.sqrt(stiffness / mass) / math.tau, damping_ratio=ratio)
        )
        at = np.abs(1e6 * moved - wanted).argmax()
        what = f"Step of 100 N at a damping ratio of {ratio}, worst instant"
        yield Comparison("Second-order closed form", what, wanted[at], 1e6 * moved[at], "µm", 1e-3 * 1e8 / stiffness)
    yield within(
        1e-3,
        "Kashchenevsky, eq. 23",
        "Thrust pair with narrow lands, damping",
        damping / 1e3,
        result.state.damping.zz / 1e3,
        "kN·s/m",
    )
    light = solve(
        example(
            "hybrid_journal",
            {
                "operation.load.y": "0 N",
                "operation.speed": "0 rpm",
                "operation.rotor_mass": "500 kg",
                "dynamics.max_speed": "30000 rpm",
            },
        ),
        mesh="coarse",
    ).state
    assert light.dynamics and light.dynamics.whirl_threshold
    threshold = 2 * math.sqrt(light.stiffness.xx / 500) * 60 / math.tau
    yield within(
        0.005,
        "Half-speed whirl",
        "Centred journal, threshold at twice the natural frequency",
        threshold,
        light.dynamics.whirl_threshold * 60 / math.tau,
        "rpm",
    )
