"""Changing values of a case by their dotted keys, as `--set` and the studies do."""

import copy
import functools
import re
import tomllib
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from padflex.case.bearings.base import MOST_RECESSES
from padflex.case.bearings.copies import copy_names, written_out
from padflex.case.reading.text import check_nesting
from padflex.case.units.given import as_in_a_file
from padflex.errors import InputError, suggest
from padflex.support.paths import dotted, flattened


def parse_value(text: str) -> Any:
    """A TOML value if the text is one, else the text itself: a shell takes the quotes off "25 um"."""
    try:
        return tomllib.loads(f"value = {text}")["value"] if "#" not in text else text.strip().strip('"')
    except (ValueError, RecursionError):
        return text.strip()


def split_assignment(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise InputError(f'{flag} "{text}": write KEY=VALUE, such as "bearings.main.clearance=25 um".')
    return key.strip(), value.strip()


def split_key(key: str) -> list[str]:
    """The steps of a dotted key. A name that holds a dot goes in double quotes."""
    return [step.strip().strip('"') for step in re.findall(r'\s*"[^"]*"|[^.]+', key)]


def overridden(data: Mapping[str, Any], values: Mapping[str, Any], name: str) -> dict[str, Any]:
    """A copy of a case's tables with `values` put in. None takes a key out."""
    check_nesting(data, name)
    tables: dict[str, Any] = as_in_a_file(data)
    for key, value in values.items():
        check_nesting(value, f"{name}: {key}")
        tables = with_copies_for(tables, key, name)
        _assign(tables, split_key(key), as_in_a_file(value), f"{name}: {key}")
        # A coordinate is either loaded or held, so naming it under one takes it from the other.
        match split_key(key):
            case ["operation", "load" | "displacement" as table, *rest]:
                other = "displacement" if table == "load" else "load"
                for coordinate in rest[:1] or (value if isinstance(value, dict) else ()):
                    asked = f"operation.{other}.{coordinate}" in values or f"operation.{other}" in values
                    if not asked and isinstance(tables["operation"].get(other), dict):
                        tables["operation"][other].pop(coordinate, None)
    check_nesting(tables, name)
    return tables


def with_copies_for(tables: dict[str, Any], key: str, name: str) -> dict[str, Any]:
    """A case's tables, with its mirrored and repeated bearings written out if a key names one of their copies."""
    match split_key(key):
        case ["bearings", bearing, *_] if any(bearing in own for own in copy_names(tables, name).values()):
            return written_out(tables, name)
    return tables


def _assign(tables: dict[str, Any], steps: list[str], value: Any, where: str) -> None:
    if not steps:
        raise InputError(f"{where}: the key is empty.")
    if len(steps) > 2 and (steps[0] in ("bearings", "parts", "components") or steps[1] == "*"):
        names = list(tables[steps[0]]) if isinstance(tables.get(steps[0]), dict) else []
        if steps[1] == "*" and names and "*" not in names:
            for name in names:
                _assign(tables, [steps[0], name, *steps[2:]], copy.deepcopy(value), where)
            return
        if steps[1] not in names:
            raise InputError(f'{where}: there is no "{steps[1]}". {suggest(steps[1], names)}')
    node: Any = tables
    for place, step in enumerate(steps):
        index: Any = step
        if isinstance(node, list):
            if not step.isdecimal():  # one key for all the entries of a list
                for entry in node:
                    _assign({"entry": entry}, ["entry", *steps[place:]], value, where)
                return
            index = int(step)
            if index >= len(node):
                raise InputError(f"{where}: that list has {len(node)} entries, numbered from 0.")
        elif not isinstance(node, dict):
            raise InputError(f"{where}: {steps[place - 1]} is a single value, with no keys inside it.")
        if place == len(steps) - 1:
            node[index] = value
            if value is None and isinstance(node, dict):
                del node[index]
            return
        if isinstance(node, dict):
            node[index] = _opened(node, step, steps[place + 1], in_bodies=steps[:place][-1:] == ["bodies"])
        node = node[index]


def written_recess_count(bearing: Mapping[str, Any]) -> int:
    """From a bearing's table as it is written, which may not have been checked; zero where it does not tell."""

    def copies(table: Any) -> int:
        repeat = table.get("repeat", 1) if isinstance(table, Mapping) else 1
        count = repeat.get("count") if isinstance(repeat, Mapping) else repeat
        return count if isinstance(count, int) else 1

    if shapes := bearing.get("recess_shapes"):
        return copies(bearing) * sum(map(copies, shapes if isinstance(shapes, list) else [shapes]))
    count = bearing.get("recesses", bearing.get("pads"))
    return count if isinstance(count, int) else 0


def _opened(table: dict[str, Any], key: str, following: str, in_bodies: bool) -> Any:
    """The entry under `key`, with a shorthand spelled out where the following step reaches into it."""
    entry = table.get(key, {})
    if (key == "material" or in_bodies) and isinstance(entry, str):
        return {"name": entry}
    if key == "restrictor" and isinstance(entry, dict) and following.isdecimal():
        count = written_recess_count(table) or 1
        return [dict(entry) for _ in range(min(count, MOST_RECESSES))]
    return entry


def full_keys_ending_in(tables: Mapping[str, Any], key: str) -> list[str]:
    """The written keys that have the steps of `key` in them, and end as it does. That with a * for all comes first."""
    wanted = split_key(key)
    found: dict[str, None] = {}
    for path in flattened(
        {group: own for group, own in tables.items() if group not in ("conditions", "timeline", "tolerances")}
    ):
        steps = split_key(path)
        if wanted[-1] in steps and set(wanted) <= set(steps):
            found[functools.reduce(dotted, steps[: steps.index(wanted[-1]) + 1], "")] = None
    for_all = {re.sub(r"^(bearings|parts)\.[^.]+", r"\1.*", each) for each in found}
    return [*for_all, *found] if len(for_all) == 1 < len(found) else list(found)


def with_dotted_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads a dotted key without quotes as nested tables. This joins them again."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = with_dotted_keys(value) if isinstance(value, Mapping) and "." not in key else None
        flat |= {f"{key}.{name}": leaf for name, leaf in inner.items()} if inner else {key: value}
    return flat


ByKey = Annotated[
    dict[str, Any], BeforeValidator(lambda value: with_dotted_keys(value) if isinstance(value, dict) else value)
]
