"""How the tool moves as a slide travels over parts that bend, with every form error left out."""

from contextlib import suppress

import numpy as np
import scipy

from padflex.analysis.solution import Solution
from padflex.analysis.statics.equilibrium import equilibrium, from_guess
from padflex.analysis.statics.loading import condition_of
from padflex.build import build
from padflex.case import units
from padflex.errors import InputError, NoSolutionError
from padflex.film.making import films_of
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.model.component import Compliance
from padflex.model.steady import balanced_with
from padflex.solvers.failures import Stalled
from padflex.solvers.interpolation import lagrange_weights
from padflex.support.arrays import Floats

PLACES = 21  # at which the machine is solved
_TOLERANCE = 1e-6  # of the imbalance: a millionth of the gap


def _state_of(machine: Machine, guess: Guess, as_drawn: Compliance | None) -> MachineState:
    """That of a machine at one place. The parts' compliance `as_drawn` is known, and guides the steps."""
    condition = condition_of(machine)
    if as_drawn:
        with suppress(Stalled):
            state, is_stable = balanced_with(guess.state_of(machine, condition), as_drawn, _TOLERANCE)
            if is_stable:
                return state
    return from_guess(machine, condition, guess, _TOLERANCE) or equilibrium(machine, condition)


def sag_along(solution: Solution, tool: str, travels: Floats) -> Floats:
    """(coordinate, place): the displacement of a `tool`, or with none of the origin, at some rising `travels`.

    It is a spline through steady states at even steps. Raises InputError or NoSolutionError.
    """
    case = solution.case
    places = np.linspace(travels[0], travels[-1], PLACES)
    films = films_of(case, solution.resolution.film, averaged=True)

    def machine_at(place: float) -> Machine:
        moved = case.at_travel(place)
        return build(moved, films, solution.parts_of(moved), solution.state.machine.elastic)

    as_drawn = None
    with suppress(Stalled):
        drawn = machine_at(0.0)
        as_drawn = Guess.of(solution.state).state_of(drawn, condition_of(drawn)).deformed.compliance
    passed: dict[float, Guess] = {}
    moves = []
    for place in places.tolist():
        travel = units.Quantity.of(place, units.LENGTH)
        near = list(passed)[-3:]
        guess = (
            Guess.blend(lagrange_weights(near, place), [passed[each] for each in near])
            if near
            else Guess.of(solution.state)
        )
        try:
            machine = machine_at(place)
            state = _state_of(machine, guess, as_drawn)
        except (InputError, NoSolutionError) as error:
            kind = InputError if isinstance(error, InputError) else NoSolutionError
            raise kind(f"At a travel of {travel}: {error}") from None
        passed[place] = Guess(machine.layout.by_block(state.unknowns))
        moves.append((machine.places[tool] if tool else machine.origin).motion @ state.exact_unknowns)
    return scipy.interpolate.CubicSpline(places, moves)(travels).T
