"""What every kind of study has in common: how it is described, and what it gives back."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from padflex.case.model import Case
from padflex.case.overrides import with_dotted_keys
from padflex.case.schema import Table
from padflex.studies.outcome import known_path
from padflex.studies.points import AGAINST_RIGID, Points
from padflex.studies.runner import Runner
from padflex.support.arrays import Floats
from padflex.support.notebook import html_of

STUDY_VERSION = 1

ByKey = Annotated[
    dict[str, Any], BeforeValidator(lambda value: with_dotted_keys(value) if isinstance(value, dict) else value)
]
Names = Annotated[
    tuple[str, ...],
    BeforeValidator(
        lambda value: [name.strip() for name in value.split(",") if name.strip()] if isinstance(value, str) else value
    ),
]


@dataclass
class Study:
    """A finished study. All values are SI."""

    kind: str
    case: Case
    _points: Points = field(repr=False)
    findings: dict[str, Any] = field(default_factory=dict)  # what this kind of study concludes
    warnings: list[str] = field(default_factory=list)  # about the study itself; each row has its own
    design: Case | None = None  # the sized, optimised or calibrated case
    passed: bool | None = None  # None where the case has no requirements
    title: str = ""
    resumed: int = 0  # points taken over from an earlier run
    _files: dict[str, str] = field(default_factory=dict, repr=False)  # further ones for its folder, by name

    def __len__(self) -> int:
        return len(self._points)

    def column(self, name: str) -> Floats:
        """A varied key or a figure, such as "flow" or "rigid.stiffness.yy", at each point. NaN where unsolved."""
        if name in self._points.inputs:
            return self._points.inputs[name].values.copy()
        if name in AGAINST_RIGID:
            return self._points[name]
        return self._points.figures[known_path(name, self._points.figures)].copy()

    @property
    def rows(self) -> list[dict[str, Any]]:
        """For each point: `status`, `message`, `warnings`, then the varied keys and the figures by dotted path."""
        rows = []
        for row in range(len(self)):
            outcome = vars(self._points.outcome(row)).copy()
            figures = outcome.pop("figures")
            rows.append(outcome | {key: plain(each.values[row]) for key, each in self._points.inputs.items()} | figures)
        return rows

    def to_pandas(self) -> Any:
        """`rows` as a DataFrame."""
        import pandas  # slow to load

        return pandas.DataFrame(self.rows)

    def _repr_html_(self) -> str:
        return html_of(self)

    def summary(self) -> dict[str, Any]:
        """The content of study.json."""
        head = {"format": "padflex-study", "version": STUDY_VERSION, "study": self.kind, "title": self.title}
        counts = {"points": len(self), "solved": int(self._points.solved.sum()), "resumed": self.resumed}
        rest = {
            "passed": self.passed,
            "design": self.design is not None,
            "warnings": self.warnings,
            "findings": plain(self.findings),
        }
        return head | counts | rest | {"case": self.case.resolved()}

    def to_dict(self) -> dict[str, Any]:
        return self.summary() | {"rows": self.rows}


def plain(data: Any) -> Any:
    """As JSON takes it: lists for arrays, and None for what is not finite."""
    if isinstance(data, dict):
        return {key: plain(value) for key, value in data.items()}
    if isinstance(data, np.ndarray | np.generic):
        return plain(data.tolist())
    if isinstance(data, list | tuple):
        return [plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def all_passed(case: Case, points: Points) -> bool | None:
    return bool(np.all(points["passed"] == 1)) if has_requirements(case) else None


class Plan(Table):
    """The description of a study, as a study file, the command or a Python call gives it."""

    def run(self, case: Case, runner: Runner) -> Study:
        raise NotImplementedError


def judged(study: Study, case: Case, runner: Runner) -> Study:
    """A study with the verdict on a case at its own operating point."""
    if has_requirements(case):
        outcome = runner.one(case)
        study.passed = outcome["passed"] == 1
        study.findings["missed"] = [outcome.message.rstrip(".")] if outcome.message else outcome.missed
    return study


def has_requirements(case: Case) -> bool:
    return bool(case.requirements and case.requirements.model_fields_set)
