"""What feeds the bearings: the pump, the filter, the accumulator and the chiller; or a gas's supply.

What the case itself gives is taken over. The rest follows from the worst of its conditions, by rules of thumb.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from padflex.case import units
from padflex.case.bearings.pumps import Accumulator
from padflex.case.model import Case
from padflex.results import Result, State

RESERVE = 1.1  # of the pump's flow, beyond what the widest gaps and the thinnest oil take
RUN_DOWN_TIME = 10.0  # seconds in which an accumulator may fall to half of its pressure
USUAL_PUMP_EFFICIENCY = 0.8
_FILTERS = tuple(1e-6 * size for size in (1, 2, 3, 5, 10, 15, 25))
_ACCUMULATORS = tuple(1e-3 * litres for litres in (0.075, 0.16, 0.32, 0.5, 0.75, 1, 1.4, 2, 3.5, 6, 10, 20, 32, 50))


class Supply(NamedTuple):
    """A pump, or a gas's line."""

    name: str  # of a pump in the case
    pressure: float
    flow: float
    needed_flow: float  # without the reserve


@dataclass(frozen=True)
class Plant:
    supplies: list[Supply]
    reduced: dict[float, list[str]]  # the bearings that take a lower pressure, by that pressure
    filter_rating: float  # absolute: a third of the narrowest passage
    store: float  # the volume of an accumulator or of a gas's receiver
    precharge: float
    is_store_given: bool
    motor_power: float
    heat: float  # that a chiller must take from the oil
    temperatures: tuple[float, float]  # the lowest and the highest of the supply in which it was judged


def _supplies(case: Case, states: list[State], widening: float) -> Iterator[Supply]:
    """Each pump of the case; and one for all that is left."""

    def most(names: Iterable[str]) -> float:
        return widening * max(sum(state.bearings[name].flow for name in names) for state in states)

    pressures = {name: _pressure_of(case, name, states) for name in case.bearings}
    left = [name for name, pressure in pressures.items() if pressure]
    for pump_name, pump in case.pumps.items():
        names = [name for name in pressures if name in (pump.bearings or pressures)]
        left = [name for name in left if name not in names]
        yield Supply(pump_name, max(map(pressures.__getitem__, names)), pump.flow or RESERVE * most(names), most(names))
    if left:
        flow = min(most(left), widening * max(state.flow for state in states))  # oil may pass through two bearings
        yield Supply("", max(map(pressures.__getitem__, left)), RESERVE * flow, flow)


def _pressure_of(case: Case, name: str, states: list[State]) -> float:
    """A pump that forces its flow must reach twice the recess's pressure, for the loads that are not foreseen."""
    bearing = case.bearings[name]
    given = max([bearing.supply_pressure or 0.0, *(each.supply_pressure or 0.0 for each in bearing.restrictors)])
    is_forced = any(each.kind == "constant_flow" for each in bearing.restrictors)
    return given or is_forced * 2 * max(state.bearings[name].max_pressure for state in states)


def _accumulator_for(pressure: float, flow: float) -> tuple[float, float]:
    """Its volume in a stock size, and its precharge."""
    precharge = 0.45 * pressure
    of_unit_volume = Accumulator.model_construct(volume=1.0, precharge=precharge, exponent=1.4)
    given = of_unit_volume.oil_at(pressure, pressure)[0] - of_unit_volume.oil_at(pressure / 2, pressure)[0]
    volume = flow * RUN_DOWN_TIME / given
    return next((stock for stock in _ACCUMULATORS if stock >= volume), volume), precharge


def plant_of(case: Case, result: Result, widening: float, narrowest: float) -> Plant:
    """`widening` is the flow at the drawing's limits over the design's, and `narrowest` a restrictor's passage."""
    states = [result.state, *filter(None, (result.conditions or {}).values())]
    supplies = list(_supplies(case, states, widening))
    pressure = max((supply.pressure for supply in supplies), default=0.0)
    flow = sum(supply.needed_flow for supply in supplies)
    reduced: dict[float, list[str]] = {}
    for name, bearing in case.bearings.items():
        if not case.pumps and 0 < (own := bearing.supply_pressure or 0.0) < pressure:
            reduced.setdefault(own, []).append(name)
    passage = min(narrowest, *(state.min_clearance for state in states))
    given = next((pump.accumulator for pump in case.pumps.values() if pump.accumulator), None)
    store = precharge = 0.0
    if given:
        store, precharge = given.volume, given.precharge
    elif pressure and case.fluid.kind == "gas":
        store = flow * RUN_DOWN_TIME * units.ATMOSPHERE / (pressure / 2)
    elif pressure:
        store, precharge = _accumulator_for(pressure, flow)
    efficiency = USUAL_PUMP_EFFICIENCY
    if case.circuit and "pump_efficiency" in case.circuit.model_fields_set:
        efficiency = case.circuit.pump_efficiency
    motor_power = sum(supply.pressure * supply.flow for supply in supplies) / efficiency
    extra_heat = case.circuit.extra_heat if case.circuit else 0.0
    temperatures = [state.heat.supply_temperature for state in states if state.heat] or [case.fluid.temperature or 0.0]
    return Plant(
        supplies=supplies,
        reduced=reduced,
        filter_rating=max((size for size in _FILTERS if size <= passage / 3), default=_FILTERS[0]),
        store=store,
        precharge=precharge,
        is_store_given=bool(given),
        motor_power=motor_power,
        heat=motor_power + max(state.friction_power for state in states) + extra_heat,
        temperatures=(min(temperatures), max(temperatures)),
    )
