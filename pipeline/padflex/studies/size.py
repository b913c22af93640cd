"""The restrictor for a wanted recess pressure, or for the highest stiffness, in the deformed bearing.

The search turns each bearing's pressure ratio, which stands for its restrictors' size.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import expit, logit

from padflex.analysis.statics.weakest import Gauge, matrix_of
from padflex.case import units
from padflex.case.model import Case
from padflex.case.restrictors.stock import LONGEST_CAPILLARY, is_sound, long_capillary_remarks, stock_capillaries
from padflex.case.restrictors.tubes import LONGEST_TUBE
from padflex.case.schema import Length, Pressure, Ratio, as_written
from padflex.errors import InputError, NoSolutionError, suggest
from padflex.fluids.oil import Oil
from padflex.results import dotted
from padflex.studies.findings import Sizing
from padflex.studies.outcome import OK, Outcome
from padflex.studies.points import Points
from padflex.studies.restrictors import built, facts_of, is_sized_apart, recess_figures, specs_of
from padflex.studies.runner import Runner
from padflex.studies.study import Names, Plan, Study, has_requirements, steady_alone
from padflex.support.arrays import Floats

_SCAN = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
_SHORT_SCAN = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # which will do as a start toward a pressure
_CLOSE_ENOUGH = 1e-6  # of a wanted pressure
_NOTICEABLE = 1e-4  # a miss of a wanted pressure
_WORTH_A_WARNING = 1e-3
_TIED = 5e-3  # the greatest miss that is left to opposed films
_MOST_SECANTS = 8


def _sizable(case: Case, outcome: Outcome, name: str) -> list[int]:
    """The recesses whose restrictors have a size: grooves and ducts have none."""
    return [recess for recess, spec in enumerate(specs_of(case, outcome, name)) if spec.sized]


def mean_pressure(outcome: Outcome, case: Case, name: str) -> float:
    pressures = recess_figures(outcome, name, "recess_pressures")
    return float(np.mean([pressures[k] for k in _sizable(case, outcome, name)])) if pressures else math.nan


def _supply(bearing: Any) -> float:
    """That of its first restrictor that can be sized; zero without one."""
    supplies = (spec.supply_pressure or bearing.supply_pressure for spec in bearing.restrictors if spec.sized)
    return next(filter(None, supplies), 0.0)


def _keys(case: Case, name: str, key: str) -> list[str]:
    """Those that set a key of all the restrictors that a ratio sizes."""
    specs = case.bearings[name].restrictors
    prefix = f"{dotted('bearings', name)}.restrictor"
    if all(spec.pressure_ratio for spec in specs):
        return [f"{prefix}.{key}"]
    return [f"{prefix}.{recess}.{key}" for recess, spec in enumerate(specs) if spec.pressure_ratio]


def _ratios(case: Case, values: Mapping[str, float]) -> dict[str, float]:
    return {
        key: float(f"{ratio:.10g}") for name, ratio in values.items() for key in _keys(case, name, "pressure_ratio")
    }


def _least_stiffness(outcome: Outcome, state: str, keys: tuple[str, ...]) -> float:
    """Over the directions that some keys such as "xx" span. `state` stands before the paths of its figures."""
    compliance, stiffness = (
        matrix_of({a + b: outcome[f"{state}{figure}.{a}{b}"] for a in "xyz" for b in "xyz"})
        for figure in ("compliance", "stiffness")
    )
    values = np.linalg.eigvalsh(Gauge(compliance, stiffness).over(np.eye(3)[["xyz".index(key[0]) for key in keys]]))
    return float(values[np.abs(values) >= 1e-3 * np.abs(values).max()].min())


def _capillaries(case: Case, outcome: Outcome, name: str) -> list[dict[str, float]]:
    """The laminar capillaries of stock bores that have the sized one's resistance."""
    assert case.fluid.kind == "liquid"
    recesses = _sizable(case, outcome, name)
    flows = recess_figures(outcome, name, "recess_flows")
    facts = facts_of(outcome, name, recesses[0])
    flow = max(flows[k] for k in recesses)
    oil = Oil(facts["resistance"] / facts["drag"], case.fluid.density)
    drag = facts["drag"] * facts.get("loss_factor", 1)
    tubes = stock_capillaries(drag, flow, oil)
    return [tube for tube in tubes if tube["reynolds_number"] < 2000 or tube is tubes[-1]]


def _is_a_capillary(case: Case, outcome: Outcome, name: str) -> bool:
    return case.bearings[name].restrictors[_sizable(case, outcome, name)[0]].kind == "capillary"


def _chosen_bores(case: Case, outcome: Outcome, names: list[str]) -> dict[str, Any]:
    """The values that give each capillary with no bore the smallest one that is slender and laminar."""
    bores: dict[str, Any] = {}
    for name in names:
        facts = facts_of(outcome, name, _sizable(case, outcome, name)[0])
        if _is_a_capillary(case, outcome, name) and "diameter" not in facts:
            stock = _capillaries(case, outcome, name)
            bore = units.Quantity.of(next(filter(is_sound, stock), stock[-1])["diameter"], units.LENGTH)
            bores |= dict.fromkeys(_keys(case, name, "diameter"), bore)
    return bores


class Size(Plan):
    pressure: Pressure | None = None
    ratio: Ratio | None = None
    bearings: Names = ()
    kind: Literal["capillary", "orifice", "slot", "constant_flow"] | None = None
    bore: Length | None = None

    def _loosened(self, case: Case) -> tuple[Case, list[str]]:
        """The case with the chosen bearings' restrictors alike, and given by a ratio."""
        fed = [name for name, bearing in case.bearings.items() if _supply(bearing) and bearing.kind != "compensator"]
        if self.pressure and self.ratio:
            raise InputError("pressure and ratio both give the wanted recess pressure. Keep one.")
        if not fed:
            raise InputError(
                f"{case.name}: has no recess with a restrictor and a supply pressure, so there is nothing to size."
            )
        changes = {}
        for name in self.bearings or fed:
            if name not in fed:
                raise InputError(
                    f'bearings: {case.name} has no "{name}" with a restrictor to size. {suggest(name, fed)}'
                )
            bearing = case.bearings[name]
            supply = _supply(case.bearings[name])
            if self.pressure and self.pressure >= supply:
                raise InputError(
                    f'pressure: must be below the supply of bearing "{name}", which is '
                    f"{units.from_si(supply, units.PRESSURE)}."
                )
            supplied = [
                spec.sized and (spec.supply_pressure or bearing.supply_pressure) for spec in bearing.restrictors
            ]
            first = next(spec for spec, own in zip(bearing.restrictors, supplied) if own)
            tables = [
                self._by_ratio(first, spec) if own else as_written(spec)
                for spec, own in zip(bearing.restrictors, supplied)
            ]
            changes[f"{dotted('bearings', name)}.restrictor"] = (
                tables[0] if all(each == tables[0] for each in tables) else tables
            )
        return case.with_values(changes), list(dict.fromkeys(self.bearings or fed))

    def _by_ratio(self, first: Any, own: Any) -> dict[str, Any]:
        """Like the bearing's first restrictor, but with its own supply and its own opposite."""
        kind = self.kind or ("capillary" if self.bore else first.kind)
        if self.bore and kind != "capillary":
            raise InputError(f"bore: is for a capillary, and the size of this {kind} is what is found. Leave it out.")
        kept = as_written(
            own if own.kind == kind and hasattr(own, "opposite") else first,
            first.sized,
            "set_pressure",
            "supply_pressure",
        )
        table = (kept if kind == first.kind else {}) | {"kind": kind, "pressure_ratio": 0.5}
        table |= {"diameter": units.Quantity.of(self.bore, units.LENGTH)} if self.bore else {}
        return table | {key: value for key, value in as_written(own).items() if key == "supply_pressure"}

    def run(self, case: Case, runner: Runner) -> Study:
        loose, names = self._loosened(case)
        is_for_stiffness = not (self.pressure or self.ratio)
        search = _Search(steady_alone(loose, with_conditions=is_for_stiffness), runner, names)
        points = search.scanned(_SCAN if is_for_stiffness else _SHORT_SCAN)
        if points.solved.sum() < 2:
            points = search.scanned(_SCAN)
        if not points.solved.any():
            points.outcome(len(_SCAN) // 2).solved("No size of restrictor gives a solution.")
        wanted = {name: self.pressure or (self.ratio or 0) * _supply(case.bearings[name]) for name in names}
        ratios = search.for_stiffness(points) if is_for_stiffness else search.for_pressure(points, wanted)
        without_bores = search.solved_at(ratios)
        bores = _chosen_bores(loose, without_bores, names)
        search.case = search.case.with_values(bores)
        sized = search.solved_at(ratios)
        moved = [mean_pressure(sized, loose, name) / mean_pressure(without_bores, loose, name) - 1 for name in names]
        if not is_for_stiffness and np.abs(moved).max() > _NOTICEABLE:  # a tube is not quite laminar
            ratios = search.for_pressure(points, wanted)
            sized = search.solved_at(ratios)
        first = {name: _sizable(loose, sized, name)[0] for name in names}
        stock = {name: _capillaries(loose, sized, name) for name in names if _is_a_capillary(loose, sized, name)}
        for name in stock:
            if (length := facts_of(sized, name, first[name])["length"]) > LONGEST_TUBE:
                raise InputError(
                    f'kind: a capillary for bearing "{name}" would be {length:.0f} m long. Choose an orifice or a slot.'
                )
        design = built(loose.with_values(_ratios(loose, ratios) | bores), sized, case.bearings.keys() - set(names))
        final = runner.one(design).solved()
        miss = 0.0 if is_for_stiffness else max(abs(mean_pressure(final, design, n) / wanted[n] - 1) for n in names)
        if miss > _WORTH_A_WARNING:
            search.warnings.append(
                f"The recess pressures miss the wanted ones by up to {100 * miss:.2g} %, since the load ties those of "
                "opposed films together."
            )
        bearings: dict[str, dict[str, Any]] = {
            name: facts_of(final, name, first[name])
            | {
                "kind": design.bearings[name].restrictors[first[name]].kind,
                "pressure_ratio": ratios[name],
                "recess_pressure": mean_pressure(final, design, name),
                "stock": [
                    tube for tube in stock.get(name, ()) if 20 * tube["diameter"] <= tube["length"] <= LONGEST_CAPILLARY
                ],
            }
            for name in names
        }
        for name, own in bearings.items():
            if "reynolds_number" in own:
                own["reynolds_number"] = max(
                    facts_of(final, name, k).get("reynolds_number", 0) for k in _sizable(design, final, name)
                )
            if own["kind"] == "capillary":
                assert case.fluid.kind == "liquid"
                oil = Oil(own["resistance"] / own["drag"], case.fluid.density)
                flow = recess_figures(final, name, "recess_flows")
                remarks = long_capillary_remarks(own, flow[first[name]], oil)
                search.warnings += [f'Bearing "{name}": {remark}' for remark in remarks]
            if is_sized_apart(final, name):
                search.warnings.append(
                    f'The recesses of bearing "{name}" differ. The table has the restrictor of recess {first[name]}, '
                    "and design.toml has them all."
                )
        goal: Literal["pressure", "stiffness"] = "stiffness" if is_for_stiffness else "pressure"
        findings = Sizing(goal=goal, bearings=bearings, figures=final.figures)
        passed = final["passed"] == 1 if has_requirements(case) else None
        return Study("size", case, points, findings, search.warnings + final.warnings, design, passed)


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
    miss = misses_at(np.clip(place, -7, 7))
    for _ in range(_MOST_SECANTS):
        if not np.isfinite(miss).all() or np.abs(place).max() > 7:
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
class _Search:
    case: Case
    runner: Runner
    names: list[str]
    warnings: list[str] = field(default_factory=list)

    def scanned(self, ratios: Floats) -> Points:
        """With all its bearings at each of some ratios."""
        designs = [_ratios(self.case, dict.fromkeys(self.names, ratio)) for ratio in ratios.tolist()]
        return self.runner.many(self.case, designs, estimated_points=0)

    def solved_at(self, ratios: dict[str, float]) -> Outcome:
        """Its static figures. Raises NoSolutionError."""
        return self.runner.statics(self.case, _ratios(self.case, ratios)).solved()

    def for_pressure(self, scan: Points, wanted: dict[str, float]) -> dict[str, float]:
        """The ratios that give each bearing its `wanted` mean pressure. The search runs over their logits."""

        def misses(outcome: Outcome) -> Floats:
            return np.array([mean_pressure(outcome, self.case, name) / wanted[name] - 1 for name in self.names])

        def at(place: Floats) -> Floats:
            return misses(self.runner.statics(self.case, _ratios(self.case, dict(zip(self.names, expit(place))))))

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
            (-7, 7),
            xtol=1e-9,
            ftol=1e-9,
            gtol=1e-9,
            max_nfev=40,
        )
        worst = int(np.abs(found.fun).argmax())
        if abs(found.fun[worst]) > _NOTICEABLE:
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
            outcome = self.runner.trial(self.case, _ratios(self.case, ratios | dict.fromkeys(names, ratio)))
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
