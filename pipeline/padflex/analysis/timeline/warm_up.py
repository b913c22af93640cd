"""The oil circuit's warm-up: one mixed tank, heated by the bearings and cooled by the room and a chiller."""

from collections.abc import Callable
from functools import cache

import numpy as np

from padflex.analysis.statics.equilibrium import equilibrium
from padflex.case import units
from padflex.case.model import Case
from padflex.case.tables.operation import Circuit
from padflex.errors import NoSolutionError
from padflex.machine.state import MachineState
from padflex.results import WarmUp
from padflex.support.arrays import Floats

STEP = 4.0  # kelvin between the solves of the machine


def tank_temperatures(
    circuit: Circuit, capacity: float, start: float, heat: Callable[[float], float], times: Floats
) -> tuple[Floats, str]:
    """The chiller works only above the allowed rise. A NoSolutionError of `heat` ends the curve, and is given too."""
    limit, temperatures = start + circuit.allowed_rise, [start]
    try:
        for step in np.diff(times):
            now = temperatures[-1]
            # Exact for a net heat that is linear in the temperature, and so stable for any step.
            net, warmer = (heat(t) - circuit.loss * (t - circuit.room_temperature) for t in (now, now + 0.01))
            rate = (warmer - net) / 0.01 / capacity
            effective = (np.expm1(min(rate * step, 1)) / rate if rate else step) / capacity
            chilled = np.clip((now + net * effective - limit) / effective, 0, circuit.chiller_power)
            temperatures.append(now + (net - chilled) * effective)
    except NoSolutionError as error:
        return np.array(temperatures), str(error)
    return np.array(temperatures), ""


def warm_up(case: Case, point: MachineState, notes: list[str]) -> tuple[WarmUp, dict[str, list[float]]]:
    """The restrictors keep their size, and the parts are taken to follow the oil at once."""
    circuit, liquid = case.circuit, case.fluid
    assert circuit and liquid.kind == "liquid"
    start = liquid.temperature or circuit.room_temperature

    @cache
    def heat_at(steps: int) -> float:
        there = point
        if steps and liquid.heats:
            there = equilibrium(point.machine.supplied_at(start + STEP * steps), point.condition, point.unknowns)
        powers = there.total_powers
        cooled = there.heat.into_parts(there.rises)[1] if liquid.heats else 0.0
        pumped = powers.pumping_power + sum(pump.relief_power for pump in there.pumps.values())
        return pumped / circuit.pump_efficiency + powers.friction_power - cooled + circuit.extra_heat

    def heat(temperature: float) -> float:
        steps, share = divmod((temperature - start) / STEP, 1)
        if abs(temperature - start) > 150:
            raise NoSolutionError("The oil warms by more than 150 K.")
        return heat_at(int(steps)) * (1 - share) + heat_at(int(steps) + 1) * share

    capacity = circuit.tank_volume * liquid.density * liquid.specific_heat + circuit.heat_capacity
    times, limit = np.linspace(0, circuit.duration, 721), start + circuit.allowed_rise
    temperatures, failure = tank_temperatures(circuit, capacity, start, heat, times)
    if failure:
        ends = (
            f"{times[len(temperatures) - 1] / 60:.3g} min, with the tank at "
            f"{units.from_si(temperatures[-1], units.TEMPERATURE)}"
        )
        notes.append(f"The warm-up ends after {ends}. Beyond that: {failure}")
    times, over = times[: len(temperatures)], temperatures > limit + 1e-6
    if circuit.extra_heat and any(pump.relief_power for pump in point.pumps.values()):
        notes.append("The relief valve's heat is counted already. If circuit.extra_heat stands for it, remove that.")
    if over.any() and not liquid.heats:
        notes.append(
            "The warm-up keeps one viscosity, though warm oil flows faster and takes more power. Name the oil."
        )
    try:
        needed = max(heat(limit) - circuit.loss * (limit - circuit.room_temperature), 0.0)
    except NoSolutionError:
        needed = None
    result = WarmUp(
        heat=heat_at(0),
        chiller_power=needed,
        end_temperature=temperatures[-1],
        time_to_limit=float(np.interp(limit, temperatures[: over.argmax() + 1], times[: over.argmax() + 1]))
        if over.any()
        else None,
    )
    return result, {"time": times[::4].tolist(), "tank_temperature": temperatures[::4].tolist()}
