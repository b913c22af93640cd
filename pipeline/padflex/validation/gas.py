"""The grooved gas thrust bearing of Belforte and others."""

from collections.abc import Iterator

import numpy as np

from padflex.analysis.solve import solve
from padflex.validation.comparison import Comparison, example, within
from padflex.validation.porous_pad import closed_form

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


def computed() -> Iterator[Comparison]:
    for groove, published in ((0, 28), (10, 40)):
        for reading in _SUPPLY:
            what = f"Groove of {groove} µm, 0.7 MPa {reading}, computed stiffness"
            ours = _secant(groove, reading)
            yield Comparison(
                "Belforte", what, published, ours, "N/µm", 0.1 * published if reading == "gauge" else None, _READING
            )
    for groove, stable in ((0, 1), (10, 1), (20, -1)):
        found = solve(
            example("gas_thrust_grooved", {"bearings.*.groove_depth": f"{groove} um", "dynamics.force_step.z": "10 N"})
        ).state.dynamics
        assert found
        for method, ratio in (("poles", found.damping_ratio or 0), ("step response", found.step_damping_ratio or 0)):
            what = (
                f"Groove of {groove} µm is {'stable' if stable > 0 else 'unstable'}: sign of the damping ratio, "
                f"which is {ratio:+.4f} by the {method}"
            )
            yield Comparison("Belforte", what, stable, np.sign(ratio), "", 0.0)
    yield closed_form()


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
