"""The whole equation in time, M u'' + d/dt S + R = 0, as the time integrator takes it."""

from dataclasses import dataclass
from typing import Generic

import numpy as np

from padflex.model.condition import Condition, TimeStep
from padflex.model.steady import State, balanced
from padflex.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Masses:
    """The matrices over the coordinates that multiply their acceleration and their velocity."""

    mass: Floats
    damping: Floats  # of the dampers, with the gyroscopic moments; that of the films comes from their stores


@dataclass(frozen=True, eq=False)
class MovingState(Generic[State]):
    """A system at one time. What it stores is its coordinates, their velocities, and its components' inner stores."""

    state: State
    time: float
    velocities: Floats  # of all unknowns. Those of the coordinates are exact, and the rest serve to predict.
    accelerations: Floats  # likewise
    condition: Condition  # that it moves under
    masses: Masses
    tolerance: float  # of each step's imbalance

    @classmethod
    def released(
        cls, steady: State, condition: Condition, masses: Masses, tolerance: float
    ) -> "tuple[MovingState[State], Floats]":
        """A steady state at the instant at which a new condition begins to hold, and the rate of its `stored`."""
        layout = steady.system.layout
        moving = np.flatnonzero(condition.free[: layout.coordinates])
        unbalanced = (condition.load - steady.condition.load - steady.residual)[moving]
        accelerations = np.zeros(layout.size)
        accelerations[moving] = np.linalg.solve(masses.mass[np.ix_(moving, moving)], unbalanced)
        start = cls(steady, 0.0, np.zeros(layout.size), accelerations, condition, masses, tolerance)
        growth = np.zeros_like(start.stored)
        growth[layout.coordinates + moving] = accelerations[moving]
        return start, growth

    @property
    def stored(self) -> Floats:
        count = self.state.system.coordinates
        inner = [evaluation.stored for evaluation in self.state.evaluations.values()]
        return np.concatenate([self.state.unknowns[:count], self.velocities[:count], *inner])

    def later(self, time: float, rate: float, memory: Floats) -> "MovingState[State]":
        """Raises Stalled."""
        state = self.state
        count = state.system.coordinates
        of_places, of_velocities, of_stores = np.split(memory, [count, 2 * count])
        ends = np.cumsum([len(evaluation.stored) for evaluation in state.evaluations.values()])
        # The velocity is rate * place - of_places, and the acceleration is rate * velocity - of_velocities.
        per_velocity = rate * self.masses.mass + self.masses.damping
        step = TimeStep(
            rate,
            inertia=rate * per_velocity,
            momentum=per_velocity @ of_places + self.masses.mass @ of_velocities,
            memories=dict(zip(state.evaluations, np.split(of_stores, ends[:-1]))),
        )
        given = self.condition
        condition = Condition(given.free, given.held_at, given.load, given.motion, given.elasticity, step)

        span = time - self.time
        predicted = span * self.velocities + span**2 / 2 * self.accelerations
        start = state.at(state.unknowns + state.safe_share(predicted) * predicted, condition)
        found = balanced(start, tolerance=self.tolerance).state

        velocities = (found.unknowns - state.unknowns) / span
        velocities[:count] = (rate * found.unknowns[:count] - of_places) * given.free[:count]
        accelerations = np.zeros_like(velocities)
        accelerations[:count] = (rate * velocities[:count] - of_velocities) * given.free[:count]
        return MovingState(found, time, velocities, accelerations, given, self.masses, self.tolerance)
