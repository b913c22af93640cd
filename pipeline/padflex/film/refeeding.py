"""Films whose supplies and restrictors a timeline has changed. They keep their meshes, and what was sized for them."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace

from padflex.case.model import Case
from padflex.case.restrictors import Restrictor
from padflex.film.base import Film
from padflex.film.gas_flows import GasFilm
from padflex.film.liquid import LiquidFilm
from padflex.film.supplies import DuctSupply, PumpSupply, Supply


def _supply(case: Case, bearing: str, supply: Supply, table: Restrictor) -> Supply:
    pressure = case.bearings[bearing].supply_pressure if table.supply_pressure is None else table.supply_pressure
    if isinstance(supply, DuctSupply) or not math.isfinite(supply.pressure):
        return supply
    if not isinstance(supply, PumpSupply):
        return replace(supply, changed_pressure=pressure)
    flow = case.pumps[supply.name].flow
    fixed_flow = (flow or 0.0) if supply.fixed_flow else 0.0
    return replace(supply, changed_pressure=pressure, changed_flow=flow, fixed_flow=fixed_flow)


def refed(films: Sequence[Film], case: Case) -> list[Film]:
    """The films of a case as it was written, for that `case` as it stands at some time."""
    supplies: dict[Supply, Supply] = {}  # those that several recesses share stay shared
    found = []
    for film in films:
        twin = copy.copy(film)
        twin.table = case.bearings[film.bearing]
        if isinstance(twin, GasFilm):
            assert case.fluid.kind == "gas"
            twin.connect(case.fluid)
        elif isinstance(twin, LiquidFilm):
            tables = twin.table.restrictors[film.first_recess :][: film.footprint.recesses]
            feeds = []
            for feed, table in zip(twin.feeds, tables):
                supply = supplies.setdefault(feed.supply, _supply(case, film.bearing, feed.supply, table))
                feeds.append(replace(feed, supply=supply, law=feed.law_for(table)))
            twin.feeds = feeds + twin.feeds[len(feeds) :]  # the joined edges follow the recesses
        found.append(twin)
    return found
