"""Cones, membranes and gas outlines against closed forms."""

import math
from collections.abc import Iterator
from typing import Any

from scipy.integrate import quad

from padflex.validation.comparison import Comparison, state_of, within

_FED = {"pushes": "+z", "clearance": "30 um", "recess_depth": "2 mm", "supply_pressure": "40 bar"}


def conical_pad() -> Iterator[Comparison]:
    """Its load is that of the flat ring. Each land is longer by one over the sine of half its angle."""
    cone = {"kind": "cone", "small_diameter": "60 mm", "large_diameter": "140 mm", "length": "50 mm", **_FED} | {
        "recess_shapes": [{"shape": "rectangle", "arc": "360 deg", "length": "20 mm"}],
        "restrictor": {"kind": "capillary", "pressure_ratio": 0.5},
    }
    state = state_of({"main": cone})
    lands = [(0.030, 0.042), (0.058, 0.070)]
    inner, outer = ((b**2 - a**2) / math.log(b / a) for a, b in lands)
    flat_flow = math.pi * 30e-6**3 * 2e6 / (6 * 0.02) * sum(1 / math.log(b / a) for a, b in lands)
    flow = flat_flow * 40 / math.hypot(40, 50)
    yield within(1e-4, "Closed form", "Conical pad, load", 2e6 * math.pi / 2 * (outer - inner), state.force.z, "N")
    yield within(1e-4, "Closed form", "Conical pad, flow", 6e4 * flow, 6e4 * state.flow, "l/min")


def membrane() -> Iterator[Comparison]:
    """The pad's compliance is proportional to 1 / (p (1 - p / ps)) - 3 c / x, and so linear in the membrane's."""
    pad = {"kind": "circular_pad", "outer_diameter": "100 mm", "recess_diameter": "60 mm", **_FED}
    for ratio in (0.3, 0.5):
        fixed, moving = (
            1 / state_of({"main": pad | {"restrictor": feed}}).stiffness.zz
            for own in ("0 um/bar", "0.5 um/bar")
            for feed in [{"kind": "membrane", "pressure_ratio": ratio, "gap": "50 um", "compliance": own}]
        )
        what = f"Membrane at a pressure ratio of {ratio}: compliance for infinite stiffness"
        wanted = 50 / (3 * 40 * ratio * (1 - ratio))
        yield within(1e-4, "Closed form", what, wanted, 0.5 * fixed / (fixed - moving), "µm/bar")


def porous_strip() -> Iterator[Comparison]:
    """Across a long strip, the square of the pressure is below the supply's by a cosh."""
    ambient = 101325.0
    supply = 601325.0
    decay = math.sqrt(12 * 2e-15 / (5e-3 * 8e-6**3))
    air = {"kind": "gas", "viscosity": "0.0185 cP", "gas_constant": "287 J/(kg*K)"}
    pad: dict[str, Any] = {"kind": "gas_pad", "pushes": "+z", "clearance": "8 um", "supply_pressure": "5 bar"}
    pad["porous"] = {"thickness": "5 mm", "permeability": "2e-15 m^2"}
    short, long = (
        state_of({"main": pad | {"outline": {"shape": "rectangle", "length": length, "width": "30 mm"}}}, fluid=air)
        for length in ("200 mm", "300 mm")
    )

    def pressure(y: float) -> float:
        return math.sqrt(supply**2 - (supply**2 - ambient**2) * math.cosh(decay * y) / math.cosh(decay * 0.015))

    load = 0.1 * (quad(pressure, -0.015, 0.015)[0] - 0.03 * ambient)
    flow = 0.1 * 8e-6**3 / (12 * 1.85e-5 * ambient) * (supply**2 - ambient**2) * decay * math.tanh(decay * 0.015)
    note = "The difference between strips of 300 and 200 mm, in which their ends cancel."
    what = "Long porous strip, 100 mm of it"
    yield within(1e-3, "Closed form", f"{what}, load", load, long.force.z - short.force.z, "N", note)
    yield within(1e-3, "Closed form", f"{what}, flow", 6e4 * flow, 6e4 * (long.flow - short.flow), "l/min", note)
