"""The turbulent film law against the laminar limit, and the published friction of flow between plane walls."""

import math
from collections.abc import Iterator
from typing import Any

from padflex.validation.comparison import Comparison, case_of, on_one_mesh, within

_WATER = {"viscosity": "1 cP", "density": "1000 kg/m^3", "specific_heat": "4180 J/(kg*K)"}
_JOURNAL = {"kind": "journal", "diameter": "1 m", "length": "100 mm", "clearance": "500 um"}
_GAP = 5e-4
_AREA = math.pi * 0.1
_UNCHECKED = "No bearing experiment has checked the turbulent law."
_ROBERTSON = f"His fit is √(Cf / 2) = 0.19 / log₁₀(Re / 4), with Re on the gap and the sliding speed. {_UNCHECKED}"
_DEAN = f"Re is on the gap and the mean speed. Hirs has 0.066 Re^-0.25, and Dean 0.073 Re^-0.25. {_UNCHECKED}"


def _couette(reynolds: float) -> float:
    """The friction coefficient, on half the sliding speed, of a centred journal. `reynolds` is on the whole speed."""
    speed = reynolds * 1e-6 / _GAP
    case = case_of({"main": _JOURNAL | {"recesses": 0}}, fluid=_WATER, speed=f"{2 * speed} rad/s")
    return on_one_mesh(case).state.friction_power / (speed * _AREA) / (500 * (speed / 2) ** 2)


def _poiseuille(pressure: float) -> tuple[float, float]:
    """The Reynolds number and the friction coefficient of the flow from a ring groove to the ends of a journal."""
    groove = {"shape": "rectangle", "arc": "360 deg", "length": "20 mm", "depth": "20 mm"}
    feed: dict[str, Any] = {"restrictor": {"kind": "none"}, "supply_pressure": f"{pressure} Pa", "entry_loss": 0}
    case = case_of({"main": _JOURNAL | feed | {"recess_shapes": [groove]}}, fluid=_WATER)
    speed = on_one_mesh(case).state.flow / (math.tau * _GAP)
    return speed * _GAP / 1e-6, pressure * _GAP / (2 * 0.04) / (500 * speed**2)


def plane_flows() -> Iterator[Comparison]:
    yield within(1e-6, "Laminar", "Couette flow at Re = 900, friction coefficient", 8 / 900, _couette(900))
    for reynolds in (5e3, 2e4, 1e5):
        published = 2 * (0.19 / math.log10(reynolds / 4)) ** 2
        what = f"Couette flow at Re = {reynolds:,.0f}"
        ours = _couette(reynolds)
        yield Comparison("Robertson", f"{what}, friction coefficient", published, ours, "", None, _ROBERTSON)
    reynolds, ours = _poiseuille(3000)
    yield within(1e-6, "Laminar", f"Poiseuille flow at Re = {reynolds:.0f}, friction coefficient", 12 / reynolds, ours)
    for reynolds, ours in map(_poiseuille, (1e5, 1e6, 1e7)):
        what = f"Poiseuille flow at Re = {round(reynolds, -2):,.0f}, friction coefficient"
        yield Comparison("Dean", what, 0.073 * reynolds**-0.25, ours, "", None, _DEAN)
