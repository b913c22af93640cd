"""What the terminal shows of a run: one screen."""

from collections.abc import Iterator, Sequence

from padflex.case.model import Case
from padflex.report.layout.blocks import Block, Page, Section
from padflex.report.layout.tables import (
    Figures,
    Line,
    conditions_table,
    main_lines,
    requirements_table,
    result_table,
    states_of,
)
from padflex.report.layout.terminal import print_page, print_screen
from padflex.report.run.answers import advice_of, level_of, verdict_of
from padflex.report.run.modes import resonance_words
from padflex.report.run.page import summary_page
from padflex.results import Result, dotted
from padflex.results.measures import System

MOST_LINES = 45
_FOR_THE_FILES = 2  # of those lines: the command goes on to say what it wrote


def _greatest(label: str, paths: dict[str, str], final: Figures, sign: int = 1) -> Iterator[Line]:
    """The line of the one that has the greatest figure. `paths` are by the names that `label` takes."""
    if known := {name: path for name, path in paths.items() if final.get(path) is not None}:
        name = max(known, key=lambda name: sign * final[known[name]])
        yield Line(label.format(name), known[name])


def _headline(result: Result, states: Sequence[Figures]) -> Iterator[Line]:
    """The main figures, with the most telling first."""
    state = result.state
    final = {path: value for figures in states for path, value in figures.items()}
    shown = {line.path for line in main_lines(states)}
    main = state.main_load
    if main is None:
        stiffnesses = [Line(f"Stiffness {axis}{axis}", f"stiffness.{axis}{axis}") for axis in "xyz"]
        moves = [Line(f"Displacement {axis}", f"displacement.{axis}") for axis in "xyz"]
    else:
        load = dotted("loads", main)
        stiffnesses = [Line(f"Stiffness {axis} at {main}", f"{load}.stiffness.{axis}") for axis in "xyz"]
        moves = [Line(f"Displacement {axis} at {main}", f"{load}.displacement.{axis}") for axis in "xyz"]
    at_the_tool = [Line(f"Stiffness {axis} at the tool", f"tool_point.{axis}.stiffness") for axis in "xyz"]
    least = state.least_stiffness or 0.0
    is_along_an_axis = any(abs((final.get(line.path) or 0.0) - least) < 0.01 * least for line in stiffnesses)
    weakest = [] if is_along_an_axis else [Line("Stiffness, weakest direction", "least_stiffness")]
    yield Line("Least gap", "min_clearance")
    yield from (line for line in (*weakest, *stiffnesses, *at_the_tool) if line.path in shown)
    yield Line("Flow", "flow")
    yield Line("Power, pumping and friction", "total_power")
    in_time = [Line("Greatest drift", "timeline.max_drift"), Line("Hold-up time", "timeline.hold_up_time")]
    yield from (line for line in (Line("Temperature rise", "temperature_rise"), *in_time, *moves) if line.path in shown)
    parts = {name: dotted("parts", name) for name in state.parts}
    yield from _greatest("Deflection of {}", {name: f"{path}.max_deflection" for name, path in parts.items()}, final)
    yield from _greatest("Stress in {}", {name: f"{path}.max_von_mises" for name, path in parts.items()}, final)
    bearings = {name: dotted("bearings", name) for name in state.bearings}
    pressures = {
        f"{name}, {'recess' if own.recess_flows else 'hole'} {k}": f"{bearings[name]}.recess_pressures.{k}"
        for name, own in state.bearings.items()
        for k in range(len(own.recess_pressures))
    }
    values = [final[path] for path in pressures.values()]
    are_unlike = bool(values) and max(values) - min(values) > 1e-3 * max(values)
    if are_unlike:
        yield from _greatest("Lowest pressure: {}", pressures, final, -1)
    yield from _greatest("Highest pressure: {}" if are_unlike else "Pressure: {}", pressures, final)
    hottest = {name: f"{path}.max_temperature" for name, path in bearings.items()}
    yield from _greatest("Hottest in the film of {}", hottest, final)
    if "warm_up.end_temperature" in shown:
        yield Line("Tank after its warm-up", "warm_up.end_temperature")


def print_run(case: Case, result: Result, system: System, is_whole: bool = False) -> None:
    """One screen; or all the tables, if it `is_whole`."""
    if is_whole:
        print_page(summary_page(case, result, system))
        return
    lines = list(_headline(result, list(states_of(result).values())))
    blocks: list[Block] = [result_table(result, system, lines), *resonance_words(result, system)]
    if result.requirements:
        tightest_first = sorted(result.requirements.items(), key=lambda item: item[1].margin)
        blocks.append(requirements_table(dict(tightest_first), system))
    if result.conditions:
        blocks.append(conditions_table(result, system))
    sections = [Section("", blocks, printed=True)]
    page = Page(case.title or case.name, verdict_of(result, system), level_of(result), sections, result.warnings)
    page.advice = list(advice_of(result))
    print_screen(page, MOST_LINES - _FOR_THE_FILES)
