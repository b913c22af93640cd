"""Finding the equilibrium: directly where that works, and else along a path that also tells why there is none."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from padflex.arrays import Floats
from padflex.case import units
from padflex.case.model import Case
from padflex.coupling.machine import RIGID, Link, Machine
from padflex.coupling.newton import LIFT_OFF, TOUCHDOWN, Duty, Point, Stalled, Unstable, newton
from padflex.coupling.touchdown import close_in
from padflex.errors import InputError, NoSolutionError, SeizureError, TouchdownError
from padflex.surfaces import COORDINATES

PATH_PRECISION = 3e-4  # how closely the end of a path is found, relative to the way travelled


def duty_of(case: Case) -> Duty:
    loads = [getattr(case.operation.load, name) for name in COORDINATES]
    held = [getattr(case.operation.displacement, name) or 0.0 for name in COORDINATES]
    values = [displacement if load is None else load for load, displacement in zip(loads, held)]
    return Duty(np.array([load is not None for load in loads]), np.array(values), case.operation.speed)


def push_directions(machine: Machine) -> Floats:
    """(point, coordinate): the force that pressure at each land node puts on the rotor, with moments over the arm."""
    moves = np.eye(machine.size, RIGID) / machine.arms
    return np.concatenate([link.opening(moves).lands for link in machine.links])


def check_carried(case: Case, machine: Machine, duty: Duty) -> None:
    """Films only push. Refuse a load that no positive pressure could balance, however high."""
    if not duty.loaded.any():
        return
    names = np.array(COORDINATES)[duty.loaded]
    pushes = push_directions(machine)[:, duty.loaded]
    _, strengths, axes = np.linalg.svd(pushes, full_matrices=False)
    if strengths[-1] < 1e-6:
        name = names[np.abs(axes[-1]).argmax()]
        raise InputError(
            f"{case.name}: operation.load.{name}: no bearing carries a load in this direction. "
            f"Add one that does, or remove the load so that {name} is held."
        )
    load = (duty.values / machine.arms)[duty.loaded]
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
    point: Point
    stall: Stalled | None  # what ended the path before its goal


def walk(start: Point, goal: Duty, precision: float = PATH_PRECISION) -> PathEnd:
    """The last point that exists on the straight path from `start`'s duty to `goal`."""
    origin, point, was_stable, stall = start.duty, start, start.step().stable, None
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


def _seat(machine: Machine, duty: Duty) -> Point:
    """Some open, converged state: the rotor held at its centre or, where z can open all gaps, lifted along z."""
    held = Duty(np.zeros(RIGID, dtype=bool), np.zeros(RIGID), duty.speed)
    lift = push_directions(machine)[:, 2]
    one_sided = np.sign(lift.sum()) if lift.min() * lift.max() >= 0 else 0
    for gaps in (0, 1, 4, 15) if one_sided else (0,):
        goal = replace(held, values=np.eye(RIGID)[2] * one_sided * gaps * machine.clearance)
        unknowns = np.concatenate([goal.values, np.zeros(machine.size - RIGID)])
        with suppress(Stalled):
            return newton(machine, goal, unknowns)[0]
        point, stall = walk(newton(machine, replace(goal, give=0.0), unknowns)[0], goal)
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
        f"at {point.duty.give:.0%} of their give. Stiffen the parts, or widen the clearance.",
        bearing,
    )


def equilibrium(machine: Machine, duty: Duty, guess: Floats | None = None) -> Point:
    """Raises NoSolutionError. `guess` is a nearby state's unknowns, or its rotor coordinates alone."""
    start = np.zeros(machine.size)
    if guess is not None:
        start[: len(guess)] = guess
    with suppress(Stalled):
        point, stable = newton(machine, duty, start)
        if stable:
            return point
    try:
        return _by_other_load(machine, duty) or _by_speed(machine, duty) or _by_path(machine, duty)
    except (Stalled, np.linalg.LinAlgError) as error:
        raise NoSolutionError(f"No equilibrium was found, even with the rotor held at its centre: {error}.") from None


def _by_other_load(machine: Machine, duty: Duty) -> Point | None:
    """A centred plain journal has no flow to carry its heat away. So it is loaded cold, and warms from there."""
    if not machine.liquid or all(link.film.fed for link in machine.links) or not duty.values[duty.loaded].any():
        return None
    for share in (1.0, 0.3, 0.1, 3.0, 0.03, 10.0, 0.01):
        other = replace(duty, values=np.where(duty.loaded, share * duty.values, duty.values))
        try:
            start = newton(machine, other, equilibrium(machine.isothermal(), other).unknowns)[0]
        except (NoSolutionError, Stalled):
            continue
        return start if share == 1 else _loaded(start, duty)
    return None


def _by_speed(machine: Machine, duty: Duty) -> Point | None:
    """Run up from rest, where speed makes heat or growth. None if the machine fails at rest too."""
    if not duty.speed or not (machine.liquid or any(part.spin for part in machine.parts)):
        return None
    # A plain journal carries nothing at rest, so it starts slowly and with the load in proportion.
    share = 0.0 if all(link.film.fed for link in machine.links) else 0.02
    values = np.where(duty.loaded & bool(share), share * duty.values, duty.values)
    try:
        slow = (
            equilibrium(machine, replace(duty, speed=0.0))
            if not share
            else newton(machine, replace(duty, speed=share * duty.speed, values=values), np.zeros(machine.size))[0]
        )
    except (NoSolutionError, Stalled):
        return None
    last, stall = walk(slow, duty, 5 * PATH_PRECISION)  # each step is a heat balance
    if not stall:
        return last
    bearing = _tightest(last).film.bearing
    reached, asked = (units.from_si(abs(speed), units.SPEED) for speed in (last.duty.speed, duty.speed))
    link = machine.links[int(last.least_gaps.argmin())]
    closing = {cause: -link.opening(growth).lands.min() / link.film.clearance for cause, growth in last.growth.items()}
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
        last.duty.speed,
    )


def _by_path(machine: Machine, duty: Duty) -> Point:
    seat = _seat(machine, duty)
    carried = replace(duty, values=np.where(duty.loaded, -seat.forces[:RIGID], seat.unknowns[:RIGID]))
    start = newton(machine, carried, seat)[0]
    # The held coordinates go to their places first, so that a load capacity is the one that holds there.
    placed = replace(duty, values=np.where(duty.loaded, carried.values, duty.values))
    end = PathEnd(start, None) if np.array_equal(placed.values, carried.values) else walk(start, placed)
    if not end.stall:
        return _loaded(end.point, duty)
    if duty.loaded.any() and not (together := walk(start, duty)).stall:
        return together.point
    raise _displaced_too_far(end, duty)


def _loaded(point: Point, duty: Duty) -> Point:
    """From a point that differs from `duty` in its loads alone."""
    if not (size := np.linalg.norm(way := duty.values - point.duty.values)):
        return point
    with suppress(Stalled, np.linalg.LinAlgError):  # far quicker than the path, where it works
        last = close_in(point, way / size)
        if 0 < (last.duty.values - point.duty.values) @ way < size**2:
            raise _overloaded(PathEnd(last, None), duty)
    if (end := walk(point, duty)).stall:
        raise _overloaded(end, duty)
    return end.point


def _tightest(point: Point) -> Link:
    return point.machine.links[int(point.least_gaps.argmin())]


def _least_gap(point: Point) -> str:
    film = _tightest(point).film
    return f'{units.from_si(point.least_gaps.min() * film.clearance, units.GAP, 3)} in bearing "{film.bearing}"'


def ends_in_touchdown(end: PathEnd) -> bool:
    """Whether a film has all but closed, or has so little stiffness left that a fifth more load would close it."""
    point = end.point
    if not end.stall or isinstance(end.stall, Unstable) or point.least_gaps.min() < 10 * TOUCHDOWN:
        return True
    more = point.step().per_load @ point.duty.values[point.duty.loaded] / 5
    return any(np.any(link.opening(more).lands < -film.gap) for link, film in zip(point.machine.links, point.films))


def _spoken(values: Floats, shown: Floats, kinds: tuple[units.Kind, units.Kind]) -> str:
    """A single component by its size alone, and several by name."""
    terms = [(COORDINATES[i], values[i], kinds[int(i > 2)]) for i in np.flatnonzero(shown)]
    if len(terms) == 1:
        return units.from_si(abs(terms[0][1]), terms[0][2])
    return "(" + ", ".join(f"{name} = {units.from_si(value, kind)}" for name, value, kind in terms) + ")"


_LOADS, _MOVES = (units.FORCE, units.MOMENT), (units.GAP, units.TILT)


def _lift_off(point: Point) -> NoSolutionError | None:
    if point.least_gaps.max() < LIFT_OFF / 4:
        return None
    bearing = point.machine.links[int(point.least_gaps.argmax())].film.bearing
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


def _overloaded(end: PathEnd, duty: Duty) -> NoSolutionError:
    """The error for a load beyond the end of the path toward it."""
    film, reached = _tightest(end.point).film, end.point.duty.values
    sizes = np.maximum(np.abs(duty.values), np.abs(reached)) / end.point.machine.arms * duty.loaded
    shown = sizes >= 1e-6 * sizes.max()
    carried, asked = (_spoken(values, shown, _LOADS) for values in (reached, duty.values))
    fault = f"touches down at {carried}"
    if end.point.least_gaps.min() > 20 * TOUCHDOWN:
        fault += f", as its stiffness is gone at a least gap of {end.point.least_gaps.min():.0%} of the clearance"
    if not (film.fed or duty.speed):
        fault = "has no feed and does not turn, so it carries nothing"
    return _not_by_touchdown(end, f"a load of {carried}") or TouchdownError(
        f'No equilibrium: bearing "{film.bearing}" {fault}, and the load is {asked}. '
        f"Raise the {'supply pressure' if film.fed else 'speed, the viscosity'} or the area.",
        film.bearing,
        {name: float(value) for name, value, loaded in zip(COORDINATES, reached, duty.loaded) if loaded},
    )


def _displaced_too_far(end: PathEnd, duty: Duty) -> NoSolutionError:
    last = end.point
    bearing, shown = _tightest(last).film.bearing, ~duty.loaded & (duty.values != last.duty.values)
    load, reached = -last.forces[:RIGID], f"a displacement of {_spoken(last.duty.values, shown, _MOVES)}"
    return _not_by_touchdown(end, reached) or TouchdownError(
        f'No equilibrium: bearing "{bearing}" touches down at {reached}, where it carries '
        f"{_spoken(load, shown, _LOADS)}, and operation.displacement asks for {_spoken(duty.values, shown, _MOVES)}. "
        "Reduce the displacement.",
        bearing,
        {name: float(value) for name, value, held in zip(COORDINATES, load, shown) if held},
    )
