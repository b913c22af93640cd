"""Finding the values that a dotted key names in a case, for the studies that scatter or fit them."""

import re
from collections.abc import Iterator
from typing import Any

from padflex.case.bearings.copies import written_out
from padflex.case.libraries.materials import Material
from padflex.case.model import Case
from padflex.case.overrides import split_key, written_recess_count
from padflex.case.tables.fluids import with_library


def _step(name: str) -> str:
    return f'"{name}"' if "." in name else name


def _walk(node: Any, steps: list[str], path: list[str], count: int, shared: bool) -> Iterator[tuple[str, Any, bool]]:
    """`count` is the number of recesses of the bearing that the walk is in."""
    if path[-1:] == ["material"] or path[-2:-1] == ["bodies"]:
        node = Material.expand(node)
    elif path == ["fluid"]:
        node = with_library(node)
    elif path[-1:] == ["restrictor"] and isinstance(node, dict) and steps and re.fullmatch(r"\*|\d+", steps[0]):
        node = [node] * count
    if not steps:
        yield ".".join(map(_step, path)), node, shared
        return
    if isinstance(node, list):
        node = {str(place): entry for place, entry in enumerate(node)}
        if not re.fullmatch(r"\*|\d+", steps[0]):
            steps = ["*", *steps]
            shared = True
    node = node if isinstance(node, dict) else {}
    count = written_recess_count(node) or count
    if steps[0] == "*" and not node:
        raise ValueError("there is nothing for * to stand for.")
    for name in node if steps[0] == "*" else steps[:1]:
        yield from _walk(node.get(name), steps[1:], [*path, name], count, shared)


def written_values(case: Case, key: str) -> list[tuple[str, Any, bool]]:
    """Each single key that `key` stands for, with its value as the case or the library writes it, or else None.

    The flag is set where `key` names all the entries of a list at once, and not one by one with a *.
    """
    tables = case.tables
    steps = split_key(key)
    if steps[:2] == ["bearings", "*"] or steps[1:2] not in ([name] for name in tables["bearings"]):
        tables = written_out(tables, case.name)
    return list(_walk(tables, steps, [], 1, False))


def default_value(case: Case, key: str) -> float | None:
    """In SI, for a key that the case leaves out."""
    node: Any = case.resolved()
    for step in split_key(key):
        if isinstance(node, list) and node:
            node = node[min(int(step), len(node) - 1)] if step.isdecimal() else node[0].get(step)
        else:
            node = node.get(step) if isinstance(node, dict) else None
    return float(node) if isinstance(node, int | float) else None


def as_the_case_spells(case: Case, key: str) -> str:
    """A dotted key from a table's header, whose letters may be in any case: "Bearings.Main.Clearance".

    The names that the user gave keep the case's spelling. All of padflex's own keys are in lower case.
    """
    node: Any = case.tables
    steps: list[str] = []
    for step in split_key(key):
        node = node if isinstance(node, dict) else {}
        alike = [name for name in node if name.lower() == step.lower()]
        is_new_name = steps[-1:] in (["loads"], ["pumps"], ["components"], ["dimensions"]) and not alike
        steps.append(step if step in node or is_new_name else alike[0] if alike else step.lower())
        node = node.get(steps[-1])
    return ".".join(map(_step, steps))
