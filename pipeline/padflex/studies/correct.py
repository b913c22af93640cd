"""The form to grind into the unloaded faces, the design that has it, and what it costs away from its point."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Literal

import numpy as np

from padflex.analysis.figures.summary import summarise
from padflex.analysis.form.correction import Correction, Weights, elsewhere, unevenness, without_pressure
from padflex.analysis.form.grinding import Grinding, Shape, by_pad
from padflex.analysis.solution import solution_of
from padflex.analysis.statics.capacity import without_the_load
from padflex.analysis.statics.equilibrium import equilibrium
from padflex.case import units
from padflex.case.bearings.base import BearingTable
from padflex.case.features import bore_diameter
from padflex.case.model import Case, unpacked
from padflex.case.overrides import overridden
from padflex.case.schema import quantity
from padflex.case.tables.directions import Direction
from padflex.errors import InputError, NoSolutionError, suggest
from padflex.film.form_error import Places
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.results import dotted
from padflex.solvers.numerics import numerics
from padflex.studies.findings import Corrections
from padflex.studies.outcome import NO_SOLUTION, OK, Outcome
from padflex.studies.points import Points
from padflex.studies.runner import Runner
from padflex.studies.study import Names, Plan, Study, steady_alone
from padflex.studies.values import about, values_of
from padflex.support.arrays import Floats
from padflex.support.files import file_name
from padflex.surfaces import RIGID

Table = tuple[dict[str, Floats], Floats]


def _csv(lines: dict[str, Floats], title: str, values: Floats) -> str:
    places = [
        np.degrees(own) if name == "angle" else 1e3 * own
        for name, own in zip(lines, np.meshgrid(*lines.values(), indexing="ij"))
    ]
    header = ",".join([*(f"{name} [{'deg' if name == 'angle' else 'mm'}]" for name in lines), f"{title} [um]"])
    rows = np.column_stack([*(each.ravel().round(6) for each in places), 1e6 * values.ravel().round(10)]) + 0.0
    return "\n".join([header, *(",".join(f"{cell:.9g}" for cell in row) for row in rows)]) + "\n"


def _designed(case: Case, grindings: dict[str, Grinding], tables: dict[str, Table]) -> Case:
    """The forms are those of the faces with the recesses. A table that such a face has already is added in."""
    files = dict(case.files)
    changes = dict[str, str | bool]()
    for name, (lines, form) in tables.items():
        bearing = case.bearings[name]
        film = grindings[name].films[0]
        key = bearing.own_form_key
        if (given := film.forms.steady.get(key)) and given.reading:
            whole = grindings[name].lines
            grids = dict(zip(whole, np.meshgrid(*whole.values(), indexing="ij")))
            own = given.table_gap(*Places.on_film(film.footprint, grids))
            shape = [len(line) if each in lines else 1 for each, line in whole.items()]
            lines = whole
            form = own.reshape([len(line) for line in whole.values()]) + form.reshape(shape)
        files[file := f"corrected_{file_name(name)}.csv"] = _csv(lines, "deviation", form).encode()
        changes[f"{dotted('bearings', name)}.{key}.table"] = file
        changes[f"{dotted('bearings', name)}.{key}.remove_mean"] = False
    return unpacked(overridden(case.tables, changes, case.name), case.name, files, case.extensions)


def _figures(state: MachineState, names: list[str]) -> dict[str, float]:
    figures = summarise(state, ())
    found = {
        key: figures[key]
        for key in ("min_clearance", "least_stiffness", "flow", "temperature_rise")
        if figures[key] is not None
    }
    return found | {"unevenness": max(unevenness(state, name) for name in names)}


def _main_force(case: Case, state: MachineState) -> Floats:
    """That of the main load; or what the films carry, where the case holds the rotor in place of loading it."""
    if (main := state.machine.main_load) is not None:
        return case.loads[main].wrench[:3]
    given = np.array([getattr(case.operation.load, axis) or 0.0 for axis in "xyz"])
    return given if given.any() and case.floats else -state.force[:3]


def _stiffness(state: MachineState) -> float:
    return summarise(state, ()).least_stiffness or 0.0


_COSTS: dict[str, Callable[[list[MachineState]], float]] = {
    "stiffness": lambda states: -min(map(_stiffness, states)),
    "gap-change": lambda states: float(np.ptp([each.least_gaps.min() for each in states])),
}


class Correct(Plan):
    shape: Shape = "free"
    depth: Annotated[float, quantity(units.GAP, 1e-8, 5e-3)] | None = None
    objective: Literal["even", "stiffness", "gap-change"] = "even"
    loads: str | list[str] | None = None
    bearings: Names = ()

    def _names(self, case: Case, state: MachineState) -> list[str]:
        films = list(dict.fromkeys(film.bearing for film in state.machine.films))
        for name in (name for name in self.bearings if name not in films):
            raise InputError(f'bearings: {case.name} has no film "{name}". {suggest(name, films)}')
        faced = [
            name
            for name in films
            if case.frame or case.bearings[name].forms or any(name in part.bearings for part in case.parts.values())
        ]
        if not faced:
            raise InputError(
                f"{case.name}: has no elastic part and no form error, so there is nothing to correct. Add [parts]."
            )
        return list(dict.fromkeys(self.bearings or faced))

    def _conditions(self, case: Case, state: MachineState) -> dict[float, Condition]:
        """By the size of the load, which keeps its direction. By default from half of it to one and a half times."""
        if self.loads is None and self.objective == "even":
            return {}
        own = _main_force(case, state)
        if (size := float(np.linalg.norm(own))) < 1e-3 * state.gross_forces[:3].max():
            raise InputError(
                f"{case.name}: has no load, so a range of loads has no direction. Give the case its usual load."
            )
        vector = np.where(np.abs(own) > 1e-3 * size, own / size, 0)
        base, unit = without_the_load(state, Direction("", tuple(np.pad(vector, (0, RIGID - 3)))))
        sizes = [size / 2, size, 1.5 * size]
        if self.loads is not None:
            given = self.loads + ":3" if isinstance(self.loads, str) and self.loads.count(":") == 1 else self.loads
            with about("loads"):
                sizes = [abs(units.to_si(each, units.FORCE)) for each in values_of("loads", given)]
                if not 1 + (self.objective == "gap-change") <= len(set(sizes)) <= 20:
                    raise ValueError('must be from 2 to 20 different loads, such as "1 kN:5 kN".')
        return {size: base.with_load(base.load + size * unit) for size in sizes}

    def _rows(self, state: MachineState, names: list[str]) -> Iterator[tuple[str, Outcome]]:
        """At the operating point and away from it."""
        ways: dict[str, Callable[[], MachineState]] = {"operating point": lambda: state}
        ways |= {name: partial(elsewhere, state, name) for name in ("start-up", "cold")}
        for size, condition in self._conditions(state.machine.case, state).items():
            name = f"load of {units.from_si(size, units.FORCE, 3)}"
            ways[name] = partial(equilibrium, state.machine, condition, state.unknowns)
        for name, way in ways.items():
            try:
                yield name, Outcome(OK, figures=_figures(way(), names))
            except NoSolutionError as error:
                yield name, Outcome(NO_SOLUTION, str(error))
        unloaded = [without_pressure(state, name) for name in names]
        gap, share, _ = min(unloaded)
        figures = {"min_clearance": gap, "contact_share": share, "unevenness": max(own.unevenness for own in unloaded)}
        yield "pressure off", Outcome(OK, figures=figures)

    def _weights(self, correction: Correction, conditions: dict[float, Condition]) -> Weights:
        weights = correction.even()
        return (
            weights
            if self.objective == "even"
            else correction.best(weights, list(conditions.values()), _COSTS[self.objective])
        )

    @numerics()
    def run(self, case: Case, runner: Runner) -> Study:
        before = runner.here(steady_alone(case))
        if not (solution := solution_of(before)).states:
            raise InputError(f"{case.name}: a compensator on its own has no face to correct.")
        state = solution.state
        names = self._names(case, state)
        conditions = self._conditions(case, state)
        films = {name: [state.machine.films[place] for place in state.machine.films_of(name)] for name in names}
        grindings = {name: Grinding(own, self.shape, self.depth or math.inf) for name, own in films.items()}
        correction = Correction(state, grindings)
        weights = self._weights(correction, conditions)
        tables = {name: grindings[name].table(own) for name, own in weights.items()}
        design = _designed(case, grindings, tables)
        after = runner.here(design)
        ends = {"as it is": state, "corrected": solution_of(after).state}
        rows = [
            ({"condition": name, "face": face}, own)
            for face, each in ends.items()
            for name, own in self._rows(each, names)
        ]
        means = {name: each.areas @ each.form(weights[name]) / each.areas.sum() for name, each in grindings.items()}
        resized = {name: means[name] * np.eye(len(own))[0] for name, own in weights.items()}
        figures = {"before": _figures(state, names), "after": _figures(ends["corrected"], names)}
        if "rigid" in solution.states:
            figures["rigid"] = _figures(solution.states["rigid"], names)
        try:
            figures["size_alone"] = _figures(correction.state(resized, state.condition, state), names)
        except NoSolutionError:
            figures["size_alone"] = {}
        won_back = _won_back(figures)
        findings = Corrections(
            shape=self.shape, objective=self.objective, bearings={}, figures=figures, won_back=won_back
        )
        for name, (lines, form) in tables.items():
            findings.bearings[name] = {
                "depth": np.ptp(form),
                "gap_at_highest_point": case.bearings[name].clearance + form.min(),
                **_size_to_make(case.bearings[name], float(form.min())),
                "profile": _profile(weights[name], self.shape),
                "pads": grindings[name].pad_count,
                "unevenness_before": unevenness(state, name),
                "unevenness_after": unevenness(ends["corrected"], name),
                "places": lines,
                "remove": form - form.min(),
            }
        if after.requirements:
            findings.missed = [name for name, check in after.requirements.items() if not check.passed]
        study = Study(
            "correct", case, Points.of(rows), findings, [*after.warnings, *_costs(rows)], design, after.passed
        )
        for name, own in findings.bearings.items():
            study._files[f"form_{file_name(name)}.csv"] = _csv(own["places"], "remove", own["remove"])
            for pad, (lines, remove) in enumerate(
                by_pad(own["places"], own["remove"], own["pads"]) * (own["pads"] > 1)
            ):
                study._files[f"form_{file_name(name)}_pad_{pad}.csv"] = _csv(lines, "remove", remove)
        return study


def _size_to_make(bearing: BearingTable, change: float) -> dict[str, float]:
    """Of the plain face that the depths count from. The rotor keeps the bearing's diameter."""
    diameter = bore_diameter(bearing)
    return {"change_of_size": change} | ({"bore": diameter + 2 * (bearing.clearance + change)} if diameter else {})


def _profile(weights: Floats, shape: Shape) -> str:
    """What a workshop would call it. A crown stands high in its middle, and a hollow at its edges."""
    if shape != "crown":
        return "free form" if shape == "free" else shape
    along, *across = ("crown" if bend > 0 else "hollow" for bend in weights[1:])
    notable = np.abs(weights[1:]) > 0.1 * np.abs(weights[1:]).max()
    if notable.all() and across not in ([], [along]):
        return f"saddle (a {along} along its length, and a {across[0]} across it)"
    return along if notable[0] or not across else across[0]


def _won_back(figures: dict[str, dict[str, float]]) -> dict[str, float]:
    """The shares of the stiffness that deflection took, and of the flow that it added."""
    found = {}
    for name, key in (("stiffness", "least_stiffness"), ("flow", "flow")) if "rigid" in figures else ():
        rigid, before, after = (figures[state].get(key, 0.0) for state in ("rigid", "before", "after"))
        if (before - rigid) * (1 if name == "flow" else -1) > 2e-3 * abs(rigid):
            found[name] = (after - before) / (rigid - before)
    return found


def _costs(rows: list[tuple[dict[str, str], Outcome]]) -> Iterator[str]:
    """Where the corrected machine is much worse off than the one as it is."""
    narrowed = []
    for (design, before), (_, after) in zip(rows, rows[len(rows) // 2 :]):
        if before.status == OK != after.status:
            yield f"With this form there is no solution at {design['condition']}. {after.message}"
        elif after["min_clearance"] < 0.5 * before["min_clearance"]:
            gaps = [units.from_si(each["min_clearance"], units.GAP, 3) for each in (before, after)]
            narrowed.append(f"from {gaps[0]} to {gaps[1]} ({design['condition']})")
    if narrowed:
        yield f"The form narrows the least gap to below half: {', '.join(narrowed)}. Consider --depth."
