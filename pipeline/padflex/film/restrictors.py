"""Restrictors at their final size, and the balance of flow in the recesses that they feed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from padflex.arrays import Floats
from padflex.case import restrictors as given
from padflex.case.schema import KeyProblem


@dataclass(frozen=True)
class Oil:
    """The fluid's properties at one place."""

    viscosity: float
    density: float


class Restrictor(Protocol):
    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        """A pressure that is zero when `drop` drives `flow`, then its derivatives by the drop and by the flow."""

    def flow(self, drop: float, oil: Oil) -> float: ...

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        """Its dimensions and, where these are known, its Reynolds number."""


@dataclass(frozen=True)
class Laminar:
    """A capillary or a slot in fully developed flow; valid below a Reynolds number of about 2000."""

    drag: float  # pressure drop / (viscosity x flow)
    section: tuple[tuple[str, float], ...] = ()  # its dimensions, where they are known
    perimeter: float = 0.0  # wetted
    bore: float = 0.0  # hydraulic diameter

    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        return drop - self.drag * oil.viscosity * flow, 1.0, -self.drag * oil.viscosity

    def flow(self, drop: float, oil: Oil) -> float:
        return drop / (self.drag * oil.viscosity)

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        facts = {"resistance": self.drag * oil.viscosity, "drag": self.drag, **dict(self.section)}
        if self.perimeter:
            facts["reynolds_number"] = 4 * oil.density * abs(flow) / (self.perimeter * oil.viscosity)
            # Entry and exit cost about 2.3 velocity heads in a tube, which the law above leaves out.
            velocity = flow / (self.perimeter * self.bore / 4)
            facts["entrance_loss"] = (
                2.3 * oil.density * abs(velocity) / 2 / (facts["resistance"] * self.perimeter * self.bore / 4)
            )
        return facts


def capillary(length: float, diameter: float) -> Laminar:
    section = (("length", length), ("diameter", diameter))
    return Laminar(128 * length / (math.pi * diameter**4), section, math.pi * diameter, diameter)


def slot(length: float, width: float, gap: float) -> Laminar:
    """A rectangular duct. The series is the side walls' drag, which is negligible for a wide slot."""
    wide, narrow = max(width, gap), min(width, gap)
    walls = sum(math.tanh(n * math.pi * wide / (2 * narrow)) / n**5 for n in range(1, 40, 2))
    drag = 12 * length / (wide * narrow**3 * (1 - 192 * narrow / (math.pi**5 * wide) * walls))
    section = (("length", length), ("width", width), ("gap", gap))
    return Laminar(drag, section, 2 * (width + gap), 2 * width * gap / (width + gap))


@dataclass(frozen=True)
class Orifice:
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
class ConstantFlow:
    """A valve that holds its flow until the recess reaches the supply pressure; with no supply, a pump of its own."""

    setting: float

    def balance(self, drop: float, flow: float, oil: Oil) -> tuple[float, float, float]:
        resistance = 1e6 / self.setting  # any positive value has the same root
        shortfall = (self.setting - flow) * resistance
        return (shortfall, 0.0, -resistance) if shortfall <= drop else (drop, 1.0, 0.0)

    def flow(self, drop: float, oil: Oil) -> float:
        return self.setting

    def describe(self, flow: float, oil: Oil) -> dict[str, float]:
        return {"set_flow": self.setting}


def sized(spec: given.Restrictor, drop: float, flow: float, oil: Oil) -> Restrictor:
    """The restrictor of a case. Where it is given by a pressure ratio, it is sized so that `drop` drives `flow`."""
    match spec:
        case given.ConstantFlow():
            return ConstantFlow(spec.flow or flow)
        case given.Orifice():
            trial = Orifice(spec.diameter or 1.0, spec.discharge_coefficient)
            return trial if spec.diameter else replace(trial, diameter=math.sqrt(flow / trial.flow(drop, oil)))
        case given.Capillary(diameter=float(diameter)):
            return capillary(spec.length or capillary(1, diameter).flow(drop, oil) / flow, diameter)
        case given.Slot(width=float(width), gap=float(gap)):
            return slot(spec.length or slot(1, width, gap).flow(drop, oil) / flow, width, gap)
    return Laminar(drop / (oil.viscosity * flow))


@dataclass(frozen=True)
class Feed:
    """A film's supply, and one restrictor and the oil in it for each recess."""

    supply_pressure: float  # infinite where each recess has a pump of its own
    restrictors: Sequence[Restrictor]
    oils: Sequence[Oil]

    def settle(self, dragged: Floats, conductance: Floats) -> tuple[Floats, Floats, Floats]:
        """Balance recesses whose outflow is `dragged + conductance @ pressures`.

        Gives the pressures, the flows through the restrictors, and the matrix that turns extra outflows into changes
        of pressure. A recess that is drained faster than it can be fed stays at ambient pressure.
        """
        own = np.diag(conductance)
        pressures = np.zeros(len(own)) + (self.supply_pressure / 2 if math.isfinite(self.supply_pressure) else 0)
        if not len(own):
            return pressures, pressures, conductance
        most = np.array([each.flow(self.supply_pressure, oil) for each, oil in zip(self.restrictors, self.oils)])

        def state(pressures: Floats) -> tuple[Floats, Floats, Floats, Floats]:
            flows = dragged + conductance @ pressures
            terms = zip(self.restrictors, self.supply_pressure - pressures, flows, self.oils)
            misfit, by_drop, by_flow = np.array([each.balance(drop, flow, oil) for each, drop, flow, oil in terms]).T
            size = by_drop - by_flow * own  # so that the misfit is about the change of pressure that removes it
            starved = -misfit / size > pressures
            misfit = np.where(starved, -pressures, misfit / size)
            return (
                misfit,
                np.where(starved, 1, by_drop / size),
                np.where(starved, 0, by_flow / size),
                np.where(starved, most, flows),
            )

        settled = False
        for _ in range(200):
            misfit, by_drop, by_flow, flows = state(pressures)
            jacobian = np.diag(by_drop) - by_flow[:, None] * conductance
            if settled:
                return pressures, flows, np.linalg.solve(jacobian, np.diag(by_flow))
            step = np.linalg.solve(jacobian, misfit)
            settled = np.abs(step).max() <= 1e-9 * max(np.abs(pressures).max(), np.abs(dragged / own).max())
            pressures = pressures + step
        raise np.linalg.LinAlgError("the flows in the recesses do not settle")


def sized_together(
    specs: Sequence[given.Restrictor], supply: float, oil: Oil, conductance_of: Callable[[], Floats], first: int
) -> list[Restrictor]:
    """A film's restrictors. Those given by a ratio are sized while the others find their own pressures."""
    by_ratio = np.array([spec.pressure_ratio is not None for spec in specs], dtype=bool)
    others = [sized(spec, 0, 0, oil) for spec in specs if spec.pressure_ratio is None]
    if not by_ratio.any():
        return others
    conductance, pressures = conductance_of(), supply * np.array([spec.pressure_ratio or 0.0 for spec in specs])
    rest = conductance[~by_ratio]
    pressures[~by_ratio] = Feed(supply, others, [oil] * len(others)).settle(rest @ pressures, rest[:, ~by_ratio])[0]
    flows = conductance @ pressures
    for recess in np.flatnonzero(by_ratio & (flows <= 0)):
        raise KeyProblem(
            f"restrictor.{first + recess}.pressure_ratio",
            "the neighbouring recesses alone give this one a higher pressure. Raise the ratio.",
        )
    return [sized(spec, supply - pressure, flow, oil) for spec, pressure, flow in zip(specs, pressures, flows)]
