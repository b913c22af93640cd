"""Giving each recess of a liquid film its supply, and its restrictor at its final size.

A restrictor that is given by a `pressure_ratio` is sized on the rigid, centred, still film, at the stated supply
pressure. It keeps that size whatever happens to the machine afterwards.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from padflex.case.model import Case
from padflex.case.restrictors import Restrictor
from padflex.case.restrictors.base import DesignPoint, Law, Pressures
from padflex.case.restrictors.tubes import capillary
from padflex.case.restrictors.unrestricted import Duct, OpenLaw
from padflex.case.schema import KeyProblem
from padflex.film.feed import Feed
from padflex.film.liquid import LiquidFilm, LiquidState, RecessFeed
from padflex.film.supplies import DuctSupply, PumpSupply, Supply
from padflex.fluids.oil import Oil
from padflex.surfaces import Motion


class _Recess(NamedTuple):
    """A recess that has its supply, but no law yet."""

    number: int  # in its bearing
    table: Restrictor
    supply: Supply


class _AtRest(NamedTuple):
    """The pressure and the flow of each recess of the rigid, centred, still film."""

    pressures: list[float]
    flows: list[float]


class Plumbing:
    """The supplies of one case. `oil` is that at the supply temperature."""

    def __init__(self, case: Case, oil: Oil) -> None:
        self._case = case
        self._oil = oil
        self._ducts: dict[str, DuctSupply] = {}
        self._pumps: dict[tuple[str, int], PumpSupply] = {}  # by the bearing and the number of each recess
        self._divider_shares: dict[str, float] = {}  # the sum over the outlets of each pump's divider
        self._known_at_rest: dict[Hashable, _AtRest] = {}  # so that equal pads are solved once
        for name in case.pumps:
            self._add_pump(name)

    def _add_pump(self, name: str) -> None:
        table = self._case.pumps[name]
        outlets = list(table.outlets(self._case.bearings))
        relief_pressure = self._case.bearings[outlets[0][0]].supply_pressure or 0.0
        shares = [restrictor.share for _, _, restrictor in outlets if restrictor.kind == "divider"]
        line = capillary(table.line.length, table.line.diameter, table.line.entry_loss) if table.line else None
        most_flow = table.flow or math.inf
        if line:  # it leaves the restrictors some pressure
            most_flow = min(most_flow, line.flow(Pressures(relief_pressure, 1e-3 * relief_pressure), self._oil))
        fixed_flow = 0.0 if table.pressure_compensated else table.flow or 0.0
        pump = PumpSupply(relief_pressure, name, most_flow, line, bool(shares), fixed_flow, table.accumulator)
        self._pumps |= {(bearing, recess): pump for bearing, recess, _ in outlets}
        self._divider_shares[name] = sum(shares)

    def _duct(self, name: str, clearance: float) -> DuctSupply:
        pressures = [
            restrictor.supply_pressure or bearing.supply_pressure or 0
            for bearing in self._case.bearings.values()
            for restrictor in bearing.restrictors
        ]
        highest = max(pressures) or 1e6
        return self._ducts.setdefault(name, DuctSupply(highest, name, highest * clearance**3 / self._oil.viscosity))

    def _supply(self, film: LiquidFilm, number: int, table: Restrictor) -> Supply:
        if table.kind == "duct":
            return self._duct(table.name, film.clearance)
        if pump := self._pumps.get((film.bearing, number)):
            return pump
        return Supply(table.supply_pressure or film.table.supply_pressure or math.inf)

    def _design(self, film: LiquidFilm, recess: _Recess, pressure: float, flow: float) -> DesignPoint:
        """A restrictor that is given by a ratio passes `flow` into its recess at `pressure`."""
        _, table, supply = recess
        pump = supply if isinstance(supply, PumpSupply) else None
        across = table.facing(film.bearing, recess.number, 1)[0] if table.kind == "land" else film.bearing
        return DesignPoint(
            Pressures(supply.pressure, pressure),
            flow,
            self._oil,
            land_gap=self._case.bearings[across].clearance,
            divider_shares=self._divider_shares[pump.name] if pump else 1.0,
            pump_flow=pump.most_flow if pump else 0.0,
        )

    def _law(self, film: LiquidFilm, recess: _Recess, design: DesignPoint) -> Law:
        table = recess.table
        key = f"bearings.{film.bearing}.restrictor.{recess.number}"
        if table.pressure_ratio and design.flow <= 0:
            fault = "the neighbouring recesses alone give this one a higher pressure. Raise the ratio."
            raise KeyProblem(f"{key}.pressure_ratio", fault)
        try:
            return table.law(design)
        except KeyProblem as problem:
            raise KeyProblem(f"{key}.{problem.key}", str(problem)) from None

    def _at_rest(self, film: LiquidFilm, recesses: Sequence[_Recess]) -> _AtRest:
        """A recess that has a `pressure_ratio` is held at that share of its supply pressure."""
        pressures = []
        laws = []
        for recess in recesses:
            ratio = recess.table.pressure_ratio
            pressures.append(ratio * recess.supply.pressure if ratio else recess.supply.usual_pressure)
            laws.append(OpenLaw() if ratio else self._law(film, recess, self._design(film, recess, 0.0, 0.0)))
        key = (film.grid, film.clearance, film.entry_loss, *pressures, *laws)
        if key not in self._known_at_rest:
            feed = Feed(np.array(pressures), laws, [self._oil] * len(laws))
            state = LiquidState(film, np.full(film.grid.count, film.clearance), Motion(), feed)
            self._known_at_rest[key] = _AtRest(state.recess_pressures.tolist(), state.recess_flows.tolist())
        return self._known_at_rest[key]

    def feeds_of(self, film: LiquidFilm, sized: Sequence[RecessFeed] = ()) -> list[RecessFeed]:
        """One for each recess of a film, and then for each of its joined edges. Raises KeyProblem.

        With the feeds of the same film as they were `sized` in another state, the restrictors are those.
        """
        tables = film.table.restrictors[film.first_recess :][: film.footprint.recesses]
        tables += tuple(Duct(kind="duct", name=name) for name in film.table.joined_edges.values())
        recesses = [
            _Recess(number, table, self._supply(film, number, table))
            for number, table in enumerate(tables, film.first_recess)
        ]
        if sized:
            return [
                replace(feed, table=recess.table, supply=recess.supply, law=feed.law_for(recess.table))
                for recess, feed in zip(recesses, sized)
            ]
        at_rest = _AtRest([0.0] * len(recesses), [0.0] * len(recesses))
        if any(recess.table.pressure_ratio or isinstance(recess.supply, PumpSupply) for recess in recesses):
            at_rest = self._at_rest(film, recesses)
        feeds = []
        for recess, pressure, flow in zip(recesses, *at_rest):
            design = self._design(film, recess, pressure, flow)
            conductance = flow / pressure if flow > 0 and pressure > 0 else 0.0
            feeds.append(RecessFeed(recess.table, recess.supply, self._law(film, recess, design), design, conductance))
        return feeds
