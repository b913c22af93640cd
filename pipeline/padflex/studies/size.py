"""The restrictor for a wanted recess pressure, or for the highest stiffness, in the deformed bearing.

ratio_search.py finds each bearing's pressure ratio. Here those become restrictors that can be made.
"""

from typing import Any, Literal

from padflex.case import units
from padflex.case.model import Case
from padflex.case.restrictors.stock import LONGEST_CAPILLARY, is_sound, long_capillary_remarks, stock_capillaries
from padflex.case.restrictors.tubes import LONGEST_TUBE
from padflex.case.schema import Length, Pressure, Ratio, as_written
from padflex.errors import InputError, suggest
from padflex.fluids.oil import Oil
from padflex.results import dotted
from padflex.studies.findings import Sizing
from padflex.studies.outcome import Outcome
from padflex.studies.ratio_search import (
    NOTICEABLE,
    RatioSearch,
    mean_pressure,
    pressure_misses,
    ratio_values,
    sizable,
    sized_keys,
)
from padflex.studies.restrictors import built, facts_of, is_sized_apart, recess_figures
from padflex.studies.runner import Runner
from padflex.studies.study import Names, Plan, Study, has_requirements, steady_alone

_WORTH_A_WARNING = 1e-3  # a miss of a wanted pressure


def _supply(bearing: Any) -> float:
    """That of its first restrictor that can be sized; zero without one."""
    supplies = (spec.supply_pressure or bearing.supply_pressure for spec in bearing.restrictors if spec.sized)
    return next(filter(None, supplies), 0.0)


def _capillaries(case: Case, outcome: Outcome, name: str) -> list[dict[str, float]]:
    """The laminar capillaries of stock bores that have the sized one's resistance."""
    assert case.fluid.kind == "liquid"
    recesses = sizable(case, outcome, name)
    flows = recess_figures(outcome, name, "recess_flows")
    facts = facts_of(outcome, name, recesses[0])
    flow = max(flows[k] for k in recesses)
    oil = Oil(facts["resistance"] / facts["drag"], case.fluid.density)
    drag = facts["drag"] * facts.get("loss_factor", 1)
    tubes = stock_capillaries(drag, flow, oil)
    return [tube for tube in tubes if tube["reynolds_number"] < 2000 or tube is tubes[-1]]


def _is_a_capillary(case: Case, outcome: Outcome, name: str) -> bool:
    return case.bearings[name].restrictors[sizable(case, outcome, name)[0]].kind == "capillary"


def _chosen_bores(case: Case, outcome: Outcome, names: list[str]) -> dict[str, Any]:
    """The values that give each capillary with no bore the smallest one that is slender and laminar."""
    bores: dict[str, Any] = {}
    for name in names:
        facts = facts_of(outcome, name, sizable(case, outcome, name)[0])
        if _is_a_capillary(case, outcome, name) and "diameter" not in facts:
            stock = _capillaries(case, outcome, name)
            bore = units.Quantity.of(next(filter(is_sound, stock), stock[-1])["diameter"], units.LENGTH)
            bores |= dict.fromkeys(sized_keys(case, name, "diameter"), bore)
    return bores


def _greatest_miss(case: Case, outcome: Outcome, pressures: dict[str, float]) -> float:
    """Of some bearings' mean recess pressures, as a share of the given ones."""
    return float(abs(pressure_misses(case, outcome, pressures)).max())


def _stock(case: Case, outcome: Outcome, name: str) -> list[dict[str, float]]:
    """The tubes that could stand for a bearing's capillaries. Raises InputError for one that no case may have."""
    if not _is_a_capillary(case, outcome, name):
        return []
    length = facts_of(outcome, name, sizable(case, outcome, name)[0])["length"]
    if length > LONGEST_TUBE:
        raise InputError(
            f'kind: a capillary for bearing "{name}" would be {length:.0f} m long. Choose an orifice or a slot.'
        )
    tubes = _capillaries(case, outcome, name)
    return [tube for tube in tubes if 20 * tube["diameter"] <= tube["length"] <= LONGEST_CAPILLARY]


def _restrictor(design: Case, outcome: Outcome, name: str, warnings: list[str]) -> dict[str, Any]:
    """The facts of a bearing's first sized restrictor. `warnings` takes the remarks on it."""
    recesses = sizable(design, outcome, name)
    first = recesses[0]
    facts: dict[str, Any] = facts_of(outcome, name, first)
    facts["kind"] = design.bearings[name].restrictors[first].kind
    facts["recess_pressure"] = mean_pressure(design, outcome, name)
    if "reynolds_number" in facts:
        facts["reynolds_number"] = max(facts_of(outcome, name, own).get("reynolds_number", 0) for own in recesses)
    if facts["kind"] == "capillary":
        assert design.fluid.kind == "liquid"
        oil = Oil(facts["resistance"] / facts["drag"], design.fluid.density)
        flow = recess_figures(outcome, name, "recess_flows")[first]
        warnings += [f'Bearing "{name}": {remark}' for remark in long_capillary_remarks(facts, flow, oil)]
    if is_sized_apart(outcome, name):
        warnings.append(
            f'The recesses of bearing "{name}" differ. The table has the restrictor of recess {first}, '
            "and design.toml has them all."
        )
    return facts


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
        wanted = {name: self.pressure or (self.ratio or 0) * _supply(case.bearings[name]) for name in names}
        is_for_stiffness = not (self.pressure or self.ratio)
        search = RatioSearch(steady_alone(loose, with_conditions=is_for_stiffness), runner, names)
        points = search.scan(is_short=not is_for_stiffness)
        ratios = search.for_stiffness(points) if is_for_stiffness else search.for_pressure(points, wanted)

        without_bores = search.solved_at(ratios)
        bores = _chosen_bores(loose, without_bores, names)
        search.case = search.case.with_values(bores)
        sized = search.solved_at(ratios)
        before = {name: mean_pressure(loose, without_bores, name) for name in names}
        if not is_for_stiffness and _greatest_miss(loose, sized, before) > NOTICEABLE:  # a tube is not quite laminar
            ratios = search.for_pressure(points, wanted)
            sized = search.solved_at(ratios)
        stock = {name: _stock(loose, sized, name) for name in names}

        design = built(loose.with_values(ratio_values(loose, ratios) | bores), sized, case.bearings.keys() - set(names))
        final = runner.one(design).solved()
        warnings = search.warnings
        if not is_for_stiffness and (miss := _greatest_miss(design, final, wanted)) > _WORTH_A_WARNING:
            warnings.append(
                f"The recess pressures miss the wanted ones by up to {100 * miss:.2g} %, since the load ties those of "
                "opposed films together."
            )
        bearings = {
            name: _restrictor(design, final, name, warnings) | {"pressure_ratio": ratios[name], "stock": stock[name]}
            for name in names
        }
        goal: Literal["pressure", "stiffness"] = "stiffness" if is_for_stiffness else "pressure"
        findings = Sizing(goal=goal, bearings=bearings, figures=final.figures)
        passed = final["passed"] == 1 if has_requirements(case) else None
        return Study("size", case, points, findings, warnings + final.warnings, design, passed)
