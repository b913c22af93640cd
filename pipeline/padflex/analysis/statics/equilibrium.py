"""Finding the equilibrium: directly where that works, and else along a path that also tells why there is none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from padflex.analysis.statics.touchdown import close_in
from padflex.case import units
from padflex.errors import NoSolutionError, SeizureError, TouchdownError
from padflex.machine.balance import LIFT_OFF, PATH_PRECISION, TOLERANCE, PathEnd, balanced, walk
from padflex.machine.film_coupling import FilmCoupling
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import TOUCHDOWN, MachineState, OperatingCondition
from padflex.solvers.newton import Stalled, Unstable
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

_MOST_DRIFTS = 24  # each changes a gap by up to a quarter


def _seat(machine: Machine, condition: OperatingCondition) -> MachineState:
    """Some open, converged state: the rotor held at its centre or, where a shift can open all gaps, lifted that way."""
    held = replace(condition, loaded=condition.loaded & machine.of_feeds, values=np.zeros(machine.size))
    lift = machine.pushes[:, :3].mean(axis=0).round(9)
    one_sided = lift.any() and (machine.pushes[:, :3] @ lift).min() >= 0
    for gaps in (0, 1, 4, 15) if one_sided else (0,):
        unknowns = np.pad(lift / (np.linalg.norm(lift) or 1) * gaps * machine.clearance, (0, machine.size - 3))
        goal = replace(held, values=unknowns)
        with suppress(Stalled):
            return balanced(machine, goal, unknowns)[0]
        point, stall = walk(balanced(machine, replace(goal, elasticity=0.0), unknowns)[0], goal)
        if not stall:
            return point
    if stall and point.least_gaps.min() > 0.9:  # the parts have closed nothing
        raise stall
    bearing = _tightest(point).film.bearing
    if machine.case.frame or np.abs(point.growth["thermal"]).max() > np.abs(machine.deflection(point.forces)).max():
        raise SeizureError(
            f'No equilibrium: thermal seizure. The parts\' growth closes the gap of bearing "{bearing}" at any speed, '
            "from 0 rpm. Widen the clearance, or cool the parts.",
            bearing,
        )
    raise TouchdownError(
        f'No equilibrium: the parts\' deflection closes the gap of bearing "{bearing}" even with the rotor centred, '
        f"at {point.condition.elasticity:.0%} of their deflection. Stiffen the parts, or widen the clearance.",
        bearing,
    )


def _on_the_wedge(machine: Machine, condition: OperatingCondition) -> Iterator[Floats]:
    """Starts for journals that rotation carries, since their tangent at the centre leads nowhere."""
    journals = [film for film in machine.films if not film.footprint.surface.is_flat]
    load, area = complex(*condition.values[:2]), sum(float(film.grid.areas.sum()) for film in journals)
    lift = sum(film.grid.recess_areas.sum() * (film.table.supply_pressure or 0) for film in journals if film.fed)
    if (
        condition.speed
        and area
        and condition.loaded[:2].all()
        and abs(load) > lift
        and machine.case.fluid.kind == "liquid"
    ):
        for eccentricity, attitude in ((0.45, 0.9), (0.8, 0.5)):
            shift = (
                eccentricity * machine.clearance * load / abs(load) * np.exp(1j * attitude * np.sign(condition.speed))
            )
            yield np.pad([shift.real, shift.imag], (0, machine.size - 2))


def from_guess(
    machine: Machine, condition: OperatingCondition, guess: Guess | None, tolerance: float = TOLERANCE
) -> MachineState | None:
    """The stable state near a good guess; None where the guess leads to none."""
    if guess and guess.near and len(guess.unknowns) != machine.size:  # the parts' faces have other modes there
        count = machine.coordinates
        guess = replace(guess, unknowns=np.pad(guess.unknowns[:count], (0, machine.size - count)), answers=None)
    if guess is None or (len(guess.unknowns), len(guess.rises)) != (machine.size, machine.oil_starts[-1]):
        return None
    with suppress(Stalled, np.linalg.LinAlgError):
        start = MachineState.at(machine, condition, guess.unknowns, guess.near, guess.rises)
        point, stable = balanced(machine, condition, start, 8, tolerance)
        if stable and (len(point.history) > 1 or not condition.loaded.any() or point.step().stable):
            point.kept["guessed answers"] = guess.answers
            return point
    return None


def equilibrium(machine: Machine, condition: OperatingCondition, guess: Floats | None = None) -> MachineState:
    """Raises NoSolutionError. `guess` is a nearby state's unknowns, or its rotor coordinates alone."""
    start = np.zeros(machine.size)
    if guess is not None:
        start[: len(guess)] = guess
    starts = list(_on_the_wedge(machine, condition))
    for each in [*starts, start] if guess is None else [start, *starts]:
        with suppress(Stalled):
            point, stable = balanced(machine, condition, each)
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
        or not condition.values[condition.is_load].any()
    ):
        return None
    for share in (1.0, 0.3, 0.1, 3.0, 0.03, 10.0, 0.01):
        other = replace(condition, values=np.where(condition.is_load, share * condition.values, condition.values))
        try:
            start = balanced(machine, other, equilibrium(machine.isothermal(), other).unknowns)[0]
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
    values = np.where(condition.is_load & bool(share), share * condition.values, condition.values)
    try:
        slow = (
            equilibrium(machine, replace(condition, speed=0.0))
            if not share
            else balanced(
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
    remedy = "Widen the clearance, cool the parts, or use a thinner oil."
    if cause == "centrifugal" or not machine.liquid:
        remedy = "Widen the clearance, or lower the speed."
    raise SeizureError(
        f'No equilibrium: {cause} seizure. The parts\' growth closes the gap of bearing "{bearing}" at {reached}, and '
        f"the speed is {asked}. {remedy}",
        bearing,
        last.condition.speed,
    )


def _where_it_stiffens(seat: MachineState, condition: OperatingCondition) -> MachineState:
    """A held state from which the loads can be followed. It is `seat`, unless the films have no stiffness there.

    Behind a flow valve that is wide open, a recess is at the supply pressure whatever its gap. The rotor then drifts
    with the force that is left over, until a gap has opened so far that its valve works.
    """
    machine, count = seat.machine, seat.machine.coordinates
    free = condition.loaded & ~machine.of_feeds
    point = seat
    for _ in range(_MOST_DRIFTS):
        unbalanced = (point.forces + condition.values)[:count] * free / machine.arms
        if not (size := np.linalg.norm(unbalanced)):
            break
        move = machine.clearance * unbalanced / size / machine.arms
        resistance = -move @ point.follow(move[:, None], 0.0, 1e-3)[1][:count, 0] / machine.clearance
        if abs(resistance) > 1e-2 * size or abs(resistance) > 1e-3 * (point.gross_forces / machine.arms)[free].max():
            return point
        step = np.pad(move, (0, machine.size - count)) * point.least_gaps.max()
        values = point.condition.values + 0.25 * point.safe_share(step) * step
        try:
            point = balanced(machine, replace(point.condition, values=values), point)[0]
        except Stalled:
            break
    return seat


def _by_path(machine: Machine, condition: OperatingCondition) -> MachineState:
    seat = _where_it_stiffens(_seat(machine, condition), condition)
    carried = replace(condition, values=np.where(condition.is_load, 0.0, seat.unknowns))
    carried.values[: machine.coordinates] -= seat.forces[: machine.coordinates] * condition.loaded
    start = balanced(machine, carried, seat)[0]
    # The held coordinates go to their places first, so that a load capacity is the one that holds there.
    placed = replace(condition, values=np.where(condition.is_load, carried.values, condition.values))
    end = PathEnd(start, None) if np.array_equal(placed.values, carried.values) else walk(start, placed)
    if not end.stall:
        return _loaded(end.point, condition)
    if (condition.loaded & ~machine.of_feeds).any() and not (together := walk(start, condition)).stall:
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
    more = point.step(point.condition.values * point.condition.is_load).per_load / 5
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
    film, machine = _tightest(end.point).film, end.point.machine
    loaded = condition.loaded[:RIGID]
    reached, wanted = (
        machine.axes.force_at_origin(own.values[:RIGID] * loaded) for own in (end.point.condition, condition)
    )
    sizes = np.maximum(np.abs(wanted), np.abs(reached)) / machine.arms[:RIGID]
    left = (
        np.abs(condition.values - end.point.condition.values)[: machine.coordinates] / machine.arms * ~machine.of_feeds
    )
    for joint in (joint for joint in machine.joints if left[joint.own].max() > left[:RIGID].max()):
        return NoSolutionError(
            f"No equilibrium: {joint.key}: the film does not keep this part level, and it tips over at a least gap of "
            f"{_least_gap(end.point)}. Move its ball or pivot toward the centre of pressure, or stiffen the pivot."
        )
    shown = sizes >= (1e-3 if machine.case.floats else 1e-6) * sizes.max()
    carried, asked = (_spoken(values, shown, _LOADS) for values in (reached, wanted))
    fault = f"touches down at {carried}"
    if end.point.least_gaps.min() > 20 * TOUCHDOWN:
        fault += f", as its stiffness is gone at a least gap of {end.point.least_gaps.min():.0%} of the clearance"
    if not (film.fed or condition.motion):
        fault = "has no feed and does not turn, so it carries nothing"
    return _not_by_touchdown(end, f"a load of {carried}") or TouchdownError(
        f'No equilibrium: bearing "{film.bearing}" {fault}, and the load is {asked}. '
        f"Raise the {'supply pressure' if film.fed else 'speed, the viscosity'} or the area.",
        film.bearing,
        {name: float(value) for name, value, own in zip(COORDINATES, reached, loaded | shown) if own},
    )


def _displaced_too_far(end: PathEnd, condition: OperatingCondition) -> NoSolutionError:
    last = end.point
    bearing, motions = _tightest(last).film.bearing, last.machine.axes.motions
    done, wanted = (motions @ (own.values[:RIGID] * ~own.loaded[:RIGID]) for own in (last.condition, condition))
    shown = np.abs(wanted - done) > 1e-15
    load, reached = -last.force, f"a displacement of {_spoken(done, shown, _MOVES)}"
    return _not_by_touchdown(end, reached) or TouchdownError(
        f'No equilibrium: bearing "{bearing}" touches down at {reached}, where it carries '
        f"{_spoken(load, shown, _LOADS)}, and operation.displacement asks for {_spoken(wanted, shown, _MOVES)}. "
        "Reduce the displacement.",
        bearing,
        {name: float(value) for name, value, held in zip(COORDINATES, load, shown) if held},
    )
