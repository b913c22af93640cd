"""A timeline in the report: its reported states, its curves, and its temperature fields; and its curves as a table."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from padflex.analysis.timeline.run import TimelineRun
from padflex.case.overrides import split_key
from padflex.case.tables.timeline import spoken_time
from padflex.report.layout.blocks import Block, Plot, Section, Table
from padflex.report.layout.plots import label, limit_marks, line, plot
from padflex.report.layout.tables import MOST_BEARINGS, cell, unit_of
from padflex.report.run.film_plots import temperatures_in_time
from padflex.results import Result, flattened, measure_of
from padflex.results.measures import MINUTES, SECONDS, System

Curves = dict[str, list[float]]
_MOST_FRAMES = 12
_MOST_TRACES = 8
_MOST_COLUMNS = 8
_DRIFT = r"(.*\.)?drift\.[xyz]"
# Each plot's title, the curves that it shows, and the requirement that bounds them.
_PLOTS = (
    ("Least gap", r"bearings\..*\.min_clearance", "min_clearance"),
    ("Drift", _DRIFT, ""),
    ("Least stiffness", "least_stiffness", "min_stiffness"),
    ("Temperature", r"(bearings|parts)\..*\.max_temperature|heat\..*_temperature", ""),
    ("Flow", r"flow|pumps\..*\.flow", "max_flow"),
    ("Pressure", r"pumps\..*\.pump_pressure|bearings\..*\.recess_pressures\.\d+", ""),
    ("Power", r"(friction|pumping|chiller)_power", ""),
    ("Oil in the accumulator", r"pumps\..*\.accumulator_oil", ""),
    ("Load on the lands", "contact_load", ""),
    ("Speed", "speed", ""),
)


def _name(path: str) -> str:
    """A curve's name in a legend."""
    steps = split_key(path)
    words = {"tool_point": "tool", "recess_pressures": "recess", "pump_pressure": "", "max_temperature": "hottest"}
    unspoken = ("bearings", "parts", "loads", "heat", "min_clearance", "drift")
    name = " ".join(words.get(step, step) for step in steps if step not in unspoken).strip()
    return re.sub(r"^pumps ", "pump ", re.sub(r"_(temperature|power)$", "", name)).replace("_", " ")


def _notable(curves: Curves, pattern: str) -> dict[str, Any]:
    """The curves that match, less those that are round-off beside the others. Of many, those that move most."""
    own = {path: np.array(values) for path, values in curves.items() if re.fullmatch(pattern, path)}
    largest = max((np.abs(values).max() for values in own.values()), default=0)
    own = {path: values for path, values in own.items() if np.abs(values).max() > 2e-3 * largest}
    kept = sorted(own, key=lambda path: -np.ptp(own[path]))[:_MOST_TRACES]
    return {path: values for path, values in own.items() if path in kept}


def _plots(result: Result, curves: Curves, system: System) -> Iterator[Plot]:
    clock = MINUTES if curves["time"][-1] > 300 else SECONDS
    times = clock.shown(np.array(curves["time"]), system)
    for title, pattern, requirement in _PLOTS:
        own = _notable(curves, pattern)
        if not own or (title == "Speed" and not np.ptp(own["speed"])):
            continue
        measure = measure_of(next(iter(own)))
        traces = [
            line(times, measure.shown(values, system), _name(path), colour, "dash" if colour % 2 else "solid")
            for colour, (path, values) in enumerate(own.items())
        ]
        check = (result.requirements or {}).get(requirement)
        marks = limit_marks(measure.shown(check.limit, system) if check else None)
        marks["showlegend"] = len(traces) > 1 or title == "Drift"
        yield plot(title, traces, label("Time", clock, system), label(title, measure, system), **marks)


def states_section(result: Result, system: System) -> Section:
    """The main figures at each time that the case reports."""
    if not (result.timeline and result.timeline.states):
        return Section("In time", [])
    timeline = result.timeline
    shown = np.unique(np.linspace(0, len(timeline.times) - 1, _MOST_COLUMNS).round().astype(int))
    states = [flattened(timeline.states[number].model_dump()) for number in shown]
    curves = (result.curves or {})["timeline"]
    labels = {"min_clearance": "Least gap", "least_stiffness": "Least stiffness", "flow": "Flow"}
    labels |= {path: f"Drift {_name(path)}" for path in _notable(curves, _DRIFT)}
    labels |= {path: f"Pressure of {_name(path)}" for path in _notable(curves, r"pumps\..*\.pump_pressure")}
    labels |= {path: f"Temperature, {_name(path)}" for path in _notable(curves, _PLOTS[3][1])}
    rows = [
        [words, unit_of(path, system), *(cell(path, state.get(path), system) for state in states)]
        for path, words in labels.items()
        if any(state.get(path) is not None for state in states)
    ]
    header = ["After", "Unit", *(spoken_time(timeline.times[number]) for number in shown)]
    return Section("In time", [Table(header, rows, text_columns=2)], printed=True)


def _sliders(run: TimelineRun, system: System) -> Iterator[Plot]:
    """For each bearing; of many, for those that get hottest."""
    moments = [moment for moment in run.moments if moment.films]
    if len(moments) < 2:
        return
    chosen = [moments[int(number)] for number in np.unique(np.linspace(0, len(moments) - 1, _MOST_FRAMES).round())]
    bearings = chosen[-1].figures.bearings
    hottest = sorted(bearings, key=lambda name: -(bearings[name].max_temperature or 0))[:MOST_BEARINGS]
    for name in (name for name in bearings if name in hottest):
        frames = {spoken_time(each.time): [film for film in each.films if film.bearing == name] for each in chosen}
        yield temperatures_in_time(f"Temperature in the film of {name}", dict(frames), system)


def timeline_section(result: Result, run: TimelineRun | None, system: System) -> Section:
    blocks: list[Block] = [*_plots(result, run.curves, system), *_sliders(run, system)] if run else []
    return Section("Against time", blocks)


def timeline_columns(curves: Curves, system: System) -> list[tuple[str, Any]]:
    """Each with its unit in its title."""
    measures = {path: measure_of(path) for path in curves}
    return [
        (f"{path} [{own.unit(system)}]", own.shown(np.array(curves[path]), system)) for path, own in measures.items()
    ]
