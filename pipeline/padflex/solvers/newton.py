"""Newton's method with a line search, on any state that can give its own step."""

from typing import Protocol, Self, TypeVar

import numpy as np

from padflex.support.arrays import Floats


class Stalled(Exception):
    """No solution was found from this start. The message is what was met, as a clause for the user."""


class Unstable(Stalled):
    """The solution that was found is statically unstable."""


class Iterate(Protocol):
    @property
    def misfit(self) -> Floats: ...

    @property
    def scales(self) -> Floats:
        """The size against which each misfit is measured."""

    def newton_step(self) -> tuple[Floats, bool]:
        """As much of the step as is safe, and whether the tangent is stable."""

    def moved(self, step: Floats) -> Self: ...


State = TypeVar("State", bound=Iterate)


def residual_of(state: Iterate) -> float:
    return float(np.abs(state.misfit / state.scales).max())


def is_stable(stiffness: Floats) -> bool:
    """No direction runs away. A complex pair is cross-coupling, which is a matter for the dynamics."""
    roots = np.linalg.eigvals(stiffness)
    noise = 1e-7 * np.abs(roots).max(initial=0)
    return not np.any((roots.real < -noise) & (np.abs(roots.imag) <= noise))


def newton(state: State, tolerance: float, most_steps: int) -> tuple[State, bool, list[float]]:
    """The solution, whether it is stable, and the residual at each iteration. Raises Stalled."""
    history, stable = [residual_of(state)], True
    while history[-1] > tolerance:
        if len(history) > most_steps:
            raise Stalled(f"the residual is still {history[-1]:.1g} after {most_steps} of Newton's steps")
        step, stable = state.newton_step()
        state = _advanced(state, step)
        history.append(residual_of(state))
    if not np.isfinite(history[-1]):
        raise Stalled("the residual is not finite")
    return state, stable, history


def _advanced(state: State, step: Floats) -> State:
    """Along a step as far as the misfit falls."""
    before = np.linalg.norm(state.misfit / state.scales)
    for share in 0.5 ** np.arange(5):
        trial = state.moved(share * step)
        if np.linalg.norm(trial.misfit / state.scales) < (1 - 1e-4 * share) * before:
            return trial
    raise Stalled(f"no step of Newton's method lowers the residual of {residual_of(state):.1g}")
