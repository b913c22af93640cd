"""Restrictors in sizes that can be ordered, each with the flow test that it must pass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.case import units
from padflex.case.bearings.gas import GasTable
from padflex.case.model import Case
from padflex.case.restrictors.base import Pressures
from padflex.case.restrictors.stock import STOCK_BORES, stock_restrictor
from padflex.case.schema import as_written
from padflex.case.tables.fluids import Gas
from padflex.film.liquid import LiquidFilm, RecessFeed
from padflex.film.making import films_of
from padflex.film.nozzle import Nozzle
from padflex.fluids.oil import Oil
from padflex.meshing.resolution import fineness_of
from padflex.support.paths import dotted

_BORE_STEPS = (5e-5, 2.54e-5)  # a bore that is a whole number of one of these can be bought
_DRILL_STEP = 1e-5
_OWN_SIZES = ("length", "diameter", "width", "gap", "flow")


def _feeds(case: Case) -> dict[str, list[RecessFeed]]:
    """Those of each bearing's recesses."""
    found: dict[str, list[RecessFeed]] = {}
    for film in films_of(case, fineness_of("normal")):
        if isinstance(film, LiquidFilm):
            found.setdefault(film.bearing, []).extend(film.feeds[: film.footprint.recesses])
    return found


def _is_stock(bore: float) -> bool:
    return any(abs(bore / step - round(bore / step)) < 1e-6 for step in _BORE_STEPS)


def _to_three_digits(value: Any) -> Any:
    """A length that is round in inches stays as it is."""
    if not isinstance(value, units.Quantity) or (value.kind.si == "m" and _is_stock(value.si)):
        return value
    return units.from_si(value.si, value.kind, 3)


def _in_stock_sizes(feed: RecessFeed) -> dict[str, Any]:
    """The table of the nearest restrictor that can be ordered."""
    table = feed.table
    facts = feed.law.facts(feed.design.flow, feed.design.oil)
    written = as_written(table, "pressure_ratio")
    sizes: dict[str, float] = {}
    if table.kind in ("capillary", "slot") and "length" not in facts:
        written["kind"], sizes = stock_restrictor(facts["drag"], feed.design.flow, feed.design.oil)
    elif table.kind == "capillary" and not _is_stock(facts["diameter"]):
        bore = min(STOCK_BORES, key=lambda stock: abs(math.log(stock / facts["diameter"])))
        sizes = {"diameter": bore, "length": facts["length"] * (bore / facts["diameter"]) ** 4}
    elif table.kind == "orifice" and not _is_stock(facts["diameter"]):
        sizes = {"diameter": max(round(facts["diameter"] / _DRILL_STEP), 1) * _DRILL_STEP}
    elif table.pressure_ratio:
        written |= table.as_built(facts, 0.0)
    written |= {key: units.Quantity.of(size, units.LENGTH) for key, size in sizes.items()}
    return {key: _to_three_digits(value) if key in _OWN_SIZES else value for key, value in written.items()}


def with_stock_restrictors(case: Case) -> Case:
    """The case with restrictors that can be ordered. Its outlines must have been read."""
    changes = {}
    for name, feeds in _feeds(case).items():
        if any(feed.table.sized for feed in feeds):
            tables = list(map(_in_stock_sizes, feeds))
            changes[f"{dotted('bearings', name)}.restrictor"] = tables[0] if tables[1:] == tables[:-1] else tables
    return case.with_values(changes)


@dataclass(frozen=True)
class Order:
    """Like restrictors or holes. In their test they discharge into the open, at the supply's temperature."""

    kind: str
    sizes: tuple[tuple[str, float], ...]  # by their keys in a result's `restrictors`
    test_pressure: float
    test_flow: float  # of a gas, at ambient pressure

    @property
    def narrowest(self) -> float:
        """The passage that dirt would block first."""
        return min((size for key, size in self.sizes if key in ("diameter", "gap")), default=math.inf)


def _of_a_restrictor(case: Case, feed: RecessFeed) -> Order:
    """It is tested at half of its supply pressure, which is about what it takes in use."""
    liquid = case.fluid
    assert liquid.kind == "liquid"
    supply = feed.supply.pressure
    pressure = float(f"{supply / 2:.2g}") if math.isfinite(supply) else 1e6
    oil = Oil(liquid.viscosity_at(pressure / liquid.heat_per_kelvin / 2), liquid.density, liquid.turbulence)
    flow = feed.law.flow(Pressures(pressure, 0.0), oil)
    facts = feed.law.facts(flow, oil)
    keys = ("diameter", "width", "gap", "length", "set_flow", "set_pressure", "membrane_compliance")
    return Order(feed.table.kind, tuple((key, facts[key]) for key in keys if key in facts), pressure, flow)


def _of_a_hole(gas: Gas, table: GasTable) -> Order:
    nozzle = Nozzle(gas, table.bore, gas.ambient_pressure + table.supply_pressure, table.discharge_coefficient)
    mass_flow = float(nozzle.flow(np.array(gas.ambient_pressure), np.array(1.0)))
    flow = mass_flow * gas.gas_constant * gas.temperature / gas.ambient_pressure
    return Order("hole", (("diameter", table.bore),), table.supply_pressure, flow)


def _each(case: Case) -> Iterator[tuple[Order, str, int]]:
    if case.fluid.kind == "liquid":
        for name, feeds in _feeds(case).items():
            for recess, feed in enumerate(feeds):
                if feed.table.kind not in ("none", "duct"):
                    yield _of_a_restrictor(case, feed), name, recess
        return
    for film in films_of(case, fineness_of("coarse")):
        if isinstance(film.table, GasTable) and film.table.bore:
            order = _of_a_hole(case.fluid, film.table)
            yield from ((order, film.bearing, hole) for hole in range(getattr(film, "holes", 0)))


def orders_of(case: Case) -> dict[Order, dict[str, list[int]]]:
    """Each kind, with the numbers of the recesses or holes that take it, by their bearing."""
    found: dict[Order, dict[str, list[int]]] = {}
    for order, bearing, number in _each(case):
        found.setdefault(order, {}).setdefault(bearing, []).append(number)
    return found
