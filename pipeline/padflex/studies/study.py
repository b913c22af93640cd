"""What every kind of study has in common: how it is described, and what it gives back."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

import numpy as np
from pydantic import BeforeValidator

from padflex.case.model import Case
from padflex.case.schema import Table
from padflex.studies.findings import Findings
from padflex.studies.outcome import known_path
from padflex.studies.points import AGAINST_RIGID, Points
from padflex.studies.runner import Runner
from padflex.support.arguments import TEXT, takes
from padflex.support.arrays import Floats
from padflex.support.notebook import html_of

if TYPE_CHECKING:
    import pandas
    import typing_extensions

    Found = typing_extensions.TypeVar("Found", bound=Findings, default=Findings, covariant=True)
else:
    Found = TypeVar("Found")

STUDY_VERSION = 1

Names = Annotated[
    tuple[str, ...],
    BeforeValidator(
        lambda value: [name.strip() for name in value.split(",") if name.strip()] if isinstance(value, str) else value
    ),
]


@dataclass
class Study(Generic[Found]):
    """A finished study, from any of the study functions. All values are SI, and `len` gives its number of points.

    Attributes
    ----------
    kind, title, case
        What was studied.
    findings
        What this kind of study concludes. It is a typed record, whose fields can also be read as a dict's keys.
    warnings
        Doubts about the study itself. Each row has its own too.
    design
        The sized, toleranced, optimised, calibrated or corrected `Case`; None for other studies.
    passed
        The verdict on the case's requirements; None where it has none.
    resumed
        The number of points that were taken over from an earlier run.

    Examples
    --------
    >>> study = padflex.sweep(journal, {"operation.load.y": ["-1 kN", "-2 kN"]}, workers=1, progress=False)
    >>> len(study), study.findings.axes == study.findings["axes"]
    (2, True)
    """

    kind: str
    case: Case
    _points: Points = field(repr=False)
    findings: Found = field(default_factory=Findings)  # type: ignore[assignment]
    warnings: list[str] = field(default_factory=list)
    design: Case | None = None
    passed: bool | None = None
    title: str = ""
    resumed: int = 0
    _files: dict[str, str] = field(default_factory=dict, repr=False)  # further ones for its folder, by name

    def __len__(self) -> int:
        return len(self._points)

    @takes(name=TEXT)
    def column(self, name: str) -> Floats:
        """Give a varied key or a figure at each point.

        Parameters
        ----------
        name
            A key such as "operation.speed", or a figure such as "flow" or "rigid.stiffness.yy". "stiffness_lost" and
            "flow_added" are shares of the rigid state's.

        Returns
        -------
        array
            In SI, with NaN where a point has no solution.

        Examples
        --------
        >>> study = padflex.sweep(journal, {"operation.load.y": ["-1 kN", "-2 kN"]}, workers=1, progress=False)
        >>> study.column("force.y").round().tolist()
        [1000.0, 2000.0]
        """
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
            del outcome["touches"]
            rows.append(outcome | {key: plain(each.values[row]) for key, each in self._points.inputs.items()} | figures)
        return rows

    def to_pandas(self) -> "pandas.DataFrame":
        """Give `rows` as a DataFrame."""
        import pandas  # slow to load

        return pandas.DataFrame(self.rows)

    def _repr_html_(self) -> str:
        return html_of(self)

    def summary(self) -> dict[str, Any]:
        """Give the content of study.json."""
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
        """Give `summary` with the `rows`."""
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
        study.findings.missed = [outcome.message.rstrip(".")] if outcome.message else outcome.missed
    return study


def has_requirements(case: Case) -> bool:
    """Whether it gets a verdict. That each condition has a solution is a requirement too."""
    return bool((case.requirements and case.requirements.model_fields_set) or case.conditions)


def steady_alone(case: Case, with_conditions: bool = False) -> Case:
    """The case without its requirements, its timeline and its run-up, for a study of its steady states alone."""
    conditions = {name: {"set": own.set} for name, own in case.conditions.items() if with_conditions}
    without = dict.fromkeys(["requirements", "timeline", *["dynamics.max_speed"] * bool(case.dynamics)])
    return case.with_values(without | {"conditions": conditions})
