"""One layout over all stock clearances, pressures and oils, by the laws by which a laminar film scales.

Stiffness goes with p / h, flow with p h^3 / viscosity, and friction with viscosity / h. The flow of a gas goes with the
square of its absolute pressure. One rigid solve gives the factors, and each solve of the full model corrects them.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from padflex.analysis.solve import solve_at
from padflex.briefs.brief import Brief
from padflex.briefs.choices import Choice, GasChoice
from padflex.briefs.layouts import LAYOUTS, LOW_SUPPLY, OIL_CONDITIONS, SUPPLY_TEMPERATURE, collar_diameters, tables_of
from padflex.case import units
from padflex.case.libraries.fluids import library_fluid
from padflex.case.model import make_case
from padflex.case.tables.fluids import Liquid, with_library
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.results import Result, State
from padflex.support.arrays import Floats, Mask

OILS = [f"ISO VG {grade}" for grade in (2, 3, 5, 7, 10, 15, 22, 32, 46, 68, 100)]
_CLEARANCES = 1e-6 * np.array(
    [6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 60, 70, 80, 100, 120, 150, 200, 300]
)
_PRESSURES = 1e5 * np.array(
    [0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 125, 150, 200, 300]
)
_SPARE = 1.2  # on each limit, for the tolerances of the drawing
_LEAST_SPARE = 1.04  # where no candidate has that much; it is for the rounding of the restrictors
_KNOWN_VISCOSITY = 0.1
_FILM_RISE = 3.0  # kelvin: about how much warmer a film is than its supply
_LIFTS = 0.8  # the share of what a seated recess can lift that its load may be
_GAS_RATIO = 0.65  # of the pressure under a hole to the supply's
_AXIAL_SHARE = 0.6  # of the supply pressure on a thrust film's effective area: what the axial load may be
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


def unloaded(brief: Brief, choice: Choice) -> State:
    """Rigid, centred, and so slow that its friction is laminar. An oil has one viscosity, and a high one."""
    tables = {key: own for key, own in tables_of(brief, choice).items() if key not in ("parts", "frame", "dynamics")}
    if not brief.is_on_gas:
        tables["fluid"] = {"name": choice.fluid, "viscosity": f"{_KNOWN_VISCOSITY} Pa*s"}
    tables["operation"] = {"speed": f"{brief.speed / 100} rad/s", "velocity": {"x": f"{brief.velocity / 100} m/s"}}
    tables["loads"] = {name: {"at": load["plane"]} for name, load in tables.get("loads", {}).items()}
    return solve_at(PartCache(use_cache=False), make_case(tables), "coarse", Resolution.of("coarse")).state


def oil_of(name: str) -> Liquid:
    return Liquid.model_validate(with_library({"name": name, "temperature": f"{SUPPLY_TEMPERATURE} K"}))


def _thrust_area(brief: Brief, choice: Choice) -> float:
    """The effective one of a spindle's thrust film."""
    inner, outer = collar_diameters(brief, choice)
    return math.pi / 4 * (outer**2 - inner**2) * choice.size**2 * (0.35 if brief.is_on_gas else 0.6)


def _thrust_pressure(brief: Brief, choice: Choice) -> float:
    """The least stock one that carries a spindle's axial load, and dwarfs the pressure of the oil's whirling.

    Where the brief has no axial load, that is taken to be half of the radial one.
    """
    inner, outer = collar_diameters(brief, choice)
    whirling = 0.15 * 900 * (brief.speed * choice.size / 2) ** 2 * (outer**2 - inner**2)
    needed = max((brief.axial_load or brief.load / 2) / (_AXIAL_SHARE * _thrust_area(brief, choice)), 35 * whirling)
    return float(_PRESSURES[min(np.searchsorted(_PRESSURES, max(needed, 2e5)), len(_PRESSURES) - 1)])


def _candidates(brief: Brief, size: float, slenderness: float, land: float) -> list[Choice]:
    least = 2.2e-6 * (1e3 * size) ** 0.45  # about twice the tolerance of grade IT5
    least *= 0.7 if brief.is_on_gas else 1
    clearances = _CLEARANCES[(least <= _CLEARANCES) & ((2.5 if brief.is_on_gas else 5) * least >= _CLEARANCES)].tolist()
    highest = brief.highest_pressure
    pressures = sorted({*_PRESSURES[(highest >= _PRESSURES) & (2e5 * brief.is_on_gas <= _PRESSURES)].tolist(), highest})
    fluids = [library_fluid(brief.oil)["name"]] if brief.oil else OILS
    first = (GasChoice if brief.is_on_gas else Choice)(size, slenderness, land, 0.0, 0.0, "")
    for_thrust = _thrust_pressure(brief, first) if brief.kind == "spindle" and not brief.is_on_gas else math.inf
    usual_ratio = _GAS_RATIO if brief.is_on_gas else 0.5
    return [
        replace(
            first,
            clearance=clearance,
            pressure=pressure,
            fluid=fluid,
            # A pad alone has the pressure that its load gives it.
            ratio=round(brief.load / first.pad_areas[0] / pressure, 4) if brief.kind == "pad" else usual_ratio,
            thrust_pressure=min(for_thrust, pressure),
        )
        for clearance, pressure, fluid in itertools.product(clearances, pressures, fluids)
    ]


def _squares(pressure: Floats | float) -> Floats | float:
    """That of the absolute pressure under a gas's holes, less that of the ambient one."""
    return pressure * (pressure + 2 * units.ATMOSPHERE)


class Scaling:
    """Arrays run over the candidates. Those of the flow and the power are in the worst of the conditions."""

    def __init__(self, brief: Brief, size: float, slenderness: float, land: float) -> None:
        self.brief = brief
        self.choices = _candidates(brief, size, slenderness, land)
        columns = [(each.clearance, each.pressure, each.thrust_pressure, each.ratio) for each in self.choices]
        self.gap, self.pressure, self._thrust_pressure, self.ratio = np.transpose(columns)
        effective, seated = self.choices[0].pad_areas
        self._highest_ratio = min(0.7, _LIFTS * seated / effective) if brief.kind == "pad" else 1.0
        self.allowed: Mask = (self.ratio > 0.1) & (self.ratio < self._highest_ratio)
        self.compliance = 0.0  # of the parts
        self._carried = 0.45  # the share of the gap that the load may close
        self._corrections = dict.fromkeys(_NAMES, 1.0)

        pressure = 5e5 if brief.is_on_gas else 4e6
        ratio = _GAS_RATIO if brief.is_on_gas else 0.5
        middle = self.choices[len(self.choices) // 2]
        known = replace(middle, pressure=pressure, thrust_pressure=pressure, ratio=ratio)
        state = unloaded(brief, known)
        wider = self.gap / known.clearance
        lift = self.pressure / pressure * self.ratio * (1 - self.ratio) / (ratio * (1 - ratio))
        self._film_stiffness = stiffness_of(brief, state) * lift / wider * (LOW_SUPPLY if brief.is_on_gas else 1)
        self._viscosity = np.full(len(wider), _KNOWN_VISCOSITY)
        friction = 1e4 * state.friction_power / wider
        if brief.is_on_gas:
            self._flow = state.flow * wider**3 * _squares(self.ratio * self.pressure) / _squares(ratio * pressure)
            self._power = self._flow * units.ATMOSPHERE * np.log1p(self.pressure / units.ATMOSPHERE) + friction
            self._rise = 0 * wider
        else:
            self._scale_the_oil(state, self.ratio / ratio * wider**3 / pressure, friction)

    def _scale_the_oil(self, state: State, flow_share: Floats, friction: Floats) -> None:
        """`flow_share` is for each pascal of supply. It and the `friction` are at the known viscosity."""
        in_thrust = sum(own.flow for name, own in state.bearings.items() if name.endswith("_thrust"))
        supplies = ((state.flow - in_thrust, self.pressure), (in_thrust, self._thrust_pressure))
        flow, pumping = (flow_share * sum(own * pressure**power for own, pressure in supplies) for power in (1, 2))
        oils = {name: oil_of(name) for name in {each.fluid for each in self.choices}}
        rises = [_FILM_RISE + warming for warming in (0.0, *OIL_CONDITIONS.values())]
        constants = {name: [oil.heat_per_kelvin, *map(oil.viscosity_at, rises)] for name, oil in oils.items()}
        heat_per_kelvin, *viscosities = np.transpose([constants[each.fluid] for each in self.choices])
        thinner = _KNOWN_VISCOSITY / np.array(viscosities)
        powers = pumping * thinner + friction / thinner
        self._viscosity = viscosities[0]
        self._flow = flow * thinner.max(axis=0)
        self._power = powers.max(axis=0)
        self._rise = (powers / (heat_per_kelvin * flow * thinner)).max(axis=0)

    @property
    def _figures(self) -> dict[str, Floats]:
        load = self._carried * self._film_stiffness * self.gap
        figures = {
            "stiffness": 1 / np.maximum(1 / np.maximum(self._film_stiffness, 1) + self.compliance, 1e-15),
            "rise": self._rise,
            "flow": self._flow,
            "power": self._power,
            "load": np.where(self.allowed, np.inf, 0) if self.brief.kind == "pad" else load,
            "axial_load": 1.25 * _AXIAL_SHARE * _thrust_area(self.brief, self.choices[0]) * self._thrust_pressure,
        }
        return {name: own * self._corrections[name] for name, own in figures.items()}

    def _kept(self, spare: float) -> dict[str, Mask]:
        """Which candidates keep each limit."""
        brief = self.brief
        figures = self._figures
        least = {"stiffness": brief.stiffness, "load": brief.load, "axial_load": brief.axial_load}
        most = {"rise": brief.max_rise or _USUAL_RISE, "flow": brief.max_flow, "power": brief.max_power}
        kept = {name: figures[name] >= spare * limit for name, limit in least.items() if limit}
        return kept | {name: spare * figures[name] <= limit for name, limit in most.items() if limit}

    def best(self, is_last_resort: bool) -> int | None:
        """The one of least power that meets the brief. A wider gap is easier to make, and is worth a little power."""
        kept = self._kept(_LEAST_SPARE if is_last_resort else _SPARE)
        met = np.flatnonzero(np.all([self.allowed, *kept.values()], axis=0))
        cost = self._figures["power"] * self.gap**-0.5 * (1 + (2e-3 / self._viscosity) ** 0.5)
        return int(met[cost[met].argmin()]) if len(met) else None

    def avoid_heat(self, place: int) -> None:
        """After a candidate that cavitates, whirls or has no solution: its supply is too weak for its speed."""
        strength = self.pressure * self.gap**2 / self._viscosity
        self.allowed &= strength > 1.3 * strength[place]

    def lift_better(self, place: int) -> None:
        """After a candidate that may not lift off."""
        self.allowed &= self.pressure > 1.1 * self.pressure[place]

    def correct(self, place: int, result: Result) -> None:
        """From the full model's result for a candidate that fell short."""
        self.allowed[place] = False
        states = [result.state, *filter(None, (result.conditions or {}).values())]
        softest = min(stiffness_of(self.brief, state) for state in states)
        self.compliance = 1 / max(softest, 1) - 1 / self._film_stiffness[place]
        found = {
            "flow": max(state.flow for state in states),
            "power": max(state.total_power for state in states),
            "rise": max(state.temperature_rise or 0.0 for state in states),
        }
        if axial := (result.requirements or {}).get(_NAMES["axial_load"][0]):
            found["axial_load"] = axial.value or 0.0
        for name, value in found.items():
            if expected := self._figures[name][place]:
                self._corrections[name] *= value / expected
        if (closed := 1 - min(state.min_clearance for state in states) / self.gap[place]) > 0.45:
            share = self.brief.load / (self._film_stiffness * self.gap)[place]
            self._carried = min(self._carried, share * 0.5 / closed)

    def blocks(self) -> Iterator[tuple[str, float]]:
        """Each requirement without which the brief could be met, and the best that it could then have."""
        kept = self._kept(_LEAST_SPARE)
        figures = self._figures
        if self.brief.kind == "pad" and self.ratio.min() >= self._highest_ratio:
            yield "load", self.brief.load * self._highest_ratio / float(self.ratio.min())
            return
        for name in kept:
            rest = np.all([self.allowed, *(own for other, own in kept.items() if other != name)], axis=0)
            if rest.any():
                best = max if _NAMES[name][0].startswith("min") else min
                yield name, float(best(figures[name][rest]))

    def hopeless(self) -> list[str]:
        """The requirements that no candidate meets, even alone; or else all."""
        kept = self._kept(_LEAST_SPARE)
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
        margin = " with a margin to lift it and half the gap left," * key.startswith("min_load")
        causes.append(f"{key}, which would be about {best} at best{margin} if the rest of the brief is kept")
    text = "; or by ".join(causes) or " and ".join(tried[0].hopeless()) + " together"
    most = units.from_si(brief.highest_pressure, units.PRESSURE)
    remedy = "Ease that, or allow another size or more pressure."
    return f"The brief cannot be met at up to {most}. It is blocked by {text}. {remedy}"
