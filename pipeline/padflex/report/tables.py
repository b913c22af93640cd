"""The main figures of states, side by side."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.case.overrides import split_key
from padflex.measures import TEMPERATURE, System, number, typeset
from padflex.report.blocks import Table
from padflex.results import Check, Result, dotted, flattened, measure_of

Figures = Mapping[str, Any]  # one state, flattened

_TOTALS = {
    "mass_flow": "Mass flow",
    "flow": "Flow",
    "pumping_power": "Pumping power",
    "friction_power": "Friction power",
    "temperature_rise": "Temperature rise",
}
_OF_BEARING = {
    "min_clearance": "Least gap",
    "max_clearance": "Greatest gap",
    "flow": "Flow",
    "load_capacity": "Load capacity",
    "restrictors.0.reynolds_number": "Restrictor 0, Reynolds number",
    "spring_compliance": "Spring compliance",
    "restrictor_temperature": "Oil in the restrictors",
    "film_temperature": "Oil in the film",
    "gap_change.elastic": "Mean gap change, elastic",
    "gap_change.thermal": "Mean gap change, thermal",
    "gap_change.centrifugal": "Mean gap change, centrifugal",
    "gap_change.form": "Mean gap change, form",
}
_GROUPS = {
    "Heat": {
        "heat.supply_temperature": "Supply temperature",
        "heat.outlet_temperature": "Outlet temperature",
        "heat.heat_to_oil": "Heat carried by the oil",
        "heat.heat_to_cooling": "Heat to cooled faces",
    },
    "Warm-up": {
        "warm_up.end_temperature": "Tank at the end",
        "warm_up.time_to_limit": "Time to the allowed rise",
        "warm_up.chiller_power": "Chiller power that holds it",
    },
    "Tool point": {
        f"tool_point.{axis}.{key}": f"{label} {axis}"
        for axis in "xyz"
        for key, label in {
            "displacement": "Displacement",
            "stiffness": "Stiffness",
            "film": "Film compliance",
            "housing": "Housing compliance",
            "bending": "Bending compliance",
        }.items()
    },
    "Dynamics": {
        "dynamics.natural_frequency": "Lowest natural frequency",
        "dynamics.damping_ratio": "Least damping ratio",
        "dynamics.settling_time": "Settling time, to 2 %",
        "dynamics.stable": "Stable",
        "dynamics.step_damping_ratio": "Damping ratio, from the step",
        "dynamics.whirl_threshold": "Whirl threshold",
        "dynamics.whirl_frequency": "Whirl frequency",
        "dynamics.stable_up_to": "Stable up to",
    },
}
_ONLY_IF_NOT_ZERO = ("gap_change", ".housing", ".bending", "stiffness.r")
_OF_BODY = {
    "max_von_mises": "Stress (von Mises)",
    "yield_strength": "Yield strength",
    "safety_factor": "Stress margin (yield / stress)",
}
_OF_PART = {
    "max_temperature": "Highest temperature",
    "mass": "Mass, each",
    "cost": "Cost, all copies",
}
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
        for axis in ("x", "y", "z", "rx", "ry"):
            if _size(f"{group}.{axis}", states) > 5e-4 * scale * (lever if axis[0] == "r" else 1):
                where = " at the origin" * (group == "displacement" and axis[0] != "r")
                yield Line(f"{'Film force' if group == 'force' else 'Displacement'} {axis}{where}", f"{group}.{axis}")
    for group in ("stiffness", "damping"):
        largest = max(_size(f"{group}.{key}", states) for key in ("xx", "yy", "zz", "xy"))
        for key in ("xx", "yy", "zz", "xy", "yx"):
            if _size(f"{group}.{key}", states) > (1e-6 if key[0] == key[1] else 5e-3) * largest:
                yield Line(f"{group.capitalize()} {key}", f"{group}.{key}")
                if group == "stiffness" and key[0] == key[1]:
                    yield Line(f"Stiffness {key}, temperatures settled", f"steady_stiffness.{key}")
        if group == "stiffness":
            if any(_is_weaker_off_the_axes(state) for state in states):
                yield Line("Stiffness, weakest direction", "least_stiffness")
            yield from (Line(f"Tilt stiffness {key}", f"stiffness.{key}") for key in ("rxrx", "ryry"))


def _is_weaker_off_the_axes(state: Figures) -> bool:
    least = state.get("least_stiffness")
    return least is not None and all(abs(state[f"stiffness.{a * 2}"] - least) > 0.01 * abs(least) + 1 for a in "xyz")


def _part_lines(prefix: str, states: Sequence[Figures]) -> Iterator[Line]:
    yield Line("Deflection", f"{prefix}.max_deflection")
    for axis in "xyz":
        if _size(path := f"{prefix}.held_face.displacement.{axis}", states) > 5e-4 * _size("min_clearance", states):
            yield Line(f"Displacement {axis} of the held face", path)
    bodies = {f", {body}": dotted(f"{prefix}.bodies", body) for body in names_under(f"{prefix}.bodies", states)}
    for suffix, path in (bodies or {"": prefix}).items():
        yield from (Line(label + suffix, f"{path}.{key}") for key, label in _OF_BODY.items())
    yield from (Line(label, f"{prefix}.{key}") for key, label in _OF_PART.items())


def main_lines(states: Sequence[Figures]) -> list[Line]:
    lines = [*rotor_lines(states), *(Line(label, key) for key, label in _TOTALS.items())]
    bearings = names_under("bearings", states)
    for name in bearings:
        prefix = dotted("bearings", name)
        lines.append(Line(f"Bearing {name}"))
        paths = list(dict.fromkeys(p for state in states for p in state if p.startswith(f"{prefix}.recess_pressures.")))
        word = "Hole" if _size("mass_flow", states) else "Recess"
        if len(paths) > 1 and all(
            np.ptp([state.get(path, 0) for path in paths]) < 1e-4 * _size(paths[0], states) for state in states
        ):
            lines.append(Line(f"{word} pressure, all {len(paths)}", paths[0]))
        else:
            lines += [Line(f"{word} {path.rpartition('.')[2]} pressure", path) for path in paths]
        own = {key: label for key, label in _OF_BEARING.items() if len(bearings) > 1 or key not in _TOTALS}
        lines += [Line(label, f"{prefix}.{key}") for key, label in own.items()]
    for name in names_under("parts", states):
        lines.append(Line(f"Part {name}"))
        lines += _part_lines(dotted("parts", name), states)
    for heading, labels in _GROUPS.items():
        if any(_is_shown(path, states) for path in labels):
            lines += [Line(heading), *(Line(label, path) for path, label in labels.items())]
    return [line for line in lines if not line.path or _is_shown(line.path, states)]


def _is_shown(path: str, states: Sequence[Figures]) -> bool:
    if path.startswith("tool_point") and path.endswith("displacement"):
        return _size(path, states) > 5e-4 * _size("min_clearance", states)
    if any(word in path for word in _ONLY_IF_NOT_ZERO):
        return bool(_size(path, states))
    return any(state.get(path) is not None for state in states)


def cell(path: str, value: float | None, system: System, digits: int = 4) -> str:
    if value is not None and path.endswith(".stable"):
        return "yes" if value else "no"
    return number(None if value is None else measure_of(path).shown(value, system), digits)


def unit_of(path: str, system: System) -> str:
    return typeset(measure_of(path).unit(system))


def _values(line: Line, states: Mapping[str, Figures]) -> list[Any]:
    """Round-off beside a real value shows as zero."""
    noise = 1e-9 * _size(line.path, list(states.values()))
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
    return {name: flattened(state.model_dump()) for name, state in present.items() if state}


def result_table(result: Result, system: System) -> Table:
    """Rigid beside coupled, with the change, and with the mesh's error where it was estimated."""
    states, errors = states_of(result), result.mesh_error or {}
    rows = []
    for line in main_lines(list(states.values())):
        if not line.path:
            rows.append([line.label])
            continue
        values = _values(line, states)
        row = [line.label, unit_of(line.path, system)]
        for name, value in zip(states, values):
            row.append(cell(line.path, value, system))
            if (error := errors.get(f"{name}.{line.path}")) is not None:
                measure = measure_of(line.path)
                spread = measure.shown(error, system) - measure.shown(0.0, system)
                row[-1] += f" ± {number(spread if error > 1e-9 * abs(value or 0) else 0.0, 2)}"
        if len(states) == 2:
            rigid, coupled = values
            relative = measure_of(line.path) is not TEMPERATURE and not isinstance(rigid, bool)
            comparable = relative and rigid and coupled is not None and abs(coupled) < 100 * abs(rigid)
            row.append(f"{round(100 * (coupled / rigid - 1), 1) + 0.0:+.1f} %" if comparable else "")
        rows.append(row)
    return Table(["", "Unit", *map(str.capitalize, states), *["Change"][: len(states) - 1]], rows, text_columns=2)


def matrix_table(result: Result, group: str, system: System) -> Table:
    """All 25 coefficients of the final state. Couplings as small as the mesh's asymmetry show as zero."""
    axes, matrix = ("x", "y", "z", "rx", "ry"), result.state[group]
    scaled = {a + b: abs(matrix[a + b]) / _LEVER ** (a + b).count("r") for a in axes for b in axes}

    def entry(key: str) -> str:
        path = f"{group}.{key}"
        diagonal = key[: len(key) // 2] * 2 == key
        negligible = scaled[key] <= (1e-9 if diagonal else 1e-4) * max(scaled.values())
        return "0" if negligible else f"{cell(path, matrix[key], system)} {unit_of(path, system)}"

    return Table([group.capitalize(), *axes], [[a, *(entry(a + b) for b in axes)] for a in axes])


def requirements_table(checks: Mapping[str, Check], system: System) -> Table:
    rows = [
        [
            name,
            "; ".join(filter(None, (check.governed_by, check.doubt))),
            unit_of(check.figure, system),
            *(cell(check.figure, value, system) for value in (check.limit, check.value)),
            f"{100 * check.margin:+.1f} %",
            "pass" if check.passed else "FAIL",
        ]
        for name, check in checks.items()
    ]
    return Table(["Requirement", "Where", "Unit", "Limit", "Value", "Margin", ""], rows, text_columns=3)
