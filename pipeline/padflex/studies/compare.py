"""The same design in several materials."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from padflex.case.libraries.materials import library_name
from padflex.case.model import Case
from padflex.errors import InputError, suggest
from padflex.results import dotted
from padflex.studies.findings import Comparison
from padflex.studies.runner import Runner
from padflex.studies.study import Names, Plan, Study, all_passed
from padflex.studies.values import about


class Compare(Plan):
    materials: Annotated[Names, Field(min_length=1)]
    part: str | None = None  # by default every part
    prices: dict[str, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)  # per kilogram, in any one currency

    def run(self, case: Case, runner: Runner) -> Study:
        if not case.parts:
            raise InputError(f"{case.name}: has no parts, so there is no material to compare. Add a [parts] table.")
        if self.part is not None and self.part not in case.parts:
            raise InputError(f'part: {case.name} has no "{self.part}". {suggest(self.part, case.parts)}')
        with about("materials"):
            materials = list(dict.fromkeys(map(library_name, self.materials)))
        with about("prices"):
            prices = {library_name(name): price for name, price in self.prices.items()}
        parts = [dotted("parts", name) for name in ([self.part] if self.part else case.parts)]
        points = runner.many(case, [{f"{part}.material": material for part in parts} for material in materials])
        price = np.array([prices.get(material, np.nan) for material in materials])
        for part in parts if prices else ():
            others: Any = sum(
                v for path, v in points.figures.items() if path.startswith(f"coupled.{part}.body_masses.")
            )
            points.figures[f"coupled.{part}.cost"] = (points[f"{part}.mass"] - others) * points[f"{part}.count"] * price
        return Study("compare", case, points, Comparison(materials=materials), passed=all_passed(case, points))
