"""Giving the liquid films of a case their restrictors, and joining these to their supplies."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.film.feed import Feed
from padflex.film.restrictors import DividerOutlet, Restrictor, Unrestricted, capillary, sized
from padflex.film.reynolds import LiquidFilm, LiquidState
from padflex.film.supplies import STROKE, Duct, Inlet, Pump, Supply
from padflex.film.turbulence import Oil
from padflex.surfaces import Motion


class _Plumbing:
    def __init__(self, case: Case, oil: Oil) -> None:
        self.case, self.oil = case, oil
        self.ducts: dict[str, Duct] = {}
        self.outlets: dict[tuple[str, int], Pump] = {}
        self.shares: dict[str, float] = {}  # the sum over each pump's divider
        self.demands: dict[Pump, list[tuple[Any, float]]] = {}  # each restrictor, with its recess's conductance
        self._nominal: dict[Any, tuple[Any, Any]] = {}
        for name, table in case.pumps.items():
            outlets = list(table.outlets(case.bearings))
            line = capillary(table.line.length, table.line.diameter, table.line.entry_loss) if table.line else None
            relief, divides = case.bearings[outlets[0][0]].supply_pressure or 0.0, outlets[0][2].kind == "divider"
            limit = min(table.flow or math.inf, line.flow(relief * (1 - 1e-3), oil) if line else math.inf)
            fixed_flow = 0.0 if table.pressure_compensated else table.flow or 0.0
            pump = Pump(relief, name, limit, line, oil, divides, limit, 1.5, fixed_flow)
            self.outlets |= {(bearing, recess): pump for bearing, recess, _ in outlets}
            self.shares[name] = sum(spec.share for _, _, spec in outlets if divides)

    def _supply(self, film: LiquidFilm, recess: int, spec: Any) -> Supply:
        if spec.kind == "duct":
            bearings = self.case.bearings.values()
            supplies = (
                own.supply_pressure or each.supply_pressure or 0 for each in bearings for own in each.restrictors
            )
            highest = max(supplies) or 1e6
            duct = Duct(highest, spec.name, highest * film.clearance**3 / self.oil.viscosity)
            return self.ducts.setdefault(spec.name, duct)
        own = Supply(spec.supply_pressure or film.table.supply_pressure or math.inf)
        return self.outlets.get((film.bearing, recess), own)

    def _sized(self, film: LiquidFilm, recess: int, spec: Any, supply: Any, pressure: float, flow: float) -> Restrictor:
        if spec.kind == "divider":
            return DividerOutlet(0.0, spec.share / self.shares[supply.name], supply).opened(0.0)
        across = spec.facing(film.bearing, recess, 1)[0] if spec.kind == "land" else film.bearing
        try:
            if spec.pressure_ratio and flow <= 0:
                raise KeyProblem(
                    "pressure_ratio",
                    "the neighbouring recesses alone give this one a higher pressure. Raise the ratio.",
                )
            return sized(spec, supply.pressure, pressure, flow, self.oil, self.case.bearings[across].clearance)
        except KeyProblem as problem:
            raise KeyProblem(f"bearings.{film.bearing}.restrictor.{recess}.{problem.key}", str(problem)) from None

    def _still(self, film: LiquidFilm, feeds: list[tuple[int, Any, Supply]]) -> tuple[Any, Any]:
        """The recesses' pressures and flows on the rigid, centred film, with those at their ratio that have one."""
        inlets, restrictors = [], []
        for recess, spec, supply in feeds:
            usual = Inlet(supply.pressure) if spec.kind not in ("duct", "divider") else supply.inlet(0.0)
            inlets.append(Inlet(spec.pressure_ratio * supply.pressure) if spec.pressure_ratio else usual)
            restrictors.append(Unrestricted() if spec.pressure_ratio else self._sized(film, recess, spec, supply, 0, 0))
        key = film.grid, film.clearance, film.entry_loss, *inlets, *(spec for _, spec, _ in feeds)
        if key not in self._nominal or any(spec.kind in ("divider", "land") for _, spec, _ in feeds):
            feed = Feed(inlets, restrictors, [self.oil] * len(inlets))
            state = LiquidState(film, np.full(film.grid.count, film.clearance), Motion(), self.oil, feed)
            self._nominal[key] = state.recess_pressures.tolist(), state.recess_flows.tolist()
        return self._nominal[key]

    def connect(self, film: LiquidFilm) -> None:
        specs = film.table.restrictors[film.first_recess :][: film.footprint.recesses]
        feeds = [
            (recess, spec, self._supply(film, recess, spec)) for recess, spec in enumerate(specs, film.first_recess)
        ]
        film.supplies = [supply for _, _, supply in feeds]
        pumps = [supply if isinstance(supply, Pump) else None for supply in film.supplies]
        pressures = flows = [0.0] * len(specs)
        if any(pumps) or any(spec.pressure_ratio for spec in specs):
            pressures, flows = self._still(film, feeds)
        film.restrictors = [self._sized(film, *feed, *state) for feed, *state in zip(feeds, pressures, flows)]
        for pump, restrictor, pressure, flow in zip(pumps, film.restrictors, pressures, flows):
            if pump and flow > 0 < pressure:
                self.demands.setdefault(pump, []).append((restrictor, flow / pressure))

    def start(self, pump: Pump) -> None:
        """Put the zero of a pump's coordinate where it meets the demand of the centred, still machine."""
        restrictors, conductances = zip(*self.demands[pump])

        def demand(pressure: float) -> float:
            if pump.divides:
                return pressure / sum(outlet.share**2 / own for outlet, own in self.demands[pump])
            feed = Feed([Inlet(pressure)] * len(restrictors), restrictors, [self.oil] * len(restrictors))
            return float(feed.settle(np.zeros(len(restrictors)), np.diag(conductances)).flows.sum())

        def shortfall(start: float) -> float:
            delivery = pump.delivery(start * STROKE)
            return (demand(delivery.inlet.pressure) - delivery.flow) / pump.usual_flow

        pump.usual_flow, pump.start = min(demand(pump.pressure), pump.limit), 0.0
        pump.start = brentq(shortfall, 0, 40, xtol=1e-6)


def connect(case: Case, films: Sequence[LiquidFilm]) -> None:
    """Restrictors are sized on the rigid, centred, still film, at the stated supply pressure. Raises KeyProblem."""
    plumbing = _Plumbing(case, films[0].oil_at(0.0))
    for film in films:
        plumbing.connect(film)
    for pump in plumbing.demands:
        plumbing.start(pump)
