"""Restrictors at their final size. A new kind is a class here, and a line in `sized`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from scipy.optimize import brentq

from padflex.case import restrictors as given
from padflex.case.schema import KeyProblem
from padflex.film.turbulence import PRESSURE_DRIVEN, Oil, entry_heads, fade

LAMINAR_TUBE = 2000  # the Reynolds number on the hydraulic diameter; at twice that the flow is fully turbulent


class Restrictor(ABC):
    swept_area = 0.0  # the volume that the recess gains for a unit of the restrictor's opening

    @abstractmethod
    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        """A pressure that is zero when `drop` drives `flow`, then its derivatives by the drop and by the flow."""

    @abstractmethod
    def flow(self, drop: float, oil: Oil) -> float: ...

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        """Its dimensions and, where these are known, its Reynolds number."""
        return {}

    def opened(self, opening: float) -> "Restrictor":
        """As it is when the machine has moved what controls it."""
        return self

    def gain(self, flow: float) -> float:
        """The further flow for a unit of opening, at the same drop."""
        return 0.0


@dataclass(frozen=True)
class Tube(Restrictor):
    """A capillary or a slot. Without a section it has no Reynolds number, and is laminar."""

    drag: float  # pressure drop / (viscosity x flow), in fully developed laminar flow
    section: tuple[tuple[str, float], ...] = ()  # its dimensions, where they are known
    perimeter: float = 0.0  # wetted
    bore: float = 0.0  # hydraulic diameter
    entry_loss: float | None = None

    def reynolds(self, flow: float, oil: Oil) -> float:
        return 4 * oil.density * abs(flow) / (self.perimeter * oil.viscosity) if self.perimeter else 0.0

    def resistances(self, flow: float, oil: Oil) -> tuple[tuple[float, float], tuple[float, float]]:
        """That of the walls and that of the entry, each as the drop over the flow and as the drop's slope."""
        laminar, reynolds = self.drag * oil.viscosity, self.reynolds(flow, oil)
        reynolds = reynolds if oil.turbulence else min(reynolds, LAMINAR_TUBE)
        if not reynolds or (reynolds <= LAMINAR_TUBE and not self.entry_loss):
            return (laminar, laminar), (0.0, 0.0)
        head = self._head(flow, oil)
        turbulent = 4 * PRESSURE_DRIVEN * (reynolds / 2) ** -0.25 * dict(self.section)["length"] / self.bore * head
        share, slope = fade(reynolds, LAMINAR_TUBE, 2 * LAMINAR_TUBE)
        heads, rise = entry_heads(self.entry_loss, reynolds, LAMINAR_TUBE)
        walls = laminar + share * (turbulent - laminar)
        steeper = slope * (turbulent - laminar) + 0.75 * share * turbulent
        return (walls, walls + steeper), (heads * head, (2 * heads + rise) * head)

    def _head(self, flow: float, oil: Oil) -> float:
        """The velocity head over the flow."""
        return oil.density * abs(flow) / 2 / (self.perimeter * self.bore / 4) ** 2

    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        (walls, wall_slope), (entry, entry_slope) = self.resistances(flow, oil)
        return drop - (walls + entry) * flow, 1.0, -wall_slope - entry_slope

    def flow(self, drop: float, oil: Oil) -> float:
        laminar = drop / (self.drag * oil.viscosity)
        if self.resistances(laminar, oil) == self.resistances(0.0, oil):
            return laminar
        return laminar * brentq(lambda share: self.balance(drop, share * laminar, oil)[0] / drop, 0, 2, xtol=1e-15)

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        facts = {"resistance": self.drag * oil.viscosity, "drag": self.drag, **dict(self.section)}
        if self.perimeter:
            facts["reynolds_number"] = self.reynolds(flow, oil)
            # The entry and the exit of a laminar tube cost about 2.3 velocity heads.
            facts["entrance_loss"] = 2.3 * self._head(flow, oil) / facts["resistance"]
            facts["loss_factor"] = float(sum(own for own, _ in self.resistances(flow, oil))) / facts["resistance"]
        return facts


def capillary(length: float, diameter: float, entry_loss: float | None = None) -> Tube:
    section = (("length", length), ("diameter", diameter))
    return Tube(128 * length / (math.pi * diameter**4), section, math.pi * diameter, diameter, entry_loss)


def slot(length: float, width: float, gap: float, entry_loss: float | None = None) -> Tube:
    """A rectangular duct. The series is the side walls' drag, which is negligible for a wide slot."""
    wide, narrow = max(width, gap), min(width, gap)
    walls = sum(math.tanh(n * math.pi * wide / (2 * narrow)) / n**5 for n in range(1, 40, 2))
    drag = 12 * length / (wide * narrow**3 * (1 - 192 * narrow / (math.pi**5 * wide) * walls))
    section = (("length", length), ("width", width), ("gap", gap))
    return Tube(drag, section, 2 * (width + gap), 2 * width * gap / (width + gap), entry_loss)


@dataclass(frozen=True)
class Orifice(Restrictor):
    """A sharp-edged hole with a constant discharge coefficient."""

    diameter: float
    discharge_coefficient: float

    def _loss(self, oil: Oil) -> float:
        return oil.density / (2 * (self.discharge_coefficient * math.pi * self.diameter**2 / 4) ** 2)

    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        return drop - self._loss(oil) * flow * abs(flow), 1.0, -2 * self._loss(oil) * abs(flow)

    def flow(self, drop: float, oil: Oil) -> float:
        return math.copysign(math.sqrt(abs(drop) / self._loss(oil)), drop)

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        reynolds = 4 * oil.density * abs(flow) / (math.pi * self.diameter * oil.viscosity)
        return {"diameter": self.diameter, "reynolds_number": reynolds}


@dataclass(frozen=True)
class ConstantFlow(Restrictor):
    """A valve that holds its flow until the recess reaches the supply pressure; with no supply, a pump of its own."""

    setting: float

    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        resistance = 1e6 / abs(self.setting)  # any positive value has the same root
        shortfall = (self.setting - flow) * resistance
        return (shortfall, 0.0, -resistance) if shortfall <= drop else (drop, 1.0, 0.0)

    def flow(self, drop: float, oil: Oil) -> float:
        return self.setting

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        return {"set_flow": self.setting}


@dataclass(frozen=True)
class DividerOutlet(ConstantFlow):
    """It passes its share of what a pump gives. Its opening is the pump's own coordinate."""

    share: float
    pump: Any
    slope: float = 0.0

    def opened(self, opening: float) -> "DividerOutlet":
        delivery = self.pump.delivery(opening)
        return replace(self, setting=self.share * delivery.flow, slope=self.share * delivery.flow_slope)

    def gain(self, flow: float) -> float:
        return self.slope


class Unrestricted(Restrictor):
    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        return drop, 1.0, 0.0

    def flow(self, drop: float, oil: Oil) -> float:
        return math.inf


@dataclass(frozen=True)
class Sill(Restrictor):
    """Laminar flow through a gap that moves between two stops: under a membrane, or over a compensating land."""

    drag: float  # at the nominal gap
    gap: float
    stops: tuple[float, float]
    facts: tuple[tuple[str, float], ...]
    area: float = 0.0
    opening: float = 0.0

    @property
    def _gap_now(self) -> float:
        return min(max(self.gap + self.opening, self.stops[0]), self.stops[1])

    @property
    def _is_free(self) -> bool:
        return self._gap_now == self.gap + self.opening

    @property
    def swept_area(self) -> float:  # type: ignore[override]
        return self.area * self._is_free

    def _resistance(self, oil: Oil) -> float:
        return self.drag * oil.viscosity * (self.gap / self._gap_now) ** 3

    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        return drop - self._resistance(oil) * flow, 1.0, -self._resistance(oil)

    def flow(self, drop: float, oil: Oil) -> float:
        return drop / self._resistance(oil)

    def opened(self, opening: float) -> "Sill":
        return replace(self, opening=opening)

    def gain(self, flow: float) -> float:
        return 3 * flow / self._gap_now * self._is_free

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        facts = {"resistance": self._resistance(oil), "drag": self.drag, "gap": self.gap, **dict(self.facts)}
        if width := facts.get("width"):
            facts["length"] = self.drag * width * self.gap**3 / 12
            facts["reynolds_number"] = 2 * oil.density * abs(flow) / (width * oil.viscosity)
        return facts | {"working_gap": self._gap_now, "at_stop": float(not self._is_free)}


def _sill(spec: Any, gap: float, drop: float, flow: float, oil: Oil) -> Sill:
    drag = 12 * spec.length / (spec.width * gap**3) if spec.length else drop / (oil.viscosity * flow)
    return Sill(drag, gap, (gap / 100, math.inf), (("width", spec.width),) * bool(spec.width))


def _membrane(spec: Any, supply: float, drop: float, flow: float, oil: Oil) -> Sill:
    """A clamped plate sweeps a third of the volume that a piston would."""
    sill, set_pressure = (
        _sill(spec, spec.gap, drop, flow, oil),
        spec.set_pressure or supply * (spec.pressure_ratio or 0),
    )
    stops = spec.min_gap or sill.stops[0], spec.max_gap or math.inf
    if spec.kind == "double_membrane":  # it meets the other sill as this one opens
        stops = max(stops[0], 2 * spec.gap - stops[1]), min(stops[1], 2 * spec.gap - stops[0])
    facts = (*sill.facts, ("set_pressure", set_pressure), ("membrane_compliance", spec.deflection_per_pressure))
    return replace(sill, stops=stops, facts=facts, area=math.pi * (spec.diameter or 0.0) ** 2 / 12)


def _tube(spec: Any, make: Callable[[float, float | None], Tube], drop: float, flow: float, oil: Oil) -> Tube:
    """`make` takes the length and the entry loss. Where the usual loss alone is too much, it is left out."""
    if spec.length:
        return make(spec.length, spec.entry_loss)
    (walls, _), (entry, _) = make(1, spec.entry_loss).resistances(flow, oil)
    if entry * flow < drop:
        return make(float((drop / flow - entry) / walls), spec.entry_loss)
    if spec.entry_loss:
        raise KeyProblem("pressure_ratio", "its entry alone loses more pressure than this. Widen the restrictor.")
    return make(float(drop / flow / walls), 0.0)


def sized(
    spec: given.Restrictor, supply: float, pressure: float, flow: float, oil: Oil, gap: float = 0.0
) -> Restrictor:
    """The restrictor of a case. One that is given by a ratio passes `flow` into a recess at `pressure`.

    `gap` is the clearance over a compensating land. Raises KeyProblem.
    """
    drop = supply - pressure
    match spec:
        case given.ConstantFlow():
            return ConstantFlow(spec.flow or flow)
        case given.Orifice():
            trial = Orifice(spec.diameter or 1.0, spec.discharge_coefficient)
            return trial if spec.diameter else replace(trial, diameter=math.sqrt(flow / trial.flow(drop, oil)))
        case given.Capillary(diameter=float(diameter)):
            return _tube(spec, lambda length, loss: capillary(length, diameter, loss), drop, flow, oil)
        case given.Slot(width=float(width), gap=float(own)):
            return _tube(spec, lambda length, loss: slot(length, width, own, loss), drop, flow, oil)
        case given.Membrane() | given.DoubleMembrane():
            return _membrane(spec, supply, drop, flow, oil)
        case given.CompensatingLand():
            return _sill(spec, gap, drop, flow, oil)
        case given.NoRestrictor() | given.Duct():
            return Unrestricted()
    return Tube(drop / (oil.viscosity * flow))
