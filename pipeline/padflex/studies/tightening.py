"""Which tolerance to tighten, and to what, so that enough builds pass.

A parabola in each deviate, fitted to each margin, tells what the same builds would be with a tighter tolerance. The
builds that it leaves worst are then solved with that tolerance.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.case import units
from padflex.case.libraries.fits import GRADES, Zone
from padflex.case.model import Case
from padflex.studies.points import Points
from padflex.studies.runner import Runner
from padflex.studies.scatters import Given, Scatter, by_scatter, design_of, scatters_of
from padflex.studies.values import ends_of
from padflex.support.arrays import Floats

_SHARES = (0.8, 0.6, 0.5, 0.4, 0.3, 0.2)  # of a tolerance: a fifth of it is another class of work
_CHECKED_BUILDS = 8
_MOST_CHECKS = 4
_MOST_TIGHTENED = 4
_SPARE = 2e-3  # of margin, for what the parabolas miss

Tolerances = dict[str, Any]


def _tighter(key: str, given: Given) -> Iterator[Given]:
    """Ever tighter ones, in round numbers or by grades."""
    zones = [Zone.of(each) for each in given.size.split("/")]
    if known := [zone for zone in zones if zone]:
        for finer in range(1, min(zone.grade for zone in known) - GRADES[0] + 1):
            yield given._replace(size="/".join(str(zone._replace(grade=zone.grade - finer)) for zone in known))
    elif ":" in given.size:
        low, high, unit = ends_of(key, *given.size.split(":"))
        for share in _SHARES:
            ends = (unit.written((low + high) / 2 + side * share * (high - low) / 2) for side in (-1, 1))
            yield given._replace(size=":".join(map(str, ends)))
    else:
        number, text = units.split(given.size.removesuffix("%"))
        for share in _SHARES:
            yield given._replace(
                size=f"{float(f'{share * number:.2g}'):g} {text}{'%' * given.size.endswith('%')}".strip()
            )


def terms_of(deviates: Floats, degree: int) -> Floats:
    """(build, deviate, power)."""
    return deviates[:, :, None] ** np.arange(1, degree + 1)


@dataclass
class Tightening:
    """For the builds of a tolerance study, of which `needed` must pass. `deviates` are (build, deviate)."""

    case: Case
    tolerances: Tolerances
    scatters: Sequence[Scatter]
    deviates: Floats
    points: Points
    needed: int

    def __post_init__(self) -> None:
        figures = self.points.figures
        by_condition = [path for path in figures if re.match(r"requirements\.[^.]*\.margins\.", path)]
        paths = by_condition or [path for path in figures if re.fullmatch(r"requirements\.[^.]*\.margin", path)]
        margins = np.transpose([figures[path] for path in paths]).reshape(len(self.points), -1)
        self._known = (margins > -1).all(axis=1) & self.points.solved  # -1 stands for no value
        count = self.deviates.shape[1]
        self.is_possible = bool(paths) and self._known.sum() > count + 2
        if not self.is_possible:
            return
        self._degree = 2 if self._known.sum() > 4 * count + 2 else 1
        terms = self._terms(self.deviates)
        self._weights = np.linalg.lstsq(terms[self._known], margins[self._known])[0]
        self._unexplained = np.where(self._known[:, None], margins - terms @ self._weights, 0.0)

    def _terms(self, deviates: Floats) -> Floats:
        return np.column_stack([np.ones(len(deviates)), terms_of(deviates, self._degree).reshape(len(deviates), -1)])

    def _least_margins(self, changes: Tolerances) -> Floats:
        """Of each build, as the parabolas expect them with some tolerances changed."""
        moved = []
        tighter = scatters_of(self.case, self.tolerances | changes)
        for old, new, own in zip(self.scatters, tighter, by_scatter(self.scatters, self.deviates)):
            before, after = old.moves[0], new.moves[0]
            moved.append((after.offset - before.offset + after.gain * own) / before.gain)
        return (self._terms(np.hstack(moved)) @ self._weights + self._unexplained).min(axis=1)

    def _decisive_margin(self, changes: Tolerances) -> float:
        """That of the worst build among those that must pass."""
        return float(np.sort(self._least_margins(changes))[-self.needed])

    def _candidates(self) -> Iterator[Tolerances]:
        """That which matters most alone, ever tighter. Then that with the next, and so on."""
        steps = {key: [*map(str, _tighter(key, Given.of(given)))] for key, given in self.tolerances.items()}
        gains = {key: self._decisive_margin({key: own[-1]}) for key, own in steps.items() if own}
        ranked = sorted(gains, key=lambda key: -gains[key])
        for count in range(1, min(len(ranked), _MOST_TIGHTENED) + 1):
            for step in range(len(_SHARES)):
                changes = {key: steps[key][min(step, len(steps[key]) - 1)] for key in ranked[:count]}
                if self._decisive_margin(changes) > _SPARE:
                    yield changes

    def found(self, runner: Runner) -> tuple[Mapping[str, str], int] | None:
        """The tolerances that change, and the number of builds that were solved with them; None if none will do."""
        for _, changes in zip(range(_MOST_CHECKS), self._candidates()):
            scatters = scatters_of(self.case, self.tolerances | changes)
            must_pass = np.argsort(self._least_margins(changes))[-self.needed :]
            rows = [*must_pass[:_CHECKED_BUILDS], *(row for row in must_pass[_CHECKED_BUILDS:] if not self._known[row])]
            checked = runner.many(self.case, [design_of(scatters, self.deviates[row]) for row in rows])
            if np.all(checked["passed"] == 1):
                return changes, len(rows)
        return None
