"""The process that solves for the page. It keeps the parts' factorisations, and is simply ended to cancel."""

import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve_at, solve_in
from padflex.app import cad
from padflex.app.folder import Folder
from padflex.errors import InputError, PadflexError
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.report.layout.tables import cell, main_lines, states_of, unit_of
from padflex.report.run.answers import cards_of, level_of, verdict_of
from padflex.report.views.machine import MachineViews
from padflex.results import Result, measure_of
from padflex.results.measures import System, checked_system
from padflex.solvers.numerics import numerics
from padflex.support.processes import Message

_QUICK_SECONDS = 2


def _rows(result: Result, system: System) -> list[Message]:
    states = list(states_of(result).values())
    rows: list[Message] = []
    for line in main_lines(states):
        value = states[-1].get(line.path)
        rows.append({"label": line.label, "path": line.path})
        if line.path:
            rows[-1] |= {"unit": unit_of(line.path, system), "text": cell(line.path, value, system)}
            rows[-1]["number"] = None if value is None else measure_of(line.path).shown(value, system)
    return rows


class _Desk:
    def __init__(self, folder: Folder, system: System) -> None:
        self.folder = folder
        self.system = system
        self.parts = PartCache(use_cache=False)
        self.result: Result | None = None
        self.views: MachineViews | None = None
        self.is_quick = False  # whether the last solve was short, and needed no finer mesh

    def solve(self, name: str, tables: Message, may_preview: bool = False) -> Message:
        """A preview lacks the estimate of the mesh's error, which takes as long as all the rest."""
        self.result = self.views = None
        case = self.folder.case(name, tables)
        start = time.perf_counter()
        normal = Resolution.of("normal")
        if preview := may_preview and self.is_quick:
            self.result = result = solve_at(self.parts, case, "normal", normal)
        else:
            self.result = result = solve_in(self.parts, case, "normal")
        refined = solution_of(result).resolution != normal
        self.is_quick = not refined and time.perf_counter() - start < _QUICK_SECONDS
        answer = {"verdict": verdict_of(result, self.system), "level": level_of(result), "warnings": result.warnings}
        figures = asdict(cards_of(result, self.system)) | {"rows": _rows(result, self.system)}
        return answer | figures | {"preview": preview, "refined": refined}

    def view(self, field: str) -> Message:
        if not self.result:
            raise InputError("There is no result to show.")
        solution = solution_of(self.result)
        self.views = self.views or MachineViews(solution, list(solution.fields().values())[-1], self.system)
        return vars(self.views.machine(field, still=False)) | {"png": None}

    def faces(self, file: str) -> Message:
        return cad.faces_of(self.folder, file)

    def part(self, name: str, tables: Message, clicks: Message) -> Message:
        return {"tables": cad.with_part(self.folder, name, tables, clicks)}


def answerer(root: str, system: str) -> Callable[[Message], Message]:
    """The function that answers the page's requests, for the files in the folder `root`."""
    desk = _Desk(Folder(Path(root)), checked_system(system))

    def answer(request: Message) -> Message:
        try:
            with numerics():
                return getattr(desk, request["task"])(**request["arguments"])
        except PadflexError as error:
            return {"error": str(error)}
        except (KeyError, IndexError, TypeError, AttributeError) as error:
            return {"error": f"The request was not understood: {error!r}."}

    return answer
