"""A study's points as a table: what was varied, what became of each point, and its figures in SI."""

import math
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from padflex.case.units.amounts import Unit, amount
from padflex.studies.outcome import OK, Outcome, full_path
from padflex.support.arrays import Floats, Mask

Design = Mapping[str, Any]  # overrides of a case
AGAINST_RIGID = {"stiffness_lost": ("least_stiffness", -1), "flow_added": ("flow", 1)}


@dataclass(frozen=True)
class Input:
    """One varied key: numbers in SI with the user's unit, or else names. NaN or "" where a design leaves it alone."""

    key: str
    unit: Unit | None
    values: Floats

    @classmethod
    def of(cls, key: str, written: Sequence[Any]) -> "Input":
        try:
            unit = amount(key, next(value for value in written if value is not None))[1]
            return cls(key, unit, np.array([math.nan if value is None else unit.si(value) for value in written]))
        except ValueError:
            return cls(key, None, np.array(["" if value is None else str(value) for value in written], dtype=object))


class Points:
    def __init__(self, designs: Sequence[Design]) -> None:
        self.designs = designs
        self.statuses = [""] * len(designs)
        self.messages = [""] * len(designs)
        self.touches = [""] * len(designs)
        self.warnings: list[tuple[str, ...]] = [()] * len(designs)
        self.figures: dict[str, Floats] = {}

    @classmethod
    def of(cls, pairs: Sequence[tuple[Design, Outcome]]) -> "Points":
        points = cls([design for design, _ in pairs])
        for row, (_, outcome) in enumerate(pairs):
            points.put(row, outcome)
        return points

    def __len__(self) -> int:
        return len(self.designs)

    def put(self, row: int, outcome: Outcome) -> None:
        self.statuses[row] = sys.intern(outcome.status)
        self.messages[row] = outcome.message
        self.touches[row] = outcome.touches
        self.warnings[row] = tuple(map(sys.intern, outcome.warnings))
        for path, value in outcome.figures.items():
            if path not in self.figures:
                self.figures[path] = np.full(len(self), math.nan)
            self.figures[path][row] = value

    def outcome(self, row: int) -> Outcome:
        figures = {path: float(values[row]) for path, values in self.figures.items() if not math.isnan(values[row])}
        return Outcome(self.statuses[row], self.messages[row], list(self.warnings[row]), figures, self.touches[row])

    @property
    def solved(self) -> Mask:
        return np.array(self.statuses) == OK

    @cached_property
    def inputs(self) -> dict[str, Input]:
        keys = dict.fromkeys(key for design in self.designs for key in design)
        return {key: Input.of(key, [design.get(key) for design in self.designs]) for key in keys}

    def failed(self, row: int) -> list[str]:
        """The requirements that a point misses."""
        marks = (path for path in self.figures if path.startswith("requirements.") and path.endswith(".passed"))
        return [path.partition(".")[2].removesuffix(".passed") for path in marks if self.figures[path][row] == 0]

    @property
    def least_margins(self) -> Floats:
        """Of each point, over all its requirements; NaN where it has none, or no solution."""
        columns = [own for path, own in self.figures.items() if re.fullmatch(r"requirements\.[^.]*\.margin", path)]
        return np.fmin.reduce([np.full(len(self), math.nan), *columns])

    @property
    def main_load(self) -> str | None:
        """The path of its figures within a state, such as "loads.nose"; None for the rotor's origin."""
        marked = (path.partition(".")[2] for path in self.figures if path.endswith(".is_main"))
        return next((path.removesuffix(".is_main") for path in marked), None)

    def __getitem__(self, name: str) -> Floats:
        """A figure's column; NaN where a point lacks it."""
        if name in AGAINST_RIGID:
            figure, sign = AGAINST_RIGID[name]
            rigid = self[f"rigid.{figure}"]
            return sign * (self[f"coupled.{figure}"] / np.where(rigid > 0, rigid, math.nan) - 1)
        return self.figures.get(full_path(name, self.figures), np.full(len(self), math.nan))


def final_state(points: Points) -> str:
    return "coupled" if "coupled.residual" in points.figures else "rigid"
