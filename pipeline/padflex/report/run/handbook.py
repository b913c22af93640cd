"""The handbook's figures, alone or beside a result's."""

from collections.abc import Mapping
from typing import Any

from padflex.case.model import Case
from padflex.errors import PadflexError
from padflex.formulas.lumped import ANSWERS
from padflex.formulas.machine import estimate
from padflex.report.layout.blocks import Block, Page, Section
from padflex.report.layout.tables import Figures, Line, main_lines, side_by_side, states_of
from padflex.results import Result, flattened
from padflex.results.measures import System

LEFT_OUT = "The handbook methods take the parts as rigid, the faces as true and the oil at its supply temperature."


def _blocks(figures: dict[str, Any], states: Mapping[str, Figures], system: System) -> list[Block]:
    own = flattened(figures)
    lines = [line for line in main_lines([*states.values(), own]) if not line.path or line.path in own]
    lines = [line for line, after in zip(lines, [*lines[1:], Line("")]) if line.path or after.path]
    methods = [f'Bearing "{name}": {bearing["method"]}.' for name, bearing in figures["bearings"].items()]
    columns = {"Handbook": own} | {name.capitalize(): state for name, state in states.items()}
    return [side_by_side(columns, system, lines), " ".join([*methods, LEFT_OUT])]


def estimate_page(case: Case, figures: dict[str, Any], system: System) -> Page:
    section = Section("Handbook", _blocks(figures, {}, system), printed=True)
    return Page(
        case.title or case.name,
        "This is an estimate. `padflex run` solves the film and the parts.",
        "warning",
        [section],
    )


def handbook_section(case: Case, result: Result, system: System) -> Section:
    title = "Beside the handbook"
    try:
        return Section(title, _blocks(estimate(case), states_of(result), system))
    except PadflexError as error:
        reason = str(error).removeprefix(f"{case.name}: ").removesuffix(ANSWERS)
        return Section(title, [f"There is no handbook figure. {reason}"])
