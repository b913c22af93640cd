"""What is asked of a system: which unknowns find their balance, where the others are held, the loads and the speed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from padflex.support.arrays import Floats, Mask
from padflex.surfaces import Motion


@dataclass(frozen=True, eq=False)
class TimeStep:
    """The terms that turn the steady equation into that of one implicit step in time.

    The coordinates get the residual `inertia @ coordinates - momentum`, which stands for their mass and their dampers.
    A component's inner stores grow at `rate` times their contents, less its entry in `memories`.
    """

    time: float  # at its end
    rate: float
    tolerance: float  # of the unknowns over their scales, and of the components' inner solves
    inertia: Floats
    momentum: Floats
    memories: Mapping[str, Floats]  # by the component's name
    marks: Mapping[str, float]  # likewise: each one's `Evaluation.mark` at the step's start


@dataclass(frozen=True, eq=False)
class Condition:
    """An operating condition. Each array has an entry for every unknown."""

    free: Mask  # the unknowns that find their balance
    held_at: Floats  # the values of the others
    load: Floats  # the outside forces on the free ones
    motion: Motion  # of the rotor: its speed and its travel
    elasticity: float = 1.0  # scales the parts' deflection, on the way from the rigid to the elastic machine
    step: TimeStep | None = None  # None for a steady state

    def toward(self, goal: "Condition", share: float) -> "Condition":
        """The condition at a share of the straight way to another, which has the same free unknowns and travel."""
        if share == 1:
            return goal
        return Condition(
            goal.free,
            self.held_at + share * (goal.held_at - self.held_at),
            self.load + share * (goal.load - self.load),
            Motion(self.motion.speed + share * (goal.motion.speed - self.motion.speed), goal.motion.velocity),
            self.elasticity + share * (goal.elasticity - self.elasticity),
        )

    def with_load(self, load: Floats) -> "Condition":
        return Condition(self.free, self.held_at, load * self.free, self.motion, self.elasticity)

    def with_motion(self, motion: Motion) -> "Condition":
        return Condition(self.free, self.held_at, self.load, motion, self.elasticity)

    def at_speed(self, speed: float) -> "Condition":
        """With the same travel."""
        return self.with_motion(Motion(speed, self.motion.velocity))

    def with_elasticity(self, elasticity: float) -> "Condition":
        return Condition(self.free, self.held_at, self.load, self.motion, elasticity)

    def holding(self, held: Mask, values: Floats | float) -> "Condition":
        """With some unknowns held at their entries in `values`, whether they were free or held before."""
        held_at = np.where(held, values, self.held_at)
        return Condition(self.free & ~held, held_at, self.load * ~held, self.motion, self.elasticity)

    def freeing(self, freed: Mask) -> "Condition":
        """With some more unknowns free, under no load."""
        return Condition(self.free | freed, self.held_at * ~freed, self.load, self.motion, self.elasticity)
