"""What a worker's process does for the page. Each task is given the design that it is about."""

import functools
import time
from collections.abc import Callable
from pathlib import Path

from padflex.analysis.advice.remedies import advise
from padflex.analysis.solution import solution_of
from padflex.analysis.solve import check_machine, solve_at, solve_in
from padflex.app import answers, assembly, cad, studies
from padflex.app.folder import Folder
from padflex.briefs.first_design import design_text, first_design
from padflex.case.model import Case
from padflex.errors import InputError, PadflexError
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.report.views.machine import MachineViews
from padflex.results import Result
from padflex.results.measures import System, checked_system
from padflex.solvers.numerics import numerics
from padflex.support.processes import Message

_QUICK_SECONDS = 2


class _Solved:
    """A case and its result. A preview lacks the estimate of the mesh's error, which takes as long as all the rest."""

    def __init__(self, case: Case, result: Result, is_preview: bool, system: System) -> None:
        self.case = case
        self.result = result
        self.is_preview = is_preview
        self._system = system

    def is_of(self, case: Case) -> bool:
        return (self.case.tables, self.case.files) == (case.tables, case.files)

    @functools.cached_property
    def views(self) -> MachineViews:
        solution = solution_of(self.result)
        return MachineViews(solution, list(solution.fields().values())[-1], self._system)


class Tasks:
    """Each public method is one. It keeps the parts' factorisations, and the last result."""

    def __init__(self, folder: Folder, system: System) -> None:
        self._folder = folder
        self._system = system
        self._parts = PartCache(use_cache=False)
        self._last: _Solved | None = None
        self._resolution = Resolution.of("normal")  # that of the last solve
        self._is_quick = False  # whether the last solve was short, and needed no finer mesh

    def _solved(self, name: str, tables: Message, may_preview: bool = False) -> _Solved:
        case = self._folder.case(name, tables)
        if self._last and self._last.is_of(case) and (may_preview or not self._last.is_preview):
            return self._last
        self._last = None
        start = time.perf_counter()
        is_preview = may_preview and self._is_quick
        if is_preview:
            result = solve_at(self._parts, case, "normal", self._resolution)
        else:
            result = solve_in(self._parts, case, "normal")
        self._resolution = solution_of(result).resolution
        self._is_quick = not self._resolution.is_refined and time.perf_counter() - start < _QUICK_SECONDS
        self._last = _Solved(case, result, is_preview, self._system)
        return self._last

    def solve(self, name: str, tables: Message, may_preview: bool = False) -> Message:
        solved = self._solved(name, tables, may_preview)
        is_refined = solution_of(solved.result).resolution.is_refined
        return answers.answer_of(solved.result, self._system) | {"preview": solved.is_preview, "refined": is_refined}

    def view(self, name: str, tables: Message, field: str) -> Message:
        """The machine in 3D, coloured by a field; or by pressure, if it lacks that one."""
        views = self._solved(name, tables, may_preview=True).views
        shown = field if field in views.fields else "pressure"
        return vars(views.machine(shown, still=False)) | {"png": None, "shown": shown, "fields": views.fields}

    def advise(self, name: str, tables: Message) -> Message:
        return {"advice": answers.remedies_of(advise(self._solved(name, tables).result))}

    def check(self, name: str, tables: Message) -> Message:
        """Finds the faults that show only once the parts are meshed."""
        check_machine(self._parts, self._folder.case(name, tables))
        return {}

    def brief(self, kind: str, brief: Message) -> Message:
        case, _ = first_design(kind, None, **brief)
        return self._folder.new(f"{kind}.toml", design_text(case, brief))

    def study(self, name: str, tables: Message, kind: str, asked: Message) -> Message:
        case = self._folder.case(name, tables)
        return studies.carry_out(studies.Request(self._folder, case, self._parts, self._system, asked), kind)

    def solids(self, file: str) -> Message:
        return assembly.solids_of(self._folder, file)

    def assembly(self, file: str, rotor: int) -> Message:
        return assembly.case_of(self._folder, self._parts, file, rotor)

    def faces(self, file: str, solids: list[str], tables: Message, part: str) -> Message:
        return cad.faces_of(self._folder, file, solids, tables, part)

    def part(self, name: str, tables: Message, clicks: Message) -> Message:
        return cad.with_part(self._folder, self._parts, name, tables, cad.Clicks(**clicks))


def answerer(root: str, system: str) -> Callable[[Message], Message]:
    """The function that answers the page's requests, for the files in the folder `root`."""
    tasks = Tasks(Folder(Path(root)), checked_system(system))

    def answer(request: Message) -> Message:
        arguments = request["arguments"]
        try:
            if request["task"].startswith("_"):
                raise InputError("There is no such task.")
            with numerics():
                return {"done": True} | getattr(tasks, request["task"])(**arguments)
        except PadflexError as error:
            return answers.failure_of(error, arguments.get("name", "brief"), arguments.get("tables", {}))
        except (KeyError, IndexError, TypeError, AttributeError) as error:
            return {"error": f"The request was not understood: {error!r}."}

    return answer
