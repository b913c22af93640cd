"""The whole equation in time, M u'' + d/dt S + R = 0, as the time integrator takes it.

Only the coordinates have mass here. The elastic parts follow their loads at once.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self

import numpy as np

from padflex.model.condition import Condition, TimeStep
from padflex.model.steady import State, newton_disturbance
from padflex.model.system import System
from padflex.model.tangent import Tangent
from padflex.solvers.newton import Iterate, newton
from padflex.solvers.time_steps import Past, Step
from padflex.support.arrays import Floats

_STEPS_ON_ONE_TANGENT = 3
_TANGENT_TOLERANCE = 3e-3  # a time step starts so near its end that a rough step of Newton's method will do
_MOST_IMBALANCE = 1e-3  # in a very short step, a tiny error of a gap is a great one of the pressure
_SLIGHT_LAG = 1e-9  # seconds: a damper for each coordinate, since one with no mass meets nothing in a void
_STANDSTILL = 1e-7  # per second: a rate at which nothing that is stored matters


@dataclass(frozen=True, eq=False)
class Drive:
    """What a system moves under at one time. Its components may change with time, but its unknowns stay the same."""

    system: System
    condition: Condition
    mass: Floats  # over the coordinates
    gyroscopic: Floats  # likewise, at the condition's speed


class _EndOfStep(Iterate, Generic[State]):
    """A trial state at the end of a time step.

    The tangent changes little from one time step to the next, so an earlier one serves until it converges slowly.
    """

    subject = "the imbalance of a time step"

    def __init__(self, state: State, tangent: Tangent | None, before: "_EndOfStep[State] | None" = None) -> None:
        assert state.condition.step
        self.state = state
        self._tolerance = state.condition.step.tolerance
        self._steps_on_it: int = before._steps_on_it + 1 if before else 0
        # What the next step would be, judged by how far the last one has lowered the imbalance.
        self._foreseen = before.size * state.error / (before.state.error or 1.0) if before else np.inf
        converges_slowly = before and state.error > before.state.error / 4
        if tangent is None or converges_slowly or self._steps_on_it >= _STEPS_ON_ONE_TANGENT:
            tangent = Tangent(state, state.condition.free, _TANGENT_TOLERANCE)
            self._steps_on_it = 0
        self.tangent = tangent

    @cached_property
    def correction(self) -> Floats:
        if self._foreseen < self._tolerance and self.state.error < _MOST_IMBALANCE:
            return np.zeros(self.state.system.size)
        return self.tangent.reaction(*newton_disturbance(self.state)).change[:, 0]

    @property
    def size(self) -> float:
        """Of the correction, over the unknowns' scales."""
        return float(np.abs(self.correction / self.state.system.layout.scales).max())

    @property
    def error(self) -> float:
        return max(self.size, self._tolerance * self.state.error / _MOST_IMBALANCE)

    def step(self) -> Floats:
        return self.state.safe_share(self.correction) * self.correction

    def moved(self, step: Floats) -> "_EndOfStep[State]":
        return _EndOfStep(self.state.at(self.state.unknowns + step), self.tangent, self)


@dataclass(frozen=True, eq=False)
class MovingState(Generic[State]):
    """A system at one time. What it stores is its coordinates, their velocities, and its components' inner stores."""

    state: State  # it lacks the last correction of the unknowns, which is within the tolerance
    drive_at: Callable[[float], Drive]
    tolerance: float  # of each time step's unknowns, over their scales
    places: Past  # of all unknowns
    velocities: Floats  # of the coordinates
    accelerations: Past | None = None  # likewise; where they are known they foresee an oscillation better
    tangent: Tangent | None = None  # of the latest time step

    @classmethod
    def at_rest(cls, state: State, drive_at: Callable[[float], Drive], tolerance: float) -> Self:
        """A state that does not move, at time zero."""
        return cls(state, drive_at, tolerance, Past((0.0,), (state.unknowns,)), np.zeros(state.system.coordinates))

    def released(self) -> tuple[Self, Floats]:
        """For undamped steps from a steady state in which all that moves has mass: itself, and `stored`'s growth."""
        count = len(self.velocities)
        drive = self.drive_at(0.0)
        moving = np.flatnonzero(drive.condition.free[:count])
        unbalanced = (drive.condition.load - self.state.condition.load - self.state.residual)[moving]
        accelerations = np.zeros(count)
        accelerations[moving] = np.linalg.solve(drive.mass[np.ix_(moving, moving)], unbalanced)
        growth = np.zeros_like(self.stored)
        growth[count : 2 * count] = accelerations
        return replace(self, accelerations=Past((0.0,), (accelerations,))), growth

    @property
    def unknowns(self) -> Floats:
        return self.places.values[-1]

    @cached_property
    def _inner_stores(self) -> dict[str, Floats]:
        return {name: evaluation.stored for name, evaluation in self.state.evaluations.items()}

    @cached_property
    def stored(self) -> Floats:
        return np.concatenate([self.unknowns[: len(self.velocities)], self.velocities, *self._inner_stores.values()])

    @property
    def watched(self) -> Floats:
        return np.concatenate([evaluation.watched for evaluation in self.state.evaluations.values()])

    @property
    def margins(self) -> Floats:
        return self.state.margins

    def later(self, step: Step) -> Self:
        """Raises Stalled."""
        state = self.state
        rate = step.rate
        drive = self.drive_at(step.time)
        count = len(self.velocities)
        of_places, of_velocities, of_stores = np.split(step.memory, [count, 2 * count])
        ends = np.cumsum([len(own) for own in self._inner_stores.values()])
        # The velocity is rate * place - of_places, and the acceleration is rate * velocity - of_velocities.
        dampers = state.storage_change(np.eye(state.system.size, count))[:count]
        dampers += np.diag(_SLIGHT_LAG * (state.row_scales / state.system.layout.scales)[:count])
        per_velocity = rate * drive.mass + dampers + drive.gyroscopic
        time_step = TimeStep(
            step.time,
            rate,
            self.tolerance,
            inertia=rate * per_velocity,
            momentum=per_velocity @ of_places + drive.mass @ of_velocities,
            memories=dict(zip(self._inner_stores, np.split(of_stores, ends[:-1]))),
            marks={name: evaluation.mark for name, evaluation in state.evaluations.items()},
        )
        condition = replace(drive.condition, step=time_step)

        foreseen = self.places.latest(step.smooth).at(step.time)
        if self.accelerations:
            foreseen[:count] = ((self.accelerations.at(step.time) + of_velocities) / rate + of_places) / rate
        change = np.where(condition.free, foreseen, condition.held_at) - state.unknowns
        start = type(state)(drive.system, condition, state.unknowns + state.safe_share(change) * change, state)
        same_rate = state.condition.step and abs(state.condition.step.rate / rate - 1) < 0.02
        end = newton(_EndOfStep(start, self.tangent if same_rate else None), self.tolerance, 20).solution

        unknowns = end.state.unknowns + end.correction
        velocities = rate * unknowns[:count] - of_places
        accelerations = self.accelerations
        if accelerations:
            accelerations = accelerations.followed_by(step.time, rate * velocities - of_velocities)
        places = self.places.followed_by(step.time, unknowns)
        return replace(
            self,
            state=end.state,
            places=places,
            velocities=velocities,
            accelerations=accelerations,
            tangent=end.tangent,
        )

    def frozen(self) -> State:
        """Its state, with each store filling as it does now whatever else changes. Raises Stalled.

        So it has the same forces and flows, and the tangents of a steady state.
        """
        state = self.state
        if not (step := state.condition.step):
            return state
        memories = {
            name: step.memories[name] - (step.rate - _STANDSTILL) * stored
            for name, stored in self._inner_stores.items()
        }
        inertia_forces = step.inertia @ state.unknowns[: len(self.velocities)] - step.momentum
        still = replace(step, rate=_STANDSTILL, inertia=0 * step.inertia, momentum=-inertia_forces, memories=memories)
        return state.under(replace(state.condition, step=still))
