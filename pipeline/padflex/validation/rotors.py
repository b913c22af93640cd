"""A flexible rotor against Friswell's beam elements."""

import math
from collections.abc import Iterator
from typing import Any

from padflex.analysis.solve import solve
from padflex.case.model import make_case
from padflex.case.units import INERTIA, MASS, PRESSURE, Quantity
from padflex.validation.comparison import OIL, Comparison, within

_DENSITY = 7810.0
_DIAMETER = 0.05
_NOTE = (
    "The shaft is a solid here, and 8 mm longer, to hold two narrow journals of 1 MN/m with next to no damping. The "
    "discs are masses and inertias at their places, and stiffen nothing, as in the beam model."
)


def _disc(diameter: float, z: str) -> dict[str, Any]:
    mass = _DENSITY * math.pi / 4 * (diameter**2 - _DIAMETER**2) * 0.07
    polar = mass * (diameter**2 + _DIAMETER**2) / 8
    inertias = {
        "inertia": Quantity.of(polar / 2 + mass * 0.07**2 / 12, INERTIA),
        "polar_inertia": Quantity.of(polar, INERTIA),
    }
    return {"part": "shaft", "at": {"z": z}, "mass": Quantity.of(mass, MASS), **inertias}


def friswell() -> Iterator[Comparison]:
    journal = {"kind": "journal", "diameter": "50 mm", "length": "8 mm", "clearance": "100 um", "recesses": 4}
    journal |= {"recess_arc": "70 deg", "recess_length": "5 mm", "recess_depth": "2 mm", "supply_pressure": "1 bar"}
    journal |= {"restrictor": {"kind": "capillary", "pressure_ratio": 0.5}}
    tables: dict[str, Any] = {
        "fluid": OIL | {"viscosity": "0.01 cP", "turbulence": False},
        "bearings": {"left": journal},
    }
    journal["supply_pressure"] = Quantity.of(1e5 * 1e6 / solve(make_case(tables)).state.stiffness.xx, PRESSURE)
    steel = {"youngs_modulus": "211 GPa", "poisson_ratio": 211 / (2 * 81.2) - 1, "density": "7810 kg/m^3"}
    shaft = {"geometry": "shaft", "held": "free", "bearings": ["left", "right"], "material": steel}
    tables |= {
        "bearings": {"left": journal | {"position": "0 mm"}, "right": journal | {"position": "1500 mm"}},
        "parts": {"shaft": shaft | {"dimensions": {"diameters": ["50 mm"], "lengths": ["1508 mm"], "start": "-4 mm"}}},
        "loads": {"small": _disc(0.28, "500 mm"), "large": _disc(0.35, "1000 mm")},
    }
    for rpm, published in ((0, (86.66, 86.66, 274.31, 274.31)), (4000, (85.39, 87.80, 251.78, 294.71))):
        dynamics = solve(make_case(tables | {"operation": {"speed": f"{rpm} rpm"}})).state.dynamics
        assert dynamics
        for number, (frequency, mode) in enumerate(zip(published, dynamics.modes), 1):
            what = f"Shaft with two discs at {rpm} rpm, mode {number}" + f", {mode.whirl}" * bool(mode.whirl)
            yield within(5e-3, "Friswell, example 5.9.1", what, frequency, math.tau * mode.frequency, "rad/s", _NOTE)
