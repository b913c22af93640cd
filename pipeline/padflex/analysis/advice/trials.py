"""Solving a changed case for as little as a question needs: some requirements, in some of its conditions."""

from collections.abc import Collection, Mapping
from typing import Any

from padflex.analysis.coarse_start import statics_on
from padflex.analysis.finishing import checks_of, with_modes
from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve_at
from padflex.case.conditions import AS_WRITTEN, TIMELINE, WARMED_UP
from padflex.case.model import Case
from padflex.case.tables.requirements import Requirements
from padflex.case.whole import AT_ORIGIN
from padflex.errors import NoSolutionError
from padflex.results import Check, Result
from padflex.solvers.numerics import numerics

Questions = Mapping[str, Collection[str]]  # for each condition, the names of the checks that are wanted there


def _only(case: Case, names: Collection[str]) -> dict[str, Any]:
    """A case's requirements as they are written, but only those of the named checks."""
    written = Requirements.expand(case.tables.get("requirements") or {})
    kept = {}
    for key, limit in written.items():
        if isinstance(limit, dict):
            kept[key] = {way: own for way, own in limit.items() if f"{key} {way}".removesuffix(" least") in names}
        elif key in names:
            kept[key] = limit
    if kept.get("min_load_capacity") and "load_capacity_speed" in written:
        kept["load_capacity_speed"] = written["load_capacity_speed"]
    return kept


class Trials:
    """Changes of the case of a `result`, on that result's meshes and from its states."""

    def __init__(self, result: Result) -> None:
        self._mesh = result.mesh
        self._solution = solution_of(result)
        case = self._solution.case
        changes: dict[str, Any] = {"dynamics.max_speed": None} if case.dynamics else {}
        if case.loads:
            changes["operation.main_load"] = result.state.main_load or AT_ORIGIN
        self.case = case.with_values(changes)

    @numerics()
    def checks(self, values: Mapping[str, Any], questions: Questions) -> dict[str, Check]:
        """The worst of each, with some `values` changed. Raises InputError or NoSolutionError."""
        case = self._solution.part_cache.with_drawn_outlines(self.case.with_values(values))[0]
        found = [self._in_a_steady_state(case, name, questions[name]) for name in case.conditions if name in questions]
        as_written = {check for name, own in questions.items() if name not in case.conditions for check in own}
        if questions.keys() & {TIMELINE, WARMED_UP}:
            found.append(self._in_time(case, as_written, TIMELINE in questions))
        elif AS_WRITTEN in questions:
            found.append(self._in_a_steady_state(case, AS_WRITTEN, as_written))
        best_first = sorted((item for own in found for item in own.items()), key=lambda item: -item[1].margin)
        return dict(best_first)

    def _in_a_steady_state(self, case: Case, condition: str, names: Collection[str]) -> dict[str, Check]:
        there = case.in_state({}) if condition == AS_WRITTEN else case.in_condition(condition)
        there = there.in_state({"requirements": _only(there, names)})
        solution = self._solution
        guesses = solution.condition_guesses.get(condition, solution.guesses)
        statics = statics_on(solution.part_cache, there, self._mesh, solution.resolution, guesses=guesses)
        return checks_of(statics.solution, with_modes(statics.solution, statics.figures))

    def _in_time(self, case: Case, names: Collection[str], with_its_timeline: bool) -> dict[str, Check]:
        """As it is written, and once its tank has warmed up."""
        changes: dict[str, Any] = {"conditions": {}, "requirements": _only(case, names)}
        changed = case.with_values(changes | ({} if with_its_timeline else {"timeline": None}))
        solution = self._solution
        result = solve_at(solution.part_cache, changed, self._mesh, solution.resolution, guesses=solution.guesses)
        if None in (result.conditions or {}).values():
            raise NoSolutionError(result.warnings[0])
        return result.requirements or {}
