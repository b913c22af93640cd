"""Builds that scatter about a design: the spread of its results, the share that passes, and which inputs matter."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import stats

from padflex.case import units
from padflex.case.lookup import written_values
from padflex.case.model import Case
from padflex.case.overrides import split_key
from padflex.errors import InputError, suggest
from padflex.results import dotted
from padflex.studies.findings import Spread
from padflex.studies.knobs import Knob, keys_in, knobs_of
from padflex.studies.points import Points, final_state
from padflex.studies.restrictors import built
from padflex.studies.runner import MOST_POINTS, Runner
from padflex.studies.sampling import sobol
from padflex.studies.study import ByKey, Plan, Study, has_requirements
from padflex.studies.values import about
from padflex.support.arrays import Floats

# Each from a share of probability to a multiple of the size that is given.
_SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "uniform": lambda share: 2 * share - 1,
    "triangular": stats.triang(0.5, -1, 2).ppf,
    "normal": stats.norm.ppf,
}
_NO_FIGURE = re.compile(r"residual|iterations|unknowns|\.count$|imbalance|^requirements\..*\.(limit|passed)$")


@dataclass(frozen=True)
class Scatter:
    """One random number, and for each key that it moves the middle and the size."""

    name: str
    shape: str
    moves: list[tuple[Knob, float, float]]


def _scatters(case: Case, name: str, given: Any) -> list[Scatter]:
    text = str(given).strip()
    shape, size = re.fullmatch(r"(?:([a-z]{4,})\s+)?(?:±|\+/?-)?\s*(.*)", text, re.I | re.S).groups("uniform")  # type: ignore[union-attr]
    if (shape := shape.lower()) not in _SHAPES:
        raise ValueError(f'"{shape}" is not a distribution. {suggest(shape, _SHAPES)}')
    ends = size.split(":")
    relative = size.endswith("%") and ":" not in size
    if len(ends) > 2 or (len(ends) == 2 and shape == "normal"):
        raise ValueError(f'"{text}" is not a scatter. Write "2 um", "10 %", "28 um:32 um" or "normal 1 um".')

    def move(knob: Knob) -> tuple[Knob, float, float]:
        if len(ends) == 2:
            low, high = sorted(knob.unit.si(end) for end in ends)
            middle = (low + high) / 2
            half = (high - low) / 2
        elif relative and knob.unit.zero:
            raise ValueError('a temperature has no share. Give its scatter in kelvin, as in "2 K".')
        else:
            middle = knob.nominal
            half = (
                abs(knob.nominal) * units.split(size[:-1])[0] / 100 if relative else knob.unit.si(size, difference=True)
            )
        if not half > 0:
            raise ValueError(f'"{text}" gives no scatter about its value of {knob.unit.written(knob.nominal)}.')
        return knob, middle, half

    found = [each for key in keys_in(name) for each in knobs_of(case, key, None if relative else ends[0])]
    if len(keys_in(name)) > 1 or all(shared for _, shared in found):
        return [Scatter(name, shape, [move(knob) for knob, _ in found])]
    return [Scatter(knob.key, shape, [move(knob)]) for knob, _ in found]


def _written(knob: Knob, value: float) -> str:
    return f"{knob.unit.number(value):.5g} {knob.unit.text}".strip()


def _check_real_sizes(case: Case, name: str, given: Any) -> None:
    """A restrictor that a ratio sizes gets a stand-in section, which only a share can scatter."""
    if name.endswith("pressure_ratio"):
        raise ValueError("restrictors keep their nominal size here, so scatter a dimension, such as the diameter.")
    for key, value, _ in (each for own in keys_in(name) for each in written_values(case, own)):
        steps = split_key(key)
        if "restrictor" in steps and value is None and "%" not in str(given) and steps[1] in case.bearings:
            specs = case.bearings[steps[1]].restrictors
            if steps[-1] in ("length", "width", "diameter", "gap") and any(
                spec.others and getattr(spec, spec.others[0]) is None for spec in specs
            ):
                raise ValueError(
                    "the case gives this restrictor no section. Add its diameter there, or give the scatter in %."
                )


def shares_of_variance(deviates: Floats, values: Floats) -> Floats:
    """(input, figure), from a fit of a parabola in each input. What is left over is the inputs' interaction."""
    terms = np.stack([deviates, deviates**2], axis=2)
    terms = terms - terms.mean(axis=0)
    values = values - values.mean(axis=0)
    weights = np.linalg.lstsq(terms.reshape(len(terms), -1), values, rcond=None)[0].reshape(*terms.shape[1:], -1)
    effects = np.einsum("itf,sit,siu,iuf->if", weights, terms, terms, weights, optimize=True)
    misses = values - terms.reshape(len(terms), -1) @ weights.reshape(-1, values.shape[1])
    return effects / (effects.sum(axis=0) + np.sum(misses**2, axis=0))


def _add_pressure_spread(case: Case, points: Points) -> None:
    for name, bearing in case.bearings.items():
        prefix = f"{final_state(points)}.{dotted('bearings', name)}"
        paths = [path for path in points.figures if path.startswith(f"{prefix}.recess_pressures.")]
        if bearing.restrictors and len(paths) > 1:
            pressures = [points[path] for path in paths]
            points.figures[f"{prefix}.pressure_spread"] = np.ptp(pressures, axis=0)


def _statistics(points: Points, nominal: Points, scatters: list[Scatter], deviates: Floats) -> dict[str, Any]:
    state = f"{final_state(points)}."
    solved = points.solved
    found = {}
    for path, column in points.figures.items():
        values = column[solved]
        if (
            not path.startswith((state, "timeline.", "requirements."))
            or _NO_FIGURE.search(path)
            or not np.isfinite(values).all()
        ):
            continue
        own = {
            "nominal": nominal[path][0],
            "mean": values.mean(),
            "deviation": values.std(ddof=1),
            "least": values.min(),
            "greatest": values.max(),
        }
        own["interval"] = np.quantile(values, [0.025, 0.975])
        if np.ptp(values) > 1e-7 * np.abs(values).max() and len(values) > 4 * len(scatters) + 2:
            shares = shares_of_variance(deviates[solved], values[:, None])[:, 0]
            own["ranking"] = {scatters[place].name: shares[place] for place in np.argsort(-shares)}
        found[path.removeprefix(state)] = own
    return found


class Tolerance(Plan):
    vary: Annotated[ByKey, Field(min_length=1)]
    samples: Annotated[int, Field(ge=4, le=MOST_POINTS)] = 256
    seed: Annotated[int, Field(ge=0)] = 0
    min_share: Annotated[float, Field(gt=0, le=1)] = 1.0  # of the builds, that must meet the requirements

    def run(self, case: Case, runner: Runner) -> Study:
        nominal = runner.one(case).solved("The nominal design has no solution.")
        made = built(case, nominal)
        scatters = []
        for name, given in self.vary.items():
            with about(f"vary: {name}"):
                _check_real_sizes(case, name, given)
                scatters += _scatters(made, name, given)
        keys = Counter(knob.key for scatter in scatters for knob, _, _ in scatter.moves)
        keys.update(
            {re.sub(r"\.restrictor\.\d+\.", ".restrictor.", key) for key in keys if re.search(r"\.restrictor\.\d", key)}
        )
        if max(keys.values()) > 1:
            raise InputError(f"vary: {keys.most_common(1)[0][0]} is scattered twice. Keep one of the two.")
        shares = sobol(len(scatters), self.samples, self.seed)
        deviates = np.column_stack([_SHAPES[scatter.shape](own) for scatter, own in zip(scatters, shares.T)])
        designs = [
            {
                knob.key: knob.unit.written(middle + size * deviate)
                for scatter, deviate in zip(scatters, row)
                for knob, middle, size in scatter.moves
            }
            for row in deviates.tolist()
        ]
        points = runner.many(made, designs)
        centre = Points.of([({}, nominal)])
        warnings = []
        for each in (points, centre):
            _add_pressure_spread(case, each)
        tolerances = {
            knob.key: {
                "shape": scatter.shape,
                "middle": _written(knob, middle),
                "size": _written(knob, size + knob.unit.zero),
            }
            for scatter in scatters
            for knob, middle, size in scatter.moves
        }
        findings = Spread(
            seed=self.seed,
            inputs={scatter.name: scatter.shape for scatter in scatters},
            tolerances=tolerances,
            figures=_statistics(points, centre, scatters, deviates) if points.solved.sum() > 1 else {},
        )
        if not points.solved.all():
            warnings.append(
                f"{np.sum(~points.solved)} builds have no solution. They count as failed, and are left out of the "
                "spreads and the ranking."
            )
        if points.solved.sum() <= 4 * len(scatters) + 2:
            warnings.append(
                f"There are too few samples to rank {len(scatters)} inputs. Use at least {8 * len(scatters) + 8}."
            )
        if not has_requirements(case):
            return Study("tolerance", case, points, findings, warnings)
        good = int(np.sum(points["passed"] == 1))
        findings.share = good / len(points)
        findings.share_interval = list(stats.binomtest(good, len(points)).proportion_ci())
        findings.shares = {
            path.removeprefix("requirements.").removesuffix(".passed"): np.mean(values == 1)
            for path, values in points.figures.items()
            if re.fullmatch(r"requirements\..*\.passed", path)
        }
        return Study("tolerance", case, points, findings, warnings, passed=good >= self.min_share * len(points) - 1e-9)
