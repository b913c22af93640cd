"""The same machine in each of a case's conditions, and one verdict over them all."""

import logging
from collections.abc import Iterator

from padflex.analysis.accuracy import accuracy_warnings
from padflex.analysis.coarse_start import statics_on, within_accuracy
from padflex.analysis.finishing import checks_of, with_modes
from padflex.analysis.meshed import Statics
from padflex.analysis.verdict.limits import new_warnings, warnings_for
from padflex.analysis.verdict.requirements import unknown_checks
from padflex.case import units
from padflex.case.conditions import AS_WRITTEN, WARMED_UP
from padflex.case.model import Case
from padflex.case.whole import AT_ORIGIN
from padflex.errors import InputError, NoSolutionError
from padflex.results import Check, State, dotted

_LOG = logging.getLogger(__name__)
_NOTABLE_WARMING = 0.1  # kelvin
_TIE = 1e-6  # of margin: the first of the conditions that are so alike is named


class Conditions:
    """Those of the case that `statics` has solved. Making them raises InputError.

    The end of a tank's `warm_up` is a condition too, where there is a verdict to give. The mesh's error is estimated
    only if there is an `accuracy` to hold it to.
    """

    def __init__(
        self,
        statics: Statics,
        mesh: str,
        warm_up: dict[str, list[float]] | None,
        accuracy: float | None,
        may_refine: bool,
    ) -> None:
        self._statics = statics
        self._mesh = mesh
        self._accuracy = accuracy
        self._may_refine = may_refine
        self._case = case = statics.solution.case
        self._checks: dict[str, dict[str, Check]] = {}
        self._known_warnings = list(statics.solution.notes)
        self.states: dict[str, State | None] = {}  # None where there is no solution
        self.failures: list[str] = []  # the reasons for those
        self.warnings: list[str] = []  # those that the case as written does not have
        self.mesh_errors: dict[str, float] = {}
        for name in case.conditions:
            self._add(name, case.in_condition(name))
        if warm_up and case.heats and (case.requirements or case.conditions):
            self._add_the_warmed_up(warm_up["time"][-1], warm_up["tank_temperature"])

    def _add_the_warmed_up(self, end_time: float, temperatures: list[float]) -> None:
        assert self._case.circuit
        warm = self._case.in_state({"fluid.temperature": units.Quantity.of(temperatures[-1], units.TEMPERATURE)})
        if end_time < self._case.circuit.duration * (1 - 1e-9):
            self._add_failure(WARMED_UP, warm, "The tank's warm-up ends before its duration.")
        elif abs(temperatures[-1] - temperatures[0]) > _NOTABLE_WARMING:
            self._add(WARMED_UP, warm)

    def _add(self, name: str, case: Case) -> None:
        _LOG.info('Solving the condition "%s"', name)
        try:
            self._add_solved(name, self._with_the_same_main_load(case))
        except NoSolutionError as error:
            self._add_failure(name, case, str(error))
        except InputError as error:
            fault = str(error).removeprefix(f"{case.name}: ")
            raise InputError(f"{case.name}: {dotted('conditions', name)}: {fault}") from None

    def _with_the_same_main_load(self, case: Case) -> Case:
        """A condition may take a force away, and stiffness is still judged where that was."""
        if not case.loads or case.operation.main_load:
            return case
        main = list(self._statics.figures.values())[-1].main_load or AT_ORIGIN
        return case.model_copy(update={"operation": case.operation.model_copy(update={"main_load": main})})

    def _add_failure(self, name: str, case: Case, reason: str) -> None:
        self.states[name] = None
        self._checks[name] = unknown_checks(case, "there is no solution.")
        self.failures.append(f'Condition "{name}" has no solution. {reason}')

    def _add_solved(self, name: str, case: Case) -> None:
        like = self._statics
        part_cache = like.solution.part_cache
        statics = statics_on(part_cache, case, self._mesh, like.resolution, like.anchor, like.guesses_for(case))
        if self._accuracy and self._may_refine:
            statics = within_accuracy(statics, self._mesh, self._accuracy)
        solution = statics.solution
        figures = with_modes(solution, statics.figures)
        final = list(figures.values())[-1]
        if solution.states:
            solution.notes += warnings_for(solution.state, final)
        if final.dynamics and not final.dynamics.stable:
            solution.notes.append("The rotor is unstable. The steady state will not last.")
        written = self._statics.solution
        capacity = written.required_capacity if self._has_the_same_capacity(name, case) else None
        self._checks[name] = checks_of(solution, figures, capacity)
        written.condition_guesses[name] = solution.guesses
        self.states[name] = final
        if self._accuracy and statics.estimates:
            solution.notes += accuracy_warnings(statics.estimates[-1:], self._accuracy)
            errors = statics.estimates[-1].errors
            self.mesh_errors |= {f"{dotted('conditions', name)}.{path}": error for path, error in errors.items()}
        new = new_warnings(solution.notes, self._known_warnings)
        self._known_warnings += new
        self.warnings += [f'In condition "{name}": {text}' for text in new]

    def _has_the_same_capacity(self, name: str, case: Case) -> bool:
        """Whether only its speed differs, and the load capacity is asked for at a speed of its own."""
        own, written = (each.requirements and each.requirements.load_capacity_speed for each in (case, self._case))
        condition = self._case.conditions.get(name)
        return bool(condition and condition.set.keys() <= {"operation.speed"} and own is not None and own == written)

    def _candidates(self, requirement: str, as_written: dict[str, Check]) -> Iterator[Check]:
        for name, checks in ({AS_WRITTEN: as_written} | self._checks).items():
            if check := checks.get(requirement):
                yield check.model_copy(update={"condition": check.condition or name})

    def worst_of(self, as_written: dict[str, Check]) -> dict[str, Check]:
        """Each requirement where its margin is least, from the checks of the case `as_written` and the conditions'."""
        if not self.states:
            return as_written
        found = {}
        for requirement in dict.fromkeys(name for checks in (as_written, *self._checks.values()) for name in checks):
            candidates = list(self._candidates(requirement, as_written))
            margins = {check.condition: check.margin for check in candidates}
            failed = [check for check in candidates if not check.passed] or candidates
            least = min(check.margin for check in failed)
            worst = next(check for check in failed if check.margin <= least + _TIE)
            found[requirement] = worst.model_copy(update={"margins": margins})
        return found
