"""The whole equation in time, M u'' + d/dt S + R = 0, as the time integrator takes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic

import numpy as np

from padflex.model.condition import Condition, TimeStep
from padflex.model.steady import State, newton_disturbance
from padflex.model.tangent import Tangent
from padflex.solvers.newton import Iterate, newton
from padflex.solvers.time_steps import Past
from padflex.support.arrays import Floats

_STEPS_ON_ONE_TANGENT = 3


@dataclass(frozen=True, eq=False)
class Motions:
    """What a system moves under. The matrices are over its coordinates."""

    condition: Condition
    mass: Floats
    damping: Floats  # of the dampers, with the gyroscopic moments; that of the films comes from their stores
    tolerance: float  # of each time step's unknowns, over their scales


class _EndOfStep(Iterate, Generic[State]):
    """A trial state at the end of a time step.

    The tangent changes little from one time step to the next, so an earlier one serves until it converges slowly.
    """

    subject = "the imbalance of a time step"

    def __init__(self, state: State, tangent: Tangent | None, steps_on_it: int = 0) -> None:
        is_stale = tangent is None or steps_on_it >= _STEPS_ON_ONE_TANGENT
        self.state = state
        self.tangent = Tangent(state, state.condition.free) if is_stale or tangent is None else tangent
        self._steps_on_it = 0 if is_stale else steps_on_it

    @cached_property
    def correction(self) -> Floats:
        return self.tangent.reaction(*newton_disturbance(self.state)).change[:, 0]

    @property
    def error(self) -> float:
        return float(np.abs(self.correction / self.state.system.layout.scales).max())

    def step(self) -> Floats:
        return self.state.safe_share(self.correction) * self.correction

    def moved(self, step: Floats) -> "_EndOfStep[State]":
        return _EndOfStep(self.state.at(self.state.unknowns + step), self.tangent, self._steps_on_it + 1)


@dataclass(frozen=True, eq=False)
class MovingState(Generic[State]):
    """A system at one time. What it stores is its coordinates, their velocities, and its components' inner stores."""

    state: State  # it lacks the last correction of the unknowns, which is within the tolerance
    motions: Motions
    places: Past  # of all unknowns
    velocities: Floats  # of the coordinates
    accelerations: Past  # likewise
    tangent: Tangent | None = None  # of the latest time step

    @classmethod
    def released(cls, steady: State, motions: Motions) -> "tuple[MovingState[State], Floats]":
        """A steady state at the instant at which a new condition begins to hold, and the rate of its `stored`."""
        count = steady.system.coordinates
        moving = np.flatnonzero(motions.condition.free[:count])
        unbalanced = (motions.condition.load - steady.condition.load - steady.residual)[moving]
        accelerations = np.zeros(count)
        accelerations[moving] = np.linalg.solve(motions.mass[np.ix_(moving, moving)], unbalanced)
        start = cls(steady, motions, Past((0.0,), (steady.unknowns,)), np.zeros(count), Past((0.0,), (accelerations,)))
        growth = np.zeros_like(start.stored)
        growth[count : 2 * count] = accelerations
        return start, growth

    @property
    def unknowns(self) -> Floats:
        return self.places.values[-1]

    @cached_property
    def stored(self) -> Floats:
        inner = [evaluation.stored for evaluation in self.state.evaluations.values()]
        return np.concatenate([self.unknowns[: len(self.velocities)], self.velocities, *inner])

    def later(self, time: float, rate: float, memory: Floats) -> "MovingState[State]":
        """Raises Stalled."""
        state = self.state
        motions = self.motions
        given = motions.condition
        count = state.system.coordinates
        is_moving = given.free[:count]
        of_places, of_velocities, of_stores = np.split(memory, [count, 2 * count])
        ends = np.cumsum([len(evaluation.stored) for evaluation in state.evaluations.values()])
        # The velocity is rate * place - of_places, and the acceleration is rate * velocity - of_velocities.
        per_velocity = rate * motions.mass + motions.damping
        step = TimeStep(
            time,
            rate,
            motions.tolerance,
            inertia=rate * per_velocity,
            momentum=per_velocity @ of_places + motions.mass @ of_velocities,
            memories=dict(zip(state.evaluations, np.split(of_stores, ends[:-1]))),
        )
        condition = Condition(given.free, given.held_at, given.load, given.motion, given.elasticity, step)

        foreseen = np.where(given.free, self.places.at(time), given.held_at)
        by_acceleration = ((self.accelerations.at(time) + of_velocities) / rate + of_places) / rate
        foreseen[:count] = np.where(is_moving, by_acceleration, foreseen[:count])
        change = foreseen - state.unknowns
        start = state.at(state.unknowns + state.safe_share(change) * change, condition)
        same_rate = state.condition.step and state.condition.step.rate == rate
        end = newton(_EndOfStep(start, self.tangent if same_rate else None), motions.tolerance, 40).solution
        end.state.check()

        unknowns = end.state.unknowns + end.correction
        velocities = (rate * unknowns[:count] - of_places) * is_moving
        accelerations = self.accelerations.followed_by(time, (rate * velocities - of_velocities) * is_moving)
        places = self.places.followed_by(time, unknowns)
        return MovingState(end.state, motions, places, velocities, accelerations, end.tangent)
