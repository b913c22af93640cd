"""Newton's method. It is the only one in padflex, and solves a machine, a film's recesses and a gas film alike.

Each problem is a small subclass of `Iterate`, which knows its own error and its own step.
"""

import math
from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, Self, TypeVar

from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats

_LEAST_DESCENT = 1e-4  # the share by which a full step must lower the residual (Armijo's rule)


class Iterate(ABC):
    """Trial values of a problem's unknowns."""

    subject = "the residual"  # what fails to converge, for messages
    halvings = 0  # how often a step that does not lower the residual is halved

    @property
    @abstractmethod
    def error(self) -> float:
        """How far these values are from a solution, as a plain number."""

    @abstractmethod
    def step(self) -> Floats:
        """Newton's step from here, or as much of it as is safe."""

    @abstractmethod
    def moved(self, step: Floats) -> Self:
        """The iterate that a step leads to."""

    def residual_ratio(self, trial: Self) -> float:
        """The size of a trial's residual over that of this one. By default every step is accepted."""
        return 0.0


AnyIterate = TypeVar("AnyIterate", bound=Iterate)


class Converged(NamedTuple, Generic[AnyIterate]):
    solution: AnyIterate
    errors: list[float]  # of the start, and after each step


def newton(iterate: AnyIterate, tolerance: float, most_steps: int) -> Converged[AnyIterate]:
    """Step from `iterate` until its error is within `tolerance`. Raises Stalled."""
    errors = [iterate.error]
    while errors[-1] > tolerance:
        if len(errors) > most_steps:
            raise Stalled(f"{iterate.subject} is still {errors[-1]:.1g} after {most_steps} of Newton's steps")
        iterate = _line_search(iterate)
        errors.append(iterate.error)
    if math.isnan(errors[-1]):
        raise Stalled(f"{iterate.subject} is not finite")
    return Converged(iterate, errors)


def _line_search(iterate: AnyIterate) -> AnyIterate:
    """Go along Newton's step as far as the residual falls."""
    step = iterate.step()
    for halvings in range(iterate.halvings + 1):
        share = 0.5**halvings
        trial = iterate.moved(share * step)
        if iterate.residual_ratio(trial) < 1 - _LEAST_DESCENT * share:
            return trial
    raise Stalled(f"no step of Newton's method lowers {iterate.subject} of {iterate.error:.1g}")
