"""Gas bearings against Belforte and others, and the porous pad against its closed form and its measurements."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad
from scipy.special import i0

from padflex.coupling.solve import solve
from padflex.validation.comparison import Comparison, example, within

_SUPPLY = {"absolute": "598675 Pa", "gauge": "0.7 MPa"}
_READING = "The paper calls its 0.7 MPa absolute, but its own computation fits a gauge reading better."


def _secant(groove: int, reading: str) -> float:
    """In N/um, over a displacement of 4 um."""
    values = {
        "bearings.*.groove_depth": f"{groove} um",
        "bearings.*.supply_pressure": _SUPPLY[reading],
        "operation": {"displacement": {"z": "4 um"}},
    }
    return -solve(example("gas_thrust_grooved", values)).state.force.z / 4


def _porous(gap: float) -> float:
    return solve(example("porous_pad", {"bearings.pad.clearance": f"{gap} um", "operation": {}})).state.force.z


def computed() -> Iterator[Comparison]:
    for groove, published in ((0, 28), (10, 40)):
        for reading in _SUPPLY:
            what, ours = f"Groove of {groove} µm, 0.7 MPa {reading}, computed stiffness", _secant(groove, reading)
            yield Comparison(
                "Belforte", what, published, ours, "N/µm", 0.1 * published if reading == "gauge" else None, _READING
            )
    for groove, stable in ((0, 1), (10, 1), (20, -1)):
        found = solve(
            example("gas_thrust_grooved", {"bearings.*.groove_depth": f"{groove} um", "dynamics.force_step.z": "10 N"})
        ).state.dynamics
        assert found
        for method, ratio in (("frequency", found.damping_ratio or 0), ("time", found.step_damping_ratio or 0)):
            what = f"Groove of {groove} µm, by {method}: damping ratio {ratio:+.4f}; 1 is stable"
            yield Comparison("Belforte", what, stable, np.sign(ratio), "", 0.0)
    radius, ambient, supply = 36.83e-3 / 2, 101325.0, 701325.0
    decay = math.sqrt(12 * 1.44e-15 / (4.5e-3 * 5e-6**3))

    def pressure(r: float) -> float:
        return math.sqrt(supply**2 - (supply**2 - ambient**2) * i0(decay * r) / i0(decay * radius)) - ambient

    yield within(
        1e-3,
        "Bessel closed form",
        "Porous pad at 5 µm, load",
        quad(lambda r: math.tau * r * pressure(r), 0, radius)[0],
        _porous(5),
        "N",
    )


def measured() -> Iterator[Comparison]:
    for groove, published in ((0, 24.6), (10, 37.6)):
        yield within(
            0.1,
            "Belforte",
            f"Groove of {groove} µm, 0.7 MPa absolute, stiffness",
            published,
            _secant(groove, "absolute"),
            "N/µm",
        )
    for gap, load in ((8.72, 210.4), (5.55, 345.6), (3.17, 480.5)):
        yield within(0.1, "Miettinen", f"Porous pad at {gap} µm, load", load, _porous(gap), "N")
