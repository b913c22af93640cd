"""Finding the equilibrium: directly where that works, and else along a path that also tells why there is none."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from padflex.analysis.touchdown import close_in
from padflex.arrays import Floats
from padflex.case import units
from padflex.case.model import Case
from padflex.errors import InputError, NoSolutionError, SeizureError, TouchdownError
from padflex.machine.machine import RIGID, FilmCoupling, Machine
from padflex.machine.state import LIFT_OFF, TOUCHDOWN, MachineState, OperatingCondition, Stalled, Unstable, newton
from padflex.surfaces import COORDINATES

PATH_PRECISION = 3e-4  # how closely the end of a path is found, relative to the way travelled


def condition_of(case: Case) -> OperatingCondition:
    loads = [getattr(case.operation.load, name) for name in COORDINATES]
    held = [getattr(case.operation.displacement, name) or 0.0 for name in COORDINATES]
    values = [displacement if load is None else load for load, displacement in zip(loads, held)]
    return OperatingCondition(np.array([load is not None for load in loads]), np.array(values), case.operation.speed)


def push_directions(machine: Machine) -> Floats:
    """(point, coordinate): the force that pressure at each land node puts on the rotor, with moments over the arm."""
    moves = np.eye(machine.size, RIGID) / machine.arms
    return np.concatenate([coupling.opening(moves).lands for coupling in machine.couplings])


def check_carried(case: Case, machine: Machine, condition: OperatingCondition) -> None:
    """Films only push. Refuse a load that no positive pressure could balance, however high."""
    if not condition.loaded.any():
        return
    names = np.array(COORDINATES)[condition.loaded]
    pushes = push_directions(machine)[:, condition.loaded]
    _, strengths, axes = np.linalg.svd(pushes, full_matrices=False)
    if strengths[-1] < 1e-6:
        name = names[np.abs(axes[-1]).argmax()]
        raise InputError(
            f"{case.name}: operation.load.{name}: no bearing carries a load in this direction. "
            f"Add one that does, or remove the load so that {name} is held."
        )
    load = (condition.values / machine.arms)[condition.loaded]
    wanted = -load / (np.linalg.norm(load) or 1) - 1e-3 * pushes.mean(axis=0)  # every film pushes a little
    left = wanted - pushes.T @ nnls(pushes.T, wanted, maxiter=1000)[0]
    if np.linalg.norm(left) > 1e-8:
        place = np.abs(left).argmax()
        name, sign = names[place], "+" if left[place] < 0 else "-"
        raise InputError(
            f"{case.name}: operation.load.{name}: no bearing carries this load: the films push the rotor toward "
            f"{sign}{name}, and nothing pushes back. The load is the outside force on the rotor: check its sign and "
            "`pushes`, or add an opposed bearing."
        )


class PathEnd(NamedTuple):
    point: MachineState
    stall: Stalled | None  # what ended the path before its goal


def walk(start: MachineState, goal: OperatingCondition, precision: float = PATH_PRECISION) -> PathEnd:
    """The last point that exists on the straight path from `start`'s condition to `goal`."""
    origin, point, was_stable, stall = start.condition, start, start.step().stable, None
    done, stride, steps = 0.0, 0.5, list(start.history)
    while done < 1 and stride > precision * max(done, 1e-7):
        share = min(done + stride, 1.0)
        try:
            trial, stable = newton(start.machine, origin.toward(goal, share), point, most_steps=15)
            if was_stable and not stable:
                raise Unstable("the stiffness turns negative")
        except Stalled as error:
            stride, stall = (share - done) / 3, error
            continue
        point, done, was_stable, stride = trial, share, stable, stride * 1.5
        steps += trial.history[1:]
    point.history[:] = steps
    return PathEnd(point, stall if done < 1 else None)


def _seat(machine: Machine, condition: OperatingCondition) -> MachineState:
    """Some open, converged state: the rotor held at its centre or, where z can open all gaps, lifted along z."""
    held = OperatingCondition(np.zeros(RIGID, dtype=bool), np.zeros(RIGID), condition.speed)
    lift = push_directions(machine)[:, 2]
    one_sided = np.sign(lift.sum()) if lift.min() * lift.max() >= 0 else 0
    for gaps in (0, 1, 4, 15) if one_sided else (0,):
        goal = replace(held, values=np.eye(RIGID)[2] * one_sided * gaps * machine.clearance)
        unknowns = np.concatenate([goal.values, np.zeros(machine.size - RIGID)])
        with suppress(Stalled):
            return newton(machine, goal, unknowns)[0]
        point, stall = walk(newton(machine, replace(goal, elasticity=0.0), unknowns)[0], goal)
        if not stall:
            return point
    if stall and point.least_gaps.min() > 0.9:  # the parts have closed nothing
        raise stall
    bearing = _tightest(point).film.bearing
    if np.abs(point.growth["thermal"]).max() > np.abs(machine.deflection(point.forces)).max():
        raise SeizureError(
            f'No equilibrium: thermal seizure. The parts\' growth closes the gap of bearing "{bearing}" at any speed, '
            "from 0 rpm. Widen the clearance, or cool the parts.",
            bearing,
        )
    raise TouchdownError(
        f'No equilibrium: the parts\' deflection closes the gap of bearing "{bearing}" even with the rotor centred, '
        f"at {point.condition.elasticity:.0%} of their give. Stiffen the parts, or widen the clearance.",
        bearing,
    )


def equilibrium(machine: Machine, condition: OperatingCondition, guess: Floats | None = None) -> MachineState:
    """Raises NoSolutionError. `guess` is a nearby state's unknowns, or its rotor coordinates alone."""
    start = np.zeros(machine.size)
    if guess is not None:
        start[: len(guess)] = guess
    with suppress(Stalled):
        point, stable = newton(machine, condition, start)
        if stable:
            return point
    try:
        return _by_other_load(machine, condition) or _by_speed(machine, condition) or _by_path(machine, condition)
    except (Stalled, np.linalg.LinAlgError) as error:
        raise NoSolutionError(f"No equilibrium was found, even with the rotor held at its centre: {error}.") from None


def _by_other_load(machine: Machine, condition: OperatingCondition) -> MachineState | None:
    """A centred plain journal has no flow to carry its heat away. So it is loaded cold, and warms from there."""
    if (
        not machine.liquid
        or all(coupling.film.fed for coupling in machine.couplings)
        or not condition.values[condition.loaded].any()
    ):
        return None
    for share in (1.0, 0.3, 0.1, 3.0, 0.03, 10.0, 0.01):
        other = replace(condition, values=np.where(condition.loaded, share * condition.values, condition.values))
        try:
            start = newton(machine, other, equilibrium(machine.isothermal(), other).unknowns)[0]
        except (NoSolutionError, Stalled):
            continue
        return start if share == 1 else _loaded(start, condition)
    return None


def _by_speed(machine: Machine, condition: OperatingCondition) -> MachineState | None:
    """Run up from rest, where speed makes heat or growth. None if the machine fails at rest too."""
    if not condition.speed or not (machine.liquid or any(part.spin for part in machine.parts)):
        return None
    # A plain journal carries nothing at rest, so it starts slowly and with the load in proportion.
    share = 0.0 if all(coupling.film.fed for coupling in machine.couplings) else 0.02
    values = np.where(condition.loaded & bool(share), share * condition.values, condition.values)
    try:
        slow = (
            equilibrium(machine, replace(condition, speed=0.0))
            if not share
            else newton(
                machine, replace(condition, speed=share * condition.speed, values=values), np.zeros(machine.size)
            )[0]
        )
    except (NoSolutionError, Stalled):
        return None
    last, stall = walk(slow, condition, 5 * PATH_PRECISION)  # each step is a heat balance
    if not stall:
        return last
    bearing = _tightest(last).film.bearing
    reached, asked = (units.from_si(abs(speed), units.SPEED) for speed in (last.condition.speed, condition.speed))
    coupling = machine.couplings[int(last.least_gaps.argmin())]
    closing = {
        cause: -coupling.opening(growth).lands.min() / coupling.film.clearance for cause, growth in last.growth.items()
    }
    cause = max(closing, key=closing.__getitem__)
    if closing[cause] < 0.1:
        raise NoSolutionError(
            f"No equilibrium above {reached}, and the speed is {asked}: {stall}. At {reached} the oil is "
            f"{last.rises.max():.0f} K above the supply, and the least gap is {_least_gap(last)}."
        )
    raise SeizureError(
        f'No equilibrium: {cause} seizure. The parts\' growth closes the gap of bearing "{bearing}" at {reached}, and '
        f"the speed is {asked}. Widen the clearance, cool the parts, or use a thinner oil.",
        bearing,
        last.condition.speed,
    )


def _by_path(machine: Machine, condition: OperatingCondition) -> MachineState:
    seat = _seat(machine, condition)
    carried = replace(condition, values=np.where(condition.loaded, -seat.forces[:RIGID], seat.unknowns[:RIGID]))
    start = newton(machine, carried, seat)[0]
    # The held coordinates go to their places first, so that a load capacity is the one that holds there.
    placed = replace(condition, values=np.where(condition.loaded, carried.values, condition.values))
    end = PathEnd(start, None) if np.array_equal(placed.values, carried.values) else walk(start, placed)
    if not end.stall:
        return _loaded(end.point, condition)
    if condition.loaded.any() and not (together := walk(start, condition)).stall:
        return together.point
    raise _displaced_too_far(end, condition)


def _loaded(point: MachineState, condition: OperatingCondition) -> MachineState:
    """From a point that differs from `condition` in its loads alone."""
    if not (size := np.linalg.norm(way := condition.values - point.condition.values)):
        return point
    with suppress(Stalled, np.linalg.LinAlgError):  # far quicker than the path, where it works
        last = close_in(point, way / size)
        if 0 < (last.condition.values - point.condition.values) @ way < size**2:
            raise _overloaded(PathEnd(last, None), condition)
    if (end := walk(point, condition)).stall:
        raise _overloaded(end, condition)
    return end.point


def _tightest(point: MachineState) -> FilmCoupling:
    return point.machine.couplings[int(point.least_gaps.argmin())]


def _least_gap(point: MachineState) -> str:
    film = _tightest(point).film
    return f'{units.from_si(point.least_gaps.min() * film.clearance, units.GAP, 3)} in bearing "{film.bearing}"'


def ends_in_touchdown(end: PathEnd) -> bool:
    """Whether a film has all but closed, or has so little stiffness left that a fifth more load would close it."""
    point = end.point
    if not end.stall or isinstance(end.stall, Unstable) or point.least_gaps.min() < 10 * TOUCHDOWN:
        return True
    more = point.step().per_load @ point.condition.values[point.condition.loaded] / 5
    return any(
        np.any(coupling.opening(more).lands < -film.gap) for coupling, film in zip(point.machine.couplings, point.films)
    )


def _spoken(values: Floats, shown: Floats, kinds: tuple[units.Kind, units.Kind]) -> str:
    """A single component by its size alone, and several by name."""
    terms = [(COORDINATES[i], values[i], kinds[int(i > 2)]) for i in np.flatnonzero(shown)]
    if len(terms) == 1:
        return units.from_si(abs(terms[0][1]), terms[0][2])
    return "(" + ", ".join(f"{name} = {units.from_si(value, kind)}" for name, value, kind in terms) + ")"


_LOADS, _MOVES = (units.FORCE, units.MOMENT), (units.GAP, units.TILT)


def _lift_off(point: MachineState) -> NoSolutionError | None:
    if point.least_gaps.max() < LIFT_OFF / 4:
        return None
    bearing = point.machine.couplings[int(point.least_gaps.argmax())].film.bearing
    return NoSolutionError(
        f'No equilibrium: the gap of bearing "{bearing}" opens to more than {LIFT_OFF // 4} times its clearance, '
        "and is no longer a film. Raise the load, or reduce the displacement or the flow."
    )


def _not_by_touchdown(end: PathEnd, reached: str) -> NoSolutionError | None:
    if (lifted := _lift_off(end.point)) or ends_in_touchdown(end):
        return lifted
    return NoSolutionError(
        f"No equilibrium was found beyond {reached}, where the least gap is {_least_gap(end.point)}: {end.stall}."
    )


def _overloaded(end: PathEnd, condition: OperatingCondition) -> NoSolutionError:
    """The error for a load beyond the end of the path toward it."""
    film, reached = _tightest(end.point).film, end.point.condition.values
    sizes = np.maximum(np.abs(condition.values), np.abs(reached)) / end.point.machine.arms * condition.loaded
    shown = sizes >= 1e-6 * sizes.max()
    carried, asked = (_spoken(values, shown, _LOADS) for values in (reached, condition.values))
    fault = f"touches down at {carried}"
    if end.point.least_gaps.min() > 20 * TOUCHDOWN:
        fault += f", as its stiffness is gone at a least gap of {end.point.least_gaps.min():.0%} of the clearance"
    if not (film.fed or condition.speed):
        fault = "has no feed and does not turn, so it carries nothing"
    return _not_by_touchdown(end, f"a load of {carried}") or TouchdownError(
        f'No equilibrium: bearing "{film.bearing}" {fault}, and the load is {asked}. '
        f"Raise the {'supply pressure' if film.fed else 'speed, the viscosity'} or the area.",
        film.bearing,
        {name: float(value) for name, value, loaded in zip(COORDINATES, reached, condition.loaded) if loaded},
    )


def _displaced_too_far(end: PathEnd, condition: OperatingCondition) -> NoSolutionError:
    last = end.point
    bearing, shown = _tightest(last).film.bearing, ~condition.loaded & (condition.values != last.condition.values)
    load, reached = -last.forces[:RIGID], f"a displacement of {_spoken(last.condition.values, shown, _MOVES)}"
    return _not_by_touchdown(end, reached) or TouchdownError(
        f'No equilibrium: bearing "{bearing}" touches down at {reached}, where it carries '
        f"{_spoken(load, shown, _LOADS)}, and operation.displacement asks for {_spoken(condition.values, shown, _MOVES)}. "
        "Reduce the displacement.",
        bearing,
        {name: float(value) for name, value, held in zip(COORDINATES, load, shown) if held},
    )
