"""The oil circuit's warm-up: one mixed tank, heated by the bearings and cooled by the room and a chiller.

Here the machine follows the tank at once, so a few steady states give its heat at any temperature. In a timeline the
same tank is part of the whole system: see components/tank.py.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from padflex.analysis.statics.equilibrium import CURVE_TOLERANCE, equilibrium, from_guess
from padflex.case import units
from padflex.case.tables.operation import Circuit
from padflex.errors import NoSolutionError
from padflex.machine.guesses import Guess
from padflex.machine.state import MachineState
from padflex.results import WarmUp
from padflex.solvers.newton import Iterate, newton
from padflex.solvers.time_steps import Step, integrate
from padflex.support.arrays import Floats

STEP = 4.0  # kelvin between the solves of the machine
_STEP_TOLERANCE = 3e-10  # kelvin: together the steps leave an error of less than a microkelvin
_KELVIN_TOLERANCE = 1e-7


@dataclass(frozen=True)
class _Tank:
    """The tank at one time, as the time integrator takes it."""

    temperature: float
    warming_rate: Callable[[float], float]  # in K/s, at a temperature

    @property
    def stored(self) -> Floats:
        return np.array([self.temperature])

    watched = stored
    margins = np.zeros(0)

    def later(self, step: Step) -> "_Tank":
        memory = float(step.memory[0])
        trial = _TankTemperature(self.temperature, lambda at: step.rate * at - memory - self.warming_rate(at))
        found = newton(trial, _KELVIN_TOLERANCE, 50).solution
        return _Tank(found.temperature + found.correction, self.warming_rate)

    def course(self, times: Sequence[float]) -> Iterator[tuple[float, float]]:
        """The time and its temperature after each step. One ends at each of `times` after the first, which is now."""
        return ((time, tank.temperature) for time, tank in integrate(self, times, _STEP_TOLERANCE))


@dataclass(frozen=True)
class _TankTemperature(Iterate):
    temperature: float
    residual: Callable[[float], float]
    subject = "the imbalance of the tank's heat"

    @cached_property
    def correction(self) -> float:
        now = self.residual(self.temperature)
        return -now * 1e-3 / (self.residual(self.temperature + 1e-3) - now)

    @property
    def error(self) -> float:
        return abs(self.correction)

    def step(self) -> Floats:
        return np.clip([self.correction], -STEP, STEP)

    def moved(self, step: Floats) -> "_TankTemperature":
        return _TankTemperature(self.temperature + float(step[0]), self.residual)


def _course(
    circuit: Circuit, capacity: float, start: float, heat: Callable[[float], float], times: list[float]
) -> Iterator[float]:
    """The tank's temperature at each time. The chiller works from the moment at which the allowed rise is reached."""
    limit = start + circuit.allowed_rise

    def unchilled(temperature: float) -> float:
        return (heat(temperature) - circuit.loss * (temperature - circuit.room_temperature)) / capacity

    def chilled(temperature: float) -> float:
        return unchilled(temperature) - circuit.chiller_power / capacity

    wanted = set(times)
    before = times[0], start
    yield start
    for time, temperature in _Tank(start, unchilled).course(times):
        if temperature > limit and circuit.chiller_power:
            reached = float(np.interp(limit, [before[1], temperature], [before[0], time]))
            left = [each for each in times if each >= time]
            if chilled(limit) <= 0:
                yield from [limit] * len(left)
            else:
                yield from (own for at, own in _Tank(limit, chilled).course([reached, *left]) if at in wanted)
            return
        if time in wanted:
            yield temperature
        before = time, temperature


def _tank_temperatures(
    circuit: Circuit, capacity: float, start: float, heat: Callable[[float], float], times: Floats
) -> tuple[Floats, str]:
    """The tank's temperature at rising `times`, from `start` at the first. `capacity` is in J/K.

    `heat` gives the watts that enter the tank at a temperature. A NoSolutionError of it ends the curve early, and its
    message is given too.
    """
    temperatures: list[float] = []
    failure = ""
    try:
        temperatures.extend(_course(circuit, capacity, start, heat, times.tolist()))
    except NoSolutionError as error:
        failure = str(error)
    return np.array(temperatures), failure


def warm_up(state: MachineState, notes: list[str]) -> tuple[WarmUp, dict[str, list[float]]]:
    """The figures and the curve of the tank's warm-up, from the machine's state at the start. `notes` takes warnings.

    The restrictors keep their size, and the parts are taken to follow the oil at once.
    """
    machine = state.machine
    circuit = machine.case.circuit
    liquid = machine.case.fluid
    assert circuit and liquid.kind == "liquid"
    start = liquid.temperature or circuit.room_temperature

    passed: dict[float, Guess] = {0: Guess.of(state)}
    latest = state

    @cache
    def heat_at(steps: int) -> float:
        nonlocal latest
        there = state
        if steps and (supply := machine.temperatures.supply) is not None:
            warmer = state.condition.holding(np.arange(machine.size) == supply, state.unknowns + STEP * steps)
            found = from_guess(machine, warmer, Guess.along(passed, steps, latest), CURVE_TOLERANCE)
            there = latest = found or equilibrium(machine, warmer, latest.unknowns)
            passed[steps] = Guess.of(there)
        powers = there.total_powers
        cooled = there.heat_to_cooling
        pumped = powers.pumping_power + sum(pump.relief_power for pump in there.pumps.values())
        return pumped / circuit.pump_efficiency + powers.friction_power - cooled + circuit.extra_heat

    def heat(temperature: float) -> float:
        steps, share = divmod((temperature - start) / STEP, 1)
        if abs(temperature - start) > 150:
            raise NoSolutionError("The oil warms by more than 150 K.")
        return heat_at(int(steps)) * (1 - share) + heat_at(int(steps) + 1) * share

    capacity = circuit.capacity(liquid)
    times = np.linspace(0, circuit.duration, 721)
    limit = start + circuit.allowed_rise
    temperatures, failure = _tank_temperatures(circuit, capacity, start, heat, times)
    if failure:
        ends = (
            f"{times[len(temperatures) - 1] / 60:.3g} min, with the tank at "
            f"{units.from_si(temperatures[-1], units.TEMPERATURE)}"
        )
        notes.append(f"The warm-up ends after {ends}. Beyond that: {failure}")
    times = times[: len(temperatures)]
    over = temperatures > limit + 1e-6
    if circuit.extra_heat and any(pump.relief_power for pump in state.pumps.values()):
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
