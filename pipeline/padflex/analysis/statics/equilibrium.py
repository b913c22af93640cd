"""Finding the steady state: directly where that works, and else along a path that also tells why there is none."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NoReturn

import numpy as np

from padflex.analysis.statics import no_equilibrium
from padflex.analysis.statics.loading import cold
from padflex.analysis.statics.touchdown import close_in
from padflex.components.failures import GapCloses, JointOpens
from padflex.errors import NoSolutionError
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.model.layout import Kind
from padflex.model.steady import ANYWHERE, NEARBY, PATH_PRECISION, TOLERANCE, balanced, is_stable, walk
from padflex.solvers.continuation import PathEnd
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats

CURVE_TOLERANCE = 1e-5  # of the residual, for a curve's points
_MOST_DRIFTS = 24  # each changes a gap by up to a quarter


def equilibrium(machine: Machine, condition: Condition, start: Floats | None = None) -> MachineState:
    """The stable steady state of a machine under a condition. `start` holds the unknowns of a state nearby.

    Newton's method is tried first. Where it fails, the state is approached along a path from one that is easier to
    find. Raises NoSolutionError, which says where that path ends and what to change.
    """
    wedge_starts = list(_on_the_wedge(machine, condition))
    # Where the heat runs away on parts that grow, the run-up from rest finds the outcome far sooner.
    may_run_up = machine.elastic and bool(condition.motion.speed) and machine.all_films_are_fed
    for unknowns in [*wedge_starts, machine.layout.start] if start is None else [start, *wedge_starts]:
        try:
            found = balanced(_started(machine, condition, unknowns), reach=NEARBY if may_run_up else ANYWHERE)
            if found.is_stable:
                return found.state
        except Stalled as error:
            # Only the state of the rigid machine, or one nearby, has about the right forces from the start.
            if isinstance(error, JointOpens) and start is not None:
                return _by_speed(machine, condition, start) or _raise_opening(error)
            if isinstance(error, GapCloses) and machine.all_films_are_fed and unknowns is not start:
                break  # the other starts lead to the same closed gap
    try:
        return _by_other_load(machine, condition) or _by_speed(machine, condition) or _by_load(machine, condition)
    except JointOpens as error:
        _raise_opening(error)
    except Stalled as error:
        raise NoSolutionError(f"No equilibrium was found, even with the rotor held at its centre: {error}.") from None


def _raise_opening(error: JointOpens) -> NoReturn:
    raise NoSolutionError(f"No equilibrium: {error}.") from None


def from_guess(
    machine: Machine, condition: Condition, guess: Guess | None, tolerance: float = TOLERANCE
) -> MachineState | None:
    """The stable state near a good guess; None where the guess leads to none in a few steps."""
    if guess is None:
        return None
    with suppress(Stalled):
        state, was_stable = balanced(guess.state_of(machine, condition), 8, tolerance, NEARBY)
        if was_stable and (len(state.history) > 1 or is_stable(state)):
            if guess.changes is not None and guess.changes.shape[1:] == (machine.size, machine.coordinates):
                state.coefficients(guess=guess.changes)
            return state
    return None


def _started(machine: Machine, condition: Condition, unknowns: Floats) -> MachineState:
    """A state to start from.

    A held temperature is put in its place at once, while a held body is moved step by step.
    """
    is_held_temperature = machine.is_temperature & ~condition.free
    return MachineState(machine, condition, np.where(is_held_temperature, condition.held_at, unknowns))


def _with_rotor_at(machine: Machine, shift: Floats) -> Floats:
    """The unknowns at their start, with the rotor's first coordinates shifted."""
    return machine.layout.start + machine.layout.padded(shift)


def _on_the_wedge(machine: Machine, condition: Condition) -> Iterator[Floats]:
    """Starts for journals that rotation carries, since their tangent at the centre leads nowhere."""
    journals = [film for film in machine.films if not film.footprint.surface.is_flat]
    speed = condition.motion.speed
    if not (speed and journals and condition.free[:2].all() and machine.case.fluid.kind == "liquid"):
        return
    load = complex(*condition.load[:2])
    hydrostatic_lift = sum(film.grid.recess_areas.sum() * (film.table.supply_pressure or 0) for film in journals)
    if abs(load) > hydrostatic_lift:
        for eccentricity, attitude in ((0.45, 0.9), (0.8, 0.5)):
            shift = eccentricity * machine.clearance * load / abs(load) * np.exp(1j * attitude * np.sign(speed))
            yield _with_rotor_at(machine, np.array([shift.real, shift.imag]))


def _warms(machine: Machine, condition: Condition) -> bool:
    return bool(condition.free[machine.is_temperature].any())


def _by_other_load(machine: Machine, condition: Condition) -> MachineState | None:
    """A centred plain journal has no flow to carry its heat away. So it is loaded cold, and warms from there."""
    if not _warms(machine, condition) or machine.all_films_are_fed or not condition.load.any():
        return None
    for share in (1.0, 0.3, 0.1, 3.0, 0.03, 10.0, 0.01):
        other = condition.with_load(share * condition.load)
        try:
            start = balanced(equilibrium(machine, cold(machine, other)).under(other)).state
        except (NoSolutionError, Stalled):
            continue
        return start if share == 1 else _loaded(start, condition)
    return None


def _is_too_heavy_at_rest(machine: Machine, condition: Condition) -> bool:
    """Whether the load is more than the supply pressure would carry on all the faces that it presses."""
    force = condition.load[:3]
    tables = [film.table for film in machine.films]
    has_own_supplies = any(restrictor.supply_pressure for table in tables for restrictor in table.restrictors)
    if machine.may_be_pulled or has_own_supplies or not all(table.supply_pressure for table in tables):
        return False
    most_work = 0.0
    for gap in machine.gaps:
        grid = gap.film.grid
        closing = gap.opening(machine.layout.padded(-force))
        swept = np.maximum(closing.lands, 0) @ grid.node_areas + np.maximum(closing.recesses, 0) @ grid.recess_areas
        most_work += gap.film.usual_pressure * swept
    return bool(force @ force > 1.1 * most_work)


def _by_speed(machine: Machine, condition: Condition, start: Floats | None = None) -> MachineState | None:
    """Run up from rest, where speed makes heat or growth. None if the machine fails at rest too."""
    speed = condition.motion.speed
    if not speed or not (_warms(machine, condition) or any(part.spin for part in machine.elastic_parts)):
        return None
    if _is_too_heavy_at_rest(machine, condition):
        return None
    try:
        if machine.all_films_are_fed:
            slow = equilibrium(machine, condition.at_speed(0.0), start)
        else:  # a plain journal carries nothing at rest, so it starts slowly and with the load in proportion
            gentle = condition.at_speed(0.02 * speed).with_load(0.02 * condition.load)
            slow = balanced(_started(machine, gentle, machine.layout.start)).state
    except (NoSolutionError, Stalled):
        return None
    return sped_up(slow, condition)


def sped_up(slower: MachineState, condition: Condition, precision: float = 5 * PATH_PRECISION) -> MachineState:
    """The state under `condition`, from one at a lower speed. Raises NoSolutionError."""
    end = walk(slower, condition, precision)
    if end.stall:
        raise no_equilibrium.too_fast(end, condition)
    return end.state


def _seated(machine: Machine, condition: Condition) -> MachineState:
    """Some open, converged state: the rotor held at its centre or, where a shift can open all gaps, lifted that way."""
    bodies = machine.layout.of_kind(Kind.MOTION)
    unloaded = condition.with_load(np.zeros(machine.size))
    normals = machine.normal_forces[:, :3]
    lift = normals.mean(axis=0).round(9)
    is_one_sided = lift.any() and (normals @ lift).min() >= 0
    for clearances in (0, 1, 4, 15) if is_one_sided else (0,):
        unknowns = _with_rotor_at(machine, lift / (np.linalg.norm(lift) or 1) * clearances * machine.clearance)
        goal = unloaded.holding(bodies, unknowns)
        with suppress(Stalled):
            return balanced(_started(machine, goal, unknowns)).state
        end = walk(balanced(_started(machine, goal.with_elasticity(0.0), unknowns)).state, goal)
        if not end.stall:
            return end.state
    if end.stall and end.state.least_gaps.min() > 0.9:  # the parts have closed nothing
        raise end.stall
    raise no_equilibrium.closed_by_the_parts(end.state)


def _where_it_stiffens(seated: MachineState, condition: Condition) -> MachineState:
    """A held state from which the loads can be followed. It is `seated`, unless the films have no stiffness there.

    Behind a flow valve that is wide open, a recess is at the supply pressure whatever its gap. The rotor then drifts
    with the force that is left over, until a gap has opened so far that its valve works.
    """
    machine = seated.machine
    count = machine.coordinates
    floating = condition.free[:count] & ~machine.is_opening
    state = seated
    for _ in range(_MOST_DRIFTS):
        unbalanced = (state.inner_forces + condition.load[:count]) * floating / machine.arms
        size = np.linalg.norm(unbalanced)
        if not size:
            break
        move = machine.layout.padded(machine.clearance * unbalanced / size / machine.arms)
        reaction = state.quick_tangent(np.zeros(count, dtype=bool), 1e-3).reaction(move[:, None])
        resistance = abs(move @ reaction.residual[:, 0]) / machine.clearance
        if resistance > 1e-2 * size or resistance > 1e-3 * (state.gross_forces / machine.arms)[floating].max():
            return state
        step = move * state.least_gaps.max()
        further = state.condition.held_at + 0.25 * state.safe_share(step) * step
        try:
            state = balanced(state.under(state.condition.holding(~state.condition.free, further))).state
        except Stalled:
            break
    return seated


def _by_load(machine: Machine, condition: Condition) -> MachineState:
    """From a held state, under the load that it happens to carry, to the load and the displacement that are asked."""
    seated = _where_it_stiffens(_seated(machine, condition), condition)
    carried = condition.with_load(machine.layout.padded(-seated.inner_forces))
    start = balanced(seated.under(carried.holding(~carried.free, seated.unknowns))).state
    # The held coordinates go to their places first, so that a load capacity is the one that holds there.
    is_in_place = np.array_equal(start.condition.held_at, carried.held_at)
    end = PathEnd(start, None) if is_in_place else walk(start, carried)
    if not end.stall:
        return _loaded(end.state, condition)
    if (start.floating & ~machine.is_opening).any() and not (together := walk(start, condition)).stall:
        return together.state
    raise no_equilibrium.displaced_too_far(end, condition)


def _loaded(state: MachineState, condition: Condition) -> MachineState:
    """The state under `condition`, from one whose condition differs from that in its loads alone."""
    way = condition.load - state.condition.load
    size = np.linalg.norm(way)
    if not size:
        return state
    with suppress(Stalled):  # far quicker than the path, where it works
        last = close_in(state, way / size)
        if 0 < (last.condition.load - state.condition.load) @ way < size**2:
            raise no_equilibrium.overloaded(PathEnd(last, None), condition)
    end = walk(state, condition)
    if end.stall:
        raise no_equilibrium.overloaded(end, condition)
    return end.state
