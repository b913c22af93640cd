"""A grid of values, a table of designs, or each design of a table at each point of a grid."""

import itertools
import math
import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from padflex.case.lookup import as_the_case_spells
from padflex.case.model import Case
from padflex.case.overrides import ByKey, with_dotted_keys
from padflex.case.reading.sheets import Sheet, names_the_rows, read_sheet
from padflex.case.reading.text import read_bytes
from padflex.case.reading.workbooks import LARGEST_SHEET, listing
from padflex.errors import InputError
from padflex.studies.findings import Grid
from padflex.studies.guides import guides_for
from padflex.studies.points import Points
from padflex.studies.restrictors import built
from padflex.studies.runner import Centre, Runner, check_size, keeps_the_mesh
from padflex.studies.study import Plan, Study, has_requirements
from padflex.studies.values import values_of

_REACH = 0.12  # beyond it, a step of the sweep dwarfs that of a new mesh


def sheet_at(path: str | PathLike[str], info: ValidationInfo) -> Sheet:
    """A path in a study file is relative to that file, whose folder is the context."""
    file = Path(info.context or "", str(path).replace("\\", "/"))
    return read_sheet(read_bytes(file, LARGEST_SHEET), str(file))


def _designs_of(sheet: Sheet) -> tuple[list[dict[str, Any]], list[str]]:
    """One for each row, and what was passed over or left as the case has it."""
    keys = {}
    notes = list(sheet.notes)
    for title in sheet.columns:
        if names_the_rows(title):
            keys[title] = "title"
        elif re.match(r"\w+\.\S", title) or title.lower() in Case.model_fields:
            keys[title] = title
            if empty := sheet.empty_rows(title):
                notes.append(f"{sheet.name}: {title} has no value in {listing(empty)}, so the case's own is used.")
        else:
            notes.append(f'{sheet.name}: the column "{title}" is not a key of the case, and was passed over.')
    if set(keys.values()) <= {"title"}:
        raise InputError(
            f"{sheet.name}: no column is named for a key of the case, such as operation.speed. It has "
            f"{', '.join(sheet.columns)}."
        )
    rows = [
        {key: str(cell) if key == "title" else cell for key, cell in zip(keys.values(), cells) if cell is not None}
        for cells in zip(*map(sheet.column, keys))
    ]
    return rows, notes


class Sweep(Plan):
    vary: ByKey = Field(default_factory=dict)
    designs: list[dict[str, Any]] = Field(default_factory=list)
    fixed_restrictors: bool = False  # size them once, on the case as it stands, and not anew for each point

    _notes: list[str] = PrivateAttr(default_factory=list)

    @model_validator(mode="wrap")
    @classmethod
    def _with_designs(cls, data: Any, build: Callable[[Any], Self], info: ValidationInfo) -> Self:
        """They are a table's path, or a list of tables."""
        given = data.get("designs", [])
        notes = list[str]()
        if isinstance(given, str | PathLike):
            given, notes = _designs_of(sheet_at(given, info))
        elif isinstance(given, list | tuple):
            given = [with_dotted_keys(row) if isinstance(row, dict) else row for row in given]
        plan = build(data | {"designs": given})
        plan._notes = notes
        return plan

    def _axes(self, designs: list[dict[str, Any]]) -> list[str]:
        """The keys that span a full grid, if any do. One key that tells the designs apart stands for them."""
        if not designs:
            return list(self.vary)
        keys = sorted(designs[0], key=lambda key: key != "title")
        telling = [
            key for key in keys if len({repr(design.get(key, designs[0][key])) for design in designs}) == len(designs)
        ]
        return [telling[0], *self.vary] if self.vary and telling else []

    def run(self, case: Case, runner: Runner) -> Study:
        if not (self.vary or self.designs):
            raise InputError('There is nothing to vary. Give --vary "KEY=FIRST:LAST:COUNT", or a table of designs.')
        axes = {key: values_of(key, given) for key, given in self.vary.items()}
        check_size(math.prod(map(len, axes.values())) * (len(self.designs) or 1))
        grid = [dict(zip(axes, values)) for values in itertools.product(*axes.values())]
        spelling = {key: as_the_case_spells(case, key) for key in {key for design in self.designs for key in design}}
        rows = [{spelling[key]: value for key, value in design.items()} for design in self.designs]
        designs = [design | point for design in rows or [{}] for point in grid]
        runner.centre = Centre.at(case, designs[len(designs) // 2], _REACH)
        if self.fixed_restrictors:
            case = built(case, runner.afresh(case, {}).solved("The restrictors cannot be sized."))
        last = next(reversed(axes), "")
        guides = guides_for(designs, last, len(axes[last])) if keeps_the_mesh(last) else ()
        points = runner.many(case, designs, guides)
        findings = Grid(axes=self._axes(rows), best=_best_row(points))
        is_judged = "passed" in points.figures or has_requirements(case)
        if is_judged:
            findings.passing = np.flatnonzero(points["passed"] == 1).tolist()
        passed = len(findings.passing or ()) == len(points) if is_judged else None
        return Study("sweep", case, points, findings, list(self._notes), passed=passed)


def _best_row(points: Points) -> int | None:
    merits = points.least_margins
    if np.isnan(merits).all():
        merits = np.where(points["passed"] == 0, np.nan, points["least_stiffness"])
    return None if np.isnan(merits).all() else int(np.nanargmax(merits))
