"""A table of measurements, and the model at each of its rows."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ValidationInfo

from padflex.case import units
from padflex.case.lookup import as_the_case_spells
from padflex.case.model import Case
from padflex.case.reading.sheets import Sheet
from padflex.case.reading.workbooks import listing
from padflex.case.tables.directions import Direction, direction_of, radial
from padflex.case.tables.gas_flows import at_ambient, standard_state_note
from padflex.errors import InputError
from padflex.results import measure_of
from padflex.results.measures import TEMPERATURE
from padflex.studies.curve import add_along, main_load_key, usual_directions
from padflex.studies.findings import Agreement
from padflex.studies.outcome import full_path
from padflex.studies.points import Design, Points
from padflex.studies.runner import Runner
from padflex.studies.sweep import sheet_at
from padflex.studies.values import about
from padflex.support.arrays import Floats, Indices

_LOAD = re.compile(r"(?:external |applied |radial |axial )?(?:load|force|f|w)(?: ?([xyz]))?")
_MOVE = re.compile(r"(?:measured |spindle |shaft |radial |axial )?(?:displacement|deflection)(?: ([xyz]))?")
_SHORT = {
    "supply pressure": "bearings.*.supply_pressure",
    "supply": "bearings.*.supply_pressure",
    "speed": "operation.speed",
    "flow rate": "flow",
    **dict.fromkeys(("gap", "air gap", "film thickness", "fly height", "gap height", "least gap"), "min_clearance"),
}
_TABLES = ("bearings", "operation", "fluid", "parts", "loads.", "frame.")


def _sheet(given: Any, info: ValidationInfo) -> Sheet:
    if isinstance(given, str | PathLike):
        return sheet_at(given, info)
    columns = {str(title): list(cells) for title, cells in given.items()} if isinstance(given, Mapping) else {}
    if len(lengths := {len(cells) for cells in columns.values()}) != 1:
        raise ValueError("must be the path of a CSV or xlsx file, or columns of one length.")
    return Sheet("table", columns, list(range(1, lengths.pop() + 1)))


Readings = Annotated[Any, BeforeValidator(_sheet)]


def own_direction(case: Case) -> Direction:
    """That of the case's load, or of its displacement, or else the first that a load curve would take."""
    main = [case.loads[case.main_load].force] if case.main_load is not None else []
    for table in (*main, case.operation.load, case.operation.displacement):
        x, y, z = (getattr(table, axis) or 0.0 for axis in "xyz")
        if abs(z) > math.hypot(x, y):
            return direction_of("+z" if z > 0 else "-z")
        if x and y:
            return radial(math.atan2(y, x))
        if x or y:
            return direction_of("+-"[x + y < 0] + "xy"[bool(y)])
    return usual_directions(case)[0]


@dataclass
class Experiment:
    """The conditions of each row, and what was measured there, in SI by the figure's name. NaN for an empty cell."""

    direction: Direction
    designs: list[dict[str, Any]]
    measured: dict[str, Floats]
    loads: Floats | None  # along `direction`
    lines: list[int]
    offset: bool
    warnings: list[str]
    at: str  # the key of the case's load that `loads` sets; nothing for the rotor's origin

    def _conditions(self, design: dict[str, Any]) -> dict[str, Any]:
        return {
            key: value for key, value in design.items() if not key.startswith(("operation.load", f"{self.at}.force"))
        }

    @cached_property
    def series(self) -> Indices:
        """A number for each set of rows that differ in their load alone."""
        names = [repr(self._conditions(design)) for design in self.designs]
        return np.array([list(dict.fromkeys(names)).index(name) for name in names]) if names else np.zeros(0, int)

    def solved(self, case: Case, runner: Runner, changes: Sequence[Design] = ({},)) -> list[Points]:
        """The model at every row, once for each set of changes to the case."""
        points = runner.many(case, [{**change, **design} for change in changes for design in self.designs])
        each = []
        for first in range(0, len(points), len(self.designs)):
            each.append(Points.of([(design, points.outcome(first + row)) for row, design in enumerate(self.designs)]))
            if self.loads is not None:
                each[-1].figures["load"] = self.loads
                add_along(each[-1], [self.direction] * len(self.designs), self.at)
        return each

    def offsets(self, points: Points, name: str) -> Floats:
        """At each row, the zero of its series, where that is free."""
        shifts = np.zeros(len(points))
        misses = self.measured[name] - points[name]
        for series in set(self.series) if self.offset and "displacement" in name else ():
            if (known := (self.series == series) & np.isfinite(misses)).any():
                shifts[self.series == series] = misses[known].mean()
        return shifts

    def residuals(self, points: Points, name: str) -> Floats:
        """Measured less model."""
        return self.measured[name] - points[name] - self.offsets(points, name)

    def compared(self, points: Points) -> Agreement:
        """Add the measured values and the residuals to the points, and give their statistics."""
        findings = Agreement(direction=self.direction.name, offset=self.offset, residuals={}, series=[])
        for name, measured in self.measured.items():
            residuals = self.residuals(points, name)
            shifts = self.offsets(points, name)
            points.figures |= {f"measured.{name}": measured, f"residual.{name}": residuals}
            if shifts.any():
                points.figures[f"offset.{name}"] = shifts
            known = residuals[np.isfinite(residuals)]
            statistics = {"count": len(known), "mean": math.nan, "rms": math.nan, "largest": math.nan}
            if len(known):
                statistics |= {
                    "mean": known.mean(),
                    "rms": np.sqrt(np.mean(known**2)),
                    "largest": known[np.abs(known).argmax()],
                }
            findings.residuals[name] = statistics
        findings.series = [
            self._series(points, np.flatnonzero(self.series == each)) for each in sorted(set(self.series))
        ]
        return findings

    def _series(self, points: Points, rows: Indices) -> dict[str, Any]:
        """Its conditions and rows, and the slopes of straight lines through its loads and displacements."""
        fixed = self._conditions(self.designs[rows[0]])
        found: dict[str, Any] = {"conditions": fixed, "rows": rows.tolist()}
        if self.loads is not None and (measured := self.measured.get("displacement_along")) is not None:
            rows = rows[np.isfinite(measured + points["displacement_along"])[rows]]
            for name, moved in (("measured", measured), ("model", points["displacement_along"])):
                if len(set(self.loads[rows])) > 1 and np.ptp(moved[rows]):
                    found[f"{name}_stiffness"] = 1 / np.polyfit(self.loads[rows], moved[rows], 1)[0]
        return found


def numbers_in(case: Case, sheet: Sheet, title: str, figure: str) -> Floats:
    measure = measure_of(figure)
    values = []
    kind = units.TEMPERATURE if measure is TEMPERATURE else units.Kind(f"like {measure.si}", measure.si, measure.metric)
    for line, cell in zip(sheet.lines, sheet.column(title)):
        with about(f"{sheet.name}: row {line}, {title}"):
            values.append(
                math.nan
                if cell is None
                else units.to_si(at_ambient(cell, case.fluid), kind)
                if measure.si
                else float(cell)
            )
    return np.array(values)


def meaning_of(case: Case, title: str) -> str:
    words = " ".join(title.lower().replace("_", " ").split())
    if found := _LOAD.fullmatch(words):
        return f"operation.load.{found[1]}" if found[1] else "load"
    if found := _MOVE.fullmatch(words):
        return f"displacement.{found[1]}" if found[1] else "displacement_along"
    return as_the_case_spells(case, title) if "." in title else _SHORT.get(words, words.replace(" ", "_"))


def _fault(case: Case, key: str, cells: list[Any]) -> str:
    """Why a column cannot set a value of the case; nothing if it can."""
    try:
        case.with_values({key: next((cell for cell in cells if cell is not None), 0)})
    except InputError as error:
        return str(error)
    return ""


def experiment_of(case: Case, sheet: Sheet, toward: str | None, offset: bool, runner: Runner) -> Experiment:
    """A column is the load, a key of the case, or a figure of the result. Others are passed over, with a warning."""
    with about("direction"):
        direction = direction_of(toward) if toward else own_direction(case)
        if direction.is_moment:
            raise ValueError(
                "must be that of a force. For a moment, name the columns operation.load.rx and displacement.rx."
            )
    titles: dict[str, str] = {}
    for title in sheet.columns:
        if (other := titles.setdefault(meaning_of(case, title), title)) != title:
            raise InputError(f'{sheet.name}: the columns "{other}" and "{title}" mean the same. Keep one.')
    if "load" not in titles and "displacement_along" in titles and not toward:
        for axis in (axis for axis in "xyz" if f"operation.load.{axis}" in titles and "load" not in titles):
            direction = direction_of(axis)
            titles["load"] = titles.pop(f"operation.load.{axis}")
    named = dict(titles)
    loads = numbers_in(case, sheet, titles.pop("load"), "load") if "load" in titles else None
    if loads is None and "displacement_along" in titles:
        raise InputError(
            f'{sheet.name}: has displacements, but no column named "load" or "force". It has '
            f"{', '.join(sheet.columns)}."
        )
    faults = {key: _fault(case, key, sheet.column(title)) for key, title in titles.items() if key.startswith(_TABLES)}
    conditions = {key: sheet.columns[titles.pop(key)] for key, fault in faults.items() if not fault}
    lone_pad = any(getattr(bearing, "pads", 0) == 1 for bearing in case.bearings.values())
    axes = tuple(axis for axis in direction.axes if direction.component(axis) or not lone_pad)
    designs = {
        row: {key: cells[row] for key, cells in conditions.items()}
        | (direction.load(loads[row], axes, main_load_key(case)) if loads is not None else {})
        for row in range(len(sheet.lines))
        if all(cells[row] is not None for cells in conditions.values()) and (loads is None or np.isfinite(loads[row]))
    }
    if not designs or (loads is None and not conditions):
        raise InputError(
            f'{sheet.name}: needs a column "load", or one named for a key of the case, with values. '
            + " ".join([f"It has {', '.join(sheet.columns)}.", *faults.values()])
        )
    known = {*runner.many(case, list(designs.values())[:: len(designs) // 4 + 1]).figures, "displacement_along"}
    if len(known) == 1:
        runner.one(case, next(iter(designs.values()))).solved(f"{sheet.name}: the model has no solution at its rows.")
    measured = {}
    warnings = list(sheet.notes)
    for name, title in titles.items():
        if full_path(name, known) in known:
            measured[name] = numbers_in(case, sheet, title, name)
            first = next((cell for cell in sheet.columns[title] if cell is not None), None)
            warnings += standard_state_note(f"{sheet.name}: {title}", first, case.fluid)
        elif "." in name and (name in faults or " " not in name):
            with about(f'{sheet.name}: column "{title}"'):
                raise ValueError(faults.get(name) or "is neither a key of the case nor a figure of its result.")
        else:
            warnings.append(
                f'The column "{title}" is neither a load, a key of the case nor a figure, and was passed over.'
            )
    rows = [row for row in designs if any(np.isfinite(values[row]) for values in measured.values())]
    if not rows:
        raise InputError(
            f'{sheet.name}: has nothing to compare. Name a column "displacement", or for a figure such as "flow". It '
            f"has {', '.join(sheet.columns)}."
        )
    for name, title in named.items():
        if name in ("load", *conditions, *measured) and (empty := sheet.empty_rows(title)):
            left_out = "reading" if name in measured else "whole row"
            warnings.append(f'{sheet.name}: "{title}" has no value in {listing(empty)}, so the {left_out} is left out.')
    return Experiment(
        direction,
        [designs[row] for row in rows],
        {name: values[rows] for name, values in measured.items()},
        None if loads is None else loads[rows],
        [sheet.lines[row] for row in rows],
        offset,
        warnings,
        main_load_key(case),
    )
