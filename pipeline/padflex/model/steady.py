"""The steady state, R = 0: from a state nearby by Newton's method, and from one far away along a path."""

from functools import cached_property
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np

from padflex.model.component import Compliance
from padflex.model.condition import Condition
from padflex.model.layout import STAGES, Kind
from padflex.model.system import SystemState
from padflex.model.tangent import NEWTON_TOLERANCE, Tangent
from padflex.solvers.continuation import PathEnd, follow_path
from padflex.solvers.failures import Stalled, Unstable, without_frames
from padflex.solvers.newton import Converged, Iterate, newton
from padflex.support.arrays import Floats, Mask

TOLERANCE = 1e-9  # of each imbalance, over its size
PATH_PRECISION = 3e-4  # how closely the end of a path is found, relative to the way travelled
_ROUGH = 1e-2  # an error that will do while the temperatures are still far from their balance
_NEAR_A_FOLD = 2e-4  # the accuracy that a tangent needs where it is nearly singular
_WARMING_STEP = 0.25  # of a temperature's scale
_MOST_STEPS_PAST_A_LIMIT = 4  # an overshoot comes back sooner; a search that stays there is bound for a closed gap
_FIRST_LAG = 1.0  # with this, an uncooled place goes about half of the way to its balance in a step
_FAIR_MISS = 0.4  # the share of its residual that a lagging step may leave
_MOST_LAGGING_STEPS = 100

State = TypeVar("State", bound=SystemState)


class _HeatRunsAway(Unstable):
    """Warmer oil would make more heat than it carries off, in a search that was told not to follow that."""


class _HotSpotsWander(Stalled):
    """Newton's step from a `state` overshoots at places of a film that no wall cools."""

    def __init__(self, state: SystemState) -> None:
        super().__init__("the film's hot spots wander")
        self.state = state


class Reach(NamedTuple):
    """How far a search may go for its balance."""

    follows_runaways: bool  # of the heat
    least_margins: Floats | float = -np.inf  # it gives up where the state's margins fall below these


NEARBY = Reach(follows_runaways=False)
ANYWHERE = Reach(follows_runaways=True)


class Balanced(NamedTuple, Generic[State]):
    state: State
    is_stable: bool  # by the tangent of the last step; true if none was needed


def newton_disturbance(state: SystemState) -> tuple[Floats, Floats]:
    """The `moves` and the `forces` whose `Tangent.reaction` is Newton's step, each as one column."""
    moves = np.where(state.is_placed, -state.imbalance, 0.0)
    forces = np.where(state.is_placed, 0.0, -state.imbalance)
    return moves[:, None], forces[:, None]


def step_tangent(state: SystemState, free: Mask, error: float, tolerance: float, lag: float = 0.0) -> Tangent:
    """The tangent for one of Newton's steps, from an `error` toward a `tolerance`.

    With heat a product is dear, so the step is no more exact than its own curvature or the tolerance can use.
    """
    if not free[state.system.is_temperature].any():
        return Tangent(state, free)
    useful = max(error / 30, min(tolerance / max(error, tolerance) / 10, _NEAR_A_FOLD))
    return Tangent(state, free, float(np.clip(useful, NEWTON_TOLERANCE, _ROUGH)), lag=lag)


class _SteadyIterate(Iterate, Generic[State]):
    """A state on the way to its balance. The unknowns that are `waiting` stay as they are, and do not count.

    Where the heat runs away it is followed to its next balance, as far as the `reach` allows.
    """

    def __init__(
        self, state: State, waiting: Mask, tolerance: float, was_stable: bool = True, reach: Reach = ANYWHERE
    ) -> None:
        if (state.margins < reach.least_margins).any():
            raise _HeatRunsAway("the heat runs away")
        self._tolerance = tolerance
        self._reach = reach
        self.halvings = 4 if reach.follows_runaways else 2
        self.state = state.reseated()
        self._has_jumped = np.abs((self.state.unknowns - state.unknowns) / state.system.layout.scales).max() > 1e-3
        self.was_stable = was_stable
        self._waiting = waiting
        self._steps_past_a_limit = 0

    @cached_property
    def _tangent(self) -> Tangent:
        return step_tangent(self.state, self.state.condition.free & ~self._waiting, self.error, self._tolerance)

    def _scaled(self, imbalance: Floats) -> Floats:
        return (imbalance / self.state.imbalance_sizes)[~self._waiting]

    @property
    def error(self) -> float:
        return float(np.abs(self._scaled(self.state.imbalance)).max())

    @cached_property
    def _full_step(self) -> Floats:
        step = self._tangent.reaction(*newton_disturbance(self.state)).change[:, 0]
        if self._heat_runs_away and not self._reach.follows_runaways:
            raise _HeatRunsAway("the heat runs away")
        return self._warming_step() if self._heat_runs_away else step

    @property
    def _heat_runs_away(self) -> bool:
        """Whether warmer oil would make more heat than it carries off, as when it turns turbulent or a gap closes."""
        return self._tangent.unstable_stage == STAGES[Kind.TEMPERATURE]

    @property
    def _moves_a_hot_spot(self) -> bool:
        """Whether the step is longest at a place of a film that no wall cools."""
        layout = self.state.system.layout
        return bool(layout.uncooled[np.abs(self._full_step / layout.scales).argmax()])

    def _warming_step(self) -> Floats:
        """Newton's step would lead back to where the heat is nearest to its balance, without reaching it.

        So the temperatures go the way that the real oil would, and all else follows them.
        """
        state = self.state
        layout = state.system.layout
        driven = state.condition.free & state.system.is_temperature & ~layout.iterated
        tangent = Tangent(state, state.condition.free & ~driven, _ROUGH)
        moves, forces = newton_disturbance(state)
        surplus = -tangent.reaction(moves, forces).residual[:, 0] / state.imbalance_sizes * driven
        moves[:, 0] += _WARMING_STEP * layout.scales * surplus / np.abs(surplus).max()
        return tangent.reaction(moves, forces).change[:, 0]

    @cached_property
    def _safe_share(self) -> float:
        return self.state.safe_share(self._full_step)

    def step(self) -> Floats:
        if self._steps_past_a_limit > _MOST_STEPS_PAST_A_LIMIT:
            self.state.check()
        return self._safe_share * self._full_step

    def moved(self, step: Floats) -> "_SteadyIterate[State]":
        trial = _SteadyIterate(
            self.state.at(self.state.unknowns + step),
            self._waiting,
            self._tolerance,
            self._tangent.is_stable,
            self._reach,
        )
        if (trial.state.margins < np.minimum(self.state.margins, 0) / 2).any():
            trial._steps_past_a_limit = self._steps_past_a_limit + 1
        # The next step would cut the error by about half as much again. Where that will do, this tangent serves it.
        if self._tangent.wanted.heat and 4 * trial.error**2 < self._tolerance * self.error:
            trial._tangent = self._tangent
        return trial

    def residual_ratio(self, trial: "_SteadyIterate[State]") -> float:
        """A step that was cut short for safety has its gain counted as if it had been taken whole.

        On its way to its balance the heat's residual may rise for a while, so long steps of it are all accepted. So
        is a step after which something was reseated. Raises _HotSpotsWander.
        """
        warming = (self._full_step / self.state.system.layout.scales)[self.state.system.is_temperature]
        if trial._has_jumped or self._heat_runs_away or np.abs(warming).max(initial=0) > 2 * _WARMING_STEP:
            return 0.0
        before = np.linalg.norm(self._scaled(self.state.imbalance))
        after = np.linalg.norm(self._scaled(trial.state.imbalance))
        if after >= before and self._moves_a_hot_spot:
            raise _HotSpotsWander(self.state)
        return float(1 - (1 - after / before) / self._safe_share)


class _Lagging(_SteadyIterate[State]):
    """The temperatures that no wall cools follow their heat with a `lag`, as in an implicit step in time.

    Where the pressure's flow stops that of the sliding, a place may have two balances: fresh oil is dragged through
    it, or it warms until the pressure holds that oil back. Newton's method stalls between them, and a lag leads on to
    one. The lag fades as the steps come true, so the balance is that of the same equations.
    """

    def __init__(self, state: State, tolerance: float, reach: Reach, lag: float) -> None:
        super().__init__(state, np.zeros(state.system.size, dtype=bool), tolerance, reach=reach)
        self._lag = lag

    @cached_property
    def _tangent(self) -> Tangent:
        return step_tangent(self.state, self.state.condition.free, self.error, self._tolerance, self._lag)

    def _miss(self, trial: State) -> float:
        """The share of the residual that is left in a trial, beside what the lag has held back."""
        held_back = self._lag * self.state.system.layout.uncooled * (trial.unknowns - self.state.unknowns)
        left = np.linalg.norm(self._scaled(trial.imbalance + held_back))
        return float(left / np.linalg.norm(self._scaled(self.state.imbalance)))

    def moved(self, step: Floats) -> "_Lagging[State]":
        """A step that overshoots at a hot spot is taken back, to be tried with a greater lag."""
        state = self.state.at(self.state.unknowns + step)
        miss = self._miss(state)
        if miss > 1 and self._moves_a_hot_spot:
            return _Lagging(self.state, self._tolerance, self._reach, 3 * self._lag)
        lag = self._lag * float(np.clip(miss / _FAIR_MISS, 0.1, 2))
        trial = _Lagging(state, self._tolerance, self._reach, lag)
        trial.was_stable = self._tangent.is_stable
        return trial

    def residual_ratio(self, trial: _SteadyIterate[State]) -> float:
        return 0.0 if self._moves_a_hot_spot else self._miss(trial.state)


def _converged(
    iterate: _SteadyIterate[State], tolerance: float, most_steps: int, reach: Reach = ANYWHERE
) -> Converged[_SteadyIterate[State]]:
    """By Newton's method, which goes on with a lag where hot spots wander. Raises Stalled."""
    try:
        return newton(iterate, tolerance, most_steps)
    except _HotSpotsWander as wander:
        lagging: _SteadyIterate[State] = _Lagging(cast(State, wander.state), tolerance, reach, _FIRST_LAG)
    return newton(lagging, tolerance, _MOST_LAGGING_STEPS)


def balanced(
    start: State, most_steps: int = 40, tolerance: float = TOLERANCE, reach: Reach = ANYWHERE
) -> Balanced[State]:
    """Bring a state into balance under its own condition. Raises Stalled.

    The heat that a film makes means nothing until its forces and flows are about right. So the temperatures wait for
    that, and from there on all unknowns move together.
    """
    temperatures = start.condition.free & start.system.is_temperature
    errors: list[float] = []
    was_stable = True
    if temperatures.any():
        cold, errors = newton(_SteadyIterate(start, temperatures, _ROUGH), _ROUGH, most_steps)
        start = cold.state
        was_stable = cold.was_stable
    together = _SteadyIterate(start, np.zeros_like(temperatures), tolerance, was_stable, reach)
    last, further_errors = _converged(together, tolerance, most_steps, reach)
    last.state.check()
    last.state.history = errors[:-1] + further_errors
    return Balanced(last.state, last.was_stable)


def roughly_balanced(start: State, tolerance: float) -> State:
    """A state for comparing with one very near it. Raises Stalled.

    It takes at least one step, however small its error is already, and it is not checked against any limit.
    """
    iterate = _SteadyIterate(start, np.zeros(start.system.size, dtype=bool), tolerance)
    return _converged(iterate.moved(iterate.step()), tolerance, 20).solution.state


class _WithStandIn(_SteadyIterate[State]):
    """Its steps take the parts to have another `compliance`. Its imbalance is that of their own."""

    def __init__(self, state: State, compliance: Compliance) -> None:
        super().__init__(state, np.zeros(state.system.size, dtype=bool), _ROUGH, reach=NEARBY)
        self._compliance = compliance
        self._tangent = Tangent(self.state, self.state.condition.free, _ROUGH / 10, compliance)

    def moved(self, step: Floats) -> "_WithStandIn[State]":
        trial = _WithStandIn(self.state.at(self.state.unknowns + step), self._compliance)
        trial.was_stable = self._tangent.is_stable
        return trial


def balanced_with(start: State, compliance: Compliance, tolerance: float) -> Balanced[State]:
    """As `balanced`, from close by, for parts whose compliance is dear and like a known one. Raises Stalled."""
    last = newton(_WithStandIn(start, compliance), tolerance, 20).solution
    last.state.check()
    return Balanced(last.state, last.was_stable)


def is_stable(state: SystemState) -> bool:
    """Whether no small disturbance of a steady state runs away, however slowly. Raises Singular."""
    return Tangent(state, state.condition.free).is_stable


def walk(start: State, goal: Condition, precision: float = PATH_PRECISION) -> PathEnd[State]:
    """Follow the steady states along the straight way from `start`'s condition to `goal`, as far as they exist.

    A path that starts stable ends where it would turn unstable. Where the heat runs away, the oil may find another
    balance further on, as when it turns turbulent. That search is dear, so it is made once, from the path's end. A
    runaway that halves a gap is a seizure, and is not followed further.
    """
    history = list(start.history)
    layout = start.system.layout
    warming = start.condition.free & start.system.is_temperature
    solved_shares = [0.0]
    failed_shares: list[float] = []
    last_step = np.zeros(layout.size)  # of the unknowns, between the last two states
    has_run_away = False

    def solve(share: float, last: Balanced[State], step: Floats, reach: Reach) -> Balanced[State]:
        """From the `last` state, and with as much of a `step` as is safe."""
        nonlocal has_run_away, last_step
        try:
            tolerance = TOLERANCE if share == 1 else max(precision / 300, TOLERANCE)
            unknowns = last.state.unknowns + last.state.safe_share(step) * step
            found = balanced(last.state.at(unknowns, start.condition.toward(goal, share)), 15, tolerance, reach)
            if last.is_stable and not found.is_stable:
                raise Unstable("the stiffness turns negative")
        except Stalled as error:
            failed_shares.append(share)
            has_run_away |= isinstance(error, _HeatRunsAway)
            raise
        history.extend(found.state.history[1:])
        solved_shares.append(share)
        last_step = found.state.unknowns - last.state.unknowns
        return found

    def solve_nearby(share: float, last: Balanced[State]) -> Balanced[State]:
        """From the line through the last two states."""
        last_stride = np.ptp(solved_shares[-2:]) or 1.0
        return solve(share, last, last_step * (share - solved_shares[-1]) / last_stride, NEARBY)

    end, stall, before = follow_path(Balanced(start, is_stable(start)), solve_nearby, precision)
    end.state.history = history
    path_end = PathEnd(end.state, stall, before and before.state)
    if not (stall and warming.any()):
        return path_end
    # Close to a runaway, the last step has its shape.
    warmed = np.abs(last_step / layout.scales)[warming].max() or 1.0
    try:
        beyond = solve(failed_shares[-1], end, _WARMING_STEP / warmed * last_step, Reach(True, end.state.margins / 2))
    except Stalled as error:
        return path_end._replace(stall=without_frames(error)) if has_run_away else path_end
    beyond.state.history = history
    return walk(beyond.state, goal, precision)
