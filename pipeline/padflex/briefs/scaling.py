"""One layout over all stock clearances, pressures and oils, by the laws by which a laminar film scales.

Stiffness goes with p / h, flow with p h^3 / viscosity, and friction with viscosity / h. One rigid solve gives the
factors, and each solve of the full model corrects them.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from padflex.analysis.solve import solve
from padflex.briefs.brief import Brief
from padflex.briefs.layouts import LAYOUTS, SUPPLY_TEMPERATURE, Choice, pad_area, tables_of
from padflex.case import units
from padflex.case.libraries.fluids import library_fluid
from padflex.case.model import make_case
from padflex.case.tables.fluids import Liquid, with_library
from padflex.results import State
from padflex.support.arrays import Floats, Mask

OILS = [f"ISO VG {grade}" for grade in (2, 3, 5, 7, 10, 15, 22, 32, 46, 68, 100)]
_CLEARANCES = 1e-6 * np.array(
    [6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 60, 70, 80, 100, 120, 150, 200, 300]
)
_PRESSURES = 1e5 * np.array(
    [0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 125, 150, 200, 300]
)
_SPARE = 1.04  # on each limit, for the rounding of the restrictors
_KNOWN_VISCOSITY = 0.1
_USUAL_RISE = 20.0  # kelvin, where the brief sets none
_NAMES = {
    "stiffness": ("min_stiffness", units.STIFFNESS),
    "rise": ("max_temperature_rise", units.RISE),
    "flow": ("max_flow", units.FLOW),
    "power": ("max_power", units.POWER),
    "load": ("min_load_capacity", units.FORCE),
    "axial_load": ("min_load_capacity axial", units.FORCE),
}


def stiffness_of(brief: Brief, state: State) -> float:
    axes = "xy" if LAYOUTS[brief.kind].axis == "y" else "z"
    if state.loads:
        return float(min(next(iter(state.loads.values())).stiffness[axis] for axis in axes))
    return state.least_stiffness or 0.0


def _unloaded(brief: Brief, choice: Choice) -> State:
    """Rigid, centred, and so slow that its friction is laminar."""
    tables = tables_of(brief, choice)
    tables.pop("parts", None)
    tables["fluid"] = {"name": choice.oil, "viscosity": f"{_KNOWN_VISCOSITY} Pa*s"}
    tables["operation"] = {"speed": f"{brief.speed / 100} rad/s", "velocity": {"x": f"{brief.velocity / 100} m/s"}}
    tables["loads"] = {name: {"at": load["plane"]} for name, load in tables.get("loads", {}).items()}
    return solve(make_case(tables), mesh="coarse").state


class Scaling:
    """Arrays run over the candidates."""

    def __init__(self, brief: Brief, size: float, slenderness: float, land: float) -> None:
        least = 2.2e-6 * (1e3 * size) ** 0.45  # about twice the tolerance of grade IT5
        clearances = _CLEARANCES[(least <= _CLEARANCES) & (5 * least >= _CLEARANCES)].tolist()
        pressures = sorted({*_PRESSURES[brief.max_pressure >= _PRESSURES].tolist(), brief.max_pressure})
        oils = {
            name: Liquid.model_validate(with_library({"name": name, "temperature": SUPPLY_TEMPERATURE}))
            for name in ([library_fluid(brief.oil)["name"]] if brief.oil else OILS)
        }
        self.brief = brief
        self.choices = [
            Choice(size, slenderness, land, *each) for each in itertools.product(clearances, pressures, oils)
        ]
        self.gap, self.pressure = np.transpose([(each.clearance, each.pressure) for each in self.choices])
        self.viscosity, self.capacity = np.tile(
            [(oil.viscosity_at(3), oil.heat_per_kelvin) for oil in oils.values()], (len(self.gap) // len(oils), 1)
        ).T
        # A pad alone has the pressure that its load gives it.
        self.ratio = (
            brief.load / pad_area(self.choices[0]) / self.pressure if brief.kind == "pad" else 0.5 + 0 * self.gap
        )
        known = replace(self.choices[-1], pressure=4e6)
        state = _unloaded(brief, known)
        oil = _KNOWN_VISCOSITY
        lift = self.pressure / known.pressure * 4 * self.ratio * (1 - self.ratio)
        self.film_stiffness = stiffness_of(brief, state) * lift * known.clearance / self.gap
        self.axial = 0.4 * state.stiffness.zz * lift * known.clearance
        self.flow = (
            state.flow
            * self.pressure
            / known.pressure
            * 2
            * self.ratio
            * (self.gap / known.clearance) ** 3
            * oil
            / self.viscosity
        )
        self.friction = 1e4 * state.friction_power * known.clearance / self.gap * self.viscosity / oil
        self.compliance, self.carried = 0.0, 0.45  # of the parts; the share of the gap that the load may close
        self.allowed: Mask = (self.ratio > 0.1) & (self.ratio < 0.7)

    def _figures(self) -> dict[str, Floats]:
        power = self.pressure * self.flow + self.friction
        load = self.carried * self.film_stiffness * self.gap
        return {
            "stiffness": 1 / np.maximum(1 / np.maximum(self.film_stiffness, 1) + self.compliance, 1e-15),
            "rise": power / (self.capacity * self.flow),
            "flow": self.flow,
            "power": power,
            "load": np.where(self.allowed, np.inf, 0) if self.brief.kind == "pad" else load,
            "axial_load": self.axial,
        }

    def _kept(self) -> dict[str, Mask]:
        """Which candidates keep each limit."""
        brief = self.brief
        figures = self._figures()
        least = {"stiffness": brief.stiffness, "load": brief.load, "axial_load": brief.axial_load}
        most = {"rise": brief.max_rise or _USUAL_RISE, "flow": brief.max_flow, "power": brief.max_power}
        kept = {name: figures[name] >= _SPARE * limit for name, limit in least.items() if limit}
        return kept | {name: _SPARE * figures[name] <= limit for name, limit in most.items() if limit}

    def best(self) -> int | None:
        """The one of least power that meets the brief. A wider gap is easier to make, and is worth a little power."""
        met = np.flatnonzero(np.all([self.allowed, *self._kept().values()], axis=0))
        cost = self._figures()["power"] * self.gap**-0.5 * (1 + (2e-3 / self.viscosity) ** 0.5)
        return int(met[cost[met].argmin()]) if len(met) else None

    def choice(self, place: int) -> Choice:
        return replace(self.choices[place], ratio=round(float(self.ratio[place]), 4))

    def correct(self, place: int, state: State | None, cavitates: bool = False) -> None:
        """From the full model's state of a candidate that fell short; None where it has no solution."""
        self.allowed[place] = False
        if state is None or cavitates:
            self.allowed &= (
                self.pressure * self.gap**2 / self.viscosity
                > 1.3 * (self.pressure * self.gap**2 / self.viscosity)[place]
            )
        if state is not None:
            self.compliance = 1 / max(stiffness_of(self.brief, state), 1) - 1 / self.film_stiffness[place]
            self.flow = self.flow * state.flow / self.flow[place]
            self.friction = self.friction * (state.friction_power / self.friction[place] if self.friction[place] else 1)
            if (closed := 1 - state.min_clearance / self.gap[place]) > 0.5:
                self.carried = (
                    min(self.carried, self.brief.load / (self.film_stiffness * self.gap)[place]) * 0.47 / closed
                )

    def blocks(self) -> Iterator[tuple[str, float]]:
        """Each requirement without which the brief could be met, and the best that it could then have."""
        kept = self._kept()
        figures = self._figures()
        if self.brief.kind == "pad" and self.ratio.min() >= 0.7:
            yield "load", self.brief.load * 0.7 / float(self.ratio.min())
            return
        for name in kept:
            rest = np.all([self.allowed, *(own for other, own in kept.items() if other != name)], axis=0)
            if rest.any():
                yield (
                    name,
                    float(
                        figures[name][rest].max() if _NAMES[name][0].startswith("min") else figures[name][rest].min()
                    ),
                )

    def hopeless(self) -> list[str]:
        """The requirements that no candidate meets, even alone; or else all."""
        kept = self._kept()
        return [_NAMES[name][0] for name in [name for name, own in kept.items() if not own.any()] or kept]


def blocked(brief: Brief, tried: list[Scaling]) -> str:
    """Why no candidate meets the brief."""
    found: dict[str, list[float]] = {}
    for name, value in (each for scaling in tried for each in scaling.blocks()):
        found.setdefault(name, []).append(value)
    causes = []
    for name, values in found.items():
        key, kind = _NAMES[name]
        best = units.from_si(max(values) if key.startswith("min") else min(values), kind, 2)
        margin = " with half the gap left," * key.startswith("min_load")
        causes.append(f"{key}, which would be about {best} at best{margin} if the rest of the brief is kept")
    text = "; or by ".join(causes) or " and ".join(tried[0].hopeless()) + " together"
    most = units.from_si(brief.max_pressure, units.PRESSURE)
    remedy = "Ease that, or allow another size or more pressure."
    return f"The brief cannot be met at up to {most}. It is blocked by {text}. {remedy}"
