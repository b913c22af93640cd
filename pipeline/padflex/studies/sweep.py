"""A grid of values, a table of designs, or each design of a table at each point of a grid."""

import itertools
import math
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo

from padflex.case.model import Case
from padflex.case.overrides import with_dotted_keys
from padflex.case.sheets import LARGEST_SHEET, Sheet, read_sheet
from padflex.case.text import read_bytes
from padflex.errors import InputError
from padflex.studies.restrictors import built
from padflex.studies.runner import Runner, check_size
from padflex.studies.study import ByKey, Plan, Study, all_passed
from padflex.studies.values import values_of


def sheet_at(path: str | PathLike[str], info: ValidationInfo) -> Sheet:
    """A path in a study file is relative to that file, whose folder is the context."""
    file = Path(info.context or "", str(path).replace("\\", "/"))
    return read_sheet(read_bytes(file, LARGEST_SHEET), str(file))


def _designs(given: Any, info: ValidationInfo) -> Any:
    if not isinstance(given, str | PathLike):
        return (
            [with_dotted_keys(row) if isinstance(row, dict) else row for row in given]
            if isinstance(given, list | tuple)
            else given
        )
    sheet = sheet_at(given, info)
    keys = {
        title: "title" if title.lower() in ("name", "label", "design", "title") else title for title in sheet.columns
    }
    rows = [
        {
            keys[title]: str(cell) if keys[title] == "title" else cell
            for title, cell in zip(keys, cells)
            if cell is not None
        }
        for cells in zip(*sheet.columns.values())
    ]
    return rows


class Sweep(Plan):
    vary: ByKey = Field(default_factory=dict)
    designs: Annotated[list[dict[str, Any]], BeforeValidator(_designs)] = Field(default_factory=list)
    fixed_restrictors: bool = False  # size them once, on the case as it stands, and not anew for each point

    def _axes(self) -> list[str]:
        """The keys that span a full grid, if any do. One key that tells the designs apart stands for them."""
        if not self.designs:
            return list(self.vary)
        keys = sorted(self.designs[0], key=lambda key: key != "title")
        telling = [
            key
            for key in keys
            if len({repr(design.get(key, self.designs[0][key])) for design in self.designs}) == len(self.designs)
        ]
        return [telling[0], *self.vary] if self.vary and telling else []

    def run(self, case: Case, runner: Runner) -> Study:
        if not (self.vary or self.designs):
            raise InputError('There is nothing to vary. Give --vary "KEY=FIRST:LAST:COUNT", or a table of designs.')
        axes = {key: values_of(key, given) for key, given in self.vary.items()}
        check_size(math.prod(map(len, axes.values())) * (len(self.designs) or 1))
        grid = [dict(zip(axes, values)) for values in itertools.product(*axes.values())]
        if self.fixed_restrictors:
            case = built(case, runner.one(case).solved("The restrictors cannot be sized."))
        points = runner.many(case, [design | point for design in self.designs or [{}] for point in grid])
        return Study("sweep", case, points, {"axes": self._axes()}, passed=all_passed(case, points))
