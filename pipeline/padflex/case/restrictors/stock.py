"""Restrictors that can be bought or made."""

import math

from padflex.case import units
from padflex.case.restrictors.base import Pressures
from padflex.case.restrictors.orifice import OrificeLaw
from padflex.case.restrictors.tubes import LAMINAR_TUBE, capillary, slot
from padflex.fluids.oil import Oil

STOCK_BORES = [
    bore / 1e3 for bore in (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0)
]
LONGEST_CAPILLARY = 1.0  # metres that still coil into a small space
_SHIMS = [gap / 1e3 for gap in (0.03, 0.05, 0.08, 0.1, 0.15, 0.2, 0.3, 0.5, 0.8)]


def stock_capillaries(drag: float, flow: float, oil: Oil) -> list[dict[str, float]]:
    """Those of each bore that have this laminar drag."""
    return [capillary(drag * math.pi * bore**4 / 128, bore).facts(flow, oil) for bore in STOCK_BORES]


def is_sound(tube: dict[str, float]) -> bool:
    """Slender and laminar, and with little loss at its entry."""
    slender = tube["length"] >= 100 * tube.get("diameter", tube.get("gap", 0.0))
    return slender and tube["entrance_loss"] < 0.1 and tube["reynolds_number"] < LAMINAR_TUBE


def stock_slot(drag: float, flow: float, oil: Oil) -> dict[str, float]:
    """The sound one with the least area among those of stock shims. A wide one is a ring around a pin."""
    widths = (2e-3, 3e-3, 5e-3, 8e-3, 0.012, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 0.5)
    slots = [slot(drag / slot(1, width, gap).drag, width, gap).facts(flow, oil) for gap in _SHIMS for width in widths]
    best = min(slots, key=lambda own: (not is_sound(own), max(own["length"], own["width"] / 2, 3e-6 / own["gap"])))
    return {key: best[key] for key in ("length", "width", "gap")}


def stock_restrictor(drag: float, flow: float, oil: Oil) -> tuple[str, dict[str, float]]:
    """Its kind and its dimensions: a capillary that neither clogs nor is too long, or else a slot."""
    for tube in stock_capillaries(drag, flow, oil):
        if is_sound(tube) and tube["diameter"] >= 3e-4 and tube["length"] <= LONGEST_CAPILLARY:
            return "capillary", {key: tube[key] for key in ("length", "diameter")}
    return "slot", stock_slot(drag, flow, oil)


def long_capillary_remarks(facts: dict[str, float], flow: float, oil: Oil) -> list[str]:
    """For a capillary that padflex has sized: nothing, or that it is too long and what would do as well.

    One with no given bore is taken to be laminar, so it is as long as the narrowest that would be.
    """
    narrowest = 4 * oil.density * flow / (math.pi * oil.viscosity * LAMINAR_TUBE)
    length = facts.get("length", facts["drag"] * math.pi * narrowest**4 / 128)
    if length <= LONGEST_CAPILLARY * (1 if "length" in facts else 10) or flow <= 0:
        return []
    fault = f"the capillary is {length:.2g} m long, which is hard to house."
    if "length" not in facts:
        fault = (
            f"no such capillary can be made: it is taken to be laminar, and that needs a bore of "
            f"{units.from_si(narrowest, units.LENGTH, 2)} and a length of {float(f'{length:.2g}'):,g} m."
        )
    drag = facts["drag"] * facts.get("loss_factor", 1)
    hole = OrificeLaw.passing(flow, Pressures(drag * oil.viscosity * flow, 0.0), oil, 0.6).diameter
    sizes = ", ".join(
        f"{key} {units.from_si(size, units.LENGTH, 3)}" for key, size in stock_slot(drag, flow, oil).items()
    )
    return [
        f"{fault} As an alternative, an orifice of "
        f"{units.from_si(hole, units.LENGTH, 2)} passes the same flow, and so does a slot of {sizes}."
    ]
