"""A result, its advice and a failure, as the page shows them."""

import re
from collections.abc import Iterator
from dataclasses import asdict

from padflex.analysis.solution import solution_of
from padflex.case import units
from padflex.errors import InputError, NoSolutionError, PadflexError, SeizureError, TouchdownError
from padflex.report.layout.tables import cell, main_lines, states_of, unit_of
from padflex.report.run.answers import advised, cards_of, change_words, goal_of, level_of, verdict_of
from padflex.results import Result, flattened, measure_of
from padflex.results.measures import System
from padflex.support.processes import Message

_FORCE = r"(load|force)\.[xyz]$"  # the end of its key


def _rows(result: Result, system: System) -> Iterator[Message]:
    """The figures of the final state. A row with no path is a heading."""
    states = list(states_of(result).values())
    for line in main_lines(states):
        row: Message = {"label": line.label, "path": line.path}
        if line.path:
            value = states[-1].get(line.path)
            row["unit"] = unit_of(line.path, system)
            row["text"] = cell(line.path, value, system)
            row["number"] = None if value is None else measure_of(line.path).shown(value, system)
        yield row


def answer_of(result: Result, system: System) -> Message:
    return {
        "verdict": verdict_of(result, system),
        "level": level_of(result),
        "warnings": result.warnings,
        "cards": asdict(cards_of(result, system))["cards"],
        "rows": list(_rows(result, system)),
        "sides": {part.name: "rotor" if part.on_rotor else "stator" for part in solution_of(result).parts},
        "fails": any(not check.passed for check in (result.requirements or {}).values()),
    }


def remedies_of(result: Result) -> list[Message]:
    """For each requirement in need: its `goal`, the `changes` that reach it, and the `inputs` that move it most."""
    return [
        {
            "goal": goal_of(names, check),
            "changes": [{"words": change_words(each), "values": each.set} for each in check.remedies if each.set],
            "inputs": [each.input for each in check.remedies],
        }
        for names, check in advised(result).items()
    ]


def _faults_of_input(message: str, name: str) -> Iterator[Message]:
    for line in message.splitlines():
        key, colon, text = line.removeprefix(f"{name}: ").partition(": ")
        if colon and re.fullmatch(r"\w+(\..+)?", key):
            yield {"key": key, "text": text}


def _keys_to_blame(error: NoSolutionError, tables: Message) -> list[str]:
    """Those of the values that ask too much of a sound machine."""
    message = str(error)
    if isinstance(error, SeizureError) and error.speed:
        return ["operation.speed"]
    if isinstance(error, TouchdownError) and error.capacity is None:
        return [f"bearings.{error.bearing}.clearance"]
    if "operation.displacement" in message:
        asked = r"operation\.displacement\."
    elif "the speed is" in message:
        asked = r"operation\.speed"
    elif "load" in message:
        asked = r"operation\.load\.|loads\..*\.(force\.|moment\.|mass$)"
    else:
        return []
    values = {key: str(value) for key, value in flattened(tables).items() if re.match(asked, key)}
    forces = {key: abs(units.to_si(own, units.FORCE)) for key, own in values.items() if re.search(_FORCE, key)}
    slight = [key for key, size in forces.items() if size < max(forces.values()) / 3]
    return [key for key, own in values.items() if key not in slight and units.split(own)[0]]


def failure_of(error: PadflexError, name: str, tables: Message) -> Message:
    """An error, with the `faults` in it: each with the dotted key of the field that it is about."""
    faults = list(_faults_of_input(str(error), name))
    if isinstance(error, NoSolutionError):
        faults = [{"key": key, "text": str(error)} for key in _keys_to_blame(error, tables)]
    return {"error": str(error), "faults": faults, "is_bad_input": isinstance(error, InputError)}
