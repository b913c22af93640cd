"""The main figures of states, side by side."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.case.conditions import AS_WRITTEN
from padflex.case.overrides import split_key
from padflex.report.layout.blocks import Table
from padflex.results import (
    BearingResult,
    BodyResult,
    BoltResult,
    Check,
    DynamicsResult,
    FitResult,
    HeatBalance,
    LoadResult,
    PartResult,
    PumpResult,
    Result,
    SeatResult,
    State,
    TimelineResult,
    ToolStiffness,
    WarmUp,
    dotted,
    flattened,
    measure_of,
)
from padflex.results.basics import Record
from padflex.results.measures import RISE, TEMPERATURE, System, number, typeset
from padflex.surfaces import COORDINATES

Figures = Mapping[str, Any]  # one state, flattened

_TOTALS = State.labels()
_GROUPS: dict[str, tuple[str, type[Record]]] = {
    "Heat": ("heat", HeatBalance),
    "Warm-up": ("warm_up", WarmUp),
    "Dynamics": ("dynamics", DynamicsResult),
    "Timeline": ("timeline", TimelineResult),
}
# Rows for figures that only the handbook or a study gives, or that a record holds under a name of its own.
_MORE_OF_BEARING = {"load_capacity": "Load capacity", "restrictors.0.reynolds_number": "Restrictor 0, Reynolds number"}
_ONLY_IF_NOT_ZERO = re.compile(
    r"vacuum_flow|\.relief_|heat_to_cooling|heat_stored|\.(housing|bending)(\.[xyz])?$|^stiffness\.r"
)
MOST_BEARINGS, MOST_RECESSES = 4, 8  # beyond these they get tables of their own, with a row each
_LEVER = 0.05  # metres: a usual bearing's size, to tell tilts and moments that matter from round-off


@dataclass(frozen=True)
class Line:
    label: str
    path: str = ""  # none for a heading


def names_under(group: str, states: Sequence[Figures]) -> list[str]:
    paths = (path for state in states for path in state if path.startswith(f"{group}."))
    return list(dict.fromkeys(split_key(path.removeprefix(f"{group}."))[0] for path in paths))


def _size(path: str, states: Sequence[Figures]) -> float:
    return max((abs(value) for state in states if (value := state.get(path)) and not math.isnan(value)), default=0.0)


def rotor_lines(states: Sequence[Figures]) -> Iterator[Line]:
    """Displacements, forces and coefficients, less those that are round-off or the mesh's slight asymmetry."""
    gap = _size("min_clearance", states)
    stiffest = max(_size(f"stiffness.{key}", states) for key in ("xx", "yy", "zz", "xy"))
    for group, scale, lever in (("displacement", gap, 1 / _LEVER), ("force", gap * stiffest, _LEVER)):
        for axis in COORDINATES:
            if _size(f"{group}.{axis}", states) > 5e-4 * scale * (lever if axis[0] == "r" else 1):
                where = " at the origin" * (group == "displacement" and axis[0] != "r")
                yield Line(f"{'Film force' if group == 'force' else 'Displacement'} {axis}{where}", f"{group}.{axis}")
    for group in ("stiffness", "damping"):
        largest = max(_size(f"{group}.{key}", states) for key in ("xx", "yy", "zz", "xy"))
        for key in ("xx", "yy", "zz", "xy", "yx"):
            if _size(f"{group}.{key}", states) > (1e-6 if key[0] == key[1] else 5e-3) * largest:
                held = ", all else held" * (group == "stiffness" and _a_gauge_reads_otherwise(states))
                yield Line(f"{group.capitalize()} {key}{held}", f"{group}.{key}")
                if group == "stiffness" and key[0] == key[1]:
                    yield Line(f"Stiffness {key}{held}, temperatures settled", f"steady_stiffness.{key}")
        if group == "stiffness":
            if any(_is_weaker_off_the_axes(state) for state in states):
                yield Line(
                    "Stiffness, weakest direction" + " at the main load" * _a_gauge_reads_otherwise(states),
                    "least_stiffness",
                )
            yield from (Line(f"Tilt stiffness {key}", f"stiffness.{key}") for key in ("rxrx", "ryry", "rzrz"))


def _a_gauge_reads_otherwise(states: Sequence[Figures]) -> bool:
    """Whether the stiffness at the main load, with the rotor floating, is not that of the matrix."""
    return any(
        abs(compliance * state[f"stiffness.{axis * 2}"] - 1) > 0.01
        for state in states
        for axis in "xyz"
        if (compliance := state.get(f"compliance.{axis * 2}"))
    )


def _is_weaker_off_the_axes(state: Figures) -> bool:
    least = state.get("least_stiffness")
    return least is not None and all(abs(state[f"stiffness.{a * 2}"] - least) > 0.01 * abs(least) + 1 for a in "xyz")


def _declared(prefix: str, labels: Mapping[str, str], states: Sequence[Figures]) -> Iterator[Line]:
    """A figure that is a table has a row for each entry."""
    for key, label in labels.items():
        path = f"{prefix}.{key}"
        entries = [Line(f"{label}, {name}", dotted(path, name)) for name in names_under(path, states)]
        yield from entries or [Line(label, path)]


def _moves(path: str, label: str, states: Sequence[Figures], axes: Sequence[str] = "xyz") -> Iterator[Line]:
    for axis in axes:
        if _size(f"{path}.{axis}", states) * _LEVER ** (len(axis) - 1) > 5e-4 * _size("min_clearance", states):
            yield Line(label.format(axis), f"{path}.{axis}")


def _part_lines(prefix: str, states: Sequence[Figures]) -> Iterator[Line]:
    yield from _declared(prefix, PartResult.labels(), states)
    yield from _moves(f"{prefix}.held_face.displacement", "Displacement {} of the held face", states)
    for copy in names_under(f"{prefix}.pivots", states):
        yield from _moves(f"{prefix}.pivots.{copy}", f"Motion {{}} of copy {copy} on its seat", states, COORDINATES)
    bodies = {f", {body}": dotted(f"{prefix}.bodies", body) for body in names_under(f"{prefix}.bodies", states)}
    for suffix, path in (bodies or {"": prefix}).items():
        yield from (Line(label + suffix, f"{path}.{key}") for key, label in BodyResult.labels().items())
    yield from _declared(f"{prefix}.seat", SeatResult.labels(), states)
    for fit in names_under(f"{prefix}.fits", states):
        path = f"{prefix}.fits.{fit}"
        bodies_of_fit = " and ".join(
            str(state[key]) for state in states[-1:] for key in state if key.startswith(f"{path}.bodies.")
        )
        yield from (
            Line(f"{label}, fit of {bodies_of_fit or fit}", f"{path}.{key}")
            for key, label in FitResult.labels().items()
        )
    yield Line("Cost, all copies", f"{prefix}.cost")


def _bolt_lines(prefix: str, states: Sequence[Figures]) -> Iterator[Line]:
    """Of many bolts, only the one with the greatest force has rows."""
    numbers = names_under(f"{prefix}.forces", states)
    if len(numbers) > MOST_RECESSES:
        numbers = [max(numbers, key=lambda number: _size(f"{prefix}.forces.{number}", states))]
    yield from _declared(prefix, BoltResult.labels(), states)
    yield from (Line(f"Force, bolt {number}", f"{prefix}.forces.{number}") for number in numbers)
    yield from (Line(f"Margin to yield, bolt {number}", f"{prefix}.margins.{number}") for number in numbers)


def _bearing_lines(prefix: str, states: Sequence[Figures], alone: bool) -> Iterator[Line]:
    paths = list(dict.fromkeys(p for state in states for p in state if p.startswith(f"{prefix}.recess_pressures.")))
    word = "Hole" if _size("mass_flow", states) else "Recess"
    if len(paths) > 1 and all(
        np.ptp([state.get(path, 0) for path in paths]) < 1e-4 * _size(paths[0], states) for state in states
    ):
        yield Line(f"{word} pressure, all {len(paths)}", paths[0])
    elif len(paths) <= MOST_RECESSES:
        yield from (Line(f"{word} {path.rpartition('.')[2]} pressure", path) for path in paths)
    own = {
        key: label
        for key, label in BearingResult.labels().items()
        if key not in _TOTALS or (key == "flow" and not alone)
    }
    yield from _declared(prefix, own | _MORE_OF_BEARING, states)
    yield from _moves(f"{prefix}.sleeve_displacement", "Displacement {} of the sleeve", states)


def _load_lines(prefix: str, states: Sequence[Figures]) -> Iterator[Line]:
    yield from _moves(f"{prefix}.displacement", "Displacement {}", states)
    yield from _moves(f"{prefix}.drift", "Drift {}", states)
    for axis in "xyz":
        yield from (Line(f"{label} {axis}", f"{prefix}.{key}.{axis}") for key, label in LoadResult.labels().items())


def _component_lines(prefix: str, states: Sequence[Figures]) -> Iterator[Line]:
    yield from _moves(f"{prefix}.displacement", "Displacement {}", states)
    acting = [axis for axis in COORDINATES if _size(f"{prefix}.force.{axis}", states)]
    yield from (Line(f"Force {axis}", f"{prefix}.force.{axis}") for axis in acting or "xyz")


def main_lines(states: Sequence[Figures]) -> list[Line]:
    lines = [*rotor_lines(states), *(Line(label, key) for key, label in _TOTALS.items())]
    bearings = names_under("bearings", states)
    for name in names_under("loads", states):
        lines += [Line(f"Load {name}"), *_load_lines(dotted("loads", name), states)]
    for name in bearings if len(bearings) <= MOST_BEARINGS else ():
        lines += [Line(f"Bearing {name}"), *_bearing_lines(dotted("bearings", name), states, len(bearings) == 1)]
    for name in names_under("components", states):
        lines += [Line(f"Component {name}"), *_component_lines(dotted("components", name), states)]
    for name in names_under("pumps", states):
        lines += [Line(f"Pump {name}"), *_declared(dotted("pumps", name), PumpResult.labels(), states)]
    for name in names_under("parts", states):
        lines += [Line(f"Part {name}"), *_part_lines(dotted("parts", name), states)]
    for name in names_under("bolts", states):
        lines += [Line(f"Bolts {name}"), *_bolt_lines(dotted("bolts", name), states)]
    groups = {heading: list(_declared(key, record.labels(), states)) for heading, (key, record) in _GROUPS.items()}
    groups["Dynamics"].append(Line("Settling time, to 2 %", "dynamics.settling_time"))
    groups["Tool point"] = [
        Line(f"{label} {axis}", f"tool_point.{axis}.{key}")
        for axis in "xyz"
        for key, label in ToolStiffness.labels().items()
    ]
    for heading, own in groups.items():
        lines += [Line(heading), *own] * any(_is_shown(line.path, states) for line in own)
    return [line for line in lines if not line.path or _is_shown(line.path, states)]


def _is_shown(path: str, states: Sequence[Figures]) -> bool:
    if path.startswith("tool_point") and path.endswith("displacement"):
        return _size(path, states) > 5e-4 * _size("min_clearance", states)
    if path.endswith((".ruptured_share", ".needed_friction")):
        return _size(path, states) > 5e-3
    if ".gap_change." in path or path.endswith(".max_opening"):
        return _size(path, states) > 1e-4 * _size("min_clearance", states)
    if _ONLY_IF_NOT_ZERO.search(path):
        return _size(path, states) > 1e-17
    return any(state.get(path) is not None for state in states)


def cell(path: str, value: float | None, system: System, digits: int = 4) -> str:
    if value is not None and path.endswith(".stable"):
        return "yes" if value else "no"
    return number(None if value is None else measure_of(path).shown(value, system), digits)


def unit_of(path: str, system: System) -> str:
    return typeset(measure_of(path).unit(system))


def _values(line: Line, states: Mapping[str, Figures]) -> list[Any]:
    """Round-off beside a real value shows as zero."""
    noise = 1e-6 * _size(line.path, list(states.values()))
    return [0.0 if (value := state.get(line.path)) and abs(value) < noise else value for state in states.values()]


def side_by_side(states: Mapping[str, Figures], system: System, lines: Sequence[Line] = ()) -> Table:
    rows = [
        [line.label, unit_of(line.path, system), *(cell(line.path, value, system) for value in _values(line, states))]
        if line.path
        else [line.label]
        for line in lines or main_lines(list(states.values()))
    ]
    return Table(["", "Unit", *states], rows, text_columns=2)


def states_of(result: Result) -> dict[str, Figures]:
    present = {"rigid": result.rigid, "coupled": result.coupled}
    states: dict[str, Figures] = {name: flattened(state.model_dump()) for name, state in present.items() if state}
    if result.timeline:  # it is that of the elastic machine, even where this has no steady state
        name = "coupled" if result.coupled or result.case["parts"] else "rigid"
        states[name] = dict(states.get(name, {})) | flattened(
            {"timeline": result.timeline.model_dump(exclude={"states"})}
        )
    return states


def error_share(error: float | None, value: float | None) -> str:
    if error is None or not value or error > abs(value):
        return ""
    return "< 0.01 %" if error < 1e-4 * abs(value) else f"{number(100 * error / abs(value), 2)} %"


def _error_in_degrees(error: float | None, system: System) -> str:
    if error is None:
        return ""
    degrees = RISE.shown(error, system)
    return f"{degrees:.2f}°" if degrees >= 0.01 else "< 0.01°"


def result_table(result: Result, system: System, lines: Sequence[Line] = ()) -> Table:
    """Rigid beside coupled, with the change, and with the mesh's error in the last of them. By default it has all."""
    states = states_of(result)
    errors = result.mesh_error or {}
    rows = []
    for line in lines or main_lines(list(states.values())):
        if not line.path:
            rows.append([line.label])
            continue
        values = _values(line, states)
        row = [line.label, unit_of(line.path, system), *(cell(line.path, value, system) for value in values)]
        relative = measure_of(line.path) is not TEMPERATURE and not isinstance(values[0], bool)
        if len(states) == 2:
            rigid, coupled = values
            comparable = relative and rigid and coupled is not None and 0 <= coupled / rigid < 10
            row.append(f"{round(100 * (coupled / rigid - 1), 1) + 0.0:+.1f} %" if comparable else "")
        if errors:
            error = errors.get(f"{list(states)[-1]}.{line.path}")
            is_temperature = measure_of(line.path) is TEMPERATURE
            row.append(
                _error_in_degrees(error, system) if is_temperature else error_share(error, values[-1]) * relative
            )
        rows.append(row)
    titles = [*map(str.capitalize, states), *["Change"][: len(states) - 1], *["± Mesh"] * bool(errors)]
    return Table(["", "Unit", *titles], rows, text_columns=2)


def matrix_table(result: Result, group: str, system: System) -> Table:
    """All coefficients of the final state. Couplings as small as the mesh's asymmetry show as zero."""
    matrix = result.state[group]
    stiffness = result.state.stiffness
    axes = COORDINATES[: 5 + (abs(stiffness.rzrz) > 1e-9 * abs(stiffness.array).max() * _LEVER**2)]
    scaled = {a + b: abs(matrix[a + b]) / _LEVER ** (a + b).count("r") for a in axes for b in axes}

    def entry(key: str) -> str:
        path = f"{group}.{key}"
        diagonal = key[: len(key) // 2] * 2 == key
        first, second = re.findall("r?[xyz]", key)
        negligible = scaled[key] <= (1e-9 if diagonal else 1e-4) * max(scaled.values())
        negligible |= scaled[key] ** 2 < 1e-5 * scaled[2 * first] * scaled[2 * second]
        return "0" if negligible else f"{cell(path, matrix[key], system)} {unit_of(path, system)}"

    return Table([group.capitalize(), *axes], [[a, *(entry(a + b) for b in axes)] for a in axes])


def requirements_table(checks: Mapping[str, Check], system: System) -> Table:
    """Each where it is worst."""
    rows = [
        [
            "pass" if check.passed else "FAIL",
            name,
            "; ".join(filter(None, (check.condition * bool(check.margins), check.governed_by, check.doubt))),
            unit_of(check.figure, system),
            *(cell(check.figure, value, system) for value in (check.limit, check.value)),
            f"{100 * check.margin:+.1f} %",
        ]
        for name, check in checks.items()
    ]
    return Table(["", "Requirement", "Worst", "Unit", "Limit", "Value", "Margin"], rows, text_columns=4)


def conditions_table(result: Result, system: System) -> Table:
    """The main figures in each condition, and the requirements that it fails."""
    checks = result.requirements or {}
    required = [
        axis for axis in "xyz" if f"min_stiffness {axis * 2}" in checks and result.state.compliance.get(axis * 2)
    ]
    columns = {
        "min_clearance": "Least gap",
        "least_stiffness": f"Stiffness {', '.join(required)}".strip(),
        "flow": "Flow",
        "total_power": "Power",
        **({} if result.state.temperature_rise is None else {"temperature_rise": "Rise"}),
    }
    rows = []
    for name, state in ({AS_WRITTEN: result.state} | (result.conditions or {})).items():
        figures = {path: state[path] for path in columns} if state else {}
        if state and required:
            figures["least_stiffness"] = min(1 / (state.compliance.get(axis * 2) or math.nan) for axis in required)
        missed = (key.partition(" ")[0] for key, check in checks.items() if check.margins.get(name, 0) < -1e-12)
        failed = ", ".join(dict.fromkeys(missed)) if state else "no solution"
        rows.append(
            [
                name,
                f"FAIL: {failed}" if failed else "pass",
                *(cell(path, figures.get(path), system) for path in columns),
            ]
        )
    return Table(["Condition", "", *(f"{title} [{unit_of(path, system)}]" for path, title in columns.items())], rows, 2)
