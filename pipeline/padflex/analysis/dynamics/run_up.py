"""A machine against speed: its coefficients, its Campbell diagram, its unbalance response and its whirl threshold."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from padflex.analysis.dynamics.unbalance import orbit_warnings, unbalance_curves
from padflex.analysis.dynamics.vibration import Vibration, frequency_of
from padflex.analysis.figures.summary import summarise
from padflex.analysis.statics.coefficients import stiffness_and_damping
from padflex.analysis.statics.equilibrium import CURVE_TOLERANCE, equilibrium, from_guess, sped_up
from padflex.analysis.verdict.limits import new_warnings, warnings_for
from padflex.case import units
from padflex.errors import NoSolutionError
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.results import Curves
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES

Analyser = Callable[[MachineState], Vibration]
STEPS = 12
_SAME_MODE = math.log(2)  # the most that its frequency changes from one speed to the next
_END_PRECISION = 0.2  # of a seizure's speed, as a share of the way from the last point


def coefficient_curves(
    machine: Machine, stiffness: Sequence[Floats], damping: Sequence[Floats]
) -> dict[str, list[float]]:
    """The direct terms, and the cross terms of a journal."""
    names = np.array(COORDINATES)[machine.axes.felt]
    pairs = [(name, name) for name in names] + [("x", "y"), ("y", "x")] * ("x" in names and "y" in names)
    return {
        f"{group}.{a}{b}": np.array(values)[:, COORDINATES.index(a), COORDINATES.index(b)].tolist()
        for group, values in (("stiffness", stiffness), ("damping", damping))
        for a, b in pairs
    }


def at_speeds(state: MachineState, speeds: Sequence[float]) -> Iterator[MachineState]:
    """The machine under the same loads at other speeds. Raises NoSolutionError."""
    running = state
    passed: dict[float, Guess] = {}
    for speed in speeds:
        condition = state.condition.at_speed(speed)
        guess = Guess.along(passed, speed, state) if passed else Guess.of(state)
        is_running = math.isclose(speed, running.speed)
        found = running if is_running else from_guess(state.machine, condition, guess, CURVE_TOLERANCE)
        if not found and passed and state.film_heats:
            found = sped_up(state, condition, _END_PRECISION)
        state = found or equilibrium(state.machine, condition, state.unknowns)
        yield state
        passed[speed] = Guess.of(state)


def _campbell(vibrations: Sequence[Vibration]) -> dict[str, list[float]]:
    """One row for each mode at each speed. `whirl` is 1 for a forward one, and -1 for a backward one."""
    rows = [
        (each.speed, mode.frequency, mode.damping_ratio, {"forward": 1.0, "backward": -1.0, None: 0.0}[mode.whirl])
        for each in vibrations
        for mode in each.modes
    ]
    return dict(zip(("speed", "frequency", "damping_ratio", "whirl"), map(list, zip(*rows))))


def _critical_speeds(vibrations: Sequence[Vibration]) -> Iterator[float]:
    """Those at which a mode that an unbalance drives has the frequency of rotation, between some rising speeds."""
    for slower, faster in pairwise(vibrations):
        before, after = ([mode for mode in each.modes if mode.is_driven_by_unbalance] for each in (slower, faster))
        distances = np.abs(np.log(np.divide.outer([m.frequency for m in before], [m.frequency for m in after])))
        for first, second in zip(*scipy.optimize.linear_sum_assignment(distances)):
            above = math.tau * before[first].frequency - abs(slower.speed)
            below = abs(faster.speed) - math.tau * after[second].frequency
            if above > 0 <= below and distances[first, second] < _SAME_MODE:
                yield abs(slower.speed + (faster.speed - slower.speed) * above / (above + below))


def _further_warnings(fastest: MachineState, notes: list[str]) -> list[str]:
    """Those of the run-up's last speed that the operating point does not have."""
    speed = units.from_si(abs(fastest.speed), units.SPEED)
    found = warnings_for(fastest, summarise(fastest, fastest.machine.elastic_parts))
    return [f"At {speed}, in the run-up: {text}" for text in new_warnings(found, notes)]


def _threshold(state: MachineState, stable: float, pole: complex, analysed: Analyser, top: float) -> dict[str, float]:
    """By bisection between a stable speed and that of `state`, where `pole` grows."""
    unstable = state.speed
    while abs(unstable - stable) > max(1e-3 * abs(unstable), 1e-4 * top):
        middle = (stable + unstable) / 2
        found = analysed(next(at_speeds(state, [middle]))).growing
        if found:
            unstable = middle
            pole = found
        else:
            stable = middle
    return {"whirl_threshold": abs(unstable), "whirl_frequency": frequency_of(pole)}


def against_speed(
    state: MachineState, analysed: Analyser | None, top: float, notes: list[str]
) -> tuple[Curves, dict[str, Any]]:
    """The curves up to the speed `top`, the critical speeds, and the lowest speed at which the rotor is unstable, with
    its whirl's frequency.

    `analysed` gives the vibration at a state; it is None where the rotor has no mass. `notes` takes the warnings.
    """
    steps = math.copysign(top, state.speed) * np.linspace(0, 1, STEPS + 1)
    if not state.machine.all_films_are_fed:  # a plain journal carries nothing at rest
        steps = steps[1:]
    states: list[MachineState] = []
    speeds: list[float] = []
    matrices: list[tuple[Floats, Floats]] = []
    vibrations: list[Vibration] = []
    whirl: dict[str, float] = {}
    try:
        for each in at_speeds(state, steps.tolist()):
            # A state holds its films' factors, and only an orbit's warning needs any but the last.
            states = [*states, each] if state.machine.unbalances else [each]
            speeds.append(each.speed)
            matrices.append(stiffness_and_damping(each))
            if analysed:
                vibrations.append(analysed(each))
                if not whirl and (pole := vibrations[-1].growing):
                    whirl = _threshold(each, [0.0, *speeds][-2], pole, analysed, top)
    except NoSolutionError as error:
        reached = units.from_si(abs(speeds[-1]), units.SPEED) if speeds else "its start"
        notes.append(f"The run-up to dynamics.max_speed ends after {reached}. {error}")
    if not speeds:
        return {}, {}
    notes += _further_warnings(states[-1], notes)
    curves = {"speed": {"speed": speeds} | coefficient_curves(state.machine, *zip(*matrices))}
    if not vibrations:
        return curves, {}
    curves["speed"]["damping_ratio"] = [
        1.0 if own.least_damping_ratio is None else own.least_damping_ratio for own in vibrations
    ]
    curves |= {"campbell": _campbell(vibrations), "unbalance": unbalance_curves(vibrations)}
    notes += orbit_warnings(states, vibrations) if len(vibrations) > 1 else []
    stable_up_to = whirl.get("whirl_threshold", abs(speeds[-1]))
    return curves, whirl | {"stable_up_to": stable_up_to, "critical_speeds": sorted(_critical_speeds(vibrations))}
