"""The pieces that the reports of all studies share."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from padflex.case.overrides import split_key
from padflex.report.layout.blocks import Block, Page, Section, Table
from padflex.report.layout.plots import label
from padflex.report.layout.tables import Line, main_lines
from padflex.report.run.page import inputs_of
from padflex.report.studies.sheets import shown_input
from padflex.results import measure_of
from padflex.results.measures import System, number, typeset
from padflex.studies.points import Input, Points, final_state
from padflex.studies.study import Study
from padflex.support.arrays import Floats

_PLOTTED = re.compile(
    r"^(displacement\.[xyz]|least_stiffness|stiffness\.(xx|yy|zz|rxrx)|flow|mass_flow|total_power|temperature_rise|min_clearance|total_mass"
    r"|timeline\.(min_clearance|max_drift|max_temperature|(lift_off|touchdown|hold_up|settling)_time)"
    r"|dynamics\.(natural_frequency|damping_ratio)|loads\..*\.(displacement|stiffness)\.[xyz]|parts\..*\.(max_deflection|max_von_mises))$"
)


def state_figures(figures: dict[str, float], state: str) -> dict[str, float]:
    """Those of the timeline count with the final state."""
    own = {path.partition(".")[2]: value for path, value in figures.items() if path.startswith(f"{state}.")}
    is_final = own and (state == "coupled" or "coupled.residual" not in figures)
    return own | {path: value for path, value in figures.items() if is_final and path.startswith("timeline.")}


def plotted_lines(points: Points) -> list[Line]:
    """The figures that a study plots. Of xx and yy, the second is left out where they are alike."""
    solved = np.flatnonzero(points.solved)
    states = [
        state_figures(points.outcome(row).figures, final_state(points)) for row in solved[:: len(solved) // 20 + 1]
    ]
    lines = [Line("Least gap", "min_clearance")] if states else []
    for line in main_lines(states):
        held = line.path.startswith("displacement") and not np.ptp(points[line.path][solved])
        twin = line.path == "stiffness.yy" and np.allclose(
            points[line.path][solved], points["stiffness.xx"][solved], rtol=2e-3
        )
        if _PLOTTED.match(line.path) and not held and not twin:
            owner = f", {split_key(line.path)[1]}" if line.path.startswith(("parts.", "loads.")) else ""
            lines.append(Line(line.label + owner, line.path))
    if main := points.main_load:  # the origin is no place that anyone measures
        at_main = [line for line in lines if line.path.startswith(f"{main}.")]
        at_origin = [line for line in lines if re.match(r"displacement\.|stiffness\.", line.path)]
        others = [line for line in lines[1:] if line not in at_main + at_origin]
        lines = [*lines[:1], *sorted(at_main, key=lambda line: "displacement" in line.path), *others]
    deflections = [line for line in lines if line.path.endswith(".max_deflection")]
    shares = [Line("Stiffness lost", "stiffness_lost"), Line("Flow added", "flow_added")] * bool(deflections)
    in_time = [line for line in lines if line.path.startswith("timeline.")]
    stiffnesses = [line for line in lines if main and line.path.startswith(f"{main}.stiffness.")]
    lead = [
        *in_time,
        *stiffnesses,
        *deflections[:2],
        *(line for line in shares if np.isfinite(points[line.path]).any()),
    ]
    return [*lead, *(line for line in lines if line not in lead)]


def limit_of(points: Points, path: str, system: System) -> float | None:
    """The limit that a requirement sets on a figure, as it is shown; None where that is not one value."""
    axes = path.rpartition(".")[2]
    names = {
        "min_clearance": ["min_clearance"],
        "flow": ["max_flow"],
        "total_power": ["max_power"],
        "temperature_rise": ["max_temperature_rise"],
        "least_stiffness": ["min_stiffness"],
        "stiffness_lost": ["min_stiffness_share"],
        "max_von_mises": ["max_stress"],
        "damping_ratio": ["min_damping_ratio"],
        "max_drift": ["max_drift"],
        "hold_up_time": ["min_hold_up_time"],
    }.get(axes, [])
    if path in (
        f"{points.main_load}.stiffness.{axis}" if points.main_load else f"stiffness.{axis * 2}" for axis in "xyz"
    ):
        names = [f"min_stiffness {axes[0] * 2}", "min_stiffness"]
    for name in names:
        limits = points.figures.get(f"requirements.{name}.limit", np.zeros(0))
        if len(limits := np.unique(limits[np.isfinite(limits)])) == 1:
            return float(measure_of(path).shown(1 - limits[0] if path == "stiffness_lost" else limits[0], system))
    return None


def mark_of(points: Points, row: int) -> str:
    """What became of a point."""
    failed = ", ".join(points.failed(row)) or "a condition has no solution"
    return {1: "pass", 0: f"FAIL: {failed}"}.get(points["passed"][row], points.statuses[row])


def deflection_words(points: Points, system: System) -> str:
    """What the parts' deflection does, over all points."""
    phrases = []
    for line in plotted_lines(points):
        if line.path.endswith((".max_deflection", "stiffness_lost", "flow_added")):
            values = shown(points, line.path, system).round(4)
            span = " to ".join(dict.fromkeys(number(float(end(values)), 3) for end in (np.nanmin, np.nanmax)))
            phrases.append(f"{line.label}: {span} {typeset(measure_of(line.path).unit(system))}.")
    return " ".join(phrases)


def axis_of(line: Line, system: System) -> str:
    return label(line.label, measure_of(line.path), system)


def shown(points: Points, path: str, system: System) -> Floats:
    return measure_of(path).shown(points[path], system)


def short_key(key: str) -> str:
    return "design" if key == "title" else re.sub(r"^(bearings|parts|operation)\.|dimensions\.", "", key)


def input_axis(given: Input, system: System) -> tuple[str, Floats]:
    unit, values = shown_input(given, system)
    return short_key(given.key) + (f" [{typeset(unit)}]" if unit else ""), values


def text_of(value: object) -> str:
    return f"{value:.6g}".replace("nan", "-") if isinstance(value, float) else str(value)


def telling_inputs(points: Points) -> list[Input]:
    """A design's title stands for the keys that only some designs set."""
    titled = "title" in points.inputs
    return [
        each for key, each in points.inputs.items() if not titled or all(key in design for design in points.designs)
    ] or list(points.inputs.values())


def rows_table(points: Points, lines: Sequence[Line], system: System, rows: Sequence[int]) -> Table:
    inputs = [input_axis(given, system) for given in telling_inputs(points)]
    figures = [shown(points, line.path, system) for line in lines]
    figures = [np.where(np.abs(each) < 1e-6 * np.abs(np.nan_to_num(each)).max(), 0, each) for each in figures]
    body = [
        [
            mark_of(points, row),
            *(text_of(values[row]) for _, values in inputs),
            *(number(values[row]) for values in figures),
        ]
        for row in rows
    ]
    titles = [*(title for title, _ in inputs), *(axis_of(line, system) for line in lines)]
    return Table(["", *map(folded, titles)], body)


def folded(title: str) -> str:
    """A column's title over several lines, so that a terminal has room for it."""
    return re.sub(r" (?=[\[(])|(?<=[a-z,]{5})[ ._]", "\n", title)


def _spread_over(rows: Sequence[int], most: int) -> list[int]:
    """At most so many, evenly spaced."""
    places = np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)
    return [rows[place] for place in np.unique(places).tolist()]


def points_section(
    points: Points, lines: Sequence[Line], system: System, printed: bool = False, best: int | None = None
) -> Section:
    """Of too many points it has the `best`, then those that pass or else the few that do not, and then any."""
    most = 25 if printed else 200
    passes = points["passed"] == 1
    telling = passes if passes.sum() < most or passes.sum() <= len(points) / 2 else ~passes
    chosen = {*_spread_over(np.flatnonzero(telling).tolist(), most - 1), *([] if best is None else [best])}
    chosen |= set(_spread_over([row for row in range(len(points)) if row not in chosen], most - len(chosen)))
    blocks: list[Block] = [rows_table(points, lines, system, sorted(chosen))]
    if len(chosen) < len(points):
        among = ", with all that pass" * bool(passes.any() and chosen.issuperset(np.flatnonzero(passes).tolist()))
        blocks.append(f"These are {len(chosen)} of {len(points)} points{among}. results.csv has them all.")
    return Section("Points", blocks, printed)


def point_words(points: Points, row: int, system: System) -> str:
    """A point by the values that tell it from the others, such as "main.clearance 25 µm"."""
    inputs = [given for given in telling_inputs(points) if len(set(given.values)) > 1] or telling_inputs(points)
    words = []
    for given in inputs:
        unit, values = shown_input(given, system)
        words.append(f"{short_key(given.key)} {text_of(values[row])} {typeset(unit)}".strip())
    return ", ".join(words)


def _row_warnings(points: Points) -> list[str]:
    """Each kind of warning and of failure once, with its count and its first instance."""
    first: dict[str, tuple[int, str]] = {}
    counts: Counter[str] = Counter()
    for row, texts in enumerate(points.warnings):
        for text in filter(None, (points.messages[row], *texts)):
            kind = re.sub(r"[-+]?\d[\d.e+-]*( k?N\b)?", "", text)
            first.setdefault(kind, (row, text))
            counts[kind] += 1
    return [
        f"At {counts[kind]} of {len(points)} points, such as row {row + 1}: {text}"
        for kind, (row, text) in first.items()
    ][:40]


def _why_red(study: Study, verdict: str) -> str:
    points = study._points
    if not points.solved.any():
        return f" {points.messages[0]}"
    if study.passed is not False or "governs" in verdict:
        return ""
    if study.findings.get("missed"):
        return f" At its own operating point the case FAILS: {', '.join(study.findings['missed'])}."
    counts = Counter(name for row in range(len(points)) for name in points.failed(row))
    missed = ", ".join(f"{name} at {count} of the {len(points)} points" for name, count in counts.most_common())
    unsolved = [message for message, solved in zip(points.messages, points.solved) if not solved]
    return f" FAIL on {missed}." * bool(missed) + "".join(
        f" {len(unsolved)} have no result: {each}" for each in unsolved[:1]
    )


def study_page(study: Study, verdict: str, sections: list[Section], row_warnings: bool = True) -> Page:
    warnings = study.warnings + (_row_warnings(study._points) if row_warnings else [])
    return Page(
        title=study.title or f"{study.case.title or study.case.name}: {study.kind}",
        verdict=verdict + _why_red(study, verdict),
        level="bad" if study.passed is False or not study._points.solved.any() else "warning" if warnings else "good",
        sections=sections,
        warnings=warnings,
        inputs=inputs_of(study.case),
    )


def tally(study: Study) -> str:
    points = study._points
    words = f"{points.solved.sum()} of {len(points)} points solved"
    if study.passed is not None:
        passing = np.sum(points["passed"] == 1)
        words += f", and {passing} meet{'s' * int(passing == 1)} the requirements"
    return f"{words}."
