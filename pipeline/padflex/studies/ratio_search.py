"""The search over each bearing's pressure ratio, which stands for the size of its restrictors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import expit, logit

from padflex.analysis.statics.weakest import Gauge, matrix_of
from padflex.case import units
from padflex.case.model import Case
from padflex.errors import NoSolutionError
from padflex.results import dotted
from padflex.studies.outcome import OK, Outcome
from padflex.studies.points import Points
from padflex.studies.restrictors import recess_figures, specs_of
from padflex.studies.runner import Runner
from padflex.support.arrays import Floats

_SCAN = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
_SHORT_SCAN = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # which will do as a start toward a pressure
_CLOSE_ENOUGH = 1e-6  # of a wanted pressure
NOTICEABLE = 1e-4  # a miss of a wanted pressure
_TIED = 5e-3  # the greatest miss that is left to opposed films
_MOST_SECANTS = 8
_FURTHEST = 7  # the logit of a ratio of 0.999


def sizable(case: Case, outcome: Outcome, name: str) -> list[int]:
    """The recesses whose restrictors have a size: grooves and ducts have none."""
    return [recess for recess, spec in enumerate(specs_of(case, outcome, name)) if spec.sized]


def mean_pressure(case: Case, outcome: Outcome, name: str) -> float:
    """Over a bearing's `sizable` recesses; NaN where the outcome has no solution."""
    pressures = recess_figures(outcome, name, "recess_pressures")
    return float(np.mean([pressures[k] for k in sizable(case, outcome, name)])) if pressures else math.nan


def pressure_misses(case: Case, outcome: Outcome, wanted: Mapping[str, float]) -> Floats:
    """For each bearing with a `wanted` pressure, how far its mean is above that, as a share of it."""
    return np.array([mean_pressure(case, outcome, name) / (own or 1.0) - 1 for name, own in wanted.items()])


def sized_keys(case: Case, name: str, key: str) -> list[str]:
    """Those that set a key of all the restrictors that a ratio sizes."""
    specs = case.bearings[name].restrictors
    prefix = f"{dotted('bearings', name)}.restrictor"
    if all(spec.pressure_ratio for spec in specs):
        return [f"{prefix}.{key}"]
    return [f"{prefix}.{recess}.{key}" for recess, spec in enumerate(specs) if spec.pressure_ratio]


def ratio_values(case: Case, values: Mapping[str, float]) -> dict[str, float]:
    """The values of a case that give each of some bearings its ratio."""
    return {
        key: float(f"{ratio:.10g}")
        for name, ratio in values.items()
        for key in sized_keys(case, name, "pressure_ratio")
    }


def _least_stiffness(outcome: Outcome, state: str, keys: tuple[str, ...]) -> float:
    """Over the directions that some keys such as "xx" span. `state` stands before the paths of its figures."""
    compliance, stiffness = (
        matrix_of({a + b: outcome[f"{state}{figure}.{a}{b}"] for a in "xyz" for b in "xyz"})
        for figure in ("compliance", "stiffness")
    )
    values = np.linalg.eigvalsh(Gauge(compliance, stiffness).over(np.eye(3)[["xyz".index(key[0]) for key in keys]]))
    return float(values[np.abs(values) >= 1e-3 * np.abs(values).max()].min())


def _by_secants(misses_at: Callable[[Floats], Floats], places: Floats, misses: Floats) -> Floats | None:
    """Where all misses vanish, by Broyden's method; None where that is not found in a few steps.

    It starts as if each bearing's pressure followed its own restrictors alone, as it does in the `misses` of a scan.
    These are (place, bearing). A small miss that a step does not halve is left: it is that of two opposed films, whose
    forces must balance. Only restrictors so unlike that they shift the rotor would mend it.
    """
    if len(places) < 2 or (np.diff(misses, axis=0) < 1e-3).any():
        return None
    curves = [PchipInterpolator(own, places) for own in misses.T]
    place = np.array([curve(0.0) for curve in curves])
    slopes = np.diag([1 / (curve(0.0, nu=1) or np.inf) for curve in curves])
    miss = misses_at(np.clip(place, -_FURTHEST, _FURTHEST))
    for _ in range(_MOST_SECANTS):
        if not np.isfinite(miss).all() or np.abs(place).max() > _FURTHEST:
            return None
        if np.abs(miss).max() < _CLOSE_ENOUGH:
            return place
        step = -np.linalg.lstsq(slopes, miss)[0]
        if not 0 < np.abs(step).max() < 2:
            return None
        place = place + step
        before = miss
        miss = misses_at(place)
        if np.abs(miss).max() < _TIED and np.linalg.norm(miss) > np.linalg.norm(before) / 2:
            return place
        slopes += np.outer(miss - before - slopes @ step, step) / (step @ step)
    return None


@dataclass
class RatioSearch:
    """Over the ratios of the bearings of some `names`, all of whose restrictors the case gives by a ratio."""

    case: Case
    runner: Runner
    names: list[str]
    warnings: list[str] = field(default_factory=list)

    def scan(self, is_short: bool) -> Points:
        """With all its bearings at each of some ratios. Raises NoSolutionError where none has a solution."""
        ratios = _SHORT_SCAN if is_short else _SCAN
        designs = [ratio_values(self.case, dict.fromkeys(self.names, ratio)) for ratio in ratios.tolist()]
        points = self.runner.many(self.case, designs, estimated_points=0)
        if is_short and points.solved.sum() < 2:
            return self.scan(is_short=False)
        if not points.solved.any():
            points.outcome(len(points) // 2).solved("No size of restrictor gives a solution.")
        return points

    def solved_at(self, ratios: dict[str, float]) -> Outcome:
        """Its static figures. Raises NoSolutionError."""
        return self.runner.statics(self.case, ratio_values(self.case, ratios)).solved()

    def for_pressure(self, scan: Points, wanted: dict[str, float]) -> dict[str, float]:
        """The ratios that give each bearing its `wanted` mean pressure. The search runs over their logits."""

        def misses(outcome: Outcome) -> Floats:
            return pressure_misses(self.case, outcome, wanted)

        def at(place: Floats) -> Floats:
            return misses(self.runner.statics(self.case, ratio_values(self.case, dict(zip(self.names, expit(place))))))

        def slopes(place: Floats) -> Floats:
            here = at(place)
            steps = 1e-4 * np.eye(len(place))
            return np.nan_to_num(np.transpose([(there - here) / 1e-4 for there in self.runner.each(at, place + steps)]))

        places = logit(next(iter(scan.inputs.values())).values[scan.solved])
        scanned_misses = np.array([misses(scan.outcome(row)) for row in np.flatnonzero(scan.solved).tolist()])
        if (place := _by_secants(at, places, scanned_misses)) is not None:
            return dict(zip(self.names, expit(place).tolist()))
        nearest = np.linalg.norm(scanned_misses, axis=1).argmin()
        found = least_squares(
            at,
            np.full(len(self.names), places[nearest]),
            slopes,
            (-_FURTHEST, _FURTHEST),
            xtol=1e-9,
            ftol=1e-9,
            gtol=1e-9,
            max_nfev=40,
        )
        worst = int(np.abs(found.fun).argmax())
        if abs(found.fun[worst]) > NOTICEABLE:
            name = self.names[worst]
            asked, best = (units.from_si(wanted[name] * share, units.PRESSURE) for share in (1, 1 + found.fun[worst]))
            raise NoSolutionError(
                f'No restrictor gives bearing "{name}" a recess pressure of {asked}: the nearest is {best}. Where a '
                "film carries a load alone, that load sets its pressure."
            )
        if np.abs(found.jac).max() < 1e-3:
            self.warnings.append("The load sets the recess pressure here, so any size of restrictor gives it.")
        return dict(zip(self.names, expit(found.x).tolist()))

    def for_stiffness(self, scan: Points) -> dict[str, float]:
        """The journals share one ratio, for the weakest radial direction, and the flat films of each axis another.

        It is the stiffest in the softest of the case's conditions.
        """
        groups: dict[tuple[str, ...], list[str]] = {}
        for name in self.names:
            plane = self.case.bearings[name].plane
            keys = tuple(axis * 2 for axis, part in zip("xyz", plane.normal if plane else (1, 1)) if abs(part) > 1e-6)
            groups.setdefault(keys, []).append(name)
        start = _SCAN[scan.solved][np.abs(_SCAN[scan.solved] - 0.5).argmin()]
        ratios = dict.fromkeys(self.names, float(start))
        edges = {}
        for keys, names in list(groups.items()) * len(groups):  # twice, as an elastic part joins the two groups
            best, edges[keys] = self._stiffest(ratios, names, keys)
            ratios |= dict.fromkeys(names, best)
        self.warnings += [
            f"The stiffness {' and '.join(keys)} rises up to the edge of the range that has a solution, so there is no "
            "peak. Check the least gap, and size for a pressure instead."
            for keys, edge in edges.items()
            if edge
        ]
        return ratios

    def _stiffest(self, ratios: dict[str, float], names: list[str], keys: tuple[str, ...]) -> tuple[float, bool]:
        def softness(ratio: float) -> float:
            outcome = self.runner.trial(self.case, ratio_values(self.case, ratios | dict.fromkeys(names, ratio)))
            if outcome.status != OK or outcome["passed"] == 0:  # a condition may have no solution
                return 0.0
            states = ["", *(f"{dotted('conditions', name)}." for name in self.case.conditions)]
            return -min(_least_stiffness(outcome, state, keys) for state in states)

        values = np.array([0, *self.runner.each(softness, _SCAN.tolist()), 0])
        peak = int(values[1:-1].argmin())
        ends = np.pad(_SCAN, 1, "edge")
        if values.max() > 0:  # a membrane overcompensates, and the stiffness has a pole in place of a peak
            self.warnings.append(
                f"The stiffness {' and '.join(keys)} passes through infinity and turns negative at another size. This "
                "is the stiffest of the scanned sizes that stay positive: check it with a tolerance study."
            )
            return float(_SCAN[peak]), False
        if not values[peak] or not values[peak + 2]:
            return float(_SCAN[peak]), True
        return float(minimize_scalar(softness, bounds=ends[[peak, peak + 2]], options={"xatol": 2e-5}).x), False
