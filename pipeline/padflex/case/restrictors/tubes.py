"""Capillaries and slots: long passages whose flow is laminar, unless it is fast."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from padflex.case import units
from padflex.case.restrictors.base import (
    DesignPoint,
    EntryLoss,
    Facts,
    Law,
    LawResidual,
    Pressures,
    RestrictorTable,
    Working,
)
from padflex.case.schema import KeyProblem, Length
from padflex.fluids.oil import Oil
from padflex.fluids.turbulence import PRESSURE_DRIVEN, entry_heads, fade
from padflex.solvers.roots import root_between

LAMINAR_TUBE = 2000  # the Reynolds number on the hydraulic diameter; at twice that the flow is fully turbulent
_LAMINAR_END_LOSS = 2.3  # velocity heads, at the entry and the exit together
LONGEST_TUBE = 100.0  # metres: a case may give no longer one


class Resistance(NamedTuple):
    """Of one cause of a pressure drop, in Pa s/m^3."""

    secant: float  # the drop over the flow
    slope: float  # the drop's derivative by the flow


@dataclass(frozen=True)
class TubeLaw(Law):
    """The law of a capillary or a slot. One without a section has no Reynolds number, and is laminar."""

    drag: float  # pressure drop / (viscosity x flow), in fully developed laminar flow
    section: tuple[tuple[str, float], ...] = ()  # its dimensions by name, where they are known
    perimeter: float = 0.0  # wetted
    bore: float = 0.0  # hydraulic diameter
    entry_loss: float | None = None

    def reynolds(self, flow: float, oil: Oil) -> float:
        return 4 * oil.density * abs(flow) / (self.perimeter * oil.viscosity) if self.perimeter else 0.0

    def _head_per_flow(self, flow: float, oil: Oil) -> float:
        """The velocity head over the flow."""
        return oil.density * abs(flow) / 2 / (self.perimeter * self.bore / 4) ** 2

    def resistances(self, flow: float, oil: Oil) -> tuple[Resistance, Resistance]:
        """That of the walls, which fades from Poiseuille's law into Blasius's, and that of the entry."""
        laminar = self.drag * oil.viscosity
        reynolds = self.reynolds(flow, oil)
        if not oil.turbulence:
            reynolds = min(reynolds, LAMINAR_TUBE)
        if not reynolds or (reynolds <= LAMINAR_TUBE and not self.entry_loss):
            return Resistance(laminar, laminar), Resistance(0.0, 0.0)
        head = self._head_per_flow(flow, oil)
        turbulent = 4 * PRESSURE_DRIVEN * (reynolds / 2) ** -0.25 * dict(self.section)["length"] / self.bore * head
        share, share_slope = fade(reynolds, LAMINAR_TUBE, 2 * LAMINAR_TUBE)
        heads, heads_slope = entry_heads(self.entry_loss, reynolds, LAMINAR_TUBE)
        walls = laminar + share * (turbulent - laminar)
        steeper = share_slope * (turbulent - laminar) + 0.75 * share * turbulent
        return Resistance(walls, walls + steeper), Resistance(heads * head, (2 * heads + heads_slope) * head)

    def drop(self, flow: float, oil: Oil) -> tuple[float, float]:
        """The pressure drop that a flow needs, and its derivative by the flow."""
        walls, entry = self.resistances(flow, oil)
        return (walls.secant + entry.secant) * flow, walls.slope + entry.slope

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        needed, slope = self.drop(flow, oil)
        return LawResidual.of_drop(pressures.drop - needed, 1.0, -slope)

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        laminar = pressures.drop / (self.drag * oil.viscosity)
        if self.resistances(laminar, oil) == self.resistances(0.0, oil):
            return laminar
        share = root_between(lambda share: 1 - self.drop(share * laminar, oil)[0] / pressures.drop, 0, 2, xtol=1e-15)
        return share * laminar

    def facts(self, flow: float, oil: Oil) -> Facts:
        resistance = self.drag * oil.viscosity
        facts = {"resistance": resistance, "drag": self.drag, **dict(self.section)}
        if self.perimeter:
            facts["reynolds_number"] = self.reynolds(flow, oil)
            facts["entrance_loss"] = _LAMINAR_END_LOSS * self._head_per_flow(flow, oil) / resistance
            facts["loss_factor"] = float(sum(each.secant for each in self.resistances(flow, oil))) / resistance
        return facts


def capillary(length: float, diameter: float, entry_loss: float | None = None) -> TubeLaw:
    """A round tube, by Poiseuille's law."""
    section = (("length", length), ("diameter", diameter))
    return TubeLaw(128 * length / (math.pi * diameter**4), section, math.pi * diameter, diameter, entry_loss)


def slot(length: float, width: float, gap: float, entry_loss: float | None = None) -> TubeLaw:
    """A rectangular duct. The series is the side walls' drag, which is negligible for a wide slot."""
    narrow, wide = sorted((width, gap))
    side_walls = sum(math.tanh(n * math.pi * wide / (2 * narrow)) / n**5 for n in range(1, 40, 2))
    drag = 12 * length / (wide * narrow**3 * (1 - 192 * narrow / (math.pi**5 * wide) * side_walls))
    section = (("length", length), ("width", width), ("gap", gap))
    return TubeLaw(drag, section, 2 * (width + gap), 2 * width * gap / (width + gap), entry_loss)


class _Tube(RestrictorTable):
    length: Length | None = None  # along the flow
    entry_loss: EntryLoss | None = None
    sized = "length"

    @model_validator(mode="after")
    def _has_a_section(self) -> Self:
        if self.entry_loss:
            self.require(*self.others, reason="entry_loss needs it.")
        return self

    @abstractmethod
    def _of_length(self, length: float, entry_loss: float | None) -> TubeLaw | None:
        """The law of this section at some length; None where the table gives no section."""

    @abstractmethod
    def _stand_in(self, drag: float, perimeter: float) -> dict[str, float]:
        """The dimensions of a slender one with this laminar drag, and at least this wetted perimeter."""

    def law(self, design: DesignPoint) -> Law:
        tube = self._of_length(self.length or 1.0, self.entry_loss)
        if tube and self.length:
            return tube
        resistance = design.pressures.drop / design.flow
        if tube is None:
            return TubeLaw(resistance / design.oil.viscosity)
        per_metre, entry = tube.resistances(design.flow, design.oil)
        if entry.secant < resistance:
            sized = self._of_length(float((resistance - entry.secant) / per_metre.secant), self.entry_loss)
        elif self.entry_loss:
            raise KeyProblem("pressure_ratio", "its entry alone loses more pressure than this. Widen the restrictor.")
        else:  # the usual loss of a turbulent entry is too much, so it is left out, with a warning
            sized = self._of_length(float(resistance / per_metre.secant), 0.0)
        assert sized
        return sized

    def as_built(self, facts: Facts, laminar_perimeter: float) -> dict[str, object]:
        """Where the case gives no section, a slender one with the same resistance stands in.

        If that would be longer than a case may give, it is a short and very wide slot.
        """
        kind = self.kind
        if "length" in facts:
            sizes = {key: facts[key] for key in ("length", *self.others)}
        elif (sizes := self._stand_in(facts["drag"], laminar_perimeter))["length"] > LONGEST_TUBE:
            kind = "slot"
            width = laminar_perimeter / 2
            gap = (12 / (facts["drag"] * width)) ** (1 / 3)
            sizes = {"length": facts["drag"] / slot(1.0, width, gap).drag, "width": width, "gap": gap}
        return {"kind": kind, **{key: units.Quantity.of(size, units.LENGTH) for key, size in sizes.items()}}

    def limits(self, working: Working) -> dict[str, str]:
        assert isinstance(working.law, TubeLaw)
        found = {}
        if working.law.entry_loss == 0 and self.entry_loss is None:
            found["narrow"] = (
                f"the {self.kind} may be turbulent, and its entry alone would lose more pressure than its "
                "pressure_ratio allows. It is sized without that loss, so it cannot be built as given. Widen it."
            )
        if LAMINAR_TUBE < (reynolds := working.facts.get("reynolds_number", 0)) < 2 * LAMINAR_TUBE:
            found["turbulent"] = (
                f"the {self.kind} is between laminar and turbulent (Reynolds number {reynolds:.0f}), where its flow is "
                "uncertain and may hunt. Use a longer and wider one."
            )
        elif (
            working.facts.get("entrance_loss", 0) > 0.25 and working.facts["loss_factor"] == 1
        ):  # about a tenth of the flow
            found["short"] = (
                f"the {self.kind}'s entry and exit losses, which the laminar law leaves out, add about "
                f"{working.facts['entrance_loss']:.0%} to its pressure drop. Add entry_loss = 2.3, or use a longer one."
            )
        return found


class Capillary(_Tube):
    """A round tube."""

    kind: Literal["capillary"]
    diameter: Length | None = None
    others = ("diameter",)

    def _of_length(self, length: float, entry_loss: float | None) -> TubeLaw | None:
        return capillary(length, self.diameter, entry_loss) if self.diameter else None

    def _stand_in(self, drag: float, perimeter: float) -> dict[str, float]:
        bore = max((128 * 400 / (math.pi * drag)) ** (1 / 3), perimeter / math.pi)  # 400 bores long, or more
        return {"length": drag / capillary(1.0, bore).drag, "diameter": bore}


class Slot(_Tube):
    """A flat passage."""

    kind: Literal["slot"]
    width: Length | None = None
    gap: Length | None = None
    others = ("width", "gap")

    def _of_length(self, length: float, entry_loss: float | None) -> TubeLaw | None:
        return slot(length, self.width, self.gap, entry_loss) if self.width and self.gap else None

    def _stand_in(self, drag: float, perimeter: float) -> dict[str, float]:
        gap = max((400 * slot(1.0, 100.0, 1.0).drag / drag) ** (1 / 3), perimeter / 202)  # 100 gaps wide
        return {"length": drag / slot(1.0, 100 * gap, gap).drag, "width": 100 * gap, "gap": gap}
