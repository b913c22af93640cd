"""The restrictor for a wanted recess pressure, or for the highest stiffness, in the deformed bearing.

The search turns each bearing's pressure ratio, which stands for its restrictors' size.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import expit, logit

from padflex.arrays import Floats
from padflex.case import units
from padflex.case.model import Case
from padflex.case.schema import Length, Pressure, Ratio
from padflex.errors import InputError, NoSolutionError, suggest
from padflex.film.restrictors import Oil, capillary
from padflex.results import dotted
from padflex.studies.outcome import OK, Outcome
from padflex.studies.points import Points
from padflex.studies.restrictors import built, facts_of
from padflex.studies.runner import Runner
from padflex.studies.study import Names, Plan, Study, has_requirements

STOCK_BORES = np.array([0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0]) / 1e3
_SCAN = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])


def mean_pressure(outcome: Outcome, case: Case, name: str) -> float:
    count = len(case.bearings[name].restrictors)
    return float(np.mean([outcome[f"{dotted('bearings', name)}.recess_pressures.{k}"] for k in range(count)]))


def _ratios(values: Mapping[str, float]) -> dict[str, float]:
    return {
        f"{dotted('bearings', name)}.restrictor.pressure_ratio": float(f"{ratio:.10g}")
        for name, ratio in values.items()
    }


def _capillaries(case: Case, outcome: Outcome, name: str) -> list[dict[str, float]]:
    """The capillaries of stock bores that have the sized one's resistance."""
    assert case.fluid.kind == "liquid"
    facts, prefix = facts_of(outcome, name, 0), dotted("bearings", name)
    flow = max(outcome[f"{prefix}.recess_flows.{k}"] for k in range(len(case.bearings[name].restrictors)))
    oil = Oil(facts["resistance"] / facts["drag"], case.fluid.density)
    tubes = (capillary(facts["drag"] * math.pi * bore**4 / 128, bore) for bore in STOCK_BORES.tolist())
    return [tube.describe(flow, oil) for tube in tubes]


class Size(Plan):
    pressure: Pressure | None = None
    ratio: Ratio | None = None
    bearings: Names = ()
    kind: Literal["capillary", "orifice", "slot", "constant_flow"] | None = None
    bore: Length | None = None

    def _loosened(self, case: Case) -> tuple[Case, list[str]]:
        """The case with the chosen bearings' restrictors alike, and given by a ratio."""
        fed = [name for name, bearing in case.bearings.items() if bearing.restrictors and bearing.supply_pressure]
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
            spec, supply = case.bearings[name].restrictors[0], case.bearings[name].supply_pressure or 0
            kind = self.kind or ("capillary" if self.bore else spec.kind)
            if self.bore and kind != "capillary":
                raise InputError(
                    f"bore: is for a capillary, and the size of this {kind} is what is found. Leave it out."
                )
            if self.pressure and self.pressure >= supply:
                raise InputError(
                    f'pressure: must be below the supply of bearing "{name}", which is '
                    f"{units.from_si(supply, units.PRESSURE)}."
                )
            kept = {key: getattr(spec, key) for key in spec.others if kind == spec.kind} | (
                {"diameter": self.bore} if self.bore else {}
            )
            table: dict[str, Any] = {
                key: units.Quantity.of(value, units.LENGTH) for key, value in kept.items() if value
            }
            if kind == spec.kind == "orifice":
                table["discharge_coefficient"] = spec.discharge_coefficient
            changes[f"{dotted('bearings', name)}.restrictor"] = {"kind": kind, "pressure_ratio": 0.5, **table}
        return case.with_values(changes), list(dict.fromkeys(self.bearings or fed))

    def run(self, case: Case, runner: Runner) -> Study:
        loose, names = self._loosened(case)
        search = _Search(loose.with_values({"requirements": {}}), runner, names)
        points = runner.many(search.case, [_ratios(dict.fromkeys(names, ratio)) for ratio in _SCAN.tolist()])
        if not points.solved.any():
            points.outcome(len(_SCAN) // 2).solved("No size of restrictor gives a solution.")
        wanted = {
            name: self.pressure or (self.ratio or 0) * (case.bearings[name].supply_pressure or 0) for name in names
        }
        ratios = search.for_pressure(points, wanted) if self.pressure or self.ratio else search.for_stiffness(points)
        changes: dict[str, Any] = _ratios(ratios)
        sized, stock = runner.one(search.case, changes).solved(), {}
        for name in (name for name in names if loose.bearings[name].restrictors[0].kind == "capillary"):
            stock[name] = _capillaries(loose, sized, name)
            if "diameter" not in facts_of(sized, name, 0):  # the smallest that is slender and laminar
                sound = (
                    tube
                    for tube in stock[name]
                    if tube["length"] >= 100 * tube["diameter"]
                    and tube["entrance_loss"] < 0.1
                    and tube["reynolds_number"] < 2000
                )
                changes[f"{dotted('bearings', name)}.restrictor.diameter"] = units.Quantity.of(
                    next(sound, stock[name][-1])["diameter"], units.LENGTH
                )
        design = built(
            loose.with_values(changes), runner.one(search.case, changes).solved(), case.bearings.keys() - set(names)
        )
        final = runner.one(design).solved()
        bearings = {
            name: facts_of(final, name, 0)
            | {
                "kind": design.bearings[name].restrictors[0].kind,
                "pressure_ratio": ratios[name],
                "recess_pressure": mean_pressure(final, design, name),
                "stock": [tube for tube in stock.get(name, ()) if 20 * tube["diameter"] <= tube["length"] <= 5],
            }
            for name in names
        }
        for name, own in bearings.items():
            if "reynolds_number" in own:
                own["reynolds_number"] = max(
                    facts_of(final, name, k)["reynolds_number"] for k in range(len(design.bearings[name].restrictors))
                )
        findings = {
            "goal": "pressure" if self.pressure or self.ratio else "stiffness",
            "bearings": bearings,
            "figures": final.figures,
        }
        passed = final["passed"] == 1 if has_requirements(case) else None
        return Study("size", case, points, findings, search.warnings + final.warnings, design, passed)


@dataclass
class _Search:
    case: Case
    runner: Runner
    names: list[str]
    warnings: list[str] = field(default_factory=list)

    def for_pressure(self, scan: Points, wanted: dict[str, float]) -> dict[str, float]:
        def misses(outcome: Outcome) -> Floats:
            return np.array([mean_pressure(outcome, self.case, name) / wanted[name] - 1 for name in self.names])

        def at(place: Floats) -> Floats:
            return misses(self.runner.one(self.case, _ratios(dict(zip(self.names, expit(place))))))

        def slopes(place: Floats) -> Floats:
            here, steps = at(place), 1e-4 * np.eye(len(place))
            return np.nan_to_num(np.transpose([(there - here) / 1e-4 for there in self.runner.each(at, place + steps)]))

        nearest = int(np.nanargmin([np.linalg.norm(misses(scan.outcome(row))) for row in range(len(scan))]))
        found = least_squares(
            at,
            np.full(len(self.names), logit(_SCAN[nearest])),
            slopes,
            (-7, 7),
            xtol=1e-9,
            ftol=1e-9,
            gtol=1e-9,
            max_nfev=40,
        )
        worst = int(np.abs(found.fun).argmax())
        if abs(found.fun[worst]) > 1e-4:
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
        """The journals share one ratio, for the weakest radial direction, and the flat films of each axis another."""
        groups: dict[tuple[str, ...], list[str]] = {}
        for name in self.names:
            plane = self.case.bearings[name].plane
            keys = tuple(axis * 2 for axis, part in zip("xyz", plane.normal if plane else (1, 1)) if abs(part) > 1e-6)
            groups.setdefault(keys, []).append(name)
        start = _SCAN[scan.solved][np.abs(_SCAN[scan.solved] - 0.5).argmin()]
        ratios, edges = dict.fromkeys(self.names, float(start)), {}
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
            outcome = self.runner.one(self.case, _ratios(ratios | dict.fromkeys(names, ratio)))
            if outcome.status != OK:
                return 0.0
            matrix = np.array([[outcome[f"stiffness.{a[0]}{b[0]}"] for b in keys] for a in keys])
            if (main := self.case.main_load) is not None:
                at = f"{dotted('loads', main)}.compliance"
                matrix = np.linalg.pinv(np.nan_to_num([[outcome[f"{at}.{a[0]}{b[0]}"] for b in keys] for a in keys]))
            values = np.linalg.eigvalsh(matrix + matrix.T) / 2
            return -float(values[np.abs(values) >= 1e-3 * np.abs(values).max()].min())

        values = np.array([0, *self.runner.each(softness, _SCAN.tolist()), 0])
        peak, ends = int(values[1:-1].argmin()), np.pad(_SCAN, 1, "edge")
        if not values[peak] or not values[peak + 2]:
            return float(_SCAN[peak]), True
        return float(minimize_scalar(softness, bounds=ends[[peak, peak + 2]], options={"xatol": 2e-5}).x), False
