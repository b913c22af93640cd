"""Measurements against time, such as a warm-up test, and the case's timeline at the time of each row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from padflex.case import units
from padflex.case.model import Case
from padflex.case.reading.logs import time_column, times_in
from padflex.case.reading.sheets import Sheet
from padflex.case.tables.timeline import spoken_time
from padflex.errors import InputError, suggest
from padflex.studies.outcome import Outcome
from padflex.studies.points import Design, Points
from padflex.studies.readings import Experiment, experiment_of, meaning_of, numbers_in, own_direction
from padflex.studies.runner import Runner
from padflex.studies.study import steady_alone

_SHORT = {"tank_temperature": "heat.supply_temperature"}


@dataclass
class TimedExperiment(Experiment):
    """All its rows come from one run of the timeline."""

    times: Sequence[float] = ()

    def solved(self, case: Case, runner: Runner, changes: Sequence[Design] = ({},)) -> list[Points]:
        runs = runner.many(case, changes, readings=(tuple(self.times), tuple(self.measured)))
        return [self._rows(runs.outcome(number)) for number in range(len(changes))]

    def _rows(self, run: Outcome) -> Points:
        rows = []
        for row, time in enumerate(self.times):
            figures = {
                name: run.figures[f"at.{row}.{name}"] for name in self.measured if f"at.{row}.{name}" in run.figures
            }
            outcome = Outcome(run.status, run.message, run.warnings * (not row), figures)
            rows.append(({"time": units.Quantity.of(time, units.TIME)}, outcome))
        return Points.of(rows)


def _is_timed(case: Case, sheet: Sheet) -> bool:
    return bool(case.timeline and time_column(sheet))


def measured_case(case: Case, sheet: Sheet) -> Case:
    """The case as a table of measurements needs it: with no requirements, and with a timeline only for times."""
    return (
        case.with_values({"requirements": None, "conditions": {}, "timeline.report_at": []})
        if _is_timed(case, sheet)
        else steady_alone(case)
    )


def _curve_for(name: str, curves: Sequence[str]) -> str | None:
    """A curve by its path, or by the end of that where only one has such an end, as in "drift z"."""
    name = _SHORT.get(name, name)
    alike = [path for path in curves if f".{path}".replace(".", "_").endswith(f".{name}".replace(".", "_"))]
    return name if name in curves else alike[0] if len(alike) == 1 else None


def any_experiment_of(case: Case, sheet: Sheet, toward: str | None, offset: bool, runner: Runner) -> Experiment:
    """As `experiment_of`; or against the case's timeline, where it has one and the table has a column of times."""
    if not (case.timeline and (clock := time_column(sheet))):
        return experiment_of(case, sheet, toward, offset, runner)
    times = times_in(sheet, clock)
    if times[-1] > case.timeline.duration * (1 + 1e-9):
        raise InputError(
            f"{sheet.name}: its last row is at {spoken_time(times[-1])}, and timeline.duration is "
            f"{spoken_time(case.timeline.duration)}. Lengthen that."
        )
    first = runner.many(case, [{}], readings=((0.0,), None)).outcome(0).solved("The timeline cannot be followed.")
    curves = [path.removeprefix("at.0.") for path in first.figures if path.startswith("at.0.")]
    measured = {}
    warnings = list(sheet.notes)
    for title in (title for title in sheet.columns if title != clock):
        name = meaning_of(case, title)
        if path := _curve_for(name, curves):
            measured[path] = numbers_in(case, sheet, title, path)
        else:
            warnings.append(
                f'The column "{title}" is no curve of the timeline, and was passed over. What drives the machine '
                f"belongs in timeline.changes. {suggest(name, curves)}"
            )
    if not any(np.isfinite(values).any() for values in measured.values()):
        raise InputError(f"{sheet.name}: has nothing to compare with the timeline. {' '.join(warnings[-1:])}".strip())
    designs: list[dict[str, object]] = [{} for _ in times]
    return TimedExperiment(own_direction(case), designs, measured, None, sheet.lines, False, warnings, "", times)
